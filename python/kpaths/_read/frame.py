"""The table of typed columns that every source becomes, and the tokeniser that fills it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import compress
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.columns import EXACT_IN_FLOAT, INT64_MIN
from kpaths._read.source import Source

# This number stands for a missing cell among integers.
NO_INTEGER = INT64_MIN
# This many cells usually show that a column is not of some kind.
_GLANCE = 64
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


class Kind(IntEnum):
    """How a cell is written. src/text/numbers.rs describes each."""

    MISSING = 0
    TEXT = 1
    SIGNED = 2
    UNSIGNED = 3
    WIDE = 4
    EXPONENT = 5
    POINT = 6
    POINT_OR_THOUSANDS = 7
    COMMA = 8
    COMMA_OR_THOUSANDS = 9
    INFINITE = 10
    OVERFLOW = 11


def cells_of(texts: Iterable[str | None]) -> _core.Cells:
    cells = _core.Cells()
    cells.extend(texts)
    return cells


class Column:
    """A named column of text, integers or floats.

    Its values are cells as they were written, integers with `NO_INTEGER` for a gap, or floats
    with NaN. There is one for each row, unless `codes` gives each row's position among them.
    """

    def __init__(
        self,
        name: str,
        values: _core.Cells | NDArray[Any] | None = None,
        real: bool = False,
        native: NDArray[Any] | None = None,
        codes: NDArray[Any] | None = None,
    ) -> None:
        self.name = name
        self._values = _core.Cells() if values is None else values
        self._codes = codes
        # The column is real if the format declares floats, so that 3 means 3.0.
        self.real = real
        # What `edge_data` gets, where the values are of another type, such as dates or shapes.
        self.native = native
        # The rows of a column of text that were numbers in their source, so that 1.125 is sure.
        self.were_numbers: NDArray[np.bool_] | None = None

    @classmethod
    def of_integers(cls, name: str, values: NDArray[np.int64], gaps: NDArray[np.bool_]) -> "Column":
        return cls(name, np.where(gaps, NO_INTEGER, values) if gaps.any() else values)

    @classmethod
    def of_floats(cls, name: str, values: NDArray[np.float64], *, real: bool = True) -> "Column":
        """Whole floats can serve as integers, since one gap makes pandas store those as floats."""
        if _are_whole(values[:_GLANCE]) and _are_whole(values):
            integers = np.nan_to_num(values).astype(np.int64)
            return cls(name, np.where(np.isnan(values), NO_INTEGER, integers), real)
        return cls(name, values, real)

    @classmethod
    def of_words(cls, name: str, words: Iterable[str | None], codes: NDArray[Any]) -> "Column":
        """Each row is given by its position in `words`."""
        return cls(name, cells_of(words), codes=codes)

    @property
    def size(self) -> int:
        return len(self._values if self._codes is None else self._codes)

    @property
    def is_text(self) -> bool:
        return isinstance(self._values, _core.Cells)

    @property
    def cells(self) -> _core.Cells:
        """The values as text. A reader may fill a new column by extending these."""
        if isinstance(values := self._values, _core.Cells):
            return values
        if values.dtype.kind == "f" or values.min(initial=0) == NO_INTEGER:
            return cells_of(map(self.text, range(len(values))))
        cells = _core.Cells()
        cells.extend_integers(values)
        return cells

    def text(self, row: int) -> str:
        place = row if self._codes is None else self._codes.item(row)
        if isinstance(self._values, _core.Cells):
            return self._values.text(place)
        if isinstance(value := self._values.item(place), float):
            return "" if math.isnan(value) else repr(value).removesuffix(".0")
        return "" if value == NO_INTEGER else str(value)

    def integers(self, *, copy: bool = True) -> NDArray[np.int64] | None:
        """Return the column if it holds only plain integers, with `NO_INTEGER` for a gap."""
        if isinstance(values := self._values, _core.Cells):
            return None if (integers := values.integers()) is None else self._by_row(integers)
        return values.astype(np.int64, copy=copy) if values.dtype.kind == "i" else None

    def numbers(self) -> tuple[NDArray[np.uint8], NDArray[np.uint64], NDArray[np.float64]]:
        """Return for each row its `Kind`, its bits as an integer, and its nearest float."""
        if isinstance(values := self._values, _core.Cells):
            kinds, bits, floats = values.numbers()
            return self._by_row(kinds), self._by_row(bits), self._by_row(floats)
        if values.dtype.kind == "i":
            filled = values != NO_INTEGER
            floats = np.where(filled, values, np.nan)
            return filled * np.uint8(Kind.SIGNED), values.astype(np.uint64), floats
        kinds = np.isfinite(values) * np.uint8(Kind.POINT)
        kinds[np.isinf(values)] = Kind.INFINITE
        return kinds, np.zeros(len(values), np.uint64), values.copy()

    def is_empty(self) -> bool:
        if self.size and self.text(0):
            return False
        integers = self.integers()
        return integers is not None and bool((integers == NO_INTEGER).all())

    def take(self, rows: NDArray[np.intp]) -> "Column":
        """Return a column of some of the rows."""
        values, codes, is_many = self._values, None, len(rows) * _GLANCE > self.size
        if not isinstance(values, _core.Cells):
            values = values[rows]
        elif is_many and self._codes is not None:
            codes = self._codes[rows]
        elif is_many and (integers := values.integers()) is not None:
            values = integers[rows]
        else:
            values = cells_of(map(self.text, rows.tolist()))
        column = Column(self.name, values, self.real, codes=codes)
        column.native = None if self.native is None else self.native[rows]
        column.were_numbers = None if self.were_numbers is None else self.were_numbers[rows]
        return column

    def _by_row(self, each: NDArray[Any]) -> NDArray[Any]:
        """Turn an array with an entry for each value into one with an entry for each row."""
        return each if self._codes is None else each[self._codes]


def _are_whole(values: NDArray[np.float64]) -> bool:
    is_whole = (np.abs(values) <= EXACT_IN_FLOAT) & (values == np.trunc(values))
    return bool((is_whole | np.isnan(values)).all())


def encode(columns: Sequence[Column]) -> tuple[list[str], list[NDArray[np.uint32]]]:
    """Return the sorted distinct texts of `columns`, and each cell's position among them."""
    texts, found = _core.encode_cells([column.cells for column in columns])
    codes = [column._by_row(each) for column, each in zip(columns, found, strict=True)]
    if all(column._codes is None for column in columns):
        return texts, codes
    # Some values may be in no row. The extra slot is for missing cells.
    used = np.zeros(len(texts) + 1, np.bool_)
    for each in codes:
        np.put(used, each, True, mode="clip")
    if used[:-1].all():
        return texts, codes
    moved = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
    moved[-1] = _core.NO_NODE
    return [*compress(texts, used.tolist())], [moved.take(each, mode="clip") for each in codes]


