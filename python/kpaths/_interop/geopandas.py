"""Routes as a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kpaths._core import Path
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import parsed_crs
from kpaths._geo.geometry import RouteLines, Routes, checked_routes, first_stranger, routes_in
from kpaths._graph import Graph, model_of
from kpaths._messages import described, require, shown, warn
from kpaths._model.model import Model
from kpaths._path_table import PathTable, answers_of
from kpaths._queries.answers import Answers
from kpaths._queries.batch import cost_kind_of
from kpaths._queries.rows import arrow_labels, arrow_rows, flat_columns

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_NAME = "paths_or_table"


def to_geopandas(graph: Graph, paths_or_table: Iterable[Path] | Path | PathTable) -> GeoDataFrame:
    r"""Return routes as a GeoDataFrame, with a line for each.

    A line follows ``graph.edge_data["geometry"]`` in the direction travelled, and is straight
    where an edge has none.

    Parameters
    ----------
    graph : Graph
        The graph that the paths were found in. Its nodes need coordinates.
    paths_or_table : PathTable, Path or iterable of Path
        Paths that are not in a table are all of ``pair`` 0, and their ``rank`` is their place in
        the list, from 1.

    Returns
    -------
    geopandas.GeoDataFrame
        The columns of `PathTable.to_pandas`, with plain lists in ``nodes`` and ``edges``, and
        ``geometry`` in the graph's own coordinates and `Graph.crs`.

    Raises
    ------
    InvalidInput
        The graph has no coordinates, or a path is from another graph.
    ImportError
        The extra ``geo`` is not installed.

    Warns
    -----
    UserWarning
        A node on a route has no coordinates, or an edge's geometry is not a line between its
        nodes.

    Examples
    --------
    >>> import io
    >>> edges, nodes = io.StringIO("from,to\nA,B\n"), io.StringIO("id,x,y\nA,0,0\nB,900,0\n")
    >>> graph = kpaths.read(edges, directed=False, node_file=nodes)
    >>> kpaths.to_geopandas(graph, graph.shortest_paths("B", "A", k=1)).geometry[0].wkt
    'LINESTRING (900 0, 0 0)'
    """
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be a kpaths.Graph, not {described(graph)}")
    given = [paths_or_table] if isinstance(paths_or_table, Path) else paths_or_table
    if not isinstance(given, Iterable) or isinstance(given, Mapping | str):
        raise TypeError(
            f"{_NAME} must be a list of kpaths.Path or a PathTable, not {described(given)}"
        )
    geopandas, model = require("geopandas", "geo"), model_of(graph)
    require("pyarrow", "geo")
    lines = RouteLines(model, "to_geopandas")
    if isinstance(given, PathTable):
        answers = answers_of(given)
        shapes = np.concatenate([*map(lines.shapes, _routes_of(model, answers))])
        table = answers.to_arrow()
    else:
        paths = list(given)
        routes = Routes.of(checked_routes(model, paths, _NAME))
        shapes, table = lines.shapes(routes), _table_of(model, paths, routes)
    crs = parsed_crs(model.crs)
    if crs is None and model.crs is not None:
        warn(f"pyproj does not know the graph's CRS, {shown(model.crs)}, so the frame has none.")
    return geopandas.GeoDataFrame(
        _frame_of(table), geometry=geopandas.array.from_shapely(shapes, crs=crs)
    )


def _routes_of(model: Model, answers: Answers) -> Iterable[Routes]:
    answers.check_found_in(model, _NAME)
    for rows in answers.pieces():
        routes = routes_in(rows)
        if (row := first_stranger(model, routes)) is not None:
            raise InvalidInput(
                f"`{_NAME}`[{rows[0][row]}] has a path that is not of this graph. Give the graph "
                "that it was found in."
            )
        yield routes


def _table_of(model: Model, paths: list[Path], routes: Routes) -> Any:
    kind, labels, stops = cost_kind_of(model, paths), arrow_labels(model), routes.sizes.cumsum()
    sources, targets = (
        labels.take(routes.nodes[at].astype(np.uint32)) for at in (stops - routes.sizes, stops - 1)
    )
    rows = flat_columns(range(1, len(paths) + 1), paths, kind, model)
    return require("pyarrow", "geo").table(arrow_rows(rows, kind, labels, (sources, targets)))


def _frame_of(table: Any) -> Any:
    from kpaths._pandas_types import to_frame

    frame = to_frame(table, table.column_names.index("rank"))
    # GeoPandas cannot make JSON of arrays, so `to_json` and `explore` need plain lists.
    for name in ("nodes", "edges"):
        frame[name] = np.fromiter(table[name].to_pylist(), object, len(table))
    return frame
