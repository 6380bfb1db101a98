"""One table gives one graph, whatever holds it and however its numbers and labels are spelled."""

import io
import json
import sys
from datetime import time, timedelta
from itertools import permutations

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpaths
from kpaths import ReadError
from support.read_support import edges_of, edited, typed, workbook

HEADER = ["source", "target", "weight"]
LABELS = (
    st.integers(-5, 2**40),
    st.sampled_from(["a", "b c", "Zürich", "東京", "x,y", 'say "no"', "007"]),
)
WEIGHTS = (st.integers(1, 2**40), st.integers(0, 2**20).map(lambda n: n / 4 + 0.125))
TABLES = st.tuples(st.sampled_from(LABELS), st.sampled_from(WEIGHTS)).flatmap(
    lambda kinds: st.lists(st.tuples(kinds[0], kinds[0], kinds[1]), min_size=1, max_size=8)
)


def read(content, **arguments):
    file = io.BytesIO(content) if isinstance(content, bytes) else content
    return kpaths.read(file, directed=True, **arguments)


def with_weights(*cells, separator=";"):
    rows = [HEADER, *(["a", "b", f'"{cell}"'] for cell in cells)]
    return "\n".join(map(separator.join, rows)).encode()


@settings(max_examples=40, deadline=None)
@given(TABLES)
def test_one_table_gives_one_graph_from_every_source(rows):
    frame = pd.DataFrame(rows, columns=HEADER)
    records = [dict(zip(HEADER, row, strict=True)) for row in rows]
    for content in (
        frame.to_csv(index=False).encode(),
        workbook(S=[HEADER, *rows]),
        frame.to_parquet(),
        json.dumps(records).encode(),
        "\n".join(map(json.dumps, records)).encode(),
        frame,
        frame.set_index(["source", "target"]),
        pl.from_pandas(frame),
        pa.table(frame),
    ):
        assert typed(edges_of(read(content))) == typed(rows)


def test_frames_serve_as_node_file_and_demand():
    edges = pl.DataFrame({"source": ["a"], "target": ["b"]}).cast(pl.Categorical)
    graph = read(edges, node_file=pd.DataFrame({"size": [4, 5]}, pd.Index(["a", "b"], name="id")))
    assert graph.node_data["size"].tolist() == [4, 5]
    trips = pl.DataFrame({"origin": ["a"], "destination": ["b"], "volume": [2.5]})
    saved = io.StringIO(trips.write_csv())
    assert repr(kpaths.read_demand(trips)) == repr(kpaths.read_demand(saved))


def test_mixed_objects_count_as_they_are_written():
    frame = pd.DataFrame({"source": [1, "b"], "target": ["b", 1], "weight": [2, "3"]})
    graph = read(frame.assign(ways=[7, [8, 9]]))
    assert edges_of(graph) == [("1", "b", 2), ("b", "1", 3)]
    assert graph.edge_data["ways"].tolist() == [7, [8, 9]]
    with pytest.raises(ReadError, match="row 2: the weight 'far'"):
        read(frame.assign(weight=[2, "far"]))


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "2.400", "1,250"], [1234.5, 2400, 1.25]),
        (["1.234.567", "2.400"], [1234567, 2400]),
        (["1\u202f234,5", "1'000"], [1234.5, 1000]),
        (["12,34,567.5"], [1234567.5]),
        (["\u22120", "3"], [0, 3]),
        (["0:04:00", "1 day, 1:00:00", "0"], [240, 90000, 0]),
        (["0:00:01.5"], [1.5]),
    ],
)
def test_number_with_one_meaning_is_read(cells, weights):
    assert read(with_weights(*cells)).weights.tolist() == weights


@pytest.mark.parametrize(
    ("cell", "separator", "point", "comma"),
    [("2.400", ";", 2.4, 2400), ("1,234", ";", 1234, 1.234), ("1,234", ",", 1234, 1.234)],
)
def test_number_with_two_meanings_asks_for_decimal(cell, separator, point, comma):
    content = with_weights(7, cell, separator=separator)
    with pytest.raises(ReadError, match=r"line 3: .*decimal="):
        read(content)
    assert read(content, decimal=".").weights.tolist() == [7, point]
    assert read(content, decimal=",").weights.tolist() == [7, comma]


@pytest.mark.parametrize("cells", [["0:04:00", "5"], ["1,234.5", "1.234,5"], ["1", "4:30"]])
def test_number_that_does_not_fit_its_column_is_refused(cells):
    with pytest.raises(ReadError, match="line 3: the weight"):
        read(with_weights(*cells))


def test_durations_of_excel_and_arrow_are_seconds():
    spans = [timedelta(minutes=4), timedelta(hours=25)]
    rows = [["a", "b", span] for span in spans]
    for content in (workbook(S=[HEADER, *rows]), pd.DataFrame(rows, columns=HEADER)):
        assert read(content).weights.tolist() == [240, 90000]
    assert read(workbook(S=[HEADER, ["a", "b", time(0, 4)]])).weights.tolist() == [240]


