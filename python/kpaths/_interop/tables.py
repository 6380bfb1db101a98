"""Routes as an Arrow table or a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kpaths._core import Path
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import parsed_crs
from kpaths._geo.geometry import RouteLines, Routes, checked_routes, first_stranger
from kpaths._graph import Graph, model_of
from kpaths._messages import require, shown, warn, wrong_type
from kpaths._model.arguments import check_flag
from kpaths._model.model import Model
from kpaths._path_table import PathTable, answers_of
from kpaths._queries.batch import cost_kind_of
from kpaths._queries.rows import Rows, arrow_table, path_rows
from kpaths._queries.steps import step_rows

if TYPE_CHECKING:
    import pyarrow as pa
    from geopandas import GeoDataFrame

_NAME = "paths_or_table"


def to_arrow(
    graph: Graph, paths_or_table: Iterable[Path] | Path | PathTable, *, steps: bool = False
) -> pa.Table:
    """Return routes as an Arrow table, with a row for each path or for each of its steps.

    Parameters
    ----------
    graph : Graph
        The graph that the paths were found in. If a query had ``weights=w``, the steps need
        ``graph.updated(w)``.
    paths_or_table : PathTable, Path or iterable of Path
        Paths that are not in a table are all of ``pair`` 0, and their ``rank`` is their place in
        the list, from 1.
    steps : bool, default False
        Whether to give a row for each edge of each path.

    Returns
    -------
    pyarrow.Table
        The columns of `PathTable.to_arrow`. With ``steps`` they are ``pair``, ``rank``, ``step``
        (from 1), ``from``, ``to``, ``edge``, ``cost`` (with that of the turn into the edge) and
        ``total`` (the path's cost up to ``to``). A path of no edges then has no row, and a pair
        that timed out keeps its row of nulls.

    Raises
    ------
    InvalidInput
        A path is from another graph, or its steps have other costs in this one.
    ImportError
        The extra ``arrow`` is not installed.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> table = kpaths.to_arrow(graph, graph.shortest_paths("A", "B", k=1), steps=True)
    >>> table.select(["from", "to", "total"]).to_pylist()
    [{'from': 'A', 'to': 'C', 'total': 1}, {'from': 'C', 'to': 'B', 'total': 3}]
    """
    return arrow_table(_pieces(graph, paths_or_table, steps))


def to_geopandas(
    graph: Graph, paths_or_table: Iterable[Path] | Path | PathTable, *, steps: bool = False
) -> GeoDataFrame:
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
    steps : bool, default False
        Whether to give a row and a line for each edge of each path, as `to_arrow` does.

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
    rows = _pieces(graph, paths_or_table, steps)
    geopandas, model = require("geopandas", "geo"), model_of(graph)
    require("pyarrow", "geo")
    lines = RouteLines(model, "to_geopandas")
    pieces = list(rows)
    shapes = np.concatenate([lines.shapes(rows.routes) for rows in pieces])
    crs = parsed_crs(model.crs)
    if crs is None and model.crs is not None:
        warn(f"pyproj does not know the graph's CRS, {shown(model.crs)}, so the frame has none.")
    return geopandas.GeoDataFrame(
        _frame_of(arrow_table(pieces)), geometry=geopandas.array.from_shapely(shapes, crs=crs)
    )


def _pieces(graph: Any, paths_or_table: Any, steps: Any) -> Iterator[Rows]:
    """Check the arguments' types at once, and return the rows to come."""
    if not isinstance(graph, Graph):
        raise wrong_type("graph", "a kpaths.Graph", graph)
    given = [paths_or_table] if isinstance(paths_or_table, Path) else paths_or_table
    if not isinstance(given, Iterable) or isinstance(given, Mapping | str):
        raise wrong_type(_NAME, "a list of kpaths.Path or a PathTable", given)
    model = model_of(graph)
    pieces = _checked_rows(model, given)
    return (step_rows(model, rows) for rows in pieces) if check_flag(steps, "steps") else pieces


def _checked_rows(model: Model, given: Iterable[Any]) -> Iterator[Rows]:
    """Yield the rows of a `PathTable`, or of some paths, which must be this graph's."""
    if not isinstance(given, PathTable):
        paths = list(given)
        routes = Routes.of(checked_routes(model, paths, _NAME))
        yield path_rows(model, paths, routes, cost_kind_of(model, paths))
        return
    answers = answers_of(given)
    answers.check_found_in(model, _NAME)
    for rows in answers.rows():
        if (row := first_stranger(model, rows.routes)) is not None:
            raise InvalidInput(
                f"`{_NAME}`[{rows.numbers('pair')[row]}] has a path that is not of this graph. "
                "Give the graph that it was found in."
            )
        yield rows


def _frame_of(table: Any) -> Any:
    from kpaths._pandas_types import to_frame

    frame = to_frame(table)
    # GeoPandas cannot make JSON of arrays, so `to_json` and `explore` need plain lists.
    for name in {"nodes", "edges"}.intersection(table.column_names):
        frame[name] = np.fromiter(table[name].to_pylist(), object, len(table))
    return frame
