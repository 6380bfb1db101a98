"""The cheapest walks, and acyclic graphs, where they are the cheapest paths."""

import gc
import math
import pickle
import random
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from kpaths._graph import model_of
from support.brute_force import Network, rounded, routes
from support.marks import wide_weights
from support.strategies import WEIGHTS, queries
from support.tied_graphs import tied_queries
from support.timing import no_time_or
from support.trips import Trip, trips

pytestmark = wide_weights


def check_walks(trip, k):
    found = routes(trip.ask("shortest_walks", k))
    for route in found:
        trip.check_walk(route)
    assert len({tuple(route.edges) for route in found}) == len(found)
    assert [trip.whole_cost(route) for route in found] == trip.walk_costs(k)


@settings(max_examples=400)
@given(trips(queries()), st.sampled_from([30, 3, 0]))
def test_walks_are_those_of_best_first_enumeration(trip, k):
    check_walks(trip, k)


@settings(max_examples=40)
@given(trips(tied_queries()))
def test_walks_are_right_where_the_horizon_grows(trip):
    check_walks(trip, 40)


@settings(max_examples=40)
@given(trips(queries() | tied_queries()), st.integers(0, 59))
def test_fewer_walks_the_iterator_and_a_cost_limit_all_give_prefixes(trip, k):
    walks = trip.ask("shortest_walks", 60)
    assert trip.ask("shortest_walks", k) == walks[:k]
    assert list(islice(trip.ask("iter_walks"), 60)) == walks
    for limit in [walk.cost for walk in walks[k : k + 1]]:
        below = limit - 1 if isinstance(limit, int) else math.nextafter(limit, -math.inf)
        for max_cost in (limit, below):
            expected = [walk for walk in walks if walk.cost <= max_cost]
            assert trip.ask("shortest_walks", 60, max_cost=max_cost) == expected


@st.composite
def acyclic_queries(draw):
    n = draw(st.sampled_from(range(2, 9)))
    order = draw(st.permutations(range(n)))
    ends = st.sampled_from([(order[u], order[v]) for v in range(n) for u in range(v)])
    weight = WEIGHTS[draw(st.sampled_from(list(WEIGHTS)))]
    edges = draw(st.lists(st.tuples(ends, weight), min_size=2 * n, max_size=3 * n))
    return Network(n, [(*pair, w) for pair, w in edges]), order[0], order[-1]


@settings(max_examples=100)
@given(trips(acyclic_queries()))
def test_on_an_acyclic_graph_the_walks_are_the_paths(trip):
    walks, paths = trip.ask("shortest_walks", 10**18), trip.ask("shortest_paths", None)
    assert [walk.cost for walk in walks] == [path.cost for path in paths]
    assert set(walks) == set(paths)


def lattice(layers, width, score):
    """Every node of a layer leads to every node of the next."""
    inner = [[(layer, i) for i in range(width)] for layer in range(layers)]
    columns = [["start"], *inner, ["end"]]
    pairs = [(u, v) for i in range(layers + 1) for u in columns[i] for v in columns[i + 1]]
    return kpaths.Graph([(u, v, score()) for u, v in pairs])


@pytest.mark.parametrize("kind", ["tied integers", "floats"])
def test_a_lattice_with_negative_scores_needs_no_repair_search(kind):
    rng = random.Random(7)
    score = (lambda: rng.uniform(-9, 1)) if kind == "floats" else (lambda: rng.randint(-30, 5))
    graph = lattice(1000, 4, score)
    paths = graph.iter_paths("start", "end")
    costs = [path.cost for path in islice(paths, 100_000)]
    assert costs == [walk.cost for walk in graph.shortest_walks("start", "end", 100_000)]
    counters = paths._counters()
    assert counters["descents"] > 0
    assert [counters[f"repairs_{end}"] for end in ("found", "costlier", "empty")] == [0, 0, 0]


def test_walks_pass_through_their_own_ends_and_take_self_loops():
    graph = kpaths.Graph([("s", "t", 1), ("t", "s", 6), ("s", "s", 4), ("t", "t", 5)])
    walks = graph.shortest_walks("s", "t", None, max_cost=8)
    assert ["".join(walk.nodes) for walk in walks] == ["st", "sst", "stt", "stst"]


def test_a_terminal_may_start_and_end_a_round_trip_but_not_be_passed():
    graph = kpaths.Graph([("z", "a", 1), ("a", "z", 1), ("z", "z", 5)], terminals=["z"])
    assert [walk.nodes for walk in graph.shortest_walks("z", "z", 10**18)] == [
        ["z"],
        ["z", "a", "z"],
        ["z", "z"],
    ]


