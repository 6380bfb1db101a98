"""Link penalisation against its definition."""

import itertools
import math
import sys
import warnings
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.batch_support import endless_graph, looped
from support.brute_force import Network, all_paths, routes
from support.loads import grid_graph
from support.marks import wide_weights
from support.strategies import NON_NEGATIVE_WEIGHTS, networks
from support.tied_graphs import tied_queries
from support.timing import no_time_or

pytestmark = wide_weights

PENALTIES = [math.nextafter(1, 2), 1.1, 1.5, 2, 1e9, 1e200, sys.float_info.max]


def penalised(first_shortest, weights, k, penalty, max_misses):
    """The definition. `first_shortest` takes exact weights, and returns a path or None."""
    weights, found, misses = list(weights), [], 0
    while len(found) < k and misses <= max_misses and (path := first_shortest(weights)):
        if path in found:
            misses += 1
        else:
            found.append(path)
        for edge in path.edges:
            product = min(float(weights[edge]) * penalty, sys.float_info.max)
            weights[edge] = max(weights[edge], Fraction(product))
    return found


def assert_rounds_take_the_first_of_shortest_paths(network, source, target, penalty):
    graph = network.graph()

    def first_shortest(weights):
        now = graph.updated([math.inf if weight is None else float(weight) for weight in weights])
        first = now.shortest_paths(source, target, 1)
        return network.route(first[0].nodes, first[0].edges) if first else None

    expected = penalised(first_shortest, network.weights, 6, penalty, 5)
    found = graph.penalty_paths(source, target, 6, penalty=penalty, max_misses=5)
    assert routes(found) == sorted(expected, key=network.sort_key)


@st.composite
def chained_networks(draw):
    """A few junctions, joined to each other and to themselves by streets of up to 150 nodes."""
    rng = draw(st.randoms(use_true_random=True))
    palette = draw(st.sampled_from([[1], [0, 0, 1], [1, 2, 3], [0.1, 0.2, 0.3]]))
    junctions = count = rng.randint(1, 5)
    arcs = []
    for _ in range(junctions + rng.randint(1, 7)):
        inner = range(count, count := count + rng.choice([0, 1, 1, 2, 3, 6, 150]))
        street = [rng.randrange(junctions), *inner, rng.randrange(junctions)]
        kind = rng.choice(["one-way", "two-way", "two edges"])
        for u, v in itertools.pairwise(street):
            arcs += [(u, v, kind != "two-way")] * (1 + (rng.random() < 0.02))
            arcs += [(v, u, True)] * (kind == "two edges")
    # Positions break ties, so they must not follow the streets.
    position = rng.sample(range(count), count)
    edges = [(position[u], position[v], rng.choice(palette)) for u, v, _ in arcs]
    terminals = tuple(rng.sample(range(count), rng.randint(0, 1)))
    return Network(count, edges, [is_one_way for *_, is_one_way in arcs], terminals)


@settings(max_examples=400)
@given(
    networks(NON_NEGATIVE_WEIGHTS),
    st.integers(0, 6),
    st.sampled_from(PENALTIES),
    st.sampled_from([0, 1, 4, 30]),
    st.data(),
)
def test_routes_are_those_of_the_definition_for_every_kind_of_weight(
    network, k, penalty, max_misses, data
):
    nodes = st.sampled_from(range(network.node_count))
    sources = data.draw(st.lists(nodes, min_size=1, max_size=2))
    others = [node for node in range(network.node_count) if node not in sources]
    targets = data.draw(st.lists(st.sampled_from(others * 4 + sources), min_size=1, max_size=2))
    paths = all_paths(network, sources, targets)

    def first_shortest(weights):
        def key(path):
            return sum(weights[edge] for edge in path.edges), network.sort_key(path)[1]

        return min(paths, key=key, default=None)

    expected = penalised(first_shortest, network.weights, k, penalty, max_misses)
    found = network.graph().penalty_paths(
        sources, targets, k, penalty=penalty, max_misses=max_misses
    )
    assert routes(found) == sorted(expected, key=network.sort_key)


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([1.02, 1.1, 3]))
def test_routes_are_those_of_a_plain_loop_over_networkx_on_untied_weights(seed, directed, penalty):
    random = np.random.default_rng(seed)
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    streets = streets.to_directed() if directed else streets
    nx.set_edge_attributes(streets, {edge: random.uniform(1, 5) for edge in streets.edges}, "w")
    source, target = random.choice(81, 2, replace=False).tolist()
    graph = kpaths.Graph.from_networkx(streets, "w")
    expected, misses = set(), 0
    while len(expected) < 7 and misses <= 100:
        path = tuple(nx.dijkstra_path(streets, source, target, "w"))
        misses += path in expected
        expected.add(path)
        for edge in itertools.pairwise(path):
            streets.edges[edge]["w"] *= penalty
    found = graph.penalty_paths(source, target, 7, penalty=penalty)
    assert sorted(tuple(path.nodes) for path in found) == sorted(expected)
    assert [path.cost for path in found] == sorted(math.fsum(graph.weights[p.edges]) for p in found)


@settings(max_examples=40)
@given(tied_queries(), st.sampled_from([1.1, 2]))
def test_each_round_on_a_large_tied_graph_is_the_first_of_shortest_paths(query, penalty):
    network, source, target = query
    network = replace(network, edges=[(u, v, float(abs(w))) for u, v, w in network.edges])
    assert_rounds_take_the_first_of_shortest_paths(network, source, target, penalty)


