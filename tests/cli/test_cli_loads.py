"""`kpaths batch --loads`."""

import csv
import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import kpaths
from kpaths._cli import batch as _batch
from support.cli_tools import ROOT, write_table
from support.cli_tools import run_fixture as run_fixture

ISLAND = ROOT / "examples" / "island.csv"
BATCH = ("batch", ISLAND, "--undirected", "--method", "penalty", "-k", 3)
graph = kpaths.read(ISLAND, directed=False)
PAIRS = list(itertools.permutations(graph.nodes[:6], 2))
VOLUMES = np.arange(1, len(PAIRS) + 1) / 2
TABLE = graph.batch(PAIRS, 3, method="penalty")


@pytest.fixture
def demand(run, monkeypatch):
    """A file of pairs that takes several chunks."""
    monkeypatch.setattr(_batch, "_PATHS_IN_FIRST_CHUNK", 1)
    monkeypatch.setattr(_batch, "_MOST_PAIRS", 7)
    rows = [(*pair, volume) for pair, volume in zip(PAIRS, VOLUMES, strict=True)]
    write_table("demand.csv", [(*PAIRS[0], 0), *rows], ("source", "target", "volume"))
    return "demand.csv"


def read_rows(name):
    if name.endswith(".parquet"):
        return pytest.importorskip("pyarrow.parquet").read_table(name).to_pylist()
    with open(name, encoding="utf-8", newline="") as file:
        return json.load(file) if name.endswith(".json") else list(csv.DictReader(file))


def floats(rows, name):
    return pytest.approx([float(row[name]) for row in rows])


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet"])
def test_loads_and_shares_are_those_of_assign_in_every_format(run, demand, suffix):
    options = "--theta", 0.2, "--beta", 2, "--lengths", "km"
    expected = kpaths.assign(
        graph, TABLE, VOLUMES, theta=0.2, beta=2, lengths=graph.edge_data["km"]
    )
    result = run(*BATCH, demand, "--loads", f"loads.{suffix}", "-o", f"paths.{suffix}", *options)
    assert result == (0, "", "")
    loads, paths = read_rows(f"loads.{suffix}"), read_rows(f"paths.{suffix}")
    assert [(int(row["edge"]), row["source"], row["target"]) for row in loads] == [
        (edge, *graph.edge(edge)[:2]) for edge in range(graph.edge_count)
    ]
    assert floats(loads, "load") == expected.loads.tolist()
    assert floats(paths, "share") == expected.shares.tolist()
    assert floats(paths, "volume") == [VOLUMES[int(row["pair"])] for row in paths]


def test_paths_are_put_out_only_if_they_are_asked_for(run, demand):
    loads = kpaths.assign(graph, TABLE, VOLUMES, theta=1).loads.tolist()
    assert run(*BATCH, demand, "--loads", "loads.csv") == (0, "", "")
    assert floats(read_rows("loads.csv"), "load") == loads
    assert floats(run(*BATCH, demand, "--loads", "-").csv, "load") == loads
    lines = run(*BATCH, demand, "--loads", "loads.csv", "--format", "table").out.splitlines()
    assert lines[0].split()[5:] == ["volume", "share", "route"]
    assert lines[1].split()[5] == "0.5"
    assert len(lines) == 1 + sum(map(len, TABLE))


def test_without_loads_a_tables_volumes_change_nothing(run, demand):
    rows = run(*BATCH, demand, "--format", "json").json
    assert (rows[-1]["pair"], "volume" in rows[0]) == (len(PAIRS), False)


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet"])
def test_volume_without_a_path_is_reported_and_a_missing_end_is_empty(run, suffix):
    Path("net.csv").write_text("source,target,weight\n=a,b,1\nb,,1\n")
    Path("od.csv").write_text("source,target,trips\n=a,b,3\nb,=a,4.5\n")
    name = f"loads.{suffix}"
    result = run("batch", "net.csv", "od.csv", "--directed", "--missing", "close", "--loads", name)
    assert result.err.endswith("The loads leave out a volume of 4.5, of 7.5 in all.\n")
    first, second = read_rows(name)
    assert first["source"] == ("'=a" if suffix == "csv" else "=a")
    assert (float(first["load"]), second["target"] or None) == (3, None)


def test_a_pair_that_timed_out_has_its_volume_and_no_share(run, demand):
    result = run(*BATCH, demand, "--loads", "loads.csv", "--format", "json", "--timeout", 0)
    assert result.status == 3
    assert [(row["volume"], row["share"]) for row in result.json] == [(v, None) for v in VOLUMES]


def test_the_map_is_drawn_by_trips(run, demand, monkeypatch):
    matplotlib = pytest.importorskip("matplotlib")
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    assert run(*BATCH, demand, "--loads", "loads.csv", "--plot", "map.svg").status == 0
    busiest = kpaths.assign(graph, TABLE, VOLUMES, theta=1).loads.max()
    picture = Path("map.svg").read_text(encoding="utf-8")
    assert "Trips on a link" in picture
    assert f" to {busiest:.3g}<" in picture


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--theta 1", "--theta is for the loads"),
        ("--loads out.csv --theta -1", "--theta is -1"),
        ("--loads out.csv --beta inf", "--beta is inf"),
        ("--loads out.csv --lengths miles", "--lengths 'miles' does not name one column"),
        ("--loads demand.csv", "--loads 'demand.csv' is also the pairs' file"),
        *(
            (f"--loads out.{suffix}", "End its name with .csv, .json or .parquet")
            for suffix in ("xlsx", "csv.gz", "PNG")
        ),
        ("--loads out.csv -o out.csv", "is also the file of -o"),
        ("--loads - --format csv", "cannot both go to standard output"),
        ("--loads out.csv --penalty 1", "--penalty is 1,"),
    ],
)
def test_a_slip_is_refused_before_anything_is_written(run, demand, flags, message):
    run(*BATCH, demand, *flags.split()).assert_refused(message)
    assert [file.name for file in Path().iterdir()] == [demand]


def test_a_bad_volume_on_the_last_line_is_found_before_the_search(run, demand):
    with open(demand, "a", encoding="utf-8") as file:
        file.write("Harbour,Summit,-4\n")
    run(*BATCH, demand, "--loads", "out.csv", "--format", "csv").assert_refused("line 33", "'-4'")
