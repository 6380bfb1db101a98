"""Graphs and expected rows for the tests of batches."""

import itertools
import pickle
import random

import kpaths

COLUMNS = ["pair", "source", "target", "rank", "cost", "hops", "nodes", "edges"]
SINGLE_CALLS = {
    "shortest": "shortest_paths",
    "diverse": "diverse_paths",
    "alternative": "alternative_paths",
    "penalty": "penalty_paths",
    "disjoint": "disjoint_paths",
    "walks": "shortest_walks",
}
ON_SETS = ("shortest", "diverse", "alternative", "penalty")


def tied_graph(seed, size=120, weight=lambda draw: draw.randrange(3), label=int, **keywords):
    """A sparse multigraph with ties, zero cycles, dead ends and nodes that nothing reaches."""
    draw = random.Random(seed)
    edges = [
        (label(draw.randrange(size)), label(draw.randrange(size)), weight(draw))
        for _ in range(5 * size // 2)
    ]
    return kpaths.Graph(edges, nodes=[label(node) for node in range(size)], **keywords)


def endless_graph():
    """Between the nodes below 30 there is no end to the paths. From 30 to 31 there is one."""
    edges = [(u, v, 1 + (u * v) % 7) for u, v in itertools.permutations(range(30), 2)]
    return kpaths.Graph([*edges, (30, 31, 1)])


def looped(graph, pairs, k, *, method="shortest", zones=None, **options):
    """What a batch with these arguments must give."""
    if zones is not None:
        are_sets = method in ON_SETS
        pairs = [[zones[end] if are_sets else zones[end][0] for end in pair] for pair in pairs]
    query = getattr(graph, SINGLE_CALLS[method])
    return [query(source, target, k, **options) for source, target in pairs]


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def expected_rows(pairs, answers, label=lambda node: node):
    return [
        dict(zip(COLUMNS, (pair, label(source), label(target), *values), strict=True))
        for pair, ((source, target), paths) in enumerate(zip(pairs, answers, strict=True))
        for rank, path in enumerate(paths, 1)
        for values in [(rank, path.cost, path.hops, list(map(label, path.nodes)), path.edges)]
    ]
