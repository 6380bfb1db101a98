"""Pairs and their volumes: of nodes or zones from a table, a matrix or a model, or of points."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import NodeNotFound
from kpaths._geo.snapping import BadPoint
from kpaths._messages import listed, message_of, shown
from kpaths._model.column_names import axis_of, end_of, named_points, simplified, words_of
from kpaths._model.lookup import LabelIndex
from kpaths._model.zones import Pair, ZoneOrNodePair, ZonePair, names_zones, pair_type
from kpaths._read.edges import names_ends
from kpaths._read.ends import find_ends
from kpaths._read.formats.omx import is_hdf5, read_omx
from kpaths._read.formats.sndlib import read_demands
from kpaths._read.formats.tntp import read_trips
from kpaths._read.frame import Column, Frame, cells_of
from kpaths._read.labels import PLAIN_INTEGER, ROLES
from kpaths._read.layout import Subject
from kpaths._read.matrix import is_matrix, unfolded
from kpaths._read.names import CHOOSE_ENDS, Ends, Request, chosen, column_for, columns_of
from kpaths._read.numbers import Kind, Numbers, kinds_of
from kpaths._read.recognise import recognise
from kpaths._read.side import TOTALS, NodeNames, about_totals, distinct, open_side_table, renaming
from kpaths._read.source import Hints, Readable, Source, open_source, pass_on_warnings
from kpaths._read.text import Text

_SHEETS = ("pairs", "demand", "demands", "trips", "od", "matrix")
# Every format but a table gives the origin, the destination and the volume, in that order.
_OWN_VOLUMES = 2
_TRIPS_AT_ONCE = 1 << 12
# A table of numbers that has no header and is wider than this is a matrix, however long it is.
_WIDEST_LIST = 20
# Totals may differ by this share from the sum of cells that were rounded.
_ROUNDING = 1e-3
# What the first cell of a matrix may say, once it is simplified.
_CORNER = re.compile(r"((o|origin|from)(d|destination|to)?)?(zones?|taz)?(id)?|unnamed0")
_USUAL_NAMES = {1: "x and y", 2: "source_x, source_y, target_x and target_y"}
# These are the names of a column of volumes, the surest first.
_NAMES = (
    ("volume", "volumes"),
    ("demand", "demandvalue", "trips", "flow", "traffic"),
    ("total", "count", "value", "weight"),
)
# A column whose name ends in one of these holds something else.
_NOT_VOLUMES = re.compile(
    r"cost|length|distance|dist|time|duration|km|miles|minutes|(edge|link|pair|od)?id|key|index|"
    r"pair|name|year|period|mode|type"
)


@dataclass(frozen=True)
class PairColumns:
    """The caller's choices. A `volume` of False counts each row as 1."""

    origin: str | int | None = None
    destination: str | int | None = None
    volume: str | int | None = None


_UNCHOSEN = PairColumns()


class PairsFile:
    """A file whose first rows have been read. `index` helps to tell a header from a pair."""

    def __init__(
        self, source: Source, index: LabelIndex | None, columns: PairColumns = _UNCHOSEN
    ) -> None:
        self.source, self._columns = source, columns
        # The type of a pair says whether it names nodes or zones.
        self.pair_type: type[Pair] = tuple
        self._frames: Iterator[Frame] = iter(())
        self._ends: Ends = (0, 1)
        # Only a table of pairs has columns to choose from.
        self._is_table = False
        if is_hdf5(source):
            self._frames = read_omx(source, columns.origin, columns.destination, columns.volume)
            self.pair_type = ZonePair
            return
        text = Text(source)
        format = recognise(text)
        if format == "tntp":
            self._frames, self.pair_type = _trips(text), ZoneOrNodePair
        elif format == "sndlib":
            self._frames = iter([read_demands(text)])
        else:
            self._open_table(text, format, index)
        if not self._is_table and columns != _UNCHOSEN:
            problem = "this file has no columns to choose from. Leave out `origin`, `destination` "
            raise source.error(None, problem + "and `volume`.")

    def entries(
        self, index: LabelIndex | None, *, has_volumes: bool
    ) -> Iterator[tuple[Any, Any, float]]:
        """Yield the rows of `blocks` one by one."""
        for block in self.blocks(index, has_volumes=has_volumes):
            yield from zip(*block, strict=True)

    def blocks(self, index: LabelIndex | None, *, has_volumes: bool) -> Iterator[list[list[Any]]]:
        """Yield the origins, the destinations and the volumes of the pairs whose volume is not 0.

        Without `index`, labels stay text. Without `has_volumes`, each row of a table counts 1,
        unless the caller has chosen a column.
        """
        nodes = None if index is None else NodeNames(index)
        choice = self._columns.volume if self._is_table else _OWN_VOLUMES
        for frame, volumes in _with_volumes(self._frames, self._ends, choice, needed=has_volumes):
            rows = np.flatnonzero(volumes)
            yield [*_labels(frame, self._ends, rows, nodes), volumes[rows].tolist()]

    def _open_table(self, text: Text, format: str, index: LabelIndex | None) -> None:
        nodes, columns = None if index is None else NodeNames(index), self._columns
        request = Request(columns.origin, columns.destination)
        subject = Subject(
            lambda cells: names_ends(cells, request) or _has_numbered_columns(cells),
            _SHEETS,
            None if nodes is None else lambda cells: any(map(nodes.owners, cells[:2])),
        )
        frames = open_side_table(text, format, subject, whole=False, header="source and target")
        self._is_table = True
        if (first := next(frames, None)) is None:
            return
        self._frames = chain([first], frames)
        is_chosen = columns.origin is not None or columns.destination is not None
        if not is_chosen and (is_matrix(first) or _is_oblong_matrix(first)):
            self._frames, self._is_table = _matrix_entries(self._frames), False
            self.pair_type = ZonePair if names_zones(first.names[0]) else ZoneOrNodePair
            return
        if not is_chosen and not first.has_header:
            _refuse_hidden_matrix(first)
        if columns.volume is not None and columns.volume is not False:
            request = replace(request, weight=chosen(first, "volume", columns.volume))
        with renaming({"source": "origin", "target": "destination"}):
            self._ends, _ = find_ends(first, request, None, CHOOSE_ENDS)
        if not is_chosen and [end_of(words_of(first.names[end])) for end in self._ends] == [1, -1]:
            self._ends = self._ends[1], self._ends[0]
        self.pair_type = pair_type(first.names[end] for end in self._ends)


