"""Plausible slips get the right answer or a message with the way out, never a wrong answer."""

import re

import numpy as np
import pandas as pd
import pytest

from kpaths import Graph, NodeNotFound, ReadError, compat, read
from support.cli_tools import TRIP
from support.cli_tools import run_fixture as run_fixture
from support.read_support import Files, edges_of

EDGES = [(0, 1, 1), (1, 2, 1), (0, 2, 5), (2, 3, 1), (1, 3, 7)]
MASK = [False, False, True, False]


@pytest.fixture
def table(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize("form", [list, np.array, pd.Series, lambda mask: list(np.array(mask))])
@pytest.mark.parametrize(
    "call",
    [
        lambda mask: Graph(EDGES, terminals=mask),
        lambda mask: Graph(EDGES).shortest_paths(mask, 3, 1),
        lambda mask: Graph(EDGES).updated(terminals=mask),
        lambda mask: Graph(EDGES).batch([], 1, zones={1: mask}),
        lambda mask: Graph(EDGES).shortest_paths(0, 3, 1, avoid_nodes=list(mask)),
        lambda mask: Graph(EDGES).disjoint_paths(0, 3, avoid_nodes=list(mask)),
    ],
)
def test_a_mask_is_not_taken_for_the_nodes_0_and_1(call, form):
    with pytest.raises(TypeError, match="takes nodes, not a mask"):
        call(form(MASK))


def test_flags_that_are_nodes_can_be_avoided():
    graph = Graph([("s", True, 1), (True, "t", 1), ("s", "t", 5)])
    assert [path.cost for path in graph.shortest_paths("s", "t", 2, avoid_nodes=[True])] == [5]


@pytest.mark.parametrize(
    "names", [("to", "from"), ("Destination", "Origin"), ("to_node_id", "from_node_id")]
)
def test_a_frame_of_pairs_goes_by_the_same_names_as_a_file(names):
    [[path]] = Graph(EDGES).batch(pd.DataFrame([(3, 0)], columns=names), 1)
    assert path.nodes == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("call", "way_out"),
    [
        (lambda: Graph("roads.csv"), "use kpaths.read"),
        (lambda: Graph.from_arrays([0], [1], "km"), "the column itself, not its name"),
        (lambda: Graph(EDGES).shortest_paths(0, 3, 1, budgets=[("toll", 8)]), "the column itself"),
        (lambda: Graph(EDGES).shortest_paths(0, 3, 1, weight="km"), "when you build the graph"),
        (lambda: Graph(EDGES).shortest_paths(0, 3, 1, avoid_edges=("A", "B")), r"\[\(u, v\)\]"),
    ],
)
def test_a_habit_from_another_library_is_told_the_way_out(call, way_out):
    with pytest.raises(TypeError, match=way_out):
        call()


def test_a_name_given_for_a_node_is_traced_to_it(table, run):
    names = table.write("id,name\n1,Bank\n2,Oval\n3,Oval\n", "names.csv")
    edges = table.write("from,to\n1,2\n2,3\n")
    graph = read(edges, directed=True, node_file=names)
    with pytest.raises(NodeNotFound, match=r"'Oval' is not a node, but the 'name' of nodes 2, 3\."):
        graph.shortest_paths(1, "Oval", 1)
    with pytest.raises(NodeNotFound, match="'Kew' is not in the graph"):
        graph.watch(1, 3, 1).update(add=[(1, "Kew")])
    result = run("paths", edges, "Bank", 3, "--directed", "--node-file", names, "--format", "json")
    assert result.column("nodes") == [[1, 2, 3]]


def test_a_surplus_argument_is_reported_in_whole_sentences(run):
    run("paths", *TRIP, "--avoid", "Mill", "Lake").assert_refused("(Lake). See")


