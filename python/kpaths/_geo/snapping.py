"""The place or the node that is nearest to a point."""

import math
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import (
    EARTH_KM,
    WGS84,
    Points,
    bounds,
    parsed_crs,
    required_points,
    units_per_degree,
)
from kpaths._geo.geometry import Routes, edge_lines, engine_lines
from kpaths._messages import shown, wrong_type
from kpaths._model.arguments import check_float
from kpaths._model.columns import as_column, is_collection
from kpaths._model.model import Model
from kpaths._model.place import Place

# By default, a point may be this many metres from the network, or this many typical edges.
_REACH_METRES, _REACH_EDGES = 1000, 10
# A strongly connected part with less than this share of the nodes is an island.
_ISLAND_SHARE = 0.01
_MAINLAND = 2**32 - 1


class BadPoint(Exception):
    """The index of a point, and what is wrong, as the rest of a sentence that starts with it."""


class Snapper:
    """Finds the nearest edge, or else the nearest node. It passes over islands where it can."""

    def __init__(self, model: Model, *, to_edges: bool) -> None:
        points = required_points(model, "`snap`" if to_edges else "`nearest`")
        self._to_edges, self._corners = to_edges, bounds(points)
        self.units = units_per_degree(points, model.crs)
        metres = _metres_per_unit(model.crs) if self.units is None else 1000 * EARTH_KM
        self._has_unit, self._scale = metres is not None, metres or 1.0
        edges = Routes.of_edges(model, np.flatnonzero(model.weights != np.inf))
        lengths = engine_lines(points[edges.nodes], edges.sizes, self.units).lengths()
        lengths = lengths[lengths > 0]
        typical = float(np.median(lengths)) * self._scale if len(lengths) else math.inf
        self._usual_reach = max(_REACH_EDGES * typical, _REACH_METRES * self._has_unit)

        sizes = model.core.part_sizes()[to_edges]
        ranks = np.where(sizes >= _ISLAND_SHARE * len(points), np.uint32(_MAINLAND), sizes)
        if to_edges:
            # The updates of a graph's weights have the same lines, and so can share their tree.
            earlier = model.label_forms.get("finder")
            self._finder = _core.Finder(edge_lines(model), ranks, earlier)
            model.label_forms["finder"] = self._finder
        else:
            lines = engine_lines(points, np.ones(len(points), np.uint32), self.units)
            self._finder = _core.Finder(lines, ranks, None)

    def snap(self, model: Model, points: list[list[float]], max_distance: Any) -> list[Any]:
        """Return the place, or the node's label, for each point, or raise `BadPoint`."""
        reach = self._usual_reach if max_distance is None else _check_reach(max_distance)
        found = self._finder.nearest(points, reach / self._scale)
        if (index := len(found)) < len(points):
            x, y = points[index]
            raise BadPoint(index, self._problem(x, y, reach))
        if not self._to_edges:
            return [model.label(node) for node, *_ in found]
        return [Place(edge, at, x, y, away * self._scale) for edge, at, x, y, away in found]

    def _problem(self, x: float, y: float, reach: float) -> str:
        point, (low, high) = f"({x:.12g}, {y:.12g})", self._corners
        if not (math.isfinite(x) and math.isfinite(y)):
            return f"{point} has no place. Give two finite numbers."
        extent = f"The nodes have x from {low[0]:.9g} to {high[0]:.9g}, and y from {low[1]:.9g} to "
        extent += f"{high[1]:.9g}{', in millionths of a degree' * (self.units == 1e6)}."
        found = self._finder.nearest([[x, y]], math.inf)
        distance = found[0][-1] * self._scale if found else math.inf
        if distance > (usual := self._usual_reach) and self._finder.nearest(
            [[y, x]], usual / self._scale
        ):
            order = "x first, then y" if self.units is None else "the longitude first"
            problem = f"is far from the network, and its coordinates seem swapped. Give {order}."
            return f"{point} {problem} {extent}"
        if found:
            return (
                f"{point} is {self._text(distance)} from the network, and may be at most "
                f"{self._text(reach)} from it. Correct it, or raise `max_distance`. {extent}"
            )
        if not self._finder.nearest([low.tolist()], math.inf):
            return f"{point} has no place, as no open edge has coordinates at both of its ends."
        problem = "is too large" if self.units is None else "is no longitude and latitude"
        return f"{point} {problem}. Use the graph's own coordinates. {extent}"

    def _text(self, distance: float) -> str:
        return f"{distance:,.6g}" + " m" * self._has_unit


