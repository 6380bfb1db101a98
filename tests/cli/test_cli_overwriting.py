"""No output takes the place of a file that is read, or of another output."""

import os
import shutil
from pathlib import Path

import pytest

import kpaths
from support.cli_tools import ISLAND, TRIP, finish, posix_only, start, write_table
from support.cli_tools import run_fixture as run_fixture

pandas = pytest.importorskip("pandas")

TABLES = {
    "link": "link_id,from_node_id,to_node_id,directed,length,geometry_id\n1,1,2,true,5,1\n"
    "2,2,3,true,5,2\n",
    "node": "node_id,x_coord,y_coord\n1,7.1,43.5\n2,7.2,43.5\n3,7.3,43.5\n",
    "movement": "mvmt_id,node_id,ib_link_id,ob_link_id\n1,2,1,2\n",
    "geometry": 'geometry_id,geometry\n1,"LINESTRING (7.1 43.5, 7.2 43.5)"\n',
    "config": "crs\n4326\n",
}


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def refused(run, monkeypatch):
    """Check that a command is refused before any search, and leaves every file as it was."""

    def refused(command, *words):
        before = contents()
        with monkeypatch.context() as patch:
            for search in ("batch", "shortest_paths", "disjoint_paths"):
                patch.setattr(
                    kpaths.Graph, search, without_pairs_only(getattr(kpaths.Graph, search))
                )
            run(*command.split()).assert_refused("Choose another name", *words)
        assert contents() == before

    def without_pairs_only(search):
        return lambda graph, pairs, *rest, **more: (
            search(graph, pairs, *rest, **more) if pairs == [] else 1 / 0
        )

    return refused


@pytest.fixture
def model(run):
    Path("model").mkdir()
    for name, text in TABLES.items():
        Path("model", f"{name}.csv").write_text(text)
    write_table("od.csv", [(1, 3, 10)], ("source", "target", "volume"))


@pytest.fixture
def parts(run):
    Path("parts/year=2020").mkdir(parents=True)
    Path("pairs").mkdir()
    for number in range(2):
        edge = pandas.DataFrame({"source": [number], "target": [number + 1]})
        edge.assign(weight=1).to_parquet(f"parts/year=2020/{number}.parquet")
        edge.to_parquet(f"pairs/{number}.parquet")


@pytest.mark.usefixtures("model")
@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    "query",
    ["batch model od.csv --theta 1 --loads", "paths model 1 3 -o", "info model --no-turns -o"],
)
def test_no_table_of_a_model_is_replaced(refused, query, table):
    refused(f"{query} model/{table}.csv", f"'model/{table}.csv'")


@pytest.mark.usefixtures("model")
@pytest.mark.parametrize("name", ["movement.csv", "links.parquet", "Config.CSV"])
def test_no_output_becomes_a_table_of_the_model(refused, name):
    os.unlink("model/movement.csv")
    refused(f"paths model 1 3 -o model/{name}", "would be read as part of the input in 'model'")


@pytest.mark.usefixtures("model")
def test_other_names_in_a_models_folder_can_be_written_again_and_again(run):
    for _ in range(2):
        flags = "--theta", 1, "--loads", "model/loads.csv", "-o", "model/routes.parquet"
        assert run("batch", "model", "od.csv", *flags).status == 0
    assert run("paths", "model", 1, 3, "-o", "link.csv").status == 0


@pytest.mark.usefixtures("model")
def test_the_nodes_beside_a_table_of_links_are_not_replaced(refused):
    refused("paths model/link.csv 1 3 -o model/node.csv")


@pytest.mark.usefixtures("parts")
@pytest.mark.parametrize(
    "name",
    [
        *("parts/year=2020/1.parquet", "pairs/1.parquet"),
        *("parts/year=2020/new.parquet", "parts/new.parquet", "pairs/new.parquet"),
        "parts/link.csv",
    ],
)
def test_no_output_replaces_or_joins_the_parts_of_a_parquet_folder(refused, name):
    refused(f"batch parts pairs --directed -o {name}", repr(name))


@pytest.mark.usefixtures("parts")
@pytest.mark.parametrize("name", ["parts/routes.csv", "parts/_routes.parquet", "routes.parquet"])
def test_a_file_that_would_be_no_part_can_be_written(run, name):
    for _ in range(2):
        assert run("batch", "parts", "pairs", "--directed", "-o", name) == (0, "", "")


