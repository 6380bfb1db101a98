"""Draws routes over their network."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, count, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect
from numpy.typing import NDArray

from kpaths._geo.coordinates import Points, stored_points
from kpaths._geo.geometry import Lines, Places, Route, Routes, Tracer
from kpaths._model.model import Model
from kpaths._plot.layout import Layers, estimate_missing, map_aspect
from kpaths._plot.legend import Legend
from kpaths._plot.map import (
    INK,
    Page,
    add_legend,
    add_scale_bar,
    along,
    draw_network,
    draw_segments,
    on_page,
    zoom,
)
from kpaths._streets import Streets, ground_measure

# These colours follow Okabe and Ito, and Paul Tol. They stay apart for colour-blind readers.
COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
    "#332288",
    "#882255",
    "#999933",
    "#222222",
)
_OTHERS = "#9aa5b1"
MOST_NAMED = 45
_MOST_NAMED_ENDS = 20
_STEP = 1.0
_MOST_SAMPLES = 20_000
# Lines this near and this parallel (the cosine of their angle) run together.
_CELL = 1.5
_LEAST_COSINE = 0.8
# A lane changes, and turns a corner, over about this length.
_EASING = 7


def tracer_for(model: Model, points: Points, *, curved: bool) -> Tracer:
    """A picture needs only matplotlib, so without shapely its edges are straight."""
    try:
        return Tracer(model, points, curved=curved)
    except ImportError:
        return Tracer(model, points, curved=False)


class Scene:
    """The routes' nodes and lines in data coordinates, on axes that are zoomed to them."""

    def __init__(
        self, axes: Axes, model: Model, routes: Sequence[Route], points: Points | None
    ) -> None:
        self.axes, self.model = axes, model
        stops = [route.nodes for route in routes]
        self.nodes = list(dict.fromkeys(node for nodes in stops for node in nodes))
        aspect, is_own_map = 1.0, points is None
        if points is None and (points := stored_points(model)) is not None:
            aspect = map_aspect(points, model.crs)
        first, self._places = places = routes[0].places if routes else Places()
        own = ([node for node in nodes if node < first] for nodes in stops)
        estimated = None if points is None else estimate_missing(points, own)
        count = len(model.labels) + len(self._places)
        self.estimated = estimated or set()
        self.layers = self.streets = self._measure = None
        if points is not None and estimated is not None:
            self._tracer = tracer_for(model, points, curved=is_own_map)
            self.points = self._tracer.points(np.arange(count), places)
            if is_own_map:
                self.streets, self._measure = Streets.of(model), ground_measure(points, model.crs)
            shown = self._tracer.lines(Routes.of(routes)).vertices if routes else points
            shown = shown[~np.isnan(shown[:, 0])]
            self._zoom = partial(zoom, axes, shown if len(shown) else np.zeros((1, 2)), aspect)
            self._zoom()
            draw_network(axes, model, points, self._tracer, faint=bool(routes))
        else:
            self.layers = Layers(stops)
            self.points = np.zeros((count, 2))
            for node in self.nodes:
                self.points[node] = self.layers.point(node)
            self._zoom = partial(zoom, axes, self.layers.extent(), None)
            self._zoom()
            if not routes:
                note = "Nothing to draw: no paths, and no coordinates for the nodes"
                axes.text(0.5, 0.5, note, ha="center", color=INK, transform=axes.transAxes)

    def lines(self, routes: Sequence[Route]) -> Lines:
        if self.layers is None:
            return self._tracer.lines(Routes.of(routes))
        lines = [self.layers.line(route.nodes) for route in routes]
        return Lines(np.concatenate([np.empty((0, 2)), *lines]), np.array([*map(len, lines)], int))

    def segments(self, routes: Sequence[Route]) -> Points:
        return self.lines(routes).segments()

    def add_legend(self, handles: Sequence[Line2D], title: str, segments: Points) -> None:
        """Add the legend. This may change the zoom, to keep the legend off `segments`."""
        if spare := add_legend(self.axes, handles, title, along(self.axes, segments)):
            self._zoom(spare)

    def add_scale_bar(self, segments: Points) -> None:
        """Add a scale bar if distances are known. Call this after `add_legend`."""
        if self._measure is not None:
            add_scale_bar(self.axes, self._measure, along(self.axes, segments))

    def mark(self, nodes: Sequence[int], size: float, marker: str, fill: str, edge: str) -> None:
        if nodes:
            x, y = self.points[list(nodes)].T
            self.axes.scatter(
                x, y, s=size**2, marker=marker, c=fill, edgecolors=edge, linewidths=1.1, zorder=5
            )

    def name(self, page: Page, nodes: Iterable[int], gap: float, *, ends: bool) -> None:
        page.add_names(((self._label(node), self.points[node]) for node in nodes), gap, ends=ends)

    def _label(self, node: int) -> Any:
        place = node - len(self.model.labels)
        return self.model.label(node) if place < 0 else str(self._places[place])


