"""Road networks with an index, beside RoutingKit."""

import gc
import pickle
import statistics
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import psutil
import scipy.sparse

import graphs
import kpaths
from harness import (
    SEED,
    Case,
    Pair,
    Row,
    in_child,
    median_seconds,
    pair_seconds,
    peak_megabytes,
    reset_peak_megabytes,
    row_in_d,
    seconds,
    show_megabytes,
    show_time,
)

# A server has answered queries before, so the scratch arrays are mapped. These pairs are not timed.
WARMING_PAIRS = 200
TIMED_PAIRS = 101


@cache
def new_york() -> kpaths.Graph:
    return graphs.new_york().graph.prepared()


def warm_seconds(query: Callable[[int, int], object], pairs: list[Pair]) -> list[float]:
    pair_seconds(query, pairs[TIMED_PAIRS:])
    return pair_seconds(query, pairs[:TIMED_PAIRS])


def query_seconds(case: Case, graph: kpaths.Graph, k: int) -> list[float]:
    pairs = case.pairs(TIMED_PAIRS + WARMING_PAIRS)
    return warm_seconds(lambda source, target: graph.shortest_paths(source, target, k), pairs)


def routingkit(case: Case) -> Callable[[int, int], tuple[int, list[int]]]:
    """Its customizable contraction hierarchy, in the order that METIS gives."""
    import pymetis
    import routingkit_cch as cch

    pattern = scipy.sparse.triu(case.matrix + case.matrix.T, 1)
    pattern = (pattern + pattern.T).tocsr()
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(pattern.indptr, pattern.indices))
    hierarchy = cch.CCH(list(order), case.sources.tolist(), case.targets.tolist(), False)
    query = cch.CCHQuery(cch.CCHMetric(hierarchy, case.weights.tolist()))

    def route(source: int, target: int) -> tuple[int, list[int]]:
        result = query.run(source, target)
        return result.distance, result.node_path

    return route


def bench_routingkit() -> Iterator[Row]:
    case, graph = graphs.new_york(), new_york()
    theirs, pairs = routingkit(case), case.pairs(TIMED_PAIRS + WARMING_PAIRS)
    if any(theirs(*pair)[0] != graph.shortest_paths(*pair, 1)[0].cost for pair in pairs):
        raise AssertionError("RoutingKit finds another cost")
    rounds = [
        [
            statistics.median(times)
            for times in (query_seconds(case, graph, 10), warm_seconds(theirs, pairs))
        ]
        for _ in range(5)
    ]
    own, other = np.median(rounds, axis=0)
    result = f"{own / other:.2f} times ({show_time(own)} against {show_time(other)})"
    work = "New York, k = 10, against RoutingKit's one unpacked path"
    yield Row(work, result, "1.4 times", own <= 1.4 * other)


def bench_new_york() -> Iterator[Row]:
    case, graph = graphs.new_york(), new_york()
    for k, target in ((10, None), (1000, 0.03)):
        times = query_seconds(case, graph, k)
        yield row_in_d(f"New York, k = {k:,}", times, case.dijkstra_seconds(), target)
    pairs = case.pairs(TIMED_PAIRS + WARMING_PAIRS)
    avoided = {pair: graph.shortest_paths(*pair, 1)[0].nodes[20:-1:40] for pair in pairs}
    times = warm_seconds(
        lambda *pair: graph.shortest_paths(*pair, 10, avoid_nodes=avoided[pair]), pairs
    )
    work = "New York, k = 10, avoiding every fortieth node of the best path"
    yield row_in_d(work, times, case.dijkstra_seconds(), 0.03)


def bench_preparing() -> Iterator[Row]:
    case, graph = graphs.new_york(), new_york()
    weights = case.weights + graphs.random_weights(len(case.weights))
    stored = pickle.dumps(graph)
    for work, job, repeats, target in (
        ("preparing", case.graph.prepared, 3, 50),
        ("all new weights, unlike in the two directions", lambda: graph.updated(weights), 7, 1.5),
        ("loading a prepared pickle", lambda: pickle.loads(stored), 7, 8),
    ):
        time = median_seconds(job, repeats)
        yield row_in_d(f"New York, {work}", [time], case.dijkstra_seconds(), target)


