"""Tables in workbooks and in Parquet, against the libraries that write them."""

import datetime

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import kpaths
from kpaths import ReadError
from support.marks import wide_weights
from support.read_support import Files, edges_of, edited, parquet, read_pairs, typed, workbook

ROWS = [["from", "to", "length"], ["a", "b", 1.5], ["b", "c", 2]]
EDGES = [("a", "b", 1.5), ("b", "c", 2.0)]


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Sheet": ROWS},
        {"Sheet": ROWS[1:]},
        {"Empty": [], "Sheet": [["Roads from here to there"], [], *ROWS, [], [None, " "]]},
        {"Sheet": [[], *([None, None, *row] for row in ROWS)]},
        {"Sheet": [[None, *row] for row in ROWS[1:]]},
        {"Sheet": [[*ROWS[0], "note"], [*ROWS[1], 'a "b"\tc\nd'], ROWS[2]]},
        {"Nodes": [["a", "b"]], "Links": ROWS[1:]},
        {"Notes": [["a", "b"]], "Data": ROWS},
    ],
)
def test_table_is_found_in_a_workbook(files, sheets):
    assert typed(files.edges(workbook(**sheets), "book")) == typed(EDGES)


@wide_weights
def test_workbook_gives_back_what_pandas_wrote(tmp_path):
    columns = {
        "u": ["007", "a,b;c"],
        "v": ['6"', "é"],
        "km": [0.1, 1e-300],
        "directed": [True, False],
    }
    pd.DataFrame(columns).to_excel(tmp_path / "e.xlsx")
    graph = kpaths.read(tmp_path / "e.xlsx")
    assert edges_of(graph) == [("007", '6"', 0.1), ("a,b;c", "é", 1e-300)]
    assert graph.shortest_paths("é", "a,b;c", 1)


def test_one_workbook_gives_edges_nodes_and_pairs(files):
    path = files.write(
        workbook(Demand=[["o", "d", "n"], ["a", "c", 1]], Nodes=[["id", "x"], ["b", 7]], Edges=ROWS)
    )
    graph = kpaths.read(path, directed=True, node_file=path)
    assert (edges_of(graph), graph.node_data["x"][1]) == (EDGES, 7)
    assert list(read_pairs(path, graph)) == [("a", "c")]


def test_whole_number_stored_with_a_point_is_the_same_node(files):
    content = edited(workbook(S=[[1, 2], [2, 3]]), b"<v>2</v>", b"<v>2.0</v>")
    assert files.edges(content) == [(1, 2, 1), (2, 3, 1)]


