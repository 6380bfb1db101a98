"""Parquet, through pyarrow: a file, or a folder of parts."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._model.columns import EXACT_IN_FLOAT
from kpaths._read._frame import Column, Frame
from kpaths._read._limits import check_width
from kpaths._read._source import Source, open_source

_BATCH = 1 << 15
_SUFFIXES = (".parquet", ".pq", ".parq")
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def parquet_frames(source: Source, *, whole: bool) -> Iterator[Frame]:
    """Yield a frame for each batch of rows, or with `whole` a single one."""
    gathered: _Columns | None = None
    for part, partition in _parts(source):
        with _opened(part) as file:
            schema = file.schema_arrow
            gathered = gathered or _Columns(source, schema, [*partition])
            gathered.start_part(part, schema, partition)
            # Without threads, a lack of memory is an error that can be caught.
            for batch in file.iter_batches(_BATCH, use_threads=False):
                gathered.add(batch)
                if not whole:
                    yield gathered.take()
    if gathered is None:
        problem = "this folder has neither Parquet parts nor a GMNS link.csv. Give a file in it."
        raise source.error(None, problem)
    if whole:
        yield gathered.take()


def _parts(source: Source) -> Iterator[tuple[Source, dict[str, str]]]:
    """Yield each part, with the columns that the names of its folders give, as in `year=2020`."""
    if source.folder is None:
        yield source, {}
        return
    for path in _part_paths(source.folder):
        folders = (name.partition("=") for name in path.relative_to(source.folder).parts[:-1])
        with open_source(path) as part:
            yield (
                part,
                {
                    unquote(name): "" if value == _NULL_PARTITION else unquote(value)
                    for name, _, value in folders
                },
            )


def _part_paths(folder: Path) -> Iterator[Path]:
    def order(name: str) -> list[str]:
        """Put part.2 before part.10."""
        return [piece.zfill(30) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]

    # Spark and Dask keep checksums and summaries under such names.
    for name in sorted((name for name in os.listdir(folder) if name[0] not in "._"), key=order):
        path = folder / name
        if path.is_dir():
            yield from _part_paths(path) if "=" in name else ()
        elif path.suffix.lower() in _SUFFIXES or _starts_as_parquet(path):
            yield path


def _starts_as_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1" and path.suffix.lower() not in (".csv", ".tsv", ".txt")


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    parquet, arrow = require("pyarrow.parquet", "arrow"), require("pyarrow", "arrow")
    stream = source.seekable()
    try:
        yield parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
    except (ReadError, MemoryError):
        raise
    except ImportError as error:
        # pyarrow loads its kernels on first use, when the memory may be gone.
        if "failed to map segment" in str(error):
            raise MemoryError from None
        raise
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        if getattr(error, "errno", None) is not None:
            raise
        if "bad_alloc" in str(error):
            raise MemoryError from None
        cause = ascii(str(error).strip()[:200])
        problem = f"this is not Parquet, or it is cut off or corrupt: {cause}. Write it again."
        raise source.error(None, problem) from None


class _Columns:
    """Gathers batches of Arrow's arrays as cells."""

    def __init__(self, source: Source, schema: Any, partition: list[str]) -> None:
        self._arrow, self._source = require("pyarrow", "arrow"), source
        levels, ranges = _pandas_index(schema)
        self._stored: list[str] = schema.names
        extras = dict.fromkeys([*ranges, *partition])
        self._extras = [name for name in extras if name not in self._stored]
        self._names = [*self._stored, *self._extras]
        self._index = [self._names.index(name) for name in levels if name in self._names]
        check_width(source, None, len(self._names))
        self._first_row = self._next_row = 1
        self._start_frame()

    def start_part(self, part: Source, schema: Any, partition: dict[str, str]) -> None:
        self._partition, self._ranges = partition, _pandas_index(schema)[1]
        names = {*schema.names, *self._ranges, *partition}
        if sorted(schema.names) != sorted(self._stored) or names != set(self._names):
            raise part.error(
                None,
                f"this part has the columns {listed(sorted(names))}, but the first has "
                f"{listed(sorted(self._names))}. Keep the parts of one table in each folder.",
            )

    def add(self, batch: Any) -> None:
        if batch.schema.names != self._stored:
            batch = batch.select(self._stored)
        for place, values in enumerate(batch.columns):
            self._add(place, values)
        for name, column in zip(self._extras, self._columns[len(self._stored) :], strict=True):
            if name in self._partition:
                column.cells.extend([self._partition[name]] * len(batch))
            else:
                start, step = self._ranges[name]
                self._ranges[name] = start + step * len(batch), step
                column.cells.extend(str(start + step * row) for row in range(len(batch)))
        self._next_row += len(batch)

    def take(self) -> Frame:
        rows = range(self._first_row, self._next_row)
        for column, pieces in zip(self._columns, self._native, strict=True):
            if pieces and sum(map(len, pieces)) == len(rows):
                column.native = _joined(pieces)
        frame = Frame(self._source, self._columns, rows, unit="row", index=self._index)
        self._first_row = self._next_row
        self._start_frame()
        return frame

    def _start_frame(self) -> None:
        # pandas stores an index without a name under this one.
        names = ("" if name.startswith("__index_level_") else name for name in self._names)
        self._columns = [Column(name) for name in names]
        self._native: list[list[Any]] = [[] for _ in self._names]

    def _add(self, place: int, values: Any) -> None:
        arrow, types, column = self._arrow, self._arrow.types, self._columns[place]
        values.validate(full=True)
        if types.is_dictionary(values.type):
            values = values.dictionary_decode()
        kind = values.type
        if types.is_floating(kind):
            column.real = True
            values = self._plainest(values.to_numpy(zero_copy_only=False).astype(np.float64))
        elif not (types.is_integer(kind) or types.is_decimal(kind) or "string" in str(kind)[:12]):
            # NumPy and Python have no type for some values, such as times of day in nanoseconds.
            with _unless_unsupported(arrow):
                self._native[place].append(values.to_numpy(zero_copy_only=False))
        if types.is_signed_integer(values.type) and not values.null_count:
            column.cells.extend_integers(values.to_numpy().astype(np.int64))
        else:
            column.cells.extend(self._texts(column, values))

    def _plainest(self, floats: Any) -> Any:
        """One null makes pandas store integers as floats, which Arrow would write as 1.2e+10."""
        gaps = np.isnan(floats)
        filled = np.where(gaps, 0, floats)
        is_whole = (np.abs(filled) <= EXACT_IN_FLOAT).all() and (filled == np.trunc(filled)).all()
        return self._arrow.array(filled.astype(np.int64) if is_whole else floats, mask=gaps)

    def _texts(self, column: Column, values: Any) -> Any:
        with _unless_unsupported(self._arrow):
            # Arrow writes the shortest text that gives the same float back.
            return values.cast(self._arrow.large_string()).to_pylist()
        with _unless_unsupported(self._arrow):
            return [None if value is None else str(value) for value in values.to_pylist()]
        problem = f"column {shown(column.name)} has a type that cannot be read, so it is empty."
        self._source.warn(None, problem)
        return [None] * len(values)


def _unless_unsupported(arrow: Any) -> Any:
    return suppress(arrow.ArrowNotImplementedError, ValueError, OverflowError)


def _joined(pieces: list[Any]) -> Any:
    is_uniform = len({piece.dtype for piece in pieces}) == 1
    return np.concatenate(pieces if is_uniform else [piece.astype(object) for piece in pieces])


def _pandas_index(schema: Any) -> tuple[list[str], dict[str, tuple[int, int]]]:
    """Return the levels of pandas's index, and the start and step of any that is a range."""
    levels, ranges = [], {}
    # The metadata is only a hint, so a table is read even if that is faulty.
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        for level in schema.pandas_metadata["index_columns"]:
            if isinstance(level, str):
                levels.append(level)
            elif isinstance(name := level["name"], str):
                ranges[name] = int(level["start"]), int(level["step"])
                levels.append(name)
    return levels, ranges
