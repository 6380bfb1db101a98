"""The node nearest to a point."""

from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import EARTH_KM, Points, bounds, required_points, units_per_degree
from kpaths._messages import require, shown, warn, wrong_type
from kpaths._model.columns import as_column, is_collection
from kpaths._model.model import Model

# A point is far beyond this share of the network's diagonal, which on the Earth has limits.
_FAR_SHARE = 0.25
_FAR_KM = 1, 50


class Doubt(NamedTuple):
    """What is wrong with one of the points, as the rest of a sentence that starts by naming it."""

    point: int
    problem: str
    # False if the nearest node is still an answer.
    is_error: bool


class NodeSearch:
    """A k-d tree of the nodes that routes join.

    Degrees become points on a sphere, where the nearest by chord is the nearest on the surface.
    """

    def __init__(self, model: Model) -> None:
        self._core, self._points = model.core, required_points(model, "`nearest`")
        spatial = require("scipy.spatial", "scipy")
        self._units = units_per_degree(self._points, model.crs)
        self._nodes = np.flatnonzero(model.core.well_connected() & ~np.isnan(self._points[:, 0]))
        if not len(self._nodes):
            raise InvalidInput(
                "no node of the graph's largest strongly connected component has coordinates. Add "
                "them to the `node_file`."
            )
        # Splitting at midpoints builds the tree in half the time, and it searches as fast.
        self._tree = spatial.KDTree(
            self._in_space(self._points.T[:, self._nodes].T), leafsize=32, balanced_tree=False
        )
        self._diagonal = float(np.linalg.norm(self._tree.maxes - self._tree.mins))
        share = _FAR_SHARE * self._diagonal
        if self._units is None:
            self._near = share or float(np.finfo(np.float64).max)
        else:
            self._near = float(np.clip(share * EARTH_KM, *_FAR_KM)) / EARTH_KM
        self._longest: float | None = None

    def snap(self, points: Points) -> tuple[NDArray[np.intp], Doubt | None]:
        """Return the position of each point's node, and the first error or else warning."""
        for point in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1].tolist():
            return np.zeros(len(points), np.intp), Doubt(
                point, "has no place. Give two finite numbers.", True
            )
        distances, nodes = self._search(points)
        far = np.flatnonzero(distances > self._near)
        if len(far):
            far = far[distances[far] > self._longest_edge]
        return nodes, self._doubt(points, distances, far) if len(far) else None

    def _search(self, points: Points) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """The distance is infinite for a point that is not on the Earth, or that overflows."""
        distances, found = self._tree.query(self._in_space(points))
        if self._units is not None:
            distances[(np.abs(points) / self._units > (360, 90)).any(axis=1)] = np.inf
        return distances, self._nodes.take(found, mode="clip")

    def _in_space(self, points: Points) -> NDArray[np.float64]:
        if self._units is None:
            return points
        longitudes, latitudes = points.T * (np.pi / 180 / self._units)
        radii = np.cos(latitudes)
        axes = radii * np.cos(longitudes), radii * np.sin(longitudes), np.sin(latitudes)
        return np.stack(axes, axis=1)

    @property
    def _longest_edge(self) -> float:
        """A point on a long link is not far from the network."""
        if self._longest is None:
            # The extra node is the missing end of a closed edge.
            places = self._in_space(np.append(self._points, [[np.nan, np.nan]], axis=0))
            first, second = (places.take(end, axis=0, mode="clip") for end in self._core.ends())
            self._longest = float(np.fmax.reduce(np.linalg.norm(first - second, axis=1), initial=0))
        return self._longest

    def _doubt(self, points: Points, distances: NDArray[np.float64], far: NDArray[Any]) -> Doubt:
        low, high = (corner.tolist() for corner in bounds(self._points))
        extent = f"The nodes have x from {low[0]:.9g} to {high[0]:.9g}, and y from {low[1]:.9g} to "
        extent += f"{high[1]:.9g}{', in millionths of a degree' * (self._units == 1e6)}."
        distant = far[distances[far] > self._diagonal]
        fits_swapped = self._search(points[distant, ::-1])[0] <= max(self._near, self._longest_edge)
        for point in distant[fits_swapped][:1].tolist():
            order = "x first, then y" if self._units is None else "the longitude first"
            problem = f"is far from every node, and its coordinates seem swapped. Give {order}."
            return Doubt(point, f"{problem} {extent}", True)
        for point in far[np.isinf(distances[far])][:1].tolist():
            problem = "is too large" if self._units is None else "is no longitude and latitude"
            return Doubt(point, f"{problem}. Use the graph's own coordinates. {extent}", True)
        point, others = int(far[0]), f" Such points: {len(far):,}." * (len(far) > 1)
        if self._units is None:
            distance = f"{distances[point]:,.6g}"
        else:
            distance = f"{2 * EARTH_KM * np.arcsin(min(distances[point] / 2, 1)):,.1f} km"
        problem = f"is far from every node that routes join: the nearest is {distance} away."
        return Doubt(point, f"{problem}{others} {extent}", False)


def node_search(model: Model) -> NodeSearch:
    if model.node_search is None:
        model.node_search = NodeSearch(model)
    search: NodeSearch = model.node_search
    return search


def nearest_nodes(model: Model, x: Any, y: Any, name: str = "the point") -> Any:
    """Do as `Graph.nearest`. A message calls a single point `name`."""
    is_many = is_collection(x)
    if is_many != is_collection(y):
        raise TypeError("x and y must be two numbers or two arrays, not one of each")
    xs, ys = _axis(x, "x"), _axis(y, "y")
    if len(xs) != len(ys):
        raise InvalidInput(
            f"x has length {len(xs):,}, but y has length {len(ys):,}. Give both for each point."
        )
    points = np.stack([xs, ys], axis=1)
    nodes, doubt = node_search(model).snap(points)
    if doubt is not None:
        subject = f"point {doubt.point}" if is_many else name
        message = f"{subject} {point_text(points[doubt.point])} {doubt.problem}"
        if doubt.is_error:
            raise InvalidInput(message)
        warn(message)
    labels = list(map(model.label, nodes.tolist()))
    return labels if is_many else labels[0]


def point_text(point: Points) -> str:
    return f"({point[0]:.12g}, {point[1]:.12g})"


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
