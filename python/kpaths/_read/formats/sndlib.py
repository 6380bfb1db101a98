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
from kpaths._read.text import Text

_WEIGHT = "routing_cost"
_COSTS = ("pre_installed_capacity", "pre_installed_capacity_cost", _WEIGHT, "setup_cost")
_MODULES = ("module_capacity", "module_cost")
_HEADER = re.compile(r"\?SNDlib native format;\s*type:\s*(\w+)", re.IGNORECASE)
_ENDS = ("source", "target")
_SECTIONS = ("meta", "nodes", "links", "demands", "admissible_paths")
_ENTRIES = {
    "nodes": "a node. Write 'ID ( LONGITUDE LATITUDE )', with no space in the id",
    "links": "a link. Write 'ID ( SOURCE TARGET ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST "
    "( MODULE_CAPACITY MODULE_COST ... )'",
    "demands": "a demand. Write 'ID ( SOURCE TARGET ) ROUTING_UNIT DEMAND_VALUE MAX_PATH_LENGTH'",
}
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


class _Parts:
    """What a file holds, in either syntax. Its demands are read only if they are wanted."""

    def __init__(self, text: Text, *, wants_demands: bool) -> None:
        self.nodes, self.links = Records(text.source, "id"), Records(text.source, *_ENDS)
        self.demands, self.wants_demands = Records(text.source, *_ENDS, "volume"), wants_demands
        # The names of the sections that were met, in lower case.
        self.sections: set[str] = set()
        self.has_pixels = False
        self.is_xml = (text.skip_comments(()) or "").startswith("<")


def _read_parts(text: Text, *, wants_demands: bool) -> _Parts:
    parts = _Parts(text, wants_demands=wants_demands)
    if parts.is_xml:
        _XmlReader(text, parts).parse()
    else:
        _read_native(text, parts)
    return parts


def read_sndlib(text: Text, request: Request) -> Network:
    parts = _read_parts(text, wants_demands=False)
    if "links" not in parts.sections:
        problem = f"there is no {'<links>' if parts.is_xml else 'LINKS section'}. Give an SNDlib "
        raise text.source.error(None, problem + "network, and check that it is not cut off.")
    nodes, links = parts.nodes.frame({"x", "y"}), parts.links.frame({*_COSTS, *_MODULES})
    keep_ids_as_written(links)
    for place, column in enumerate(links.columns):
        if column.name in _COSTS:
            # In XML a cost or capacity is optional. The native format has 0 in its place.
            cells = cells_of(column.text(row) or "0" for row in range(len(links)))
            links.columns[place] = Column(column.name, cells, real=True)
    weight = links.names.index(_WEIGHT) if _WEIGHT in links.names else None
    if weight is None and len(links) and request.weight == AUTO:
        has_degrees = "x" in nodes.names and not parts.has_pixels
        other = "take distances with `weight='geodesic'`" if has_degrees else "choose a `weight`"
        problem = f"no link has a routing cost. Count hops with `weight=None`, or {other}."
        raise text.source.error(None, problem)
    # Whether links are one-way is part of SNDlib's models, which are files of their own.
    network = network_of_records(nodes, links, True, request, weight=weight)
    network.plane_unit = "pixels" if parts.has_pixels else None
    return network


def read_demands(text: Text) -> Frame:
    """Return the columns source, target and volume."""
    parts = _read_parts(text, wants_demands=True)
    if "demands" not in parts.sections:
        problem = "this SNDlib file has no demands. Give one that does, and is not cut off."
        raise text.source.error(None, problem)
    return parts.demands.frame()


