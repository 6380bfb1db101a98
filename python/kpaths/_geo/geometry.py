"""The lines of routes, along each edge's own geometry and in the direction travelled."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._core import NO_NODE, Path
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import Points, required_points, stored_points, units_per_degree
from kpaths._messages import described, require, shown, warn
from kpaths._model.model import Model
from kpaths._model.place import Place

Integers = NDArray[np.integer[Any]]
# Each edge that a place is on, with the place's fraction of it.
Cuts: TypeAlias = list[tuple[int, float]]


class Places(NamedTuple):
    """The places that some routes have among their nodes. They are numbered on from `first`."""

    first: int = NO_NODE
    members: Sequence[Place] = ()

    def hidden(self, nodes: Integers) -> Integers:
        """Return `nodes` with `NO_NODE` for each place."""
        return np.where(nodes >= self.first, np.uint32(NO_NODE), nodes) if self.members else nodes


class Route(NamedTuple):
    """A path, with its nodes as positions. Routes that go together have the same `places`."""

    nodes: list[int]
    edges: list[int]
    places: Places = Places()


class Routes(NamedTuple):
    """Routes end to end. Route `i` has `sizes[i]` nodes, and one edge fewer, or else nothing."""

    nodes: Integers
    edges: Integers
    sizes: Integers
    places: Places = Places()

    @classmethod
    def of(cls, routes: Iterable[Route]) -> Self:
        routes = list(routes)
        return cls(
            np.array([node for route in routes for node in route.nodes], np.int64),
            np.array([edge for route in routes for edge in route.edges], np.int64),
            np.array([len(route.nodes) for route in routes], np.int64),
            routes[0].places if routes else Places(),
        )

    @classmethod
    def of_paths(cls, model: Model, paths: Sequence[Path | None], source: int | None) -> Self:
        """Follow the edges of this graph's paths, which is quicker than looking their nodes up.

        `source` is the position of the node where they all start, if there is only one.
        """
        found = [path for path in paths if path]
        sizes = np.array([path.hops + 1 if path else 0 for path in paths], np.int64)
        edges = np.fromiter(chain.from_iterable(path.edges for path in found), np.uint32)
        starts = model.positions([path.nodes[0] for path in found]) if source is None else source
        routes = cls(np.zeros(len(edges) + len(found), np.int64), edges, sizes)
        # An edge leads from either end to the other by an exclusive or with both of its ends.
        tails, heads = model.edge_ends
        nodes, lengths = routes.nodes, sizes[sizes > 0]
        nodes[routes.tails() + 1] = tails[edges] ^ heads[edges]
        np.bitwise_xor.accumulate(nodes, out=nodes)
        nodes ^= np.repeat(nodes[lengths.cumsum() - lengths] ^ starts, lengths)
        return routes

    @classmethod
    def of_edges(cls, model: Model, edges: Integers) -> Self:
        """Make a route of each edge, from its tail to its head. One that lacks an end has none."""
        ends = np.stack([end[edges] for end in model.core.ends()], axis=1)
        is_whole = (ends != NO_NODE).all(axis=1)
        return cls(ends[is_whole].ravel(), edges[is_whole], 2 * is_whole)

    def tails(self) -> NDArray[np.intp]:
        """Return the index in `nodes` of the node before each of `edges`."""
        return np.delete(np.arange(len(self.nodes)), self.sizes.cumsum()[self.sizes > 0] - 1)

    def own_nodes(self) -> tuple[Integers, Integers]:
        """Return the nodes without the places, and how many each route has."""
        if not self.places.members:
            return self.nodes, self.sizes
        is_own = self.nodes < self.places.first
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return self.nodes[is_own], np.bincount(owners[is_own], minlength=len(self.sizes))

    def for_engine(self, model: Model) -> tuple[tuple[Any, Any, Any], list[Cuts]]:
        """Return the three arrays, and the cuts of the places that they have."""
        nodes, (first, members) = self.nodes.astype(np.uint32), self.places
        used, numbers = np.unique(nodes[nodes >= first], return_inverse=True)
        nodes[nodes >= first] = len(model.labels) + numbers
        arrays = nodes, self.edges.astype(np.uint32), self.sizes.astype(np.uint32)
        return arrays, inner_cuts(model, [members[at - first] for at in used.tolist()])

    def spans(self, model: Model) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Return the steps that take only a part of their edge, and the two fractions of each.

        Those are NaN where the edge does not lead there.
        """
        if not self.places.members:
            return np.empty(0, np.intp), np.empty((0, 2))
        is_place, tails = self.nodes >= self.places.first, self.tails()
        steps = np.flatnonzero(is_place[tails] | is_place[tails + 1])
        return steps, _core.spans(model.core, *self.for_engine(model)).reshape(-1, 2)

    def shares(self, model: Model) -> NDArray[np.float64]:
        """Return how much of each of `edges` is taken."""
        shares, (steps, spans) = np.ones(len(self.edges)), self.spans(model)
        shares[steps] = np.abs(spans[:, 1] - spans[:, 0])
        return shares


