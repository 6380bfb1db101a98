"""Graphs from layers of lines, and the places that OSMnx's graphs keep."""

import math
import pickle
import warnings
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from kpaths import Graph, InvalidInput
from support.read_support import edges_of, typed
from support.street_support import UTM, layer

STREET, SIDE = [(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 50)]


def pieces(graph):
    """Each edge's two places, and its weight."""
    places = dict(zip(graph.nodes, zip(*graph.node_data.values(), strict=True), strict=True))
    return [(places[u], places[v], weight) for u, v, weight in edges_of(graph)]


def test_lines_join_at_a_shared_vertex_and_are_split_there():
    graph = Graph.from_geopandas(layer(STREET, SIDE, name=["High", None], row=[7, 8]))
    assert pieces(graph) == [((0, 0), (100, 0), 100), ((100, 0), (400, 0), 300), (*SIDE, 50)]
    assert (graph.directed, graph.crs) == (False, UTM)
    data = {name: values.tolist() for name, values in graph.edge_data.items()}
    assert data.pop("geometry") == [*map(shapely.LineString, (STREET[:2], STREET[1:], SIDE))]
    assert data == {"name": ["High", "High", None], "file_row": [7, 7, 8], "row": [0, 0, 1]}


def test_lines_that_only_cross_do_not_join():
    graph = Graph.from_geopandas(layer([(0, 0), (2, 0)], [(1, -1), (1, 1)]))
    assert (graph.node_count, graph.shortest_paths(0, 3, 1)) == (4, [])


@given(
    st.lists(
        st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=7),
        min_size=1,
        max_size=5,
    )
)
def test_pieces_are_those_of_a_walk_along_each_line(drawn):
    lines = [[line[0], *(b for a, b in pairwise(line) if a != b)] for line in drawn]
    visits = Counter(point for line in lines if len(line) > 1 for point in line)
    assume(visits)
    expected = []
    for row, line in enumerate(lines):
        stops = [n for n, point in enumerate(line) if visits[point] > 1 or n in (0, len(line) - 1)]
        expected += [(row, line[first : last + 1]) for first, last in pairwise(stops)]
    # Lines that are drawn again for the way back raise a question of direction.
    assume(not any(a == b[::-1] and a[0] != a[-1] for _, a in expected for _, b in expected))
    with warnings.catch_warnings(action="ignore"):
        graph = Graph.from_geopandas(layer(*drawn), tolerance=0)
    shapes = [list(line.coords) for line in graph.edge_data["geometry"]]
    assert list(zip(graph.edge_data["row"], shapes, strict=True)) == expected
    assert pieces(graph) == [
        (line[0], line[-1], pytest.approx(sum(math.dist(*step) for step in pairwise(line))))
        for _, line in expected
    ]
    assert graph.node_count == len({line[end] for _, line in expected for end in (0, -1)})


def test_a_column_of_weights_is_shared_out_by_length():
    lines = layer(STREET, SIDE, minutes=[8, 3], length=[40, 5])
    assert Graph.from_geopandas(lines, "minutes").weights.tolist() == [2, 6, 3]
    assert Graph.from_geopandas(lines).weights.tolist() == [10, 30, 5]
    assert Graph.from_geopandas(lines, None).weights.tolist() == [1, 1, 1]
    closed = lines.assign(minutes=[math.inf, 3])
    assert Graph.from_geopandas(closed, "minutes").weights.tolist() == [math.inf, math.inf, 3]


def test_integers_stay_exact_where_no_line_is_split():
    graph = Graph.from_geopandas(layer(SIDE, cost=[2**60 + 1]), "cost")
    assert typed(edges_of(graph)) == typed([(0, 1, 2**60 + 1)])


