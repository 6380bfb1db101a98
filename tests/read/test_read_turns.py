"""Turn rules from tables, GMNS and SUMO, and the places of the last two."""

import io

import pyproj
import pytest

import kpaths
from kpaths import ReadError
from support.read_support import Files, graphml, matsim, parquet, sumo, workbook
from support.street_support import routes

# From 1 to 3 directly, round the block 2 4 5, or by turning back at 6.
LINKS = """link_id,from_node_id,to_node_id,directed,time,geometry_id
10,1,2,1,1,1
11,2,3,1,1,2
12,2,4,1,1,
13,4,5,1,1,
14,5,2,1,1,
15,2,6,0,5,
"""
DIRECT, BLOCK, BACK = [1, 2, 3], [1, 2, 4, 5, 2, 3], [1, 2, 6, 2, 3]
MOVEMENTS = "node_id,ib_link_id,ob_link_id,penalty\n"


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def model(files, movements, links=LINKS, **arguments):
    files.write(links, "link.csv")
    files.write(MOVEMENTS + movements, "movement.csv")
    return kpaths.read(files.folder, **arguments)


def costs(graph):
    return [(path.cost, path.nodes) for path in graph.shortest_paths(1, 3, 9)]


@pytest.mark.parametrize(
    "content",
    [
        "from_edge,to_edge,cost\n0,1,inf\n4,1,2.5\n4,1,2.5\n",
        "Cost;To Edge;From Edge;note\ninf;1;0;sign\n2,5;1;4;\n",
        "0.0e+00 1.0e+00 inf\n4.0e+00 1.0e+00 2.5e+00\n",
        parquet(from_edge=[0, 4], to_edge=[1, 1], cost=[float("inf"), 2.5]),
        workbook(Turns=[["from_edge", "to_edge", "cost"], [0, 1, "inf"], [4, 1, 2.5]]),
    ],
    ids=range(5),
)
def test_table_of_turns_bans_and_charges(files, content):
    assert costs(files.read(LINKS, turns=files.write(content, "turns"))) == [(7.5, BLOCK)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,1\n0,6,1\n", "line 3: the edge .* is '6'. Give an id from 0 to 5"),
        ("0,,1\n", "line 2: the edge .* is missing"),
        ("0,a,1\n", "line 2: the edge .* is 'a'"),
        ("0,1.5,1\n", "line 2: the edge .* is '1.5'"),
        ("0,1,1\n1,0,1\n", "line 3: edge 0 does not start where edge 1 ends"),
        ("0,1,1\n0,2,1\n0,1,2\n", "line 4: this turn has another cost on line 2"),
        ("0,1,-1\n", "line 2: the cost is -1"),
        ("0,1,\n0,2,1\n", "line 2: the cost .* is missing"),
        ("0,1,no\n", "line 2: the cost 'no' .* inf for a ban"),
    ],
)
def test_faulty_rule_gets_its_line(files, rows, message):
    with pytest.raises(ReadError, match=f"turns.csv, {message}"):
        files.read(LINKS, turns=files.write("from_edge,to_edge,cost\n" + rows, "turns.csv"))


def test_turns_must_be_a_table_of_turns_on_weights_that_are_not_negative(files):
    with pytest.raises(TypeError, match="turns must be a path or an open file"):
        files.read(LINKS, turns=True)
    with pytest.raises(ReadError, match="turns need the columns from_edge"):
        files.read(LINKS, turns=io.StringIO("from,via,to,cost\n1,2,3,9\n"))
    with pytest.raises(ReadError, match="negative"):
        files.read(LINKS.replace(",5,\n", ",5,\n16,3,7,1,-1,\n"), turns=io.StringIO("0,1,2\n"))
    assert not files.read(LINKS, turns=io.StringIO("from_edge,to_edge,cost\n")).has_turns


def test_only_listed_movements_are_legal_at_a_node_that_has_any(files):
    rows = "2,10,12,\n2,14,11,7\n2,14,11,3\n2,10,15,\n2,15,11,\n"
    assert costs(model(files, rows)) == [(8, BLOCK)]
    assert costs(model(files, rows + "6.0,15.0,15.0,\n")) == [(8, BLOCK), (12, BACK)]
    assert costs(model(files, rows, turns=False)) == [(2, DIRECT)]
    assert costs(model(files, rows, turns=io.StringIO("0,1,1\n"))) == [(3, DIRECT)]
    assert costs(files.read(LINKS, turns=io.StringIO(MOVEMENTS + rows))) == [(8, BLOCK)]


def test_a_cost_for_u_turns_opens_none_that_a_nodes_movements_leave_out(files):
    links, rows = LINKS + "16,6,7,1,1,\n", "2,10,15,\n2,15,11,\n"
    assert costs(model(files, rows, links).with_turns(u_turn=1)) == [(13, BACK)]
    assert costs(model(files, rows + "6,15,16,\n", links).with_turns(u_turn=1)) == []


def test_movements_that_forbid_nothing_leave_every_query_open(files):
    graph = model(files, "4,12,13,0\n")
    assert not graph.has_turns
    assert [path.nodes for path in graph.disjoint_paths(1, 3)] == [DIRECT]


def test_penalties_in_seconds_are_not_added_to_lengths(files):
    with pytest.warns(UserWarning, match=r"penalties \(1\) are in seconds"):
        graph = model(files, "2,10,12,30\n2,14,11,\n", LINKS.replace("time", "length"))
    assert costs(graph) == [(5, BLOCK)]


