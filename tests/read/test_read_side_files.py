"""The files that go with a graph: its nodes, and the pairs of a batch."""

import gzip
import tracemalloc

import numpy as np
import pytest

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, Files, parquet, read_pairs

NUMBERED = kpaths.Graph([(1, 2), (2, 3)])
NAMED = kpaths.Graph([("a", "b"), ("b", "7")])
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 6.5
<END OF METADATA>

Origin \t1
    1 :  0.0;    2 :  1.5;
~ a comment
    3 : 2e0;
Origin 3
 1:3"""


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.co", "c x\np aux sp co 3\nv 3 5 6\nv 1 1 2\nv 9 0 0\n"),
        ("g.co.gz", gzip.compress(b"p aux sp co 2\nv 3 5 6\nv 1 1 2\n")),
        ("node.tntp", "Node\tX\tY\t;\n3\t5\t6\t;\n1\t1\t2\t;\n"),
        ("node.txt", "node X Y ;\n3 5 6 ;\n1 1 2 ;\n"),
        ("node.tntp", "3 5 6\n1 1 2\n"),
        ("node.csv", "node_id,x_coord,y_coord\n3,5,6\n1,1,2\n"),
        ("node.csv", "Stop;Latitude;Longitude\n3;6,0;5\n1;2;1\nother;0;0\n"),
        ("node.txt", "3 5 6\n1 1 2\n"),
        ("node.parquet", parquet(id=[3, 1], lon=[5, 1], lat=[6, 2])),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_node_file_gives_coordinates_by_position(files, name, content):
    graph = files.read(SAMPLES["dimacs"], "g.gr", node_file=files.write(content, name))
    assert set(graph.node_data) == {"x", "y"}
    np.testing.assert_array_equal(graph.node_data["x"], [1, np.nan, 5])
    np.testing.assert_array_equal(graph.node_data["y"], [2, np.nan, 6])


@pytest.mark.parametrize(("header", "name"), [("", "1"), ("code,town\n", "town")])
def test_node_file_of_text_needs_no_header(files, header, name):
    nodes = files.write(header + "b,Bonn\n7,Ulm\n", "nodes.csv")
    graph = files.read("a,b\nb,7\n", directed=True, node_file=nodes)
    assert graph.node_data[name].tolist() == ["Ulm", None, "Bonn"]


@pytest.mark.parametrize(
    ("names", "has_point"),
    [
        ("stop_lat,stop_lon", True),
        ("Northing,Easting", True),
        ("POINT_Y,POINT_X", True),
        ("Latitude (deg),Longitude (deg)", True),
        ("size_y,size_x", False),
    ],
)
def test_a_single_pair_of_coordinates_may_have_other_names(files, names, has_point):
    nodes = files.write(f"id,{names}\n1,2,1\n2,4,3\n3,6,5\n", "nodes.csv")
    data = files.read(SAMPLES["dimacs"], "g.gr", node_file=nodes).node_data
    assert set(names.split(",")) <= set(data)
    point = [data[axis].tolist() for axis in "xy" if axis in data]
    assert point == ([[1, 3, 5], [2, 4, 6]] if has_point else [])


def test_an_odd_coordinate_in_a_row_that_is_skipped_costs_no_other(files):
    nodes = files.write("id,lat,lon\n1,2,1\n9,?,?\n3,6,5\n", "nodes.csv")
    data = files.read(SAMPLES["dimacs"], "g.gr", node_file=nodes).node_data
    np.testing.assert_array_equal([data["x"], data["y"]], [[1, np.nan, 5], [2, np.nan, 6]])


def test_a_message_does_not_ask_for_coordinates_that_are_there(files):
    nodes = files.write("id,lat,lon\n1,north,west\n2,south,east\n", "nodes.csv")
    with pytest.raises(ReadError, match="column 'lat' has cells such as 'north'"):
        files.read("1,2\n", directed=True, node_file=nodes, weight="geodesic")


def test_node_file_leaves_tntp_zones_alone(files):
    nodes = files.write("id,zone\n4,9\n", "nodes.csv")
    data = files.read(SAMPLES["tntp"], "net.tntp", node_file=nodes).node_data
    assert (data["zone"].tolist(), data["node_file_zone"][3]) == ([True, True, False, False], 9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,x\n1,5\n2,5\n1,6\n", "line 4: node 1 is also on line 2"),
        ("id,x\n8,5\n", "line 1: the first column has none of the graph's nodes"),
        (
            "code,id,x\n1,2,5\n2,1,6\n",
            "line 1: .* columns 'code', 'id'. Name the right one node_id",
        ),
        ("id,stop_no,x\n9,2,5\n2,1,6\n", "line 1: .* columns 'id', 'stop_no'"),
        ("id,lat,lon\n1,5,1\n2,5,?\n3,5,2\n", "line 3: the coordinate '\\?' .column 'lon'."),
        ("id,x\n1,5\n,6\n", "line 3: the node is missing"),
        ("p aux sp co 2\nv 1 2 3\n", "line 2: the file ends after 1 of the 2 nodes"),
    ],
)
def test_faulty_node_file_is_named_with_its_line(files, content, message):
    with pytest.raises(ReadError, match=f"nodes, {message}"):
        files.read(SAMPLES["dimacs"], "g.gr", node_file=files.write(content, "nodes"))


@pytest.mark.parametrize(
    "content",
    [
        "1,2\n1,3\n3,1\n",
        "1 2\n# note\n1 3\n\n3 1",
        "Trips\n\nflow;Destination;Origin\n0,5;2;1\n0;3;1\n1;1;3\n".encode("utf-16"),
        "o_zone_id,d_zone_id,volume,mode\n1,2,5,car\n1,3,5,car\n3,1,5,bus\n",
        "home,work\n1,2\n1,3\n3,1\n",
        parquet(target=[2, 3, 1], source=["1", "1", "3"]),
        TRIPS,
        pytest.param(gzip.compress(TRIPS.encode()), id="gzip"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_pairs_come_as_labels_in_the_files_order(files, content):
    assert list(read_pairs(files.write(content, "pairs"), NUMBERED)) == [(1, 2), (1, 3), (3, 1)]


def test_pairs_follow_the_type_of_the_graphs_labels(files):
    assert list(read_pairs(files.write("a,b\n7,7\n"), NAMED)) == [("a", "b"), ("7", "7")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\n1,2\n\n2,4\n", "line 4: target .4. is not in the graph, whose nodes are 1 to 3"),
        ("8,9\n1,2\n", "line 1: source .8."),
        ("x,2\n1,2\n", "line 1: source 'x'"),
        ("1,2\n3,\n", "line 2: the target is missing"),
        ("a,b,c,d\n1,2,3,4\n", "line 1: .* with origin and destination"),
        (parquet(u=[1, 5], v=[2, 2]), "row 2: source .5."),
        (TRIPS.replace("3 : 2e0", "4 : 2e0"), "line 8: target .4."),
        (TRIPS.replace("3 : 2e0", "3 :"), "line 8: '3 :' is not an entry"),
        (SAMPLES["tntp"], "line 8: .* is not an entry"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_faulty_pair_is_named_with_its_line(files, content, message):
    with pytest.raises(ReadError, match=f"pairs, {message}"):
        list(read_pairs(files.write(content, "pairs"), NUMBERED))


@pytest.mark.parametrize(
    ("content", "graph", "message"),
    [
        (TRIPS[: TRIPS.index("Origin 3")], NUMBERED, "line 2: the flows add up to 3.5"),
    ],
)
def test_doubt_about_pairs_is_said_once(files, content, graph, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert list(read_pairs(files.write(content, "pairs"), graph))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("start", "row"), [("", "1,2"), (TRIPS + ";\n", "2 : 1;")], ids=["table", "trips"]
)
def test_pairs_are_streamed(files, start, row):
    path = files.write(start + (row + " " * 2000 + "\n") * 10_000, "pairs")
    tracemalloc.start()
    try:
        count = sum(1 for _ in read_pairs(path, NUMBERED))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count >= 10_000
    assert peak < path.stat().st_size / 4
