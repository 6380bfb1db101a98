"""Layers of lines in GeoPackage, shapefile, GeoJSON and FlatGeobuf files."""

import gzip
import io
import json
import math
import zipfile

import geopandas
import pytest

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, Files, arcs_of, edges_of
from support.street_support import UTM, layer

STREET, SIDE = [(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 50)]
ROADS = layer(STREET, SIDE, name=["Rue d'Été", "Side"], oneway=[None, "-1"], Minutes=["8", "3"])
ARCS = [(0, 1, 100), (1, 0, 100), (1, 2, 300), (2, 1, 300), (3, 1, 50)]
SINGLE_FILES = ["gpkg", "geojson", "fgb"]


@pytest.fixture
def save(tmp_path):
    def save(lines, name="roads.gpkg", **options):
        # FlatGeobuf's index would reorder the rows.
        options |= {"SPATIAL_INDEX": "NO"} if name.endswith("fgb") else {}
        lines.to_file(tmp_path / name, **options)
        return tmp_path / name

    return save


@pytest.mark.parametrize("ending", [*SINGLE_FILES, "shp", "shp.zip"])
def test_each_format_gives_the_same_graph(save, ending):
    path = save(ROADS, f"roads.{ending}")
    graph = kpaths.read(path)
    assert (arcs_of(graph), graph.crs) == (ARCS, UTM)
    assert graph.edge_data["name"].tolist() == ["Rue d'Été", "Rue d'Été", "Side"]
    assert kpaths.read(path, weight="minutes").weights.tolist() == [2, 6, 3]


@pytest.mark.parametrize("ending", SINGLE_FILES)
@pytest.mark.parametrize("name", ["roads", "a!b;c?.{}", "roads.csv"])
def test_any_name_open_file_or_compression_will_do(save, tmp_path, ending, name):
    content = save(ROADS, f"roads.{ending}").read_bytes()
    assert arcs_of(Files(tmp_path).read(content, name.format(ending))) == ARCS
    assert arcs_of(kpaths.read(io.BytesIO(gzip.compress(content)))) == ARCS


def test_shapefile_needs_its_other_files_which_may_be_in_a_folder_of_a_zip(save, tmp_path):
    path = save(ROADS, "roads.shp")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("README", "Roads")
        for part in sorted(tmp_path.iterdir()):
            archive.write(part, f"data/{part.name}")
    assert arcs_of(kpaths.read(io.BytesIO(packed.getvalue()))) == ARCS
    with pytest.raises(ReadError, match="a shapefile is several files"):
        kpaths.read(io.BytesIO(path.read_bytes()))
    prj = path.with_suffix(".prj")
    prj.write_bytes(prj.read_bytes().replace(b"UTM", b"\xe9"))
    with pytest.raises(ReadError, match="cannot be read"):
        kpaths.read(path)
    prj.unlink()
    with pytest.warns(UserWarning, match=r"roads\.shp: the layer has no CRS"):
        assert kpaths.read(path).crs is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("sort_keys", [False, True])
def test_geojson_is_known_in_any_encoding_and_order_of_keys(tmp_path, encoding, sort_keys):
    text = json.dumps(json.loads(ROADS.to_json()), sort_keys=sort_keys, ensure_ascii=False)
    graph = Files(tmp_path).read(text.encode(encoding), "roads.json")
    assert (arcs_of(graph), graph.edge_data["name"][0]) == (ARCS, "Rue d'Été")


def test_node_link_data_with_geojson_inside_is_still_node_link(tmp_path):
    content = SAMPLES["node-link"].replace(b'["x"]', ROADS.to_json().encode())
    assert Files(tmp_path).edges(content, "graph.json") == [(1, 2, 1.5), (2, 3, 2.5)]


def test_the_only_layer_of_lines_is_read_and_sheet_chooses_among_several(save):
    path = save(layer("POINT (0 0)"), layer="stops")
    with pytest.raises(ReadError, match="no lines, only 'Point'"):
        kpaths.read(path)
    assert arcs_of(kpaths.read(save(ROADS, layer="roads"))) == ARCS
    with pytest.raises(ReadError, match=r"'roads', 'rails'. Choose one with sheet"):
        kpaths.read(save(layer(SIDE), layer="rails"))
    for sheet in ("Rails", 2):
        assert edges_of(kpaths.read(path, sheet=sheet)) == [(0, 1, 50)]
    with pytest.raises(ReadError, match="sheet='paths' is not a layer"):
        kpaths.read(path, sheet="paths")


