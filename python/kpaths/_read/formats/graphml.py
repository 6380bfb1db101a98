"""GraphML. Nested graphs are read as one."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.model import crs_name
from kpaths._read.formats.records import Element, Records, XmlReader, network_of_records, own_labels
from kpaths._read.frame import Column, Frame
from kpaths._read.names import CHOOSE_DIRECTION, WEIGHT_NAMES, Request, named
from kpaths._read.network import Network
from kpaths._read.numbers import as_data
from kpaths._read.source import MOST_EMPTY_CELLS
from kpaths._read.text import Text

_TWO_WAY = {
    "edgedefault": {"directed": False, "undirected": True},
    "directed": {"true": False, "1": False, "false": True, "0": True},
}
_OWN = {"node": ("id",), "edge": ("source", "target")}
_CELL_BYTES = 8
_MOST_GROWTH = 16
_UNSUPPORTED = {
    "hyperedge": "a hyperedge has no two endpoints. Replace it with edges.",
    "locator": "this part of the graph is in another file. Save it all in one.",
}


@dataclass
class _Key:
    # None for a drawing program's private data.
    name: str | None
    real: bool


def read_graphml(text: Text, request: Request) -> Network:
    reader = _Reader(text)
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
        # Added last, since it is no candidate for the weight.
        edges.columns.append(reader.edge_ids)
        network.edge_data |= as_data(edges, [reader.edge_ids])
    return network


def _warn_of_crossed_names(nodes: Frame, labels: Column) -> None:
    """Other programs name GraphML's nodes by id, so their users would ask for the wrong node."""
    _, (ids, names) = _core.encode_cells([nodes.columns[0].cells, labels.cells])
    if (crossed := (ids != names) & np.isin(names, ids)).any():
        row = int(crossed.argmax())
        nodes.warn(
            row,
            f"the nodes are named by their labels, and this one's, {shown(labels.text(row))}"
            ", is the id of another node. To name them by id, rename the attribute 'label'.",
        )


class _Reader(XmlReader):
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
        # By id, then by what each is for: NetworkX may give one id to a key of nodes and of edges.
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
            problem = "a second graph starts here. Save each in a file of its own."
            raise self.source.error(graph.line, problem)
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
