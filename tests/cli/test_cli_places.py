"""Coordinates in, and lines out."""

import json
import os
import sys
from pathlib import Path

import pytest

from support.cli_tools import TRIP, write_table
from support.cli_tools import run_fixture as run_fixture
from support.streets import POINTS, line_of, write_village

geopandas = pytest.importorskip("geopandas")
pyogrio = pytest.importorskip("pyogrio")
shapely = pytest.importorskip("shapely")

A, B, C, D = (f"{x},{y}" for x, y in POINTS.values())
COMMANDS = ["paths", "walks", "disjoint", "diverse", "penalty", "replacement"]


@pytest.fixture
def village(run):
    return write_village()


def features(name):
    document = json.loads(Path(name).read_text(encoding="utf-8"))
    assert (set(document), document["type"]) == ({"type", "features"}, "FeatureCollection")
    assert {feature["type"] for feature in document["features"]} <= {"Feature"}
    return document["features"]


def stored(name):
    """Return each row's columns, and its vertices."""
    frame = geopandas.read_file(name)
    lines = [None if line is None else list(line.coords) for line in frame.geometry]
    if name.endswith(".geojson"):
        return [feature["properties"] for feature in features(name)], lines
    rows = [feature["properties"] for feature in frame.iterfeatures()]
    for row in rows:
        row |= {key: json.loads(row[key]) for key in ("nodes", "edges") if row.get(key)}
    return rows, lines


def lines_of(rows):
    return [row["nodes"] and line_of(row["nodes"], row["edges"]) for row in rows]


@pytest.mark.parametrize("command", COMMANDS)
def test_points_at_nodes_stand_for_those_nodes(run, village, command):
    result = run(command, *village, A, C, "--xy", "--format", "json")
    assert result == run(command, *village, "a", "c", "--format", "json")
    assert result.json


@pytest.mark.parametrize("command", [*COMMANDS, "alternatives", "trips"])
def test_a_route_starts_inside_an_edge_if_its_query_can(run, village, command):
    first = run(command, *village, "7.4175,43.69", C, "--xy", "--format", "json").json[0]
    if command in ("walks", "disjoint", "replacement"):
        assert (first["source"], first["nodes"][0]) == ("d", "d")
    else:
        assert (first["source"], first["nodes"], first["edges"]) == (None, ["c"], [3])
        assert first["cost"] == 2


def test_other_flags_take_a_point_or_a_node(run, village):
    named = run("paths", *village, "a", "c", "--also-to", "d", "--avoid", "b")
    assert run("paths", *village, A, C, "--xy", "--also-to", D, "--avoid", B) == named
    assert run("paths", *village, A, C, "--xy", "--also-to", "d", "--avoid", "b") == named


def test_negative_coordinates_are_not_flags(run):
    files = write_village(shapes=[""] * 6, points={n: (-x, -y) for n, (x, y) in POINTS.items()})
    result = run("paths", *files, "-7.4,-43.7", "-7.42,-43.7", "--xy", "--via", "-7.41,-43.69")
    assert result == run("paths", *files, "a", "c", "--via", "d")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (f"a {C} --xy", "source is 'a'. With --xy, give X,Y"),
        (f"{A} 7.42,43.7,0 --xy", "target is '7.42,43.7,0'"),
        (f"{A} nan,43.7 --xy", "target is 'nan,43.7'"),
        (f"{A} inf,43.7 --xy", "target (inf, 43.7) has no place"),
        (
            f"43.7,7.4 {C} --xy",
            "source (43.7, 7.4) is far from the network, and its coordinates seem swapped",
        ),
        (f"{A} {C}", "If these are coordinates, add --xy."),
    ],
)
def test_a_bad_point_is_named(run, village, arguments, words):
    run("paths", *village, *arguments.split()).assert_refused(words)


def test_a_far_point_is_refused_unless_the_limit_is_raised(run, village):
    query = "paths", *village, A, "7.41,42.69", "--xy"
    run(*query).assert_refused("target (7.41, 42.69) is 111,195 m from", "--max-distance")
    assert run(*query, "--max-distance", 2e5).out == run("paths", *village, "a", "d").out


