"""Ctrl-C and `timeout` stop a call soon, and leave the graph and its iterators fit for use.

Delays are counted in CPU time, and compared with what a search of a large graph takes on the same
machine and build. The benchmarks have the real ones. Only work in Rust must hear Ctrl-C promptly,
so the graphs here are too small for a step in Python to matter.
"""

import _thread
import gc
import signal
import sys
import time
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.checker import ENGINES
from support.loads import endless_graph, grid_columns, grid_graph, run_python, slow_build
from support.tied_graphs import tied_queries
from support.timing import SetAfter, cpu_seconds

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no CPU timers")
both_engines = pytest.mark.parametrize("algorithm", ENGINES)
# Rust looks for signals once in this many seconds, by the clock.
SIGNAL_PERIOD = 0.025
CORNERS = (0, 700 * 700 - 1)
HAS_GIL = getattr(sys, "_is_gil_enabled", lambda: True)()


@contextmanager
def signalled(handler, after, every=0):
    """Call `handler` as Python calls the one for Ctrl-C, once the process has worked that long."""
    usual = signal.signal(signal.SIGPROF, handler)
    try:
        signal.setitimer(signal.ITIMER_PROF, after, every)
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, usual)


def longest_deafness(work):
    """Return the most CPU time for which `work()` went without looking for signals."""
    heard = [time.thread_time()]
    with signalled(lambda *_: heard.append(time.thread_time()), 0.001, every=0.001):
        work()
    heard.append(time.thread_time())
    return max(b - a for a, b in pairwise(heard))


def ctrl_c_delay(work, after):
    """Press Ctrl-C once `work()` has had that much CPU time. Return how much more it took."""
    start = time.thread_time()
    # The signal repeats, so that one which is lost fails the test before memory runs out.
    every = after + 0.5
    # The timer starts in here, so that even a signal that comes at once cannot end the whole run.
    with pytest.raises(KeyboardInterrupt), signalled(signal.default_int_handler, 0):  # noqa: PT012
        signal.setitimer(signal.ITIMER_PROF, after, every)
        work()
    return time.thread_time() - start - after


@pytest.fixture(autouse=True)
def no_collector_callbacks():
    """Hypothesis adds one, and Python discards a Ctrl-C that happens to be raised in it."""
    callbacks, gc.callbacks[:] = gc.callbacks[:], []
    yield
    gc.callbacks[:] = callbacks


@pytest.fixture(scope="module")
def large_grid():
    return grid_graph(700)


@pytest.fixture(scope="module")
def one_search(large_grid):
    """The CPU time of one search of the whole grid, which is this module's unit of work."""
    search = partial(large_grid.shortest_paths, *CORNERS, 1, algorithm="yen")
    return min(cpu_seconds(search) for _ in range(3))


@pytest.fixture(scope="module")
def assert_prompt(one_search):
    """Insist that `measure(*arguments)` gives a delay too short to hide half of a search."""

    def assert_prompt(measure, *arguments):
        longest, delays = SIGNAL_PERIOD + one_search / 2, []
        # The system can charge one run for its own work. A deaf stage shows in every run.
        while not delays or delays[-1] >= longest:
            assert len(delays) < 3, f"each of {delays} is over {longest} seconds"
            delays.append(measure(*arguments))

    return assert_prompt


def test_preparing_and_customizing_hear_ctrl_c_all_along(large_grid, one_search, assert_prompt):
    assert_prompt(ctrl_c_delay, large_grid.prepared, 1.5 * one_search)
    sources, targets, weights = grid_columns(500)
    sparse = np.random.default_rng(0).random(len(weights)) < 0.65
    graph = kpaths.Graph.from_arrays(sources[sparse], targets[sparse], weights[sparse])

    def work():
        assert graph.prepared().updated({0: 5}).is_prepared

    assert_prompt(longest_deafness, work)


@both_engines
def test_ctrl_c_stops_a_query_and_the_graph_answers_afterwards(algorithm, assert_prompt):
    graph = endless_graph()
    assert_prompt(ctrl_c_delay, lambda: graph.shortest_paths(0, 1, None, algorithm=algorithm), 0.05)
    assert graph.shortest_paths(2, 3, 200) == endless_graph().shortest_paths(2, 3, 200)


@both_engines
def test_ctrl_c_stops_a_search_of_a_large_graph_which_leaves_no_trace(
    large_grid, algorithm, one_search, assert_prompt
):
    expected = large_grid.shortest_paths(7, 70_100, 20)
    endless = partial(large_grid.shortest_paths, *CORNERS, None, algorithm=algorithm)
    for after in (0.001, one_search / 5):
        assert_prompt(ctrl_c_delay, endless, after)
        assert large_grid.shortest_paths(7, 70_100, 20) == expected


