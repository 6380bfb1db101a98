"""`kpaths.dask.batch`, in this process and on a cluster of worker processes."""

import itertools
import os
import subprocess
import sys
import threading
import traceback
from collections import Counter
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, Event, LocalCluster

import kpaths
from support.batch_support import COLUMNS, endless_graph, expected_rows, looped, pickled, tied_graph
from support.timing import SetAfter, wait_until

PAIRS = list(itertools.product(range(40), range(12)))


def in_order(frame):
    return frame.sort_values(["pair", "rank"], ignore_index=True)


def computed(frame):
    return in_order(frame.compute(scheduler="threads"))


def test_importing_kpaths_imports_neither_dask_nor_networkx():
    script = (
        "import sys, kpaths, kpaths.dask; kpaths.dask.batch, kpaths.compat.yen;"
        "print({'dask', 'networkx', 'pandas', 'pyarrow', 'rich'} & set(sys.modules));"
        "sys.modules['dask'] = None; kpaths.dask.batch(kpaths.Graph(), [], 1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "set()\n"
    assert "the extra 'dask'" in done.stderr


@pytest.mark.parametrize(
    ("label", "weight"),
    [(int, 1), (str, 0.1), (lambda node: (node, 0), 2**62), (lambda node: b"%d" % node, 1)],
    ids=["integers", "text and floats", "tuples and decimals", "bytes"],
)
def test_the_frame_is_that_of_a_local_batch_and_survives_parquet(label, weight, tmp_path):
    graph = tied_graph(1, 40, lambda draw: draw.randrange(3) * weight, label)
    pairs = [(label(source), label(target)) for source, target in PAIRS]
    frame, table = kpaths.dask.batch(graph, pairs, 4), graph.batch(pairs, 4)
    assert isinstance(frame, dd.DataFrame)
    assert frame.dtypes.tolist() == table.to_pandas().dtypes.tolist()
    pd.testing.assert_frame_equal(computed(frame), table.to_pandas())
    frame.to_parquet(tmp_path, write_index=False, compute_kwargs={"scheduler": "threads"})
    stored = pq.read_table(tmp_path).sort_by([("pair", "ascending"), ("rank", "ascending")])
    assert stored.to_pylist() == table.to_arrow().to_pylist()
    assert len(pd.read_parquet(tmp_path)) == len(dd.read_parquet(tmp_path)) == len(stored)


def test_a_graph_takes_its_turn_rules_along():
    plain = tied_graph(1, 40)
    graph = plain.with_turns(lines=np.arange(plain.edge_count) % 2, line_change=0.5, local=range(9))
    frame, local = kpaths.dask.batch(graph, PAIRS, 4), graph.batch(PAIRS, 4).to_pandas()
    pd.testing.assert_frame_equal(computed(frame), local)
    assert (local["cost"] % 1 == 0.5).any()


def test_the_frame_can_be_worked_on_lazily():
    graph = tied_graph(1, 40)
    frame, local = kpaths.dask.batch(graph, PAIRS, 4), graph.batch(PAIRS, 4).to_pandas()
    uses = frame[frame["rank"] == 1].explode("edges")["edges"].value_counts().compute()
    best = local[local["rank"] == 1]
    assert uses.to_dict() == Counter(edge for edges in best["edges"] for edge in edges)
    pd.testing.assert_frame_equal(
        frame.sort_values(["pair", "rank"]).compute().reset_index(drop=True), local
    )


def test_a_local_frame_can_be_handed_to_dask_later():
    script = (
        "import kpaths; frame = kpaths.Graph([(1, 2)]).batch([(1, 2)], 1).to_pandas();"
        "import dask.dataframe as dd; print(dd.from_pandas(frame).map_partitions(len).compute()[0])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr


def test_a_target_stays_in_one_partition():
    frame = kpaths.dask.batch(endless_graph(), list(itertools.permutations(range(30), 2)), 1)
    parts = [set(part.compute()["target"]) for part in frame.partitions]
    assert len(parts) > 1
    assert sorted(itertools.chain(*parts)) == list(range(30))


def test_a_target_with_too_many_rows_for_one_partition_is_split():
    graph = kpaths.Graph((node, 0) for node in range(1, 40))
    pairs = [(1, 1), *((node, 0) for node in range(40)), (2, 2)]
    frame = kpaths.dask.batch(graph, pairs, 5000)
    assert frame.map_partitions(len).compute().max() == 10
    assert computed(frame)["pair"].tolist() == list(range(42))


def test_options_are_taken_at_the_call():
    graph, uses = tied_graph(1, 40), np.arange(100) % 3
    options = {"max_cost": 5, "parallel_edges": False, "budgets": [(uses, 6)]}
    expected = graph.batch(PAIRS, None, avoid_nodes=[3, 4], **options).to_pandas()
    frame = kpaths.dask.batch(graph, iter(PAIRS), None, avoid_nodes=iter([3, 4]), **options)
    uses[:] = 100
    pd.testing.assert_frame_equal(computed(frame), expected)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "shortest", "zones": {zone: [zone, 39 - zone] for zone in range(40)}},
        {"method": "diverse", "max_overlap": 0.3, "avoid_nodes": np.arange(40) % 7 == 0},
        {"method": "shortest", "pattern": (np.arange(100) % 2, "0 .* 1"), "min_hops": 3},
        {"method": "diverse", "local_optimality": 0.6},
        {"method": "penalty", "penalty": 1.5, "max_misses": 2},
        {"method": "disjoint", "by": "node", "zones": {zone: [39 - zone] for zone in range(40)}},
        {"method": "walks", "max_cost": 4, "avoid_edges": np.arange(100) % 5 == 0},
    ],
    ids=lambda options: options["method"],
)
def test_every_method_gives_the_frame_of_a_local_batch(options):
    graph = tied_graph(1, 40)
    frame = pickled(kpaths.dask.batch(graph, PAIRS, 3, **options))
    pd.testing.assert_frame_equal(computed(frame), graph.batch(PAIRS, 3, **options).to_pandas())


