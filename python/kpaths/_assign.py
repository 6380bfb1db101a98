"""Loads a table's routes onto the graph, by path-size logit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.geometry import inner_cuts
from kpaths._graph import Graph, model_of
from kpaths._messages import counted, shown, wrong_type
from kpaths._model.arguments import check_float
from kpaths._model.columns import as_column, check_length, contiguous
from kpaths._model.model import Model
from kpaths._path_table import PathTable, answers_of
from kpaths._queries.options import Limit


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """The shares and loads that `assign` returns. Paths are in the table's order.

    Attributes
    ----------
    costs : numpy.ndarray
        Floats by path. One over a closed edge costs ``inf``.
    path_sizes : numpy.ndarray
        By path: how much of it is its own, up to 1. It is 0 over a closed edge.
    shares : numpy.ndarray
        By path: its part of its pair's demand.
    loads : numpy.ndarray
        By edge id. Both directions of a two-way edge are added.
    unassigned : float
        The demand of the pairs that have no open path.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 5), ("B", "C", 5), ("B", "C", 5)])
    >>> table = graph.batch([("A", "C"), ("C", "A")], k=5)
    >>> result = kpaths.assign(graph, table, [100, 30], theta=0.1)
    >>> result.path_sizes.tolist(), result.shares.tolist(), result.unassigned
    ([0.75, 0.75], [0.5, 0.5], 30.0)
    """

    __module__ = "kpaths"

    costs: NDArray[np.float64]
    path_sizes: NDArray[np.float64]
    shares: NDArray[np.float64]
    loads: NDArray[np.float64]
    unassigned: float

    def __repr__(self) -> str:
        paths, edges = counted(len(self.costs), "path"), counted(len(self.loads), "edge")
        return f"<kpaths.Assignment: {paths}, {edges}, {self.unassigned:g} unassigned>"


def assign(
    graph: Graph,
    table: PathTable,
    demand: Iterable[Any],
    *,
    theta: Limit,
    beta: Limit = 1.0,
    lengths: Iterable[Any] | None = None,
) -> Assignment:
    """Share origin-destination demand among choice sets by path-size logit, and load the edges.

    Parameters
    ----------
    graph : Graph
        Costs the paths. It is the graph that found them, or an update of it. If the batch had
        ``weights=w``, give ``graph.updated(w)`` to share the demand by those.
    table : PathTable
        Each pair's choice set: the result of `Graph.batch`, by any method.
    demand : array_like
        A number, 0 or more, for each pair of the table.
    theta : number
        How strongly a unit of cost deters: 0 or more. It goes by the costs' unit, so 0.1 for
        minutes is 0.1 / 60 for seconds. ``inf`` loads only the cheapest paths.
    beta : number, default 1.0
        How strongly overlap deters. With 0, this is multinomial logit.
    lengths : array_like, optional
        A number, 0 or more, for each edge id. By default the graph's weights.

    Returns
    -------
    Assignment
        The costs, sizes and shares by path, and the loads by edge id.

    Raises
    ------
    InvalidInput
        An argument is not valid, the table's paths are not this graph's, or a pair with demand
        timed out before it had any path.

    Notes
    -----
    A path's share is proportional to ``size ** beta * exp(-theta * cost)``. Its size is the sum
    of ``lengths[e] / N(e)`` over its edges, divided by its length, where ``N(e)`` is the number
    of the pair's open paths that use ``e``. A path of length 0 has size 1, and one over a closed
    edge has share 0. The time is linear in the total number of edges on the paths.

    References
    ----------
    - Ben-Akiva and Bierlaire, "Discrete choice methods and their applications to short term
      travel decisions", Handbook of Transportation Science, 1999.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 5), ("B", "C", 5), ("B", "C", 5)])
    >>> table = graph.batch([("A", "C")], k=5, method="penalty")
    >>> kpaths.assign(graph, table, [100], theta=0.1).loads.tolist()
    [100.0, 50.0, 50.0]
    """
    if not isinstance(graph, Graph):
        raise wrong_type("graph", "a kpaths.Graph", graph)
    if not isinstance(table, PathTable):
        raise wrong_type("table", "the PathTable of a batch", table)
    model, answers = model_of(graph), answers_of(table)
    answers.check_found_in(model, "table")
    by_path, unassigned = answers.core.assign(
        model.core,
        inner_cuts(model, answers.places),
        _check_demand(demand, len(table)),
        theta=check_float(theta, "theta"),
        beta=check_float(beta, "beta"),
        lengths=None if lengths is None else _check_lengths(model, lengths),
    )
    return Assignment(*by_path, unassigned)


def _check_demand(demand: Any, pair_count: int) -> NDArray[np.float64]:
    def place(pair: int) -> str:
        return f"in `demand`, the value of pair {pair}"

    column = as_column(demand, "demand")
    if len(column) != pair_count:
        raise InvalidInput(
            f"`demand` has {counted(len(column), 'value')}, but the table has "
            f"{counted(pair_count, 'pair')}. Give one for each pair, in the table's order."
        )
    return _amounts(column, place, lambda _: False)


def _check_lengths(model: Model, lengths: Any) -> NDArray[np.float64]:
    def place(edge: int) -> str:
        return f"in `lengths`, the value of {model.edge_name(edge)}"

    column = as_column(lengths, "lengths")
    check_length(column, "lengths", model.edge_count)
    return _amounts(column, place, lambda edge: model.core.edge(edge)[2] == math.inf)


def _amounts(
    column: Any, place: Callable[[int], str], is_unused: Callable[[int], bool]
) -> NDArray[np.float64]:
    """Return the values as floats. Each one that is used must be finite and not negative."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":
        values = column.astype(np.float64, copy=False)
    else:
        values = np.array([_as_float(value, place, at) for at, value in enumerate(column)])
    for at in np.flatnonzero(~((values >= 0) & (values < math.inf))).tolist():
        if not is_unused(at):
            raise InvalidInput(
                f"{place(at)} is {shown(column[at])}, but it must be finite, and 0 or more."
            )
    return contiguous(values)


def _as_float(value: Any, place: Callable[[int], str], at: int) -> float:
    if isinstance(value, float):
        return value
    try:
        return check_float(value, "")
    except InvalidInput:
        return math.nan
    except TypeError:
        raise InvalidInput(f"{place(at)} is {shown(value)}, which is not a number.") from None
