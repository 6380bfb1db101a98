"""The notice that a query is a hard one."""

import time
from types import SimpleNamespace

import pytest

from kpaths._cli import messages
from support.cli_tools import finish, posix_only, start, write_ladder, write_table
from support.cli_tools import run_fixture as run_fixture

SIDE = 9
# From corner to corner by way of the two other corners, in an order that makes two legs cross.
CROSSING = ("--via", SIDE**2 - 1, "--via", SIDE - 1, "--undirected")
ENDS = (0, SIDE**2 - SIDE)


@pytest.fixture
def grid(tmp_path):
    across = [(node, node + 1, 1) for node in range(SIDE**2) if (node + 1) % SIDE]
    down = [(node, node + SIDE, 1) for node in range(SIDE**2 - SIDE)]
    return write_table(tmp_path / "grid.csv", across + down)


@posix_only
@pytest.mark.parametrize("command", ["paths", "streaming", "batch"])
def test_a_stalled_search_says_that_it_is_hard_and_names_the_time_limit(grid, tmp_path, command):
    pairs = write_table(tmp_path / "pairs.csv", [ENDS], header=("source", "target"))
    arguments = {
        "paths": ("paths", grid, *ENDS),
        "streaming": ("paths", grid, *ENDS, "-k", "all"),
        "batch": ("batch", grid, pairs),
    }
    process = start(*arguments[command], *CROSSING)
    try:
        notice = process.stderr.readline().decode()
        assert process.poll() is None
    finally:
        process.terminate()
        finish(process)
    assert "with --via, this query is a hard one" in notice
    assert "--timeout" in notice
    assert ("--pair-timeout" in notice) == (command == "batch")


def test_a_query_that_has_a_time_limit_needs_no_notice(run, grid, monkeypatch):
    monkeypatch.setattr(messages, "PATIENCE_SECONDS", 0.01)
    result = run("paths", grid, *ENDS, *CROSSING, "--timeout", 0.3)
    assert result.status == 3
    assert "hard" not in result.err


@pytest.fixture
def clock(monkeypatch):
    """The notice's clock, which moves only when the test moves it."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(messages, "time", clock)
    return clock


@pytest.mark.usefixtures("clock")
def test_a_quick_query_gets_no_notice(run, tmp_path):
    result = run("paths", write_ladder(tmp_path / "g.csv"), 0, 60, "--via", 9, "--directed")
    assert result.status == 0
    assert "hard" not in result.err


@pytest.mark.parametrize(
    ("flags", "hard"),
    [
        ({"groups": "ducts.csv", "max_cost": 0}, "--groups and --max-cost"),
        ({"groups": None, "max_cost": 5, "method": "disjoint"}, "--max-cost"),
        ({"groups": None, "max_cost": 5, "method": "shortest", "via": ["a"]}, "--via"),
    ],
)
def test_protection_is_hard_but_another_greatest_cost_is_not(monkeypatch, capsys, flags, hard):
    monkeypatch.setattr(messages, "PATIENCE_SECONDS", 0.01)
    said = ""
    with messages.HardQueryNotice(flags).searching():
        while not said:
            time.sleep(0.01)
            said = capsys.readouterr().err
    assert f"with {hard}, this query" in said


def test_waiting_for_the_reader_of_the_output_does_not_count(monkeypatch, capsys, clock):
    monkeypatch.setattr(messages, "PATIENCE_SECONDS", 0.2)
    for _ in messages.HardQueryNotice({"via": ("A",)}).each([1]):
        clock.now += 1
        # This gives the watching thread its chances to be wrong.
        time.sleep(0.5)
    assert capsys.readouterr().err == ""
