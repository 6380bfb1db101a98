"""`kpaths.plot`. The modules that import matplotlib are loaded only when it is called."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kpaths._core import Path
from kpaths._geo.geometry import checked_routes
from kpaths._graph import Graph, model_of
from kpaths._messages import require, wrong_type
from kpaths._plot.layout import given_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    graph: Graph,
    paths: Iterable[Path] | Path,
    *,
    positions: Mapping[Any, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw paths over their network, zoomed to them, with their costs in a legend.

    The first ten get a colour each, and run side by side where they overlap. Any more are grey.
    Edges follow ``graph.edge_data["geometry"]`` if shapely is installed, unless ``positions`` is
    given.

    Parameters
    ----------
    graph : Graph
        The graph that the paths were found in.
    paths : Path or iterable of Path
        What to draw.
    positions : dict, optional
        ``{node: (x, y)}``. By default ``x`` and ``y`` of `Graph.node_data`. Without either, only
        the paths' own nodes are drawn, from left to right.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default those of a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InvalidInput
        A path is from another graph, or ``positions`` lacks one of its nodes.
    ImportError
        The extra ``plot`` is not installed.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> ax = kpaths.plot(graph, graph.shortest_paths("A", "B", k=2))
    >>> ax.figure.savefig("routes.png")
    """
    if not isinstance(graph, Graph):
        raise wrong_type("graph", "a kpaths.Graph", graph)
    if isinstance(paths, Path):
        paths = [paths]
    if not isinstance(paths, Iterable) or isinstance(paths, Mapping | str):
        raise wrong_type("paths", "a list of kpaths.Path", paths)
    return plot_named(graph, list(paths), None, positions, ax)


def plot_named(
    graph: Graph,
    paths: Sequence[Path],
    names: Sequence[str] | None,
    positions: Mapping[Any, Any] | None,
    ax: Axes | None,
) -> Axes:
    """Do as `plot`, with `names` in the legend in place of ranks."""
    model = model_of(graph)
    routes = checked_routes(model, paths, "paths")
    stops = [route.nodes for route in routes]
    points = None if positions is None else given_points(model, positions, stops)
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes | None):
        raise wrong_type("ax", "one matplotlib Axes", ax)
    from kpaths._plot.map import new_axes
    from kpaths._plot.routes import Scene, draw_routes

    axes = new_axes(require("matplotlib.pyplot", "plot").figure()) if ax is None else ax
    scene = Scene(axes, model, routes, points)
    if routes:
        draw_routes(scene, routes, [path.cost for path in paths], names)
    return axes
