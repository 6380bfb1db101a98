"""What walks, disjoint paths and replacement paths have in common: errors, time-outs and Ctrl-C."""

import gc

import numpy as np
import pytest

import kpaths
from support.timing import stopped_by_ctrl_c

QUERIES = {
    "shortest_walks": lambda graph, *ends, **more: graph.shortest_walks(*ends, 2, **more),
    "iter_walks": kpaths.Graph.iter_walks,
    "disjoint_paths": kpaths.Graph.disjoint_paths,
    "replacement_paths": kpaths.Graph.replacement_paths,
}
each_query = pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
each_eager_query = pytest.mark.parametrize("name", [q for q in QUERIES if q != "iter_walks"])


@pytest.fixture(scope="module")
def long_ring():
    nodes = np.arange(100_000)
    return kpaths.Graph.from_arrays(nodes, np.roll(nodes, -1), directed=False)


@each_query
@pytest.mark.parametrize(
    ("ends", "options", "error", "message"),
    [
        (("a", "x"), {}, kpaths.NodeNotFound, "target 'x'"),
        ((["a"], "b"), {}, TypeError, "source must be a single node"),
        ("ab", {"avoid_nodes": ["x"]}, kpaths.NodeNotFound, "avoid_nodes"),
        ("ab", {"avoid_edges": [1]}, kpaths.InvalidInput, "no such edge"),
        ("ab", {"timeout": -1}, kpaths.InvalidInput, "timeout"),
        ("ab", {"max_hops": 3}, TypeError, "max_hops"),
    ],
)
def test_a_bad_argument_is_named_at_the_call(query, ends, options, error, message):
    with pytest.raises(error, match=message):
        query(kpaths.Graph([("a", "b", 1)]), *ends, **options)


@each_query
def test_a_negative_cycle_is_told_by_its_labels(query):
    with pytest.raises(kpaths.NegativeCycle) as caught:
        query(kpaths.Graph([("a", "b", 1), ("c", "d", -2), ("d", "c", 1)]), "a", "b")
    assert sorted(caught.value.nodes) == ["c", "d"]


@pytest.mark.parametrize("name", ["disjoint_paths", "replacement_paths"])
@pytest.mark.parametrize(("by", "error"), [("nodes", kpaths.InvalidInput), (True, TypeError)])
def test_by_must_be_edge_or_node(name, by, error):
    with pytest.raises(error, match="'edge' or 'node'"):
        QUERIES[name](kpaths.Graph([(0, 1)]), 0, 1, by=by)


@pytest.mark.parametrize("name", ["shortest_walks", "disjoint_paths"])
def test_k_must_not_be_negative(name):
    with pytest.raises(kpaths.InvalidInput, match="k is -1"):
        getattr(kpaths.Graph([(0, 1)]), name)(0, 1, -1)


@each_eager_query
def test_a_timeout_leaves_the_graph_usable(name, long_ring):
    before = QUERIES[name](long_ring, 0, 2)
    with pytest.raises(kpaths.Timeout, match="timeout") as caught:
        QUERIES[name](long_ring, 0, 50_000, timeout=0)
    assert caught.value.paths == []
    assert QUERIES[name](long_ring, 0, 2) == before


def road_with_ever_better_dead_ends(n):
    """From each node of the road, a long lane back to its start is cheaper than from the last."""
    road = [(v, v + 1, 1) for v in range(n)]
    lane = [(-v, -v - 1, 1) for v in range(1, n)] + [(-n, 1, 1)]
    return kpaths.Graph([*road, *lane, *((v, -1, 2 * (n - v)) for v in range(1, n))])


@pytest.mark.parametrize(
    "query",
    [
        lambda **stop: kpaths.Graph([(0, 0), (0, 0)]).shortest_walks(0, 0, None, **stop),
        lambda **stop: road_with_ever_better_dead_ends(40_000).replacement_paths(0, 40_000, **stop),
        lambda **stop: kpaths.Graph([(0, 1)] * 100_000).disjoint_paths(0, 1, None, **stop),
    ],
    ids=["walks", "replacement", "disjoint"],
)
def test_a_signal_stops_the_search_itself(query):
    # Some libraries have one of these. An exception that is raised in it goes nowhere.
    gc.callbacks.append(lambda *_: None)
    try:
        with stopped_by_ctrl_c() as cancel:
            query(cancel=cancel)
    finally:
        gc.callbacks.pop()
