"""Building a graph, and reading it back."""

import copy
import datetime
import math
import random
import subprocess
import sys
import tracemalloc
import weakref
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import kpaths
from kpaths import Graph, InvalidInput
from kpaths._graph import model_of
from support.batch_support import pickled

INF = math.inf


def edges_of(graph):
    return [graph.edge(i) for i in range(graph.edge_count)]


def test_a_graph_gives_back_its_edges_by_position():
    edges = [("b", "a", 2), ("a", "c", 1), ("b", "a", 7), ("c", "c", 0)]
    graph = Graph(iter(edges))
    assert edges_of(graph) == edges
    assert (graph.nodes, graph.directed, graph.terminals) == (("a", "b", "c"), True, ())
    assert (dict(graph.edge_data), dict(graph.node_data)) == ({}, {})


def test_pairs_weigh_one():
    graph = Graph([(1, 2), [2, 3]], directed=False)
    assert edges_of(graph) == [(1, 2, 1), (2, 3, 1)]
    assert graph.weights.tolist() == [1, 1]
    assert not graph.directed


def test_an_empty_graph_has_nothing():
    graph = Graph()
    assert (graph.nodes, graph.edge_count, graph.weights.tolist()) == ((), 0, [])


@pytest.mark.parametrize(
    "labels",
    [
        [3, 1, 2],
        [30, -10, 20],
        [2**63 - 1, -(2**63), 0],
        [2**63 - 1, 2**63 - 3, 2**63 - 2],
        [-(2**63) + 1, -(2**63), -(2**63) + 3],
        [2**64, 1, -(2**70)],
        [2.5, 1, 0.5],
        ["b", "", "a"],
        [(1, 0), (0, 2), (0, 1)],
        [True, False, 2],
    ],
)
def test_labels_are_sorted_unless_nodes_gives_their_order(labels):
    edges = [(labels[0], labels[1], 1), (labels[1], labels[2], 1)]
    for nodes, expected in [(None, sorted(labels)), (labels, labels)]:
        graph = Graph(edges, nodes=nodes)
        assert repr(graph.nodes) == repr(tuple(expected))
        assert edges_of(graph) == edges
        assert graph.shortest_paths(labels[0], labels[2], 1)[0].nodes == labels


@pytest.mark.parametrize(
    "labels", [["z", 1, (0,), "a"], [frozenset(s) for s in ("ab", "c", "a", "b")]]
)
def test_labels_without_a_total_order_come_by_first_appearance(labels):
    assert Graph([labels[:2], labels[2:]]).nodes == tuple(labels)


def test_nodes_may_add_isolated_nodes():
    assert Graph([(1, 2)], nodes=range(4)).nodes == (0, 1, 2, 3)
    assert Graph([(1, 2)], nodes=range(4, 0, -1)).nodes == (4, 3, 2, 1)
    assert Graph([(1, 2)], nodes=["x", 2, 1]).nodes == ("x", 2, 1)
    assert Graph(nodes={"c", "a", "b"}).nodes == ("a", "b", "c")


def test_numpy_scalars_come_back_as_pythons_own():
    graph = Graph([(np.int32(1), np.str_("a"), np.float32(0.5)), ((np.int8(2),), np.float64(2), 1)])
    assert repr(edges_of(graph)) == "[(1, 'a', 0.5), ((2,), 2.0, 1.0)]"


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_numpy_times_stay_times(unit):
    days = np.array(["2020-01-01", "2020-01-02"], f"M8[{unit}]")
    graph = Graph.from_arrays(days[:1], days[1:])
    assert all(isinstance(node, datetime.date) for node in graph.nodes)
    assert graph.shortest_paths(days[0], days[1], 1)[0].nodes == list(graph.nodes)


