"""A sheet of an Excel workbook as a frame, by python-calamine."""

import errno
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from itertools import islice
from typing import Any
from xml.etree import ElementTree

import numpy as np

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._model.column_names import simplified
from kpaths._model.columns import EXACT_IN_FLOAT
from kpaths._read.frame import Column, Frame, as_count, column_of
from kpaths._read.layout import MOST_TITLES, SAMPLE_ROWS, Layout, Subject, find_layout
from kpaths._read.names import matching
from kpaths._read.source import (
    EMPTY_CELLS_PER_VALUE,
    LONGEST_LINE,
    MOST_EMPTY_CELLS,
    Source,
)
from kpaths._read.text import Text

_MOST_ROWS = 1 << 20
# A sheet's XML shrinks about tenfold in its archive.
_MOST_GROWTH = 200
_MOST_COPIES = 2 << 30
# calamine and then Python need at most this many bytes for a cell.
_BYTES_PER_CELL = 160
_MISSING = frozenset(("", "NULL", "\\N"))
_LINE_BREAK = re.compile(r"\r\n?|\n")
# A spreadsheet's errors start with # too, but are cells.
_COMMENT = re.compile(r"[#%]([ #%].*)?", re.DOTALL)
_PLACE = rb"""r\s*=\s*["']([A-Za-z]*)(\d+)["']"""
# The places of rows and cells, but not of those that only have a style.
_FILLED = re.compile(_PLACE + rb"[^<>]*+(?<!/)")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?! r=.[A-Z])[\s/>]")
# calamine empties a cell that holds an error, and rounds an integer to a float.
_ALTERED = re.compile(
    _PLACE + rb"""(?![^<>]*t=["']s)[^<>]*+(?<!/)>(?:<f[^<>]*+>(?:[^<]*+</f>)?)?"""
    rb"<v>(#[^<]{1,20}|-?\d{16,99})</v>"
)
_MAY_BE_ALTERED = re.compile(rb"<v>(?:#|-?\d{16})")

Rows = list[list[Any]]


def read_sheet(source: Source, subject: Subject) -> tuple[Frame, Layout]:
    """Return the sheet that the caller names, or that plainly holds the `subject`."""
    calamine, stream = require("python_calamine", "excel"), source.seekable()
    with _guarded(source, calamine), zipfile.ZipFile(stream) as archive:
        altered = _inspect(source, archive)
        stream.seek(0)
        book = calamine.CalamineWorkbook.from_filelike(stream)
        titles = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        title, sheet = _choose_sheet(source, book, titles, subject)
        rows = sheet.to_python(skip_empty_area=False)
        if altered:
            _restore(rows, altered.get(_part_of(archive, book.sheet_names.index(title)), []))
    return _table(source, title, rows, subject)


@contextmanager
def _guarded(source: Source, calamine: Any) -> Iterator[None]:
    faults = (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ValueError,
        LookupError,
        RuntimeError,
        SyntaxError,
    )
    try:
        yield
    except ReadError:
        raise
    except BaseException as error:
        # A library in Rust reports a broken assumption by an exception that cannot be imported.
        is_fault = type(error).__name__ == "PanicException" or isinstance(
            error, (calamine.CalamineError, OverflowError, *faults)
        )
        if not (is_fault or (isinstance(error, OSError) and error.errno in (None, errno.EINVAL))):
            raise
        raise source.error(
            None,
            f"this is not an Excel workbook, or it is cut off or corrupt: {str(error)[:200]!a}. "
            "Save the spreadsheet again as .xlsx or CSV.",
        ) from None


