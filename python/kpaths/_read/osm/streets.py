"""OpenStreetMap data as a network: an edge for each direction between two junctions."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import (
    Floats,
    Indices,
    Mask,
    Pieces,
    cut,
    junctions,
    proper_points,
    with_loops_turned,
)
from kpaths._messages import require, shown
from kpaths._read.names import AUTO, GEODESIC, Request
from kpaths._read.network import Network, Origin
from kpaths._read.osm.file import NOWHERE, UNITS_PER_DEGREE, OsmFile
from kpaths._read.osm.tags import TagReader
from kpaths._read.osm.turns import turn_rules
from kpaths._read.profiles import ANY
from kpaths._read.source import Source
from kpaths._read.text import Text
from kpaths._read.weights import great_circle_km

_WEIGHTS = {AUTO: "time", "time": "time", "length": "length", GEODESIC: None}


class _Streets(NamedTuple):
    """The parts of the roads between two junctions."""

    # Each node has its OSM id, and its x and y.
    ids: NDArray[np.int64]
    places: Floats
    # `ends` has a row for the streets' first nodes, and one for their last.
    ends: NDArray[np.uint32]
    roads: Indices
    metres: Floats
    geometry: NDArray[Any]
    has_local_gate: Mask


def read_osm(text: Text, request: Request) -> Network:
    source, profile = text.source, request.profile
    weight, shapely = _weight(source, request), require("shapely", "osm")
    file = OsmFile(text, TagReader(profile), request.tags)
    roads, streets = file.roads, _streets(source, file, shapely, profile.noun)
    speeds, is_local, durations = roads.facts[:, :2], roads.facts[:, 2:4] > 0, roads.facts[:, 4]
    # A ferry's speed follows from its duration.
    lengths = np.bincount(streets.roads, streets.metres, len(durations))
    timed = np.flatnonzero(durations * lengths)
    speeds[timed] = (speeds[timed] > 0) * (3.6 * lengths[timed] / durations[timed])[:, np.newaxis]
    is_two_way = request.directed is False
    if is_two_way:
        is_local = (is_local | (speeds == 0)).all(axis=1, keepdims=True)
        speeds = speeds.max(axis=1, keepdims=True)
    street, is_back = np.nonzero((speeds > 0)[streets.roads])
    road, metres = streets.roads[street], streets.metres[street]
    edge_data: dict[str, NDArray[Any]] = {
        "way": roads.ways[road],
        "highway": roads.texts[road, 0],
        "name": roads.texts[road, 1],
        "length": metres,
        "time": metres / (speeds[road, is_back] / 3.6),
        "local": is_local[road, is_back] | streets.has_local_gate[street],
        "geometry": with_loops_turned(
            streets.geometry[street], is_back > 0, streets.ends[:, street]
        ),
    }
    for column, key in enumerate(request.tags, 2):
        is_taken = key in edge_data and key not in ("highway", "name")
        edge_data[f"file_{key}" if is_taken else key] = roads.texts[road, column]
    # A street that goes on beyond the extract is no dead end.
    is_missing = roads.locations[:, 0] == NOWHERE
    same_way = np.ones(len(is_missing) + 1, np.bool_)
    same_way[np.cumsum(roads.sizes) - 1] = False
    breaks = np.flatnonzero(np.diff(is_missing) & same_way[:-2])
    borders = roads.nodes[np.concatenate([breaks, breaks + 1])]
    # The rules are made after the graph, whose peak of memory need not include the roads.
    del file.roads
    direction = [] if is_two_way else ["oneway"]
    return Network(
        streets.ids,
        streets.ends[is_back, street],
        streets.ends[1 - is_back, street],
        None if weight is None else edge_data[weight].copy(),
        is_two_way,
        edge_data,
        (0, 1),
        Origin(source, edge_data["way"], "way", ("node", "node"), weight, direction),
        {"x": streets.places[:, 0].copy(), "y": streets.places[:, 1].copy()},
        crs="EPSG:4326",
        turns=partial(turn_rules, file, profile, borders),
    )


def _weight(source: Source, request: Request) -> str | None:
    for name in ("source", "target"):
        if getattr(request, name) is not None:
            raise source.error(None, f"`{name}` does not apply to OpenStreetMap data.")
    if request.profile is ANY:
        problem = "`profile='any'` is for traffic models. Give 'car', 'bike' or 'foot'."
        raise source.error(None, problem)
    if request.weight is None:
        return None
    if (choice := str(request.weight).casefold()) not in _WEIGHTS:
        problem = " is not known for OpenStreetMap data. Give 'time' or 'length'."
        raise source.error(None, f"`weight={shown(request.weight)}`" + problem)
    return _WEIGHTS[choice]


def _streets(source: Source, file: OsmFile, shapely: Any, travellers: str) -> _Streets:
    roads = file.roads
    kept, nodes, lines = _passable_lines(file)
    if not len(kept):
        cause = "The ways' nodes are missing. Give another extract"
        if not len(roads.ways):
            cause = f"No way is a road that {travellers} may use. Give another extract or `profile`"
        raise source.error(None, f"there are no roads for {travellers}. {cause}.")
    known, vertices = np.unique(nodes, return_inverse=True)
    pieces = _cut(vertices, lines, np.isin(nodes, file.turning_places))
    tips = np.stack([pieces.firsts, pieces.lasts])
    is_used = np.zeros(len(known), np.bool_)
    is_used[vertices[tips]] = True
    ends = (np.cumsum(is_used) - 1).astype(np.uint32)[vertices[tips]]
    del lines, vertices

    road_of_point = np.repeat(np.arange(len(roads.ways)), roads.sizes)[kept]
    is_gate = np.isin(nodes, file.local_nodes)
    # A gate where a local road meets a public one is meant for the local road.
    is_gate &= ~np.isin(
        nodes, nodes[is_gate & (roads.facts[:, 2] * roads.facts[:, 3] > 0)[road_of_point]]
    )
    has_gate, road = pieces.sums(is_gate[:-1] | is_gate[1:]) > 0, road_of_point[pieces.firsts]
    points = roads.locations[kept] / UNITS_PER_DEGREE
    del nodes, road_of_point, kept
    places = np.empty((np.count_nonzero(is_used), 2))
    places[ends] = points[tips]
    metres = pieces.sums(1000 * great_circle_km(*np.radians([*points[:-1].T, *points[1:].T])))
    geometry = pieces.geometry(shapely, points)
    return _Streets(known[is_used], places, ends, road, metres, geometry, has_gate)


def _passable_lines(file: OsmFile) -> tuple[Indices, NDArray[np.int64], Indices]:
    """Return the indices among the roads' nodes that are kept, their ids, and their lines' numbers.

    A road breaks into two lines where a node is missing or closed. Each ends at its own copy of a
    closed node, with a new negative id, so that a route can still start or end beside a barrier.
    """
    roads = file.roads
    lines = np.repeat(np.arange(len(roads.ways)), roads.sizes)
    # A closed node at which a single road ends has nothing to keep apart.
    closed = np.flatnonzero(np.isin(roads.nodes, file.closed_nodes))
    is_end = np.diff(lines, prepend=-1, append=-1) != 0
    sides = 2 - is_end[closed].astype(int) - is_end[closed + 1]
    same = np.unique(roads.nodes[closed], return_inverse=True)[1]
    is_present, is_barrier = roads.locations[:, 0] != NOWHERE, np.zeros(len(lines), np.bool_)
    is_barrier[closed[np.bincount(same, sides)[same] > 1]] = True
    lines += np.cumsum(~is_present)
    kept = np.repeat(np.flatnonzero(is_present), 1 + is_barrier[is_present])
    lines = lines[kept] + np.cumsum(np.diff(kept, prepend=-1) == 0)
    proper = proper_points(roads.nodes[kept], lines)
    kept, lines = kept[proper], lines[proper]
    nodes, copies = roads.nodes[kept], np.flatnonzero(is_barrier[kept])
    nodes[copies] = roads.nodes.min(initial=0) - 1 - np.arange(len(copies))
    return kept, nodes, lines


def _cut(vertices: Indices, lines: Indices, is_turning_place: Mask) -> Pieces:
    """Also halve the streets that join the same two junctions.

    Going out by one of them and back by another would otherwise count as a U-turn.
    """
    cuts = junctions(vertices, lines) | is_turning_place
    pieces = cut(lines, cuts)
    firsts, lasts = vertices[pieces.firsts], vertices[pieces.lasts]
    pairs = np.minimum(firsts, lasts) << 32 | np.maximum(firsts, lasts)
    in_order = np.sort(pairs)
    is_double = np.isin(pairs, in_order[1:][np.diff(in_order) == 0]) & (firsts != lasts)
    cuts[((pieces.firsts + pieces.lasts) // 2)[is_double]] = True
    return cut(lines, cuts)
