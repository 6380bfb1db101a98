"""Disjoint paths with groups, a limit or least sharing, against all pairs of paths."""

import math
import random
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import Network, routes
from support.marks import wide_weights
from support.strategies import queries
from support.trips import Trip, trips

pytestmark = wide_weights

BY = st.sampled_from(["edge", "node"])


def risks(route, by, groups):
    found = {("edge", edge) for edge in route.edges}
    found |= {("node", node) for node in route.nodes[1:-1] if by == "node"}
    return found | {("group", i) for i, group in enumerate(groups) if set(group) & {*route.edges}}


def check_optimum(trip, paths, by, groups, max_cost, strict):
    def best(paths):
        facts = [(risks(path, by, groups), trip.whole_cost(path)) for path in paths]
        scores = ((len(a & b), x + y) for (a, x), (b, y) in combinations(facts, 2))
        return min((score for score in scores if not (strict and score[0])), default=None)

    allowed = [path for path in paths if max_cost is None or path.cost <= max_cost]
    options = {"by": by, "groups": groups, "max_cost": max_cost, "strict": strict}
    found = routes(trip.ask("disjoint_paths", **options))
    if (optimum := best(allowed)) is None:
        assert found == allowed[:1]
    else:
        assert found == [path for path in allowed if path in found]
        assert (len(found), best(found)) == (2, optimum)
    for route in found:
        trip.check_path(route)
    assert routes(trip.ask("disjoint_paths", 1, **options)) == allowed[:1]
    assert trip.ask("disjoint_paths", 0, **options) == []


@settings(max_examples=600)
@given(trips(queries(max_edges=16)), BY, st.booleans(), st.data())
def test_no_pair_shares_less_or_is_cheaper(trip, by, strict, data):
    paths, ids = trip.all_paths(), range(len(trip.network.edges))
    group = st.lists(st.sampled_from(ids), max_size=4) if ids else st.just([])
    groups = data.draw(st.lists(group, max_size=5))
    costs = [path.cost for path in paths]
    below = [c - 1 if isinstance(c, int) else math.nextafter(c, -math.inf) for c in costs]
    max_cost = data.draw(st.sampled_from([None] * (1 + len(costs)) + costs + below))
    check_optimum(trip, paths, by, groups, max_cost, strict)


@settings(max_examples=300)
@given(st.integers(0, 2**32), st.sampled_from([0, 0.3, 1]), st.sampled_from([1, 3, 50]), BY)
def test_the_optimum_is_found_on_long_thin_networks(seed, one_way, heaviest, by):
    rng, n = random.Random(seed), 16
    ends = [(v, v + 1) for v in range(n - 1)]
    ends += [(v, min(n - 1, v + rng.randint(1, 6))) for v in rng.choices(range(n - 1), k=8)]
    edges = [(u, v, rng.randint(0, heaviest)) for u, v in [*ends, (0, 3), (n - 4, n - 1)]]
    network = Network(n, edges, [rng.random() < one_way for _ in edges])
    trip = Trip(network, 0, n - 1)
    paths = trip.all_paths()
    groups = [rng.sample(range(len(edges)), rng.randint(2, 3)) for _ in range(rng.randrange(6))]
    max_cost = rng.choice(paths[:150]).cost if len(paths) > 150 or seed % 2 else None
    check_optimum(trip, paths, by, groups, max_cost, rng.random() < 0.3)


@pytest.mark.filterwarnings("ignore:.*index")
@pytest.mark.parametrize("by", ["edge", "node"])
@pytest.mark.parametrize(
    "options",
    [
        {"strict": False},
        {"max_cost": 9},
        {"groups": [[edge, edge + 7] for edge in range(0, 900, 31)], "strict": False},
    ],
    ids=["least sharing", "limit", "groups"],
)
def test_ties_go_the_same_way_in_any_batch_and_on_a_prepared_graph(by, options):
    rng, side = random.Random(1), 25
    n = side * side
    ends = [(v, v + 1) for v in range(n) if (v + 1) % side] + [
        (v, v + side) for v in range(n - side)
    ]
    edges = [(u, v, rng.randint(0, 2)) for u, v in ends if rng.random() < 0.85]
    graph = Network(n, edges, False, terminals=(30, 312)).graph()
    pairs = [(v, 312) for v in range(0, n, 7)] + [(30, v) for v in range(0, n, 7)]
    options = {"by": by, "avoid_nodes": [56, 287], "avoid_edges": [3], **options}
    expected = [routes(graph.disjoint_paths(*pair, **options)) for pair in pairs]
    assert sum(len(paths) == 2 for paths in expected) > 20
    for each, threads in ((graph, 1), (graph, 3), (graph.prepared(), 2)):
        table = each.batch(pairs, 2, method="disjoint", threads=threads, **options)
        assert [routes(paths) for paths in table] == expected