@pytest.mark.parametrize("shuffled_nodes", [False, True])
@pytest.mark.parametrize("label", [int, lambda n: 3 * n, lambda n: n * 10**9 - 7, str])
def test_large_inputs_are_numbered_like_small_ones(label, shuffled_nodes):
    rng = np.random.default_rng(1)
    ends = rng.integers(0, 100_000, (2, 65_000)).tolist()
    sources, targets = (list(map(label, column)) for column in ends)
    nodes = sorted({*sources, *targets})
    if shuffled_nodes:
        random.Random(1).shuffle(nodes)
    graph = Graph.from_arrays(sources, targets, nodes=nodes if shuffled_nodes else None)
    assert graph.nodes == tuple(nodes)
    for positions, labels in zip(model_of(graph).core.ends(), (sources, targets), strict=True):
        assert [nodes[position] for position in positions.tolist()] == labels


@pytest.mark.parametrize("step", [1, 2, 10**6])
def test_integer_labels_take_no_python_object_each(step):
    ends = np.arange(200_000) * step
    tracemalloc.start()
    graph = Graph.from_arrays(ends[:-1], ends[1:])
    assert graph.shortest_paths(0, step, 1)[0].nodes == [0, step]
    with pytest.raises(kpaths.NodeNotFound):
        graph.shortest_paths(0, -1, 1)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 20 * len(ends)


@pytest.mark.parametrize(
    ("weights", "dtype", "cost"),
    [
        ([1, 2], np.int64, 3),
        ([True, np.uint8(2)], np.int64, 3),
        ([2**64 - 1, 1], np.uint64, 2**64),
        ([2**64 - 1, -(2**63)], object, 2**63 - 1),
        ([1, 2, INF], np.float64, 3),
        ([2**53 + 1, 2, INF], object, 2**53 + 3),
        ([1, 2, Decimal("inf")], np.float64, 3),
        ([1, 2.0], np.float64, 3.0),
        ([2**70, 0.5], np.float64, float(2**70)),
        ([Decimal("0.5"), Fraction(2)], np.float64, 2.5),
        (np.array([1, 2], np.uint64), np.int64, 3),
        (np.array([1, 2], ">i4"), np.int64, 3),
        (np.array([1, 2], np.float16), np.float64, 3.0),
        (np.array([1, 2], np.longdouble), np.float64, 3.0),
        (np.array([1, 0, 2, 0])[::2], np.int64, 3),
        (np.array([2**64 - 1, -1], object), object, 2**64 - 2),
    ],
)
def test_weights_keep_their_values_and_decide_the_type_of_costs(weights, dtype, cost):
    graph = Graph.from_arrays([0, 1, 0][: len(weights)], [1, 2, 2][: len(weights)], weights)
    assert graph.weights.dtype == dtype
    assert graph.weights.tolist() == list(weights)
    [path] = graph.shortest_paths(0, 2, 5)
    assert (path.cost, type(path.cost)) == (cost, type(cost))


@pytest.mark.parametrize("other", [1, 1.5])
@pytest.mark.parametrize(
    "weight",
    [math.nan, -INF, None, "3", b"3", 1j, {"weight": 1}, Decimal("sNaN"), Decimal("1e999")],
    ids=repr,
)
def test_a_bad_weight_is_refused_with_its_edge(weight, other):
    with pytest.raises(InvalidInput, match=r"weight of edge 1 \('b' to 'c'\)"):
        Graph([("a", "b", other), ("b", "c", weight)])


