"""Reading files, with the building of the graph included."""

import gzip
import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow.parquet as pq

import graphs
import kpaths
from harness import SEED, Row, median_seconds, show_time
from kpaths._read.source import Readable

ROWS = 1_000_000


def ratio_row(
    work: str, path: Readable, baseline: Callable[[], object], name: str, target: float
) -> Row:
    ours = median_seconds(lambda: kpaths.read(path, directed=True))
    ratio = ours / median_seconds(baseline)
    result = f"{ratio:.2f} times {name} ({show_time(ours)})"
    return Row(work, result, f"{target} times", ratio <= target)


def bench_dimacs() -> Iterator[Row]:
    path = graphs.FOLDER / "dimacs" / "USA-road-d.NY.gr.gz"
    yield ratio_row(
        "New York's `.gr.gz`", path, lambda: gzip.decompress(path.read_bytes()), "decompressing", 4
    )


def bench_csv() -> Iterator[Row]:
    random = np.random.default_rng(SEED)
    weights = (100 * random.random(ROWS)).round(2)
    for labels, node_count, prefix in (
        ("integer", 250_000, ""),
        ("integer", 1_000_000, ""),
        ("text", 10_000, "node_"),
        ("text", 250_000, "node_"),
    ):
        sources, targets = np.char.add(
            prefix, random.integers(0, node_count, (2, ROWS)).astype(str)
        )
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "edges.csv"
            table = pd.DataFrame({"source": sources, "target": targets, "weight": weights})
            table.to_csv(path, index=False)
            work = f"A million random CSV rows over {node_count:,} {labels} labels"
            yield ratio_row(work, path, lambda path=path: pd.read_csv(path), "pandas", 3)


def random_table(rows: int, prefix: str | None = None) -> pd.DataFrame:
    random = np.random.default_rng(SEED)
    ends = random.integers(0, rows // 8, (2, rows))
    sources, targets = ends if prefix is None else np.char.add(prefix, ends.astype(str))
    weights = (100 * random.random(rows)).round(2)
    return pd.DataFrame({"source": sources, "target": targets, "weight": weights})


def bench_typed_columns() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.parquet"
        random_table(2 * ROWS, "node_").to_parquet(path)
        for name, frame in (("Polars", pl.read_parquet(path)), ("Arrow", pq.read_table(path))):
            work = f"Two million edges with text labels from {name}"
            yield ratio_row(work, frame, lambda: kpaths.read(path, directed=True), "Parquet", 1)

        def by_hand() -> kpaths.Graph:
            columns = pq.read_table(path, use_threads=False).columns
            return kpaths.Graph.from_arrays(*(column.to_numpy() for column in columns))

        random_table(2 * ROWS).to_parquet(path)
        work = "Two million edges with integer labels from Parquet"
        yield ratio_row(work, path, by_hand, "pyarrow and `from_arrays`", 1.3)


def bench_excel() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.xlsx"
        random_table(ROWS // 20, "node_").to_excel(path, index=False)

        def cells() -> None:
            book = openpyxl.load_workbook(path, read_only=True)
            list(book.active.values)
            book.close()

        yield ratio_row("50,000 rows of Excel", path, cells, "openpyxl", 0.33)


def bench_node_link() -> Iterator[Row]:
    edges = random_table(ROWS // 5).to_dict("records")
    nodes = [{"id": node} for node in range(len(edges) // 8)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.json"
        path.write_text(json.dumps({"directed": True, "nodes": nodes, "edges": edges}))
        work = "200,000 edges of node-link JSON"
        yield ratio_row(work, path, lambda: json.loads(path.read_bytes()), "`json.loads`", 4)
