"""Turn rules add up, `without_turns` drops them, and `parallel_edges=False` loses no route."""

import io
import math
import pickle
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, routes
from support.street_support import osm, relation, way
from support.turns import COSTS, cheapest_twins, needs_a_twin, turned_queries, with_random_rules

FORK = kpaths.Graph([("a", "b", 1), ("b", "c", 1), ("b", "d", 1), ("d", "c", 1), ("a", "c", 20)])


def costs(graph, source="a", target="c"):
    return [path.cost for path in graph.shortest_paths(source, target, None)]


@pytest.mark.parametrize("kind", ["ties and zeros", "quarters"])
@settings(max_examples=100)
@given(data=st.data(), rng=st.randoms(use_true_random=True), is_prepared=st.booleans())
def test_several_calls_give_the_routes_of_one_call_with_all_their_rules(
    kind, data, rng, is_prepared
):
    total, *ends = data.draw(turned_queries([kind]))
    plain = total.network.graph()
    graph = total.on(plain.prepared() if is_prepared else plain)
    for _ in range(2):
        more = with_random_rules(total.network, COSTS[kind], rng)
        names = ["u_turn", "lines", "line_change"] if more.lines else ["u_turn"]
        given = {name: getattr(more, name) for name in names if rng.random() < 0.6}
        if total.lines is None and "lines" not in given:
            given.pop("line_change", None)
        rules = tuple((*turn, cost) for turn, cost in (total.costs | more.costs).items())
        total = replace(total, rules=rules, **given)
        graph = pickle.loads(pickle.dumps(graph.with_turns(more.rules, **given)))
        assert routes(graph.shortest_paths(*ends, None)) == total.all_routes(*ends)
    dropped = graph.without_turns()
    assert (graph.is_prepared, dropped.is_prepared) == (is_prepared, is_prepared)
    assert repr(dropped.shortest_paths(*ends, None)) == repr(plain.shortest_paths(*ends, None))


def test_costs_are_floats_only_while_some_rule_has_a_finite_float():
    integers = FORK.with_turns([(0, 1, 2**63 + 1), (2, 3, math.inf)])
    assert repr(costs(integers.with_turns([(2, 3, 1)]))) == f"[4, 20, {2**63 + 3}]"
    assert repr(costs(integers.with_turns(np.array([(0, 2, math.inf)])))) == f"[20, {2**63 + 3}]"
    floats = FORK.with_turns([(0, 1, 0.5)])
    assert repr(costs(floats.with_turns([(0, 2, 1)]))) == "[2.5, 4.0, 20.0]"
    assert repr(costs(floats.with_turns([(0, 1, 4)]))) == "[3, 6, 20]"
    assert repr(costs(FORK.with_turns([(0, 2, 1)]).with_turns([(0, 1, 0.5)]))) == "[2.5, 4.0, 20.0]"


def test_two_costs_for_one_turn_in_one_call_are_refused_by_that_calls_numbers():
    with pytest.raises(kpaths.InvalidInput, match="rules 0 and 1 give the turn"):
        FORK.with_turns([(2, 3, 1), (0, 1, 1)]).with_turns([(0, 1, 1), (0, 1, 2)])


def test_a_rule_at_one_node_and_a_rule_at_both_replace_each_other_only_where_they_overlap():
    """Only readers give rules at one node, so this calls the engine as they do."""
    plain = kpaths.Graph([(0, 1, 1), (0, 1, 1)], directed=False)._model.core

    def added(core, node, cost):
        edges, nodes = np.array([[0], [1]], np.uint32), np.array([node], np.uint32)
        return core.with_turns((*edges, [cost], nodes, None, None, None, (), None))

    def turn_costs(core):
        walks = kpaths._core.Query.walks(core, ([], []), max_cost=11)
        # The walk from one node back to itself turns at the other.
        found = [walks.paths([1 - at], [1 - at], None, None, None) for at in (0, 1)]
        return [[walk.cost - 2 for walk in each if walk.edges == [0, 1]] for each in found]

    both = kpaths._core.NO_NODE
    assert turn_costs(added(added(plain, both, 3), 0, 5)) == [[5], [3]]
    assert turn_costs(added(added(added(plain, both, 3), 0, 5), 1, 7)) == [[5], [7]]
    assert turn_costs(added(added(plain, 1, 3), 0, 5)) == [[5], [3]]
    assert turn_costs(added(added(plain, 1, 3), 1, 5)) == [[], [5]]
    assert turn_costs(added(added(plain, 1, 3), both, 5)) == [[5], [5]]


