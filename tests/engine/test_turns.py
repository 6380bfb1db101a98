"""Shortest paths under turn rules: both engines against brute force, with every option."""

import math
import pickle
import random
from collections import Counter
from dataclasses import replace
from itertools import islice, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, routes
from support.checker import ENGINES
from support.marks import wide_weights
from support.strategies import NON_NEGATIVE_WEIGHTS, queries
from support.turns import (
    COSTS,
    Turned,
    tied_turned_queries,
    turned_queries,
    with_random_options,
    with_random_rules,
    with_random_states,
)

pytestmark = wide_weights


def check(graph, ends, expected, **options):
    for algorithm in ENGINES:
        found = routes(graph.shortest_paths(*ends, None, algorithm=algorithm, **options))
        # Unlike `==`, the text tells 0 from 0.0.
        assert repr(found) == repr(expected), algorithm


@pytest.mark.parametrize("kind", COSTS)
@settings(max_examples=120)
@given(data=st.data())
def test_both_engines_list_every_route_from_which_no_loop_can_be_cut(kind, data):
    turned, *ends = data.draw(turned_queries([kind]))
    check(turned.graph(), ends, turned.all_routes(*ends))


@pytest.mark.parametrize("has_states", [False, True])
def test_seeded_graphs_have_many_routes_with_loops_and_reach_the_search_for_chords(has_states):
    """Hypothesis favours small cases, in which few loops are needed or tie with a turn."""
    reached = Counter()
    for seed in range(1500):
        rng = random.Random(seed)
        palette = rng.choice([[0, 1], [1], [0, 0, 1, 2]])
        edges = [(rng.randrange(6), rng.randrange(6), rng.choice(palette)) for _ in range(11)]
        network = Network(6, edges, [rng.random() < 0.6 for _ in edges])
        turned = with_random_rules(network, [0, 1, 2, 3], rng)
        turned = with_random_states(turned, rng) if has_states else turned
        graph, expected = turned.graph(), turned.all_routes([0], [5])
        check(graph, (0, 5), expected)
        reached["loops"] += sum(len(set(route.nodes)) < len(route.nodes) for route in expected)
        paths = graph.iter_paths(0, 5)
        assert routes(paths) == expected
        reached["chords"] += paths._counters()["chords"]
    assert reached["loops"] > 150
    assert reached["chords"] > 10


@settings(max_examples=150)
@given(queries(NON_NEGATIVE_WEIGHTS), st.sampled_from([math.inf, 0, 1]))
def test_without_rules_the_routes_are_the_loopless_paths(query, u_turn):
    network, *ends = query
    graph = network.graph()
    check(graph.with_turns(u_turn=u_turn), ends, routes(graph.shortest_paths(*ends, None)))


@settings(max_examples=400)
@given(turned_queries(["ones", "ties and zeros", "quarters"]), st.randoms(use_true_random=True))
def test_each_option_filters_the_list(query, rng):
    turned, *ends = query
    options, expected = with_random_options(turned, ends, turned.all_routes(*ends), rng, 0.3, 0.5)
    check(turned.graph(), ends, expected, **options)


@settings(max_examples=150)
@given(tied_turned_queries(), st.sampled_from([60, 200, 5]))
def test_the_engines_and_the_index_agree_on_tied_graphs_of_hundreds_of_nodes(query, k):
    turned, *ends = query
    graph = turned.graph()
    fast, textbook = (routes(graph.shortest_paths(*ends, k, algorithm=name)) for name in ENGINES)
    assert fast == textbook
    for route in fast[:3] + fast[-3:]:
        turned.check_route(route)
    assert routes(graph.prepared().shortest_paths(*ends, k)) == fast


@settings(max_examples=60)
@given(tied_turned_queries(range(20, 80)), st.integers(0, 4), st.integers(0, 2**32))
def test_limits_filter_the_list_on_larger_graphs(query, spare, seed):
    turned, *ends = query
    graph, rng = turned.graph(), random.Random(seed)
    plain = graph.shortest_paths(*ends, 400)
    uses = [rng.randrange(5) for _ in turned.network.edges]
    totals = [sum(uses[edge] for edge in path.edges) for path in plain]
    limit = min(totals, default=0) + spare
    expected = [path for path, total in zip(plain, totals, strict=True) if total <= limit][:12]
    for algorithm in ENGINES:
        found = graph.shortest_paths(*ends, 12, budgets=[(uses, limit)], algorithm=algorithm)
        assert found[: len(expected)] == expected
        assert len(plain) == 400 or found == expected
        for route in routes(found):
            turned.check_route(route)


