"""What the command prints for people: the table, routes on streets, and the help."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import kpaths
from kpaths._cli.commands import kpaths as group
from support.cli_tools import ISLAND, ROOT, TRIP, write_table
from support.cli_tools import run_fixture as run_fixture
from support.street_support import layer, osm, way

# A step of the grid is 111.195 m, which takes 11.12 s at 36 km/h.
TOWN = osm(
    way(1, [11, 12, 13], name="High Street", maxspeed=36),
    way(2, [13, 14, 15, 16], name="Mill Lane", maxspeed=36),
    way(3, [11, 21, 22, 23, 24, 25, 26, 16], name="Ring Road", maxspeed=40),
    way(4, [31, 32], maxspeed=36),
)


@pytest.fixture
def town(run):
    Path("town.osm").write_text(TOWN)
    return "town.osm"


def cells(result):
    assert result.status == 0, result.err
    return [re.split(r"  +", line.strip()) for line in result.out.splitlines()]


@pytest.mark.parametrize(
    ("weight", "text"),
    [
        (1 / 3, "0.333333"),
        (2.5, "2.5"),
        (999_999.7, "1000000"),
        (-12_345_678.9, "-12345679"),
        (1.23456789e-7, "1.23457e-07"),
        (1.23456789e20, "1.23457e+20"),
        (2**64 - 1, str(2**64 - 1)),
    ],
)
def test_the_table_has_six_digits_and_other_formats_have_all(run, weight, text):
    query = "paths", write_table("g.csv", [("a", "b", weight)]), "a", "b", "--directed"
    assert cells(run(*query))[1][1] == text
    assert run(*query, "--format", "json").column("cost") == [weight]


def test_a_route_on_streets_shows_its_minutes_kilometres_and_streets(run, town):
    assert cells(run("paths", town, 11, 16)) == [
        ["rank", "cost", "minutes", "km", "main streets"],
        ["1", "55.5975", "0.9", "0.56", "High Street → Mill Lane"],
        ["2", "70.0529", "1.2", "0.78", "Ring Road"],
    ]
    by_length = cells(run("paths", town, 16, 11, "--weight", "length"))
    assert by_length[1] == ["1", "555.975", "0.9", "0.56", "Mill Lane → High Street"]
    assert cells(run("paths", town, 11, 16, "--unweighted"))[0][2:] == ["km", "main streets"]
    assert cells(run("paths", town, 31, 32))[1][-1] == "(none named)"
    assert cells(run("paths", town, 11, 11))[1] == ["1", "0", "0.0", "0.00", "(none named)"]


def test_steps_and_machine_formats_keep_their_columns_on_streets(run, town):
    header = run("paths", town, 11, 16, "--format", "csv").out.partition("\n")[0]
    assert header == "pair,source,target,rank,cost,hops,nodes,edges"
    assert cells(run("paths", town, 11, 16, "--steps"))[1][-1] == "11 → 13"


def test_batches_and_detours_on_streets_show_rows_without_a_path(run, town):
    write_table("pairs.csv", [(11, 16), (31, 32)], ("source", "target"))
    assert [row[-1] for row in cells(run("batch", town, "pairs.csv", "-k", 1))[1:]] == [
        "High Street → Mill Lane",
        "(none named)",
    ]
    assert cells(run("replacement", town, 31, 32))[1][1:] == ["(no path)"]
    late = run("batch", town, "pairs.csv", "--timeout", 0)
    assert (late.status, late.out.count("(timed out)")) == (3, 2)


def write_line(lengths, **columns):
    """The nodes are numbered from 0 along a straight street, with a line between each two."""
    stops = [5e5 + sum(lengths[:count]) for count in range(len(lengths) + 1)]
    lines = [[(stops[at], 5e6), (stops[at + 1], 5e6)] for at in range(len(lengths))]
    layer(*lines, **columns).to_file("street.gpkg")
    return "street.gpkg"


def test_the_main_streets_are_the_four_longest_in_their_order(run):
    names = ["A", "short", "B", "['C', 'D']", None, "E\x1b", "A", "fifth"]
    file = write_line([150, 5, 400, 300, 900, 500, 150, 200], NAME=names)
    assert cells(run("paths", file, 0, 8))[1] == ["1", "2605", "2.60", r"A → B → C → E\x1b"]


def test_a_route_names_the_street_that_tells_it_from_the_cheaper_ones(run):
    x, y = 5e5, 5e6
    lines = [[(x, y), (x + 900, y)], [(x + 900, y), (x + 910, y)]]
    lines.append([(x + 900, y), (x + 905, y + 5), (x + 910, y)])
    layer(*lines, name=["Long Road", "Gate", "Loop"]).to_file("fork.gpkg")
    write_table("pairs.csv", [(0, 2)] * 2, ("source", "target"))
    found = [row[-1] for row in cells(run("batch", "fork.gpkg", "pairs.csv"))[1:]]
    assert found == ["Long Road", "Long Road → Loop"] * 2


def test_streets_without_names_keep_their_nodes(run):
    assert cells(run("paths", write_line([700, 800], toll=[3, 4]), 0, 2, "--weight", "toll")) == [
        ["rank", "cost", "km", "route"],
        ["1", "7", "1.50", "0 → 1 → 2"],
    ]


@pytest.mark.parametrize(
    "options",
    [{}, {"k": 5, "max_stretch": 2}, {"max_overlap": 0.1}, {"k": 9, "local_optimality": 0.6}],
)
def test_alternatives_gives_the_answer_of_the_library(run, options):
    flags = [f"{'-' if n == 'k' else '--'}{n.replace('_', '-')}={v}" for n, v in options.items()]
    words = [word for flag in flags for word in flag.split("=")]
    graph = kpaths.read(ISLAND, directed=False)
    expected = [path.edges for path in graph.alternative_paths("Harbour", "Summit", **options)]
    assert run("alternatives", *TRIP, *words, "--format", "json").column("edges") == expected
    write_table("pairs.csv", [("Harbour", "Summit")], ("source", "target"))
    batch = "batch", ISLAND, "pairs.csv", "--undirected", "--method", "alternative"
    assert run(*batch, *words, "--format", "json").column("edges") == expected


def test_alternatives_prints_its_table_beside_a_file(run, town):
    query = "alternatives", town, 11, 16
    assert run(*query, "-o", "routes.geojson") == run(*query)
    assert len(json.loads(Path("routes.geojson").read_text())["features"]) == 2
    assert run(*query, "-o", "steps.csv", "--steps") == run(*query)
    assert run(*query, "-o", "routes.txt", "--format", "table").out == ""
    assert run("paths", town, 11, 16, "-o", "routes.csv").out == ""


@pytest.mark.parametrize(
    ("command", "method", "options"),
    [
        ("walks", "shortest_walks", {"max_cost": 40}),
        ("disjoint", "disjoint_paths", {}),
        ("diverse", "diverse_paths", {}),
        ("alternatives", "alternative_paths", {}),
        ("penalty", "penalty_paths", {}),
    ],
)
def test_every_command_takes_all_for_k(run, command, method, options):
    search = getattr(kpaths.read(ISLAND, directed=False), method)
    flags = ["--max-cost", 40] * bool(options)
    found = run(command, *TRIP, "-k", "all", *flags, "--format", "json").column("edges")
    assert found == [path.edges for path in search("Harbour", "Summit", None, **options)]


def test_endless_walks_are_refused(run):
    run("walks", *TRIP, "-k", "all").assert_refused("never ends", "--max-cost")


@pytest.mark.parametrize("command", ["diverse", "alternatives", "penalty"])
def test_further_sources_work_wherever_sets_do(run, command):
    found = run(command, *TRIP, "--also-from", "Chapel", "--format", "json")
    assert found.column("source")[0] == "Chapel"


@pytest.mark.parametrize("command", ["", *group.commands])
def test_each_help_has_an_example_that_works(run, command):
    shutil.copy(ISLAND, "roads.csv")
    shutil.copy(ROOT / "examples" / "island-trips.csv", "trips.csv")
    text = run(*command.split(), "--help").out
    examples = re.findall(r"^    kpaths (.*)", text, re.MULTILINE)
    assert any(example.startswith(command) and "roads.csv" in example for example in examples)
    for example in examples:
        if "town.osm.pbf" not in example:
            assert run(*shlex.split(example)).status == 0, example
    assert "...\n" not in text.partition("Commands:")[2]
