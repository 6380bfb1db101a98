"""Each method's batch against its single calls, and zones."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.batch_support import ON_SETS, SINGLE_CALLS, endless_graph, looped, pickled, tied_graph
from support.loads import grid_graph
from support.marks import wide_weights
from support.queries import described, query_options
from support.strategies import NON_NEGATIVE_WEIGHTS, WEIGHTS, networks
from support.timing import no_time_or

pytestmark = wide_weights

each_method = pytest.mark.parametrize("method", SINGLE_CALLS)


@st.composite
def batches(draw, graph, method, most):
    """Draw a batch's pairs and keywords, with up to `most` different sources or targets."""
    options = draw(query_options(graph, method)) | {"method": method}
    endpoint = st.sampled_from(graph.nodes)
    if draw(st.booleans()):
        least, largest = (0, 3) if method in ON_SETS else (1, 1)
        members = st.lists(endpoint, min_size=least, max_size=largest)
        options["zones"] = dict(enumerate(draw(st.lists(members, min_size=1, max_size=most)), 500))
        endpoint = st.sampled_from(list(options["zones"]))
    few, many = st.lists(endpoint, min_size=1, max_size=2), st.lists(endpoint, max_size=most)
    shapes = [st.builds(itertools.product, *sides) for sides in [(few, many), (many, few)]]
    pairs = draw(st.one_of(*shapes, st.lists(st.tuples(endpoint, endpoint), max_size=most)))
    return list(pairs), options


def assert_batch_is_its_single_calls(graph, pairs, k, threads, options):
    expected = looped(graph, pairs, k, **options)
    table = graph.batch(pairs, k, threads=threads, **options)
    assert list(map(described, table)) == list(map(described, expected))
    assert table.timed_out == []
    assert list(map(described, pickled(table))) == list(map(described, expected))


@each_method
@settings(max_examples=120)
@given(st.sampled_from([0, 1, 2, 5, 12]), st.integers(1, 4), st.data())
def test_a_batch_equals_its_single_calls_for_every_kind_of_weight(method, k, threads, data):
    kinds = NON_NEGATIVE_WEIGHTS if method in ("diverse", "alternative", "penalty") else WEIGHTS
    graph = data.draw(networks(kinds)).graph()
    pairs, options = data.draw(batches(graph, method, 7))
    assert_batch_is_its_single_calls(graph, pairs, k, threads, options)


@each_method
@settings(max_examples=30)
@given(st.integers(0, 99), st.sampled_from([1, 4]), st.integers(1, 3), st.data())
def test_a_batch_equals_its_single_calls_on_graphs_large_enough_to_share_trees(
    method, seed, k, threads, data
):
    graph = tied_graph(seed, 150, directed=seed % 2 == 0, terminals=range(seed % 5))
    pairs, options = data.draw(batches(graph, method, 60))
    # Their time on a graph of this size has no bound.
    options = {name: value for name, value in options.items() if name not in ("via", "exact")}
    assert_batch_is_its_single_calls(graph, pairs, k, threads, options)


@each_method
@pytest.mark.parametrize("has_zones", [False, True])
@pytest.mark.parametrize("threads", [1, 3])
def test_few_sources_and_many_targets_get_their_single_answers(method, has_zones, threads):
    graph, random = grid_graph(25), np.random.default_rng(1)
    pairs = list(itertools.product([0, 312, 620], range(0, 625, 7)))
    options = {"method": method, "avoid_edges": random.random(graph.edge_count) < 0.1}
    if has_zones:
        size = 2 if method in ON_SETS else 1
        options["zones"] = {zone: random.choice(625, size).tolist() for zone in range(625)}
    assert_batch_is_its_single_calls(graph, pairs, 4, threads, options)


def test_a_walk_may_cost_more_than_int64_holds_though_no_path_does():
    graph = kpaths.Graph([(0, 1, 2**62), (1, 1, 2**61)])
    table = graph.batch([(0, 1)], 9, method="walks")
    costs = [2**62 + laps * 2**61 for laps in range(9)]
    assert table.to_arrow()["cost"].to_pylist() == costs
    assert [walk.cost for walk in pickled(table)[0]] == costs


@pytest.mark.parametrize("method", ["shortest", "diverse", "walks"])
@no_time_or(0.02)
def test_a_pair_that_times_out_keeps_a_prefix_of_its_answer(method, seconds):
    graph, options = endless_graph(), {"method": method}
    options |= {"max_overlap": 1, "exact": True} if method == "diverse" else {}
    table = graph.batch([(0, 1), (30, 31)], 10**18, pair_timeout=seconds, **options)
    assert table.timed_out == [0]
    first = table[0][:20]
    assert [first, table[1]] == [
        *looped(graph, [(0, 1)], len(first), **options),
        *looped(graph, [(30, 31)], 5, **options),
    ]


