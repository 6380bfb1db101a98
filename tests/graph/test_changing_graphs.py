"""`weights=` on a query, edges named by their ends, new nodes, and one-way copies."""

import io
import math
import pickle
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from kpaths import Graph, InvalidInput, NodeNotFound
from support.brute_force import all_paths, routes
from support.queries import QUERIES, described
from support.strategies import NON_NEGATIVE_WEIGHTS, WEIGHTS, queries

pytestmark = pytest.mark.filterwarnings("ignore:.*Exact sums")

EDGES = [("A", "B", 4), ("A", "C", 1), ("C", "B", 2), ("A", "B", 6)]


@st.composite
def new_weights(draw, network):
    values = NON_NEGATIVE_WEIGHTS[draw(st.sampled_from(sorted(NON_NEGATIVE_WEIGHTS)))]
    weights = draw(st.lists(values, min_size=len(network.edges), max_size=len(network.edges)))
    form = draw(st.sampled_from(["list", "array", "dict"]))
    if form == "array" and {*map(type, weights)} <= {float}:
        return np.array(weights, np.float64)
    return dict(enumerate(weights[::2])) if form == "dict" else weights


@pytest.mark.parametrize("name", QUERIES)
@settings(max_examples=60)
@given(queries(NON_NEGATIVE_WEIGHTS), st.data())
def test_weights_give_the_answer_of_the_updated_graph(name, query, data):
    network, *ends = query
    graph, weights = network.graph(), data.draw(new_weights(network))
    graph = graph.prepared() if data.draw(st.booleans()) else graph
    before = described(QUERIES[name](graph, *ends))
    # With `terminals`, the update takes the long way through Python's checks.
    updated = graph.updated(weights, terminals=graph.terminals)
    expected = described(QUERIES[name](updated, *ends))
    assert described(QUERIES[name](graph, *ends, weights=weights)) == expected
    assert described(QUERIES[name](graph.updated(weights), *ends)) == expected
    assert described(QUERIES[name](graph, *ends)) == before


@settings(max_examples=200)
@given(queries(NON_NEGATIVE_WEIGHTS), st.data())
def test_weights_suit_trips_and_every_method_of_a_batch_under_turn_rules_too(query, data):
    network, source, target = query
    count = len(network.edges)
    graph = network.graph().updated([1] * count)
    weights = np.array(data.draw(st.lists(st.integers(0, 4), min_size=count, max_size=count)), int)
    methods = ["shortest", "walks", "diverse", "alternative", "penalty", "disjoint"]
    if data.draw(st.booleans()):
        graph, methods = graph.with_turns(u_turn=2), methods[:-1]
    updated, stops = graph.updated(weights.tolist()), [source, target, source]
    assert described(graph.trips(stops, 4, weights=weights)) == described(updated.trips(stops, 4))
    for method in methods:
        found = graph.batch([(source, target)], 3, method=method, weights=weights)
        expected = updated.batch([(source, target)], 3, method=method)
        assert described(found[0]) == described(expected[0])


