"""Rules on a path: patterns, waypoints, banned sequences and local roads."""

import statistics
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import graphs
import kpaths
from harness import SEED, Case, Row, ratio_row, row_in_d, seconds, show_number, show_time
from rows_places import PORTO, joined_nodes
from rows_turns import some_bans

PATIENCE = 2.0


def query_seconds(graph: kpaths.Graph, *arguments: Any, **options: Any) -> float:
    """At least `PATIENCE` for a query that takes too long."""

    def query() -> None:
        with suppress(kpaths.Timeout):
            graph.shortest_paths(*arguments, timeout=PATIENCE, **options)

    return seconds(query)


def nine_in_ten(work: str, case: Case, times: list[float]) -> Row:
    d = case.dijkstra_seconds()
    median, most, worst = np.quantile(times, [0.5, 0.9, 1]) / d
    result = f"{show_number(median)} D ({show_time(median * d)}); {show_number(most)} D for nine "
    return Row(work, f"{result}pairs in ten; worst {show_number(worst)} D", "10 D", most <= 10)


def bench_patterns() -> Iterator[Row]:
    case = graphs.proteins()
    labels = np.random.default_rng(SEED).choice(list("abc"), len(case.sources))
    for work, options in {
        "`a b+ c`": {"pattern": (labels, "a b+ c")},
        "an odd number of `b`": {"pattern": (labels, "(!b* b !b* b)* !b* b !b*")},
        "seven hops or more": {"min_hops": 7},
    }.items():
        times = [query_seconds(case.graph, *pair, 50, **options) for pair in case.pairs()]
        yield nine_in_ten(f"Proteins with three seeded labels, k = 50, {work}", case, times)


def bench_countries() -> Iterator[Row]:
    files = graphs.FOLDER / "csv"
    graph = kpaths.read(
        files / "air-routes-edges.csv.gz",
        directed=True,
        missing="close",
        node_file=files / "air-routes-nodes.csv.gz",
    )
    # The rows without a distance join countries and continents to their airports.
    is_flight = np.isfinite(graph.weights)
    tails, heads, miles = (column[is_flight] for column in (*graph.edge_ends, graph.weights))
    case = Case("Air routes", graph.node_count, tails, heads, miles)
    countries = graph.node_data["country:string"][heads].astype(str)
    for name, code in {"Iceland": "IS", "Nepal": "NP", "Uruguay": "UY"}.items():
        pattern = countries, f".* {code} .+"
        times = [query_seconds(case.graph, *pair, 10, pattern=pattern) for pair in case.pairs()]
        yield nine_in_ten(f"Air routes, k = 10, through any airport of {name}", case, times)


def stalls(
    work: str, graph: kpaths.Graph, queries: list[list[int]], most: int | None = None
) -> Row:
    """Counts the slow queries. Each is a source, a target, and then its waypoints."""
    times = [query_seconds(graph, u, v, 10, via=stops) for u, v, *stops in queries]
    slow, work = sum(time > 0.5 for time in times), f"{work}, {len(times):,} queries"
    result = f"{slow} over half a second; median {show_time(statistics.median(times))}"
    return Row(work, result) if most is None else Row(work, result, str(most), slow <= most)


def bench_waypoint() -> Iterator[Row]:
    for case in (
        graphs.from_file("Campinas", "osmnx/campinas.graphml.gz"),
        graphs.rome(),
        graphs.from_file("Sydney", "tntp/Sydney_net.tntp.gz"),
    ):
        random = np.random.default_rng(SEED)
        queries = [random.choice(case.core, 3, replace=False).tolist() for _ in range(300)]
        yield stalls(f"{case.name}, k = 10, one waypoint", case.graph, queries, 4)


def bench_harder_waypoints() -> Iterator[Row]:
    case = graphs.from_file("Campinas", "osmnx/campinas.graphml.gz")
    random = np.random.default_rng(SEED + 1)
    for work, count, size in (("one waypoint, another seed", 3000, 3), ("two waypoints", 100, 4)):
        queries = [random.choice(case.core, size, replace=False).tolist() for _ in range(count)]
        yield stalls(f"Campinas, k = 10, {work}", case.graph, queries)
    graph = kpaths.read(graphs.FOLDER / "osm" / "harrisburg.osm.pbf")
    queries = np.reshape(joined_nodes(graph, 300), (-1, 3)).tolist()
    for rules, each in (("with", graph), ("without", graph.without_turns())):
        yield stalls(f"Harrisburg {rules} its turn rules, k = 10, one waypoint", each, queries)


def bench_porto() -> Iterator[Row]:
    graph = kpaths.read(PORTO)
    pairs = np.reshape(joined_nodes(graph, 200), (-1, 2)).tolist()
    state = graph.__getstate__()
    state["turns"] |= {"banned": (), "local": None}
    turns_only = kpaths.Graph.__new__(kpaths.Graph)
    turns_only.__setstate__(state)
    yield ratio_row(
        "Porto, k = 10, with its banned sequences and local roads, against only its turns",
        lambda: [graph.shortest_paths(*pair, 10) for pair in pairs],
        lambda: [turns_only.shortest_paths(*pair, 10) for pair in pairs],
        1.3,
        calls=len(pairs),
        turns=5,
    )


def bench_few_routes() -> Iterator[Row]:
    case = graphs.from_file("Delaware", "dimacs/DE.gr.gz")
    # The file numbers these two nodes 4630 and 4641.
    query = partial(case.graph.with_turns(some_bans(case)).shortest_paths, 4629, 4640, 10)
    work = f"Delaware, 2% of turns banned, k = 10, where {len(query())} routes exist"
    yield row_in_d(work, [seconds(query) for _ in range(11)], case.dijkstra_seconds(), 1)
