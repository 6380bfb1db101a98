"""SNDlib's networks, in its native format and in XML. Both give the same columns."""

import re
from collections.abc import Iterator
from typing import ClassVar

from kpaths._messages import shown
from kpaths._read.formats.records import (
    Element,
    Records,
    XmlReader,
    keep_ids_as_written,
    network_of_records,
)
from kpaths._read.frame import Column, Frame, cells_of
from kpaths._read.names import AUTO, Request
from kpaths._read.network import Network
from kpaths._read.source import Source
from kpaths._read.text import Text

_WEIGHT = "routing_cost"
_COSTS = ("pre_installed_capacity", "pre_installed_capacity_cost", _WEIGHT, "setup_cost")
_MODULES = ("module_capacity", "module_cost")
_HEADER = re.compile(r"\?SNDlib native format;\s*type:\s*(\w+)", re.IGNORECASE)
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
# The columns of XML's values, by the tags of their parents and their own.
_XML_COLUMNS = {
    ("coordinates", "x"): "x",
    ("coordinates", "y"): "y",
    ("link", "source"): "source",
    ("link", "target"): "target",
    ("preInstalledModule", "capacity"): "pre_installed_capacity",
    ("preInstalledModule", "cost"): "pre_installed_capacity_cost",
    ("link", "routingCost"): _WEIGHT,
    ("link", "setupCost"): "setup_cost",
    ("addModule", "capacity"): "module_capacity",
    ("addModule", "cost"): "module_cost",
    ("demand", "source"): "source",
    ("demand", "target"): "target",
    ("demand", "demandValue"): "volume",
}


def read_sndlib(text: Text, request: Request) -> Network:
    reader = _parsed(text, None)
    is_xml = isinstance(reader, _XmlReader)
    if not reader.has_links:
        raise text.source.error(
            None,
            f"there is no {'<links>' if is_xml else 'LINKS section'}. Give an SNDlib network, "
            "and check that it is not cut off.",
        )
    nodes, links = reader.nodes.frame({"x", "y"}), reader.links.frame({*_COSTS, *_MODULES})
    keep_ids_as_written(links)
    _fill_costs(links)
    weight = links.names.index(_WEIGHT) if _WEIGHT in links.names else None
    if weight is None and len(links) and request.weight == AUTO:
        has_degrees = "x" in nodes.names and not reader.has_pixels
        other = "take distances with `weight='geodesic'`" if has_degrees else "choose a `weight`"
        problem = f"no link has a routing cost. Count hops with `weight=None`, or {other}."
        raise text.source.error(None, problem)
    # Whether links are one-way is part of SNDlib's models, which are files of their own.
    network = network_of_records(nodes, links, True, request, weight=weight)
    network.plane_unit = "pixels" if reader.has_pixels else None
    return network


def read_demands(text: Text) -> Frame:
    """Return the columns source, target and volume."""
    demands = Records(text.source, "source", "target", "volume")
    if not _parsed(text, demands).has_demands:
        raise text.source.error(
            None, "this SNDlib file has no demands. Give one that does, and is not cut off."
        )
    return demands.frame()


def _parsed(text: Text, demands: Records | None) -> "_Gathered":
    is_xml = (text.skip_comments(()) or "").startswith("<")
    reader = _XmlReader(text) if is_xml else _NativeReader(text)
    reader.demands = demands
    reader.parse()
    return reader


def _fill_costs(links: Frame) -> None:
    """In XML a cost or capacity is optional. The native format has 0 in its place."""
    for place, column in enumerate(links.columns):
        if column.name in _COSTS:
            cells = cells_of([column.text(row) or "0" for row in range(len(links))])
            links.columns[place] = Column(column.name, cells, column.real)


class _Gathered:
    def __init__(self, source: Source) -> None:
        self.nodes, self.links = Records(source, "id"), Records(source, "source", "target")
        # None where they are not wanted.
        self.demands: Records | None = None
        self.has_links = self.has_demands = self.has_pixels = False