@settings(max_examples=40)
@given(
    tied_turned_queries(range(20, 60)), st.sampled_from(["shortest", "diverse", "penalty", "walks"])
)
def test_a_batch_gives_each_pair_its_single_answer(query, method):
    turned, source, target = query
    graph, others = turned.graph(), range(0, turned.network.node_count, 2)
    single = getattr(graph, "shortest_walks" if method == "walks" else f"{method}_paths")
    for ends in (list(product([source], others)), list(product(others, [target]))):
        expected = [routes(single(*pair, 4)) for pair in ends]
        for searched in (graph, graph.prepared()):
            table = searched.batch(ends, 4, method=method, threads=1)
            assert [routes(table[index]) for index in range(len(ends))] == expected


@settings(max_examples=100)
@given(
    turned_queries(["ties and zeros", "tenths"]), st.randoms(use_true_random=True), st.booleans()
)
def test_updates_and_pickles_keep_the_rules_and_the_index(query, rng, is_prepared):
    turned, *ends = query
    network, graph = turned.network, turned.graph()
    graph = graph.prepared() if is_prepared else graph
    nodes, count = range(network.node_count), len(network.edges)
    weights = [rng.choice([0, 1, 2, math.inf]) for _ in range(count)]
    added = [(*rng.choices(nodes, k=2), 1) for _ in range(rng.randrange(3))]
    terminals = tuple(rng.sample(nodes, rng.randrange(2)))
    graph = graph.updated(weights, add=added, terminals=terminals)
    edges = [(u, v, weight) for (u, v, _), weight in zip(network.edges, weights, strict=True)]
    directed = [network.is_one_way(edge) for edge in range(count)] + [graph.directed] * len(added)
    network = Network(network.node_count, edges + added, directed, terminals)
    lines = turned.lines and turned.lines + [None] * len(added)
    expected = replace(turned, network=network, lines=lines).all_routes(*ends)
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        assert (copy.has_turns, copy.is_prepared) == (True, is_prepared)
        assert routes(copy.shortest_paths(*ends, None)) == expected


def test_a_later_call_replaces_the_cost_of_a_turn_and_keeps_the_index():
    graph = kpaths.Graph([(0, 1, 1), (1, 2, 1), (0, 2, 5)]).prepared()
    banned = graph.with_turns([(0, 1, math.inf)])
    costly = banned.with_turns([(0, 1, 2)])
    costs = [[path.cost for path in g.shortest_paths(0, 2, None)] for g in (graph, banned, costly)]
    assert costs == [[2, 5], [5], [4, 5]]
    assert [g.has_turns for g in (graph, banned, costly)] == [False, True, True]
    assert banned.is_prepared
    assert costly.is_prepared


def test_a_route_may_have_more_edges_than_the_graph_has_nodes():
    edges = [(0, 1, 1), (1, 2, 1), (1, 3, 1), (3, 1, 1)]
    graph = kpaths.Graph(edges).with_turns([(0, 1, math.inf)], u_turn=0)
    assert [path.nodes for path in graph.shortest_paths(0, 2, 5, max_hops=4)] == [[0, 1, 3, 1, 2]]
    loops = kpaths.Graph([(0, 1), (1, 1), (1, 1), (1, 2)])
    loops = loops.with_turns([(0, 3, math.inf), (0, 2, math.inf), (1, 3, math.inf), (1, 2, 0)])
    assert [len(loops.shortest_paths(0, 2, 5, max_hops=hops)) for hops in (3, 4)] == [0, 1]


