"""`kpaths paths` and `kpaths info`: their flags, and what they say about bad ones."""

import json
import re
from pathlib import Path

import pytest

import kpaths
from support.cli_tools import (
    ISLAND,
    ISLAND_NODES,
    TRIP,
    finish,
    records,
    start,
    write_ladder,
    write_table,
)
from support.cli_tools import run_fixture as run_fixture
from support.timing import growing_limits

island = kpaths.read(ISLAND, directed=False)


def test_new_york_gives_a_thousand_routes_with_the_known_total(shared_graphs):
    roads = shared_graphs / "dimacs" / "USA-road-d.NY.gr.gz"
    result = finish(start("paths", roads, 1, 264346, "-k", 1000, "--format", "json"))
    costs = result.column("cost")
    assert (result.status, result.err, len(costs), sum(costs)) == (0, "", 1000, 495556650)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--max-cost 35", {"max_cost": 35}),
        ("--max-cost 35.9", {"max_cost": 35}),
        ("--max-stretch 1.2", {"max_stretch": 1.2}),
        ("--max-hops 4", {"max_hops": 4}),
        ("--avoid Bridge --avoid Mill", {"avoid_nodes": ["Bridge", "Mill"]}),
        ("--avoid-edge 0 --avoid-edge 18", {"avoid_edges": [0, 18]}),
        ("--via Lake --via Mill", {"via": ["Lake", "Mill"]}),
        ("--budget toll=0", {"budgets": [(island.edge_data["toll"], 0)]}),
        (
            "--budget TOLL=2 --budget km=12.5",
            {"budgets": [(island.edge_data["toll"], 2), (island.edge_data["km"], 12.5)]},
        ),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "yen"])
def test_each_search_flag_acts_as_its_option(run, flags, options, algorithm):
    expected = island.shortest_paths("Harbour", "Summit", 8, **options)
    assert expected not in ([], island.shortest_paths("Harbour", "Summit", 8))
    result = run("paths", *TRIP, "-k8", *flags.split(), "--algorithm", algorithm, "--format=json")
    assert (result.status, result.json, result.err) == (0, records(expected), "")


@pytest.mark.parametrize(
    ("flags", "k"), [("", 5), ("-k 0", 0), ("-k all", None), (f"-k {10**30}", None)]
)
def test_k_is_five_unless_given(run, flags, k):
    result = run("paths", *TRIP, *flags.split(), "--format", "json")
    assert (result.json, result.err) == (records(island.shortest_paths("Harbour", "Summit", k)), "")


def test_further_ends_make_each_row_name_its_own(run):
    flags = ["--also-from", "Dunes", "--also-to", "Forest", "-k", "9", "--format", "json"]
    expected = island.shortest_paths(["Harbour", "Dunes"], ["Summit", "Forest"], 9)
    assert len({(path.nodes[0], path.nodes[-1]) for path in expected}) == 4
    assert run("paths", *TRIP, *flags).json == records(expected)


def test_routes_that_look_alike_are_explained_and_can_be_merged(run):
    query = "paths", write_table("g.csv", [("a", "b", 2), ("a", "b", 1)]), "a", "b", "--directed"
    assert "--no-parallel-edges" in run(*query).err
    assert run(*query, "--no-parallel-edges", "--format", "json").column("edges") == [[1]]


def test_limits_mean_what_the_same_digits_mean_in_the_file(run):
    for weight, lower in ((0.1, 0.09), (2**63 + 1, 2**63)):
        query = "paths", write_table("g.csv", [(1, 2, weight)]), 1, 2, "--directed"
        query += "--format", "json"
        assert run(*query, "--max-cost", weight).column("cost") == [weight]
        assert run(*query, "--max-cost", lower).json == []