@pytest.mark.parametrize(
    "content", [",a,b\n0,x,y\n1,y,z\n", '"","a","b"\n"1","x","y"\n"2","y","z"\n']
)
def test_the_row_numbers_of_pandas_and_r_are_not_an_end(table, content):
    assert table.edges(content) == [("x", "y", 1), ("y", "z", 1)]


def test_a_first_column_that_may_number_the_rows_is_not_an_end_in_silence(table):
    content = "id,a,b\n0,w,x\n1,y,z\n"
    with pytest.raises(ReadError, match=r"line 1: .* 'id' is an unlikely name for nodes"):
        read(table.write(content), directed=True)
    assert table.edges(content, source="a", target="b", weight=None) == [
        ("w", "x", 1),
        ("y", "z", 1),
    ]
    assert table.edges("id,parent,weight\n1,2,5\n") == [(1, 2, 5)]


@pytest.mark.parametrize("labels", ["ab", "abc", range(3), range(300)])
def test_a_labelled_matrix_is_not_read_as_a_list_of_edges(table, labels):
    matrix = pd.DataFrame(1, index=list(labels), columns=list(labels))
    assert table.edges(matrix.to_csv()) == [(u, v, 1) for u in labels for v in labels]


@pytest.mark.parametrize("rows", [[[1, 2], [2, 3]], [[1, 2, 3], [2, 3, 4], [3, 4, 5]]])
@pytest.mark.parametrize("is_file", [True, False])
def test_a_small_numbered_square_is_refused_until_told_what_it_is(table, rows, is_file):
    frame = pd.DataFrame(rows)
    file = table.write(frame.to_csv()) if is_file else frame
    with pytest.raises(ReadError, match=r"format='matrix'.* source=\d and target=\d") as refusal:
        read(file, directed=True)
    entries = [(u, v, cell) for u, row in enumerate(rows) for v, cell in enumerate(row)]
    assert edges_of(read(file, format="matrix")) == entries
    source, target = map(int, re.findall(r"=(\d)", str(refusal.value)))
    listed = edges_of(read(file, directed=True, source=source, target=target))
    assert [edge[:2] for edge in listed] == [(row[0], row[1]) for row in rows]


def test_the_kind_of_a_sif_interaction_is_not_a_node(table, run):
    path = table.write("A pp B\nB pd C\n", "network.sif")
    run("info", path).assert_refused("--target-column 2")
    assert edges_of(read(path, target=2, directed=True)) == [("A", "B", 1), ("B", "C", 1)]


def test_an_adjacency_list_is_not_read_as_weighted_edges(table):
    with pytest.raises(ReadError, match="several edges in a row"):
        table.edges("1 2 3\n2 3 1\n3 1 2\n", "graph.adjlist")


@pytest.mark.parametrize(
    ("content", "source"),
    [("x -> y\ny -> z\n", 0), ("x binds y\ny binds z\n", 0), ("km,a,b\n3,x,y\n4,y,z\n", 1)],
)
def test_nodes_in_the_third_column_are_pointed_out(table, content, source):
    with pytest.raises(ReadError, match=r"source.* and target"):
        read(table.write(content), directed=True)
    edges = table.edges(content, source=source, target=2, weight=None)
    assert edges == [("x", "y", 1), ("y", "z", 1)]


def test_a_reverse_cost_is_not_passed_over_in_silence(table):
    content = "source,target,cost,reverse_cost\n1,2,3,-1\n2,3,4,5\n"
    for arguments in ({}, {"weight": "cost"}):
        assert table.edges(content, **arguments) == [(1, 2, 3), (2, 3, 4), (3, 2, 5)]
    assert table.edges(content.replace("reverse_", "r")) == table.edges(content)


def test_the_stand_ins_name_the_graph_that_they_take():
    with pytest.raises(TypeError, match="G must be a NetworkX graph"):
        compat.shortest_simple_paths(Graph(EDGES), 0, 3)
    with pytest.raises(TypeError, match="G must be a NetworkX graph"):
        next(compat.k_shortest_paths(Graph(EDGES), 0, 3, 1))
