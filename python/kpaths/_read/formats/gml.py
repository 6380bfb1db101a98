"""GML: nested lists of keys and values, as Himsolt's "A portable graph file format" has them."""

import html
import re
from collections.abc import Iterator

import numpy as np

from kpaths._messages import shown
from kpaths._read.formats.records import Records, network_of_records, own_labels
from kpaths._read.frame import Frame
from kpaths._read.names import AUTO, WEIGHT_NAMES, Request, named
from kpaths._read.network import Network
from kpaths._read.numbers import Numbers
from kpaths._read.source import LONGEST_LINE, check_nesting
from kpaths._read.text import Text

# A lone quote matches only where the string goes on in the next block.
_TOKEN = re.compile(r'[^\s\[\]"#][^\s\[\]"]*|[\[\]\n]|"[^"]*"|#.*|"')
_KEY = re.compile(r"[^\W\d][\w.:-]{0,254}")
_ENTITY = re.compile(r"&#?\w{1,31};")
_OWN_KEYS = {"node": ("id",), "edge": ("source", "target")}
_TWO_WAY = {"0": True, "1": False, "false": True, "true": False}


def read_gml(text: Text, request: Request) -> Network:
    parser = _Parser(text)
    parser.parse()
    two_way = np.array([parser.two_way if own is None else own for own in parser.edges_two_way])
    nodes, edges = (parser.records[kind].frame() for kind in ("node", "edge"))
    return network_of_records(
        nodes,
        edges,
        two_way if len(two_way) else parser.two_way,
        request,
        labels=own_labels(nodes),
        weight=_own_weight(edges),
    )


def _own_weight(edges: Frame) -> int | str:
    """Gephi, and Newman's collection of networks, call the weight `value`."""
    if not named(edges.names, *WEIGHT_NAMES):
        for position in named(edges.names, "value")[:1]:
            numbers = Numbers(edges, edges.columns[position])
            if not numbers.missing().any() and numbers.data() is not None:
                return position
    return AUTO


class _Parser:
    def __init__(self, text: Text) -> None:
        self._text, self._source = text, text.source
        self.records = {kind: Records(text.source, *own) for kind, own in _OWN_KEYS.items()}
        self.two_way = True
        self.edges_two_way: list[bool | None] = []
        self._has_graph = False
        # The open lists, each with its key and line.
        self._open: list[tuple[str, int]] = []
        # The values of the node or edge that is open.
        self._values: dict[str, list[str]] | None = None

    def parse(self) -> None:
        key, key_line = None, 0
        for line, token in self._tokens():
            if key is None and token == "]":
                self._close(line)
            elif key is None:
                if not _KEY.fullmatch(token):
                    problem = f"{shown(token)} stands where GML has a key. Check the quotes"
                    raise self._source.error(line, f"{problem} and brackets before it.")
                key, key_line = token, line
            elif token == "]":
                problem = f"the key {shown(key)} has no value. Add one, and put quotes round any"
                raise self._source.error(key_line, f"{problem} text with a space.")
            else:
                if token == "[":
                    self._start(key, key_line)
                else:
                    self._set(key, _unquoted(token), line)
                key = None
        if key is not None:
            problem = f"the key {shown(key)} has no value. If the file is not cut off, add one."
            raise self._source.error(key_line, problem)
        if self._open:
            key, line = self._open[-1]
            problem = f"the list {shown(key)} is never closed. If the file is not cut off, add ]."
            raise self._source.error(line, problem)
        if not self._has_graph:
            raise self._source.error(1, "there is no 'graph [ ... ]'. Check that this is GML.")

    def _tokens(self) -> Iterator[tuple[int, str]]:
        line, unfinished = self._text.line, ""
        for block in self._text.rest():
            content, unfinished = unfinished + block.decode(), ""
            still_open = content[:1] == '"' and content.count('"') == 1
            for token in ['"'] if still_open else _TOKEN.findall(content):
                if token == "\n":
                    line += 1
                elif token == '"':
                    unfinished = content[content.rindex('"') :]
                    break
                elif token[0] != "#":
                    yield line, token
                    if token[0] == '"':
                        line += token.count("\n")
            if len(unfinished) > LONGEST_LINE:
                break
        if unfinished:
            problem = "a quote opens here and is not closed. If the file is not cut off, close it."
            raise self._source.error(line, problem)

    def _in_graph(self) -> bool:
        return len(self._open) == 1 and self._open[0][0].lower() == "graph"

    def _start(self, key: str, line: int) -> None:
        if not self._open and key.lower() == "graph":
            if self._has_graph:
                problem = "a second graph starts here. Save each in a file of its own."
                raise self._source.error(line, problem)
            self._has_graph = True
        elif key.lower() in _OWN_KEYS:
            if self._in_graph():
                self._values = {}
            elif not self._open or self._values is not None:
                problem = f"this {key} is not directly inside the graph. Check the brackets above."
                raise self._source.error(line, problem)
        self._open.append((key, line))
        check_nesting(self._source, line, len(self._open))

    def _set(self, key: str, value: str, line: int) -> None:
        if self._values is not None:
            if len(self._open) > 2:
                key = ".".join([*(outer for outer, _ in self._open[2:]), key])
            self._values.setdefault(key, []).append(value)
        elif self._in_graph() and key.lower() == "directed":
            self.two_way = self._is_two_way(value, line)
        elif self._in_graph() and key.lower() in _OWN_KEYS:
            raise self._source.error(line, f"this {key} is not a list. Write '{key} [ ... ]'.")

    def _close(self, line: int) -> None:
        if not self._open:
            raise self._source.error(line, "this ] closes no list. Remove it.")
        key, start = self._open.pop()
        if self._values is None or len(self._open) > 1:
            return
        kind, values, self._values = key.lower(), self._values, None
        own = [values.pop(name, [""]) for name in _OWN_KEYS[kind]]
        for name, given in zip(_OWN_KEYS[kind], own, strict=True):
            if len(given) > 1:
                raise self._source.error(start, f"this {kind} has {name} twice. Keep one.")
        if kind == "edge":
            flags = values.pop("directed", None)
            self.edges_two_way.append(self._is_two_way(flags[-1], start) if flags else None)
        # A repeated key is GML's way to write a sequence.
        attributes = {name: "; ".join(given) for name, given in values.items()}
        self.records[kind].add(start, [given[0] for given in own], attributes)

    def _is_two_way(self, value: str, line: int) -> bool:
        if value.lower() not in _TWO_WAY:
            raise self._source.error(line, f"directed is {shown(value)}. Write 0 or 1.")
        return _TWO_WAY[value.lower()]


def _unquoted(token: str) -> str:
    if token[0] != '"':
        return token
    if "&" not in token:
        return token[1:-1]
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
