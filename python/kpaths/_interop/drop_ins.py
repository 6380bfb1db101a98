"""The functions of `kpaths.compat`."""

import math
import sys
import warnings
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Any, Literal, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput, NegativeCycle
from kpaths._graph import graph_of
from kpaths._interop.networkx_paths import convert, node_paths
from kpaths._messages import require, shown
from kpaths._model.arguments import check_count
from kpaths._model.build import Weight, check_networkx, matrix_edges
from kpaths._model.model import Model
from kpaths._model.weights import as_values

_NO_PREDECESSOR = -9999


def shortest_simple_paths(
    G: Any, source: Hashable, target: Hashable, weight: Weight = None
) -> Iterator[list[Any]]:
    """Yield the simple paths by cost, as ``networkx.shortest_simple_paths`` does.

    NetworkX's own function does the same when given ``backend="kpaths"``. The algorithm is that
    of `kpaths.Graph.shortest_paths`.

    Parameters
    ----------
    G : networkx.Graph or networkx.DiGraph
        The graph, which is converted on each call.
    source, target : node
        One node each.
    weight : str or callable, optional
        An attribute (1 where it is missing), or a function ``f(u, v, data)``, which hides the
        edge by returning None. By default it counts hops.

    Yields
    ------
    list
        The nodes of each path.

    Raises
    ------
    networkx.NetworkXNotImplemented
        ``G`` is a multigraph.
    networkx.NodeNotFound
        At the first ``next()``, if a node is not in the graph.
    networkx.NetworkXNoPath
        At the first ``next()``, if there is no path.

    Examples
    --------
    >>> import networkx as nx
    >>> list(kpaths.compat.shortest_simple_paths(nx.cycle_graph(5), 0, 2))
    [[0, 1, 2], [0, 4, 3, 2]]
    """
    check_networkx(G, "G")
    if G.is_multigraph():
        networkx = require("networkx", "networkx")
        raise networkx.NetworkXNotImplemented("not implemented for multigraph type")
    return node_paths(G, source, target, lambda: convert(G, weight))


def k_shortest_paths(
    G: Any, orig: Hashable, dest: Hashable, k: int, *, weight: str = "length"
) -> Iterator[list[Any]]:
    """Yield the k shortest routes, as ``osmnx.routing.k_shortest_paths`` does.

    The algorithm is that of `kpaths.Graph.shortest_paths`.

    Parameters
    ----------
    G : networkx.MultiDiGraph
        The street network, which is converted on each call. Of parallel edges, only the cheapest
        counts.
    orig, dest : node
        The origin and the destination.
    k : int
        The most routes.
    weight : str, default "length"
        The edge attribute to minimise.

    Yields
    ------
    list
        The nodes of each route.

    Raises
    ------
    ValueError
        At the first ``next()``, if a weight is no number.
    networkx.NodeNotFound
        At the first ``next()``, if a node is not in the graph.
    networkx.NetworkXNoPath
        At the first ``next()``, if there is no route.

    Warns
    -----
    UserWarning
        Some edges lack the attribute.

    Examples
    --------
    >>> import networkx as nx
    >>> streets = nx.MultiDiGraph()
    >>> _ = streets.add_weighted_edges_from([(1, 2, 40), (1, 3, 10), (3, 2, 20)], "length")
    >>> list(kpaths.compat.k_shortest_paths(streets, 1, 2, k=2))
    [[1, 3, 2], [1, 2]]
    """
    check_networkx(G, "G")
    _check_street_attribute(G, weight)
    yield from islice(node_paths(G, orig, dest, lambda: convert(G, weight)), 0, k)


def _check_street_attribute(G: Any, weight: str) -> None:
    incomplete = False
    for u, v, value in G.edges(data=weight):
        try:
            incomplete |= value is None or math.isnan(float(value))
        except (TypeError, ValueError):
            error = getattr(sys.modules.get("osmnx._errors"), "ValidationError", InvalidInput)
            raise error(
                f"The edge attribute {weight!r} contains non-numeric values, such as "
                f"{shown(value)} from {shown(u)} to {shown(v)}."
            ) from None
    if not incomplete:
        return
    warnings.warn(f"The attribute {weight!r} is missing or null on some edges.", stacklevel=3)
    # OSMnx lets a lone edge without the attribute weigh 1, but cannot choose among parallel ones.
    if any(weight not in data and G.number_of_edges(u, v) > 1 for u, v, data in G.edges(data=True)):
        raise KeyError(weight)


