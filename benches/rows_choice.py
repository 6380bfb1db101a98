"""Choice sets and their loading, beside AequilibraE."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pandas as pd

import graphs
import kpaths
from harness import (
    SEED,
    Pair,
    Row,
    pair_seconds,
    row_in_d,
    seconds,
    show_number,
    show_time,
)

ROUTES = 5
TURNS = 5
ORIGINS, DESTINATIONS = 300, 3
FILES = {
    "ChicagoSketch": "ChicagoSketch_net.tntp",
    "ChicagoRegional": "ChicagoRegional_net.tntp.gz",
    "Sydney": "Sydney_net.tntp.gz",
}


@dataclass
class Model:
    """A network whose times have a small seeded jitter, so that both libraries break ties alike."""

    graph: kpaths.Graph
    zones: list[int]
    pairs: list[Pair]
    volumes: np.ndarray

    def load(self, threads: int = 1, method: str = "penalty") -> np.ndarray:
        table = self.graph.batch(self.pairs, ROUTES, method=method, threads=threads)
        return kpaths.assign(self.graph, table, self.volumes, theta=1).loads


def zones_of(graph: kpaths.Graph) -> list[int]:
    return np.array(graph.nodes)[graph.node_data["zone"]].tolist()


@cache
def model(name: str) -> Model:
    graph, random = kpaths.read(graphs.FOLDER / "tntp" / FILES[name]), np.random.default_rng(SEED)
    zones = zones_of(graph)
    graph = graph.updated(graph.weights + random.uniform(1e-6, 1e-4, graph.edge_count))
    pairs = [
        (origin, destination)
        for destination in random.choice(zones, DESTINATIONS, replace=False).tolist()
        for origin in random.choice(np.setdiff1d(zones, destination), ORIGINS, False).tolist()
    ]
    return Model(graph, zones, pairs, random.uniform(1, 100, len(pairs)))


def aequilibrae_loading(name: str) -> tuple[float, np.ndarray]:
    """Its CPU time on one thread, without building its graph, and its loads by edge id."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import from_df
    from aequilibrae.route_choice import RouteChoice
    from aequilibrae.routing import Network

    case = model(name)
    nodes, ids = np.array(case.graph.nodes), np.arange(1, case.graph.edge_count + 1)
    tails, heads = (nodes[ends] for ends in case.graph.edge_ends)
    links = {"link_id": ids, "a_node": tails, "b_node": heads, "time": case.graph.weights}
    network = Network(pd.DataFrame(links).assign(direction=1, modes="c"), centroids=case.zones)
    graph = network.build_graph("c", "time", block_centroid_flows=bool(case.graph.terminals))
    trips = pd.DataFrame(case.pairs, columns=["o", "d"]).assign(trips=case.volumes)
    choice = RouteChoice(graph)
    choice.set_choice_set_generation("lp", max_routes=ROUTES, penalty=1.1)
    choice.set_cores(1)
    choice.set_demand(from_df(trips, "o", "d", index=case.zones, sparse=True))
    # It waits for its worker in steps of half a second, which wall time would count.
    start = time.process_time()
    choice.execute(perform_assignment=True)
    loads = choice.get_load_results()["trips_tot"]
    return time.process_time() - start, loads.reindex(ids).to_numpy()


def in_turns(*timers: Callable[[], float]) -> list[float]:
    """The least time of each. They take turns, as the machine has slow spells."""
    return np.min([[timer() for timer in timers] for _ in range(TURNS)], axis=0).tolist()


def bench_penalty() -> Iterator[Row]:
    for name, target in (("ChicagoSketch", 5), ("ChicagoRegional", 12), ("Sydney", 12)):
        case, their_loads = model(name), aequilibrae_loading(name)[1]
        theirs, one, two = in_turns(
            lambda name=name: aequilibrae_loading(name)[0],
            *(partial(seconds, partial(case.load, threads)) for threads in (1, 2)),
        )
        difference = np.abs(case.load() - their_loads).sum() / their_loads.sum()
        work = f"{name}, {len(case.pairs)} pairs, five penalty routes and their loading"
        yield Row(
            work,
            f"{show_number(theirs / one)} times faster than AequilibraE ({show_time(one)} against "
            f"{show_time(theirs)}); the loads differ by {difference:.1e} of their sum",
            f"{target} times; 0.1%",
            theirs >= target * one and difference <= 1e-3,
        )
        result = f"{show_number(one / two)} times faster than on one"
        yield Row(f"{name}, the same on two threads", result, "1.7 times", one >= 1.7 * two)


