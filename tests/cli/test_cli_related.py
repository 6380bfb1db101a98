"""`kpaths walks`, `disjoint`, `diverse` and `replacement`."""

from pathlib import Path

import pytest

import kpaths
from support.cli_tools import ISLAND, ISLAND_NODES, TRIP, records, write_table
from support.cli_tools import run_fixture as run_fixture

island = kpaths.read(ISLAND, directed=False)
COMMANDS = ["walks", "disjoint", "diverse", "replacement"]
METHODS = {
    "walks": island.shortest_walks,
    "disjoint": island.disjoint_paths,
    "diverse": island.diverse_paths,
}


@pytest.mark.parametrize(
    ("command", "flags", "k", "options"),
    [
        ("walks", "", 5, {}),
        ("walks", "-k 30", 30, {}),
        ("walks", "-k 1000000 --max-cost 40", None, {"max_cost": 40}),
        (
            "walks",
            "--avoid Market --avoid-edge 18",
            5,
            {"avoid_nodes": ["Market"], "avoid_edges": [18]},
        ),
        ("disjoint", "", 2, {}),
        ("disjoint", "--by node", 2, {"by": "node"}),
        ("disjoint", "-k 9 --avoid Lake", 9, {"avoid_nodes": ["Lake"]}),
        ("diverse", "", 5, {}),
        ("diverse", "--max-overlap 0.1", 5, {"max_overlap": 0.1}),
        ("diverse", "--max-stretch 1.2", 5, {"max_stretch": 1.2}),
        ("diverse", "-k 30 --exact", 30, {"exact": True}),
    ],
)
def test_each_command_gives_the_paths_of_its_method(run, command, flags, k, options):
    expected = METHODS[command]("Harbour", "Summit", k, **options)
    assert expected
    assert not options or expected != METHODS[command]("Harbour", "Summit", k or 100)
    assert run(command, *TRIP, *flags.split(), "--format", "json").json == records(expected)


@pytest.mark.parametrize("by", ["edge", "node"])
def test_replacement_has_a_row_for_each_failure_even_without_a_detour(run, by):
    parquet = pytest.importorskip("pyarrow.parquet")
    rows = [("s", "=a", 0.1), ("=a", "b", 0.2), ("b", "t", 0.4), ("s", "b", 0.6)]
    query = "replacement", write_table("g.csv", rows), "s", "t", "--directed", "--by", by
    found = run(*query, "--format", "json").json
    failures = {"edge": [0, 1, 2], "node": ["=a", "b"]}[by]
    assert [(row["rank"], row["without"]) for row in found] == list(enumerate(failures, 1))
    assert [row["edges"] for row in found] == [[3, 2]] * (len(failures) - 1) + [None]
    cells = {"edge": ["0", "1", "2"], "node": ["'=a", "b"]}[by]
    assert [row["without"] for row in run(*query, "--format", "csv").csv] == cells
    assert run(*query, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet").to_pylist() == found
    _, first, *_, last = run(*query).out.splitlines()
    assert first.split()[-8:-5] == ["1", "0.3", "2"]
    assert last.endswith("(no path)")


def test_replacement_measures_the_extra_cost_under_the_same_restrictions(run):
    write_table("g.csv", [(1, 2, 1), (1, 2, 10), (1, 2, 15)])
    table = run("replacement", "g.csv", 1, 2, "--directed", "--avoid-edge", 0).out
    assert table.splitlines()[1].split()[3:7] == ["(edge", "1)", "15", "5"]


def test_replacement_says_when_there_is_nothing_to_fail(run):
    result = run("replacement", ISLAND, "Cove", "Lake", "--undirected", "--by", "node")
    assert result == (0, "", "The shortest path has no inner node to lose.\n")


def test_a_walk_can_cost_more_than_the_graphs_integer_type_holds(run):
    parquet = pytest.importorskip("pyarrow.parquet")
    write_table("g.csv", [(1, 1, 2**61)])
    assert run("walks", "g.csv", 1, 1, "--directed", "-k", 6, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet")["cost"].to_pylist() == [n * 2**61 for n in range(6)]


@pytest.mark.parametrize("command", COMMANDS)
def test_no_path_is_a_message(run, command):
    write_table("g.csv", [(1, 2, 1)])
    result = run(command, "g.csv", 2, 1, "--directed", "--format", "json")
    assert result == (0, "[]\n", "No path from 2 to 1.\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_timeout_exits_with_3_and_leaves_valid_output(run, command):
    write_table("g.csv", [(n, n + 1, 1) for n in range(30_000)])
    result = run(command, "g.csv", 0, 30_000, "--undirected", "--timeout", 0, "--format", "json")
    assert (result.status, result.json) == (3, [])
    assert "--timeout" in result.err


@pytest.mark.parametrize(
    ("command", "entry"), [("walks", "5:  36"), ("replacement", "without Chapel to Summit")]
)
@pytest.mark.parametrize("coordinates", [(), ("--node-file", ISLAND_NODES)])
def test_walks_and_detours_can_be_drawn(run, command, entry, coordinates):
    pytest.importorskip("matplotlib")
    assert (
        run(
            command,
            *TRIP,
            "-k9" if command == "walks" else "--by=edge",
            "--plot",
            "a.svg",
            *coordinates,
        ).status
        == 0
    )
    assert entry in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("diverse", "", "negative weights. Use kpaths paths."),
        ("disjoint", "--by link", "'edge', 'node'"),
        ("walks", "--via 2", "--via"),
    ],
)
def test_bad_input_is_refused_in_terms_of_the_command_line(run, command, flags, words):
    write_table("g.csv", [(1, 2, -1)])
    run(command, "g.csv", 1, 2, "--directed", *flags.split()).assert_refused(words)


def test_an_overlap_in_per_cent_is_refused(run):
    result = run("diverse", *TRIP, "--max-overlap", 50)
    result.assert_refused("--max-overlap is 50", "from 0 to 1")
