"""Protected pairs of routes: shared risk groups, a limit on each route, and least sharing."""

import statistics
from collections.abc import Iterator
from functools import cache, partial
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

import graphs
import kpaths
from harness import SEED, Case, Pair, Row, median_seconds, seconds, show_number, show_time

# After this long, a pair counts as not settled.
PATIENCE = 1.0


@cache
def nsfnet() -> tuple[Case, list[list[int]]]:
    """The network with straight-line lengths, and its groups."""
    text = (graphs.FOLDER / "telecom/79_optic_nfsnet_r100.lgf").read_text()
    parts = (part.strip().splitlines() for part in text.split("@")[1:])
    sections = {name: [line.split() for line in lines] for name, *lines in parts}
    places = {int(node): xy.strip("()").split(",") for node, xy in sections["nodes"][1:]}
    points = np.array([places[node] for node in range(len(places))], float)
    rows = np.array(sections["edges"][1:], np.int64)
    tails, heads, _ = rows[rows[:, 2].argsort()].T
    lengths = np.hypot(*(points[tails] - points[heads]).T)
    groups = [list(map(int, row)) for row in sections["srlgs"]]
    return Case("NSFNET of 79 nodes", len(points), tails, heads, lengths, directed=False), groups


@cache
def topology_zoo(name: str) -> Case:
    """Great-circle lengths in km. A node without coordinates is at the mean of its neighbours."""
    graph = kpaths.read(graphs.FOLDER / f"telecom/{name}.gml", weight=None)
    tails, heads = map(np.array, graph.edge_ends)
    points = np.column_stack([graph.node_data["x"], graph.node_data["y"]])
    links = np.zeros((graph.node_count,) * 2)
    links[tails, heads] = links[heads, tails] = 1
    laplacian, lost = np.diag(links.sum(axis=1)) - links, np.isnan(points).any(axis=1)
    pull = links[lost][:, ~lost] @ points[~lost]
    points[lost] = np.linalg.solve(laplacian[lost][:, lost], pull)
    (x1, y1), (x2, y2) = np.radians(points[tails]).T, np.radians(points[heads]).T
    haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    lengths = 2 * 6371 * np.arcsin(np.sqrt(haversine))
    return Case(name, graph.node_count, tails, heads, lengths, directed=False)


def links_at(case: Case, node: int) -> NDArray[np.intp]:
    return np.flatnonzero((case.sources == node) | (case.targets == node))


def ducts(case: Case, share: float) -> list[list[int]]:
    """At this share of the nodes, two of the links leave through one duct."""
    random = np.random.default_rng(SEED)
    nodes = random.choice(case.size, int(share * case.size), replace=False)
    return [random.permutation(links_at(case, node))[:2].tolist() for node in nodes]


def scattered(case: Case, count: int, size: int) -> list[list[int]]:
    """Groups of links from all over the graph."""
    return np.random.default_rng(SEED).integers(len(case.sources), size=(count, size)).tolist()


def each_pair(
    work: str,
    case: Case,
    pairs: list[Pair],
    *,
    target: str = "",
    stretch: float | None = None,
    **options: Any,
) -> Row:
    """Single calls. With `stretch`, each pair's limit is that times its shortest path's cost."""
    graph, times, sizes = case.graph, [], []

    def ask(pair: Pair) -> None:
        sizes.append(len(graph.disjoint_paths(*pair, timeout=PATIENCE, **options)))

    for pair in pairs:
        if stretch is not None:
            options["max_cost"] = stretch * graph.shortest_paths(*pair, 1)[0].cost
        try:
            times.append(seconds(partial(ask, pair)))
        except kpaths.Timeout:
            times.append(PATIENCE)
    left = len(pairs) - len(sizes)
    worst = f"{left} not settled in {PATIENCE:g} s" if left else f"worst {show_time(max(times))}"
    result = (
        f"{sizes.count(2):,} with a backup; median {show_time(statistics.median(times))}; {worst}"
    )
    return Row(
        f"{case.name}, {len(pairs):,} pairs, {work}", result, target, not left if target else None
    )


def bench_groups() -> Iterator[Row]:
    case, groups = nsfnet()
    pairs = list(combinations(range(case.size), 2))
    for by in ("edge", "node"):
        for strict in (True, False):
            options = {"by": by, "groups": groups, "strict": strict, "pair_timeout": PATIENCE}
            batch = partial(case.graph.batch, pairs, 2, method="disjoint", threads=1, **options)
            mean, table = median_seconds(batch, 3) / len(pairs), batch()
            left, backups = len(table.timed_out), sum(len(paths) == 2 for paths in table)
            yield Row(
                f"{case.name}, all {len(pairs):,} pairs, its groups, by {by}, `strict={strict}`",
                f"{show_time(mean)} a pair; {backups:,} with a backup; {left} not settled",
                "1 ms; all settled",
                mean <= 1e-3 and not left,
            )