@pytest.mark.parametrize(
    "weights", [[1, 2**64], [1, -(2**63) - 1], [0.5, 10**400], [1, 10**5000]], ids=list("abcd")
)
def test_a_weight_out_of_range_is_refused(weights):
    with pytest.raises(InvalidInput, match="edge 1"):
        Graph.from_arrays([0, 1], [1, 2], weights)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"edges": [(1, 2, 3), (2, 3)]}, InvalidInput, r"edges\[1\] is \(2, 3\)"),
        ({"edges": [(1, 2, 3, 4)]}, InvalidInput, r"edges\[0\]"),
        ({"edges": ["ab"]}, TypeError, r"edges\[0\]"),
        ({"edges": (1, 2, 3)}, TypeError, r"edges\[0\]"),
        ({"edges": "roads.csv"}, TypeError, "edges must be"),
        ({"edges": {(1, 2): 5}}, TypeError, "edges must be"),
        ({"edges": [(1, 2), (2, None)]}, InvalidInput, "target of edge 1 is missing"),
        ({"edges": [(1, 2), (math.nan, 2)]}, InvalidInput, "source of edge 1 is missing"),
        ({"edges": [(1, 2), (2, [3])]}, TypeError, "target of edge 1.*hashable"),
        ({"edges": [(1, 2)], "nodes": [1, 3]}, InvalidInput, "target of edge 0 is 2.*not in nodes"),
        ({"edges": [(1, 2)], "nodes": range(2)}, InvalidInput, "target of edge 0 is 2"),
        ({"edges": [(1, 10**9)], "nodes": []}, InvalidInput, "source of edge 0 is 1"),
        ({"edges": [("a", "b")], "nodes": ["a"]}, InvalidInput, "target of edge 0 is 'b'"),
        ({"edges": [("1", 2)], "nodes": [1, 2]}, InvalidInput, "source of edge 0 is '1'"),
        ({"nodes": [1, 2, 1]}, InvalidInput, "holds 1 twice, at 0 and 2"),
        ({"nodes": ["a", None]}, InvalidInput, r"nodes\[1\] is missing"),
        ({"nodes": "abc"}, TypeError, "nodes must be"),
        ({"nodes": range(10**30)}, InvalidInput, "nodes is"),
        ({"nodes": range(0, 10**30, 2)}, InvalidInput, "nodes is"),
        ({"directed": "no"}, TypeError, "directed must be True or False"),
        ({"edges": [(1, 2)], "terminals": [3]}, kpaths.NodeNotFound, "terminals, node 3"),
        ({"edges": [("a", "b")], "terminals": "a"}, TypeError, "terminals must be"),
    ],
)
def test_bad_input_is_refused_with_its_place(arguments, error, message):
    with pytest.raises(error, match=message):
        Graph(**arguments)


@pytest.mark.parametrize("edge", [-1, 1, 10**30])
def test_an_unknown_edge_id_is_refused(edge):
    with pytest.raises(InvalidInput, match="Ids go from 0 to 0"):
        Graph([(1, 2)]).edge(edge)


def test_terminals_may_end_a_path_but_are_not_passed_through():
    graph = Graph([("a", "z", 1), ("z", "b", 1), ("a", "b", 5)], terminals=["z", "a", "z"])
    assert graph.terminals == ("a", "z")
    assert [path.cost for path in graph.shortest_paths("a", "b", 5)] == [5]
    assert [path.cost for path in graph.shortest_paths("a", "z", 5)] == [1]


def test_a_graph_copies_its_input_and_cannot_be_changed():
    sources, weights, nodes = np.array([1, 5]), np.array([1.0, 2.0]), np.array([1, 5, 9])
    graph = Graph.from_arrays(sources, [5, 9], weights, nodes=nodes)
    sources[:] = weights[:] = nodes[:] = 0
    assert edges_of(graph) == [(1, 5, 1.0), (5, 9, 2.0)]
    with pytest.raises(ValueError, match="read-only"):
        graph.weights[0] = 3
    for name in ("nodes", "directed", "weights", "anything"):
        with pytest.raises(AttributeError):
            setattr(graph, name, None)
    with pytest.raises(TypeError):
        graph.node_data["x"] = weights


