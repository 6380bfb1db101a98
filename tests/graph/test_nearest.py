"""`Graph.nearest` and `Graph.snap`, against a scan of every node and every line."""

import math
import pickle
import warnings
from itertools import pairwise

import numpy as np
import pytest

import kpaths
from support.streets import placed, village


def chain(points, crs=None):
    return placed(pairwise(range(len(points))), points, crs, directed=False)


def haversines(point, points):
    (x1, y1), (x2, y2) = np.radians(point), np.radians(points).T
    return np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2


@pytest.mark.parametrize(
    ("low", "high", "crs", "units"),
    [
        ((10, 69), (12, 70), "EPSG:4326", 1),
        ((10, 69), (12, 70), "EPSG:4258", 1),
        ((10, 69), (12, 70), "no such system", 1),
        ((10, 69), (12, 70), None, 1),
        ((-180, -90), (180, 90), None, 1),
        ((0, 0), (360, 90), "EPSG:4326", 1),
        ((-75, 40), (-73, 42), None, 10**6),
    ],
)
def test_degrees_go_by_distance_on_the_earth(low, high, crs, units):
    random = np.random.default_rng(1)
    nodes, points = (random.uniform(low, high, (count, 2)).round(6) for count in (300, 500))
    graph = chain(nodes if units == 1 else (nodes * units).round().astype(int), crs)
    expected = [haversines(point, nodes).argmin() for point in points]
    assert graph.nearest(*points.T * units, max_distance=math.inf) == expected
    assert expected != [np.hypot(*(nodes - point).T).argmin() for point in points]


@pytest.mark.parametrize(
    ("low", "high", "crs"),
    [
        ((10, 69), (12, 70), "EPSG:32632"),
        ((5e5, 4e6), (6e5, 4.1e6), None),
        ((5e5, 4e6), (6e5, 4.1e6), "EPSG:4326"),
        ((0, 0), (80, 80), None),
    ],
)
def test_other_coordinates_go_by_distance_in_the_plane(low, high, crs):
    pytest.importorskip("pyproj")
    random = np.random.default_rng(2)
    nodes, points = (random.uniform(low, high, (count, 2)) for count in (300, 500))
    expected = [np.hypot(*(nodes - point).T).argmin() for point in points]
    assert chain(nodes, crs).nearest(*points.T) == expected


def test_the_antimeridian_is_no_barrier():
    assert chain([(179.5, -17.0), (-179.99, -17.0)]).nearest(179.99, -17) == 1


def test_numbers_give_a_node_and_arrays_a_list(tmp_path):
    graph = village(tmp_path)
    assert graph.nearest(7.4101, np.float32(43.691)) == graph.nearest(np.array(7.41), 43.69) == "d"
    assert graph.nearest([7.42], (43.7,)) == ["c"]
    assert graph.nearest([], []) == []
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"x": [7.42, 7.4], "y": [43.7, 43.7]}, index=[5, 0])
    assert graph.nearest(frame.x, frame.y) == ["c", "a"]


def town(edges, points, size=300):
    """With a one-way ring out of sight, by way of node 0, so that a few nodes are under 1%."""
    ring = [0, *range(len(points), len(points) + size), 0]
    far = [(-1000 - 10 * step, 0) for step in range(size)]
    return placed([*edges, *pairwise(ring)], [*points, *far])


def test_a_node_that_routes_cannot_both_reach_and_leave_is_passed_over():
    points = [(0, 0), (10, 0), (10, 10), (11, 0), (0, 1), (5, 0), (np.nan, np.nan)]
    graph = town([(0, 1), (1, 2), (2, 6), (6, 0), (1, 3), (4, 0)], points)
    assert graph.nearest([11, 0, 4.9], [0, 1, 0]) == [1, 0, 0]
    assert graph.snap(11, 0) == kpaths.Place(0, 1.0, 10, 0, 1)


