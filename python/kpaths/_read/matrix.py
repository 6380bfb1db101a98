"""A matrix with labels along its top and its side, as rows of (from, to, value)."""

from dataclasses import replace

import numpy as np

from kpaths._read.frame import Column, Frame
from kpaths._read.numbers import Kind, Numbers, kinds_of

_ROWS_JUDGED = 200


def has_matrix_labels(top: list[str], side: list[str]) -> bool:
    """Say whether the labels of the first rows are those of the columns, in any order."""
    shared = len({*top} & {*side} - {""})
    return shared > 1 and 2 * shared > min(len(top), len(side)) and len({*side}) == len(side)


def is_matrix(frame: Frame) -> bool:
    """Judge a table, or the first block of its rows."""
    if not frame.has_header or len(frame.columns) < 3:
        return False
    side, body = _side_and_body(frame)
    rows = range(min(len(frame), _ROWS_JUDGED))
    if not has_matrix_labels([column.name for column in body], [*map(side.cells.text, rows)]):
        return False
    cells = [column.cells.text(row) for column in body[:_ROWS_JUDGED] for row in rows]
    kinds = [kind for kind in kinds_of(cells) if kind != Kind.MISSING]
    return not side.name or 2 * kinds.count(Kind.TEXT) < len(kinds)


def unfolded(frame: Frame) -> Frame:
    """Return a matrix, or a block of its rows, with the columns `from`, `to` and `value`.

    It is read from row to column, row by row. A cell with 0 or nothing gives no row, and nor does
    a dash on the diagonal.
    """
    side, body = _side_and_body(frame)
    row_of = {side.cells.text(row): row for row in range(len(frame))}
    stacked, rows_by_column = Column("value"), []
    for column in body:
        numbers = Numbers(frame, column)
        is_entry = ~numbers.missing() & (numbers.floats() != 0)
        if (own := row_of.get(column.name)) is not None and np.isnan(numbers.floats()[own]):
            is_entry[own] = False
        rows_by_column.append(np.flatnonzero(is_entry))
        stacked.append(column, rows_by_column[-1])
    rows = np.concatenate(rows_by_column)
    order = np.argsort(rows, kind="stable")
    owners = np.repeat(np.arange(len(body)), [*map(len, rows_by_column)])
    top = Column("to")
    top.cells.extend(column.name for column in body)
    columns = [Column("from"), Column("to"), Column("value", real=any(c.real for c in body))]
    columns[0].append(side, rows[order])
    columns[1].append(top, owners[order])
    columns[2].append(stacked, order)
    places = np.asarray(frame.places)[rows[order]]
    return replace(frame, columns=columns, places=places, short_rows=[], index=[], noun="entries")


def _side_and_body(frame: Frame) -> tuple[Column, list[Column]]:
    side = frame.columns[frame.index[0] if frame.index else 0]
    return side, [column for column in frame.columns if column is not side]