def _inspect(source: Source, archive: zipfile.ZipFile) -> dict[str, list[tuple[bytes, ...]]]:
    """Refuse what would make calamine abort, and return each part's cells that it will alter."""
    members = archive.infolist()
    size, packed = sum(m.file_size for m in members), sum(m.compress_size for m in members)
    if size > LONGEST_LINE + _MOST_GROWTH * packed:
        problem = f"the workbook would unpack to {size >> 20:,} MiB, which is over the limit for"
        raise source.error(None, f"{problem} its size. Save its table as CSV.")
    # calamine would also take other kinds of workbook, which are not checked here.
    archive.getinfo("xl/workbook.xml")
    altered, cells, shared, longest = {}, 0, 0, 0
    for member in members:
        xml = archive.read(member)
        if b"<!DOCTYPE" in xml[:LONGEST_LINE] and not member.filename.endswith(".svg"):
            problem = "the workbook has a DTD, whose entity declarations could expand without end."
            raise source.error(None, f"{problem} Save it again from a spreadsheet.")
        if member.filename.lower().endswith("sharedstrings.xml"):
            longest = max(map(len, xml.split(b"si>")))
        elif b"sheetData" in xml:
            cells += _extent(source, xml)
            shared += xml.count(b'"s"') + xml.count(b"'s'")
            if _MAY_BE_ALTERED.search(xml):
                altered[member.filename] = _ALTERED.findall(xml)
    # Each cell gets its own copy of a shared text.
    if longest * shared > _MOST_COPIES and _copied(archive) > _MOST_COPIES:
        problem = "the workbook's repeated texts would take over 2 GiB. Remove the long ones."
        raise source.error(None, problem)
    # Asking for the memory first turns its lack into MemoryError.
    np.empty(size + cells * _BYTES_PER_CELL, np.uint8)
    return altered


def _copied(archive: zipfile.ZipFile) -> int:
    """Return the size of the shared texts, each counted for every cell that has it."""
    sizes: dict[int, int] = {}
    uses: Counter[bytes] = Counter()
    for name in archive.namelist():
        xml = archive.read(name)
        if name.lower().endswith("sharedstrings.xml"):
            sizes = dict(enumerate(map(len, re.split(rb"<(?:\w+:)?si\b", xml)[1:])))
        uses.update(re.findall(rb"""["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d+)""", xml))
    return sum(sizes.get(int(number), 0) * count for number, count in uses.items())


def _extent(source: Source, xml: bytes) -> int:
    """Return at least the number of cells from A1 to the last value, which calamine sets out."""
    places = _FILLED.findall(xml)
    width = max(map(_position, {letters for letters, _ in places}), default=0)
    height = max(map(int, {digits for _, digits in places}), default=0)
    values = xml.count(b"v>") // 2 + xml.count(b"is>") // 2
    if _UNPLACED.search(xml):
        # Such a cell follows the one before, which may be an empty one.
        places, rows = re.findall(_PLACE, xml), re.split(rb"<(?:\w+:)?row\b", xml)
        width = max((_position(letters) for letters, _ in places), default=0)
        width += max(len(_UNPLACED.findall(row)) for row in rows)
        height = max((int(digits) for _, digits in places), default=0)
        height += sum(not row.startswith(b" r=") for row in rows[1:])
    if height > _MOST_ROWS or width * height > MOST_EMPTY_CELLS + EMPTY_CELLS_PER_VALUE * values:
        problem = "a sheet is nearly all empty cells, or has more rows than Excel allows."
        raise source.error(None, f"{problem} Copy the table to a new workbook.")
    return width * height


def _position(letters: bytes) -> int:
    """Return 1 for column A, and 27 for AA."""
    return sum((code & 31) * 26**power for power, code in enumerate(letters[:9][::-1]))