def test_movements_that_do_not_fit_are_counted(files):
    with pytest.warns(UserWarning, match=r"movement.csv, line 3: .* like it: 3\)"):
        graph = model(files, "2,10,11,\n2,10,99,\n2,11,10,\n77,10,11,\n")
    assert (routes(graph, 1, 3), routes(graph, 1, 4)) == ([DIRECT], [])
    with pytest.warns(UserWarning, match=r"movement\.csv is ignored.* nor do any other's"):
        assert not model(files, "2,98,99,\n").has_turns


def test_gmns_links_get_their_shapes_and_crs(files):
    files.write('geometry_id,geometry\n2,"LINESTRING (1 0, 2 2, 3 0)"\n', "geometry.csv")
    files.write("dataset_name,crs\nTown,3735\n", "config.csv")
    graph = model(files, "")
    assert graph.edge_data["geometry"].tolist() == [None, "LINESTRING (1 0, 2 2, 3 0)", *[None] * 4]
    assert graph.crs == "EPSG:3735"
    files.write("", "config.csv")
    with pytest.warns(UserWarning, match=r"config\.csv is ignored"):
        assert model(files, "").crs is None


def junction(*connections, lane="", rest=""):
    lanes = f'<lane index="0" speed="1" length="1" {lane}/><lane index="1" speed="1" length="1"/>'
    ends = {"a": (1, 2), "b": (2, 3), "c": (2, 4)}
    edges = (f'<edge id="{e}" from="{u}" to="{v}">{lanes}</edge>\n' for e, (u, v) in ends.items())
    inner = '<edge id=":2" function="internal"/><connection from=":2" to="b"/>\n'
    listed = (f'<connection from="a" {each}/>\n' for each in connections)
    return sumo("".join([rest, *edges, inner, *listed]), "1234")


@pytest.mark.parametrize(
    ("text", "reached"),
    [
        (junction(), [3, 4]),
        (junction('to="b"', 'to="c"'), [3, 4]),
        (junction('to="b"'), [3]),
        (junction('to="b"', 'to="c" disallow="passenger"'), [3]),
        (junction('to="b" fromLane="1" toLane="1"', 'to="c" toLane="1"', lane='allow="bus"'), [3]),
    ],
    ids=range(5),
)
def test_only_sumo_connections_for_cars_are_legal(files, text, reached):
    graph = files.read(text, "net")
    assert [end for end in (3, 4) if routes(graph, 1, end)] == reached
    assert graph.has_turns == (reached == [3])


def test_sumo_shapes_and_shifted_projection_are_kept(files):
    utm = "+proj=utm +zone=33 +south +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
    text = junction(rest=f'<location netOffset="-300000.5,-7000000" projParameter="{utm}"/>')
    graph = files.read(text.replace('to="3">', 'to="3" shape="1,5 1.5,-7,9 2,5">'), "net")
    assert graph.edge_data["geometry"].tolist() == [None, "LINESTRING (1 5, 1.5 -7, 2 5)", None]
    expected = pyproj.Proj(utm)(300_001.5, 7_000_005, inverse=True)
    assert pyproj.Proj(graph.crs)(1, 5, inverse=True) == pytest.approx(expected, abs=1e-9)


def test_graphml_of_osmnx_has_its_crs(files):
    key = '<key id="c" for="graph" attr.name="crs"/>'
    assert files.read(graphml('<data key="c">+init=epsg:4326</data>', key), "g").crs == "EPSG:4326"


def disallowing(files, text, **arguments):
    """The streets of LINKS, with `text` as the disallowedNextLinks of the link from 1 to 2."""
    attribute = f'<attributes><attribute name="disallowedNextLinks">{text}</attribute></attributes>'
    links = "".join(
        f'<link id="{u}{v}" from="{u}" to="{v}" length="{5 if "6" in u + v else 1}" freespeed="1">'
        f"{attribute * (u == '1')}</link>\n"
        for u, v in ["12", "23", "24", "45", "52", "26", "62", "21"]
    )
    return kpaths.read(files.write(matsim(links, "123456"), "net.xml"), **arguments)


def test_matsim_bans_single_next_links_and_allows_u_turns(files):
    text = '{"bike":[["24"]],"car":[["23"]]}'
    assert costs(disallowing(files, text)) == [(5, BLOCK), (12, BACK)]
    assert costs(disallowing(files, text, turns=False)) == [(2, DIRECT)]
    with pytest.warns(UserWarning, match="disallowedNextLinks are for one-way"):
        assert not disallowing(files, text, directed=False).has_turns


@pytest.mark.parametrize("text", ['{"bike":[["23"]]}', '{"car":[["21"]]}', "{}", ""])
def test_matsim_rules_that_change_no_route_for_cars_give_no_turns(files, text):
    assert not disallowing(files, text).has_turns


def test_matsim_counts_the_sequences_that_are_no_turns(files):
    with pytest.warns(UserWarning, match=r"line 11: .* cannot be kept.* like it: 4\)"):
        graph = disallowing(files, '{"car":[["23"],["24","45"],["45"],["99"],[]]}')
    assert costs(graph) == [(5, BLOCK), (12, BACK)]


@pytest.mark.parametrize("text", ["23", '{"car":"23"}', '{"car":["2"]}', "{", "[" * 5000], ids=len)
def test_matsim_rules_that_cannot_be_read_get_a_warning(files, text):
    with pytest.warns(UserWarning, match="cannot be kept"):
        assert not disallowing(files, text).has_turns


def test_edges_that_could_be_the_networks_own_ids_get_a_warning():
    network = io.StringIO("id,source,target\n1,a,b\n2,b,c\n3,c,d\n")
    turns = io.StringIO("from_edge,to_edge,cost\n1,2,inf\n")
    with pytest.warns(UserWarning, match="not values of its column 'id'"):
        kpaths.read(network, weight=None, directed=True, turns=turns)