@pytest.mark.parametrize(("size", "reach", "edge"), [(300, 60, 0), (300, 40, 2), (100, 60, 2)])
def test_an_island_is_passed_over_only_if_it_is_tiny_and_more_land_is_near(size, reach, edge):
    graph = town([(0, 1), (1, 0), (2, 3), (3, 2)], [(0, 0), (10, 0), (0, 50), (10, 50)], size)
    assert graph.snap(4, 49, max_distance=reach).edge == edge
    assert graph.nearest(4, 49, max_distance=reach) == edge


def test_an_update_has_its_own_connected_part_and_a_pickle_its_own_tree():
    graph = town([(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2)], [(x, 0) for x in range(4)])
    stored = pickle.dumps(graph)
    assert graph.nearest(3, 0) == pickle.loads(stored).nearest(3, 0) == 3
    assert graph.snap(2.5, 1).edge == 4
    closed = graph.updated({4: math.inf})
    assert (closed.nearest(3, 0), closed.snap(2.5, 1).x) == (2, 2)
    assert pickle.dumps(graph) == stored


def test_a_node_that_only_a_banned_turn_leads_to_is_passed_over():
    edges = [(0, 1), (1, 2), (2, 0), (1, 3), (3, 2)]
    graph = town(edges, [(0, 0), (10, 0), (10, 10), (12, 1)])
    assert graph.nearest(12, 1) == 3
    assert graph.with_turns([(0, 3, math.inf)]).nearest(12, 1) == 1


def test_many_nodes_in_one_place_are_no_trouble():
    assert chain([(5, 5)] * 100_000 + [(9, 9)]).nearest(8, 8) == 100_000


@pytest.mark.parametrize(
    ("x", "y", "error", "words"),
    [
        (43.7, 7.41, kpaths.InvalidInput, r"the point \(43.7, 7.41\) .* swapped.* longitude first"),
        ([7.4, 7.41, 43.7], [43.7, 43.7, 7.4], kpaths.InvalidInput, "point 2 .* swapped"),
        (824_000, 5_419_000, kpaths.InvalidInput, "no longitude and latitude.* x from 7.4 to 7.42"),
        (math.nan, 43.7, kpaths.InvalidInput, r"\(nan, 43.7\) has no place"),
        ([7.4, 7.4], [43.7, None], kpaths.InvalidInput, "point 1 .* finite"),
        (7.4, math.inf, kpaths.InvalidInput, "finite"),
        (10**400, 1, kpaths.InvalidInput, "no float can hold"),
        ([7.4, 7.4], [43.7], kpaths.InvalidInput, "x has length 2, but y has length 1"),
        (np.zeros((2, 2)), np.zeros((2, 2)), kpaths.InvalidInput, "shape"),
        ([7.4], 43.7, TypeError, "two numbers or two arrays"),
        ("7.4", "43.7", TypeError, "x must be a number, not the str '7.4'"),
        ([7.4], [True], TypeError, r"y\[0\] must be a number"),
        (np.ones(1), np.ones(1, bool), TypeError, r"y\[0\] must be a number"),
    ],
)
@pytest.mark.parametrize("method", ["nearest", "snap"])
def test_a_bad_point_is_named(tmp_path, method, x, y, error, words):
    with pytest.raises(error, match=words):
        getattr(village(tmp_path), method)(x, y)


def test_swapped_coordinates_are_noticed_beyond_the_poles_and_in_the_plane():
    with pytest.raises(kpaths.InvalidInput, match="swapped"):
        chain([(-122.4, 37.7), (-122.5, 37.8)]).nearest(37.7, -122.4)
    plane = chain([(5e5, 4e6), (5.1e5, 4e6)])
    with pytest.raises(kpaths.InvalidInput, match=r"swapped\. Give x first"):
        plane.nearest(4e6, 5e5)
    with pytest.raises(kpaths.InvalidInput, match="too large"):
        plane.nearest(1e308, -1e308)


