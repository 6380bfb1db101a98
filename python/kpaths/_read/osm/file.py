"""The roads, barriers and restrictions of an OpenStreetMap file, as libosmium reads them.

pyosmium takes microseconds to hand over each tag and each node of a way. So libosmium writes the
objects that matter in OPL, its format of one line for each, which is parsed in bulk.
"""

from __future__ import annotations

import ctypes
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import compress, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import require, shown
from kpaths._model.columns import as_objects
from kpaths._read.osm.tags import WAY_KEYS, Access, Road, TagReader
from kpaths._read.recognise import is_pbf
from kpaths._read.source import LONGEST_LINE
from kpaths._read.text import Text

# Locations count in ten-millionths of a degree, and an unknown one is `NOWHERE`.
UNITS_PER_DEGREE, NOWHERE = 10_000_000, 2_000_000_000
_OBJECTS_IN_BATCH = 5_000
_OPL = "opl,add_metadata=false,locations_on_ways=true"
_POINT_ROWS = str.maketrans("xy,", "  \n", "Nn")
# Overpass adds these for `out center`, and inside a relation's members for `out geom`.
_OVERPASS_EXTRAS = re.compile(rb"<(?:center|nd)(?: lat=[^>]*)?/>")
# libosmium reports a lack of memory, or of room for a thread, in the words of whatever met it.
_NO_MEMORY = re.compile(
    "bad_alloc|out of memory|insufficient memory|allocate memory|temporarily unavailable", re.I
)


class Restriction(NamedTuple):
    id: int
    kind: str
    from_ways: list[int]
    to_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]

    @property
    def is_only(self) -> bool:
        return self.kind.startswith("only_")


class Roads(NamedTuple):
    """The ways that the mode of travel may use."""

    # Each road has its id, its number of nodes, and all but the first field of its `Road`.
    ways: NDArray[np.int64]
    sizes: NDArray[np.int64]
    facts: NDArray[np.float64]
    # Each road has its kind, its name, and the tags that the caller asked for.
    texts: NDArray[Any]
    # The nodes of all roads follow each other here, each with its id, its x and its y.
    nodes: NDArray[np.int64]
    locations: NDArray[np.int32]