@pytest.mark.parametrize(
    ("graph", "name"),
    [
        *(("roads.shp", f"roads.{part}") for part in ("shp", "shx", "dbf", "prj", "cpg", "DBF")),
        *(("roads.gpkg", f"roads.gpkg{part}") for part in ("-wal", "-journal")),
    ],
)
def test_the_side_files_of_a_layer_are_not_replaced(refused, graph, name):
    geopandas = pytest.importorskip("geopandas")
    geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 9 0)"], crs=32633).to_file(graph)
    refused(f"paths {graph} 0 1 --format csv -o {name}")


@pytest.mark.parametrize(
    "query",
    [
        "paths g.csv a b --terminals side.csv",
        "paths g.csv a b --node-file side.csv",
        "paths g.csv a b --turns side.csv",
        "paths g.csv b --sources side.csv",
        "paths g.csv a --targets side.csv",
        "disjoint g.csv a b --groups side.csv",
        "batch g.csv side.csv",
        "batch g.csv --all-pairs --zones side.csv",
    ],
)
def test_no_file_that_a_flag_names_is_replaced(refused, query):
    write_table("g.csv", [("a", "b", 1)])
    Path("side.csv").write_text("a\n")
    refused(f"{query} --directed -o side.csv")


@posix_only
@pytest.mark.usefixtures("model", "parts")
@pytest.mark.parametrize("link", [os.symlink, os.link], ids=["symbolic", "hard"])
@pytest.mark.parametrize(
    ("query", "file"),
    [
        ("paths model 1 3 -o other.csv", "model/link.csv"),
        ("paths model 1 3 -o other.csv", "model/movement.csv"),
        ("paths model 1 3 --plot other.png", "model/config.csv"),
        ("batch model od.csv --theta 1 --loads other.csv", "od.csv"),
        ("batch parts pairs --directed -o other.parquet", "pairs/1.parquet"),
    ],
)
def test_a_link_to_an_input_is_that_input(refused, link, query, file):
    pytest.importorskip("matplotlib")
    link(file, query.split()[-1])
    refused(query)


@posix_only
@pytest.mark.usefixtures("parts")
def test_a_link_into_a_folder_of_parts_is_in_that_folder(refused):
    os.symlink("parts", "alias")
    os.symlink("parts/new.parquet", "dangling.parquet")
    refused("paths parts 0 2 --directed -o alias/new.parquet")
    refused("paths alias 0 2 --directed -o dangling.parquet")


@posix_only
@pytest.mark.usefixtures("model")
def test_two_outputs_are_not_one_file(refused):
    query = "batch model od.csv --theta 1 --loads a.csv -o"
    os.symlink("a.csv", "dangling.csv")
    refused(f"{query} model/../a.csv", "is also the file of")
    refused(f"{query} dangling.csv", "is also the file of")
    Path("a.csv").write_text("old")
    os.link("a.csv", "b.csv")
    refused(f"{query} b.csv", "is also the file of")


@posix_only
@pytest.mark.parametrize(
    ("query", "stream", "mode"),
    [
        ("paths - Harbour Summit -o g.csv", "stdin", "rb"),
        ("paths g.csv Harbour Summit", "stdout", "ab"),
        ("paths g.csv Harbour Summit --format csv -o /dev/stdout", "stdout", "ab"),
        ("batch g.csv --all-pairs --theta 1 --loads -", "stdout", "r+b"),
        ("batch other.csv --all-pairs --theta 1 --loads g.csv --format csv", "stdout", "ab"),
    ],
)
def test_a_redirected_stream_is_the_file_behind_it(run, query, stream, mode):
    for name in ("g.csv", "other.csv"):
        shutil.copy(ISLAND, name)
    before = contents()
    with open("g.csv", mode) as file:
        result = finish(start(*query.split(), "--undirected", **{stream: file}))
    result.assert_refused("is also")
    assert contents() == before


@posix_only
def test_a_device_can_take_several_outputs(run):
    flags = "--theta", 1, "--loads", os.devnull, "--format", "csv", "-o", os.devnull
    assert run("batch", ISLAND, "--undirected", "--all-pairs", *flags) == (0, "", "")


def test_a_command_leaves_no_guard_on_later_reading(run):
    assert run("paths", *TRIP, "-o", "out.csv").status == 0
    assert kpaths.read("out.csv", weight="cost", directed=True).edge_count == 5
