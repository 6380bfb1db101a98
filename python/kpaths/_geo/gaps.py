"""Finds where the end of a line nearly meets another line."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import Floats, Indices, LineLengths, Mask, Pieces, runs
from kpaths._messages import require

# A road passes over another by more than this, in metres or in feet.
LEAST_CLEARANCE = 3


class Drawing(NamedTuple):
    """Lines that are cut at the vertices which they share."""

    # Each point has its coordinates, the number of its vertex, and the number of its line.
    points: Floats
    vertices: Indices
    lines: Indices
    # The fields from here on have an entry for each piece.
    pieces: Pieces
    lengths: Floats
    geometry: NDArray[Any]


class Gaps(NamedTuple):
    """Each leads from the point `ends[i]` to the spot `shares[i]` of the way from `points[i]` on.

    The share is 0 where the spot is that point itself.
    """

    ends: Indices
    points: Indices
    shares: Floats


def find_gaps(
    drawing: Drawing, ruler: LineLengths, tolerance: float, levels: NDArray[Any] | None
) -> Gaps:
    """`levels` has a row for each line, with the levels of its first and its last point.

    An end joins every junction within `tolerance`, and the nearest of the lines that only pass it.
    """
    points, vertices, lines, pieces = drawing[:4]
    firsts = np.flatnonzero(np.diff(lines, prepend=-1))
    ends = np.concatenate([firsts, np.append(firsts[1:], len(lines)) - 1])
    end, piece = _near_pieces(drawing, ends, ruler.scales(points[ends]), tolerance)
    is_last, end = end >= len(firsts), ends[end]
    scales = ruler.scales(points[end])

    # Each pair of an end and a piece now gets its nearest segment.
    pair, starts = runs(pieces.firsts[piece], (pieces.lasts - pieces.firsts)[piece])
    along, to_end = (
        (points[others, :2] - points[starts, :2]) * scales[pair]
        for others in (starts + 1, end[pair])
    )
    sizes = np.hypot(*along.T).clip(np.finfo(float).tiny)
    shares = ((along * to_end).sum(axis=1) / sizes / sizes).clip(0, 1)
    distances = np.hypot(*(to_end - shares[:, np.newaxis] * along).T)
    order = np.lexsort([distances, pair])
    best = order[np.flatnonzero(np.diff(pair[order], prepend=-1))]
    starts, shares, distances, sizes = starts[best], shares[best], distances[best], sizes[best]
    is_vertex = np.minimum(shares, 1 - shares) * sizes <= min(tolerance, ruler.rounding)
    starts, shares = starts + (is_vertex & (shares > 0.5)), np.where(is_vertex, 0, shares)

    tips = np.stack([pieces.firsts[piece], pieces.lasts[piece]])
    to_tips = np.linalg.norm((points[tips, :2] - points[end, :2]) * scales, axis=2)
    is_junction: Mask = to_tips.min(axis=0) <= tolerance
    starts[is_junction] = np.choose(to_tips.argmin(axis=0), tips)[is_junction]
    shares[is_junction] = 0

    joins = is_junction | (distances <= tolerance)
    if points.shape[1] > 2:
        heights = spots(points, starts, shares)[:, 2]
        joins &= ~(np.abs(heights - points[end, 2]) > LEAST_CLEARANCE)
    if levels is not None:
        own = levels[lines[end], is_last.astype(int), np.newaxis]
        # Ends that differ only by rounding count as a shared vertex, which has its own rules.
        is_shared = to_tips.min(axis=0) <= ruler.rounding
        joins &= is_shared | (own == levels[lines[starts]]).any(axis=1)
    nearest = np.full(vertices.max() + 1, np.inf)
    np.minimum.at(nearest, vertices[end[joins & ~is_junction]], distances[joins & ~is_junction])
    joins &= is_junction | (distances <= nearest[vertices[end]] + ruler.rounding)
    return Gaps(end[joins], starts[joins], shares[joins])


def _near_pieces(
    drawing: Drawing, ends: Indices, scales: Floats, tolerance: float
) -> tuple[Indices, Indices]:
    """Pair the positions in `ends` with the pieces that may be near, but do not join them yet."""
    shapely, vertices, pieces = require("shapely", "geo"), drawing.vertices, drawing.pieces
    places, radii = drawing.points[ends, :2], tolerance / scales.min(axis=1)
    corners = (places + sign * radii[:, np.newaxis] for sign in (-1, 1))
    boxes = shapely.linestrings(np.stack([*corners], axis=1))
    end, piece = shapely.STRtree(drawing.geometry).query(boxes)
    # What a short piece joins is joined already. A chain of them must not shrink to a point.
    tips = vertices[np.stack([pieces.firsts, pieces.lasts])]
    groups = merged(vertices.max() + 1, *tips[:, drawing.lengths <= tolerance])
    is_apart = (groups[tips][:, piece] != groups[vertices[ends]][end]).all(axis=0)
    end, piece = end[is_apart], piece[is_apart]
    is_near = shapely.distance(shapely.points(places[end]), drawing.geometry[piece]) <= radii[end]
    return end[is_near], piece[is_near]


def spots(points: Floats, starts: Indices, shares: Floats) -> Floats:
    steps = points[starts + (shares > 0)] - points[starts]
    return points[starts] + shares[:, np.newaxis] * steps


def merged(size: int, some: NDArray[Any], others: NDArray[Any]) -> Indices:
    """Number `size` things, so that each of `some` has the same number as its one of `others`."""
    ends = some.astype(np.int32), others.astype(np.int32)
    matrix = require("scipy.sparse", "geo").csr_array((np.ones(len(some)), ends), (size, size))
    numbers: Indices = require("scipy.sparse.csgraph", "geo").connected_components(matrix, False)[1]
    return numbers.astype(np.intp)
