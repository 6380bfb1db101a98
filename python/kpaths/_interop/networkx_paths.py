"""Searches a NetworkX graph by NetworkX's own rules for weights and errors."""

import operator
from collections.abc import Callable, Generator
from itertools import compress
from typing import Any

import numpy as np

from kpaths import _core
from kpaths._graph import Graph, graph_of
from kpaths._messages import require, shown
from kpaths._model.build import Weight, networkx_nodes
from kpaths._model.columns import types_in
from kpaths._model.labels import Positions, in_node_order, positions_by_label
from kpaths._model.model import Model
from kpaths._model.weights import as_numbers


class Arcs:
    """A NetworkX graph's arcs: one for each direction in which an edge can be used.

    It holds the graph's own attribute dicts, and so sees a weight that is changed in place.
    """

    def __init__(self, graph: Any, *, has_data: bool = True) -> None:
        self._nodes = tuple(networkx_nodes(graph))
        self._positions = positions_by_label(self._nodes)
        self._data: list[Any] = []
        self._last: tuple[list[Any] | None, Graph] | None = None
        tails, degrees, is_multigraph = [], [], graph.is_multigraph()
        heads: list[Any] = []
        for node, edges in graph.adjacency():
            before = len(heads)
            if is_multigraph:
                heads += [head for head, keyed in edges.items() for _ in keyed]
                self._data += [data for keyed in edges.values() for data in keyed.values()]
            elif has_data:
                # A view filters again at each pass.
                edges = edges if type(edges) is dict else dict(edges.items())
                heads += edges
                self._data += edges.values()
            else:
                heads += iter(edges)
            tails.append(node)
            degrees.append(len(heads) - before)
        self._tails, self._heads = self._found(tails).repeat(degrees), self._found(heads)
        self.count = len(heads)

    def _found(self, nodes: list[Any]) -> Positions:
        return np.fromiter(map(self._positions.__getitem__, nodes), np.uint32, len(nodes))

    def weighted_by(self, weight: Weight) -> Graph:
        """Return a graph with the present weights, by NetworkX's rules.

        Unlike in `Graph.from_networkx`, a missing attribute weighs 1, None hides the edge, a
        function may weigh the two directions differently, and the labels are the graph's own.
        """
        values: list[Any] | None = None
        if callable(weight):
            ends = (
                map(self._nodes.__getitem__, end.tolist()) for end in (self._tails, self._heads)
            )
            values = list(map(weight, *ends, self._data))
        elif weight is not None:
            values = [data.get(weight, 1) for data in self._data]
        last = self._last
        if last is None or not _are_same(values, last[0]):
            last = self._last = values, self._graph(values)
        return last[1]

    def _graph(self, values: list[Any] | None) -> Graph:
        nodes, tails, heads = self._nodes, self._tails, self._heads
        if values is not None and type(None) in types_in(values):
            kept = [value is not None for value in values]
            tails, heads, values = tails[kept], heads[kept], [*compress(values, kept)]

        def place(row: int) -> str:
            return (
                f"the weight of the edge {shown(nodes[tails[row]])} to {shown(nodes[heads[row]])}"
            )

        weights, find = None if values is None else as_numbers(values, place), self._positions.get
        return graph_of(
            Model.from_positions(nodes, tails, heads, weights, two_way=False, find=find)
        )


def _are_same(first: list[Any] | None, second: list[Any] | None) -> bool:
    """Compare weights by identity: 1.0 equals 1, but one float changes how all are summed."""
    if first is None or second is None:
        return first is second
    return all(map(operator.is_, first, second))


def convert(graph: Any, weight: Weight) -> Graph:
    """Return the graph of `Arcs.weighted_by`. The engine reads the usual graphs by itself."""
    if not callable(weight) and not graph.is_multigraph():
        nodes = tuple(in_node_order(list(graph)))
        positions = positions_by_label(nodes)
        if core := _core.Graph.from_adjacency(nodes, positions, graph.adjacency(), weight):
            model = Model(nodes, positions.get)
            model.set_core(core, directed=True)
            return graph_of(model)
    return Arcs(graph, has_data=weight is not None).weighted_by(weight)


def node_paths(
    graph: Any, source: Any, target: Any, converted: Callable[[], Graph]
) -> Generator[list[Any], None, None]:
    """Yield each path's nodes. As in NetworkX, nothing is read before the first `next()`."""
    if source not in graph or target not in graph:
        role, node = ("target", target) if source in graph else ("source", source)
        raise require("networkx", "networkx").NodeNotFound(f"{role} node {node} not in graph")
    path = None
    for path in converted().iter_paths(source, target, parallel_edges=not graph.is_multigraph()):
        yield path.nodes
    if path is None:
        message = f"No path between {source} and {target}."
        raise require("networkx", "networkx").NetworkXNoPath(message)
