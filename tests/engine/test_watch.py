"""A watch against a fresh query on a graph that was updated in the plain way."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.marks import wide_weights
from support.queries import described
from support.strategies import WEIGHTS, queries
from support.timing import no_time_or, stopped_by_ctrl_c
from support.turns import turned_queries

pytestmark = wide_weights

FAMILIAR = st.sampled_from([0, 1, 2, 3, 5, 30, math.inf])


def edges_of(graph):
    return [graph.edge(i) for i in range(graph.edge_count)]


def grid(side, weights, rng, *, directed=False):
    ends = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    ends += [(n, n + side) for n in range(side * side - side)]
    if directed:
        ends += [(v, u) for u, v in ends]
    return kpaths.Graph([(u, v, rng.choice(weights)) for u, v in ends], directed=directed)


def searches(watch):
    return watch._watcher.engine.searches


@settings(max_examples=200)
@given(queries(max_nodes=6, max_edges=12), st.sampled_from([1, 2, 3, 10**18, 0]), st.data())
def test_paths_equal_a_fresh_query_after_each_update(query, k, data):
    network, *ends = query
    graph = network.graph()
    node = st.sampled_from(range(network.node_count))
    options = {
        "avoid_nodes": data.draw(st.sets(node, max_size=1)),
        "avoid_edges": data.draw(st.sets(st.integers(0, 30), max_size=1))
        & set(range(graph.edge_count)),
    }
    own = st.sampled_from([weight for _, _, weight in network.edges] or [1])
    weight = data.draw(st.sampled_from([own, own | FAMILIAR, *WEIGHTS.values()]))
    watch = graph.watch(*ends, k, **options)
    for _ in range(6):
        before, count = watch.paths, graph.edge_count
        weights = (
            data.draw(st.dictionaries(st.integers(0, count - 1), weight, max_size=2))
            if count
            else {}
        )
        if data.draw(st.integers(0, 4)) == 4:
            weights = [weights.get(i, graph.edge(i)[2]) for i in range(count)]
        add = data.draw(st.lists(st.tuples(node, node, weight), max_size=1))
        try:
            changed = graph.updated(weights, add=add)
            expected = changed.shortest_paths(*ends, k, **options)
        except kpaths.NegativeCycle:
            with pytest.raises(kpaths.NegativeCycle):
                watch.update(weights, add=add)
            assert described(watch.paths) == described(before)
            continue
        assert watch.update(weights, add=add) is (expected != before)
        assert described(watch.paths) == described(expected)
        graph = changed
    assert edges_of(watch.graph) == edges_of(graph)
    assert (watch.graph.directed, watch.graph.terminals) == (graph.directed, graph.terminals)
    assert described(watch.graph.shortest_paths(*ends, k, **options)) == described(watch.paths)


@settings(max_examples=400)
@given(turned_queries(sets=False), st.sampled_from([1, 2, 5, 99]), st.randoms(use_true_random=True))
def test_under_turn_rules_paths_equal_a_fresh_query_after_each_update(query, k, rng):
    turned, [source], [target] = query
    graph, nodes = turned.graph(), range(turned.network.node_count)
    graph = graph.prepared() if rng.random() < 0.3 else graph
    watch, palette = graph.watch(source, target, k), rng.choice([[0, 1, 2, 9], [0.1, 1, math.inf]])
    for _ in range(8):
        before, ids = watch.paths, range(graph.edge_count)
        weights = {edge: rng.choice(palette) for edge in rng.sample(ids, min(len(ids), 1))}
        add = [(*rng.choices(nodes, k=2), rng.choice(palette))] * (rng.random() < 0.2)
        graph = graph.updated(weights, add=add)
        expected = graph.shortest_paths(source, target, k)
        assert watch.update(weights, add=add) is (expected != before)
        assert watch.paths == expected
    assert watch.graph.shortest_paths(source, target, k) == expected


def test_under_turn_rules_a_negative_weight_is_refused_wherever_it_is():
    watch = kpaths.Graph([(0, 1, 1), (2, 3, 1)]).with_turns().watch(0, 1, 1)
    with pytest.raises(kpaths.InvalidInput, match="negative weights"):
        watch.update({1: -1})


@pytest.mark.parametrize("has_turns", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "weights", [[0, 1, 2, 3], [3, 20, 21, 22, 23], [0.1, 0.3, 0.7, 1.1], [1, 2, math.inf]], ids=str
)
def test_long_runs_of_skipped_updates_miss_nothing(weights, directed, has_turns):
    rng = random.Random(7)
    graph = grid(12, weights[1:], rng, directed=directed)
    if has_turns:
        lines = rng.choices("aaab", k=graph.edge_count)
        graph = graph.with_turns(lines=lines, line_change=weights[1] / 8, local=range(0, 200, 20))
    watch = graph.watch(40, 77, 4)
    for _ in range(500):
        change = {"weights": {rng.randrange(graph.edge_count): rng.choice(weights)}}
        if rng.random() < 0.1:
            tail = rng.randrange(130)
            change = {"add": [(tail, tail + 13, rng.choice(weights))]}
        graph = graph.updated(**change)
        watch.update(**change)
        assert watch.paths == graph.shortest_paths(40, 77, 4)
    assert 0 < searches(watch) < 150


def test_two_falls_that_are_harmless_alone_are_caught_together():
    graph = kpaths.Graph([("s", "t", 10), ("s", "a", 7), ("a", "t", 7)])
    watch = graph.watch("s", "t", 1)
    assert not watch.update({1: 4})
    assert searches(watch) == 0
    assert watch.update({2: 4})
    assert watch.paths[0].nodes == ["s", "a", "t"]


@pytest.mark.parametrize("order", [1, -1])
def test_two_new_edges_that_lead_nowhere_alone_are_caught_together(order):
    watch = kpaths.Graph([], nodes=["s", "a", "t"]).watch("s", "t", 5)
    first, second = [("s", "a", 1), ("a", "t", 1)][::order]
    assert not watch.update(add=[first])
    assert searches(watch) == 0
    assert watch.update(add=[second])


def test_a_fall_to_the_kth_cost_follows_the_order_of_ties():
    watch = kpaths.Graph([(0, 1, 9), (0, 1, 5), (0, 1, 9)]).watch(0, 1, 1)
    assert not watch.update({2: 5})
    assert watch.update({0: 5})
    assert watch.paths[0].edges == [0]


@pytest.mark.parametrize("weight", [11, 10.000000001, 1e300, 10**40, math.inf])
def test_a_harmless_weight_of_any_size_needs_no_search(weight):
    watch = kpaths.Graph([(0, 2, 8.0), (0, 1, 3.0), (1, 2, 64.0)]).watch(0, 2, 1)
    assert not watch.update({2: weight}, add=[(0, 2, weight), (2, 0, 5e-324)])
    assert searches(watch) == 0
    assert watch.graph.weights.tolist() == [8, 3, float(weight), float(weight), 5e-324]


def test_a_full_array_with_harmless_changes_needs_no_search():
    watch = kpaths.Graph([(0, 1, 1), (0, 1, 5), (0, 1, 6)]).watch(0, 1, 1)
    weights = np.array([1, 7, 3])
    assert not watch.update(weights)
    weights[:] = 0
    assert (searches(watch), watch.graph.weights.tolist()) == (0, [1, 7, 3])


def test_one_float_makes_floats_of_all_costs():
    watch = kpaths.Graph([(0, 1, 2), (0, 1, 2**53 + 1), (1, 0, 1)]).watch(0, 1, 2)
    assert watch.update({2: 1.5})
    assert [repr(path.cost) for path in watch.paths] == ["2.0", repr(2.0**53)]
    assert not watch.update([2, 2**53, 1])
    assert [repr(path.cost) for path in watch.paths] == ["2", repr(2**53)]


@pytest.mark.parametrize("reads_graph", [False, True])
@pytest.mark.parametrize("last", [{"weights": {0: 2**53 + 1}}, {"add": [(0, 1, 2**53 + 1)]}])
def test_costs_are_integers_again_once_every_float_edge_is_closed(last, reads_graph):
    graph = kpaths.Graph([(0, 1, 0.5), (1, 0, 2.5)])
    watch = graph.watch(0, 1, 2)
    for change in ({"weights": {0: math.inf}}, {"weights": {1: math.inf}}, last):
        graph = graph.updated(**change)
        watch.update(**change)
        assert not reads_graph or repr(edges_of(watch.graph)) == repr(edges_of(graph))
    assert described(watch.paths) == described(graph.shortest_paths(0, 1, 2))
    assert repr(watch.paths[0].cost) == repr(2**53 + 1)
    with pytest.raises(kpaths.InvalidInput, match="integers must be"):
        watch.update({1: 2**70})


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"weights": {0: 9, 4: 1}}, kpaths.InvalidInput, "Ids go from 0 to 3"),
        ({"weights": {0: 9, 3: math.nan}}, kpaths.InvalidInput, r"edge 3 \('c' to 'a'\)"),
        ({"weights": {0: 2**64}}, kpaths.InvalidInput, "integers must be"),
        ({"weights": [1, 1, 1]}, kpaths.InvalidInput, "weights"),
        ({"weights": {0: 9}, "add": [("a", "z", 1)]}, kpaths.NodeNotFound, "'z'"),
        ({"weights": {3: -3}}, kpaths.NegativeCycle, "'c'"),
        ({"weights": {0: 9}, "add": [("b", "b", -1)]}, kpaths.NegativeCycle, "'b'"),
    ],
)
def test_a_failed_update_leaves_the_watch_as_it_was(change, error, message):
    graph = kpaths.Graph([("a", "b", 1), ("b", "c", 1), ("a", "c", 5)])
    watch = graph.watch("a", "c", 2)
    watch.update(add=[("c", "a", 4)])
    with pytest.raises(error, match=message):
        watch.update(**change)
    assert edges_of(watch.graph) == [*edges_of(graph), ("c", "a", 4)]
    assert watch.paths == graph.shortest_paths("a", "c", 2)
    assert watch.update({1: 9})


@pytest.fixture
def dam():
    """Edge 0 is closed. Behind it are more paths than could ever be listed."""
    edges = [(0, 1, math.inf), (0, 60, 1)]
    return kpaths.Graph(edges + [(n, n + 1, weight) for n in range(1, 60) for weight in (1, 2)])


@no_time_or(0.05)
def test_an_update_that_times_out_leaves_the_watch_as_it_was(dam, seconds):
    watch = dam.watch(0, 60, 10**18, timeout=seconds)
    with pytest.raises(kpaths.Timeout) as caught:
        watch.update({0: 1})
    assert caught.value.paths[:3] == dam.updated({0: 1}).shortest_paths(0, 60, 3)
    assert watch.graph is dam
    assert [path.edges for path in watch.paths] == [[1]]


def test_ctrl_c_leaves_the_watch_as_it_was(dam):
    cancel = SimpleNamespace(is_set=lambda: False)
    watch = dam.watch(0, 60, 10**18, cancel=cancel)
    with stopped_by_ctrl_c() as pressing:
        cancel.is_set = pressing.is_set
        watch.update({0: 1})
    cancel.is_set = lambda: False
    assert watch.graph is dam
    assert watch.update({1: 2})


def test_threads_that_share_a_watch_lose_no_update():
    graph = grid(40, range(10, 20), random.Random(1))
    watch = graph.watch(0, 1599, 3)

    def work(thread):
        for edge in range(thread, 400, 4):
            watch.update({edge: 5 + edge % 20}, add=[(edge, edge + 1, 99)])
            assert len(watch.paths) == 3
            assert edge % 50 or watch.graph.edge(edge)[2] == 5 + edge % 20

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert watch.graph.weights[:400].tolist() == [5 + edge % 20 for edge in range(400)]
    assert watch.graph.edge_count == graph.edge_count + 400
    assert watch.paths == watch.graph.shortest_paths(0, 1599, 3)


def test_the_graph_keeps_its_columns_and_is_built_once(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("source,target,weight,lanes\na,b,1,2\nb,c,1,3\nc,,1,4\n")
    graph = kpaths.read(file, directed=True, missing="close")
    watch = graph.watch("a", "b", 1)
    watch.update({1: 7})
    assert watch.graph is watch.graph
    assert watch.graph.edge_data["lanes"].tolist() == [2, 3, 4]
    assert pickle.loads(pickle.dumps(watch.graph)).edge(1) == ("b", "c", 7)
    with pytest.raises(kpaths.InvalidInput, match="lacks an end"):
        watch.update([1, 1, 1])
    watch.update(add=[("c", "a", 1)])
    assert watch.graph.edge_data["lanes"].tolist() == pytest.approx(
        [2, 3, 4, math.nan], nan_ok=True
    )
    assert graph.edge(1) == ("b", "c", 1)


def test_a_watch_says_what_it_holds_and_how_to_make_one():
    watch = kpaths.Graph([(0, 1, 1), (0, 1, 5)]).watch(0, 1, 9)
    watch.paths.clear()
    assert repr(watch) == "<kpaths.Watch: 2 paths, costs 1 to 5>"
    with pytest.raises(TypeError, match=r"graph\.watch"):
        kpaths.Watch()
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(watch)
