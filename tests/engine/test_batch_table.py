"""`PathTable` as a sequence, as Arrow and as pandas."""

import copy
import datetime
import gc
import io
import itertools
import math
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import kpaths
from support.batch_support import COLUMNS, endless_graph, expected_rows, looped, pickled, tied_graph
from support.timing import no_time_or

GRAPH = tied_graph(5, 20)
PAIRS = [(node, 7 * node % 20) for node in range(9)]
ANSWERS = looped(GRAPH, PAIRS, 3)


def chain(labels, weights=None):
    weights = weights or [1] * (len(labels) - 1)
    return kpaths.Graph(zip(labels[:-1], labels[1:], weights, strict=True), nodes=labels)


@pytest.fixture
def table():
    return GRAPH.batch(PAIRS, 3)


def test_a_table_is_a_sequence_of_lists(table):
    assert (table.count(ANSWERS[4]), ANSWERS[4] in table) == (ANSWERS.count(ANSWERS[4]), True)
    assert [table[i] for i in np.arange(-9, 9)] == ANSWERS * 2
    assert (len(table), list(table), list(reversed(table))) == (9, ANSWERS, ANSWERS[::-1])
    assert table.index(ANSWERS[4]) == ANSWERS.index(ANSWERS[4])
    table[0].clear()
    assert table == ANSWERS != []
    assert table != ANSWERS[::-1]
    assert table != ANSWERS[:-1]


def test_a_wrong_index_is_refused(table):
    for index in (9, -10, 10**30):
        with pytest.raises(IndexError, match="table of 9"):
            table[index]
    with pytest.raises(TypeError, match="to_pandas"):
        table["cost"]
    with pytest.raises(TypeError, match=r"graph\.batch"):
        kpaths.PathTable()


def test_a_slice_is_a_table_whose_pairs_count_from_zero(table):
    bounds = [None, -20, -3, 0, 2, 20]
    for part in itertools.starmap(slice, itertools.product(bounds, bounds, [1, 3, -2, 10**30])):
        assert list(table[part]) == ANSWERS[part]
        assert table[part].to_arrow().to_pylist() == expected_rows(PAIRS[part], ANSWERS[part])


def test_repr_gives_the_counts():
    graph = chain([1, 2])
    assert repr(graph.batch([(1, 2)], 5)) == "<kpaths.PathTable: 1 pair, 1 path>"
    late = graph.batch([(1, 2)] * 1000, 5, timeout=0)
    assert repr(late) == "<kpaths.PathTable: 1,000 pairs, 0 paths, 1,000 timed out>"


def test_paths_outlive_their_table_and_graph():
    path = chain(["a", "b", "c"]).batch([("a", "c")], 1)[0][0]
    gc.collect()
    assert (path.cost, path.nodes, path.edges) == (2, ["a", "b", "c"], [0, 1])


def test_arrow_has_a_row_for_each_path(table):
    arrow = table.to_arrow()
    arrow.validate(full=True)
    assert arrow.column_names == COLUMNS
    assert arrow.schema.types == [pa.int64()] * 6 + [pa.large_list(pa.int64())] * 2
    assert arrow.to_pylist() == expected_rows(PAIRS, ANSWERS)
    assert pl.from_arrow(arrow).to_dicts() == expected_rows(PAIRS, ANSWERS)


def test_a_pair_that_spans_many_pieces_reaches_arrow_and_pickles_whole():
    graph = kpaths.Graph((i, i + 1, weight) for i in range(500) for weight in (1, 2))
    table = graph.batch([(499, 500), (0, 500), (500, 0), (498, 500)], 5000)
    arrow = table.to_arrow()
    arrow.validate(full=True)
    assert arrow["rank"].num_chunks > 2
    assert arrow["rank"].to_pylist() == [1, 2, *range(1, 5001), 1, 2, 3, 4]
    paths = [path for paths in table for path in paths]
    assert arrow["edges"].take(np.arange(0, 5006, 7)).to_pylist() == [p.edges for p in paths[::7]]
    assert pickled(table).to_arrow() == arrow


