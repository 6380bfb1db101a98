"""OpenStreetMap data as a network for cars: an edge for each direction between two junctions."""

from __future__ import annotations

import math
import re
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._geo.lines import Indices, Pieces, cut, junctions, proper_points
from kpaths._messages import require, shown
from kpaths._model.columns import as_objects
from kpaths._model.turns import TurnRules
from kpaths._read.names import AUTO, GEODESIC, Request
from kpaths._read.network import Network, Origin
from kpaths._read.recognise import is_pbf
from kpaths._read.source import Source, refusing, written
from kpaths._read.text import Text
from kpaths._read.turns import Turn, as_rules, turns_at
from kpaths._read.weights import great_circle_km

_WEIGHTS = {AUTO: "time", "time": "time", "length": "length", GEODESIC: None}
# An editor marks what its user deleted, but pyosmium would read it all the same.
_DELETED = rb"""\saction=["']delete["']"""
# Locations count in ten-millionths of a degree. An unknown one is this.
UNITS_PER_DEGREE, NOWHERE = 10_000_000, 2**31 - 1
# libosmium reports a lack of memory, or of room for a thread, in the words of whatever met it.
_NO_MEMORY = re.compile(
    "bad_alloc|out of memory|insufficient memory|allocate memory|temporarily unavailable", re.I
)
_UNCLEAR = "with members that do not make one turn for cars"

# What the tags mean for a car. The table in docs/files.md says the same.
Tags: TypeAlias = Mapping[str, str]
# The roads for cars, with the km/h assumed where no limit is given as a number.
_SPEEDS = {
    "motorway": 110,
    "trunk": 90,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
# The classes that a car is in. The first that a tag names decides.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_ACCESS_KEYS = {
    way: [key + ending for key in (*_VEHICLES, "access") for ending in (way, "")]
    for way in ("", ":forward", ":backward")
}
_ONE_WAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
_OPEN = {"yes", "permissive", "designated", "destination", "discouraged", "unknown"}
# Whether a car may go along the way, and against it.
_DIRECTIONS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}
_PASSABLE = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "cattle_grid", "kerb"),
    *("toll_booth", "border_control", "height_restrictor", "sally_port"),
}
_LIMIT = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|knots|km/h)?")
_KMH = {"mph": 1.609344, "knots": 1.852}
_WALKING = 5


def read_osm(text: Text, request: Request) -> Network:
    source, weight = text.source, _weight(text.source, request)
    shapely, file = require("shapely", "osm"), OsmFile(text)
    kept, lines = _passable_lines(source, file)
    known, vertices = np.unique(np.asarray(file.nodes)[kept], return_inverse=True)
    proper = proper_points(vertices, lines)
    if not len(proper):
        cause = "The ways' nodes are missing" if file.ways else "No way is a road that cars may use"
        raise source.error(None, f"there are no roads for cars. {cause}. Give another extract.")
    vertices, lines, kept = vertices[proper], lines[proper], kept[proper]
    points = np.asarray(file.locations).reshape(-1, 2)[kept] / UNITS_PER_DEGREE
    pieces = _cut(vertices, lines)

    tips = np.stack([pieces.firsts, pieces.lasts])
    used, first_tips, nodes = np.unique(vertices[tips].ravel(), True, True)
    places = points[tips.ravel()[first_tips]]
    road = np.cumsum(file.sizes).searchsorted(kept[pieces.firsts], side="right")
    speeds = np.asarray(file.speeds).reshape(-1, 2)[road]
    is_two_way = request.directed is False
    if is_two_way:
        speeds = np.column_stack([speeds.max(axis=1), np.zeros(len(speeds))])
    piece, is_back = np.nonzero(speeds)
    ends = nodes.reshape(2, -1).astype(np.uint32)
    x, y = np.radians(points.T)
    metres = pieces.sums(1000 * great_circle_km(x[:-1], y[:-1], x[1:], y[1:]))[piece]
    edge_data: dict[str, NDArray[Any]] = {
        "way": np.asarray(file.ways, np.int64)[road[piece]],
        "highway": as_objects(file.highways)[road[piece]],
        "name": as_objects(file.names)[road[piece]],
        "length": metres,
        "time": metres / (speeds[piece, is_back] / 3.6),
        "geometry": pieces.geometry(shapely, points)[piece],
    }
    direction = [] if is_two_way else ["oneway"]
    return Network(
        known[used].astype(np.int64),
        ends[is_back, piece],
        ends[1 - is_back, piece],
        None if weight is None else edge_data[weight].copy(),
        is_two_way,
        edge_data,
        (0, 1),
        Origin(source, edge_data["way"], "way", ("node", "node"), weight, direction),
        {"x": places[:, 0].copy(), "y": places[:, 1].copy()},
        crs="EPSG:4326",
        turns=partial(restriction_rules, file),
    )


