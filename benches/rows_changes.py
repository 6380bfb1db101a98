"""Weights that change between queries, and edges that are closed for one."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import graphs
from harness import SEED, Row, pair_seconds, row_in_d, seconds


def bench_updated() -> Iterator[Row]:
    case, random = graphs.new_york(), np.random.default_rng(SEED)
    weights = graphs.new_york_times().weights
    ids = random.choice(len(weights), len(weights) // 100, replace=False)
    some = dict(zip(ids.tolist(), weights[ids].tolist(), strict=True))
    graph, d = case.graph, case.dijkstra_seconds()
    for work, changes, target in (("1% of the", some, 0.15), ("all", weights, 0.3)):
        times = [seconds(partial(graph.updated, changes)) for _ in range(11)]
        yield row_in_d(f"New York, `updated` with {work} weights", times, d, target)


def bench_masks() -> Iterator[Row]:
    case, random = graphs.new_york(), np.random.default_rng(SEED)
    graph, d = case.graph, case.dijkstra_seconds()
    mask = random.random(graph.edge_count) < 0.1
    edges = random.choice(np.flatnonzero(~mask), 51)
    pairs = list(zip(case.sources[edges].tolist(), case.targets[edges].tolist(), strict=True))
    for form, avoided, target in (
        ("a mask", mask, 0.005),
        ("an array of ids", np.flatnonzero(mask), None),
    ):
        times = pair_seconds(partial(graph.shortest_paths, k=1, avoid_edges=avoided), pairs)
        work = f"New York, neighbours, k = 1, a tenth of the edges avoided by {form}"
        yield row_in_d(work, times, d, target)
