"""Every real graph opens with its published counts, or says what is wrong with it."""

import gzip
import warnings
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
import scipy.io
import sumolib

import kpaths
from support.cli_tools import run_fixture as run_fixture
from support.read_support import edges_of, read_pairs

HOPS = {"weight": None}
METRO = {"source": "station_code", "target": "next_station_code", "weight": "distance_to_next_km"}
TWO_WAY = {"directed": False}
# The file, the arguments that it needs, then its nodes, edges, and whether it is directed.
GRAPHS = [
    ("dimacs/USA-road-d.NY.gr.gz", {}, 264_346, 733_846, True),
    ("dimacs/USA-road-t.NY.gr.gz", {}, 264_346, 733_846, True),
    ("dimacs/rome99.gr", {}, 3353, 8870, True),
    ("dimacs/DE.gr.gz", {}, 49_109, 121_024, True),
    ("pace/FLA.gr.xz", {}, 1_070_376, 1_343_951, False),
    ("tntp/SiouxFalls_net.tntp", {}, 24, 76, True),
    ("tntp/Anaheim_net.tntp", {}, 416, 914, True),
    ("tntp/ChicagoSketch_net.tntp", {}, 933, 2950, True),
    ("tntp/ChicagoRegional_net.tntp.gz", {}, 12_982, 39_018, True),
    ("tntp/Sydney_net.tntp.gz", {}, 33_113, 75_379, True),
    ("tntp/munich_net.tntp", {"missing": "close"}, 742, 1872, True),
    ("tntp/munich_net.tntp", {"weight": "length"}, 742, 1872, True),
    (
        "gmns/lima/link.csv",
        {"directed": True, "terminals": [*range(1, 396), *range(440, 494)]},
        2232,
        6095,
        True,
    ),
    ("gmns/cambridge_intersection/link.csv", HOPS, 39, 60, True),
    ("gmns/cambridge_intersection", HOPS, 39, 60, True),
    ("gmns/asu", {"directed": True}, 998, 1836, True),
    ("telecom/CORONET_Global_Topology.xlsx", TWO_WAY, 100, 136, False),
    *(
        (f"telecom/{name}.{format}", HOPS, nodes, edges, False)
        for name, nodes, edges in [
            ("Abilene", 11, 14),
            ("Cogentco", 197, 245),
            ("Geant2012", 40, 61),
            ("Kdl", 754, 899),
        ]
        for format in ("gml", "graphml")
    ),
    ("telecom/germany50.gml", {}, 50, 88, False),
    ("telecom/germany50.json", {}, 50, 88, False),
    ("telecom/germany50.xml", HOPS, 50, 88, False),
    ("telecom/polska.txt", {"weight": "setup_cost"}, 12, 18, False),
    ("simulators/matsim_equil.xml", {}, 15, 23, True),
    ("snap/soc-Slashdot0902.txt.gz", {}, 82_168, 948_464, True),
    ("snap/facebook_combined.txt.gz", TWO_WAY, 4039, 88_234, False),
    ("ppi/iref_mitab_miscore_2013_08_12_interactome.txt.gz", TWO_WAY, 15_404, 175_853, False),
    ("osmnx/campinas.graphml.gz", {}, 2181, 5126, True),
    ("osmnx/atlanta.graphml.gz", {}, 1567, 4097, True),
    ("mtx/chesapeake.mtx", {}, 39, 170, False),
    ("mtx/cage8.mtx", {}, 1015, 11_003, True),
    ("mtx/west0067.mtx", {}, 67, 294, True),
    ("mtx/Ragusa16.mtx", {}, 24, 81, True),
    (
        "csv/openflights_routes.dat.gz",
        {"source": 2, "target": 4, "directed": True, **HOPS},
        3425,
        67_663,
        True,
    ),
    ("csv/asoiaf-all-edges.csv", {}, 796, 2823, False),
    ("csv/bengaluru_metro_network.csv", {**METRO, **TWO_WAY, "missing": "close"}, 83, 85, False),
    ("csv/london.connections.csv", TWO_WAY, 302, 406, False),
]


