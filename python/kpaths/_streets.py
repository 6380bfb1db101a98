"""Routes on a street map as people describe them: by minutes, kilometres and main streets."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from heapq import nlargest
from itertools import islice
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import Points, is_wgs84, parsed_crs, stored_points, units_per_degree
from kpaths._geo.geometry import Routes, Tracer
from kpaths._geo.lines import Floats, LineLengths
from kpaths._model.column_names import simplified
from kpaths._model.model import Model
from kpaths._read.weights import great_circle_km

# A function that gives the metres from each point to the next.
Measure: TypeAlias = Callable[[Points], Floats]

# A column of seconds, and the columns by which our reader of OpenStreetMap, or OSMnx, is known.
_SECONDS = {"time": ("way", "highway"), "travel_time": ("speed_kph",)}
# An edge goes by the first of these columns that has text for it.
_NAMES = ("name", "streetname", "stname", "street", "roadname", "fullname", "ref")
# Simulators give their junctions ids such as "cluster_2340562483".
_ID = re.compile(r"[0-9]{4}|^\D{0,2}[0-9]+$")
# OSMnx gives a list of names to an edge that it has made of several, and GraphML spells that out.
_FIRST_IN_LIST = re.compile(r"""\[(['"])(.+?)\1[,\]]""")
_SAMPLE = 200
# Spheres, ellipsoids and local grids agree on a length to within this share of it.
_AGREEMENT = 0.02
_MOST_STREETS = 4
_LEAST_SHARE = 0.03


def ground_measure(points: Points, crs: str | None) -> Measure | None:
    """Return None unless the CRS is known, and fits the points."""
    if is_wgs84(crs):
        return _on_sphere if units_per_degree(points, crs) else None
    try:
        known, placed = parsed_crs(crs), points[~np.isnan(points[:, 0])]
        return None if known is None else LineLengths(known, placed, lambda _: None).steps
    except (ImportError, InvalidInput):
        return None


def _on_sphere(points: Points) -> Floats:
    x, y = np.radians(points.T)
    return 1000 * great_circle_km(x[:-1], y[:-1], x[1:], y[1:])


class Streets:
    """A graph whose edges have lines in a known CRS, and whose nodes have ids and not names.

    A graph does not record the unit of its weights, so they are compared with its lines and its
    column of seconds.
    """

    def __init__(self, model: Model, tracer: Tracer, measure: Measure) -> None:
        self._model, self._tracer, self._measure = model, tracer, measure
        data = model.edge_data
        texts = {simplified(str(name)): data[name] for name in data if data[name].dtype == object}
        self._names = [texts[name] for name in _NAMES if name in texts]
        self.has_names = any(_street_name(cell) for names in self._names for cell in names)
        self._weights = model.weights.astype(np.float64)
        edges = np.flatnonzero(self._weights < np.inf)
        self._seconds = _seconds(model)
        self.costs_are_seconds = self._seconds is not None and np.array_equal(
            self._seconds[edges], self._weights[edges]
        )
        sample = edges[:: len(edges) // _SAMPLE + 1]
        lengths = self._line_lengths(Routes.of_edges(model, sample))
        agrees = np.isclose(self._weights[sample], lengths, _AGREEMENT)
        # A few edges may lack their lines.
        self.costs_are_metres = 10 * int(agrees.sum()) > 9 * len(sample)
        # Other weights may be times in traffic, which the column's times would contradict.
        self.has_minutes = self.costs_are_seconds or (
            self.costs_are_metres and self._seconds is not None
        )

    @classmethod
    def of(cls, model: Model) -> Self | None:
        """Return None if the graph is no street map, or the library for its lines is missing."""
        if model.crs is None or "geometry" not in model.edge_data:
            return None
        if not all(isinstance(label, int) or _ID.search(str(label)) for label in _first(model)):
            return None
        points = stored_points(model)
        if points is None or (measure := ground_measure(points, model.crs)) is None:
            return None
        try:
            return cls(model, Tracer(model, points), measure)
        except ImportError:
            return None

    def steps(self, routes: Routes) -> Floats:
        """Return the metres that the routes go along each of their edges."""
        if self.costs_are_metres:
            return self._weights[routes.edges] * routes.shares(self._model)
        edges, which = np.unique(routes.edges, return_inverse=True)
        whole = self._line_lengths(Routes.of_edges(self._model, edges))[which]
        return whole * routes.shares(self._model)

    def metres(self, routes: Routes) -> Floats:
        return _by_route(routes, self.steps(routes))

    def minutes(self, routes: Routes, costs: Any) -> Floats:
        """Return each route's minutes, if `has_minutes`. Costs that are times include the turns."""
        if self.costs_are_seconds or self._seconds is None:
            return np.asarray(costs, np.float64) / 60
        return _by_route(routes, self._seconds[routes.edges] * routes.shares(self._model)) / 60

    def main_streets(
        self, routes: Routes, is_first: Iterable[bool], seen: set[int]
    ) -> Iterator[list[str]]:
        """Yield the few names that each route follows longest, in the order that it meets them.

        One of them tells the route from those before it, back to the last that `is_first`. Their
        edges are in `seen`, which is kept up to date for the next call.
        """
        distinct, which = np.unique(routes.edges, return_inverse=True)
        cells = zip(*(names[distinct].tolist() for names in self._names), strict=True)
        known = [next(filter(None, map(_street_name, row)), None) for row in cells]
        names = map(known.__getitem__, which.tolist())
        steps = zip(routes.edges.tolist(), names, self.steps(routes).tolist(), strict=True)
        for hops, starts_afresh in zip(_hops(routes).tolist(), is_first, strict=True):
            if starts_afresh:
                seen.clear()
            yield _main_streets(islice(steps, hops), seen)

    def _line_lengths(self, routes: Routes) -> Floats:
        """A stretch to or from a node without coordinates counts as nothing."""
        lines = self._tracer.lines(routes)
        if len(lines.vertices) < 2:
            return np.zeros(len(lines.sizes))
        owners, steps = lines.owners(), np.nan_to_num(self._measure(lines.vertices), posinf=0)
        return _sums(owners[1:], np.where(np.diff(owners) == 0, steps, 0), len(lines.sizes))


def _first(model: Model) -> list[Any]:
    return [model.label(node) for node in range(min(len(model.labels), _SAMPLE))]


def _seconds(model: Model) -> Floats | None:
    data = model.edge_data
    for name, marks in _SECONDS.items():
        if {name, *marks} <= set(data) and data[name].dtype.kind in "iuf":
            return data[name].astype(np.float64)
    return None


def _street_name(cell: Any) -> str | None:
    if isinstance(cell, list | tuple):
        cell = cell[0] if cell else None
    if not isinstance(cell, str):
        return None
    return first[2] if (first := _FIRST_IN_LIST.match(cell)) else cell.strip()


def _main_streets(steps: Iterable[tuple[int, str | None, float]], seen: set[int]) -> list[str]:
    """Each step has its edge, its street and its metres."""
    metres: dict[str, float] = defaultdict(float)
    new_metres: dict[str, float] = defaultdict(float)
    for edge, name, length in steps:
        if name:
            metres[name] += length
            if edge not in seen:
                new_metres[name] += length
        seen.add(edge)
    least = _LEAST_SHARE * sum(metres.values())
    longest = nlargest(_MOST_STREETS, metres, key=metres.__getitem__)
    telling = nlargest(1, new_metres, key=new_metres.__getitem__)
    main = [*dict.fromkeys(telling + [name for name in longest if metres[name] >= least])]
    return [name for name in metres if name in main[:_MOST_STREETS]]


def _hops(routes: Routes) -> NDArray[Any]:
    return np.maximum(routes.sizes, 1) - 1


def _by_route(routes: Routes, by_step: Floats) -> Floats:
    count = len(routes.sizes)
    return _sums(np.repeat(np.arange(count), _hops(routes)), by_step, count)


def _sums(owners: NDArray[Any], values: Floats, count: int) -> Floats:
    return np.bincount(owners, values, count).astype(np.float64)
