"""`kpaths trips`."""

import pytest

from support.cli_tools import run_fixture as run_fixture
from support.cli_tools import write_table


@pytest.fixture
def town(run):
    rows = [("D", "S", 2), ("S", "A", 1), ("A", "B", 1), ("B", "S", 1)]
    return write_table("town.csv", rows), "--undirected"


def trips(result):
    return [(row["cost"], "".join(row["nodes"])) for row in result.json]


def test_a_trip_keeps_its_heading_under_turn_rules(run, town):
    command = "trips", *town, "D", "S", "D", "--format", "json"
    assert trips(run(*command)) == [(4, "DSD")]
    assert trips(run(*command, "--u-turn", "inf")) == [(7, "DSABSD"), (7, "DSBASD")]
    assert trips(run(*command, "--u-turn", "inf", "-k", 1)) == [(7, "DSABSD")]


def test_the_steps_of_a_trip_add_up_with_the_turn_at_its_stop(run, town):
    result = run("trips", *town, "D", "S", "D", "--u-turn", 1, "--steps", "--format", "json")
    assert result.column("total") == [2, 5]


def test_no_trip_is_reported_with_its_cause(run, town):
    result = run("trips", *town, "D", "A", "D", "--max-cost", 5)
    assert (result.status, result.out) == (0, "")
    assert result.err == "No path from 'D' to 'D' by way of the other stops with --max-cost.\n"


def test_faulty_stops_are_refused(run, town):
    assert "two stops or more" in run("trips", *town, "D").err
    run("trips", *town, "D", "Z", "S").assert_refused("stop 2 'Z'")
    run("trips", *town, "D", "S", "--xy").assert_refused("stop 1 is 'D'", "X,Y")
