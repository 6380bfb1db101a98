"""Changes to a table's cells that all of its rows together call for."""

import re
from dataclasses import replace
from typing import cast

import numpy as np

from kpaths._messages import shown
from kpaths._model.columns import EXACT_IN_FLOAT
from kpaths._read._ends import Keys
from kpaths._read._frame import NO_INTEGER, Column, Frame, as_count
from kpaths._read._names import Ends
from kpaths._read._numbers import Numbers

# With fewer, an edge too often looks like the counts by chance.
_FEW_EDGES = 4
_COUNTED = re.compile(r"(nodes|vertices|edges|links|arcs)[:=]?", re.IGNORECASE)


def without_row_count(frame: Frame) -> Frame:
    """Drop the `(18 rows)` that psql prints below a table."""
    last = len(frame) - 1
    if last > 0 and frame.columns[0].cells.text(last) in (f"({last} rows)", "(1 row)"):
        return _only(frame, range(last))
    return frame


def without_counts(frame: Frame) -> Frame:
    """Drop the numbers of nodes and of edges above the rows, if the rows bear them out."""
    hints = frame.source.hints
    if frame.has_header or hints.skip_rows or hints.header is not None or len(frame) < 2:
        return frame
    first, second = (_counts_in(frame, row) for row in (0, 1))
    lines = 2 if len(first) == len(second) == 1 else 1
    counts = first + second if lines == 2 else first
    edges, is_short = len(frame) - lines, len(first) < len(frame.columns)
    if not (edges and 1 <= len(counts) <= 3):
        return frame
    # Of three numbers, the last is a flag, unless they give the size of a square matrix.
    counts = counts[1:] if len(counts) == 3 and counts[0] == counts[1] else counts[:2]
    is_many = edges >= _FEW_EDGES
    counts_edges = edges in (counts if is_many or lines == 2 else counts[-1:])
    if len(counts) == 2 and not counts_edges:
        return frame
    declared = counts[-1] if counts[0] == edges else counts[0]

    rest = _only(frame, range(lines, len(frame)))
    keys = Keys.of(rest.columns[:2])
    nodes = np.unique(np.concatenate(keys.columns))
    # Nodes without an edge count too, where they are numbered from 0 or 1.
    sizes = {len(nodes)} if keys.texts else {len(nodes), int(nodes[-1]) + int(nodes[0] == 0)}
    is_exact = declared in sizes
    if is_short:
        # Lines that cannot be edges need less proof.
        is_proven = counts_edges and (len(first) == 1 or (is_many and declared >= len(nodes)))
        return rest if is_exact or is_proven else frame

    # With the cells of an edge, the line may be one by coincidence.
    is_edge = keys.texts is None and np.isin(first[:2], nodes).all()
    is_skipped = is_exact and is_many and first[-1] == edges and not is_edge
    if (is_exact and is_many) or (edges > 2 and declared >= max(sizes) and not is_edge):
        frame.warn(
            0,
            "this row has the numbers of nodes and of edges, "
            + ("and was skipped" if is_skipped else "but was read as an edge")
            + f". Give `skip_rows={shown(int(frame.places[0]))}` if they are counts, or "
            "`header=False` if it is an edge.",
        )
    return rest if is_skipped else frame


def _counts_in(frame: Frame, row: int) -> list[int]:
    """Return a row's numbers if it has only counts, and perhaps words for what they count."""
    cells = (column.cells.text(row) for column in frame.columns)
    counts = [as_count(cell) for cell in cells if cell and not _COUNTED.fullmatch(cell)]
    return [] if None in counts else cast(list[int], counts)


def _only(frame: Frame, rows: range) -> Frame:
    columns = [Column(column.name, real=column.real) for column in frame.columns]
    for column, whole in zip(columns, frame.columns, strict=True):
        column.append(whole, np.arange(rows.start, rows.stop))
    return replace(
        frame,
        columns=columns,
        places=frame.places[rows.start : rows.stop],
        short_rows=[row - rows.start for row in frame.short_rows if row in rows],
    )


def restore_integers(frame: Frame, ends: Ends) -> None:
    """pandas writes the node 7 as 7.0 in a column that has a missing cell."""
    for plain, other in (ends, ends[::-1]):
        column = frame.columns[other]
        if not len(frame) or not (first := column.cells.text(0) or ".0").endswith(".0"):
            continue
        if first[:1].isalpha() or column.cells.integers() is not None:
            continue
        if frame.columns[plain].cells.integers() is None:
            continue
        values = Numbers(frame, column).data()
        if values is None or values.dtype.kind != "f" or not (missing := np.isnan(values)).any():
            continue
        whole = values[~missing]
        if (np.abs(whole) < EXACT_IN_FLOAT).all() and (whole == np.trunc(whole)).all():
            frame.columns[other] = Column.of_integers(
                column.name, np.nan_to_num(values).astype(np.int64), missing
            )


def separate_sides(frame: Frame, ends: Ends) -> None:
    """Give the nodes of a bipartite graph's second side the numbers after those of its first."""
    left, right = (frame.columns[end].cells.integers() for end in ends)
    # Names, unlike numbers, are not used again by chance.
    if left is None or right is None:
        return
    missing = right == NO_INTEGER
    if not np.isin(right[~missing], left).any():
        return
    offset = int(left.max()) + 1 - min(1, int(right[~missing].min()))
    if offset + int(right.max()) >= 2**63 or offset >= 2**63:
        problem = "the two sides of this bipartite graph share numbers. Give each node its own."
        raise frame.source.error(None, problem)
    frame.columns[ends[1]] = Column.of_integers(frame.names[ends[1]], right + offset, missing)
    frame.source.warn(
        None,
        "the graph is bipartite, and each side numbers its own nodes. To keep them apart, "
        f"{offset:,} was added to those in {frame.title(frame.columns[ends[1]])}.",
    )
