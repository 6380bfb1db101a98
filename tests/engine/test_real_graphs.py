"""Costs on real graphs against NetworkX, SciPy and igraph, at sizes that they finish.

Only costs compare, because those libraries order ties in their own ways.
"""

from itertools import islice

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

import kpaths


def networkx_costs(size, arcs, pairs, k):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_weighted_edges_from((*ends, weight) for ends, weight in arcs.items())
    for pair in pairs:
        paths = islice(nx.shortest_simple_paths(graph, *pair, "weight"), k)
        yield [nx.path_weight(graph, path, "weight") for path in paths]


def scipy_costs(size, arcs, pairs, k):
    ends = np.array(list(arcs), np.int32).T
    matrix = csr_array((np.array(list(arcs.values()), float), tuple(ends)), shape=(size, size))
    return (csgraph.yen(matrix, *pair, k).tolist() for pair in pairs)


def igraph_costs(size, arcs, pairs, k):
    graph, weights = igraph.Graph(size, list(arcs), directed=True), list(arcs.values())
    for pair in pairs:
        paths = graph.get_k_shortest_paths(*pair, k=k, weights=weights, output="epath")
        yield [sum(weights[edge] for edge in path) for path in paths]


def cheapest_arcs(graph):
    """The weight from each position to each next one, as the others have no parallel edges."""
    position = {node: i for i, node in enumerate(graph.nodes)}
    arcs = {}
    for u, v, weight in map(graph.edge, range(graph.edge_count)):
        for ends in [(u, v)] if graph.directed else [(u, v), (v, u)]:
            key = (position[ends[0]], position[ends[1]])
            if u != v:
                arcs[key] = min(weight, arcs.get(key, weight))
    return arcs


def connected_pairs(graph, count):
    rng = np.random.default_rng(0)
    pairs = (rng.choice(len(graph.nodes), 2, replace=False).tolist() for _ in range(100))
    connected = (p for p in pairs if graph.shortest_paths(graph.nodes[p[0]], graph.nodes[p[1]], 1))
    return list(islice(connected, count))


EVERY_LIBRARY = (networkx_costs, scipy_costs, igraph_costs)
COMPILED = (scipy_costs, igraph_costs)
PROTEINS = "ppi/iref_mitab_miscore_2013_08_12_interactome.txt.gz"


@pytest.mark.parametrize(
    ("file", "reading", "pair_count", "k", "libraries"),
    [
        ("tntp/SiouxFalls_net.tntp", {}, 5, 100, EVERY_LIBRARY),
        ("telecom/germany50.gml", {}, 5, 50, EVERY_LIBRARY),
        ("telecom/Kdl.graphml", {"weight": None}, 3, 10, EVERY_LIBRARY),
        ("csv/london.connections.csv", {"directed": False}, 4, 20, EVERY_LIBRARY),
        ("mtx/cage8.mtx", {}, 3, 10, EVERY_LIBRARY),
        ("osmnx/campinas.graphml.gz", {}, 2, 5, EVERY_LIBRARY),
        ("tntp/ChicagoSketch_net.tntp", {"weight": "length"}, 3, 30, COMPILED),
        ("dimacs/rome99.gr", {}, 3, 15, COMPILED),
        ("snap/facebook_combined.txt.gz", {"weight": None, "directed": False}, 2, 10, COMPILED),
        (PROTEINS, {"weight": 2, "directed": False}, 1, 5, COMPILED),
        ("dimacs/DE.gr.gz", {}, 1, 2, (scipy_costs,)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*'rab1b' differs from 'RAB1B' only in letter case")
def test_costs_on_a_real_graph_are_those_of_other_libraries(
    shared_graphs, file, reading, pair_count, k, libraries
):
    graph = kpaths.read(shared_graphs / file, **reading)
    pairs, arcs = connected_pairs(graph, pair_count), cheapest_arcs(graph)
    assert len(pairs) == pair_count
    ends = [(graph.nodes[source], graph.nodes[target]) for source, target in pairs]
    ours = [graph.shortest_paths(*pair, k, parallel_edges=False) for pair in ends]
    for library in libraries:
        for paths, costs in zip(ours, library(len(graph.nodes), arcs, pairs, k), strict=True):
            # They round at each addition.
            assert [path.cost for path in paths] == pytest.approx(costs, rel=1e-12), library
    assert ours == [
        graph.shortest_paths(*pair, k, parallel_edges=False, algorithm="yen") for pair in ends
    ]


def test_the_thousand_best_routes_across_new_york_have_the_known_total(shared_graphs):
    graph = kpaths.read(shared_graphs / "dimacs/USA-road-d.NY.gr.gz")
    paths = graph.shortest_paths(1, 264346, 1000)
    assert sum(path.cost for path in paths) == 495556650
    assert len(set(paths)) == 1000
