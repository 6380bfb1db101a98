"""Diverse paths: the exact form against greedy choice, and the heuristic against its promises."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, all_paths, routes
from support.marks import wide_weights
from support.strategies import NON_NEGATIVE_WEIGHTS, queries
from support.timing import growing_limits, stopped_by_ctrl_c

pytestmark = wide_weights

OVERLAPS = [Fraction(text) for text in ("1/2", "0", "1/4", "3/10", "1/3", "3/4", "9/10", "1")]
ALL = 10**18


def greedy(network, candidates, overlap):
    """Keep each route that shares little enough with all that were kept before it."""
    # Whole numbers add up many times faster than fractions.
    scale = math.lcm(*(weight.denominator for weight in network.weights if weight))
    weights = [int((weight or 0) * scale) * overlap.denominator for weight in network.weights]

    def cost(edges):
        return sum(map(weights.__getitem__, edges))

    kept = []
    for route in candidates:
        edges, limit = set(route.edges), int(overlap * cost(route.edges))
        if all(cost(edges & other) <= min(limit, its_limit) for _, other, its_limit in kept):
            kept.append((route, edges, limit))
    return [route for route, _, _ in kept]


def is_within(route, first, stretch):
    if stretch is None or route.cost == first.cost:
        return True
    return first.cost > 0 and float(route.cost) / float(first.cost) <= stretch


@st.composite
def cases(draw):
    """A query, its options, and the contract's list under them."""
    network, source, target = draw(queries(NON_NEGATIVE_WEIGHTS, max_edges=20))
    nodes = draw(st.sets(st.sampled_from(range(network.node_count)), max_size=1))
    edges = draw(st.sets(st.integers(0, 40), max_size=2)) & set(range(len(network.edges)))
    stretch = draw(st.sampled_from([None, None, None, 1, 1.5, 3]))
    allowed = [
        route
        for route in all_paths(network, source, target)
        if nodes.isdisjoint(route.nodes[1:-1]) and edges.isdisjoint(route.edges)
    ]
    allowed = [route for route in allowed if is_within(route, allowed[0], stretch)]
    options = {"avoid_nodes": nodes, "avoid_edges": edges, "max_stretch": stretch}
    return network, (source, target), draw(st.sampled_from(OVERLAPS)), options, allowed


def grid(side, weights, seed, direction="undirected"):
    rng = random.Random(seed)
    ends = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    ends += [(n, n + side) for n in range(side * side - side)]
    if direction != "undirected":
        ends += [(v, u) for u, v in ends if rng.random() < 0.6]
    ends += rng.sample(ends, side)
    directed = (
        [rng.random() < 0.7 for _ in ends] if direction == "mixed" else direction == "directed"
    )
    return Network(side * side, [(u, v, rng.choice(weights)) for u, v in ends], directed)


@settings(max_examples=300)
@given(cases(), st.sampled_from([ALL, None, 0, 1, 2, 3]))
def test_exact_routes_are_the_greedy_choice_from_the_contracts_list(case, k):
    network, ends, overlap, options, allowed = case
    graph = network.graph()
    found = graph.diverse_paths(*ends, k, max_overlap=float(overlap), exact=True, **options)
    assert routes(found) == greedy(network, allowed, overlap)[:k]


@settings(max_examples=200)
@given(cases())
def test_heuristic_routes_are_allowed_paths_by_cost_within_the_overlap(case):
    network, ends, overlap, options, allowed = case
    graph = network.graph()
    found = routes(graph.diverse_paths(*ends, ALL, max_overlap=overlap, **options))
    assert found[:1] == allowed[:1]
    assert all(route in allowed and found.count(route) == 1 for route in found)
    assert found == greedy(network, found, overlap)
    costs = [network.exact_cost(route.edges) for route in found]
    assert costs == sorted(costs)
    assert routes(graph.diverse_paths(*ends, 2, max_overlap=overlap, **options)) == found[:2]


@pytest.mark.parametrize("direction", ["directed", "undirected", "mixed"])
@pytest.mark.parametrize(
    "weights", [[1], [0, 1, 1, 2], [0, 0, 0, 1], [10, 11, 12, 17, 30], [0.1, 0.2, 0.3]], ids=str
)
def test_exact_routes_keep_the_order_of_ties_on_grids(weights, direction):
    """Slips in dominance and pruning need more ties than a graph for brute force has."""
    for seed, overlap in enumerate([Fraction(1, 2), Fraction(7, 10), Fraction(1, 4)]):
        network = grid(6, weights, seed, direction)
        graph = network.graph()
        prefix = routes(graph.shortest_paths(0, 35, 150 if 0 in weights[1:] else 1200))
        expected = greedy(network, prefix, overlap)
        found = routes(
            graph.diverse_paths(0, 35, len(expected) + 1, max_overlap=overlap, exact=True)
        )
        assert found[: len(expected)] == expected
        assert not any(route in prefix for route in found[len(expected) :])


