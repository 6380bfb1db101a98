"""Any table as frames of cells, whether it is text, a workbook or Parquet."""

from __future__ import annotations

import errno
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any
from xml.parsers import expat

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._model.column_names import simplified
from kpaths._model.columns import EXACT_IN_FLOAT
from kpaths._read.arrow import frame_of_data, parquet_frames
from kpaths._read.decompress import BLOCK
from kpaths._read.frame import Frame, as_count, stream_rows
from kpaths._read.layout import MOST_TITLES, SAMPLE_ROWS, Layout, Subject, find_layout
from kpaths._read.names import matching
from kpaths._read.source import (
    EMPTY_CELLS_PER_VALUE,
    LONGEST_LINE,
    MOST_EMPTY_CELLS,
    Hints,
    Source,
    check_nesting,
)
from kpaths._read.text import Text

TABLE_FORMATS = ("table", "xlsx", "parquet", "frame")
_MOST_ROWS = 1 << 20
_LINE_BREAK = re.compile(r"\r\n?|\n")
_OWN_IDS = ("id", "edge", "edgeid", "link", "linkid")


@dataclass
class Table:
    frames: Iterator[Frame]
    comments: list[str] = field(default_factory=list)
    first_row_in_doubt: bool = False


def open_table(text: Text, format: str, subject: Subject, *, whole: bool) -> Table:
    """Return a table with a frame for each block of rows, or with `whole` a single one."""
    if text.source.data_frame is not None:
        return Table(iter([frame_of_data(text.source)]))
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
