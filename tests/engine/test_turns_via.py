"""Waypoints under turn rules only filter the list of routes, which may visit a junction twice."""

import math
import random
from collections import Counter
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, routes
from support.checker import ENGINES
from support.timing import despite_timeouts
from support.turns import (
    Turned,
    all_turns,
    tied_turned_queries,
    turned_queries,
    with_random_options,
    with_random_rules,
    with_random_states,
)


def passes(nodes, via):
    rest = iter(nodes)
    return all(waypoint in rest for waypoint in via)


def waypoints(listed, node_count, rng):
    """Up to three, most often from one of the routes, so that some route meets them."""
    nodes = rng.choice(listed).nodes if listed and rng.random() < 0.8 else range(node_count)
    places = sorted(rng.sample(range(len(nodes)), min(len(nodes), rng.choice([1, 1, 2, 3]))))
    return list(dict.fromkeys(nodes[place] for place in places))


@settings(max_examples=500)
@given(turned_queries(["ones", "ties and zeros", "quarters"]), st.randoms(use_true_random=True))
def test_waypoints_filter_the_list_alone_and_with_any_other_option(query, rng):
    turned, *ends = query
    network, expected = turned.network, turned.all_routes(*ends)
    via = waypoints(expected, network.node_count, rng)
    expected = [route for route in expected if passes(route.nodes, via)]
    options, expected = with_random_options(turned, ends, expected, rng, 0.2, 0.2)
    graph = turned.graph()
    for searched in (graph, graph.prepared()):
        for algorithm in ENGINES:
            found = searched.shortest_paths(*ends, None, via=via, algorithm=algorithm, **options)
            assert routes(found) == expected, algorithm


def town(rng, side):
    """A grid of streets, some of them one-way or missing, with a few rules and many ties."""
    nodes = range(side * side)
    ends = [(n, n + 1) for n in nodes if (n + 1) % side] + [(n, n + side) for n in nodes[:-side]]
    ends = [rng.sample(pair, 2) for pair in ends if rng.random() < 0.9]
    edges = [(u, v, rng.choice([0, 1, 1, 2, 3])) for u, v in ends + rng.sample(ends, 1)]
    network = Network(len(nodes), edges, [rng.random() < 0.2 for _ in edges])
    if rng.random() < 0.2:
        return with_random_rules(network, [0, 1, 2, 5], rng)
    turns = rng.sample(all_turns(network), rng.randrange(1, 6))
    rules = tuple((*turn, rng.choice([math.inf, math.inf, 2, 9])) for turn in turns)
    return Turned(network, rules, rng.choice([math.inf, math.inf, 0, 3]))


@pytest.mark.parametrize("has_states", [False, True])
def test_a_town_with_few_rules_has_the_routes_that_repeat_junctions_too(has_states):
    """There are too many routes for a filter, so these reach the search that keeps legs apart."""
    reached = Counter()
    for seed in range(250):
        rng = random.Random(seed)
        turned = with_random_states(town(rng, 4), rng) if has_states else town(rng, 4)
        graph, ends = turned.graph(), rng.sample(range(16), 2)
        listed = graph.shortest_paths(*ends, 5000)
        loops = [path for path in listed if len(set(path.nodes)) < len(path.nodes)]
        via = waypoints(rng.choice([listed, loops]), 16, rng)
        expected = [path for path in listed if passes(path.nodes, via)][:20]
        k = len(expected) + (len(expected) < 20 and len(listed) < 5000)
        paths = graph.iter_paths(*ends, via=via)
        assert list(islice(paths, k)) == expected, seed
        assert graph.shortest_paths(*ends, k, via=via, algorithm="yen") == expected, seed
        reached["loops"] += sum(path in loops for path in expected)
        reached.update(paths._counters())
    assert min(reached[name] for name in ("loops", "stages", "flows", "guards")) > 20


@settings(max_examples=40)
@given(tied_turned_queries(range(20, 60)), st.randoms(use_true_random=True))
def test_a_batch_gives_each_pair_its_single_answer(query, rng):
    turned, source, target = query
    graph = turned.graph()
    listed = graph.shortest_paths(source, target, 200)
    via = waypoints(listed, turned.network.node_count, rng)
    expected = [path for path in listed if passes(path.nodes, via)][:4]
    for searched in (graph, graph.prepared()):
        table = searched.batch([(source, target)] * 2, len(expected), via=via, threads=2)
        assert table[0] == table[1] == expected


def test_a_route_may_pass_a_waypoint_out_of_turn_and_come_back_to_it():
    edges = [("s", "x"), ("x", "t"), ("x", "a"), ("a", "b"), ("b", "x")]
    graph = kpaths.Graph(edges).with_turns([(0, 1, math.inf)])
    for via in (["a", "x"], ["x", "a"], ["x", "b", "t"]):
        assert [path.nodes for path in graph.shortest_paths("s", "t", 5, via=via)] == [[*"sxabxt"]]
    assert graph.shortest_paths("s", "t", 5, via=["b", "a"]) == []


def test_a_waypoint_does_not_excuse_a_loop_that_could_be_cut_out():
    edges = [("s", "x"), ("x", "t"), ("x", "a"), ("a", "b"), ("b", "x")]
    assert kpaths.Graph(edges).with_turns(u_turn=0).shortest_paths("s", "t", 5, via=["a"]) == []


@pytest.mark.parametrize("algorithm", ENGINES)
def test_an_iterator_that_keeps_timing_out_goes_on_to_the_same_routes(algorithm):
    graph = town(random.Random(0), 12).graph()
    options = {"via": [11], "algorithm": algorithm}
    found, stops = despite_timeouts(graph.iter_paths(0, 143, timeout=1e-9, **options), 4)
    assert stops > 0
    assert found == graph.shortest_paths(0, 143, 4, **options)


def test_waypoints_on_a_real_city_filter_the_plain_list(shared_graphs):
    graph = kpaths.read(shared_graphs / "osm" / "monaco.osm.pbf")
    rng, compared = random.Random(0), 0
    for _ in range(10):
        ends = rng.sample(list(graph.nodes), 2)
        listed = graph.shortest_paths(*ends, 2000)
        last = listed[-1].nodes if listed else []
        if aside := [node for node in last if node not in listed[0].nodes]:
            via = [min(aside, key=lambda node: sum(node in path.nodes for path in listed))]
            expected = [path for path in listed if passes(path.nodes, via)][:5]
            assert graph.shortest_paths(*ends, len(expected), via=via) == expected
            compared += len(expected)
    assert compared > 10
