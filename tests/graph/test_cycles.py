"""A label may refer back to whatever holds it, and the cycle collector still frees them all."""

import copy
import datetime
import gc
import pickle
import threading
import weakref
from collections import namedtuple
from itertools import combinations

import numpy as np
import pytest

import kpaths

Stop = namedtuple("Stop", "node")


class Node:
    """As in a simulator, where a node keeps its network or its route."""


def triangle(a, b, c):
    return kpaths.Graph([(a, b, 1), (b, c, 1), (a, c, 5)])


def raised(kind, call, *arguments, **options):
    try:
        call(*arguments, **options)
    except kind as error:
        # The traceback would refer to the labels by itself.
        return error.with_traceback(None)
    raise AssertionError(f"{kind.__name__} was not raised")


def queried(graph, a, c):
    for method in ("shortest", "diverse", "penalty", "disjoint"):
        getattr(graph, f"{method}_paths")(a, c, 2)
    graph.shortest_walks(a, c, 2)
    graph.batch([(a, c)], 2)
    return graph, graph.nodes, graph.zones


def started(iterator):
    next(iterator)
    return iterator


def updated_watch(graph, a, c):
    watch = graph.watch(a, c, 2)
    assert watch.update({0: 9})
    return watch, watch.graph, watch.paths


def timeout(graph, a, c):
    looped = graph.updated(add=[(c, a, 1)])
    return raised(kpaths.Timeout, looped.shortest_walks, a, c, 10**9, timeout=0.001)


def cancelled(graph, a, c):
    class SecondLook:
        answers = iter([False])

        def is_set(self):
            return next(self.answers, True)

    looped = graph.updated(add=[(c, a, 1)])
    error = raised(kpaths.Cancelled, looped.shortest_walks, a, c, 10**9, cancel=SecondLook())
    assert error.paths
    return error


def negative_cycle(graph, a, c):
    return raised(
        kpaths.NegativeCycle, lambda: graph.updated(add=[(c, a, -9)]).shortest_paths(a, c, 1)
    )


HOLDERS = {
    "graph": lambda graph, a, c: graph,
    "copied graph": lambda graph, a, c: copy.copy(graph),
    "updated graph": lambda graph, a, c: graph.updated({0: 2}, add=[(c, a, 1)]),
    "prepared graph": lambda graph, a, c: queried(graph.prepared(), a, c),
    "graph with turns": lambda graph, a, c: graph.with_turns(u_turn=1),
    "queried graph": queried,
    "path": lambda graph, a, c: graph.shortest_paths(a, c, 2)[1],
    "paths": lambda graph, a, c: graph.shortest_paths(a, c, 2),
    "copied path": lambda graph, a, c: copy.copy(graph.shortest_paths(a, c, 1)[0]),
    "walks": lambda graph, a, c: graph.shortest_walks(a, c, 2),
    "replacements": lambda graph, a, c: graph.replacement_paths(a, c),
    "new iterator": lambda graph, a, c: graph.iter_paths(a, c),
    "started iterator": lambda graph, a, c: started(graph.iter_paths(a, c)),
    "started walk iterator": lambda graph, a, c: started(graph.iter_walks(a, c)),
    "iterator's path": lambda graph, a, c: next(graph.iter_paths(a, c)),
    "iterator's walk": lambda graph, a, c: next(graph.iter_walks(a, c)),
    "table": lambda graph, a, c: graph.batch([(a, c)], 2),
    "table of zones": lambda graph, a, c: graph.batch([(a, c)], 2, zones={a: [a], c: [c]}),
    "sliced table": lambda graph, a, c: graph.batch([(a, c), (c, a)], 2)[:1],
    "copied table": lambda graph, a, c: copy.copy(graph.batch([(a, c)], 2)),
    "table's paths": lambda graph, a, c: graph.batch([(a, c)], 2)[0],
    "watch": lambda graph, a, c: graph.watch(a, c, 2),
    "updated watch": updated_watch,
    "Timeout": timeout,
    "Cancelled": cancelled,
    "NegativeCycle": negative_cycle,
    "NodeNotFound": lambda graph, a, c: raised(KeyError, graph.shortest_paths, a, "far", 1),
}


def assert_collected(make):
    """`make` returns an object in a cycle, to which nothing else refers."""
    kind = type("Counted", (Node,), {})
    reference = weakref.ref(make(kind))
    gc.collect()
    assert reference() is None
    # The collector clears weak references first, even to a cycle that it then fails to break.
    assert not any(type(each) is kind for each in gc.get_objects())


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_cycle_through_a_label_is_collected(holder):
    def make(kind):
        a, b, c = kind(), kind(), kind()
        a.kept = HOLDERS[holder](triangle(a, b, c), a, c)
        return a

    assert_collected(make)


def deeply_nested(node):
    for _ in range(100):
        node = (node,)
    return node