@pytest.mark.parametrize(
    ("method", "options", "owners"),
    [
        ("shortest", {"max_overlap": 0.5}, "method='diverse' or method='alternative'"),
        ("shortest", {"exact": False}, "method='diverse'"),
        ("shortest", {"by": "edge"}, "method='disjoint'"),
        ("diverse", {"penalty": 2}, "method='penalty'"),
        ("penalty", {"max_overlap": 0.5}, "method='diverse' or method='alternative'"),
        ("diverse", {"max_cost": 9}, "method='shortest' or method='disjoint' or method='walks'"),
        ("diverse", {"parallel_edges": False}, "method='shortest'"),
        (
            "disjoint",
            {"max_stretch": 2},
            "method='shortest' or method='diverse' or method='alternative'",
        ),
        ("walks", {"via": np.array([1, 2])}, "method='shortest'"),
        ("walks", {"algorithm": "yen"}, "method='shortest'"),
    ],
)
def test_an_option_of_another_method_is_refused_by_name(method, options, owners):
    with pytest.raises(kpaths.InvalidInput) as caught:
        endless_graph().batch([], 1, method=method, **options)
    assert str(caught.value) == (
        f"{next(iter(options))} is not an option of method='{method}'. "
        f"Leave it out, or use {owners}."
    )


TOWN = kpaths.Graph([("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("a", "d", 9)], directed=False)
ZONES = {"west": ["a", "b"], "east": {"d"}, "void": []}


def test_the_columns_source_and_target_name_zones():
    table = TOWN.batch([("void", "east"), ("east", "west")], 2, zones=ZONES)
    for twin in (table, pickled(table), table[1:]):
        rows = twin.to_pandas().to_dict("records")
        assert [[row["source"], row["target"], row["nodes"]] for row in rows] == [
            ["east", "west", ["d", "c", "b"]],
            ["east", "west", ["d", "c", "b", "a"]],
        ]
    numbered = TOWN.batch(np.array([[7, 3]]), 1, zones={np.int64(7): "a", 3: iter("cd")})
    assert numbered.to_arrow().select(["source", "target", "cost"]).to_pylist() == [
        {"source": 7, "target": 3, "cost": 2}
    ]


@pytest.mark.parametrize("method", ["disjoint", "walks"])
def test_a_method_between_single_nodes_needs_one_node_in_each_zone_that_is_used(method):
    zones = ZONES | {"centre": ["b", "b"]}
    assert TOWN.batch([("centre", "east")], 2, method=method, zones=zones) == looped(
        TOWN, [("b", "d")], 2, method=method
    )
    for zone, size in [("west", 2), ("void", 0)]:
        message = f"zone '{zone}' has {size} nodes, but method='{method}'"
        with pytest.raises(kpaths.InvalidInput, match=message):
            TOWN.batch([("east", "east"), ("east", zone)], 2, method=method, zones=zones)


@pytest.mark.parametrize(
    ("pair", "arguments", "error", "message"),
    [
        (("a", "d"), {"method": "yen"}, kpaths.InvalidInput, "Choose 'shortest', 'diverse'"),
        (("a", "d"), {"method": "disjoint", "by": "arc"}, kpaths.InvalidInput, "by is 'arc'"),
        (
            ("east", "West"),
            {"zones": ZONES},
            kpaths.NodeNotFound,
            "not in zones. Did you mean 'west'",
        ),
        (
            ("a", "east"),
            {"zones": ZONES},
            kpaths.NodeNotFound,
            r"pairs\[0\], source 'a' is not in zones",
        ),
        ((1, 1), {"zones": {}}, kpaths.NodeNotFound, "which has no zones"),
        ((1, 1), {"zones": {1: ["z"]}}, kpaths.NodeNotFound, r"in zones\[1\], node 'z'"),
        ((1, 1), {"zones": {math.nan: ["a"]}}, kpaths.InvalidInput, "None or NaN"),
        ((0, 0), {"zones": [["a"]]}, TypeError, "zones must be a dict"),
    ],
)
def test_a_bad_method_or_zone_is_refused_with_its_place(pair, arguments, error, message):
    with pytest.raises(error, match=message):
        TOWN.batch([pair], 1, **arguments)


def assert_incidence(table, edge_count):
    matrix = table.incidence()
    paths = [path for paths in table for path in paths]
    assert (type(matrix).__name__, matrix.shape) == ("csr_array", (len(paths), edge_count))
    assert matrix.has_canonical_format
    for path, (start, stop) in zip(paths, itertools.pairwise(matrix.indptr), strict=True):
        uses = zip(
            matrix.indices[start:stop].tolist(), matrix.data[start:stop].tolist(), strict=True
        )
        assert list(uses) == sorted(Counter(path.edges).items())


@each_method
def test_incidence_counts_each_paths_uses_of_each_edge(method):
    graph = tied_graph(3, 30)
    table = graph.batch(itertools.product(range(8), repeat=2), 6, method=method)
    for part in (table, pickled(table), table[::-3], table[:1], table[:0]):
        assert_incidence(part, graph.edge_count)
    assert (table.incidence() @ graph.weights).tolist() == table.to_arrow()["cost"].to_pylist()


@no_time_or(0.01)
def test_incidence_spans_many_pieces_and_has_no_row_for_a_time_out(seconds):
    ladder = kpaths.Graph((i, i + 1, weight) for i in range(500) for weight in (1, 2))
    assert_incidence(ladder.batch([(0, 500), (9, 0), (498, 500)], 2500), 1000)
    late = endless_graph().batch([(0, 1), (30, 31)], None, algorithm="yen", pair_timeout=seconds)
    assert late.timed_out == [0]
    assert_incidence(late, 871)
    assert_incidence(kpaths.Graph(nodes=[0]).batch([(0, 0)], 1), 0)
