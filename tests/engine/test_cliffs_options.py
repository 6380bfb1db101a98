"""Limits on graphs with hubs, between near endpoints and among parallel edges, by counted work."""

import numpy as np
import pytest

import families
import kpaths
from engine.test_cliffs import size, undirected
from support.brute_force import routes


def work(graph, source, target, k, **options):
    return families.counted_work(graph.iter_paths(source, target, **options), k)[0]


def uses(graph):
    return np.random.default_rng(1).integers(1, 1001, graph.edge_count)


@pytest.fixture(scope="module", params=["generated", "proteins"])
def hubs(request):
    """A graph with hubs, and triples of nodes in its largest component."""
    random = np.random.default_rng(0)
    if request.param == "generated":
        graph = undirected(np.concatenate([families.hubs(random, 10_000) for _ in range(4)]))
    else:
        folder = request.getfixturevalue("shared_graphs")
        file = folder / "ppi/iref_mitab_miscore_2013_08_12_interactome.txt.gz"
        with pytest.warns(UserWarning, match="only in letter case"):
            scores = kpaths.read(file, weight=2, directed=False)
        costs = np.round(-1e6 * np.log(np.minimum(scores.weights, 0.999))).astype(np.int64)
        graph = kpaths.Graph.from_arrays(*scores.edge_ends, costs, directed=False)
    nodes = random.choice(graph.node_count, 70, replace=False).tolist()
    connected = [node for node in nodes if graph.shortest_paths(0, node, 1)]
    return graph, np.reshape(connected[:60], (20, 3)).tolist()


def test_a_limit_on_hops_that_removes_nothing_adds_little_work(hubs):
    graph, triples = hubs
    plain, limited = (
        sum(work(graph, source, target, 1000, max_hops=hops) for source, target, _ in triples)
        for hops in (None, 50)
    )
    assert limited < 1.5 * plain


def test_few_hops_among_hubs_take_the_work_of_a_few_whole_searches(hubs):
    graph, triples = hubs
    spent = [work(graph, source, target, 1000, max_hops=5) for source, target, _ in triples]
    assert np.median(spent) < 30 * size(graph)


def test_a_loose_budget_among_hubs_takes_about_the_work_of_none(hubs):
    graph, triples = hubs
    budgets = [(uses(graph), 20_000)]
    plain, limited = (
        sum(work(graph, source, target, 100, budgets=each) for source, target, _ in triples)
        for each in (None, budgets)
    )
    assert limited < 1.5 * plain


def test_one_waypoint_among_hubs_takes_the_work_of_some_whole_searches(hubs):
    graph, triples = hubs
    spent = [work(graph, source, target, 100, via=[stop]) for source, target, stop in triples]
    assert np.median(spent) < 70 * size(graph)
    assert max(spent) < 350 * size(graph)


@pytest.mark.parametrize(
    "limit",
    [
        lambda _, __, ___: {"max_hops": 5},
        lambda _, side, source: {"via": [source + 2 * side + 1]},
        lambda graph, _, __: {"budgets": [(uses(graph), 2500)]},
    ],
    ids=["max_hops", "via", "budgets"],
)
def test_a_limit_between_near_endpoints_takes_no_more_work_in_a_larger_graph(limit):
    def spent(side):
        graph = undirected(families.lattice(side, side))
        sources = [side * (side // 2 + row) + side // 2 for row in range(-10, 11)]
        return sum(work(graph, at, at + 3, 10, **limit(graph, side, at)) for at in sources)

    assert spent(500) < 3 * spent(100)


def test_parallel_edges_within_a_budget_are_listed_in_linear_work():
    count = 20_000
    graph = kpaths.Graph((0, 1, weight) for weight in range(count))
    paths = graph.iter_paths(0, 1, budgets=[(count - np.arange(count), count // 2)])
    spent, hops = families.counted_work(paths, count)
    assert hops == count // 2
    assert spent < 200 * count


def test_a_costly_path_that_breaks_the_limit_is_not_waited_for():
    """The second path goes round the ring, and a few hops from the target prove that too far."""
    graph = undirected(families.ring(np.random.default_rng(0), 200_000))
    assert work(graph, 7, 8, 2, max_hops=5) < size(graph) / 3 < work(graph, 7, 8, 2)


def test_a_hard_class_at_a_hub_is_not_searched_again_for_each_few_of_its_moves():
    """Nearly all weights are zero, so no bound tells the hub's moves apart."""
    trial = families.trial(404, 2000, families.LIMITS)
    assert trial.name == "seed 404: hubs, tolls, undirected, far, k = 20, via"
    assert trial.work()[0] < 3 * trial.work("yen")[0]


def test_a_loose_limit_keeps_the_kernel_of_a_graph_with_few_cycles():
    graph = undirected(families.ring(np.random.default_rng(0), 10_000))
    plain, limited = (work(graph, 0, 5000, 1000, max_hops=hops) for hops in (None, 9990))
    assert limited < 2 * plain


def test_both_engines_give_the_same_paths_for_generated_queries_with_limits():
    compared = 0
    for seed in range(150):
        trial = families.trial(seed, 150, families.LIMITS)
        # With one-way edges, even one waypoint is a hard query.
        if "via" not in trial.options or "undirected" in trial.name:
            query = (trial.sources, trial.targets, min(trial.k, 40))
            fast, textbook = (
                routes(trial.graph.shortest_paths(*query, algorithm=name, **trial.options))
                for name in ("auto", "yen")
            )
            assert fast == textbook, trial.name
            compared += len(fast)
    assert compared > 1000
