"""The flags of turns."""

from pathlib import Path

import pytest

from support.cli_tools import ROOT, write_table
from support.cli_tools import run_fixture as run_fixture

INPUTS = ROOT / "tests" / "inputs"
BLOCK = (INPUTS / "block.csv", "S", "T", "--directed")
TURNS = ("--turns", INPUTS / "block_turns.csv")
TOWN = (INPUTS / "town.net.xml", 1, 4, "--weight", "length")


def routes(result):
    return [(row["cost"], "".join(map(str, row["nodes"]))) for row in result.json]


@pytest.fixture
def metro(run):
    rows = [("a", "b", 1, "red"), ("b", "c", 1, "blue"), ("b", "d", 2, "red"), ("d", "c", 2, "red")]
    return write_table("metro.csv", rows, ("from", "to", "time", "line")), "--undirected"


@pytest.mark.parametrize("command", ["paths", "walks", "diverse", "penalty"])
def test_a_table_of_turns_sends_the_best_route_round_the_block(run, command):
    assert routes(run(command, *BLOCK, *TURNS, "-k", 1, "--format", "json")) == [(5, "SXABXT")]


def test_no_turns_ignores_the_networks_own(run):
    assert routes(run("paths", *TOWN, "--format", "json")) == [(800, "1234"), (900, "134")]
    assert routes(run("paths", *TOWN, "--no-turns", "--format", "json"))[0][1] == "124"


def test_changing_lines_has_its_cost(run, metro):
    query = ("paths", *metro, "a", "c", "--format", "json", "--lines", "LINE", "--line-change")
    assert routes(run(*query, 0.5)) == [(2.5, "abc"), (5, "abdc")]
    assert routes(run(*query, 4)) == [(5, "abdc"), (6, "abc")]
    assert routes(run(*query, "inf")) == [(5, "abdc")]


def test_the_costs_of_turns_are_added_to_the_rules_of_a_file(run, metro):
    Path("turns.csv").write_text("from_edge,to_edge,cost\n0,1,inf\n")
    query = ("paths", *metro, "a", "c", "--format", "json", "--turns", "turns.csv")
    assert routes(run(*query)) == [(5, "abdc")]
    assert routes(run(*query, "--u-turn", 3)) == [(5, "abdc"), (9, "abdbc")]
    lines = ("--lines", "line", "--line-change", 10)
    assert routes(run(*query, "--u-turn", 3, *lines)) == [(5, "abdc"), (19, "abdbc")]


def test_info_counts_the_rules(run, metro):
    facts = run("info", BLOCK[0], "--directed", *TURNS, "--format", "json").json
    assert [facts[name] for name in ("turn_rules", "banned_turns", "line_change")] == [1, 1, None]
    text = run("info", BLOCK[0], "--directed", *TURNS).out
    assert "turns          1 rule (1 banned); U-turns banned\n" in text
    text = run("info", *metro, "--u-turn", 3, "--lines", "line", "--line-change", 2.5).out
    assert "0 rules; U-turns cost 3; changes of line cost 2.5\n" in text
    assert "turns" not in run("info", *metro).out
    text = run("info", *metro, "--ban", "0,2,3", "--local", "line=red").out
    assert "0 rules; 1 banned sequence; 3 local edges; U-turns banned\n" in text


def test_sequences_local_edges_and_waypoints_have_flags(run, metro):
    query = ("paths", *metro, "a", "c", "--format", "json")
    assert routes(run(*query, "--ban", "0,1")) == [(5, "abdc")]
    assert routes(run(*query, "--ban", "0, 2, 3")) == [(2, "abc")]
    assert routes(run(*query, "--ban", "0,1", "--via", "b")) == [(5, "abdc")]
    across = ("paths", *metro, "a", "d", "--format", "json")
    assert routes(run(*across, "--local", "line=blue")) == [(3, "abd")]


@pytest.mark.parametrize(
    "query",
    [
        ("disjoint", *TOWN),
        ("batch", TOWN[0], "--all-pairs", "--method", "disjoint"),
    ],
)
def test_a_query_that_refuses_turns_points_to_the_flag(run, query):
    result = run(*query)
    result.assert_refused("--no-turns")
    assert "_" not in result.err
    assert run(*query, "--no-turns").status == 0


def test_a_refusal_names_the_flags_that_gave_the_turns(run):
    result = run("disjoint", *BLOCK, *TURNS, "--u-turn", 2)
    result.assert_refused("give --no-turns and leave out --turns, --u-turn.")


def test_no_path_mentions_the_turn_rules(run, metro):
    Path("turns.csv").write_text("from_edge,to_edge,cost\n0,1,inf\n0,2,inf\n")
    result = run("paths", *metro, "a", "c", "--turns", "turns.csv")
    assert result == (0, "", "No path from 'a' to 'c' that keeps to the turn rules.\n")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--turns absent.csv", "absent.csv"),
        ("--turns t.csv -o t.csv", "is also the file of --turns"),
        ("--u-turn -1", "--u-turn is -1"),
        ("--ban 0,3", "--ban[0], edge 3 does not start"),
        ("--ban 0,9", "9"),
        ("--local line", "COLUMN=VALUES"),
        ("--local line=green", "'green', which no edge has"),
        ("--pattern red", "COLUMN=EXPRESSION"),
        ("--pattern colour=red", "--pattern 'colour' does not name one column"),
        ("--lines line", "go together"),
        ("--line-change 2", "go together"),
        ("--lines colour --line-change 2", "--lines 'colour' does not name one column"),
    ],
)
def test_a_bad_flag_is_named(run, metro, flags, words):
    run("paths", *metro, "a", "c", *flags.split()).assert_refused(words)


def test_a_caret_points_at_the_fault_in_a_pattern(run, metro):
    result = run("paths", *metro, "a", "c", "--pattern", "line=red (blue")
    assert (result.status, result.out) == (2, "")
    message, *excerpt = result.err.splitlines()
    assert message.startswith("Error: in --pattern, at character 5")
    assert excerpt == ["    red (blue", "        ^"]
