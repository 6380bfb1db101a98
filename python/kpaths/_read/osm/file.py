"""The roads, barriers and restrictions of an OpenStreetMap file, as pyosmium reads them."""

from __future__ import annotations

import re
import sys
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import require
from kpaths._read.osm.tags import (
    SPEEDS,
    blocks_cars,
    car_speeds,
    local_directions,
    restriction_kind,
)
from kpaths._read.recognise import is_pbf
from kpaths._read.source import Source, refusing, written
from kpaths._read.text import Text

# An editor marks what its user deleted, but pyosmium would read it all the same.
_DELETED = rb"""\saction=["']delete["']"""
# Locations count in ten-millionths of a degree. An unknown one is this.
UNITS_PER_DEGREE, NOWHERE = 10_000_000, 2**31 - 1
# libosmium reports a lack of memory, or of room for a thread, in the words of whatever met it.
_NO_MEMORY = re.compile(
    "bad_alloc|out of memory|insufficient memory|allocate memory|temporarily unavailable", re.I
)


@dataclass(frozen=True)
class Restriction:
    id: int
    kind: str
    from_ways: list[int]
    to_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]

    @property
    def is_only(self) -> bool:
        return self.kind.startswith("only_")


class OsmFile:
    def __init__(self, text: Text) -> None:
        # By road: the way's id, its km/h in each direction, its number of nodes, and two tags.
        self.ways, self.speeds, self.sizes = array("q"), array("d"), array("q")
        # Whether it is for local traffic only, in each direction.
        self.local = array("b")
        self._spans: dict[int, slice] = {}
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
            if _NO_MEMORY.search(str(error)):
                raise MemoryError from None
            problem = f"the OpenStreetMap data cannot be read ({error}). "
            raise source.error(None, problem + "Check that the file is whole.") from None

    def nodes_of(self, way: int) -> Sequence[int]:
        """Return the ids of a road's nodes, and none for any other way."""
        return self.nodes[self._spans.get(way, slice(0))]

    def is_clipped(self, way: int) -> bool:
        span = self._spans.get(way, slice(0, 0))
        return NOWHERE in self.locations[2 * span.start : 2 * span.stop]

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
        if way.tags["highway"] not in SPEEDS:
            return
        tags = dict(way.tags)
        if not any(kmh := car_speeds(tags)):
            return
        self.ways.append(way.id)
        self.speeds.extend(kmh)
        self.local.extend(local_directions(tags))
        self._spans[way.id] = slice(len(self.nodes), len(self.nodes) + len(way.nodes))
        self.highways.append(sys.intern(tags["highway"]))
        self.names.append(tags.get("name"))
        self.sizes.append(len(way.nodes))
        for node in way.nodes:
            self.nodes.append(node.ref)
            location = node.location
            self.locations.extend((location.x, location.y))

    def _add_restriction(self, relation: Any) -> None:
        if kind := restriction_kind(dict(relation.tags)):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            from_ways, to_ways, via_nodes, via_ways = (
                [ref for role, type, ref in members if (role, type) == wanted]
                for wanted in (("from", "w"), ("to", "w"), ("via", "n"), ("via", "w"))
            )
            self.restrictions[relation.id] = Restriction(
                relation.id, kind, from_ways, to_ways, via_nodes, via_ways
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
