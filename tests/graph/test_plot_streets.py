"""Pictures of street maps, of batches and of assignments."""

import io
import math
import sys

import numpy as np
import pytest
from matplotlib import pyplot

import kpaths
from graph.test_plot import close_figures as close_figures
from graph.test_plot import island, legend, names
from support.street_support import UTM, layer, osm, way
from support.streets import placed

# A step of the grid is 111.195 m, which takes 11.12 s at 36 km/h.
TOWN = osm(
    way(1, [11, 12, 13, 14], name="High Street", maxspeed=36),
    way(2, [11, 21, 22, 23, 24, 14], name="Ring Road", maxspeed=36),
)


def town(**arguments):
    return kpaths.read(io.StringIO(TOWN), **arguments)


def title(axes):
    return axes.get_legend().get_title().get_text()


def scale_bar(axes):
    """Return its text, and its length in the units of x."""
    (bar,) = axes.artists
    return bar.txt_label.get_text(), bar.size_bar.get_children()[0].get_width()


def test_a_street_map_has_minutes_and_metres_and_no_ids():
    graph = town()
    axes = kpaths.plot(graph, graph.shortest_paths(11, 14, 2))
    assert title(axes) == "Route, time and length"
    assert legend(axes) == ["1:  0.6 min (334 m)", "2:  0.9 min (556 m)"]
    assert names(axes) == {"Start": (0.001, 0.001), "End": (0.004, 0.001)}


def test_minutes_include_the_costs_of_turns():
    graph = kpaths.read(
        io.StringIO(osm(way(1, [11, 12], maxspeed=36), way(2, [12, 13], maxspeed=36)))
    )
    turn = (*graph.edges_between(11, 12), *graph.edges_between(12, 13), 60)
    graph = graph.with_turns([turn])
    assert legend(kpaths.plot(graph, graph.shortest_paths(11, 13, 1))) == ["1:  1.4 min (222 m)"]


def test_routes_by_length_show_that_first():
    graph = town(weight="length")
    assert legend(kpaths.plot(graph, graph.shortest_paths(11, 14, 1))) == ["1:  334 m (0.6 min)"]


def test_other_weights_are_never_taken_for_seconds():
    graph = town()
    weights = np.full(graph.edge_count, 90.0)
    paths = graph.shortest_paths(11, 14, 1, weights=weights)
    for drawn in (graph, graph.updated(weights)):
        axes = kpaths.plot(drawn, paths)
        assert title(axes) == "Route, cost and length"
        assert legend(axes) == [f"1:  {90 * paths[0].hops} (334 m)"]


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "+proj=utm +zone=32 +units=ft"])
def test_lengths_and_the_scale_bar_are_true_on_the_ground_in_any_crs(crs):
    lines = layer([(5e5, 6.6e6), (503_000, 6.6e6)]).to_crs(crs)
    graph = kpaths.Graph.from_geopandas(lines)
    axes = kpaths.plot(graph, graph.shortest_paths(0, 1, 1))
    assert legend(axes) == ["1:  3.00 km"]
    text, width = scale_bar(axes)
    assert text == "500 m"
    assert width == pytest.approx(np.ptp(graph.node_data["x"]) / 6, rel=0.005)


def test_the_scale_bar_hides_neither_the_route_nor_the_legend():
    graph = kpaths.Graph.from_geopandas(layer([(5e5, 5e6), (504_000, 5e6 + 3000)]))
    axes = kpaths.plot(graph, graph.shortest_paths(0, 1, 1))
    axes.figure.canvas.draw()
    box = axes.artists[0].get_window_extent()
    assert not box.overlaps(axes.get_legend().get_window_extent())
    assert not axes.lines[0].get_path().transformed(axes.transData).intersects_bbox(box, False)


@pytest.mark.parametrize(
    ("points", "crs"),
    [
        ([(7.4, 43.7), (7.5, 43.8)], None),
        ([(7.4, 43.7), (7.5, 43.8)], "no such system"),
        ([(5e5, 4e6), (6e5, 4e6)], "EPSG:4326"),
        ([(-70, 10), (100, 80)], "EPSG:4326"),
    ],
)
def test_there_is_no_scale_bar_where_no_one_scale_is_known(points, crs):
    graph = placed([(0, 1)], points, crs)
    assert not kpaths.plot(graph, graph.shortest_paths(0, 1, 1)).artists


