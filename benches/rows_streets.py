"""Reading streets: time and memory must grow in step with the file."""

import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from osmium.osm import mutable

import kpaths
from harness import (
    Row,
    added_megabytes,
    in_child,
    median_seconds,
    peak_megabytes,
    reset_peak_megabytes,
    seconds,
    show_megabytes,
    show_time,
)
from rows_formats import growth_row

JUNCTIONS = 20_000
BLOCKS_IN_STREET = 4
# In degrees. Each block has one bend, half-way along.
STEP = 0.0005
MOST_WAYS = 1_000_000
# Half the time that the first reader took for that file, and the memory that it took.
MOST_SECONDS, MOST_MEGABYTES = 12.5, 2_450


def streets(junctions: int, blocks: int = BLOCKS_IN_STREET) -> tuple[NDArray[np.int64], int]:
    """A square grid: each street's vertices, which are numbered row by row, and a row's size."""
    length = 2 * blocks
    size = length * round(math.sqrt(junctions) / blocks) + 1
    grid = np.arange(size * size).reshape(size, size)
    runs = np.arange(0, size - 1, length)[:, np.newaxis] + np.arange(length + 1)
    return np.concatenate([way[::2][:, runs] for way in (grid, grid.T)]).reshape(
        -1, length + 1
    ), size


def save_layer(path: Path, junctions: int) -> None:
    vertices, size = streets(junctions)
    lines = shapely.linestrings(vertices % size * STEP, vertices // size * STEP)
    one_way = np.where(np.arange(len(lines)) % 5, "no", "yes")
    geopandas.GeoDataFrame({"oneway": one_way}, geometry=lines, crs=4326).to_file(path)


def save_osm(path: Path, junctions: int) -> None:
    vertices, size = streets(junctions)
    with osmium.SimpleWriter(str(path)) as writer:
        for node in np.unique(vertices).tolist():
            writer.add_node(
                mutable.Node(id=node, location=(node % size * STEP, node // size * STEP))
            )
        for way, nodes in enumerate(vertices.tolist()):
            tags = {"highway": "residential", "oneway": "no" if way % 5 else "yes"}
            writer.add_way(mutable.Way(id=way, nodes=nodes, tags=tags))
        tags = {"type": "restriction", "restriction": "no_straight_on"}
        for way in np.flatnonzero(vertices[:-1, -1] == vertices[1:, 0])[::10].tolist():
            members = [("w", way, "from"), ("n", vertices[way, -1], "via"), ("w", way + 1, "to")]
            writer.add_relation(mutable.Relation(id=way, members=members, tags=tags))


def save_region(path: Path, ways: int) -> None:
    """Each street has two blocks and a name of its own, and one in a hundred a restriction."""
    vertices, size = streets(ways, blocks=2)
    text = path.with_name("region.opl")
    with text.open("w") as file:
        for node in np.unique(vertices).tolist():
            file.write(f"n{node} x{node % size * STEP:.4f} y{node // size * STEP:.4f}\n")
        for way, nodes in enumerate(vertices.tolist()):
            tags = f"highway=residential,name=Street%20%{way},maxspeed={30 + way % 3 * 10}"
            tags += ",surface=asphalt" + ",oneway=yes" * (way % 5 == 0)
            file.write(f"w{way} T{tags} N{','.join(f'n{node}' for node in nodes)}\n")
        for way in np.flatnonzero(vertices[:-1, -1] == vertices[1:, 0])[::100].tolist():
            members = f"w{way}@from,n{vertices[way, -1]}@via,w{way + 1}@to"
            file.write(f"r{way} Ttype=restriction,restriction=no_straight_on M{members}\n")
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(text), writer)


def bench_region() -> Iterator[Row]:
    results = []
    for ways in (MOST_WAYS // 10, MOST_WAYS):
        with tempfile.TemporaryDirectory() as folder:
            in_child(partial(save_region, path := Path(folder, "region.osm.pbf"), ways))
            results.append(in_child(partial(time_and_memory, path)))
    time, megabytes = results[-1]
    yield Row(
        f"OpenStreetMap PBF: {MOST_WAYS:,} road ways",
        f"{show_time(time)} and {show_megabytes(megabytes)}",
        f"{show_time(MOST_SECONDS)} and {show_megabytes(MOST_MEGABYTES)}",
        time <= MOST_SECONDS and megabytes <= MOST_MEGABYTES,
    )
    yield growth_row("The same: a tenth of the ways, then all", *results)


def time_and_memory(path: Path) -> tuple[float, float]:
    before = reset_peak_megabytes()
    return seconds(lambda: kpaths.read(path)), peak_megabytes() - before


def measured(name: str, save: Callable[[Path, int], None], junctions: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        save(path := Path(folder, name), junctions)
        time = median_seconds(lambda: kpaths.read(path), 3)
        return time, added_megabytes(lambda: kpaths.read(path))


def bench_streets() -> Iterator[Row]:
    for work, name, save in (
        ("A GeoPackage of lines", "streets.gpkg", save_layer),
        ("OpenStreetMap PBF, with restrictions", "streets.osm.pbf", save_osm),
    ):
        yield growth_row(
            f"{work}: {JUNCTIONS:,} junctions, then ten times as many",
            *(measured(name, save, count) for count in (JUNCTIONS, 10 * JUNCTIONS)),
        )
