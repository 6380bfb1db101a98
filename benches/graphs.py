"""The graphs that the benchmarks run on. Node `i` of a real graph is `graph.nodes[i]` as read."""

import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import kpaths
from harness import SEED, Case

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "graphs"


def from_file(name: str, file: str, **options: Any) -> Case:
    graph = kpaths.read(FOLDER / file, **options)
    tails, heads = map(np.array, graph.edge_ends)
    return Case(name, graph.node_count, tails, heads, np.array(graph.weights), graph.directed)


@cache
def new_york() -> Case:
    return from_file("New York", "dimacs/USA-road-d.NY.gr.gz")


@cache
def new_york_times() -> Case:
    """The same edges as `new_york`, in the same order."""
    return from_file("New York, travel times", "dimacs/USA-road-t.NY.gr.gz")


@cache
def rome() -> Case:
    return from_file("Rome", "dimacs/rome99.gr")


@cache
def slashdot() -> Case:
    return from_file("Slashdot", "snap/soc-Slashdot0902.txt.gz", weight=None, directed=True)


@cache
def proteins() -> Case:
    file = "ppi/iref_mitab_miscore_2013_08_12_interactome.txt.gz"
    with warnings.catch_warnings():
        # The file spells one gene both rab1b and RAB1B.
        warnings.filterwarnings("ignore", ".*only in letter case")
        case = from_file("iRefIndex proteins", file, weight=2, directed=False)
    millionths = np.round(-1e6 * np.log(np.minimum(case.weights, 0.999)))
    return replace(case, weights=millionths.astype(np.int64))


def as_case(name: str, graph: kpaths.Graph) -> Case:
    """The open edges of a graph, without its terminals and turn rules."""
    tails, heads, weights = map(np.array, (*graph.edge_ends, graph.weights))
    is_open = np.isfinite(weights)
    return Case(
        name, graph.node_count, tails[is_open], heads[is_open], weights[is_open], graph.directed
    )


def germany50() -> Case:
    return from_file("germany50", "telecom/germany50.gml", weight="dist")


def florida() -> Case:
    case = from_file("Florida, seeded weights", "pace/FLA.gr.xz", weight=None)
    return replace(case, weights=random_weights(len(case.sources)))


def random_weights(count: int) -> np.ndarray:
    return np.random.default_rng(SEED).integers(1, 1001, count)


def mesh(size: int, links: int) -> Case:
    """A ring of two-way links with seeded chords and float weights, like a backbone network."""
    random = np.random.default_rng(SEED)
    ends = {(node, node + 1) for node in range(size - 1)} | {(0, size - 1)}
    while len(ends) < links:
        ends.add(tuple(sorted(random.choice(size, 2, replace=False).tolist())))
    sources, targets = np.array(sorted(ends)).T
    weights = random.uniform(1, 10, links)
    return Case(f"A mesh of {size} nodes", size, sources, targets, weights, directed=False)


def grid(side: int, *, weighted: bool) -> Case:
    """A square of two-way edges. Node `row * side + column` is at that row and column."""
    nodes = np.arange(side * side).reshape(side, side)
    sources = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    targets = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    weights = random_weights(len(sources)) if weighted else np.ones(len(sources), np.int64)
    name = f"{side:,} by {side:,} grid, {'seeded weights' if weighted else 'all weights 1'}"
    return Case(name, side * side, sources, targets, weights, directed=False)


def diamonds_with_dead_end(mouth: int) -> Case:
    """Twelve diamonds from node 0 to node 36, and a cheap 300 by 300 grid joined to `mouth`."""
    joints = np.repeat(3 * np.arange(12), 4)
    sources = joints + np.tile([0, 0, 1, 2], 12)
    targets = joints + np.tile([1, 2, 3, 3], 12)
    dead_end = grid(300, weighted=False)
    return Case(
        "diamonds",
        37 + dead_end.size,
        np.concatenate([sources, [mouth], dead_end.sources + 37]),
        np.concatenate([targets, [37], dead_end.targets + 37]),
        np.concatenate([10_000 + random_weights(48), [1], dead_end.weights]),
        directed=False,
    )


def chain_with_leaves(length: int) -> Case:
    """The only path from 0 to `length` - 1, with a leaf of seeded weight on each node."""
    chain = np.arange(length)
    sources = np.concatenate([chain[:-1], chain])
    targets = np.concatenate([chain[1:], chain + length])
    return Case("chain", 2 * length, sources, targets, random_weights(len(sources)), directed=False)


def parallel_edges(count: int) -> Case:
    zeros = np.zeros(count, np.int64)
    return Case("parallel edges", 2, zeros, zeros + 1, random_weights(count))