def test_a_series_indexed_by_ends_is_read_by_its_index():
    graph = Graph([(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    weights = pd.Series({(0, 2): 1, (0, 1): 5, (1, 2): 6})
    assert graph.updated(weights).weights.tolist() == [5, 6, 1]
    assert graph.shortest_paths(0, 2, 1, weights=weights)[0].cost == 1
    parallel = pd.DataFrame(EDGES).set_index([0, 1])[2] * 2
    assert Graph(EDGES).updated(parallel).weights.tolist() == [8, 2, 4, 12]
    with pytest.raises(InvalidInput, match="repeats a pair of ends"):
        Graph(EDGES).updated(parallel.sort_index())


def test_an_array_of_ends_names_edges():
    graph = Graph([(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    for ends in (np.array([[1, 2]]), pd.DataFrame({"u": [1], "v": [2]})):
        assert [path.cost for path in graph.shortest_paths(0, 2, 9, avoid_edges=ends)] == [5]


def test_a_weight_for_an_edge_of_a_new_node_belongs_in_add():
    with pytest.raises(InvalidInput, match="a new node has no edges yet"):
        Graph(EDGES).updated({("A", "D"): 3}, add_nodes=["D"], add=[("A", "D", 1)])


def test_a_path_against_a_one_way_edge_is_not_of_the_directed_copy():
    graph = Graph(EDGES, directed=False)
    with pytest.raises(InvalidInput, match="not a path of this graph"):
        kpaths.to_arrow(graph.to_directed(), graph.shortest_paths("B", "A", 1), steps=True)


def test_rival_columns_of_ends_are_refused_unless_two_are_source_and_target():
    graph = Graph([(0, 1), (1, 2), (2, 0)])
    pairs = pd.DataFrame({"origin_id": [0], "destination_id": [1], "from": [1], "to": [2]})
    with pytest.raises(InvalidInput, match="Name those source and target"):
        graph.batch(pairs, 1)
    pairs = pairs.rename(columns={"origin_id": "source", "destination_id": "target"})
    assert graph.batch(pairs, 1)[0][0].nodes == [0, 1]


@settings(max_examples=400)
@given(queries(WEIGHTS), st.data())
def test_a_few_paths_in_a_small_graph_are_those_of_brute_force(query, data):
    network, source, target = query
    some = st.sets(st.integers(0, network.node_count - 1), max_size=2)
    sources, targets = {source} | data.draw(some), {target} | data.draw(some)
    graph = network.graph()
    for ends in ((source, target), (sources, targets)):
        expected = all_paths(network, *ends)
        for k in range(8):
            assert routes(graph.shortest_paths(*ends, k)) == expected[:k]
        assert routes(graph.iter_paths(*ends)) == expected
    assert (
        routes(graph.batch([(source, target)] * 2, 3)[1]) == all_paths(network, source, target)[:3]
    )


@settings(max_examples=150)
@given(queries(["ones"]), st.sampled_from([1, 3, 0.1, 0, 2**63]), st.integers(0, 7), st.data())
def test_hops_limit_equal_weights_as_they_limit_any(query, weight, hops, data):
    network, source, target = query
    odd = st.dictionaries(st.integers(0, 17), st.sampled_from([math.inf, 0, 2]), max_size=1)
    changes = {edge: new for edge, new in data.draw(odd).items() if edge < len(network.edges)}
    network = replace(network, edges=[(u, v, weight) for u, v, _ in network.edges])
    graph = network.graph().updated(changes)
    edges = [(u, v, graph.edge(edge)[2]) for edge, (u, v, _) in enumerate(network.edges)]
    paths = all_paths(replace(network, edges=edges), source, target)
    found = graph.shortest_paths(source, target, None, max_hops=hops)
    assert routes(found) == [path for path in paths if len(path.edges) <= hops]


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.parametrize(
    ("weights", "error", "words"),
    [
        ([1, 2], InvalidInput, "weights has length 2, but the number of edges is 4"),
        (np.ones(5), InvalidInput, "weights has length 5"),
        ([1.0, math.nan, 1, 1], InvalidInput, r"edge 1 \('A' to 'C'\) is nan"),
        (np.array([1, 1, -math.inf, 1]), InvalidInput, r"edge 2 \('C' to 'B'\) is -inf"),
        (np.ma.array(np.ones(4), mask=[0, 1, 0, 0]), InvalidInput, "edge 1 .* is missing"),
        (
            {("B", "A"): 1},
            InvalidInput,
            "no edge leads from 'B' to 'A'. There is one the other way",
        ),
        ({("A", "Z"): 1}, NodeNotFound, "in weights, node 'Z' is not in the graph"),
        ({("A", "B", 0): 1}, InvalidInput, r"by its ends as \(u, v\)"),
        ({("A", "C"): 1, 1: 2}, InvalidInput, "both 1 and 2 as the weight of edge 1"),
        ("km", TypeError, "Give the column itself"),
    ],
)
def test_faulty_weights_are_named(name, weights, error, words):
    with pytest.raises(error, match=words):
        QUERIES[name](Graph(EDGES), "A", "B", weights=weights)


@given(queries())
def test_edges_between_are_those_that_can_be_taken_that_way(query):
    network, u, v = query
    assert network.graph().edges_between(u, v) == [
        edge
        for edge, (*ends, _) in enumerate(network.edges)
        if ends == [u, v] or (ends == [v, u] and not network.is_one_way(edge))
    ]


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.parametrize("avoided", [[("A", "B")], {("A", "B")}, [["A", "B"], 0]])
def test_ends_name_all_their_edges_to_avoid(name, avoided):
    found, expected = (
        QUERIES[name](Graph(EDGES), "A", "B", avoid_edges=a) for a in (avoided, [0, 3])
    )
    assert found == expected


def test_ends_close_and_open_edges_and_name_groups():
    closed = Graph(EDGES).updated({("A", "B"): math.inf})
    assert closed.weights.tolist() == [math.inf, 1, 2, math.inf]
    assert closed.updated({("A", "B"): 5}).weights.tolist() == [5, 1, 2, 5]
    pair = Graph(EDGES).disjoint_paths("A", "B", groups=[[("C", "B"), 0]])
    assert [path.edges for path in pair] == [[1, 2], [3]]
    with pytest.raises(TypeError, match=r"as \[\(u, v\)\]"):
        closed.shortest_paths("A", "B", 1, avoid_edges=("A", "B"))
    with pytest.raises(InvalidInput, match="to_directed"):
        Graph(EDGES, directed=False).updated({("A", "C"): 1, ("C", "A"): 2})


def test_a_watch_knows_the_ends_of_an_edge_that_it_has_only_noted():
    watch = Graph(EDGES).watch("A", "B", 1)
    assert not watch.update(add=[("A", "B", 50)])
    watch.update({("A", "B"): 40})
    assert watch.graph.weights.tolist() == [40, 1, 2, 40, 40]


def test_dask_takes_weights():
    frame = kpaths.dask.batch(Graph(EDGES), [("A", "B")], 1, weights={1: 9})
    assert frame.compute(scheduler="sync")["cost"].tolist() == [4]


@pytest.mark.parametrize("old", [[0, 1], [3, 9], ["a", "b"]])
@pytest.mark.parametrize("new", [[2], [-4, 10**30], [11, 5], ["c", (1, 2)]])
@pytest.mark.parametrize(
    "change", [lambda g: g, Graph.prepared, lambda g: g.with_turns().prepared()]
)
def test_new_nodes_come_last_and_can_be_joined(old, new, change):
    before = change(Graph([(*old, 1)]))
    table = before.batch([old], 1)
    graph = before.updated(add=[(old[1], new[-1], 2)], add_nodes=new, terminals=new)
    for each in (graph, pickle.loads(pickle.dumps(graph))):
        assert (each.nodes, each.terminals) == ((*old, *new), tuple(new))
        assert each.is_prepared == before.is_prepared
        assert each.shortest_paths(old[0], new[-1], 9)[0].nodes == [*old, new[-1]]
    assert new[0] not in before
    assert kpaths.assign(graph, table, [5], theta=1).loads.tolist() == [5, 0]


def test_new_nodes_have_missing_values_and_leave_the_zones():
    nodes = io.StringIO("node_id,zone_id,name\n11,1,Mill\n12,2,Dock\n")
    graph = kpaths.read(io.StringIO("from,to\n11,12\n"), directed=True, node_file=nodes)
    grown = graph.updated(add_nodes=[5])
    assert grown.node_data["name"].tolist() == ["Mill", "Dock", None]
    assert grown.zones == graph.zones == {1: (11,), 2: (12,)}


def test_tntp_zones_outlive_new_nodes(shared_graphs):
    graph = kpaths.read(shared_graphs / "tntp/Anaheim_net.tntp")
    assert graph.updated(add_nodes=[0]).zones == graph.zones != {}


@pytest.mark.parametrize(
    ("nodes", "error", "words"),
    [
        (["A"], InvalidInput, "'A', which the graph has already"),
        (["D", "D"], InvalidInput, "'D' twice"),
        ([None], InvalidInput, r"add_nodes\[0\] is missing"),
        ("D", TypeError, "Put a single value in a list"),
    ],
)
def test_faulty_new_nodes_are_named(nodes, error, words):
    with pytest.raises(error, match=words):
        Graph(EDGES).updated(add_nodes=nodes)


@settings(max_examples=150)
@given(queries(["ties and zeros", "closed floats"], max_nodes=5, max_edges=8), st.data())
def test_a_one_way_copy_has_the_same_routes(query, data):
    network, source, target = query
    graph = network.graph()
    if data.draw(st.booleans()):
        steps = [(u, v, edge) for u, arcs in enumerate(network.arcs) for v, edge in arcs]
        turns = sorted({(a, b) for _, at, a in steps for tail, _, b in steps if tail == at})
        costs = st.sampled_from([1, 0.5, math.inf])
        rules = (
            data.draw(st.dictionaries(st.sampled_from(turns), costs, max_size=4)) if turns else {}
        )
        lines = [edge % 2 for edge in range(graph.edge_count)]
        rules = [(*turn, cost) for turn, cost in rules.items()]
        graph = graph.with_turns(rules, u_turn=2, lines=lines, line_change=3)
    graph = graph.prepared() if data.draw(st.booleans()) else graph
    directed = graph.to_directed()
    originals = directed.edge_data["edge"].tolist()
    doubled = [
        e for e, (u, v, _) in enumerate(network.edges) if not network.is_one_way(e) and u != v
    ]
    assert originals == [*range(graph.edge_count), *doubled]
    assert (directed.directed, directed.is_prepared) == (True, graph.is_prepared)
    for edge, original in enumerate(originals):
        u, v, weight = graph.edge(original)
        assert directed.edge(edge) == ((u, v, weight) if edge == original else (v, u, weight))
    found = directed.shortest_paths(source, target, None)
    found = [(path.cost, path.nodes, [originals[edge] for edge in path.edges]) for path in found]
    assert sorted(found) == sorted(routes(graph.shortest_paths(source, target, None)))


def test_a_one_way_copy_keeps_every_column_and_loads_by_direction():
    network = nx.Graph([("A", "B", {"km": 1, "edge": "x"}), ("B", "C", {"km": 2, "edge": "y"})])
    graph = Graph.from_networkx(network, "km", data=True).to_directed()
    columns = {name: values.tolist() for name, values in graph.edge_data.items()}
    assert columns == {"km": [1, 2, 1, 2], "edge": [0, 1, 0, 1], "edge_": ["x", "y", "x", "y"]}
    table = graph.batch([("A", "C"), ("C", "B")], 1)
    assert kpaths.assign(graph, table, [5, 7], theta=1).loads.tolist() == [5, 5, 0, 7]


def test_networkx_attributes_become_columns():
    network = nx.MultiDiGraph()
    network.add_edge(1, 2, lanes=2, id=2**60 + 1, km=1, open=True, tags=[1, 2], name="a")
    network.add_edge(1, 2, id=3, km=0.5, open=False, tags=[3, 4])
    data = Graph.from_networkx(network, None, data=True).edge_data
    assert data["lanes"][0] == 2
    assert np.isnan(data["lanes"][1])
    assert {name: data[name].tolist() for name in data.keys() - {"lanes"}} == {
        "id": [2**60 + 1, 3],
        "km": [1, 0.5],
        "open": [True, False],
        "tags": [[1, 2], [3, 4]],
        "name": ["a", None],
    }
    assert list(Graph.from_networkx(network, "km", ["name"]).edge_data) == ["name"]
    assert list(Graph.from_networkx(network, "km", "name").edge_data) == ["name"]
    assert not Graph.from_networkx(network, "km").edge_data
    with pytest.raises(InvalidInput, match=r"data names 'toll', which no edge has.*'lanes'"):
        Graph.from_networkx(network, "km", ["toll"])


@pytest.mark.parametrize(
    "labels",
    [[3, 1, 2], [5, -7, 90], ["b", "a", "c"], [2**63 - 1, 0, 1], [2**70, 0, 1], [1, "a", 2]],
)
def test_a_short_list_is_numbered_as_a_long_one(labels):
    edges = [(labels[0], labels[1], 1.5), (labels[1], labels[2], 2)]
    short, long = Graph(edges), Graph(edges * 400)
    assert (short.nodes, short.edge(1)) == (long.nodes, long.edge(1))
    assert short.batch([labels[::2]], 1).to_arrow() == long.batch([labels[::2]], 1).to_arrow()


def test_the_import_leaves_the_readers_and_the_plots_for_later():
    code = "import sys, kpaths; print([m for m in sys.modules if '._read' in m or '._plot' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
    assert set(kpaths.__all__) <= set(dir(kpaths))