@pytest.mark.parametrize(
    ("flags", "costs"),
    [
        ("a c --weight km --directed", [3]),
        ("a c --weight 3 --undirected", [5, 30]),
        ("a c --unweighted --undirected", [1, 2]),
        ("a c --weight km --directed --source-column to --target-column from", [9]),
    ],
)
def test_input_flags_choose_columns_and_direction(run, flags, costs):
    rows = [("a", "b", 1, 10), ("b", "c", 2, 20), ("c", "a", 9, 5)]
    write_table("g.csv", rows, ("from", "to", "km", "minutes"))
    result = run("paths", "g.csv", *flags.split(), "--format", "json")
    assert (result.column("cost"), result.err) == (costs, "")


def test_rows_with_gaps_can_be_closed_even_under_a_budget(run):
    rows = [("a", "b", "", ""), ("a", "b", 2, 1)]
    write_table("g.csv", rows, ("source", "target", "weight", "toll"))
    query = "paths", "g.csv", "a", "b", "--directed", "--budget", "toll=1", "--format", "json"
    run(*query).assert_refused("g.csv, line 2", "with --missing close.")
    assert run(*query, "--missing", "close").column("edges") == [[1]]


@pytest.mark.parametrize(("toll", "word"), [("", "missing"), (-1, "-1"), ("free", "'free'")])
def test_a_bad_budget_value_is_named_with_its_column_and_edge(run, toll, word):
    write_table("g.csv", [("a", "b", 1, 1), ("b", "c", 2, toll)], ("u", "v", "weight", "toll"))
    result = run("paths", "g.csv", "a", "c", "--directed", "--budget", "toll=1")
    result.assert_refused(f"--budget 'toll' is {word} for edge 1 ('b' to 'c')")


@pytest.mark.parametrize("labels", [(-1, -20, 3), ("-1", "007", "x"), (2**70, -(2**70), 0)])
def test_arguments_find_labels_of_either_type_and_sign(run, labels):
    first, middle, last = labels
    write_table("g.csv", [(first, middle, -1), (middle, last, -2), (first, last, 4)])
    query = "paths", "--format", "json", "g.csv", first, "--directed", last
    assert run(*query, "--max-cost", -3).column("nodes") == [list(labels)]
    assert run(*query, "--avoid", middle).column("nodes") == [[first, last]]


def test_two_dashes_let_a_label_look_like_a_flag(run):
    write_table("g.csv", [("--help", "-k", 1)])
    result = run("paths", "g.csv", "--directed", "--format", "json", "--", "--help", "-k")
    assert result.column("nodes") == [["--help", "-k"]]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-k -1", "-k is -1, but it must be 0 or more."),
        ("--max-hops -1", "--max-hops is -1, but it must be 0 or more."),
        ("--skip-rows -1", "--skip-rows is -1, but it must be 0 or more."),
        ("--avoid-edge -1", "edge '-1' is not in the graph. Give a number from 0 to 22"),
        ("-k 2.5", "-k is '2.5'"),
        ("-k", "-k needs a value"),
        ("--max-cost nan", "--max-cost is 'nan'"),
        ("--max-stretch 0.2", "--max-stretch is 0.2, but it must be at least 1."),
        ("--max-hops x", "--max-hops is 'x'"),
        ("--timeout -1", "--timeout is -1. Give 0 seconds or more, or leave it out."),
        ("--max-hop 3", "--max-hops"),
        ("--avoid Brige", "--avoid 'Brige' is not in the graph. Did you mean 'Bridge'?"),
        ("--avoid max_cost", "--avoid 'max_cost' is not"),
        ("--avoid-edge 23", "edge '23' is not in the graph. Give a number from 0 to 22"),
        ("--via Lake --via Lake", "Error: --via holds 'Lake' twice"),
        ("--also-to Sumit", "--also-to 'Sumit' is not"),
        ("--budget toll", "COLUMN=LIMIT"),
        ("--budget fuel=3", "Choose one of 'km', 'toll'"),
        ("--directed", "--directed and --undirected contradict"),
        ("--weight km --unweighted", "--weight and --unweighted contradict"),
        ("--weight fuel", ": --weight fuel is not a column"),
        ("--source-column to --target-column to", "with --source-column and --target-column."),
        ("--node-file absent.csv", "absent.csv: No such file"),
        ("--input-format gml", "island.csv, line 1"),
        ("-o out.xlsx", ".csv, .json or .parquet"),
        ("-o out.csv --format json", "contradicts"),
        ("-o absent/out.csv", "absent/out.csv: its folder does not exist"),
        ("--plot out.doc", ".png, .svg or .pdf"),
        ("Lake", "extra argument"),
    ],
)
def test_a_bad_flag_gets_one_line_that_names_it(run, flags, words):
    run("paths", *TRIP, *flags.split()).assert_refused(words)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("u,v,weight\n1,2,1\n2,1,-2\n", "1 2", "cycle of negative cost"),
        ("u,v,weight\n1,2,-1\n", "1 2 --max-stretch 2", "Use --max-cost."),
        ("u,v,weight\n1,2,1\n", "1 7", "target 7 is not in the graph, whose nodes are 1 to 2"),
        ("u,v,length,time\n1,2,1,1\n", "1 2", "Choose one with --weight."),
        ("u,v,weight\n1,2,1\n1,2,x\n", "1 2", "g.csv, line 3"),
        ('{"data": [{"u": 1, "v": 2}]}', "1 2", "give --input-format records."),
        ("\0\1\2", "1 2", "g.csv"),
    ],
)
def test_a_bad_graph_gets_one_line_in_terms_of_flags(run, text, flags, words):
    Path("g.csv").write_text(text)
    run("paths", "g.csv", "--directed", *flags.split()).assert_refused(words)


