"""Tables of edges as people save them, and the ways in which they go wrong."""

import csv
import io
import random

import pytest

import kpaths
from kpaths import ReadError
from support.read_support import Files, edges_of, typed

CLEAN = "source,target,weight\nKöln,New York,1.5\nNew York,Rome,2\nKöln,Rome,4.25\n"
EDGES = [("Köln", "New York", 1.5), ("New York", "Rome", 2.0), ("Köln", "Rome", 4.25)]


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


LAYOUTS = {
    "clean": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "bars": lambda text: text.replace(",", "|"),
    "spaces": lambda text: text.replace("New York", '"New York"').replace(",", "  "),
    "spaces and decimal commas": lambda text: (
        text.replace("New York", '"New York"').replace(",", " ").replace(".", ",")
    ),
    "quotes": lambda text: each_line(text, lambda line: '"' + line.replace(",", '","') + '"'),
    "spaced quotes": lambda text: each_line(text, lambda x: ' "' + x.replace(",", '" , "') + '" '),
    "spaces round cells": lambda text: text.replace(",", " , "),
    "tabs after commas": lambda text: text.replace(",", ",\t"),
    "no-break spaces": lambda text: text.replace(",", "\xa0,\xa0"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n  \n,,\n"),
    "comments": lambda text: "# made today, by me\n" + text.replace("\n", '\n# a 6" pipe\n% so\n'),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "separator hint": lambda text: "sep=:\n" + text.replace(",", ":"),
    "no last line end": lambda text: text.rstrip(),
    "upper case": lambda text: text.replace("source,target,weight", "SOURCE,Target,wEIGHT"),
}
HEADERS = {"usual": "source,target,weight\n", "unusual": "home,away,km\n", "none": ""}


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_clean_graph(files, layout, header):
    text = LAYOUTS[layout](CLEAN.replace(HEADERS["usual"], HEADERS[header]))
    assert typed(files.edges(text)) == typed(EDGES)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end_give_the_clean_graph(files, encoding, line_end):
    assert files.edges(CLEAN.replace("\n", line_end).encode(encoding)) == EDGES


@pytest.mark.parametrize("header", ["usual", "unusual"])
@pytest.mark.parametrize(
    "titles",
    [
        "Roads\n",
        "Roads,,\n,,\n",
        "Roads from here to there\nMade in May, by us\n\n",
        "Ends,,Cost\n",
    ],
)
def test_titles_above_a_header_are_passed_over(files, titles, header):
    assert files.edges(titles + CLEAN.replace(HEADERS["usual"], HEADERS[header])) == EDGES


def test_title_above_rows_without_a_header_is_skipped(files):
    graph = files.read("My small network\n1 2\n2 3\n", directed=True)
    assert edges_of(graph) == [(1, 2, 1), (2, 3, 1)]


@pytest.mark.parametrize("text", ["a b\nc d 3\ne f 4\n", "a\nc,d\nd,e\n", "5 2\n1 2 3\n2 3 4\n"])
def test_short_first_row_is_not_dropped_as_a_title(files, text):
    with pytest.raises(ReadError, match=r"line 1: the (weight|target)"):
        files.edges(text)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("u,v\na,b\n", ("a", "b", 1)),
        ("u,v\nv,w\n", ("u", "v", 1)),
        ("u,v,w\nu,v,3\nv,x,1\n", ("u", "v", 3)),
        ("u,v,3\nv,x,1\n", ("u", "v", 3)),
        ("source,target\nsource,a\na,target\n", ("source", "a", 1)),
        ("node1,node2\nTP53,MDM2\n", ("TP53", "MDM2", 1)),
        ("node1,node2\nnode3,node4\n", ("node1", "node2", 1)),
        ("node1,node2,weight\nnode1,node2,7\n", ("node1", "node2", 7)),
        ("go,from\nfrom,to\nto,go\n", ("go", "from", 1)),
        ("a,b\n1,2\n2,3\n", (1, 2, 1)),
        ("# from,to,cost\n1,2,3\n", (1, 2, 3)),
        ("#weight\ttarget\tsource\n3\t2\t1\n", (1, 2, 3)),
        ("#node1\tnode2\tcost\nTP53\tMDM2\t0.9\n", ("TP53", "MDM2", 0.9)),
        ("#home,away,km\na,b,3\n", ("a", "b", 3)),
        ("# made by me\na b 3\n", ("a", "b", 3)),
        (",home,away,km\n0,a,b,3\n1,b,c,4\n", ("a", "b", 3)),
        ("1\t2 3\n2\t3 4\n", (1, 2, 3)),
        ("a\t\tb\t1\nlonger\tc\t2\n", ("a", "b", 1)),
        ("1 2 3 # first\n2 3 4\n", (1, 2, 3)),
        ("Doe, J;Roe, A;3\nRoe, A;Poe, E;4\n", ("Doe, J", "Roe, A", 3)),
        ("PAR1\tF2\t1\n", ("PAR1", "F2", 1)),
        ("BZh1,a,1\n", ("BZh1", "a", 1)),
    ],
)
def test_header_is_told_from_data(files, text, first):
    assert files.edges(text, "edges.txt")[0] == first


