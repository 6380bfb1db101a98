"""What `with_turns` takes, and what it and its graphs refuse."""

import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import kpaths

EDGES = [("a", "b", 1), ("b", "c", 1), ("b", "d", 1), ("d", "c", 1), ("a", "c", 9)]
GRAPH = kpaths.Graph(EDGES)
COLUMNS = {"from_edge": [0, 0], "to_edge": [1, 2], "cost": [math.inf, 2.0]}
ROWS = list(zip(*COLUMNS.values(), strict=True))


def costs(graph):
    return [path.cost for path in graph.shortest_paths("a", "c", None)]


@pytest.mark.parametrize(
    "rules",
    [
        ROWS,
        [list(row) for row in ROWS],
        set(ROWS),
        ROWS + ROWS,
        np.array(ROWS),
        np.array(ROWS, object),
        np.array(ROWS, [("from_edge", int), ("to_edge", int), ("cost", float)]),
        COLUMNS,
        pd.DataFrame(COLUMNS),
        pd.DataFrame(ROWS),
        pd.DataFrame({"note": "x", **COLUMNS}).iloc[:, ::-1],
        pl.DataFrame(COLUMNS),
        pa.table(COLUMNS),
    ],
    ids=lambda rules: type(rules).__name__,
)
def test_rules_are_rows_or_any_table(rules):
    assert costs(GRAPH.with_turns(rules)) == [5, 9]


def test_only_a_finite_float_makes_floats_of_the_costs_and_never_of_the_weights():
    assert repr(costs(GRAPH.with_turns([(0, 1, math.inf), (0, 2, 2)]))) == "[5, 9]"
    assert repr(costs(GRAPH.with_turns(np.array([(0, 1, math.inf)])))) == "[3, 9]"
    halves = GRAPH.with_turns([(0, 1, 0.5)])
    assert repr(costs(halves)) == "[2.5, 3.0, 9.0]"
    assert (
        repr([halves.edge(0), halves.updated({0: 2}).edge(0)]) == "[('a', 'b', 1), ('a', 'b', 2)]"
    )
    assert [path.cost for path in halves.shortest_paths("a", "c", 5, max_cost=2.6)] == [2.5]
    assert halves.batch([("a", "c")], 1).to_arrow()["cost"].to_pylist() == [2.5]


def test_a_table_holds_costs_that_only_the_turns_take_past_64_bits():
    table = GRAPH.with_turns([(0, 1, 2**64 - 1)]).batch([("a", "c")], 3)
    assert table.to_arrow()["cost"].to_pylist() == [3, 9, 2**64 + 1]


@pytest.mark.parametrize(
    "lines",
    [
        ["x", "y", "x", "x", "x"],
        np.array([1.5, 2, 1.5, 1.5, 1.5]),
        np.array([np.nan, 2, np.nan, np.nan, np.nan]),
        [float("nan"), 2, float("nan"), None, None],
        pd.Series(["x", "y", "x", "x", "x"], dtype="category"),
    ],
    ids=str,
)
def test_lines_are_any_labels_and_the_missing_ones_are_one_line(lines):
    assert costs(GRAPH.with_turns(lines=lines, line_change=5)) == [3, 7, 9]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (
            {"rules": [(0, 3, 1)]},
            kpaths.InvalidInput,
            "rule 0 is from edge 0 to edge 3, but the first",
        ),
        ({"rules": [(1, 0, 1)]}, kpaths.InvalidInput, "does not end where the second starts"),
        ({"rules": [(0, 1, 1), (0, 1, 2)]}, kpaths.InvalidInput, "rules 0 and 1 give the turn"),
        ({"rules": [(0, 1, 1), (0, 5, 1)]}, kpaths.InvalidInput, r"to_edge of rules\[1\] is 5"),
        ({"rules": [(-1, 1, 1)]}, kpaths.InvalidInput, r"from_edge of rules\[0\] is -1"),
        (
            {"rules": np.array([(0.5, 1, 1)])},
            TypeError,
            r"from_edge of rules\[0\] must be an integer",
        ),
        ({"rules": np.array([(np.nan, 1, 1)])}, TypeError, r"from_edge of rules\[0\]"),
        ({"rules": [(0, 1, -1)]}, kpaths.InvalidInput, r"cost of rules\[0\] is -1. Give 0 or more"),
        ({"rules": [(0, 2, math.inf), (0, 1, -1)]}, kpaths.InvalidInput, r"rules\[1\] is -1"),
        ({"rules": [(0, 1, math.nan)]}, kpaths.InvalidInput, "is nan. .* inf to ban the turn"),
        ({"rules": [(0, 1, None)]}, kpaths.InvalidInput, "missing"),
        ({"rules": [(0, 1, 2**64)]}, kpaths.InvalidInput, "integers must be from"),
        ({"rules": [(0, 1)]}, kpaths.InvalidInput, "with the cost inf for a ban"),
        ({"rules": (0, 1, 1)}, TypeError, r"rules\[0\] must be \(from_edge"),
        ({"rules": {(0, 1): 1}}, TypeError, "must be .* rows, or a table"),
        ({"rules": "turns.csv"}, TypeError, "use kpaths.read"),
        (
            {"rules": {"to_edge": [1], "x": [0], "cost": [1]}},
            kpaths.InvalidInput,
            "has the columns",
        ),
        ({"rules": {"a": [1], "b": [0]}}, kpaths.InvalidInput, "has the columns"),
        ({"rules": {**COLUMNS, "cost": [1]}}, kpaths.InvalidInput, "differ in length"),
        ({"u_turn": -1}, kpaths.InvalidInput, "u_turn is -1"),
        ({"line_change": "5"}, kpaths.InvalidInput, "line_change is the text"),
        ({"lines": "abcde"}, TypeError, "Give the column itself"),
        ({"lines": [1, 2]}, kpaths.InvalidInput, "lines has length 2"),
        ({"lines": [[1]] * 5}, TypeError, "each of lines must be a label"),
        ({"banned": [[0, 1], [0, 5]]}, kpaths.InvalidInput, r"an edge id in banned\[1\] is 5"),
        ({"banned": [[0, 2, 1]]}, kpaths.InvalidInput, r"banned\[0\], edge 1 does not start"),
        ({"banned": [[0]]}, kpaths.InvalidInput, "needs two edges or more"),
        ({"banned": [0, 1]}, TypeError, r"banned=\[\[3, 4, 5\]\]"),
        ({"banned": "01"}, TypeError, "a list of sequences"),
        ({"local": [5]}, kpaths.InvalidInput, "an edge id in local is 5"),
        ({"local": [True, False]}, kpaths.InvalidInput, "local has length 2"),
    ],
    ids=str,
)
def test_bad_rules_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        GRAPH.with_turns(**arguments)


