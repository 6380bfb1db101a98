"""The engine owns the rules of the options. Every way in reports a fault at the call."""

import math

import numpy as np
import pytest

import kpaths
import kpaths.dask

GRAPH = kpaths.Graph([("S", "A", 1), ("A", "B", 1), ("A", "B", 2), ("B", "T", 1)])
NEGATIVE, TURNED = GRAPH.updated({0: -1}), GRAPH.with_turns([(0, 1, math.inf)])
CALLS = {
    "single": lambda graph, method, **options: getattr(graph, f"{method}_paths")(
        "S", "T", 3, **options
    ),
    "empty batch": lambda graph, **options: graph.batch([], 3, **options),
    "dask": lambda graph, **options: kpaths.dask.batch(graph, [("S", "T")], 3, **options),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("graph", "method", "options", "message"),
    [
        (GRAPH, "shortest", {"max_stretch": 0.2}, r"max_stretch is 0.2, .* give 1.2\.$"),
        (GRAPH, "shortest", {"max_stretch": -1e300}, "max_stretch is -1e300, but"),
        (NEGATIVE, "shortest", {"max_stretch": math.inf}, r"max_stretch has no .* Use max_cost\."),
        (GRAPH, "shortest", {"via": ["A", "B", "A"]}, "via holds 'A' twice"),
        (
            GRAPH,
            "shortest",
            {"budgets": [([1] * 4, math.inf), (np.array([0, 0, -2, 0]), math.inf)]},
            r"in budgets\[1\], the value of edge 2 \('A' to 'B'\) is -2, but",
        ),
        (
            GRAPH,
            "shortest",
            {"budgets": [(np.array([0, 0, 0, math.nan]), 1)]},
            r"in budgets\[0\], the value of edge 3 \('B' to 'T'\) is NaN",
        ),
        (TURNED, "shortest", {"parallel_edges": False}, "parallel_edges=False would keep edge 1"),
        (GRAPH, "diverse", {"max_overlap": 30}, r"max_overlap is 30, .* give 0.3\.$"),
        (GRAPH, "diverse", {"max_overlap": 10**400}, "max_overlap is inf, but"),
        (GRAPH, "diverse", {"local_optimality": 0.2, "exact": True}, "local_optimality cannot be"),
        (NEGATIVE, "diverse", {}, r"overlap has no meaning .* Use shortest_paths\."),
        (GRAPH, "penalty", {"penalty": 0.1}, r"penalty is 0.1, .* give 1.1\.$"),
        (NEGATIVE, "penalty", {}, "the graph has negative weights"),
        (GRAPH, "disjoint", {"groups": [[1, 2]], "max_cost": 9}, "k is 3, but with groups it"),
        (TURNED, "disjoint", {}, "disjoint paths cannot follow turn rules"),
    ],
)
def test_a_broken_rule_is_named_before_any_work(call, graph, method, options, message):
    with pytest.raises(kpaths.InvalidInput, match="^" + message):
        CALLS[call](graph, method=method, **options)


def test_an_infinite_limit_filters_nothing():
    limits = {"max_stretch": math.inf, "budgets": [([1, math.inf, 1, 1], math.inf)]}
    assert GRAPH.shortest_paths("S", "T", 3, **limits) == GRAPH.shortest_paths("S", "T", 3)
    diverse = GRAPH.diverse_paths("A", "B", 3)
    assert GRAPH.diverse_paths("A", "B", 3, max_stretch=math.inf) == diverse
    assert GRAPH.disjoint_paths("A", "B", max_cost=math.inf) == GRAPH.disjoint_paths("A", "B")