@dataclass(frozen=True)
class Lines:
    """Lines end to end. Line `i` has `sizes[i]` of the vertices."""

    vertices: Points
    sizes: Integers

    def __iter__(self) -> Iterator[Points]:
        stops = [0, *self.sizes.cumsum().tolist()]
        return (self.vertices[start:stop] for start, stop in pairwise(stops))

    def owners(self) -> NDArray[np.intp]:
        """Return each vertex's line."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def keeping(self, is_kept: NDArray[np.bool_]) -> Lines:
        """Return the lines with only some of their vertices."""
        sizes = np.bincount(self.owners()[is_kept], minlength=len(self.sizes))
        return Lines(self.vertices[is_kept], sizes)

    def segments(self) -> Points:
        """Return the two ends of each straight piece."""
        firsts = np.flatnonzero(np.diff(self.owners()) == 0)
        return np.stack([self.vertices[firsts], self.vertices[firsts + 1]], axis=1)


def engine_lines(vertices: Points, sizes: Integers, units: float | None) -> _core.Lines:
    return _core.Lines(np.ascontiguousarray(vertices).ravel(), sizes.astype(np.uint32), units)


def edge_lines(model: Model) -> _core.Lines:
    """Return each edge's line, drawn from its tail. Updates of the weights share the result."""
    known = model.label_forms.get("lines")
    if known is None or known[0] is not model.edge_data:
        points = required_points(model, "a place")
        own = Tracer(model, points).lines(Routes.of_edges(model, np.arange(model.edge_count)))
        lines = engine_lines(own.vertices, own.sizes, units_per_degree(points, model.crs))
        known = model.label_forms["lines"] = model.edge_data, lines
    found: _core.Lines = known[1]
    return found


def required_cuts(model: Model, place: Place, name: str) -> Cuts | int:
    """Return a place's cuts, or the node that it is at. An error calls it `name`."""
    cuts = None
    if "lines" in model.label_forms or stored_points(model) is not None:
        with suppress(OverflowError):
            cuts = edge_lines(model).locate(
                model.core, place.edge, place.fraction, (place.x, place.y)
            )
    if cuts is None:
        raise InvalidInput(
            f"{name} {place} is not on edge {place.edge} of this graph. Snap the point to this "
            "graph."
        )
    return cuts


def inner_cuts(model: Model, places: Iterable[Place]) -> list[Cuts]:
    """Return the cuts of places that paths have among their nodes, and so are inside edges."""
    found = [(place, required_cuts(model, place, "a path's place")) for place in places]
    return [[(at.edge, at.fraction)] if isinstance(cuts, int) else cuts for at, cuts in found]


def checked_routes(model: Model, paths: Iterable[Any], name: str) -> list[Route]:
    """Return the paths of the argument `name`, which must be this graph's."""
    routes, members, numbers = [], list[Place](), dict[Place, int]()
    places = Places(len(model.labels), members)

    def position(label: Any) -> int:
        if type(label) is Place:
            return numbers.setdefault(label, places.first + len(numbers))
        return NO_NODE if (node := model.find(label)) is None else node

    for index, path in enumerate(paths):
        if not isinstance(path, Path):
            raise TypeError(f"{name}[{index}] must be a kpaths.Path, not {described(path)}")
        routes.append(Route([*map(position, path.nodes)], path.edges, places))
    members += numbers
    if (stranger := first_stranger(model, Routes.of(routes))) is not None:
        raise InvalidInput(
            f"`{name}`[{stranger}] is not a path of this graph. Give the graph that it was found "
            "in."
        )
    return routes


