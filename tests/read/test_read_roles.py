"""Directions, weights and matrices mean the same in a table and in a layer of lines."""

import io
import json
import math

import pandas as pd
import pytest

import kpaths
from kpaths import Graph, InvalidInput, ReadError
from support.cli_tools import run_fixture as run_fixture
from support.read_support import SAMPLES, Files, arcs_of, edges_of
from support.street_support import layer

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CHAIN = [[(0, 0), (1, 0)], [(1, 0), (3, 0)], [(3, 0), (6, 0)]]
# The first link is two-way, the second one-way as written, and the third against that.
MIXED = [(0, 1, 1), (1, 0, 1), (1, 2, 2), (3, 2, 3)]
FORWARD = [(0, 1, 1), (1, 2, 2), (2, 3, 3)]
TWO_WAY = sorted([*FORWARD, *((v, u, weight) for u, v, weight in FORWARD)])


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(params=["csv", "frame", "layer", "geojson", "geoparquet"])
def chain(request):
    """Return what reads a chain of three links, with further columns, from one kind of source."""

    def read(columns, **arguments):
        if request.param in ("csv", "frame"):
            data = pd.DataFrame({"u": [0, 1, 2], "v": [1, 2, 3], "length": [1, 2, 3], **columns})
            data = io.StringIO(data.to_csv(index=False)) if request.param == "csv" else data
        else:
            data = layer(*CHAIN, **columns)
        if request.param == "geojson":
            data = io.StringIO(data.to_json())
        elif request.param == "geoparquet":
            data.to_parquet(out := io.BytesIO())
            data = io.BytesIO(out.getvalue())
        return arcs_of(kpaths.read(data, **arguments))

    return read


@pytest.mark.parametrize(
    "columns",
    [
        {"oneway": ["no", "yes", "-1"]},
        {"ONEWAY": ["NULL", "Y", "-1"]},
        {"one_way": [None, 1, -1]},
        {"Oneway": ["B", "F", "T"]},
        {"oneway": [None, "FT", "TF"]},
        {"oneway": [None, None, "-1"], "junction": [None, "roundabout", None]},
        {"oneway": ["no", None, "-1"], "highway": ["motorway", "motorway", "primary"]},
        {"other_tags": [None, '"junction"=>"roundabout"', '"lit"=>"no","oneway"=>"-1"']},
    ],
    ids=str,
)
def test_known_column_gives_each_rows_direction(chain, columns):
    assert chain(columns) == MIXED
    assert chain(columns, directed=True) == FORWARD


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("DIR_TRAVEL", ["B", "F", "T"]),
        ("direction", [2, 1, 0]),
        ("TrafDir", ["T", "W", "A"]),
        ("oneway", [3, 1, 2]),
        ("Fahrtrichtung", ["beide", "in", "gegen"]),
        ("RIJRICHTNG", ["B", "H", "T"]),
        ("FAHRTRICHT", ["beide", "in", "gegen"]),
        ("AJOSUUNTA", [2, 4, 3]),
        ("xq", ["<->", "->", "<-"]),
        ("xq", ["B", "F", "T"]),
        ("xq", [None, "FT", "TF"]),
        ("xq", [0, 1, -1]),
        ("xq", ["both", "forward", "backward"]),
    ],
    ids=str,
)
def test_unknown_codes_are_refused_until_one_way_gives_them(chain, name, codes):
    with pytest.raises(ReadError, match=f"'{name}'.* one_way=.'{name}', "):
        chain({name: codes})
    assert chain({name: codes}, one_way=(name.lower(), *codes[1:])) == MIXED
    assert chain({name: codes}, directed=False) == TWO_WAY


def test_columns_that_only_resemble_directions_are_passed_over():
    columns = {"PRE_DIR": ["N", "SW", None], "layer": [-1, 0, 1], "bridge": [*"TFF"]}
    assert arcs_of(kpaths.read(layer(*CHAIN, director=[*"abc"], **columns))) == TWO_WAY


def test_overtures_rules_for_cars_are_read():
    def denied(heading, **scope):
        return {"access_type": "denied", "when": {"heading": heading, **scope}}

    rules = [[denied("forward", mode=["bicycle"])], [denied("backward")], [denied("forward")]]
    for cells in (rules, [*map(json.dumps, rules)]):
        lines = layer(*CHAIN, access_restrictions=cells)
        lines.to_parquet(out := io.BytesIO())
        assert arcs_of(kpaths.read(lines)) == arcs_of(kpaths.read(io.BytesIO(out.getvalue())))
        assert arcs_of(kpaths.read(lines)) == MIXED
    rules[1][0]["between"] = [0, 0.5]
    with pytest.raises(ReadError, match=r"row 1: .*'access_restrictions'"):
        kpaths.read(layer(*CHAIN, access_restrictions=rules))


