"""The backend under `NETWORKX_BACKEND_PRIORITY=kpaths`. Work is counted, not timed."""

import math
import random
from itertools import islice, pairwise

import networkx as nx
import pytest

import kpaths
from kpaths._interop import networkx_backend

SIDE = 40
CORNER, FAR = (0, 0), (SIDE - 1, SIDE - 1)


@pytest.fixture(autouse=True)
def conversions(monkeypatch):
    """Turn on automatic dispatch, and list the weights for which a graph is converted."""
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["kpaths"])
    weights = []
    convert = networkx_backend._converted
    monkeypatch.setattr(
        networkx_backend,
        "_converted",
        lambda graph, weight: weights.append(weight) or convert(graph, weight),
    )
    return weights


def grid(side=SIDE, kind=nx.Graph):
    graph, rng = nx.grid_2d_graph(side, side, create_using=kind), random.Random(1)
    for _, _, data in graph.edges(data=True):
        data["w"] = rng.randrange(2**30, 2**31)
    return graph


def by_function(u, v, data):
    return data["w"]


def first(k, graph, source, target, weight, **backend):
    return list(islice(nx.shortest_simple_paths(graph, source, target, weight, **backend), k))


@pytest.mark.parametrize("view", [lambda g: g, nx.subgraph_view, nx.DiGraph.reverse])
@pytest.mark.parametrize("weight", [None, "w", by_function])
@pytest.mark.parametrize("target", [CORNER, (0, 1), (2, 2), (3, 3)])
def test_a_short_query_converts_nothing(conversions, view, weight, target):
    graph = grid(kind=nx.DiGraph)
    graph = view(graph, copy=False) if view is nx.DiGraph.reverse else view(graph)
    expected = first(2, graph, CORNER, target, weight, backend="networkx")
    assert first(2, graph, CORNER, target, weight) == expected
    assert conversions == []


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("distance", [1, 5, 15, 25, 32, SIDE - 1])
@pytest.mark.parametrize("counted", ["weight", "filter"])
def test_users_functions_are_called_at_most_three_times_as_often(counted, distance, k):
    calls = []

    def count(u, v, data=None):
        calls[-1] += 1
        return data["w"] if data else True

    graph, weight = grid(), count
    if counted == "filter":
        graph, weight = nx.subgraph_view(graph, filter_edge=count), "w"
    for backend in ({"backend": "networkx"}, {}):
        calls.append(0)
        first(k, graph, CORNER, (distance, distance), weight, **backend)
    assert calls[1] <= 3 * calls[0]


@pytest.mark.parametrize("view", [lambda graph: graph, nx.subgraph_view])
@pytest.mark.parametrize("weight", [None, "w", by_function])
def test_a_far_query_reaches_kpaths(conversions, view, weight):
    graph = view(grid())
    paths = first(20, graph, CORNER, FAR, weight)
    assert conversions == [weight]
    assert len({tuple(path) for path in paths}) == 20
    if weight is not None:
        assert paths == first(20, graph, CORNER, FAR, weight, backend="kpaths")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("weight", [None, "w"])
def test_no_path_is_lost_or_repeated_when_kpaths_takes_over(conversions, kind, weight):
    graph = grid(4, kind)
    found = first(None, graph, CORNER, (3, 3), weight)
    assert conversions == [weight]
    assert sorted(found) == sorted(nx.all_simple_paths(graph, CORNER, (3, 3)))
    costs = [nx.path_weight(graph, path, weight) if weight else len(path) for path in found]
    assert costs == sorted(costs)


@pytest.mark.parametrize("weight", ["w", by_function])
@pytest.mark.parametrize("odd", [{"w": "text"}, {"w": math.nan}, {"w": -1}, {"w": 2**70}, {}])
def test_a_weight_that_networkx_never_meets_raises_nothing(conversions, odd, weight):
    graph = grid(4)
    graph.add_edge((8, 8), (9, 9), **odd)
    expected = first(50, graph, CORNER, (3, 3), weight, backend="networkx")
    assert first(50, graph, CORNER, (3, 3), weight) == expected
    assert conversions == [weight]


@pytest.mark.parametrize("target", [(3, 3), (9, 9)])
def test_paths_over_an_infinite_weight_come_last(target):
    graph = grid(4)
    graph.add_edge((1, 1), (2, 2), w=math.inf)
    graph.add_edge((3, 3), (9, 9), w=math.inf)
    first(1, graph, CORNER, (3, 3), "w", backend="kpaths")
    found = first(None, graph, CORNER, target, "w")
    assert sorted(found) == sorted(nx.all_simple_paths(graph, CORNER, target))
    costs = [nx.path_weight(graph, path, "w") for path in found]
    assert costs == sorted(costs)


@pytest.mark.parametrize("weight", [None, "w"])
@pytest.mark.parametrize("target", ["absent", [1], (-1, -1), (-SIDE, -SIDE)])
def test_errors_are_networkxs_own(target, weight):
    graph = grid()
    graph.add_edges_from(((-1 - a, -1 - b), (-1 - c, -1 - d)) for (a, b), (c, d) in grid().edges)
    with pytest.raises(nx.NetworkXException) as expected:
        first(1, graph, CORNER, target, weight, backend="networkx")
    with pytest.raises(expected.type) as caught:
        first(1, graph, CORNER, target, weight)
    assert str(caught.value) == str(expected.value)


def test_an_edge_removed_before_the_first_path_is_not_used():
    graph = grid()
    (best,) = first(1, graph, CORNER, FAR, "w", backend="kpaths")
    paths = nx.shortest_simple_paths(G=graph, source=CORNER, target=FAR, weight="w")
    graph.remove_edge(*best[30:32])
    assert [next(paths)] == first(1, graph, CORNER, FAR, "w", backend="networkx") != [best]


def test_the_backend_by_name_keeps_its_own_rules_after_an_automatic_call():
    graph = nx.Graph([(0, 1), (2, 3, {"w": math.nan})])
    assert first(1, graph, 0, 1, "w") == [[0, 1]]
    with pytest.raises(kpaths.InvalidInput):
        first(1, graph, 0, 1, "w", backend="kpaths")


@pytest.mark.parametrize("backend", [{}, {"backend": "kpaths"}], ids=["automatic", "by name"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_loop_that_loads_edges_in_place_gets_the_paths_of_the_present_weights(
    conversions, kind, backend
):
    graph = grid(12, kind)
    for _ in range(20):
        paths = first(5, graph, CORNER, (11, 11), "w", **backend)
        assert paths == first(5, graph, CORNER, (11, 11), "w", backend="networkx")
        for u, v in pairwise(paths[0]):
            graph[u][v]["w"] += 2**29
    assert conversions == ["w"] * 20
