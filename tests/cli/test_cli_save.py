"""`kpaths save`, and the other commands on its files."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import kpaths
from support.cli_tools import COMMAND, ISLAND, ISLAND_NODES, ROOT, posix_only
from support.cli_tools import run_fixture as run_fixture

INPUTS = ROOT / "tests" / "inputs"
SAMPLE = INPUTS / "saved" / "town-1.kpaths"
READING = ("--undirected", "--node-file", ISLAND_NODES)


@pytest.mark.parametrize("prepare", [(), ("--prepare",)])
@pytest.mark.parametrize(
    "command", ["paths", "walks", "disjoint", "diverse", "penalty", "replacement", "batch"]
)
def test_every_command_answers_as_on_the_original(run, command, prepare):
    assert run("save", ISLAND, "island.kpaths", *READING, *prepare) == (0, "", "")
    assert kpaths.read("island.kpaths").is_prepared == bool(prepare)
    ends = ("--all-pairs",) if command == "batch" else ("Harbour", "Summit")
    expected = run(command, ISLAND, *ends, *READING)
    assert "Summit" in expected.out
    assert run(command, "island.kpaths", *ends) == expected


def test_info_says_whether_a_saved_graph_is_prepared(run):
    lines = [" ".join(line.split()) for line in run("info", SAMPLE).out.splitlines()]
    assert {"format kpaths", "prepared yes"} <= set(lines)
    assert not any(line.startswith("source column") for line in lines)


@pytest.mark.parametrize("name", ["-", "r.csv", "r.json", "r.parquet", "r.geojson", "r.gpkg"])
def test_labels_of_mixed_types_reach_every_output(run, name):
    assert run("paths", SAMPLE, 7, "('gate', 2)", "-o", name, "--plot", "r.svg").status == 0
    if name != "-":
        assert b"gate" in Path(name).read_bytes()
    if name != "r.gpkg":
        assert run("info", SAMPLE, "-o", name.replace("geo", "")).status == 0


def test_edges_keep_the_ids_of_the_original_file(run):
    file, avoid = INPUTS / "pgrouting.csv", ("--avoid-edge", 1, "--format", "json")
    run("save", file, "g.kpaths")
    run("paths", "g.kpaths", 2, 1, *avoid).assert_refused("--edge-ids id")
    for ids in ("id", "row"):
        expected = run("paths", file, 2, 1, *avoid, "--edge-ids", ids)
        assert run("paths", "g.kpaths", 2, 1, *avoid, "--edge-ids", ids) == expected


def test_flags_that_cannot_apply_are_refused_and_never_advised(run):
    run("paths", SAMPLE, "west", "east", "--undirected").assert_refused("--undirected", "saved")
    run("paths", SAMPLE, "west", "east", "--unweighted").assert_refused("--unweighted", "saved")
    run("paths", SAMPLE, "west", "east", "--profile", "car").assert_refused("--profile", "saved")
    assert run("paths", SAMPLE, "east", 7, "--no-turns").err == "No path from 'east' to 7.\n"


def test_no_input_is_replaced(run):
    shutil.copy(SAMPLE, "g.kpaths")
    os.link("g.kpaths", "link.csv")
    run("save", "g.kpaths", "./g.kpaths").assert_refused("OUT", "the graph's file")
    run("save", ISLAND, "g.kpaths", "--turns", "link.csv").assert_refused("OUT", "--turns")
    run("paths", "g.kpaths", "west", "east", "-o", "link.csv").assert_refused("the graph's file")
    run("save", "g.kpaths", "roads.csv").assert_refused("End its name with .kpaths")
    assert Path("g.kpaths").read_bytes() == SAMPLE.read_bytes()


def test_a_failed_read_leaves_the_old_file(run):
    Path("g.kpaths").write_bytes(b"old")
    run("save", ISLAND, "g.kpaths").assert_refused("--undirected")
    assert (Path("g.kpaths").read_bytes(), os.listdir()) == (b"old", ["g.kpaths"])


@posix_only
def test_a_saved_graph_goes_through_pipes():
    content = subprocess.check_output([*COMMAND, "save", ISLAND, "-", "--undirected"])
    out = subprocess.check_output([*COMMAND, "paths", "-", "Harbour", "Summit"], input=content)
    assert b"29" in out