def test_arrow_makes_no_python_object_for_each_path():
    graph = kpaths.Graph((str(i), str(i + 1), weight) for i in range(15) for weight in (1, 2))
    table = graph.batch([("0", "15")], None)
    table[:0].to_arrow()
    tracemalloc.start()
    try:
        arrow = table.to_arrow()
        blocks = len(tracemalloc.take_snapshot().traces)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (arrow.num_rows, blocks < 1000) == (2**15, True)
    # The edges' own array has 120 bytes a row. Lists on the way to it would be as much again.
    assert peak < 200 * arrow.num_rows


@pytest.mark.parametrize(
    ("weights", "kind"),
    [
        ([2**62, 2**62 - 1], pa.int64()),
        ([-(2**62), -(2**62)], pa.int64()),
        ([2**63 - 1, math.inf], pa.int64()),
        ([2**62, 2**62], pa.decimal128(38, 0)),
        ([2**64 - 1, 2**64 - 1], pa.decimal128(38, 0)),
        ([-(2**63), -1], pa.decimal128(38, 0)),
        ([0.1, 0.2], pa.float64()),
        ([1e308, 1e308], pa.float64()),
    ],
)
def test_costs_are_exact_in_a_type_that_the_graph_decides(weights, kind):
    graph, pairs = chain([0, 1, 2], weights), [(0, 0), (0, 1), (0, 2)]
    table, answers = graph.batch(pairs, 1), looped(graph, pairs, 1)
    costs = [path.cost for paths in answers for path in paths]
    assert table.to_arrow()["cost"].to_pylist() == table.to_pandas()["cost"].tolist() == costs
    assert {part.to_arrow()["cost"].type for part in (table, table[:1], table[:0])} == {kind}
    assert pickled(table) == answers


DAY = datetime.date(2020, 1, 1)
NOON = datetime.datetime(2020, 1, 2, 12)
LABELS = [
    (range(5, 8), pa.int64(), None),
    ([9, -(2**63), 2**63 - 1], pa.int64(), None),
    ([1, 2, 2**64 - 1], pa.uint64(), None),
    (["a", "", "Zürich"], pa.large_string(), None),
    ([b"a", b"\xff", b""], pa.large_binary(), None),
    ([0.5, 1.5, math.inf], pa.float64(), None),
    ([DAY, DAY.replace(day=2), DAY.replace(day=3)], pa.date32(), None),
    ([Decimal("1.5"), Decimal("2.5"), Decimal(3)], pa.decimal128(2, 1), None),
    ([-1, 2, 2**64 - 1], pa.large_string(), ["-1", "2", "18446744073709551615"]),
    ([1, 2, "c"], pa.large_string(), ["1", "2", "c"]),
    ([1, "1", 2], pa.large_string(), ["1", "'1'", "2"]),
    ([0.5, 1.5, 2**60 + 1], pa.large_string(), ["0.5", "1.5", "1152921504606846977"]),
    ([(0, 0), (0, 1), (1, 1)], pa.large_string(), ["(0, 0)", "(0, 1)", "(1, 1)"]),
    (["a", "\ud800", "c"], pa.large_string(), ["a", "\\ud800", "c"]),
    ([DAY, NOON, DAY.replace(day=3)], pa.large_string(), [str(DAY), str(NOON), "2020-01-03"]),
]


@pytest.mark.parametrize(("labels", "kind", "texts"), LABELS)
def test_labels_keep_their_type_or_become_text_whatever_the_rows(labels, kind, texts):
    graph, values = chain(labels), texts or list(labels)
    table = graph.batch([(labels[0], labels[2]), (labels[0], labels[0])], 1)
    row = table.to_arrow().to_pylist()[0]
    assert (row["source"], row["target"], row["nodes"]) == (values[0], values[2], values)
    assert table.to_arrow()["source"].type == kind
    late = graph.batch([(labels[0], labels[0])], 1, timeout=0)
    for other in (table[1:], table[:0], late, pickled(table[1:])):
        assert other.to_arrow().schema == table.to_arrow().schema
        assert other.to_pandas().dtypes.tolist() == table.to_pandas().dtypes.tolist()
    assert pickled(table)[0][0].nodes == list(labels)


