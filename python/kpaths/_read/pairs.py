"""Reads the pairs of a traffic model, with their volumes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.nearest import node_search, point_text
from kpaths._messages import counted, listed, message_of, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._model.lookup import LabelIndex
from kpaths._model.model import Model
from kpaths._model.zones import Pair, ZoneOrNodePair, pair_type
from kpaths._read.arguments import check_file
from kpaths._read.edges import names_ends
from kpaths._read.ends import find_ends
from kpaths._read.formats.sndlib import read_demands
from kpaths._read.formats.tntp import read_trips
from kpaths._read.frame import Frame
from kpaths._read.labels import PLAIN_INTEGER, ROLES, as_label
from kpaths._read.layout import Subject
from kpaths._read.names import COSTS, IDENTIFIERS, Ends, Request, columns_of, named
from kpaths._read.numbers import Kind, Numbers, kinds_of
from kpaths._read.recognise import recognise
from kpaths._read.source import NO_HINTS, Hints, Readable, Source, open_source, pass_on_warnings
from kpaths._read.tables import TABLE_FORMATS, open_table
from kpaths._read.text import Text

# Its line or row, its two cells, and its volume.
_Entry = tuple[int, str, str, float]
_SHEETS = ("pairs", "demand", "demands", "trips", "od")
_NAME_THEM = "Name the two columns source and target."
_SOURCE_WORDS = "source|from|src|origin|orig|start|pickup|o|s"
_TARGET_WORDS = "target|to|dst|destination|dest|end|dropoff|d|t"
_X_WORDS = "x|xcoord|lon|lng|long|longitude|easting"
_Y_WORDS = "y|ycoord|lat|latitude|northing"
# A word such as `lon`, `x1` or `olat`.
_AXIS = re.compile(rf"({_SOURCE_WORDS}|{_TARGET_WORDS}|)(?:({_X_WORDS})|{_Y_WORDS})([0-9]?)")
_POINT_SHEETS = ("pairs", "demand", "demands", "trips", "od", "points")
_USUAL_NAMES = {1: "x and y", 2: "source_x, source_y, target_x and target_y"}
# The surest first.
_NAMES = (
    ("volume", "volumes"),
    ("demand", "demandvalue", "trips", "flow", "traffic"),
    ("total", "count", "value", "weight"),
)
_NOT_VOLUMES = {*COSTS, *IDENTIFIERS, "pair", "name", "x", "y", "year", "period", "mode", "type"}
_NAME_IT = "Name the right one volume."


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    r"""The origin-destination pairs and volumes that `read_demand` returns.

    Attributes
    ----------
    pairs : list of tuple
        Each ``(origin, destination)``, in the file's order, for `Graph.batch`. Pairs from columns
        of zones, such as ``o_zone_id``, stay zones: a batch looks them up in `Graph.zones`.
    volumes : numpy.ndarray
        The positive volume of each, as a float, for `assign`.

    Examples
    --------
    >>> import io
    >>> demand = kpaths.read_demand(io.StringIO("origin,destination,volume\nA,C,90\n"))
    >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    >>> table = graph.batch(demand.pairs, k=3)
    >>> kpaths.assign(graph, table, demand.volumes, theta=0.1).loads.tolist()
    [90.0, 90.0]
    """

    __module__ = "kpaths"

    pairs: list[tuple[Any, Any]]
    volumes: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"<kpaths.Demand: {counted(len(self.pairs), 'pair')}, {self.volumes.sum():g} in all>"


def read_demand(path: Readable) -> Demand:
    r"""Read origin-destination demand from TNTP trips, SNDlib demands or a table.

    Parameters
    ----------
    path : path or open file
        Plain or compressed. A table, such as GMNS's demand.csv, has a row for each pair. With no
        column of volumes, each row counts 1.

    Returns
    -------
    Demand
        The entries with a positive volume. As in `read`, the labels are integers if all are
        written so, and else text.

    Raises
    ------
    ReadError
        The file is faulty, cut off or ambiguous, or a volume is negative or no number.
    OSError
        The file cannot be opened.

    Warns
    -----
    UserWarning
        Something had to be assumed, such as which column has the volumes.

    Examples
    --------
    >>> import io
    >>> demand = kpaths.read_demand(io.StringIO("o_zone_id,d_zone_id,volume\n1,2,7\n2,1,0\n"))
    >>> demand.pairs, demand.volumes.tolist()
    ([(1, 2)], [7.0])
    """
    check_file(path, "path")
    # Each distinct cell is kept once.
    cells: dict[str, str] = {}
    pairs: list[tuple[Any, Any]] = []
    volumes = []
    with open_source(path, NO_HINTS) as source:
        file = PairsFile(source, None)
        for origin, destination, volume in file.entries(None, has_volumes=True):
            pairs.append(
                (cells.setdefault(origin, origin), cells.setdefault(destination, destination))
            )
            volumes.append(volume)
        pass_on_warnings(source)
    if all(map(PLAIN_INTEGER.fullmatch, cells)):
        numbers = {cell: int(cell) for cell in cells}
        pairs = [(numbers[origin], numbers[destination]) for origin, destination in pairs]
    return Demand(list(map(file.pair_type, pairs)), np.array(volumes, np.float64))


class PairsFile:
    """A file whose first rows have been read. `index` helps to tell a header from a pair."""

    def __init__(self, source: Source, index: LabelIndex | None) -> None:
        text = Text(source)
        format = recognise(text)
        # The type of a pair says whether it names nodes or zones.
        self.pair_type: type[Pair] = ZoneOrNodePair if format == "tntp" else tuple
        self.source = source
        self._unit: str | None = None
        self._trips: Iterator[_Entry] = iter(())
        self._frames: Iterator[Frame] = iter(())
        self._ends: Ends = (0, 1)
        # A table of pairs may have any other column, but a file of demands is about its volumes.
        self._is_demand = format not in TABLE_FORMATS
        if format == "tntp":
            self._trips = read_trips(text)
        elif format == "sndlib":
            self._frames = iter([read_demands(text)])
        elif format in TABLE_FORMATS:
            self._open_table(text, format, index)
        else:
            problem = (
                f"pairs come from a table, TNTP trips or SNDlib demands, but this is {format}."
            )
            raise source.error(None, problem)

    def entries(
        self, index: LabelIndex | None, *, has_volumes: bool
    ) -> Iterator[tuple[Any, Any, float]]:
        """Yield each pair with its volume, unless that is 0. Without `index`, labels stay text.

        Without `has_volumes`, a table's own are ignored, and each row has 1.
        """

        def label(place: int, role: str, cell: str) -> Any:
            if not cell:
                raise self.source.error(place, f"the {role} is missing. Fill it in.", self._unit)
            if index is None:
                return cell
            if (node := as_label(cell, index.find)) is None:
                raise self.source.error(place, message_of(index.not_found(cell, role)), self._unit)
            return node

        rows = _rows(self._frames, self._ends, has_volumes or self._is_demand)
        for place, first, second, volume in chain(self._trips, rows):
            if has_volumes and volume == math.inf:
                raise self.source.error(place, "a flow is too large for a float. Correct it.")
            yield label(place, ROLES[0], first), label(place, ROLES[1], second), volume

    def _open_table(self, text: Text, format: str, index: LabelIndex | None) -> None:
        def has_a_node(cells: list[str]) -> bool:
            return index is not None and any(
                as_label(cell, index.find) is not None for cell in cells[:2]
            )

        is_data = None if index is None else has_a_node
        subject = Subject(lambda cells: names_ends(cells, Request()), _SHEETS, is_data)
        table = open_table(text, format, subject, whole=False)
        if (first := next(filter(len, table.frames), None)) is None:
            return
        self.source, self._unit = first.source, first.unit
        if table.first_row_in_doubt and index is not None:
            problem = "this row has no node of the graph, so it was skipped as a header."
            first.source.warn(first.header_line, f"{problem} Name its cells source and target.")
        elif table.first_row_in_doubt:
            outcome = "skipped as a header" if first.has_header else "read as a pair"
            first.source.warn(
                first.header_line if first.has_header else int(first.places[0]),
                f"this row was {outcome}. Start the table with the names source and target.",
            )
        self._ends, _ = find_ends(first, Request(), None, _NAME_THEM)
        self.pair_type = pair_type(first.names[end] for end in self._ends)
        self._frames = chain([first], table.frames)


def _rows(frames: Iterator[Frame], ends: Ends, has_volumes: bool) -> Iterator[_Entry]:
    column = None
    for number, frame in enumerate(frames):
        if has_volumes and number == 0:
            column = volume_column(frame, ends)
        sources, targets = (frame.columns[end].cells for end in ends)
        volumes = [1.0] * len(frame)
        if column is not None:
            volumes = Numbers(frame, frame.columns[column]).volumes().tolist()
        for row, (place, volume) in enumerate(zip(frame.places, volumes, strict=True)):
            if volume:
                yield int(place), sources.text(row), targets.text(row), volume


def read_points(path: Readable, model: Model, hints: Hints) -> list[Any]:
    """Return the nodes nearest to a table's points, each once."""
    with open_source(path, hints) as source:
        rows = PointsFile(source, 1).entries(model, has_volumes=False)
        if not (nodes := list(dict.fromkeys(node for node, _ in rows))):
            raise source.error(None, "the file lists no point. Put x and y on each line.")
        pass_on_warnings(source)
    return nodes


