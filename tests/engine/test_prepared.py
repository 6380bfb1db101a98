"""An index changes no answer, and the queries that should use it do."""

import math
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import families
import kpaths
from support.batch_support import SINGLE_CALLS, pickled
from support.brute_force import routes
from support.loads import grid_columns, grid_graph
from support.marks import wide_weights
from support.queries import QUERIES, described, query_options
from support.strategies import WEIGHTS, queries
from support.tied_graphs import PALETTES, tied_queries

pytestmark = wide_weights


def counters(graph, source, target, k=5, **options):
    paths = graph.iter_paths(source, target, **options)
    list(islice(paths, k))
    return paths._counters()


def outcome(query, *arguments, **options):
    try:
        return described(query(*arguments, **options))
    except (kpaths.InvalidInput, kpaths.NegativeCycle) as error:
        return type(error), str(error)


def assert_alike(prepared, plain, source, target, k, **options):
    assert prepared.is_prepared
    assert not plain.is_prepared
    found, expected = (
        outcome(graph.shortest_paths, source, target, k, **options) for graph in (prepared, plain)
    )
    assert found == expected
    if found and isinstance(found, list) and not {"algorithm", "via"} & set(options):
        unlimited = {name: options[name] for name in set(options) - {"max_hops", "budgets"}}
        assert counters(prepared, source, target, **unlimited)["index_work"] > 0


@pytest.mark.parametrize("kind", WEIGHTS)
@given(data=st.data())
def test_a_small_graph_has_the_same_paths_under_any_options(kind, data):
    network, source, target = data.draw(queries([kind]))
    graph = network.graph()
    options = data.draw(query_options(graph, "shortest"))
    assert_alike(graph.prepared(), graph, source, target, None, **options)


@pytest.mark.parametrize("bits", PALETTES)
@settings(max_examples=60)
@given(data=st.data())
def test_a_tied_graph_has_the_same_paths_under_options_and_after_pickling(bits, data):
    network, source, target = data.draw(tied_queries([bits]))
    graph = network.graph()
    prepared, options = graph.prepared(), data.draw(query_options(graph, "shortest"))
    options.pop("algorithm", None)
    assert_alike(prepared, graph, source, target, 150)
    assert_alike(pickled(prepared), graph, source, target, 20, **options)
    others = data.draw(st.lists(st.integers(0, 99), min_size=4, max_size=4))
    assert_alike(prepared, graph, [source, *others[:2]], [target, *others[2:]], 60)


@settings(max_examples=60)
@given(tied_queries([64, 128]) | queries(), st.sampled_from(sorted(SINGLE_CALLS)), st.data())
def test_every_method_has_the_same_answers_alone_and_in_a_batch(query, method, data):
    network, source, target = query
    graph = network.graph()
    prepared, options = graph.prepared(), data.draw(query_options(graph, method))
    if network.node_count > 50:
        options.pop("exact", None)
    pairs = [(source, target), (0, target), (source, 0)] * 3

    def batch(graph):
        table = graph.batch(pairs, 4, method=method, threads=2, **options)
        return [path for paths in table for path in paths]

    assert outcome(batch, prepared) == outcome(batch, graph)
    for call in QUERIES.values():
        assert outcome(call, prepared, source, target) == outcome(call, graph, source, target)


@settings(max_examples=100)
@given(tied_queries([64, 128], range(100, 200)) | queries(), st.data())
def test_updates_keep_the_index_right_across_widths_signs_terminals_and_new_edges(query, data):
    network, source, target = query
    plain = network.graph()
    prepared, node = plain.prepared(), st.integers(0, network.node_count - 1)
    weight = st.sampled_from([0, 1, 2, 7, -1, math.inf, 0.1, 2**62, 1e-30])
    for _ in range(3):
        edge = st.integers(0, plain.edge_count - 1)
        some = st.dictionaries(edge, weight, max_size=3) if plain.edge_count else st.none()
        every = st.integers(1, 4).map(lambda n, count=plain.edge_count: np.arange(count) % n)
        update = {
            "weights": data.draw(some | every),
            "add": data.draw(st.lists(st.tuples(node, node, weight), max_size=2)),
            "terminals": data.draw(st.none() | st.lists(node, max_size=2)),
        }
        prepared, plain = prepared.updated(**update), plain.updated(**update)
        assert_alike(prepared, plain, source, target, 30)


def order_of(graph):
    return graph.__getstate__()["order"].tolist()