def test_turn_rules_and_their_queries_hear_signals_all_along(large_grid, assert_prompt):
    lines = np.arange(large_grid.edge_count) % 3

    def work():
        graph = large_grid.with_turns(lines=lines, line_change=5).updated({0: 1})
        assert len(graph.shortest_paths(*CORNERS, 100, parallel_edges=False)) == 100
        assert len(graph.shortest_paths(*CORNERS, 1, algorithm="yen")) == 1

    assert_prompt(longest_deafness, work)


def test_route_choice_on_a_large_graph_hears_signals_all_along(large_grid, assert_prompt):
    graph = large_grid.updated(np.ones(large_grid.edge_count, int))
    table = graph.batch([(0, 70_100)] * 30_000, 5)

    def work():
        assert len(graph.penalty_paths(*CORNERS, 2)) == 2
        assert len(graph.diverse_paths(*CORNERS, 2, local_optimality=0.25)) == 2
        assert kpaths.assign(graph, table, np.ones(len(table)), theta=1).unassigned == 0

    assert_prompt(longest_deafness, work)


@both_engines
def test_an_iterator_goes_on_after_ctrl_c_with_no_path_lost(algorithm, assert_prompt):
    graph = endless_graph()
    paths, taken = graph.iter_paths(0, 1, algorithm=algorithm), []
    for _ in range(3):
        # `extend` runs no Python, so only the iterator itself can raise.
        assert_prompt(ctrl_c_delay, lambda: taken.extend(paths), 0.005)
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
    graph, phases, cancel = endless_graph(), [], SetAfter(10**9)
    gc.callbacks.append(lambda phase, _: phases.append(phase))
    paths = graph.shortest_paths(0, 1, 100_000, cancel=cancel)
    # One for each 700 objects would be 142. One may follow each 4,096 paths, and each slice of
    # the search. A slow machine has more slices, and `cancel` is asked once for each.
    slices = 10**9 - cancel.looks
    assert phases.count("start") < 30 + slices
    assert len(paths) == 100_000
    assert gc.isenabled()


def test_ctrl_c_stops_a_build(assert_prompt):
    build = slow_build()
    assert_prompt(ctrl_c_delay, build, cpu_seconds(build) / 7)


def test_no_stage_of_a_build_or_a_query_is_deaf_to_signals(large_grid, assert_prompt):
    build = slow_build()

    def work():
        build()
        large_grid.shortest_paths(*CORNERS, 20_000)
        large_grid.shortest_paths(*CORNERS, 1, algorithm="yen")

    assert_prompt(longest_deafness, work)


def test_a_real_sigint_raises_keyboard_interrupt():
    printed = run_python("""
        import os, signal, threading, types
        from support.loads import endless_graph

        def send():
            # The first look comes before the search, and the second from within it.
            looks.acquire(), looks.acquire()
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        graph, looks = endless_graph(), threading.Semaphore(0)
        cancel = types.SimpleNamespace(is_set=looks.release)
        threading.Thread(target=send).start()
        try:
            graph.shortest_paths(0, 1, None, algorithm="yen", cancel=cancel)
        except KeyboardInterrupt:
            print(len(graph.shortest_paths(0, 1, 5)))
    """)
    assert printed == "5\n"


def test_a_signal_handler_may_use_the_iterator_that_it_interrupts():
    graph = endless_graph()
    paths, taken, rounds = graph.iter_paths(0, 1, algorithm="yen"), [], 0
    with signalled(lambda *_: taken.append(next(paths)), 0.001):
        while len(taken) == 5000 * rounds:
            taken.extend(islice(paths, 5000))
            rounds += 1
    assert taken == graph.shortest_paths(0, 1, 5000 * rounds + 1)


@both_engines
@pytest.mark.parametrize("timeout", [0, 0.04])
def test_a_timeout_stops_a_query_and_gives_the_prefix_found(algorithm, timeout, assert_prompt):
    graph = endless_graph()

    def overrun():
        started, work_before = time.monotonic(), time.thread_time()
        with pytest.raises(kpaths.Timeout) as caught:
            graph.shortest_paths(0, 1, 10**18, algorithm=algorithm, timeout=timeout)
        work = time.thread_time() - work_before
        assert time.monotonic() - started >= timeout
        assert caught.value.paths
        assert caught.value.paths == graph.shortest_paths(0, 1, len(caught.value.paths))
        return work - timeout

    assert_prompt(overrun)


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
