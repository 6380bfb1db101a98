"""Where the nodes of a picture go: at their coordinates, or else in layers along the routes."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import Points, units_per_degree
from kpaths._messages import shown, wrong_type
from kpaths._model.model import Model

# The positions of a route's nodes in `graph.nodes`.
Nodes: TypeAlias = Sequence[int]

_SWEEPS = 4


def given_points(model: Model, positions: Mapping[Any, Any], routes: Iterable[Nodes]) -> Points:
    """Return a row for each node, NaN where it has no position. Those on routes need one."""
    if not isinstance(positions, Mapping):
        raise wrong_type("positions", "a dict of node: (x, y)", positions)
    points = np.full((len(model.labels), 2), np.nan)
    for label, point in positions.items():
        if (node := model.find(label)) is not None:
            try:
                x, y = [point] if isinstance(point, str | bytes) else list(point)
                points[node] = float(x), float(y)
            except (TypeError, ValueError, OverflowError):
                raise InvalidInput(
                    f"the position of {shown(label)} is {shown(point)}. Give two numbers, (x, y)."
                ) from None
    points[~np.isfinite(points).all(axis=1)] = np.nan
    for route in routes:
        if (lacking := np.isnan(points[route, 0])).any():
            label = model.label(route[lacking.argmax()])
            raise InvalidInput(
                f"`positions` has no finite (x, y) for {shown(label)}, which is on a path. Add it, "
                "or leave positions out."
            )
    return points


def estimate_missing(points: Points, routes: Iterable[Nodes]) -> set[int] | None:
    """Put nodes without coordinates between their neighbours on a route, and return them.

    Return None if some route has too few coordinates for that.
    """
    estimated: set[int] = set()
    for route in routes:
        nodes = np.asarray(route, np.intp)
        lacking = np.isnan(points[nodes, 0])
        if lacking.any():
            known = np.flatnonzero(~lacking)
            if len(known) < 2:
                return None
            steps, first, last = np.flatnonzero(lacking), known[0], known[-1]
            stride = (points[nodes[last]] - points[nodes[first]]) / (last - first)
            for axis in (0, 1):
                between = np.interp(steps, known, points[nodes[known], axis])
                points[nodes[steps], axis] = (
                    between + (steps - steps.clip(first, last)) * stride[axis]
                )
            estimated.update(nodes[steps].tolist())
    return estimated


def map_aspect(points: Points, crs: str | None) -> float:
    """Return the length of a unit of y over that of x, which is not 1 for degrees."""
    if (units := units_per_degree(points, crs)) is None:
        return 1.0
    latitudes = np.abs(points[~np.isnan(points[:, 1]), 1]) / units
    # No one scale suits a map that reaches a pole, or that spans the equator and much else.
    if latitudes.max() > 85 or latitudes.min() < np.ptp(latitudes) / 2:
        return 1.0
    return 1 / math.cos(math.radians(latitudes.mean()))


class Layers:
    """A left-to-right layout of the routes' own nodes, by Sugiyama's method.

    A link that skips layers gets a bend in each, which takes a place like a node, so that no
    line runs through a node that is not on it.
    """

    def __init__(self, routes: Iterable[Nodes]) -> None:
        following: dict[int, dict[int, None]] = defaultdict(dict)
        for route in routes:
            for node in route:
                following.setdefault(node, {})
            for tail, head in pairwise(route):
                following[tail][head] = None
        order = {node: index for index, node in enumerate(_forward_order(following))}
        links = dict.fromkeys(
            (tail, head) if order[tail] < order[head] else (head, tail)
            for tail, heads in following.items()
            for head in heads
            if head != tail
        )
        self._layer: dict[Hashable, int] = dict.fromkeys(following, 0)
        for tail, head in sorted(links, key=lambda link: order[link[0]]):
            self._layer[head] = max(self._layer[head], self._layer[tail] + 1)
        self._chains = {link: self._chain(*link) for link in links}
        self._height = self._heights()

    def point(self, node: Hashable) -> tuple[float, float]:
        return self._layer[node], self._height[node]

    def extent(self) -> Points:
        return np.array([self.point(stop) for stop in self._layer] or [(0, 0)], np.float64)

    def line(self, route: Nodes) -> Points:
        stops: list[Hashable] = [route[0]]
        for tail, head in pairwise(route):
            stops += (self._chains.get((tail, head)) or self._chains.get((head, tail), [])[::-1])[
                1:
            ]
        return np.array([self.point(stop) for stop in stops], np.float64)

    def _chain(self, tail: int, head: int) -> list[Hashable]:
        bends = {(tail, head, at): at for at in range(self._layer[tail] + 1, self._layer[head])}
        self._layer.update(bends.items())
        return [tail, *bends, head]

    def _heights(self) -> dict[Hashable, float]:
        """Sort each layer by the mean height of its neighbours, to and fro, to undo crossings."""
        layers: dict[int, list[Hashable]] = defaultdict(list)
        for stop, layer in self._layer.items():
            layers[layer].append(stop)
        before, after = defaultdict(list), defaultdict(list)
        for chain in self._chains.values():
            for left, right in pairwise(chain):
                after[left].append(right)
                before[right].append(left)
        height: dict[Hashable, float] = dict.fromkeys(self._layer, 0.0)

        def pull(near: list[Hashable]) -> float:
            return sum(map(height.__getitem__, near)) / len(near)

        for sweep in range(2 * _SWEEPS + 1):
            neighbours = after if sweep % 2 else before
            for layer in sorted(layers, reverse=bool(sweep % 2)):
                stops = layers[layer]
                pulls = {stop: pull(neighbours[stop] or [stop]) for stop in stops}
                stops.sort(key=pulls.__getitem__, reverse=True)
                height.update((stop, (len(stops) - 1) / 2 - at) for at, stop in enumerate(stops))
        # With the order settled, moving each stop between its neighbours straightens the lines.
        for _ in range(_SWEEPS):
            for stops in layers.values():
                wanted = [pull(before[stop] + after[stop] or [stop]) for stop in stops]
                height.update(zip(stops, _spread(wanted), strict=True))
        return height


def _spread(wanted: Sequence[float]) -> list[float]:
    """Return the heights nearest to `wanted` that go down by 1 or more (isotonic regression)."""
    pools: list[tuple[float, int]] = []
    for at, height in enumerate(wanted):
        total, count = height + at, 1
        while pools and pools[-1][0] / pools[-1][1] < total / count:
            earlier = pools.pop()
            total, count = total + earlier[0], count + earlier[1]
        pools.append((total, count))
    levels = (total / count for total, count in pools for _ in range(count))
    return [level - at for at, level in enumerate(levels)]


def _forward_order(following: Mapping[int, Iterable[int]]) -> list[int]:
    """Return the nodes in reverse postorder, in which only links that close a cycle go back."""
    finished, seen = [], set()
    for root in following:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(following[root]))]
        while stack:
            head = next((head for head in stack[-1][1] if head not in seen), None)
            if head is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(head)
                stack.append((head, iter(following[head])))
    return finished[::-1]