def test_faulty_row_does_not_make_spaces_the_separator(files):
    with pytest.raises(ReadError, match="line 3: this row has 4"):
        files.edges("New York\tBoston\t3\nSan Jose\tBoston\t3\nA\tB\t2\t9\n")


def test_empty_cell_between_tabs_shifts_nothing(files):
    with pytest.raises(ReadError, match="line 1: the weight"):
        files.edges("1\t2\t\t5\n2\t3\t4\t\n", weight=2)


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("source,target,note\na,b\nb,c,x\n", "line 2: this row has fewer", 2),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "declares 3 edges, but there are only 2", 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_could_mean_two_things_is_said(files, text, message, count):
    with pytest.warns(UserWarning, match=message) as caught:
        graph = kpaths.read(files.write(text), directed=True)
    assert graph.edge_count == count
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,1,5\n", "line 2: this row has 4 cells where 3"),
        ("a,b,1\nb,c\n", "line 3: the weight .* is missing.*cut off"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 3: a quote opens here"),
        ('"a"b,c,1\n', "line 2: a cell starts with a quote"),
        ('"a\nb",c,1\nc,d,x\n', "line 4: the weight 'x'"),
        ("a,b,1\n\n# note\nb,c,#DIV/0!\n", "line 5: the weight '#DIV/0!'"),
        ("a,b,-inf\n", "line 2: the weight '-inf'"),
        ("a,b,1e999\n", "line 2: .* too large"),
        (f"a,b,{2**64}\n", "line 2: .* outside the range"),
        (f"a,b,{-(2**63) - 1}\n", "line 2: .* outside the range"),
        ('a,b,"1,234"\n', "line 2: .* decimal mark or a thousands separator"),
        ('a,b,"1,5"\nb,c,2.5\n', "line 3: .* mix points and commas"),
        ("a,b,1_000\n", "line 2: the weight '1_000'"),
        ("a,b,1\nb,c\0,1\n", "line 3: there is a NUL"),
    ],
)
def test_faulty_row_is_refused_with_its_line(files, rows, message):
    with pytest.raises(ReadError, match=r"edges\.csv, " + message):
        files.edges("source,target,weight\n" + rows)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"# nothing\n\n", "empty"),
        ("source,target\né,a\n".encode() + "b,é\n".encode("cp1252"), "line 3: .* valid UTF-8"),
        ("source,target\né,a\n".encode("cp1252") + "b,é\n".encode(), "line 2: .* valid UTF-8"),
        ("source,target\na,b\nb,c\n".encode("utf-16")[:-1], "line 3: this is not valid UTF-16"),
        (b"source,target,note\na,b,x\nb,c", "line 3: .* cut off"),
        (b"a b {'weight': 2}\n", "write_edgelist"),
        (b'{"rows": []}', "JSON"),
        (b"*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        (b"PK\x03\x04....", "spreadsheet"),
    ],
)
def test_file_that_is_no_whole_table_is_refused(files, content, message):
    with pytest.raises(ReadError, match=message):
        files.edges(content)


def test_spreadsheet_error_in_the_first_column_is_no_comment(files):
    with pytest.raises(ReadError, match="line 3: the weight '#REF!'"):
        files.edges("weight,source,target\n1,a,b\n#REF!,b,c\n")


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("separator", ",;\t")
def test_cells_come_back_as_the_csv_module_wrote_them_across_blocks(files, separator, quoting):
    rng = random.Random(1)
    notes = [
        "<" + "".join(rng.choices('ab,;\t" \né#', k=rng.randrange(90))) + ">" for _ in range(9000)
    ]
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, quoting=quoting)
    writer.writerows([("source", "target", "note"), *((i, i + 1, n) for i, n in enumerate(notes))])
    graph = files.read(out.getvalue(), directed=True)
    assert graph.edge_data["note"].tolist() == notes
    with pytest.raises(ReadError, match=f"line {out.getvalue().count(chr(10)) + 1}: the target"):
        files.read(out.getvalue() + f"1{separator}{separator}\r\n")


@pytest.mark.parametrize("padding", range(6))
def test_line_numbers_survive_a_line_end_split_between_blocks(files, padding):
    text = "source,target" + " " * padding + "\r\n" + "1,2\r\n" * 60_000 + "3,\r\n"
    with pytest.raises(ReadError, match="line 60002:"):
        files.edges(text)