def _trips(text: Text) -> Iterator[Frame]:
    trips = read_trips(text)
    while block := list(islice(trips, _TRIPS_AT_ONCE)):
        lines, origins, destinations, flows = zip(*block, strict=True)
        if math.inf in flows:
            line = lines[flows.index(math.inf)]
            raise text.source.error(line, "a flow is too large for a float. Correct it.")
        ends = Column("origin", cells_of(origins)), Column("destination", cells_of(destinations))
        yield Frame(text.source, [*ends, Column.of_floats("flow", np.array(flows))], lines)


def _matrix_entries(frames: Iterator[Frame]) -> Iterator[Frame]:
    """Unfold a matrix. Its last row or column is refused if it sums the others, by any name."""
    row_count, column_sums, ends_in_sums = 0, np.zeros(1), True
    for frame in frames:
        _refuse_short_rows(frame)
        yield unfolded(frame)
        side = _side_of(frame)
        body = [column for column in frame.columns if column is not side and column.name]
        cells = np.nan_to_num(np.stack([Numbers(frame, each).floats() for each in body], axis=1))
        row_count, column_sums = row_count + len(frame), column_sums + cells.sum(axis=0)
        ends_in_sums &= np.allclose(2 * cells[:, -1], cells.sum(axis=1), rtol=_ROUNDING, atol=0)
    # In a tiny matrix, or with nothing in the corner, the sums may well agree by chance.
    if min(row_count, len(body)) < 3 or not cells[-1, -1]:
        return
    if ends_in_sums:
        raise frame.header_error(f"{shown(body[-1].name)} is a column of totals. Remove it.")
    if np.allclose(2 * cells[-1], column_sums, rtol=_ROUNDING, atol=0):
        last = len(frame) - 1
        raise frame.error(last, f"{shown(side.text(last))} is a row of totals. Remove it.")


def _side_of(matrix: Frame) -> Column:
    return matrix.columns[matrix.index[0] if matrix.index else 0]


def _has_numbered_columns(names: list[str]) -> bool:
    """Say whether a row is the top of a matrix whose zones are numbers."""
    corner, *top = names
    is_corner = len(top) > 1 and _CORNER.fullmatch(simplified(corner)) is not None
    return is_corner and all(map(PLAIN_INTEGER.fullmatch, top)) and len({*top}) == len(top)


def _is_oblong_matrix(frame: Frame) -> bool:
    """The origins of a demand need not be its destinations, so the labels may all differ."""
    if not frame.has_header or len(frame.columns) < 3 or names_ends(frame.names, Request()):
        return False
    side = _side_of(frame)
    body = [column for column in frame.columns if column is not side]
    if _has_numbered_columns([side.name, *(column.name for column in body)]):
        # pandas numbers the columns of a table that has no names, just as it does its rows.
        return [column.name for column in body] not in (["0", "1"], ["0", "1", "2"])
    if not _CORNER.fullmatch(simplified(side.name)) or Numbers(frame, side).is_mostly_numbers():
        return False
    if not all(column.is_empty() or Numbers(frame, column).is_mostly_numbers() for column in body):
        return False
    if side.name:
        raise frame.header_error(
            "this could be a matrix, with its destinations along its top. If it is, empty its "
            "first cell. If each row is a pair, choose the columns with `origin` and `destination`."
        )
    return True


