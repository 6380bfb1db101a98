"""Cuts lines into pieces at the vertices that they share, and measures them in metres."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import require
from kpaths._model.model import crs_name

Indices: TypeAlias = NDArray[np.intp]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# Local grids distort lengths far less than this. Web Mercator distorts them more.
_MOST_DISTORTION = 0.01
# Layers often reach this many degrees past the area that their CRS is meant for.
_MARGIN = 3
# A step along x, and one along y.
_CORNER = np.array([[1, 0], [0, 0], [0, 1]])


@dataclass(frozen=True)
class Pieces:
    """Runs of points in one long array. Neighbouring pieces of a line share a point."""

    firsts: Indices
    lasts: Indices

    def sums(self, steps: NDArray[Any]) -> Floats:
        """Add up `steps`, which has a value for each point but the last: the way to the next."""
        bounds = np.column_stack([self.firsts, self.lasts]).ravel()
        return np.add.reduceat(np.append(steps, 0.0), bounds)[::2]

    def geometry(self, shapely: Any, points: Floats) -> NDArray[Any]:
        """Return a LineString for each piece."""
        lines = np.empty(len(self.firsts), object)
        if len(lines):
            owners, members = runs(self.firsts, self.lasts - self.firsts + 1)
            shapely.linestrings(points[members], indices=owners, out=lines)
        return lines


def runs(starts: NDArray[Any], sizes: NDArray[Any]) -> tuple[Indices, Indices]:
    """List the members of each `range(start, start + size)`: its number, and the member."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (starts - (np.cumsum(sizes) - sizes))[owners]


def with_loops_turned(geometry: NDArray[Any], is_way_back: Mask, ends: Any) -> NDArray[Any]:
    """Reverse the lines of the loops that run against them, as their `ends` cannot show that."""
    loops = np.flatnonzero(is_way_back & (ends[0] == ends[1]))
    geometry[loops] = require("shapely", "geo").reverse(geometry[loops])
    return geometry


def proper_points(vertices: Indices, lines: Indices) -> Indices:
    """Return the points to keep: none that repeats the one before, nor a line of a single one.

    `vertices` numbers the place of each point, and `lines` the line that it is on.
    """
    is_new = np.ones(len(lines), np.bool_)
    is_new[1:] = (vertices[1:] != vertices[:-1]) | (lines[1:] != lines[:-1])
    kept = np.flatnonzero(is_new)
    return kept[np.bincount(lines[kept])[lines[kept]] > 1]


def junctions(vertices: Indices, lines: Indices) -> Mask:
    """Mark the proper points that end a line, or whose vertex is passed again."""
    cuts: Mask = np.bincount(vertices)[vertices] > 1
    breaks = np.flatnonzero(np.diff(lines, prepend=-1))
    cuts[breaks] = cuts[breaks - 1] = True
    return cuts


def cut(lines: Indices, cuts: Mask) -> Pieces:
    places = np.flatnonzero(cuts)
    is_piece = lines[places[:-1]] == lines[places[1:]]
    return Pieces(places[:-1][is_piece], places[1:][is_piece])


class LineLengths:
    """Measures a layer in metres, once its coordinates are seen to fit its CRS."""

    def __init__(self, crs: Any, points: Floats, warn: Callable[[str], None]) -> None:
        self._crs, self._is_geodesic = crs, False
        self._unit = 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor
        # The rounding is a millimetre. A layer without a CRS may well be in degrees.
        self.rounding = 1e-8 if crs is None and _may_be_degrees(points) else 1e-3
        if crs is None:
            warn(_without_crs(points))
        elif crs.is_geographic:
            self._is_geodesic = True
            self._check_degrees(points)
        elif crs.is_projected:
            transformer = require("pyproj", "geo").Transformer
            self._inverse = transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform
        if crs is None or not (crs.is_geographic or crs.is_projected):
            return
        middle = np.median(points[:, :2], axis=0)
        if self._is_in_area(middle):
            self._is_geodesic = self._is_geodesic or self._is_distorted(middle)
        elif self._is_in_area(middle[::-1]):
            warn(
                f"the lines lie outside the area of {crs_name(crs)}, but would lie inside it with "
                "x and y swapped. Put the longitude or easting first."
            )

    def steps(self, points: Floats) -> Floats:
        """Return the distance from each point to the next. Heights do not count."""
        if not self._is_geodesic:
            plane: Floats = np.hypot(*np.diff(points[:, :2], axis=0).T) * self._unit
            return plane
        return self._geodesic(points)

    def scales(self, points: Floats) -> Floats:
        """Return roughly how many metres a unit of x and a unit of y are at each point."""
        if not self._is_geodesic or not len(points):
            return np.full((len(points), 2), self._unit)
        if self._crs.is_geographic:
            widths = np.cos(points[:, 1] * self._unit).clip(1e-6)
            scales = np.column_stack([widths, np.ones(len(points))])
            scales *= self._unit * self._crs.ellipsoid.semi_major_metre
            return scales
        corners = points[:, np.newaxis, :2] + _CORNER
        return np.append(self._geodesic(corners.reshape(-1, 2)), 0).reshape(-1, 3)[:, :2]

    def _degrees(self, points: Floats) -> tuple[Floats, Floats]:
        x, y = points[:, 0], points[:, 1]
        if not self._crs.is_geographic:
            x, y = map(np.asarray, self._inverse(_buffer(x), _buffer(y)))
        # A few coordinate systems measure angles in grads, not degrees.
        unit = math.degrees(self._crs.geodetic_crs.axis_info[0].unit_conversion_factor)
        return x * unit, y * unit

    def _geodesic(self, points: Floats) -> Floats:
        x, y = map(_buffer, self._degrees(points))
        return np.array(self._crs.get_geod().inv(x[:-1], y[:-1], x[1:], y[1:])[2])

    def _is_distorted(self, point: Floats) -> bool:
        corner = point + _CORNER / self._unit
        return bool((np.abs(self._geodesic(corner) - 1) > _MOST_DISTORTION).any())

    def _is_in_area(self, point: Floats) -> bool:
        (x,), (y,) = self._degrees(point[np.newaxis])
        area = self._crs.area_of_use
        west, south, east, north = (-180, -90, 180, 90) if area is None else area.bounds
        # An area may span the antimeridian.
        width = east - west if east > west else east - west + 360
        is_between = math.isfinite(x) and (x - west + _MARGIN) % 360 <= width + 2 * _MARGIN
        return bool(is_between and south - _MARGIN <= y <= north + _MARGIN)

    def _check_degrees(self, points: Floats) -> None:
        x, y = np.abs(self._degrees(points))
        if not (outside := (x > 360) | (y > 90)).any():
            return
        place = "{:.10g}, {:.10g}".format(*points[outside.argmax()])
        problem = f"the CRS is {crs_name(self._crs)}, in degrees, but a line passes {place}. "
        if x.max() <= 90 and y.max() <= 180:
            raise InvalidInput(problem + "The coordinates seem swapped: put the longitude first.")
        raise InvalidInput(problem + "Give the layer its true CRS.")


def _may_be_degrees(points: Floats) -> bool:
    return bool((np.abs(points[:, :2]) <= (180, 90)).all())


def _without_crs(points: Floats) -> str:
    problem = "the layer has no CRS, so lengths are in the units of its coordinates"
    if _may_be_degrees(points):
        problem += ", which is wrong if they are degrees"
    return f"{problem}. Give it one, as with set_crs in GeoPandas or a shapefile's .prj file."


def _buffer(values: Floats) -> "array[float]":
    """pyproj takes a numpy array of one value for a scalar, which numpy warns of."""
    return array("d", values.tobytes())
