"""Rows as a table for people. It is written as it goes, so that any length fits in memory."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import TypeAlias

import click
from rich.cells import cell_len, chop_cells

from kpaths._cli.messages import tell
from kpaths._cli.rows import Row, Spellings
from kpaths._messages import cost_text, printable

Columns: TypeAlias = Mapping[str, Callable[[Row], str]]

PAIR_COLUMNS: Columns = {
    "source": lambda row: printable(row.source),
    "target": lambda row: printable(row.target),
}
PATH_COLUMNS: Columns = {
    "rank": lambda row: str(row.rank or ""),
    "cost": lambda row: "" if row.path is None else cost_text(row.path.cost),
    "hops": lambda row: "" if row.path is None else str(row.path.hops),
}
TRIP_COLUMNS: Columns = {
    "volume": lambda row: cost_text(row.trips[0]) if row.trips else "",
    "share": lambda row: f"{row.trips[1]:.3f}" if row.trips and row.path else "",
}
_TEXT_COLUMNS = ("source", "target", "without")
# These first rows set the columns' widths.
_MEASURED_ROWS = 1000
_MOST_LINES = 4
_NARROWEST_ROUTE = 24
_GAP = "  "


class Table:
    """`width` is the terminal's. Without one, each route is whole and on one line."""

    def __init__(self, columns: Columns, width: int | None, encoding: str) -> None:
        self._columns, self._width = columns, width
        self._arrow = " → " if "→".encode(encoding, "ignore") else " -> "
        self._label = Spellings(printable).__getitem__
        self._has_shortened = False

    def lines(self, rows: Iterable[Row]) -> Iterator[str]:
        rows = iter(rows)
        first = list(islice(rows, _MEASURED_ROWS))
        if not first:
            return
        widths = [
            max(len(name), *(cell_len(cell(row)) for row in first))
            for name, cell in self._columns.items()
        ]
        header = self._aligned(self._columns, widths) + "route"
        yield (click.style(header, bold=True) if self._width else header) + "\n"
        for row in chain(first, rows):
            start = self._aligned((cell(row) for cell in self._columns.values()), widths)
            yield f"{start}{self._route(row, cell_len(start))}\n"

    def explain(self) -> None:
        """Call this once the table is out."""
        if self._has_shortened:
            tell("Long routes are shortened. To see them whole, use --format csv or a pipe.")

    def _aligned(self, cells: Iterable[str], widths: list[int]) -> str:
        padded = []
        for name, cell, width in zip(self._columns, cells, widths, strict=True):
            padding = " " * (width - cell_len(cell))
            padded.append(cell + padding if name in _TEXT_COLUMNS else padding + cell)
        return _GAP.join(padded) + _GAP

    def _route(self, row: Row, indent: int) -> str:
        if row.path is None:
            return "(no path)" if row.rank else "(timed out)"
        labels = list(map(self._label, row.path.nodes))
        if self._width is None:
            return self._arrow.join(labels)
        room = max(self._width - indent, _NARROWEST_ROUTE)
        lines = list(islice(self._wrapped(labels, room), _MOST_LINES + 1))
        if len(lines) > _MOST_LINES and len(labels) > 3:
            self._has_shortened = True
            lines = list(self._wrapped(self._shortened(labels, room), room))
        return ("\n" + " " * indent).join(lines)

    def _shortened(self, labels: list[str], room: int) -> list[str]:
        """Keep about a line's worth of each end."""
        kept, used = 1, cell_len(labels[0] + labels[-1])
        while 2 * kept + 3 < len(labels):
            used += cell_len(labels[kept] + labels[-1 - kept] + 2 * self._arrow)
            if used > 2 * room - _NARROWEST_ROUTE - 8:
                break
            kept += 1
        return [*labels[:kept], f"({len(labels) - 2 * kept:,} more)", *labels[-kept:]]

    def _wrapped(self, labels: list[str], room: int) -> Iterator[str]:
        line = labels[0]
        for label in labels[1:]:
            if cell_len(line + self._arrow + label) <= room:
                line += self._arrow + label
            else:
                yield from chop_cells(line, room)
                line = self._arrow.lstrip() + label
        yield from chop_cells(line, room)