@pytest.mark.parametrize(
    "wrap", [lambda node: (1, ("a", node)), lambda node: frozenset([node]), Stop, deeply_nested]
)
def test_a_cycle_through_a_part_of_one_label_is_collected(wrap):
    def make(kind):
        node = kind()
        node.route = triangle("a", "b", wrap(node)).shortest_paths("a", "b", 1)[0]
        return node

    assert_collected(make)


@pytest.mark.parametrize("base", [str, int, float, tuple])
def test_a_subclass_of_a_plain_type_can_be_in_a_cycle(base):
    def make(kind):
        label, node = type("Label", (base,), {})(), kind()
        label.kept = node, triangle("a", "b", label).shortest_paths("a", "b", 1)
        return node

    assert_collected(make)


def test_a_graph_from_arrays_of_objects_is_collected():
    def make(kind):
        nodes = np.array([kind(), kind(), kind()])
        nodes[0].network = kpaths.Graph.from_arrays(nodes[:2], nodes[1:], nodes=nodes)
        return nodes[0]

    assert_collected(make)


def test_a_graph_from_networkx_is_collected():
    networkx = pytest.importorskip("networkx")

    def make(kind):
        a, b = kind(), kind()
        a.network = kpaths.Graph.from_networkx(networkx.MultiDiGraph([(a, b)]), None)
        return a

    assert_collected(make)


@pytest.mark.parametrize("holder", ["queried graph", "path", "table"])
def test_a_cycle_that_came_from_a_pickle_is_collected(holder):
    def make(kind):
        a, b, c = Node(), Node(), Node()
        held = HOLDERS[holder](triangle(a, b, c), a, c)
        a, held = pickle.loads(pickle.dumps((a, held[0] if type(held) is tuple else held)))
        a.kept, a.counted = held, kind()
        return a.counted

    assert_collected(make)


@pytest.mark.parametrize(("method", "arguments"), [("iter_paths", ()), ("watch", (2,))])
def test_a_cycle_through_cancel_is_collected(method, arguments):
    def make(kind):
        cancel = threading.Event()
        cancel.kept = getattr(triangle(0, 1, 2), method)(0, 2, *arguments, cancel=cancel)
        cancel.counted = kind()
        return cancel.counted

    assert_collected(make)


@pytest.mark.parametrize("holder", HOLDERS)
def test_labels_that_are_still_in_use_are_not_cleared(holder):
    a, b, c = Node(), Node(), Node()
    graph = triangle(a, b, c)
    a.kept = HOLDERS[holder](graph, a, c)
    path = graph.shortest_paths(a, c, 1)[0]
    del a, b, c, graph
    gc.collect()
    assert path.nodes[0].kept is not None


def test_a_finaliser_can_read_the_path_in_its_cycle_and_keep_it():
    kept = []

    class Keeper:
        def __del__(self):
            kept.append((self.route, self.route.nodes[1:]))

    node = Keeper()
    node.route = triangle(node, "b", "c").shortest_paths(node, "c", 1)[0]
    del node
    gc.collect()
    gc.collect()
    [(path, rest)] = kept
    assert path.nodes[0].route is path
    assert rest == path.nodes[1:] == ["b", "c"]


@pytest.mark.parametrize(
    "labels",
    [
        range(3),
        [5, 3, 90],
        ["a", "b", "c"],
        [1.5, 10**30, b"c"],
        [(0, 1), ("a", (2.5, True)), ()],
        [("a", datetime.date(2000, 1, day)) for day in (1, 2, 3)],
    ],
)
def test_paths_whose_labels_cannot_be_in_a_cycle_are_not_tracked(labels):
    a, b, c = labels
    graph = triangle(a, b, c)
    paths = [
        *graph.shortest_paths(a, c, 2),
        *graph.iter_paths(a, c),
        *graph.batch([(a, c)], 2)[0],
        *graph.watch(a, c, 2).paths,
        *graph.replacement_paths(a, c).values(),
    ]
    assert not any(map(gc.is_tracked, [*paths, *pickle.loads(pickle.dumps(paths))]))


@pytest.mark.parametrize("query", ["shortest_paths", "shortest_walks"])
def test_the_collector_never_shows_a_tracked_path_that_is_half_made(query):
    nodes = [Node() for _ in range(30)]
    graph = kpaths.Graph([(u, v, 1) for u, v in combinations(nodes, 2)], directed=False)

    # A query calls this at its start, and then while its answer is pending.
    class LookingCancel:
        looks = 0

        def is_set(self):
            paths = (each for each in gc.get_objects() if type(each) is kpaths.Path)
            assert all(path.hops >= 0 for path in paths)
            self.looks += 1
            return self.looks > 3

    error = raised(
        kpaths.Cancelled, getattr(graph, query), *nodes[:2], 10**9, cancel=LookingCancel()
    )
    assert gc.is_tracked(error.paths[0])
