"""A guess is right, or it is said, with the argument that settles it."""

import math

import pytest

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, Files, edges_of

TRIPLES = "".join(f"n{i} {'is' if i % 2 else 'has'} n{i + 900}\n" for i in range(901))
NUMBERED_ROWS = "0 4 7\n1 7 9\n2 9 4\n3 9 8\n4 8 7\n5 4 8\n"


HOPS = {"weight": None}


def rows(form):
    """Return rings over nine nodes, with a third number in each row that is no node."""
    return "".join(
        form.format(4 * n % 9 + 1, (4 * n + 3) % 9 + 1, 50 + 3 * n) + "\n" for n in range(9)
    )


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "tail,head,length,lanes1,lanes2\na,b,3,1,2\n",
        "start,end,length,speed_a,speed_b\na,b,3,1,2\n",
        "start,end,length,grade1,grade2\na,b,3,1,2\n",
        "road,to_stop,from_stop,cost\nx,b,a,3\n",
        "StartStation,EndStation,cost,start_time,end_time\na,b,3,1,2\n",
        "subject,predicate,object,cost\na,is,b,3\n",
        "Node A,Node Z,Distance (km),Loss (dB),Distance (km)\na,b,3,7,\n",
        ",,a,b,3\n,,b,c,4\n",
        "#Tail\tHead\na\tb\t3\n",
        "# from to\na b 3\n",
        "Roads from town to town,,\nFirst town name,Other town name,Its length in km\na,b,3\n",
        "Miles from town to town\nFirst town;Other town;Length of the road\na;b;3\n",
        "2\n1\na b 3\n",
        "1\n2\na b 3\n",
        '"#node1","node2","cost"\n"a","b","3"\n',
        "#Alpha\tBeta\na\tb\t3\n",
        "tail,head,length,port1,port2\na,b,3,1,2\n",
        " source | target | cost\n--------+--------+-----\n a | b | 3\n",
        "9\n1\na b 3\n",
        "3 2\na b 3\nb c 4\n",
        "2\na,b,3\nb,c,4\n",
        "nodes 3\nedges 2\na b 3\nb c 4\n",
        "4 3\na b 3\nb c 4\nc a 5\nb a 6\n",
        "#City City Miles\na b 3\nb c 4\n",
        "sw1,sw2,length,port1,port2\na,b,3,1,2\n",
        "line,year,station1,station2,cost\n7,2020,a,b,3\n",
        " source | target | cost\n--------+--------+-----\n a | b | 3\n b | c | 4\n(2 rows)\n",
        "% bip weighted\na b 3\nc b 4\n",
    ],
)
def test_strong_evidence_needs_no_warning(files, text):
    assert files.edges(text)[0] == ("a", "b", 3)


