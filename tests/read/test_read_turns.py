"""Turn rules from tables, GMNS and SUMO, and the places of the last two."""

import io
import pickle

import pandas as pd
import pyproj
import pytest
import sumolib

import kpaths
from kpaths import ReadError
from support.cli_tools import run_fixture as run_fixture
from support.read_support import Files, graphml, matsim, parquet, sumo, workbook
from support.street_support import routes

# From 1 to 3 directly, round the block 2 4 5, or by turning back at 6.
LINKS = """link_id,from_node_id,to_node_id,directed,time (s),geometry_id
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
    assert costs(files.read(LINKS, turns=files.write(content, "turns"), edge_ids="row")) == [
        (7.5, BLOCK)
    ]


def test_table_of_turns_may_be_a_data_frame_and_use_the_networks_ids(files):
    turns = pd.DataFrame({"from_edge": [10, 14], "to_edge": [11, 11], "cost": [float("inf"), 2.5]})
    with pytest.raises(ReadError, match="edge_ids='link_id'"):
        files.read(LINKS, turns=turns)
    assert costs(files.read(LINKS, turns=turns, edge_ids="link_id")) == [(7.5, BLOCK)]


def test_id_of_a_row_with_two_directions_names_the_one_that_makes_the_turn():
    ways = io.StringIO("id,source,target,cost,reverse_cost\n7,1,2,1,1\n8,3,2,1,1\n")
    graph = kpaths.read(ways, turns=io.StringIO("7,8,5\n"), edge_ids="id")
    assert [graph.shortest_paths(*ends, 1)[0].cost for ends in ((1, 3), (3, 1))] == [7, 2]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,1\n0,6,1\n", "line 3: edge '6' .* from 0 to 5"),
        ("0,,1\n", "line 2: the edge .* is missing"),
        ("0,a,1\n", "line 2: edge 'a' is not"),
        ("0,1.5,1\n", "line 2: edge '1.5' is not"),
        ("0,1,1\n1,0,1\n", "line 3: edge 0 does not start where edge 1 ends"),
        ("0,1,1\n0,2,1\n0,1,2\n", "line 4: this turn has another cost on line 2"),
        ("0,1,-1\n", "line 2: the cost is -1"),
        ("0,1,\n0,2,1\n", "line 2: the cost .* is missing"),
        ("0,1,no\n", "line 2: the cost 'no' .* inf for a ban"),
    ],
)
def test_faulty_rule_gets_its_line(files, rows, message):
    turns = files.write("from_edge,to_edge,cost\n" + rows, "turns.csv")
    with pytest.raises(ReadError, match=f"turns.csv, {message}"):
        files.read(LINKS, turns=turns, edge_ids="row")


def test_turns_must_be_a_table_of_turns_on_weights_that_are_not_negative(files):
    with pytest.raises(TypeError, match="turns must be a path, an open file or a data frame"):
        files.read(LINKS, turns=True)
    with pytest.raises(ReadError, match="turns needs the columns from_edge"):
        files.read(LINKS, turns=io.StringIO("from,via,to,cost\n1,2,3,9\n"))
    with pytest.raises(ReadError, match="negative"):
        files.read(
            LINKS.replace(",5,\n", ",5,\n16,3,7,1,-1,\n"),
            turns=io.StringIO("0,1,2\n"),
            edge_ids="row",
            weight=4,
        )
    assert not files.read(LINKS, turns=io.StringIO("from_edge,to_edge,cost\n")).has_turns


def test_only_listed_movements_are_legal_at_a_node_that_has_any(files):
    rows = "2,10,12,\n2,14,11,7\n2,14,11,3\n2,10,15,\n2,15,11,\n"
    assert costs(model(files, rows)) == [(8, BLOCK)]
    assert costs(model(files, rows + "6.0,15.0,15.0,\n")) == [(8, BLOCK), (12, BACK)]
    assert costs(model(files, rows, turns=False)) == [(2, DIRECT)]
    opened = model(files, rows, turns=io.StringIO("0,1,1\n"), edge_ids="row")
    assert costs(opened) == [(3, DIRECT)]
    assert costs(files.read(LINKS, turns=io.StringIO(MOVEMENTS + rows))) == [(8, BLOCK)]


def test_table_of_turns_adds_to_a_models_movements(files, run):
    rows, table = "2,10,12,\n2,14,11,7\n", files.write("from_edge,to_edge,cost\n4,1,2\n", "t.csv")
    assert costs(model(files, rows, turns=table, edge_ids="row")) == [(7, BLOCK)]
    query = "paths", str(files.folder), "1", "3", "--format", "json", "--edge-ids", "row"
    assert run(*query, "--turns", str(table)).column("nodes") == [BLOCK]
    assert run(*query, "--turns", str(table), "--no-turns").column("nodes") == [DIRECT]


def test_table_of_turns_keeps_a_ban_on_u_turns_that_changed_no_route_alone(files):
    links, ban = LINKS + "16,6,7,0,1,\n", io.StringIO("0,1,inf\n")
    graph = model(files, "6,15,16,\n6,16,15,\n", links, turns=ban, edge_ids="row")
    assert costs(graph.with_turns(u_turn=0)) == [(5, BLOCK), (14, [1, 2, 6, 7, 6, 2, 3])]


def test_given_movements_take_the_place_of_the_models(files):
    given = io.StringIO(MOVEMENTS + "4,12,13,\n")
    assert costs(model(files, "2,10,12,\n2,14,11,\n", turns=given)) == [(2, DIRECT)]


def test_table_of_turns_adds_to_a_simulators_rules(files):
    how = {"turns": files.write("0,2,3\n", "t.csv"), "edge_ids": "row"}
    assert costs(disallowing(files, '{"car":[["23"]]}', **how)) == [(8, BLOCK), (12, BACK)]
    how["turns"] = files.write("0,1,3\n", "t.csv")
    graph = files.read(junction('to="b"'), "net", **how)
    assert (costs(graph), routes(graph, 1, 4)) == ([(5, DIRECT)], [])


def test_a_cost_for_u_turns_opens_none_that_a_nodes_movements_leave_out(files):
    links, rows = LINKS + "16,6,7,1,1,\n", "2,10,15,\n2,15,11,\n"
    assert costs(model(files, rows, links).with_turns(u_turn=1)) == [(13, BACK)]
    assert costs(model(files, rows + "6,15,16,\n", links).with_turns(u_turn=1)) == []


def test_movements_that_forbid_nothing_leave_every_query_open(files):
    graph = model(files, "4,12,13,0\n")
    assert not graph.has_turns
    assert [path.nodes for path in graph.disjoint_paths(1, 3)] == [DIRECT]


def test_ban_on_u_turns_alone_holds_once_the_graph_gets_other_rules(files):
    graph = model(files, "6,15,16,\n6,16,15,\n", LINKS + "16,6,7,0,1,\n")
    assert not graph.has_turns
    ban = [(0, 1, float("inf"))]
    for same in (graph, pickle.loads(pickle.dumps(graph)), graph.updated(graph.weights)):
        assert costs(same.with_turns(ban, u_turn=0)) == [(5, BLOCK), (14, [1, 2, 6, 7, 6, 2, 3])]
    assert costs(graph.without_turns().with_turns(ban, u_turn=0)) == [(5, BLOCK), (12, BACK)]


@pytest.mark.parametrize(
    ("name", "config", "penalty"),
    [
        *((name, "", 90) for name in ("time_s", "Time (sec)", "seconds")),
        *((name, "", 1.5) for name in ("time_minutes", "tt [min]", "travelTimeMin", "VDF_fftt1")),
        ("time_h", "", 0.025),
        ("time_ms", "", 90_000),
        ("time", "dataset_name,time\nTown,minute\n", 1.5),
        ("fftt", "dataset_name,time_unit\nTown,s\n", 90),
        ("length", "", 0),
    ],
)
def test_penalties_are_converted_to_the_unit_of_the_weight(files, name, config, penalty):
    files.write(config, "config.csv")
    graph = model(files, "2,10,12,90\n2,14,11,\n", LINKS.replace("time (s)", name), weight=name)
    assert costs(graph) == [(pytest.approx(5 + penalty), BLOCK)]


@pytest.mark.parametrize(
    ("movements", "links", "arguments", "message"),
    [
        ("2,10,12,30\n", LINKS.replace("time (s)", "length"), {}, "seconds.* weight='length'"),
        ("2,10,12,30\n", LINKS.replace("time (s)", "time"), {}, "seconds.* 'time_minutes'"),
        ("2,10,12,30\n", LINKS.replace("time (s)", "min_time"), {"weight": 4}, "is not known"),
        ("2,10,12,5 s\n", LINKS, {}, "movement.csv, line 2: the cost '5 s'"),
        ("2,10,11,\n2,10,99,\n2,11,10,\n77,10,11,\n", LINKS, {}, "line 3: .* like it: 3 of 4"),
        ("2,10,12,\n", LINKS + "16,3,7,1,-1,\n", {"weight": 4}, "negative weights"),
        ("2,10,12,\n", LINKS, {"directed": False}, "one-way links"),
    ],
    ids=range(7),
)
def test_movements_that_cannot_be_used_are_refused(files, movements, links, arguments, message):
    with pytest.raises(ReadError, match=f"{message}.* turns=False"):
        model(files, movements, links, **arguments)
    assert costs(model(files, movements, links, turns=False, **arguments))[0] == (2, DIRECT)


def test_penalties_are_added_to_durations_as_they_are(files):
    links = "link_id,from_node_id,to_node_id,directed,time\n10,1,2,1,0:01:00\n11,2,3,1,0:02:00\n"
    assert costs(model(files, "2,10,11,30\n", links)) == [(210, DIRECT)]


def test_movement_of_a_closed_link_is_no_fault(files):
    links = LINKS.replace("11,2,3,1,1", "11,2,,1,1") + "16,5,3,1,1,\n"
    graph = model(files, "2,10,11,\n2,10,12,\n", links, missing="close")
    assert routes(graph, 1, 3) == [[1, 2, 4, 5, 3]]


def test_links_named_alone_follow_the_models_movements_and_centroids(files):
    model(files, "2,10,12,\n2,14,11,\n")
    links = files.folder / "link.csv"
    files.write("node_id,x_coord,y_coord\n1,0,0\n", "node.csv")
    assert (costs(kpaths.read(links)), dict(kpaths.read(links).node_data)) == ([(5, BLOCK)], {})
    files.write("node_id,node_type,zone_id\n4,centroid,9\n", "node.csv")
    assert (kpaths.read(links).terminals, dict(kpaths.read(links).zones)) == ((4,), {9: (4,)})
    files.write("node_id,node_type\n4,centroid\n4,\n", "node.csv")
    with pytest.raises(ReadError, match=r"node\.csv, line 3: .* node_file"):
        kpaths.read(links)


@pytest.mark.parametrize(
    ("nodes", "python", "flag", "terminals"),
    [
        ("node_id,zone_id\n1,1\n2,2\n3,3\n4,\n", "range(1, 4)", "1-3", [1, 2, 3]),
        ("node_id,is_centroid\n1,1\n2,1\n3,0\n4,1\n", "[*range(1, 3), 4]", "1-2,4", [1, 2, 4]),
    ],
    ids=["zone_id", "is_centroid"],
)
def test_doubtful_centroids_are_spelled_out(files, run, nodes, python, flag, terminals):
    files.write(nodes, "node.csv")
    with pytest.raises(ReadError) as refusal:
        model(files, "")
    assert f"give terminals={python}. To allow that, give terminals=[]." in str(refusal.value)
    assert costs(model(files, "", terminals=terminals)) == []
    assert costs(model(files, "", terminals=[])) == [(2, DIRECT)]
    query = "paths", str(files.folder), "1", "3", "--format", "json"
    run(*query).assert_refused(f"give --terminals {flag}. To allow that, give --terminals ''.")
    assert run(*query, "--terminals", "").column("nodes") == [DIRECT]


@pytest.mark.parametrize(("last_link", "advice"), [("4,100", "1, 5"), ("4,3", "1, 4")])
def test_only_a_node_that_could_be_a_station_is_named_with_the_centroids(files, last_link, advice):
    files.write("node_id,zone_id\n1,1\n2,2\n3,3\n4,\n100,\n", "node.csv")
    links = f"from_node_id,to_node_id\n1,100\n2,100\n3,100\n{last_link}\n"
    with pytest.raises(ReadError, match=rf"terminals=range\({advice}\)"):
        model(files, "", links, directed=True)


def test_any_type_of_centroid_makes_a_terminal(files):
    kinds = "1,Zone Centroid\n2,non-centroid\n3,centroid_node\n4,centroid connector\n"
    files.write("node_id,node_type\n" + kinds, "node.csv")
    assert model(files, "").terminals == (1, 3)


def test_a_first_column_that_counts_the_rows_has_ids_whatever_its_name(files):
    links, turns = "Kante,from,to,km\n1,1,2,4\n2,2,3,5\n", files.write("1,2,7\n", "turns.csv")
    with pytest.raises(ReadError, match="edge_ids='Kante'"):
        files.read(links, directed=True, turns=turns)
    assert costs(files.read(links, directed=True, turns=turns, edge_ids="Kante")) == [(16, DIRECT)]


def test_gmns_links_get_their_shapes_and_crs(files):
    files.write('geometry_id,geometry\n2,"LINESTRING (1 0, 2 2, 3 0)"\n', "geometry.csv")
    files.write("dataset_name,crs\nTown,3735\n", "config.csv")
    graph = model(files, "")
    assert graph.edge_data["geometry"].tolist() == [None, "LINESTRING (1 0, 2 2, 3 0)", *[None] * 4]
    assert graph.crs == "EPSG:3735"
    files.write('geometry_id,geometry\n2,"LINESTRING (1 0', "geometry.csv")
    with pytest.raises(ReadError, match=r"geometry\.csv, line 2: .* read link\.csv"):
        model(files, "")
    assert costs(kpaths.read(files.folder / "link.csv")) == [(2, DIRECT)]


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


def crossing(via=":2_1_0"):
    """From a to b, one way across has two lanes in a row and is quicker, and one is shorter."""
    lanes = {":2_0": (1, 7), ":2_1": (4, 8), ":2_2": (2, 2)}
    inner = "".join(
        f'<edge id="{name}" function="internal">'
        f'<lane id="{name}_0" index="0" speed="{speed}" length="{length}"/></edge>'
        for name, (speed, length) in lanes.items()
    )
    outer = "".join(
        f'<edge id="{name}" from="{u}" to="{u + 1}">'
        f'<lane id="{name}_0" index="0" speed="10" length="100"/></edge>'
        for name, u in (("a", 1), ("b", 2))
    )
    steps = [("a", ":2_0_0"), ("a", via), (":2_0", ""), (":2_1", ":2_2_0"), (":2_2", "")]
    connections = "".join(
        f'<connection from="{edge}" to="b" fromLane="0" toLane="0" dir="s" state="M" '
        + (f'via="{lane}"/>' if lane else "/>")
        for edge, lane in steps
    )
    return inner + outer + connections


@pytest.mark.parametrize(("weight", "cost"), [("auto", 23), ("Time", 23), ("length", 207)])
def test_sumo_charges_the_cheapest_lanes_across_a_junction(files, weight, cost):
    assert costs(files.read(sumo(crossing()), "net", weight=weight)) == [(cost, DIRECT)]
    path = files.write(f'<net version="1.9">{crossing()}</net>', "edges")
    net = sumolib.net.readNet(str(path), withInternal=True)
    ends = net.getEdge("a"), net.getEdge("b")
    assert net.getOptimalPath(*ends, fastest=weight != "length")[1] == cost


def test_lanes_across_a_junction_are_no_hops(files):
    assert costs(files.read(sumo(crossing()), "net", weight=None)) == [(2, DIRECT)]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (crossing(via=":9"), {}, "unknown lane ':9'"),
        (crossing().replace('via=":2_2_0"', 'via=":2_1_0"'), {}, "never leaves"),
        (crossing().replace('speed="4"', 'speed="fast"'), {}, "length or speed"),
        (crossing() + '<connection from="b" to="a"/>', {}, "does not join two edges"),
        (crossing(), {"directed": False}, "one-way links"),
    ],
    ids=range(5),
)
def test_sumo_connections_that_cannot_be_used_are_refused(files, text, arguments, message):
    with pytest.raises(ReadError, match=f"{message}.* turns=False"):
        files.read(sumo(text), "net", **arguments)
    assert costs(files.read(sumo(text), "net", turns=False, **arguments)) == [(20, DIRECT)]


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
    with pytest.raises(ReadError, match=r"disallowedNextLinks are for one-way.* turns=False"):
        disallowing(files, text, directed=False)


@pytest.mark.parametrize("text", ['{"bike":[["23"]]}', '{"car":[["21"]]}', "{}", ""])
def test_matsim_rules_that_change_no_route_for_cars_give_no_turns(files, text):
    assert not disallowing(files, text).has_turns


def test_matsim_keeps_longer_sequences(files):
    graph = disallowing(files, '{"car":[["23"],["24","45","52"]]}')
    assert costs(graph) == [(12, BACK)]


def test_matsim_counts_the_sequences_that_are_no_turns(files):
    with pytest.warns(UserWarning, match=r"line 11: .* bans nothing.* it: 2\)"):
        graph = disallowing(files, '{"car":[["23"],["99"],["45"],[]]}')
    assert costs(graph) == [(5, BLOCK), (12, BACK)]


@pytest.mark.parametrize("text", ["23", '{"car":"23"}', '{"car":["2"]}', "{", "[" * 5000], ids=len)
def test_matsim_rules_that_cannot_be_read_are_refused(files, text):
    with pytest.raises(ReadError, match=r"line 11: .* turns=False"):
        disallowing(files, text)
    assert costs(disallowing(files, text, turns=False)) == [(2, DIRECT)]