def bench_memory() -> Iterator[Row]:
    def measure(case: Case) -> tuple[float, float]:
        # Garbage from earlier tables would be freed below, and count against the graph.
        gc.collect()
        held, sizes = [], [reset_peak_megabytes()]
        for make in (case.build, lambda: held[0].prepared()):
            held.append(make())
            gc.collect()
            sizes.append(reset_peak_megabytes())
        return sizes[1] - sizes[0], sizes[2] - sizes[1]

    for case in (graphs.new_york(), graphs.florida()):
        graph, index = in_child(lambda case=case: measure(case))
        result = f"{index / graph:.2f} times the graph's ({show_megabytes(index)})"
        yield Row(f"{case.name}, the index's memory", result, "3 times", index <= 3 * graph)


def bench_florida() -> Iterator[Row]:
    case = graphs.florida()
    times = query_seconds(case, case.graph.prepared(), 10)
    yield row_in_d(f"{case.name}, k = 10", times, case.dijkstra_seconds(), 0.003)


def floridas(side: int = 4, roads: int = 36) -> Case:
    """Copies of Florida in a square. Each road between neighbours joins a node to its own twin."""
    one, random = graphs.florida(), np.random.default_rng(SEED)
    starts = one.size * np.arange(side * side)
    borders = graphs.grid(side, weighted=False)
    count = roads // 3
    crossings = random.choice(one.core, (len(borders.sources), count))
    sources, targets = (
        np.concatenate(
            [(inner + starts[:, None]).ravel(), (crossings + starts[copies, None]).ravel()]
        )
        for inner, copies in ((one.sources, borders.sources), (one.targets, borders.targets))
    )
    weights = graphs.random_weights(len(sources))
    name = "Sixteen Floridas joined (synthetic, 17 million nodes)"
    return replace(
        one, name=name, size=one.size * side**2, sources=sources, targets=targets, weights=weights
    )


def bench_continent() -> Iterator[Row]:
    def measure() -> list[Row]:
        case = floridas()
        pairs = case.pairs(TIMED_PAIRS + WARMING_PAIRS)
        d = case.dijkstra_seconds(source for source, _ in pairs[:3])
        del case.matrix
        graph, held = case.graph, []
        reset_peak_megabytes()
        time, peak = seconds(lambda: held.append(graph.prepared())), peak_megabytes()
        times = warm_seconds(lambda *pair: held[0].shortest_paths(*pair, 10), pairs)
        result = f"{show_time(time)}; the whole process peaks at {show_megabytes(peak)}"
        return [
            Row(f"{case.name}, preparing", result, "10 GB", held[0].is_prepared and peak <= 10_000),
            row_in_d(f"{case.name}, k = 10", times, d, 0.001),
        ]

    if psutil.virtual_memory().available < 12e9:
        yield Row("Sixteen Floridas joined", "not run: it needs 12 GB")
    else:
        yield from in_child(measure)


def bench_declined() -> Iterator[Row]:
    def measure(case: Case, most_seconds: float | None) -> Row:
        graph, held, before = case.graph, [], reset_peak_megabytes()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            time = seconds(lambda: held.append(graph.prepared()))
        outcome = "indexed" if held[0].is_prepared else f"declined, with {len(caught)} warning"
        result = f"{outcome}; {show_time(time)}, {show_megabytes(peak_megabytes() - before)}"
        if most_seconds is None:
            return Row(f"{case.name}, preparing", result)
        return Row(f"{case.name}, preparing", result, f"{most_seconds} s", time <= most_seconds)

    yield in_child(lambda: measure(graphs.slashdot(), 2))
    yield in_child(lambda: measure(graphs.grid(2000, weighted=True), None))
