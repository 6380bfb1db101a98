"""Rows as a table for people. It is written as it goes, so that any length fits in memory."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeAlias, cast

import click
import numpy as np
from rich.cells import cell_len, chop_cells

from kpaths._cli.messages import tell
from kpaths._cli.text import Speller, blocks
from kpaths._messages import cost_text, printable
from kpaths._model.model import Model
from kpaths._queries.rows import Names, Rows, Values
from kpaths._streets import Streets

# A row's cells, the nodes or the main streets of its route, and its rank.
_Row: TypeAlias = tuple[tuple[str, ...], list[str], int]

_TEXT_COLUMNS = ("source", "target", "without")
# These first rows set the columns' widths.
_MEASURED_ROWS = 1000
_MOST_LINES = 4
_NARROWEST_ROUTE = 24
_GAP = "  "
_DIGITS = 6
# The other columns of numbers are costs.
_DECIMALS = {"share": 3, "minutes": 1, "km": 2}


class Table:
    """`width` is the terminal's. Without one, each route is whole and on one line.

    On a street map, minutes and kilometres take the place of hops, and streets that of nodes.
    """

    def __init__(
        self, model: Model, columns: Sequence[str], width: int | None, encoding: str
    ) -> None:
        self._streets = Streets.of(model) if "hops" in columns else None
        self._columns, self._width = list(columns), width
        if self._streets is not None:
            place = self._columns.index("hops")
            self._columns[place : place + 1] = ["minutes"] * self._streets.has_minutes + ["km"]
        self._names_streets = self._streets is not None and self._streets.has_names
        self._arrow = " → " if "→".encode(encoding, "ignore") else " -> "
        self._speller = Speller(model, printable, printable)
        self._has_shortened = False
        self._edges_of_pair: set[int] = set()

    def document(self, pieces: Iterable[Rows]) -> Iterator[str]:
        later = (block for rows in pieces for block in self._blocks(rows))
        first: list[_Row] = []
        while len(first) < _MEASURED_ROWS and (block := next(later, None)):
            first += block
        if not first:
            return
        measured = zip(self._columns, *(row[0] for row in first[:_MEASURED_ROWS]), strict=True)
        widths = [max(map(cell_len, cells)) for cells in measured]
        header = self._aligned(self._columns, widths)
        header += "main streets" if self._names_streets else "route"
        yield (click.style(header, bold=True) if self._width else header) + "\n"
        for rest in chain([first], later):
            yield "".join(self._line(row, widths) for row in rest)
        if self._has_shortened:
            tell("Long routes are shortened. To see them whole, use --format csv or a pipe.")

    def _blocks(self, rows: Rows) -> Iterator[Iterator[_Row]]:
        rows, streets = self._on_streets(rows)
        for part in blocks(rows):
            cells = zip(*(self._cells(rows, name, part) for name in self._columns), strict=True)
            routes = self._speller.routes(rows.routes, part) if streets is None else streets[part]
            yield zip(cells, routes, rows.numbers("rank")[part].tolist(), strict=True)

    def _on_streets(self, rows: Rows) -> tuple[Rows, list[list[str]] | None]:
        """Add the columns of a street map, and give the main streets if it has their names."""
        if (streets := self._streets) is None:
            return rows, None
        routes, has_path = rows.routes, rows.routes.sizes > 0
        columns = rows.columns | {"km": Values(streets.metres(routes) / 1000, has_path)}
        if streets.has_minutes:
            costs = np.array(cast(Values, columns["cost"]).tolist(slice(None)), np.float64)
            columns["minutes"] = Values(streets.minutes(routes, costs), has_path)
        if not self._names_streets:
            return Rows(columns, routes), None
        # The same detour may serve several failures, and must then have the same streets.
        is_first = ((rows.numbers("rank") == 1) | ("without" in columns)).tolist()
        mains = streets.main_streets(routes, is_first, self._edges_of_pair)
        found = zip(mains, has_path.tolist(), strict=True)
        names = [[*map(printable, main)] or ["(none named)"] * is_path for main, is_path in found]
        return Rows(columns, routes), names

    def _cells(self, rows: Rows, name: str, part: slice) -> list[str]:
        if isinstance(column := rows.columns[name], Names):
            return self._speller.names(name, column, part)
        return [_cell(name, value) for value in cast(Values, column).tolist(part)]

    def _aligned(self, cells: Iterable[str], widths: list[int]) -> str:
        padded = []
        for name, cell, width in zip(self._columns, cells, widths, strict=True):
            padding = " " * (width - cell_len(cell))
            padded.append(cell + padding if name in _TEXT_COLUMNS else padding + cell)
        return _GAP.join(padded) + _GAP

    def _line(self, row: _Row, widths: list[int]) -> str:
        cells, labels, rank = row
        start = self._aligned(cells, widths)
        if not labels:
            return start + ("(no path)\n" if rank else "(timed out)\n")
        if self._width is None:
            return f"{start}{self._arrow.join(labels)}\n"
        indent = cell_len(start)
        room = max(self._width - indent, _NARROWEST_ROUTE)
        most = None if self._names_streets else _MOST_LINES + 1
        lines = list(islice(self._wrapped(labels, room), most))
        if len(lines) > _MOST_LINES and len(labels) > 3 and not self._names_streets:
            self._has_shortened = True
            lines = list(self._wrapped(self._shortened(labels, room), room))
        return start + ("\n" + " " * indent).join(lines) + "\n"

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


def _cell(name: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.{_DECIMALS[name]}f}" if name in _DECIMALS else short_text(value)


def short_text(cost: float) -> str:
    """Return an integer in full, and six digits of a float. A large one keeps its whole part."""
    text = cost_text(cost, _DIGITS)
    return cost_text(round(cost, 0)) if "e+" in text and abs(cost) < 1e15 else text
