"""`kpaths.plot`, judged by its pixels where it can be."""

import io
import math
import subprocess
import sys
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest

import kpaths
from support.streets import POINTS, line_of, village

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("Agg")

from matplotlib import pyplot  # noqa: E402
from matplotlib.colors import to_rgb  # noqa: E402

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
island = kpaths.read(
    EXAMPLES / "island.csv", directed=False, node_file=EXAMPLES / "island-nodes.csv"
)
routes = island.shortest_paths("Harbour", "Summit", 5)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def names(axes):
    return {text.get_text(): text.xy for text in axes.texts}


def colours_near(axes, point, reach=14):
    """Return the ranks of the routes whose colour shows within `reach` pixels of a point."""
    axes.figure.canvas.draw()
    pixels = np.asarray(axes.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    x, y = axes.transData.transform(point).astype(int)
    patch = pixels[y - reach : y + reach, x - reach : x + reach]
    return [
        rank
        for rank, line in enumerate(axes.lines, 1)
        if (np.abs(patch - to_rgb(line.get_color())).max(axis=2) < 0.03).sum() >= reach
    ]


def with_node_file(folder, edges, nodes):
    (folder / "g.csv").write_text("u,v\n" + "".join(f"{u},{v}\n" for u, v in edges))
    (folder / "n.csv").write_text("node,x,y\n" + "".join(f"{n},{x},{y}\n" for n, x, y in nodes))
    return kpaths.read(folder / "g.csv", directed=False, node_file=folder / "n.csv")


def test_the_legend_has_each_rank_and_cost():
    assert legend(kpaths.plot(island, routes)) == ["1:  29", "2:  31", "3:  32", "4:  35", "5:  36"]


def test_each_link_shows_the_colours_of_exactly_the_routes_on_it():
    axes = kpaths.plot(island, routes)
    place = dict(zip(island.nodes, np.transpose([island.node_data[a] for a in "xy"]), strict=True))
    for edge in {edge for route in routes for edge in route.edges}:
        tail, head, _ = island.edge(edge)
        users = [rank for rank, route in enumerate(routes, 1) if edge in route.edges]
        assert colours_near(axes, (place[tail] + place[head]) / 2) == users


def test_lanes_stay_apart_in_opposite_directions_and_after_a_zoom():
    graph = kpaths.Graph([("a", "b", 1), ("a", "b", 2)], directed=False)
    paths = graph.shortest_paths("a", "b", 2) + graph.shortest_paths("b", "a", 2)
    axes = kpaths.plot(graph, paths, positions={"a": (0, 0), "b": (1, 1)})
    assert colours_near(axes, (0.5, 0.5)) == [1, 2, 3, 4]
    axes.set(xlim=(0.499, 0.501), ylim=(0.499, 0.501))
    assert colours_near(axes, (0.5, 0.5)) == [1, 2, 3, 4]


def test_routes_on_streets_too_close_to_tell_apart_get_lanes_too():
    graph = kpaths.Graph([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t")])
    positions = {"s": (0, 0), "a": (500, 0.1), "b": (500, -0.1), "t": (1000, 0)}
    axes = kpaths.plot(graph, graph.shortest_paths("s", "t", 2), positions=positions)
    assert colours_near(axes, (250, 0)) == [1, 2]


def test_the_view_is_zoomed_to_the_routes_over_the_network():
    graph = kpaths.Graph(pairwise(range(1000)))
    positions = {node: (node, node % 2) for node in graph.nodes}
    axes = kpaths.plot(graph, graph.shortest_paths(500, 510, 1), positions=positions)
    low, high = axes.get_xlim()
    assert 495 < low < 500 < 510 < high < 515
    drawn = np.concatenate([path.vertices for path in axes.collections[0].get_paths()])
    assert set(drawn[np.isfinite(drawn[:, 0]), 0]) == set(graph.nodes)


@pytest.mark.parametrize("corners", [3, 4])
def test_the_legend_hides_no_route(corners):
    positions = dict(enumerate([(0, 0), (0, 3), (4, 3), (4, 0)][:corners]))
    graph = kpaths.Graph(pairwise(positions))
    axes = kpaths.plot(graph, graph.shortest_paths(0, corners - 1, 1) * 10, positions=positions)
    axes.figure.canvas.draw()
    line = axes.lines[0].get_path().transformed(axes.transData)
    assert not line.intersects_bbox(axes.get_legend().get_window_extent(), filled=False)
    assert axes.bbox.count_contains(line.vertices) == corners


def test_routes_past_the_tenth_share_one_entry():
    paths = island.shortest_paths("Harbour", "Summit", 40)
    axes = kpaths.plot(island, iter(paths))
    assert len({line.get_color() for line in axes.lines}) == 10
    assert legend(axes)[10:] == [f"30 more:  {paths[10].cost} to {paths[-1].cost}"]


def test_close_costs_get_enough_digits_to_differ():
    graph = kpaths.Graph([(0, 1, 1.00000001), (0, 1, 1.00000002)])
    assert legend(kpaths.plot(graph, graph.shortest_paths(0, 1, 2))) == [
        "1:  1.00000001",
        "2:  1.00000002",
    ]


def test_without_positions_only_the_routes_are_laid_out_and_miss_other_nodes():
    edges = [("s", "t"), ("s", "a"), ("a", "t"), ("a", "b"), ("b", "t"), ("s", "b"), ("t", "far")]
    graph = kpaths.Graph(edges, directed=False)
    paths = graph.shortest_paths("s", "t", None)
    axes = kpaths.plot(graph, paths)
    place = names(axes)
    assert sorted(place, key=place.get)[::3] == ["s", "t"]
    assert set(place) == {"s", "a", "b", "t"}
    assert all(math.dist(a, b) >= 0.99 for a, b in combinations(place.values(), 2))
    for path, line in zip(paths, axes.lines, strict=True):
        along = np.concatenate([np.linspace(a, b, 50) for a, b in pairwise(line.get_xydata())])
        touched = {node for node in place if np.hypot(*(along - place[node]).T).min() < 0.2}
        assert touched == set(path.nodes)


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_labels_are_drawn_as_plain_text(kind):
    labels = [r"$\nonsense{$", "_under", "bell\a", (1, 2), "x" * 500]
    graph = kpaths.Graph(pairwise(labels))
    axes = kpaths.plot(graph, graph.shortest_paths(labels[0], labels[-1], 1))
    axes.figure.savefig(io.BytesIO(), format=kind)
    assert set(names(axes)) == {r"$\nonsense{$", "_under", r"bell\x07", "(1, 2)", "x" * 31 + "…"}


@pytest.mark.parametrize(
    ("corner", "step", "aspect"),
    [
        ((10.5, 59.5), 1, 2),
        ((-74_000_000, 59_500_000), 10**6, 2),
        ((0, 0), 60, 1),
        ((5e5, 4e6), 9.5, 1),
    ],
)
def test_degrees_are_drawn_to_scale_and_other_units_as_they_are(tmp_path, corner, step, aspect):
    x, y = corner
    graph = with_node_file(tmp_path, [(1, 2)], [(1, x, y), (2, x + step, y + step)])
    assert kpaths.plot(graph, graph.shortest_paths(1, 2, 1)).get_aspect() == pytest.approx(aspect)


def test_a_node_without_coordinates_is_put_between_its_neighbours_and_marked(tmp_path):
    graph = with_node_file(tmp_path, pairwise(range(1, 5)), [(1, 0, 0), (3, 4, 2)])
    axes = kpaths.plot(graph, graph.shortest_paths(1, 4, 1))
    assert axes.lines[0].get_xydata().tolist() == [[0, 0], [2, 1], [4, 2], [6, 3]]
    assert legend(axes)[-1] == "position estimated"
    assert set(names(kpaths.plot(graph, graph.shortest_paths(3, 4, 1)))) == {"3", "4"}


@pytest.mark.parametrize("positions", [None, {0: (5, 5), 1: (5, 5)}, {0: (0, 0), 1: (0, 1e-9)}])
@pytest.mark.parametrize("ends", [(0, 1), (0, 0), (1, 0)])
def test_empty_and_pointlike_pictures_are_drawn_without_complaint(positions, ends):
    graph = kpaths.Graph([(0, 1)])
    paths = graph.shortest_paths(*ends, 1)
    axes = kpaths.plot(graph, paths, positions=positions)
    axes.figure.canvas.draw()
    assert len(axes.lines) == len(paths)


def test_routes_and_the_network_follow_the_streets_bends(tmp_path):
    pytest.importorskip("shapely")
    graph = village(tmp_path)
    walks = graph.shortest_walks("c", "a", 4)
    axes = kpaths.plot(graph, walks)
    for walk, line in zip(walks, axes.lines, strict=True):
        assert [*map(tuple, line.get_xydata())] == line_of(walk.nodes, walk.edges)
        assert axes.bbox.count_contains(axes.transData.transform(line.get_xydata())) == len(
            line.get_xydata()
        )
    users = [rank for rank, walk in enumerate(walks, 1) if 0 in walk.edges]
    assert colours_near(axes, (7.405, 43.703)) == users != []
    assert colours_near(axes, (7.415, 43.7)) == []
    assert [7.42, 43.69] in axes.collections[0].get_paths()[0].vertices.tolist()


def test_edges_are_straight_at_given_positions_and_without_shapely(tmp_path, monkeypatch):
    graph = village(tmp_path)
    paths = graph.shortest_paths("a", "c", 1)
    straight = [list(POINTS[node]) for node in "abc"]
    assert kpaths.plot(graph, paths, positions=POINTS).lines[0].get_xydata().tolist() == straight
    monkeypatch.setitem(sys.modules, "shapely", None)
    assert kpaths.plot(graph, paths).lines[0].get_xydata().tolist() == straight


def test_a_load_map_adds_up_a_streets_directions_but_not_two_streets(tmp_path):
    pytest.importorskip("shapely")
    from kpaths._graph import model_of
    from kpaths._plot.load import draw_load

    (tmp_path / "g.csv").write_text(
        "u,v,weight,geometry\n"
        '1,2,1,"LINESTRING (0 0, 0 4, 4 4)"\n'
        '2,1,1,"LINESTRING (4 4, 0 4, 0 0)"\n'
        '1,2,1,"LINESTRING (0 0, 4 0, 4 4)"\n'
    )
    (tmp_path / "n.csv").write_text("node,x,y\n1,0,0\n2,4,4\n")
    graph = kpaths.read(tmp_path / "g.csv", directed=True, node_file=tmp_path / "n.csv")
    axes = pyplot.figure().add_subplot()
    draw_load(axes, model_of(graph), np.array([3, 4, 1]), "Paths")
    assert legend(axes) == ["2 to 7", "1"]
    thin, wide = (lines.get_paths()[0].vertices.tolist() for lines in axes.collections[2:4])
    assert ([4, 0] in thin, [0, 4] in wide, [0, 4] in thin) == (True, True, False)


def test_a_projected_crs_is_not_drawn_as_degrees(tmp_path):
    pytest.importorskip("pyproj")
    assert kpaths.plot(village(tmp_path, "EPSG:32632"), []).get_aspect() == 1


def test_given_axes_are_used_and_no_figure_is_added():
    _, (left, right) = pyplot.subplots(1, 2)
    assert kpaths.plot(island, routes[0], ax=right) is right
    assert (len(left.lines), len(right.lines), len(pyplot.get_fignums())) == (0, 1, 1)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"graph": "island.csv"}, TypeError, "kpaths.Graph"),
        ({"paths": None}, TypeError, "list of kpaths.Path"),
        ({"paths": [routes[0].nodes]}, TypeError, r"paths\[0\] must be"),
        ({"graph": kpaths.Graph([(1, 2)])}, kpaths.InvalidInput, "not a path of this graph"),
        (
            {"graph": kpaths.Graph(map(island.edge, reversed(range(island.edge_count))))},
            kpaths.InvalidInput,
            "not a path of this graph",
        ),
        ({"positions": [(0, 0)]}, TypeError, "dict of node"),
        ({"positions": {"Harbour": (0, 0)}}, kpaths.InvalidInput, "for 'Market'"),
        ({"positions": {"Harbour": "12"}}, kpaths.InvalidInput, "position of 'Harbour'"),
        ({"positions": {"Harbour": (1, 2, 3)}}, kpaths.InvalidInput, "two numbers"),
        ({"ax": "left"}, TypeError, "matplotlib Axes"),
    ],
)
def test_bad_arguments_are_named_before_a_figure_opens(arguments, error, words):
    with pytest.raises(error, match=words):
        kpaths.plot(**{"graph": island, "paths": routes} | arguments)
    assert not pyplot.get_fignums()


def test_importing_kpaths_loads_nothing_for_pictures_or_the_command_line():
    code = "import sys, kpaths; print(*{'matplotlib', 'click', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
