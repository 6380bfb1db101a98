"""The candidates for locally optimal routes are defined, so an index changes no answer."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from engine.test_diverse import grid
from kpaths._graph import model_of
from kpaths._queries.methods import diverse_query
from support.brute_force import Route, routes
from support.marks import wide_weights
from support.tied_graphs import tied_queries
from support.turns import tied_turned_queries

pytestmark = wide_weights

RULES = st.fixed_dictionaries(
    {
        "max_overlap": st.sampled_from([Fraction(3, 4), Fraction(1, 2), Fraction(9, 10), 1]),
        "max_stretch": st.sampled_from([1.25, 2, None]),
        "local_optimality": st.sampled_from([Fraction(1, n) for n in (4, 2, 10, 1)]),
    }
)
RANDOMS = st.randoms(use_true_random=True)


def non_negative(query):
    network, *ends = query
    return replace(network, edges=[(u, v, abs(w)) for u, v, w in network.edges]), *ends


class Reference:
    """The definition in the manual, with a whole search for each distance that it needs."""

    def __init__(self, network, avoid_nodes=(), avoid_edges=()):
        self.network, self.blocked = network, {*network.terminals, *avoid_nodes}
        self.arcs = [
            (tail, head, edge)
            for tail, leaving in enumerate(network.arcs)
            for head, edge in leaving
            if edge not in avoid_edges and head != tail
        ]

    def search(self, roots, arcs):
        """The arcs that a way from the roots may take, and the distances along them."""
        arcs = [arc for arc in arcs if arc[0] in roots or arc[0] not in self.blocked]
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(roots)
        graph.add_weighted_edges_from((u, v, self.network.weights[edge]) for u, v, edge in arcs)
        return arcs, nx.multi_source_dijkstra_path_length(graph, roots)

    def tree(self, roots, arcs, order):
        """Each node's distance, and its parent with the edge to it."""
        weights, (arcs, distance) = self.network.weights, self.search(roots, arcs)
        tight = [
            (u, v, edge)
            for u, v, edge in arcs
            if u in distance and v not in roots and distance[u] + weights[edge] == distance[v]
        ]
        parent, done = {}, set(roots)
        ready = [arc for arc in tight if weights[arc[2]] > 0]
        while True:
            for u, v, edge in sorted(ready, key=lambda arc: (order * arc[0], arc[2])):
                parent.setdefault(v, (u, edge))
            done |= parent.keys()
            ready = [arc for arc in tight if arc[0] in done and arc[1] not in done]
            if not ready:
                return distance, parent

    def via_routes(self, sources, targets, long):
        weights = self.network.weights
        ahead, before = self.tree(sources, self.arcs, -1)
        behind, after = self.tree(targets, [(v, u, edge) for u, v, edge in self.arcs], 1)

        def climb(tree, node):
            nodes, edges = [node], []
            while nodes[-1] in tree:
                node, edge = tree[nodes[-1]]
                nodes, edges = [*nodes, node], [*edges, edge]
            return nodes, edges

        found = [(ahead[target], target, -1, -1) for target in targets if target in ahead]
        for tail, head, edge in self.arcs:
            is_open = tail not in self.blocked - sources and head not in self.blocked - targets
            if is_open and tail in ahead and head in behind and before.get(head) != (tail, edge):
                start = tail
                while (
                    after.get(tail) == (head, edge)
                    and start in before
                    and after.get(before[start][0]) == (start, before[start][1])
                ):
                    start = before[start][0]
                if ahead[tail] - ahead[start] + weights[edge] >= long:
                    found.append((ahead[tail] + weights[edge] + behind[head], tail, head, edge))
        for cost, tail, head, edge in sorted(found):
            nodes, edges = (part[::-1] for part in climb(before, tail))
            if head >= 0:
                more_nodes, more_edges = climb(after, head)
                nodes, edges = nodes + more_nodes, [*edges, edge, *more_edges]
            yield Route(cost, nodes, edges)

    def has_detour(self, route, span):
        costs = [0, *itertools.accumulate(self.network.weights[edge] for edge in route.edges)]
        for start, node in enumerate(route.nodes):
            _, distance = self.search({node}, self.arcs)
            later = zip(route.nodes[start:], costs[start:], strict=True)
            if any(distance[end] < cost - costs[start] <= span for end, cost in later):
                return True
        return False

    def routes(self, first, ends, k, max_overlap, max_stretch, local_optimality):
        span, kept = math.floor(local_optimality * first.cost), [first]
        for route in self.via_routes(*map(set, ends), Fraction(span, 2)):
            if len(kept) == k or route.cost > (max_stretch or math.inf) * first.cost:
                break
            if (
                route not in kept
                and len(set(route.nodes)) == len(route.nodes)
                and all(
                    self.network.exact_cost({*route.edges} & {*other.edges})
                    <= max_overlap * other.cost
                    for other in kept
                )
                and not self.has_detour(route, span)
            ):
                kept.append(route)
        return kept


