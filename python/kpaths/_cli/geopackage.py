"""Rows as a layer of a GeoPackage, which may be a project's file with much else in it.

The layer is first made in a file of its own. If the output exists, GDAL then puts the layer into a
copy of it, and SQLite writes that copy back in one transaction. Only SQLite ever touches the user's
file, so its locks and its write-ahead log are respected, and a failure changes nothing.
"""

import json
import os
import shutil
import sqlite3
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from kpaths._cli.messages import warn
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import parsed_crs
from kpaths._geo.geometry import RouteLines
from kpaths._messages import require
from kpaths._model.model import Model
from kpaths._queries.rows import Rows
from kpaths._read.formats.gis import SQLITE_SIDE_FILES

# A layer with these columns is an earlier result. A user's own layer may have the same name.
_OWN_COLUMNS = {"routes": {"pair", "rank", "cost"}, "loads": {"edge", "source", "load"}}
_LOCK_WAIT_SECONDS = 5.0
_ATTEMPTS = 3
# Ctrl-C is heard between two steps of a copy.
_PAGES_IN_STEP = 1 << 12


class GeoPackage:
    """One layer of lines, in the graph's own coordinates."""

    def __init__(self, model: Model, layer: str) -> None:
        self._lines, self._layer = RouteLines(model, "a GeoPackage"), layer
        crs = parsed_crs(model.crs)
        self._crs = None if crs is None else crs.to_wkt()
        if crs is None:
            warn("the graph's CRS is not known, so the GeoPackage has none.")

    def write(self, file: BinaryIO, pieces: Iterable[Rows]) -> None:
        arrow, shapely = require("pyarrow", "geo"), require("shapely", "geo")
        # A GeoPackage is a database, which cannot be written as a stream.
        with TemporaryDirectory(prefix="kpaths-") as folder:
            draft = os.path.join(folder, "draft.gpkg")
            for rows in pieces:
                table = {name: _storable(each.to_arrow()) for name, each in rows.columns.items()}
                shapes = shapely.to_wkb(self._lines.shapes(rows.routes))
                table["geometry"] = arrow.array(shapes, arrow.binary())
                _write_layer(
                    arrow.table(table), draft, self._layer, self._crs, append=os.path.exists(draft)
                )
            with open(draft, "rb") as finished:
                shutil.copyfileobj(finished, file)


def _storable(column: Any) -> Any:
    """SQLite has no lists, and would round an integer beyond 64 bits, so those become text."""
    arrow = require("pyarrow", "geo")
    if arrow.types.is_large_list(column.type):
        texts = [
            None if cell is None else json.dumps(cell, ensure_ascii=False, separators=(",", ":"))
            for cell in column.to_pylist()
        ]
        return arrow.array(texts, arrow.string())
    if arrow.types.is_decimal(column.type) or arrow.types.is_uint64(column.type):
        return column.cast(arrow.string())
    return column


def _write_layer(table: Any, path: str, layer: str, crs: str | None, *, append: bool) -> None:
    pyogrio = require("pyogrio", "geo")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            pyogrio.write_arrow(
                table,
                path,
                layer=layer,
                driver="GPKG",
                geometry_name=table.schema.names[-1],
                geometry_type="LineString",
                crs=crs,
                append=append,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        folder = os.path.dirname(path)
        raise OSError(f"the GeoPackage cannot be made in {folder}: {error}") from None


def check_layer(name: str, layer: str) -> None:
    """Refuse the output `name` if `install_layer` would, so that no search is in vain."""
    if _has_content(name):
        with _opened(name) as project:
            _check_is_own(project, name, layer)


def install_layer(layer: str, draft: str, name: str) -> None:
    """Move the one layer of the GeoPackage `draft` into the file `name`, which need not exist."""
    if not _has_content(name):
        # SQLite would apply a deleted database's log to the new one.
        for ending in SQLITE_SIDE_FILES:
            with suppress(FileNotFoundError):
                os.unlink(name + ending)
        os.replace(draft, name)
        return
    with TemporaryDirectory(prefix="kpaths-") as folder, _opened(name) as project:
        new = shutil.move(draft, os.path.join(folder, "new.gpkg"))
        for attempt in range(_ATTEMPTS):
            version, merged = _version(project), os.path.join(folder, f"merged-{attempt}.gpkg")
            with closing(sqlite3.connect(merged)) as copy:
                _copy(project, copy)
                _check_is_own(copy, name, layer)
                others = _other_tables(copy, layer)
            with require("pyogrio", "geo").open_arrow(new, use_pyarrow=True) as (facts, rows):
                _write_layer(rows, merged, layer, facts["crs"], append=False)
            with closing(sqlite3.connect(merged)) as copy:
                # pyogrio starts a new file in place of one that GDAL cannot open.
                if not others <= _other_tables(copy, layer):
                    raise _refusal(name, "GDAL cannot add a layer to it")
                if _version(project) == version:
                    # Waiting for a writer now would mean overwriting what it writes.
                    project.execute("PRAGMA busy_timeout = 0")
                    _copy(copy, project)
                    return
    raise _refusal(name, "another program keeps changing it")


def _has_content(name: str) -> bool:
    return os.path.isfile(name) and os.path.getsize(name) > 0


@contextmanager
def _opened(name: str) -> Iterator[sqlite3.Connection]:
    with open(name, "rb") as file:
        if file.read(16) != b"SQLite format 3\0":
            raise _refusal(name, "it is not a GeoPackage")
    try:
        path = os.path.realpath(name)
        with closing(sqlite3.connect(path, _LOCK_WAIT_SECONDS, isolation_level=None)) as project:
            yield project
    except sqlite3.Error as error:
        raise _refusal(name, f"SQLite says: {error}") from None


def _check_is_own(database: sqlite3.Connection, name: str, layer: str) -> None:
    def columns(table: str) -> set[str]:
        return {row[1] for row in database.execute(f"PRAGMA table_info({table})")}

    if not columns("gpkg_contents"):
        raise _refusal(name, "it is not a GeoPackage")
    if (found := columns(layer)) and not _OWN_COLUMNS[layer] <= found:
        raise _refusal(name, f"it has a layer {layer!r} that is not a result of kpaths")


def _other_tables(database: sqlite3.Connection, layer: str) -> set[str]:
    tables = {name for (name,) in database.execute("SELECT tbl_name FROM sqlite_master")}
    return {name for name in tables if name != layer and not name.startswith(f"rtree_{layer}_")}


def _version(project: sqlite3.Connection) -> int:
    """Wait until the file is free. Return a number that changes when others write to it."""
    project.execute("BEGIN EXCLUSIVE")
    (version,) = project.execute("PRAGMA data_version").fetchone()
    project.execute("ROLLBACK")
    return int(version)


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    def stop_if_locked(status: int, *_: int) -> None:
        # Python's backup would wait for the lock for ever.
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise sqlite3.OperationalError("database is locked")

    source.backup(target, pages=_PAGES_IN_STEP, progress=stop_if_locked)


def _refusal(name: str, cause: str) -> InvalidInput:
    return InvalidInput(f"{name!r} is left as it was, because {cause}. Choose another name.")
