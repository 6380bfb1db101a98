"""Results as Arrow tables, with a row for each path or for each step."""

import io
import math

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings

import kpaths
from kpaths import Graph, InvalidInput
from support.cli_tools import run_fixture, write_table  # noqa: F401
from support.strategies import queries

EDGES = [("A", "B", 4), ("A", "C", 1), ("C", "B", 2)]
COLUMNS = ["pair", "rank", "step", "from", "to", "edge", "cost", "total"]


def rows(table):
    return [tuple(row.values()) for row in table.to_pylist()]


@pytest.mark.filterwarnings("ignore:.*Exact sums")
@settings(max_examples=200)
@given(queries())
def test_each_step_has_its_weight_and_the_exact_total_so_far(query):
    network, source, target = query
    graph = network.graph()
    paths, table = graph.shortest_paths(source, target, 6), graph.batch([(source, target)], 6)
    expected = [
        (0, rank, hop + 1, *path.nodes[hop : hop + 2], edge, graph.edge(edge)[2], total)
        for rank, path in enumerate(paths, 1)
        for hop, edge in enumerate(path.edges)
        for total in [network.route([], path.edges[: hop + 1]).cost]
    ]
    assert kpaths.to_arrow(graph, paths) == kpaths.to_arrow(graph, table) == table.to_arrow()
    for given_paths in (paths, table):
        steps = kpaths.to_arrow(graph, given_paths, steps=True)
        assert (steps.column_names, rows(steps)) == (COLUMNS, expected)
        assert steps.schema.field("total").type == table.to_arrow().schema.field("cost").type


def test_a_step_costs_its_turn_too():
    graph = Graph(EDGES).with_turns([(1, 2, 0.5)])
    steps = kpaths.to_arrow(graph, graph.shortest_paths("A", "B", 1)[0], steps=True)
    assert rows(steps) == [(0, 1, 1, "A", "C", 1, 1, 1), (0, 1, 2, "C", "B", 2, 2.5, 3.5)]


@pytest.mark.parametrize("weights", [{2: 1}, {2: 1.5}])
def test_steps_that_would_not_add_up_are_refused(weights):
    graph = Graph(EDGES)
    paths = graph.shortest_paths("A", "B", 2, weights=weights)
    for other in (graph, graph.updated({1: math.inf}), graph.with_turns([(1, 2, math.inf)])):
        with pytest.raises(InvalidInput, match=r"path 1 of pair 0 .* graph\.updated\(w\)"):
            kpaths.to_arrow(other, paths, steps=True)
    steps = kpaths.to_arrow(graph.updated(weights), paths, steps=True)
    assert steps["cost"].to_pylist() == [1, weights[2], 4]


def test_a_time_out_keeps_its_row_among_the_steps():
    graph = Graph(EDGES)
    steps = kpaths.to_arrow(graph, graph.batch([("A", "B")], 1, timeout=0), steps=True)
    assert rows(steps) == [(0, *[None] * 7)]


def test_each_step_has_its_own_line():
    nodes = io.StringIO("id,x,y\nA,0,0\nB,900,0\nC,900,900\n")
    graph = kpaths.read(io.StringIO("from,to\nA,B\nB,C\n"), directed=False, node_file=nodes)
    frame = kpaths.to_geopandas(graph, graph.shortest_paths("C", "A", 1), steps=True)
    assert list(frame.columns) == [*COLUMNS, "geometry"]
    assert [*frame.geometry.to_wkt()] == ["LINESTRING (900 900, 900 0)", "LINESTRING (900 0, 0 0)"]


def test_polars_and_arrow_take_a_table_as_it_is():
    table = Graph(EDGES).batch([("A", "B"), ("C", "B")], 2)
    assert pa.table(table) == table.to_arrow()
    assert pl.DataFrame(table).to_dicts() == table.to_arrow().to_pylist()
    assert (table.index(table[1]), table.count([]), next(reversed(table))) == (1, 0, table[1])


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_pairs_may_have_other_columns_beside_their_named_ends(kind):
    graph = Graph(EDGES)
    pairs = kind({"trips": [7], "Destination": ["B"], "id": ["C"], "Origin": ["A"]})
    assert graph.batch(pairs, 2) == graph.batch([("A", "B")], 2)
    zoned = kind({"trips": [7], "dest_taz": [2], "orig_taz": [1]})
    assert graph.batch(zoned, 2, zones={1: ["A"], 2: ["B"]}) == graph.batch([("A", "B")], 2)
    for names in (["a", "b", "c"], ["from", "to", "origin", "destination"]):
        with pytest.raises(InvalidInput, match="do not say which two are the ends"):
            graph.batch(kind({name: ["A"] for name in names}), 1)


def test_the_command_gives_steps_in_every_format(run):
    file = write_table("roads.csv", EDGES)
    command = ("paths", file, "A", "B", "--directed", "--steps")
    graph = Graph(EDGES)
    expected = kpaths.to_arrow(graph, graph.shortest_paths("A", "B", 5), steps=True).to_pylist()
    assert run(*command, "--format", "json").json == expected
    assert [row["total"] for row in run(*command, "--format", "csv").csv] == ["1", "3", "4"]
    assert run(*command, "-o", "steps.parquet").status == 0
    assert pl.read_parquet("steps.parquet").to_dicts() == expected
    lines = [line.split() for line in run(*command).out.splitlines()]
    assert lines[0] == ["rank", "step", "edge", "cost", "total", "route"]
    assert lines[2] == ["1", "2", "2", "2", "3", "C", "→", "B"]
    detours = run("replacement", file, "A", "B", "--directed", "--steps", "--format", "json")
    assert (detours.column("without"), detours.column("edge")) == ([1, 2], [0, 0])


def test_the_command_avoids_edges_by_their_ends_and_loads_by_direction(run):
    file, pairs = (
        write_table("roads.csv", EDGES),
        write_table("od.csv", [("B", "A")], ("from", "to")),
    )
    command = ("paths", file, "B", "A", "--undirected", "--format", "json")
    assert run(*command, "--avoid-between", "B", "C").column("cost") == [4]
    assert run(*command, "--to-directed", "--avoid-between", "C", "B").column("cost") == [3, 4]
    assert run(*command, "--to-directed", "--avoid-edge", "2").column("edges") == [[3]]
    run(*command, "--avoid-between", "A", "A").assert_refused("no edge leads from 'A' to 'A'")
    loads = ("--undirected", "--to-directed", "-k", 1, "--loads", "-", "--theta", 1)
    assert [float(row["load"]) for row in run("batch", file, pairs, *loads).csv] == [
        0,
        0,
        0,
        0,
        1,
        1,
    ]