@pytest.mark.parametrize("crs", [4326, 4269, 4807, 3857, 32618, 2263])
def test_length_is_in_metres_in_degrees_grads_feet_and_web_mercator(crs):
    points = [(2.3, 48.8), (2.31, 48.81)] if crs == 4807 else [(-74, 40.7), (-73.99, 40.71)]
    metres = pyproj.Geod(ellps="WGS84").line_length(*zip(*points, strict=True))
    graph = Graph.from_geopandas(layer(points, crs=4326).to_crs(crs))
    assert graph.weights[0] == pytest.approx(metres, rel=1e-3)
    assert graph.crs == f"EPSG:{crs}"


def test_a_line_over_the_antimeridian_is_short():
    graph = Graph.from_geopandas(layer([(179.999, 0), (-179.999, 0)], crs=4326))
    assert graph.weights[0] == pytest.approx(222.639, abs=0.001)


@pytest.mark.parametrize(
    ("value", "there", "back"),
    [
        *((value, True, False) for value in ("yes", " TRUE ", "1", 1, 1.0, True)),
        *((value, False, True) for value in ("-1", -1, -1.0)),
        *((value, True, True) for value in ("no", "False", 0, False, "", None, math.nan, pd.NA)),
    ],
)
def test_one_way_column_gives_the_directions(value, there, back):
    graph = Graph.from_geopandas(layer(SIDE, way=[value]), one_way="way")
    assert [bool(graph.shortest_paths(*ends, 1)) for ends in ((0, 1), (1, 0))] == [there, back]


def test_parts_rings_heights_and_collections_are_lines():
    graph = Graph.from_geopandas(
        layer(
            "MULTILINESTRING Z ((0 0 5, 3 0 9), (3 4 0, 3 10 0))",
            "GEOMETRYCOLLECTION (POINT (9 9), MULTILINESTRING ((3 0, 3 4)))",
            "LINEARRING (3 10, 6 10, 6 14, 3 10)",
            cost=[90, 1, 2],
        ),
        "cost",
    )
    assert edges_of(graph) == [(0, 1, 30), (2, 3, 60), (1, 2, 1), (3, 3, 2)]


def test_named_ends_take_precedence_over_gaps_and_shared_vertices():
    lines = layer(STREET, SIDE, [(401, 0), (401, 9)], source=[*"acb"], target=[*"bde"])
    graph = Graph.from_geopandas(lines)
    assert edges_of(graph) == [("a", "b", 400), ("c", "d", 50), ("b", "e", 9)]
    assert graph.node_data["y"].tolist() == [0, 0, 0, 50, 9]


def test_named_nodes_get_their_places_from_lines_drawn_either_way():
    arms = [(0, 0), (5, 0)], [(0, 5), (0, 0)], [(0, 0), (-5, 0)]
    graph = Graph.from_geopandas(layer(*arms, u=[1.0, 1.0, 1.0], v=[2, 3, 4]))
    assert typed([graph.nodes]) == typed([(1, 2, 3, 4)])
    assert [piece[:2] for piece in pieces(graph)] == [
        ((0, 0), tip) for tip in ((5, 0), (0, 5), (-5, 0))
    ]


def test_osmnx_edges_with_a_row_for_each_direction_give_each_route_once():
    lines = layer(SIDE, SIDE[::-1], STREET[1:], u=[1, 2, 1], v=[2, 1, 3], key=0, oneway=[0, 0, 1])
    graph = Graph.from_geopandas(lines.set_index(["u", "v", "key"]), one_way="oneway")
    assert [path.nodes for path in graph.shortest_paths(2, 3, 5)] == [[2, 1, 3]]