def test_a_cost_for_u_turns_keeps_the_bans_of_a_map():
    cross = way(1, [12, 22]), way(2, [21, 22]), way(3, [22, 23]), way(4, [22, 32, 42, 99])
    bans = (
        relation([1], [22], [2], "no_left_turn"),
        relation([3], [23], [3], "no_u_turn", number=2),
        # This street goes on past the node.
        relation([4], [32], [4], "no_u_turn", number=3),
    )
    graph = kpaths.read(io.StringIO(osm(*cross, way(5, [32, 33], oneway="-1"), *bans)))
    assert graph.shortest_paths(12, 21, 9) == []
    found = graph.with_turns(u_turn=60).shortest_paths(12, 21, 9)
    assert [path.nodes for path in found] == [[12, 22, 32, 42, 32, 22, 21]]
    assert graph.without_turns().shortest_paths(12, 21, 9)[0].nodes == [12, 22, 21]


def test_a_cost_for_changing_lines_needs_lines_from_this_call_or_an_earlier_one():
    for graph in (FORK, FORK.with_turns(), FORK.with_turns(lines=range(5)).without_turns()):
        with pytest.raises(kpaths.InvalidInput, match=r"line_change is .* Give lines too"):
            graph.with_turns(line_change=5)
    metro = FORK.with_turns(lines=list("xyxxx"))
    assert costs(metro) == [2, 3, 20]
    assert costs(metro.with_turns(line_change=5)) == [3, 7, 20]
    assert costs(metro.with_turns(line_change=5).with_turns(lines=list("xxyyx"))) == [2, 8, 20]


def test_without_turns_keeps_all_else():
    text = "from,to,time,name\nA,B,1,x\nB,C,1,y\nA,D,1,z\nD,C,0,w\n"
    plain = kpaths.read(io.StringIO(text), directed=True).updated(terminals=["D"])
    graph = plain.with_turns([(0, 1, 0.5)]).without_turns()
    assert not graph.has_turns
    assert (list(graph.terminals), list(graph.edge_data["name"])) == (["D"], list("xyzw"))
    assert repr(graph.disjoint_paths("A", "C")) == repr(plain.disjoint_paths("A", "C"))
    assert not plain.without_turns().has_turns


def test_a_ban_on_the_cheaper_of_two_parallel_edges_is_refused_with_the_way_out():
    edges = [("S", "A", 1), ("A", "B", 1), ("A", "B", 2), ("B", "T", 1)]
    graph = kpaths.Graph(edges).with_turns([(0, 1, math.inf)])
    for call in (
        lambda **options: graph.shortest_paths("S", "T", 5, **options),
        lambda **options: list(graph.iter_paths("S", "T", **options)),
        lambda **options: graph.batch([("S", "T")], 5, **options)[0],
    ):
        with pytest.raises(kpaths.InvalidInput, match=r"keep edge 1 .* turn rules .* avoid_edges"):
            call(parallel_edges=False)
        assert [path.cost for path in call(parallel_edges=False, avoid_edges=[1])] == [4]


def test_parallel_edges_are_left_out_exactly_where_that_loses_no_route():
    outcomes = Counter()
    for seed in range(600):
        rng = random.Random(seed)
        weights = [0, 1, 1, 2, 5, math.inf]
        edges = [(rng.randrange(5), rng.randrange(5), rng.choice(weights)) for _ in range(8)]
        terminals = tuple(rng.sample(range(5), rng.randrange(2)))
        network = Network(5, edges, [rng.random() < 0.7 for _ in edges], terminals)
        turned = with_random_rules(network, [0, 1, 2, 3], rng)
        avoided = {
            "avoid_nodes": rng.sample(range(5), rng.randrange(2)),
            "avoid_edges": rng.sample(range(8), rng.randrange(2)),
        }
        graph, pairs = turned.graph(), list(product(range(5), repeat=2))
        if needs_a_twin(turned, **avoided):
            with pytest.raises(kpaths.InvalidInput, match="turn rules"):
                graph.batch(pairs, 1, parallel_edges=False, **avoided)
            outcomes["refused"] += 1
            continue
        best = cheapest_twins(network, avoided["avoid_edges"])
        for pair in pairs:
            found = graph.shortest_paths(*pair, None, parallel_edges=False, **avoided)
            every = graph.shortest_paths(*pair, None, **avoided)
            assert found == [p for p in every if [best[h] for h in pairwise(p.nodes)] == p.edges]
            assert [path.cost for path in found[:1]] == [path.cost for path in every[:1]], seed
            outcomes["shorter lists"] += len(found) < len(every)
    assert min(outcomes["refused"], outcomes["shorter lists"]) > 50
