"""Columns that come from Polars through Arrow, and long paths on their way to CSV."""

import ast
import datetime
import io
import pickle
import re

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import kpaths

FORMS = {
    "polars": lambda series: series,
    "array": lambda series: series.to_arrow(compat_level=pl.CompatLevel.newest()),
    "chunked": pa.chunked_array,
    "pandas": lambda series: pd.Series(pd.arrays.ArrowExtensionArray(pa.chunked_array(series))),
}
KINDS = [pl.Categorical, pl.Enum(["c", "b", "a"]), pl.String]


@pytest.mark.parametrize("kind", KINDS, ids=["categorical", "enum", "text"])
@pytest.mark.parametrize("form", FORMS)
def test_views_of_text_are_taken_wherever_a_column_is(form, kind):
    def column(labels):
        return FORMS[form](pl.Series(list(labels), dtype=kind))

    graph = kpaths.Graph.from_arrays(column("aba"), column("bcc"), [1, 1, 5], nodes=column("abc"))
    assert [path.nodes for path in graph.shortest_paths("a", "c", 9)] == [list("abc"), list("ac")]
    assert graph.shortest_paths(column("a"), "c", 1, avoid_nodes=column("b"))[0].cost == 5
    with pytest.raises(kpaths.InvalidInput, match=r"missing|None"):
        kpaths.Graph.from_arrays(column(["a", None]), column("bc"))


@pytest.mark.parametrize("kind", KINDS, ids=["categorical", "enum", "text"])
def test_views_of_text_are_taken_in_tables(tmp_path, kind):
    frame = pl.DataFrame({"source": list("ab"), "target": list("bc"), "line": list("aa")}).cast(
        kind
    )
    frame.write_parquet(tmp_path / "edges.parquet")
    graph = kpaths.read(tmp_path / "edges.parquet", directed=True)
    assert (graph.nodes, graph.edge_data["line"].tolist()) == (tuple("abc"), ["a", "a"])
    table = pa.table(frame.drop("line"))
    for pairs in (table, table.to_batches()[0], table.to_pandas(types_mapper=pd.ArrowDtype)):
        assert [paths[0].nodes for paths in graph.batch(pairs, 1)] == [list("ab"), list("bc")]


@pytest.mark.parametrize("label", [int, "n{}".format])
def test_csv_has_the_whole_of_a_long_path(label):
    graph = kpaths.Graph([(label(node), label(node + 1)) for node in range(1500)])
    frame = graph.batch([(label(0), label(1500)), (label(0), label(2))], 1).to_pandas()
    for kept in (frame, pickle.loads(pickle.dumps(frame)), frame[frame["rank"] == 1].copy()):
        written = pd.read_csv(io.StringIO(kept.to_csv()))
        for name, counts in (("nodes", [1501, 3]), ("edges", [1500, 2])):
            numbers = [list(map(int, re.findall(r"\d+", cell))) for cell in written[name]]
            assert numbers == [list(range(count)) for count in counts]


@pytest.mark.parametrize(
    "labels", [["A", "B", "C"], ["it's", 'a "b", c', "x\ny"], [7, 8, 2**63], [0.1, 1 / 3, 2.5]]
)
@pytest.mark.parametrize(
    "passed_on",
    [
        lambda frame: frame,
        lambda frame: pd.concat([frame[:1], frame[1:]]),
        lambda frame: frame.merge(frame[["rank"]]).sort_values("cost"),
        lambda frame: frame.astype({"nodes": str, "edges": object}),
        lambda frame: dd.from_pandas(frame, 2).compute(scheduler="sync"),
    ],
)
def test_lists_in_a_csv_file_read_back_as_they_were(labels, passed_on):
    a, b, c = labels
    graph = kpaths.Graph([(a, b, 1), (b, c, 1), (a, c, 5)])
    frame = passed_on(graph.batch([(a, c)], 2).to_pandas())
    lists = dict.fromkeys(["nodes", "edges"], ast.literal_eval)
    written = pd.read_csv(io.StringIO(frame.to_csv()), converters=lists)
    assert written["nodes"].tolist() == [[a, b, c], [a, c]]
    assert written["edges"].tolist() == [[0, 1], [2]]


def test_dates_in_a_csv_file_are_a_list_of_texts():
    days = datetime.date(2030, 1, 1), datetime.date(2030, 1, 2)
    frame = kpaths.Graph([days]).batch([days], 1).to_pandas()
    assert "\"['2030-01-01', '2030-01-02']\"" in frame.to_csv()


def test_a_long_path_is_still_an_ordinary_array():
    graph = kpaths.Graph([(node, node + 1) for node in range(1500)])
    frame = graph.batch([(0, 1500)], 1).to_pandas()
    (nodes,) = frame["nodes"].to_numpy()
    assert isinstance(nodes.max().item(), int)
    assert b"kpaths" not in pickle.dumps(nodes)
    frame.to_parquet(out := io.BytesIO())
    assert pq.read_table(out)["nodes"].to_pylist() == [list(range(1501))]
