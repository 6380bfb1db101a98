"""The limits work inside the search: no filter on the plain list could pass these tests."""

import math
import random
from itertools import islice, product

import numpy as np
import pytest

import kpaths
from support.checker import ENGINES
from support.timing import despite_timeouts, no_time_or, stopped_by_ctrl_c

pytestmark = pytest.mark.parametrize("algorithm", ENGINES)
DIAMONDS = 40
END = 3 * DIAMONDS


def diamonds(*extra, directed=False):
    """A graph with 2**40 paths from 0 to `END`, each of 80 edges and cheaper than 1,000."""
    sides = [(0, 1, 1), (1, 3, 1), (0, 2, 1), (2, 3, 2)]
    edges = [(joint + u, joint + v, w) for joint in range(0, END, 3) for u, v, w in sides]
    return kpaths.Graph([*edges, *extra], directed=directed)


def per_edge(graph, value, last):
    return [value] * (graph.edge_count - len(last)) + last


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "limit",
    [
        lambda _: {"max_hops": 2 * DIAMONDS - 1},
        lambda graph: {"budgets": [(per_edge(graph, 1, [0, 0]), 2 * DIAMONDS - 1)]},
        lambda graph: {"budgets": [(per_edge(graph, 0.1, [0, 0]), math.nextafter(8, 0))]},
        lambda _: {"via": [END + 1]},
    ],
    ids=["hops", "budget", "float budget", "via"],
)
def test_a_trillion_cheaper_paths_that_break_the_limit_are_skipped(limit, directed, algorithm):
    graph = diamonds((0, END + 1, 500), (END + 1, END, 500), directed=directed)
    paths = graph.shortest_paths(0, END, 10, algorithm=algorithm, **limit(graph))
    assert [(path.cost, path.nodes) for path in paths] == [(1000, [0, END + 1, END])]


A, B, C, D = range(END + 1, END + 5)
MIDDLE = END // 2


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("extra", "options"),
    [
        ([], {"max_hops": 2 * DIAMONDS - 1}),
        ([], {"budgets": [([3] * 4 * DIAMONDS, 6 * DIAMONDS - 1)]}),
        ([], {"budgets": [([1, 0, 0, 0] * DIAMONDS, 19), ([0, 0, 1, 0] * DIAMONDS, 20)]}),
        ([(A, B, 1)], {"via": [A]}),
        ([(MIDDLE, A, 1), (A, MIDDLE, 1)], {"via": [A]}),
        ([(MIDDLE, A, 1), (A, B, 1), (B, C, 1), (C, A, 1), (A, MIDDLE, 1)], {"via": [B]}),
        ([(MIDDLE, A, 1), (A, B, 1), (B, C, 1), (C, MIDDLE, 1)], {"via": [A, C]}),
        ([], {"via": [MIDDLE + 1, MIDDLE + 2]}),
        ([], {"via": [MIDDLE + 4, 4]}),
    ],
    ids=[
        "too few hops",
        "too small a budget",
        "budgets that exclude each other",
        "an unreachable waypoint",
        "a waypoint at a dead end",
        "a waypoint on a loop up a dead end",
        "two waypoints up one dead end",
        "waypoints that exclude each other",
        "waypoints in the wrong order",
    ],
)
def test_a_limit_that_cannot_be_met_gives_no_path(extra, options, directed, algorithm):
    graph = diamonds(*extra, directed=directed)
    assert graph.shortest_paths(0, END, 10, algorithm=algorithm, **options) == []


def grid_edges(side, rng, first=0):
    nodes = np.arange(side * side).reshape(side, side) + first
    across = zip(nodes[:, :-1].flat, nodes[:, 1:].flat, strict=True)
    down = zip(nodes[:-1].flat, nodes[1:].flat, strict=True)
    return [(int(u), int(v), rng.randint(1, 99)) for u, v in [*across, *down]]


@pytest.mark.parametrize("via", [[1799], [1799, 929], [929, 1350, 1799]], ids=str)
def test_waypoints_deep_in_a_district_with_one_way_in_give_no_path(via, algorithm):
    rng = random.Random(1)
    edges = [*grid_edges(30, rng), *grid_edges(30, rng, 900), (899, 900, 1)]
    graph = kpaths.Graph(edges, directed=False)
    assert graph.shortest_paths(0, 29, 3, via=via, algorithm=algorithm) == []


def test_legs_that_would_share_a_long_corridor_are_parted(algorithm):
    """Only one leg can have the cheap rail of a ladder, and the rungs are too dear to help."""
    length = 60
    cheap, dear = ([(rail, step) for step in range(length)] for rail in "ab")
    edges = [(cheap[i], cheap[i + 1], 1) for i in range(length - 1)]
    edges += [(dear[i], dear[i + 1], 10) for i in range(length - 1)]
    edges += [(a, b, 2) for a, b in zip(cheap, dear, strict=True)]
    edges += [(end, rail[0], 1) for end in "st" for rail in (cheap, dear)]
    graph = kpaths.Graph(edges, directed=False, nodes=["s", "t", *cheap, *dear])
    paths = graph.shortest_paths("s", "t", None, via=[cheap[-1]], algorithm=algorithm)
    assert [path.nodes[1:-1] for path in paths] == [cheap + dear[::-1], dear + cheap[::-1]]


def partition_chain(numbers):
    """Each number goes either to the cost, by the even edge, or to the budget."""
    edges = [(i, i + 1, weight) for i, number in enumerate(numbers) for weight in (number, 0)]
    return edges, [use for number in numbers for use in (0, number)]


