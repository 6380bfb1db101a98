"""The one way from a source to frames, whether it is text, Excel, Parquet, JSON or a data frame."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from kpaths._read.arrow import frame_of_data, parquet_frames
from kpaths._read.frame import Frame, encode, stream_rows
from kpaths._read.json_records import read_records
from kpaths._read.labels import SHEET_ERROR
from kpaths._read.layout import COMMENT_MARKS, Layout, Subject, find_layout, without_repeated_header
from kpaths._read.numbers import Kind, decoded, kinds_of
from kpaths._read.text import Text
from kpaths._read.workbook import read_sheet

_LEADING_ERROR = re.compile(f"(?m)^({SHEET_ERROR.pattern})(?=[,;|\t])".encode())
TABLE_FORMATS = ("table", "xlsx", "parquet", "frame", "records")
# So many cells are searched for line breaks, in rows that a gap in the line numbers follows.
_MOST_SEARCHED = 50_000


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
        frame, layout = read_sheet(text.source, subject)
        return Table(
            iter([without_repeated_header(frame)]), layout.comments, layout.first_row_in_doubt
        )
    if format == "records":
        return Table(iter([read_records(text)]))
    layout = find_layout(text, subject)
    return Table(_frames(text, layout, whole), layout.comments, layout.first_row_in_doubt)


def _frames(text: Text, layout: Layout, whole: bool) -> Iterator[Frame]:
    names = sorted((name.encode() for name in layout.syntax.names), key=len, reverse=True)
    may_repeat_header = False

    def blocks() -> Iterator[bytes]:
        nonlocal may_repeat_header
        for block in text.rest():
            may_repeat_header = may_repeat_header or _has_all(block, names)
            # A spreadsheet's error at the start of a row must not pass for a comment.
            yield _LEADING_ERROR.sub(rb'"\1"', block) if b"#" in block else block

    for frame in stream_rows(text.source, text.line, blocks(), layout.syntax, whole=whole):
        if frame.marked_line is not None and layout.syntax.marked_rows and not _has_tags(frame):
            raise text.source.error(
                frame.marked_line,
                "this line starts like a comment but has the cells of a row. Put a space after its "
                "mark to make it a comment, or quotes round its first cell to make it a row.",
            )
        _warn_of_stray_quotes(frame)
        yield without_repeated_header(frame) if may_repeat_header else frame


def _has_all(block: bytes, names: list[bytes]) -> bool:
    """Searching the bytes is much quicker than comparing cells, and quickest for a single byte."""
    return all(name[:1] in block for name in names) and all(name in block for name in names)


def _warn_of_stray_quotes(frame: Frame) -> None:
    """Two stray quotes in a column make one valid cell of all the rows between them."""
    if not len(frame):
        return
    # Such a cell leaves a gap in the line numbers, unless it is in the last row.
    has_gaps = frame.places[-1] - frame.places[0] >= len(frame)
    before_gaps = np.flatnonzero(np.diff(frame.places) > 1).tolist() if has_gaps else []
    for row in [*before_gaps[: _MOST_SEARCHED // len(frame.columns)], len(frame) - 1]:
        cells = [column.text(row) for column in frame.columns]
        if any(_holds_rows(cells, place, frame.separator) for place in range(len(cells))):
            problem = "a quoted cell runs from here over several lines that look like rows."
            frame.warn(row, f"{problem} If they are rows, remove the quotes.")
            return


def _holds_rows(cells: list[str], place: int, separator: str | None) -> bool:
    """Say whether, without the quotes at `place`, the first and last lines would be like rows."""
    cell = cells[place]
    # Quotes that stand alone, as ditto marks do, leave a line break that the tokeniser strips.
    if separator and place == 0 and cell.startswith(separator):
        cell += "\n"
    elif separator and place == len(cells) - 1 and cell.endswith(separator):
        cell = "\n" + cell
    if "\n" not in cell:
        return False
    top, *_, bottom = (line.split(separator) for line in cell.split("\n"))
    first, last = cells[:place] + top, bottom + cells[place + 1 :]
    return len(first) == len(cells) > 1 and _shape(first) == _shape(last)


def _shape(cells: list[str]) -> list[bool]:
    """Say which of the cells are numbers."""
    return [kind > Kind.TEXT for kind in kinds_of([cell.strip() for cell in cells])]


def _has_tags(frame: Frame) -> bool:
    """Say whether labels start like comments here: most in the first column, or any in the next."""
    texts, (first, *others) = encode(frame.columns[:2])
    # The extra slot is for missing cells.
    marked = np.array([text.startswith(tuple(COMMENT_MARKS)) for text in (*texts, "")])
    is_mostly_marked = 2 * decoded(marked, first).sum() > len(first)
    return bool(is_mostly_marked or any(decoded(marked, codes).any() for codes in others))
