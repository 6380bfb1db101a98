"""`kpaths batch`."""

import json
import random
import tracemalloc
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import kpaths
from kpaths import _core
from kpaths._cli import batch as _batch
from kpaths._cli import text as _text
from support.cli_tools import ISLAND, ISLAND_NODES, records, write_ladder, write_table
from support.cli_tools import run_fixture as run_fixture
from support.timing import no_time_or

island = kpaths.read(ISLAND, directed=False)
BATCH = ("batch", ISLAND, "--undirected")


def write_pairs(pairs):
    return write_table("pairs.csv", pairs, ("source", "target"))


def by_target(nodes):
    return [(source, target) for target, source in permutations(nodes, 2)]


def one_by_one(graph, pairs, k, **options):
    return [
        record | {"pair": number}
        for number, pair in enumerate(pairs)
        for record in records(graph.shortest_paths(*pair, k, **options))
    ]


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(_batch, "_PATHS_IN_FIRST_CHUNK", 12)
    monkeypatch.setattr(_batch, "_MOST_PAIRS", 50)
    monkeypatch.setattr(_text, "_ROWS_IN_BLOCK", 7)


@pytest.fixture
def chunk_sizes(monkeypatch):
    sizes, table = [], _core.Table

    def counting(graph, sources, *arguments, **keywords):
        sizes.append(len(sources))
        return table(graph, sources, *arguments, **keywords)

    monkeypatch.setattr(_core, "Table", counting)
    return sizes


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize("count", [0, 1, 4, 36, 200])
def test_every_format_has_the_rows_of_single_queries_in_order(run, count):
    parquet = pytest.importorskip("pyarrow.parquet")
    choose = random.Random(count).choice
    pairs = [(choose(island.nodes), choose(island.nodes)) for _ in range(count)]
    expected = one_by_one(island, pairs, 3, max_cost=25, avoid_nodes=["Mill"])
    query = (
        *BATCH,
        write_pairs(pairs),
        *("-k", 3, "--max-cost", 25, "--avoid", "Mill", "--threads", 2),
    )
    assert run(*query, "--format", "json").json == expected
    assert [
        {
            name: cell if name in ("source", "target") else json.loads(cell)
            for name, cell in row.items()
        }
        for row in run(*query, "--format", "csv").csv
    ] == expected
    assert run(*query, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet").to_pylist() == expected
    assert [line.split()[:4] for line in run(*query).out.splitlines()[1:]] == [
        [row["source"], row["target"], str(row["rank"]), str(row["cost"])] for row in expected
    ]


ZONES = {"west": ["Harbour", "Dunes"], "top": ["Summit"], "port": ["Harbour"], "mill": ["Mill"]}


def write_zones(zones):
    rows = [(zone, node) for zone, nodes in zones.items() for node in nodes]
    return write_table("zones.csv", rows, ("zone", "node"))


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize("zones", [None, ZONES])
@pytest.mark.parametrize(
    ("flags", "k", "options"),
    [
        ("shortest --max-hops 4", 5, {"max_hops": 4}),
        ("diverse", 5, {}),
        ("diverse -k 3 --max-overlap 0.2 --exact", 3, {"max_overlap": 0.2, "exact": True}),
        ("diverse --local-optimality 0.9", 5, {"local_optimality": 0.9}),
        ("penalty --penalty 1.5 --max-misses 1", 5, {"penalty": 1.5, "max_misses": 1}),
        ("disjoint", 2, {}),
        ("disjoint -k all --by node --avoid Lake", None, {"by": "node", "avoid_nodes": ["Lake"]}),
        ("walks -k all --max-cost 33", None, {"max_cost": 33}),
    ],
)
def test_every_method_gives_the_rows_of_the_library_in_every_format(run, flags, k, options, zones):
    parquet, method = pytest.importorskip("pyarrow.parquet"), flags.split()[0]
    names = island.nodes[:4] if zones is None else list(zones)[method in ("disjoint", "walks") :]
    pairs = by_target(names)
    table = island.batch(pairs, k, method=method, zones=zones, **options)
    expected = table.to_arrow().to_pylist()
    query = [*BATCH, write_pairs(pairs), "--method", *flags.split()]
    query += [] if zones is None else ["--zones", write_zones(zones)]
    assert run(*query, "--format", "json").json == expected != []
    assert run(*query, "-o", "out.parquet").status == 0
    assert parquet.read_table("out.parquet").to_pylist() == expected
    assert [line.split()[:3] for line in run(*query).out.splitlines()[1:]] == [
        [row["source"], row["target"], str(row["rank"])] for row in expected
    ]


def test_all_pairs_with_a_file_of_zones_are_those_of_its_zones(run):
    zones = {30: ["Harbour", "Cove"], 10: ["Summit"], 20: ["Lake"]}
    result = run(*BATCH, "--all-pairs", "--zones", write_zones(zones), "--format", "json")
    assert result.json == island.batch(by_target(zones), 5, zones=zones).to_arrow().to_pylist()


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--all-pairs --by node", "--by is not an option of --method shortest"),
        ("--all-pairs --method diverse --exact --local-optimality 1", "combined with --exact."),
        ("--all-pairs --exact", "or use --method diverse."),
        ("--all-pairs --method walks --no-parallel-edges", "--no-parallel-edges is not an option"),
        ("--all-pairs --method diverse --budget toll=1", "--budget is not an option"),
        ("--all-pairs --method walks --zones zones.csv", "zone 'west' has 2 nodes"),
        ("pairs.csv --method disjoint --zones zones.csv", "Give it exactly one in --zones."),
        ("nodes.csv --zones zones.csv", "line 2: source 'Summit' is not in --zones"),
        ("pairs.csv --zones absent.csv", "absent.csv: No such file"),
        ("pairs.csv --zones zones.csv -o zones.csv", "also the file of --zones"),
        ("--all-pairs --timeout -1", "--timeout is -1."),
        ("--all-pairs --pair-timeout -1", "--pair-timeout is -1."),
        ("--all-pairs -k -1", "-k is -1,"),
        ("--all-pairs --max-stretch 0.5", "--max-stretch is 0.5,"),
        ("--all-pairs --method diverse --local-optimality 2", "--local-optimality is 2"),
        ("- --zones -", "--zones cannot be standard input too"),
        ("nodes.csv --method walks -k all", "never ends where a cycle is on the way"),
    ],
)
def test_a_bad_method_or_zone_is_refused_before_any_search(run, flags, words, chunk_sizes):
    write_zones(dict(reversed(ZONES.items())))
    write_pairs([("top", "port")] * 99 + [("top", "west")])
    write_table("nodes.csv", [("Summit", "Mill")], ("source", "target"))
    run(*BATCH, *flags.split()).assert_refused(words)
    assert chunk_sizes == []