def _weight(source: Source, request: Request) -> str | None:
    for name in ("source", "target"):
        if getattr(request, name) is not None:
            raise source.error(None, f"`{name}` does not apply to OpenStreetMap data.")
    if request.weight is None:
        return None
    if (choice := str(request.weight).casefold()) not in _WEIGHTS:
        problem = " is not known for OpenStreetMap data. Give 'time' or 'length'."
        raise source.error(None, f"`weight={shown(request.weight)}`" + problem)
    return _WEIGHTS[choice]


def _passable_lines(source: Source, file: OsmFile) -> tuple[Indices, Indices]:
    """Return the places in `file.nodes` that a car can pass, and a number for each one's line.

    A road breaks into two lines where a node is missing or blocked.
    """
    points = np.asarray(file.locations).reshape(-1, 2)
    is_located = points[:, 0] != NOWHERE
    degrees = np.abs(points / UNITS_PER_DEGREE)
    if (outside := is_located & (degrees > (180, 90)).any(axis=1)).any():
        problem = "this is no place on the Earth. Check that lat and lon are not swapped."
        raise source.error(file.nodes[int(outside.argmax())], problem, "node")
    is_passable = is_located & ~np.isin(file.nodes, file.barriers)
    roads = np.repeat(np.arange(len(file.ways)), file.sizes)
    return np.flatnonzero(is_passable), (roads + np.cumsum(~is_passable))[is_passable]


