"""`Graph.updated`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from kpaths import Graph, InvalidInput, NegativeCycle, NodeNotFound, _core
from kpaths._graph import graph_of, model_of
from kpaths._model.model import Model
from support.batch_support import SINGLE_CALLS, pickled
from support.brute_force import Network
from support.marks import wide_weights
from support.queries import QUERIES, described, query_options
from support.strategies import WEIGHTS as KINDS
from support.strategies import queries
from support.street_support import layer

pytestmark = wide_weights

INF = math.inf
EDGES = [("a", "b", 1), ("b", "c", 2), ("a", "c", 5)]
INTEGERS = st.sampled_from([0, 1, -3, 2**53 + 1, 2**64 - 1, -(2**63), INF])
WEIGHTS = INTEGERS | st.sampled_from([0.5, 2.0])


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(INTEGERS, min_size=3, max_size=3),
    st.dictionaries(st.integers(0, 2), WEIGHTS) | st.lists(WEIGHTS, min_size=3, max_size=3),
    st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from("abc"), WEIGHTS), max_size=2),
)
def test_an_updated_graph_is_the_graph_built_afresh(weights, changes, added):
    def edges(by_id):
        return [(u, v, by_id[i]) for i, (u, v, _) in enumerate(EDGES)]

    graph = Graph(edges(weights))
    before = graph.weights.tolist()
    updated = graph.updated(changes, add=added)
    new = dict(enumerate(weights)) | changes if isinstance(changes, dict) else changes
    fresh = Graph(edges(new) + added)
    assert updated.edge_count == fresh.edge_count
    for i in range(fresh.edge_count):
        assert repr(updated.edge(i)) == repr(fresh.edge(i))
    assert [graph.edge(i)[2] for i in range(3)] == before


METHODS = {call: method for method, call in SINGLE_CALLS.items()}


def outcome(query, graph, ends, options):
    try:
        return described(query(graph, *ends, **options))
    except NegativeCycle:
        return "a negative cycle"
    except InvalidInput as error:
        return str(error)


@st.composite
def changes(draw, graph, network):
    """Draw the arguments of `updated`, and the network that a fresh graph is then built from."""
    node, count = st.sampled_from(graph.nodes), graph.edge_count
    # Each kind of weight brings its own width of cost.
    weight = KINDS[draw(st.sampled_from(list(KINDS)))] | st.just(INF)
    arguments, weights = {}, [graph.edge(edge)[2] for edge in range(count)]
    if count and draw(st.integers(0, 3)) < 3:
        arguments["weights"] = draw(st.dictionaries(st.integers(0, count - 1), weight, max_size=4))
        weights = [arguments["weights"].get(edge, old) for edge, old in enumerate(weights)]
    elif draw(st.booleans()):
        weights = arguments["weights"] = draw(st.lists(weight, min_size=count, max_size=count))
        if {type(weight) for weight in weights} == {float}:
            arguments["weights"] = np.array(weights)
    added = draw(st.just([]) | st.lists(st.tuples(node, node, weight), max_size=2))
    edges = [(u, v, weight) for (u, v, _), weight in zip(network.edges, weights, strict=True)]
    edges += added
    # Beside an open edge's float, a single new weight is a float too.
    if network.has_floats and isinstance(arguments.get("weights", {}), dict):
        edges = [(u, v, float(weight)) for u, v, weight in edges]
    directed = [*map(network.is_one_way, range(count)), *[graph.directed] * len(added)]
    terminals = draw(st.none() | st.lists(node, max_size=2))
    kept = network.terminals if terminals is None else terminals
    after = Network(network.node_count, edges, directed or network.directed, kept)
    return arguments | {"add": added, "terminals": terminals}, after


@settings(max_examples=120)
@given(queries(negative_cycles=True, max_nodes=6, max_edges=12), st.data())
def test_a_chain_of_updates_answers_every_query_as_a_fresh_graph_does(query, data):
    network, *ends = query
    graph = first = network.graph()
    at_first = outcome(QUERIES["shortest_paths"], first, ends, {})
    for _ in range(3):
        arguments, network = data.draw(changes(graph, network))
        graph, fresh = graph.updated(**arguments), network.graph()
        ids = range(fresh.edge_count)
        assert repr(list(map(graph.edge, ids))) == repr(list(map(fresh.edge, ids)))
        assert (graph.terminals, graph.directed) == (fresh.terminals, fresh.directed)
        assert repr(graph.weights) == repr(fresh.weights)
        for name, ask in QUERIES.items():
            options = data.draw(query_options(fresh, METHODS[name])) if name in METHODS else {}
            assert outcome(ask, graph, ends, options) == outcome(ask, fresh, ends, options), name
    assert outcome(QUERIES["shortest_paths"], first, ends, {}) == at_first


def test_costs_widen_and_narrow_again_with_the_weights():
    graph = Graph([(0, 1, 1.0), (1, 2, 2.0), (0, 2, 3.0)])
    for weight, bits in [(1e-9, 128), (1e-40, 256), (5e-324, 2176), (4.0, 64), (2.0**80, 128)]:
        graph = graph.updated({0: weight})
        assert model_of(graph).core.cost_bits == bits
        fresh = Graph([(0, 1, weight), (1, 2, 2.0), (0, 2, 3.0)])
        assert graph.shortest_paths(0, 2, 2) == fresh.shortest_paths(0, 2, 2)


@pytest.mark.parametrize("kind", [np.int8, np.int32, np.uint64, np.float16, np.float32, np.float64])
def test_ids_and_weights_may_be_numpy_values_of_any_type_and_layout(kind):
    values = np.arange(6).astype(kind)[::-2]
    expected = [repr(weight) for weight in values.tolist()]
    for weights in (values, dict(zip(np.arange(3), values, strict=True))):
        watch = Graph(EDGES).watch("a", "c", 1)
        watch.update(weights)
        for graph in (Graph(EDGES).updated(weights), watch.graph):
            assert [repr(graph.edge(edge)[2]) for edge in range(3)] == expected


MANY = Graph((node, node + 1, 1) for node in range(50))


@pytest.mark.parametrize("key", [int, np.uint32])
@pytest.mark.parametrize(
    "values",
    [
        [2**64 - 1, -(2**63)] * 20,
        [np.int64(3), 4] * 20,
        [-1e308, INF] * 20,
        [-1e308] * 40,
        np.linspace(0, 1, 40, dtype=np.float32),
        [2**53 + 1, INF] * 20,
        [2**70, 0.5] * 20,
    ],
)
def test_many_changes_at_once_give_the_graph_built_afresh(key, values):
    updated = MANY.updated(dict(zip(map(key, range(40)), values, strict=True)))
    fresh = Graph.from_arrays(range(50), range(1, 51), [*values, *[1] * 10])
    assert repr(list(map(updated.edge, range(50)))) == repr(list(map(fresh.edge, range(50))))


@pytest.mark.parametrize(
    ("usual", "bad", "error", "message"),
    [
        (2, {50: 2}, InvalidInput, "weights is 50, but there is no such edge"),
        (2, {-1: 2}, InvalidInput, "weights is -1"),
        (2, {2**70: 2}, InvalidInput, "there is no such edge"),
        (2, {45: None}, InvalidInput, r"edge 45 \(45 to 46\) is missing"),
        (2, {45: 2**200}, InvalidInput, r"edge 45 \(45 to 46\)"),
        (2, {45.0: 2}, TypeError, "must be an integer"),
        (2, {45: 2**64}, InvalidInput, r"edge 45 \(45 to 46\)"),
        (2, {45: -(2**63) - 1}, InvalidInput, r"edge 45 \(45 to 46\)"),
        (2.0, {45: math.nan}, InvalidInput, r"edge 45 \(45 to 46\) is nan"),
        (INF, {45: -INF}, InvalidInput, r"edge 45 \(45 to 46\) is -inf"),
    ],
)
def test_one_bad_change_among_many_is_named(usual, bad, error, message):
    with pytest.raises(error, match=message):
        MANY.updated(dict.fromkeys(range(40), usual) | bad)


def test_new_terminals_replace_the_old():
    graph = Graph(EDGES, terminals=["b"])
    for terminals, kept, cost in [(None, ("b",), 5), ((), (), 3), (["c", "a", "c"], ("a", "c"), 3)]:
        changed = graph.updated(terminals=terminals)
        for twin in (changed, pickled(changed)):
            assert (twin.terminals, twin.shortest_paths("a", "c", 1)[0].cost) == (kept, cost)
    assert graph.terminals == ("b",)


def test_float_weights_stay_floats_until_all_are_replaced():
    graph = Graph([(0, 1, 0.5), (1, 2, 1.5)])
    assert repr(graph.updated({0: 2**70}).edge(0)[2]) == repr(float(2**70))
    assert repr(graph.updated([1, 2]).edge(0)[2]) == "1"


def test_an_unweighted_graph_can_gain_weights():
    graph = Graph([(0, 1), (1, 2)])
    assert graph.updated().weights.tolist() == [1, 1]
    assert graph.updated({np.int64(1): 4}, add=[(0, 2)]).weights.tolist() == [1, 4, 1]


@pytest.mark.parametrize(("directed", "back"), [(True, []), (False, [[2]]), ([True, False], [])])
def test_added_edges_are_two_way_only_in_an_undirected_graph(directed, back):
    graph = Graph.from_arrays([0, 1], [1, 2], directed=directed, nodes=range(4))
    graph = graph.updated(add=[(2, 3)])
    assert [path.edges for path in graph.shortest_paths(3, 2, 1)] == back
    assert len(graph.shortest_paths(2, 1, 1)) == (directed is not True)


def test_terminals_and_data_are_kept_and_an_added_edge_has_missing_values():
    graph = Graph(EDGES, terminals=["b"])
    columns = {
        "toll": ([0, 1, 2], math.nan),
        "km": ([0.5, 1.5, 2.5], math.nan),
        "id": ([1, 2, 2**60 + 1], None),
        "paved": ([True, False, True], None),
        "name": (["High Street", None, "Bend"], None),
    }
    data = {name: np.array(values) for name, (values, _) in columns.items()}
    model_of(graph).set_data(data, {"x": np.arange(3)})
    changed, grown = graph.updated({0: 3}), graph.updated(add=[("c", "a", 1)])
    assert changed.terminals == grown.terminals == ("b",)
    assert list(changed.node_data) == list(grown.node_data) == ["x"]
    for name, (values, missing) in columns.items():
        assert changed.edge_data[name].tolist() == grown.edge_data[name][:3].tolist() == values
        assert repr(grown.edge_data[name][3:].tolist()) == repr([missing])
        assert not grown.edge_data[name].flags.writeable


def test_routes_follow_their_streets_after_an_edge_is_added():
    graph = Graph.from_geopandas(layer([(0, 0), (5, 5), (10, 0)], [(20, 0), (25, 5), (30, 0)]))
    bridged = graph.updated(add=[(1, 2, 10)])
    (line,) = kpaths.to_geopandas(bridged, bridged.shortest_paths(0, 3, 1)).geometry
    assert line.wkt == "LINESTRING (0 0, 5 5, 10 0, 20 0, 25 5, 30 0)"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"weights": [1, 2]}, InvalidInput, "weights has length 2"),
        ({"weights": [1, 2, None]}, InvalidInput, r"edge 2 \('a' to 'c'\)"),
        ({"weights": {3: 1}}, InvalidInput, "no such edge"),
        ({"weights": {-1: 1}}, InvalidInput, "no such edge"),
        ({"weights": {("b", "a"): 1}}, InvalidInput, "no edge leads from 'b' to 'a'"),
        ({"weights": {"a": 1}}, TypeError, "edge id in weights"),
        ({"weights": {1: math.nan}}, InvalidInput, "edge 1"),
        ({"weights": {1: 2**64}}, InvalidInput, "edge 1"),
        ({"weights": {0: 0.5, 1: 10**400}}, InvalidInput, "edge 1"),
        ({"add": [("a", "z", 1)]}, NodeNotFound, r"add\[0\], node 'z'"),
        ({"add": [("a", "b", "1")]}, InvalidInput, r"weight of add\[0\]"),
        ({"weights": {1: np.float64(-INF)}}, InvalidInput, "edge 1"),
        ({"weights": {True: 1}}, TypeError, "edge id in weights"),
        ({"weights": np.array([1, -INF, math.nan])}, InvalidInput, r"edge 1 .* is -inf"),
        ({"weights": np.array([INF, 1, math.nan])}, InvalidInput, r"edge 2 .* is nan"),
        ({"add": [("a", "b", -(2**63) - 1)]}, InvalidInput, r"weight of add\[0\]"),
        ({"terminals": ["z"]}, NodeNotFound, "in terminals, node 'z'"),
        ({"terminals": "b"}, TypeError, "Put a single value in a list"),
        ({"add": ("a", "b", 1)}, TypeError, r"add\[0\]"),
    ],
)
def test_a_bad_update_is_refused_with_its_place(arguments, error, message):
    with pytest.raises(error, match=message):
        Graph(EDGES).updated(**arguments)


@pytest.mark.parametrize("weights", [{1: 1}, [1, 1]])
def test_a_closed_edge_without_an_end_cannot_be_opened(weights):
    tails, heads = np.array([[0, 1], [1, _core.NO_NODE]], np.uint32)
    graph = graph_of(Model.from_positions(range(2), tails, heads, [1, None], two_way=False))
    assert graph.updated([2, INF]).edge(1) == (1, None, INF)
    with pytest.raises(InvalidInput, match="cannot be opened"):
        graph.updated(weights)


def test_closing_the_last_float_leaves_a_graph_of_integers():
    closed = Graph([(0, 1, 0.7), (1, 2, 0.1)]).updated({0: INF, 1: INF})
    assert repr(closed.shortest_paths(0, 0, 1)[0].cost) == "0"
    assert repr(closed.updated({0: 0.5}).shortest_paths(0, 1, 1)[0].cost) == "0.5"
