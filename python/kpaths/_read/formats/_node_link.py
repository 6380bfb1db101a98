"""Node-link JSON, as NetworkX, rustworkx and D3 write it: a list of nodes and a list of edges."""

from typing import Any

import numpy as np

from kpaths import _core
from kpaths._messages import listed, shown
from kpaths._read._direction import CHOOSE_DIRECTION
from kpaths._read._frame import Column, Frame
from kpaths._read._limits import MOST_COLUMNS
from kpaths._read._names import Request, matching, named
from kpaths._read._network import Network
from kpaths._read._numbers import Kind
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read.formats._foreign import FOREIGN_KEYS, refuse_json
from kpaths._read.formats._json import JsonStream, Number
from kpaths._read.formats._records import Records, network_of_records, own_labels

_ENDS = (("source", "target"), ("from", "to"))
# Objects in which some writers keep all the attributes.
_WRAPPERS = ("data", "attributes")


def read_node_link(text: Text, request: Request) -> Network:
    reader = _Reader(text, request)
    reader.parse()
    nodes, edges = reader.nodes.frame(), reader.edges.frame()
    labels = _identify(nodes, edges, reader.has_numbered_ends)
    if reader.directed is None and request.directed is None and len(edges):
        text.source.warn(
            None,
            'the file has no "directed", so its edges are taken to be two-way, as in NetworkX. '
            "Say which with " + CHOOSE_DIRECTION + ".",
        )
    if request.directed is None and (found := named(edges.names, "directed", "undirected")):
        problem = f"the edges' own {shown(edges.names[found[0]])} is not used, so all have the "
        problem += "graph's direction. Save them as a table with a column 'directed', or give "
        text.source.warn(None, problem + CHOOSE_DIRECTION + ".")
    return network_of_records(nodes, edges, not reader.directed, request, labels=labels)


def _identify(nodes: Frame, edges: Frame, has_numbered_ends: bool) -> Column | None:
    """Put first what the edges call the nodes. Return the column of their labels, if another."""
    ids, names = nodes.columns[0], None
    known, (codes,) = _core.encode_cells([ids.cells])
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
    nodes.columns[0] = Column("position")
    nodes.columns[0].cells.extend_integers(positions)
    numbers = None if names is None else names.cells.integers()
    if numbers is not None and len(edges) and (numbers != positions).any():
        problem = "the nodes have no id, so the endpoints were taken to be positions in their list"
        edges.warn(0, f'{problem}. If they are names, call those "id".')
    return names


def _are_words(column: Column) -> bool:
    return bool((column.cells.numbers()[0] == Kind.TEXT).all())


class _Reader:
    def __init__(self, text: Text, request: Request) -> None:
        self._source, self._request = text.source, request
        self._json = JsonStream(text)
        self.nodes, self.edges = Records(text.source, "id"), Records(text.source, *_ENDS[0])
        self.directed: bool | None = None
        self.has_numbered_ends = True

    def parse(self) -> None:
        if self._json.peek() == "[":
            refuse_json(self._source, [])
        seen: list[str] = []
        for key in self._json.keys():  # noqa: SIM118
            if key in ("nodes", "links", "edges", "directed"):
                self._read_member("edges" if key == "links" else key, seen)
                continue
            if key in FOREIGN_KEYS:
                if not seen:
                    refuse_json(self._source, [key])
                seen.append(key)
            self._json.skip()
        self._json.finish()
        if "nodes" not in seen or "edges" not in seen:
            refuse_json(self._source, seen)

    def _read_member(self, key: str, seen: list[str]) -> None:
        first, line = self._json.peek(), self._json.line
        if key in seen:
            raise self._source.error(line, f'"{key}" is given a second time. Keep one.')
        seen.append(key)
        if key == "directed":
            self.directed = self._json.value()
            if not isinstance(self.directed, bool):
                problem = f"directed is {shown(self.directed)}. Write true or false."
                raise self._source.error(line, problem)
        elif first == "{":
            raise self._source.error(line, f"the {key} are an object. Write them as a list.")
        elif key == "nodes":
            self._read_nodes()
        else:
            self._read_edges()

    def _read_nodes(self) -> None:
        for line, node in self._json.items():
            values = node if isinstance(node, dict) else {"id": node}
            name = _as_label(values.pop("id", None))
            match values.get("pos"):
                case [Number() as x, Number() as y] if "x" not in values and "y" not in values:
                    del values["pos"]
                    values |= {"x": x, "y": y}
            self.nodes.add(line, [name], _flattened(values))

    def _read_edges(self) -> None:
        keys = None
        for line, edge in self._json.items():
            if not isinstance(edge, dict):
                problem = 'this edge is not an object. Write it as {"source": 1, "target": 2}.'
                raise self._source.error(line, problem)
            if keys is None:
                keys = _keys_of_ends(self._source, line, list(edge), self._request)
                self.edges = Records(self._source, *keys)
            ends = [edge.pop(key, None) for key in keys]
            self.has_numbered_ends &= type(ends[0]) is type(ends[1]) is Number
            self.edges.add(line, [_as_label(end) for end in ends], _flattened(edge))


def _keys_of_ends(source: Source, line: int, keys: list[str], request: Request) -> list[str]:
    usual = next((pair for pair in _ENDS if pair[0] in keys or pair[1] in keys), None)
    if usual is not None:
        return list(usual)
    chosen = [keys[i] for end in (request.source, request.target) for i in matching(keys, str(end))]
    if len(chosen) != 2:
        raise source.error(
            line,
            f'this edge has no "source" and "target". Its keys are {listed(keys) or "none"}. '
            "Choose the endpoints with `source` and `target`.",
        )
    return chosen


def _as_label(value: Any) -> str:
    if isinstance(value, Number):
        # To NetworkX 1.0 is the node 1, and pandas makes floats of the integers in a mixed row.
        return value.removesuffix(".0")
    if isinstance(value, dict):
        # D3 replaces each end by its node when it lays out a graph.
        return _as_label(value.get("id"))
    if isinstance(value, list):
        # NetworkX's tuples, as it writes them in GML and GraphML.
        parts = (repr(part) if type(part) is str else _as_label(part) for part in value)
        return f"({', '.join(parts)}{',' if len(value) == 1 else ''})"
    return _as_text(value)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return "; ".join(
            f"[{_as_text(item)}]" if isinstance(item, list) else _as_text(item) for item in value
        )
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_text(item)}" for key, item in value.items()) + "}"
    return "" if value is None else str(value).lower()


def _flattened(values: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Name a nested value like `style.width`, as in GML."""
    flat: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, str):
            flat[prefix + key] = value
        elif isinstance(value, dict):
            is_wrapper = not prefix and key in _WRAPPERS and values.keys().isdisjoint(value)
            flat |= _flattened(value, "" if is_wrapper else f"{prefix}{key[:255]}.")
        elif value is not None:
            flat[prefix + key] = _as_text(value)
        if len(flat) > MOST_COLUMNS:
            # `Records` refuses so many.
            break
    return flat