def _part_of(archive: zipfile.ZipFile, position: int) -> str:
    """Return the name in the archive of the sheet at `position`."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    own = [value for name, value in sheets[position].items() if name.endswith("}id")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (target,) = (link.attrib["Target"] for link in links if link.get("Id") in own)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _restore(rows: Rows, cells: list[tuple[bytes, ...]]) -> None:
    for letters, digits, value in cells:
        rows[int(digits) - 1][_position(letters) - 1] = value.decode()


def _choose_sheet(
    source: Source, book: Any, titles: list[str], subject: Subject
) -> tuple[str, Any]:
    if (told := source.hints.sheet) is not None:
        found = matching(titles, told) if isinstance(told, str) else []
        position = found[0] if found else as_count(told) if isinstance(told, str) else told
        if position is None or position >= len(titles):
            problem = f" is not in the workbook, whose sheets are {listed(titles)}."
            raise source.error(None, f"`sheet={shown(told)}`" + problem)
        return titles[position], book.get_sheet_by_name(titles[position], load_merged_cells=False)
    sheets = {title: book.get_sheet_by_name(title, load_merged_cells=False) for title in titles}
    filled = [title for title in titles if sheets[title].start is not None]
    if not filled:
        raise source.error(None, "the workbook is empty. Check that it was saved in full.")

    def has_header(title: str) -> bool:
        rows = ([*map(_text, row)] for row in sheets[title].to_python(nrows=SAMPLE_ROWS))
        return any(map(subject.is_header, islice(filter(any, rows), MOST_TITLES)))

    for fits in (bool, lambda title: simplified(title) in subject.sheets, has_header):
        if len(candidates := [*filter(fits, filled)]) == 1:
            return candidates[0], sheets[candidates[0]]
    raise source.error(
        None,
        f"the workbook has the sheets {listed(filled)}. Name the one to "
        f"read {shown(subject.sheets[0].title())}" + source.or_give("sheet"),
    )


def _table(source: Source, title: str, rows: Rows, subject: Subject) -> tuple[Frame, Layout]:
    # The top of the sheet is shown to the same judge of titles and headers as a text file's.
    hints = replace(source.hints, delimiter="\t", encoding="utf-8")
    top = "".join(_top_lines(rows, hints.skip_rows)).encode() or b"\n"
    text = Text(source.part(f"sheet {shown(title)}", iter([top]), hints, unit="row"))
    layout = find_layout(text, subject)
    syntax = layout.syntax
    places = [n for n in range(text.line, len(rows) + 1) if _is_data(rows[n - 1])]
    values = [*zip(*(rows[place - 1] for place in places), strict=True)]
    values += [("",) * len(places)] * (len(syntax.names) - len(values))
    columns = [_column(name, cells) for name, cells in zip(syntax.names, values, strict=False)]
    frame = Frame(text.source, columns, places, separator="\t")
    frame.has_header, frame.header_line = syntax.has_header, syntax.header_line
    for cells in values[len(columns) :]:
        for row in (row for row, cell in enumerate(cells) if _text(cell)):
            problem = f"this row has more cells than the {len(columns)} that are expected."
            raise frame.error(row, f"{problem} Name their column, or remove them.")
    return frame, layout


def _top_lines(rows: Rows, skipped: int) -> Iterator[str]:
    left = skipped + 2 * SAMPLE_ROWS
    for row in rows:
        cells = [_text(cell) for cell in row] if row.count("") < len(row) else []
        quoted = ('"' + c.replace('"', '""') + '"' if '"' in c or "\t" in c else c for c in cells)
        yield "\t".join(quoted) + "\n"
        if not (left := left - any(cells)):
            return


def _is_data(row: list[Any]) -> bool:
    if type(first := row[0]) is not str or first[:1].isalnum():
        return True
    filled = sum(bool(_text(cell)) for cell in row)
    return filled > first.startswith(("#", "%")) and not _COMMENT.fullmatch(first)


def _column(name: str, cells: tuple[Any, ...]) -> Column:
    values = [None if cell in _MISSING else cell for cell in cells]
    column = column_of(name, values, _text)
    # A sheet has only one type of number.
    column.real = False
    return column


def _text(value: object) -> str:
    if isinstance(value, str):
        return (value if value.isprintable() else _LINE_BREAK.sub(" ", value)).strip()
    if isinstance(value, float) and value.is_integer() and abs(value) <= EXACT_IN_FLOAT:
        return str(int(value))
    if type(value) is date:
        return str(datetime.combine(value, datetime.min.time()))
    return str(value)
