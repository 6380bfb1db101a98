"""The forms of `groups`, the errors of protected pairs, and how a hard one is stopped."""

import random
import sys

import numpy as np
import pandas as pd
import pytest

import kpaths
import kpaths.dask
from support.loads import run_python
from support.timing import SetAfter, no_time_or

LINKS = kpaths.Graph([("a", "b", 10), ("a", "b", 11), ("a", "b", 30)])
CALLS = {
    "single": lambda k, **options: LINKS.disjoint_paths("a", "b", k, **options),
    "batch": lambda k, **options: LINKS.batch([], k, method="disjoint", **options),
    "dask": lambda k, **options: kpaths.dask.batch(LINKS, [], k, method="disjoint", **options),
}


@pytest.mark.parametrize(
    "groups",
    [
        [(0, 1)],
        [[], {1, 0}, [2, 2]],
        {"duct": range(2)},
        np.array([[0, 1]]),
        [np.array([0, 1] * 50, np.uint8)],
        (iter(group) for group in [[0, 1]]),
        pd.DataFrame({"group": "duct", "edge": [0, 1]}).groupby("group")["edge"].agg(list),
    ],
    ids=lambda groups: type(groups).__name__,
)
def test_groups_are_any_collection_of_collections(groups):
    assert [path.cost for path in LINKS.disjoint_paths("a", "b", groups=groups)] == [10, 30]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("k", "options", "error", "message"),
    [
        (2, {"groups": [[0], [1, 3]]}, kpaths.InvalidInput, "group 1 of groups is 3, but there is"),
        (2, {"groups": {"duct": [-1]}}, kpaths.InvalidInput, "group 'duct' of groups is -1"),
        (2, {"groups": [np.arange(99)]}, kpaths.InvalidInput, "is 3, but there is no such edge"),
        (2, {"groups": [0, 1]}, TypeError, "group 0 of groups must be a collection"),
        (2, {"groups": ["01"]}, TypeError, "group 0 of groups must be a collection"),
        (2, {"groups": [[("a", "a")]]}, kpaths.InvalidInput, "no edge leads from 'a' to 'a'"),
        (2, {"groups": [[0.5]]}, TypeError, "must be an integer"),
        (2, {"groups": [[True, False]]}, TypeError, "must be an integer"),
        (2, {"groups": [np.ones(99, bool)]}, TypeError, "must be an integer"),
        (2, {"groups": "ducts.csv"}, TypeError, "groups must be a list"),
        (2, {"groups": pd.DataFrame({"group": [0], "edge": [1]})}, TypeError, "groups is a table"),
        (2, {"max_cost": float("nan")}, kpaths.InvalidInput, "max_cost"),
        (2, {"strict": "no"}, TypeError, "strict must be True or False"),
        (3, {"groups": []}, kpaths.InvalidInput, "k is 3, but with groups it is at most 2"),
        (3, {"max_cost": float("inf")}, kpaths.InvalidInput, "with max_cost it is at most 2"),
        (None, {"strict": False}, kpaths.InvalidInput, "with strict=False it is at most 2"),
    ],
)
def test_a_bad_argument_is_named(call, k, options, error, message):
    with pytest.raises(error, match=message):
        CALLS[call](k, **options)


@pytest.mark.parametrize("options", [{"groups": [[0]]}, {"strict": False}])
def test_another_method_refuses_these_options(options):
    with pytest.raises(kpaths.InvalidInput, match="use method='disjoint'"):
        LINKS.batch([("a", "b")], 2, **options)


def test_dask_uses_the_options_as_they_were_given():
    groups = [[0, 1], [0, 1], [1, 2]]
    options = {"method": "disjoint", "groups": groups, "strict": False}
    frames = [kpaths.dask.batch(LINKS, [("a", "b")], 2, max_cost=c, **options) for c in (30, 29)]
    groups[0].append(2)
    assert [list(frame.compute(scheduler="sync")["cost"]) for frame in frames] == [
        [10, 30],
        [10, 11],
    ]


def partition():
    """Even weights whose half is odd: no two paths are within the limit, and no bound shows it."""
    rng = random.Random(0)
    weights = [4 * rng.randrange(2**50) for _ in range(60)] + [2]
    edges = [(v, v + 1, side) for v, weight in enumerate(weights) for side in (0, weight)]
    return kpaths.Graph(edges), len(weights), sum(weights) // 2


@pytest.mark.parametrize("strict", [True, False])
@no_time_or(0.05)
def test_a_hard_pair_stops_when_it_is_told_to(strict, seconds):
    graph, end, half = partition()
    options, cancel = {"max_cost": half, "strict": strict}, SetAfter(2)
    with pytest.raises(kpaths.Timeout) as late:
        graph.disjoint_paths(0, end, timeout=seconds, **options)
    with pytest.raises(kpaths.Cancelled) as cancelled:
        graph.disjoint_paths(0, end, cancel=cancel, **options)
    table = graph.batch([(0, end), (0, 1)], 2, method="disjoint", pair_timeout=seconds, **options)
    assert (list(table.timed_out), len(table[1])) == ([0], 2)
    for kept in (late.value.paths, cancelled.value.paths, table[0]):
        # Only a pair that shares an edge can be within the limit.
        assert len(kept) in ({0} if strict else {0, 2})
        assert all(path.cost <= half for path in kept)


@pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's signals and accounting")
def test_a_hard_pair_ends_at_ctrl_c_or_with_the_memory():
    printed = run_python("""
import resource
import psutil
from graph.test_protection_arguments import partition
from support.timing import stopped_by_ctrl_c

graph, end, half = partition()
with stopped_by_ctrl_c() as cancel:
    graph.disjoint_paths(0, end, max_cost=half, cancel=cancel)
print("interrupted")
limit = psutil.Process().memory_info().vms + 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    graph.disjoint_paths(0, end, max_cost=half)
except MemoryError:
    print("full")
""")
    assert printed.split() == ["interrupted", "full"]
