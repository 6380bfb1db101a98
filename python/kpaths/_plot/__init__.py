"""`kpaths.plot`. The modules that import matplotlib are loaded only when it is called."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from kpaths._assign import Assignment
from kpaths._core import Path
from kpaths._errors import InvalidInput
from kpaths._graph import Graph, model_of
from kpaths._messages import counted, wrong_type
from kpaths._path_table import PathTable
from kpaths._plot.batch import BatchPicture
from kpaths._plot.pictures import plot_loads, plot_routes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    graph: Graph,
    paths: Iterable[Path] | Path | PathTable | Assignment,
    *,
    positions: Mapping[Any, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw paths or loads over their network, zoomed to them, with a legend.

    The first ten paths get a colour each, and run side by side where they overlap. Any more are
    grey. On a street map the legend has minutes and kilometres, and a known CRS gives a scale bar.
    Edges follow ``graph.edge_data["geometry"]`` if shapely is installed, unless ``positions`` is
    given.

    Parameters
    ----------
    graph : Graph
        The graph that the paths were found in.
    paths : Path, iterable of Path, PathTable or Assignment
        What to draw. An assignment, or a table of more than ten paths, gives a map of loads: the
        more trips or paths use a link, the wider it is.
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
        ``paths`` is from another graph, or ``positions`` lacks one of its nodes.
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
    model = model_of(graph)
    if isinstance(paths, Assignment):
        if len(paths.loads) != model.edge_count:
            raise InvalidInput(
                f"`paths` has the loads of {counted(len(paths.loads), 'edge')}, but this graph has "
                f"{model.edge_count:,}. Give the graph that it was assigned to."
            )
        return plot_loads(model, paths.loads, "Trips", ax, positions)
    if isinstance(paths, PathTable):
        picture = BatchPicture(model)
        picture.add(paths)
        return picture.draw(ax, positions)
    if isinstance(paths, Path):
        paths = [paths]
    if not isinstance(paths, Iterable) or isinstance(paths, Mapping | str):
        raise wrong_type("paths", "a list of kpaths.Path, a PathTable or an Assignment", paths)
    return plot_routes(model, list(paths), None, ax, positions)
