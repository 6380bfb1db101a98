"""The NetworkX backend, for `nx.shortest_simple_paths`."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

import networkx as nx

from kpaths._graph import Graph
from kpaths._interop.networkx_paths import Arcs, convert, node_paths
from kpaths._model.build import Weight

# This is NetworkX's own function without its dispatcher, which would come back here.
_networkx_paths: Any = nx.shortest_simple_paths.orig_func
# The edges that a breadth-first search scans in about twice the time of the dispatcher's steps.
_TRIVIAL = 200
# In a graph of up to this many nodes, most pairs are near and yet many paths may be wanted.
_SMALL = 1000


class _Call(threading.local):
    """The dispatcher asks `can_run` of every call, then `should_run` only of an automatic one."""

    is_automatic = False


_call = _Call()


class ConvertedGraph:
    """What the dispatcher hands us. Nothing is read from the graph before the first `next()`."""

    __networkx_backend__ = "kpaths"

    def __init__(self, original: Any) -> None:
        self.original = original

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        # NetworkX pickles and deep-copies its cache with the graph. It reads None as a miss, so
        # the copy starts afresh, and loads where kpaths is not installed.
        return type(None), ()


class _KeptArcs(Arcs):
    __reduce__ = ConvertedGraph.__reduce__


def _cache_of(graph: Any) -> dict[str, Any] | None:
    """Return the cache that NetworkX empties when the graph changes. A view's is not emptied."""
    if nx.config.cache_converted_graphs and not hasattr(graph, "_graph"):
        return getattr(graph, "__networkx_cache__", None)
    return None


def _converted(graph: Any, weight: Weight) -> Graph:
    """Keep the arcs for the next call. The weights are read anew, as they can change in place."""
    if (cache := _cache_of(graph)) is None:
        return convert(graph, weight)
    arcs = cache["kpaths"] = cache.get("kpaths") or _KeptArcs(graph)
    return arcs.weighted_by(weight)


class Backend:
    """The interface that NetworkX's dispatcher calls."""

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        _call.is_automatic = False
        return isinstance(args[0] if args else kwargs.get("G"), (nx.Graph, ConvertedGraph))

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        _call.is_automatic = True
        try:
            return not is_trivial(*args, **kwargs)
        except TypeError:
            # NetworkX then reports the wrong argument in its own words.
            return False

    @staticmethod
    def convert_from_nx(graph: Any, **_what_to_keep: Any) -> ConvertedGraph:
        return ConvertedGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, ConvertedGraph) else result

    @staticmethod
    def shortest_simple_paths(
        G: ConvertedGraph, source: Any, target: Any, weight: Weight = None
    ) -> Iterator[list[Any]]:
        graph = G.original
        # NetworkX would warn of stale weights at the next call if it found `G` in its cache.
        cache = getattr(graph, "__networkx_cache__", None) or {}
        cache.get("backends", {}).get("kpaths", {}).clear()
        if _call.is_automatic:
            return automatic_paths(graph, source, target, weight)
        return node_paths(graph, source, target, lambda: _converted(graph, weight))


class _Price(NamedTuple):
    """The edges that NetworkX must scan to repay each of our steps."""

    search: int
    # The three parts of a conversion, which then takes under twice as long as NetworkX has run.
    # Reading an attribute again, for arcs that were kept, takes under half the last part.
    setup: int
    node: float
    edge: float


_BY_HOPS = _Price(400, 2000, 3.0, 1.0)
# NetworkX's Dijkstra search is several times slower for each edge than its breadth-first one.
_BY_ATTRIBUTE = _Price(60, 400, 0.7, 0.25)
# A weight function or a view's filter may take far longer than either search or conversion.
_BY_FUNCTION = _Price(60, 400, 0.7, 0.6)


class _Switch(Exception):
    """This exception stops NetworkX's search, so that ours can take over."""


