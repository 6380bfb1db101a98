"""`pattern` and `min_hops` only filter the contract's list. Python's `re` says what matches."""

import math
import random
import re
import threading
from itertools import islice, pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from support.brute_force import all_paths, routes
from support.checker import ENGINES
from support.marks import wide_weights
from support.strategies import queries
from support.tied_graphs import tied_queries
from support.timing import despite_timeouts, stopped_by_ctrl_c
from support.turns import cheapest_twins, tied_turned_queries, turned_queries

pytestmark = wide_weights
RNG = st.randoms(use_true_random=True)


def expression(names, rng, depth=2):
    """A random expression over one-letter names, in our syntax and in that of `re`."""
    kind, name = rng.random(), rng.choice(names)
    if depth and kind < 0.55:
        ours, theirs = zip(
            *(expression(names, rng, depth - 1) for _ in range(rng.randint(2, 3))), strict=True
        )
        joint = rng.choice(["", "", "|"])
        both = f"({f' {joint} '.join(ours)})", f"(?:{joint.join(theirs)})"
    else:
        both = rng.choice([(name, name), (name, name), (".", "."), (f"!{name}", f"[^{name}]")])
    repeat = rng.choice(["", "", "*", "*", "+", "?", "{2}", "{0,2}", "{1,}"])
    return both[0] + repeat, both[1] + repeat


def rules_on_paths(edge_count, rng):
    """Options with a pattern, a least number of hops or both, and the test that they stand for."""
    labels = [rng.choice("aabc") for _ in range(edge_count)]
    options, kind, theirs = {}, rng.choice(["pattern", "pattern", "hops", "both"]), ".*"
    if kind != "pattern" or not labels:
        options["min_hops"] = rng.randrange(6)
    if kind != "hops" and labels:
        names = sorted(set(labels))
        odd = "(!{0}* {0} !{0}* {0})* !{0}* {0} !{0}*", "([^{0}]*{0}[^{0}]*{0})*[^{0}]*{0}[^{0}]*"
        usual = rng.choice([odd, (".* {0} .*", ".*{0}.*"), (".+ {0}", ".+{0}")])
        usual = [text.format(names[-1]) for text in usual]
        ours, theirs = usual if rng.random() < 0.4 else expression(names, rng)
        options["pattern"] = labels, ours
    matches = re.compile(theirs).fullmatch

    def is_allowed(path):
        word = "".join(labels[edge] for edge in path.edges)
        return len(word) >= options.get("min_hops", 0) and matches(word)

    return options, is_allowed


def check_any_mix(graph, network, ends, expected, rng):
    options, is_allowed = rules_on_paths(len(network.edges), rng)
    expected = list(filter(is_allowed, expected))

    def choose(name, value, is_kept):
        nonlocal expected
        if rng.random() < 0.15:
            options[name], expected = value, list(filter(is_kept, expected))

    def passes(route):
        rest = iter(route.nodes)
        return all(waypoint in rest for waypoint in via)

    nodes = rng.choice(expected).nodes if expected else range(network.node_count)
    via = list(dict.fromkeys(node for node in nodes if rng.random() < 0.4))
    node, hops, cost = rng.randrange(network.node_count), rng.randrange(9), rng.randrange(12)
    edges = set(rng.sample(range(len(network.edges)), min(len(network.edges), 1)))
    uses, limit = [rng.randrange(4) for _ in network.edges], rng.randrange(12)
    choose("avoid_nodes", [node], lambda route: node not in route.nodes[1:-1])
    choose("avoid_edges", edges, lambda route: edges.isdisjoint(route.edges))
    if not graph.has_turns:
        best = cheapest_twins(network, options.get("avoid_edges", ()))
        choose("parallel_edges", False, lambda r: [*map(best.get, pairwise(r.nodes))] == r.edges)
    choose("via", via, passes)
    choose("max_hops", hops, lambda route: len(route.edges) <= hops)
    choose("budgets", [(uses, limit)], lambda r: sum(uses[edge] for edge in r.edges) <= limit)
    choose("max_cost", cost, lambda route: route.cost <= cost)
    if graph.edge_count and min(graph.weights) >= 0:
        choose(
            "max_stretch", 2, lambda r: r.cost == expected[0].cost or r.cost / 2 <= expected[0].cost
        )
    for searched, algorithm in product((graph, graph.prepared()), ENGINES):
        found = searched.shortest_paths(*ends, None, algorithm=algorithm, **options)
        assert routes(found) == expected, (algorithm, options)
    assert routes(graph.shortest_paths(*ends, 2, **options)) == expected[:2]