def joined(name: str, first: Column, second: Column) -> Column:
    """Return a column with the rows of `first` and then those of `second`."""
    parts, real = (first, second), first.real or second.real
    top, bottom = (part.integers() if part.is_text else part._values for part in parts)
    if isinstance(top, np.ndarray) and isinstance(bottom, np.ndarray) and top.dtype == bottom.dtype:
        return Column(name, np.concatenate([top, bottom]), real)
    column = Column(name, cells_of(c.text(row) for c in parts for row in range(c.size)), real)
    masks = (
        np.full(c.size, not c.is_text) if c.were_numbers is None else c.were_numbers for c in parts
    )
    column.were_numbers = np.concatenate([*masks])
    return column


def column_of(name: str, values: Sequence[Any], spell: Callable[[Any], str] = str) -> Column:
    """Return Python's objects as a column. None is a gap, and `spell` writes any odd value."""
    kinds = set(map(type, values))
    with suppress(OverflowError):
        if kinds == {int} and (integers := np.array(values, np.int64)).min() != NO_INTEGER:
            return Column.of_integers(name, integers, np.zeros(0, np.bool_))
        if float in kinds and kinds <= {int, float, NoneType}:
            floats = np.array(values, np.float64)
            if not (np.abs(floats) >= EXACT_IN_FLOAT).any():
                return Column.of_floats(name, floats)
    if kinds == {str} and "".join(values).isprintable():
        return Column(name, cells_of(map(str.strip, values)))
    column = Column(name, cells_of(None if v is None else spell(v).strip() for v in values))
    if float in kinds:
        column.were_numbers = np.array([type(value) is float for value in values])
    return column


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