def test_wrong_declared_size_loses_no_row(files):
    assert files.edges(edited(workbook(S=ROWS), b'ref="A1:C3"', b'ref="A1:B2"')) == EDGES


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (workbook(A=ROWS, B=ROWS), {}, "sheets 'A', 'B'.* give sheet"),
        (workbook(A=ROWS), {"sheet": "B"}, "sheet='B' is not in the workbook"),
        (workbook(A=ROWS), {"sheet": 1}, "sheet=1 is not in the workbook"),
        (workbook(A=[]), {}, "empty"),
        (workbook(A=[*ROWS, [], ["c", "d", "#DIV/0!"]]), {}, "sheet 'A', row 5: the weight '#DIV"),
        (workbook(A=[*ROWS, ["c", "d", "=1+1"]]), {}, "row 4: the weight .* is missing"),
        (workbook(A=ROWS)[:-30], {}, "cut off or corrupt"),
        (edited(workbook(A=ROWS), b"</sheetData>", b""), {}, "cut off or corrupt"),
        (
            edited(workbook(A=ROWS), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
            {},
            "entity",
        ),
        (edited(workbook(A=ROWS), b"<sheetData>", b"<a>" * 10**5), {}, "empty"),
        (edited(workbook(A=ROWS), b"1.5", b"1" * (40 << 20)), {}, "would unpack to"),
        (edited(workbook(A=ROWS), b'<row r="3"', b'<row r="3000000000"'), {}, "more rows than"),
        (
            edited(
                workbook(A=ROWS),
                b"</sheetData>",
                b'<row><c r="XFD999999"><v>1</v></c></row>' + b"</sheetData>",
            ),
            {},
            "nearly all empty",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faulty_workbook_is_refused_with_its_cause(files, content, arguments, message):
    with pytest.raises(ReadError, match=message):
        files.edges(content, "book.xlsx", **arguments)


@pytest.mark.parametrize("index", [["home", "away"], ["home"], ["road"], []])
def test_index_of_pandas_holds_the_ends_where_it_should(tmp_path, index):
    columns = {"home": [1, 2, 3], "away": [2, 3, 1], "km": [5, 6, 7]}
    if index == ["road"]:
        columns = {"road": [70, 50, 60], "home": [1, 2, 3], "away": [2, 3, 1], "cost": [5, 6, 7]}
    frame = pd.DataFrame(columns)
    (frame.set_index(index) if index else frame).to_parquet(tmp_path / "e.parquet")
    edges = edges_of(Files(tmp_path).read((tmp_path / "e.parquet").read_bytes(), directed=True))
    assert edges == [(1, 2, 5), (2, 3, 6), (3, 1, 7)]


def test_levels_of_an_index_without_names_hold_the_ends_if_no_columns_can(files):
    content = pd.DataFrame({"km": [5, 6]}, [["a", "b"], ["b", "c"]]).to_parquet()
    assert files.edges(content) == [("a", "b", 5), ("b", "c", 6)]


def test_named_range_index_is_a_column(tmp_path):
    index = pd.RangeIndex(10, 14, 2, name="source")
    pd.DataFrame({"target": [12, 10], "km": [5, 6]}, index).to_parquet(tmp_path / "e.parquet")
    assert edges_of(kpaths.read(tmp_path / "e.parquet", directed=True)) == [
        (10, 12, 5),
        (12, 10, 6),
    ]


def test_unused_columns_of_any_type_do_no_harm(files):
    nanoseconds = pa.array([1], pa.time64("ns"))
    nested = pa.StructArray.from_arrays([nanoseconds] * 2, ["at", "at"])
    content = parquet(u=[1], v=[2], cost=[3], at=nanoseconds, span=[datetime.timedelta(1)])
    assert files.read(content, directed=True).edge_data["at"].tolist() == ["00:00:00.000000001"]
    with pytest.warns(UserWarning, match="'when' has a type that cannot be read"):
        graph = kpaths.read(
            files.write(parquet(u=[1], v=[2], cost=[3], when=nested)), directed=True
        )
    assert edges_of(graph) == [(1, 2, 3)]


def test_categories_of_polars_are_labels(tmp_path):
    frame = pl.DataFrame({"u": ["a"], "v": ["b"]}, {"u": pl.Categorical, "v": pl.Enum(["b"])})
    frame.write_parquet(tmp_path / "e")
    assert edges_of(kpaths.read(tmp_path / "e", directed=True)) == [("a", "b", 1)]


def test_folder_gives_back_what_dask_wrote_in_its_order(tmp_path):
    frame = pd.DataFrame({"u": range(24), "v": range(1, 25), "km": 0.5})
    dd.from_pandas(frame, npartitions=12).to_parquet(tmp_path, write_metadata_file=True)
    (tmp_path / "README.txt").write_text("Roads")
    graph = kpaths.read(tmp_path, directed=True)
    assert edges_of(graph) == [(n, n + 1, 0.5) for n in range(24)]
    assert list(read_pairs(tmp_path, graph)) == [(n, n + 1) for n in range(24)]


def test_names_of_partitions_are_a_column(tmp_path):
    table = pa.table({"source": ["a/b", "c"], "target": ["c", "d"], "km": [1, 2]})
    pq.write_to_dataset(table, tmp_path, partition_cols=["source"])
    assert edges_of(kpaths.read(tmp_path, directed=True)) == [("a/b", "c", 1), ("c", "d", 2)]


def test_parts_must_be_whole_and_of_one_table(files):
    with pytest.raises(ReadError, match="neither Parquet parts nor"):
        kpaths.read(files.folder)
    files.write(parquet(u=[1], v=[2], km=[1]), "0.parquet")
    files.write(parquet(km=[0.5], v=[3], u=[2]), "1.parquet")
    assert edges_of(kpaths.read(files.folder, directed=True)) == [(1, 2, 1.0), (2, 3, 0.5)]
    for content, message in ((parquet(u=[1], v=[2]), "has the columns"), (b"PAR1", "cut off")):
        files.write(content, "2.parquet")
        with pytest.raises(ReadError, match=rf"2\.parquet: .*{message}"):
            kpaths.read(files.folder)
