"""Rows as CSV, JSON and GeoJSON, and the spelling of cells that the table for people shares."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from kpaths._cli.messages import warn
from kpaths._core import NO_NODE
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import Points, is_wgs84, parsed_crs, units_per_degree
from kpaths._geo.geometry import Integers, Lines, RouteLines, Routes, cut_at_antimeridian
from kpaths._messages import printable, require, shown
from kpaths._model.lookup import label_at
from kpaths._model.model import Model
from kpaths._queries.rows import Column, Lists, Names, Rows, offsets

# A block has few enough rows that its text stays in the processor's cache.
_ROWS_IN_BLOCK = 1024
# A spreadsheet runs a cell that starts like this. Counting apostrophes keeps the guard reversible.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
# Semicolons and tabs are separators to a spreadsheet in many countries.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')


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


def blocks(rows: Rows) -> Iterator[slice]:
    """Divide `rows` into the parts that are spelled and written together."""
    starts = range(0, len(rows.routes.sizes), _ROWS_IN_BLOCK)
    return (slice(start, start + _ROWS_IN_BLOCK) for start in starts)


class _Texts:
    """The text of each node or edge, made when it is first needed."""

    def __init__(self, count: int, spell: Callable[[int], str]) -> None:
        self._spell = spell
        self._texts, self._is_known = np.empty(count, object), np.zeros(count, np.bool_)

    def of(self, ids: Integers) -> list[str]:
        if not (is_known := self._is_known.take(ids)).all():
            new = np.unique(ids[~is_known])
            self._texts[new] = np.array(list(map(self._spell, new.tolist())), object)
            self._is_known[new] = True
        texts: list[str] = self._texts.take(ids).tolist()
        return texts


class Speller:
    """Spells each label once, however many rows it is in.

    `cell` spells a value that has a column to itself, and `member` a node within a list.
    """

    def __init__(
        self, model: Model, cell: Callable[[Any], str], member: Callable[[Any], str]
    ) -> None:
        self._cell = cell
        self._nodes = _Texts(len(model.labels), lambda node: member(model.label(node)))
        self._edges = _Texts(model.edge_count, str)
        self._by_column: dict[str, Callable[[int], str]] = {}

    def names(self, name: str, column: Names, part: slice) -> list[str]:
        """Return the cells in one part of the column `name`."""
        if name not in self._by_column:
            labels = column.labels.labels
            self._by_column[name] = cache(
                lambda at: self._cell(None if at == NO_NODE else label_at(labels, at))
            )
        return list(map(self._by_column[name], column.positions[part].tolist()))

    def routes(self, routes: Routes, part: slice) -> Iterator[list[str]]:
        """Yield the nodes of some of the routes."""
        nodes, sizes = routes.own_nodes()
        bounds = sizes[: part.start].sum() + offsets(sizes[part])
        found = _split(self._nodes.of(nodes[bounds[0] : bounds[-1]]), bounds)
        has_path = (routes.sizes[part] > 0).tolist()
        return (
            own or ["(within one edge)"] * has for own, has in zip(found, has_path, strict=True)
        )

    def lists(self, column: Lists, part: slice) -> Iterator[list[str]]:
        """Yield the nodes or the edge ids of each row in one part of a column."""
        bounds, members = column.offsets[part.start : part.stop + 1], column.members
        if isinstance(members, Names):
            texts = self._nodes.of(members.positions[bounds[0] : bounds[-1]])
        else:
            texts = self._edges.of(members.values[bounds[0] : bounds[-1]])
        return _split(texts, bounds)


def _split(texts: list[str], bounds: Integers) -> Iterator[list[str]]:
    return (texts[start:stop] for start, stop in pairwise((bounds - bounds[0]).tolist()))


class _Records:
    """A format with a line for each row. Its lists are JSON, which fits any label."""

    def __init__(self, model: Model, cell: Callable[[Any], str], quote: str) -> None:
        """`quote` goes round a list, within which it is doubled."""
        self._cell, self._quote = cell, quote
        self._speller = Speller(
            model, cell, lambda label: json_value(label).replace(quote, 2 * quote)
        )

    def _blocks(self, rows: Rows, template: str) -> Iterator[list[str]]:
        """Yield the lines of each block. `template` has a %s for each column."""
        for part in blocks(rows):
            columns = (self._cells(name, column, part) for name, column in rows.columns.items())
            yield [template % cells for cells in zip(*columns, strict=True)]

    def _cells(self, name: str, column: Column, part: slice) -> list[Any]:
        """Finite numbers are left for the template to spell, which is quickest."""
        if isinstance(column, Names):
            return self._speller.names(name, column, part)
        if isinstance(column, Lists):
            opening, closing = f"{self._quote}[", f"]{self._quote}"
            lists = map(",".join, self._speller.lists(column, part))
            cells = [f"{opening}{members}{closing}" for members in lists]
        else:
            cells = column.tolist(part)
            if column.values.dtype.kind == "f":
                for row in np.flatnonzero(~np.isfinite(column.values[part])).tolist():
                    cells[row] = self._cell(cells[row])
        if column.is_known is not None:
            null = self._cell(None)
            for row in np.flatnonzero(~column.is_known[part]).tolist():
                cells[row] = null
        return cells


class Csv(_Records):
    def __init__(self, model: Model, *, on_terminal: bool) -> None:
        def harmless(value: Any) -> str:
            return csv_cell(printable(value) if isinstance(value, str) else value)

        super().__init__(model, harmless if on_terminal else csv_cell, '"')

    def document(self, pieces: Iterable[Rows]) -> Iterator[str]:
        for number, rows in enumerate(pieces):
            if number == 0:
                yield ",".join(rows.columns) + "\n"
            template = ",".join(["%s"] * len(rows.columns)) + "\n"
            yield from map("".join, self._blocks(rows, template))


class Json(_Records):
    """A list with one object on each line."""

    opening, closing = "[", "]"

    def __init__(self, model: Model) -> None:
        super().__init__(model, json_value, "")

    def document(self, pieces: Iterable[Rows]) -> Iterator[str]:
        """Nothing comes out before the first rows are ready, so an error leaves no bracket."""
        is_empty = True
        for rows in pieces:
            for lines in self._objects(rows):
                yield (f"{self.opening}\n" if is_empty else ",\n") + ",\n".join(lines)
                is_empty = False
        yield (self.opening if is_empty else "\n") + f"{self.closing}\n"

    def _objects(self, rows: Rows) -> Iterator[list[str]]:
        return self._blocks(rows, "{" + ",".join(f'"{name}":%s' for name in rows.columns) + "}")


class GeoJson(Json):
    """A FeatureCollection in WGS 84 (RFC 7946), with one feature on each line."""

    opening, closing = '{"type":"FeatureCollection","features":[', "]}"

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._model, self._lines = model, RouteLines(model, "GeoJSON")
        self._units: float | None = None
        self._transformer: Any = None
        if not is_wgs84(model.crs) and (crs := parsed_crs(model.crs)) is not None:
            pyproj = require("pyproj", "geo")
            try:
                self._transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
            except pyproj.exceptions.ProjError:
                raise self._not_degrees() from None
        elif (units := units_per_degree(self._lines.points, model.crs)) is None:
            raise self._not_degrees()
        else:
            self._units = units
            if not is_wgs84(model.crs):
                warn(
                    "the graph's CRS is not known, so GeoJSON takes its x and y for longitude and "
                    f"latitude in WGS 84{', in millionths of a degree' * (units != 1)}."
                )

    def _objects(self, rows: Rows) -> Iterator[list[str]]:
        own = self._lines.lines(rows.routes)
        lines = iter(Lines(self._in_degrees(own.vertices), own.sizes))
        for objects in super()._objects(rows):
            yield [
                f'{{"type":"Feature","properties":{properties},"geometry":{_geometry(line)}}}'
                for properties, line in zip(objects, lines, strict=False)
            ]

    def _in_degrees(self, vertices: Points) -> Points:
        if self._units is None:
            degrees = np.stack(self._transformer.transform(*vertices.T.copy()), axis=1)
        else:
            degrees = vertices / self._units
        if not (np.abs(degrees) <= (360, 90)).all():
            raise self._not_degrees()
        beyond = np.abs(degrees[:, 0]) > 180
        degrees[beyond, 0] -= np.copysign(360, degrees[beyond, 0])
        return degrees

    def _not_degrees(self) -> InvalidInput:
        crs = self._model.crs
        cause = "have no CRS" if crs is None else f"cannot be converted from {shown(crs)}"
        return InvalidInput(
            f"GeoJSON holds longitudes and latitudes, but the graph's coordinates {cause}, and do "
            "not look like them. Write a .gpkg file, which keeps them as they are."
        )


def _geometry(line: Points) -> str:
    if not len(line):
        return "null"
    vertices = line.tolist()
    longitudes = [longitude for longitude, _ in vertices]
    parts = cut_at_antimeridian(vertices) if max(longitudes) - min(longitudes) > 180 else [vertices]
    kind, coordinates = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
    return json.dumps({"type": kind, "coordinates": coordinates}, separators=(",", ":"))
