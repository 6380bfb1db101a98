"""OpenStreetMap data as a network for cars: an edge for each direction between two junctions."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import Indices, Mask, Pieces, cut, junctions, proper_points
from kpaths._messages import require, shown
from kpaths._model.columns import as_objects
from kpaths._read._names import AUTO, GEODESIC, Request
from kpaths._read._network import Network, Origin
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read._weights import great_circle_km
from kpaths._read.formats._osm_file import NOWHERE, UNITS_PER_DEGREE, OsmFile
from kpaths._read.formats._osm_turns import restriction_rules

_WEIGHTS = {AUTO: "time", "time": "time", "length": "length", GEODESIC: None}


def read_osm(text: Text, request: Request) -> Network:
    source, weight = text.source, _weight(text.source, request)
    shapely, file = require("shapely", "osm"), OsmFile(text)
    ids, points = np.asarray(file.nodes), np.asarray(file.locations).reshape(-1, 2)
    roads = np.repeat(np.arange(len(file.ways)), file.sizes)
    usable = _located(source, file, roads, points) & ~np.isin(ids, file.barriers)
    # A road is broken where a node is missing or blocked.
    lines = (roads + np.cumsum(~usable))[usable]
    known, vertices = np.unique(ids[usable], return_inverse=True)
    proper = proper_points(vertices, lines)
    if not len(proper):
        cause = "The ways' nodes are missing" if file.ways else "No way is a road that cars may use"
        raise source.error(None, f"there are no roads for cars. {cause}. Give another extract.")
    vertices, lines, kept = vertices[proper], lines[proper], np.flatnonzero(usable)[proper]
    points = points[kept] / UNITS_PER_DEGREE
    pieces = _cut(vertices, lines)

    tips = np.stack([pieces.firsts, pieces.lasts])
    used, first_tips, nodes = np.unique(vertices[tips].ravel(), True, True)
    places = points[tips.ravel()[first_tips]]
    road = roads[kept[pieces.firsts]]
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


def _located(source: Source, file: OsmFile, roads: Indices, points: NDArray[Any]) -> Mask:
    located: Mask = points[:, 0] != NOWHERE
    degrees = np.abs(points / UNITS_PER_DEGREE)
    if (outside := located & (degrees > (180, 90)).any(axis=1)).any():
        problem = "this is no place on the Earth. Check that lat and lon are not swapped."
        raise source.error(file.nodes[int(outside.argmax())], problem, "node")
    if located.any() and not located.all():
        clipped = np.unique(roads[~located])
        source.warn(
            file.ways[clipped[0]],
            "some of its nodes are missing, as at the edge of an extract, so only its other parts "
            f"are used (ways like it: {len(clipped):,}).",
            "way",
        )
    return located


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
