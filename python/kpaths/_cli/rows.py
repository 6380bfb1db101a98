"""Results as rows, and the rows as CSV and JSON."""

import json
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from kpaths._core import Path
from kpaths._messages import printable

COLUMNS = ("pair", "source", "target", "rank", "cost", "hops", "nodes", "edges")
# The further column of replacement paths.
WITHOUT = "without"
# The further columns of a batch with loads.
TRIPS = ("volume", "share")
# The columns of a row, with labels and lists as text. Rank 0 is none, and so is an empty text.
# The last holds any further columns, as `TextFormat.further` spells them.
Parts: TypeAlias = tuple[int, str, str, int, float, int, str, str, str]

_NODES_IN_GROUP = 1 << 18
# A spreadsheet runs a cell that starts like this. Counting apostrophes keeps the guard reversible.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
# Semicolons and tabs are separators to a spreadsheet in many countries.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')


class Row(NamedTuple):
    """One path. Without a `rank`, it marks a pair that ran out of time."""

    pair: int
    source: Any
    target: Any
    rank: int | None
    path: Path | None
    without: Any = None
    # The values of `TRIPS`.
    trips: tuple[float, float | None] | None = None


def in_groups(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Yield at least one group, each of bounded size."""
    group: list[Row] = []
    size = 0
    for row in rows:
        if size >= _NODES_IN_GROUP:
            yield group
            group, size = [], 0
        group.append(row)
        size += len(COLUMNS) + (row.path.hops if row.path else 0)
    yield group


class Spellings(dict[Any, str]):
    """Spells each label once, however many paths it is on."""

    def __init__(self, spell: Callable[[Any], str]) -> None:
        self._spell = spell

    def __missing__(self, label: Any) -> str:
        text = self[label] = self._spell(label)
        return text


def json_value(value: Any) -> str:
    if isinstance(value, float) and math.isinf(value):
        # JSON has no infinity, but a number this large is read as one.
        return "1e999" if value > 0 else "-1e999"
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = "'" + value if _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value) else value
    return '"' + text.replace('"', '""') + '"' if not text or _NEEDS_QUOTES.search(text) else text


class TextFormat(ABC):
    """Spells a row from its parts. `nodes` and `edges` are JSON lists, which fit any label."""

    @abstractmethod
    def cell(self, label: Any) -> str:
        """Spell a label that has a column to itself."""

    @abstractmethod
    def member(self, label: Any) -> str:
        """Spell a label within `nodes`."""

    @abstractmethod
    def further(self, names: Iterable[str], cells: Iterable[str]) -> str:
        """Spell columns that come after others."""

    @abstractmethod
    def record(self, names: Sequence[str], cells: Sequence[str]) -> str:
        """Spell a line that is no path's."""

    @abstractmethod
    def line(self, parts: Parts) -> str: ...

    @abstractmethod
    def document(self, blocks: Iterable[Sequence[str]]) -> Iterator[str]:
        """Put blocks of lines together. Nothing comes out before the first is ready."""

    def blocks(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        cell, member, number = (
            Spellings(spell).__getitem__ for spell in (self.cell, self.member, str)
        )
        for pair, source, target, rank, path, without, trips in rows:
            cost, hops, nodes, edges = (0.0, 0, "", "")
            if path is not None:
                cost, hops = path.cost, path.hops
                nodes, edges = ",".join(map(member, path.nodes)), ",".join(map(number, path.edges))
            ends = cell(source), cell(target)
            further = "" if without is None else self.further([WITHOUT], [cell(without)])
            if trips is not None:
                further = self.further(TRIPS, map(self.cell, trips))
            yield [self.line((pair, *ends, rank or 0, cost, hops, nodes, edges, further))]


class Json(TextFormat):
    """A list with one object on each line."""

    opening, closing = "[", "]"

    def cell(self, label: Any) -> str:
        return json_value(label)

    member = cell

    def further(self, names: Iterable[str], cells: Iterable[str]) -> str:
        return "".join(f',"{name}":{cell}' for name, cell in zip(names, cells, strict=True))

    def record(self, names: Sequence[str], cells: Sequence[str]) -> str:
        return f"{{{self.further(names, cells)[1:]}}}"

    def line(self, parts: Parts) -> str:
        pair, source, target, rank, cost, hops, nodes, edges, further = parts
        start = f'{{"pair":{pair},"source":{source},"target":{target},"rank":{rank or "null"}'
        end = further + "}"
        if not nodes:
            return f'{start},"cost":null,"hops":null,"nodes":null,"edges":null{end}'
        number = cost if -math.inf < cost < math.inf else json_value(cost)
        return f'{start},"cost":{number},"hops":{hops},"nodes":[{nodes}],"edges":[{edges}]{end}'

    def document(self, blocks: Iterable[Sequence[str]]) -> Iterator[str]:
        is_empty = True
        for lines in filter(None, blocks):
            yield (f"{self.opening}\n" if is_empty else ",\n") + ",\n".join(lines)
            is_empty = False
        yield (self.opening if is_empty else "\n") + f"{self.closing}\n"


class Csv(TextFormat):
    def __init__(self, columns: Iterable[str], *, on_terminal: bool) -> None:
        self._header, self._on_terminal = ",".join(columns) + "\n", on_terminal

    def cell(self, label: Any) -> str:
        return csv_cell(printable(label) if self._on_terminal and isinstance(label, str) else label)

    def member(self, label: Any) -> str:
        return json_value(label).replace('"', '""')

    def further(self, names: Iterable[str], cells: Iterable[str]) -> str:
        return "".join(f",{cell}" for cell in cells)

    def record(self, names: Sequence[str], cells: Sequence[str]) -> str:
        return ",".join(cells) + "\n"

    def line(self, parts: Parts) -> str:
        pair, source, target, rank, cost, hops, nodes, edges, further = parts
        end = further + "\n"
        if not nodes:
            return f"{pair},{source},{target},{rank or ''},,,,{end}"
        return f'{pair},{source},{target},{rank},{cost},{hops},"[{nodes}]","[{edges}]"{end}'

    def document(self, blocks: Iterable[Sequence[str]]) -> Iterator[str]:
        header = self._header
        for lines in blocks:
            yield header + "".join(lines)
            header = ""
        yield header