def test_cancel_stops_a_frame_that_is_being_computed_on_threads():
    cancel = SetAfter(8)
    frame = kpaths.dask.batch(endless_graph(), [(0, 1)], None, algorithm="yen", cancel=cancel)
    with pytest.raises(kpaths.Cancelled):
        computed(frame)
    with pytest.raises(kpaths.Cancelled):
        kpaths.dask.batch(endless_graph(), [(0, 1)], 1, cancel=cancel)


def test_nothing_is_searched_before_the_frame_is_computed():
    assert list(kpaths.dask.batch(endless_graph(), [(0, 1)], None).columns) == COLUMNS


@pytest.mark.parametrize("limit", ["pair_timeout", "timeout"])
def test_a_pair_cut_short_has_its_null_row(limit):
    frame = computed(kpaths.dask.batch(endless_graph(), [(0, 1), (2, 1)], None, **{limit: 0.005}))
    assert frame.loc[frame["rank"].isna(), "pair"].tolist() == [0, 1]


@pytest.mark.parametrize("pairs", [[], [(31, 30)]])
def test_no_paths_give_an_empty_frame_with_the_same_types(pairs):
    frame = computed(kpaths.dask.batch(endless_graph(), pairs, 2))
    pd.testing.assert_frame_equal(frame, endless_graph().batch([(0, 1)], 1).to_pandas()[:0])


def test_bad_arguments_raise_at_the_call():
    graph = endless_graph()
    with pytest.raises(kpaths.NodeNotFound, match=r"pairs\[1\], target 99"):
        kpaths.dask.batch(graph, [(0, 1), (0, 99)], 1)
    with pytest.raises(kpaths.InvalidInput, match="max_stretch"):
        kpaths.dask.batch(graph, [(0, 1)], 1, max_stretch=0)
    with pytest.raises(kpaths.NegativeCycle):
        kpaths.dask.batch(kpaths.Graph([(0, 1, -1)], directed=False), [(0, 1)], 1)
    with pytest.raises(TypeError, match=r"must be a kpaths\.Graph"):
        kpaths.dask.batch([(0, 1)], [(0, 1)], 1)
    with pytest.raises(TypeError, match=r"\.compute\(\)"):
        kpaths.dask.batch(graph, dd.from_pandas(pd.DataFrame([(0, 1)])), 1)


class Witness:
    """A node that leaves a line in a file each time that a process receives its graph."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        self.log = state["log"]
        with self.log.open("a") as log:
            print(os.getpid(), file=log)


def held_at_gate(partition, gate, partition_info=None):
    """Hold every fourth partition back until the gate opens, so that the job is part-way."""
    if partition_info["number"] % 4 == 3 and not (gate / "open").exists():
        (gate / str(os.getpid())).touch()
        wait_until((gate / "open").exists)
    return partition


@pytest.fixture
def client(tmp_path):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path / "scratch",
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_cluster_is_cancelled_by_its_own_kind_of_event_and_refuses_a_local_one(client):
    def frame(cancel):
        return kpaths.dask.batch(endless_graph(), [(0, 1)], None, algorithm="yen", cancel=cancel)

    cancel = Event()
    job = client.compute(frame(cancel))
    wait_until(lambda: any("kpaths-batch" in str(key) for key in client.call_stack().values()))
    cancel.set()
    with pytest.raises(kpaths.Cancelled):
        job.result()
    with pytest.raises(TypeError) as caught:
        frame(threading.Event()).compute()
    assert "Give a distributed.Event" in "".join(traceback.format_exception(caught.value))


def test_a_cluster_gets_the_graph_once_a_worker_and_outlives_the_loss_of_one(client, tmp_path):
    log, gate, output = tmp_path / "received", tmp_path / "gate", tmp_path / "paths"
    gate.mkdir()
    plain = tied_graph(1, 40)
    graph = kpaths.Graph(map(plain.edge, range(100)), nodes=[*range(40), Witness(log)])
    pairs = list(itertools.product(range(40), repeat=2))
    frame = kpaths.dask.batch(graph, pairs, 5)
    assert frame.npartitions == 40

    workers = client.run(os.getpid)
    frame = frame.map_partitions(held_at_gate, gate, meta=frame._meta)
    writing = client.compute(frame.to_parquet(output, write_index=False, compute=False))
    wait_until(lambda: len(list(gate.iterdir())) == 2)
    assert not writing.done()
    psutil.Process(min(workers.values())).kill()
    (gate / "open").touch()
    writing.result()

    stored = pq.read_table(output).sort_by([("pair", "ascending"), ("rank", "ascending")])
    assert stored.to_pylist() == expected_rows(pairs, looped(graph, pairs, 5), str)
    assert stored["nodes"].type == pa.large_list(pa.large_string())
    received = Counter(map(int, Path(log).read_text().split()))
    assert [received[pid] for pid in workers.values()] == [1, 1]


def test_a_prepared_graph_reaches_the_workers_with_its_index(client):
    graph = tied_graph(1, 40)
    prepared = graph.prepared()
    frame = in_order(kpaths.dask.batch(prepared, PAIRS, 4).compute())
    pd.testing.assert_frame_equal(frame, graph.batch(PAIRS, 4).to_pandas())
    assert client.submit(lambda sent: sent.is_prepared, prepared).result()