@pytest.mark.parametrize(
    ("text", "message", "settling"),
    [
        (
            "cost,road,part1,part2\n3,x,a,b\n",
            "only because their names are alike",
            {"source": 2, "target": 3},
        ),
        (
            "head,relation,tail\na,is,b\n",
            "'head' and 'tail', in that order",
            {"source": "head", "target": "tail"},
        ),
        (
            NUMBERED_ROWS,
            "the first may number the rows",
            {"source": 1, "target": 2, "weight": None},
        ),
        ("1 -> 2\n2 -> 3\n", "column 2 holds nodes too", {"target": 2}),
        ("who,how,whom\n1,is,2\n2,is,3\n", "'whom' holds nodes too", {"target": "whom"}),
        ("".join(f"d{i} treats p{i}\n" for i in range(9)), "holds nodes too", {"target": 2}),
        ("1,a,b\n2,b,c\n", "holds nodes too", {"source": 1, "target": 2, "weight": None}),
        ("(0,0) (0,1) 5\n(0,1) (1,1) 6\n", "only a part of one.* delimiter", {"delimiter": " "}),
        (
            "Net, part two\nhome,away\n1,2\n2,3\n",
            "line 2: this row was read as an edge",
            {"skip_rows": 1},
        ),
        ("Roads,2020\nfrom,to\na,b\n", "line 2: .* skip_rows=1", {"skip_rows": 1}),
        ("id,u,v,cost\n1,1,2,3\n2,2,3,4\nTotal,3,5,7\n", "line 4: .* If it holds sums", None),
        ("u,v\na,b\nb,#N/A\n", "line 3: the label '#N/A' is a spreadsheet's error", None),
        ("u,v\n1,2\n2,3\n3,NaN\n", "line 4: the label 'NaN'", None),
        (
            "a,b,cost,zone1,zone2\n1,2,3,7,8\n2,3,3,7,8\n",
            "names are alike",
            {"source": "a", "target": "b"},
        ),
        (
            TRIPLES + "is has n1\n" + TRIPLES.replace("n9", "n"),
            "holds nodes too",
            {"target": 2},
        ),
        ("0 1 2\n1 0 3\n2 3 0\n", "look like a matrix", {"source": 0, "target": 1}),
        (
            "a,b\n" + "1,2\n" * 500 + "1.5,2\n",
            "line 502: .* numbers such as '1.5'",
            None,
        ),
        ("home,away,2020\n1,2,3\n2,3,4\n", "header=True or header=False", {"header": True}),
        ("0,1,2\na,b,3\nb,c,4\n", "header=True or header=False", {"header": True, "weight": 2}),
        (
            "4 4\n1 2\n2 3\n3 4\n4 1\n",
            "but was read as an edge. Give skip_rows=1",
            {"skip_rows": 1},
        ),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "was skipped.* header=False", {"header": False}),
        ("a|b;c\nb|a;d\na|b;e\n", "Say which with delimiter", {"delimiter": "|"}),
        ("My small net\n1 2\n2 3\n", "skipped as a title.* skip_rows", {"skip_rows": 1}),
        ("u,v\nŁódź,a\n".encode("cp1250"), "give encoding", {"encoding": "cp1250"}),
        (
            ("u,v\né,a\n" + "a,b\n" * 99_999).encode("cp1252") + "Тула,a".encode("cp1251"),
            "line 100002: .* give encoding",
            {"encoding": "cp1251"},
        ),
        ("u,v,confidence\n1,2,0.5\n", "neg-log", {"transform": "neg-log"}),
        ("u,v,edgeProbability\n1,2,0.5\n", "by position, with weight=2", {"weight": 2}),
        ("u,v,score,rank\n1,2,0.5,1\n", "neg-log", {"weight": "score", "transform": "neg-log"}),
        ("u,v,capacity\n1,2,5\n", "a strength.* transform='inverse'", {"transform": "inverse"}),
        ("u,v,line\n1,2,5\n", "a label or a date.* weight='line'", {"weight": "line"}),
        ("1 2 1100000000\n", "a label or a date.* weight=None", {"weight": None}),
        ("id,source,target,cost\n1,1,2,-1\n", "as in pgRouting", {"weight": "cost"}),
        ("u,v,time_ab,time_ba\n1,2,3,4\n", "These hold numbers", {"weight": None}),
        ("u,v,weight\n1,2,0\n2,3,inf\n", "0 on every edge", {"weight": "weight"}),
        *(
            (f"{name},p,q\n30,1,2\n", "unlikely name", {"source": 1, "target": 2, "weight": 0})
            for name in ("km", "Minutes", "link", "Unnamed: 0", "index", "OBJECTID", "score")
        ),
        ("who,rel,whom\n1,is,2\n", "'rel' is an unlikely name", {"target": 2, "weight": None}),
        ("# km,p,q\n30,1,2\n", "'km' is an unlikely name", {"source": 1, "target": 2}),
        ("w,start,end\n30,1,2\n", "names are alike", {"source": 1, "target": 2}),
        ("p,q,cost,bus1,bus2\n1,2,3,7,8\n", "names are alike", {"source": 0, "target": 1}),
        (
            "node1,node2,from,to\na,b,1,2\n",
            "'node2' come first",
            {"source": 0, "target": 1, **HOPS},
        ),
        ("e 1 2\ne 2 3\n", "holds nodes too", {"source": 1, "target": 2, **HOPS}),
        (rows("{0} is {2}"), "holds nodes too", {"target": 2, **HOPS}),
        (rows("{0} 0 {1}"), "holds nodes too", {"target": 2, **HOPS}),
        (rows("{2} {0} {1}"), "holds nodes too", {"source": 1, "target": 2, "weight": 0}),
        *(
            (counts + "1 2 7\n1 3 7\n2 3 7\n2 4 7\n3 4 7\n", "of edges", {"skip_rows": 1})
            for counts in ("4 5 1\n", "5 4 1\n", "4 4 5\n", "10 5 1\n")
        ),
        ("3 3\n0 1\n1 2\n0 2\n", "but was read as an edge", {"skip_rows": 1}),
        ("Roads, from, to\nsource,target,km\na,b,3\n", "skip_rows=1", {"skip_rows": 1}),
        ("Links, 2020\nhome,away\n" + rows("n{0},n{1}"), "no other has 'Links'", {"skip_rows": 2}),
        ("from,to\nid,id\n1,2\n2,3\n", "line 2: this row was read as an edge", {"skip_rows": 2}),
        ("from,to\na,b\nb,c\nSource: ONS, 2020\n", "line 4: .* or a note", None),
        ("1 2\n2 3\n// end\n", "line 3: .* or a note", None),
        ("% sym unweighted\n% 30 3 3\n1 2\n2 3\n", "declares 30 edges", None),
        *(
            (f"u,v,{name}\n1,2,0.5\n", "neg-log", {"transform": "neg-log"})
            for name in ("trust", "probs", "Reliability", "posterior", "MIscore")
        ),
        *(
            (f"u,v,{name}\n1,2,5\n", "not a cost", {"weight": name})
            for name in ("osmid", "FID", "OBJECTID", "edge", "seq", "maxspeed", "corr")
        ),
    ],
    ids=lambda value: ascii(value)[:28],
)
# Some of these files raise a second doubt.
@pytest.mark.filterwarnings("ignore:.*holds nodes too")
def test_weak_guess_gets_a_warning_that_an_argument_settles(files, text, message, settling):
    with pytest.warns(UserWarning, match=message):
        kpaths.read(files.write(text), directed=True)
    if settling is not None:
        assert files.edges(text, **settling)


