"""Alternative and diverse paths, beside OSRM, and `watch`."""

import json
import math
import random
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import graphs
import kpaths
from harness import SEED, Case, Row, median_seconds, pair_seconds, row_in_d, show_number, show_time
from rows_places import PORTO, near_streets, porto

ROUTES = 5
UPDATES = 200
OSRM_PYTHON = Path(__file__).resolve().parents[1] / "target" / "osrm" / "bin" / "python"


def bench_osrm() -> Iterator[Row]:
    """Both snap two points to the streets, and give up to three routes."""
    work = "Prepared Porto, three alternatives between two points, against OSRM"
    if not OSRM_PYTHON.exists():
        yield Row(work, "not run: `make bench` sets OSRM up if there is a Python 3.12")
        return
    graph, counts = porto().prepared(), []
    points = np.stack(near_streets(graph, 400), axis=1).reshape(-1, 2, 2).tolist()

    def route(start: Any, end: Any) -> None:
        paths = graph.alternative_paths(graph.snap(*start), graph.snap(*end))
        counts.append(len([path.edges for path in paths]))

    command = [OSRM_PYTHON, Path(__file__).with_name("osrm_peer.py"), PORTO]
    rounds = []
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        for _ in range(7):
            print(json.dumps(points), file=peer.stdin, flush=True)
            times, their_counts = zip(*json.loads(peer.stdout.readline()), strict=True)
            rounds.append([np.median(pair_seconds(route, points)), np.median(times)])
    own, other = np.median(rounds, axis=0)
    share, their_share = (np.mean(np.array(each) > 1) for each in (counts, their_counts))
    result = (
        f"{own / other:.2f} times ({show_time(own)} against {show_time(other)}); "
        f"an alternative for {share:.0%} of pairs, against {their_share:.0%}"
    )
    yield Row(work, result, "1.5 times", own <= 1.5 * other)


def bench_index() -> Iterator[Row]:
    case, counts = graphs.new_york_times(), []
    options, pairs = {"max_overlap": 0.8, "max_stretch": 1.25}, case.pairs(201)
    for name, graph, target in (
        ("prepared", case.graph.prepared(), 0.06),
        ("not prepared", case.graph, 0.5),
    ):

        def route(*pair: int, graph: kpaths.Graph = graph) -> None:
            counts.append(len(graph.alternative_paths(*pair, **options)))

        pair_seconds(route, pairs[:20])
        counts.clear()
        work = f"{case.name}, {name}, three routes at overlap 0.8 and stretch 1.25"
        yield row_in_d(work, pair_seconds(route, pairs), case.dijkstra_seconds(), target)
    share = counts.count(3) / len(counts)
    yield Row("The same, pairs with a third route", f"{share:.0%}", "90%", share >= 0.9)


def bench_diverse() -> Iterator[Row]:
    for case, target in ((graphs.new_york(), 10), (graphs.new_york_times(), None)):
        graph, d = case.graph, case.dijkstra_seconds()
        times = []
        for pair in case.pairs(100):
            start = time.perf_counter()
            found = graph.diverse_paths(*pair, ROUTES)
            times.append(time.perf_counter() - start if len(found) == ROUTES else math.inf)
        times.sort()
        result = (
            f"{show_number(times[89] / d)} D for nine pairs in ten; median "
            f"{show_number(times[50] / d)} D; fewer routes for {times.count(math.inf)} of 100"
        )
        work = f"{case.name}, five diverse routes at overlap 0.5"
        if target is None:
            yield Row(work, result)
        else:
            yield Row(work, result, f"{target} D", times[89] <= target * d)


def bench_diverse_quality() -> Iterator[Row]:
    """Each alternative of the heuristic against the exact route of the same rank."""
    case = graphs.rome()
    graph, pairs = case.graph, case.pairs(100)
    for k, overlap in ((5, 0.5), (5, 0.8), (3, 0.3)):
        extras, times, fewer, more = [], [], 0, 0
        for pair in pairs:
            quick = graph.diverse_paths(*pair, k, max_overlap=overlap)
            start = time.perf_counter()
            exact = graph.diverse_paths(*pair, k, max_overlap=overlap, exact=True)
            times.append(time.perf_counter() - start)
            fewer += len(quick) < len(exact)
            more += len(quick) > len(exact)
            extras += [a.cost / b.cost - 1 for a, b in zip(quick[1:], exact[1:], strict=False)]
        work = f"Rome, {k} routes at overlap {overlap}, {len(pairs)} pairs"
        yield Row(
            f"{work}: heuristic against exact",
            f"costlier by {statistics.mean(extras):.2%} on average, "
            f"{np.quantile(extras, 0.95):.1%} at the 95th percentile, "
            f"{max(extras):.1%} at worst; no costlier in "
            f"{np.mean(np.array(extras) <= 0):.0%}; fewer for {fewer} pairs, more for {more}",
        )
        yield Row(
            f"{work}: exact",
            f"{show_time(statistics.median(times))}; worst {show_time(max(times))}",
        )


def random_update(case: Case, rng: random.Random) -> dict[str, Any]:
    """A rise, a fall, a closure, or a new edge that cuts a corner, each as likely."""
    edge = rng.randrange(len(case.weights))
    weight = int(case.weights[edge])
    kind = rng.randrange(4)
    if kind < 3:
        factor = (rng.uniform(1, 3), rng.uniform(0.3, 1), math.inf)[kind]
        return {"weights": {edge: math.inf if factor == math.inf else round(weight * factor)}}
    middle, matrix = case.targets[edge], case.matrix
    onward = rng.randrange(matrix.indptr[middle], matrix.indptr[middle + 1])
    length = round(0.8 * (weight + matrix.data[onward]))
    return {"add": [(int(case.sources[edge]), int(matrix.indices[onward]), length)]}


def bench_watch() -> Iterator[Row]:
    case, rng = graphs.new_york(), random.Random(SEED)
    graph: kpaths.Graph = case.graph
    times, ratios, searches = [], [], 0
    for pair in case.pairs(21):
        fresh = median_seconds(lambda pair=pair: graph.shortest_paths(*pair, 10))
        watch = graph.watch(*pair, 10)
        for update in [random_update(case, rng) for _ in range(UPDATES)]:
            start = time.perf_counter()
            watch.update(**update)
            times.append(time.perf_counter() - start)
            ratios.append(times[-1] / fresh)
        searches += watch._watcher.engine.searches
    ratio = statistics.median(ratios)
    result = (
        f"1/{1 / ratio:,.0f} of a fresh query ({show_time(statistics.median(times))}); mean "
        f"{show_time(statistics.mean(times))}; worst {show_time(max(times))}; "
        f"{searches / len(times):.1%} need a search"
    )
    yield Row("New York, `watch` with k = 10, a random update", result, "1/20", ratio <= 1 / 20)