def test_a_far_point_is_refused_with_its_distance(tmp_path):
    graph, points = village(tmp_path), ([7.4, 7.41, 9], [43.7, 42.69, 43.7])
    words = r"point 1 \(7.41, 42.69\) is 111,195 m from the network.* max_distance"
    for find in (graph.nearest, graph.snap):
        with pytest.raises(kpaths.InvalidInput, match=words):
            find(*points)
    assert graph.nearest(*points, max_distance=2e5) == ["a", "d", "c"]


def test_the_usual_reach_is_a_kilometre_or_ten_median_edges():
    pytest.importorskip("pyproj")
    for length, crs, reach in (
        (20, "EPSG:32632", 1000),
        (300, "EPSG:32632", 3000),
        (20, None, 200),
    ):
        graph = chain([(5e5, 4e6), (5e5 + length, 4e6)], crs)
        assert graph.snap(5e5, 4e6 + reach - 1).distance == reach - 1
        with pytest.raises(kpaths.InvalidInput, match="from the network"):
            graph.snap(5e5, 4e6 + reach + 1)


def test_a_place_is_the_nearest_point_of_any_bent_line():
    geopandas, shapely = map(pytest.importorskip, ("geopandas", "shapely"))
    random, box = np.random.default_rng(4), [(5e5, 4e6), (5.02e5, 4.002e6)]
    starts = random.uniform(*box, (40, 1, 2))
    lines = shapely.linestrings(starts + random.normal(0, 80, (40, 5, 2)).cumsum(axis=1))
    with pytest.warns(UserWarning, match="pieces that do not join"):
        graph = kpaths.Graph.from_geopandas(geopandas.GeoDataFrame(geometry=lines, crs=32632))
    points = geopandas.GeoSeries(shapely.points(random.uniform(*box, (200, 2))))
    for point, place in zip(points, graph.snap(points.set_crs(32632).to_crs(4326)), strict=True):
        line = graph.edge_data["geometry"][place.edge]
        assert place.distance == pytest.approx(shapely.distance(lines, point).min(), abs=1e-5)
        assert place.fraction == pytest.approx(line.project(point, normalized=True), abs=1e-6)
        foot = line.interpolate(place.fraction, normalized=True)
        assert (place.x, place.y) == pytest.approx((foot.x, foot.y), abs=1e-6)


def test_a_point_on_a_long_link_is_not_far():
    assert chain([(-74.0, 40.7), (-0.1, 51.5)]).nearest(-30, 52) == 1


def test_a_graph_without_coordinates_says_how_to_give_them():
    with pytest.raises(kpaths.InvalidInput, match=r"needs the nodes' coordinates.* node_file"):
        kpaths.Graph([(0, 1)]).nearest(0, 0)
    graph = placed([(0, 1), (1, 0)], [(np.nan, np.nan)] * 2 + [(1, 1)])
    with pytest.raises(kpaths.InvalidInput, match="no open edge has coordinates"):
        graph.snap(1, 1)


def test_a_legal_route_joins_any_two_answers_in_one_part_of_monaco(shared_graphs):
    pytest.importorskip("osmium")
    with warnings.catch_warnings(action="ignore"):
        graph = kpaths.read(shared_graphs / "osm" / "monaco.osm.pbf")
        nodes = sorted(set(graph.nearest(graph.node_data["x"], graph.node_data["y"])))
    assert graph.has_turns
    assert graph.node_count / 2 < len(nodes) < graph.node_count
    # The extract cuts one district off, which is too large to be passed over.
    is_main = np.array([*map(bool, graph.batch([(nodes[-1], node) for node in nodes], 1))])
    assert 0.01 * graph.node_count < (~is_main).sum() < 0.05 * graph.node_count
    for part in np.array(nodes)[is_main], np.array(nodes)[~is_main]:
        assert all(
            graph.batch(zip(part, np.random.default_rng(3).permutation(part), strict=True), 1)
        )