def test_directions_come_from_a_column_unless_the_caller_gives_them(save):
    assert arcs_of(kpaths.read(save(ROADS.assign(oneway=["B", "T"])))) == ARCS
    path = save(ROADS.assign(oneway=["F", "T"]))
    with pytest.raises(ReadError, match=r"row 0: 'F' .* is not a known direction.* directed=True"):
        kpaths.read(path)
    assert arcs_of(kpaths.read(path, directed=True)) == [(0, 1, 100), (1, 2, 300), (1, 3, 50)]
    assert not kpaths.read(path, directed=False).directed


def test_named_ends_follow_the_rules_for_tables(save):
    path = save(layer(STREET[:2], SIDE, init_node=[7, 8], term_node=[8, None], length=[4, 5]))
    with pytest.raises(ReadError, match=r"row 1: .*'term_node'. is missing.* missing='close'"):
        kpaths.read(path)
    graph = kpaths.read(path, missing="close")
    assert graph.directed
    assert (graph.nodes, graph.weights.tolist()) == ((7, 8), [4, math.inf])
    path = save(layer(SIDE, here=["a"], there=["b"]))
    assert edges_of(kpaths.read(path, source="there", target=0, directed=True)) == [("b", "a", 50)]
    assert kpaths.read(save(layer(SIDE, u=["9"], v=["10"])), directed=True).nodes == ("10", "9")
    graph = kpaths.read(save(layer(SIDE, SIDE[::-1], u=[1, 2], v=[2, 1])), directed=False)
    assert arcs_of(graph) == [(1, 2, 50), (2, 1, 50)]


def test_feature_that_gdal_would_skip_in_silence_gets_a_warning():
    with pytest.warns(UserWarning, match="2 geometries, but only 1 were read"):
        kpaths.read(io.StringIO(ROADS.to_json().replace('"Feature"', '"feature"', 1)))


@pytest.mark.parametrize("ending", [*SINGLE_FILES, "shp"])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_a_file_that_is_cut_off_is_refused(save, ending, share):
    path = save(layer(*([(n, 0), (n + 1, 0)] for n in range(300))), f"roads.{ending}")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(ReadError, match=f"roads.{ending}"):
        kpaths.read(path)


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ('{"type": "FeatureCollection", "features": []}', {}, "no lines"),
        ('{"type": "LineString", "coordinates": [[35, 139], [36, 139]]}', {}, "seem swapped"),
        ('{"crs": {"properties": {"href": "a.crs"}, "type": "link"}}', {}, "not followed"),
        ("a,b\n1,2\n", {"format": "lines"}, "not a GeoPackage"),
        (ROADS.to_json(), {"weight": "toll"}, "weight='toll' is not a column"),
        (ROADS.to_json(), {"weight": "name"}, "row 0: the weight .* is not a number"),
        (ROADS.to_json(), {"source": "name"}, "need a column each"),
        (ROADS.to_json(), {"weight": "geodesic"}, "coordinates are in metres"),
        (ROADS.to_json(), {"skip_rows": 1}, "skip_rows does not apply"),
    ],
)
def test_faulty_layer_or_choice_is_refused(tmp_path, content, arguments, message):
    with pytest.raises(ReadError, match=message):
        Files(tmp_path).read(content, "roads.geojson", **arguments)


def test_real_layer_keeps_its_length_when_it_is_split(shared_graphs):
    path = shared_graphs / "lines/monaco_roads.gpkg"
    graph, lines = kpaths.read(path), geopandas.read_file(path)
    assert graph.edge_count > len(lines) == 1366
    assert graph.weights.sum() == pytest.approx(lines.to_crs(UTM).length.sum(), rel=5e-4)
    assert edges_of(graph) == edges_of(kpaths.Graph.from_geopandas(lines, one_way="oneway"))


def test_real_layer_with_named_ends_is_its_tntp_network(shared_graphs):
    graph = kpaths.read(shared_graphs / "lines/anaheim.geojson", directed=True)
    tntp = kpaths.read(shared_graphs / "tntp/Anaheim_net.tntp", weight="length")
    assert sorted(edges_of(graph)) == sorted(edges_of(tntp))
