"""How flags and side files name edges and nodes, and the flags of a file of pairs."""

from pathlib import Path

import geopandas
import pytest
from shapely import LineString

from support.cli_tools import run_fixture as run_fixture

JSON = "--format", "json"


def fibres(name, ids):
    """From S to T through A, B or C, which cost 2, 4 and 10."""
    rows = ["S,A,1", "S,B,2", "S,C,5", "A,T,1", "B,T,2", "C,T,5"]
    lines = (f"{each},{row}\n" for each, row in zip(ids, rows, strict=True))
    Path("fibres.csv").write_text(f"{name},from,to,length\n" + "".join(lines))
    return "fibres.csv", "S", "T", "--undirected", *JSON


@pytest.mark.parametrize("name", ["id", "Link ID", "fibre_no", "OBJECTID"])
@pytest.mark.parametrize("ids", ["123456", "uvwxyz"])
def test_ids_that_are_not_the_rows_are_asked_about(run, name, ids):
    query = fibres(name, ids)
    assert run("paths", *query).column("cost") == [2, 4, 10]
    run("paths", *query, "--avoid-edge", 1).assert_refused(name, "--edge-ids row")
    for choice, edge, costs in [(name, ids[0], [4, 10]), (0, ids[0], [4, 10]), ("row", 1, [2, 10])]:
        assert (
            run("paths", *query, "--edge-ids", choice, "--avoid-edge", edge).column("cost") == costs
        )
    Path("ducts.csv").write_text(f"group,edge\nduct,{ids[0]}\nduct,{ids[1]}\n")
    groups = "disjoint", *query, "--groups", "ducts.csv"
    run(*groups).assert_refused("--edge-ids")
    assert run(*groups, "--edge-ids", name).column("cost") == [2, 10]


def test_ids_that_are_the_rows_need_no_flag(run):
    assert run("paths", *fibres("id", "012345"), "--avoid-edge", 1).column("cost") == [2, 10]


@pytest.mark.parametrize(
    ("column", "edge", "words"),
    [("id", "q", "no edge has the id 'q'"), ("id", "u", "ambiguous"), ("nr", "u", "--edge-ids nr")],
)
def test_an_id_that_names_no_one_link_is_refused(run, column, edge, words):
    query = fibres("id", "uuwxyz")
    run("paths", *query, "--edge-ids", column, "--avoid-edge", edge).assert_refused(words)


@pytest.mark.parametrize(
    "table",
    [
        "id,source,target,cost,reverse_cost\n7,1,2,1,2\n8,1,2,5,6\n",
        "id,source,target,cost\n7,1,2,1\n7,2,1,2\n8,1,2,5\n8,2,1,6\n",
    ],
)
def test_one_id_stands_for_both_directions(run, table):
    Path("ways.csv").write_text(table)
    flags = "--directed", "--edge-ids", "id", "--avoid-edge", 7, *JSON
    assert run("paths", "ways.csv", 1, 2, *flags).column("cost") == [5]
    assert run("paths", "ways.csv", 2, 1, *flags).column("cost") == [6]


@pytest.mark.parametrize(("choice", "edge"), [("road_id", "high"), ("row", 0)])
def test_one_id_stands_for_every_piece_of_a_line(run, choice, edge):
    """The first street is split where the second leaves it, and both pieces are closed."""
    shapes = [[(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 50), (400, 0)]]
    lines = geopandas.GeoSeries(map(LineString, shapes), crs="EPSG:27700")
    geopandas.GeoDataFrame({"road_id": ["high", "mill"]}, geometry=lines).to_file("streets.gpkg")
    assert len(run("paths", "streets.gpkg", 1, 2, *JSON).column("cost")) == 2
    flags = "--edge-ids", choice, "--avoid-edge", edge, *JSON
    assert run("paths", "streets.gpkg", 1, 2, *flags).column("edges") == [[2]]
    assert "No path" in run("paths", "streets.gpkg", 0, 1, *flags).err


