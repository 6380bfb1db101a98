"""Turn bans and turn costs. D is a search of the graph without them."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

import graphs
import kpaths
from harness import (
    SEED,
    Case,
    Row,
    added_megabytes,
    pair_seconds,
    row_in_d,
    seconds,
    show_megabytes,
)
from rows_prepared import query_seconds

Rules = dict[str, NDArray[np.generic]]


def all_turns(case: Case) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The pairs of edges that follow each other, U-turns aside."""
    leaving = np.argsort(case.sources, kind="stable")
    starts = np.searchsorted(case.sources[leaving], np.arange(case.size + 1))
    counts = np.diff(starts)[case.targets]
    first = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    second = leaving[starts[case.targets[first]] + places]
    is_onward = case.targets[second] != case.sources[first]
    return first[is_onward], second[is_onward]


def some_bans(case: Case) -> Rules:
    first, second = all_turns(case)
    chosen = np.random.default_rng(SEED).random(len(first)) < 0.02
    costs = np.full(chosen.sum(), math.inf)
    return {"from_edge": first[chosen], "to_edge": second[chosen], "cost": costs}


def all_costs() -> Rules:
    """A typical edge weighs about 1,000."""
    first, second = all_turns(graphs.new_york())
    return {"from_edge": first, "to_edge": second, "cost": graphs.random_weights(len(first))}


def query_row(work: str, graph: kpaths.Graph, k: int, target: float | None) -> Row:
    case = graphs.new_york()
    times = pair_seconds(partial(graph.shortest_paths, k=k), case.pairs())
    return row_in_d(f"New York, {work}, k = {k:,}", times, case.dijkstra_seconds(), target)


def bench_bans() -> Iterator[Row]:
    graph = graphs.new_york().graph.with_turns(some_bans(graphs.new_york()))
    yield query_row("2% of turns banned", graph, 10, 0.4)
    yield query_row("2% of turns banned", graph, 1000, 0.6)


def bench_costs() -> Iterator[Row]:
    case, rules = graphs.new_york(), all_costs()
    turned = partial(case.graph.with_turns, rules)
    times = [seconds(turned) for _ in range(5)]
    yield row_in_d("`with_turns`, a cost on every turn", times, case.dijkstra_seconds(), 5)
    yield Row("Its memory, at the peak", show_megabytes(added_megabytes(turned)))
    graph = turned()
    yield query_row("a cost on every turn", graph, 10, 0.5)
    yield query_row("a cost on every turn", graph, 1000, None)
    times = [seconds(lambda: graph.updated({0: 1})) for _ in range(5)]
    yield row_in_d("`updated`, with those rules", times, case.dijkstra_seconds(), None)


def bench_prepared() -> Iterator[Row]:
    case, prepared = graphs.new_york(), []
    graph = case.graph.with_turns(all_costs())
    times = [seconds(lambda: prepared.append(graph.prepared()))]
    yield row_in_d("`prepared`, a cost on every turn", times, case.dijkstra_seconds(), None)
    times = query_seconds(case, prepared[0], 10)
    yield row_in_d("The same, prepared, k = 10", times, case.dijkstra_seconds(), 0.03)


def bench_related() -> Iterator[Row]:
    case = graphs.new_york()
    graph = case.graph.with_turns(some_bans(case))
    queries = {
        "`diverse_paths`, k = 3": partial(graph.diverse_paths, k=3),
        "`penalty_paths`, k = 5": partial(graph.penalty_paths, k=5),
        "`shortest_walks`, k = 1,000": partial(graph.shortest_walks, k=1000),
        "`replacement_paths`": graph.replacement_paths,
    }
    for work, query in queries.items():
        times = pair_seconds(query, case.pairs(11))
        yield row_in_d(
            f"New York, 2% of turns banned, {work}", times, case.dijkstra_seconds(), None
        )


def dead_end_district() -> Case:
    """A road of ten edges from node 0, with a 60 by 60 grid that hangs from its middle."""
    district, road = graphs.grid(60, weighted=True), np.arange(10)
    sources = np.concatenate([road, [5], district.sources + 11])
    targets = np.concatenate([road + 1, [11], district.targets + 11])
    weights = graphs.random_weights(len(sources))
    return Case("district", 11 + district.size, sources, targets, weights, directed=False)


def bench_dead_end() -> Iterator[Row]:
    case = dead_end_district()
    lines = np.arange(len(case.sources))
    for work, rules in {
        "no U-turns": {},
        "free U-turns": {"u_turn": 0},
        "a cost on every turn": {"lines": lines, "line_change": 300, "u_turn": 600},
        "one costly turn at its mouth": {"rules": [(4, 5, 5000)], "u_turn": 6000},
    }.items():
        graph = case.graph.with_turns(**rules)
        times = pair_seconds(partial(graph.shortest_paths, k=5), [(0, 10)] * 11)
        work = f"A dead-end district of 3,600 nodes, {work}, k = 5"
        yield row_in_d(work, times, case.dijkstra_seconds(), 20)


def bench_monaco() -> Iterator[Row]:
    """A small town with few ways through, where the thousandth route is far from the first."""
    graph = kpaths.read(graphs.FOLDER / "osm" / "monaco.osm.pbf")
    case, nodes = graphs.as_case("Monaco", graph), list(graph.nodes)
    pairs = [(nodes[source], nodes[target]) for source, target in case.pairs(101)]
    for work, searched, target in (("with", graph, 10), ("without", graph.without_turns(), None)):
        times = pair_seconds(partial(searched.shortest_paths, k=1000), pairs)
        yield row_in_d(
            f"Monaco {work} its turn rules, k = 1,000", times, case.dijkstra_seconds(), target
        )
