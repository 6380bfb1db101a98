"""The first rows of a text table, as one delimiter splits them."""

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from kpaths._read._frame import split
from kpaths._read._numbers import Kind, kinds_of

RowTest: TypeAlias = Callable[[list[str]], bool]

COMMENT_MARKS = "#%"
MOST_TITLES = 30
SAMPLE_ROWS = 200


class Row:
    def __init__(self, offset: int, cells: list[str]) -> None:
        # How many lines of the sample come before it.
        self.offset = offset
        self.cells = cells
        self.filled = len(cells) - cells.count("")
        self._kinds: list[int] | None = None
        self._numbers: int | None = None

    @property
    def kinds(self) -> list[int]:
        if self._kinds is None:
            self._kinds = kinds_of(self.cells)
        return self._kinds

    @property
    def numbers(self) -> int:
        if self._numbers is None:
            self._numbers = sum(kind > Kind.TEXT for kind in self.kinds)
        return self._numbers

    @property
    def length(self) -> int:
        """The number of cells without the empty ones at the end."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)


class Sample:
    """`separator` is None for runs of spaces. `is_header` knows a header by its names."""

    def __init__(self, text: bytes, separator: str | None, is_header: RowTest) -> None:
        self.separator = separator
        rows = [Row(*row) for row in split(text, separator, SAMPLE_ROWS)]
        lines = text.split(b"\n", rows[-1].offset + 1) if rows else []
        # Where every line starts like a comment, the labels do.
        self.rows = [row for row in rows if not _is_marked(row, lines[row.offset])] or [
            row for row in rows if row.cells[0][1:2].strip()
        ]
        self.width = usual_width(self.rows)
        self.share = share_of_width(self.rows, self.width)
        # The position in `rows` of a header with known names.
        self.header = self._find_header(is_header)

    def _find_header(self, is_header: RowTest) -> int | None:
        for index, row in enumerate(self.rows[:MOST_TITLES]):
            if row.filled < 2 or not is_header(row.cells):
                continue
            above, below = self.rows[:index], self.rows[index + 1 :]
            width = usual_width(below) if below else len(row.cells)
            # Split at spaces, a title such as "Roads from A to B" has the usual names too.
            fits = width >= len(row.cells) if self.separator is None else width >= 2
            set_apart = bool(above) and above[-1].offset + 1 < row.offset
            below_data = any(title.filled == row.filled for title in above) and not set_apart
            if fits and not (above and (row.numbers or below_data)):
                return index
        return None


def _is_marked(row: Row, line: bytes) -> bool:
    """Say whether a row starts like a comment. Quotes round its first cell show that it is none."""
    return row.cells[0].startswith(tuple(COMMENT_MARKS)) and not line.lstrip().startswith(b'"')


def usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells among the rows that could be edges."""
    widths = Counter(len(row.cells) for row in rows if row.filled >= 2)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def share_of_width(rows: list[Row], width: int) -> float:
    return sum(len(row.cells) == width and row.filled >= 2 for row in rows) / max(1, len(rows))
