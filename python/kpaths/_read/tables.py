"""Any table as frames of cells, whether it is text, a workbook or Parquet."""

from __future__ import annotations

import errno
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._model.column_names import simplified
from kpaths._model.columns import EXACT_IN_FLOAT
from kpaths._model.labels import is_null
from kpaths._read.decompress import BLOCK
from kpaths._read.frame import Column, Frame, as_count, stream_rows
from kpaths._read.layout import MOST_TITLES, SAMPLE_ROWS, Layout, Subject, find_layout
from kpaths._read.names import matching, named
from kpaths._read.network import Network, check_short_rows
from kpaths._read.recognise import recognise
from kpaths._read.source import (
    EMPTY_CELLS_PER_VALUE,
    LONGEST_LINE,
    MOST_EMPTY_CELLS,
    Hints,
    Source,
    check_nesting,
    check_width,
    note_input,
    open_source,
)
from kpaths._read.text import Text

TABLE_FORMATS = ("table", "xlsx", "parquet")
_MOST_ROWS = 1 << 20
_LINE_BREAK = re.compile(r"\r\n?|\n")
_BATCH = 1 << 15
_SUFFIXES = (".parquet", ".pq", ".parq")
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"
_OWN_IDS = ("id", "edge", "edgeid", "link", "linkid")


@dataclass
class Table:
    frames: Iterator[Frame]
    comments: list[str] = field(default_factory=list)
    first_row_in_doubt: bool = False


def open_table(text: Text, format: str, subject: Subject, *, whole: bool) -> Table:
    """Return a table with a frame for each block of rows, or with `whole` a single one."""
    if format == "parquet":
        return Table(parquet_frames(text.source, whole=whole))
    if format == "xlsx":
        text = sheet_as_text(text.source, subject)
    layout = find_layout(text, subject)
    return Table(_frames(text, layout, whole), layout.comments, layout.first_row_in_doubt)


def _frames(text: Text, layout: Layout, whole: bool) -> Iterator[Frame]:
    warned = False
    for frame in stream_rows(text.source, text.line, text.rest(), layout.syntax, whole=whole):
        if frame.marked_line is not None and not warned:
            if layout.syntax.marked_rows:
                outcome = "read as rows. To make one a comment, put a space after its mark"
            else:
                outcome = "skipped as comments. To make one a row, put its first cell in quotes"
            problem = "this line starts like a comment but has the cells of a row. Such lines were"
            text.source.warn(frame.marked_line, f"{problem} {outcome}.")
            warned = True
        yield frame


def sheet_as_text(source: Source, subject: Subject) -> Text:
    openpyxl = require("openpyxl", "excel")
    stream = source.seekable()
    with _guarded(source):
        _check_limits(source, stream)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            # Some programs declare a size that would cut the rows off.
            sheet.reset_dimensions()
        sheet = _choose_sheet(source, book.worksheets, subject)
    hints = Hints(
        "\t", source.hints.header, "utf-8", source.hints.skip_rows, for_edges=source.hints.for_edges
    )
    return Text(
        source.part(f"sheet {shown(sheet.title)}", _lines(source, sheet), hints, unit="row")
    )


@contextmanager
def _guarded(source: Source) -> Iterator[None]:
    """openpyxl has no error of its own, and warns of styles and the like that are not used here."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (ReadError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        if getattr(error, "code", None) == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
            raise MemoryError from None
        raise source.error(
            None,
            f"this is not an Excel workbook, or it is cut off or corrupt: {str(error)[:200]!a}. "
            "Save the spreadsheet again as .xlsx or CSV.",
        ) from None


def _check_limits(source: Source, stream: Any) -> None:
    """Hold the workbook's XML to the limits of any other, before openpyxl builds on it."""
    with zipfile.ZipFile(stream) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                _check_xml(source, iter(lambda: file.read(BLOCK), b""))