@pytest.mark.parametrize("local", [[2], {2}, np.array([2]), [False, False, True, False, False]])
def test_local_edges_are_ids_or_a_mask_and_serve_only_the_ends_of_a_route(local):
    graph = GRAPH.with_turns(local=local)
    assert costs(graph) == [2, 9]
    assert [len(graph.shortest_paths(*ends, 5)) for ends in ("ad", "bc")] == [1, 2]


def test_banned_sequences_and_local_edges_add_up():
    graph = GRAPH.with_turns(banned=np.array([[0, 1]]))
    assert costs(graph) == [3, 9]
    assert costs(graph.with_turns(banned=[(0, 2, 3)])) == costs(graph.with_turns(local=[2])) == [9]
    assert costs(GRAPH.with_turns(local=[2]).with_turns(local=[3])) == [2, 3, 9]
    assert costs(graph.with_turns(local=[2]).without_turns()) == [2, 3, 9]


def test_negative_weights_are_refused_before_and_after():
    with pytest.raises(kpaths.InvalidInput, match="cannot have negative weights"):
        GRAPH.updated({0: -1}).with_turns()
    with pytest.raises(kpaths.InvalidInput, match="cannot have negative weights"):
        GRAPH.with_turns().updated({0: -1})


def test_a_hub_with_too_many_turns_is_refused():
    spokes = np.arange(1, 15_001)
    star = kpaths.Graph.from_arrays(np.zeros_like(spokes), spokes, directed=False)
    with pytest.raises(kpaths.InvalidInput, match=r"225015000 turns.* 15000 ways in"):
        star.with_turns()


@pytest.mark.parametrize(
    "query",
    [
        lambda graph: graph.disjoint_paths("a", "c"),
        lambda graph: graph.batch([("a", "c")], 2, method="disjoint"),
    ],
)
def test_queries_that_cannot_follow_turns_refuse_them(query):
    with pytest.raises(kpaths.InvalidInput, match=r"cannot follow turn rules.* without_turns"):
        query(GRAPH.with_turns())


def test_turn_costs_far_from_the_weights_in_size_get_the_warning():
    with pytest.warns(UserWarning, match="the costs of the turns differ vastly"):
        kpaths.Graph([(0, 1), (1, 2)]).with_turns([(0, 1, 1e-300)])


def test_a_pickle_with_turns_has_a_format_that_earlier_releases_refuse():
    graph = GRAPH.with_turns(ROWS)
    assert (GRAPH.__getstate__()["format"], graph.__getstate__()["format"]) == (4, 4)
    assert costs(pickle.loads(pickle.dumps(graph))) == [5, 9]
    assert repr(graph) == "<kpaths.Graph: 4 nodes, 5 edges, directed, with turns>"


@pytest.mark.parametrize(
    ("local", "words"),
    [
        ([0, 1, 0], "a 0 or a 1 for each edge"),
        (np.array([0, 1, 0], np.uint8), "a 0 or a 1 for each edge"),
        ({0: False, 1: True, 2: False}, "edge ids or a mask"),
        ([False, None, True], r"local\[1\] must be True or False"),
    ],
)
def test_flags_for_local_edges_are_never_taken_for_ids(local, words):
    with pytest.raises((kpaths.InvalidInput, TypeError), match=words):
        kpaths.Graph([(0, 1), (1, 2), (2, 3)]).with_turns(local=local)
