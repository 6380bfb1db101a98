"""Reading each format: time and memory must grow in step with the file."""

import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import kpaths
from harness import SEED, Row, added_megabytes, median_seconds, show_megabytes, show_time

EDGES = 30_000
ROWS_IN_PART = 10_000
MOST_GROWTH = 13

Nodes = range
Edges = list[tuple[int, int, int, float]]
Saver = Callable[[Path, Nodes, Edges], object]


def node_link(nodes: Nodes, edges: Edges) -> str:
    return json.dumps(
        {
            "directed": True,
            "nodes": [{"id": n, "pos": [n / 7, n / 9]} for n in nodes],
            "edges": [{"source": u, "target": v, "weight": w, "key": i} for i, u, v, w in edges],
        }
    )


def sndlib_native(nodes: Nodes, edges: Edges) -> str:
    return "\n".join(
        [
            "?SNDlib native format; type: network; version: 1.0\nNODES (",
            *(f"N{n} ( {n % 90} {n % 70} )" for n in nodes),
            ")\nLINKS (",
            *(f"L{i} ( N{u} N{v} ) 0.00 0.00 {w} 0.00 ( 40.00 {w} )" for i, u, v, w in edges),
            ")",
        ]
    )


def sndlib_xml(nodes: Nodes, edges: Edges) -> str:
    node = '<node id="N{0}"><coordinates><x>{0}</x><y>{0}</y></coordinates></node>'
    link = '<link id="L{}"><source>N{}</source><target>N{}</target><routingCost>{}</routingCost>'
    return "\n".join(
        [
            "<network><networkStructure><nodes>",
            *map(node.format, nodes),
            "</nodes><links>",
            *(link.format(*edge) + "</link>" for edge in edges),
            "</links></networkStructure></network>",
        ]
    )


def matsim(nodes: Nodes, edges: Edges) -> str:
    link = '<link id="{}" from="{}" to="{}" length="{}" freespeed="13.9" capacity="900"/>'
    return "\n".join(
        [
            "<network><nodes>",
            *(f'<node id="{n}" x="{n}" y="{n}"/>' for n in nodes),
            "</nodes><links>",
            *(link.format(*edge) for edge in edges),
            "</links></network>",
        ]
    )


def sumo(nodes: Nodes, edges: Edges) -> str:
    road = (
        '<edge id="e{}" from="{}" to="{}"><lane speed="13.9" length="{}" disallow="tram"/></edge>'
    )
    return "\n".join(
        [
            "<net>",
            *(road.format(*edge) for edge in edges),
            *(f'<junction id="{n}" type="priority" x="{n}" y="{n}"/>' for n in nodes),
            "</net>",
        ]
    )


def as_text(write: Callable[[Nodes, Edges], str]) -> Saver:
    return lambda path, nodes, edges: path.write_text(write(nodes, edges))


def table_of(edges: Edges) -> pd.DataFrame:
    table = pd.DataFrame(edges, columns=["link_id", "from_node_id", "to_node_id", "length"])
    return table.assign(directed=1)


def workbook(path: Path, _: Nodes, edges: Edges) -> None:
    with path.open("wb") as file:
        table_of(edges).to_excel(file, index=False, engine="openpyxl")


def parquet_parts(path: Path, _: Nodes, edges: Edges) -> None:
    path.mkdir()
    for start in range(0, len(edges), ROWS_IN_PART):
        table_of(edges[start : start + ROWS_IN_PART]).to_parquet(path / f"part.{start}.parquet")


def gmns_folder(path: Path, nodes: Nodes, edges: Edges) -> None:
    path.mkdir()
    table_of(edges).to_csv(path / "link.csv", index=False)
    rows = (f"{n},{n // 50},{'' if n % 50 else 'centroid'},{n},{n}\n" for n in nodes)
    (path / "node.csv").write_text("node_id,zone_id,node_type,x_coord,y_coord\n" + "".join(rows))


def pgrouting(_: Nodes, edges: Edges) -> str:
    rows = (f"{i},{u},{v},{w},{w if i % 4 else -1}\n" for i, u, v, w in edges)
    return "id,source,target,cost,reverse_cost\n" + "".join(rows)


def measured(save: Saver, count: int) -> tuple[float, float]:
    random = np.random.default_rng(SEED)
    ends = random.integers(0, count // 3, (2, count)).tolist()
    edges = list(
        zip(range(count), *ends, random.uniform(1, 900, count).round(2).tolist(), strict=True)
    )
    # Only these tables do not say their direction.
    directed = True if save in (workbook, parquet_parts) else None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        save(path, range(count // 3), edges)
        time = median_seconds(lambda: kpaths.read(path, directed=directed))
        return time, added_megabytes(lambda: kpaths.read(path, directed=directed))


def bench_growth() -> Iterator[Row]:
    for name, save in (
        ("Node-link JSON", as_text(node_link)),
        ("SNDlib, native", as_text(sndlib_native)),
        ("SNDlib, XML", as_text(sndlib_xml)),
        ("MATSim", as_text(matsim)),
        ("SUMO", as_text(sumo)),
        ("pgRouting", as_text(pgrouting)),
        ("A GMNS folder", gmns_folder),
        ("A folder of Parquet parts", parquet_parts),
        ("Excel", workbook),
    ):
        small, large = measured(save, EDGES), measured(save, 10 * EDGES)
        yield growth_row(f"{name}: {EDGES:,} edges, then ten times as many", small, large)


def growth_row(work: str, small: tuple[float, float], large: tuple[float, float]) -> Row:
    """Each size has its seconds and its megabytes."""
    result = ", then ".join(f"{show_time(t)} and {show_megabytes(m)}" for t, m in (small, large))
    is_met = all(after <= MOST_GROWTH * before for before, after in zip(small, large, strict=True))
    return Row(work, result, f"{MOST_GROWTH} times each", is_met)
