"""GraphML and GML: general graphs, whose nodes and edges have any attributes."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kpaths._messages import shown
from kpaths._model.model import crs_name
from kpaths._read.formats.records import Element, Records, XmlReader, network_of_records, own_labels
from kpaths._read.frame import Column, Frame, encode
from kpaths._read.names import AUTO, CHOOSE_DIRECTION, WEIGHT_NAMES, Request, named
from kpaths._read.network import Network
from kpaths._read.numbers import Numbers, as_data
from kpaths._read.source import LONGEST_LINE, MOST_EMPTY_CELLS, check_nesting
from kpaths._read.text import Text

_TWO_WAY = {
    "edgedefault": {"directed": False, "undirected": True},
    "directed": {"true": False, "1": False, "false": True, "0": True},
}
_OWN = {"node": ("id",), "edge": ("source", "target")}
_CELL_BYTES = 8
_MOST_GROWTH = 16
_SECOND_GRAPH = "a second graph starts here. Save each in a file of its own."
_UNSUPPORTED = {
    "hyperedge": "a hyperedge has no two endpoints. Replace it with edges.",
    "locator": "this part of the graph is in another file. Save it all in one.",
}
# A lone quote matches only where the string goes on in the next block.
_GML_TOKEN = re.compile(r'[^\s\[\]"#][^\s\[\]"]*|[\[\]\n]|"[^"]*"|#.*|"')
_GML_KEY = re.compile(r"[^\W\d][\w.:-]{0,254}")
_ENTITY = re.compile(r"&#?\w{1,31};")


@dataclass
class _Key:
    # The name is None for a drawing program's private data.
    name: str | None
    real: bool


def read_graphml(text: Text, request: Request) -> Network:
    """Read a GraphML file. Nested graphs are read as one."""
    reader = _GraphmlReader(text)
    reader.parse()
    if reader.two_way is None:
        raise text.source.error(reader.line - 1, "there is no <graph>. Add one.")
    if reader.undecided_line is not None and request.directed is None:
        problem = "the graph has no edgedefault, so this edge could be one-way or two-way. Say "
        raise text.source.error(reader.undecided_line, f"{problem}which with {CHOOSE_DIRECTION}.")
    nodes, edges = (reader.records[kind].frame(reader.reals(kind)) for kind in ("node", "edge"))
    two_way = np.array(reader.edges_two_way) if len(edges) else reader.two_way
    labels = own_labels(nodes)
    network = network_of_records(nodes, edges, two_way, request, labels=labels)
    network.crs = reader.crs
    if labels is not None:
        _warn_of_crossed_names(nodes, labels)
    if reader.has_edge_ids and "id" not in edges.names:
        # The column of ids is added last, since it is no candidate for the weight.
        edges.columns.append(reader.edge_ids)
        network.edge_data |= as_data(edges, [reader.edge_ids])
    return network


def _warn_of_crossed_names(nodes: Frame, labels: Column) -> None:
    """Other programs name GraphML's nodes by id, so their users would ask for the wrong node."""
    _, (ids, names) = encode([nodes.columns[0], labels])
    if (crossed := (ids != names) & np.isin(names, ids)).any():
        row = int(crossed.argmax())
        nodes.warn(
            row,
            f"the nodes are named by their labels, and this one's, {shown(labels.text(row))}"
            ", is the id of another node. To name them by id, rename the attribute 'label'.",
        )