@settings(max_examples=500)
@given(queries(), RNG)
def test_they_filter_the_list_alone_and_with_any_other_option(query, rng):
    network, *ends = query
    graph = network.graph()
    try:
        graph.shortest_paths(*ends, 1)
    except kpaths.NegativeCycle:
        with pytest.raises(kpaths.NegativeCycle):
            graph.shortest_paths(*ends, 1, min_hops=2)
    else:
        check_any_mix(graph, network, ends, all_paths(network, *ends), rng)


@settings(max_examples=500)
@given(turned_queries(["ones", "ties and zeros", "quarters"]), RNG)
def test_they_filter_the_routes_between_sets_under_turn_rules(query, rng):
    turned, *ends = query
    check_any_mix(turned.graph(), turned.network, ends, turned.all_routes(*ends), rng)


@settings(max_examples=120)
@given(tied_queries([64], range(12, 60)) | tied_turned_queries(range(12, 40)), RNG)
def test_on_larger_graphs_the_search_for_matches_gives_the_filtered_list(query, rng):
    network, *ends = query
    graph = network.graph()
    options, is_allowed = rules_on_paths(graph.edge_count, rng)
    expected = list(filter(is_allowed, graph.shortest_paths(*ends, 3000)))[:25]
    k = len(expected)
    for algorithm in ENGINES:
        assert graph.shortest_paths(*ends, k, algorithm=algorithm, **options) == expected
    assert list(islice(graph.iter_paths(*ends, **options), k)) == expected
    table = graph.prepared().batch([ends] * 2, k, threads=2, **options)
    assert table[0] == table[1] == expected


def grid(side):
    ends = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    return kpaths.Graph(ends + [(n, n + side) for n in range(side * side - side)], directed=False)


def test_a_match_behind_millions_of_cheaper_paths_is_found_at_once():
    edges = [(n, n + 1, 1) for n in range(40) for _ in "ab"]
    graph = kpaths.Graph([(u, v, 1 + edge % 2) for edge, (u, v, _) in enumerate(edges)])
    paths = graph.iter_paths(0, 40, pattern=(list("ab" * 40), "b* a? b*"))
    assert [path.cost for path in paths] == [79] * 40 + [80]
    assert paths._counters()["work"] < 1e6


@pytest.mark.parametrize("algorithm", ENGINES)
def test_an_iterator_that_keeps_timing_out_goes_on_to_the_same_paths(algorithm):
    graph, rng = grid(30 if algorithm == "yen" else 150), random.Random(0)
    options = {"pattern": (rng.choices("aab", k=graph.edge_count), "(a* b a* b)* a*")}
    options |= {"algorithm": algorithm}
    end = graph.node_count - 1
    found, stops = despite_timeouts(graph.iter_paths(0, end, timeout=1e-9, **options), 20)
    assert stops > 0
    assert found == graph.shortest_paths(0, end, 20, **options)


def test_a_hard_query_stops_when_it_is_told_to():
    # A path between these corners has an even number of edges, and so misses a node.
    def search(**stop):
        return grid(10).shortest_paths(0, 99, 1, min_hops=99, **stop)

    with pytest.raises(kpaths.Timeout):
        search(timeout=0.1)
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    with pytest.raises(kpaths.Cancelled):
        search(cancel=cancel)
    with stopped_by_ctrl_c() as cancel:
        search(cancel=cancel)


LINE = kpaths.Graph([(0, 1), (1, 2), (2, 3)])


def matches(labels, text):
    return bool(LINE.shortest_paths(0, 3, 1, pattern=(labels, text)))


@pytest.mark.parametrize(
    ("labels", "text", "expected"),
    [
        (["is a", "part of", "is a"], "'is a' \"part of\" 'is a'", True),
        (["a.b", "a-b", "é"], "a.b a-b é", True),
        (["a", "b", "c"], "...", True),
        (["a", "b", "c"], "a(b|c){2}", True),
        (["a", "b", "c"], "a b", False),
        (["a", "b", "c"], "b c", False),
        (["a", "b", "c"], "!(b | c) .{,2}", True),
        (["a", "b", "c"], "!(a | c) .*", False),
        (["a+", "(", "."], "'a+' '(' '.'", True),
        ([1, -1, 1], "1 -1 1", True),
        (np.array([1, -1, np.nan]), "1 -1 !1", True),
        ([1, "1", None], "1 1 .", True),
        ([True, False, True], "True False True", True),
        (pd.Series(["a", "b", "a"], dtype="category"), "a b a", True),
    ],
    ids=str,
)
def test_labels_are_compared_as_text(labels, text, expected):
    assert matches(labels, text) is expected