@pytest.mark.parametrize(
    ("name", "arguments", "nodes", "edges", "directed"), GRAPHS, ids=[row[0] for row in GRAPHS]
)
def test_real_graph_has_its_published_counts(
    shared_graphs, name, arguments, nodes, edges, directed
):
    # iRefIndex spells one gene both rab1b and RAB1B.
    has_flaw = name.startswith("ppi/iref")
    with pytest.warns(UserWarning, match="only in letter case") if has_flaw else nullcontext():
        graph = kpaths.read(shared_graphs / name, **arguments)
    assert (len(graph.nodes), graph.edge_count, graph.directed) == (nodes, edges, directed)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("tntp/munich_net.tntp", {}, "line 1418: the weight .*'free_flow_time'"),
        ("gmns/cambridge_intersection/link.csv", {}, "line 18: the weight .* 2 more"),
        ("gmns/cambridge_intersection", {"profile": "any"}, "line 18: the weight .*38 more"),
        ("csv/bengaluru_metro_network.csv", {}, "line 1: .*'next_station_code'"),
        ("csv/bengaluru_metro_network.csv", METRO, "line 38: the target .*2 more"),
        ("csv/openflights_routes.dat.gz", {"source": 3, "target": 5, **HOPS}, "422 more"),
        ("csv/openflights_routes.dat.gz", {}, "Give source=2 and target=4"),
        ("csv/london.connections.csv", {}, "directed=False"),
        ("dimacs/USA-road-d.NY.co.gz", {}, "node_file"),
        ("tntp/SiouxFalls_node.tntp", {}, "node_file"),
        ("tntp/SiouxFalls_trips.tntp", {}, "pairs of a batch"),
        ("telecom/79_optic_nfsnet_r100.lgf", {}, "LEMON"),
    ],
)
def test_faulty_real_file_gets_its_cause_and_line(shared_graphs, name, arguments, message):
    with pytest.raises(kpaths.ReadError, match=message):
        kpaths.read(shared_graphs / name, **arguments)


@pytest.mark.parametrize(
    ("edges", "nodes", "first"),
    [
        ("dimacs/USA-road-d.NY.gr.gz", "dimacs/USA-road-d.NY.co.gz", (-73530767, 41085396)),
        ("tntp/SiouxFalls_net.tntp", "tntp/SiouxFalls_node.tntp", (-96.77041974, 43.61282792)),
        ("tntp/ChicagoSketch_net.tntp", "tntp/ChicagoSketch_node.tntp", (690309, 1976022)),
        ("gmns/lima/link.csv", "gmns/lima/node.csv", (1523373, 1003235)),
        (
            "gmns/cambridge_intersection/link.csv",
            "gmns/cambridge_intersection/node.csv",
            (-71.0899422, 42.3627194),
        ),
        ("csv/london.connections.csv", "csv/london.stations.csv", (-0.2801, 51.5028)),
    ],
)
def test_real_node_file_places_every_node(shared_graphs, edges, nodes, first):
    graph = kpaths.read(
        shared_graphs / edges, node_file=shared_graphs / nodes, directed=True, terminals=[], **HOPS
    )
    x, y = graph.node_data["x"], graph.node_data["y"]
    assert (x[0], y[0]) == first
    assert np.isfinite(x + y).all()


@pytest.mark.parametrize(
    ("name", "pairs", "terminals", "zones"), [("SiouxFalls", 528, 0, 24), ("Anaheim", 1406, 38, 38)]
)
def test_real_trips_join_the_networks_zones(shared_graphs, name, pairs, terminals, zones):
    graph = kpaths.read(shared_graphs / f"tntp/{name}_net.tntp")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = list(read_pairs(shared_graphs / f"tntp/{name}_trips.tntp", graph))
    assert (len(found), len(graph.terminals)) == (pairs, terminals)
    assert {source for source, _ in found} == set(np.compress(graph.node_data["zone"], graph.nodes))
    assert graph.node_data["zone"].sum() == zones


@pytest.mark.parametrize("name", ["cage8", "west0067", "Ragusa16"])
def test_real_matrix_matches_scipy(shared_graphs, name):
    path = shared_graphs / f"mtx/{name}.mtx"
    matrix = scipy.io.mmread(path, spmatrix=False)
    assert edges_of(kpaths.read(path)) == list(
        zip(matrix.row + 1, matrix.col + 1, matrix.data, strict=True)
    )


