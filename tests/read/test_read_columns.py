"""What a table's columns become: ends, labels, weights, missing cells and directions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import kpaths
from kpaths import ReadError
from support.read_support import Files, edges_of, typed


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize(
    "names",
    [
        "source,target",
        "From,To",
        "src,dst",
        "origin,destination",
        "u,v",
        "from_node_id,to_node_id",
        "From Node ID,To Node ID",
        "station1,station2",
        "protein_a,protein_b",
    ],
)
def test_usual_names_find_the_ends_anywhere(files, names):
    source, target = names.split(",")
    assert files.edges(f"name,{target},cost,{source}\nx,b,3,a\n") == [("a", "b", 3)]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("a,b,c,d\nx,y,1,2\n", {}, "line 1: .* 'a', 'b', 'c', 'd'.*source and target"),
        ("u,v,from,to\n1,2,2,1\n", {}, "could be 'from' and 'to', or 'u' and 'v'"),
        (
            "u,v,length,time\n1,2,3,4\n",
            {},
            r"line 1: two columns .* 'length' and 'time'.*with weight",
        ),
        ("u,v,time\n1,2,3\n", {"weight": "tim"}, "weight='tim' .* 'u', 'v', 'time'"),
        ("u,v,w,w\n1,2,3,4\n", {"weight": "w"}, "positions 2, 3"),
        ("1,2,3\n", {"weight": 3}, "no header, and its columns are 0 to 2"),
        ("1,2,3\n", {"source": 1, "target": 1}, "both endpoints"),
        ("u,v\n1,2\n", {"weight": "v"}, "both an endpoint and the weight"),
    ],
)
def test_unclear_columns_are_listed(files, text, arguments, message):
    with pytest.raises(ReadError, match=message):
        files.edges(text, **arguments)


def test_columns_are_chosen_by_name_in_any_case_or_by_position(files):
    text = "A,B,C,D\nx,y,1,2\n"
    assert files.edges(text, source="b", target="a", weight="d") == [("y", "x", 2)]
    assert files.edges(text, source=1, target="0", weight=np.int8(2)) == [("y", "x", 1)]
    assert files.edges("u,v,cost\n1,2,3\n", source="v") == [(2, 1, 3)]
    assert files.edges("u,v,cost\n1,2,3\n", weight=None) == [(1, 2, 1)]
    assert files.edges("parent,child\na,b\n", source="parent", target="child") == [("a", "b", 1)]


@pytest.mark.parametrize(
    ("names", "cells", "weight"),
    [("cost,weight", "2,3", 3), ("line,time", "2,3", 3), ("km", '"2"', 2), ("road", "A1", 1)],
)
def test_automatic_weight_follows_the_order_of_preference(files, names, cells, weight):
    assert files.edges(f"u,v,{names}\n1,2,{cells}\n") == [(1, 2, weight)]


@pytest.mark.parametrize("name", ["id", "KEY", "osm_way_id", "~id", "OBJECTID", "Unnamed: 0"])
def test_ids_are_no_weights(files, name):
    assert files.edges(f"u,v,{name}\n1,2,7\n") == [(1, 2, 1)]


@pytest.mark.parametrize(
    "weights",
    [
        [0, -(2**63), 2**63 - 1],
        [2**64 - 1, 2**53 + 1],
        [2**64 - 1, -1],
        [2**64 - 1, math.inf, 3],
        [0.1, math.inf, 5e-324, 1.7976931348623157e308],
    ],
)
def test_weights_keep_their_exact_value_and_type(files, weights):
    text = "".join(f"1,2,{weight}\n" for weight in weights)
    assert typed(files.edges(text)) == typed((1, 2, weight) for weight in weights)


@pytest.mark.parametrize("mark", ".,")
def test_floats_are_correctly_rounded(files, mark):
    rng = random.Random(2)
    texts = [
        f"{rng.getrandbits(70)}.{rng.getrandbits(70)}e{rng.randint(-60, 60)}" for _ in range(999)
    ]
    texts += [f"{rng.randrange(10 ** rng.randrange(9))}.{rng.getrandbits(27)}" for _ in range(999)]
    texts += ["9007199254740993.00000000000000000001", str(2**53 + 1), str(10**30 + 1), ".875"]
    edges = files.edges("".join(f"1;2;{text.replace('.', mark)}\n" for text in texts))
    assert [weight for *_, weight in edges] == [float(Fraction(text)) for text in texts]


@pytest.mark.parametrize(
    ("cells", "nodes"),
    [
        ("10,-9", (-9, 10)),
        ('"10",9', (9, 10)),
        ("007,8", ("007", "8")),
        ("+1,-0", ("+1", "-0")),
        (f"{10**30},{-(2**63)}", (-(2**63), 10**30)),
        ("NA,NAN", ("NA", "NAN")),
        ('"NULL","\\N"', ("NULL", "\\N")),
    ],
)
def test_labels_are_integers_only_where_all_are_plain(files, cells, nodes):
    assert typed([files.read(f"source,target\n{cells}\n", directed=True).nodes]) == typed([nodes])


def test_many_text_labels_sort_as_python_sorts_them(files):
    rng = random.Random(3)
    stems = ["", "n", "a rather long common beginning ", "é", "\U0001f600", "\ufb00"]
    pairs = [[f"{rng.choice(stems)}{rng.randrange(10**6)}" for _ in "uv"] for _ in range(80_000)]
    graph = files.read("source,target\n" + "".join(f"{u},{v}\n" for u, v in pairs), directed=True)
    assert graph.nodes == tuple(sorted({label for pair in pairs for label in pair}))
    assert [list(graph.edge(i)[:2]) for i in range(0, len(pairs), 97)] == pairs[::97]


def test_many_scattered_integer_labels_sort_as_numbers(files):
    ends = np.random.default_rng(5).integers(-(2**63) + 1, 2**63, (2, 70_000))
    ends[1, ::2] = ends[0, 1::2]
    graph = files.read("".join(f"{u},{v}\n" for u, v in ends.T.tolist()), directed=True)
    assert graph.nodes == tuple(np.unique(ends).tolist())
    assert [list(graph.edge(i)[:2]) for i in range(0, 70_000, 97)] == ends.T[::97].tolist()


def test_text_labels_are_found_however_many_are_asked_for(files):
    graph = files.read("".join(f"n{i},n{i + 1}\n" for i in range(200)), directed=True)
    with pytest.raises(kpaths.NodeNotFound):
        graph.shortest_paths("n", "n1", 1)
    assert [graph.shortest_paths("n0", f"n{i}", 1)[0].hops for i in range(201)] == list(range(201))


@pytest.mark.parametrize("prefix", ["", "n"])
@pytest.mark.parametrize("row", ["9,,1", "NULL,9,1", "\\N,9,1", "8,9,", "8,9,NA", "8,9,NAN", "8,9"])
def test_missing_cell_is_refused_or_closes_its_row(files, row, prefix):
    text = f"source,target,weight\n1,2,5\n{row}\n2,3,7\n"
    for digit in "2389":
        text = text.replace(digit, prefix + digit)
    with pytest.raises(ReadError, match=r"line 3: .* missing=.close"):
        files.edges(text)
    graph = files.read(text, directed=True, missing="close")
    assert graph.nodes == (("1", "n2", "n3") if prefix else (1, 2, 3))
    assert typed(edge[2:] for edge in edges_of(graph)) == typed([[5], [math.inf], [7]])


def test_closed_row_does_not_turn_integer_labels_into_text(files):
    graph = files.read("u,v,cost\n10,9,1\n9,10,\nTotal,,1\n", directed=True, missing="close")
    assert graph.nodes == (9, 10)
    assert edges_of(graph)[:2] == [(10, 9, 1), (9, 10, math.inf)]


def test_other_columns_become_edge_data(files):
    text = f"u,v,weight,n,f,gap,big,t,t\n1,2,3,4,0.5,,{2**60 + 1},a,NA\n2,3,4,5,1,6,,,NA\n"
    data = files.read(text, directed=True).edge_data
    assert {name: values.dtype.kind for name, values in data.items()} == {
        "n": "i",
        "f": "f",
        "gap": "f",
        "big": "O",
        "t": "O",
        "t_8": "O",
    }
    assert data["big"].tolist() == [2**60 + 1, None]
    assert data["t"].tolist() == ["a", None]
    assert data["t_8"].tolist() == ["NA", "NA"]
    np.testing.assert_array_equal(data["gap"], [np.nan, 6])


@pytest.mark.parametrize(
    ("text", "backwards"),
    [
        ("Source,Target,Type\n1,2,Directed\n3,4,undirected\n", [False, True]),
        ("from_node_id,to_node_id,directed\n1,2,FALSE\n3,4,True\n", [True, False]),
        ("# Undirected graph: x.txt\n# FromNodeId\tToNodeId\n1\t2\n3\t4\n", [True, True]),
        ("# Directed graph (each unordered pair is saved once)\n1 2\n3 4\n", [False, False]),
        ("% sym unweighted\n% 2 4 4\n1 2\n3 4\n", [True, True]),
    ],
)
def test_direction_follows_the_file_unless_overridden(files, text, backwards):
    for directed, expected in ((None, backwards), (True, [False] * 2), (False, [True] * 2)):
        graph = files.read(text, directed=directed)
        assert [bool(graph.shortest_paths(v, v - 1, 1)) for v in (2, 4)] == expected


@pytest.mark.parametrize(
    "text",
    ["1,2\n", "u,v,type\n1,2,road\n", "u,v,directed\n1,2,\n", "u,v,directed\n1,2,no\n2,3,\n"],
)
def test_unstated_direction_is_refused(files, text):
    with pytest.raises(ReadError, match=r"directed=True .*or directed=False"):
        files.read(text)
    assert [files.read(text, directed=each).directed for each in (True, False)] == [True, False]


def test_unknown_direction_is_refused(files):
    with pytest.raises(ReadError, match="line 3: 'both'"):
        files.read("u,v,Type\n1,2,Directed\n2,3,both\n")


def test_links_that_are_all_listed_both_ways_are_taken_once(files):
    doubled = "".join(f"{i + 1},{i}\n{i},{i + 1}\n" for i in range(5))
    graph = files.read(doubled, directed=False)
    assert not graph.directed
    assert graph.weights.tolist() == [1, math.inf] * 5
    assert [path.edges for path in graph.shortest_paths(0, 2, 9)] == [[0, 2]]
    assert graph.updated(add=[(0, 5, 1)]).shortest_paths(5, 0, 1)[0].cost == 1
    assert files.read(doubled + "7,8\n", directed=False).weights.tolist() == [1] * 11
    assert files.read("1,1\n", directed=False).weights.tolist() == [1]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"format": "csv"}, kpaths.InvalidInput),
        ({"missing": "drop"}, kpaths.InvalidInput),
        ({"weight": -1}, kpaths.InvalidInput),
        ({"weight": True}, TypeError),
        ({"source": 1.0}, TypeError),
        ({"directed": "no"}, TypeError),
        ({"node_file": 3}, TypeError),
    ],
)
def test_bad_argument_is_named(files, arguments, error):
    with pytest.raises(error, match=f"^{next(iter(arguments))} "):
        files.read("1,2\n", **arguments)
