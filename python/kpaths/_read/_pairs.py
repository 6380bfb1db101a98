"""Streams the pairs of a batch from a table, TNTP trips or SNDlib demands."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

from kpaths._messages import message_of
from kpaths._model.lookup import LabelIndex
from kpaths._model.zones import Pair, ZoneOrNodePair, pair_type
from kpaths._read._ends import ROLES, as_label
from kpaths._read._formats import recognise
from kpaths._read._frame import Frame
from kpaths._read._names import Ends, Request
from kpaths._read._numbers import Numbers
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read._volumes import volume_column
from kpaths._read.formats._sndlib import read_demands
from kpaths._read.formats._tntp import read_trips
from kpaths._read.table._edges import names_ends
from kpaths._read.table._end_columns import find_ends
from kpaths._read.table._frames import TABLE_FORMATS, open_table
from kpaths._read.table._layout import Subject

# Its line or row, its two cells, and its volume.
_Entry = tuple[int, str, str, float]

_SHEETS = ("pairs", "demand", "demands", "trips", "od")
_NAME_THEM = "Name the two columns source and target."
_UNFOLD_IT = "Save one row for each pair, with the columns source, target and volume."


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
        subject = Subject(lambda cells: names_ends(cells, Request()), _SHEETS, is_data, _UNFOLD_IT)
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
