"""One graph or iterator, used by many threads and processes."""

import gc
import multiprocessing
import os
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice, pairwise

import pytest

import kpaths
from support.checker import ENGINES
from support.loads import endless_graph, grid_graph, run_python, slow_build
from support.timing import HANG_SECONDS

IS_FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
both_engines = pytest.mark.parametrize("algorithm", ENGINES)
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")


@pytest.fixture
def hasty_switches():
    """Makes Python switch threads as often as it can."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(usual)


@both_engines
@pytest.mark.usefixtures("hasty_switches")
def test_threads_that_share_a_graph_get_the_single_thread_answers(algorithm):
    shared, private = grid_graph(15), grid_graph(15)

    def ask(graph, i):
        ends, k = (i % 225, i * 37 % 225), 1 + i % 20
        if i % 2:
            return list(islice(graph.iter_paths(*ends, algorithm=algorithm), k))
        return graph.shortest_paths(*ends, k, algorithm=algorithm)

    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(lambda i: ask(shared, i), range(400)))
    assert answers == [ask(private, i) for i in range(400)]


@pytest.mark.parametrize("threads", [2, 8])
@both_engines
@pytest.mark.usefixtures("hasty_switches")
def test_threads_that_share_an_iterator_get_each_path_once_and_in_order(algorithm, threads):
    graph = grid_graph(5)
    rank = {path: i for i, path in enumerate(graph.shortest_paths(0, 24, None))}
    paths, start = graph.iter_paths(0, 24, algorithm=algorithm), threading.Barrier(threads)

    def take(_):
        start.wait()
        return [rank[path] for path in paths]

    with ThreadPoolExecutor(threads) as pool:
        shares = list(pool.map(take, range(threads)))
    # The number of self-avoiding walks between opposite corners of a 5 by 5 grid.
    assert sorted(chain(*shares)) == list(range(8512))
    assert all(share == sorted(share) for share in shares)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_graphs_paths_and_errors_cross_between_processes(method):
    graph = grid_graph(12)
    queries = [(node, 143 - node, 10) for node in range(8)]
    expected = [graph.shortest_paths(*query) for query in queries]
    looped = kpaths.Graph([("a", "a", -1)])
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.starmap(graph.shortest_paths, queries) == expected
        with pytest.raises(kpaths.NegativeCycle) as cycle:
            pool.apply(looped.shortest_paths, ("a", "a", 1))
        with pytest.raises(kpaths.Timeout) as timeout:
            pool.apply(graph.shortest_paths, (0, 143, None), {"timeout": 0})
    assert cycle.value.nodes == ["a"]
    assert timeout.value.paths == graph.shortest_paths(0, 143, len(timeout.value.paths))


@needs_fork
def test_a_child_forked_amid_other_threads_queries_can_use_the_graph_and_its_iterators():
    statuses = run_python(f"""
        import os, signal, threading
        from support.loads import grid_graph

        graph = grid_graph(12)
        expected = graph.shortest_paths(0, 143, 30)
        paths = graph.iter_paths(0, 143)
        next(paths)

        def query():
            while True:
                graph.shortest_paths(0, 1, 1)

        for _ in range(3):
            threading.Thread(target=query, daemon=True).start()
        for _ in range(20):
            if os.fork() == 0:
                signal.alarm({HANG_SECONDS})
                found = graph.shortest_paths(0, 143, 30), [next(paths) for _ in range(29)]
                os._exit(found != (expected, expected[1:]))
            print(os.wait()[1])
    """)
    assert statuses.split() == ["0"] * 20


@needs_fork
def test_an_iterator_that_was_in_use_at_a_fork_raises_in_the_child_and_does_not_hang():
    outcomes = run_python(f"""
        import os, signal, threading, time
        from support.loads import grid_graph

        # Its second path takes a thousand searches of the whole graph.
        paths = grid_graph(500).iter_paths(0, 500 * 500 - 1, algorithm="yen")
        taken = []
        threading.Thread(target=taken.extend, args=[paths], daemon=True).start()
        # From the first path on, that thread lets others run only while it holds the iterator.
        while not taken:
            time.sleep(0.01)
        if os.fork() == 0:
            signal.alarm({HANG_SECONDS})
            try:
                next(paths), next(paths)
            except RuntimeError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
    """)
    assert "when the process forked" in outcomes


@needs_fork
def test_threads_of_a_forked_child_can_share_an_iterator_that_was_idle_at_the_fork():
    printed = run_python(f"""
        import os, signal
        from concurrent.futures import ThreadPoolExecutor
        from support.loads import grid_graph

        paths = grid_graph(5).iter_paths(0, 24)
        # It has worked ahead, so the child's threads meet while paths are only handed out.
        taken = [next(paths) for _ in range(3000)]
        if os.fork() == 0:
            signal.alarm({HANG_SECONDS})
            with ThreadPoolExecutor(4) as pool:
                print(sum(pool.map(lambda _: len(list(paths)), range(4))), flush=True)
            os._exit(0)
        os.wait()
    """)
    assert printed == f"{8512 - 3000}\n"


@pytest.mark.skipif(not IS_FREE_THREADED, reason="this Python always has a GIL")
def test_importing_kpaths_leaves_the_gil_off(monkeypatch):
    monkeypatch.delenv("PYTHON_GIL", raising=False)
    assert run_python("import sys, kpaths; print(sys._is_gil_enabled())") == "False\n"


@pytest.mark.parametrize("is_enabled", [True, False])
@pytest.mark.usefixtures("hasty_switches")
def test_other_threads_never_see_the_collector_switched_by_a_query(is_enabled):
    graph, seen = endless_graph(), set()
    with ThreadPoolExecutor(2) as pool:
        (gc.enable if is_enabled else gc.disable)()
        try:
            queries = [pool.submit(graph.shortest_paths, 0, 1, 50_000) for _ in range(6)]
            while not all(query.done() for query in queries):
                seen.add(gc.isenabled())
            seen.add(gc.isenabled())
        finally:
            gc.enable()
    assert [len(query.result()) for query in queries] == [50_000] * 6
    assert seen == {is_enabled}


@pytest.mark.usefixtures("hasty_switches")
def test_threads_that_share_a_watch_lose_no_update():
    graph = grid_graph(6)
    watch = graph.watch(0, 35, 3)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda edge: watch.update({edge: 2 + edge % 7}), range(graph.edge_count)))
    weights = [2 + edge % 7 for edge in range(graph.edge_count)]
    assert watch.graph.weights.tolist() == weights
    assert watch.paths == graph.updated(weights).shortest_paths(0, 35, 3)


@needs_fork
def test_a_child_forked_amid_another_threads_update_has_the_watch_as_it_was():
    printed = run_python(f"""
        import os, signal, threading
        import kpaths

        watch = kpaths.Graph([(0, 1, 1), (0, 1, 5)]).watch(0, 1, 2)
        has_begun, may_end = threading.Event(), threading.Event()

        def slow_edges():
            has_begun.set()
            may_end.wait()
            yield 0, 1, 2

        thread = threading.Thread(target=watch.update, kwargs={{"add": slow_edges()}})
        thread.start()
        has_begun.wait()
        if os.fork() == 0:
            signal.alarm({HANG_SECONDS})
            watch.update({{0: 9}})
            print([path.cost for path in watch.paths], flush=True)
            os._exit(0)
        os.wait()
        may_end.set()
        thread.join()
        print([path.cost for path in watch.paths])
    """)
    assert printed == "[5, 9]\n[1, 2]\n"


@pytest.mark.parametrize("query", ["shortest_paths", "shortest_walks"])
def test_the_collector_never_shows_a_path_that_is_half_made(query):
    """It needs a new process, as reading every list is safe only if none has an empty slot.

    The XML parser of Python itself keeps such a list, and openpyxl leaves parsers to the collector.
    """
    run_python(f"""
        import gc, sys, threading
        import kpaths
        from support.loads import endless_graph

        query, looks = endless_graph().{query}, []

        def look():
            found = gc.get_objects()
            # The collector does not track a finished path, so look inside the lists too.
            found += [item for each in found if type(each) is list for item in each[-2:]]
            assert all("cost=" in repr(each) for each in found if type(each) is kpaths.Path)
            looks.append(True)

        # A query calls this between making its paths' objects and finishing them, on any machine.
        class LookingCancel:
            blocks = sys.getallocatedblocks()

            def is_set(self):
                if sys.getallocatedblocks() > self.blocks + 1000:
                    look()
                return len(looks) >= 3

        try:
            query(0, 1, 10**9, cancel=LookingCancel())
        except kpaths.Cancelled:
            assert len(looks) >= 3

        # Another thread also gets in wherever a query gives up the interpreter.
        looking = threading.Thread(target=lambda: [look() for _ in range(20)])
        looking.start()
        while looking.is_alive():
            assert len(query(0, 1, 300_000)) == 300_000
    """)


@pytest.mark.parametrize("query", ["shortest_paths(0, 1, 1)", "batch([(0, 1)] * 50, 0)"])
def test_the_interpreter_exits_cleanly_while_daemon_threads_make_brief_queries(query):
    run_python(f"""
        import sys, threading, time
        from support.loads import grid_graph

        class SlowExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.1)

        def query_for_ever(graph=grid_graph(3)):
            while True:
                graph.{query}

        sys.slow_exit = SlowExit()
        for _ in range(12):
            threading.Thread(target=query_for_ever, daemon=True).start()
        time.sleep(0.1)
    """)


def test_the_interpreter_exits_cleanly_while_daemon_threads_build_and_query():
    run_python("""
        import sys, threading, time
        from support.loads import endless_graph, slow_build

        class SlowExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.2)

        class Looks(list):
            def is_set(self):
                self.append(None)

        def build_for_ever(build=slow_build()):
            while True:
                builds.append(None)
                build()

        def query_for_ever(graph=endless_graph()):
            graph.shortest_paths(0, 1, None, algorithm="yen", cancel=looks)

        sys.slow_exit, builds, looks = SlowExit(), [], Looks()
        for work in (build_for_ever, query_for_ever):
            threading.Thread(target=work, daemon=True).start()
        while not builds or len(looks) < 6:
            time.sleep(0.01)
    """)


def _list_for_a_while():
    graph = grid_graph(60)
    return lambda: graph.shortest_paths(0, 3599, 15, algorithm="yen")


def _take_one_slow_path():
    paths = grid_graph(130).iter_paths(0, 130 * 130 - 1, algorithm="yen")
    return lambda: (next(paths), next(paths))


def longest_share_alone(work):
    """Return the greatest share of `work()` that went by with no turn for another thread."""
    is_done = threading.Event()
    clock = time.pthread_getcpuclockid(threading.get_ident())
    # How far the work had come, by its own CPU time, each time that the other thread could look.
    looks = [time.clock_gettime(clock)]

    def look():
        while not is_done.wait(0.001):
            looks.append(time.clock_gettime(clock))

    with ThreadPoolExecutor(1) as pool:
        pool.submit(look)
        try:
            work()
        finally:
            is_done.set()
    looks.append(time.clock_gettime(clock))
    return max(b - a for a, b in pairwise(looks)) / (looks[-1] - looks[0])


@pytest.mark.skipif(not hasattr(time, "pthread_getcpuclockid"), reason="no clock for each thread")
@pytest.mark.parametrize("prepare", [slow_build, _list_for_a_while, _take_one_slow_path])
def test_other_threads_run_during_a_build_or_a_query(prepare):
    # A busy system may starve the other thread in one run. Work that kept the GIL would in all.
    assert any(longest_share_alone(prepare()) < 1 / 2 for _ in range(10))


# With no time, each slice is as short as it can be on the slowest machine.
@pytest.mark.parametrize("timeout", [None, 0])
def test_an_iterator_lets_go_of_the_interpreter_for_a_slice_of_paths_and_not_for_each(timeout):
    paths = endless_graph().iter_paths(0, 1, timeout=timeout)
    # The engine runs only without the GIL, so its counters change once for each hand-over.
    states = {paths._counters()["descents"] for _ in islice(paths, 20_000)}
    assert 1 < len(states) < 200


def test_an_iterator_works_only_a_little_ahead():
    paths = endless_graph().iter_paths(0, 1, algorithm="yen")
    assert paths._counters()["classes"] == 0
    next(paths)
    assert paths._counters()["classes"] == 1