def test_all_pairs_are_those_of_different_nodes_target_by_target(run):
    result = run(*BATCH, "--all-pairs", "-k", 2, "--format", "json")
    assert result.json == one_by_one(island, by_target(island.nodes), 2)


def test_all_pairs_and_trips_of_a_traffic_model_join_its_zones(run, shared_graphs):
    net, trips = (shared_graphs / "tntp" / f"Anaheim_{part}.tntp" for part in ("net", "trips"))
    zones = range(1, 39)
    for pairs, order in (("--all-pairs", by_target(zones)), (trips, permutations(zones, 2))):
        expected = one_by_one(kpaths.read(net), order, 2)
        result = run("batch", net, pairs, "-k", 2, "--format", "json")
        assert (result.json, result.err) == (expected, "")


def test_pairs_without_a_path_are_counted_in_a_message(run):
    write_table("g.csv", [(1, 2, 1), (2, 3, 1)])
    result = run("batch", "g.csv", "--directed", "--all-pairs", "--format", "json")
    assert (result.status, result.column("pair")) == (0, [2, 4, 5])
    assert result.err == "No path for 3 of 6 pairs, such as 2 to 1.\n"


@pytest.mark.usefixtures("small_chunks")
def test_a_slip_on_the_last_line_is_reported_before_any_search(run, chunk_sizes):
    write_pairs([("Harbour", "Summit")] * 300 + [("Harbour", "Sumit")])
    run(*BATCH, "pairs.csv", "--format", "csv").assert_refused("pairs.csv, line 302", "'Summit'?")
    assert chunk_sizes == []


@pytest.mark.usefixtures("small_chunks")
def test_a_slip_in_the_last_part_of_a_folder_is_reported_before_any_search(run, chunk_sizes):
    pandas = pytest.importorskip("pandas")
    Path("pairs").mkdir()
    for number, target in enumerate(["Summit", "Sumit"]):
        part = pandas.DataFrame({"source": ["Harbour"] * 300, "target": target})
        part.to_parquet(f"pairs/part.{number}.parquet")
    run(*BATCH, "pairs", "--format", "csv").assert_refused("'Summit'?")
    assert chunk_sizes == []


@pytest.mark.parametrize("flags", ["--threads 0", "--loads out.csv --theta -1", "--avoid Atlantis"])
def test_a_bad_flag_is_refused_before_the_index_is_built(run, monkeypatch, flags):
    monkeypatch.delattr(kpaths.Graph, "prepared")
    run(*BATCH, "--all-pairs", "--prepare", *flags.split()).assert_refused()


def test_a_first_row_in_doubt_is_asked_about(run):
    Path("pairs.csv").write_text("here,there\nHarbour,Summit\n")
    run(*BATCH, "pairs.csv").assert_refused("line 1", "--pairs-header")
    assert run(*BATCH, "pairs.csv", "--pairs-header").err == ""


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "either PAIRS_FILE or --all-pairs"),
        ("pairs.csv --all-pairs", "either PAIRS_FILE or --all-pairs"),
        ("absent.csv", "absent.csv: No such file"),
        ("--all-pairs --threads 0", "--threads is 0. Give 1 or more, or leave it out"),
        ("--all-pairs --pair-timeout soon", "--pair-timeout is 'soon'"),
        ("pairs.csv -o pairs.csv", "also the pairs' file"),
    ],
)
def test_bad_arguments_are_refused(run, flags, words):
    run(*BATCH, *flags.split()).assert_refused(words)


