"""Trips against brute force, with and without turn rules."""

import heapq
import math
import random
import threading
from itertools import combinations, groupby, pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, routes
from support.marks import wide_weights
from support.strategies import WEIGHTS, networks
from support.turns import COSTS, Turned, tied_turned_queries, turned_networks, with_random_rules

pytestmark = wide_weights
MOST_TRIED = 4000


def can_cut(turned, nodes, edges, first):
    """Whether a loop can be cut out, from the visit `first` or later to the last but one."""
    last, cost = len(edges) - 1, turned.exact_cost(nodes, edges)
    for visit in range(first, last):
        if nodes[visit] == nodes[last]:
            cut = turned.exact_cost(nodes[:visit] + nodes[last:], edges[:visit] + edges[last:])
            if cut is not None and cut <= cost:
                return True
    return False


def all_trips(turned, stops, avoid_nodes=(), avoid_edges=()):
    """Every trip in the contract's order, or None if there are too many to try."""
    network, stops = turned.network, [stop for stop, _ in groupby(stops)]
    blocked = {*network.terminals, *avoid_nodes}
    found, pending = [], [([stops[0]], [], 1, 0)]
    for _ in range(MOST_TRIED):
        if not pending:
            return sorted(found, key=turned.sort_key)
        nodes, edges, served, leg_start = pending.pop()
        if edges and nodes[-1] == stops[served]:
            served, leg_start = served + 1, len(edges)
        if served == len(stops):
            found.append(turned.route(nodes, edges))
        elif leg_start == len(edges) or nodes[-1] not in blocked:
            for head, edge in network.arcs[nodes[-1]]:
                longer = [*nodes, head], [*edges, edge]
                is_legal = edge not in avoid_edges and turned.exact_cost(*longer) is not None
                if is_legal and not can_cut(turned, *longer, leg_start):
                    pending.append((*longer, served, leg_start))
    return None


def check(graph, stops, expected, counts=(None, 1, 2, 3, 7), **options):
    for each in (graph, graph.prepared()):
        for k in counts:
            # Unlike `==`, the text tells 0 from 0.0.
            assert repr(routes(each.trips(stops, k, **options))) == repr(expected[:k]), k