def _metres_per_unit(crs: str | None) -> float | None:
    with suppress(ImportError):
        if (known := parsed_crs(crs)) is not None and known.is_projected:
            return float(known.axis_info[0].unit_conversion_factor)
    return None


def _check_reach(max_distance: Any) -> float:
    if not (reach := check_float(max_distance, "max_distance")) >= 0:
        raise InvalidInput(f"`max_distance` is {shown(max_distance)}. Give 0 or more.")
    return reach


def snapper(model: Model, *, to_edges: bool) -> Snapper:
    if to_edges not in model.snappers:
        model.snappers[to_edges] = Snapper(model, to_edges=to_edges)
    own: Snapper = model.snappers[to_edges]
    return own


def snapped(
    model: Model, x: Any, y: Any, max_distance: Any, *, to_edges: bool, name: str = "the point"
) -> Any:
    """Do as `Graph.snap`, or else as `Graph.nearest`. A message calls a single point `name`."""
    search = snapper(model, to_edges=to_edges)
    if y is None:
        x, y = _axes_of_shapes(x, model.crs or (WGS84[0] if search.units == 1 else None))
    is_many = False
    points = [[x, y]]
    if type(x) is not float or type(y) is not float:
        is_many, points = is_collection(x), _points(x, y).tolist()
    try:
        found = search.snap(model, points, max_distance)
    except BadPoint as bad:
        index, problem = bad.args
        raise InvalidInput(f"{f'point {index}' if is_many else name} {problem}") from None
    return found if is_many else found[0]


def _axes_of_shapes(shapes: Any, crs: str | None) -> tuple[Any, Any]:
    """Return x and y of a shapely Point, or of the points of GeoPandas in the graph's `crs`."""
    if getattr(shapes, "geom_type", None) is None:
        raise TypeError("y is missing. Give x and y, or else a GeoSeries of points.")
    if not hasattr(shapes, "to_crs"):
        if shapes.geom_type != "Point" or shapes.is_empty:
            raise wrong_type("x", "a Point with coordinates", shapes)
        return shapes.x, shapes.y
    shapes = shapes.geometry
    for index in np.flatnonzero((shapes.geom_type != "Point") | shapes.is_empty)[:1].tolist():
        raise InvalidInput(
            f"point {index} is {shown(str(shapes.iloc[index]))}. Give each row a Point, such as "
            "its representative_point()."
        )
    if shapes.crs is not None:
        if (known := parsed_crs(crs)) is None:
            raise InvalidInput(
                "the points have a CRS, but that of the graph is not known. If they are in the "
                "graph's own coordinates, give points.x and points.y."
            )
        shapes = shapes.to_crs(known)
    return shapes.x, shapes.y


def _points(x: Any, y: Any) -> Points:
    if is_collection(x) != is_collection(y):
        raise TypeError("x and y must be two numbers or two arrays, not one of each")
    xs, ys = _axis(x, "x"), _axis(y, "y")
    if len(xs) != len(ys):
        raise InvalidInput(
            f"x has length {len(xs):,}, but y has length {len(ys):,}. Give both for each point."
        )
    return np.stack([xs, ys], axis=1)


def _axis(values: Any, name: str) -> NDArray[np.float64]:
    """A null becomes NaN, so that its error names the point."""
    column = as_column(values, name) if is_collection(values) else [values]
    if isinstance(column, np.ndarray) and column.dtype.kind != "b":
        return column.astype(np.float64)
    numbers = np.empty(len(column))
    for index, value in enumerate(column):
        place = f"{name}[{index}]" if is_collection(values) else name
        if isinstance(value, np.ndarray) and not value.ndim:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real | Decimal | None):
            raise wrong_type(place, "a number", value)
        try:
            numbers[index] = np.nan if value is None else float(value)
        except (OverflowError, ValueError):
            raise InvalidInput(f"{place} is {shown(value)}, which no float can hold.") from None
    return numbers