class PointsFile:
    """A table with `count` points in each row, whose first rows have been read."""

    def __init__(self, source: Source, count: int) -> None:
        text = Text(source)
        if (format := recognise(text)) not in TABLE_FORMATS:
            raise source.error(None, f"coordinates come from a table, but this is {format}.")
        subject = Subject(_names_axes, _POINT_SHEETS, _starts_with_numbers)
        table = open_table(text, format, subject, whole=False)
        first = next(filter(len, table.frames), None)
        self.source = source if first is None else first.source
        self._frames = iter(()) if first is None else chain([first], table.frames)
        self._columns = [] if first is None else _columns(first, count)
        self._roles = ("point",) if count == 1 else ("source", "target")
        if first is not None and table.first_row_in_doubt:
            problem = "this row has no coordinates, so it was skipped as a header."
            self.source.warn(first.header_line, f"{problem} Name its cells {_USUAL_NAMES[count]}.")

    def entries(self, model: Model, *, has_volumes: bool) -> Iterator[tuple[Any, ...]]:
        """Yield each row's nodes and its volume, unless that is 0. Without volumes, it is 1."""
        search, column, has_warned = node_search(model), None, False
        for number, frame in enumerate(self._frames):
            if has_volumes and number == 0:
                column = volume_column(frame, self._columns)
            volumes = np.ones(len(frame))
            if column is not None:
                volumes = Numbers(frame, frame.columns[column]).volumes()
            rows, width = np.flatnonzero(volumes), len(self._roles)
            axes = [Numbers(frame, frame.columns[at]).coordinates()[rows] for at in self._columns]
            points = np.stack(axes, axis=1).reshape(-1, 2)
            nodes, doubt = search.snap(points)
            if doubt is not None:
                row, role = int(rows[doubt.point // width]), self._roles[doubt.point % width]
                problem = f"the {role} {point_text(points[doubt.point])} {doubt.problem}"
                if doubt.is_error:
                    raise frame.error(row, problem)
                if not has_warned:
                    frame.warn(row, problem)
                has_warned = True
            ends = (map(model.label, nodes[end::width].tolist()) for end in range(width))
            yield from zip(*ends, volumes[rows].tolist(), strict=True)


def _names_axes(cells: list[str]) -> bool:
    return sum(_axis_of(cell) is not None for cell in cells) >= 2


def _starts_with_numbers(cells: list[str]) -> bool:
    return any(kind > Kind.TEXT for kind in kinds_of(cells[:2]))


def _axis_of(name: str) -> tuple[int, frozenset[str]] | None:
    """Return 0 for x or 1 for y, and the rest of the name, which says whose point it is."""
    words = words_of(name)
    for word in words:
        if found := _AXIS.fullmatch(word):
            rest = {*words, found[1], found[3]} - {word, "", "coord"}
            return int(found[2] is None), frozenset(rest)
    return None


def _columns(frame: Frame, count: int) -> list[int]:
    """Return the columns of x and y for each point, the source's first."""
    named: dict[frozenset[str], list[tuple[int, int]]] = {}
    for column, name in enumerate(frame.names):
        if axis := _axis_of(name):
            named.setdefault(axis[1], []).append((axis[0], column))
    points = {
        owner: [column for _, column in sorted(axes)]
        for owner, axes in named.items()
        if sorted(axis for axis, _ in axes) == [0, 1]
    }
    if len(points) == count:
        return [column for owner in sorted(points, key=_order) for column in points[owner]]
    others = [at for at, name in enumerate(frame.names) if name and at not in frame.index]
    # Without names, a fifth column of a pair is its volume.
    has_volumes = count == 2 and len(others) == 5 and not frame.has_header
    if len(others) == 2 * count + has_volumes and not named:
        return others[: 2 * count]
    raise frame.header_error(
        f"each row needs {'two' if count == 1 else 'four'} coordinates. "
        f"Name their columns {_USUAL_NAMES[count]}. {columns_of(frame)}"
    )


def _order(owner: frozenset[str]) -> tuple[int, list[str]]:
    """A source comes before a target, and `x1` before `x2`. Other names keep the file's order."""
    is_source, is_target = (
        not owner.isdisjoint(words.split("|")) for words in (_SOURCE_WORDS, _TARGET_WORDS)
    )
    return is_target - is_source, sorted(filter(str.isdigit, owner))


def volume_column(frame: Frame, ends: Sequence[int]) -> int | None:
    """Return its position, or None if each row counts 1."""
    others = [at for at, name in enumerate(frame.names) if name and at not in ends]
    for names in _NAMES:
        if found := [at for at in named(frame.names, *names) if at in others]:
            if len(found) > 1:
                rivals = listed(frame.names[at] for at in found)
                raise frame.header_error(f"the volumes could be any of {rivals}. {_NAME_IT}")
            return found[0]
    if not frame.has_header and len(others) == 1:
        if Numbers(frame, frame.columns[others[0]]).resembles_numbers():
            return others[0]
        return None
    numeric = [
        at
        for at in others
        if at not in frame.index
        and _may_name_volumes(frame.names[at])
        and Numbers(frame, frame.columns[at]).resembles_numbers()
    ]
    if len(numeric) == 1:
        problem = f"the volumes were taken to be {shown(frame.names[numeric[0]])}"
        frame.source.warn(frame.header_line, f"{problem}. To confirm that, name it volume.")
        return numeric[0]
    if numeric:
        frame.source.warn(
            frame.header_line,
            "no column is clearly the volume, so each row counts 1. These hold numbers: "
            f"{listed(frame.names[at] for at in numeric)}. {_NAME_IT}",
        )
    return None


def _may_name_volumes(name: str) -> bool:
    """`trips_per_year` and `peak_period_trips` are about trips, but `demand_year` is not."""
    words = words_of(name)
    subject = [*takewhile(lambda word: word not in ("per", "by"), words)][-1:]
    is_about_trips = any(word in _NAMES[0] + _NAMES[1] for word in subject)
    return is_about_trips or _NOT_VOLUMES.isdisjoint([simplified(name), *words])
