"""The arguments of `shortest_paths` and `iter_paths`."""

import inspect
import math
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import kpaths
from kpaths import Graph, InvalidInput, NodeNotFound
from kpaths._graph import model_of
from kpaths._queries.options import check_shortest

INF = math.inf
# From a to d: edges [0, 1] cost 2, [4, 1] cost 3, [2, 3] cost 4 and [5] cost 9.
EDGES = [("a", "b", 1), ("b", "d", 1), ("a", "c", 2), ("c", "d", 2), ("a", "b", 2), ("a", "d", 9)]


@pytest.fixture(scope="module")
def graph():
    return Graph(EDGES)


def costs(paths):
    return [path.cost for path in paths]


@pytest.mark.parametrize("k", [None, 4, np.int8(5), 10**18, 10**30])
def test_a_k_beyond_the_number_of_paths_gives_them_all(graph, k):
    assert costs(graph.shortest_paths("a", "d", k)) == [2, 3, 4, 9]


@pytest.mark.parametrize(
    ("k", "error"), [(-1, InvalidInput), (2.0, TypeError), ("2", TypeError), (True, TypeError)]
)
def test_a_bad_k_is_refused(graph, k, error):
    with pytest.raises(error, match=r"^k "):
        graph.shortest_paths("a", "d", k)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"max_cost": 3}, [2, 3]),
        ({"max_cost": 3.999}, [2, 3]),
        ({"max_cost": Decimal(4)}, [2, 3, 4]),
        ({"max_cost": Fraction(7, 2)}, [2, 3]),
        ({"max_cost": np.float32(3)}, [2, 3]),
        ({"max_cost": 10**400}, [2, 3, 4, 9]),
        ({"max_cost": INF}, [2, 3, 4, 9]),
        ({"max_cost": -INF}, []),
        ({"max_cost": -(10**400)}, []),
        ({"max_stretch": 1}, [2]),
        ({"max_stretch": Fraction(3, 2)}, [2, 3]),
        ({"max_stretch": 10**400}, [2, 3, 4, 9]),
        ({"max_hops": 0}, []),
        ({"max_hops": 1}, [9]),
        ({"max_hops": 10**30}, [2, 3, 4, 9]),
        pytest.param({"avoid_nodes": {"a", "b"}}, [4, 9], id="a set of nodes"),
        ({"avoid_nodes": pd.Series(["b", "b"])}, [4, 9]),
        ({"avoid_edges": np.array([0, 5])}, [3, 4]),
        ({"parallel_edges": False}, [2, 4, 9]),
        ({"via": ["c"]}, [4]),
        ({"budgets": [([5, 0, 1, 1, 3, 0], 2.9)]}, [4, 9]),
        ({"budgets": [([INF, 0, 1, 1, 3, 0], 10**400)]}, [3, 4, 9]),
        ({"budgets": [([INF, 0, 1, 1, 3, 0], INF)]}, [2, 3, 4, 9]),
        ({"budgets": [(np.full(12, 0.5)[::2], Fraction(999, 1000))]}, [9]),
        ({"budgets": [([1] * 6, -1)]}, []),
        ({"timeout": INF, "algorithm": "yen"}, [2, 3, 4, 9]),
        ({"timeout": 10**400}, [2, 3, 4, 9]),
    ],
    ids=lambda value: repr(value)[:50],
)
def test_an_option_takes_any_fitting_type(graph, options, expected):
    assert costs(graph.shortest_paths("a", "d", None, **options)) == expected
    assert costs(graph.iter_paths("a", "d", **options)) == expected


def test_options_at_their_defaults_cost_the_engine_nothing(graph):
    defaults = {"max_cost": None, "max_hops": None, "via": [], "parallel_edges": True}
    assert check_shortest(model_of(graph), **defaults, algorithm="auto") == {}


def test_none_stands_for_the_default_of_every_option(graph):
    options = dict.fromkeys(kpaths.SearchOptions.__annotations__)
    expected = graph.shortest_paths("a", "d", 9)
    assert graph.shortest_paths("a", "d", 9, **options) == expected
    assert list(graph.iter_paths("a", "d", **options)) == expected
    assert graph.batch([("a", "d")], 9, **options) == [expected]


@pytest.mark.parametrize(
    ("query", "keyword", "advice"),
    [
        ("shortest_paths", "max_overlap", "It belongs to diverse_paths"),
        (
            "diverse_paths",
            "max_cost",
            "It belongs to shortest_paths, disjoint_paths and shortest_walks",
        ),
        ("shortest_walks", "avoid_node", "Did you mean avoid_nodes"),
        ("disjoint_paths", "directed", "Give it when you build the graph"),
        ("watch", "threads", "There are: avoid_edges, avoid_nodes, cancel, timeout"),
    ],
)
def test_a_keyword_that_a_query_lacks_gets_advice(graph, query, keyword, advice):
    with pytest.raises(TypeError, match=f"no option '{keyword}'. {advice}"):
        getattr(graph, query)("a", "d", 1, **{keyword: 1})