@pytest.mark.parametrize("exact", [False, True])
def test_a_route_behind_astronomically_many_similar_paths_is_found(exact):
    """A filter over the stream of paths would have 2**60 to reject first."""
    edges = [(0, 1, 1000)]
    edges += [(n, n + 1, weight) for n in range(1, 61) for weight in (1, 2)]
    edges += [(0, 61, 10**6)]
    found = kpaths.Graph(edges).diverse_paths(0, 61, ALL, exact=exact)
    assert [route.cost for route in found] == [1060, 10**6]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("overlap", [0.3, Decimal("0.3"), Fraction(3, 10)])
def test_overlap_is_compared_exactly(overlap, exact):
    def count(shared):
        graph = kpaths.Graph([(0, 1, shared), (1, 2, 7 * 10**17), (1, 2, 8 * 10**17)])
        return len(graph.diverse_paths(0, 2, 2, max_overlap=overlap, exact=exact))

    assert (count(3 * 10**17), count(3 * 10**17 + 1)) == (2, 1)


def test_the_heuristic_is_close_to_exact_on_rome(shared_graphs):
    graph = kpaths.read(shared_graphs / "dimacs" / "rome99.gr")
    rng = random.Random(1)
    for _ in range(6):
        ends = rng.sample(graph.nodes, 2)
        quick, exact = (graph.diverse_paths(*ends, 3, exact=flag) for flag in (False, True))
        assert len(quick) == len(exact) == 3
        assert exact[1].cost <= quick[1].cost <= 1.03 * exact[1].cost
        for one, other in itertools.combinations(quick, 2):
            shared = list(set(one.edges) & set(other.edges))
            assert 2 * graph.weights[shared].sum() <= one.cost


@pytest.fixture(scope="module")
def endless():
    """There are more diverse routes across this than could ever be listed."""
    return grid(60, range(100, 120), seed=0).graph(), (0, 3599)


@pytest.mark.parametrize("exact", [False, True])
def test_a_timeout_keeps_the_first_routes(endless, exact):
    graph, ends = endless
    ask = partial(graph.diverse_paths, *ends, max_overlap=0.9, exact=exact)
    for seconds in growing_limits(lambda: ask(5)):
        with pytest.raises(kpaths.Timeout) as caught:
            ask(ALL, timeout=seconds)
        if len(caught.value.paths) >= 5:
            break
    assert caught.value.paths[:5] == ask(5)


@pytest.mark.parametrize("exact", [False, True])
def test_ctrl_c_stops_the_search(endless, exact):
    graph, ends = endless
    with stopped_by_ctrl_c() as cancel:
        graph.diverse_paths(*ends, ALL, max_overlap=0.9, exact=exact, cancel=cancel)
    assert len(graph.diverse_paths(*ends, 2)) == 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"max_overlap": 50}, kpaths.InvalidInput, "from 0 to 1"),
        ({"max_overlap": -0.1}, kpaths.InvalidInput, "from 0 to 1"),
        ({"max_overlap": math.nan}, kpaths.InvalidInput, "max_overlap is NaN"),
        ({"max_overlap": "0.5"}, TypeError, "max_overlap must be a number"),
        ({"max_stretch": 0.5}, kpaths.InvalidInput, "at least 1"),
        ({"exact": "yes"}, TypeError, "exact must be True or False"),
        ({"k": -1}, kpaths.InvalidInput, "0 or more"),
        ({"k": 2.0}, TypeError, "k must be an integer"),
        ({"target": "c"}, kpaths.NodeNotFound, "target"),
        ({"avoid_edges": [1]}, kpaths.InvalidInput, "no such edge"),
    ],
)
def test_a_bad_argument_is_named(arguments, error, message):
    graph = kpaths.Graph([("a", "b", 1)])
    with pytest.raises(error, match=message):
        graph.diverse_paths(**{"source": "a", "target": "b", "k": 2} | arguments)


def test_negative_weights_are_refused():
    with pytest.raises(kpaths.InvalidInput, match="negative weights"):
        kpaths.Graph([("a", "b", -1)]).diverse_paths("a", "b", 2)
