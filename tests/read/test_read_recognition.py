"""A format that is not read is named, and a table that merely resembles one is still read."""

import io
import json
import pickle
import sqlite3
import tarfile
import zipfile
from functools import partial

import geopandas
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import shapely

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, SNDLIB_XML, Files

GRAPH = nx.path_graph(3)


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def lines(path):
    line = shapely.LineString([(0, 0), (1, 1)])
    geopandas.GeoDataFrame({"a": [1]}, geometry=[line], crs=4326).to_file(path)


def with_igraph(format):
    return lambda path: igraph.Graph.Ring(3).write(str(path), format=format)


def as_json(data):
    return lambda path: path.write_text(json.dumps(data(GRAPH)))


def database(path):
    connection = sqlite3.connect(path)
    connection.execute("create table edges (source, target)")
    connection.close()


def tar(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.csv"), io.BytesIO())


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("edges.csv", "1,2")


@pytest.mark.parametrize(
    ("suffix", "write", "name"),
    [
        ("dbf", lambda path: lines(path.with_suffix(".shp")), "a dBASE table"),
        ("gml", lines, "Geography Markup Language"),
        ("gexf", lambda path: nx.write_gexf(GRAPH, path), "GEXF"),
        ("net", lambda path: nx.write_pajek(GRAPH, path), "Pajek"),
        ("g6", lambda path: nx.write_graph6(GRAPH, path), "graph6"),
        ("dot", with_igraph("dot"), "DOT"),
        ("gw", with_igraph("leda"), "LEDA"),
        ("json", as_json(nx.adjacency_data), "adjacency JSON"),
        ("cyjs", as_json(nx.cytoscape_data), "Cytoscape"),
        ("pickle", lambda path: path.write_bytes(pickle.dumps(GRAPH)), "a Python pickle"),
        ("npy", lambda path: np.save(path, np.eye(2)), "a NumPy array"),
        ("npz", lambda path: scipy.sparse.save_npz(path, scipy.sparse.eye_array(2)), "NumPy"),
        ("mat", lambda path: scipy.io.savemat(path, {"a": np.eye(2)}), "a MATLAB file"),
        ("db", database, "an SQLite database"),
        ("tgz", tar, "a tar archive"),
        ("zip", zipped, "a zip archive"),
    ],
)
# igraph's writer of LEDA expects names and weights.
@pytest.mark.filterwarnings("ignore:The (edge|vertex) attribute .* does not exist:RuntimeWarning")
def test_what_another_program_wrote_is_named(tmp_path, suffix, write, name):
    write(path := tmp_path / f"graph.{suffix}")
    with pytest.raises(ReadError, match=f"{name}.*, which cannot be read"):
        kpaths.read(path)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<?xml version="1.0"?>\n<osmChange version="0.6">', "OpenStreetMap"),
        ('<!DOCTYPE plans SYSTEM "plans_v4.dtd">\n<plans>', "MATSim plans"),
        ('<kml xmlns="http://www.opengis.net/kml/2.2">', "KML"),
        ("<population>", "MATSim plans"),
        ("<!-- <net> -->\n<routes>", "SUMO routes"),
        ('<edges><edge from="a" to="b"/></edges>', "SUMO plain XML.*netconvert"),
        ('<?xml version="1.0"?><a:thing/>', "XML with the root 'thing'"),
        ("% a comment\n*Vertices 2\n", "Pajek"),
        ("# a comment\n@nodes\nlabel\n0\n", "LEMON"),
        ('// a comment\nDiGraph "a b"\n{ a -> b }', "DOT"),
        ("DL n=3\nformat = edgelist1\n", "UCINET"),
        ("NAME: a\nCOMMENT: b\nTYPE: TSP\n", "TSPLIB"),
        ("<!DOCTYPE html>", "HTML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old Excel.*\.xlsx"),
    ],
)
def test_format_that_is_not_read_is_named(files, content, name):
    with pytest.raises(ReadError, match=name):
        files.read(content, "graph")


@pytest.mark.parametrize("first", ["@nodes", "<net>", "<http://a.org/b>", "DL", "graph", "NODES"])
def test_table_that_starts_like_another_format_is_still_read(files, first):
    assert files.edges(f"{first},b,1\nb,c,2\n", "edges.csv") == [(first, "b", 1), ("b", "c", 2)]


