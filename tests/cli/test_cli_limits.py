"""Typed limits allow for the rounding of decimals, and for nothing more."""

import random
from decimal import Decimal

import pytest

import kpaths
from support.cli_tools import run_fixture as run_fixture
from support.cli_tools import write_table

QUERIES = ["paths", "walks", "disjoint", "batch", "batch --method walks", "batch --method disjoint"]


@pytest.fixture
def count(run):
    """Return the number of paths from s to t."""
    write_table("pairs.csv", ["st"], ("source", "target"))

    def count(query, *flags):
        command, *own = query.split()
        ends = ["pairs.csv"] if command == "batch" else ["s", "t"]
        result = run(command, "g.csv", *ends, "--directed", "--format", "json", *own, *flags)
        assert result.status == 0, result.err
        return len(result.json)

    return count


def chain(values, name="n"):
    nodes = ["s", *(f"{name}{number}" for number in range(len(values) - 1)), "t"]
    return list(zip(nodes, nodes[1:], values, strict=False))


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize(
    ("weights", "limit", "found"),
    [
        ((1.1, 2.2), "3.3", 1),
        ((1.1, 2.2), "3.29999999999999", 0),
        ((1.1, 2.20000000000001), "3.3", 0),
        ((9.9, 0.09000000000001), "9.99", 0),
        ((0.1, 0.2), "0.30000000000000004", 1),
        ((1.1e-200, 2.2e-200), "3.3e-200", 1),
        ((1e-300, 0.0), "0", 0),
        ((1.5, 2.5), "inf", 1),
        ((1.5, 2.5), "1.7976931348623155e308", 1),
        ((1.5, 2.5), str(10**400), 1),
        ((10**15, 1), "1e15", 0),
        ((10**15, 1), str(10**15), 0),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_cost_is_within_max_cost_as_it_is_printed(count, query, weights, limit, found):
    write_table("g.csv", chain(weights))
    assert count(query, "--max-cost", limit) == found


def test_a_negative_limit_allows_for_rounding_too(count):
    write_table("g.csv", chain((-0.1, -0.7)))
    assert count("paths", "--max-cost", "-0.8") == 1
    assert count("paths", "--max-cost", "-0.800000000000001") == 0


def test_the_costs_of_turns_count_as_decimals_among_integer_weights(count):
    rows = [(*edge, line) for line, edge in enumerate(chain((0, 0, 0, 0)))]
    write_table("g.csv", rows, ("source", "target", "weight", "line"))
    flags = "--weight", "weight", "--lines", "line", "--line-change", 0.1, "--max-cost", 0.3
    assert count("paths", *flags) == 1


@pytest.mark.parametrize("seed", range(20))
def test_any_sum_of_decimals_meets_itself_and_nothing_less(count, seed):
    rng = random.Random(seed)
    values = [Decimal(rng.randrange(1, 10**5)).scaleb(-3) for _ in range(rng.choice([2, 5, 300]))]
    rows = [(*edge, edge[2]) for edge in chain(values)]
    write_table("g.csv", rows, ("source", "target", "weight", "toll"))
    total = sum(values)
    for limit, found in ((total, 1), (total - Decimal(1).scaleb(total.adjusted() - 14), 0)):
        assert count("paths", "--max-cost", limit) == found
        assert count("paths", "--budget", f"toll={limit}") == found


@pytest.mark.parametrize("query", ["paths", "batch"])
@pytest.mark.parametrize(
    ("tolls", "limit", "found"),
    [(("0.10", "0.20"), "0.30", 1), ((0.1, 0.200000000000001), 0.3, 0), ((10**15, 1), "1e15", 0)],
)
@pytest.mark.parametrize("closed", [[], [("s", "t", "inf", "shut")]])
def test_a_budget_goes_by_the_type_of_its_own_column(count, query, tolls, limit, found, closed):
    rows = [(u, v, 1, toll) for u, v, toll in chain(tolls)]
    write_table("g.csv", rows + closed, ("source", "target", "weight", "toll"))
    assert count(query, "--budget", f"toll={limit}") == found


@pytest.mark.parametrize("query", ["paths", "diverse", "batch", "batch --method diverse"])
@pytest.mark.parametrize(
    ("best", "other", "stretch", "found"),
    [
        ((0.3,), (0.1, 0.2), 1, 2),
        ((3.0,), (1.1, 2.2), 1.1, 2),
        ((0.1, 0.7), (0.4, 0.8), 1.5, 2),
        ((9.0,), (9.90000000000001,), 1.1, 1),
        ((10,), (11,), 1.1, 2),
        ((4 * 10**15,), (4 * 10**15 + 1,), 1, 1),
    ],
)
def test_max_stretch_allows_for_rounding(count, query, best, other, stretch, found):
    write_table("g.csv", chain(best, "a") + chain(other, "b"))
    assert count(query, "--max-stretch", stretch) == found


@pytest.mark.parametrize("query", ["diverse", "batch --method diverse"])
@pytest.mark.parametrize("flags", [(), ("--max-overlap", 0.5)])
@pytest.mark.parametrize(("rest", "found"), [(0.3, 2), (0.29999999999999, 1)])
def test_max_overlap_allows_for_rounding(count, query, flags, rest, found):
    write_table("g.csv", [("s", "a", 0.1), ("a", "b", 0.2), ("b", "t", rest), ("b", "t", 0.4)])
    assert count(query, *flags) == found


def test_the_limits_of_the_library_stay_exact():
    assert kpaths.Graph(chain((1.1, 2.2))).shortest_paths("s", "t", 1, max_cost=3.3) == []
