"""The parts of a picture besides its routes: the frame, the network, the names and the legend."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from kpaths import _core
from kpaths._geo.coordinates import Points
from kpaths._geo.geometry import Routes, Tracer
from kpaths._messages import printable
from kpaths._model.model import Model
from kpaths._streets import Measure

INK = "#1f2933"
_NETWORK = "#c5cbd3"
_NETWORK_ALONE = "#52606d"
_MARGIN = 0.09
_LONGEST_NAME = 32
# Past this many edges, only those near the view are drawn, and as pixels in a vector file.
_MANY_EDGES = 30_000
_EDGES_IN_STROKE = 2000
_SIDES = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_LEGEND_PLACES: tuple[Any, ...] = ("upper left", "upper right", "lower left", "lower right")
# This many typographic points are enough for the name of a route's end.
_CLEARANCE = 18
_WIDEST_LEGEND = 0.45
_BAR_PLACES = ("lower left", "lower right", "upper left", "upper right")
# The scale bar takes at most this share of the width.
_WIDEST_BAR = 0.22
# One bar cannot serve a map whose scale varies by more than this from its top to its bottom.
_MOST_SCALE_CHANGE = 1.25


def new_axes(figure: Figure) -> Axes:
    figure.set_size_inches(9, 6.5)
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot()
    # Lanes and names are placed before the layout runs, so start from about what it will give.
    axes.set_position((0.01, 0.01, 0.98, 0.98))
    axes.set_in_layout(True)
    return axes


def zoom(axes: Axes, points: Points, aspect: float | None, spare: float = 0.0) -> None:
    """Fill the axes with `points`. Without an aspect, x and y are stretched separately.

    `spare` is the share of the width to leave free at the right.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    half = (high - low) * (0.5 + _MARGIN) / (1 - spare, 1)
    if aspect is None:
        # Long routes with few branches would be stretched into spikes.
        half = np.maximum(half, (0.5, np.clip(half[0] / 4, 0.5, 10)))
        axes.set_aspect("auto")
    else:
        box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
        shape = np.array([box.width, box.height / aspect])
        half = shape * ((half / shape).max() or max(1.0, np.abs(low).max() * 1e-3) / shape.min())
        axes.set_aspect(aspect, adjustable="box")
    middle = (low + high) / 2 + half * (spare, 0)
    axes.set_xlim(middle[0] - half[0], middle[0] + half[0])
    axes.set_ylim(middle[1] - half[1], middle[1] + half[1])
    axes.apply_aspect()
    axes.set_axis_off()


def on_page(axes: Axes, points: Points) -> Points:
    """Turn data coordinates into typographic points."""
    return np.asarray(axes.transData.transform(points) * (72 / axes.figure.dpi))