class OsmFile:
    def __init__(self, text: Text, reader: TagReader, tags: Sequence[str]) -> None:
        self._osmium, self._source = require("osmium", "osm"), text.source
        self._reader, self._tags, self._ways_have_locations = reader, tags, False
        self.closed_nodes: list[int] = []
        self.local_nodes: list[int] = []
        self.turning_places: list[int] = []
        self.restrictions: dict[int, Restriction] = {}
        # The nodes of each way that a restriction names, by the way's id. A closed way has none.
        self.members: dict[int, list[int]] = {}
        # The ids of the members that leave the extract.
        self.clipped_members: set[int] = set()
        try:
            with TemporaryDirectory(prefix="kpaths-") as folder:
                self._folder = Path(folder)
                self.roads = self._read(self._local_file(text))
        except (RuntimeError, ValueError, IndexError, self._osmium.InvalidLocationError) as error:
            if isinstance(error, ReadError):
                raise
            if _NO_MEMORY.search(str(error)):
                raise MemoryError from None
            problem = f"the OpenStreetMap data cannot be read ({error}). "
            raise self._source.error(None, problem + "Check that the file is whole.") from None

    def _local_file(self, text: Text) -> Any:
        source, path = self._source, self._folder / "map"
        if is_pbf(source) and source.path:
            path = source.path
        else:
            with path.open("wb") as file:
                file.writelines(source.blocks() if is_pbf(source) else self._plain_xml(text))
        return self._osmium.io.File(str(path), "pbf" if is_pbf(source) else "osm")

    def _plain_xml(self, text: Text) -> Iterator[bytes]:
        """Leave out what libosmium would refuse, and refuse what it would overlook."""
        for number, block in enumerate(_whole_tags(text)):
            if number == 0:
                # The text is UTF-8 by now, whatever its declaration says.
                block = re.sub(rb"\A\s*<\?xml[^>]*>", b"", block)
            if b"action=" in block and re.search(rb"""\saction=["']delete["']""", block):
                problem = "some objects are marked action='delete'. Purge them in the editor, "
                raise self._source.error(None, problem + "and save again.")
            if remark := re.search(rb"<remark>(?!\s*runtime remark)([^<]*)", block):
                said = shown(remark[1].decode(errors="replace").strip())
                problem = f"Overpass left the remark {said}, so its answer is incomplete. Ask again"
                raise self._source.error(None, f"{problem} with more time or a smaller area.")
            self._ways_have_locations |= bool(re.search(rb"<nd [^>]*lat=", block))
            yield _OVERPASS_EXTRAS.sub(b"", block)

    def _read(self, file: Any) -> Roads:
        osmium = self._osmium
        kinds, has_key, header = (
            osmium.osm,
            osmium.filter.KeyFilter,
            osmium.FileProcessor(file).header,
        )
        if header.has_multiple_object_versions:
            problem = "this file has the history of the map. Keep one moment, "
            raise self._source.error(None, problem + "with osmium time-filter.")
        features = (header.get(f"pbf_optional_feature_{number}") for number in range(8))
        self._ways_have_locations |= "LocationsOnWays" in features
        # Ways come in a second pass, since Overpass may put them before their nodes.
        nodes = osmium.FileProcessor(file, kinds.NODE | kinds.RELATION)
        ways = osmium.FileProcessor(file, kinds.WAY).with_filter(has_key(*WAY_KEYS))
        if not self._ways_have_locations:
            locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
            locator.ignore_errors()
            nodes.with_filter(locator)
            ways.with_filter(locator)
        nodes.with_filter(has_key(*self._reader.node_keys).enable_for(kinds.NODE))
        types = osmium.filter.TagFilter(*(("type", each) for each in self._reader.restriction_keys))
        nodes.with_filter(types.enable_for(kinds.RELATION))
        for text in self._batches(nodes, are_ways=False):
            self._add_nodes_and_restrictions(text)
        try:
            roads = self._roads(self._batches(ways, are_ways=True))
        except osmium.InvalidLocationError:
            for node in osmium.FileProcessor(file, kinds.NODE):
                if not node.location.valid():
                    raise self._off_the_earth(node.id) from None
            raise
        self._locate_others(roads, osmium.FileProcessor(file, kinds.NODE))
        return roads

    def _batches(self, objects: Any, *, are_ways: bool) -> Iterator[str]:
        """Yield the objects as OPL."""
        path, done = self._folder / "batch", 0
        title = "Ways" if are_ways else "Tagged nodes"
        current = (each for each in objects if not each.deleted)
        while True:
            writer = self._osmium.SimpleWriter(
                self._osmium.io.File(str(path), _OPL), overwrite=True
            )
            try:
                # `add` is slow to find out what it is given.
                add = writer.add_way if are_ways else writer.add
                for each in islice(current, _OBJECTS_IN_BATCH):
                    add(each)
                writer.close()
            except BaseException:
                # A writer that has failed aborts the process when it is freed, so it never is.
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
                with suppress(Exception):
                    writer.close()
                raise
            if not (text := path.read_bytes().decode()):
                return
            self._source.report(title, done := done + text.count("\n"), None)
            yield text

    def _add_nodes_and_restrictions(self, text: str) -> None:
        for name, written, rest in (line.split(" ", 2) for line in text[:-1].split("\n")):
            number, tags = int(name[1:]), _parsed(written)
            if name[0] == "n":
                access, is_turning_place = self._reader.node(tags)
                if access != Access.OPEN:
                    (self.local_nodes if access else self.closed_nodes).append(number)
                if is_turning_place:
                    self.turning_places.append(number)
            elif kind := self._reader.restriction(tags):
                members = re.findall(r"([nw])(-?[0-9]+)@([^,]*)", rest)
                from_ways, to_ways, via_nodes, via_ways = (
                    [int(ref) for type, ref, role in members if type + role == wanted]
                    for wanted in ("wfrom", "wto", "nvia", "wvia")
                )
                self.restrictions[number] = Restriction(
                    number, kind, from_ways, to_ways, via_nodes, via_ways
                )

    def _roads(self, batches: Iterator[str]) -> Roads:
        keys = self._reader.way_keys

        @lru_cache(maxsize=_OBJECTS_IN_BATCH)
        def road_of(*tags: tuple[str, str]) -> Road | None:
            return self._reader.road({key: _unescaped(value) for key, value in tags})

        @lru_cache(maxsize=_OBJECTS_IN_BATCH)
        def meaning(written: str) -> tuple[Any, ...] | None:
            tags = _split(written)
            # Without their names and notes, most ways have the same tags as an earlier one.
            if (road := road_of(*[tag for tag in tags.items() if tag[0] in keys])) is None:
                return None
            name = _unescaped(tags.get("name") or tags.get("ref", "")) or None
            return road, name, *(map(_parsed(written).get, self._tags) if self._tags else ())

        named = {
            way
            for each in self.restrictions.values()
            for way in each.from_ways + each.via_ways + each.to_ways
        }
        parts = [self._as_roads([], [], [])]
        for text in batches:
            # Each line has an id, the tags and the nodes, in which spaces are escaped.
            fields = text[:-1].replace("\n", " ").split(" ")
            ways, meanings = [int(name[1:]) for name in fields[::3]], [*map(meaning, fields[1::3])]
            self.members |= {way: [] for way in named.intersection(ways)}
            columns: tuple[list[Any], ...] = ways, meanings, fields[2::3]
            parts.append(self._as_roads(*([*compress(each, meanings)] for each in columns)))
        roads = Roads(*map(np.concatenate, zip(*parts, strict=True)))
        # Extracts that were joined have some ways twice.
        is_first = np.zeros(len(roads.ways), np.bool_)
        is_first[np.unique(roads.ways, return_index=True)[1]] = True
        if is_first.all():
            return roads
        is_kept = np.repeat(is_first, roads.sizes)
        return Roads(*map(np.compress, [is_first] * 4 + [is_kept] * 2, roads, [0] * 6))

    def _as_roads(self, ways: list[int], meanings: list[Any], nodes: list[str]) -> Roads:
        """The nodes of a way are written like "Nn1x8.5y47.1,n2xy", where node 2 is missing."""
        unknown = "x{0}y{0}".format(NOWHERE // UNITS_PER_DEGREE)
        rows = ",".join(nodes).replace("xy", unknown).translate(_POINT_ROWS)
        points = np.zeros(0, [("id", np.int64), ("place", np.float64, 2)])
        if rows.strip():
            points = np.loadtxt(io.StringIO(rows), points.dtype, ndmin=1)
        texts = as_objects([text for each in meanings for text in (each[0].kind, *each[1:])])
        return Roads(
            np.array(ways, np.int64),
            np.array([each.count("n") for each in nodes], np.int64),
            np.array([each[0][1:] for each in meanings], np.float64).reshape(-1, 5),
            texts.reshape(-1, 2 + len(self._tags)),
            points["id"].copy(),
            np.rint(points["place"] * UNITS_PER_DEGREE).astype(np.int32),
        )

    def _locate_others(self, roads: Roads, nodes: Any) -> None:
        """Editors and converters give negative ids, which pyosmium's index leaves out."""
        is_missing = roads.locations[:, 0] == NOWHERE
        places = np.flatnonzero(is_missing & ((roads.nodes < 0) | self._ways_have_locations))
        if wanted := {*roads.nodes[places].tolist()}:
            found = dict.fromkeys(wanted, (NOWHERE, NOWHERE))
            for node in (node for node in nodes if node.id in wanted):
                if not node.location.valid():
                    raise self._off_the_earth(node.id)
                found[node.id] = node.location.x, node.location.y
            roads.locations[places] = [found[node] for node in roads.nodes[places].tolist()]
        ends = np.cumsum(roads.sizes)
        for road in np.flatnonzero(np.isin(roads.ways, [*self.members])).tolist():
            way, span = int(roads.ways[road]), slice(ends[road] - roads.sizes[road], ends[road])
            self.members[way] = roads.nodes[span].tolist()
            if NOWHERE in roads.locations[span, 0].tolist():
                self.clipped_members.add(way)

    def _off_the_earth(self, node: int) -> ReadError:
        problem = "this is no place on the Earth. Check that lat and lon are not swapped."
        return self._source.error(node, problem, "node")


def _whole_tags(text: Text) -> Iterator[bytes]:
    """Yield XML in blocks that each end just before a tag."""
    rest = b""
    for block in text.rest():
        both = rest + block
        end = both.rfind(b"<") if len(rest) < LONGEST_LINE else len(both)
        if end > 0:
            yield both[:end]
        rest = both[max(end, 0) :]
    yield rest


def _split(written: str) -> dict[str, str]:
    """OPL writes tags like "Thighway=road,name=High%20%Street"."""
    texts = iter(written[1:].replace("=", ",").split(","))
    return dict(zip(texts, texts, strict=False))


def _parsed(written: str) -> dict[str, str]:
    return {_unescaped(key): _unescaped(value) for key, value in _split(written).items()}


def _unescaped(text: str) -> str:
    if "%" not in text:
        return text
    parts = text.split("%")
    parts[1::2] = [chr(int(code, 16)) for code in parts[1::2]]
    return "".join(parts)