class _XmlReader(XmlReader):
    title, root = "an SNDlib network", "network"
    parents: ClassVar = {
        "nodes": ("networkStructure",),
        "links": ("networkStructure",),
        "node": ("nodes",),
        "link": ("links",),
    }

    def __init__(self, text: Text, parts: _Parts) -> None:
        super().__init__(text)
        self._parts = parts
        self._tags = ("node", "link", "demand") if parts.wants_demands else ("node", "link")
        # The node, link or demand that is open.
        self._record: Element | None = None
        self._modules: dict[str, list[str]] = {}

    def start(self, element: Element) -> None:
        super().start(element)
        if element.tag in self._tags:
            self._record, self._modules = element, {}

    def end(self, element: Element) -> None:
        if self._record is None:
            if element.tag in ("links", "demands"):
                self._parts.sections.add(element.tag)
            self._parts.has_pixels |= element.attributes.get("coordinatesType") == "pixel"
        elif element is self._record:
            self._record = None
            self._add(element)
        elif (name := _XML_COLUMNS.get((self.open[-1].tag, element.tag))) in _MODULES:
            self._modules.setdefault(name, []).append((element.text or "").strip())
        elif name is not None:
            self.gather(self._record, name, element)

    def _add(self, element: Element) -> None:
        identifier, values = element.attributes.get("id", ""), element.values
        ends = [values.pop(end, "") for end in _ENDS]
        if element.tag == "node":
            self._parts.nodes.add(element.line, [identifier], values)
        elif element.tag == "link":
            modules = {name: "; ".join(given) for name, given in self._modules.items()}
            self._parts.links.add(element.line, ends, {"id": identifier} | values | modules)
        elif values.get("volume", "").strip():
            self._parts.demands.add(element.line, [*ends, values["volume"]], {})
        else:
            raise self.source.error(element.line, "this demand has no <demandValue>. Add one.")


def _read_native(text: Text, parts: _Parts) -> None:
    """Each section is `NAME (`, an entry on each line, and `)`."""
    source, first = text.source, text.skip_comments("#") or ""
    if (header := _HEADER.match(first)) and header[1].lower() != "network":
        problem = f"this is an SNDlib {header[1][:80]}, not a network. Give the network's file."
        raise source.error(text.line, problem)
    if first.startswith("?"):
        text.skip()
    # The section that is open, the line that opened it, and how many brackets are open.
    section, start, depth = "", 0, 0
    for line, words in _words(text):
        if not depth:
            section, start, depth = words[0].lower(), line, int(len(words) == 2)
            if section not in _SECTIONS or words[1:] not in (["("], ["(", ")"]):
                problem = f"{shown(' '.join(words))} does not start a section, as 'LINKS (' does."
                raise source.error(line, f"{problem} Check the brackets above.")
            parts.sections.add(section)
        elif words == [")"]:
            depth -= 1
        elif section in ("nodes", "links") or (section == "demands" and parts.wants_demands):
            if not _add_entry(parts, section, line, words):
                raise source.error(line, f"{shown(' '.join(words))} is not {_ENTRIES[section]}.")
        elif section != "meta":
            depth = max(0, depth + words.count("(") - words.count(")"))
    if depth:
        problem = f"the section {section.upper()} is never closed. If the file is not cut off, add "
        raise source.error(start, problem + "a line ')'.")


def _words(text: Text) -> Iterator[tuple[int, list[str]]]:
    for number, line in text.numbered_lines():
        spaced = line.replace("(", " ( ").replace(")", " ) ")
        # A node's name may hold a #, so a comment starts a word.
        if words := f" {spaced}".replace("\t", " ").partition(" #")[0].split():
            yield number, words


def _add_entry(parts: _Parts, section: str, line: int, words: list[str]) -> bool:
    """Return False if the words are no entry of that section."""
    match section, words:
        case "nodes", [node] | [node, "(", ")"] if node != "(":
            parts.nodes.add(line, [node], {})
        case "nodes", [node, "(", x, y, ")"]:
            parts.nodes.add(line, [node], {"x": x.removesuffix(","), "y": y})
        case "demands", [_, "(", source, target, ")", _, volume, _]:
            parts.demands.add(line, [source, target, volume], {})
        case "links", [link, "(", source, target, ")", a, b, c, d, "(", *modules, ")"] if (
            len(modules) % 2 == 0 and "(" not in modules
        ):
            values = {"id": link, **dict(zip(_COSTS, (a, b, c, d), strict=True))}
            if modules:
                values |= {name: "; ".join(modules[i::2]) for i, name in enumerate(_MODULES)}
            parts.links.add(line, [source, target], values)
        case _:
            return False
    return True
