"""What a table leaves open is refused, with the argument that settles it."""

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


SECOND_PAIR = {"source": 1, "target": 2}
FIRST_PAIR = {"source": 0, "target": 1}
SKIP = {"skip_rows": 1}


@pytest.mark.parametrize(
    ("text", "message", "settling", "first"),
    [
        (
            "cost,road,part1,part2\n3,x,a,b\n",
            "names are alike",
            {"source": 2, "target": 3},
            "a b 3",
        ),
        ("head,relation,tail\na,is,b\n", "or 'tail' and 'head'", {"source": "head"}, "a b 1"),
        (NUMBERED_ROWS, "may number the rows. Give source=1 and target=2", SECOND_PAIR, "4 7 1"),
        ("1 -> 2\n2 -> 3\n", "source=0 and target=2", {"target": 2}, "1 2 1"),
        ("who,how,whom\n1,is,2\n2,is,3\n", "target='whom'", {"target": "whom"}, "1 2 1"),
        ("".join(f"d{i} treats p{i}\n" for i in range(9)), "relate", {"target": 2}, "d0 p0 1"),
        ("1,a,b\n2,b,c\n", "source=1 and target=2", SECOND_PAIR, "a b 1"),
        ("1.5,a,b\n2.5,c,d\n", "fractions. Give source=1", SECOND_PAIR, "a b 1.5"),
        ("Net, part two\nhome,away\n1,2\n2,3\n", "line 2: .* may be no edge", SKIP, "1 2 1"),
        ("Roads,2020\nfrom,to\na,b\n", "line 2: .* skip_rows=1", SKIP, "a b 1"),
        ("parent,child\na,b\nb,c\n", "header=True or header=False", {"header": True}, "a b 1"),
        ("p,q,oops\n" + "a,b,1\n" * 300 + "p,q,2\n", "header=True", {"header": True}, "a b 1"),
        ("a,b,cost,zone1,zone2\n1,2,3,7,8\n2,3,3,7,8\n", "'a' and 'b'", FIRST_PAIR, "1 2 3"),
        ("0 1 2\n1 0 3\n2 3 0\n", "a matrix without labels", FIRST_PAIR, "0 1 2"),
        ("home,away,2020\n1,2,3\n2,3,4\n", "header=True", {"header": True}, "1 2 3"),
        ("0,1,2\na,b,3\nb,c,4\n", "header=True", {"header": True}, "a b 3"),
        ("4 4\n1 2\n2 3\n3 4\n4 1\n", "Give skip_rows=1", SKIP, "1 2 1"),
        ("5 4\n1 2\n1 3\n2 3\n2 4\n3 4\n", "header=False", {"header": False}, "5 4 1"),
        ("a|b;c\nb|a;d\na|b;e\n", "several separators.* delimiter", {"delimiter": "|"}, "a b;c 1"),
        ("u,v,confidence\n1,2,1\n", "neg-log", {"transform": "neg-log"}, "1 2 0.0"),
        ("u,v,edgeProbability\n1,2,0.5\n", "weight='edgeProbability'", {"weight": 2}, "1 2 0.5"),
        ("u,v,score,rank\n1,2,0.5,1\n", "neg-log", {"weight": "score"}, "1 2 0.5"),
        ("u,v,capacity\n1,2,5\n", "transform='inverse'", {"transform": "inverse"}, "1 2 0.2"),
        ("u,v,line\n1,2,5\n", "labels.* weight='line'", {"weight": "line"}, "1 2 5"),
        ("1 2 1100000000\n", "time stamps.* weight=None", HOPS, "1 2 1"),
        ("u,v,time\n1,2,1600000000000\n", "time stamps", HOPS, "1 2 1"),
        ("a b -1\nb c 1\n", "signs.* weight=None", HOPS, "a b 1"),
        ("id,source,target,cost\n1,1,2,-1\n", "as in pgRouting", {"weight": "cost"}, "1 2 -1"),
        ("u,v,km,minutes\n1,2,3,4\n", "'km' and 'minutes'", {"weight": "km"}, "1 2 3"),
        ("u,v,p,q\n1,2,3,4\n", "'p' and 'q'.* weight=None", HOPS, "1 2 1"),
        ("u,v,weight\n1,2,0\n2,3,inf\n", "0 on every edge", {"weight": "weight"}, "1 2 0"),
        ("u,v,time,time_return\n1,2,3,4\n", "the way back", {"weight": "time"}, "1 2 3"),
        *(
            (f"{name},p,q\n30,1,2\n", "unlikely name", {**SECOND_PAIR, "weight": 0}, "1 2 30")
            for name in ("km", "Minutes", "link", "Unnamed: 0", "index", "OBJECTID", "score")
        ),
        ("who,rel,whom\n1,is,2\n", "'rel' is an unlikely name", {"target": 2}, "1 2 1"),
        ("# km,p,q\n30,1,2\n", "'km' is an unlikely name", SECOND_PAIR, "1 2 30"),
        ("w,start,end\n30,1,2\n", "names are alike", SECOND_PAIR, "1 2 30"),
        ("p,q,cost,bus1,bus2\n1,2,3,7,8\n", "names are alike", FIRST_PAIR, "1 2 3"),
        ("node1,node2,from,to\na,b,1,2\n", "'node1' and 'node2'", FIRST_PAIR | HOPS, "a b 1"),
        ("e 1 2\ne 2 3\n", "source=1 and target=2", SECOND_PAIR, "1 2 1"),
        (rows("{0} is {2}"), "target=2", {"target": 2}, "1 50 1"),
        (rows("{0} 0 {1}"), "target=2", {"target": 2, **HOPS}, "1 4 1"),
        (rows("{2} {0} {1}"), "source=1 and target=2", SECOND_PAIR, "1 4 50"),
        (
            rows("x{2} y n{0} z n{1}"),
            "source=2 and target=4",
            {"source": 2, "target": 4},
            "n1 n4 1",
        ),
        *(
            (counts + "1 2 7\n1 3 7\n2 3 7\n2 4 7\n3 4 7\n", "of edges", SKIP, "1 2 7")
            for counts in ("4 5 1\n", "5 4 1\n", "10 5 1\n")
        ),
        ("3 3\n0 1\n1 2\n0 2\n", "could be an edge", SKIP, "0 1 1"),
        ("Roads, from, to\nsource,target,km\na,b,3\n", "skip_rows=1", SKIP, "a b 3"),
        *(
            (f"u,v,{name}\n1,2,1\n", "neg-log", {"transform": "neg-log"}, "1 2 0.0")
            for name in ("trust", "probs", "Reliability", "posterior", "MIscore")
        ),
        *(
            (f"u,v,{name}\n1,2,5\n", "not (a cost|costs)", {"weight": name}, "1 2 5")
            for name in ("maxspeed", "corr", "speed_km_h", "start_time", "risk_index", "is_open")
        ),
        *(
            (f"u,v,{name}\n1,2,5\n", "not (a cost|costs)", {"weight": name}, "1 2 5")
            for name in ("year_built", "Baujahr", "pvalue", "Kapazität", "vitesse", "Linie")
        ),
        ("from,to\na,b\nTotal,c\n", "totals.* source='from'", FIRST_PAIR, "a b 1"),
    ],
    ids=lambda value: ascii(value)[:28],
)
def test_open_question_is_refused_until_an_argument_settles_it(
    files, text, message, settling, first
):
    with pytest.raises(ReadError, match=message):
        files.edges(text)
    assert " ".join(map(str, files.edges(text, **settling)[0])) == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,u,v,cost\n1,1,2,3\n2,2,3,4\nTotal,3,5,7\n", "line 4: this is a row of totals"),
        ("from,to,km\na,b,1\nb,c,2\n,Sum,3\n", "line 4: this is a row of totals"),
        ("from,to\na,b\nb,c\nSource: ONS, 2020\n", "line 4: this is a note"),
        ("1 2\n2 3\n// end\n", "line 3: this is a note"),
        ("from,to,length\n,,km\na,b,1\n", "line 2: this is a row of units"),
        ("from,to,length\n[-],[-],[m]\na,b,1\n", "line 2: this is a row of units"),
        ("from,to\nid,id\n1,2\n2,3\n", "line 2: this row may be no edge"),
    ],
)
def test_row_that_is_no_edge_is_named(files, text, message):
    with pytest.raises(ReadError, match=message):
        files.edges(text)