class _MeteredGraph:
    """Stands for `graph`, and takes one of `ticks` for each neighbour that it hands out."""

    def __init__(self, graph: Any, ticks: Iterator[bool]) -> None:
        self._graph, self._ticks = graph, ticks
        self.get_edge_data = graph.get_edge_data
        self.is_directed, self.is_multigraph = graph.is_directed, graph.is_multigraph

    def __getattr__(self, name: str) -> Any:
        return getattr(self._graph, name)

    def __contains__(self, node: Any) -> bool:
        return node in self._graph

    def neighbors(self, node: Any) -> Iterator[Any]:
        return compress(self._graph.neighbors(node), self._ticks)

    def successors(self, node: Any) -> Iterator[Any]:
        return compress(self._graph.successors(node), self._ticks)

    def predecessors(self, node: Any) -> Iterator[Any]:
        return compress(self._graph.predecessors(node), self._ticks)


def automatic_paths(graph: Any, source: Any, target: Any, weight: Weight) -> Iterator[list[Any]]:
    """Let NetworkX search until it has done enough work to repay a conversion, and then take over.

    Nobody can know at the call how many paths will be asked for, so no choice made then suits both
    one path nearby and a thousand. Work is counted in edges scanned, not timed, so that a program
    gives the same order of equal costs on every run.
    """
    metered = _MeteredGraph(graph, chain.from_iterable(_allowances(graph, weight)))
    given = set()
    try:
        for path in _networkx_paths(metered, source, target, weight):
            given.add(tuple(path))
            yield path
        return
    except _Switch as switch:
        converted, has_infinite = switch.args
    try:
        for path in node_paths(graph, source, target, lambda: converted):
            if (nodes := tuple(path)) not in given:
                if has_infinite:
                    given.add(nodes)
                yield path
    except nx.NetworkXNoPath:
        if not has_infinite:
            raise
    if has_infinite:
        # To NetworkX such an edge is not closed: the paths over it come last.
        rest = _networkx_paths(graph, source, target, weight)
        yield from (path for path in rest if tuple(path) not in given)


def is_trivial(G: Any, source: Any, target: Any, weight: Weight = None) -> bool:
    """Say whether NetworkX would find a path in less time than its dispatcher takes to reach us."""
    if len(_whole(G)) <= _SMALL:
        return False
    if source not in G or target not in G or source == target:
        return True
    if weight is not None:
        return bool(G.has_edge(source, target))
    backwards = G.predecessors if G.is_directed() else G.neighbors
    near, far = ([source], {source}, G.neighbors), ([target], {target}, backwards)
    ticks = _TRIVIAL
    while near[0]:
        queue, seen, neighbours = near
        for node in neighbours(queue.pop(0)):
            if node in far[1]:
                return True
            if not (ticks := ticks - 1):
                return False
            if node not in seen:
                seen.add(node)
                queue.append(node)
        near, far = far, near
    return True


def _whole(graph: Any) -> Any:
    """Return the graph under a view, whose own size would take a pass through its filters."""
    while hasattr(graph, "_graph"):
        graph = graph._graph
    return graph


def _allowances(graph: Any, weight: Weight) -> Iterator[Iterator[bool]]:
    """Yield NetworkX's ticks in stages, each of which pays for working out the next."""
    whole = _whole(graph)
    is_plain = whole is graph and not callable(weight)
    price = _BY_HOPS if weight is None else _BY_ATTRIBUTE if is_plain else _BY_FUNCTION
    yield repeat(True, price.search)
    if (arcs := (_cache_of(graph) or {}).get("kpaths")) is None:
        yield repeat(True, int(price.setup + price.node * len(whole)))
        yield repeat(True, int(price.edge * sum(len(edges) for _, edges in whole.adjacency())))
    elif weight is not None:
        yield repeat(True, int(price.edge * arcs.count / (2 if is_plain else 1)))
    _switch_if_safe(graph, weight)
    yield repeat(True)


def _switch_if_safe(graph: Any, weight: Weight) -> None:
    try:
        converted = _converted(graph, weight)
    except Exception:
        # The fault, or the weight function's own error, may be on an edge that no search meets.
        return
    # With negative weights NetworkX's first paths may be wrong, so ours could not follow them.
    if converted.weights.min(initial=0) >= 0:
        raise _Switch(converted, converted.weights.max(initial=0) == math.inf)
