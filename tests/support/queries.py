"""Every kind of query, and a Hypothesis strategy for the options of each."""

import numpy as np
from hypothesis import strategies as st

# Each takes a graph, two nodes and the options that all share, and returns a list of paths.
QUERIES = {
    "shortest_paths": lambda graph, *ends, **options: graph.shortest_paths(*ends, 9, **options),
    "iter_paths": lambda graph, *ends, **options: _first(graph.iter_paths(*ends, **options)),
    "shortest_walks": lambda graph, *ends, **options: graph.shortest_walks(*ends, 9, **options),
    "iter_walks": lambda graph, *ends, **options: _first(graph.iter_walks(*ends, **options)),
    "disjoint_paths": lambda graph, *ends, **options: graph.disjoint_paths(*ends, 3, **options),
    "diverse_paths": lambda graph, *ends, **options: graph.diverse_paths(*ends, 4, **options),
    "alternative_paths": lambda graph, *ends, **options: graph.alternative_paths(*ends, **options),
    "penalty_paths": lambda graph, *ends, **options: graph.penalty_paths(*ends, 4, **options),
    "replacement_paths": lambda graph, *ends, **options: [
        *graph.replacement_paths(*ends, **options).values()
    ],
    "watch": lambda graph, *ends, **options: graph.watch(*ends, 9, **options).paths,
    "batch": lambda graph, *ends, **options: graph.batch([ends], 9, **options)[0],
}


def _first(paths):
    return [path for _, path in zip(range(9), paths, strict=False)]


def described(paths):
    """Unlike the paths' own equality, this tells the cost 1 from 1.0."""
    return [path and (repr(path.cost), path.nodes, path.edges) for path in paths]


def _avoided(count):
    """Few of `count` positions or ids, as a list or as a mask."""
    ids = st.lists(st.integers(0, count - 1), max_size=1 + count // 8) if count else st.just([])
    return ids | ids.map(lambda chosen: np.isin(np.arange(count), chosen))


def query_options(graph, method):
    """Some of a batch method's options, for a graph whose nodes are their positions."""
    nodes, edges = graph.node_count, graph.edge_count
    max_cost = {"max_cost": st.sampled_from([0, 1, 4, 2.5, 2**64])}
    has_negative = (graph.weights < 0).any()
    stretch = {} if has_negative else {"max_stretch": st.sampled_from([1, 1.3, 3])}
    own = {
        "shortest": {
            **max_cost,
            **stretch,
            "max_hops": st.integers(0, 9),
            "parallel_edges": st.booleans(),
            "via": st.lists(st.integers(0, nodes - 1), max_size=1),
            "budgets": st.integers(0, 6).map(lambda limit: [(np.arange(edges) % 3, limit)]),
            "algorithm": st.just("yen"),
        },
        "diverse": {**stretch, "max_overlap": st.sampled_from([0, 0.3, 1]), "exact": st.booleans()},
        "alternative": {**stretch, "local_optimality": st.sampled_from([0.1, 0.5])},
        "penalty": {"penalty": st.sampled_from([1.01, 2, 1e30]), "max_misses": st.integers(0, 9)},
        "disjoint": {"by": st.sampled_from(["edge", "node"])},
        "walks": max_cost,
    }[method] | {"avoid_nodes": _avoided(nodes), "avoid_edges": _avoided(edges)}
    # With many at once, few queries would have any path.
    names = st.lists(st.sampled_from(sorted(own)), max_size=3)
    return names.flatmap(lambda chosen: st.fixed_dictionaries({name: own[name] for name in chosen}))