def test_given_positions_have_no_scale_and_keep_the_labels():
    graph = town()
    positions = {node: (node, node % 3) for node in graph.nodes}
    axes = kpaths.plot(graph, graph.shortest_paths(11, 14, 1), positions=positions)
    assert (len(axes.artists), title(axes), "11" in names(axes)) == (0, "Route and cost", True)


def test_nodes_with_names_keep_them():
    lines = layer([(5e5, 5e6), (501_000, 5e6)], source=["Mill"], target=["Quay"])
    graph = kpaths.Graph.from_geopandas(lines)
    axes = kpaths.plot(graph, graph.shortest_paths("Mill", "Quay", 1))
    assert (set(names(axes)), scale_bar(axes)[0]) == ({"Mill", "Quay"}, "200 m")


def test_openstreetmap_needs_no_pyproj(monkeypatch):
    graph = town()
    monkeypatch.setitem(sys.modules, "pyproj", None)
    text, width = scale_bar(kpaths.plot(graph, []))
    assert (text, width) == ("50 m", pytest.approx(0.05 / 111.195, rel=1e-4))


def test_a_table_of_a_few_paths_names_each_by_its_pair():
    table = island.batch([("Harbour", "Summit"), ("Cove", "Lake")], 1)
    assert legend(kpaths.plot(island, table)) == [
        "Harbour to Summit, 1:  29",
        "Cove to Lake, 1:  9",
    ]
    zones = {"town": ["Harbour"], "hills": ["Summit"]}
    table = island.batch([("town", "hills")], 1, zones=zones)
    assert legend(kpaths.plot(island, table)) == ["town to hills, 1:  29"]
    graph = town()
    assert legend(kpaths.plot(graph, graph.batch([(11, 14), (14, 11)], 1))) == [
        "pair 0, route 1:  0.6 min (334 m)",
        "pair 1, route 1:  0.6 min (334 m)",
    ]


def test_a_larger_table_and_an_assignment_are_maps_of_loads():
    table = island.batch([("Harbour", "Summit")] * 11 + [("Market", "Harbour")] * 2, 1)
    axes = kpaths.plot(island, table)
    assert (title(axes), legend(axes)) == ("Paths on a link", ["12 to 13", "1 to 11"])
    axes = kpaths.plot(island, kpaths.assign(island, table, [10] * 13, theta=1))
    assert (title(axes), legend(axes)) == ("Trips on a link", ["110 to 130", "0 to 110"])


def test_a_map_of_loads_takes_positions():
    graph = kpaths.Graph([("a", "b"), ("b", "c")])
    result = kpaths.assign(graph, graph.batch([("a", "b")], 1), [5], theta=1)
    positions = {"a": (0, 0), "b": (3, 4)}
    assert names(kpaths.plot(graph, result, positions=positions)) == positions
    with pytest.raises(kpaths.InvalidInput, match="for 'b'"):
        kpaths.plot(graph, result, positions={"a": (0, 0), "b": (math.nan, 0)})


@pytest.mark.parametrize("graph", [island, kpaths.Graph([(0, 1)])], ids=["placed", "unplaced"])
def test_an_empty_table_and_its_assignment_are_drawn_without_complaint(graph):
    table = graph.batch([], 1)
    for empty in (table, kpaths.assign(graph, table, [], theta=1)):
        kpaths.plot(graph, empty).figure.canvas.draw()


def test_a_table_or_an_assignment_of_another_graph_is_refused_before_a_figure_opens():
    graph = kpaths.Graph([(0, 1), (1, 2)])
    table = graph.batch([(0, 2)] * 11, 1)
    for other, drawn, words in (
        (island, table, "other nodes"),
        (kpaths.Graph([(1, 2), (0, 1)]), table, "not of this graph"),
        (island, kpaths.assign(graph, table, [1] * 11, theta=1), "loads of 2 edges"),
    ):
        with pytest.raises(kpaths.InvalidInput, match=words):
            kpaths.plot(other, drawn)
    assert not pyplot.get_fignums()