def test_without_a_mask_the_first_tree_is_the_index_alone():
    graph = grid_graph(60)
    prepared = graph.prepared()
    found = counters(prepared, 0, 3599, 1)
    assert found["tree_work"] == found["index_work"] > 0
    assert counters(graph, 0, 3599, 1)["index_work"] == 0
    assert counters(prepared, 0, 3599, max_hops=500)["index_work"] > 0
    masked, unaided = (counters(g, 0, 3599, avoid_nodes=[1830]) for g in (prepared, graph))
    assert 0 < masked["tree_work"] - masked["index_work"] < unaided["tree_work"] / 4


def work(graph, source, target, k, **options):
    return families.counted_work(graph.iter_paths(source, target, **options), k)[0]


def test_where_the_index_misleads_the_search_without_it_soon_takes_over():
    count = 200_000
    chain = np.arange(count)
    behind = kpaths.Graph.from_arrays(
        [0, *chain[:-1]], [count, *chain[1:]], [5] + [0] * (count - 1), directed=False
    )
    wheel = kpaths.Graph.from_arrays(*families.wheel(None, 20_000).T, directed=False)
    for graph, target, k, options in [
        (behind, count, 1, {}),
        (grid_graph(200), 39_999, 5, {"avoid_nodes": [2, 201, 400]}),
        (wheel, 1, 30, {}),
    ]:
        prepared = graph.prepared()
        assert prepared.is_prepared
        found, expected = (g.shortest_paths(0, target, k, **options) for g in (prepared, graph))
        assert found == expected
        assert work(prepared, 0, target, k, **options) < 100_000 + work(
            graph, 0, target, k, **options
        )


def test_diverse_routes_among_hubs_are_the_same():
    graph = kpaths.Graph.from_arrays(
        *(ends := families.hubs(np.random.default_rng(0), 3000)).T,
        families.WEIGHTS["tied"](np.random.default_rng(0), len(ends)),
        directed=False,
    )
    prepared = graph.prepared()
    assert prepared.is_prepared
    for pair in np.random.default_rng(0).integers(3000, size=(30, 2)).tolist():
        found, expected = (g.diverse_paths(*pair, 8, max_overlap=0.2) for g in (prepared, graph))
        assert found == expected


def test_updates_and_pickles_keep_the_order_and_leave_the_old_graph_as_it_was():
    graph = grid_graph(40).prepared()
    before, order = graph.shortest_paths(0, 1599, 20), order_of(graph)
    updated = graph.updated(np.arange(graph.edge_count) % 5, terminals=[7])
    assert order_of(updated) == order_of(pickled(updated)) == order_of(graph.prepared()) == order
    assert graph.shortest_paths(0, 1599, 20) == before != updated.shortest_paths(0, 1599, 20)


def test_loading_takes_the_stored_order_and_does_not_order_again():
    state = kpaths.Graph([(node, node + 1) for node in range(8)]).prepared().__getstate__()
    assert state["order"].tolist() != list(range(9))
    assert order_of(restored({**state, "order": np.arange(9)})) == list(range(9))


def restored(state):
    graph = kpaths.Graph.__new__(kpaths.Graph)
    graph.__setstate__(state)
    return graph


@pytest.mark.parametrize(
    ("order", "problem"),
    [
        ([0, 1], "it has 2 entries"),
        ([], "it has 0 entries"),
        ([0, 1, 1], "entry 2 repeats 1"),
        ([0, 3, 1], "entry 1 is 3"),
        *[(odd, "other than their positions") for odd in ([0, -1, 2], [0, 1, 2**32 + 2], "012")],
        *[(odd, "other than their positions") for odd in ([0.5, 1, 2], [[0, 1, 2]], [0, None, 1])],
    ],
)
def test_a_stored_order_that_is_no_permutation_is_a_clear_error(order, problem):
    state = kpaths.Graph([(0, 1), (1, 2)]).prepared().__getstate__()
    with pytest.raises(kpaths.InvalidInput, match=f"not a permutation.*{problem}"):
        restored({**state, "order": order})


def test_a_large_order_loads_whole_or_from_pieces():
    graph = kpaths.Graph([(0, 5, 1), (5, 9, 1)], nodes=range(1_100_000)).prepared()
    state = graph.__getstate__()
    pieces = {"pieces": np.array_split(state["order"], 3)}
    assert order_of(restored({**state, "order": pieces})) == order_of(graph)
    assert counters(pickled(graph), 0, 9)["index_work"] > 0


def test_a_graph_with_no_node_or_no_edge_can_be_prepared():
    assert pickled(kpaths.Graph().prepared()).is_prepared
    lonely = kpaths.Graph(nodes=["a", "b"]).prepared()
    assert lonely.shortest_paths("a", "b", 2) == []
    assert routes(lonely.shortest_paths("a", "a", 2)) == [(0, ["a"], [])]


