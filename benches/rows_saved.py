"""Saved graphs: a city is read and prepared once."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import graphs
import kpaths
from harness import Row, median_seconds, ratio_row, show_megabytes, show_time


def prepared_porto() -> kpaths.Graph:
    with warnings.catch_warnings():
        # The extract has a few turn restrictions that cannot be kept.
        warnings.simplefilter("ignore", UserWarning)
        return kpaths.read(graphs.FOLDER / "osm" / "porto.osm.pbf").prepared()


def bench_porto() -> Iterator[Row]:
    graph = prepared_porto()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "porto.kpaths")
        time, size = median_seconds(lambda: graph.save(path), 3), path.stat().st_size / 1e6
        yield Row("Saving a prepared Porto", f"{show_time(time)}, {show_megabytes(size)}")
        yield ratio_row(
            "Opening a saved, prepared Porto, against reading and preparing it",
            lambda: kpaths.read(path),
            prepared_porto,
            0.15,
            turns=5,
        )