def draw_routes(
    scene: Scene, routes: Sequence[Route], legend: Legend, names: Sequence[str] | None = None
) -> None:
    """`names` go before the costs in the legend. By default they are the ranks."""
    axes, coloured, others = scene.axes, routes[: len(COLOURS)], routes[len(COLOURS) :]
    width = 2.6 if len(coloured) <= 5 else 1.8
    title, costs, texts, details = legend
    entries = zip(COLOURS, names or count(1), texts, details, strict=False)
    styles: list[dict[str, Any]] = [
        {"color": colour, "linewidth": width, "label": f"{name}:  {text}{detail}"}
        for colour, name, text, detail in entries
    ]
    handles = [Line2D([], [], **style) for style in styles]
    if others:
        draw_segments(axes, scene.segments(_links(others)), color=_OTHERS, linewidth=1.0, zorder=2)
        ranks = range(len(coloured), len(routes))
        low, high = (texts[pick(ranks, key=costs.__getitem__)] for pick in (min, max))
        label = f"{len(others):,} more:  {low if low == high else f'{low} to {high}'}"
        handles.append(Line2D([], [], color=_OTHERS, linewidth=1.0, label=label))
    if scene.estimated:
        handles.append(
            Line2D([], [], color=INK, marker="x", linestyle="", label="position estimated")
        )
    segments = scene.segments(_links(routes))
    scene.add_legend(handles, title, segments)
    scene.add_scale_bar(segments)

    lines, spacing = list(scene.lines(coloured)), width + 0.3
    tracks = [Track(on_page(axes, line)) for line in lines]
    for index, lane in enumerate(lanes(lines, tracks, spacing)):
        look: dict[str, Any] = {
            "path_effects": [lane],
            "solid_capstyle": "round",
            "zorder": 4 - index / 100,
        }
        axes.add_line(Line2D(*lines[index].T, **styles[index] | look))
    page = Page(axes, np.concatenate([along(axes, segments), *(track.samples for track in tracks)]))
    _draw_nodes(scene, page, routes, bundle=spacing * len(lines))


def _links(routes: Sequence[Route]) -> list[Route]:
    """Return each step once, as a route."""
    steps = (zip(pairwise(nodes), edges, strict=True) for nodes, edges, _ in routes)
    links = dict.fromkeys(chain.from_iterable(steps))
    return [Route([*ends], [edge], routes[0].places) for ends, edge in links]


def _draw_nodes(scene: Scene, page: Page, routes: Sequence[Route], bundle: float) -> None:
    sources = dict.fromkeys(route.nodes[0] for route in routes)
    targets = dict.fromkeys(route.nodes[-1] for route in routes)
    ends = list(sources | targets)
    inner = [node for node in scene.nodes if node not in sources and node not in targets]
    size = float(np.clip(bundle, 10, 15)) if len(ends) <= _MOST_NAMED_ENDS else 5
    if len(inner) > MOST_NAMED:
        on_coloured = {node for route in routes[: len(COLOURS)] for node in route.nodes}
        inner = [node for node in inner if node in on_coloured]
    is_sparse = len(inner) <= MOST_NAMED and scene.streets is None
    if is_sparse:
        scene.mark(inner, 7, "o", "white", INK)
    elif len(forks := _forks(routes[: len(COLOURS)])) <= MOST_NAMED:
        # On a large map, a detour can be too small to see.
        scene.mark(forks, 5, "o", "white", INK)
    scene.mark(list(sources), size, "o", INK, "white")
    scene.mark(list(targets), size, "s", INK, "white")
    if scene.estimated:
        x, y = scene.points[sorted(scene.estimated)].T
        scene.axes.scatter(
            x,
            y,
            s=22,
            marker="x",
            c=[("white" if node in ends else INK) for node in sorted(scene.estimated)],
            linewidths=1,
            zorder=6,
        )
    if scene.streets is not None:
        # The id of a junction means nothing to a reader of the map.
        sides = (("Start", [*sources]), ("End", [*targets]))
        named = [(word, scene.points[nodes[0]]) for word, nodes in sides if len(nodes) == 1]
        page.add_names(named, size / 2 + 3, ends=True)
    elif len(ends) <= _MOST_NAMED_ENDS:
        scene.name(page, ends, size / 2 + 3, ends=True)
    if is_sparse:
        scene.name(page, inner, 7, ends=False)