@pytest.mark.parametrize(
    "query",
    [
        *(
            call
            for call in vars(Graph).values()
            if "timeout" in getattr(call, "__annotations__", ())
        ),
        kpaths.dask.batch,
    ],
)
def test_every_query_refuses_an_unknown_keyword_and_shows_only_its_own(query):
    parameters = inspect.signature(query).parameters.values()
    assert all(each.kind is not each.VAR_KEYWORD for each in parameters)
    required = [None for each in parameters if each.default is each.empty]
    with pytest.raises(TypeError, match=r"no option 'timeouts'. Did you mean timeout\?"):
        query(*required, timeouts=1)


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("shortest_paths", {"max_cost": 2}),
        ("shortest_walks", {"max_cost": 2}),
        ("disjoint_paths", {"by": "node"}),
        ("diverse_paths", {"max_overlap": 1}),
    ],
)
def test_a_plain_call_leaves_no_trace_on_other_options_or_on_an_update(query, options):
    edges = [(0, 1, 1), (0, 1, 2), (1, 2, 1), (1, 2, 1)]
    used = Graph(edges)
    plain = getattr(used, query)(0, 2, 9)
    for given in (options, {"avoid_nodes": [1]}, {"avoid_edges": [0]}):
        fresh = getattr(Graph(edges), query)(0, 2, 9, **given)
        assert getattr(used, query)(0, 2, 9, **given) == fresh != plain
    assert getattr(used.updated({0: 0}), query)(0, 2, 9)[0].cost == 1
    assert getattr(used, query)(0, 2, 9) == plain


@pytest.mark.parametrize(
    ("weights", "limit"),
    [
        ([2**53, 1], float(2**53)),
        ([2**53, 1], 2**53 + 1),
        ([2**64 - 1, 2**64 - 1], 2**65 - 3),
        ([2**64 - 1, 2**64 - 1], 2**65 - 2),
        ([2.0**53, 4.0], 2**53 + 3),
        ([0.05, 0.05], Decimal("0.1")),
        ([0.05, 0.05], 0.1),
        ([0.15, 0.15], Fraction(3, 10)),
        ([sys.float_info.max] * 2, 10**400),
        ([sys.float_info.max] * 2, INF),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_limits_compare_exactly_as_python_does(weights, limit):
    graph = Graph.from_arrays([0, 1], [1, 2], weights)
    [path] = graph.shortest_paths(0, 2, 1)
    expected = [path] if path.cost <= limit else []
    assert graph.shortest_paths(0, 2, 1, max_cost=limit) == expected
    assert graph.shortest_paths(0, 2, 1, budgets=[(weights, limit)]) == expected


def test_a_negative_limit_rounds_down():
    assert Graph([(0, 1, -2)]).shortest_paths(0, 1, 1, max_cost=-2.5) == []


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_costs": 1}, TypeError, "Did you mean max_cost"),
        ({"weight": None}, TypeError, "no option 'weight'"),
        ({"max_cost": math.nan}, InvalidInput, "max_cost is NaN"),
        ({"max_cost": Decimal("nan")}, InvalidInput, "max_cost is NaN"),
        ({"max_cost": "3"}, TypeError, "max_cost must be a number"),
        ({"max_stretch": 0.99}, InvalidInput, "at least 1"),
        ({"max_stretch": 1 - Fraction(1, 10**30)}, InvalidInput, "at least 1"),
        ({"max_stretch": math.nan}, InvalidInput, "max_stretch is NaN"),
        ({"max_hops": -1}, InvalidInput, "max_hops is -1"),
        ({"max_hops": 2.5}, TypeError, "max_hops must be an integer"),
        ({"avoid_nodes": ["z"]}, NodeNotFound, "avoid_nodes, node 'z'"),
        ({"avoid_nodes": "b"}, TypeError, "Put a single value in a list"),
        ({"avoid_nodes": [["b"]]}, TypeError, "must be a single node"),
        ({"avoid_edges": [6]}, InvalidInput, "avoid_edges is 6.*0 to 5"),
        ({"avoid_edges": [-1]}, InvalidInput, "avoid_edges is -1"),
        ({"avoid_edges": [("a", "b", 0)]}, InvalidInput, r"by its id, or by its ends as \(u, v\)"),
        ({"avoid_edges": [True] * 6}, TypeError, "avoid_edges must be an integer.*numpy.array"),
        ({"avoid_edges": 1}, TypeError, "avoid_edges must be"),
        ({"parallel_edges": "no"}, TypeError, "True or False"),
        ({"via": ["z"]}, NodeNotFound, "via, node 'z'"),
        ({"via": ["b", "c", "b"]}, InvalidInput, "via holds 'b' twice"),
        ({"via": {"b", "c"}}, TypeError, "no order"),
        ({"budgets": [([1] * 5, 3)]}, InvalidInput, r"budgets\[0\] has length 5"),
        ({"budgets": [([1] * 5 + [-1], 3)]}, InvalidInput, "edge 5.*0 or more"),
        ({"budgets": [([INF] * 5 + [-1], INF)]}, InvalidInput, "edge 5.*0 or more"),
        ({"budgets": [([1] * 5 + [math.nan], 3)]}, InvalidInput, r"budgets\[0\].*edge 5"),
        ({"budgets": [([1] * 6, math.nan)]}, InvalidInput, r"limit of budgets\[0\] is NaN"),
        ({"budgets": [([1] * 6, None)]}, TypeError, r"limit of budgets\[0\]"),
        ({"budgets": ([1] * 6, 3)}, TypeError, r"budgets=\[\(values, limit\)\]"),
        ({"budgets": {"toll": 3}}, TypeError, "budgets must be"),
        ({"timeout": -1}, InvalidInput, "timeout is -1"),
        ({"timeout": math.nan}, InvalidInput, "timeout is NaN"),
        ({"algorithm": "eppstein"}, InvalidInput, "'auto' or 'yen'"),
        ({"algorithm": 1}, TypeError, "'auto' or 'yen'"),
    ],
)
def test_a_bad_option_is_a_named_error_at_the_call(graph, options, error, message):
    with pytest.raises(error, match=message):
        graph.shortest_paths("a", "d", 0, **options)
    with pytest.raises(error, match=message):
        graph.iter_paths("a", "d", **options)