def test_real_street_lengths_match_networkx(shared_graphs):
    path = shared_graphs / "osmnx/atlanta.graphml.gz"
    expected = nx.parse_graphml(gzip.decompress(path.read_bytes()), node_type=int).edges(
        data="length"
    )
    assert sorted(edges_of(kpaths.read(path))) == sorted((u, v, float(km)) for u, v, km in expected)


def test_real_sumo_network_matches_sumolib(shared_graphs):
    path = shared_graphs / "simulators/cologne.net.xml"
    graph = kpaths.read(path)
    assert (len(graph.nodes), graph.edge_count) == (78, 149)
    net = sumolib.net.readNet(str(path))
    edges = [net.getEdge(name) for name in graph.edge_data["id"]]
    assert edges_of(graph) == [
        (edge.getFromNode().getID(), edge.getToNode().getID(), edge.getLength() / edge.getSpeed())
        for edge in edges
    ]
    places = zip(graph.node_data["x"], graph.node_data["y"], strict=True)
    assert list(places) == [net.getNode(node).getCoord() for node in graph.nodes]


def test_real_sndlib_network_without_costs_can_be_weighed_by_distance(shared_graphs):
    with pytest.raises(kpaths.ReadError, match=r"0 on every edge.*geodesic"):
        kpaths.read(shared_graphs / "telecom/polska.txt")
    ours = kpaths.read(shared_graphs / "telecom/germany50.xml", weight="geodesic")
    published = kpaths.read(shared_graphs / "telecom/germany50.json")
    assert sorted(ours.weights) == pytest.approx(sorted(published.weights), rel=0.01)


def test_one_real_network_is_the_same_in_three_formats(shared_graphs):
    def links(suffix):
        graph = kpaths.read(shared_graphs / f"telecom/germany50.{suffix}", **HOPS)
        names = graph.node_data.get("name", graph.nodes)
        towns = list(zip(names, graph.node_data["x"], graph.node_data["y"], strict=True))
        return {
            frozenset(towns[graph.nodes.index(end)] for end in edge[:2]) for edge in edges_of(graph)
        }

    assert links("xml") == links("json") == links("gml")


def test_real_workbook_has_lengths_that_follow_its_coordinates(shared_graphs):
    path = shared_graphs / "telecom/CORONET_Global_Topology.xlsx"
    fibre = kpaths.read(path, directed=False).weights
    direct = kpaths.read(path, directed=False, node_file=path, weight="geodesic").weights
    assert np.median(fibre / direct) == pytest.approx(1.2, abs=0.01)


def test_real_scores_above_one_are_no_probabilities(shared_graphs):
    path = shared_graphs / "ppi/iref_mitab_miscore_2013_08_12_interactome.txt.gz"
    with pytest.raises(kpaths.ReadError, match=r"1\.018.* are not: 1\)"):
        kpaths.read(path, directed=False, transform="neg-log")


def test_real_demand_joins_the_zones_of_its_model(run, shared_graphs):
    folder = shared_graphs / "gmns/asu"
    graph = kpaths.read(folder, directed=True)
    zone = dict(zip(graph.nodes, graph.node_data["zone_id"].tolist(), strict=True))
    rows = run(
        "batch", folder, folder / "demand.csv", "--directed", "-k", 1, "--format", "json"
    ).json
    assert len(set(zone.values())) == len({row["source"] for row in rows}) == 45
    for row in rows:
        assert (zone[row["nodes"][0]], zone[row["nodes"][-1]]) == (row["source"], row["target"])


def test_real_unmarked_centroids_are_pointed_out_and_can_be_given(run, shared_graphs):
    folder = shared_graphs / "gmns/lima"
    query = "batch", folder, folder / "demand.csv", "--directed", "-k", 1, "--format", "json"
    run(*query).assert_refused("--terminals 1-395")
    result = run(*query, "--terminals", "0-99999")
    assert "movement.csv" not in result.err
    assert len(result.json) == 13_000
    assert all(node >= 100_000 for nodes in result.column("nodes") for node in nodes[1:-1])
    assert (
        run("info", folder, "--directed", "--terminals", "1-395", "--format", "json").json.items()
        >= {"nodes": 2232, "edges": 6095}.items()
    )
