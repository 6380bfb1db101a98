"""`cancel` stops any call, from any thread, and leaves the graph and its iterators fit for use."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import kpaths
from support.batch_support import SINGLE_CALLS, pickled
from support.loads import endless_graph, grid_graph
from support.queries import QUERIES
from support.timing import HANG_SECONDS, SetAfter

each_query = pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
GRID = grid_graph(6)


@each_query
def test_a_call_raises_while_cancel_is_set_and_only_then(query):
    cancel = threading.Event()
    assert query(GRID, 0, 35, cancel=cancel) == query(GRID, 0, 35) != []
    cancel.set()
    with pytest.raises(kpaths.Cancelled) as caught:
        query(GRID, 0, 35, cancel=cancel)
    assert caught.value.paths == []


@each_query
@pytest.mark.parametrize("cancel", [True, threading.Event, lambda: True])
def test_a_cancel_without_is_set_is_refused(query, cancel):
    with pytest.raises(TypeError, match=r"cancel must be an object with is_set\(\)"):
        query(GRID, 0, 35, cancel=cancel)


@each_query
def test_an_error_in_is_set_reaches_the_caller(query):
    with pytest.raises(TypeError, match="unsupported operand"):
        query(GRID, 0, 35, cancel=SetAfter(None))


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("shortest_paths", {}),
        ("shortest_paths", {"algorithm": "yen"}),
        ("shortest_walks", {}),
        ("diverse_paths", {"max_overlap": 0.9, "exact": True}),
    ],
)
def test_a_cancelled_search_gives_the_prefix_found(query, options):
    ask = getattr(endless_graph(), query)
    with pytest.raises(kpaths.Cancelled) as caught:
        ask(0, 1, 10**18, cancel=SetAfter(2), **options)
    first = caught.value.paths[:200]
    assert first == ask(0, 1, len(first), **options) != []
    assert not isinstance(caught.value, TimeoutError)
    assert pickled(kpaths.Cancelled("unwanted", first)).paths == first


@pytest.mark.parametrize("query", ["iter_paths", "iter_walks"])
def test_an_iterator_goes_on_once_cancel_is_clear_with_no_path_lost(query):
    cancel, start = threading.Event(), getattr(endless_graph(), query)
    paths, plain = start(0, 1, cancel=cancel), start(0, 1)
    for _ in range(50):
        assert next(paths) == next(plain)
        cancel.set()
        with pytest.raises(kpaths.Cancelled) as caught:
            next(paths)
        assert caught.value.paths == [next(plain) for _ in caught.value.paths]
        cancel.clear()


@pytest.mark.parametrize("method", SINGLE_CALLS)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_is_cancelled_in_the_midst_of_its_pairs(method, threads):
    graph = grid_graph(300)
    pairs = [(node, 89_999 - node) for node in range(40_000)]
    with pytest.raises(kpaths.Cancelled) as caught:
        graph.batch(pairs, 3, method=method, threads=threads, cancel=SetAfter(2))
    assert caught.value.paths == []


def test_one_thread_cancels_the_query_of_another():
    graph, cancel, under_way = endless_graph(), threading.Event(), threading.Semaphore(0)
    watched = SimpleNamespace(is_set=lambda: under_way.release() or cancel.is_set())
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(graph.shortest_paths, 0, 1, None, algorithm="yen", cancel=watched)
        # The first look comes before the search, and the second from within it.
        has_begun = all(under_way.acquire(timeout=HANG_SECONDS) for _ in range(2))
        cancel.set()
        assert has_begun
        assert isinstance(job.exception(), kpaths.Cancelled)
    assert len(graph.shortest_paths(0, 1, 5)) == 5


def test_a_cancelled_update_leaves_the_watch_as_it_was():
    ladder = [(n, n + 1, weight) for n in range(1, 60) for weight in (1, 2)]
    graph, cancel = kpaths.Graph([(0, 1, math.inf), (0, 60, 1), *ladder]), SetAfter(math.inf)
    watch = graph.watch(0, 60, 10**18, cancel=cancel)
    for cancel.looks, change in [(0, {5: 7}), (2, {0: 1})]:
        with pytest.raises(kpaths.Cancelled):
            watch.update(change)
        assert watch.graph is graph
    cancel.looks = math.inf
    assert watch.update({1: 2})
