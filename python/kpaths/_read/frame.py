"""Columns of cells, which every format is read into before it becomes a graph."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.columns import INT64_MIN
from kpaths._read.source import Source

# Stands for a missing cell among integers.
NO_INTEGER = INT64_MIN
# The kinds of faulty row that the tokeniser reports.
_FAULTS = {
    "unclosed": "a quote opens here and is not closed within 16 MiB. Close the quote, and double "
    "any quote inside a cell.",
    "stray": "a cell starts with a quote but does not end with one. Put quotes round the whole "
    "cell, and double those inside it.",
    "untagged": "expected a line that starts with '{tag}', or a comment. Correct or remove it.",
    "long": "this row has {cells} cells where {width} are expected. Put quotes round any cell that "
    "holds the separator, or remove the extra cells.",
    "short": "this row has only {cells} of its {width} cells. Complete the row or remove it.",
    "short at end": "this row has only {cells} of its {width} cells. If the file is not cut off, "
    "complete the row or remove it.",
}


@dataclass
class Column:
    name: str
    cells: _core.Cells = field(default_factory=_core.Cells)
    # The format declares floats, so that 3 means 3.0.
    real: bool = False
    # The values as the format holds them, where text would lose their type.
    native: NDArray[Any] | None = None

    @classmethod
    def of_integers(cls, name: str, values: NDArray[np.int64], gaps: NDArray[np.bool_]) -> "Column":
        column = cls(name)
        cells = zip(values.tolist(), gaps.tolist(), strict=True)
        column.cells.extend(None if is_gap else str(value) for value, is_gap in cells)
        return column

    def is_empty(self) -> bool:
        if len(self.cells) and self.cells.text(0):
            return False
        integers = self.cells.integers()
        return integers is not None and bool((integers == NO_INTEGER).all())

    def append(self, other: "Column", rows: NDArray[np.intp]) -> None:
        """Add some rows of `other`, which may be this column."""
        integers = other.cells.integers()
        if integers is not None and (piece := integers[rows]).min(initial=0) != NO_INTEGER:
            self.cells.extend_integers(piece)
        else:
            self.cells.extend([*map(other.cells.text, rows.tolist())])
        if self.native is not None:
            self.native = (
                np.concatenate([self.native, self.native[rows]]) if other is self else None
            )


@dataclass
class Frame:
    source: Source
    columns: list[Column]
    # The line of each row, or its number in a format without lines.
    places: Sequence[int] | NDArray[Any]
    # What a message calls a row, if not what its source does.
    unit: str | None = None
    # Without a header, each column is named by its position.
    has_header: bool = True
    header_line: int | None = None
    separator: str | None = None
    short_rows: list[int] = field(default_factory=list)
    # The first line that has both a comment's mark and a row's shape.
    marked_line: int | None = None
    # What a message counts. A row of the file may have become one for each direction.
    noun: str = "rows"
    # The columns that were the index of a data frame.
    index: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def title(self, column: Column) -> str:
        """Return how a message names `column`."""
        return f"column {shown(column.name) if self.has_header else column.name}"

    def error(self, row: int, problem: str) -> ReadError:
        return self.source.error(int(self.places[row]), problem, self.unit)

    def warn(self, row: int, problem: str) -> None:
        self.source.warn(int(self.places[row]), problem, self.unit)

    def header_error(self, problem: str) -> ReadError:
        return self.source.error(self.header_line, problem)


@dataclass(frozen=True)
class Syntax:
    """How the rows of a text file are written."""

    names: Sequence[str]
    # None for runs of spaces and tabs.
    separator: str | None = None
    # The fewest cells that a row may have. By default, all.
    least: int | None = None
    comments: bytes = b""
    marked_rows: bool = False
    # A letter that precedes the cells of each row.
    tag: str | None = None
    has_header: bool = True
    header_line: int | None = None


def split(text: bytes, separator: str | None, limit: int) -> list[tuple[int, list[str]]]:
    """Return the first rows that are not blank, each after the number of lines before it."""
    return _core.split_rows(text, None if separator is None else ord(separator), limit)


def read_rows(source: Source, line: int, blocks: Iterable[bytes], syntax: Syntax) -> Frame:
    """Return all rows of `blocks`, which start at `line`."""
    (frame,) = stream_rows(source, line, blocks, syntax, whole=True)
    return frame


def stream_rows(
    source: Source, line: int, blocks: Iterable[bytes], syntax: Syntax, *, whole: bool = False
) -> Iterator[Frame]:
    """Yield a frame for each block, or with `whole` a single one."""
    tokenizer = _core.Tokenizer(
        line=line,
        separator=None if syntax.separator is None else ord(syntax.separator),
        width=len(syntax.names),
        least=len(syntax.names) if syntax.least is None else syntax.least,
        comments=syntax.comments,
        marked_rows=syntax.marked_rows,
        tag=None if syntax.tag is None else ord(syntax.tag),
    )

    def take() -> Frame:
        cells, lines, short_rows, marked_line = tokenizer.take()
        return Frame(
            source,
            list(map(Column, syntax.names, cells)),
            lines,
            has_header=syntax.has_header,
            header_line=syntax.header_line,
            separator=syntax.separator,
            short_rows=short_rows.tolist(),
            marked_line=marked_line,
        )

    try:
        for block in blocks:
            tokenizer.feed(block)
            if not whole:
                yield take()
        tokenizer.finish()
    except ReadError:
        raise
    except ValueError as fault:
        line, kind, cells = fault.args
        problem = _FAULTS[kind].format(cells=cells, width=len(syntax.names), tag=syntax.tag)
        # Only a table's rows may be short, and only its layout is guessed.
        if kind == "long" and syntax.least == 1 and source.hints.for_edges:
            hints = "`delimiter` or `skip_rows`"
            problem += " If the table's start was misread, give " + hints + "."
        raise source.error(line, problem) from None
    if whole:
        yield take()


def check_row_count(frame: Frame, declared: int, line: int, noun: str) -> None:
    """Compare the rows with the count that `line` declares."""
    if len(frame) > declared:
        raise frame.error(
            declared,
            f"there are {len(frame):,} {noun}, more than the {declared:,} that line {line} "
            "declares. Correct that count.",
        )
    if len(frame) < declared:
        raise frame.source.error(
            int(frame.places[-1]) if len(frame) else line,
            f"the file ends after {len(frame):,} of the {declared:,} {noun} that line {line} "
            "declares. If it is not cut off, correct that count.",
        )


def as_count(text: str) -> int | None:
    """Parse a count in a header."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None