def _refuse_hidden_matrix(frame: Frame) -> None:
    """A matrix whose top is missing, or is not the first row, would pass for a list of pairs."""
    # A title has only one cell.
    row = next((row for row in range(len(frame)) if frame.columns[1].text(row)), 0)
    above = int(frame.places[row]) - 1
    if above and _has_numbered_columns([column.text(row) for column in frame.columns]):
        problem = "this could be the top of a matrix. If it is, skip what is above it with "
        problem += f"`skip_rows={above}`."
    elif _may_be_bare_matrix(frame):
        problem = "this could be a matrix without labels. If it is, put its zones along its top "
        problem += "and its side."
    else:
        return
    raise frame.error(row, f"{problem} If each row is a pair, give `origin=0` and `destination=1`.")


def _may_be_bare_matrix(frame: Frame) -> bool:
    """A square of numbers is a list of pairs only if few labels fill its first two columns."""
    width = len(frame.columns)
    if width < 3 or (len(frame) != width and width <= _WIDEST_LIST):
        return False
    square = np.array([Numbers(frame, column).floats() for column in frame.columns])
    if np.isnan(square[:2]).sum() > 2:
        return False
    if len(frame) != width or not np.nan_to_num(square.diagonal()).any():
        return True
    ends = square[:2]
    return bool((square == square.T).all() or (ends % 1).any() or len(np.unique(ends)) > width + 1)