def test_preparing_keeps_labels_columns_and_the_class(tmp_path):
    class Roads(kpaths.Graph):
        pass

    assert type(Roads([("a", "b")]).prepared()) is Roads
    (tmp_path / "roads.csv").write_text("source,target,weight,name\na,b,1,High St\nb,,2,Lost\n")
    graph = kpaths.read(tmp_path / "roads.csv", missing="close", directed=True).prepared()
    assert graph.edge_data["name"].tolist() == ["High St", "Lost"]
    assert routes(graph.shortest_paths("a", "b", 2)) == [(1, ["a", "b"], [0])]


def test_a_watch_of_a_prepared_graph_has_a_prepared_graph():
    graph = grid_graph(8)
    watch = graph.prepared().watch(0, 63, 3)
    for change in ({watch.paths[0].edges[0]: 99}, {20: 500}):
        watch.update(change)
        graph = graph.updated(change)
        assert watch.paths == graph.shortest_paths(0, 63, 3)
        assert_alike(watch.graph, graph, 5, 60, 9)


def random_edges(nodes, count):
    return np.random.default_rng(0).integers(nodes, size=(2, count))


@pytest.mark.parametrize(("edges", "reason"), [(80_000, "join hubs"), (16_000, "cuts it in two")])
def test_where_an_index_would_not_pay_there_is_none_and_a_warning(edges, reason):
    graph = kpaths.Graph.from_arrays(*random_edges(4000, edges))
    with pytest.warns(UserWarning, match=f"would not pay.*{reason}") as caught:
        declined = graph.prepared()
    assert [warning.filename for warning in caught] == [__file__]
    assert not declined.is_prepared
    assert declined.shortest_paths(0, 1, 5) == graph.shortest_paths(0, 1, 5)


def test_added_edges_that_spoil_the_index_drop_it_with_a_warning():
    graph = kpaths.Graph(nodes=range(4000)).prepared()
    with pytest.warns(UserWarning, match="no longer pays"):
        assert not graph.updated(add=random_edges(4000, 16_000).T.tolist()).is_prepared


def test_threads_prepare_alike_and_query_while_others_update():
    graph, (*_, weights) = grid_graph(50), grid_columns(50)
    expected = [path.cost for path in graph.shortest_paths(0, 2499, 10)]

    def serve(factor):
        costs = [path.cost for path in live.updated(factor * weights).shortest_paths(0, 2499, 10)]
        return costs == [factor * path.cost for path in live.shortest_paths(0, 2499, 10)]

    with ThreadPoolExecutor(4) as pool:
        live, *others = pool.map(lambda _: graph.prepared(), range(4))
        assert all(order_of(other) == order_of(live) for other in others)
        assert all(pool.map(serve, range(1, 30)))
    assert [path.cost for path in live.shortest_paths(0, 2499, 10)] == expected


def test_cancel_stops_preparing_before_it_starts_and_amid_the_ordering():
    graph, cancel, asked = grid_graph(400), threading.Event(), []
    cancel.set()

    class Late:
        def is_set(self):
            asked.append(None)
            return len(asked) > 4

    for flag in (cancel, Late()):
        with pytest.raises(kpaths.Cancelled) as caught:
            graph.prepared(cancel=flag)
        assert caught.value.paths == []
    with pytest.raises(TypeError, match="cancel must be"):
        graph.prepared(cancel=True)
    with pytest.raises(TypeError, match="progress"):
        graph.prepared(progress="yes")


def test_progress_shows_a_bar_on_standard_error(capsys):
    grid_graph(20).prepared(progress=True)
    shown = capsys.readouterr()
    assert (shown.out, "Preparing" in shown.err, "100%" in shown.err) == ("", True, True)


def test_new_yorks_routes_are_the_same_and_read_little_of_the_index(shared_graphs):
    graph = kpaths.read(shared_graphs / "dimacs/USA-road-t.NY.gr.gz")
    prepared = pickle.loads(pickle.dumps(graph.prepared()))
    for source, target in np.random.default_rng(0).integers(1, graph.node_count, (20, 2)).tolist():
        assert_alike(prepared, graph, source, target, 100)
        avoided = graph.shortest_paths(source, target, 1)[0].nodes[20:-1:40]
        assert_alike(prepared, graph, source, target, 10, avoid_nodes=avoided)
        assert counters(prepared, source, target, 10)["tree_work"] < graph.edge_count / 20
