"""Coordinates in, routes with stops, and lines out."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

import graphs
import kpaths
from harness import SEED, Row, ratio_row, row_in_d, seconds

PORTO = graphs.FOLDER / "osm" / "porto.osm.pbf"


@cache
def _porto() -> kpaths.Graph:
    return kpaths.read(PORTO)


def _joined_nodes(graph: kpaths.Graph, count: int) -> list[int]:
    """Random nodes, from and to each of which there is a route."""
    random, (x, y) = np.random.default_rng(SEED), (graph.node_data[axis] for axis in "xy")
    picks = random.integers(graph.node_count, size=count)
    return graph.nearest(x[picks], y[picks])


def bench_trips() -> Iterator[Row]:
    stops = np.reshape(_joined_nodes(_porto(), 5 * 30), (-1, 5)).tolist()
    for name, graph, target in (
        ("Porto", _porto(), 10),
        ("Prepared Porto", _porto().prepared(), None),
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
        times = [seconds(partial(graph.updated().nearest, *points)) for _ in range(7)]
        work = f"New York, `nearest` for 10,000 points {where}, with building its tree"
        yield row_in_d(work, times, d, 5)


def bench_to_geopandas() -> Iterator[Row]:
    graph, case = _new_york(), graphs.new_york()
    table = graph.batch([[graph.nodes[end] for end in pair] for pair in case.pairs(100)], 10)
    times = [seconds(partial(kpaths.to_geopandas, graph, table)) for _ in range(5)]
    yield row_in_d(
        "New York, `to_geopandas` for 1,000 routes", times, case.dijkstra_seconds(), None
    )