@pytest.mark.parametrize("stretch", [2, INF])
def test_stretch_is_refused_on_negative_weights(stretch):
    with pytest.raises(InvalidInput, match="negative weights"):
        Graph([(0, 1, -1)]).iter_paths(0, 1, max_stretch=stretch)


@pytest.mark.parametrize("collection", [list, tuple, set, frozenset, iter, np.array, pd.Series])
def test_an_end_may_be_any_collection_of_nodes(graph, collection):
    paths = graph.shortest_paths(collection(["c", "b", "c"]), collection(["d", "c"]), None)
    assert [path.nodes for path in paths] == [["c"], ["b", "d"], ["c", "d"]]
    assert graph.shortest_paths(collection([]), "d", 1) == []


def test_a_tuple_that_is_a_node_is_not_a_collection():
    graph = Graph([(1, 9, 1), (2, 9, 2), ((1, 2), 9, 3)])
    assert costs(graph.shortest_paths((1, 2), 9, 5)) == [3]
    assert costs(graph.shortest_paths((2, 1), 9, 5)) == [1, 2]


@pytest.mark.parametrize("nodes", [[0, 1], [0, 1, 7], [7, 1, 0], [0, 1, "x"]])
@pytest.mark.parametrize("one", [np.uint8(1), 1.0, np.float32(1), Fraction(1), Decimal(1), True])
def test_a_value_equal_to_a_label_finds_it(nodes, one):
    assert repr(Graph([(0, 1)], nodes=nodes).shortest_paths(0, one, 1)[0].nodes) == "[0, 1]"


@pytest.mark.parametrize(
    ("nodes", "wrong", "message"),
    [
        ([6, 7], "7", "target '7' is not in the graph. Did you mean 7?"),
        ([1, 7], " 7", "Did you mean 7?"),
        (["6", "7"], 7, "Did you mean '7'?"),
        (["a", "b"], "ab", "target 'ab' is not"),
        (["Paris", "Rome"], "rome", "Did you mean 'Rome'?"),
        (["Hamburg", "Rome"], "Hambrug", "Did you mean 'Hamburg'?"),
        ([1, 2, 3], 0, "whose nodes are 1 to 3."),
        ([1, 2, 3], 1.5, "whose nodes are 1 to 3."),
        ([1, 2, 3], None, "target None is not"),
        ([1, 2, 3], math.nan, "target nan is not"),
        ([50, 10, 90], 60, "Did you mean 50 or 90?"),
        ([50, 10, 90], 10**30, "whose nodes include 50, 10, 90."),
        ([(0, 0), (0, 1)], (9, 9), "target (9, 9) is not"),
        ([1, 2], [2, 5], "in target, node 5 is not"),
    ],
)
def test_an_unknown_node_gets_a_suggestion(nodes, wrong, message):
    with pytest.raises(NodeNotFound) as caught:
        Graph(nodes=nodes).iter_paths(nodes[0], wrong)
    assert message in str(pickle.loads(pickle.dumps(caught.value)))


def test_a_large_graph_suggests_too():
    graph = Graph(nodes=[f"stop {number:06}" for number in range(50_000)])
    with pytest.raises(NodeNotFound, match="Did you mean 'stop 043210'"):
        graph.shortest_paths("Stop 043210x", "stop 000000", 1)


@pytest.mark.parametrize("wrong", ["Hamburgh", "Hambrg", "Hanburg", "Hambrug"])
def test_a_large_graph_in_no_order_suggests_a_label_one_slip_away(wrong):
    graph = Graph(nodes=[*(f"stop {number}" for number in range(5000)), "Hamburg"])
    with pytest.raises(NodeNotFound, match="Did you mean 'Hamburg'"):
        graph.shortest_paths(wrong, "Hamburg", 1)


def test_an_empty_graph_says_that_it_has_no_nodes():
    with pytest.raises(NodeNotFound, match="has no nodes"):
        Graph().shortest_paths(0, 0, 1)
