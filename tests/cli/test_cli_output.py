"""The formats, and labels and costs that could spoil them."""

import json
import math
import os
import re
from itertools import pairwise
from pathlib import Path

import pytest

import kpaths
from support.cli_tools import ISLAND, ISLAND_NODES, TRIP, posix_only, write_table
from support.cli_tools import run_fixture as run_fixture

AWKWARD = [
    "=1+1", "+x", "-x", "@x", "'=x", 'say "hi", twice', "a;b", "[bold]x[/]", ":smile:", "$x^$",
    "\x1b[31mred", "\x9b2J", "two\nlines", "\u202egnirts", "Zürich", "東京", "back\\slash",
]  # fmt: skip
STEERING = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


def write_awkward_chain():
    return write_table("g.csv", [(a, b, 1) for a, b in pairwise(AWKWARD)])


@pytest.fixture(params=["paths", "batch"])
def ask(request, run):
    """The two commands make their rows by different code."""

    def ask(source, target, *flags):
        if request.param == "paths":
            return run("paths", "g.csv", "--directed", *flags, "--", source, target)
        write_table("pairs.csv", [(source, target)], ("source", "target"))
        return run("batch", "g.csv", "pairs.csv", "--directed", *flags)

    return ask


def test_any_label_comes_back_from_json_and_csv(ask):
    write_awkward_chain()
    as_json, as_csv = (ask(AWKWARD[0], AWKWARD[-1], "--format", kind) for kind in ("json", "csv"))
    assert as_json.column("nodes") == [AWKWARD]
    assert [json.loads(row["nodes"]) for row in as_csv.csv] == [AWKWARD]
    assert not STEERING.search(as_json.out + as_csv.out)


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        *((text, f"'{text}") for text in ("=1+1", "+x", "-x", "@x", "'=x", "-1+1", "＝1")),  # noqa: RUF001
        *((text, text) for text in ("-5", "-1.5", "'s-Hertogenbosch", 'a,"b"', "a\nb", "a=b")),
    ],
)
def test_csv_guards_formulas_and_nothing_else(ask, label, cell):
    write_table("g.csv", [(label, "end", -2.5)])
    (row,) = ask(label, "end", "--format", "csv").csv
    assert (row["source"], row["cost"], json.loads(row["nodes"])) == (cell, "-2.5", [label, "end"])


def test_tables_and_messages_show_labels_as_text(ask, run):
    write_awkward_chain()
    table = ask(AWKWARD[0], AWKWARD[-1]).out
    assert table.count("\n") == 2
    assert r"[bold]x[/] → :smile: → $x^$ → \x1b[31mred → \x9b2J → two\nlines" in table
    info = run("info", "g.csv", "--directed").out
    assert not STEERING.search(table + info + run("info", "\x1b[2J.csv").err)


@pytest.mark.parametrize(
    ("weights", "cost"),
    [
        ((1e308, 1e308), math.inf),
        ((-1e308, -1e308), -math.inf),
        ((2**64 - 1, 2**64 - 1), 2**65 - 2),
        ((0.1, 0.2), 0.1 + 0.2),
        ((1.0, 2), 3.0),
    ],
)
def test_every_format_holds_any_cost_exactly(ask, weights, cost):
    parquet = pytest.importorskip("pyarrow.parquet")
    write_table("g.csv", [(1, 2, weights[0]), (2, 3, weights[1])])
    (found,) = ask(1, 3, "--format", "json").column("cost")
    assert (found, type(found)) == (cost, type(cost))
    assert ask(1, 3, "--format", "csv").csv[0]["cost"] == str(cost)
    assert ask(1, 3, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet")["cost"].to_pylist() == [cost]


@pytest.mark.parametrize("labels", [(1, 2, 3), (-7, 0, 90), ("a", "b", "c"), (0, 1, 2**70)])
@pytest.mark.parametrize("ends", [(0, 2), (2, 0), (1, 1)])
def test_parquet_is_the_path_table(ask, labels, ends):
    parquet = pytest.importorskip("pyarrow.parquet")
    a, b, c = labels
    graph = kpaths.read(write_table("g.csv", [(a, b, 1), (b, c, 1), (a, c, 5)]), directed=True)
    pair = labels[ends[0]], labels[ends[1]]
    assert ask(*pair, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet").equals(graph.batch([pair], 5).to_arrow())


def test_the_table_hides_binary_rounding(run):
    write_table("g.csv", [(1, 2, 0.1), (2, 3, 0.2)])
    result = run("paths", "g.csv", 1, 3, "--directed")
    assert result.out.splitlines()[1].split()[:3] == ["1", "0.3", "2"]


@pytest.mark.parametrize(
    ("flags", "kind"), [("a.csv", "csv"), ("a.JSON", "json"), ("a.txt --format table", "table")]
)
def test_a_file_holds_what_would_have_been_printed(run, flags, kind):
    name, *_ = flags.split()
    assert run("paths", *TRIP, "-o", *flags.split()) == (0, "", "")
    assert Path(name).read_bytes().decode() == run("paths", *TRIP, "--format", kind).out
    assert os.listdir() == [name]


def test_a_failure_leaves_the_old_files(run):
    pytest.importorskip("matplotlib")
    for name in ("out.csv", "out.png"):
        Path(name).write_text("old")
    run("paths", *TRIP, "--via", "Atlantis", "-o", "out.csv", "--plot", "out.png").assert_refused()
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "out.csv": "old",
        "out.png": "old",
    }


@posix_only
def test_replacing_a_file_keeps_its_mode_and_the_links_to_it(run):
    real, link = Path("real.csv"), Path("link.csv")
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    assert run("paths", *TRIP, "-o", link).status == 0
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o640)
    assert real.read_text().startswith("pair,")


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(run):
    os.mkfifo("out.csv")
    with open(os.open("out.csv", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        assert run("paths", *TRIP, "-o", "out.csv").status == 0
        assert reader.read().startswith(b"pair,")
    assert Path("out.csv").is_fifo()


def test_results_never_overwrite_the_input(run):
    Path("g.csv").write_bytes(ISLAND.read_bytes())
    run("paths", "g.csv", *TRIP[1:], "-o", "./g.csv").assert_refused("also the graph's file")
    assert Path("g.csv").read_bytes() == ISLAND.read_bytes()


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_a_picture_comes_besides_the_results(run, name, start):
    pytest.importorskip("matplotlib")
    result = run("paths", *TRIP, "--node-file", ISLAND_NODES, "--plot", name)
    assert result == run("paths", *TRIP)
    assert Path(name).read_bytes().startswith(start)


def test_a_node_file_without_coordinates_is_pointed_out(run):
    pytest.importorskip("matplotlib")
    write_table("nodes.csv", [("Harbour", 1, 2)], ("node", "east", "north"))
    result = run("paths", *TRIP, "--node-file", "nodes.csv", "--plot", "a.svg")
    assert (result.status, "has no coordinates" in result.err) == (0, True)


def test_characters_that_the_font_lacks_get_one_warning(run):
    pytest.importorskip("matplotlib")
    write_table("g.csv", [("東京", "大阪", 1)])
    result = run("paths", "g.csv", "東京", "大阪", "-k", 1, "--directed", "--plot", "a.png")
    assert (result.status, result.err.count("\n"), "font.family" in result.err) == (0, 1, True)
