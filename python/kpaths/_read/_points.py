"""Reads tables of coordinates as the nodes nearest to them: one point in each row, or a pair."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from kpaths._geo.nearest import node_search, point_text
from kpaths._model.column_names import words_of
from kpaths._model.model import Model
from kpaths._read._formats import recognise
from kpaths._read._frame import Frame
from kpaths._read._names import columns_of
from kpaths._read._numbers import Kind, Numbers, kinds_of
from kpaths._read._source import Hints, Readable, Source, open_source, pass_on_warnings
from kpaths._read._text import Text
from kpaths._read._volumes import volume_column
from kpaths._read.table._frames import TABLE_FORMATS, open_table
from kpaths._read.table._layout import Subject

_SOURCE_WORDS = "source|from|src|origin|orig|start|pickup|o|s"
_TARGET_WORDS = "target|to|dst|destination|dest|end|dropoff|d|t"
_X_WORDS = "x|xcoord|lon|lng|long|longitude|easting"
_Y_WORDS = "y|ycoord|lat|latitude|northing"
# A word such as `lon`, `x1` or `olat`.
_AXIS = re.compile(rf"({_SOURCE_WORDS}|{_TARGET_WORDS}|)(?:({_X_WORDS})|{_Y_WORDS})([0-9]?)")
_SHEETS = ("pairs", "demand", "demands", "trips", "od", "points")
_USUAL_NAMES = {1: "x and y", 2: "source_x, source_y, target_x and target_y"}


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
        subject = Subject(_names_axes, _SHEETS, _starts_with_numbers)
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
