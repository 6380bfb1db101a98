"""A matrix with labels along its top and its side, as rows of (from, to, value)."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import shown
from kpaths._model.column_names import usual_ends
from kpaths._read.ends import numbered_names, opposite_names
from kpaths._read.frame import Column, Frame, cells_of
from kpaths._read.labels import Keys, Numbered, number_found
from kpaths._read.names import meaning_of
from kpaths._read.numbers import Kind, Mask, Numbers, kinds_of

_ROWS_JUDGED = 200
# People write these dashes where a matrix has no edge.
_DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}")


def matrix_header(rows: list[list[str]]) -> list[str] | None:
    """Return the first of a text's rows, if it has the labels of a matrix."""
    top, *below = rows
    side, body = [row[0] for row in below], [row[1:] for row in below]
    if not below:
        return None
    # R leaves out the cell in the corner.
    lacks_corner = all(len(row) == len(top) for row in body)
    labels = top if lacks_corner else top[1:]
    if not lacks_corner and not (top[0] and _numbers_in(top)):
        is_labelled = _has_matrix_labels([*filter(None, labels)], side)
        is_labelled = is_labelled and (not top[0] or any(_numbers_in(row) > 1 for row in below))
    else:
        # Counts or an edge above the rows may have some of their labels by chance.
        least = 3 if _numbers_in(top) else 2
        is_labelled = [*filter(None, labels)][: len(side)] == side and len(side) >= least
        is_labelled &= lacks_corner or _words_in(top[:1]) == 1
    # The diagonal may have a word.
    if not is_labelled or any(_words_in(row) > 1 for row in body):
        return None
    return ["", *top] if lacks_corner else top


def _words_in(cells: list[str]) -> int:
    return kinds_of([cell for cell in cells if cell not in _DASHES]).count(Kind.TEXT)


def _numbers_in(cells: list[str]) -> int:
    return sum(kind > Kind.TEXT for kind in kinds_of(cells))


def _has_matrix_labels(top: list[str], side: list[str]) -> bool:
    """Say whether the labels of the first rows are those of the columns, in any order."""
    shared = len({*top} & {*side} - {""})
    return shared > 1 and 2 * shared > min(len(top), len(side)) and len({*side}) == len(side)


def is_matrix(frame: Frame) -> bool:
    """Say whether a table, or the first block of its rows, is a matrix."""
    if not frame.has_header or len(_in_use(frame)) < 3:
        return False
    side, body = _side_and_body(frame)
    rows = range(min(len(frame), _ROWS_JUDGED))
    names, labels = [column.name for column in body], [*map(side.text, rows)]
    is_square = _has_matrix_labels(names, labels)
    if not is_square and (side.name or not _may_be_oblong(names, labels)):
        return False
    cells: list[str] = []
    diagonal: list[str] = []
    for column in body[:_ROWS_JUDGED]:
        for row, label in enumerate(labels):
            (diagonal if label == column.name else cells).append(column.text(row))
    if names == [str(position) for position in range(len(names))]:
        # pandas numbers the rows and columns of any frame in this way, even of a list of edges.
        is_small = len(names) <= 3 and (len(frame) < len(names) or could_be_either(frame))
        return is_square and len(frame) <= len(names) and not is_small and not _words_in(cells)
    if not is_square:
        return not _words_in(cells)
    return not side.name or _words_in(cells) < _numbers_in(cells + diagonal)


def could_be_either(frame: Frame) -> bool:
    """Say whether a square that pandas numbered makes sense as a list of edges and as a matrix."""
    if not frame.has_header or len(frame) not in (2, 3) or len(_in_use(frame)) != len(frame) + 1:
        return False
    side, body = _side_and_body(frame)
    numbers = [str(row) for row in range(len(frame))]
    if not [*map(side.text, range(len(frame)))] == [column.name for column in body] == numbers:
        return False
    rows = [[column.text(row) for column in body] for row in range(len(frame))]
    if any(map(_words_in, rows)):
        return False
    # A diagonal of zeros marks a matrix, and so do rows that would all be loops if they were edges.
    has_diagonal = any(row[at].strip("0.,-") for at, row in enumerate(rows))
    return has_diagonal and any(row[0] != row[1] for row in rows)


def is_triangle(matrix: Frame) -> bool:
    """Say whether a matrix is full on one side of its diagonal and blank on the other.

    A road atlas gives distances that hold both ways like that.
    """
    side, body = _side_and_body(matrix)
    rows = range(min(len(matrix), len(body), _ROWS_JUDGED))
    if len(rows) < 3 or any(side.text(row) != body[row].name for row in rows):
        return False
    below = [body[column].text(row) for row in rows for column in range(row)]
    above = [body[row].text(column) for row in rows for column in range(row)]
    # Three edges above the diagonal are too often a small one-way network.
    return (all(below) and not any(above)) or (all(above) and not any(below) and len(rows) > 3)


def _may_be_oblong(top: list[str], side: list[str]) -> bool:
    """The rows may be other nodes than the columns, if no name is that of a table's column."""
    if not side or len({*side}) < len(side) or {*kinds_of(side)} != {Kind.TEXT}:
        return False
    has_ends = usual_ends(top) or opposite_names(top) or (len(top) < 4 and numbered_names(top))
    return all(top) and not has_ends and not any(map(meaning_of, top[:_ROWS_JUDGED]))


