"""Time-outs, Ctrl-C, lack of memory and forks. No batch here would end unless it were stopped."""

import itertools
import multiprocessing
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import kpaths
from support.batch_support import endless_graph, looped, tied_graph
from support.timing import no_time_or, stopped_by_ctrl_c, wait_until

ENDLESS_PAIRS = list(itertools.product(range(1, 30), [0]))
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and forks")


def assert_prefixes(graph, pairs, table):
    for pair, paths in zip(pairs, table, strict=True):
        assert paths == graph.shortest_paths(*pair, len(paths))


@pytest.mark.parametrize("algorithm", ["auto", "yen"])
@no_time_or(0.002)
def test_pair_timeout_cuts_only_the_slow_pairs_and_keeps_their_prefixes(algorithm, seconds):
    graph, pairs = endless_graph(), [(30, 31), *ENDLESS_PAIRS[:12], (30, 0), (0, 0)]
    table = graph.batch(pairs, None, pair_timeout=seconds, algorithm=algorithm)
    assert table.timed_out == list(range(1, 13))
    assert [len(table[pair]) for pair in (0, -2, -1)] == [1, 0, 1]
    assert any(table[1:13])
    assert_prefixes(graph, pairs, table)


@no_time_or(0.1)
def test_timeout_ends_the_whole_batch_and_marks_the_pairs_never_started(seconds):
    graph = endless_graph()
    table = graph.batch(ENDLESS_PAIRS, None, threads=2, timeout=seconds, pair_timeout=1000)
    assert table.timed_out == list(range(29))
    assert sum(map(bool, table)) <= 2
    assert_prefixes(graph, ENDLESS_PAIRS, table)


def test_a_timeout_before_any_search_marks_every_pair():
    pairs = np.random.default_rng(0).integers(0, 30, (50_000, 2))
    table = endless_graph().batch(pairs, None, timeout=0)
    assert table.timed_out == list(range(50_000))
    assert table.to_arrow()["rank"].null_count == 50_000


def test_no_paths_asked_for_cannot_time_out():
    table = endless_graph().batch(ENDLESS_PAIRS, 0, timeout=0, pair_timeout=0)
    assert (list(table), table.timed_out) == ([[]] * 29, [])


@pytest.mark.parametrize("progress", [False, True])
def test_ctrl_c_stops_every_thread_and_leaves_the_graph_usable(progress):
    graph = endless_graph()
    expected = looped(graph, ENDLESS_PAIRS, 5)
    with stopped_by_ctrl_c() as cancel:
        graph.batch(ENDLESS_PAIRS, None, threads=2, progress=progress, cancel=cancel)
    assert graph.batch(ENDLESS_PAIRS, 5) == expected


def batch_threads():
    """Count this process's threads that a batch started, which it names."""
    names = []
    for thread in Path("/proc/self/task").iterdir():
        # A thread can end between the listing and the reading.
        with suppress(OSError):
            names.append((thread / "comm").read_text())
    return sum(name.startswith("kpaths-") for name in names)


@on_linux
def test_no_thread_outlives_its_batch():
    graph, all_started = endless_graph(), SimpleNamespace(is_set=lambda: batch_threads() >= 4)
    with pytest.raises(kpaths.Cancelled):
        graph.batch(ENDLESS_PAIRS, None, threads=4, algorithm="yen", cancel=all_started)
    for _ in range(20):
        graph.batch(ENDLESS_PAIRS, 2, threads=4)
    # The system may go on listing a thread for a moment after it has finished.
    wait_until(lambda: batch_threads() == 0)


def test_python_threads_can_run_batches_on_one_graph():
    graph = tied_graph(2)
    pairs = list(itertools.product(range(120), range(3)))
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda k: graph.batch(pairs, k, threads=2), range(1, 7)))
    assert tables == [looped(graph, pairs, k) for k in range(1, 7)]


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_batch_runs_in_a_child_forked_after_one():
    graph = endless_graph()
    expected = graph.batch(ENDLESS_PAIRS, 3, threads=2)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(graph.batch(ENDLESS_PAIRS, 3, threads=2) != expected), daemon=True
    )
    child.start()
    child.join()
    assert child.exitcode == 0


@on_linux
@pytest.mark.parametrize(
    "call",
    [
        "endless_graph().batch([(1, 0), (2, 0)], None, threads=2)",
        "line.batch([(s, t) for s in range(400) for t in range(9000, 9400)], 1, threads=2)",
        "line.batch([(0, 9999)] * 100_000, 1).to_arrow()",
    ],
    ids=["large answers", "many small answers", "to_arrow"],
)
def test_lack_of_memory_is_a_memory_error(call):
    script = f"""
        import resource, psutil, kpaths
        from support.batch_support import endless_graph
        line = kpaths.Graph((i, i + 1) for i in range(10_000))
        if "arrow" in {call!r}:
            line.batch([(0, 1)], 1).to_arrow()
        limit = psutil.Process().memory_info().vms + (250 << 20)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        try:
            {call}
        except MemoryError:
            print(line.batch([(0, 3)], 1)[0][0].nodes)
    """
    command = [sys.executable, "-B", "-c", textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[1])
    assert (done.returncode, done.stdout) == (0, "[0, 1, 2, 3]\n"), done.stderr
