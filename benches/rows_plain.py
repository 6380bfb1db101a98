"""Single queries without options."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import graphs
import kpaths
from harness import (
    Case,
    Row,
    added_megabytes,
    median_seconds,
    pair_seconds,
    row_in_d,
    show_megabytes,
    show_time,
)


def query_seconds(case: Case, k: int, pair_count: int = 51) -> list[float]:
    graph = case.graph
    return pair_seconds(lambda s, t: graph.shortest_paths(s, t, k), case.pairs(pair_count))


def query_row(case: Case, k: int, target: float | None) -> Row:
    return row_in_d(
        f"{case.name}, k = {k:,}", query_seconds(case, k), case.dijkstra_seconds(), target
    )


def bench_new_york() -> Iterator[Row]:
    case = graphs.new_york()
    yield Row("New York, D", show_time(case.dijkstra_seconds()))
    for k, target in ((10, 0.2), (1000, 0.35), (10_000, 1.2), (100_000, None)):
        yield query_row(case, k, target)


def bench_reading_nodes() -> Iterator[Row]:
    case = graphs.new_york()
    graph = case.graph

    def query(source: int, target: int) -> list[list[int]]:
        return [path.nodes for path in graph.shortest_paths(source, target, 1000)]

    times = pair_seconds(query, case.pairs())
    work = "New York, k = 1,000, and reading every path's `nodes`"
    yield row_in_d(work, times, case.dijkstra_seconds(), 0.25)


def bench_floats() -> Iterator[Row]:
    integers = graphs.new_york()
    floats = replace(integers, weights=integers.weights * 0.1)
    times = [statistics.median(query_seconds(case, 1000)) for case in (floats, integers)]
    ratio = times[0] / times[1]
    result = f"{ratio:.2f} times the integers ({show_time(times[0])})"
    yield Row("New York, float weights, k = 1,000", result, "1.5 times", ratio <= 1.5)


def bench_slashdot() -> Iterator[Row]:
    yield query_row(graphs.slashdot(), 1000, 0.4)


def bench_proteins() -> Iterator[Row]:
    case = graphs.proteins()
    times, d = query_seconds(case, 1000, 100), case.dijkstra_seconds()
    row = row_in_d(f"{case.name}, k = 1,000, 100 pairs", times, d, 2)
    yield replace(row, target="2 D; worst 15 D", is_met=row.is_met and max(times) <= 15 * d)


def bench_unit_grid() -> Iterator[Row]:
    yield query_row(graphs.grid(200, weighted=False), 1000, 0.35)


def bench_facebook() -> Iterator[Row]:
    file = "snap/facebook_combined.txt.gz"
    yield query_row(graphs.from_file("Facebook", file, weight=None, directed=False), 1000, 0.8)


def bench_other_graphs() -> Iterator[Row]:
    """Graphs that have no target, as a check that the speed is not particular to those that do."""
    for case in (
        graphs.new_york_times(),
        graphs.from_file("Delaware", "dimacs/DE.gr.gz"),
        graphs.from_file("Sydney, floats", "tntp/Sydney_net.tntp.gz"),
        graphs.from_file("Chicago, floats", "tntp/ChicagoRegional_net.tntp.gz"),
    ):
        yield query_row(case, 1000, None)


def bench_dead_end() -> Iterator[Row]:
    times, ds = [], []
    for mouth in range(37):
        case = graphs.diamonds_with_dead_end(mouth)
        graph = case.graph
        times.append(median_seconds(lambda graph=graph: graph.shortest_paths(0, 36, 1000), 3))
        ds.append(case.dijkstra_seconds([0]))
    d = statistics.median(ds)
    row = row_in_d("Twelve diamonds, a dead end off each node in turn, k = 1,000", times, d, 2)
    yield replace(row, target="2 D for each", is_met=max(times) <= 2 * d)


def growth_row(
    work: str, small: float, large: float, show: Callable[[float], str] = show_time
) -> Row:
    """Ten times the work should take about ten times as long. Caches make it somewhat more."""
    result = f"{large / small:.1f} times ({show(small)} to {show(large)})"
    return Row(work, result, "about 10 times (at most 15)", large <= 15 * small)


def bench_near_linear() -> Iterator[Row]:
    def chain_seconds(length: int) -> float:
        graph = graphs.chain_with_leaves(length).graph
        return median_seconds(lambda: graph.shortest_paths(0, length - 1, 2), 9)

    def parallel_seconds(count: int) -> float:
        graph = graphs.parallel_edges(count).graph
        return median_seconds(lambda: graph.shortest_paths(0, 1, None), 9)

    for work, measure in (
        ("A chain with a leaf on each node, k = 2", chain_seconds),
        ("All paths over parallel edges", parallel_seconds),
    ):
        yield growth_row(f"{work}, from 10,000 to 100,000", measure(10_000), measure(100_000))


def query_megabytes(case: Case, k: int, pair_count: int = 11) -> list[float]:
    """On a graph that has had no query, so that its scratch space counts too."""
    graph = case.build()
    return [
        added_megabytes(lambda pair=pair: graph.shortest_paths(*pair, k))
        for pair in case.pairs(pair_count)
    ]


def bench_memory() -> Iterator[Row]:
    peaks = query_megabytes(graphs.new_york(), 100_000, 51)
    median = statistics.median(peaks)
    result = f"{show_megabytes(median)}; worst {show_megabytes(max(peaks))}"
    yield Row("New York, k = 100,000, memory above the graph", result, "400 MB", median <= 400)


def bench_scaling() -> Iterator[Row]:
    new_york = graphs.new_york()
    small, large = graphs.grid(316, weighted=True), graphs.grid(1000, weighted=True)
    for work, runs in (
        ("New York, k from 10,000 to 100,000", [(new_york, 10_000), (new_york, 100_000)]),
        ("Weighted grid, k from 10,000 to 100,000", [(small, 10_000), (small, 100_000)]),
        ("Weighted grid, k = 1,000, 100,000 to a million nodes", [(small, 1000), (large, 1000)]),
    ):
        times = [statistics.median(query_seconds(*run)) for run in runs]
        yield growth_row(f"{work}: time", *times)
        peaks = [statistics.median(query_megabytes(*run)) for run in runs]
        yield growth_row(f"{work}: memory", *peaks, show=show_megabytes)


def bench_florida() -> Iterator[Row]:
    yield query_row(graphs.florida(), 5, 0.3)


def bench_continent() -> Iterator[Row]:
    case = graphs.grid(4473, weighted=True)
    d = case.dijkstra_seconds([source for source, _ in case.pairs(3)])
    yield row_in_d(f"{case.name}, k = 5", query_seconds(case, 5), d, 0.3)


def bench_neighbours() -> Iterator[Row]:
    def neighbour_seconds(side: int) -> list[float]:
        """The first query at a place maps its scratch pages, and finds nothing in the caches."""
        graph = graphs.grid(side, weighted=True).graph
        rows, columns = np.random.default_rng(0).integers(0, side - 1, (2, 201))
        pairs = [(int(node), int(node) + 1) for node in rows * side + columns for _ in range(2)]
        graph.shortest_paths(0, 1, 10)
        times = pair_seconds(lambda s, t: graph.shortest_paths(s, t, 10), pairs)
        return [statistics.median(times[1::2]), statistics.median(times[::2])]

    places = ("after the first query there", "each at a new place")
    for place, small, large in zip(places, *map(neighbour_seconds, (100, 3163)), strict=True):
        work = f"Two neighbours, k = 10, 10 million nodes against 10,000, {place}"
        result = f"{large / small:.2f} times ({show_time(large)} against {show_time(small)})"
        yield Row(work, result, "2 times", large <= 2 * small)


def bench_build() -> Iterator[Row]:
    case = graphs.new_york()
    columns = (case.sources + 1, case.targets + 1, case.weights)
    time = median_seconds(lambda: kpaths.Graph.from_arrays(*columns), 9)
    yield row_in_d("`from_arrays` with New York's labels", [time], case.dijkstra_seconds(), 3)
