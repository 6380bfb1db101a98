"""Ctrl-C and `timeout` stop a call soon, and leave the graph and its iterators fit for use.

Delays are counted in CPU time, so that a busy machine cannot fail a test. The benchmark has the
real ones.
"""

import _thread
import gc
import signal
import sys
import time
from contextlib import contextmanager
from itertools import chain, islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.checker import ENGINES
from support.loads import endless_graph, grid_columns, grid_graph, run_python, slow_build
from support.tied_graphs import tied_queries

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no CPU timers")
both_engines = pytest.mark.parametrize("algorithm", ENGINES)
LONGEST_DELAY = 0.1
HAS_GIL = getattr(sys, "_is_gil_enabled", lambda: True)()


@contextmanager
def signalled(handler, after, every=0):
    """Call `handler` as Python calls the one for Ctrl-C, once the process has worked that long."""
    usual = signal.signal(signal.SIGPROF, handler)
    signal.setitimer(signal.ITIMER_PROF, after, every)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, usual)


@contextmanager
def never_deaf():
    """Insist that the work inside looks for signals all along."""
    heard = [time.thread_time()]
    with signalled(lambda *_: heard.append(time.thread_time()), 0.001, every=0.001):
        yield
    heard.append(time.thread_time())
    assert max(b - a for a, b in pairwise(heard)) < LONGEST_DELAY


def assert_stopped_by_ctrl_c(work, after=0.05):
    start = time.thread_time()
    # The signal repeats, so that one which is lost fails the test before memory runs out.
    with pytest.raises(KeyboardInterrupt), signalled(signal.default_int_handler, after, every=0.5):
        work()
    assert time.thread_time() - start < after + LONGEST_DELAY


@pytest.fixture(autouse=True)
def no_collector_callbacks():
    """Hypothesis adds one, and Python discards a Ctrl-C that happens to be raised in it."""
    callbacks, gc.callbacks[:] = gc.callbacks[:], []
    yield
    gc.callbacks[:] = callbacks


@pytest.fixture(scope="module")
def large_grid():
    return grid_graph(700)


def test_preparing_and_customizing_hear_ctrl_c_all_along(large_grid):
    assert_stopped_by_ctrl_c(large_grid.prepared, after=0.2)
    sources, targets, weights = grid_columns(500)
    sparse = np.random.default_rng(0).random(len(weights)) < 0.65
    graph = kpaths.Graph.from_arrays(sources[sparse], targets[sparse], weights[sparse])
    with never_deaf():
        assert graph.prepared().updated({0: 5}).is_prepared


@both_engines
def test_ctrl_c_stops_a_query_and_the_graph_answers_afterwards(algorithm):
    graph = endless_graph()
    assert_stopped_by_ctrl_c(lambda: graph.shortest_paths(0, 1, None, algorithm=algorithm))
    assert graph.shortest_paths(2, 3, 200) == endless_graph().shortest_paths(2, 3, 200)


@both_engines
def test_ctrl_c_stops_a_search_of_a_large_graph_which_leaves_no_trace(large_grid, algorithm):
    expected = large_grid.shortest_paths(7, 70_100, 20)
    ends = (0, 700 * 700 - 1)
    for after in (0.001, 0.03):
        assert_stopped_by_ctrl_c(
            lambda: large_grid.shortest_paths(*ends, None, algorithm=algorithm), after
        )
        assert large_grid.shortest_paths(7, 70_100, 20) == expected


def test_turn_rules_and_their_queries_hear_signals_all_along(large_grid):
    ends, lines = (0, 700 * 700 - 1), np.arange(large_grid.edge_count) % 3
    with never_deaf():
        graph = large_grid.with_turns(lines=lines, line_change=5).updated({0: 1})
        assert len(graph.shortest_paths(*ends, 100, parallel_edges=False)) == 100
        assert len(graph.shortest_paths(*ends, 1, algorithm="yen")) == 1


def test_route_choice_on_a_large_graph_hears_signals_all_along(large_grid):
    graph, ends = large_grid.updated(np.ones(large_grid.edge_count, int)), (0, 700 * 700 - 1)
    table = graph.batch([(0, 70_100)] * 30_000, 5)
    with never_deaf():
        assert len(graph.penalty_paths(*ends, 2)) == 2
        assert len(graph.diverse_paths(*ends, 2, local_optimality=0.25)) == 2
        assert kpaths.assign(graph, table, np.ones(len(table)), theta=1).unassigned == 0


