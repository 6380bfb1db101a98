"""Errors carry the names of arguments, for the command line to spell as flags."""

import pickle

import pytest

import kpaths
from kpaths._cli.messages import in_flags
from kpaths._messages import warn


@pytest.mark.parametrize(
    ("named", "flag"),
    [
        ("`weight=None`", "--unweighted"),
        ("`weight='None'`", "--weight None"),
        ("`weight='travel time'`", "--weight 'travel time'"),
        ("`weight='a `k` b'`", "--weight 'a `k` b'"),
        ("`directed=False`", "--undirected"),
        ("`source`", "--source-column"),
        ("`target=1`", "--target-column 1"),
        ("`format='table'`", "--input-format table"),
        ("`positions=3`", "positions=3"),
    ],
)
def test_an_argument_is_spelled_as_its_flag_and_other_text_is_left_alone(named, flag):
    error = kpaths.InvalidInput("'max_cost' via weight=None: give " + named + ".")
    assert in_flags(error) == f"'max_cost' via weight=None: give {flag}."
    assert str(error) == f"'max_cost' via weight=None: give {named[1:-1]}."


@pytest.mark.parametrize("label", ["`k`", "a `via` b", "it's `k` ", 'say "it\'s `k`" ', b" `k`"])
def test_a_label_that_looks_like_a_marked_argument_stays_as_it_is(label):
    with pytest.raises(kpaths.NodeNotFound) as caught:
        kpaths.Graph([(0, 1)]).shortest_paths(0, 1, 1, avoid_nodes=[label])
    assert str(caught.value).startswith(f"in avoid_nodes, node {label!r} is not")
    assert in_flags(caught.value).startswith(f"in --avoid, node {label!r} is not")


@pytest.mark.parametrize(
    "options",
    [
        {"avoid_edges": ["a"]},
        {"avoid_edges": [True]},
        {"avoid_nodes": [[0]]},
        {"budgets": [3]},
        {"budgets": [("toll", 1)]},
        {"budgets": [([1], "a")]},
        {"zones": {"z": [[0]]}},
        {"method": "disjoint", "groups": [3]},
        {"method": "disjoint", "groups": [["a"]]},
    ],
)
def test_a_type_error_shows_no_marks(options):
    with pytest.raises(TypeError) as caught:
        kpaths.Graph([(0, 1)]).batch([(0, 1)], 1, **options)
    assert "`" not in str(caught.value)


def test_a_warning_reads_as_python_and_keeps_its_arguments_for_the_command_line():
    with pytest.warns(UserWarning, match="^give header=False[.]$") as caught:
        warn("give `header=False`.")
    assert in_flags(caught[0].message) == "give --no-header."


def test_an_error_reads_and_pickles_as_python_text():
    with pytest.raises(kpaths.NodeNotFound) as caught:
        kpaths.Graph([("via", "b")]).shortest_paths("via", "b", 1, avoid_nodes=["Via"])
    ending = ", node 'Via' is not in the graph. Did you mean 'via'?"
    assert in_flags(caught.value) == "in --avoid" + ending
    assert str(caught.value) == "in avoid_nodes" + ending
    # Once Dask is imported, an error's own pickle has its traceback, which names our modules.
    assert b"_messages" not in pickle.dumps(caught.value.__reduce__())
