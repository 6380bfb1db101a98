"""Draws a whole batch: the more paths or trips use a link, the wider and darker it is."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from kpaths._geo.coordinates import Points, stored_points
from kpaths._geo.geometry import Route, Routes
from kpaths._model.model import Model
from kpaths._plot.map import INK, Page, along, draw_segments
from kpaths._plot.routes import MOST_NAMED, Scene, tracer_for

# A link is its two nodes and its middle, which tells two streets from one street's two directions.
_Link: TypeAlias = tuple[int, int, complex]

# The share of the links up to each class. The busiest few stand out.
_SHARES = (0.35, 0.6, 0.8, 0.94, 1.0)
# Without coordinates, more links than this are a tangle.
_MOST_LAID_OUT = 150


def draw_load(
    axes: Axes, model: Model, uses: NDArray[Any], what: str, given: Points | None = None
) -> None:
    """`uses` counts `what` is on each edge. Both directions of a link add up.

    The `given` points take the place of the graph's own, and edges are then straight.
    """
    used, own = np.flatnonzero(uses), stored_points(model) if given is None else None
    points = own if given is None else given
    loads: Counter[_Link] = Counter()
    drawn_as: dict[_Link, Route] = {}
    steps = zip(_links(model, own, used), used.tolist(), uses[used].tolist(), strict=True)
    for (tail, head, middle), edge, count in steps:
        link = (head, tail, middle) if (head, tail, middle) in loads else (tail, head, middle)
        loads[link] += count
        drawn_as.setdefault(link, Route([tail, head], [edge]))
    if points is None:
        links = [link for link, _ in loads.most_common(_MOST_LAID_OUT)]
    else:
        is_placed = (~np.isnan(points[:, 0])).tolist()
        links = [link for link in loads if is_placed[link[0]] and is_placed[link[1]]]
    scene = Scene(axes, model, [drawn_as[link] for link in links], given)
    if not links:
        scene.add_scale_bar(np.empty((0, 2, 2)))
        return
    tops = np.unique(np.quantile([loads[link] for link in links], _SHARES, method="lower")).tolist()
    thinnest = float(np.clip(5 / len(links) ** 0.27, 0.4, 1.3))
    handles, drawn = [], []
    for rank, (low, high) in enumerate(zip([0, *tops], tops, strict=False), 1):
        members = [drawn_as[link] for link in links if low < loads[link] <= high]
        share = rank / len(tops)
        colour, width = colormaps["YlGnBu"](0.25 + 0.75 * share), thinnest * (0.8 + 4 * share**2)
        segments = scene.segments(members)
        draw_segments(axes, segments, color=colour, linewidth=width, zorder=2 + share)
        drawn.append(segments)
        handles.append(Line2D([], [], color=colour, linewidth=width, label=_span(low, high)))
    part = f"\n({len(links):,} of {len(loads):,} links drawn)" if len(links) < len(loads) else ""
    scene.add_legend(handles[::-1], f"{what} on a link{part}", np.concatenate(drawn))
    scene.add_scale_bar(np.concatenate(drawn))
    if len(scene.nodes) <= 2 * MOST_NAMED and scene.streets is None:
        scene.mark(scene.nodes, 7, "o", "white", INK)
        page = Page(axes, along(axes, np.concatenate(drawn)))
        scene.name(page, scene.nodes, 7, ends=False)


def _links(model: Model, points: Points | None, edges: NDArray[np.intp]) -> Iterator[_Link]:
    routes = Routes.of_edges(model, edges)
    middles = np.zeros(len(edges), np.complex128)
    if points is not None:
        lines = tracer_for(model, points, curved=True).lines(routes)
        stops = lines.sizes.cumsum()
        one, other = stops - 1 - lines.sizes // 2, stops - lines.sizes + lines.sizes // 2
        middles = np.nan_to_num(lines.vertices[one] + lines.vertices[other]) @ (1, 1j)
    return zip(*routes.nodes.reshape(-1, 2).T.tolist(), middles.tolist(), strict=True)


def _span(low: float, high: float) -> str:
    """Name the loads above `low`, up to `high`."""
    if isinstance(high, int):
        return f"{high:,}" if low + 1 == high else f"{low + 1:,} to {high:,}"
    return " to ".join(f"{x:,.0f}" if 100 <= x < 1e12 else f"{x:.3g}" for x in (low, high))
