"""Coordinates in, routes with stops, and lines out."""

import pickle
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

import graphs
import kpaths
from harness import SEED, Row, ratio_row, row_in_d, seconds

PORTO = graphs.FOLDER / "osm" / "porto.osm.pbf"


@cache
def porto() -> kpaths.Graph:
    return kpaths.read(PORTO)


def joined_nodes(graph: kpaths.Graph, count: int) -> list[int]:
    """Random nodes, from and to each of which there is a route."""
    random, (x, y) = np.random.default_rng(SEED), (graph.node_data[axis] for axis in "xy")
    picks = random.integers(graph.node_count, size=count)
    return graph.nearest(x[picks], y[picks])


def near_streets(graph: kpaths.Graph, count: int) -> tuple[np.ndarray, ...]:
    """Random points, each some 30 m from a node."""
    random = np.random.default_rng(SEED)
    picks = random.integers(graph.node_count, size=count)
    return tuple(graph.node_data[axis][picks] + random.normal(0, 3e-4, count) for axis in "xy")


def bench_between_places() -> Iterator[Row]:
    graph = porto().prepared()
    x, y = near_streets(graph, 400)
    points = np.stack([x, y], axis=1).reshape(-1, 2, 2).tolist()
    nodes = np.reshape(graph.nearest(x, y), (-1, 2)).tolist()
    yield ratio_row(
        "Prepared Porto, k = 10, between places against between nodes, snapping included",
        lambda: [graph.shortest_paths(graph.snap(*a), graph.snap(*b), 10) for a, b in points],
        lambda: [graph.shortest_paths(*pair, 10) for pair in nodes],
        1.5,
        calls=len(points),
        turns=9,
    )


def bench_snap() -> Iterator[Row]:
    points, stored = near_streets(porto(), 10_000), pickle.dumps(porto())
    # A graph from a pickle has no search tree yet.
    fresh = [pickle.loads(stored) for _ in range(6)]
    yield ratio_row(
        "Porto, `snap` for 10,000 points with building its tree, against reading the file",
        lambda: fresh.pop().snap(*points),
        lambda: kpaths.read(PORTO),
        0.5,
        turns=5,
    )


def bench_trips() -> Iterator[Row]:
    stops = np.reshape(joined_nodes(porto(), 5 * 30), (-1, 5)).tolist()
    for name, graph, target in (
        ("Porto", porto(), 10),
        ("Prepared Porto", porto().prepared(), None),
    ):
        yield ratio_row(
            f"{name}, trips of five stops against single queries, k = 3",
            lambda graph=graph: [graph.trips(each, 3) for each in stops],
            lambda graph=graph: [graph.shortest_paths(*each[:2], 3) for each in stops],
            target,
            calls=len(stops),
            turns=5,
        )


def _new_york() -> kpaths.Graph:
    folder = graphs.FOLDER / "dimacs"
    return kpaths.read(folder / "USA-road-d.NY.gr.gz", node_file=folder / "USA-road-d.NY.co.gz")


def bench_nearest() -> Iterator[Row]:
    graph, random = _new_york(), np.random.default_rng(SEED)
    d = graphs.new_york().dijkstra_seconds()
    nodes = np.stack([graph.node_data[axis] for axis in "xy"])
    # The coordinates are in millionths of a degree, so this is about 200 m from a node.
    near = random.choice(nodes, 10_000, axis=1) + random.normal(0, 2000, (2, 10_000))
    anywhere = random.uniform(nodes.min(axis=1), nodes.max(axis=1), (10_000, 2)).T
    for where, points in (("near roads", near), ("anywhere, the sea included", anywhere)):
        # An update has no tree yet.
        times = [
            seconds(partial(graph.updated().nearest, *points, max_distance=np.inf))
            for _ in range(7)
        ]
        work = f"New York, `nearest` for 10,000 points {where}, with building its tree"
        yield row_in_d(work, times, d, 5)


def bench_to_geopandas() -> Iterator[Row]:
    graph, case = _new_york(), graphs.new_york()
    table = graph.batch([[graph.nodes[end] for end in pair] for pair in case.pairs(100)], 10)
    times = [seconds(partial(kpaths.to_geopandas, graph, table)) for _ in range(5)]
    yield row_in_d(
        "New York, `to_geopandas` for 1,000 routes", times, case.dijkstra_seconds(), None
    )
