"""What a batch finds, and what it accepts as pairs."""

import itertools
import random
import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.batch_support import looped, tied_graph
from support.brute_force import all_paths, routes
from support.marks import wide_weights
from support.strategies import networks

pytestmark = wide_weights

LINE = [(1, 2, 1), (2, 3, 1), (1, 3, 5), (3, 4, 1)]


def pairs_to(graph, target_count):
    pairs = list(itertools.product(graph.nodes, graph.nodes[:target_count]))
    random.Random(0).shuffle(pairs)
    return pairs


@settings(max_examples=150)
@given(networks(), st.sampled_from([0, 1, 3, None]), st.sampled_from([1, 3]))
def test_every_pair_gets_a_prefix_of_the_contracts_list(network, k, threads):
    pairs = list(itertools.product(range(network.node_count), repeat=2))
    table = network.graph().batch(pairs, k, threads=threads)
    assert [routes(paths) for paths in table] == [all_paths(network, *pair)[:k] for pair in pairs]
    assert table.timed_out == []


@pytest.mark.parametrize(("threads", "directed"), [(1, True), (2, False), (10**30, True)])
def test_shared_trees_and_threads_change_no_path(threads, directed):
    graph = tied_graph(threads % 100, 200, directed=directed, terminals=range(1, 200, 17))
    pairs = pairs_to(graph, 3)
    assert graph.batch(pairs, 25, threads=threads) == looped(graph, pairs, 25)


@pytest.mark.parametrize(
    "options",
    [
        {"max_cost": 4},
        {"max_stretch": 1.5},
        {"max_hops": 5},
        {"avoid_nodes": range(0, 60, 7)},
        {"avoid_edges": range(0, 150, 5)},
        {"parallel_edges": False},
        {"via": [9]},
        {"budgets": [(np.arange(150) % 4, 9)]},
        {"algorithm": "yen"},
        {"max_stretch": 2, "avoid_nodes": [0, 5], "max_cost": 6, "timeout": 60},
    ],
    ids=",".join,
)
def test_each_option_filters_as_in_a_single_query(options):
    graph = tied_graph(3, 60)
    pairs = pairs_to(graph, 4)
    expected = looped(graph, pairs, 8, **options)
    assert any(expected)
    assert graph.batch(pairs, 8, **options) == expected


@pytest.mark.parametrize("seed", range(3))
def test_negative_weights_are_summed_truly_for_every_source(seed):
    draw = random.Random(seed)
    heights = [draw.randrange(50) for _ in range(80)]
    ends = [(draw.randrange(80), draw.randrange(80)) for _ in range(240)]
    graph = kpaths.Graph((u, v, draw.randrange(3) + heights[u] - heights[v]) for u, v in ends)
    pairs = pairs_to(graph, 4)
    assert graph.batch(pairs, 12, max_cost=10) == looped(graph, pairs, 12, max_cost=10)


def test_near_far_and_cut_off_sources_mix_on_a_graph_too_large_for_a_whole_tree():
    side, draw = 200, random.Random(1)
    nodes = np.arange(side * side).reshape(side, side)
    sources = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    targets = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    weights = np.random.default_rng(1).integers(1, 4, len(sources))
    graph = kpaths.Graph.from_arrays(
        sources, targets, weights, directed=False, nodes=range(side * side + 1)
    )
    pairs = []
    for target in nodes[[30, 100, 170], [30, 100, 170]].tolist():
        near = [target + draw.randint(-9, 9) * side + draw.randint(-9, 9) for _ in range(40)]
        pairs += [(source, target) for source in [*near, draw.randrange(side**2), side**2]]
    assert graph.batch(pairs, 6, threads=2) == looped(graph, pairs, 6)


def test_large_and_small_answers_mix():
    diamonds = [(i, i + 1, weight) for i in range(17) for weight in (1, 2)]
    graph, pairs = kpaths.Graph(diamonds), [(15, 17), (1, 17), (16, 17), (17, 0)]
    table = graph.batch(pairs, None, threads=1)
    assert [len(paths) for paths in table] == [4, 2**16, 2, 0]
    assert table == looped(graph, pairs, None)


def test_repeated_pairs_each_get_their_answer():
    graph, pairs = kpaths.Graph(LINE), [(1, 4), (2, 2), (1, 4), (4, 1), (1, 4), (4, 1)]
    assert graph.batch(pairs, 5) == looped(graph, pairs, 5)


@pytest.mark.parametrize("name", ["tntp/Anaheim_net.tntp", "tntp/ChicagoSketch_net.tntp"])
def test_zone_pairs_of_a_real_network_match_single_queries(shared_graphs, name):
    graph = kpaths.read(shared_graphs / name)
    zones = np.array(graph.nodes)[graph.node_data["zone"].astype(bool)].tolist()
    pairs = list(itertools.product(zones[:38], zones[:38:3]))
    assert graph.batch(pairs, 10) == looped(graph, pairs, 10)


def as_frame(make):
    return lambda pairs: make({"o": [s for s, _ in pairs], "d": [t for _, t in pairs]})