@pytest.mark.parametrize("directed", [None, True])
@pytest.mark.parametrize(
    ("there", "back"),
    [
        ("cost", "reverse_cost"),
        ("cost", "rcost"),
        ("cost", "CostReverse"),
        ("AB_Time", "BA_Time"),
        ("FT_MINUTES", "TF_MINUTES"),
        ("time_fwd_s", "time_bwd_s"),
    ],
)
def test_pair_of_columns_gives_each_way_its_own_weight(chain, there, back, directed):
    arcs = chain({there: [4, 5, -1], back: [7, -1, 6]}, weight=there, directed=directed)
    assert arcs == [(0, 1, 4), (1, 0, 7), (1, 2, 5), (3, 2, 6)]


def test_pair_that_closes_a_way_is_not_passed_over_for_the_length():
    lines = layer(*CHAIN, FT_MINUTES=[4, 5, -1], TF_MINUTES=[7, -1, 6])
    with pytest.raises(ReadError, match="weight='FT_MINUTES'"):
        Graph.from_geopandas(lines)
    assert arcs_of(kpaths.read(lines, directed=False)) == TWO_WAY


def test_each_piece_of_a_line_has_its_share_of_both_weights():
    lines = layer([(0, 0), (1, 0), (4, 0)], [(1, 0), (1, 1)], cost=[8, 1], reverse_cost=[4, -1])
    graph = Graph.from_geopandas(lines)
    assert arcs_of(graph) == [(0, 1, 2), (1, 0, 1), (1, 2, 6), (1, 3, 1), (2, 1, 3)]
    assert graph.edge_data["row"].tolist() == [0, 0, 1, 0, 0]


def test_rows_that_all_have_their_reverse_are_one_way(files):
    text = "u,v,km\n1,2,3\n2,3,4\n2,1,3\n3,2,4\n"
    for directed, edges in ((None, [3, 2]), (False, [1, 0])):
        graph = files.read(text, directed=directed)
        assert [path.edges for path in graph.shortest_paths(3, 1, 9)] == [edges]
    with pytest.raises(ReadError, match="directed=False"):
        files.read(text := text.replace("2,1,3", "2,1,5"))
    assert [path.cost for path in files.read(text, directed=False).shortest_paths(3, 1, 9)] == [
        7,
        9,
    ]


def test_lines_for_each_direction_give_each_route_once():
    doubled = [*CHAIN, *(line[::-1] for line in CHAIN)]
    assert arcs_of(kpaths.read(layer(*doubled))) == TWO_WAY
    with pytest.raises(ReadError, match=r"row 2: .* directed=True"):
        kpaths.read(layer(*doubled[:-1]))
    for lines in (doubled, doubled[:-1]):
        graph = kpaths.read(layer(*lines), directed=False)
        assert not graph.directed
        assert arcs_of(graph) == TWO_WAY
    ring = layer([(0, 0), (1, 1), (2, 0)], [(2, 0), (1, -1), (0, 0)])
    assert len(kpaths.read(ring, weight=None).shortest_paths(0, 1, 9)) == 2


@pytest.mark.parametrize(
    "columns",
    [
        {"F_ZLEV": [0, 0, 0, 1], "T_ZLEV": [0, 0, 1, 0]},
        {"FROM_LEVEL": [0, 0, 1, 1], "TO_LEVEL": [0, 0, 1, 1]},
        {"level": [0, 0, 1, 1]},
        {"frm_lvl_co": [13, 13, 13, 17], "to_lvl_co": [13, 13, 17, 13]},
    ],
    ids=str,
)
def test_lines_that_meet_at_different_levels_are_not_joined(columns):
    arms = [(0, 1), (1, 1)], [(1, 1), (2, 1)], [(1, 0), (1, 1)], [(1, 1), (1, 2)]
    for told in ({}, {"source": next(iter(columns)), "target": [*columns][-1]}):
        parted = kpaths.read(layer(*arms, **columns), **told)
        assert [edge[:2] for edge in edges_of(parted)] == [(0, 1), (1, 2), (3, 5), (5, 4)]
    joined = kpaths.read(layer(*arms, **columns), source="geometry", target="geometry")
    assert (joined.node_count, joined.edge_count) == (5, 4)
    lines = layer(*arms, **columns, a=[1, 2, 4, 5], b=[2, 3, 5, 6])
    assert not kpaths.read(lines, source="a", target="b").shortest_paths(1, 6, 1)


