"""The edges of a layer of lines: where they join, and how long they are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.gaps import LEAST_CLEARANCE, Drawing, Gaps, find_gaps, merged, spots
from kpaths._geo.lines import Floats, Indices, LineLengths, Mask, cut, junctions, proper_points
from kpaths._messages import listed, require
from kpaths._model.labels import Labels, Positions

Warn: TypeAlias = Callable[[str], None]
NamedEnds: TypeAlias = tuple[Labels, Positions, Positions]

# shapely's numbers for LineString, LinearRing and MultiLineString, and for GeometryCollection.
_LINE_TYPES, _COLLECTION = (1, 2, 5), 7
# Ends that miss a line by so many times the rounding, which makes a metre, nearly meet it.
_NEAR = 1000
_LEAST_SHARE_JOINED = 0.75


@dataclass
class LayerEdges:
    labels: Labels
    tails: Positions
    heads: Positions
    # Each edge has the row of its line, its own length, and its own LineString.
    rows: Indices
    lengths: Floats
    geometry: NDArray[Any]
    # The fields from here on have an entry for each node.
    places: Floats


class Layer:
    """The points of all lines, in one array. A line of several parts counts as several."""

    def __init__(self, geometry: Any, warn: Warn) -> None:
        self._shapely = shapely = require("shapely", "geo")
        self._warn, self._row_count = warn, len(geometry)
        self._parts, self._row_of_part = _line_parts(shapely, np.asarray(geometry.array))
        has_heights = bool(shapely.has_z(self._parts).any())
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
        self._ruler = LineLengths(geometry.crs, self._points, warn)

    def joined_at_vertices(
        self, tolerance: float | None, levels: NDArray[Any] | None, *, by_height: bool
    ) -> LayerEdges:
        """Nodes are numbered from 0, as the lines first reach them.

        `levels` has those of the first and the last point of each row, if it is to keep them apart.
        """
        points, vertices = self._points, self._vertices
        if by_height and points.shape[1] > 2:
            vertices = _parted_by_height(vertices, points[:, 2])
        self._columns = points.shape[1] if by_height else 2
        self._levels = None if levels is None else levels[self._row_of_part]
        self._draw(points, vertices, self._lines)
        tolerance = self._ruler.rounding if tolerance is None else tolerance
        if tolerance and len((gaps := self._gaps(tolerance)).ends):
            self._close(gaps)
        points, vertices, lines, pieces, lengths, geometry = self._drawing
        tips = np.stack([pieces.firsts, pieces.lasts])
        nodes, _ = require("pandas", "geo").factorize(vertices[tips].ravel("F"))
        places = np.empty((nodes.max() + 1, 2))
        places[nodes[::-1]] = points[tips.ravel("F")[::-1], :2]
        rows = self._row_of_part[lines[pieces.firsts]]
        self._warn_of_unused(np.bincount(rows, minlength=self._row_count) == 0)
        tails, heads = (nodes[end::2].astype(np.uint32) for end in (0, 1))
        return LayerEdges(range(len(places)), tails, heads, rows, lengths, geometry, places)

    def near_misses(self) -> tuple[int, float]:
        """Return how many loose ends nearly meet a line, and within what distance."""
        vertices, distance = self._drawing.vertices, _NEAR * self._ruler.rounding
        ends = np.unique(self._gaps(distance).ends)
        return int(np.count_nonzero(np.bincount(vertices)[vertices[ends]] == 1)), distance

    def _draw(self, points: Floats, vertices: Indices, lines: Indices) -> None:
        pieces = cut(lines, junctions(vertices, lines))
        lengths, geometry = (
            pieces.sums(self._ruler.steps(points)),
            pieces.geometry(self._shapely, points),
        )
        self._drawing = Drawing(points, vertices, lines, pieces, lengths, geometry)

    def _gaps(self, tolerance: float) -> Gaps:
        drawing = self._drawing._replace(points=self._drawing.points[:, : self._columns])
        return find_gaps(drawing, self._ruler, tolerance, self._levels)

    def _close(self, gaps: Gaps) -> None:
        """Give the two sides of each gap one vertex. No point moves, and a gap has no length."""
        points, vertices, lines, pieces = self._drawing[:4]
        is_point = gaps.shares == 0
        sides = (vertices[side[is_point]] for side in (gaps.ends, gaps.points))
        vertices = merged(vertices.max() + 1, *sides)[vertices]
        ends, starts, shares = (column[~is_point] for column in gaps)
        # Ends that have joined each other split a piece only once.
        splits = vertices[ends] << 32 | pieces.firsts.searchsorted(starts, side="right")
        new = np.unique(splits, return_index=True)[1]
        new = new[np.lexsort([shares[new], starts[new]])]
        ends, starts, shares = ends[new], starts[new], shares[new]
        self._draw(
            np.insert(points, starts + 1, spots(points, starts, shares), axis=0),
            np.insert(vertices, starts + 1, vertices[ends]),
            np.insert(lines, starts + 1, lines[starts]),
        )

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
        steps = np.where(np.diff(self._lines) == 0, self._ruler.steps(self._points), 0)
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


def _parted_by_height(vertices: Indices, heights: Floats) -> Indices:
    """Where lines pass one place at heights far apart, each has a vertex of its own."""
    # A line without heights is taken to lie on the lowest of the others.
    lowest = np.full(vertices.max() + 1, np.nan)
    np.fmin.at(lowest, vertices, heights)
    heights = np.where(np.isnan(heights), lowest[vertices], heights)
    order = np.lexsort([heights, vertices])
    is_new = (np.diff(vertices[order]) != 0) | (np.diff(heights[order]) > LEAST_CLEARANCE)
    parted = np.zeros_like(vertices)
    parted[order[1:]] = np.cumsum(is_new)
    return parted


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
    size = len(edges.labels)
    sizes = np.bincount(merged(size, edges.tails[is_named], edges.heads[is_named]))
    if (count := len(sizes)) > 2 and (largest := sizes.max()) < _LEAST_SHARE_JOINED * size:
        warn(
            f"the layer falls into {count:,} pieces that do not join, and the largest has only "
            f"{largest:,} of the {size:,} nodes. " + advice
        )
