"""Any table as frames of cells, whether it is text, a workbook or Parquet."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from kpaths._model.labels import is_null
from kpaths._read.arrow import frame_of_data, parquet_frames
from kpaths._read.frame import Column, Frame, stream_rows
from kpaths._read.json_records import read_records
from kpaths._read.layout import Layout, Subject, find_layout
from kpaths._read.names import named
from kpaths._read.network import Network, check_short_rows
from kpaths._read.recognise import recognise
from kpaths._read.source import (
    Source,
)
from kpaths._read.text import Text
from kpaths._read.workbook import read_sheet

TABLE_FORMATS = ("table", "xlsx", "parquet", "frame", "records")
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
        frame, layout = read_sheet(text.source, subject)
        return Table(iter([frame]), layout.comments, layout.first_row_in_doubt)
    if format == "records":
        return Table(iter([read_records(text)]))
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