def test_words_that_do_not_fit_the_lines_are_no_endpoints():
    lines = layer(
        *([(n, 0), (n + 1, 0)] for n in range(9)), source=["survey"] * 9, destination="Rome"
    )
    assert kpaths.read(lines).nodes == tuple(range(10))


@pytest.mark.parametrize(
    "names", ["id,length_m", "key,dist:int", "lanes,km", "line,Travel Time", "edge_id,w", "x,LEN"]
)
def test_one_measure_or_the_only_numbers_are_the_weight(files, names):
    assert files.edges(f"u,v,{names}\n1,2,8,3\n") == [(1, 2, 3)]


def test_mostly_empty_column_is_no_endpoint_and_no_weight(files):
    text = "source,destination,node1,node2,length,km\nx,y,1,2,9,3\n,,2,3,,4\n,,3,4,,5\n"
    assert files.edges(text) == [(1, 2, 3), (2, 3, 4), (3, 4, 5)]


def test_names_may_carry_a_type(files):
    assert files.edges("time:int,:END_ID(Town),code:START_ID(Town),:TYPE\n3,b,a,R\n") == [
        ("a", "b", 3)
    ]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c,d\na,0,1,2,\nb,3,-,,\nc,,4,0,0\nd,0,0,0,0\n",
        "km;b;a;d;c\na;1;0;0;2\nb;0;3;0;0\nc;4;0;0;0\nd;0;0;0;0\n",
        ",,a,b,c,d\n,a,0,1,2,\n,b,3,0,,\n,c,,4,0,0\n,d,0,0,0,0\n",
        "Distances\nCity,a,b,c,d\na,x,1,2,-\nb,3,x,-,-\nc,-,4,x,-\nd,-,-,-,x\n",
        "a b c d\na 0 1 2 0\nb 3 0 0 0\nc 0 4 0 0\nd 0 0 0 0\n",
        "Distances in km\n\n,a,b,c,d\na,0,1,2,\nb,3,0,,\nc,,4,0,0\nd,0,0,0,0\n",
    ],
)
def test_matrix_is_read_from_row_to_column(files, text):
    graph = files.read(text)
    assert edges_of(graph) == [("a", "b", 1), ("a", "c", 2), ("b", "a", 3), ("c", "b", 4)]
    assert graph.nodes == ("a", "b", "c", "d")


def test_matrix_may_have_other_nodes_along_its_top_than_down_its_side(files):
    edges = files.edges(",Ulm,Bonn\nMill,3,0\nPort,1,7\n")
    assert edges == [("Mill", "Ulm", 3), ("Port", "Ulm", 1), ("Port", "Bonn", 7)]
    with pytest.raises(ReadError, match="'Total' marks"):
        files.read(",a,b,Total\na,0,1,1\nb,2,0,2\n")


def test_matrix_may_be_a_data_frame_or_have_numbers_as_labels(files):
    frame = pd.DataFrame([[0, 5, 0], [5, 0, math.inf], [1, 0, 0]])
    expected = [(0, 1, 5), (1, 0, 5), (2, 0, 1)]
    assert arcs_of(kpaths.read(frame)) == arcs_of(files.read(frame.to_csv())) == expected
    with pytest.raises(ReadError, match="a matrix without labels"):
        files.read(frame.to_csv(header=False, index=False))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"one_way": ("way", "F")}, InvalidInput, "column, forward, backward"),
        ({"one_way": ("way", "F", "f")}, InvalidInput, "for both directions"),
        ({"one_way": ("way", ["F"], "T")}, TypeError, "one_way must be"),
        ({"one_way": "way", "directed": False}, InvalidInput, "conflict"),
        ({"one_way": ("way", "X", "Y")}, ReadError, "neither of the codes.* 'B', 'F'"),
        ({"one_way": "road"}, ReadError, "one_way='road' is not a column"),
    ],
)
def test_faulty_one_way_is_refused(files, arguments, error, message):
    with pytest.raises(error, match=message):
        files.read("u,v,way\n1,2,B\n2,3,F\n", **arguments)


def test_one_way_holds_in_other_formats(files):
    content = SAMPLES["gml"].replace(b"1.5", b"1.5 way -1")
    assert arcs_of(files.read(content, "graph.gml", one_way="way")) == [
        (2, 1, 1.5),
        (2, 3, 2.5),
        (3, 2, 2.5),
    ]


def test_command_line_spells_and_takes_the_codes(run, files):
    path = files.write("u,v,km,Travel Dir\n0,1,1,B\n1,2,2,F\n2,3,3,T\n")
    run("paths", path, 3, 2).assert_refused("--one-way 'Travel Dir=FORWARD,BACKWARD'")
    for codes, costs in (("F,T", [3]), ("T,F", []), ("F", [3])):
        result = run("paths", path, 3, 2, "--one-way", f"Travel Dir={codes}", "--format", "json")
        assert result.column("cost") == costs