def first_partitions(numbers, limit):
    """Yield `(cost, edges)` in the contract's order, from the table of the sums within reach."""
    sums = [1]
    for number in reversed(numbers):
        sums.insert(0, sums[0] | sums[0] << number)

    def choices(i, used):
        if used >= 0 and sums[i] >> used & 1:
            if i == len(numbers):
                yield []
                return
            yield from ([2 * i, *rest] for rest in choices(i + 1, used))
            yield from ([2 * i + 1, *rest] for rest in choices(i + 1, used - numbers[i]))

    for used in range(limit, -1, -1):
        yield from ((sum(numbers) - used, edges) for edges in choices(0, used))


@pytest.mark.parametrize("step", [1, 10], ids=["even split", "no even split"])
def test_the_partition_chain_takes_pseudo_polynomial_time(step, algorithm):
    rng = random.Random(step)
    numbers = [step * rng.randint(1, 1000 // step) for _ in range(30)]
    limit = sum(numbers) // 2 // step * step + step // 2
    edges, uses = partition_chain(numbers)
    paths = kpaths.Graph(edges).iter_paths(0, 30, budgets=[(uses, limit)], algorithm=algorithm)
    found = [(path.cost, path.edges) for path in islice(paths, 5)]
    assert found == list(islice(first_partitions(numbers, limit), 5))
    assert paths._counters()["class_work"] < 1000 * len(numbers) * limit


def too_hard(algorithm):
    """Two easy paths, and then PARTITION on 60 even numbers of 60 bits with an odd limit."""
    rng = random.Random(2)
    numbers = [2 * rng.getrandbits(59) for _ in range(60)]
    edges, uses = partition_chain(numbers)
    graph = kpaths.Graph([("s", "t", 1), ("s", "t", 2), ("s", 0, 0), (60, "t", 0), *edges])
    budgets = [([0] * 4 + uses, sum(numbers) // 2 | 1)]
    return graph, {"budgets": budgets, "algorithm": algorithm}


@no_time_or(0.3)
def test_a_query_that_is_too_hard_times_out_with_a_correct_prefix(algorithm, seconds):
    graph, options = too_hard(algorithm)
    with pytest.raises(kpaths.Timeout) as caught:
        graph.shortest_paths("s", "t", 3, timeout=seconds, **options)
    assert [path.edges for path in caught.value.paths] == [[0], [1]]


def test_a_query_that_is_too_hard_stops_at_ctrl_c_and_leaves_the_graph_usable(algorithm):
    graph, options = too_hard(algorithm)
    found = []
    with stopped_by_ctrl_c(looks=10) as cancel:
        found.extend(path.edges for path in graph.iter_paths("s", "t", cancel=cancel, **options))
    assert found == [[0], [1]]
    assert graph.shortest_paths("s", "t", 1, **options)[0].edges == [0]


@pytest.mark.parametrize(("budgeted", "via"), list(product([False, True], [[], [24]]))[1:], ids=str)
def test_an_iterator_that_keeps_timing_out_goes_on_to_the_same_paths(budgeted, via, algorithm):
    rng = random.Random(3)
    graph = kpaths.Graph(grid_edges(25, rng), directed=False)
    budgets = [([rng.randint(1, 9) for _ in range(graph.edge_count)], 230)] * budgeted
    options = {"via": via, "budgets": budgets, "algorithm": algorithm}
    found, stops = despite_timeouts(graph.iter_paths(0, 624, timeout=1e-9, **options), 4)
    assert stops > 0
    assert found == graph.shortest_paths(0, 624, 4, **options)


def test_limits_on_a_real_city_filter_the_plain_list(shared_graphs, algorithm):
    graph = kpaths.read(shared_graphs / "dimacs" / "rome99.gr")
    listed = graph.shortest_paths(10, 2500, 3000)
    model = listed[-1]
    waypoint = next(node for node in model.nodes if node not in listed[0].nodes)
    hops = sorted(path.hops for path in listed)[5]
    for options, is_kept in [
        ({"max_hops": hops}, lambda path: path.hops <= hops),
        ({"via": [waypoint]}, lambda path: waypoint in path.nodes),
    ]:
        expected = list(filter(is_kept, listed))[:5]
        found = graph.shortest_paths(10, 2500, len(expected), algorithm=algorithm, **options)
        assert found == expected


def test_limits_that_every_path_meets_do_not_make_a_long_chain_quadratic(algorithm):
    length = 300
    edges = [(v, v + 1, 1) for v in range(length)] + [(v, -1 - v, 1) for v in range(length)]
    graph = kpaths.Graph(edges, directed=False)
    paths = graph.iter_paths(0, length, max_hops=length + 9, algorithm=algorithm)
    assert [path.hops for path in paths] == [length]
    counters = paths._counters()
    assert counters["classes"] <= 1 + length
    assert algorithm == "yen" or counters["class_work"] < 20 * length


def test_a_hub_on_the_root_is_not_searched_round_again_for_every_path(algorithm):
    """Every node is next to the hub, which is next to the target. Few have a way of their own."""
    rng, crowd = random.Random(4), range(2000)
    edges = [("s", "hub", 1), ("hub", "t", 1), *(("hub", v, 1) for v in crowd)]
    edges += [(v, rng.choice(crowd), 9) for v in crowd for _ in range(10)]
    edges += [(v, "t", 100 + v) for v in crowd[:60]]
    graph = kpaths.Graph(edges, directed=False)
    paths = graph.iter_paths("s", "t", max_hops=3, algorithm=algorithm)
    assert [path.cost for path in paths] == [2, *range(102, 162)]
    assert paths._counters()["class_work"] < 61 * 2 * graph.edge_count