def _check_xml(source: Source, blocks: Iterator[bytes]) -> None:
    parser = expat.ParserCreate()
    depth = fed = fed_by_last_tag = 0

    def start(*_: object) -> None:
        nonlocal depth, fed_by_last_tag
        depth, fed_by_last_tag = depth + 1, fed
        check_nesting(source, None, depth)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        problem = "the workbook has a DTD, whose entity declarations could expand without bound."
        raise source.error(None, f"{problem} Save it again from a spreadsheet.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_doctype
    # A member that is not XML, such as a picture, is left to openpyxl.
    with suppress(expat.ExpatError):
        for block in blocks:
            fed += len(block)
            parser.Parse(block)
            if fed - fed_by_last_tag > LONGEST_LINE:
                problem = f"a text in the workbook is longer than the limit of {LONGEST_LINE >> 20}"
                raise source.error(None, f"{problem} MiB. Remove it.")


def _choose_sheet(source: Source, sheets: list[Any], subject: Subject) -> Any:
    titles = [sheet.title for sheet in sheets]
    if (told := source.hints.sheet) is not None:
        found = matching(titles, told) if isinstance(told, str) else []
        position = found[0] if found else as_count(told) if isinstance(told, str) else told
        if position is None or position >= len(sheets):
            problem = f" is not in the workbook, whose sheets are {listed(titles)}."
            raise source.error(None, f"`sheet={shown(told)}`" + problem)
        return sheets[position]
    tops = {sheet: [*islice(filter(None, _rows(source, sheet)), MOST_TITLES)] for sheet in sheets}
    filled = [sheet for sheet in sheets if tops[sheet]]
    if not filled:
        raise source.error(None, "the workbook is empty. Check that it was saved in full.")
    for candidates in (
        filled,
        [sheet for sheet in filled if simplified(sheet.title) in subject.sheets],
        [sheet for sheet in filled if any(map(subject.is_header, tops[sheet]))],
    ):
        if len(candidates) == 1:
            return candidates[0]
    raise source.error(
        None,
        f"the workbook has the sheets {listed(sheet.title for sheet in filled)}. Name the one to "
        f"read {shown(subject.sheets[0].title())}" + source.or_give("sheet"),
    )


def _rows(source: Source, sheet: Any) -> Iterator[list[str]]:
    """Yield each row as text, without the empty cells at its end."""
    room = MOST_EMPTY_CELLS
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        filled = len(values) - values.count(None)
        room += (EMPTY_CELLS_PER_VALUE + 1) * filled - len(values)
        if room < 0 or number > _MOST_ROWS:
            problem = f"sheet {shown(sheet.title)} is nearly all empty cells, or has more rows than"
            raise source.error(None, f"{problem} Excel allows. Copy its table to a new sheet.")
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _text(value: object) -> str:
    # A sheet has only one type of number, though some programs store 7 as 7.0.
    if isinstance(value, float) and value.is_integer() and abs(value) <= EXACT_IN_FLOAT:
        value = int(value)
    return "" if value is None else str(value).strip()


def _lines(source: Source, sheet: Any) -> Iterator[bytes]:
    rows, width = _rows(source, sheet), 0
    while True:
        with _guarded(source):
            block = [*islice(rows, SAMPLE_ROWS)]
            # A sheet stores no empty cells at a row's end, but they do not make the row short.
            width = max([width, *map(len, block)])
            lines = (
                "\t".join(map(_quoted, row)) + "\t" * (width - len(row)) if row else ""
                for row in block
            )
            text = "".join(line + "\n" for line in lines).encode()
        if not block:
            return
        yield text


def _quoted(cell: str) -> str:
    if cell.isalnum():
        return cell
    cell = _LINE_BREAK.sub(" ", cell)
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or "\t" in cell else cell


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


def read_side_table(source: Source, sheets: tuple[str, ...], *names: str) -> Frame:
    """Any of `names` marks the header."""
    text = Text(source)
    if (format := recognise(text)) not in TABLE_FORMATS:
        raise source.error(None, f"this must be a table, but is {format}.")
    subject = Subject(lambda cells: bool(named(cells, *names)), sheets)
    (frame,) = open_table(text, format, subject, whole=True).frames
    check_short_rows(frame)
    return frame


def column_named(frame: Frame, *names: str) -> Column | None:
    return next((frame.columns[position] for position in named(frame.names, *names)), None)


def texts_of(column: Column) -> list[str]:
    return [*map(column.cells.text, range(len(column.cells)))]


def edge_column(network: Network, *names: str) -> list[Any] | None:
    known = list(network.edge_data)
    return next((network.edge_data[known[p]].tolist() for p in named(known, *names)), None)


def doubt_of_edge_ids(ids: ArrayLike, edge_data: Mapping[str, NDArray[Any]]) -> str | None:
    """Return a warning if a table's edge `ids` could as well be from the network's own column."""
    ids, known = np.asarray(ids, np.int64), list(edge_data)
    for name in (known[position] for position in named(known, *_OWN_IDS)):
        own = edge_data[name]
        if own.dtype.kind in "iuf" and np.isin(ids, own).all() and (own[ids] != ids).any():
            return (
                "the edges were taken to be rows of the network, counted from 0, and not values of "
                f"its column {shown(name)}. If they are those, give their rows instead."
            )
    return None


def id_parser(ids: Sequence[Any]) -> Callable[[str], Hashable]:
    """Return what makes a cell of another table equal to its id among `ids`."""
    if isinstance(next((each for each in ids if not is_null(each)), ""), str):
        return str
    return number_or_text


def number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
