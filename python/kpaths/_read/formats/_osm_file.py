"""Gathers the roads and turn restrictions of an OpenStreetMap file, which pyosmium parses."""

import re
import sys
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import require
from kpaths._read._formats import is_pbf
from kpaths._read._on_disk import refusing, written
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read.formats._car_profile import SPEEDS, blocks_cars, restriction, speeds

# An editor marks what its user deleted, but pyosmium would read it all the same.
_DELETED = rb"""\saction=["']delete["']"""
# Locations count in ten-millionths of a degree. An unknown one is this.
UNITS_PER_DEGREE, NOWHERE = 10_000_000, 2**31 - 1


@dataclass(frozen=True)
class Restriction:
    id: int
    kind: str
    from_ways: list[int]
    to_ways: list[int]
    via_nodes: list[int]
    is_via_way: bool


class OsmFile:
    def __init__(self, text: Text) -> None:
        # By road: the way's id, its km/h in each direction, its number of nodes, and two tags.
        self.ways, self.speeds, self.sizes = array("q"), array("d"), array("q")
        self.highways: list[str] = []
        self.names: list[str | None] = []
        # For all roads in turn: each node's id, and its x and y.
        self.nodes, self.locations = array("q"), array("i")
        self.barriers = array("q")
        # Every way with a highway tag, for cars or not.
        self.known_ways: set[int] = set()
        self.restrictions: dict[int, Restriction] = {}
        self._osmium, source = require("osmium", "osm"), text.source
        try:
            with _local_file(text) as path:
                self._read(
                    source, self._osmium.io.File(str(path), "pbf" if is_pbf(source) else "osm")
                )
        except (RuntimeError, ValueError, IndexError, self._osmium.InvalidLocationError) as error:
            if isinstance(error, ReadError):
                raise
            problem = f"the OpenStreetMap data cannot be read ({error}). "
            raise source.error(None, problem + "Check that the file is whole.") from None

    def _read(self, source: Source, file: Any) -> None:
        osmium = self._osmium
        kinds, has_key = osmium.osm, osmium.filter.KeyFilter
        if osmium.FileProcessor(file).header.has_multiple_object_versions:
            problem = (
                "this file has the history of the map. Keep one moment, with osmium time-filter."
            )
            raise source.error(None, problem)
        locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locator.ignore_errors()
        # Two passes, since Overpass may put the ways before their nodes.
        nodes = osmium.FileProcessor(file, kinds.NODE).with_filter(locator)
        for node in nodes.with_filter(has_key("barrier")):
            if blocks_cars(dict(node.tags)):
                self.barriers.append(node.id)
        others = osmium.FileProcessor(file, kinds.WAY | kinds.RELATION)
        others.with_filter(has_key("highway").enable_for(kinds.WAY))
        others.with_filter(has_key("type").enable_for(kinds.RELATION))
        for element in others.with_filter(locator):
            if element.deleted:
                continue
            if element.is_way():
                self._add_way(element)
            elif element.tags["type"].startswith("restriction"):
                self._add_restriction(element)
        if min(self.nodes, default=0) < 0:
            self._locate_new_nodes(osmium.FileProcessor(file, kinds.NODE))

    def _add_way(self, way: Any) -> None:
        # Extracts that were joined have some ways twice.
        if way.id in self.known_ways:
            return
        self.known_ways.add(way.id)
        if way.tags["highway"] not in SPEEDS or not any(kmh := speeds(tags := dict(way.tags))):
            return
        self.ways.append(way.id)
        self.speeds.extend(kmh)
        self.highways.append(sys.intern(tags["highway"]))
        self.names.append(tags.get("name"))
        self.sizes.append(len(way.nodes))
        for node in way.nodes:
            self.nodes.append(node.ref)
            location = node.location
            self.locations.extend((location.x, location.y))

    def _add_restriction(self, relation: Any) -> None:
        if kind := restriction(dict(relation.tags)):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            from_ways, to_ways, via_nodes, via_ways = (
                [ref for role, type, ref in members if (role, type) == wanted]
                for wanted in (("from", "w"), ("to", "w"), ("via", "n"), ("via", "w"))
            )
            self.restrictions[relation.id] = Restriction(
                relation.id, kind, from_ways, to_ways, via_nodes, bool(via_ways)
            )

    def _locate_new_nodes(self, nodes: Any) -> None:
        """Editors and converters give negative ids, which pyosmium's index leaves out."""
        found = {node.id: (node.location.x, node.location.y) for node in nodes if node.id < 0}
        for place, node in enumerate(self.nodes):
            if node in found:
                self.locations[2 * place], self.locations[2 * place + 1] = found[node]


@contextmanager
def _local_file(text: Text) -> Iterator[Path]:
    source = text.source
    if is_pbf(source) and source.path:
        yield source.path
        return
    blocks = source.blocks()
    if not is_pbf(source):
        problem = (
            "some objects are marked action='delete'. Purge them in the editor, and save again."
        )
        blocks = refusing(source, _as_utf8(text), _DELETED, problem)
    with written(blocks, "map") as path:
        yield path


def _as_utf8(text: Text) -> Iterator[bytes]:
    """The text is UTF-8 by now, whatever its declaration says."""
    blocks = filter(None, text.rest())
    yield re.sub(rb"\A\s*<\?xml[^>]*>", b"", next(blocks, b""))
    yield from blocks
