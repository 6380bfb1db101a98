"""OpenStreetMap data as a network for cars: an edge for each direction between two junctions."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import Indices, Pieces, cut, junctions, proper_points
from kpaths._messages import require, shown
from kpaths._model.columns import as_objects
from kpaths._read.names import AUTO, GEODESIC, Request
from kpaths._read.network import Network, Origin
from kpaths._read.osm.file import NOWHERE, UNITS_PER_DEGREE, OsmFile
from kpaths._read.osm.turns import turn_rules
from kpaths._read.source import Source
from kpaths._read.text import Text
from kpaths._read.weights import great_circle_km

_WEIGHTS = {AUTO: "time", "time": "time", "length": "length", GEODESIC: None}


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
    is_local = np.array(file.local, np.bool_).reshape(-1, 2)[road]
    if is_two_way:
        is_local = (is_local | (speeds == 0)).all(axis=1, keepdims=True)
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
        "local": is_local[piece, is_back],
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
        turns=partial(turn_rules, file, edge_data["local"]),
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
