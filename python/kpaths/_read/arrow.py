"""Data frames and Parquet files as frames of typed columns, by way of Arrow."""

import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._model.column_names import usual_ends
from kpaths._read.frame import NO_INTEGER, Column, Frame, cells_of
from kpaths._read.source import Source, check_width, note_input, open_source

_BATCH = 1 << 15
_SUFFIXES = (".parquet", ".pq", ".parq")
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# What pandas calls the columns of objects that Arrow takes without changing a value.
_UNIFORM = ("string", "bytes", "integer", "floating", "boolean", "timedelta", "empty")


def holds_lines(source: Source, *, ends_are_given: bool) -> bool:
    """Say whether a data frame or Parquet file is a layer, and not a table with a geometry."""
    if source.data_frame is not None:
        return _is_a(source.data_frame, "geopandas", "GeoDataFrame") and bool(
            source.data_frame.active_geometry_name
        )
    if source.folder is not None or ends_are_given:
        return False
    with _opened(source) as file:
        schema = file.schema_arrow
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        geo = json.loads(schema.metadata[b"geo"])
        kinds = geo["columns"][geo["primary_column"]].get("geometry_types") or ["LineString"]
        return any("LineString" in kind for kind in kinds) and not usual_ends(schema.names)
    return False


def frame_of_data(source: Source) -> Frame:
    """Return the data frame that `source` stands for."""
    if _is_a(source.data_frame, "pandas", "DataFrame"):
        return frame_of_pandas(source, source.data_frame)
    arrow = require("pyarrow", "arrow")
    with _guarded(source, "this cannot be read as a table", "Give a data frame"):
        table = arrow.RecordBatchReader.from_stream(source.data_frame).read_all()
        return frame_of_arrow(source, _with_ranges(table, 0))


def frame_of_arrow(source: Source, table: Any, first_row: int = 1) -> Frame:
    """Return an Arrow table. Its binary, nested and geometry columns are kept in `native`."""
    names, levels = table.schema.names, _pandas_index(table.schema)[0]
    check_width(source, None, len(names))
    columns = [
        # pandas stores an index that has no name in a column with this name.
        _column(source, "" if name.startswith("__index_level_") else name, values)
        for name, values in zip(names, table.columns, strict=True)
    ]
    index = [names.index(name) for name in levels if name in names]
    return Frame(source, columns, range(first_row, first_row + len(table)), "row", index=index)


def frame_of_pandas(source: Source, data: Any) -> Frame:
    """Return the columns of a pandas frame, and then the levels of an index that says something."""
    check_width(source, None, data.shape[1])
    columns = [_series(source, str(name), values) for name, values in data.items()]
    index, width = data.index, len(columns)
    # Numbers without a name only count the rows, unless they are the side of a matrix.
    if index.name is not None or index.dtype.kind not in "iu" or index.equals(data.columns):
        for level, name in enumerate(index.names):
            if name is None or str(name) not in map(str, data.columns):
                values = index.get_level_values(level)
                columns.append(_series(source, "" if name is None else str(name), values))
    levels = list(range(width, len(columns)))
    return Frame(source, columns, range(1, len(data) + 1), "row", index=levels)


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _series(source: Source, name: str, values: Any) -> Column:
    arrow, pandas = require("pyarrow", "pandas"), require("pandas", "pandas")
    if values.dtype != object or pandas.api.types.infer_dtype(values) in _UNIFORM:
        with suppress(arrow.ArrowNotImplementedError, ValueError, TypeError, OverflowError):
            return _column(source, name, arrow.table([arrow.array(values)], [""])[0])
    objects, gaps = np.array(values, object), np.asarray(values.isna()).tolist()
    if values.dtype.name == "geometry":
        column = Column.of_words(name, ["<geometry>", None], np.array(gaps, np.uint8))
        column.native = objects
        return column
    texts = (None if gap else str(each) for each, gap in zip(objects, gaps, strict=True))
    with _guarded(source, f"column {shown(name)} cannot be read", "Correct it"):
        column = Column(name, cells_of(texts), native=objects)
    column.were_numbers = np.array([not isinstance(each, str) for each in objects], np.bool_)
    return column


def _column(source: Source, name: str, values: Any) -> Column:
    arrow = require("pyarrow", "arrow")
    types = arrow.types
    if types.is_dictionary(values.type):
        kind = values.type.value_type
        # Arrow cannot pick from the views in which Polars keeps its text.
        kind = arrow.large_string() if types.is_string_view(kind) else kind
        decoded = (chunk.dictionary.cast(kind).take(chunk.indices) for chunk in values.chunks)
        values = arrow.chunked_array(decoded, kind)
    if types.is_interval(values.type):
        values = _as_durations(values)
    kind = values.type
    if types.is_floating(kind):
        return Column.of_floats(name, values.to_numpy().astype(np.float64, copy=False))
    if types.is_integer(kind):
        with suppress(arrow.ArrowInvalid):
            integers = values.cast(arrow.int64())
            filled = (integers.fill_null(0) if values.null_count else integers).to_numpy()
            if filled.min(initial=0) != NO_INTEGER:
                gaps = values.is_null().to_numpy() if values.null_count else np.zeros(0, np.bool_)
                return Column.of_integers(name, filled, gaps)
    if types.is_duration(kind):
        seconds = values.cast(arrow.int64()).to_numpy() / _PER_SECOND[kind.unit]
        column = Column.of_floats(name, seconds, real=False)
    else:
        column = _spelled(source, name, values)
    if types.is_decimal(kind):
        column.were_numbers = np.ones(len(values), np.bool_)
    if not (types.is_integer(kind) or types.is_decimal(kind) or "string" in str(kind)[:12]):
        # NumPy and Python have no type for some values, such as times of day in nanoseconds.
        with suppress(arrow.ArrowNotImplementedError, ValueError, OverflowError):
            column.native = values.to_numpy().copy()
    return column