class _GraphmlReader(XmlReader):
    title, root = "GraphML", "graphml"
    parents: ClassVar = {
        "key": ("graphml",),
        "graph": ("graphml", "node", "edge"),
        "node": ("graph",),
        "edge": ("graph",),
    }

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.records = {kind: Records(text.source, *own) for kind, own in _OWN.items()}
        self.two_way: bool | None = None
        self.crs: str | None = None
        self.edges_two_way: list[bool] = []
        # The first edge whose direction the file leaves open.
        self.undecided_line: int | None = None
        self.edge_ids, self.has_edge_ids = Column("id"), False
        # Keys go by id and then by what they are for, as NetworkX may give a node's key and an
        # edge's one id.
        self._keys: dict[str, dict[str, _Key]] = {}
        self._has_weight_key = False
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        # How many bytes of defaults have gone into nodes and edges.
        self._copied = 0
        # The edgedefault of each open graph.
        self._graphs: list[bool | None] = []
        # What yEd drew for the node or edge that is open at each depth.
        self._drawn: dict[int, dict[str, str]] = {}
        # How many elements were open outside the data or default being read, if one is.
        self._value_depth: int | None = None

    def reals(self, kind: str) -> set[str]:
        keys = (uses.get(domain) for uses in self._keys.values() for domain in (kind, "all"))
        return {key.name for key in keys if key and key.real and key.name}

    def start(self, element: Element) -> None:
        if self._value_depth is not None:
            return
        tag = element.tag
        if tag in ("data", "default"):
            self._value_depth = len(self.open)
        elif tag in self.parents:
            self.check_parent(element)
            if tag == "graph":
                self._start_graph(element)
            elif tag == "key":
                self._start_key(element)
        elif tag in _UNSUPPORTED:
            raise self.source.error(element.line, _UNSUPPORTED[tag])

    def _start_graph(self, graph: Element) -> None:
        if not self._graphs and self.two_way is not None:
            raise self.source.error(graph.line, _SECOND_GRAPH)
        two_way = self._direction(graph, "edgedefault")
        self._graphs.append(self._graphs[-1] if two_way is None and self._graphs else two_way)
        if self.two_way is None:
            self.two_way = bool(two_way)

    def _start_key(self, element: Element) -> None:
        given = element.attributes
        identifier, domain = given.get("id", ""), given.get("for", "all")
        name = given.get("attr.name", None if "yfiles.type" in given else identifier)
        key = self._keys.setdefault(identifier, {}).setdefault(domain, _Key(name, real=False))
        if key.name != name:
            problem = f"the key {shown(identifier)} is declared twice. Give each its own id."
            raise self.source.error(element.line, problem)
        # NetworkX declares a key once for each type among its values.
        key.real |= given.get("attr.type") in ("float", "double")
        if name and domain in ("edge", "all") and named([name], *WEIGHT_NAMES):
            self._has_weight_key = True

    def _direction(self, element: Element, attribute: str) -> bool | None:
        if (value := element.attributes.get(attribute)) is None:
            return None
        meanings = _TWO_WAY[attribute]
        if (two_way := meanings.get(value.strip().lower())) is None:
            problem = f"{attribute} is {shown(value)}. Write one of: {', '.join(meanings)}."
            raise self.source.error(element.line, problem)
        return two_way

    def end(self, element: Element) -> None:
        if self._value_depth == len(self.open):
            self._value_depth = None
            self._end_value(element, self.open[-1])
        elif self._value_depth is not None:
            self._end_drawing(element, self._value_depth - 1)
        elif element.tag in self.records:
            self._end_record(element)
        elif element.tag == "graph":
            self._graphs.pop()

    def _end_value(self, element: Element, owner: Element) -> None:
        if element.tag == "data" and owner.tag in self.records:
            identifier = element.attributes.get("key", "")
            if (uses := self._keys.get(identifier)) is None:
                problem = f"no <key> above has the id {shown(identifier)}. Declare it."
                raise self.source.error(element.line, problem)
            key = uses.get(owner.tag) or uses.get("all") or next(iter(uses.values()))
            if key.name:
                self.gather(owner, key.name, element)
        elif element.tag == "data" and owner.tag == "graph":
            uses = self._keys.get(element.attributes.get("key", ""), {})
            if any(key.name == "crs" for key in uses.values()):
                self.crs = crs_name(element.text)
        elif element.tag == "default" and owner.tag == "key":
            domain = owner.attributes.get("for", "all")
            name = self._keys[owner.attributes.get("id", "")][domain].name
            for kind, defaults in self._defaults.items():
                if name and domain in (kind, "all"):
                    defaults[name] = element.text or ""

    def _end_drawing(self, element: Element, depth: int) -> None:
        """yEd keeps labels and positions in elements of its own."""
        if self.open[depth].tag not in self.records:
            return
        drawn = self._drawn.setdefault(depth, {})
        if element.tag in ("NodeLabel", "EdgeLabel"):
            drawn.setdefault("label", element.text or "")
        elif element.tag == "Geometry":
            drawn |= {axis: element.attributes.get(axis, "") for axis in "xy"}

    def _end_record(self, element: Element) -> None:
        given, values = element.attributes, element.values
        if self._drawn:
            values = self._drawn.pop(len(self.open), {}) | values
        if defaults := self._defaults[element.tag]:
            self._count_copies(defaults, element.line)
            values = defaults | values
        if element.tag == "edge":
            if not self._has_weight_key:
                # Files written by hand have <edge weight="2">, which must not count as one hop.
                values |= {name: given[name] for name in given if name.lower() in WEIGHT_NAMES}
            self._end_edge(element)
        own = [given.get(name, "") for name in _OWN[element.tag]]
        self.records[element.tag].add(element.line, own, values)

    def _count_copies(self, defaults: dict[str, str], line: int) -> None:
        self._copied += sum(len(value) + _CELL_BYTES for value in defaults.values())
        if self._copied > _CELL_BYTES * MOST_EMPTY_CELLS + _MOST_GROWTH * self.bytes_read:
            problem = "the keys' defaults are far larger than the graph that they fill."
            raise self.source.error(line, f"{problem} Remove those that you do not need.")

    def _end_edge(self, edge: Element) -> None:
        two_way = self._direction(edge, "directed")
        if two_way is None:
            two_way = self._graphs[-1]
        if two_way is None and self.undecided_line is None:
            self.undecided_line = edge.line
        self.edges_two_way.append(bool(two_way))
        self.edge_ids.cells.extend((edge.attributes.get("id"),))
        self.has_edge_ids |= "id" in edge.attributes