def _labels(
    frame: Frame, ends: Ends, rows: NDArray[np.intp], nodes: NodeNames | None
) -> list[list[Any]]:
    """Return the origins and the destinations of `rows`. Each name is looked up once."""
    names, codes = distinct([frame.columns[end] for end in ends])
    used = np.stack([each[rows] for each in codes], axis=1).ravel()
    labels = np.empty(len(names), object)
    for first in np.sort(np.unique(used, return_index=True)[1]).tolist():
        name, role, row = names[used[first]], ROLES[first % 2], int(rows[first // 2])
        if TOTALS.fullmatch(name) and (nodes is None or nodes.find(name) is None):
            raise frame.error(row, about_totals(name))
        if not name:
            word = next(filter(None, (column.text(row) for column in frame.columns)), "")
            problem = f"the {role} is missing. Fill it in."
            raise frame.error(row, about_totals(word) if TOTALS.fullmatch(word) else problem)
        try:
            labels[used[first]] = name if nodes is None else nodes.label(name, role)
        except NodeNotFound as error:
            raise frame.error(row, message_of(error)) from None
    return [labels[used[end::2]].tolist() for end in (0, 1)]


def _with_volumes(
    frames: Iterator[Frame], ends: Sequence[int], choice: str | int | None, *, needed: bool
) -> Iterator[tuple[Frame, NDArray[np.float64]]]:
    """Yield each block with its volumes. Each is 1 unless they are `needed` or chosen."""
    if (first := next(frames, None)) is None:
        return
    place = _volume_column(first, ends, choice) if needed or choice is not None else None
    is_blank = choice is None and place is not None
    for frame in chain([first], frames):
        if place is None:
            yield frame, np.ones(len(frame))
            continue
        column = frame.columns[place]
        _refuse_short_rows(frame, column)
        is_blank = is_blank and column.is_empty()
        yield frame, Numbers(frame, column).volumes()
    if is_blank:
        raise first.header_error(
            f"the volume ({first.title(column)}) is empty in every row. Fill it in, choose another "
            "with `volume`, or count each row as 1 with `volume=False`."
        )


def _volume_column(frame: Frame, ends: Sequence[int], choice: str | int | None) -> int | None:
    """Return the position of the column of volumes, or None if each row counts 1."""
    if choice is False:
        return None
    if (found := column_for(frame, "volume", choice, *_NAMES, taken=ends)) is not None:
        if found in ends:
            problem = f"{frame.title(frame.columns[found])} says where trips go, not how many."
            raise frame.header_error(f"{problem} Choose another with `volume`.")
        return found
    # A lone x holds the values, as in R's i, j and x. With a y, it is a coordinate.
    axes = [at for at, name in enumerate(frame.names) if axis_of(name)]
    taken = {*ends, *frame.index, *(axes if len(axes) > 1 else ())}
    numeric = [
        at
        for at, name in enumerate(frame.names)
        if name and at not in taken and _may_name_volumes(name)
        if Numbers(frame, frame.columns[at]).resembles_numbers()
    ]
    if len(numeric) > 1:
        rivals = listed(frame.names[at] if frame.has_header else at for at in numeric)
        raise frame.header_error(
            f"the volume could be any of {rivals}. Choose one with `volume`, or count each row as "
            "1 with `volume=False`."
        )
    return numeric[0] if numeric else None


def _may_name_volumes(name: str) -> bool:
    """`trips_per_year` and `peak_period_trips` are about trips, but `demand_year` is not."""
    words = [*takewhile(lambda word: word not in ("per", "by"), words_of(name))]
    subject = [word for word in words if word not in ("s", "m", "min")][-1:]
    return simplified(name) != "unnamed0" and not any(map(_NOT_VOLUMES.fullmatch, subject))


def _refuse_short_rows(frame: Frame, volumes: Column | None = None) -> None:
    """An empty cell means no trips, but one that is not there may have been cut off."""
    for row in frame.short_rows:
        if volumes is None or not volumes.text(row):
            problem = f"this row has fewer than the table's {len(frame.columns)} cells, so it lacks"
            raise frame.error(row, f"{problem} a volume. Complete the row, with 0 for no trips.")


# A function that gives the place or the node of each point, or raises `BadPoint`.
Snap: TypeAlias = Callable[[list[list[float]]], list[Any]]


def read_points(path: Readable, snap: Snap, hints: Hints) -> list[Any]:
    """Return the places or the nodes of a table's points, each once."""
    with open_source(path, hints) as source:
        rows = PointsFile(source, 1).entries(snap, has_volumes=False)
        if not (nodes := list(dict.fromkeys(node for node, _ in rows))):
            raise source.error(None, "the file lists no point. Put x and y on each line.")
        pass_on_warnings(source)
    return nodes


class PointsFile:
    """A table with `count` points in each row, whose first rows have been read."""

    def __init__(self, source: Source, count: int, volume: str | int | None = None) -> None:
        text, subject = (
            Text(source),
            Subject(_names_axes, ("points", *_SHEETS), _starts_with_numbers),
        )
        header = _USUAL_NAMES[count]
        frames = open_side_table(text, recognise(text), subject, whole=False, header=header)
        first = next(frames, None)
        self.source, self._volume = source, volume
        self._frames = chain([] if first is None else [first], frames)
        self._columns = [] if first is None else _point_columns(first, count)
        self._roles = ("point",) if count == 1 else ROLES

    def entries(self, snap: Snap, *, has_volumes: bool) -> Iterator[tuple[Any, ...]]:
        """Yield each row's ends and its volume, unless that is 0. Without volumes, it is 1."""
        blocks = _with_volumes(self._frames, self._columns, self._volume, needed=has_volumes)
        for frame, volumes in blocks:
            rows, width = np.flatnonzero(volumes), len(self._roles)
            axes = [Numbers(frame, frame.columns[at]).coordinates()[rows] for at in self._columns]
            try:
                found = snap(np.stack(axes, axis=1).reshape(-1, 2).tolist())
            except BadPoint as bad:
                (row, end), problem = divmod(bad.args[0], width), bad.args[1]
                raise frame.error(int(rows[row]), f"the {self._roles[end]} {problem}") from None
            ends = (found[end::width] for end in range(width))
            yield from zip(*ends, volumes[rows].tolist(), strict=True)


def _names_axes(cells: list[str]) -> bool:
    return sum(axis_of(cell) is not None for cell in cells) >= 2


def _starts_with_numbers(cells: list[str]) -> bool:
    return any(kind > Kind.TEXT for kind in kinds_of(cells[:2]))


def _point_columns(frame: Frame, count: int) -> list[int]:
    """Return the columns of x and y for each point, the source's first."""
    if len(points := named_points(frame.names)) == count:
        # x1 comes before x2. Names that say nothing keep the file's order.
        owners = sorted(
            points, key=lambda words: (end_of(words), sorted(filter(str.isdigit, words)))
        )
        return [column for owner in owners for column in points[owner]]
    others = [at for at, name in enumerate(frame.names) if name and at not in frame.index]
    # Without names, a fifth column of a pair is its volume.
    has_volumes = count == 2 and len(others) == 5 and not frame.has_header
    if len(others) == 2 * count + has_volumes and not any(map(axis_of, frame.names)):
        return others[: 2 * count]
    raise frame.header_error(
        f"each row needs {'two' if count == 1 else 'four'} coordinates. "
        f"Name their columns {_USUAL_NAMES[count]}. {columns_of(frame)}"
    )
