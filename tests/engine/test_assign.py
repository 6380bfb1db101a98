"""Path-size logit against its formula."""

import itertools
import math
import sys
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.batch_support import SINGLE_CALLS, endless_graph, pickled, tied_graph
from support.brute_force import rounded
from support.marks import wide_weights
from support.strategies import NON_NEGATIVE_WEIGHTS, WEIGHTS, networks
from support.timing import no_time_or

pytestmark = wide_weights

LARGEST = sys.float_info.max
MODEST = ["ones", "ties and zeros", "integers", "quarters", "tenths", "closed floats"]
FORK = kpaths.Graph([("a", "b", 6), ("b", "c", 2), ("b", "c", 4), ("a", "c", 9)])
TABLE = FORK.batch([("a", "c"), ("c", "a")], 5)


def by_the_formula(network, paths, lengths, theta, beta):
    """Return each path's cost, size and share."""
    is_open = [all(network.weights[edge] is not None for edge in path.edges) for path in paths]
    users = Counter(e for path in itertools.compress(paths, is_open) for e in set(path.edges))
    rows = []
    for path, is_usable in zip(paths, is_open, strict=True):
        cost, size, appeal = math.inf, 0, 0
        if is_usable:
            cost, whole = float(network.exact_cost(path.edges)), sum(lengths[e] for e in path.edges)
            size = sum(lengths[e] / users[e] for e in path.edges) / whole if whole else 1
            appeal = Decimal(float(size) ** beta) * Decimal(-theta * cost).exp()
        rows.append((cost, size, appeal))
    total = sum(row[2] for row in rows) or 1
    return [(cost, size, float(appeal / total)) for cost, size, appeal in rows]


@st.composite
def loadings(draw, kinds, methods=tuple(SINGLE_CALLS)):
    """Draw a network, its pairs, their table and their demand."""
    network = draw(networks(kinds))
    pairs = list(itertools.product(range(network.node_count), repeat=2))
    table = network.graph().batch(pairs, 5, method=draw(st.sampled_from(methods)), threads=1)
    demand = np.random.default_rng(draw(st.integers(0, 9))).choice([0, 1, 2.5, 900], len(pairs))
    return network, pairs, table, demand


@settings(max_examples=200)
@given(loadings(MODEST), st.sampled_from([0, 0.1, 1, 7]), st.sampled_from([-2, 0, 1, 3]), st.data())
def test_an_assignment_follows_the_formula_on_any_update_of_the_graph(loading, theta, beta, data):
    network, _, table, demand = loading
    graph, count = network.graph(), len(network.edges)

    def by_edge(*values):
        return st.none() | st.lists(st.sampled_from(values), min_size=count, max_size=count)

    if weights := data.draw(by_edge(0, 0.5, 1, 3, 8.1, math.inf)):
        edges = [(u, v, weight) for (u, v, _), weight in zip(network.edges, weights, strict=True)]
        graph, network = graph.updated(weights), replace(network, edges=edges)
    lengths = data.draw(by_edge(0, 1, 2.5))
    result = kpaths.assign(graph, table, demand, theta=theta, beta=beta, lengths=lengths)

    rows, loads, unassigned = [], np.zeros(count), 0
    for paths, volume in zip(table, demand, strict=True):
        own = by_the_formula(network, paths, lengths or network.weights, theta, beta)
        unassigned += volume * all(cost == math.inf for cost, _, _ in own)
        for path, (_, _, share) in zip(paths, own, strict=True):
            np.add.at(loads, path.edges, volume * share)
        rows += own
    costs, sizes, shares = np.array(rows, float).reshape(-1, 3).T
    assert result.costs.tolist() == costs.tolist()
    np.testing.assert_allclose(result.path_sizes, sizes, rtol=1e-12)
    np.testing.assert_allclose(result.shares, shares, rtol=1e-9, atol=1e-300)
    np.testing.assert_allclose(result.loads, loads, rtol=1e-9, atol=1e-300)
    assert result.unassigned == unassigned