@pytest.mark.parametrize("flags", ["--xy", "-o a.geojson", "-o a.gpkg"])
def test_a_graph_without_coordinates_is_refused_before_the_search(run, flags):
    ends = ("1,2", "3,4") if flags == "--xy" else TRIP[1:3]
    result = run("walks", TRIP[0], *ends, "--undirected", "-k", 10**12, *flags.split())
    result.assert_refused("needs the nodes' coordinates", "--node-file")
    assert os.listdir() == []


@pytest.mark.parametrize(
    "table",
    [
        f"{A},{C}\n{D},{B}\n",
        f"x1,y1,x2,y2\n{A},{C}\n{D},{B}\n",
        f"x2,y2,x1,y1\n{C},{A}\n{B},{D}\n",
        f"id,to_x,to_y,from_x,from_y\n1,{C},{A}\n2,{B},{D}\n",
        f"home_lon,home_lat,work_lon,work_lat\n{A},{C}\n{D},{B}\n",
        f"a,b,c,d\n{A},{C}\n{D},{B}\n",
        "olat,olon,dlat,dlon\n43.7,7.4,43.7,7.42\n43.69,7.41,43.7,7.41\n",
        "Start Lat;End Lat;Start Lng;End Lng\n43,7;43,7;7,4;7,42\n43,69;43,7;7,41;7,41\n",
        "7.4 43.7 7.42 43.7 12\n7.41 43.69 7.41 43.7 3\n",
    ],
)
def test_a_pairs_file_has_four_columns_of_coordinates(run, village, table):
    Path("points.csv").write_text(table)
    write_table("pairs.csv", ["ac", "db"], ("source", "target"))
    query = "batch", *village, "--format", "csv"
    assert run(*query, "points.csv", "--xy") == run(*query, "pairs.csv")


def test_points_have_volumes(run, village):
    Path("points.csv").write_text(f"x1,y1,x2,y2,trips\n{A},{C},12\n,,,,0\n{D},{B},3\n")
    write_table("pairs.csv", [(*"ac", 12), (*"db", 3)], ("source", "target", "trips"))
    result = run("batch", *village, "points.csv", "--xy", "--theta", 1, "--loads", "-")
    assert result == run("batch", *village, "pairs.csv", "--theta", 1, "--loads", "-")
    assert sum(float(row["load"]) for row in result.csv) > 15


@pytest.mark.parametrize("command", ["paths", "batch"])
def test_sets_of_ends_have_two_columns_of_coordinates(run, village, command):
    for name, text in [("s", f"{A}\n{D}\n"), ("t", "name,lat,lon\nmill,43.7,7.42\n")]:
        Path(name).write_text(text)
    query = command, *village, "--sources", "s", "--targets", "t", "--format", "csv"
    points = run(*query, "--xy")
    for name, text in [("s", "a\nd\n"), ("t", "c\n")]:
        Path(name).write_text(text)
    assert points == run(*query)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("source,target\na,c\n", "each row needs four coordinates"),
        (f"x1,y1,x2,z\n{A},{C}\n", "Name their columns source_x"),
        (f"x1,y1,x2,y2\n{A},{C}\n{A},7.4,\n", "line 3: the target (7.4, nan) has no place"),
        (f"x1,y1,x2,y2\n{A},{C}\n{A},7.4,N43\n", "line 3: the coordinate 'N43' (column 'y2')"),
        (f"{A},{C}\n43.7,7.4,{C}\n", "line 2: the source (43.7, 7.4) is far from the network, and"),
    ],
)
def test_a_bad_row_of_points_is_named_before_any_is_searched(run, village, table, words):
    Path("points.csv").write_text(table)
    run("batch", *village, "points.csv", "--xy").assert_refused("points.csv", words)


def test_the_first_far_point_in_a_file_is_named(run, village):
    Path("points.csv").write_text(f"{A},{C}\n" + f"{A},8,44\n" * 2)
    result = run("batch", *village, "points.csv", "--xy")
    result.assert_refused("line 2: the target (8, 44) is", "--max-distance")


def test_points_are_no_zones(run, village):
    run("batch", *village, "--all-pairs", "--xy").assert_refused("With --xy, pairs are points")