def test_a_cycle_of_cost_zero_does_not_crowd_out_other_walks_of_that_cost():
    graph = kpaths.Graph([(0, 0, 0), (0, 1, 1), (0, 1, 1)])
    assert [2] in [walk.edges for walk in graph.shortest_walks(0, 1, 5)]


def test_walks_go_into_a_dead_end_of_cost_zero_that_the_first_path_backed_out_of():
    lane = [(node, node + 1, 0) for node in range(30)]
    check_walks(Trip(Network(32, [*lane, (0, 31, 1)], directed=False), 0, 31), 300)


@pytest.mark.parametrize(
    ("there", "back", "bits"),
    [
        (2**55 + 1, 1, 64),
        (-(2**55) - 1, 2**56 - 1, 64),
        (2**64 - 1, 2**64 - 1, 128),
        (2.0**119, 1.0, 128),
        (2.0**247, 1.0, 256),
        (1e305, 5e-324, 2176),
    ],
)
def test_costs_stay_exact_far_beyond_the_width_that_paths_need(there, back, bits):
    graph = kpaths.Graph([(0, 1, there), (1, 0, back)])
    assert model_of(graph).core.cost_bits == bits
    network = Network(2, [(0, 1, there), (1, 0, back)])
    a, b = network.weights
    exact = [a + laps * (a + b) for laps in range(3000)]
    expected = [rounded(cost) for cost in exact] if network.has_floats else exact
    assert [walk.cost for walk in graph.shortest_walks(0, 1, 3000)] == expected
    assert len(graph.shortest_walks(0, 1, None, max_cost=expected[1500])) == 1501


def test_walks_are_not_written_out_until_they_are_read():
    # In full, these would take 80 terabytes.
    size = 2000
    ring = kpaths.Graph([(node, (node + 1) % size) for node in range(size)])
    for walks in (ring.shortest_walks(0, 0, 100_001), list(islice(ring.iter_walks(0, 0), 100_001))):
        assert (walks[-1].cost, walks[-1].hops) == (size * 100_000, size * 100_000)
        assert walks[40].nodes == [*range(size)] * 40 + [0]
        assert walks[40].edges == [*range(size)] * 40


def test_a_walk_too_long_to_write_out_raises_memory_error():
    size = 100_000
    ring = kpaths.Graph.from_arrays(range(size), [*range(1, size), 0])
    walk = ring.shortest_walks(0, 0, 50_001)[-1]
    assert walk.hops == 5 * 10**9
    with pytest.raises(MemoryError):
        _ = walk.nodes


def test_a_walk_is_a_value_that_outlives_its_iterator_and_graph():
    graph = kpaths.Graph([("a", "b", 1), ("b", "a", 2)])
    first, second = islice(graph.iter_walks("a", "b"), 2)
    path = graph.shortest_paths("a", "b", 1)[0]
    del graph
    gc.collect()
    assert (first, hash(first)) == (path, hash(path))
    assert pickle.loads(pickle.dumps(second)) == second != first
    assert repr(second) == "Path(cost=4, hops=3, nodes=['a', 'b', 'a', 'b'])"


def test_the_cycle_collector_does_not_have_to_visit_each_walk():
    graph = kpaths.Graph([(0, 1)])
    assert not any(map(gc.is_tracked, [*graph.shortest_walks(0, 1, 1), *graph.iter_walks(0, 1)]))


@no_time_or(0.005)
def test_a_timeout_keeps_the_first_walks(seconds):
    graph = kpaths.Graph([(0, 0, 1), (0, 0, 2), (0, 1, 0)])
    with pytest.raises(kpaths.Timeout) as caught:
        graph.shortest_walks(0, 1, 10**18, timeout=seconds)
    found = caught.value.paths
    assert found
    assert found[-50:] == graph.shortest_walks(0, 1, len(found))[-50:]


def test_an_iterator_goes_on_after_timeouts_with_the_same_walks():
    rng, side = random.Random(3), 150
    pairs = [(v, v + step) for v in range(side * (side - 1)) for step in (1, side)]
    graph = kpaths.Graph([(u, v, rng.choice([0, 1, 1, 2])) for u, v in pairs], directed=False)
    walks, found, timeouts = graph.iter_walks(0, side * 100, timeout=0), [], 0
    while len(found) < 3000:
        try:
            found.append(next(walks))
        except kpaths.Timeout:
            timeouts += 1
    assert timeouts > 3
    assert found == graph.shortest_walks(0, side * 100, 3000)