def along(axes: Axes, segments: Points) -> Points:
    """Return points on the page that are spread along the segments."""
    count = int(np.clip(_MANY_EDGES // max(len(segments), 1), 2, 40))
    return on_page(axes, np.linspace(segments[:, 0], segments[:, 1], count).reshape(-1, 2))


def draw_network(axes: Axes, model: Model, points: Points, tracer: Tracer, *, faint: bool) -> None:
    colour = _NETWORK if faint else _NETWORK_ALONE
    tails, heads = model.core.ends()
    usable = (tails != _core.NO_NODE) & (heads != _core.NO_NODE) & (model.weights != np.inf)
    edges = np.flatnonzero(usable)
    if not tracer.is_curved:
        # Straight edges between the same two nodes are one line.
        tails, heads = tails[edges].astype(np.uint64), heads[edges].astype(np.uint64)
        links = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
        edges = edges[np.unique(links, return_index=True)[1]]
    ends = points[Routes.of_edges(model, edges).nodes].reshape(-1, 2, 2)
    low, high = axes.viewLim.get_points()
    least, most = ends.min(axis=1), ends.max(axis=1)
    in_view = int(((most >= low) & (least <= high)).all(axis=1).sum())
    reach = (high - low) / 2 if len(edges) > _MANY_EDGES else np.inf
    edges = edges[((most >= low - reach) & (least <= high + reach)).all(axis=1)]
    segments = tracer.lines(Routes.of_edges(model, edges)).segments()
    width = float(np.clip(9 / max(in_view, 1) ** 0.3, 0.25 if faint else 0.1, 1.3))
    draw_segments(axes, segments, color=colour, linewidth=width, zorder=1)
    if in_view < 400:
        x, y = points[((points >= low) & (points <= high)).all(axis=1)].T
        axes.scatter(x, y, s=9, color=colour, zorder=1, linewidths=0)


def draw_segments(axes: Axes, segments: Points, **style: Any) -> None:
    """Matplotlib is slow with a line for each segment, so many share one, parted by NaN."""
    parted = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
    strokes = [
        parted[start : start + _EDGES_IN_STROKE].reshape(-1, 2)
        for start in range(0, len(parted), _EDGES_IN_STROKE)
    ]
    lines = LineCollection(strokes, capstyle="round", **style)
    lines.set_rasterized(len(segments) > _MANY_EDGES)
    axes.add_collection(lines, autolim=False)


def add_legend(axes: Axes, handles: Sequence[Any], title: str, busy: Points) -> float:
    """Put a legend where it hides none of `busy`, which are points on the page, and return 0.

    If there is no such place, return the share of the width to clear for it, at the right.
    """
    legend = axes.legend(
        handles=handles,
        title=title,
        fontsize=9,
        title_fontsize=9,
        alignment="left",
        loc="upper left",
        facecolor="white",
        labelcolor=INK,
        edgecolor=_NETWORK,
        framealpha=0.92,
    )
    legend.get_title().set_color(INK)
    for text in legend.get_texts():
        text.set(parse_math=False, usetex=False)
    dots, hidden = axes.figure.dpi / 72, {}
    for place in _LEGEND_PLACES:
        legend.set_loc(place)
        hidden[place] = (
            legend.get_window_extent().padded(_CLEARANCE * dots).count_contains(busy * dots)
        )
        if not hidden[place]:
            return 0.0
    share = float(legend.get_window_extent().width / axes.bbox.width)
    fits_beside = share <= _WIDEST_LEGEND
    legend.set_loc("upper right" if fits_beside else min(hidden, key=hidden.__getitem__))
    return share if fits_beside else 0.0


def add_scale_bar(axes: Axes, measure: Measure, busy: Points) -> None:
    """Put a bar of a round length in the corner where it hides least of the legend and `busy`."""
    (left, bottom), (right, top) = axes.viewLim.get_points()
    step, x = (right - left) / 100, (left + right) / 2
    rows = (bottom, (bottom + top) / 2, top)
    scales = np.array([measure(np.array([[x, y], [x + step, y]]))[0] for y in rows]) / step
    if not 0 < scales.max() <= _MOST_SCALE_CHANGE * scales.min() < np.inf:
        return
    most = scales[1] * (right - left) * _WIDEST_BAR
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= most)
    text = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
    # The bar's length is in data coordinates, so it stays true after a zoom.
    bar = AnchoredSizeBar(
        axes.transData, metres / scales[1], text, _BAR_PLACES[0], pad=0.4, borderpad=0.5, sep=3
    )
    bar.size_bar.get_children()[0].set(color=INK, linewidth=2.5, joinstyle="miter")
    bar.txt_label.get_children()[0].set(color=INK, fontsize=9)
    bar.patch.set(facecolor="white", edgecolor="none", alpha=0.92)
    bar.set(zorder=8, in_layout=False)
    taken, dots = _taken(axes), axes.figure.dpi / 72
    axes.add_artist(bar)

    def harm(place: str) -> tuple[int, int]:
        bar.loc = bar.codes[place]
        box = bar.get_window_extent()
        return box.count_overlaps(taken), box.padded(_CLEARANCE * dots).count_contains(busy * dots)

    bar.loc = bar.codes[min(_BAR_PLACES, key=harm)]


def _taken(axes: Axes) -> list[Bbox]:
    """Return the places of the legend and the scale bar."""
    bars = (artist for artist in axes.artists if isinstance(artist, AnchoredOffsetbox))
    return [artist.get_window_extent() for artist in filter(None, (axes.get_legend(), *bars))]


class Page:
    """Puts names where they hide least. `busy` are points on the routes, in typographic points."""

    def __init__(self, axes: Axes, busy: Points) -> None:
        self._axes = axes
        self._busy = busy * (axes.figure.dpi / 72)
        self._taken = _taken(axes)

    def add_names(self, named: Iterable[tuple[Any, Points]], gap: float, *, ends: bool) -> None:
        """Name each point on its freest side. Only the routes' ends may overlap other text."""
        for label, point in named:
            name = printable(label)
            text = self._axes.annotate(
                name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…",
                (point[0], point[1]),
                xytext=(0, 0),
                textcoords="offset points",
                fontsize=10.5 if ends else 8.5,
                fontweight="bold" if ends else "normal",
                color=INK,
                ha="center",
                va="center",
                parse_math=False,
                usetex=False,
                zorder=7,
                in_layout=False,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )
            box, dots = text.get_window_extent(), self._axes.figure.dpi / 72
            half = np.divide(box.size, 2)
            shifts = [np.multiply(side, half + gap * dots / np.hypot(*side)) for side in _SIDES]
            shift = min(shifts, key=lambda shift: self._harm(box.translated(*shift)))
            box = box.translated(*shift)
            if ends or not box.count_overlaps(self._taken):
                text.xyann = (shift[0] / dots, shift[1] / dots)
                self._taken.append(box)
            else:
                text.remove()

    def _harm(self, box: Bbox) -> tuple[int, int, int]:
        outside = 4 - self._axes.bbox.count_contains(box.corners())
        return (
            outside,
            box.count_overlaps(self._taken),
            self._hidden_by(box.padded(self._axes.figure.dpi / 24)),
        )

    def _hidden_by(self, box: Bbox) -> int:
        return int(box.count_contains(self._busy))
