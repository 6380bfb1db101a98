"""Where DIMACS, Matrix Market, TNTP, GML or GraphML leaves room for doubt, it is settled."""

import io

import networkx as nx
import pytest

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, Files, edges_of, graphml

TNTP = SAMPLES["tntp"].decode()
MTX = "%%MatrixMarket matrix coordinate integer "
NODES = '<node id="1"/><node id="2"/>'


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def gml(*edges):
    listed = "".join(f"edge [ source 1 target 2 {edge} ]" for edge in edges)
    return f"graph [ node [ id 1 ] node [ id 2 ] {listed} ]"


@pytest.mark.parametrize(
    "text",
    [
        "p edge 2 2\ne 1 2\ne 2 1\n",
        "p edge 2 1\ne 1 2\ne 2 1\n",
        "p tw 2 2\n1 2\n2 1\n",
        MTX + "symmetric\n2 2 2\n1 2 1\n2 1 1\n",
        gml("").replace("edge", "edge [ source 2 target 1 ] edge"),
        graphml(NODES + '<edge source="1" target="2"/><edge source="2" target="1"/>').replace(
            '"directed"', '"undirected"'
        ),
    ],
)
def test_two_way_edges_listed_both_ways_give_each_route_once(files, text):
    graph = kpaths.read(files.write(text, "g"))
    assert [len(graph.shortest_paths(*ends, 9)) for ends in ((1, 2), (2, 1))] == [1, 1]


@pytest.mark.parametrize("directed", [None, False])
@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("p edge 3 4\ne 1 2\ne 2 3\ne 2 1\ne 2 3\n", [2]),
        ("p edge 3 4\ne 1 2 1.5\ne 2 3 1\ne 2 1 1.5\ne 1 2 4\n", [2.5, 5]),
        ("p edge 3 4\ne 1 2\ne 2 3\n", [2]),
        (MTX + "symmetric\n3 3 3\n2 1 1\n3 2 1\n1 2 1\n", [2]),
    ],
    ids=range(4),
)
def test_undirected_edge_that_is_listed_or_counted_twice_is_one(files, text, costs, directed):
    graph = kpaths.read(files.write(text, "g"), directed=directed)
    for ends in ((1, 3), (3, 1)):
        assert [path.cost for path in graph.shortest_paths(*ends, 9)] == costs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "general\n2 2 2\n1 2 1\n1 2 5\n", "line 4: .* parallel edges.*add them up"),
        (MTX + "symmetric\n3 3 3\n2 1 1\n3 1 1\n1 2 7\n", "line 5: this entry is there"),
        (TNTP.replace("\t2\t", "\t20\t"), "line 1: .* only 1 have a link"),
        (
            graphml(
                '<node id="1"><data key="label">2</data></node>'
                '<node id="2"><data key="label">3</data></node>',
                '<key id="label"/>',
            ),
            "named by their labels.*'2', is the id of another",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_flaw_in_the_data_gets_a_warning(files, text, message):
    with pytest.warns(UserWarning, match=message):
        kpaths.read(files.write(text, "g"))


@pytest.mark.parametrize(
    ("old", "new", "message", "advice", "terminals"),
    [
        ("free_flow_time", "minutes", "line 7: no column .* weight", {"weight": "minutes"}, (1,)),
        ("<FIRST THRU NODE> 2\n", "", r"range\(1, 3\)", {"terminals": range(1, 3)}, (1, 2)),
        ("NODE> 2", "NODE> 9", r"line 3: every node .* terminals=\[\]", {"terminals": []}, ()),
        ("<END", "<TOLL FACTOR> 2\n<END", "toll .* missing", {"weight": "free_flow_time"}, (1,)),
        ("<END", "<TOLL FACTOR> low\n<END", "'low'.* weight", {"weight": "free_flow_time"}, (1,)),
    ],
    ids=range(5),
)
def test_open_question_in_tntp_is_settled_by_its_advice(
    files, old, new, message, advice, terminals
):
    path = files.write(TNTP.replace(old, new), "g")
    with pytest.raises(ReadError, match=message):
        kpaths.read(path)
    graph = kpaths.read(path, **advice)
    assert (graph.weights.tolist(), graph.terminals) == ([1.5, 2.5], terminals)


def test_tntp_adds_tolls_and_lengths_by_their_factors(files):
    factors = "<TOLL FACTOR> 0.01\n<DISTANCE FACTOR> 2\n<END"
    text = TNTP.replace("capacity", "toll").replace("<END", factors)
    graph = files.read(text, "g")
    assert graph.weights.tolist() == [8.5, 12.5]
    assert graph.edge_data["free_flow_time"].tolist() == [1.5, 2.5]
    assert files.read(text, "g", weight="free_flow_time").weights.tolist() == [1.5, 2.5]


def test_tntp_header_that_lacks_names_must_have_the_usual_order(files):
    assert files.edges(TNTP.replace("\tfree_flow_time", ""), "g") == [(1, 2, 1.5), (2, 3, 2.5)]
    with pytest.raises(ReadError, match="line 7: the header has 4 names for 5 columns"):
        files.read(TNTP.replace("\tcapacity", ""), "g")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p sp 3 4\na 1 2 1\na 2 3 1\n", "the file ends after 2 of the 4"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", "more than the 1"),
        ("p min 2 1\n", "minimum-cost flow"),
        ("graph [ node [ id 1 label New York ] ]", r"'York' has no value(?!.*cut off).*quotes"),
        (graphml("", '<key id="k" attr.name="a"/><key id="k" attr.name="b"/>'), "declared twice"),
    ],
)
def test_what_no_convention_explains_is_refused(files, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text, "g")