@pytest.mark.parametrize("u_turn", [math.inf, 0, 5])
@pytest.mark.parametrize("turn_cost", [0, 3])
@pytest.mark.parametrize("options", [{}, {"max_hops": 60}, {"algorithm": "yen"}], ids=str)
def test_the_tours_of_a_dead_end_district_are_not_listed_one_by_one(u_turn, turn_cost, options):
    side = 20
    ends = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    ends += [(n, n + side) for n in range(side * side - side)]
    ends += [(-1, -2), (-2, -3), (-2, 0)]
    graph = kpaths.Graph(ends, directed=False)
    graph = graph.with_turns(u_turn=u_turn, lines=range(len(ends)), line_change=turn_cost)
    paths = graph.iter_paths(-1, -3, **options)
    assert [path.nodes for path in islice(paths, 5)] == [[-1, -2, -3]]
    assert paths._counters()["work"] < 400 * len(ends)


def test_a_route_that_must_go_round_many_blocks_is_checked_in_one_strict_descent():
    blocks, edges, rules = 200, [], []
    for node in range(0, 3 * blocks, 3):
        rules.append((len(edges), len(edges) + 4, math.inf))
        edges += [(node - 3, node), (node, node + 1), (node + 1, node + 2), (node + 2, node)]
    graph = kpaths.Graph([*edges, (3 * blocks - 3, 3 * blocks)]).with_turns(rules)
    paths = graph.iter_paths(-3, 3 * blocks)
    assert [path.edges for path in paths] == [list(range(4 * blocks + 1))]
    assert paths._counters()["chords"] == 1


def test_a_route_keeps_a_loop_whose_cut_would_make_a_banned_sequence_long_after():
    line = [(n, n + 1) for n in range(14)]
    graph = kpaths.Graph([*line, (1, 20), (20, 1)]).with_turns(banned=[range(14)], u_turn=0)
    assert [len(path.edges) for path in graph.shortest_paths(0, 14, 5)] == [16]
    assert [len(path.edges) for path in graph.shortest_paths(0, 13, 5)] == [13]


@settings(max_examples=150)
@given(turned_queries(["ones", "ties and zeros"]))
def test_a_graph_by_direction_has_the_same_routes(query):
    turned, *ends = query
    for graph in (turned.graph(), turned.graph().prepared()):
        directed = graph.to_directed()
        ids = directed.edge_data["edge"]
        found = directed.shortest_paths(*ends, None)
        found = [(path.cost, path.nodes, ids[path.edges].tolist()) for path in found]
        assert sorted(found) == sorted(turned.all_routes(*ends))


def test_a_metro_route_comes_through_no_station_twice_to_save_nothing():
    # Riding on to C and back would avoid no change of lines.
    stops = [
        ("A", "B", 2, "red"),
        ("B", "C", 2, "red"),
        ("C", "B", 2, "blue"),
        ("B", "D", 2, "blue"),
    ]
    graph = kpaths.Graph([stop[:3] for stop in stops])
    graph = graph.with_turns(u_turn=5, lines=[stop[3] for stop in stops], line_change=5)
    assert routes(graph.shortest_paths("A", "D", None)) == [(9, ["A", "B", "D"], [0, 3])]


def test_a_rule_between_two_way_edges_holds_wherever_they_meet():
    network = Network(4, [(0, 1, 1), (1, 2, 1), (2, 1, 1), (2, 3, 1)], False)
    turned = Turned(network, ((0, 1, math.inf), (0, 2, 9), (2, 1, 0)), u_turn=1)
    for ends in product([[0], [3]], [[0], [3]]):
        check(turned.graph(), ends, turned.all_routes(*ends))


def test_few_routes_into_a_dead_end_are_listed_without_searching_the_whole_town():
    side = 150
    nodes = range(side * side)
    streets = [(n, n + 1) for n in nodes if (n + 1) % side] + [(n, n + side) for n in nodes[:-side]]
    mouth = side * (side + 1) // 2
    close = [("s", mouth), (mouth, "a"), ("a", "t"), ("a", "b"), ("b", "t"), ("b", "blind alley")]
    graph = kpaths.Graph(streets + close, directed=False).with_turns([(0, 1, math.inf)])
    paths = graph.iter_paths("s", "t")
    assert [path.hops for path in paths] == [3, 4]
    assert paths._counters()["work"] < len(streets)
