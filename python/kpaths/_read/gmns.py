"""GMNS models: the files of a folder, and centroids that routes might pass through."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from kpaths._errors import ReadError
from kpaths._messages import message_of
from kpaths._model.columns import as_objects
from kpaths._model.model import Data, crs_name
from kpaths._model.zones import node_column
from kpaths._read.decompress import BLOCK
from kpaths._read.frame import Frame
from kpaths._read.network import Network
from kpaths._read.source import Hints, Readable, Source, note_input, open_source
from kpaths._read.tables import (
    column_named,
    edge_column,
    id_parser,
    read_side_table,
    texts_of,
)

_CENTROID_CELL = re.compile(rb'(^|[,;\t"])\s*centroid\s*($|[,;\t"])', re.MULTILINE)
UNMARKED_CENTROIDS = (
    "most zones have a node with the zone's own number, as centroids do, but no node_type is "
    "'centroid', so routes may pass through them. Mark them, or list them in `terminals`."
)
_TABLE_ENDINGS = ("csv", "csv.gz", "csv.bz2", "csv.xz", "parquet")


def model_folder(path: Readable) -> Path | None:
    """Return `path` if it is a folder with a table of links."""
    if not isinstance(path, str | bytes | os.PathLike) or not os.path.isdir(path):
        return None
    folder = Path(os.fsdecode(path))
    if not file_in(folder, "link"):
        return None
    # These belong to the model even where an argument takes the place of one.
    for table in ("node", "movement", "geometry", "config"):
        file_in(folder, table)
    return folder


def file_in(folder: Path, table: str) -> Path | None:
    """Return the file of one of a model's tables, such as link.csv."""
    paths = {path.name.lower(): path for path in sorted(folder.iterdir())}
    names = [f"{table}{plural}.{ending}" for plural in ("", "s") for ending in _TABLE_ENDINGS]
    note_input(folder, lambda path: path.name.lower() in names)
    return next((paths[name] for name in names if name in paths), None)


def warn_of_flagged_centroids(source: Source, node_data: Data) -> None:
    """Whether routes may pass through AequilibraE's centroids is a setting outside its tables."""
    flags = node_column(node_data, "iscentroid")
    if flags is not None and {"1", "1.0", "true"} & {str(flag).lower() for flag in flags.tolist()}:
        problem = "is_centroid marks some nodes, but routes may pass through them. If they must "
        source.warn(None, problem + "not, list them in `terminals`.")


def warn_of_unread_centroids(source: Source) -> None:
    """A model's links alone do not show which nodes no route may pass through."""
    path = Path(source.name)
    with suppress(OSError, ValueError):
        nodes = path.with_name("node.csv")
        if path.stem.lower() == "link" and _has_centroids(nodes):
            problem = "node.csv beside this file marks centroids, and without it routes may pass "
            problem += "through them. Read the folder, or give it as "
            source.warn(None, problem + "`node_file`.")


def _has_centroids(path: Path) -> bool:
    note_input(path)
    if not path.is_file():
        return False
    with path.open("rb") as file:
        blocks = (b"".join(lines).lower() for lines in iter(lambda: file.readlines(BLOCK), []))
        return any(b"centroid" in block and _CENTROID_CELL.search(block) for block in blocks)


def add_places(network: Network, folder: Path, hints: Hints, *, has_own_nodes: bool) -> None:
    """Routes do not depend on these tables, so a fault in one is only a warning."""
    steps: list[tuple[str, str, Callable[[Network, Frame], None]]] = []
    # Another node file may have other coordinates.
    if has_own_nodes:
        steps = [("geometry", "geometryid", _add_shapes), ("config", "crs", _add_crs)]
    for table, column, add in steps:
        if path := file_in(folder, table):
            try:
                with open_source(path, hints) as source:
                    add(network, read_side_table(source, (), column))
            except ReadError as error:
                network.origin.source.warn(None, f"{path.name} is ignored. " + message_of(error))


def _add_crs(network: Network, config: Frame) -> None:
    if len(config) and (column := column_named(config, "crs")):
        network.crs = crs_name(column.cells.text(0))


def _add_shapes(network: Network, table: Frame) -> None:
    """A link's own geometry comes first."""
    ids = edge_column(network, "geometryid")
    keys, shapes = column_named(table, "geometryid"), column_named(table, "geometry")
    if ids is None or keys is None or shapes is None:
        return
    by_id = dict(zip(map(id_parser(ids), texts_of(keys)), texts_of(shapes), strict=True))
    own = edge_column(network, "geometry") or [None] * len(ids)
    lines = [
        line if isinstance(line, str) else by_id.get(key) or None
        for line, key in zip(own, ids, strict=True)
    ]
    network.edge_data["geometry"] = as_objects(lines)
