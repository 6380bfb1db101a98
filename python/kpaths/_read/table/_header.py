"""Tells titles, a header and data apart, where no known names mark the header."""

import re

from kpaths._model.column_names import usual_ends
from kpaths._read._frame import split
from kpaths._read._names import WEIGHT_NAMES, named
from kpaths._read._numbers import Kind
from kpaths._read.table._end_columns import numbered_names, opposite_names
from kpaths._read.table._sample import COMMENT_MARKS, MOST_TITLES, Row, RowTest, Sample

_DIGITS = re.compile(r"\d+")


def count_titles(sample: Sample) -> int:
    """Count the rows above the table."""
    rows = sample.rows
    widest = max((row.filled for row in rows if len(row.cells) == sample.width), default=0)
    full = next((index for index, row in enumerate(rows) if row.filled == widest), 0)
    wordy = all(not row.numbers for row in rows[:full])
    if 0 < full < MOST_TITLES and wordy and looks_like_header(rows[full], rows[full + 1 :]):
        return full
    count = 0
    for row in rows[: min(MOST_TITLES, len(rows) - 1)]:
        unlike = row.filled < 2 if sample.separator else len(row.cells) != sample.width
        if not unlike or row.kinds[0] != Kind.TEXT:
            break
        count += 1
    if not count or looks_like_header(rows[count], rows[count + 1 :]):
        return count
    # A row that lacks cells looks much like a title, and must not vanish as one.
    first, labels = rows[count], {cell for row in rows[count:] for cell in row.cells}
    apart = rows[count - 1].offset + 1 < first.offset or first.kinds[0] > Kind.TEXT
    return count if apart and not any(row.cells[0] in labels for row in rows[:count]) else 0


def looks_like_header(first: Row, below: list[Row]) -> bool | None:
    """Judge a table's first row. None means that nothing tells."""
    if first.filled < 2:
        return False
    labels = {cell for row in below for cell in row.cells[:2]}
    recurs = any(cell in labels for cell in first.cells[:2] if cell)
    above_numbers = {
        column: name
        for column, name in enumerate(first.cells)
        if first.kinds[column] == Kind.TEXT and name[0].isalpha() and _has_numbers(below, column)
    }
    if first.numbers:
        # A column may be named by a year, and pandas names them by their positions.
        positions = first.cells == [str(position) for position in range(len(first.cells))]
        is_odd = {0, 1} <= set(above_numbers) or (positions and not _has_numbers(below, 0))
        return None if is_odd and not recurs else False
    names_tell = usual_ends(first.cells) or named([*above_numbers.values()], *WEIGHT_NAMES)
    if recurs:
        return bool(above_numbers and names_tell)
    if above_numbers or names_tell or opposite_names(first.cells):
        return True
    if _is_above_row_numbers(first, below):
        return True
    # "node1,node2" is a header above "a,b", but data above "node3,node4".
    stems = {_DIGITS.sub("", label) for label in labels}
    if any(_DIGITS.sub("", cell) in stems for cell in first.cells[:2]):
        return False
    long_names = min(map(len, first.cells[:2])) > len("ab1")
    return True if long_names and numbered_names(first.cells) else None


def names_in_comment(
    comment: str, sample: Sample, is_header: RowTest, *, expected: bool
) -> list[str] | None:
    """SNAP and numpy.savetxt write the header as a comment. `expected` says that there is one."""
    words = comment.lstrip().lstrip(COMMENT_MARKS)
    # Any comment may have as many words as a row has cells, but few start without a space.
    is_like_row = not words.startswith(" ")
    for separator in (sample.separator, None):
        for _, cells in split(words.encode(), separator, 1):
            if len(cells) < 2 or 0 < sample.width < len(cells):
                continue
            paired = usual_ends(cells) or numbered_names(cells) or opposite_names(cells)
            if len(cells) < sample.width:
                # The last columns may have no name.
                is_known = (0, 1) in paired and (is_like_row or is_header(cells))
                is_likely = is_like_row and (
                    expected or (separator and _are_no_nodes(cells, sample))
                )
            else:
                is_known = expected or is_header(cells) or bool(numbered_names(cells))
                is_likely = (is_like_row and (0, 1) in paired) or (
                    not _may_be_prose(words, separator, sample)
                    and looks_like_header(Row(0, cells), sample.rows)
                )
            if is_known or is_likely:
                return cells + [str(place) for place in range(len(cells), sample.width)]
    return None


def _may_be_prose(words: str, separator: str | None, sample: Sample) -> bool:
    if not words.startswith(" "):
        # Among labels that are text, such a line would otherwise be taken for a row.
        return separator is None and _has_numbers(sample.rows, 0)
    # Prose puts a space after a comma. A wider table would be refused for names that are unusual.
    return separator is None or f"{separator} " in words or sample.width > 3


def is_matrix(rows: list[Row]) -> bool:
    """A matrix has the same labels along its top and its side."""
    if len(rows) < 3:
        return False
    top, side = rows[0], [row.cells[0] for row in rows[1:]]
    is_whole = len(side) == top.length - 1
    if top.cells[1 : len(rows)] != side or not (is_whole or len(side) > MOST_TITLES):
        return False
    only_numbers = all(Kind.TEXT not in row.kinds[1:] for row in rows[1:])
    return not top.cells[0] or (top.kinds[0] == Kind.TEXT and only_numbers and len(side) > 2)


def _are_no_nodes(cells: list[str], sample: Sample) -> bool:
    """Say whether two words lack the number that each row has next, and are in none of them."""
    labels = {cell for row in sample.rows for cell in row.cells[:2]}
    is_new = len(cells) == 2 and all(cell.isalpha() and cell not in labels for cell in cells)
    return is_new and _has_numbers(sample.rows, 2)


def _is_above_row_numbers(first: Row, below: list[Row]) -> bool:
    """pandas and R number the rows in a first column that has no name."""
    numbers = [row.cells[0] for row in below]
    counts = ([str(start + row) for row in range(len(below))] for start in (0, 1))
    return not first.cells[0] and len(below) > 1 and numbers in counts


def _has_numbers(rows: list[Row], column: int) -> bool:
    kinds = [row.kinds[column] for row in rows if column < len(row.cells)]
    return sum(kind > Kind.TEXT for kind in kinds) > kinds.count(Kind.TEXT)