@pytest.fixture
def metro(run):
    Path("links.csv").write_text("from,to,time\n1,2,1\n2,4,1\n1,3,2\n3,4,2\n4,5,1\n4,6,1\n")
    names = ["Alder", "Birch", "Cedar", "Damson Park", "Oval", "Oval"]
    rows = (f"{node},{name},halt\n" for node, name in enumerate(names, 1))
    Path("stations.csv").write_text("id,name,kind\n" + "".join(rows))
    return "links.csv", "--directed", "--node-file", "stations.csv", *JSON


@pytest.mark.parametrize("flags", ["--via Cedar", "--avoid Birch", "--terminals Birch"])
def test_a_flag_takes_the_name_of_a_node(run, metro, flags):
    result = run("paths", *metro, "Alder", "Damson Park", *flags.split())
    assert result.column("nodes") == [[1, 3, 4]]


def test_files_of_pairs_sets_and_zones_take_names(run, metro):
    Path("pairs.csv").write_text("Alder,Birch\n3,Damson Park\n")
    assert run("batch", *metro, "pairs.csv").column("nodes") == [[1, 2], [3, 4]]
    Path("ends.txt").write_text("Damson Park\nCedar\n")
    assert run("paths", *metro, 1, "--targets", "ends.txt", "-k", 1).column("cost") == [2]
    Path("zones.csv").write_text("zone,node\nwest,Alder\neast,Birch\n")
    assert run("batch", *metro, "--all-pairs", "--zones", "zones.csv").column("nodes") == [[1, 2]]


def test_a_name_that_nodes_share_is_refused(run, metro):
    run("paths", *metro, "Alder", "Oval").assert_refused("target 'Oval' is ambiguous: nodes 5, 6")
    Path("pairs.csv").write_text("from,to\nAlder,Oval\n")
    run("batch", *metro, "pairs.csv").assert_refused("line 2: target 'Oval' is ambiguous")


def test_a_label_comes_before_a_name(run):
    Path("links.csv").write_text("from,to\na,b\nb,c\n")
    Path("nodes.csv").write_text("node,name\na,b\nb,Bonn\nc,a\n")
    result = run("paths", "links.csv", "a", "b", "--directed", "--node-file", "nodes.csv", *JSON)
    assert result.column("nodes") == [["a", "b"]]


@pytest.mark.parametrize(
    ("content", "asked", "flags"),
    [
        ("from,to,cars,vans\n1,2,7,9\n", "--volume", "--volume cars"),
        ("from,to,cars,vans\n" + "1,2,3,9\n" * 7, "--no-volume", "--no-volume"),
        ("p,q,r,trips\nx,1,2,7\n", "--origin-column", "--origin-column q --destination-column r"),
        ("home,work\n" + "Alder,Birch\n" * 7, "--pairs-header", "--pairs-header"),
    ],
    ids=["volume", "no volume", "ends", "header"],
)
def test_a_question_about_pairs_names_the_flag_that_settles_it(run, metro, content, asked, flags):
    Path("pairs.csv").write_text(content)
    words = "batch", *metro, "pairs.csv", "--loads", "loads.csv", "--theta", 1
    run(*words).assert_refused(asked)
    assert sum(run(*words, *flags.split()).column("volume")) == 7


def test_a_batch_takes_a_matrix(run, metro):
    Path("od.csv").write_text(",1,2,3\n1,0,4,0\n2,0,0,0\n3,0,0,0\n")
    assert run("batch", *metro, "od.csv").column("nodes") == [[1, 2]]


def test_a_list_of_zones_is_not_read_as_nodes(run):
    Path("links.csv").write_text("from,to\n1,2\n2,3\n")
    Path("nodes.csv").write_text("node_id,zone_id\n3,1\n2,2\n")
    Path("zones.txt").write_text("zone_id\n1\n")
    words = "links.csv", 3, "--directed", "--node-file", "nodes.csv", "--sources", "zones.txt"
    run("paths", *words).assert_refused("lists zones")
