"""The other queries under turn rules, each against its definition."""

import heapq
import math
import random
from fractions import Fraction
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from kpaths._graph import model_of
from support.brute_force import Network, routes
from support.turns import tied_turned_queries, turned_networks, turned_queries, with_random_rules

SMALL = ["ones", "ties and zeros", "integers", "tenths"]
OVERLAPS = st.sampled_from([Fraction(text) for text in ("1/2", "0", "1/3", "3/4", "9/10", "1")])


def greedy(network, candidates, overlap):
    """Keep each route whose shared edges weigh little enough beside each earlier route's edges."""
    kept = []
    for route in candidates:
        if overlap == 1 or all(
            network.exact_cost(edge for edge in route.edges if edge in earlier.edges)
            <= overlap * network.exact_cost(earlier.edges)
            for earlier in kept
        ):
            kept.append(route)
    return kept


@settings(max_examples=500)
@given(turned_queries(SMALL), OVERLAPS)
def test_diverse_routes_overlap_by_their_edges_alone(query, overlap):
    turned, *ends = query
    graph, everything = turned.graph(), turned.all_routes(*ends)
    exact = routes(graph.diverse_paths(*ends, None, max_overlap=overlap, exact=True))
    assert exact == greedy(turned.network, everything, overlap)
    found = routes(graph.diverse_paths(*ends, None, max_overlap=overlap))
    assert found[:1] == everything[:1]
    assert all(route in everything and found.count(route) == 1 for route in found)
    assert found == greedy(turned.network, found, overlap)


@settings(max_examples=60)
@given(tied_turned_queries(range(20, 60)), OVERLAPS)
def test_exact_diverse_routes_keep_the_order_of_ties_on_larger_graphs(query, overlap):
    turned, *ends = query
    graph = turned.graph()
    expected = greedy(turned.network, routes(graph.shortest_paths(*ends, 300)), overlap)[:4]
    found = graph.diverse_paths(*ends, len(expected), max_overlap=overlap, exact=True)
    assert routes(found) == expected
    for route in routes(graph.diverse_paths(*ends, 4, max_overlap=overlap)):
        turned.check_route(route)


@pytest.mark.parametrize("has_turns", [False, True])
def test_exact_diverse_routes_go_on_from_a_source_that_is_an_impassable_target(has_turns):
    graph = kpaths.Graph([(0, 1, 1)] * 4, terminals=[0])
    graph = graph.with_turns() if has_turns else graph
    found = graph.diverse_paths([0, 1], [0, 1], 9, max_overlap=0, exact=True)
    assert [path.edges for path in found] == [[], [], [0], [1], [2], [3]]


def test_exact_diverse_routes_pass_over_loops_within_loops_that_cost_nothing():
    for seed in range(300):
        rng = random.Random(seed)
        edges = [(rng.randrange(5), rng.randrange(5), rng.choice([0, 0, 0, 1])) for _ in range(10)]
        turned = with_random_rules(Network(5, edges), [0], rng)
        ends = rng.sample(range(5), rng.randint(1, 2)), rng.sample(range(5), rng.randint(1, 2))
        found = turned.graph().diverse_paths(*ends, None, exact=True, timeout=60)
        assert routes(found) == greedy(turned.network, turned.all_routes(*ends), Fraction(1, 2))


def graph_of_turns(turned):
    """Its nodes are `(before, edge, node)`, with None for both at a route's start."""
    result, network = nx.DiGraph(), turned.network
    for tail, leaving in enumerate(network.arcs):
        result.add_node((None, None, tail))
        for head, edge in leaving:
            result.add_edge((None, None, tail), (tail, edge, head), weight=network.weights[edge])
            for after, second in network.arcs[head] if head not in network.terminals else ():
                if (cost := turned.turn(tail, edge, second, after)) is not None:
                    weight = cost + network.weights[second]
                    result.add_edge((tail, edge, head), (head, second, after), weight=weight)
    return result


@settings(max_examples=100)
@given(tied_turned_queries(range(15, 50)), st.sampled_from([Fraction(1, 4), Fraction(1, 2), 1]))
def test_each_short_part_of_a_locally_optimal_route_is_a_shortest_legal_way(query, share):
    turned, source, target = query
    found = turned.graph().diverse_paths(source, target, 4, max_overlap=0.9, local_optimality=share)
    searched = graph_of_turns(turned)
    for route in routes(found):
        turned.check_route(route)
        if turned.banned or turned.local:
            # This graph of turns has ways that those rule out.
            continue
        states = [
            (None, None, source),
            *zip(route.nodes, route.edges, route.nodes[1:], strict=False),
        ]
        for start in range(len(states)):
            distances = nx.single_source_dijkstra_path_length(searched, states[start])
            to_target = min(cost for state, cost in distances.items() if state[2] == target)
            for end in range(start + 1, len(states)):
                cost = nx.path_weight(searched, states[start : end + 1], "weight")
                least = to_target if end == len(states) - 1 else distances[states[end]]
                assert (
                    cost == least or cost > share * found[0].cost or not int(share * found[0].cost)
                )