FORMS = {
    "generator": iter,
    "lists": lambda pairs: [list(pair) for pair in pairs],
    "keys of a demand table": lambda pairs: dict.fromkeys(pairs, 2.5),
    "array": np.array,
    "array by columns": lambda pairs: np.asfortranarray(pairs),
    "array of objects": lambda pairs: np.array(pairs, object),
    "rows of an array": lambda pairs: list(np.array(pairs)),
    "records": lambda pairs: as_frame(pd.DataFrame)(pairs).to_records(index=False),
    "pandas": lambda pairs: pd.DataFrame(pairs, index=range(9, 9 - len(pairs), -1)),
    "pandas categories": lambda pairs: pd.DataFrame(pairs).astype("category"),
    "pandas with one name twice": lambda pairs: pd.DataFrame(pairs, columns=["zone", "zone"]),
    "named the other way round": lambda pairs: pd.DataFrame(pairs, columns=["Source", "Target"])[
        ["Target", "Source"]
    ],
    "pandas index": pd.MultiIndex.from_tuples,
    "polars": as_frame(pl.DataFrame),
    "arrow": as_frame(pa.table),
    "arrow record batch": as_frame(pa.record_batch),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("label", [int, lambda node: node**9, "n{}".format, float])
def test_pairs_come_in_any_usual_form(form, label):
    graph = kpaths.Graph((label(u), label(v), weight) for u, v, weight in LINE)
    pairs = [(label(u), label(v)) for u, v in [(1, 4), (4, 1), (2, 3)]]
    assert graph.batch(FORMS[form](pairs), 3) == looped(graph, pairs, 3)


def test_a_tuple_in_a_pair_is_one_node():
    graph = kpaths.Graph([((0, 0), (0, 1))])
    assert graph.batch([((0, 0), (0, 1))], 1)[0][0].nodes == [(0, 0), (0, 1)]


def test_whole_floats_name_integer_nodes():
    graph = kpaths.Graph(LINE)
    assert graph.batch(np.array([[1.0, 4.0]]), 2) == looped(graph, [(1, 4)], 2)


@pytest.mark.parametrize("pairs", [[], iter(()), np.empty((0, 2)), np.array([])])
@pytest.mark.parametrize("edges", [LINE, []])
def test_no_pairs_give_an_empty_table(pairs, edges):
    table = kpaths.Graph(edges).batch(pairs, 3)
    assert (list(table), table.timed_out, table.to_pandas().shape) == ([], [], (0, 8))


@pytest.mark.parametrize(
    ("pairs", "error", "message"),
    [
        ([(1, 2), (1, 9), (9, 1)], kpaths.NodeNotFound, "in pairs[1], target 9 is not"),
        ([(1, 2), ("3", 1)], kpaths.NodeNotFound, "pairs[1], source '3' is not in the graph. Did"),
        (np.array([[1, 2], [-(2**63), 1]]), kpaths.NodeNotFound, "pairs[1], source -92233"),
        (np.array([[1, 2**32 + 2]]), kpaths.NodeNotFound, "pairs[0], target 4294967298"),
        ([(1, 2**70)], kpaths.NodeNotFound, "pairs[0], target"),
        (np.array([[1.5, 2]]), kpaths.NodeNotFound, "pairs[0], source 1.5"),
        ([(1, 2), (None, 2)], kpaths.InvalidInput, "pairs[1], source is missing"),
        (pd.DataFrame([(1, 2), (1, None)]), kpaths.InvalidInput, "pairs[1], target is missing"),
        ([(1, 2), (1, 2, 3)], kpaths.InvalidInput, "pairs[1] is (1, 2, 3)"),
        ([(1, 2), ([1, 2], 3)], TypeError, "pairs[1], source must be a single node"),
        ([(1, 2), "12"], TypeError, "pairs[1] must be (source, target)"),
        ([{1, 2}], TypeError, "pairs[0] must be (source, target)"),
        ((1, 2), TypeError, "Write a single pair as [(source, target)]"),
        (None, TypeError, "pairs must be a list"),
        (np.ones((2, 5), int), kpaths.InvalidInput, "(2, 5), but needs (n, 2). Transpose"),
        (pd.DataFrame({"o": [1], "d": [2], "trips": [3]}), kpaths.InvalidInput, "'d', 'trips'"),
        (pl.LazyFrame({"o": [1], "d": [2]}), TypeError, ".collect()"),
    ],
)
@pytest.mark.parametrize("nodes", [None, [4, 1, 3, 2], [1, 2, 3, 4, "other"]])
def test_a_bad_pair_is_named_by_its_position(pairs, error, message, nodes):
    with pytest.raises(error, match=re.escape(message)):
        kpaths.Graph(LINE, nodes=nodes).batch(pairs, 2)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"k": -1}, kpaths.InvalidInput, "k is -1"),
        ({"threads": 0}, kpaths.InvalidInput, "threads is 0"),
        ({"threads": -1}, kpaths.InvalidInput, "leave it out for all cores"),
        ({"threads": 2.0}, TypeError, "threads must be an integer"),
        ({"progress": print}, TypeError, "progress must be True or False"),
        ({"pair_timeout": -1}, kpaths.InvalidInput, "pair_timeout is -1"),
        ({"max_cots": 1}, TypeError, "Did you mean max_cost"),
    ],
)
def test_a_bad_argument_is_refused_even_without_pairs(keywords, error, message):
    with pytest.raises(error, match=message):
        kpaths.Graph(LINE).batch([], **{"k": 1, **keywords})


def test_a_negative_cycle_is_told_by_its_labels():
    with pytest.raises(kpaths.NegativeCycle) as caught:
        kpaths.Graph([("a", "b", 1), ("b", "a", -2)]).batch([("a", "b")], 1)
    assert sorted(caught.value.nodes) == ["a", "b"]


def test_progress_goes_to_standard_error_and_only_when_asked_for(capsys):
    graph, pairs = kpaths.Graph(LINE), [(1, 4), (1, 4), (2, 4)]
    graph.batch(pairs, 2)
    assert capsys.readouterr() == ("", "")
    graph.batch(pairs, 2, progress=True)
    out, err = capsys.readouterr()
    assert (out, "3/3" in err) == ("", True)
    graph.batch(pairs, 2, progress=True, timeout=0)
    assert "0/3" in capsys.readouterr().err