@pytest.mark.parametrize("kind", ["json", "csv", "table"])
@no_time_or(0.25)
def test_a_pair_that_times_out_keeps_its_prefix_and_gets_a_mark(run, kind, seconds):
    graph = kpaths.read(write_ladder("g.csv", 400), directed=True)
    write_pairs([(0, 400), (0, 1)])
    flags = ["--directed", "-k", "all", "--algorithm", "yen", "--pair-timeout", seconds, "--format"]
    result = run("batch", "g.csv", "pairs.csv", *flags, kind)
    assert (result.status, result.err[:26]) == (3, "Timed out for 1 of 2 pairs")
    if kind == "json":
        *prefix, mark, first, second = result.json
        assert prefix == records(graph.shortest_paths(0, 400, len(prefix)))
        assert list(mark.values()) == [0, 0, 400, None, None, None, None, None]
        assert (first["cost"], second["cost"]) == (1, 2)
    else:
        mark = ["0,0,400,,,,,"] if kind == "csv" else ["0", "400", "(timed", "out)"]
        assert result.out.splitlines()[-3].split() == mark


@pytest.mark.usefixtures("small_chunks")
def test_the_timeout_is_for_all_chunks_together(run):
    write_ladder("g.csv", 400)
    write_pairs([(0, 400)] * 2 + [(0, 1)] * 60)
    flags = [
        "--directed",
        "-k",
        "all",
        "--algorithm",
        "yen",
        "--timeout",
        "0.25",
        "--threads",
        "1",
        "--format",
        "json",
    ]
    result = run("batch", "g.csv", "pairs.csv", *flags)
    assert result.status == 3
    assert [row["pair"] for row in result.json if row["rank"] is None] == list(range(62))


def test_chunks_grow_for_short_paths_and_stay_small_for_long_ones(run, chunk_sizes, monkeypatch):
    monkeypatch.setattr(_batch, "_PATHS_IN_FIRST_CHUNK", 8)
    monkeypatch.setattr(_batch, "_MOST_NODES", 5000)
    write_ladder("g.csv", 200)
    largest = []
    for target in (1, 200):
        chunk_sizes.clear()
        pairs = write_pairs([(0, target)] * 1500)
        assert (
            run(
                "batch", "g.csv", pairs, *["--directed", "-k", "1", "--threads", "1", "-o", "a.csv"]
            ).status
            == 0
        )
        largest.append(max(chunk_sizes))
    assert largest[0] > 500
    assert largest[1] < 5000 / 200


def test_memory_does_not_grow_with_the_number_of_pairs(run, monkeypatch):
    monkeypatch.setattr(_batch, "_PATHS_IN_FIRST_CHUNK", 500)
    monkeypatch.setattr(_batch, "_MOST_PAIRS", 500)
    peaks = []
    for size in (40, 160):
        write_table("g.csv", [(0, leaf, 1) for leaf in range(1, size)])
        tracemalloc.start()
        try:
            assert (
                run(
                    *["batch", "g.csv", "--undirected", "--all-pairs", "-k", "1", "-o", "a.csv"]
                ).status
                == 0
            )
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    # Sixteen times the pairs. Keeping even a tuple for each would add over a megabyte.
    assert peaks[1] < peaks[0] + 300_000


@pytest.mark.parametrize("coordinates", [(), ("--node-file", ISLAND_NODES)])
def test_a_picture_shows_a_few_routes_or_else_the_load_on_each_link(run, coordinates):
    pytest.importorskip("matplotlib")
    write_pairs([("Harbour", "Summit"), ("Cove", "Lake")])
    assert run(*BATCH, "pairs.csv", "-k", 2, "--plot", "a.svg", *coordinates).status == 0
    assert "Cove to Lake, 1:  9" in Path("a.svg").read_text()
    write_pairs([("Harbour", "Summit")] * 11 + [("Market", "Harbour")] * 2)
    assert run(*BATCH, "pairs.csv", "-k", 1, "--plot", "a.svg", *coordinates).status == 0
    assert "12 to 13" in Path("a.svg").read_text()


def test_prepare_changes_no_row_and_says_when_an_index_would_not_pay(run, tmp_path):
    arguments = ("batch", ISLAND, "--all-pairs", "--undirected", "--format", "csv")
    assert run(*arguments, "--prepare") == run(*arguments)
    assert run(*arguments).csv
    ends = np.random.default_rng(0).integers(2000, size=(40_000, 2)).tolist()
    write_table(tmp_path / "friends.csv", [(*pair, 1) for pair in ends])
    write_table(tmp_path / "pairs.csv", [(1, 2)], ("source", "target"))
    result = run("batch", "friends.csv", "pairs.csv", "--directed", "--prepare", "--format", "csv")
    assert (result.status, len(result.csv)) == (0, 5)
    assert "an index would not pay" in result.err