def unfolded(frame: Frame) -> Frame:
    """Return a matrix, or a block of its rows, with the columns `from`, `to` and `value`.

    It is read from row to column, row by row. A cell with 0, a dash or nothing gives no row, and
    nor does a word on the diagonal.
    """
    side, body = _side_and_body(frame)
    entries = [_entries(frame, side, column) for column in body]
    rows = np.concatenate(entries)
    order = np.argsort(rows, kind="stable")
    owners = np.repeat(np.arange(len(body)), [*map(len, entries)])
    texts = [text for c, at in zip(body, entries, strict=True) for text in map(c.text, at.tolist())]
    columns = [
        Column.of_words("from", map(side.text, range(len(frame))), rows[order]),
        Column.of_words("to", (column.name for column in body), owners[order]),
        Column("value", cells_of(map(texts.__getitem__, order.tolist()))),
    ]
    columns[2].real = any(column.real for column in body)
    places = np.asarray(frame.places)[rows[order]]
    return replace(frame, columns=columns, places=places, short_rows=[], index=[], noun="entries")


def _entries(frame: Frame, side: Column, column: Column) -> NDArray[np.intp]:
    """Return the rows at which one column of a matrix has an edge."""
    numbers = Numbers(frame, column)
    is_entry = ~numbers.missing() & (numbers.floats() != 0)
    for row in np.flatnonzero(is_entry & np.isnan(numbers.floats())).tolist():
        is_entry[row] = column.text(row) not in _DASHES and side.text(row) != column.name
        # Where no cell is a number above 0, a mark such as x may stand for an edge.
        if is_entry[row] and (numbers.floats() > 0).any():
            problem = f"{shown(column.text(row))} ({frame.title(column)}) is not a number."
            raise frame.error(row, f"{problem} In a matrix, write a number, or nothing for none.")
    return np.flatnonzero(is_entry)


def number_all(matrix: Frame, rows: Frame, _: Keys, closed: Mask) -> Numbered:
    """Number the ends of a matrix's `rows`, and with them the labels that have no edge."""
    names = labels_of(matrix)
    ends = [
        Column("", cells_of([*map(c.text, range(len(rows))), *names])) for c in rows.columns[:2]
    ]
    places = np.pad(rows.places, (0, len(names)), constant_values=matrix.header_line or 1)
    everything = replace(rows, places=places)
    labels, tails, heads = number_found(everything, Keys.of(ends), np.pad(closed, (0, len(names))))
    return labels, tails[: len(rows)], heads[: len(rows)]


def refuse_possible_matrix(frame: Frame, *, has_weight: bool) -> None:
    """A square of numbers without telling labels would pass for a list of edges."""
    if could_be_either(frame):
        first, second = map(frame.columns.index, _side_and_body(frame)[1][:2])
        raise frame.header_error(
            "this could be a matrix or a list of edges, since its rows and columns are only "
            "numbered. Give `format='matrix'` for a matrix, or "
            f"`source={first}` and `target={second}` if each row is an edge."
        )
    # A column without a name, or an index, only numbers the rows.
    columns = [c for at, c in enumerate(frame.columns) if c.name and at not in frame.index]
    size, columns = len(frame), [column for column in columns if not column.is_empty()]
    if size < 3 or size != len(columns) or usual_ends(frame.names):
        return
    corner = range(min(size, _ROWS_JUDGED))
    cells = [[columns[at].text(row) for at in corner] for row in corner]
    if Kind.TEXT in kinds_of([cell for row in cells for cell in row]):
        return
    has_no_loops = not any(cells[at][at].strip("0.,") for at in corner)
    is_symmetric = cells == [[*column] for column in zip(*cells, strict=True)]
    is_wide = size > 3 and not (frame.has_header or has_weight)
    if has_no_loops or (is_wide and (is_symmetric or size > 4)):
        first, second = map(frame.columns.index, columns[:2])
        raise frame.error(
            0,
            "this looks like a matrix without labels. Put the names of the nodes along its top and "
            "down its side, with an empty cell in the corner. If its rows are edges after all, "
            f"give `source={first}` and `target={second}`.",
        )


def check_matrix(frame: Frame) -> None:
    """Refuse a table that the caller calls a matrix, if it cannot be one."""
    if len(_in_use(frame)) < 2 or not all(column.name for column in _side_and_body(frame)[1]):
        problem = "a matrix needs a label at the start of each row and at the top of each column."
        raise frame.header_error(f"{problem} Add them, or leave out `format`.")


def labels_of(matrix: Frame) -> list[str]:
    side, body = _side_and_body(matrix)
    labels = [*map(side.text, range(len(matrix))), *(column.name for column in body)]
    return [label for label in labels if label]


def _side_and_body(frame: Frame) -> tuple[Column, list[Column]]:
    columns = _in_use(frame)
    side = frame.columns[frame.index[0]] if frame.index else columns[0]
    return side, [column for column in columns if column is not side]


def _in_use(frame: Frame) -> list[Column]:
    """A sheet may have a margin of empty columns."""
    return [c for c in frame.columns if c.name or not len(frame) or not c.is_empty()]