def index_work(graph, source, target):
    query = diverse_query(model_of(graph), None, None, 0.75, 1.3, False, 0.25)
    paths = query.iterate([source], [target], None, None)
    next(paths)
    return paths._counters()


def some_more(rng, network, ends):
    """The ends as lists, at times with another node in each."""
    others = rng.sample(sorted({*range(network.node_count)} - {*ends}), 2)
    return [[end, other][: rng.choice([1, 1, 2])] for end, other in zip(ends, others, strict=True)]


def some_mask(rng, network):
    if rng.random() < 0.7:
        return {}
    nodes, edges = range(network.node_count), range(len(network.edges))
    return {"avoid_nodes": rng.sample(nodes, 3), "avoid_edges": rng.sample(edges, 3)}


@settings(max_examples=150)
@given(tied_queries([64]).map(non_negative), RULES, RANDOMS)
def test_the_routes_are_those_of_the_definition_with_an_index_and_without(query, rule, rng):
    network, *ends = query
    ends, mask, graph = some_more(rng, network, ends), some_mask(rng, network), network.graph()
    expected = routes(graph.shortest_paths(*ends, 1, **mask))
    if expected and rule["local_optimality"] * expected[0].cost >= 1:
        expected = Reference(network, **mask).routes(expected[0], ends, 8, **rule)
        for searched in (graph, graph.prepared()):
            assert routes(searched.diverse_paths(*ends, 8, **rule, **mask)) == expected


@settings(max_examples=200)
@given(tied_queries().map(non_negative), RULES, RANDOMS)
def test_an_index_changes_no_route_for_any_kind_of_weight(query, rule, rng):
    network, *ends = query
    ends, graph = some_more(rng, network, ends), network.graph()
    expected = graph.alternative_paths(*ends, 30, **rule)
    assert graph.prepared().alternative_paths(*ends, 30, **rule) == expected


@pytest.mark.filterwarnings("ignore:an index would not pay")
@settings(max_examples=200)
@given(tied_turned_queries(range(100, 401)), RULES, RANDOMS)
def test_an_index_changes_no_route_under_turn_rules(query, rule, rng):
    turned, *ends = query
    ends, graph = some_more(rng, turned.network, ends), turned.graph()
    expected = graph.alternative_paths(*ends, 30, **rule)
    assert graph.prepared().alternative_paths(*ends, 30, **rule) == expected


@pytest.mark.parametrize("weights", [[1, 2, 3], [0, 1, 9], range(10, 99), [1, 1, 1, 60]], ids=str)
def test_the_index_takes_the_place_of_the_trees_on_a_town(weights):
    network = replace(grid(40, weights, 5, "undirected"), terminals=tuple(range(7, 1600, 97)))
    graph, rng, alternatives = network.graph(), random.Random(0), 0
    prepared = graph.prepared()
    for _ in range(60):
        ends = rng.randrange(400), rng.randrange(1200, 1600)
        found = prepared.alternative_paths(*ends, 5)
        assert found == graph.alternative_paths(*ends, 5)
        alternatives += len(found) - 1
        with_index, without = index_work(prepared, *ends), index_work(graph, *ends)
        assert with_index["index_work"] > 0 == without["index_work"]
        assert 20 * with_index["tree_work"] < without["tree_work"]
    assert alternatives > 60


@pytest.mark.parametrize("has_turns", [False, True])
@pytest.mark.parametrize("ends", [(0, 399), (399, 0), (19, 380), (380, 19)])
def test_a_grid_of_equal_blocks_has_alternatives(ends, has_turns):
    graph = grid(20, [1], 0, "undirected").graph()
    graph = graph.with_turns(u_turn=5) if has_turns else graph
    assert [path.cost for path in graph.alternative_paths(*ends, 4)] == [38] * 4


@pytest.mark.parametrize(("plateau", "is_found"), [(10, True), (9, False)])
def test_a_route_is_tried_exactly_if_its_plateau_is_half_of_the_span(plateau, is_found):
    """The best route costs 80, so the span is 20. The edge from a to b is in neither tree."""
    edges = [("s", "a", 36), ("a", "b", plateau), ("b", "t", 45 - plateau)]
    graph = kpaths.Graph([*edges, ("s", "b", 35 + plateau), ("a", "t", 44)])
    for searched in (graph, graph.prepared()):
        found = searched.alternative_paths("s", "t", None, max_overlap=1)
        assert (["s", "a", "b", "t"] in [path.nodes for path in found]) == is_found
