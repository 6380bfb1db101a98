"""The edges of a layer of lines: where they join, and how long they are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.lines import Floats, Indices, LineLengths, Mask, cut, junctions, proper_points
from kpaths._messages import listed, require
from kpaths._model.labels import Labels, Positions

Warn: TypeAlias = Callable[[str], None]
NamedEnds: TypeAlias = tuple[Labels, Positions, Positions]

# shapely's numbers for LineString, LinearRing and MultiLineString, and for GeometryCollection.
_LINE_TYPES, _COLLECTION = (1, 2, 5), 7
# A road passes over another by more than this, in metres or in feet.
_LEAST_CLEARANCE = 3
_LEAST_SHARE_JOINED = 0.75


@dataclass
class LayerEdges:
    labels: Labels
    tails: Positions
    heads: Positions
    # By edge: the row of its line, its own length, and its own LineString.
    rows: Indices
    lengths: Floats
    geometry: NDArray[Any]
    # By node.
    places: Floats


class Layer:
    """The points of all lines, in one array. A line of several parts counts as several."""

    def __init__(self, geometry: Any, warn: Warn) -> None:
        self._shapely = shapely = require("shapely", "geo")
        self._warn, self._row_count = warn, len(geometry)
        self._parts, self._row_of_part = _line_parts(shapely, np.asarray(geometry.array))
        has_heights = bool(shapely.has_z(self._parts).all())
        points, parts = shapely.get_coordinates(
            self._parts, include_z=has_heights, return_index=True
        )
        if not (is_finite := np.isfinite(points[:, :2]).all(axis=1)).all():
            row = self._row_of_part[parts[is_finite.argmin()]]
            raise InvalidInput(f"row {row} has a coordinate that is not finite. Correct it.")
        # Adding 0 turns -0.0 into 0.0.
        places = np.ascontiguousarray(points[:, :2] + 0.0).view(np.complex128).ravel()
        vertices = require("pandas", "geo").factorize(places)[0]
        self._all = points, vertices, parts
        kept = proper_points(vertices, parts)
        if not len(kept):
            kinds = sorted(set(geometry.geom_type.dropna()))
            held = "No row has a valid geometry" if len(geometry) else "It is empty"
            held = f"It has only {listed(kinds)}" if kinds else held
            held = "Each has only a single point" if len(points) else held
            raise InvalidInput(f"the layer has no lines. {held}. Give a layer of LineStrings.")
        self._points, self._vertices, self._lines = points[kept], vertices[kept], parts[kept]
        self._steps = LineLengths(geometry.crs, self._points, warn).steps(self._points)

    def joined_at_vertices(self) -> tuple[LayerEdges, Floats]:
        """Nodes are numbered from 0, as the lines first reach them.

        Also return the places where lines join at heights so far apart that one may be a bridge.
        """
        cuts = junctions(self._vertices, self._lines)
        pieces = cut(self._lines, cuts)
        is_node = np.zeros(self._vertices.max() + 1, np.bool_)
        is_node[self._vertices[cuts]] = True
        nodes = (np.cumsum(is_node) - 1).astype(np.uint32)[self._vertices]
        places = np.empty((np.count_nonzero(is_node), self._points.shape[1]))
        places[nodes[cuts]] = self._points[cuts]
        rows = self._row_of_part[self._lines[pieces.firsts]]
        self._warn_of_unused(np.bincount(rows, minlength=self._row_count) == 0)
        gaps = np.abs(self._points[cuts] - places[nodes[cuts]])
        edges = LayerEdges(
            range(len(places)),
            nodes[pieces.firsts],
            nodes[pieces.lasts],
            rows,
            pieces.sums(self._steps),
            pieces.geometry(self._shapely, self._points),
            places,
        )
        return edges, self._points[cuts][(gaps > _LEAST_CLEARANCE).any(axis=1)]

    def joined_by_name(self, ends: NamedEnds, is_named: Mask) -> tuple[LayerEdges, int | None]:
        """Each row is one edge. One without a line has NaN for its length.

        If many lines lie far from others with the same node, also return the row of the first.
        """
        labels, tails, heads = ends
        points, vertices, parts = self._all
        row_of_point = self._row_of_part[parts]
        firsts = np.flatnonzero(np.diff(row_of_point, prepend=-1))
        lasts, drawn = np.append(firsts[1:], len(points)) - 1, row_of_point[firsts]
        geometry, lengths = np.full(len(tails), None, object), np.full(len(tails), np.nan)
        # The parts of one row are strung together, but the gaps between them have no length.
        _, owners = np.unique(row_of_point, return_inverse=True)
        geometry[drawn] = self._shapely.linestrings(points, indices=owners)
        steps = np.where(np.diff(self._lines) == 0, self._steps, 0)
        lengths[drawn] = np.bincount(self._row_of_part[self._lines[1:]], steps, len(tails))[drawn]

        firsts, lasts, drawn = (each[is_named[drawn]] for each in (firsts, lasts, drawn))
        nodes = np.stack([tails[drawn], heads[drawn]]).astype(np.intp)
        tips = np.stack([firsts, lasts])
        tips = np.where(_drawn_backwards(nodes, vertices[tips]), tips[::-1], tips)
        places = np.full((len(labels), 2), np.nan)
        places[nodes.ravel()[::-1]] = points[tips.ravel()[::-1], :2]
        gaps = np.linalg.norm(points[tips, :2] - places[nodes], axis=2).max(axis=0)
        far = gaps > self._shapely.length(geometry[drawn])
        edges = LayerEdges(labels, tails, heads, np.arange(len(tails)), lengths, geometry, places)
        return edges, int(drawn[far.argmax()]) if 4 * far.sum() > len(far) else None

    def _warn_of_unused(self, unused: Mask) -> None:
        if unused.any():
            self._warn(
                f"row {unused.argmax()} has no line, and was left out (rows like it: "
                f"{unused.sum():,} of {len(unused):,})."
            )


def _line_parts(shapely: Any, shapes: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """Return every single line, with its row. Clipping leaves some inside collections."""
    rows = np.arange(len(shapes))
    while np.isin(kinds := shapely.get_type_id(shapes), (_LINE_TYPES[-1], _COLLECTION)).any():
        shapes, owners = shapely.get_parts(shapes, return_index=True)
        rows = rows[owners]
    is_line = np.isin(kinds, _LINE_TYPES) & ~shapely.is_empty(shapes)
    return shapes[is_line], rows[is_line]


def _drawn_backwards(nodes: Indices, tips: Indices) -> Mask:
    """Mark the lines whose tips fit the other lines at their two nodes better the other way."""
    pairs = np.stack([nodes << 32 | tips, nodes << 32 | tips[::-1]])
    _, same, counts = np.unique(pairs.ravel(), return_inverse=True, return_counts=True)
    as_drawn, backwards = counts[same].reshape(pairs.shape).sum(axis=1)
    is_backwards: Mask = backwards > as_drawn
    return is_backwards


def has_way_back(edges: LayerEdges, chosen: Mask) -> Mask:
    """Mark the chosen edges for which another, with the same line, leads back."""
    shapely, pandas = require("shapely", "geo"), require("pandas", "geo")
    tails, heads = edges.tails.astype(np.int64), edges.heads.astype(np.int64)
    there, back = tails << 32 | heads, heads << 32 | tails
    found: Mask = chosen & np.isin(there, back[chosen])
    shapes = pandas.factorize(shapely.to_wkb(shapely.normalize(edges.geometry[found])))[0]
    index = pandas.MultiIndex.from_arrays
    found[found] = index([there[found], shapes]).isin(index([back[found], shapes]))
    return found


def warn_if_scattered(edges: LayerEdges, is_named: Mask, advice: str, warn: Warn) -> None:
    sparse, size = require("scipy.sparse", "geo"), len(edges.labels)
    ends = edges.tails[is_named].astype(np.int32), edges.heads[is_named].astype(np.int32)
    matrix = sparse.csr_array((np.ones(len(ends[0]), np.bool_), ends), shape=(size, size))
    count, parts = require("scipy.sparse.csgraph", "geo").connected_components(matrix, False)
    if count > 2 and (largest := np.bincount(parts).max()) < _LEAST_SHARE_JOINED * size:
        warn(
            f"the layer falls into {count:,} pieces that do not join, and the largest has only "
            f"{largest:,} of the {size:,} nodes. " + advice
        )