@both_engines
def test_an_iterator_goes_on_after_ctrl_c_with_no_path_lost(algorithm):
    graph = endless_graph()
    paths, taken = graph.iter_paths(0, 1, algorithm=algorithm), []
    for _ in range(3):
        # `extend` runs no Python, so only the iterator itself can raise.
        assert_stopped_by_ctrl_c(lambda: taken.extend(paths), after=0.005)
    taken.append(next(paths))
    assert taken == graph.shortest_paths(0, 1, len(taken))


def test_ctrl_c_is_heard_while_an_iterator_hands_out_paths_that_it_has_ready():
    paths, taken = endless_graph().iter_paths(0, 1), []
    # All of this runs in C, and the signal comes between the 100th path and the next.
    ctrl_c = filter(None, map(_thread.interrupt_main, [signal.SIGPROF]))
    with pytest.raises(KeyboardInterrupt), signalled(signal.default_int_handler, after=0):
        taken.extend(chain(islice(paths, 100), ctrl_c, paths))
    assert len(taken) == 100


@pytest.mark.skipif(not HAS_GIL, reason="without a GIL the collector is left alone")
def test_making_many_paths_starts_no_collections_in_which_ctrl_c_would_be_lost():
    graph, phases = endless_graph(), []
    gc.callbacks.append(lambda phase, _: phases.append(phase))
    paths = graph.shortest_paths(0, 1, 100_000)
    # One for each 700 objects would be 142. One may follow each slice of the search.
    assert phases.count("start") < 50
    assert len(paths) == 100_000
    assert gc.isenabled()


def test_ctrl_c_stops_a_build():
    assert_stopped_by_ctrl_c(slow_build())


def test_no_stage_of_a_build_or_a_query_is_deaf_to_signals(large_grid):
    build = slow_build()
    with never_deaf():
        build()
        large_grid.shortest_paths(0, 700 * 700 - 1, 20_000)
        large_grid.shortest_paths(0, 700 * 700 - 1, 1, algorithm="yen")


def test_a_real_sigint_raises_keyboard_interrupt():
    printed = run_python("""
        import os, signal, threading
        from support.loads import endless_graph

        signal.signal(signal.SIGINT, signal.default_int_handler)
        graph = endless_graph()
        try:
            threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
            graph.shortest_paths(0, 1, None, algorithm="yen", timeout=20)
        except KeyboardInterrupt:
            print(len(graph.shortest_paths(0, 1, 5)))
    """)
    assert printed == "5\n"


def test_a_signal_handler_may_use_the_iterator_that_it_interrupts():
    graph = endless_graph()
    paths, taken = graph.iter_paths(0, 1, algorithm="yen"), []
    with signalled(lambda *_: taken.append(next(paths)), 0.001):
        taken.extend(islice(paths, 5000))
    assert taken == graph.shortest_paths(0, 1, 5001)


@both_engines
@pytest.mark.parametrize("timeout", [0, 0.04])
def test_a_timeout_stops_a_query_and_gives_the_prefix_found(algorithm, timeout):
    graph = endless_graph()
    started, work_before = time.monotonic(), time.thread_time()
    with pytest.raises(kpaths.Timeout) as caught:
        graph.shortest_paths(0, 1, 10**18, algorithm=algorithm, timeout=timeout)
    assert time.monotonic() - started >= timeout
    assert time.thread_time() - work_before < timeout + LONGEST_DELAY
    assert caught.value.paths
    assert caught.value.paths == graph.shortest_paths(0, 1, len(caught.value.paths))


def take_in_spite_of_timeouts(paths, count):
    """Return up to `count` paths, and the number of times that the iterator had to be resumed."""
    taken, timeouts = [], 0
    while True:
        try:
            taken.extend(islice(paths, count - len(taken)))
        except kpaths.Timeout as timeout:
            taken += timeout.paths
            timeouts += 1
        else:
            return taken, timeouts


@pytest.mark.parametrize(("algorithm", "k"), [("auto", 50), ("yen", 1)])
def test_an_iterator_gets_on_even_with_no_time_at_all(large_grid, algorithm, k):
    paths = large_grid.iter_paths(0, 140_200, algorithm=algorithm, timeout=0)
    taken, timeouts = take_in_spite_of_timeouts(paths, k)
    assert taken == large_grid.shortest_paths(0, 140_200, k)
    assert timeouts > 10


@settings(max_examples=60)
@given(tied_queries([64, 128]), st.sampled_from(ENGINES))
def test_stopping_at_every_chance_changes_no_path(query, algorithm):
    network, source, target = query
    graph = network.graph()
    paths = graph.iter_paths(source, target, algorithm=algorithm, timeout=0)
    assert take_in_spite_of_timeouts(paths, 100)[0] == graph.shortest_paths(source, target, 100)