@settings(max_examples=200)
@given(
    loadings(WEIGHTS, ["shortest", "walks"]),
    st.sampled_from([0, 5e-324, 1, 1e300, LARGEST, math.inf]),
    st.sampled_from([-LARGEST, 0, 1, LARGEST]),
    st.sampled_from([5e-324, 1, LARGEST]),
)
def test_flow_is_conserved_however_extreme_the_numbers(loading, theta, beta, length):
    network, pairs, table, demand = loading
    graph = network.graph()
    lengths = np.arange(graph.edge_count) % 2 * length
    result = kpaths.assign(graph, table, demand, theta=theta, beta=beta, lengths=lengths)
    paths = [path for paths in table for path in paths]
    assert result.costs.tolist() == [rounded(network.exact_cost(path.edges)) for path in paths]
    assert ((result.path_sizes >= 0.199) & (result.path_sizes <= 1)).all()
    owners = np.repeat(np.arange(len(pairs)), list(map(len, table)))
    is_served = np.array([len(paths) > 0 for paths in table])
    np.testing.assert_allclose(np.bincount(owners, result.shares, len(pairs)), is_served)
    assert result.unassigned == demand[~is_served].sum()
    np.testing.assert_allclose(result.loads, (result.shares * demand[owners]) @ table.incidence())
    if network.directed is True:
        balance = np.zeros(graph.node_count)
        for ends, flows in (
            (graph.edge_ends, result.loads),
            (np.array(pairs).T, -demand * is_served),
        ):
            np.add.at(balance, ends[0], flows)
            np.add.at(balance, ends[1], -flows)
        np.testing.assert_allclose(balance, 0, atol=1e-8)


@given(loadings(NON_NEGATIVE_WEIGHTS, ["shortest"]))
def test_the_weights_serve_as_lengths_at_any_scale(loading):
    network, _, table, demand = loading
    lengths, sizes = [Fraction(weight or 0) for weight in network.weights], []
    for paths in table:
        users = Counter(edge for path in paths for edge in path.edges)
        for path in paths:
            whole = sum(lengths[edge] for edge in path.edges)
            sizes.append(sum(lengths[e] / users[e] for e in path.edges) / whole if whole else 1)
    result = kpaths.assign(network.graph(), table, demand, theta=1)
    np.testing.assert_allclose(result.path_sizes, np.array(sizes, float), rtol=1e-12)


def test_costs_that_differ_beyond_a_floats_digits_still_differ():
    graph = kpaths.Graph([(0, 1, 2**62), (0, 1, 2**62 + 1)])
    shares = kpaths.assign(graph, graph.batch([(0, 1)], 2), [1], theta=1).shares
    assert shares[0] / shares[1] == pytest.approx(math.e)


def test_an_infinite_theta_shares_the_demand_among_the_cheapest_paths_only():
    result = kpaths.assign(FORK.updated({3: 8}), TABLE, [26, 4], theta=math.inf)
    assert result.shares.tolist() == pytest.approx([5 / 13, 8 / 13, 0])
    assert repr(result) == "<kpaths.Assignment: 3 paths, 4 edges, 4 unassigned>"


def test_a_slice_a_pickle_zones_and_a_larger_graph_are_loaded_alike():
    graph = tied_graph(1, 30, label=str)
    pairs = list(itertools.product(graph.nodes[:6], repeat=2))
    table, demand = graph.batch(pairs, 4, method="penalty"), np.arange(36)
    loads = kpaths.assign(graph, table, demand, theta=1).loads.tolist()
    zoned = graph.batch(pairs, 4, method="penalty", zones={node: [node] for node in graph.nodes})
    assert (
        kpaths.assign(pickled(graph), pickled(zoned), list(demand), theta=1).loads.tolist() == loads
    )
    assert kpaths.assign(graph, table[::-1], demand[::-1], theta=1).loads == pytest.approx(loads)
    larger = graph.updated(add=[("0", "1", 0)])
    assert pickled(kpaths.assign(larger, table, iter(demand), theta=1)).loads.tolist() == [
        *loads,
        0,
    ]


@no_time_or(0.02)
def test_a_pair_that_timed_out_loads_the_paths_that_it_has(seconds):
    graph = endless_graph()
    table = graph.batch([(0, 1)], None, algorithm="yen", pair_timeout=seconds)
    assert table.timed_out == [0]
    assert kpaths.assign(graph, table, [3], theta=1).loads[
        graph.edge_ends[0] == 0
    ].sum() == pytest.approx(3)


