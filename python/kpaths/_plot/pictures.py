"""The two kinds of picture. Each checks what it is given before it opens a figure.

The modules that import matplotlib are loaded only then.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kpaths._core import Path
from kpaths._geo.geometry import Route, Routes, checked_routes
from kpaths._messages import require, wrong_type
from kpaths._model.model import Model
from kpaths._plot.layout import given_points
from kpaths._plot.legend import route_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_routes(
    model: Model,
    paths: Sequence[Path],
    names: Sequence[str] | None,
    ax: Axes | None,
    positions: Mapping[Any, Any] | None = None,
) -> Axes:
    """`names` go in the legend in place of ranks."""
    routes = checked_routes(model, paths, "paths")
    stops = [[*_nodes_beside(model, route)] for route in routes]
    points = None if positions is None else given_points(model, positions, stops)
    axes = _axes(ax)
    from kpaths._plot.routes import Scene, draw_routes

    scene = Scene(axes, model, routes, points)
    if routes:
        draw_routes(scene, routes, route_legend(model, scene.streets, paths, routes), names)
    else:
        scene.add_scale_bar(np.empty((0, 2, 2)))
    return axes


def _nodes_beside(model: Model, route: Route) -> Iterator[int]:
    """Yield a route's nodes, with the ends of a place's edge in its stead."""
    first, places = route.places
    for node in route.nodes:
        yield from [node] if node < first else model.core.edge(places[node - first].edge)[:2]


def plot_loads(
    model: Model,
    loads: NDArray[Any],
    what: str,
    ax: Axes | None,
    positions: Mapping[Any, Any] | None = None,
) -> Axes:
    """`loads` counts `what` is on each edge."""
    points = None
    if positions is not None:
        stops = Routes.of_edges(model, np.flatnonzero(loads)).nodes.tolist()
        points = given_points(model, positions, [stops])
    axes = _axes(ax)
    from kpaths._plot.load import draw_load

    draw_load(axes, model, loads, what, points)
    return axes


def _axes(ax: Axes | None) -> Axes:
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes | None):
        raise wrong_type("ax", "one matplotlib Axes", ax)
    from kpaths._plot.map import new_axes

    return new_axes(require("matplotlib.pyplot", "plot").figure()) if ax is None else ax
