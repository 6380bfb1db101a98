"""Which ways each row of a table may be travelled, and the further edges for the ways back."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import shown
from kpaths._model.column_names import simplified
from kpaths._read.dialects import DIRECTED, Dialect, Way
from kpaths._read.frame import Column, Frame
from kpaths._read.names import Request, named
from kpaths._read.network import CHOOSE_DIRECTION
from kpaths._read.numbers import Mask, Numbers

Ways: TypeAlias = NDArray[np.uint8]

# Columns that may give directions, but whose values mean different things in different files.
_UNCLEAR = ("oneway", "isoneway", "twoway", "bidirectional", "direction", "dir", "undirected")


@dataclass
class Directions:
    ways: Ways
    # The columns that gave them.
    columns: list[int]


def stated_directions(frame: Frame, dialect: Dialect, request: Request) -> Directions:
    """Return what the file says of each row, which may be `Way.UNSAID`."""
    if dialect.negative_closes:
        costs = paired_columns(frame, dialect)[dialect.negative_closes]
        # A missing cost leaves its way open here, to be reported with the other weights.
        there, back = (~(Numbers(frame, frame.columns[cost]).floats() < 0) for cost in costs)
        return Directions((there * Way.FORWARD + back * Way.BACKWARD).astype(np.uint8), [*costs])
    for column in filter(None, (DIRECTED, dialect.direction)):
        if found := column.find(frame):
            position, ways = found
            unknown = ways == Way.UNKNOWN
            if unknown.any() and request.directed is None:
                row, cells = int(unknown.argmax()), frame.columns[position]
                raise frame.error(
                    row,
                    f"{shown(cells.cells.text(row))} ({frame.title(cells)}) is not a direction. "
                    f"Write {column.advice}, or override the column with " + CHOOSE_DIRECTION + ".",
                )
            if dialect.doubt and column is not DIRECTED and request.directed is None:
                problem = (
                    f"in {frame.title(frame.columns[position])}, {dialect.doubt}. If so, give "
                )
                frame.source.warn(frame.header_line, problem + CHOOSE_DIRECTION + ".")
            ways[ways >= Way.UNSAID] = dialect.way
            return Directions(ways, [position])
    return Directions(np.full(len(frame), dialect.way, np.uint8), [])


def paired_columns(frame: Frame, dialect: Dialect) -> dict[str, tuple[int, int]]:
    """Return the columns for the way there and the way back, by the name of what they hold."""
    if dialect.paired is None:
        return {}
    positions = {simplified(name): place for place, name in reversed([*enumerate(frame.names)])}
    there, back = dialect.paired
    stems = (name.removesuffix(there.format("")) for name in positions)
    return {
        stem: (positions[there.format(stem)], positions[back.format(stem)])
        for stem in stems
        if stem and there.format(stem) in positions and back.format(stem) in positions
    }


def overridden(frame: Frame, stated: Directions, directed: bool) -> Ways:
    """Make every row one-way as written, or two-way."""
    if directed and (odd := (stated.ways == Way.BACKWARD) | (stated.ways == Way.NEITHER)).any():
        frame.warn(
            int(odd.argmax()),
            "the file forbids travel from this row's source to its target, but `directed=True` "
            "makes each row one-way as written. Leave it out to follow the file.",
        )
    return np.full(len(frame), Way.FORWARD if directed else Way.BOTH, np.uint8)


def two_way_rows(frame: Frame, ways: Ways, closed: Mask) -> bool | Mask:
    """Rows that give no direction are one-way, with a warning."""
    unsaid = ways == Way.UNSAID
    if unsaid.all():
        if not closed.all():
            problem = "the file does not say whether its edges are one-way, so they are taken to be"
            for position in named(frame.names, *_UNCLEAR)[:1]:
                problem = (
                    f"the values of {frame.title(frame.columns[position])} differ from program to "
                    "program, so it was not used. For rows that differ, add a column 'directed' of "
                    "true and false. The edges are taken to be"
                )
            frame.source.warn(None, f"{problem} directed. Say which with " + CHOOSE_DIRECTION + ".")
        return False
    if (doubtful := unsaid & ~closed).any():
        problem = "this row gives no direction, so it and any like it are taken to be directed. "
        frame.warn(
            int(doubtful.argmax()), problem + "Fill them in, or give " + CHOOSE_DIRECTION + "."
        )
    two_way: Mask = ways == Way.BOTH
    # A closed row that says nothing must not make an undirected graph a mixed one.
    two_way[unsaid] = two_way[~closed].all()
    return two_way


def with_ways_back(
    frame: Frame, ways: Ways, weights: tuple[int, int], *, two_way: bool
) -> tuple[Frame, Ways, NDArray[np.intp]]:
    """Add a row for each way back, with its own weight. Also return the row that each came from."""
    ways = np.where(ways == Way.UNSAID, np.uint8(Way.BOTH), ways)
    there, back = (frame.columns[position] for position in weights)
    is_open, has_back = (ways & np.uint8(way) != 0 for way in (Way.FORWARD, Way.BACKWARD))
    if two_way:
        # The row's own edge already leads back at that weight.
        has_back &= ~is_open | (Numbers(frame, there).floats() != Numbers(frame, back).floats())
    rows = np.flatnonzero(has_back)
    for column in frame.columns:
        column.append(back if column is there else column, rows)
    columns = [*frame.columns]
    columns[weights[0]] = Column(f"{there.name}/{back.name}", there.cells, there.real or back.real)
    origins = np.concatenate([np.arange(len(frame)), rows])
    ways = np.concatenate([is_open * Way.FORWARD, np.full(len(rows), Way.BACKWARD)])
    longer = replace(
        frame, columns=columns, places=np.asarray(frame.places)[origins], noun="directions"
    )
    return longer, ways.astype(np.uint8), origins
