"""The edges of a new graph, from columns, a NetworkX graph or an adjacency matrix."""

import math
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._messages import listed, require, shown, wrong_type
from kpaths._model.arguments import check_flag
from kpaths._model.columns import (
    INT64_MAX,
    as_column,
    as_list,
    as_members,
    check_length,
    column_of,
    is_collection,
    split_edges,
)
from kpaths._model.labels import Positions, in_node_order, index_ends_with_dict, is_null
from kpaths._model.members import check_nodes
from kpaths._model.model import Model, crs_name, warn_if_wide
from kpaths._model.weights import Numbers, as_numbers

Weight: TypeAlias = Hashable | Callable[[Any, Any, dict[Any, Any]], Any] | None
# Rows, columns and values, in row-major order with no place twice.
_Entries: TypeAlias = tuple[Positions, Positions, NDArray[Any]]


def model_from_rows(edges: Any, directed: Any, nodes: Any, terminals: Any) -> Model:
    """Check the arguments of `Graph`, and build from them."""
    if type(directed) is not bool:
        directed = check_flag(directed, "directed")
    is_plain = nodes is None and type(terminals) is tuple and not terminals
    if is_plain and (few := _core.Graph.from_rows(edges, not directed)):
        model = Model(few[1], few[2].get)
        model.set_core(few[0], directed=directed)
        return warn_if_wide(model)
    return model_from_columns(*split_edges(edges, "edges"), directed, nodes, terminals)


def model_from_columns(
    sources: Any, targets: Any, weights: Any, directed: Any, nodes: Any, terminals: Any
) -> Model:
    """Check the arguments of `Graph.from_arrays`, and build from them."""
    labels, tails, heads, known = index_ends_with_dict(sources, targets, nodes)
    model = Model(labels, None if known is None else known.get)

    def place(edge: int) -> str:
        return f"the weight of {model.edge_name(edge, (int(tails[edge]), int(heads[edge])))}"

    if weights is not None:
        column = as_column(weights, "weights")
        check_length(column, "weights", len(tails))
        weights = as_numbers(column, place)
    two_way = _two_way(directed, len(tails))
    model.set_edges(tails, heads, weights, two_way, check_nodes(model, terminals, "terminals"))
    return warn_if_wide(model)


def _two_way(directed: Any, edge_count: int) -> bool | NDArray[np.bool_]:
    if not is_collection(directed):
        return not check_flag(directed, "directed")
    column = as_column(directed, "directed")
    check_length(column, "directed", edge_count)
    if isinstance(column, np.ndarray):
        two_way: NDArray[np.bool_] = column == 0
        if (two_way | (column == 1)).all():
            return two_way
    flags = as_list(column)
    for edge, flag in enumerate(flags):
        if flag is not True and flag is not False and (is_null(flag) or flag not in (0, 1)):
            raise InvalidInput(
                f"`directed` is {shown(flag)} for edge {edge}. Give True or False in every row."
            )
    return ~np.array(flags, np.bool_)


def check_networkx(graph: Any, name: str) -> None:
    """Refuse a value that is not one of NetworkX's graph classes."""
    if not isinstance(graph, require("networkx", "networkx").Graph):
        raise wrong_type(name, "a NetworkX graph", graph)


def networkx_nodes(graph: Any) -> list[Any]:
    """Return the nodes, isolated ones too, in the order of `Graph.nodes`."""
    check_networkx(graph, "graph")
    return in_node_order(list(graph))


def networkx_edges(graph: Any, weight: Weight) -> tuple[list[Any], list[Any], list[Any] | None]:
    """Return the sources, targets and weights, in the order of `graph.edges`."""
    if not callable(weight) and not isinstance(weight, Hashable):
        raise wrong_type("weight", "an attribute's name, a function or None", weight)
    sources: list[Any] = []
    targets, weights = [], []
    for source, target, data in graph.edges(data=True):
        if callable(weight):
            value = weight(source, target, data)
            weights.append(math.inf if value is None else value)
        elif weight is not None:
            if weight not in data:
                present = f"Its attributes are {listed(data)}" if data else "It has no attributes"
                raise InvalidInput(
                    f"edge {len(sources)} ({shown(source)} to {shown(target)}) has no attribute "
                    f"{shown(weight)}. {present}. Name one that every edge has, give a function, "
                    "or count hops with `weight=None`."
                )
            weights.append(data[weight])
        sources.append(source)
        targets.append(target)
    return sources, targets, None if weight is None else weights


def add_networkx_data(model: Model, graph: Any, nodes: list[Any], data: Any) -> None:
    """Keep the attributes that `data` names, the nodes' coordinates, and OSMnx's lines and CRS."""
    coordinates, edge_data = networkx_coordinates(graph, nodes), _edge_attributes(graph, data)
    if len(coordinates) == 2:
        model.crs = crs_name(graph.graph.get("crs"))
        lines = [line if _is_line(line) else None for *_, line in graph.edges(data="geometry")]
        if any(line is not None for line in lines):
            edge_data["geometry"] = np.fromiter(lines, object, len(lines))
    model.set_data(edge_data, coordinates)