def _forks(routes: Sequence[Route]) -> list[int]:
    """Return the nodes where routes part."""
    ways = Counter(link.nodes[0] for link in _links(routes))
    return [node for node in ways if ways[node] > 1]


class Track:
    """A line on the page, sampled at even steps."""

    def __init__(self, line: Points) -> None:
        self.corners = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
        count = int(min(self.corners[-1] / _STEP, _MOST_SAMPLES)) + 2
        self.steps = np.linspace(0, self.corners[-1], count)
        self.samples = resampled(line, self.corners, self.steps)
        around = np.linspace(-1, 1, 9) * _EASING / 2
        self.trend = np.mean(
            [resampled(line, self.corners, self.steps + d) for d in around], axis=0
        )
        ahead, behind = (
            resampled(self.trend, self.steps, self.steps + d) for d in (_EASING, -_EASING)
        )
        chords = ahead - behind
        self.tangents = chords / np.maximum(np.hypot(*chords.T), 1e-9)[:, None]
        self.cells = np.floor(self.samples / _CELL).astype(np.int64) @ np.array([1 << 32, 1])
        neighbours = np.array([(x << 32) + y for x in (0, -1, 1) for y in (0, -1, 1)])
        self._reach, first = np.unique(neighbours[:, None] + self.cells, return_index=True)
        self._sample_in_reach = first % count

    def alignment(self, other: "Track") -> NDArray[np.float64]:
        """For each sample: 1 where `other` runs along, -1 where it runs against, and else 0."""
        found = other._reach.searchsorted(self.cells).clip(max=len(other._reach) - 1)
        cosines = (self.tangents * other.tangents[other._sample_in_reach[found]]).sum(axis=1)
        together = (other._reach[found] == self.cells) & (np.abs(cosines) > _LEAST_COSINE)
        return np.where(together, np.sign(cosines), 0.0)

    def leftness(self) -> float:
        """The area between the line and its chord, positive where the line is to the left."""
        x, y = (self.samples - self.samples[0]).T
        return float((x[1:] * y[:-1] - x[:-1] * y[1:]).sum())


def resampled(values: Points, at: NDArray[Any], wanted: NDArray[Any]) -> Points:
    return np.stack([np.interp(wanted, at, column) for column in values.T], axis=1)


class Lane(AbstractPathEffect):
    """Draws a line shifted by fixed lengths on the page, so that lanes survive a zoom."""

    def __init__(self, vertices: Points, shifts: Points) -> None:
        super().__init__()
        self.vertices, self.shifts = vertices, shifts

    def draw_path(
        self, renderer: Any, gc: Any, tpath: Any, affine: Any, rgbFace: Any = None
    ) -> None:
        shifted = affine.transform(self.vertices) + self.shifts * renderer.points_to_pixels(1.0)
        renderer.draw_path(gc, Path(affine.inverted().transform(shifted)), affine, rgbFace)


def lanes(lines: Sequence[Points], tracks: Sequence[Track], spacing: float) -> list[Lane]:
    """Return the lane of each line, given in data coordinates and as a track on the page."""
    # A route that branches off to the left crosses fewer others from a lane on the left.
    order = sorted(tracks, key=Track.leftness)
    result = []
    for line, track in zip(lines, tracks, strict=True):
        place = order.index(track)
        alignments = np.array([track.alignment(other) for other in order])
        alignments[place] = 1
        present = alignments != 0
        lane = (present[:place].sum(axis=0) - present[place + 1 :].sum(axis=0)) / 2
        # All in a bundle take left and right from its first member, whichever way they run.
        lane *= alignments[present.argmax(axis=0), np.arange(len(lane))]
        normals = track.tangents[:, ::-1] * (-1, 1)
        shifts = normals * (spacing * _eased(lane))[:, None]
        # An outer lane would magnify each wiggle of the street, so bundles follow its trend.
        bundled = _eased((present.sum(axis=0) > 1).astype(np.float64))[:, None]
        shifts += bundled * (track.trend - track.samples)
        stops = np.union1d(track.corners, track.steps)
        result.append(
            Lane(resampled(line, track.corners, stops), resampled(shifts, track.steps, stops))
        )
    return result


def _eased(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """A running median drops the blips where lines merely touch, and a mean softens the rest."""
    for average in (np.median, np.mean):
        padded = np.pad(values, _EASING, mode="edge")
        values = average(np.lib.stride_tricks.sliding_window_view(padded, 2 * _EASING + 1), axis=1)
    return values