def test_labels_may_be_a_column_of_the_graph():
    frame = pd.DataFrame({"from": [0, 1, 0], "to": [1, 2, 2], "kind": ["bus", "walk", "bus"]})
    graph = kpaths.read(frame, directed=True)
    assert [p.edges for p in graph.shortest_paths(0, 2, 5, pattern=("kind", "bus ."))] == [[0, 1]]
    longer = graph.updated(add=[(0, 1, 1)])
    assert [p.edges for p in longer.shortest_paths(0, 2, 5, pattern=("kind", "!bus ."))] == [[3, 1]]
    with pytest.raises(kpaths.InvalidInput, match=r"'knid', which is no column.* 'kind'"):
        graph.shortest_paths(0, 2, 5, pattern=("knid", "bus"))


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("a (b c", 3, "not closed"),
        ("a b)", 4, "closes nothing"),
        ("a 'b", 3, "quote is not closed"),
        ("* a", 1, "nothing to repeat"),
        ("a**", 3, "nothing to repeat"),
        ("a |", 4, "name is missing"),
        ("", 1, "name is missing"),
        ("a{3,2}", 2, "lower one first"),
        ("[a b]", 1, r"write a choice as \(a \| b\)"),
        ("a B", 3, "no edge has the label 'B'. The labels are 'b', 'a', 'c'"),
        ("(" * 60 + "a" + ")" * 60, 51, "nested"),
    ],
    ids=str,
)
def test_a_faulty_expression_is_shown_with_the_place(text, place, words):
    with pytest.raises(kpaths.InvalidInput, match=f"at character {place}: .*{words}") as error:
        matches(["a", "b", "c"], text)
    _, line, caret = str(error.value).split("\n")
    assert text[place - 1 :].startswith(line[caret.index("^") :])


@pytest.mark.parametrize(
    "text", ["a{1001}", ".* a .{20}", "((a{1000}){1000}){1000}", "a{99999999999999999999}"]
)
def test_an_expression_with_too_many_states_is_refused(text):
    with pytest.raises(kpaths.InvalidInput, match="over 1,000 states"):
        matches(["a", "b", "c"], text)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"pattern": "a b"}, TypeError, r"\(labels, expression\)"),
        ({"pattern": (["a"] * 3, re.compile("a"))}, TypeError, "must be text"),
        ({"pattern": (["a"], "a")}, kpaths.InvalidInput, "length 1"),
        ({"pattern": ([["a"]] * 3, "a")}, TypeError, "must be a label"),
        ({"min_hops": -1}, kpaths.InvalidInput, "min_hops"),
        ({"min_hops": 1.5}, TypeError, "min_hops"),
        ({"min_hops": math.inf}, TypeError, "min_hops"),
    ],
    ids=str,
)
def test_a_faulty_argument_is_named(options, error, words):
    with pytest.raises(error, match=words):
        LINE.shortest_paths(0, 3, 1, **options)


def test_more_hops_than_any_path_can_have_give_none_at_once():
    assert grid(30).shortest_paths(0, 899, 1, min_hops=10**30) == []
    assert grid(30).shortest_paths(0, 899, 1, min_hops=80, max_hops=79) == []


def test_an_accent_matches_whether_or_not_it_is_composed():
    graph = kpaths.Graph([(0, 1), (1, 2)])
    for expression in ("\u00e9+", "e\u0301+"):
        assert graph.shortest_paths(0, 2, 1, pattern=(["\u00e9", "e\u0301"], expression))


def test_an_array_of_labels_that_changes_in_place_is_read_afresh():
    graph, labels = kpaths.Graph([(0, 1), (0, 1)]), np.array(["a", "b"])
    for edge in (0, 1):
        assert [path.edges for path in graph.shortest_paths(0, 1, 2, pattern=(labels, "a"))] == [
            [edge]
        ]
        labels[:] = labels[::-1].copy()
    with pytest.raises(kpaths.InvalidInput, match="labels"):
        graph.updated(add=[(0, 1, 1)]).shortest_paths(0, 1, 2, pattern=(labels[::-1], "a"))