@pytest.mark.parametrize("name", ["routes.geojson", "routes.gpkg"])
@pytest.mark.parametrize(
    "query",
    [
        *(f"{command} c a" for command in COMMANDS),
        "replacement c a --by node --avoid d",
        "paths a a",
        "paths a c --max-cost 1",
        "batch --all-pairs",
        "batch --all-pairs -k 0",
        "batch --all-pairs --method walks -k 3000",
        "batch --all-pairs --loads loads.csv --theta 1",
        "batch --all-pairs --timeout 0",
    ],
)
def test_a_layer_has_the_rows_of_json_and_their_lines(run, village, name, query):
    command, *rest = query.split()
    plain = run(command, *village, *rest, "--format", "json")
    assert run("paths", *village, "b", "d", "-o", name).status == 0
    assert run(command, *village, *rest, "-o", name).status == plain.status
    rows, lines = stored(name)
    assert rows == plain.json
    assert lines == lines_of(plain.json)


@pytest.mark.parametrize("name", ["loads.geojson", "loads.gpkg"])
def test_loads_can_be_a_layer(run, village, name):
    with open(village[0], "a") as file:
        file.write("a,,1,\n")
    query = ("batch", *village, "--all-pairs", "--missing", "close", "--theta", 1, "--loads")
    assert run(*query, "loads.json").status == run(*query, name).status == 0
    rows, lines = stored(name)
    assert rows == json.loads(Path("loads.json").read_text())
    ends = [(row["source"], row["target"]) for row in rows[:6]]
    assert lines == [*(line_of(nodes, [edge]) for edge, nodes in enumerate(ends)), None]


def test_geojson_can_go_to_a_pipe_and_says_what_it_assumed(run, village):
    result = run("paths", *village, "a", "c", "-k", 1, "--format", "geojson")
    (feature,) = result.json["features"]
    assert [*map(tuple, feature["geometry"]["coordinates"])] == line_of("abc", [0, 1])
    assert "takes its x and y for longitude and latitude" in result.err


@pytest.mark.parametrize(
    ("points", "parts"),
    [
        ([(170, 0.5), (-170, 10.5)], [[(170, 0.5), (180, 5.5)], [(-180, 5.5), (-170, 10.5)]]),
        ([(-175, 0.5), (165, 8.5)], [[(-175, 0.5), (-180, 2.5)], [(180, 2.5), (165, 8.5)]]),
        (
            [(179, 1.5), (-179, 1.5), (179, 3.5)],
            [
                [(179, 1.5), (180, 1.5)],
                [(-180, 1.5), (-179, 1.5), (-180, 2.5)],
                [(180, 2.5), (179, 3.5)],
            ],
        ),
        (
            [(179, 1.5), (180, 2), (-180, 2), (-179, 3)],
            [[(179, 1.5), (180, 2)], [(-180, 2), (-179, 3)]],
        ),
        ([(179, 1.5), (-180, 2)], [[(179, 1.5), (180, 2)]]),
        ([(180, 1.5), (-179, 2)], [[(-180, 1.5), (-179, 2)]]),
        ([(-100, 1.5), (0, 2), (100, 3)], [[(-100, 1.5), (0, 2), (100, 3)]]),
    ],
)
def test_geojson_cuts_a_line_at_the_antimeridian(run, points, parts):
    write_table("g.csv", [(node, node + 1, 1) for node in range(len(points) - 1)])
    write_table("n.csv", [(n, *point) for n, point in enumerate(points)], ("node", "lon", "lat"))
    query = "paths", "g.csv", 0, len(points) - 1, "--directed", "--node-file", "n.csv"
    (feature,) = run(*query, "--format", "geojson").json["features"]
    line = shapely.LineString(parts[0]) if len(parts) == 1 else shapely.MultiLineString(parts)
    assert shapely.geometry.shape(feature["geometry"]) == line