def bench_groups_apart_from_the_ends() -> Iterator[Row]:
    """Each node has all its links in some group, so no pair above is strictly safe."""
    case, groups = nsfnet()
    cuts_off = [
        [set(links_at(case, node).tolist()) <= set(group) for group in groups]
        for node in range(case.size)
    ]
    times, safe = [], 0
    for source, target in combinations(range(case.size), 2):
        flags = zip(groups, cuts_off[source], cuts_off[target], strict=True)
        others = [group for group, *cuts in flags if not any(cuts)]
        ask = partial(case.graph.disjoint_paths, source, target, by="node", groups=others)
        times.append(seconds(ask))
        safe += len(ask()) == 2
    mean = statistics.mean(times)
    yield Row(
        f"{case.name}, a call for each pair, by node, without the groups that cut off its ends",
        f"{show_time(mean)} a pair; worst {show_time(max(times))}; {safe:,} with a backup",
        "1 ms",
        mean <= 1e-3,
    )


def bench_least_sharing() -> Iterator[Row]:
    case = topology_zoo("Kdl")
    graph, pairs = case.graph, list(combinations(range(case.size), 2))

    def loop(by: Any) -> None:
        for source, target in pairs:
            graph.disjoint_paths(source, target, by=by)

    for by in ("edge", "node"):
        batch = partial(graph.batch, pairs, 2, method="disjoint", by=by, strict=False, threads=1)
        time, plain = seconds(batch), seconds(partial(loop, by))
        yield Row(
            f"Kdl, all {len(pairs):,} pairs, by {by}, `strict=False`",
            f"{show_number(time / plain)} of a loop of plain `disjoint_paths` ({show_time(time)})",
            "0.5",
            time <= plain / 2,
        )


def bench_limit() -> Iterator[Row]:
    case = topology_zoo("Cogentco")
    for by in ("edge", "node"):
        for strict in (True, False):
            work = f"`max_cost` 10,000 km, by {by}, `strict={strict}`"
            options: dict[str, Any] = {"by": by, "max_cost": 10_000, "strict": strict}
            yield each_pair(work, case, case.pairs(2000), target="all settled", **options)


def bench_diamonds() -> Iterator[Row]:
    joints = np.repeat(3 * np.arange(30), 4)
    tails = np.append(joints + np.tile([0, 0, 1, 2], 30), [90, 90])
    heads = np.append(joints + np.tile([1, 2, 3, 3], 30), [91, 91])
    graph = Case("diamonds", 92, tails, heads, graphs.random_weights(122), directed=False).graph
    ask = partial(graph.disjoint_paths, 0, 91, groups=[[120, 121]], timeout=PATIENCE)
    time, count = median_seconds(ask), len(ask())
    yield Row(
        "30 diamonds, then two links of one group",
        f"{'no pair' if count == 1 else f'{count} paths'} ({show_time(time)})",
        "no pair, in 10 ms",
        count == 1 and time <= 10e-3,
    )


def bench_hard() -> Iterator[Row]:
    kdl, grid, tied = (
        topology_zoo("Kdl"),
        graphs.grid(20, weighted=True),
        graphs.grid(20, weighted=False),
    )
    free = Case(
        "20 by 20 grid, weights 0 and 1", 400, grid.sources, grid.targets, grid.weights % 2, False
    )
    for case in (kdl, grid, tied, free):
        families: dict[str, dict[str, Any]] = {
            "a duct at half the nodes": {"groups": ducts(case, 0.5)},
            "50 scattered groups of 5": {"groups": scattered(case, 50, 5)},
            "limit 1.2 times the shortest": {"stretch": 1.2},
        }
        for work, options in families.items():
            for strict in (True, False):
                name = f"{work}, `strict={strict}`"
                yield each_pair(name, case, case.pairs(), strict=strict, **options)


def bench_hardest() -> Iterator[Row]:
    grid, roads = graphs.grid(50, weighted=True), graphs.new_york()
    yield each_pair("a duct at half the nodes", grid, grid.pairs(21), groups=ducts(grid, 0.5))
    groups = scattered(grid, 200, 20)
    yield each_pair("200 scattered groups of 20", grid, grid.pairs(21), groups=groups)
    for case in (grid, roads):
        yield each_pair("`strict=False`", case, case.pairs(21), strict=False)
        for strict in (True, False):
            work = f"limit 1.05 times the shortest, `strict={strict}`"
            yield each_pair(work, case, case.pairs(21), stretch=1.05, strict=strict)


def bench_tight_limit() -> Iterator[Row]:
    case = graphs.as_case("Sydney", kpaths.read(graphs.FOLDER / "tntp" / "Sydney_net.tntp.gz"))
    late = []
    for pair in case.pairs(30):
        limit = 1.2 * case.graph.shortest_paths(*pair, 1)[0].cost
        try:
            case.graph.disjoint_paths(*pair, strict=False, max_cost=limit, timeout=2)
        except kpaths.Timeout as error:
            late.append(len(error.paths) == 2)
    work = "Sydney without terminals, least sharing within 1.2 times the shortest path"
    result = f"{len(late)} of 30 take over 2 s, and {sum(late)} of those have a pair by then"
    yield Row(work, result, "2 of 30", len(late) <= 2 and all(late))