@no_time_or(0.005)
def test_a_pair_cut_short_has_one_more_row_that_is_null_from_rank_on(seconds):
    table = endless_graph().batch(
        [(30, 31), (0, 1), (31, 30), (30, 31)], None, pair_timeout=seconds
    )
    assert (table.timed_out, table[1:].timed_out) == ([1], [0])
    arrow = table.to_arrow()
    arrow.validate(full=True)
    assert arrow["rank"].to_pylist() == [1, *range(1, len(table[1]) + 1), None, 1]
    late, last = arrow[-2:].to_pylist()
    assert late == dict.fromkeys(COLUMNS) | {"pair": 1, "source": 0, "target": 1}
    assert (last["nodes"], last["edges"]) == ([30, 31], [870])
    assert table.to_pandas().iloc[-2].isna().tolist() == [False] * 3 + [True] * 5
    for twin in (pickled(table), copy.deepcopy(table)):
        assert (twin.timed_out, twin.to_arrow()) == ([1], arrow)


@no_time_or(0.002)
def test_nulls_do_not_round_large_costs_in_pandas(seconds):
    edges = [(u, v, 1) for u, v in itertools.permutations(range(30), 2)]
    table = kpaths.Graph([*edges, (30, 31, 2**60 + 1)]).batch(
        [(30, 31), (0, 1)], None, pair_timeout=seconds
    )
    assert (table.timed_out, table.to_pandas()["cost"][0]) == ([1], 2**60 + 1)


def test_pandas_has_the_same_rows_and_its_lists_act_as_lists(table):
    frame, rows = table.to_pandas(), expected_rows(PAIRS, ANSWERS)
    assert frame.to_dict("records") == rows
    assert frame.explode("edges")["edges"].dropna().tolist() == [
        edge for row in rows for edge in row["edges"]
    ]
    assert frame["edges"].list.len().tolist() == frame["hops"].tolist()
    assert pl.from_pandas(frame).to_dicts() == rows
    pd.testing.assert_frame_equal(pickled(frame), frame)


@pytest.mark.parametrize("weight", [1, 0.5, 2**64 - 1])
@pytest.mark.parametrize("labels", [[1, 2, 3], ["a", "b", "c"]])
def test_parquet_written_by_pandas_can_be_read_back(labels, weight):
    frame = chain(labels, [weight] * 2).batch([(labels[0], labels[2])], 1).to_pandas()
    worked_on = pd.concat([frame, pickled(frame)]).sort_values("cost").merge(frame[["pair"]])
    for written in (frame, worked_on):
        row = pd.read_parquet(io.BytesIO(written.to_parquet())).iloc[0]
        assert (row["cost"], list(row["nodes"]), list(row["edges"])) == (2 * weight, labels, [0, 1])


def test_a_pickle_from_a_later_version_or_a_damaged_one_is_refused(table):
    state = table.__getstate__()
    [rows] = state["rows"]
    blank = kpaths.PathTable.__new__(kpaths.PathTable)
    with pytest.raises(kpaths.InvalidInput, match="Upgrade kpaths"):
        blank.__setstate__(state | {"format": state["format"] + 1})
    for column in range(len(rows)):
        cut = (*rows[:column], rows[column][:-1], *rows[column + 1 :])
        with pytest.raises(kpaths.InvalidInput, match="damaged"):
            blank.__setstate__(state | {"rows": [cut]})
    with pytest.raises(kpaths.InvalidInput, match="damaged"):
        blank.__setstate__(state | {"labels": range(2)})