def check_drawn(data, turned, graph):
    network = turned.network
    node = st.sampled_from(range(network.node_count))
    stops = data.draw(st.lists(node, min_size=2, max_size=5))
    avoided = {}
    if network.edges and data.draw(st.booleans()):
        avoided["avoid_nodes"] = data.draw(st.sets(node, max_size=1))
        avoided["avoid_edges"] = data.draw(
            st.sets(st.integers(0, len(network.edges) - 1), max_size=2)
        )
    expected = all_trips(turned, stops, **avoided)
    assume(expected is not None)
    check(graph, stops, expected, **avoided)
    if expected:
        limit = expected[len(expected) // 2].cost
        within = [trip for trip in expected if trip.cost <= limit]
        check(graph, stops, within, [None], max_cost=limit, **avoided)


@pytest.mark.parametrize("kind", WEIGHTS)
@settings(max_examples=25)
@given(data=st.data())
def test_trips_are_those_of_brute_force(kind, data):
    network = data.draw(networks([kind], max_nodes=5, max_edges=8))
    # Where every turn is free, every loop can be cut out.
    check_drawn(data, Turned(network, u_turn=0), network.graph())


@pytest.mark.parametrize("kind", COSTS)
@settings(max_examples=60)
@given(data=st.data())
def test_trips_under_turn_rules_are_those_of_brute_force(kind, data):
    turned = data.draw(turned_networks([kind], max_nodes=5, max_edges=9))
    check_drawn(data, turned, turned.graph())


def test_seeded_graphs_have_many_ties_and_legs_that_come_back_to_their_stop():
    """Hypothesis favours small cases, in which few headings compete."""
    returns = ties = 0
    for seed in range(400):
        rng = random.Random(seed)
        palette = rng.choice([[0, 1], [1], [0, 0, 1, 2]])
        edges = [(rng.randrange(5), rng.randrange(5), rng.choice(palette)) for _ in range(8)]
        network = Network(5, edges, [rng.random() < 0.5 for _ in edges])
        turned, stops = with_random_rules(network, [0, 1, 2, 3], rng), rng.sample(range(5), 4)
        if expected := all_trips(turned, stops):
            check(turned.graph(), stops, expected)
            ties += sum(a.cost == b.cost for a, b in pairwise(expected[:8]))
            for trip in expected:
                leg = trip.nodes[trip.nodes.index(stops[1]) :]
                returns += leg[: leg.index(stops[2])].count(stops[1]) > 1
    assert returns > 100
    assert ties > 100


def least_cost(turned, stops):
    """By Dijkstra's search over the number of stops served and the last step."""
    seen, heap, network = set(), [(0, 1, stops[0], -1, -1, True)], turned.network
    while heap:
        cost, served, node, before, edge, is_stop = state = heapq.heappop(heap)
        if served == len(stops):
            return cost
        if state[1:] in seen or (node in network.terminals and not is_stop):
            continue
        seen.add(state[1:])
        for head, out in network.arcs[node]:
            if (turn := 0 if edge < 0 else turned.turn(before, edge, out, head)) is not None:
                serves, total = head == stops[served], cost + turn + network.weights[out]
                heapq.heappush(heap, (total, served + serves, head, node, out, serves))
    return None


@settings(max_examples=15)
@given(tied_turned_queries(range(30, 80)), st.randoms(use_true_random=False))
def test_on_larger_graphs_each_answer_begins_the_next_and_the_first_is_the_cheapest(query, rng):
    turned, source, target = query
    inner = rng.sample(range(turned.network.node_count), 2)
    graph, stops = turned.graph(), [stop for stop, _ in groupby([source, *inner, target])]
    many = routes(graph.trips(stops, 60))
    check(graph, stops, many, [1, 3, 20])
    assert (many[0].cost if many else None) == least_cost(turned, stops)
    assert all(turned.sort_key(a) < turned.sort_key(b) for a, b in pairwise(many))
    assert all(trip == turned.route(trip.nodes, trip.edges) for trip in many)


def test_a_trip_of_two_stops_is_a_shortest_path():
    edges = [(a, b, a * b % 3) for a, b in combinations(range(7), 2)]
    graph = kpaths.Graph(edges, directed=False)
    assert graph.trips([0, 6], None) == graph.shortest_paths(0, 6, None)
    assert graph.trips([0, 0, 6, 6], 4) == graph.shortest_paths(0, 6, 4)
    assert graph.trips([3, 3], 4) == graph.shortest_paths(3, 3, 4)
    assert graph.trips([0, 6], 0) == []


def test_a_trip_turns_round_at_a_stop_only_where_that_is_legal():
    block = [("shop", "a", 1), ("a", "b", 1), ("b", "shop", 1)]
    graph = kpaths.Graph([("depot", "shop", 2), *block], directed=False)
    stops = ["depot", "shop", "depot"]
    assert graph.trips(stops, 1)[0].cost == 4
    assert [trip.cost for trip in graph.with_turns().trips(stops, 9)] == [7, 7]
    assert [trip.cost for trip in graph.with_turns(u_turn=1).trips(stops, 9)] == [5]
    assert graph.with_turns().trips(stops, 9, avoid_nodes=["a"]) == []
    assert graph.trips(stops, 1, weights={0: 5})[0].cost == 10


def test_the_cost_of_many_legs_is_exact_where_a_single_path_only_just_fits():
    weight, legs = 2**56 - 1, 1000
    graph = kpaths.Graph([(0, 1, weight)], directed=False)
    assert graph.trips([0, 1] * (legs // 2) + [0], 2)[0].cost == weight * legs


def test_a_limit_on_cost_ends_a_list_that_has_no_other_end():
    graph = kpaths.Graph([(n, n + 1, w) for n in range(60) for w in (0, 1)])
    assert len(graph.trips([0, 30, 60], None, max_cost=2)) == 1 + 60 + math.comb(60, 2)


def test_a_trip_that_is_stopped_keeps_the_first_of_its_answer():
    graph = kpaths.Graph([(n, n + 1, w) for n in range(60) for w in (1, 2 + n)])
    with pytest.raises(kpaths.Timeout) as late:
        graph.trips([0, 30, 60], None, timeout=0.3)
    assert late.value.paths == graph.trips([0, 30, 60], len(late.value.paths))
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    with pytest.raises(kpaths.Cancelled):
        graph.trips([0, 30, 60], None, cancel=cancel)


@pytest.mark.parametrize(
    ("stops", "options", "error", "words"),
    [
        ([], {}, kpaths.InvalidInput, "stops has length 0"),
        (["A"], {}, kpaths.InvalidInput, "two stops or more"),
        (["A", "b"], {}, kpaths.NodeNotFound, "in stops, node 'b' .* Did you mean 'B'"),
        ("AB", {}, TypeError, "stops must be a list"),
        ({"A", "B"}, {}, TypeError, "in order"),
        (["A", ["A", "B"]], {}, TypeError, "a single node"),
        (["A", "B"], {"max_cost": math.nan}, kpaths.InvalidInput, "max_cost is NaN"),
        (["A", "B"], {"max_hops": 3}, TypeError, "no option 'max_hops'"),
    ],
)
def test_a_faulty_argument_is_named(stops, options, error, words):
    with pytest.raises(error, match=words):
        kpaths.Graph([("A", "B", 1)]).trips(stops, 1, **options)


def test_stops_may_be_an_array_or_an_iterator():
    graph = kpaths.Graph([(0, 1, 1), (1, 2, 1)], directed=False)
    for stops in (np.array([0, 2, 1]), iter([0, 2, 1])):
        assert graph.trips(stops, 1)[0].nodes == [0, 1, 2, 1]


def test_a_negative_cycle_is_named():
    with pytest.raises(kpaths.NegativeCycle, match="'A'"):
        kpaths.Graph([("A", "B", -1)], directed=False).trips(["A", "B", "A"], 1)