def test_repr_is_short():
    assert repr(Graph([(1, 2)], directed=False)) == "<kpaths.Graph: 2 nodes, 1 edge, undirected>"


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled])
@pytest.mark.parametrize("labels", [[0, 1, 2], [7, 3, 90], ["a", "b", "c"]])
@pytest.mark.parametrize("weights", [None, [1, 2, INF], [0.1, 0.2, INF], [2**64 - 1, -1, 0]])
def test_a_pickled_graph_is_the_same_graph(duplicate, labels, weights):
    a, b, c = labels
    graph = Graph.from_arrays(
        [b, b, a], [a, c, c], weights, directed=[False, True, True], nodes=labels, terminals=[c]
    )
    model_of(graph).set_data({"toll": np.array([1, 2, 3])}, {"x": np.array([0.5, 1, 2])})
    again = duplicate(graph)
    assert repr(edges_of(again)) == repr(edges_of(graph))
    assert (again.nodes, again.terminals) == (graph.nodes, graph.terminals)
    assert again.shortest_paths(a, c, 5) == graph.shortest_paths(a, c, 5) != []
    assert again.edge_data["toll"].tolist() == [1, 2, 3]
    assert not again.node_data["x"].flags.writeable


def test_a_pickle_from_a_newer_release_says_to_upgrade():
    state = Graph([(1, 2)]).__getstate__() | {"format": 99}
    with pytest.raises(InvalidInput, match=r"format 99.*Upgrade"):
        Graph.__new__(Graph).__setstate__(state)


class Roads(Graph):
    def __init__(self, edges, name):
        super().__init__(edges)
        self.name = name


def test_a_subclass_makes_graphs_of_its_own_class():
    roads = Roads([(0, 1, 1)], "town")
    watch = roads.watch(0, 1, 1)
    watch.update({0: 2})
    made = [roads.updated(), watch.graph, copy.copy(roads), pickled(roads)]
    made += [Roads.from_arrays([0], [1]), Roads.from_scipy([[0, 1], [0, 0]])]
    assert {type(graph) for graph in made} == {Roads}
    assert copy.copy(roads).name == pickled(roads).name == "town"
    assert [len(graph.shortest_paths(0, 1, 2)) for graph in made] == [1] * 6


def test_a_weak_reference_dies_with_its_graph_though_results_live_on():
    graph = Graph([(0, 1)])
    reference, table, later = weakref.ref(graph), graph.batch([(0, 1)], 1), graph.updated({0: 2})
    assert reference() is graph
    del graph
    assert (reference(), table[0][0].cost, later.edge(0)) == (None, 1, (0, 1, 2))


@pytest.mark.parametrize(
    ("labels", "absent"), [([5, 6], 7), ([9, 2**40], 10), (["a", (1, 2)], (2, 1))]
)
def test_nodes_can_be_counted_and_looked_for(labels, absent):
    graph = Graph([labels])
    assert (graph.node_count, Graph().node_count, bool(Graph())) == (2, 0, True)
    assert all(label in graph for label in [*labels, np.array(labels[:1])[0]])
    assert not any(other in graph for other in [absent, None, math.nan, labels, {}, np.ones(2)])


def test_counting_and_looking_for_nodes_builds_no_labels():
    graph = Graph([], nodes=range(10**6))
    tracemalloc.start()
    try:
        assert (graph.node_count, 999_999 in graph, 10**6 in graph) == (10**6, True, False)
        assert tracemalloc.get_traced_memory()[1] < 10_000
    finally:
        tracemalloc.stop()


def test_edge_ends_are_read_only_positions_with_minus_one_for_a_missing_endpoint(tmp_path):
    (tmp_path / "g.csv").write_text("source,target,weight\nc,a,1\na,,2\n,c,3\n")
    graph = kpaths.read(tmp_path / "g.csv", directed=True, missing="close")
    assert [ends.tolist() for ends in graph.edge_ends] == [[1, 0, -1], [0, -1, 1]]
    for ends in graph.edge_ends:
        assert ends.dtype == np.int64
        with pytest.raises(ValueError, match="WRITEABLE"):
            ends.flags.writeable = True
    assert graph.updated(add=[("a", "c", 1)]).edge_ends[1].tolist() == [0, -1, 1, 1]


def test_importing_kpaths_loads_no_optional_library():
    code = "import sys, kpaths; kpaths.Graph([(1, 2)]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    optional = {"networkx", "scipy", "pandas", "polars", "pyarrow", "matplotlib", "click", "rich"}
    assert not optional.intersection(loaded)