class _XmlReader(XmlReader, _Gathered):
    title, root = "an SNDlib network", "network"
    parents: ClassVar = {
        "nodes": ("networkStructure",),
        "links": ("networkStructure",),
        "node": ("nodes",),
        "link": ("links",),
    }

    def __init__(self, text: Text) -> None:
        XmlReader.__init__(self, text)
        _Gathered.__init__(self, text.source)
        self._record: Element | None = None
        self._modules: dict[str, list[str]] = {}

    def start(self, element: Element) -> None:
        super().start(element)
        if element.tag in ("node", "link") or (element.tag == "demand" and self.demands):
            self._record, self._modules = element, {}

    def end(self, element: Element) -> None:
        if self._record is None:
            self.has_links |= element.tag == "links"
            self.has_demands |= element.tag == "demands"
            self.has_pixels |= element.attributes.get("coordinatesType") == "pixel"
        elif element is self._record:
            self._record = None
            self._add(element)
        elif (name := _XML_COLUMNS.get((self.open[-1].tag, element.tag))) in _MODULES:
            self._modules.setdefault(name, []).append((element.text or "").strip())
        elif name is not None:
            self.gather(self._record, name, element)

    def _add(self, element: Element) -> None:
        identifier, values = element.attributes.get("id", ""), element.values
        if element.tag == "node":
            self.nodes.add(element.line, [identifier], values)
            return
        ends = [values.pop(end, "") for end in ("source", "target")]
        if self.demands and element.tag == "demand":
            if not values.get("volume", "").strip():
                raise self.source.error(element.line, "this demand has no <demandValue>. Add one.")
            self.demands.add(element.line, [*ends, values["volume"]], {})
            return
        modules = {name: "; ".join(given) for name, given in self._modules.items()}
        self.links.add(element.line, ends, {"id": identifier} | values | modules)


class _NativeReader(_Gathered):
    """Each section is `NAME (`, an entry on each line, and `)`."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.source)
        self._text, self._source = text, text.source

    def parse(self) -> None:
        self._read_header()
        lines = self._lines()
        for line, words in lines:
            name = words[0].upper()
            if name not in _SECTIONS or words[1:] not in (["("], ["(", ")"]):
                problem = f"{shown(' '.join(words))} does not start a section, as 'LINKS (' does."
                raise self._source.error(line, f"{problem} Check the brackets above.")
            self.has_links |= name == "LINKS"
            self.has_demands |= name == "DEMANDS"
            if len(words) == 2:
                self._read_section(name, line, lines)

    def _read_header(self) -> None:
        first = self._text.skip_comments("#") or ""
        if (header := _HEADER.match(first)) and header[1].lower() != "network":
            problem = f"this is an SNDlib {header[1][:80]}, not a network. Give the network's file."
            raise self._source.error(self._text.line, problem)
        if first.startswith("?"):
            self._text.skip()

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in self._text.numbered_lines():
            spaced = line.replace("(", " ( ").replace(")", " ) ")
            # A node's name may hold a #, so a comment starts a word.
            if words := f" {spaced}".replace("\t", " ").partition(" #")[0].split():
                yield number, words

    def _read_section(self, name: str, start: int, lines: Iterator[tuple[int, list[str]]]) -> None:
        depth = 1
        for line, words in lines:
            if words == [")"] and depth == 1:
                return
            if name == "NODES":
                self._add_node(line, words)
            elif name == "LINKS":
                self._add_link(line, words)
            elif name == "DEMANDS" and self.demands:
                self.demands.add(line, self._demand(line, words), {})
            elif name != "META" and (depth := depth + words.count("(") - words.count(")")) < 1:
                return
        problem = f"the section {name} is never closed. If the file is not cut off, add a line ')'."
        raise self._source.error(start, problem)

    def _add_node(self, line: int, words: list[str]) -> None:
        match words:
            case [node] | [node, "(", ")"] if node != "(":
                self.nodes.add(line, [node], {})
            case [node, "(", x, y, ")"]:
                self.nodes.add(line, [node], {"x": x.removesuffix(","), "y": y})
            case _:
                problem = f"{shown(' '.join(words))} is not a node. Write 'ID ( LONGITUDE LATITUDE"
                raise self._source.error(line, f"{problem} )', with no space in the id.")

    def _demand(self, line: int, words: list[str]) -> list[str]:
        match words:
            case [_, "(", source, target, ")", _, volume, _]:
                return [source, target, volume]
        raise self._source.error(
            line,
            f"{shown(' '.join(words))} is not a demand. Write 'ID ( SOURCE TARGET ) ROUTING_UNIT "
            "DEMAND_VALUE MAX_PATH_LENGTH'.",
        )

    def _add_link(self, line: int, words: list[str]) -> None:
        match words:
            case [link, "(", source, target, ")", a, b, c, d, "(", *modules, ")"] if (
                len(modules) % 2 == 0 and "(" not in modules
            ):
                values = {"id": link, **dict(zip(_COSTS, (a, b, c, d), strict=True))}
                if modules:
                    values |= {name: "; ".join(modules[i::2]) for i, name in enumerate(_MODULES)}
                self.links.add(line, [source, target], values)
            case _:
                raise self._source.error(
                    line,
                    f"{shown(' '.join(words))} is not a link. Write 'ID ( SOURCE TARGET ) CAPACITY "
                    "CAPACITY_COST ROUTING_COST SETUP_COST ( MODULE_CAPACITY MODULE_COST ... )'.",
                )
