"""The NetworkX stand-in and backend, against NetworkX itself."""

import copy
import math
import os
import pickle
import random
import subprocess
import sys
from functools import partial

import networkx as nx
import pytest

import kpaths

backend = partial(nx.shortest_simple_paths, backend="kpaths")


@pytest.fixture(params=[kpaths.compat.shortest_simple_paths, backend], ids=["compat", "backend"])
def ours(request):
    return request.param


def triangle():
    return nx.Graph([(0, 1, {"a": 1, "b": 9}), (1, 2, {"a": 1, "b": 9}), (0, 2, {"a": 5, "b": 1})])


def uphill(u, v, data):
    return None if (u + 2 * v) % 7 == 0 else data.get("w") or 1 + 5 * (v > u)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weight", [None, "w", "absent", uphill])
def test_paths_and_their_costs_are_those_of_networkx(ours, directed, weight):
    def cost(path):
        steps = [(u, v, graph[u][v]) for u, v in nx.utils.pairwise(path)]
        return sum(weight(*step) if callable(weight) else step[2].get(weight, 1) for step in steps)

    rng = random.Random(5)
    for seed in range(5):
        graph = nx.gnp_random_graph(7, 0.7, seed, directed)
        for _, _, data in graph.edges(data=True):
            data.update(rng.choice([{}, {"w": None}, *({"w": w} for w in range(9))]))
        expected = list(nx.shortest_simple_paths(graph, 1, 5, weight, backend="networkx"))
        found = list(ours(graph, 1, 5, weight))
        assert sorted(found) == sorted(expected)
        assert list(map(cost, found)) == list(map(cost, expected))


@pytest.mark.parametrize(("source", "target"), [(9, 0), (0, 9), ([0, 1], 2), ((0, 1), 2), (2, 0)])
def test_errors_are_networkxs_own_and_wait_for_the_first_path(ours, source, target):
    graph = nx.path_graph(3, nx.DiGraph)
    with pytest.raises(nx.NetworkXException) as expected:
        next(nx.shortest_simple_paths(graph, source, target, backend="networkx"))
    paths = ours(graph, source, target)
    with pytest.raises(expected.type) as caught:
        next(paths)
    assert str(caught.value) == str(expected.value)


def test_a_multigraph_is_refused_at_the_call(ours):
    with pytest.raises(nx.NetworkXNotImplemented):
        ours(nx.MultiGraph([(0, 1)]), 0, 1)


def test_the_contract_decides_infinite_negative_and_nan_weights(ours):
    graph = nx.DiGraph(
        [(0, 1, {"w": 5}), (1, 2, {"w": -9}), (0, 2), (0, 3, {"w": math.inf}), (3, 2)]
    )
    assert list(ours(graph, 0, 2, "w")) == [[0, 1, 2], [0, 2]]
    graph.add_edge(0, 2, w=math.nan)
    with pytest.raises(kpaths.InvalidInput, match="edge 0 to 2"):
        next(ours(graph, 0, 2, "w"))


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph[0][2].update(a=0),
        lambda graph: graph.edges[0, 1].update(a=9.5),
        lambda graph: graph.adj[2][0].pop("a"),
        lambda graph: graph[1][2].update(a=None),
        lambda graph: graph.subgraph([0, 2])[0][2].update(a=0),
    ],
)
def test_a_weight_that_is_changed_in_place_is_seen(ours, change):
    graph = triangle()
    assert next(ours(graph, 0, 2, "a")) == [0, 1, 2]
    change(graph)
    assert next(ours(graph, 0, 2, "a")) == [0, 2]


def test_the_backend_reads_the_arcs_once_until_a_method_changes_the_graph(monkeypatch):
    graph, passes = triangle(), []
    adjacency = graph.adjacency
    monkeypatch.setattr(graph, "adjacency", lambda: passes.append(1) or adjacency())
    for _ in range(2):
        firsts = [next(backend(graph, 0, 2, weight)) for weight in ("a", None, "b")]
        assert firsts == [[0, 1, 2], [0, 2], [0, 2]]
    assert len(passes) == 1
    graph.add_edge(0, 2, a=0)
    assert next(backend(graph, 0, 2, "a")) == [0, 2]
    monkeypatch.setattr(nx.config, "cache_converted_graphs", False)
    next(backend(graph, 0, 2, "a"))
    assert len(passes) == 3


def test_a_weight_function_is_asked_afresh_and_spoils_no_other_weight():
    def weight(u, v, data):
        return data[name]

    graph = triangle()
    for name, first in [("a", [0, 1, 2]), ("b", [0, 2])]:
        assert next(backend(graph, 0, 2, weight)) == next(backend(graph, 0, 2, name)) == first


def test_a_view_follows_the_graph_under_it():
    graph = triangle()
    view = graph.subgraph([0, 1, 2])
    assert next(backend(view, 0, 2, "a")) == [0, 1, 2]
    graph.remove_edge(0, 1)
    assert next(backend(view, 0, 2, "a")) == [0, 2]


def test_an_edge_removed_before_the_first_path_is_not_used(ours):
    graph = triangle()
    next(ours(graph, 0, 2, "a"))
    paths = ours(graph, 0, 2, "a")
    graph.remove_edge(0, 1)
    assert list(paths) == [[0, 2]]


def test_the_cache_stays_out_of_pickles_and_copies():
    graph = triangle()
    next(backend(graph, 0, 2, "a"))
    assert b"kpaths._" not in pickle.dumps(graph)
    for other in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        other[0][2]["a"] = 0
        assert next(backend(other, 0, 2, "a")) == [0, 2]


def test_the_environment_variable_switches_existing_code_and_the_import_stays_light():
    code = """
import sys, networkx as nx
print("kpaths" in sys.modules, "numpy" in sys.modules, "kpaths" in nx.shortest_simple_paths.__doc__)
graph = nx.cycle_graph(3)
print(nx.shortest_path(graph, 0, 2), list(nx.shortest_simple_paths(graph, 0, 2)))
print(list(graph.__networkx_cache__["backends"]))
"""
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": "kpaths"}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.splitlines() == ["False False True", "[0, 2] [[0, 2], [0, 1, 2]]", "['kpaths']"]