def test_workbook_keeps_integers_that_no_float_holds():
    content = workbook(S=[HEADER, [77, 2**53 + 2, 1]], Notes=[])
    content = edited(content, b"<v>77</v>", b"<v>%d</v>" % (2**53 + 1))
    assert edges_of(read(content)) == [(2**53 + 1, 2**53 + 2, 1)]


@pytest.mark.parametrize(
    ("rows", "nodes"),
    [
        ("Café,a\nCafe\u0301,b", ("Café", "a", "b")),
        ("1,2.0\n2,3.0", (1, 2, 3)),
        ("1.0,1.1\n1.1,1.10", ("1.0", "1.1", "1.10")),
        ("NA,EU", ("EU", "NA")),
    ],
)
def test_spellings_of_a_label_are_one_node(rows, nodes):
    assert read(f"source,target\n{rows}".encode(), source=0, target=1).nodes == nodes


@pytest.mark.parametrize("rows", ["a,b\nb,#N/A", "1,2\n2,NA", "1,2\n#REF!,2"])
def test_failed_lookup_is_a_missing_label(rows):
    content = f"source,target\n{rows}".encode()
    with pytest.raises(ReadError, match=r"line 3: the .* is missing"):
        read(content)
    assert len(read(content, missing="close").nodes) == 2


def test_line_that_starts_with_a_mark_is_read_only_where_its_meaning_shows():
    assert read(b"source,target\n#tag,a\nb,#tag\n").edge_count == 2
    assert read(b"source,target\n1,2\n#2,3\n").edge_count == 1
    text = b"source,target\na,b\n%s,c\nb,d\n"
    with pytest.raises(ReadError, match="line 3: this line starts like a comment"):
        read(text % b"#b")
    assert (read(text % b"# b").edge_count, read(text % b'"#b"').edge_count) == (2, 3)


@pytest.mark.parametrize(
    "rows",
    [
        b'"a,b,1,x\nb,c,2,x\nc",d,3,x\n',
        b'a,"b,1,x\nc,d",3,x\nd,e,4,x\n',
        b'a,b,1,"\n\nb,c,2,x\nc,d,3,"\n',
    ],
)
def test_stray_quotes_swallow_no_rows_in_silence(rows):
    content = b"source,target,weight,note\ny,z,1,x\n" + rows
    with pytest.warns(UserWarning, match="line 3: a quoted cell .* remove the quotes"):
        swallowed = read(content)
    assert read(content.replace(b'"', b"")).edge_count > swallowed.edge_count


def test_cell_of_several_lines_that_are_no_rows_gets_no_warning():
    assert read(b'source,target,weight\n"Kings\nCross, London",b,1\n').edge_count == 1


def test_utf_8_does_not_load_the_detector(monkeypatch):
    monkeypatch.setitem(sys.modules, "chardet", None)
    assert read("source,target\nZürich,Łódź".encode("utf-8-sig")).nodes == ("Zürich", "Łódź")


def test_json_records_can_be_named_as_the_format():
    assert read(b'{"source": 1, "target": 2, "a": [1]}', format="records").edge(0) == (1, 2, 1)


def test_interval_as_duckdb_gives_it_counts_as_seconds():
    spans = pa.array([(0, 0, 90 * 10**9), (0, 1, 0), None], pa.month_day_nano_interval())
    table = pa.table({"source": [1, 2, 3], "target": [2, 3, 4], "time": spans})
    graph = kpaths.read(table, directed=True, missing="close")
    assert graph.weights.tolist() == [90, 86_400, float("inf")]


@pytest.mark.parametrize("kind", ["sheet", "json", "frame"])
@pytest.mark.parametrize("decimal", [None, ","])
def test_cell_that_is_stored_as_a_number_has_no_decimal_mark(kind, decimal):
    rows = [["source", "target", "km"], [1, 2, 4], [2, 3, "5,5"], [3, 4, 1.125]]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    file = {
        "sheet": io.BytesIO(workbook(Edges=rows)),
        "json": io.StringIO(frame.to_json(orient="records")),
        "frame": frame,
    }[kind]
    assert kpaths.read(file, directed=True, decimal=decimal).weights.tolist() == [4, 5.5, 1.125]


def test_padded_number_beside_a_bare_one_could_have_thousands():
    content = b"source\ttarget\tlength\na\tb\t2.400\nb\tc\t950\n"
    with pytest.raises(ReadError, match=r"line 2: .* decimal=','"):
        read(content)
    assert read(content, decimal=",").weights.tolist() == [2400, 950]
    assert read(content.replace(b"2.400", b"2.401")).weights.tolist() == [2.401, 950]