@pytest.mark.parametrize("passed", [lambda table: table, pickled], ids=["as found", "pickled"])
def test_a_pair_with_demand_that_timed_out_before_any_path_is_refused(passed):
    graph = endless_graph()
    table = passed(graph.batch([(0, 1), (1, 2), (2, 3)], None, timeout=0))
    assert (table.timed_out, list(table)) == ([0, 1, 2], [[], [], []])
    with pytest.raises(kpaths.InvalidInput, match=r"pair 1 .*timed out.*more time.*demand to 0"):
        kpaths.assign(graph, table, [0, 2, 3], theta=1)
    with pytest.raises(kpaths.InvalidInput, match=r"pair 0 .*timed out"):
        kpaths.assign(graph, passed(table[1:]), [2, 3], theta=1)
    result = kpaths.assign(graph, table, [0, 0, 0], theta=1)
    assert (result.loads.sum(), result.unassigned) == (0, 0)


def test_pairs_with_some_paths_or_with_none_to_find_are_not_refused_after_a_timeout():
    graph = endless_graph()
    # The engine does a fixed amount of work on each pair before it first reads the clock.
    table = graph.batch([(0, 1), (31, 30)], None, pair_timeout=0)
    assert table.timed_out == [0]
    for part, demand in [(table, [3, 5]), (table[::-1], [5, 3]), (pickled(table[::-1]), [5, 3])]:
        result = kpaths.assign(graph, part, demand, theta=1)
        assert (result.shares.sum(), result.unassigned) == (pytest.approx(1), 5)


def test_theta_has_no_default():
    with pytest.raises(TypeError, match="theta"):
        kpaths.assign(FORK, TABLE, [1, 1])


def test_negative_weights_need_lengths_and_a_closed_edge_needs_none():
    with pytest.raises(kpaths.InvalidInput, match=r"negative weights.* Give lengths"):
        kpaths.assign(FORK.updated({0: -1}), TABLE, [1, 1], theta=1)
    closed = FORK.updated({0: math.inf, 1: -1})
    result = kpaths.assign(closed, TABLE, [1, 1], theta=1, lengths=[math.nan, 1, 1, 1])
    assert (result.shares.tolist(), result.path_sizes.tolist()) == ([0, 1, 0], [0, 1, 0])


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"demand": [1]}, kpaths.InvalidInput, "demand has 1 value, but the table has 2 pairs"),
        ({"demand": [1, -2]}, kpaths.InvalidInput, "in demand, the value of pair 1 is -2,"),
        ({"demand": np.array([math.nan, 1])}, kpaths.InvalidInput, "pair 0 is nan"),
        ({"demand": [1, math.inf]}, kpaths.InvalidInput, "pair 1 is inf"),
        ({"demand": [10**400, 1]}, kpaths.InvalidInput, "pair 0 is .* must be finite"),
        ({"demand": [1, None]}, kpaths.InvalidInput, "pair 1 is None, which is not a number"),
        ({"demand": ["1", 1]}, kpaths.InvalidInput, "pair 0 is '1', which is not a number"),
        ({"demand": np.ones((2, 2))}, kpaths.InvalidInput, "demand has the shape"),
        ({"demand": 5}, TypeError, "demand must be a list"),
        ({"theta": -0.1}, kpaths.InvalidInput, "theta is -0.1, .* minus sign"),
        ({"theta": math.nan}, kpaths.InvalidInput, "theta is NaN"),
        ({"beta": math.inf}, kpaths.InvalidInput, "beta is inf"),
        ({"beta": "1"}, TypeError, "beta must be a number"),
        ({"lengths": [1, 1]}, kpaths.InvalidInput, "lengths has length 2"),
        ({"lengths": [1, 1, -1, 1]}, kpaths.InvalidInput, "in lengths, the value of edge 2"),
        ({"table": list(TABLE)}, TypeError, "table must be the PathTable"),
        ({"graph": None}, TypeError, "graph must be a kpaths.Graph"),
    ]
    + [
        ({"graph": kpaths.Graph(map(tuple, edges.split()))}, kpaths.InvalidInput, message)
        for edges, message in [
            ("ab bc", "with 4 edges, but this one has 2"),
            ("ab bd bd ad", "other nodes"),
            ("ab bc cb ac", "pair 0 takes edge 2"),
        ]
    ],
)
def test_bad_input_is_refused_with_its_place(changes, error, message):
    with pytest.raises(error, match=message):
        kpaths.assign(**{"graph": FORK, "table": TABLE, "demand": [1, 1], "theta": 1} | changes)