def read_gml(text: Text, request: Request) -> Network:
    """Read nested lists of keys and values, as in Himsolt's "A portable graph file format"."""
    parser = _GmlParser(text)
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


class _GmlParser:
    def __init__(self, text: Text) -> None:
        self._source, self._tokens = text.source, _gml_tokens(text)
        self.records = {kind: Records(text.source, *own) for kind, own in _OWN.items()}
        self.two_way = True
        self.edges_two_way: list[bool | None] = []

    def parse(self) -> None:
        has_graph = False
        for line, key, value in self._entries(None, 0):
            if value == "[" and key.lower() == "graph":
                if has_graph:
                    raise self._source.error(line, _SECOND_GRAPH)
                has_graph = True
                self._read_graph(key, line)
            elif value == "[":
                self._check_is_no_record(key, line)
                self._read_list([key], line, None)
        if not has_graph:
            raise self._source.error(1, "there is no 'graph [ ... ]'. Check that this is GML.")

    def _read_graph(self, name: str, start: int) -> None:
        for line, key, value in self._entries(name, start):
            if key.lower() in _OWN:
                if value != "[":
                    problem = f"this {key} is not a list. Write '{key} [ ... ]'."
                    raise self._source.error(line, problem)
                self._read_record([name, key], line)
            elif value == "[":
                self._read_list([name, key], line, None)
            elif key.lower() == "directed":
                self.two_way = self._is_two_way(_unquoted(value), line)

    def _read_record(self, keys: list[str], line: int) -> None:
        values: dict[str, list[str]] = {}
        self._read_list(keys, line, values)
        kind, own = keys[-1].lower(), []
        for name in _OWN[kind]:
            own.append((given := values.pop(name, [""]))[0])
            if len(given) > 1:
                raise self._source.error(line, f"this {kind} has {name} twice. Keep one.")
        if kind == "edge":
            flags = values.pop("directed", None)
            self.edges_two_way.append(self._is_two_way(flags[-1], line) if flags else None)
        # A repeated key is GML's way to write a sequence.
        self.records[kind].add(line, own, {name: "; ".join(each) for name, each in values.items()})

    def _read_list(self, keys: list[str], start: int, values: dict[str, list[str]] | None) -> None:
        """Read the list that `keys` lead to into a record's `values`, or else skip it."""
        check_nesting(self._source, start, len(keys))
        for line, key, value in self._entries(keys[-1], start):
            if value == "[":
                if values is not None:
                    self._check_is_no_record(key, line)
                self._read_list([*keys, key], line, values)
            elif values is not None:
                name = ".".join([*keys[2:], key]) if len(keys) > 2 else key
                values.setdefault(name, []).append(_unquoted(value))

    def _entries(self, name: str | None, start: int) -> Iterator[tuple[int, str, str]]:
        """Yield each line, key and value of the list `name`, or of the file.

        After the value [, the caller must read that inner list.
        """
        for line, key in self._tokens:
            if key == "]":
                if name is None:
                    raise self._source.error(line, "this ] closes no list. Remove it.")
                return
            if not _GML_KEY.fullmatch(key):
                problem = f"{shown(key)} stands where GML has a key. Check the quotes and brackets"
                raise self._source.error(line, f"{problem} before it.")
            _, value = next(self._tokens, (line, ""))
            if value in ("", "]"):
                advice = "If the file is not cut off, add one."
                if value:
                    advice = "Add one, and put quotes round any text with a space."
                raise self._source.error(line, f"the key {shown(key)} has no value. {advice}")
            yield line, key, value
        if name is not None:
            problem = f"the list {shown(name)} is never closed. If the file is not cut off, add ]."
            raise self._source.error(start, problem)

    def _check_is_no_record(self, key: str, line: int) -> None:
        if key.lower() in _OWN:
            problem = f"this {key} is not directly inside the graph. Check the brackets above."
            raise self._source.error(line, problem)

    def _is_two_way(self, value: str, line: int) -> bool:
        if value.lower() not in _TWO_WAY["directed"]:
            raise self._source.error(line, f"directed is {shown(value)}. Write 0 or 1.")
        return _TWO_WAY["directed"][value.lower()]


def _gml_tokens(text: Text) -> Iterator[tuple[int, str]]:
    line, unfinished = text.line, ""
    for block in text.rest():
        content, unfinished = unfinished + block.decode(), ""
        still_open = content[:1] == '"' and content.count('"') == 1
        for token in ['"'] if still_open else _GML_TOKEN.findall(content):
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
        raise text.source.error(line, problem)


def _unquoted(token: str) -> str:
    if token[0] != '"':
        return token
    if "&" not in token:
        return token[1:-1]
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