@settings(max_examples=150)
@given(chained_networks(), st.sampled_from([1.1, 2]), st.data())
def test_chains_and_rings_give_the_same_routes_alone_in_a_batch_and_by_an_index(
    network, penalty, data
):
    nodes = st.sampled_from(range(network.node_count))
    end, others = data.draw(nodes), data.draw(st.lists(nodes, min_size=4, max_size=4))
    assert_rounds_take_the_first_of_shortest_paths(network, others[0], end, penalty)
    graph, options = network.graph(), {"method": "penalty", "penalty": penalty, "max_misses": 5}
    for pairs in ([(node, end) for node in others * 8], [(end, node) for node in others * 8]):
        expected = looped(graph, pairs, 6, **options)
        assert graph.batch(pairs, 6, threads=1, **options) == expected
        assert looped(graph.prepared(), pairs, 6, **options) == expected


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("by_source", [False, True])
@pytest.mark.parametrize("palette", [[1], [0, 1, 1], [0.1, 0.2, 0.3]])
def test_a_batch_on_a_shared_tree_breaks_ties_as_a_lone_call_does(threads, by_source, palette):
    grid, random = grid_graph(24), np.random.default_rng(5)
    graph = grid.updated(random.choice(palette, grid.edge_count), terminals=range(3, 576, 29))
    pairs = list(itertools.product(range(0, 576, 5), [3, 300]))
    pairs = [pair[::-1] for pair in pairs] if by_source else pairs
    table = graph.batch(pairs, 5, method="penalty", threads=threads)
    assert table == looped(graph, pairs, 5, method="penalty")
    assert sum(map(len, table)) > len(pairs)


def test_misses_count_in_all_and_not_in_a_row():
    graph = kpaths.Graph([(0, 1, 10), (0, 1, 25), (0, 1, 70)])
    # The rounds take 10, 10, 25, 10, 25 and 70.
    counts = [len(graph.penalty_paths(0, 1, None, penalty=2, max_misses=n)) for n in range(4)]
    assert counts == [1, 2, 2, 3]


@pytest.mark.parametrize("weight", [0, 1, 5e-324])
def test_a_search_that_can_find_nothing_new_ends_however_many_misses_it_may_have(weight):
    graph = kpaths.Graph([(0, 1, weight)])
    assert [path.cost for path in graph.penalty_paths(0, 1, None, max_misses=10**30)] == [weight]


@no_time_or(0.05)
def test_a_time_out_keeps_the_answer_for_a_smaller_k(seconds):
    graph, options = endless_graph(), {"penalty": 1.0001, "max_misses": 10**18}
    with pytest.raises(kpaths.Timeout) as caught:
        graph.penalty_paths(0, 1, None, timeout=seconds, **options)
    table = graph.batch([(0, 1)], None, method="penalty", pair_timeout=seconds, **options)
    assert table.timed_out == [0]
    for found in (caught.value.paths, table[0]):
        assert found == graph.penalty_paths(0, 1, len(found), **options) != []


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *(
            ({"penalty": penalty}, kpaths.InvalidInput, "penalty is .* above 1")
            for penalty in (1, 0.1, -2, math.inf, 10**400, 1 + Fraction(1, 10**30))
        ),
        ({"penalty": math.nan}, kpaths.InvalidInput, "penalty is NaN"),
        ({"penalty": "1.1"}, TypeError, "penalty must be a number"),
        ({"max_misses": -1}, kpaths.InvalidInput, "max_misses is -1"),
        ({"max_misses": 1.5}, TypeError, "max_misses must be an integer"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, error, message):
    graph = kpaths.Graph([(0, 1)])
    with pytest.raises(error, match=message):
        graph.penalty_paths(0, 1, 2, **options)
    with pytest.raises(error, match=message):
        graph.batch([], 2, method="penalty", **options)


def test_negative_weights_are_refused():
    with pytest.raises(kpaths.InvalidInput, match="negative weights"):
        kpaths.Graph([(0, 1, -1)]).penalty_paths(0, 1, 2)


@pytest.mark.parametrize("has_turns", [False, True])
@pytest.mark.parametrize("penalty", [3, 1e7])
def test_rounds_stay_exact_once_the_edges_at_the_ends_dwarf_all_others(penalty, has_turns):
    rng = np.random.default_rng(0)
    pairs = [(v, v + step) for v in range(36) for step in (1, 6) if v + step < 36]
    edges = [(u, v, int(rng.integers(1, 4))) for u, v in pairs] + [(36, 0, 1), (35, 37, 2)]
    network = Network(38, [*edges, (36, 1, 1)], directed=False)
    graph = network.graph().with_turns(u_turn=1) if has_turns else network.graph()

    def first_shortest(weights):
        first = graph.updated([float(weight) for weight in weights]).shortest_paths(36, 37, 1)[0]
        return network.route(first.nodes, first.edges)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*differ in size")
        expected = penalised(first_shortest, network.weights, 10**6, penalty, 150)
    found = graph.penalty_paths(36, 37, None, penalty=penalty, max_misses=150)
    assert routes(found) == sorted(expected, key=network.sort_key)
    assert len(found) > 20