def test_node_may_be_called_total(files):
    assert files.edges("from,to\na,Total\nTotal,b\n") == [("a", "Total", 1), ("Total", "b", 1)]


@pytest.mark.parametrize("weight", ["", ",km"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_repeated_header_is_skipped(files, weight, mark):
    header, cell = f"source,target{weight}\n", weight and ",1"
    text = f"{header}1,2{cell}\n{mark}{header}2,3{cell}\n"
    assert files.edges(text) == [(1, 2, 1), (2, 3, 1)]


def test_repeated_header_is_skipped_whatever_its_names_and_in_a_node_file(files):
    nodes = files.write("node_id,x\n1,5\nnode_id,x\n2,6\n3,7\n", "nodes.csv")
    graph = files.read("De,Vers,km\n1,2,4\nDe,Vers,km\n2,3,5\n", directed=True, node_file=nodes)
    assert edges_of(graph) == [(1, 2, 4), (2, 3, 5)]
    assert graph.node_data["x"].tolist() == [5, 6, 7]


def test_header_is_known_above_numbers_with_thousands_separators(files):
    assert files.edges("De;À;Distance\nA;B;1 234,5\nB;C;2 400\nA;C;0,5\n")[0] == ("A", "B", 1234.5)


def test_counts_that_the_rows_bear_out_are_skipped(files):
    assert len(files.edges("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n")) == 5


@pytest.mark.parametrize(
    ("text", "message", "settling", "first"),
    [
        (
            TRIPLES,
            "line 1: .* source=0 and target=2",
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


def test_weight_for_the_way_back_is_asked_about_outside_tables_too(files):
    content = SAMPLES["node-link"].replace(b'"weight"', b'"reverse_weight": 9, "weight"')
    with pytest.raises(ReadError, match=r"the way back.* weight='weight'"):
        files.read(content, "graph.json")
    assert files.read(content, "graph.json", weight="weight").weights.tolist() == [1.5, 2.5]


def test_letters_outside_sprass_own_layout_may_mean_up_and_down(files):
    text = "u,v,time,direction\na,b,3,D\nb,c,4,U\n"
    with pytest.raises(ReadError, match=r"'direction' may give directions.* directed=True"):
        files.read(text)
    assert files.read(text, one_way=("direction", "D", None)).shortest_paths("c", "b", 1)
    assert not files.read(text, directed=True).shortest_paths("c", "b", 1)
    graph = files.read(text.replace(",D", ",directed").replace(",U", ",undirected"))
    assert [len(graph.shortest_paths(*pair, 1)) for pair in ("ba", "cb")] == [0, 1]


@pytest.mark.parametrize("text", ["1 2\n2 3 4\n", "1 4\n1 2 4\n2 3 4\n3 4 4\n4 1 4\n"])
def test_first_row_that_lacks_its_weight_is_not_dropped_as_counts(files, text):
    with pytest.raises(ReadError, match="line 1: the weight"):
        files.edges(text)


def test_huge_integer_below_a_missing_node_stays_exact(files):
    graph = files.read(f"u,v\n1,\n2,{2**63}\n", directed=True, missing="close")
    assert graph.edge(1) == (2, 2**63, 1)


def test_header_of_only_a_null_is_refused(files):
    with pytest.raises(ReadError, match="empty"):
        files.read("NULL", header=True)


@pytest.mark.parametrize("format", ["table", "dimacs", "mtx", "tntp", "gml", "node-link", "sndlib"])
def test_own_weight_of_zero_on_every_edge_is_refused_in_any_format(files, format):
    content = SAMPLES[format].replace(b"1.5", b"0").replace(b"2.5", b"0")
    with pytest.raises(ReadError, match="0 on every edge"):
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