def diamonds(count, last_links):
    """From node 0 to "end". The last links have the first ids."""
    rng = random.Random(count)
    edges = [(3 * count, "end", weight) for weight in last_links]
    for v in range(0, 3 * count, 3):
        sides = [(v, v + 1), (v, v + 2), (v + 1, v + 3), (v + 2, v + 3)]
        edges += [(*side, rng.randint(1, 99)) for side in sides]
    return kpaths.Graph(edges, directed=False), sum(edge[2] for edge in edges[len(last_links) :])


@pytest.mark.parametrize(
    ("links", "groups", "strict", "taken"),
    [
        ([1, 2], [[0, 1]], True, None),
        ([1, 2], [[0, 1]], False, [0, 1]),
        ([1, 2, 9999], [[0, 1]], True, [0, 2]),
        ([1, 2, 3], [[0, 1], [1, 2], [0, 2]], True, None),
        ([1, 2, 3], [[0, 1], [1, 2], [0, 2]], False, [0, 1]),
        ([1, 2, 999], [[0, 1], [0, 1], [1, 2], [0, 2]], False, [0, 2]),
    ],
)
def test_trouble_at_the_end_is_not_met_again_for_each_way_there(links, groups, strict, taken):
    graph, all_sides = diamonds(60, links)
    found = graph.disjoint_paths(0, "end", groups=groups, strict=strict, timeout=60)
    if taken is None:
        assert found == graph.shortest_paths(0, "end", 1)
    else:
        assert sorted(path.edges[-1] for path in found) == taken
        assert sum(path.cost for path in found) == all_sides + sum(links[i] for i in taken)


def test_a_path_may_touch_more_groups_than_a_word_has_bits():
    graph = kpaths.Graph([(0, 1, 1), (0, 1, 2), (0, 1, 3)])
    groups = [[0, 1]] * 70 + [[0, 2]] * 69 + [[1, 2]] * 71
    found = graph.disjoint_paths(0, 1, groups=groups, strict=False, timeout=60)
    assert [path.edges for path in found] == [[0], [2]]


def hard_to_balance():
    """Forty pairs of parallel links. No split is even, which only a long search can show."""
    rng = random.Random(0)
    gaps = [2 * rng.randrange(10**8, 10**9) for _ in range(39)]
    gaps.append(2 * 10**8 + (sum(gaps) + 2) % 4)
    edges = [(at, at + 1, weight) for at, gap in enumerate(gaps) for weight in (1, 1 + gap)]
    return kpaths.Graph(edges), 40 + sum(gaps) // 2


@pytest.mark.parametrize("in_batch", [False, True])
def test_a_stopped_search_keeps_its_best_pair_and_says_that_it_may_not_be_the_best(in_batch):
    graph, limit = hard_to_balance()
    options, pair = {"strict": False, "max_cost": limit}, []
    for seconds in (0.2, 2, 20):
        if in_batch:
            table = graph.batch([(0, 40)], 2, method="disjoint", pair_timeout=seconds, **options)
            assert len(table.timed_out) == 1
            pair = table[0]
        else:
            with pytest.raises(kpaths.Timeout) as late:
                graph.disjoint_paths(0, 40, timeout=seconds, **options)
            pair = late.value.paths
            assert ("It may not be the best" in str(late.value)) == bool(pair)
        if pair:
            break
    assert pair[0].cost <= pair[1].cost <= limit
    assert len({*pair[0].edges} & {*pair[1].edges}) <= 2