def first_stranger(model: Model, routes: Routes) -> int | None:
    """Return the first route that has an unknown node, or an edge that does not join its nodes."""
    first_place, places = routes.places
    is_place = (routes.nodes >= first_place) & (routes.nodes < first_place + len(places))
    is_wrong = (routes.nodes >= len(model.labels)) & ~is_place
    steps = routes.tails()
    is_known = routes.edges < model.edge_count
    is_wrong[steps[~is_known]] = True
    steps, edges = steps[is_known], routes.edges[is_known]
    tails, heads = (end[edges] for end in model.core.ends())
    first, second = routes.nodes[steps], routes.nodes[steps + 1]
    is_two_way = np.broadcast_to(model.core.two_way(), model.edge_count)[edges]
    joins = (first == tails) & (second == heads)
    joins |= is_two_way & (first == heads) & (second == tails)
    is_wrong[steps[~(joins | is_place[steps] | is_place[steps + 1])]] = True
    if places and not is_wrong.any():
        parts, spans = routes.spans(model)
        is_wrong[steps[parts[np.isnan(spans[:, 0])]]] = True
    if not is_wrong.any():
        return None
    return int(routes.sizes.cumsum().searchsorted(is_wrong.argmax(), side="right"))


class Tracer:
    """Makes the lines of routes. Each edge is straight unless `geometry` has a line for it."""

    def __init__(self, model: Model, points: Points, *, curved: bool = True) -> None:
        self._model, self._points, self._is_own_map = model, points, curved
        geometry = model.edge_data.get("geometry") if curved else None
        self._geometry = geometry if geometry is not None and geometry.dtype == object else None
        self._shapely: Any = None if self._geometry is None else require("shapely", "geo")
        self._ends = model.core.ends()
        self._has_warned = False

    @property
    def is_curved(self) -> bool:
        return self._geometry is not None

    def points(self, nodes: Integers, places: Places) -> Points:
        """Return where some nodes and places are."""
        points = self._points.take(nodes, axis=0, mode="clip")
        for index in np.flatnonzero(nodes >= places.first).tolist():
            place = places.members[nodes[index] - places.first]
            points[index] = place.x, place.y
            if not self._is_own_map:
                tail, head = (self._points[end[place.edge]] for end in self._ends)
                points[index] = tail + place.fraction * (head - tail)
        return points

    def lines(self, routes: Routes) -> Lines:
        """Return each route's nodes, NaN where one has no point, and the bends between them."""
        at_nodes = self.points(routes.nodes, routes.places)
        if self._geometry is None or not len(routes.edges):
            return Lines(at_nodes, routes.sizes)
        edges, which = np.unique(routes.edges, return_inverse=True)
        bends, is_backward = self._bends(edges, self._geometry[edges])
        steps, counts = routes.tails(), bends.sizes[which]
        is_against = (routes.nodes[steps] != self._ends[0][routes.edges]) != is_backward[which]
        parts, spans = routes.spans(self._model)
        counts[parts] = 0

        step = np.repeat(np.arange(len(steps)), counts)
        along = np.arange(len(step)) - (counts.cumsum() - counts)[step]
        along = np.where(is_against[step], counts[step] - 1 - along, along)
        picked = bends.vertices[(bends.sizes.cumsum() - bends.sizes)[which][step] + along]
        if len(parts):
            own = [
                *map(edge_lines(self._model).bends, routes.edges[parts].tolist(), *spans.T.tolist())
            ]
            step = np.concatenate([step, np.repeat(parts, [*map(len, own)])])
            picked = np.concatenate([picked, np.reshape([*chain.from_iterable(own)], (-1, 2))])
        owners = np.repeat(np.arange(len(routes.sizes)), routes.sizes)[steps[step]]
        sizes = routes.sizes + np.bincount(owners, minlength=len(routes.sizes))
        return Lines(np.insert(at_nodes, steps[step] + 1, picked, axis=0), sizes)

    def _bends(self, edges: Integers, cells: NDArray[Any]) -> tuple[Lines, NDArray[np.bool_]]:
        """Return each edge's vertices besides its nodes, and whether they run from head to tail."""
        shapes, is_unusable = self._shapes(cells)
        shapely, is_backward = self._shapely, np.zeros(len(edges), np.bool_)
        drawn = Lines(shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes))
        some = np.flatnonzero(drawn.sizes)
        last = drawn.sizes.cumsum()[some] - 1
        first = last - drawn.sizes[some] + 1
        tails, heads = (self._points[end[edges[some]]] for end in self._ends)

        def gap(vertices: Integers, nodes: Points) -> Any:
            return np.nan_to_num(np.hypot(*(drawn.vertices[vertices] - nodes).T))

        forward, backward = (
            gap(first, tails) + gap(last, heads),
            gap(first, heads) + gap(last, tails),
        )
        is_backward[some] = turned = backward < forward
        # A line may stop short of a junction. One that is elsewhere is in other coordinates.
        reach = shapely.length(shapes[some]) + np.nan_to_num(np.hypot(*(tails - heads).T))
        is_unusable[some] |= ~(np.minimum(forward, backward) <= 2 * reach) | np.isinf(reach)
        is_kept = ~is_unusable[drawn.owners()]
        for vertices, own, other in ((first, tails, heads), (last, heads, tails)):
            nodes = np.where(turned[:, None], other, own)
            is_kept[vertices] &= (drawn.vertices[vertices] != nodes).any(axis=1)
        if is_unusable.any() and not self._has_warned:
            self._has_warned = True
            warn(
                f"the geometry of {self._model.edge_name(int(edges[is_unusable.argmax()]))} is not "
                "a line between its nodes, so such edges are straight. Give each a LineString, or "
                "its WKT, in the coordinates of the nodes."
            )
        return drawn.keeping(is_kept), is_backward

    def _shapes(self, cells: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """Return a LineString or None for each cell, and which cells hold something else."""
        shapely = self._shapely
        is_shape = shapely.is_geometry(cells)
        is_text = np.array([isinstance(cell, str) and bool(cell) for cell in cells], np.bool_)
        shapes = np.full(len(cells), None)
        shapes[is_shape] = cells[is_shape]
        with np.errstate(invalid="ignore", over="ignore"):
            shapes[is_text] = shapely.from_wkt(cells[is_text], on_invalid="ignore")
        in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
        shapes[in_parts] = shapely.line_merge(shapes[in_parts])
        is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
        is_unusable = (is_shape | is_text) & ~is_line & ~shapely.is_empty(shapes)
        shapes[~is_line] = None
        return shapes, is_unusable


def cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """Return the parts of a line in degrees, none of which crosses longitude 180.

    Each step goes the shorter way round the Earth.
    """
    parts = [[line[0]]]
    for (x, y), vertex in pairwise(line):
        if abs(vertex[0] - x) > 180:
            side = math.copysign(180, x)
            before, after = abs(side - x), abs(side + vertex[0])
            share = before / (before + after) if before else 0
            crossing = y * (1 - share) + vertex[1] * share
            if before:
                parts[-1].append([side, crossing])
            parts.append([] if [-side, crossing] == vertex else [[-side, crossing]])
        parts[-1].append(vertex)
    # A part with one vertex only touches the antimeridian, where its neighbour has the same place.
    return [part for part in parts if len(part) > 1] or [[line[0], line[0]]]


class RouteLines:
    """Makes the lines of routes for output. An error says that `user` needs the coordinates."""

    def __init__(self, model: Model, user: str) -> None:
        self._model, self.points = model, required_points(model, user)
        self._tracer = Tracer(model, self.points)
        self._has_warned = False

    def lines(self, routes: Routes) -> Lines:
        """Each line has two vertices or more, or none. A route of one node has its point twice."""
        lines = self._tracer.lines(routes)
        repeats = np.where(lines.sizes == 1, 2, 1)
        lines = Lines(lines.vertices.repeat(repeats[lines.owners()], axis=0), lines.sizes * repeats)
        is_placed = ~np.isnan(lines.vertices[:, 0])
        if is_placed.all():
            return lines
        if not self._has_warned:
            self._has_warned = True
            nodes, _ = routes.own_nodes()
            node = int(nodes[np.isnan(self.points[nodes, 0]).argmax()])
            warn(
                f"node {shown(self._model.label(node))} has no coordinates. The lines leave out "
                "such nodes, and a route with fewer than two points has no line."
            )
        lines = lines.keeping(is_placed)
        return lines.keeping((lines.sizes > 1)[lines.owners()])

    def shapes(self, routes: Routes) -> NDArray[Any]:
        """Return a shapely LineString, or None, for each route."""
        lines, shapes = self.lines(routes), np.full(len(routes.sizes), None)
        if len(lines.vertices):
            require("shapely", "geo").linestrings(
                lines.vertices, indices=lines.owners(), out=shapes
            )
        return shapes