def bench_diverse() -> Iterator[Row]:
    name = "ChicagoRegional"
    ours, theirs = in_turns(
        partial(seconds, partial(model(name).load, 1, "diverse")),
        lambda: aequilibrae_loading(name)[0],
    )
    yield Row(
        f"{name}, the same pairs, five diverse routes at overlap 0.5 and their loading",
        f"{show_number(ours / theirs)} times AequilibraE's time ({show_time(ours)})",
        "2 times",
        ours <= 2 * theirs,
    )


def bench_local_optimality() -> Iterator[Row]:
    case = graphs.new_york_times()
    options = {"max_overlap": 0.8, "max_stretch": 1.25, "local_optimality": 0.25}
    counts, pairs = [], case.pairs(101)
    times = pair_seconds(
        lambda *pair: counts.append(len(case.graph.diverse_paths(*pair, 4, **options)) - 1), pairs
    )
    shares = np.array([np.mean(np.array(counts) >= wanted) for wanted in (1, 2, 3)])
    work = f"{case.name}, overlap 0.8, stretch 1.25, local optimality 0.25, {len(pairs)} pairs"
    result = "1, 2 and 3 alternatives for {:.0%}, {:.0%} and {:.0%}".format(*shares)
    yield Row(work, result, "90%, 85% and 70%", bool((shares >= [0.9, 0.85, 0.7]).all()))
    yield row_in_d("The same, time for a pair", times, case.dijkstra_seconds(), 3)


def bench_sets() -> Iterator[Row]:
    """Overlap is the cost that two routes share, as a part of the cheaper."""
    case = model("ChicagoRegional")
    for method in ("shortest", "penalty", "diverse"):
        start = time.perf_counter()
        table = case.graph.batch(case.pairs, ROUTES, method=method, threads=1)
        each = (time.perf_counter() - start) / len(table)
        overlaps = [
            case.graph.weights[np.intersect1d(first.edges, second.edges)].sum() / first.cost
            for routes in table
            for first, second in combinations(routes, 2)
        ]
        stretches = [routes[-1].cost / routes[0].cost for routes in table if routes]
        yield Row(
            f"ChicagoRegional, five routes by `{method}`",
            f"{show_time(each)} a pair; mean overlap {statistics.mean(overlaps):.0%}; the last "
            f"costs {statistics.median(stretches) - 1:.1%} more than the first, at the median",
        )


def bench_command() -> Iterator[Row]:
    """The pairs go origin by origin, as in a trips file."""
    network = graphs.FOLDER / "tntp" / FILES["ChicagoRegional"]
    zones, peaks = model("ChicagoRegional").zones, []
    for count in (30_000, 300_000):
        with tempfile.TemporaryDirectory() as folder:
            pairs = (f"{a},{b},1.5\n" for a in zones[::10] for b in zones if a != b)
            trips, loads = Path(folder, "trips.csv"), Path(folder, "loads.csv")
            trips.write_text("source,target,volume\n" + "".join(islice(pairs, count)))
            command = ["batch", network, trips, "--method", "penalty", "--loads", loads]
            command += ["--theta", "1"]
            start = time.perf_counter()
            peaks.append(peak_of_command(command))
            elapsed = time.perf_counter() - start
        yield Row(
            f"ChicagoRegional, `kpaths batch --loads` for {count:,} pairs, all cores",
            f"{show_time(elapsed)}, {show_number(peaks[-1])} MB",
            "500 MB, and no more with more pairs",
            peaks[-1] < min(500, 1.25 * peaks[0]),
        )


def peak_of_command(arguments: list[str | Path]) -> float:
    """Run the command line, and return the most megabytes that were resident."""
    # The peak that `wait4` reports would include that of this process, up to the fork.
    program = (
        "import atexit, pathlib, kpaths._cli\n"
        "atexit.register(lambda: print(pathlib.Path('/proc/self/status').read_text()))\n"
        "kpaths._cli.main()"
    )
    command = [sys.executable, "-c", program, *map(os.fspath, arguments)]
    status = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def bench_long_search() -> Iterator[Row]:
    """The edges at both ends are on every route, so their weights outgrow any fixed width."""
    graph = kpaths.read(graphs.FOLDER / "tntp" / FILES["Sydney"])
    early, late = (seconds(partial(graph.penalty_paths, 8623, 27606, k)) / k for k in (1000, 5000))
    result = f"{show_time(early)} a route for 1,000, and {show_time(late)} for 5,000"
    yield Row(
        "Sydney, penalty routes for one pair", result, "1.5 times as long", late <= 1.5 * early
    )