def test_triangle_of_a_matrix_does_not_give_the_direction(files):
    text = ",a,b,c\na,0,,\nb,4,0,\nc,12,5,0\n"
    with pytest.raises(ReadError, match="directed=False"):
        files.read(text)
    assert files.read(text, directed=False).shortest_paths("a", "c", 1)[0].cost == 9


def test_matrix_whose_two_sets_of_labels_differ_is_no_list_of_edges(files):
    with pytest.raises(ReadError, match="a matrix without labels"):
        files.edges('"","X1","X2","X3"\n"1",0,4,12\n"2",0,0,5\n"3",0,0,0\n')
    assert files.edges(",B,C\nA,4,12\nB,,5\n") == [("A", "B", 4), ("A", "C", 12), ("B", "C", 5)]


def test_square_frame_of_numbers_without_names_is_asked_about():
    rows = [(0, 1, 40), (1, 2, 50), (0, 2, 120)]
    with pytest.raises(kpaths.ReadError, match=r"could be a matrix.* source=0 and target=1"):
        kpaths.read(pd.DataFrame(rows), directed=True)
    assert edges_of(kpaths.read(pd.DataFrame(rows), source=0, target=1, directed=True)) == rows


@pytest.mark.parametrize(("nodes", "count"), [("abcd", 3), ("abcd", 4), (range(4), 4)])
def test_frame_of_edges_without_names_is_no_matrix(nodes, count):
    a, b, c, d = nodes
    rows = [(a, b, 40), (b, c, 50), (a, c, 120), (c, d, 70)][:count]
    # Three rows of three numbers could be a matrix too, so their endpoints must be confirmed.
    told = {"source": 0, "target": 1} if (a, count) == (0, 3) else {}
    assert edges_of(kpaths.read(pd.DataFrame(rows), directed=True, **told)) == rows


def test_geometry_as_the_endpoints_joins_lines_at_their_vertices():
    lines = layer(*([(n, 0), (n + 1, 0)] for n in range(9)), u=[7] * 9, v=8)
    with pytest.raises(ReadError, match=r"lies far from.* source='geometry' and target='geometry'"):
        kpaths.read(lines)
    graph = kpaths.read(lines, source="geometry", target="geometry")
    assert graph.shortest_paths(0, len(lines), 1)[0].hops == len(lines)


@pytest.mark.parametrize(
    "nodes", [[(0, 0), (0, 1), (1, 1), (2, 2)], ["9", "10", "11", "8"], ["z", 1, "a", 2]], ids=str
)
def test_endpoints_in_a_frame_of_lines_stay_the_objects_that_they_are(nodes):
    graph = Graph.from_geopandas(layer(*CHAIN, u=nodes[:-1], v=nodes[1:]))
    assert graph.shortest_paths(nodes[0], nodes[-1], 1)[0].nodes == nodes


def test_only_a_column_named_exactly_length_replaces_the_lengths_in_a_frame():
    lines = layer(*CHAIN, LENGTH=[7, 8, 9])
    for weight, weights in (("auto", [1, 2, 3]), ("length", [1, 2, 3]), ("LENGTH", [7, 8, 9])):
        assert Graph.from_geopandas(lines, weight).weights.tolist() == weights


def test_only_column_of_numbers_is_not_passed_over_for_its_gaps(files):
    text = "u,v,name,xq\n1,2,a,\n2,3,b,\n3,4,c,5\n"
    with pytest.raises(ReadError, match=r"'xq'.* weight=None"):
        files.edges(text)
    assert files.edges(text, weight=None)[-1] == (3, 4, 1)


def test_faulty_cell_of_a_matrix_is_named_with_its_own_column(files):
    with pytest.raises(ReadError, match=r"line 3: '#DIV/0!' .column 'c'. .* In a matrix"):
        files.read(",a,b,c\na,0,1,2\nb,3,0,#DIV/0!\nc,4,5,0\n")


def test_speeds_for_each_direction_are_not_offered_as_the_weight():
    with pytest.raises(ReadError, match="add a column oneway"):
        kpaths.read(layer(*CHAIN, SPEED_FT=[50, 50, 0], SPEED_TF=[50, 0, 50]))


@pytest.mark.parametrize("names", ["Nach,Von", "destino,origen", "Arrivée,Départ", "naar,van"])
def test_target_may_come_first_in_other_languages_too(files, names):
    assert files.edges(f"{names},line,km\nb,a,7,3\n") == [("a", "b", 3)]