def _cut(vertices: Indices, lines: Indices) -> Pieces:
    """Also halve the streets that join the same two junctions.

    Going out by one of them and back by another would otherwise count as a U-turn.
    """
    cuts = junctions(vertices, lines)
    pieces = cut(lines, cuts)
    low, high = np.sort(vertices[np.stack([pieces.firsts, pieces.lasts])], axis=0)
    _, same, counts = np.unique(low << 32 | high, return_inverse=True, return_counts=True)
    cuts[((pieces.firsts + pieces.lasts) // 2)[(counts[same] > 1) & (low != high)]] = True
    return cut(lines, cuts)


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
            if _blocks_cars(dict(node.tags)):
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
        if way.tags["highway"] not in _SPEEDS:
            return
        tags = dict(way.tags)
        if not any(kmh := _car_speeds(tags)):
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
        if kind := _restriction_kind(dict(relation.tags)):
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


def restriction_rules(file: OsmFile, network: Network) -> TurnRules | None:
    rules, roads = _RestrictedTurns(file, network), set(file.ways)
    # By cause, the relations that cannot be kept.
    lost: dict[str, list[int]] = defaultdict(list)
    for each in file.restrictions.values():
        if _can_be_broken(each, file.known_ways, roads):
            if cause := _flaw(each):
                lost[cause].append(each.id)
            elif not rules.add(each):
                lost[_UNCLEAR].append(each.id)
    if lost:
        causes = (f"{len(ids):,} {cause}, such as relation {ids[0]}" for cause, ids in lost.items())
        network.origin.source.warn(
            None,
            f"{sum(map(len, lost.values())):,} of the turn restrictions cannot be kept, so a route "
            f"may break them: {'; '.join(causes)}.",
        )
    return as_rules(rules.costs())


class _RestrictedTurns:
    """Gathers the turns that restrictions via a node ban or demand."""

    def __init__(self, file: OsmFile, network: Network) -> None:
        ids, self._ways = np.asarray(network.labels), network.edge_data["way"]
        vias = [node for each in file.restrictions.values() for node in each.via_nodes]
        # By the id of a via node and the way that leads to it.
        self._turns: dict[tuple[int, int], list[Turn]] = defaultdict(list)
        self._u_turns = set[Turn]()
        for turn, is_u_turn in turns_at(network, np.isin(ids, vias)):
            self._turns[int(ids[turn.node]), int(self._ways[turn.from_edge])].append(turn)
            if is_u_turn:
                self._u_turns.add(turn)
        nodes, ways = np.asarray(file.nodes), np.repeat(file.ways, file.sizes)
        is_via, is_missing = np.isin(nodes, vias), np.asarray(file.locations)[::2] == NOWHERE
        # Each via node with each road that it is on.
        self._touching = {*zip(nodes[is_via].tolist(), ways[is_via].tolist(), strict=True)}
        self._known, self._clipped = file.known_ways, {*ways[is_missing].tolist()}
        self._banned, self._banned_u_turns = set[Turn](), set[Turn]()
        # Several "only" restrictions from one way leave each of their turns open.
        self._demanded, self._rivals = set[Turn](), set[Turn]()

    def add(self, each: Restriction) -> bool:
        """Return False if its members do not make one turn."""
        ways, via = self._ways, each.via_nodes[0]
        possible = [turn for way in each.from_ways for turn in self._turns[via, way]]
        meant = [turn for turn in possible if ways[turn.to_edge] in each.to_ways]
        if each.kind == "no_u_turn" and each.from_ways == each.to_ways and len(meant) > 1:
            # The way goes on past the node. Its U-turns stay banned if others get a cost.
            self._banned_u_turns.update(self._u_turns.intersection(meant))
            return True
        if len({(ways[turn.from_edge], ways[turn.to_edge]) for turn in meant}) < len(meant):
            # A two-way street that goes on past the node could be meant in either direction.
            return False
        if not meant and not self._explains_absent_turn(each, has_other_turns=bool(possible)):
            return False
        if each.is_only:
            self._demanded.update(meant)
            self._rivals.update(possible)
        else:
            self._banned.update(meant)
        return True

    def _explains_absent_turn(self, each: Restriction, *, has_other_turns: bool) -> bool:
        """One-way streets may already rule out a banned turn, and a demanded one may be cut off."""
        present = self._known.intersection(each.from_ways + each.to_ways)
        if any((each.via_nodes[0], way) not in self._touching for way in present):
            return False
        leaves_extract = all(way in self._clipped or way not in present for way in each.to_ways)
        return leaves_extract or not (each.is_only and has_other_turns)

    def costs(self) -> dict[Turn, float]:
        """A demanded turn prevails over a ban on U-turns, but not over a ban of its own."""
        costs = dict.fromkeys(sorted(self._banned_u_turns), math.inf)
        costs |= dict.fromkeys(sorted(self._demanded), 0)
        banned = self._banned | (self._rivals - self._demanded)
        return costs | dict.fromkeys(sorted(banned), math.inf)


def _can_be_broken(each: Restriction, known: set[int], roads: set[int]) -> bool:
    """No route breaks a restriction whose ways lie beyond the extract, or are all closed to cars.

    An "only" restriction bans the other turns, whatever becomes of the way that it leads to.
    """
    ends = [each.from_ways] if each.is_only else [each.from_ways, each.to_ways]
    is_beyond = any(ways and known.isdisjoint(ways) for ways in ends)
    is_closed = any(ways and known.issuperset(ways) and roads.isdisjoint(ways) for ways in ends)
    return known.issuperset(each.via_ways) and not is_beyond and not is_closed


def _flaw(each: Restriction) -> str | None:
    if each.kind == "conditional":
        return "with a time or another condition"
    if not each.kind.startswith(("no_", "only_")) or each.kind.endswith("_on_red"):
        return "of an unknown kind"
    if each.via_ways:
        return "via a way"
    return None if each.from_ways and each.to_ways and len(each.via_nodes) == 1 else _UNCLEAR


def _car_speeds(tags: Tags) -> tuple[float, float]:
    """Return the km/h along a way and against it, with 0 where a car may not go."""
    if tags.get("area") == "yes":
        return 0, 0
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    directions = _DIRECTIONS.get(_first(tags, _ONE_WAY_KEYS), (True, not is_implied))
    forward, backward = (
        _limit(tags.get(f"maxspeed{way}") or tags.get("maxspeed", "")) or _SPEEDS[tags["highway"]]
        if is_allowed and _is_open(_first(tags, _ACCESS_KEYS[way]) or "yes")
        else 0
        for way, is_allowed in zip((":forward", ":backward"), directions, strict=True)
    )
    return forward, backward


def _blocks_cars(barrier: Tags) -> bool:
    access = _first(barrier, _ACCESS_KEYS[""])
    return not _is_open(access) if access else barrier["barrier"] not in _PASSABLE


def _restriction_kind(tags: Tags) -> str:
    """Return what a relation demands of cars: "no_...", "only_...", "conditional", or nothing."""
    keys = [f"restriction:{vehicle}" for vehicle in _VEHICLES]
    if tags.get("type") not in (*keys, "restriction"):
        return ""
    if _listed(tags.get("except", "")).isdisjoint(_VEHICLES):
        keys.append("restriction")
    if (kind := _first(tags, keys)) and kind != "none":
        return kind
    return "conditional" if any(f"{key}:conditional" in tags for key in keys) else ""


def _first(tags: Tags, keys: list[str] | tuple[str, ...]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def _listed(value: str) -> set[str]:
    return {part.strip() for part in value.split(";")}


@lru_cache(maxsize=256)
def _is_open(access: str) -> bool:
    return not _listed(access).isdisjoint(_OPEN)


@lru_cache(maxsize=256)
def _limit(value: str) -> float:
    """Return km/h, or 0 for the likes of "none", "signals" and "IT:urban"."""
    if limit := _LIMIT.fullmatch(value.strip()):
        return float(limit[1]) * _KMH.get(limit[2], 1)
    return _WALKING if value == "walk" else 0