def test_graph_pickles_updates_and_leaves_the_layer_alone():
    lines = layer(STREET, SIDE, lanes=pd.array([2, None], "Int64"))
    before = lines.copy()
    graph = Graph.from_geopandas(lines)
    for other in (pickle.loads(pickle.dumps(graph)), graph.updated({2: 7})):
        assert (other.crs, pieces(other)[:2]) == (UTM, pieces(graph)[:2])
        assert other.edge_data["geometry"].tolist() == graph.edge_data["geometry"].tolist()
        np.testing.assert_array_equal(other.edge_data["lanes"], [2, 2, math.nan])
    assert graph.updated({2: 7}).shortest_paths(0, 3, 1)[0].cost == 107
    pd.testing.assert_frame_equal(lines, before)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (layer(SIDE, crs=None), "no CRS, so lengths are in the units .* wrong if they are degrees"),
        (layer(SIDE, None, "LINESTRING EMPTY", "POINT (1 1)"), r"row 1 has no line.* 3 of 4"),
        (layer(*([(n, 0), (n + 0.99, 0)] for n in range(9))), "falls into 9 pieces.* tolerance"),
        (layer([(5.4e6, 5e5), (5.4e6, 5.1e5)]), "with x and y swapped"),
        (layer([(52.5, 13.4), (52.6, 13.4)], crs=4258), "with x and y swapped"),
    ],
)
def test_doubtful_layer_gets_a_warning(lines, message):
    with pytest.warns(UserWarning, match=message):
        Graph.from_geopandas(lines)


@pytest.mark.parametrize(
    ("lines", "arguments", "message"),
    [
        (
            layer(*([(n, 0), (n, 1)] for n in (0, 50, 99)), source=7, target=[1, 2, 3]),
            {},
            "lies far from others.* 'source' and 'target'.* kpaths.read takes this frame",
        ),
        (layer(), {}, "no lines. It is empty"),
        (layer("POINT (0 0)", "POLYGON ((0 0, 1 0, 1 1, 0 0))"), {}, "only 'Point', 'Polygon'"),
        (layer([(1, 1), (1, 1)]), {}, "no lines. Each has only a single point"),
        (layer([(35.7, 139.7), (35.8, 139.7)], crs=4326), {}, "seem swapped"),
        (layer([(5e5, 4e6), (5e5, 5e6)], crs=4326), {}, "passes 500000, 4000000.* true CRS"),
        (layer(SIDE, [(0, 0), (math.inf, 0)]), {}, "row 1 has a coordinate that is not finite"),
        (layer(SIDE, a=[1]), {"weight": "b"}, "weight='b' is not a column. The columns are 'a'"),
        (layer(SIDE), {"one_way": "length"}, "one_way='length' is not a column"),
        (layer(STREET, SIDE, a=[1, None]), {"weight": "a"}, "row 1: .*'a'. is missing"),
        (layer(STREET, SIDE, a=[1, "x"]), {"weight": "a"}, "row 1: the weight 'x'"),
        (layer(STREET, SIDE, a=["no", "T"]), {"one_way": "a"}, "row 1: 'T' .* is not a known"),
        (layer(STREET, SIDE, u=[1, None], v=[2, 3]), {}, "row 1: .*'u'. is missing"),
        (
            layer(STREET, None, u=[1, 2], v=[2, 3]),
            {},
            "row 1: this row has no line, and so no length",
        ),
    ],
)
def test_faulty_layer_is_refused_with_the_cause(lines, arguments, message):
    with pytest.raises(InvalidInput, match=message):
        Graph.from_geopandas(lines, **arguments)


def test_only_a_geodataframe_or_geoseries_is_a_layer():
    assert edges_of(Graph.from_geopandas(layer(SIDE).geometry)) == [(0, 1, 50)]
    with pytest.raises(TypeError, match="lines must be a GeoDataFrame"):
        Graph.from_geopandas(pd.DataFrame(layer(SIDE)))
    with pytest.raises(TypeError, match="one_way must be a column's name"):
        Graph.from_geopandas(layer(SIDE), one_way=True)


@pytest.mark.parametrize("crs", ["epsg:4326", {"init": "epsg:4326"}, pyproj.CRS(4326)])
def test_networkx_graph_keeps_its_geometry_and_crs(crs):
    streets, bend = nx.MultiDiGraph(crs=crs), shapely.LineString([(0, 0), (1, 1), (2, 0)])
    streets.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 2, "y": 0})])
    streets.add_edges_from([(1, 2, {"geometry": shape}) for shape in (None, bend, "round")])
    graph = Graph.from_networkx(streets, None)
    assert (graph.crs, graph.edge_data["geometry"].tolist()) == ("EPSG:4326", [None, bend, None])