@overload
def yen(
    csgraph: Any,
    source: int | np.integer[Any],
    sink: int | np.integer[Any],
    K: SupportsIndex,
    *,
    directed: bool = ...,
    return_predecessors: Literal[False] = ...,
    unweighted: bool = ...,
) -> NDArray[np.float64]: ...
@overload
def yen(
    csgraph: Any,
    source: int | np.integer[Any],
    sink: int | np.integer[Any],
    K: SupportsIndex,
    *,
    directed: bool = ...,
    return_predecessors: Literal[True],
    unweighted: bool = ...,
) -> tuple[NDArray[np.float64], NDArray[np.int32]]: ...
@overload
def yen(
    csgraph: Any,
    source: int | np.integer[Any],
    sink: int | np.integer[Any],
    K: SupportsIndex,
    *,
    directed: bool = ...,
    return_predecessors: bool,
    unweighted: bool = ...,
) -> NDArray[np.float64] | tuple[NDArray[np.float64], NDArray[np.int32]]: ...
def yen(
    csgraph: Any,
    source: int | np.integer[Any],
    sink: int | np.integer[Any],
    K: SupportsIndex,
    *,
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
) -> NDArray[np.float64] | tuple[NDArray[np.float64], NDArray[np.int32]]:
    """Return the costs of the K shortest simple paths, as ``scipy.sparse.csgraph.yen`` does.

    The algorithm is that of `kpaths.Graph.shortest_paths`.

    Parameters
    ----------
    csgraph : sparse array or array_like
        A square adjacency matrix, which is converted on each call.
    source, sink : int
        The rows of the two endpoints.
    K : int
        The most paths.
    directed : bool, default True
        If False, every edge can be used both ways.
    return_predecessors : bool, default False
        Whether to return the paths too.
    unweighted : bool, default False
        Whether to count hops.

    Returns
    -------
    costs : numpy.ndarray
        Up to ``K`` floats, in order.
    predecessors : numpy.ndarray
        Only with ``return_predecessors``: a row for each path, which holds each node's
        predecessor on it, or -9999.

    Raises
    ------
    ValueError
        The matrix is not square, or ``source`` or ``sink`` is not one of its rows.
    scipy.sparse.csgraph.NegativeCycleError
        The graph has a cycle of negative cost.

    Examples
    --------
    >>> matrix = [[0, 4, 1], [0, 0, 0], [0, 2, 0]]
    >>> costs, predecessors = kpaths.compat.yen(matrix, 0, 1, K=2, return_predecessors=True)
    >>> costs.tolist(), predecessors.tolist()
    ([3.0, 4.0], [[-9999, 2, 0], [-9999, 0, -9999]])
    """
    matrix = _with_scipys_duplicates(_without_blanks(csgraph))
    size, tails, heads, weights = matrix_edges(matrix, directed=bool(directed))
    if not (0 <= source < size and 0 <= sink < size):
        raise InvalidInput(
            f"source is {source} and sink is {sink}, but with {size} nodes you "
            f"must have 0 <= source < {size} and 0 <= sink < {size}."
        )
    if unweighted:
        weights = np.array([math.inf if w == math.inf else 1.0 for w in as_values(weights)])
    graph = graph_of(Model.from_positions(range(size), tails, heads, weights, two_way=not directed))
    try:
        paths = graph.shortest_paths(int(source), int(sink), check_count(K, "K"))
    except NegativeCycle as cycle:
        raise require("scipy.sparse.csgraph", "scipy").NegativeCycleError(str(cycle)) from cycle
    costs = np.array([float(path.cost) for path in paths], np.float64)
    if not return_predecessors:
        return costs
    predecessors = np.full((len(paths), size), _NO_PREDECESSOR, np.int32)
    for row, path in zip(predecessors, paths, strict=True):
        nodes = path.nodes
        row[nodes[1:]] = nodes[:-1]
    return costs, predecessors


def _with_scipys_duplicates(matrix: Any) -> Any:
    """SciPy searches a float64 CSR matrix as it is stored, so the least duplicate counts.

    CSC and BSR keep their duplicates on the way to CSR. Converting COO, or any other type of
    number, adds them up, as `matrix_edges` does.
    """
    if getattr(matrix, "format", None) not in ("csr", "csc", "bsr") or matrix.has_canonical_format:
        return matrix
    if matrix.dtype != np.float64:
        return matrix.astype(np.float64) if matrix.dtype == bool else matrix
    entries = matrix.tocoo()
    # A NaN sorts last, but must still be refused.
    order = np.lexsort((entries.data, ~np.isnan(entries.data), *entries.coords[::-1]))
    places = np.array(entries.coords)[:, order]
    first = np.diff(places, prepend=-1).any(axis=0)
    return type(entries)((entries.data[order][first], tuple(places[:, first])), matrix.shape)


def _without_blanks(csgraph: Any) -> Any:
    """In a plain dense matrix, SciPy takes NaN, like zero, for no edge."""
    if hasattr(csgraph, "tocsr") or isinstance(csgraph, np.ma.MaskedArray):
        return csgraph
    dense = np.asarray(csgraph)
    return np.where(np.isnan(dense), 0, dense) if dense.dtype.kind == "f" else csgraph
