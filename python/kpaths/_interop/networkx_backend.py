"""The NetworkX backend, for `nx.shortest_simple_paths`."""

from __future__ import annotations

import math
import threading
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

import networkx as nx

from kpaths._graph import Graph
from kpaths._interop.drop_ins import convert, node_paths
from kpaths._model.build import Weight

# Without the dispatcher, which would come back here.
_networkx_paths: Any = nx.shortest_simple_paths.orig_func
# The edges that a breadth-first search scans in about twice the time of the dispatcher's steps.
_TRIVIAL = 200
# In a graph of up to this many nodes, most pairs are near and yet many paths may be wanted.
_SMALL = 1000


class _Call(threading.local):
    """The dispatcher asks `can_run` of every call, then `should_run` only of an automatic one."""

    is_automatic = False


_call = _Call()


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
            # NetworkX has its own words for wrong arguments.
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
        if _call.is_automatic:
            return automatic_paths(G, source, target, weight)
        return node_paths(G.original, source, target, lambda: G.weighted_by(weight).graph)


class _Price(NamedTuple):
    """The edges that NetworkX must scan to repay each of our steps."""

    search: int
    # The three parts of a conversion, which then takes under twice as long as NetworkX has run.
    setup: int
    node: float
    edge: float


_BY_HOPS = _Price(400, 2000, 3.0, 1.0)
# NetworkX's Dijkstra search is several times slower for each edge than its breadth-first one.
_BY_ATTRIBUTE = _Price(60, 400, 0.7, 0.25)
# A weight function or a view's filter may take far longer than either search or conversion.
_BY_FUNCTION = _Price(60, 400, 0.7, 0.6)


class _Switch(Exception):
    """Stops NetworkX's search."""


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


def automatic_paths(
    cached: ConvertedGraph, source: Any, target: Any, weight: Weight
) -> Iterator[list[Any]]:
    """Yield what NetworkX would, up to the order of equal costs."""
    graph = cached.original
    metered = _MeteredGraph(graph, chain.from_iterable(_allowances(cached, weight)))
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


def _allowances(cached: ConvertedGraph, weight: Weight) -> Iterator[Iterator[bool]]:
    """Yield NetworkX's ticks in stages, each of which pays for working out the next."""
    whole = _whole(cached.original)
    is_plain = whole is cached.original and not callable(weight)
    price = _BY_HOPS if weight is None else _BY_ATTRIBUTE if is_plain else _BY_FUNCTION
    yield repeat(True, price.search)
    if not cached.has(weight):
        yield repeat(True, int(price.setup + price.node * len(whole)))
        yield repeat(True, int(price.edge * sum(len(edges) for _, edges in whole.adjacency())))
    _switch_if_safe(cached, weight)
    yield repeat(True)


def _switch_if_safe(cached: ConvertedGraph, weight: Weight) -> None:
    try:
        converted = cached.weighted_by(weight)
    except Exception:
        # The fault, or the weight function's own error, may be on an edge that no search meets.
        return
    least, most = converted.weight_range
    # With negative weights NetworkX's first paths may be wrong, so ours could not follow them.
    if least >= 0:
        raise _Switch(converted.graph, most == math.inf)


@dataclass
class Conversion:
    graph: Graph

    @property
    def weight_range(self) -> tuple[float, float]:
        weights = self.graph.weights
        return weights.min(initial=0), weights.max(initial=0)


class ConvertedGraph:
    """NetworkX keeps this until one of the graph's methods changes the graph.

    It may hand it to a call with another weight, so this converts for each weight on use.
    """

    __networkx_backend__ = "kpaths"

    def __init__(self, original: Any) -> None:
        self.original = original
        self._by_attribute: dict[Hashable, Conversion] = {}

    def has(self, weight: Weight) -> bool:
        return self._can_keep(weight) and weight in self._by_attribute

    def weighted_by(self, weight: Weight) -> Conversion:
        if not self._can_keep(weight):
            return Conversion(convert(self.original, weight))
        if weight not in self._by_attribute:
            self._by_attribute[weight] = Conversion(convert(self.original, weight))
        return self._by_attribute[weight]

    def _can_keep(self, weight: Weight) -> bool:
        # A function may answer differently next time, and nothing clears a view's cache when
        # the graph under it changes.
        if callable(weight) or hasattr(self.original, "_graph"):
            return False
        # The graph may have changed between the call and its first `next()`.
        cache = getattr(self.original, "__networkx_cache__", None) or {}
        return self in cache.get("backends", {}).get("kpaths", {}).values()

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        # NetworkX pickles and deep-copies its cache with the graph. It reads None as a miss, so
        # the copy starts afresh, and loads where kpaths is not installed.
        return type(None), ()