def test_a_file_that_cannot_be_opened_is_named(run):
    run("info", "absent.csv").assert_refused("absent.csv: No such file")
    run("info", ".").assert_refused("Error: .: ")


def test_refusals_name_flags_and_warnings_are_plain_lines(run):
    write_table("g.csv", [("a", "b", 3, 4), ("B", "c", 3, 4)], ("u", "v", "p", "q"))
    query = "paths", "g.csv", "a", "b", "--format", "json"
    run(*query).assert_refused("Choose one with --weight, or count hops with --unweighted.")
    run(*query, "--unweighted").assert_refused("Give --directed if", "or --undirected if")
    result = run(*query, "--unweighted", "--directed")
    assert (result.status, result.column("cost")) == (0, [1])
    assert re.fullmatch(r"Warning: g.csv, line 3: .* letter case.*\n", result.err)


@pytest.mark.parametrize(
    ("kind", "out"),
    [("table", ""), ("json", "[]\n"), ("csv", "pair,source,target,rank,cost,hops,nodes,edges\n")],
)
def test_no_path_is_an_empty_result_with_a_message(run, kind, out):
    message = "No path from 'Harbour' to 'Summit' with --max-cost.\n"
    assert run("paths", *TRIP, "--max-cost", 0, "--format", kind) == (0, out, message)


def test_a_timeout_puts_out_a_true_prefix_and_exits_with_3(run):
    ladder = write_ladder("g.csv", 400)
    query = ["paths", ladder, 0, 400, "--directed", "--algorithm", "yen", "-o", "out.json"]
    for seconds in growing_limits(lambda: run(*query, "-k", 2)):
        result = run(*query, "-k", "all", "--timeout", seconds)
        if len(found := json.loads(Path("out.json").read_text())) > 1:
            break
    assert result.status == 3
    assert f"Timed out with {len(found):,} path" in result.err
    assert found == records(kpaths.read(ladder, directed=True).shortest_paths(0, 400, len(found)))


def test_ctrl_c_in_a_stalled_search_still_prints_the_paths_found(run, monkeypatch):
    def stalling(graph, *ends, **_):
        yield from graph.shortest_paths(*ends, 3)
        raise KeyboardInterrupt

    monkeypatch.setattr(kpaths.Graph, "iter_paths", stalling)
    result = run("paths", *TRIP, "-k", "all", "--format", "csv")
    assert (result.status, [row["cost"] for row in result.csv]) == (130, ["29", "31", "32"])


