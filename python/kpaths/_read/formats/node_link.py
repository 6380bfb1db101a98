"""Node-link JSON, as NetworkX, rustworkx and D3 write it: a list of nodes and a list of edges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from kpaths._messages import listed, shown
from kpaths._read.formats.records import network_of_records, own_labels
from kpaths._read.frame import Column, Frame, Kind, column_of, encode
from kpaths._read.json_records import as_text, checked_values, columns_of, read_json
from kpaths._read.names import Request, matching, named
from kpaths._read.network import Network, TwoWay
from kpaths._read.recognise import refuse_json
from kpaths._read.source import Source
from kpaths._read.text import Text

_ENDS = (("source", "target"), ("from", "to"))


def read_node_link(text: Text, request: Request) -> Network:
    source, document = text.source, read_json(text)
    keys = document if isinstance(document, dict) else {}
    if "nodes" not in keys or not keys.keys() & {"links", "edges"}:
        refuse_json(source, document)
    if "links" in keys and "edges" in keys:
        raise source.error(None, 'there are both "links" and "edges". Keep one.')
    with checked_values(source):
        nodes = _nodes(source, _list(source, document, "nodes"))
        items = _list(source, document, "links" if "links" in keys else "edges")
        edges, has_numbered_ends = _edges(source, items, request)
    del items
    labels = _identify(nodes, edges, has_numbered_ends)
    two_way = _two_way(edges, document.get("directed"), request)
    return network_of_records(nodes, edges, two_way, request, labels=labels)


def _list(source: Source, document: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(items := document.pop(key), list):
        raise source.error(None, f"the {key} are not a list. Write them as one.")
    return items


def _nodes(source: Source, items: list[Any]) -> Frame:
    nodes = [item if isinstance(item, dict) else {"id": item} for item in items]
    for node in nodes:
        match node.get("pos"):
            case [int() | float() as x, int() | float() as y] if not node.keys() & {"x", "y"}:
                del node["pos"]
                node |= {"x": x, "y": y}
    ids = column_of("id", [node.get("id") for node in nodes], _as_label)
    return Frame(source, [ids, *columns_of(source, nodes, "id")], range(1, len(nodes) + 1), "node")


def _edges(source: Source, edges: list[Any], request: Request) -> tuple[Frame, bool]:
    """Return the edges, and whether all their ends are numbers."""
    frame = Frame(source, [], range(1, len(edges) + 1), "edge")
    for row in (row for row, edge in enumerate(edges) if type(edge) is not dict):
        raise frame.error(row, 'this is not an object. Write it as {"source": 1, "target": 2}.')
    keys = _keys_of_ends(frame, list(edges[0]), request) if edges else _ENDS[0]
    ends = [[edge.get(key) for edge in edges] for key in keys]
    frame.columns = [column_of(key, end, _as_label) for key, end in zip(keys, ends, strict=True)]
    frame.columns += columns_of(source, edges, *keys)
    return frame, all(set(map(type, end)) <= {int, float} for end in ends)


def _two_way(edges: Frame, directed: Any, request: Request) -> TwoWay | None:
    if not isinstance(directed, bool | None):
        raise edges.source.error(None, f"directed is {shown(directed)}. Write true or false.")
    if request.directed is not None or not len(edges):
        return not directed
    for place in named(edges.names, "directed", "undirected")[:1]:
        column = edges.columns[place]
        words = np.array([column.text(row).lower() for row in range(len(edges))])
        is_stated = np.isin(words, ("true", "false", "1", "0"))
        if (unclear := ~is_stated & ((words != "") | (directed is None))).any():
            problem = f"this edge's {shown(column.name)} is neither true nor false. Correct it, or"
            raise edges.error(int(unclear.argmax()), f"{problem} give `directed` for all edges.")
        is_two_way = np.isin(words, ("true", "1")) == bool(named([column.name], "undirected"))
        return np.where(is_stated, is_two_way, not directed)
    return None if directed is None else not directed


def _identify(nodes: Frame, edges: Frame, has_numbered_ends: bool) -> Column | None:
    """Put first what the edges call the nodes. Return the column of their labels, if another."""
    ids, names = nodes.columns[0], None
    known, (codes,) = encode([ids])
    if not known:
        names = own_labels(nodes, "name") or own_labels(nodes, "key") or own_labels(nodes)
        if not has_numbered_ends:
            if names is not None:
                nodes.columns[:] = [names, *(c for c in nodes.columns[1:] if c is not names)]
            return None
    elif has_numbered_ends and len(known) == len(codes) and _are_words(ids):
        names = ids
        nodes.columns.append(ids)
    else:
        return None
    # D3 before version 4, and NetworkX before 2, give an end as its position in the list.
    positions = np.arange(len(nodes))
    nodes.columns[0] = Column.of_integers("position", positions, positions < 0)
    numbers = None if names is None else names.integers()
    ends = [column.integers() for column in edges.columns[:2]]
    if names is None or numbers is None or (numbers == positions).all() or not len(edges):
        return names
    # Where the names are numbers too, the ends must fit only one reading.
    fit = [
        all(e is not None and np.isin(e, ids).all() for e in ends) for ids in (numbers, positions)
    ]
    if all(fit):
        problem = "the nodes have no id, so the endpoints could be their names or their positions"
        raise edges.error(0, f'{problem} in the list. Give each node the "id" that its edges use.')
    if fit[0]:
        nodes.columns[:] = [names, *(c for c in nodes.columns[1:] if c is not names)]
        return None
    return names


def _are_words(column: Column) -> bool:
    return bool((column.numbers()[0] == Kind.TEXT).all())


def _keys_of_ends(edges: Frame, keys: list[str], request: Request) -> Sequence[str]:
    usual = next((pair for pair in _ENDS if pair[0] in keys or pair[1] in keys), None)
    if usual is not None:
        return list(usual)
    chosen = [keys[i] for end in (request.source, request.target) for i in matching(keys, str(end))]
    if len(chosen) != 2:
        raise edges.error(
            0,
            f'this edge has no "source" and "target". Its keys are {listed(keys) or "none"}. '
            "Choose the endpoints with `source` and `target`.",
        )
    return chosen


def _as_label(value: Any) -> str:
    if isinstance(value, float):
        # To NetworkX 1.0 is the node 1, and pandas makes floats of the integers in a mixed row.
        return repr(value).removesuffix(".0")
    if isinstance(value, dict):
        # D3 replaces each end by its node when it lays out a graph.
        return _as_label(value.get("id"))
    if isinstance(value, list):
        # NetworkX's tuples, as it writes them in GML and GraphML.
        parts = (repr(part) if type(part) is str else _as_label(part) for part in value)
        return f"({', '.join(parts)}{',' if len(value) == 1 else ''})"
    return as_text(value)