@settings(max_examples=400)
@given(turned_queries(SMALL), st.integers(1, 6), st.sampled_from([1.1, 2, 1e9]))
def test_penalties_multiply_the_weights_of_edges_and_leave_the_turns(query, k, penalty):
    turned, *ends = query
    everything, weights = turned.all_routes(*ends), list(turned.network.weights)
    expected, misses = [], 0
    while everything and len(expected) < k and misses <= 4:
        uncut = (r for r in everything if not turned.can_cut(*r[1:], len(r.edges), weights))
        route = min(uncut, key=lambda route: turned.sort_key(route, weights))
        misses += route in expected
        expected += [route] * (route not in expected)
        for edge in set(route.edges):
            weights[edge] = max(weights[edge], Fraction(float(weights[edge]) * penalty))
    for graph in (turned.graph(), turned.graph().prepared()):
        found = graph.penalty_paths(*ends, k, penalty=penalty, max_misses=4)
        assert routes(found) == sorted(expected, key=turned.sort_key)


def walk_costs(turned, source, target, k):
    """By Dijkstra's search that settles k times each end of a walk that can matter later."""
    costs, settled, queue = [], {}, [(0, [source], [])]
    while queue and len(costs) < k:
        cost, nodes, edges = heapq.heappop(queue)
        has_left = any(edge not in turned.local for edge in edges)
        state = (has_left, tuple(nodes[-2:]), *edges[-turned.reach :])
        settled[state] = settled.get(state, 0) + 1
        if settled[state] <= k:
            costs += [cost] * (nodes[-1] == target)
            for longer in turned.steps(nodes, edges):
                heapq.heappush(queue, (turned.exact_cost(*longer), *longer))
    return costs


@settings(max_examples=300)
@given(turned_queries(SMALL, sets=False))
def test_walks_are_the_cheapest_legal_ones(query):
    turned, [source], [target] = query
    graph = turned.graph()
    found = routes(graph.shortest_walks(source, target, 12))
    assert [turned.exact_cost(*walk[1:]) for walk in found] == walk_costs(
        turned, source, target, 12
    )
    assert found == [turned.route(*walk[1:]) for walk in found]
    assert all((walk.nodes[0], walk.nodes[-1]) == (source, target) for walk in found)
    assert len({tuple(walk.edges) for walk in found}) == len(found)
    assert routes(islice(graph.iter_walks(source, target), 12)) == found


@settings(max_examples=300)
@given(turned_queries(SMALL, sets=False), st.sampled_from(["edge", "node"]))
def test_each_replacement_is_the_first_route_without_its_edge_or_node(query, by):
    turned, [source], [target] = query
    everything = turned.all_routes([source], [target])

    def parts(route):
        return route.edges if by == "edge" else route.nodes[1:-1]

    failures = [part for first in everything[:1] for part in parts(first)]
    expected = {part: [r for r in everything if part not in parts(r)][:1] for part in failures}
    found = turned.graph().replacement_paths(source, target, by=by)
    assert list(found) == list(expected)
    assert {part: routes([path] if path else []) for part, path in found.items()} == expected


def test_assign_costs_the_turns_and_sizes_paths_by_their_edges():
    plain = kpaths.Graph([(0, 1, 2), (1, 2, 2), (1, 2, 2), (1, 2, 2)])
    table = plain.batch([(0, 2)], 3)
    result = kpaths.assign(plain.with_turns([(0, 2, 1.5), (0, 3, math.inf)]), table, [10], theta=1)
    assert result.costs.tolist() == [4, 5.5, math.inf]
    assert result.path_sizes.tolist() == [0.75, 0.75, 0]
    first = 1 / (1 + math.exp(-1.5))
    assert result.loads.tolist() == pytest.approx([10, 10 * first, 10 * (1 - first), 0])


@settings(max_examples=100)
@given(turned_networks(SMALL))
def test_assign_gives_each_path_of_a_batch_its_own_cost(turned):
    graph, nodes = turned.graph(), range(turned.network.node_count)
    pairs = [(source, target) for source in nodes for target in nodes]
    table = graph.batch(pairs, 5, threads=1)
    costs = [float(path.cost) for index in range(len(pairs)) for path in table[index]]
    assert kpaths.assign(graph, table, [1] * len(pairs), theta=1).costs.tolist() == costs


@settings(max_examples=300)
@given(turned_networks(["ones", "closed integers"], max_nodes=7, max_edges=12, states=False))
def test_a_route_joins_any_two_nodes_of_a_part_unless_no_legal_cycle_exists(turned):
    graph = turned.graph()
    plain = turned.network.graph()
    sizes, plain_sizes = (model_of(each).core.part_sizes()[0] for each in (graph, plain))
    # Two parts cannot each have over half of the nodes.
    nodes = (2 * sizes > len(sizes)).nonzero()[0].tolist()
    assert all(plain.shortest_paths(u, v, 1) for u in nodes for v in nodes)
    inner = set((2 * plain_sizes > len(sizes)).nonzero()[0]) - set(graph.terminals)
    states = graph_of_turns(turned)
    states = states.subgraph(state for state in states if state[2] in inner)
    if any(len(part) > 1 for part in nx.strongly_connected_components(states)):
        assert all(graph.shortest_paths(u, v, 1) for u in nodes for v in nodes)