@pytest.mark.parametrize("sign", ["#BEZUG!", "#\u00a1REF!", "-", "?", "."])
def test_sign_among_integer_labels_is_missing(sign):
    content = f"source,target\n1,2\n2,{sign}\n{sign},3\n".encode()
    with pytest.raises(ReadError, match="line 3: the target"):
        read(content)
    assert read(content, missing="close").edge_count == 3


@pytest.mark.parametrize("key", ["data", "edges"])
def test_wrapped_records_are_read_as_advised(key):
    content = b'{"count": 1,\n"%s": [{"source": 1, "target": 2}]}' % key.encode()
    with pytest.raises(ReadError, match=f"'{key}' has the edges, give format='records'"):
        read(content)
    assert read(content, format="records").edge(0) == (1, 2, 1)


def test_labels_in_two_letter_cases_get_a_warning():
    with pytest.warns(UserWarning, match="line 3: the label 'brook' differs from 'Brook'"):
        assert len(read(b"source,target\na,Brook\nbrook,c").nodes) == 4


@pytest.mark.parametrize(("label", "twin"), [("2", "02"), ("0", "000"), ("Dale", "Dale\u200b")])
def test_labels_that_differ_in_padding_or_unseen_marks_get_a_warning(label, twin):
    with pytest.warns(UserWarning, match="line 3: .* only in leading zeros or characters"):
        assert len(read(f"source,target\n1,{label}\n{twin},3".encode()).nodes) == 4


def test_padded_labels_without_a_twin_get_no_warning():
    assert read(b"source,target\n007,010\n100,0a\na,1").node_count == 6


def test_id_that_a_spreadsheet_rounded_gets_a_warning():
    with pytest.warns(UserWarning, match=r"line 3: the label '1.23457E\+11' looks like a long id"):
        read(b"source,target\n1,2\n2,1.23457E+11\n1.23457E+11,3")


@pytest.mark.parametrize(
    ("names", "first", "second", "cause"),
    [
        ("length,length_unit", "1,km", "800,m", "'length_unit' gives it several units"),
        ("time,Units", "1,h", "30,min", "'Units' gives it several units"),
        ("when", "20200101", "20200305", "time stamps"),
        ("kmph", "100", "50", "a strength"),
    ],
)
def test_weight_that_cannot_be_added_up_must_be_confirmed(names, first, second, cause):
    content = f"source,target,{names}\na,b,{first}\nb,c,{second}\n".encode()
    with pytest.raises(ReadError, match=cause):
        read(content)
    weights = read(content, weight=names.split(",")[0]).weights
    assert weights.tolist() == [int(row.split(",")[0]) for row in (first, second)]


def test_one_unit_for_all_weights_is_no_question():
    assert read(b"source,target,length,unit\na,b,1,km\nb,c,2,KM\n").weights.tolist() == [1, 2]


@pytest.mark.parametrize(
    "label", ["Café", "Tromsø", "Nîmes", "Città", "Straße", "O\u2019Hare", "Muñoz", "Coruña"]
)
@pytest.mark.parametrize("before", [0, 300_000])
def test_one_accent_in_windows_1252_is_read(label, before):
    text = "source,target\n" + "a,b\n" * before + f"a,{label}\n"
    assert label in read(text.encode("cp1252")).nodes


@pytest.mark.parametrize(
    "names", ["King\u2019s Bank Earl\u2019s", "Logroño Coruña Peñíscola", "Tromsø Bodø Næstved"]
)
def test_names_in_windows_1252_that_resemble_a_rarer_encoding_are_read(names):
    for first, second in permutations(names.split(), 2):
        content = f"from,to,km\n{first},{second},3\n{second},{first},4\n".encode("cp1252")
        assert set(read(content).nodes) == {first, second}


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Wrocław", "cp1250"),
        ("Gdańsk Główny", "cp1250"),
        ("Zürich", "cp850"),
        ("東京", "cp932"),
    ],
)
def test_other_encoding_must_be_named(label, encoding):
    content = f"source,target\na,{label}\n".encode(encoding)
    with pytest.raises(ReadError, match=r"line 2: .* give encoding"):
        read(content)
    assert label in read(content, encoding=encoding).nodes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"source": 1, "target": 2}\n{"source": 2}\n', "line 2: the target .* missing"),
        ('{"source": 1, "target": 2}\n{"source": 2, "tar', "line 2: this is not valid JSON"),
        ('[{"source": 1, "target": 2}, 3]', "record 2: this is not an object"),
        ('[{"source": 1, "target": 2, "weight": 1e999}]', "record 1: .* too large"),
    ],
)
def test_faulty_record_is_refused_with_its_place(text, message):
    with pytest.raises(ReadError, match=message):
        read(text.encode())