def test_geojson_needs_degrees_and_takes_millionths_of_them(run):
    straight = {"shapes": [""] * 6}
    points = {node: (round(-1e7 * x), round(1e6 * y)) for node, (x, y) in POINTS.items()}
    result = run("paths", *write_village(**straight, points=points), "a", "d", "-o", "a.geojson")
    assert "in millionths of a degree" in result.err
    assert stored("a.geojson")[1][0] == [(-74, 43.7), (-74.1, 43.69)]
    points = {node: (1e5 * x, 1e5 * y) for node, (x, y) in POINTS.items()}
    query = ("paths", *write_village(**straight, points=points), "a", "d", "-o")
    run(*query, "b.geojson").assert_refused("have no CRS", ".gpkg")
    assert run(*query, "b.gpkg").err == (
        "Warning: the graph's CRS is not known, so the GeoPackage has none.\n"
    )
    assert stored("b.gpkg")[1][0] == [points["a"], points["d"]]


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4326"])
def test_geojson_is_in_wgs84_and_a_geopackage_in_the_graphs_own_crs(run, crs):
    line = line_of("abc", [0, 1])
    streets = geopandas.GeoSeries([shapely.LineString(line)], crs="EPSG:4326").to_crs(crs)
    streets.to_file("streets.gpkg")
    ends = (f"{x},{y}" for x, y in (streets[0].coords[-1], streets[0].coords[0]))
    query = ("paths", "streets.gpkg", *ends, "--xy", "-o")
    assert run(*query, "a.geojson") == run(*query, "a.gpkg") == (0, "", "")
    assert stored("a.geojson")[1] == [[pytest.approx(point, abs=1e-9) for point in line[::-1]]]
    assert stored("a.gpkg")[1] == [list(streets[0].coords)[::-1]]
    assert [pyogrio.read_info("a.gpkg")[key] for key in ("crs", "layer_name")] == [crs, "routes"]
    assert run("info", "streets.gpkg", "--format", "json").json["crs"] == crs


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_labels_and_huge_costs_reach_a_layer_unchanged(run, name):
    labels = ['=1+1"', "é'); --\nx"]
    write_table("g.csv", [(*labels, 2**64 - 1)])
    write_table("n.csv", zip(labels, (7.5, 7.6), (43.5, 43.5), strict=True), ("node", "x", "y"))
    flags = "--directed", "--node-file", "n.csv", "-o", name
    assert run("paths", "g.csv", *labels, *flags).status == 0
    (row,), _ = stored(name)
    assert ([row["source"], row["target"]], row["nodes"]) == (labels, labels)
    assert int(row["cost"]) == 2**64 - 1


def test_geojson_needs_only_shapely_and_a_geopackage_names_its_extra(run, village, monkeypatch):
    for module in ("pyogrio", "geopandas", "pyarrow", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    assert run("paths", *village, A, C, "--xy", "-o", "a.geojson").status == 0
    run("paths", *village, "a", "c", "-o", "a.gpkg").assert_refused("the extra 'geo'")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("info -o a.geojson", "End its name with .csv, .json or .parquet"),
        ("info --format geojson", "is for routes"),
        ("batch --all-pairs -o a.shp", ".geojson or .gpkg"),
        ("batch --all-pairs --loads a.shp --theta 1", ".geojson or .gpkg"),
        ("batch --all-pairs -o a.gpkg --format csv", "contradicts"),
    ],
)
def test_a_name_that_promises_another_format_is_refused(run, village, arguments, words):
    command, *rest = arguments.split()
    run(command, *village, *rest).assert_refused(words)


def test_monaco_goes_from_its_extract_to_a_map_in_one_step(run, shared_graphs):
    pytest.importorskip("osmium")
    pytest.importorskip("matplotlib")
    ends = (7.413, 43.729), (7.435, 43.748)
    query = ("diverse", shared_graphs / "osm" / "monaco.osm.pbf", *(f"{x},{y}" for x, y in ends))
    assert run(*query, "--xy", "-k", 3, "-o", "a.geojson", "--plot", "a.png").status == 0
    rows, lines = stored("a.geojson")
    assert [row["rank"] for row in rows] == [1, 2, 3]
    for row, line in zip(rows, lines, strict=True):
        assert [line[0], line[-1]] == [pytest.approx(end, abs=1e-3) for end in ends]
        assert len(line) > 2 * row["hops"]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