def _edge_attributes(graph: Any, data: Any) -> dict[str, NDArray[Any]]:
    wanted: list[Any] | None
    if data is True or data is False or data is None:
        wanted = None if data else []
    else:
        wanted = [data] if isinstance(data, str) else as_list(as_members(data, "data"))
    rows = [row for *_, row in graph.edges(data=True)] if wanted != [] else []
    present = dict.fromkeys(name for row in rows for name in row)
    for name in wanted or ():
        if rows and name not in present:
            others = f"The edges have {listed(present)}" if present else "The edges have none"
            raise InvalidInput(f"`data` names {shown(name)}, which no edge has. {others}.")
    names = present if wanted is None else wanted
    return {str(name): column_of([row.get(name) for row in rows]) for name in names}


def _is_line(value: Any) -> bool:
    if isinstance(value, str):
        return value.lstrip()[:10].upper() == "LINESTRING"
    return getattr(value, "geom_type", None) == "LineString"


def networkx_coordinates(graph: Any, nodes: list[Any]) -> dict[str, NDArray[np.float64]]:
    """Return the attributes `x` and `y` of `nodes`, with NaN where one has no such number."""
    columns = {}
    for name in ("x", "y"):
        values = graph.nodes(data=name)
        column = np.array([_coordinate(values[node]) for node in nodes], np.float64)
        if not np.isnan(column).all():
            columns[name] = column
    return columns


def _coordinate(value: Any) -> float:
    if value is not None:
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    return math.nan


def matrix_edges(matrix: Any, *, directed: bool) -> tuple[int, Positions, Positions, Numbers]:
    """Return the number of nodes, and the edges' tails, heads and weights."""
    sparse = hasattr(matrix, "tocsr")
    if not sparse:
        matrix = _as_dense(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InvalidInput(
            f"`matrix` has the shape {matrix.shape}, but an adjacency matrix is square. For a list "
            "of edges, use Graph.from_arrays."
        )
    size = matrix.shape[0]
    rows, columns, values = _sparse_entries(matrix) if sparse else _dense_entries(matrix)

    def checked(values: NDArray[Any]) -> Numbers:
        column = as_column(values, "matrix")
        return as_numbers(column, lambda i: f"the weight at [{rows[i]}, {columns[i]}]")

    weights = checked(values)
    if not directed:
        rows, columns, values = _folded(size, rows, columns, values)
        weights = checked(values)
    return size, rows, columns, weights


def _as_dense(matrix: Any) -> NDArray[Any]:
    if not is_collection(matrix) or hasattr(matrix, "adj"):
        raise wrong_type("matrix", "a sparse or dense matrix", matrix)
    if isinstance(matrix, np.ma.MaskedArray):
        return matrix
    # Left to itself, numpy would round the large integers of nested lists.
    return np.asarray(matrix, object if isinstance(matrix, list | tuple) else None)


def _dense_entries(matrix: NDArray[Any]) -> _Entries:
    data = np.asarray(matrix)
    # In a masked array the mask alone says what is an edge, so a zero can be one.
    present = ~np.ma.getmaskarray(matrix) if isinstance(matrix, np.ma.MaskedArray) else data != 0
    rows, columns = np.nonzero(present)
    return rows.astype(np.uint32), columns.astype(np.uint32), data[present]


def _sparse_entries(matrix: Any) -> _Entries:
    if matrix.format in ("coo", "csr", "csc", "bsr") and not matrix.has_canonical_format:
        entries = matrix.tocoo()
        values = entries.data
        if values.dtype.kind in "iu" and np.abs(values, dtype=np.float64).sum() > INT64_MAX / 2:
            return _summed_exactly(entries)
        # Duplicates must not wrap or round in a narrow type.
        wide = {"i": np.int64, "u": np.int64, "f": np.float64}.get(values.dtype.kind, values.dtype)
        matrix = type(entries)((values.astype(wide), (entries.row, entries.col)), matrix.shape)
    matrix = matrix.tocsr()
    if not matrix.has_sorted_indices:
        matrix = matrix.sorted_indices()
    count = int(matrix.indptr[-1])
    rows = np.arange(matrix.shape[0], dtype=np.uint32).repeat(np.diff(matrix.indptr))
    return rows, matrix.indices[:count].astype(np.uint32), matrix.data[:count]


def _summed_exactly(entries: Any) -> _Entries:
    totals: dict[tuple[int, int], int] = {}
    for row, column, value in zip(entries.row, entries.col, entries.data, strict=True):
        place = int(row), int(column)
        totals[place] = totals.get(place, 0) + int(value)
    places = sorted(totals)
    rows, columns = np.array(places, np.uint32).T
    return rows, columns, np.array([totals[place] for place in places], object)


def _folded(size: int, rows: Positions, columns: Positions, values: NDArray[Any]) -> _Entries:
    """Merge `[i, j]` and `[j, i]` into the earlier of the two, with the smaller value."""
    keys = rows.astype(np.uint64) * size + columns
    mirrored = columns.astype(np.uint64) * size + rows
    mirror = np.minimum(keys.searchsorted(mirrored), len(keys) - 1)
    is_paired = keys[mirror] == mirrored
    smaller = np.where(is_paired, np.minimum(values, values[mirror]), values)
    is_first = ~is_paired | (rows <= columns)
    return rows[is_first], columns[is_first], smaller[is_first]