@pytest.mark.parametrize("name", ["net", "net.xml", "net.graphml", "net.csv"])
@pytest.mark.parametrize("text", [SNDLIB_XML, SAMPLES["matsim"].decode(), SAMPLES["sumo"].decode()])
def test_root_element_decides_among_xml_formats(files, name, text):
    prolog = '<?xml version="1.0"?>\n<!-- <graphml> -->\n'
    assert files.edges(prolog + text, name) == [(1, 2, 1.5), (2, 3, 2.5)]


def through_networkx(load, save):
    return lambda path, copy: save(load(path), copy)


def through_igraph(path, copy):
    igraph.Graph.Read(str(path)).write_graphml(str(copy))


def through_geopandas(path, copy):
    geopandas.read_file(path).to_file(copy, driver="GeoJSON")


def from_json(graph_of):
    return lambda path: graph_of(json.loads(path.read_text()))


def kml(path):
    shapes = [shapely.LineString([(x, 0), (x + 1, 0)]) for x in (0, 1)]
    geopandas.GeoDataFrame(geometry=shapes, crs=4326).to_file(path, driver="KML")


MATRIX = scipy.sparse.csr_array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
TABLE = nx.to_pandas_edgelist(GRAPH)


@pytest.mark.parametrize(
    ("suffix", "write", "advice", "convert"),
    [
        (
            "gexf",
            partial(nx.write_gexf, GRAPH),
            "NetworkX as GraphML",
            through_networkx(nx.read_gexf, nx.write_graphml),
        ),
        ("net", partial(nx.write_pajek, GRAPH), "GraphML", through_igraph),
        (
            "g6",
            partial(nx.write_graph6, GRAPH),
            "or GML",
            through_networkx(nx.read_graph6, nx.write_gml),
        ),
        (
            "json",
            as_json(nx.adjacency_data),
            "node_link_data",
            through_networkx(
                from_json(nx.adjacency_graph),
                lambda graph, copy: copy.write_text(json.dumps(nx.node_link_data(graph))),
            ),
        ),
        ("kml", kml, "GeoJSON", through_geopandas),
        (
            "feather",
            TABLE.to_feather,
            "CSV or Parquet",
            lambda path, copy: pd.read_feather(path).to_parquet(copy),
        ),
        (
            "dta",
            partial(TABLE.to_stata, version=118),
            "CSV or Parquet",
            lambda path, copy: pd.read_stata(path).to_csv(copy),
        ),
        (
            "mat",
            lambda path: scipy.io.savemat(path, {"a": MATRIX}),
            "Matrix Market",
            lambda path, copy: copy.write_bytes(
                market(scipy.io.loadmat(path, spmatrix=False)["a"])
            ),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_advice_for_a_format_that_is_not_read_gives_the_graph(
    tmp_path, suffix, write, advice, convert
):
    write(path := tmp_path / f"graph.{suffix}")
    with pytest.raises(ReadError, match=f"cannot be read.*{advice}"):
        kpaths.read(path)
    convert(path, copy := tmp_path / "copy")
    graph = kpaths.read(copy, directed=False, weight=None)
    assert [ends.tolist() for ends in graph.edge_ends] == [[0, 1], [1, 2]]


def market(matrix):
    scipy.io.mmwrite(out := io.BytesIO(), matrix)
    return out.getvalue()


def test_advice_for_a_numpy_array_gives_the_graph(tmp_path):
    np.save(path := tmp_path / "graph.npy", MATRIX.toarray())
    with pytest.raises(ReadError, match=r"Graph\.from_scipy"):
        kpaths.read(path)
    assert kpaths.Graph.from_scipy(np.load(path)).edge_count == 2


def test_advice_for_geojson_with_a_long_preamble_gives_the_graph(files):
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    features = [{"type": "Feature", "properties": {}, "geometry": line}]
    members = [("type", "FeatureCollection"), ("features", features), ("about", "a" * 70_000)]
    with pytest.raises(ReadError, match='"features" first'):
        files.read(json.dumps(dict(members[::-1])), "roads.json")
    assert files.read(json.dumps(dict(members)), "roads.json").edge_count == 1