@pytest.mark.parametrize(
    "text",
    [
        TNTP.replace("\t;\n", "\t;\n~ taken from the 1975 survey\n", 1),
        TNTP.replace("init_node\tterm_node\tcapacity", "link\tfrom\tto")
        .replace("1\t2\t100", "4\t1\t2")
        .replace("2\t3\t200", "3\t2\t3"),
    ],
)
def test_tntp_follows_its_header_wherever_that_is(files, text):
    assert files.edges(text, "net.tntp") == [(1, 2, 1.5), (2, 3, 2.5)]


def test_tntp_zone_without_a_link_makes_no_other_node_a_zone(files):
    text = TNTP.replace("NODE> 2", "NODE> 3").replace("\t2\t", "\t20\t")
    graph = files.read(text, "net.tntp")
    assert (graph.nodes, graph.node_data["zone"].tolist()) == ((1, 3, 20), [True, False, False])


@pytest.mark.parametrize(
    ("edge", "weight"), [("id 7 value 3", 3), ("value 3 year 1999", 3), ("value 3 length 5", 5)]
)
def test_gml_value_is_the_weight_unless_a_usual_name_is_there(files, edge, weight):
    assert files.edges(gml(edge), "g") == [(1, 2, weight)]


def test_graphml_keys_may_share_an_id_as_networkx_writes_them(files):
    original = nx.DiGraph([("a", "b", {"weight": 1, "name": "x"}), ("b", "c", {"weight": 2.5})])
    original.nodes["a"].update(name="Ash", weight=9)
    nx.write_graphml(original, out := io.BytesIO(), named_key_ids=True)
    graph = files.read(out.getvalue(), "g")
    assert edges_of(graph) == [("a", "b", 1), ("b", "c", 2.5)]
    assert (graph.node_data["name"][0], graph.edge_data["name"][0]) == ("Ash", "x")


def test_graphml_default_stays_with_its_own_kind_of_element(files):
    keys = (
        '<key id="k" for="node" attr.name="size"><default>9</default></key>'
        '<key id="k" for="edge" attr.name="weight"><default>4</default></key>'
    )
    graph = files.read(graphml(NODES + '<edge source="1" target="2"/>', keys), "g")
    assert (graph.weights.tolist(), graph.node_data["size"].tolist()) == ([4], [9, 9])


def test_graphml_weight_may_be_an_xml_attribute(files):
    text = graphml(NODES + '<edge source="1" target="2" weight="4"/>')
    assert files.edges(text, "g") == [(1, 2, 4)]
