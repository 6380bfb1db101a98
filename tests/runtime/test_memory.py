"""Memory follows the paths found, comes back afterwards, and runs out with an exception.

Each measurement has an interpreter to itself.
"""

import sys
import weakref

import pytest

import kpaths
from support.checker import ENGINES
from support.loads import run_python
from support.read_support import parquet

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's accounting")

PRELUDE = """
import resource
from itertools import count, islice

import psutil

import kpaths
from support.loads import grid_graph

def allow_only(megabytes):
    limit = psutil.Process().memory_info().vms + int(megabytes * 2**20)
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))
"""


def endings_of_reading(path, limits, setup=""):
    """Read in a child for each limit in megabytes. An abort shows as its status."""
    printed = run_python(f"""{PRELUDE}
import os
# An import without memory can fail in any manner.
from kpaths import read
{setup}

for megabytes in {limits}:
    if os.fork() == 0:
        allow_only(megabytes)
        try:
            read({str(path)!r}, directed=True)
        except MemoryError:
            os._exit(7)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
""")
    return {{"7": "MemoryError", "0": "graph"}.get(status, status) for status in printed.split()}


@on_linux
def test_a_huge_k_allocates_nothing_by_k():
    printed = run_python(f"""{PRELUDE}
graph = grid_graph(3)
allow_only(4)
for algorithm in {ENGINES}:
    for k in (10**8, 10**18, 10**30):
        print(len(graph.shortest_paths(0, 8, k, algorithm=algorithm)))
""")
    assert printed.split() == ["12"] * 6


@on_linux
@pytest.mark.parametrize("call", ["prepared()", "with_turns()"])
def test_an_index_or_turn_rules_raise_memory_error_or_succeed_at_any_limit(call):
    printed = run_python(f"""{PRELUDE}
import os

graph = grid_graph(150)
expected = graph.shortest_paths(0, 5, 3)
for megabytes in (0.5, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 400):
    if os.fork() == 0:
        allow_only(megabytes)
        try:
            os._exit(graph.{call}.shortest_paths(0, 5, 3) != expected)
        except MemoryError:
            os._exit(2)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
""")
    assert set(printed.split()) == {"0", "2"}


@on_linux
@pytest.mark.parametrize("algorithm", ENGINES)
@pytest.mark.parametrize(
    "greed",
    [
        "graph.shortest_paths(0, 6, 10**18, **options)",
        "list(graph.iter_paths(0, 6, **options))",
        "[(path.nodes, path.edges) for path in graph.iter_paths(0, 6, **options)]",
        "[graph.shortest_paths(0, 1, 9, **options) for _ in count()]",
    ],
    ids=["one list", "an iterator", "nodes and edges", "many lists"],
)
def test_too_many_paths_raise_memory_error_and_the_graph_answers_afterwards(greed, algorithm):
    # Under each limit, another allocation is the first to fail.
    printed = run_python(f"""{PRELUDE}
import os

graph = kpaths.Graph([(node, node + 1, weight) for node in range(6) for weight in range(20)])
options = {{"algorithm": {algorithm!r}}}
expected = graph.shortest_paths(2, 3, 20)
for megabytes in (0.5, 1, 1.5, 2, 3, 4):
    if os.fork() == 0:
        allow_only(megabytes)
        try:
            {greed}
        except MemoryError:
            pass
        else:
            os._exit(1)
        os._exit(graph.shortest_paths(2, 3, 20) != expected)
    print(os.wait()[1])
""")
    assert printed.split() == ["0"] * 6


@on_linux
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("source,target,weight", "{0},{1},7"),
        ("source,target,weight,note", 'n{0},n{1},1.5,"a,""b"'),
        ("source,target,cost,reverse_cost", "{0}000000,{1}000000,-1,2"),
    ],
    ids=["integers", "text", "ways back"],
)
def test_too_large_a_file_raises_memory_error_at_any_limit(tmp_path, header, row):
    path = tmp_path / "edges.csv"
    path.write_text("\n".join([header, *(row.format(n, 7 * n) for n in range(40_000))]))
    limits = [0, *(1.25**step / 10 for step in range(25)), 200]
    assert endings_of_reading(path, limits) == {"MemoryError", "graph"}


@on_linux
def test_too_large_a_parquet_file_raises_memory_error(tmp_path):
    path = tmp_path / "edges.parquet"
    path.write_bytes(parquet(u=range(200_000), v=range(200_000), km=[0.5] * 200_000))
    # pyarrow imports pandas on its way.
    endings = endings_of_reading(path, [0, 10, 20, 30, 1500], "import pandas, pyarrow.parquet")
    assert endings == {"MemoryError", "graph"}


@on_linux
def test_the_command_blames_the_graph_where_that_does_not_fit(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("".join(f"{n},{7 * n},1\n" for n in range(500_000)))
    printed = run_python(f"""{PRELUDE}
import sys

from kpaths._cli import main

sys.stderr = sys.stdout
allow_only(8)
try:
    main(["paths", {str(path)!r}, "1", "7", "--directed"])
except SystemExit as ending:
    print(ending.code)
""")
    assert "the graph is too large" in printed
    assert ("-k" in printed, printed.split()[-1]) == (False, "1")


@on_linux
@pytest.mark.parametrize(
    ("work", "times"),
    [
        ("[path.nodes for path in graph.shortest_paths(i % 9, i % 8, 3)]", 100_000),
        ("graph.shortest_paths(i % 9, i % 8, 3, algorithm='yen')", 20_000),
        ("list(islice(graph.iter_paths(i % 9, i % 8), 5))", 20_000),
        ("list(islice(graph.iter_paths(i % 9, i % 8, algorithm='yen'), 2))", 20_000),
        ("kpaths.Graph([('a', i, 0.5)]).shortest_paths('a', i, 1)", 5000),
    ],
    ids=[
        "queries",
        "textbook queries",
        "dropped iterators",
        "dropped textbook iterators",
        "graphs",
    ],
)
def test_repeated_work_leaves_memory_flat(work, times):
    printed = run_python(f"""{PRELUDE}
graph = grid_graph(3)
for times in (1000, {times}):
    for i in range(times):
        {work}
    print(psutil.Process().memory_info().rss)
""")
    warm, after = map(int, printed.split())
    # The smallest leak, one block of the allocator each time, would be twice this.
    assert after - warm < 16 * times


def test_labels_are_freed_with_the_last_graph_path_or_iterator_that_has_them():
    class Place:
        pass

    start, end = Place(), Place()
    graph = kpaths.Graph([(start, end, 1), (start, end, 2)])
    paths = graph.iter_paths(start, end)
    holders = [graph, graph.shortest_paths(start, end, 1)[0], paths, next(paths)]
    label = weakref.ref(start)
    del start, graph, paths
    while holders:
        assert label() is not None
        del holders[0]
    assert label() is None