@pytest.mark.parametrize("kind", ["csv", "json", "table"])
@pytest.mark.parametrize(
    "query", ["paths -k all --max-cost 50 --also-from Cove", "walks -k 40", "replacement --by node"]
)
def test_an_answer_is_the_same_in_pieces_of_any_size(run, monkeypatch, query, kind):
    command, *flags = query.split()
    whole = run(command, *TRIP, *flags, "--format", kind)
    monkeypatch.setattr("kpaths._cli.query._NODES_IN_PIECE", 20)
    assert run(command, *TRIP, *flags, "--format", kind) == whole


def test_help_and_version_need_no_file(run):
    assert run("--version") == (0, f"kpaths {kpaths.__version__}\n", "")
    assert re.findall(r"^(\w+):$", run("paths", "-h").out, re.MULTILINE) == [
        "Search",
        "Input",
        "Output",
        "Other",
    ]
    bare = run()
    assert bare.status == 2
    assert "Commands:" in bare.err


def test_a_fault_of_our_own_gets_a_line_and_no_traceback(run, monkeypatch):
    monkeypatch.setattr(kpaths.Graph, "shortest_paths", lambda *_, **__: 1 / 0)
    result = run("paths", *TRIP)
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "ZeroDivisionError" in result.err


def test_info_counts_what_could_surprise(run):
    rows = [
        ("a", "b", 1.5, "true", 1),
        ("b", "a", 2, "true", 1),
        ("b", "a", 3, "false", 1),
        ("c", "c", -4, "true", 1),
        ("a", "d", "inf", "true", 1),
    ]
    write_table("g.csv", rows, ("source", "target", "weight", "directed", "toll"))
    assert run("info", "g.csv", "--format", "json").json == {
        "nodes": 4,
        "edges": 5,
        "directed": True,
        "two_way_edges": 1,
        "labels": "text",
        "first_nodes": ["a", "b", "c", "d"],
        "weights": "float",
        "min_weight": -4.0,
        "max_weight": 3.0,
        "negative_cycle": True,
        "closed_edges": 1,
        "self_loops": 1,
        "parallel_edges": 1,
        "isolated_nodes": 1,
        "zones": 0,
        "terminals": 0,
        "edge_columns": ["directed", "toll"],
        "node_columns": [],
        "format": "table",
        "dialect": None,
        "source_column": "source",
        "target_column": "target",
        "weight_column": "weight",
        "direction_columns": ["directed"],
    }
    assert "mixed: 4 one-way, 1 two-way" in run("info", "g.csv").out
    assert run("info", "g.csv", "--format", "csv").csv[0]["min_weight"] == "-4.0"


@pytest.mark.parametrize("rows", [[], [(2**70, 1, 2**64 - 1), (1, 2, "inf")]])
def test_info_writes_parquet_for_empty_and_extreme_graphs(run, rows):
    parquet = pytest.importorskip("pyarrow.parquet")
    assert run("info", write_table("g.csv", rows), "--directed", "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet")["edges"].to_pylist() == [len(rows)]


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("dimacs/DE.gr.gz", {"nodes": 49109, "edges": 121024, "self_loops": 448}),
        ("dimacs/rome99.gr", {"parallel_edges": 11, "min_weight": 1, "max_weight": 12711}),
        ("tntp/Anaheim_net.tntp", {"zones": 38, "terminals": 38}),
        ("telecom/Kdl.gml", {"parallel_edges": 4, "directed": False, "weights": "none"}),
    ],
)
def test_info_agrees_with_the_published_counts(run, shared_graphs, name, facts):
    assert facts.items() <= run("info", shared_graphs / name, "--format", "json").json.items()


def test_info_draws_the_network_if_it_has_coordinates(run):
    pytest.importorskip("matplotlib")
    query = "info", ISLAND, "--undirected", "--plot", "out.png"
    run(*query).assert_refused("--node-file")
    assert run(*query, "--node-file", ISLAND_NODES).status == 0
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
