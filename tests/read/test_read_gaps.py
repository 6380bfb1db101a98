"""Lines whose ends nearly meet, and lines that meet only in plan."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kpaths
from support.cli_tools import run_fixture as run_fixture
from support.read_support import edges_of
from support.street_support import layer

pytestmark = pytest.mark.filterwarnings("ignore:.*(falls into|has no CRS)")
STREET = [(0, 0), (100, 0)]


def ends_of(lines, **arguments):
    return [edge[:2] for edge in edges_of(kpaths.read(lines, **arguments))]


@pytest.mark.parametrize("gap", [0, 1e-13, -5e-4, 5e-4])
def test_end_within_a_millimetre_splits_the_line_that_it_meets(gap):
    lines = layer(STREET, [(30, gap), (30, 50)], minutes=[10, 2])
    graph = kpaths.Graph.from_geopandas(lines, "minutes")
    assert edges_of(graph) == [(0, 1, pytest.approx(3)), (1, 2, pytest.approx(7)), (1, 3, 2)]
    assert ends_of(lines, tolerance=0) == [(0, 1), (2, 3)]


@pytest.mark.parametrize(
    ("crs", "origin"),
    [(32632, (5e5, 66e5)), (4326, (5e5, 66e5)), (3857, (5e5, 66e5)), (2263, None)],
)
@pytest.mark.parametrize("angle", [0, 45, 90])
def test_tolerance_is_in_metres_in_any_system(crs, origin, angle):
    lines = layer(STREET, [(30, 2), (30, 50)], crs=32632 if origin else 32618)
    lines = lines.rotate(angle, (0, 0)).translate(*(origin or (585e3, 4510e3))).to_crs(crs)
    assert kpaths.Graph.from_geopandas(lines, tolerance=1.95).edge_count == 2
    graph = kpaths.Graph.from_geopandas(lines, tolerance=2.05)
    assert graph.weights == pytest.approx([30, 70, 48], rel=2e-3)


def test_default_stays_small_in_degrees_without_a_crs():
    lines = layer([(0, 0), (1, 0)], [(1.0005, 0), (2, 0)], [(2 + 1e-12, 0), (3, 0)], crs=None)
    assert ends_of(lines) == [(0, 1), (2, 3), (3, 4)]


def test_ends_from_both_sides_make_one_junction():
    lines = layer(STREET, [(30, 0.2), (30, 50)], [(30.3, -0.2), (30, -50)])
    assert ends_of(lines, tolerance=1) == [(0, 1), (1, 2), (1, 3), (1, 4)]


def test_end_joins_the_nearest_passing_line_in_both_its_directions():
    lines = layer(
        STREET, STREET[::-1], [(0, -1), (100, -1)], [(30, 0.5), (30, 50)], oneway=["yes"] * 4
    )
    assert np.bincount(kpaths.read(lines, tolerance=2).edge_data["row"]).tolist() == [2, 2, 1, 1]


def test_chain_of_short_lines_keeps_its_length():
    graph = kpaths.read(layer(*([(n, 0), (n + 1, 0)] for n in range(20))), tolerance=5)
    assert graph.shortest_paths(0, 20, 2)[0].cost == 20


@given(
    st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3), st.booleans()), min_size=1),
    st.randoms(),
    st.sampled_from([(None, 3e-4), (3, 1)]),
)
def test_noise_within_the_tolerance_changes_no_junction(blocks, rng, case):
    tolerance, noise = case
    exact = [np.array([(x, y), (x + across, y + 1 - across)]) * 100.0 for x, y, across in blocks]
    noisy = [
        [[axis + rng.uniform(-noise, noise) for axis in end] for end in line] for line in exact
    ]
    expected = ends_of(layer(*(line.tolist() for line in exact)), tolerance=0)
    assert ends_of(layer(*noisy), tolerance=tolerance) == expected


@pytest.mark.parametrize("gap", [0, 0.5])
@pytest.mark.parametrize(("height", "edges"), [(5, 3), (10, 2), (math.nan, 3)])
def test_end_joins_a_line_only_at_its_height(gap, height, edges):
    lines = layer([(0, 0, 0), (100, 0, 10)], [(50, gap, height), (50, 50, 0)])
    assert kpaths.read(lines, tolerance=1).edge_count == edges
    assert kpaths.read(lines, tolerance=1, source="geometry", target="geometry").edge_count == 3


def test_lines_that_share_a_vertex_at_different_heights_do_not_join():
    under, over = [(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(1, -1, 8), (1, 0, 8), (1, 1, 8)]
    assert ends_of(layer(under, over)) == [(0, 1), (2, 3)]
    flat = [(2, 0), (3, 0)]
    assert ends_of(layer(under, over, flat)) == [(0, 1), (2, 3), (1, 4)]
    assert len(ends_of(layer(under, over), source="geometry", target="geometry")) == 4


@pytest.mark.parametrize("road", [STREET, [(0, 0), (50, 0), (100, 0)]])
@pytest.mark.parametrize("gap", [0, 1e-9])
@pytest.mark.parametrize(
    "columns",
    [
        {"F_ZLEV": [0, 0, 1], "T_ZLEV": [0, 1, 0]},
        {"level": [0, 1, 1]},
        {"level": ["0;1", "1", "1"]},
        {"layer": [0, 1, 1], "level": [0, 0, 0]},
    ],
)
def test_bridge_that_is_split_above_a_road_does_not_join_it(road, gap, columns):
    graph = kpaths.read(layer(road, [(50, -9), (50, gap)], [(50, -gap), (50, 9)], **columns))
    south, north = graph.edge(graph.edge_count - 2)[0], graph.edge(graph.edge_count - 1)[1]
    assert len(graph.shortest_paths(south, north, 2)) == 1
    assert graph.shortest_paths(0, north, 1) == []


@pytest.mark.parametrize(
    "names",
    [
        "NodeIDFrom NodeIDTo",
        "FNODE_ TNODE_",
        "F_JNCTID T_JNCTID",
        "REF_IN_ID NREF_IN_ID",
        "FROM_INTERSECTION_ID TO_INTERSECTION_ID",
        "startNode endNode",
        "node_from_id node_to_id",
    ],
)
def test_junction_ids_take_precedence_over_the_lines(names):
    columns = dict(zip(names.split(), ([11, 13], [12, 14]), strict=True))
    assert ends_of(layer(STREET, [(100, 0), (100, 50)], **columns), tolerance=1) == [
        (11, 12),
        (13, 14),
    ]


def test_info_counts_the_ends_that_nearly_meet_and_its_advice_joins_them(run, tmp_path):
    sides = [(30, 0.4), (30, 50)], [(100.2, 0), (150, 0)], [(60, 3), (60, 50)]
    layer(STREET, *sides).to_file(path := tmp_path / "streets.gpkg")
    assert "3 line ends that --tolerance 1 would join" in run("info", path).out
    facts = run("info", path, "--tolerance", "1", "--format", "json").json
    assert (facts["near_misses"], facts["nodes"], facts["edges"]) == (0, 7, 5)
