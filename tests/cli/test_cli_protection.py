"""The flags of protected routes."""

from pathlib import Path

import pytest

from support.cli_tools import run_fixture as run_fixture
from support.cli_tools import write_table


@pytest.fixture
def links(run):
    """From s to t through a, b or c, which cost 2, 4 and 8."""
    rows = [(u, v, w) for n, w in zip("abc", (1, 2, 4), strict=True) for u, v in ("s" + n, n + "t")]
    write_table("pairs.csv", ["st"], ("source", "target"))
    return write_table("links.csv", rows), "--undirected", "--format", "json"


@pytest.mark.parametrize(
    ("groups", "flags", "costs"),
    [
        ("group,edge\nduct,0\nbridge,3\n", "", [2, 4]),
        ("group,edge\nduct,0\nduct,3\n,4\n", "", [2, 8]),
        ("edge,note,group\n0,x,7\n3.0,y,7\n", "", [2, 8]),
        ("group,edge\nduct,0\nduct,3.000e+00\n", "", [2, 8]),
        ("7 0\n7 3\n", "", [2, 8]),
        ("group,edge\nduct,0\nduct,3\n", "--max-cost 7", [2]),
        ("group,edge\nduct,0\nduct,3\n", "--max-cost 7 --no-strict", [2, 4]),
        ("group,edge\nduct,0\nduct,3\nduct,5\n", "", [2]),
    ],
)
def test_one_pair_and_a_batch_take_the_same_flags(run, links, groups, flags, costs):
    Path("groups.csv").write_text(groups)
    flags = ("--groups", "groups.csv", *flags.split())
    single = run("disjoint", *links, "s", "t", *flags)
    assert (single.column("cost"), single.err) == (costs, "")
    assert run("batch", *links, "pairs.csv", "--method", "disjoint", *flags) == single


@pytest.mark.parametrize(
    ("groups", "flags", "words"),
    [
        ("group,edge\nduct,0\nduct,6\n", "", "line 3: edge '6' is not in the graph"),
        ("group,edge\nduct,-1\n", "", "line 2: edge '-1' is not in the graph"),
        ("group,edge\nduct,\n", "", "line 2: the edge is missing"),
        ("duct,from,to\n1,s,a\n", "", "one column named group and one named edge"),
        ("group,edge\nduct,0\nDuct.,3\n", "", "line 3: 'duct' and 'Duct.' could be one group"),
        ("group,edge\na,1\na,2\nTotal,3\n", "", "line 4: 'Total' marks a row"),
        ("group,edge\nduct,0\n", "-k 3", "--groups"),
    ],
)
def test_bad_groups_are_named(run, links, groups, flags, words):
    Path("groups.csv").write_text(groups)
    result = run("disjoint", *links, "s", "t", "--groups", "groups.csv", *flags.split())
    result.assert_refused(words)


def test_a_file_without_groups_gets_a_warning(run, links):
    Path("groups.csv").write_text("group,edge\n")
    result = run("disjoint", *links, "s", "t", "--groups", "groups.csv")
    assert result.column("cost") == [2, 4]
    assert "no row names a group" in result.err


def test_errors_show_flags(run, links):
    run("disjoint", *links, "s", "t", "--no-strict", "-k", 3).assert_refused("--no-strict", "-k")
    result = run("batch", *links, "pairs.csv", "--no-strict")
    result.assert_refused("--no-strict is not an option of --method shortest", "--method disjoint")
