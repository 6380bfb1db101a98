"""Node-link JSON, as NetworkX, rustworkx and D3 write it: a list of nodes and a list of edges."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import listed, shown
from kpaths._read.formats.records import Records, network_of_records, own_labels
from kpaths._read.frame import Column, Frame
from kpaths._read.names import CHOOSE_DIRECTION, Request, matching, named
from kpaths._read.network import Network
from kpaths._read.numbers import Kind
from kpaths._read.recognise import FOREIGN_KEYS, refuse_json
from kpaths._read.source import DEEPEST_NESTING, LONGEST_LINE, MOST_COLUMNS, Source, check_nesting
from kpaths._read.text import Text

_ENDS = (("source", "target"), ("from", "to"))
# Objects in which some writers keep all the attributes.
_WRAPPERS = ("data", "attributes")
_SPACE = re.compile(r"[ \t\n]*")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
# A number or word this near the end of the text read so far may go on in the next block.
_LONGEST_WORD = len("-Infinity")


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


class Number(str):
    """A number as it was written, so that it follows the same rules as in any other format."""

    __slots__ = ()


class _RepeatedKey(Exception):
    pass


def _as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise _RepeatedKey(key)
            seen.add(key)
    return members


_DECODER = json.JSONDecoder(
    parse_float=Number, parse_int=Number, parse_constant=Number, object_pairs_hook=_as_dict
)


class JsonStream:
    """Walks through objects and arrays, and leaves the values in them to the standard library."""

    def __init__(self, text: Text) -> None:
        text.allow_long_lines()
        self._source, self._blocks = text.source, text.rest()
        self._buffer, self._place = "", 0
        self._depth = 0
        # The line of the next token.
        self.line = text.line

    def peek(self) -> str:
        """Return the first character of the next token, or "" at the end."""
        if (first := self._buffer[self._place : self._place + 1]) not in " \t\n":
            return first
        while True:
            space = _SPACE.match(self._buffer, self._place)
            assert space is not None
            self._move_to(space.end())
            if self._place < len(self._buffer) or not self._read_more():
                return self._buffer[self._place : self._place + 1]

    def keys(self) -> Iterator[str]:
        """Yield the keys of the object that comes next. The caller reads or skips each value."""
        for _ in self._entries("{", "}"):
            if self.peek() != '"':
                raise self._unexpected("a key in double quotes")
            key = self.value()
            self._take(":")
            yield key

    def items(self) -> Iterator[tuple[int, Any]]:
        """Yield the line and the value of each item of the array that comes next."""
        for _ in self._entries("[", "]"):
            self.peek()
            yield self.line, self.value()

    def skip(self) -> None:
        """Skip the next value, however large."""
        first = self.peek()
        if first not in ("{", "["):
            self.value()
            return
        for _ in self.keys() if first == "{" else self._entries("[", "]"):
            self.skip()

    def value(self) -> Any:
        if not self.peek():
            raise self._unexpected("a value")
        value, end = self._decoded()
        if end - self._place > LONGEST_LINE:
            raise self._too_long()
        if _SURROGATE.search(self._buffer, self._place, end):
            self._check_characters(value)
        count = self._buffer.count
        if (
            self._depth + count("[", self._place, end) + count("{", self._place, end)
            > DEEPEST_NESTING
        ):
            check_nesting(self._source, self.line, self._depth + _depth_of(value))
        self._move_to(end)
        return value

    def finish(self) -> None:
        if self.peek():
            problem = "more follows the JSON document. Keep one graph in each file."
            raise self._source.error(self.line, problem)

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        self._depth += 1
        check_nesting(self._source, self.line, self._depth)
        if self.peek() == closing:
            self._take(closing)
        else:
            yield
            while self._take("," + closing) == ",":
                yield
        self._depth -= 1

    def _take(self, marks: str) -> str:
        if not (mark := self.peek()) or mark not in marks:
            raise self._unexpected(" or ".join(map(repr, marks)))
        self._place += 1
        return mark

    def _decoded(self) -> tuple[Any, int]:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._buffer, self._place)
            except json.JSONDecodeError as error:
                unfinished = error.msg.startswith("Unterminated") or self._is_near_end(error.pos)
                if not (unfinished and self._read_more()):
                    raise self._malformed(error) from None
            except RecursionError:
                check_nesting(self._source, self.line, DEEPEST_NESTING + 1)
            except _RepeatedKey as key:
                problem = f"this object has the key {shown(key.args[0])} twice. Keep one."
                raise self._source.error(self.line, problem) from None
            else:
                if not (self._is_near_end(end) and self._read_more()):
                    return value, end

    def _is_near_end(self, place: int) -> bool:
        return len(self._buffer) - place <= _LONGEST_WORD

    def _read_more(self) -> bool:
        """At least double what is unread, so that a long value is parsed only a few times."""
        pieces = [self._buffer[self._place :]]
        if (wanted := len(pieces[0])) > LONGEST_LINE + _LONGEST_WORD:
            raise self._too_long()
        for block in filter(None, self._blocks):
            pieces.append(block.decode())
            if (wanted := wanted - len(block)) < 0:
                break
        if len(pieces) > 1:
            self._buffer, self._place = "".join(pieces), 0
        return len(pieces) > 1

    def _move_to(self, place: int) -> None:
        self.line += self._buffer.count("\n", self._place, place)
        self._place = place

    def _check_characters(self, value: Any) -> None:
        try:
            json.dumps(value, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            problem = "a \\u escape here is half of a character. Complete it, or remove it."
            raise self._source.error(self.line, problem) from None

    def _too_long(self) -> ReadError:
        problem = f"this value is longer than the limit of {LONGEST_LINE >> 20} MiB. Shorten it."
        return self._source.error(self.line, problem)

    def _unexpected(self, expected: str) -> ReadError:
        if not self.peek():
            return self._cut_off(self.line - 1)
        found = shown(self._buffer[self._place : self._place + 20].partition("\n")[0])
        problem = f"this is not valid JSON: {found} stands in place of {expected}. Correct it."
        return self._source.error(self.line, problem)

    def _malformed(self, error: json.JSONDecodeError) -> ReadError:
        rest = self._buffer[error.pos :]
        if not rest.strip() and not self._read_more():
            return self._cut_off(self.line)
        line = self.line + self._buffer.count("\n", self._place, error.pos)
        cause = error.msg.removesuffix(" at").lower()
        found = shown(rest[:20].partition("\n")[0])
        return self._source.error(
            line, f"this is not valid JSON ({cause}), at {found}. Correct it."
        )

    def _cut_off(self, line: int) -> ReadError:
        problem = "the file ends inside the JSON document. Check that it is not cut off."
        return self._source.error(max(line, 1), problem)


def _depth_of(value: Any) -> int:
    depth, level = 0, [value]
    while level := [inner for inner in level if isinstance(inner, dict | list)]:
        depth += 1
        level = [v for inner in level for v in (inner.values() if type(inner) is dict else inner)]
    return depth