def _as_durations(intervals: Any) -> Any:
    """DuckDB gives a span of time as months, days and nanoseconds. Months have no fixed length."""
    arrow, spans = require("pyarrow", "arrow"), intervals.to_pylist()
    if any(span and span.months for span in spans):
        return intervals
    micros = [span and span.days * 86_400 * 10**6 + span.nanoseconds // 1000 for span in spans]
    return arrow.chunked_array([micros], arrow.duration("us"))


def _spelled(source: Source, name: str, values: Any) -> Column:
    arrow = require("pyarrow", "arrow")
    with suppress(arrow.ArrowNotImplementedError, ValueError):
        texts = values if values.type == arrow.string() else values.cast(arrow.large_string())
        coded = texts.dictionary_encode("encode").combine_chunks()
        return Column.of_words(name, coded.dictionary.to_pylist(), coded.indices.to_numpy())
    with suppress(arrow.ArrowNotImplementedError, ValueError, OverflowError):
        return Column(name, cells_of(None if v is None else str(v) for v in values.to_pylist()))
    source.warn(None, f"column {shown(name)} has a type that cannot be read, so it is empty.")
    return Column(name, cells_of([None] * len(values)))


def parquet_frames(source: Source, *, whole: bool) -> Iterator[Frame]:
    """Yield a frame for each batch of rows, or with `whole` a single one."""
    with _guarded(source):
        if whole:
            yield frame_of_arrow(source, _joined([*_tables(source, whole)]))
            return
        row = 1
        for table in _tables(source, whole):
            yield frame_of_arrow(source, table, row)
            row += len(table)


def _tables(source: Source, whole: bool) -> Iterator[Any]:
    arrow, names = require("pyarrow", "arrow"), None
    for part, partition in _parts(source):
        with _opened(part) as file:
            # Without threads, a lack of memory is an error that can be caught.
            batches = file.iter_batches(_BATCH, use_threads=False)
            row = 0
            for pieces in [batches] if whole else ([batch] for batch in batches):
                table = _with_ranges(arrow.Table.from_batches(pieces, file.schema_arrow), row)
                table.validate(full=True)
                for name in (name for name in partition if name not in table.schema.names):
                    table = table.append_column(name, arrow.repeat(partition[name], len(table)))
                own, row = table.schema.names, row + len(table)
                if sorted(own) != sorted(names := names or own):
                    raise part.error(
                        None,
                        f"this part has the columns {listed(sorted(own))}, but the first has "
                        f"{listed(sorted(names))}. Keep the parts of one table in each folder.",
                    )
                yield table if own == names else table.select(names)
    if names is None and source.folder is not None:
        problem = "this folder has neither Parquet parts nor a GMNS link.csv. Give a file in it."
        raise source.error(None, problem)


def _joined(tables: Sequence[Any]) -> Any:
    """Join the parts of a table. A column whose type differs among them becomes text."""
    arrow = require("pyarrow", "arrow")
    if len(tables) == 1:
        return tables[0]
    columns = []
    for pieces in zip(*(table.columns for table in tables), strict=True):
        try:
            parts = [arrow.table([piece], [""]) for piece in pieces]
            columns.append(arrow.concat_tables(parts, promote_options="permissive")[0])
        except (arrow.ArrowTypeError, arrow.ArrowInvalid):
            texts = (piece.cast(arrow.large_string()) for piece in pieces)
            columns.append(arrow.chunked_array([chunk for each in texts for chunk in each.chunks]))
    return arrow.table(columns, tables[0].schema.names, metadata=tables[0].schema.metadata)


def _with_ranges(table: Any, row: int) -> Any:
    """Add a named index of pandas that is stored only as a range, of which `row` rows are past."""
    for name, (start, step) in _pandas_index(table.schema)[1].items():
        if name not in table.schema.names:
            table = table.append_column(name, [start + step * np.arange(row, row + len(table))])
    return table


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

    def is_part(path: Path) -> bool:
        return path.name[0] not in "._" and path.suffix.lower() in _SUFFIXES

    note_input(folder, is_part)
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
    parquet, stream = require("pyarrow.parquet", "arrow"), source.seekable()
    with _guarded(source):
        yield parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)


@contextmanager
def _guarded(
    source: Source,
    problem: str = "this is not Parquet, or it is cut off or corrupt",
    advice: str = "Write it again",
) -> Iterator[None]:
    arrow = require("pyarrow", "arrow")
    try:
        yield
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
        raise source.error(None, f"{problem}: {cause}. {advice}.") from None
