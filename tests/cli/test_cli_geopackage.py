"""Writing a layer into a GeoPackage that has other things in it."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import kpaths
from kpaths._cli import geopackage
from support.cli_tools import run_fixture as run_fixture
from support.streets import write_village

geopandas = pytest.importorskip("geopandas")
pyogrio = pytest.importorskip("pyogrio")

NAME = "project.gpkg"


def connect(name=NAME):
    return closing(sqlite3.connect(name, isolation_level=None))


def select(query, name=NAME):
    with connect(name) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return database.execute(query).fetchall()


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture
def write(run):
    """Write the best route from a node to c."""
    village = write_village()
    return lambda source, name=NAME: run("paths", *village, source, "c", "-k", 1, "-o", name)


@pytest.fixture
def project(write):
    """It has a layer of points, the routes from a, a style for those, and a plain table."""
    geopandas.GeoSeries.from_wkt(["POINT (5 6)"], crs=2154).to_file(NAME, layer="wells")
    assert write("a").status == 0
    style = {"f_table_name": ["routes"], "styleQML": ["<qgis/>"]}
    pyogrio.write_dataframe(geopandas.pd.DataFrame(style), NAME, layer="layer_styles")
    with connect() as database:
        database.executescript("CREATE TABLE notes (text); INSERT INTO notes VALUES ('first')")


def assert_project(source, notes=("first",), name=NAME):
    assert list(geopandas.read_file(name, layer="routes")["source"]) == [source]
    wells = geopandas.read_file(name, layer="wells", bbox=(4, 5, 6, 7))
    assert (wells.crs, wells.geometry[0].wkt) == ("EPSG:2154", "POINT (5 6)")
    assert select("SELECT f_table_name, styleQML FROM layer_styles", name) == [
        ("routes", "<qgis/>")
    ]
    assert select("SELECT text FROM notes", name) == [(note,) for note in notes]


@pytest.mark.usefixtures("project")
def test_only_the_commands_own_layer_is_replaced(run, write):
    files = sorted(os.listdir())
    assert run("batch", *write_village(), "--all-pairs", "--theta", 1, "--loads", NAME).status == 0
    assert write("b").status == 0
    assert_project("b")
    assert len(geopandas.read_file(NAME, layer="loads")) == 6
    assert sorted(os.listdir()) == files


@pytest.mark.usefixtures("project")
def test_a_layer_in_a_project_is_like_one_in_a_file_of_its_own(write):
    assert write("b") == write("b", "new.gpkg")
    for query in ("SELECT * FROM routes", "PRAGMA table_info(routes)", "PRAGMA application_id"):
        assert select(query) == select(query, "new.gpkg")
    assert pyogrio.read_info(NAME, "routes")["crs"] == pyogrio.read_info("new.gpkg")["crs"]


def test_a_layer_keeps_its_crs_in_a_project_that_has_others(run):
    own = "+proj=tmerc +lon_0=7.25 +ellps=GRS80", "+proj=tmerc +lon_0=11.5 +ellps=GRS80"
    for name, crs in zip(("streets.gpkg", NAME), own, strict=True):
        geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 9 0)"], crs=crs).to_file(name, layer="a")
    assert run("paths", "streets.gpkg", 0, 1, "-o", NAME) == (0, "", "")
    assert tuple(geopandas.read_file(NAME, layer=name).crs for name in ("routes", "a")) == own


@pytest.mark.usefixtures("project")
@pytest.mark.parametrize("mode", ["WAL", "DELETE"])
def test_a_program_that_has_the_file_open_keeps_its_changes_and_sees_the_routes(write, mode):
    with connect() as other:
        other.execute(f"PRAGMA journal_mode = {mode}")
        other.execute("INSERT INTO notes VALUES ('second')")
        assert os.path.exists(f"{NAME}-wal") == (mode == "WAL")
        assert write("b").status == 0
        assert other.execute("SELECT source FROM routes").fetchall() == [("b",)]
        other.execute("INSERT INTO notes VALUES ('third')")
    assert select("PRAGMA journal_mode") == [(mode.lower(),)]
    assert_project("b", ["first", "second", "third"])


@pytest.mark.usefixtures("project")
def test_changes_in_the_log_of_a_program_that_crashed_survive(write):
    with connect() as other:
        other.executescript("PRAGMA journal_mode = WAL; INSERT INTO notes VALUES ('second')")
        for ending in ("", "-wal", "-shm"):
            shutil.copy(NAME + ending, f"crashed.gpkg{ending}")
    assert write("b", "crashed.gpkg").status == 0
    assert_project("b", ["first", "second"], "crashed.gpkg")


@pytest.mark.usefixtures("project")
@pytest.mark.parametrize("is_empty", [False, True])
@pytest.mark.parametrize(
    ("script", "endings"),
    [
        ("PRAGMA journal_mode = WAL; DELETE FROM notes; VACUUM", ("-wal", "-shm")),
        ("PRAGMA synchronous = OFF; BEGIN; DROP TABLE routes", ("-journal",)),
    ],
)
def test_the_side_files_of_a_deleted_file_do_no_harm(write, script, endings, is_empty):
    with connect() as other:
        other.executescript(script)
        for ending in endings:
            shutil.copy(NAME + ending, f"new.gpkg{ending}")
    if is_empty:
        Path("new.gpkg").touch()
    assert write("b", "new.gpkg").status == 0
    assert list(map(str, Path().glob("new.*"))) == ["new.gpkg"]
    assert select("SELECT source FROM routes", "new.gpkg") == [("b",)]


@pytest.mark.usefixtures("project")
@pytest.mark.parametrize("changes", [1, 3])
def test_a_change_made_while_the_layer_is_added_is_never_lost(write, monkeypatch, changes):
    open_arrow, notes = pyogrio.open_arrow, ["first"]

    def meanwhile(*arguments, **keywords):
        if len(notes) <= changes:
            notes.append("more")
            select("INSERT INTO notes VALUES ('more')")
        return open_arrow(*arguments, **keywords)

    monkeypatch.setattr(pyogrio, "open_arrow", meanwhile)
    result = write("b")
    assert (result.status, "keeps changing it" in result.err) == (
        (0, False) if changes == 1 else (2, True)
    )
    assert_project("b" if changes == 1 else "a", notes)


@pytest.mark.usefixtures("project")
@pytest.mark.parametrize("mode", ["WAL", "DELETE"])
def test_a_file_that_is_being_written_is_left_alone(run, write, monkeypatch, mode):
    monkeypatch.setattr(geopackage, "_LOCK_WAIT_SECONDS", 0)
    Path("loads.csv").write_text("old")
    with connect() as other:
        other.execute(f"PRAGMA journal_mode = {mode}")
        other.executescript("BEGIN; INSERT INTO notes VALUES ('second')")
        flags = "--all-pairs", "--theta", 1, "--loads", "loads.csv", "-o", NAME
        result = run("batch", *write_village(), *flags)
        other.execute("COMMIT")
    assert (result.status, "database is locked" in result.err) == (2, True)
    assert Path("loads.csv").read_text() == "old"
    assert_project("a", ["first", "second"])


@pytest.mark.usefixtures("project")
@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError("no room"), 2)])
@pytest.mark.parametrize("stage", ["search", "merging", "writing back"])
def test_an_error_or_ctrl_c_leaves_the_file_as_it_was(write, monkeypatch, fault, status, stage):
    def fail(*_, **__):
        raise fault

    def copy(source, target):
        is_project = target.execute("PRAGMA database_list").fetchone()[2].endswith(NAME)
        source.backup(target, pages=20, progress=fail if is_project else None)

    before = contents()
    step = {
        "search": (kpaths.Graph, "shortest_paths", fail),
        "merging": (pyogrio, "open_arrow", fail),
        "writing back": (geopackage, "_copy", copy),
    }
    monkeypatch.setattr(*step[stage])
    assert write("b").status == status
    assert contents() == before


def bus_routes(layer):
    lines = geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 9 0)"], crs=2154)
    return lambda: lines.to_file(NAME, layer=layer)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Path(NAME).write_text("a thesis"), "it is not a GeoPackage"),
        (lambda: select("CREATE TABLE accounts (balance)"), "it is not a GeoPackage"),
        (lambda: Path(NAME).write_bytes(b"SQLite format 3\0" + 999 * b"x"), "SQLite says"),
        (bus_routes("routes"), "a layer 'routes' that is not a result of kpaths"),
        (bus_routes("Routes"), "a layer 'routes' that is not a result of kpaths"),
    ],
    ids=["text", "database", "damaged", "routes", "Routes"],
)
def test_what_kpaths_did_not_make_is_refused_before_the_search(write, monkeypatch, make, words):
    make()
    before = contents()
    monkeypatch.delattr(kpaths.Graph, "shortest_paths")
    write("a").assert_refused(f"{NAME!r} is left as it was", words)
    assert contents() == before


@pytest.mark.usefixtures("project")
def test_a_geopackage_that_gdal_cannot_open_is_left_alone(write):
    select("DROP TABLE gpkg_spatial_ref_sys")
    before = contents()
    assert write("b").status == 2
    assert contents() == before


def test_the_geopackage_that_is_read_is_refused(run):
    bus_routes("streets")()
    before = contents()
    run("paths", NAME, 0, 1, "-o", NAME).assert_refused("also the graph's file")
    assert contents() == before
