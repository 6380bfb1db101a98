"""Small graphs in a hot loop, where setting a query up takes longer than searching."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph
import networkx as nx
import numpy as np

import graphs
import kpaths
from harness import SEED, Case, Row, ratio_row

QUERIES = 500


def jobs_on(case: Case) -> list[tuple[int, int, Any]]:
    """Pairs, each with weights of its own."""
    random = np.random.default_rng(SEED)
    count = len(case.weights)
    return [(*pair, random.uniform(1, 2, count) * case.weights) for pair in case.pairs(QUERIES)]


def peer_of(case: Case) -> igraph.Graph:
    return igraph.Graph(case.size, np.column_stack([case.sources, case.targets]))


def race(
    work: str, ours: Callable[[], Any], theirs: Callable[[], Any], target: float | None
) -> Row:
    if ours() != theirs():
        raise AssertionError(f"the answers differ: {work}")
    return ratio_row(work, ours, theirs, target, calls=QUERIES)


def fixed_weights(case: Case, k: int, target: float | None) -> Row:
    graph, peer, pairs = case.graph, peer_of(case), case.pairs(QUERIES)
    weights = case.weights.tolist()
    return race(
        f"{case.name}, k = {k}, against igraph",
        lambda: [[path.nodes for path in graph.shortest_paths(s, t, k)] for s, t in pairs],
        lambda: [peer.get_k_shortest_paths(s, t, k, weights=weights) for s, t in pairs],
        target,
    )


def new_weights(case: Case, k: int, target: float | None, form: str = "a list") -> Row:
    """igraph reads a list sooner than an array, so the list is the harder test."""
    graph, peer = case.graph, peer_of(case)
    jobs = [(s, t, w.tolist() if form == "a list" else w) for s, t, w in jobs_on(case)]
    return race(
        f"{case.name}, new weights in {form} for each call, k = {k}, against igraph",
        lambda: [[p.nodes for p in graph.shortest_paths(s, t, k, weights=w)] for s, t, w in jobs],
        lambda: [peer.get_k_shortest_paths(s, t, k, weights=w) for s, t, w in jobs],
        target,
    )


def bench_queries() -> Iterator[Row]:
    mesh, germany = graphs.mesh(14, 22), graphs.germany50()
    yield fixed_weights(mesh, 1, 1)
    for form in ("a list", "an array"):
        yield new_weights(mesh, 1, 1.5, form)
        yield new_weights(mesh, 3, 0.6, form)
        yield new_weights(germany, 3, 0.3, form)


def bench_other_sizes() -> Iterator[Row]:
    for case in (graphs.mesh(30, 60), graphs.mesh(100, 170), graphs.mesh(300, 500)):
        for k in (1, 3, 10):
            yield new_weights(case, k, None)


def bench_building() -> Iterator[Row]:
    case = graphs.mesh(14, 22)
    pairs, weights = case.pairs(QUERIES), case.weights.tolist()
    ends = list(zip(case.sources.tolist(), case.targets.tolist(), strict=True))
    edges = [(u, v, weight) for (u, v), weight in zip(ends, weights, strict=True)]
    build = partial(kpaths.Graph, edges, directed=False)
    yield race(
        f"{case.name}, built from a list for each query, against igraph",
        lambda: [[path.nodes for path in build().shortest_paths(s, t, 1)] for s, t in pairs],
        lambda: [
            igraph.Graph(ends).get_k_shortest_paths(s, t, 1, weights=weights) for s, t in pairs
        ],
        3,
    )
    network = nx.Graph()
    network.add_weighted_edges_from(edges)

    def first_paths(function: Any) -> list[list[int]]:
        return [next(function(network, s, t, "weight")) for s, t in pairs]

    yield race(
        f"{case.name}, the first path of `compat.shortest_simple_paths`, against NetworkX",
        partial(first_paths, kpaths.compat.shortest_simple_paths),
        partial(first_paths, nx.shortest_simple_paths),
        1,
    )


def bench_batch() -> Iterator[Row]:
    case = graphs.mesh(14, 22)
    graph, pairs = case.graph, case.pairs(5 * QUERIES)
    groups = [pairs[start : start + 5] for start in range(0, len(pairs), 5)]

    def nodes(answers: Any) -> list[list[list[int]]]:
        return [[path.nodes for path in paths] for paths in answers]

    for k in (1, 3):
        yield race(
            f"{case.name}, a batch of five pairs, k = {k}, against a loop",
            lambda k=k: [nodes(graph.batch(five, k)) for five in groups],
            lambda k=k: [nodes([graph.shortest_paths(*p, k) for p in five]) for five in groups],
            1.5,
        )


def bench_hops() -> Iterator[Row]:
    case = graphs.proteins()
    graph, pairs = case.graph.updated(np.ones_like(case.weights)), case.pairs(100)
    for limit in (2, 3):

        def paths(option: str, limit: int = limit) -> list[list[kpaths.Path]]:
            return [graph.shortest_paths(s, t, 10, **{option: limit}) for s, t in pairs]

        work = f"Unweighted proteins, k = 10, `max_hops` of {limit} against the same `max_cost`"
        yield ratio_row(
            work, partial(paths, "max_hops"), partial(paths, "max_cost"), 1.5, calls=100
        )


def bench_import() -> Iterator[Row]:
    def importing(module: str) -> Callable[[], object]:
        return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)

    yield ratio_row("`import kpaths`, against NumPy", importing("kpaths"), importing("numpy"), 1.3)