@pytest.mark.parametrize(
    ("text", "message", "settling", "first"),
    [
        (
            TRIPLES,
            "line 1: column 2 holds nodes too.* target=2",
            {"target": 2},
            ("n0", "n900", 1),
        ),
        (
            "a,b,cost,g1,g2\n1,2,3,7,8\n2,3,3,7,8\n",
            "could be 'a' and 'b', or 'g1'",
            {"source": "a", "target": "b"},
            (1, 2, 3),
        ),
        (
            "a,b,cost,lanes1,lanes2\n1,2,3,1,2\n",
            "no two columns",
            {"source": 0, "target": 1},
            (1, 2, 3),
        ),
        ("9\n7\n1 2 3\n2 3 4\n3 1 4\n", "line 1: .* skip_rows=2", {"skip_rows": 2}, (1, 2, 3)),
        ("a:b:3\nb:c:4\n", "Most rows lack it.* delimiter", {"delimiter": ":"}, ("a", "b", 3)),
        (
            "u,v,cost\n1,2,\n2,3,\n3,4,1\n",
            "Most rows lack it.* weight=None",
            {"weight": None},
            (1, 2, 1),
        ),
        (
            "from to\na b 3\nb c 4\n",
            "name each column.* skip_rows=1",
            {"skip_rows": 1},
            ("a", "b", 3),
        ),
        (
            "u,v,km\na,b,3\nSource: ONS\nb,c,4\n",
            "line 3: .* If it is a note, remove it",
            None,
            None,
        ),
        ("km,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "looks like a matrix", None, None),
    ],
    ids=lambda value: ascii(value)[:28],
)
def test_refusal_gives_advice_that_works(files, text, message, settling, first):
    with pytest.raises(ReadError, match=message) as caught:
        files.edges(text)
    assert "cut off" not in str(caught.value)
    assert "close" not in str(caught.value)
    if settling is not None:
        assert files.edges(text, **settling)[0] == first


def test_only_a_short_last_row_suggests_a_cut(files):
    for rows, is_cut in (("1,2\n2,3,4\n", False), ("2,3,4\n1,2\n", True)):
        with pytest.raises(ReadError) as caught:
            files.edges("u,v,cost\n" + rows)
        assert ("cut off" in str(caught.value)) == is_cut


def test_name_with_a_space_does_not_shift_columns_between_tabs(files):
    assert files.edges("\tp\tq\tlength (km)\n0\t7\t8\t3\n1\t8\t9\t4\n")[0] == (7, 8, 3)


def test_weight_for_the_way_back_outside_its_dialect_is_said_to_be_unused(files):
    with pytest.warns(UserWarning, match="'t_ba' seems to be for the way back.* AequilibraE"):
        kpaths.read(files.write("u,v,t_ab,t_ba\n1,2,3,4\n"), weight="t_ab", directed=True)


@pytest.mark.parametrize(
    ("there", "back"),
    [("cost", "rev_cost"), ("cost", "CostReverse"), ("AB_Time", "BA_Time"), ("FT_km", "TF_km")],
)
def test_half_of_a_pair_of_weights_is_not_used_in_silence(files, there, back):
    path = files.write(f"u,v,{there},{back}\n1,2,3,4\n")
    for weight, other in ((there, back), (back, there)):
        with pytest.warns(UserWarning, match=f"'{other}' seems to be for the way"):
            kpaths.read(path, weight=weight, directed=True)


@pytest.mark.parametrize(
    ("key", "message"), [("reverse_weight", "the way back"), ("directed", "'directed' is not used")]
)
def test_unused_direction_of_an_edge_is_said_outside_tables_too(files, key, message):
    content = SAMPLES["node-link"].replace(b'"weight"', f'"{key}": 0, "weight"'.encode())
    with pytest.warns(UserWarning, match=message):
        kpaths.read(files.write(content, "graph.json"))


def test_letters_outside_sprass_own_layout_may_mean_up_and_down(files):
    text = "u,v,time,direction\na,b,3,D\nb,c,4,U\n"
    with pytest.warns(UserWarning, match="may mean up.* directed=True"):
        kpaths.read(files.write(text))
    assert not files.read(text, directed=True).shortest_paths("c", "b", 1)
    graph = files.read(text.replace(",D", ",directed").replace(",U", ",undirected"))
    assert [len(graph.shortest_paths(*pair, 1)) for pair in ("ba", "cb")] == [0, 1]


@pytest.mark.parametrize("text", ["1 2\n2 3 4\n", "1 4\n1 2 4\n2 3 4\n3 4 4\n4 1 4\n"])
def test_first_row_that_lacks_its_weight_is_not_dropped_as_counts(files, text):
    with pytest.raises(ReadError, match="line 1: the weight"):
        files.edges(text)


def test_first_edge_that_only_resembles_counts_is_kept(files):
    with pytest.warns(UserWarning, match="but was read as an edge"):
        graph = kpaths.read(files.write("5 4\n1 2\n1 3\n2 3\n2 4\n3 4\n"), directed=True)
    assert graph.edge(0) == (5, 4, 1)


def test_huge_integer_below_a_missing_node_stays_exact(files):
    graph = files.read(f"u,v\n1,\n2,{2**63}\n", directed=True, missing="close")
    assert graph.edge(1) == (2, 2**63, 1)


def test_header_of_only_a_null_is_refused(files):
    with pytest.raises(ReadError, match="empty"):
        files.read("NULL", header=True)


def test_doubt_about_a_way_back_is_placed_on_its_row(files):
    with pytest.warns(UserWarning, match="line 2: the nodes in column 'target' are numbers"):
        kpaths.read(files.write("source,target,cost,reverse_cost\n1,2.5,3,4\n"))


def test_named_score_still_gets_its_warning(files):
    with pytest.warns(UserWarning, match="neg-log"):
        kpaths.read(files.write("u,v,score,n\n1,2,0.5,3\n"), weight="score", directed=True)


def test_column_of_unclear_directions_is_named(files):
    with pytest.warns(UserWarning, match="'oneway' .* was not used"):
        kpaths.read(files.write("u,v,cost,oneway\n1,2,3,no\n"))


@pytest.mark.parametrize("format", ["table", "dimacs", "mtx", "tntp", "gml", "node-link", "sndlib"])
def test_own_weight_of_zero_on_every_edge_is_said_in_any_format(files, format):
    content = SAMPLES[format].replace(b"1.5", b"0").replace(b"2.5", b"0")
    with pytest.warns(UserWarning, match="0 on every edge"):
        kpaths.read(files.write(content, "graph"), directed=True)


def test_integers_that_pandas_wrote_as_floats_are_the_same_nodes(files):
    graph = files.read("u,v\n1,2.0\n2,3.0\n3,\n", directed=True, missing="close")
    assert edges_of(graph) == [(1, 2, 1), (2, 3, 1), (3, None, math.inf)]


@pytest.mark.parametrize(
    "nodes",
    [
        "zone_id,node_id,x\n2,1,5\n1,2,6\n",
        ",id,x\n0,2,6\n1,1,5\n",
        "label,id,x\nUlm,1,5\nBonn,2,6\n",
        "code,node_id,x\n1,2,6\n2,1,5\n",
        "fid,id,x\n1,2,6\n2,1,5\n",
        "Our nodes\n\nname;node_id;x\n;1;5\n;2;6\n",
    ],
)
def test_nodes_of_a_node_file_need_not_come_first(files, nodes):
    graph = files.read("1,2\n", directed=True, node_file=files.write(nodes, "nodes.csv"))
    assert graph.node_data["x"].tolist() == [5, 6]
