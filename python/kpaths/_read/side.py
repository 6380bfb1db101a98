"""What the tables beside a network share: how they are opened, and name nodes and edges."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput, NodeNotFound, ReadError
from kpaths._messages import listed, message_of, shown, spelled
from kpaths._model.column_names import simplified, words_of
from kpaths._model.labels import is_null
from kpaths._model.lookup import LabelIndex
from kpaths._model.model import Model
from kpaths._read.frame import NO_INTEGER, Column, Frame, as_count
from kpaths._read.labels import Keys, as_label
from kpaths._read.layout import Subject
from kpaths._read.names import matching, named
from kpaths._read.network import Network
from kpaths._read.numbers import Kind, kinds_of
from kpaths._read.recognise import recognise
from kpaths._read.source import Source
from kpaths._read.tables import TABLE_FORMATS, open_table
from kpaths._read.text import Text

TOTALS = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)
# Of a node's columns, those with these words in their names are asked first.
_NAME_WORDS = frozenset(("name", "label", "title", "symbol"))
_ROW = "row"
_EDGE_ID = re.compile(
    r"(edge|link|arc|segment|seg|section|span)(id|no|nr|num|number|code|key)?|(object|ogcf|[efgu])?id"
)
# These end the name of a column of ids only if no value comes twice.
_LIKELY_ID = re.compile(r"id|uuid|guid|no|nr|number|index|idx|osmid")
# R and pandas number the rows in a first column without a name.
_UNNAMED = ("0", "unnamed0")
# A data frame writes integers as 3.0 once their column has had a gap, and NumPy as 3.0e+00.
_FLOAT = re.compile(r"-?[0-9]{1,15}(\.0+|\.[0-9]+e[-+][0-9]{2})")


def open_side_table(
    text: Text, format: str, subject: Subject, *, whole: bool, header: str | None
) -> Iterator[Frame]:
    """Yield a table's blocks of rows, or with `whole` a single one.

    A first row that could be names or data is refused, with the advice to write `header`. Without
    that, it is taken for names.
    """
    source = text.source
    if format not in TABLE_FORMATS:
        raise source.error(None, f"{subject.sheets[0]} come from a table, but this is {format}.")
    table = open_table(text, format, subject, whole=whole)
    for frame in table.frames:
        if not (len(frame) or whole):
            continue
        if header and table.first_row_in_doubt and not subject.is_header(frame.names):
            problem = "nothing shows whether this row names the columns. "
            advice = f"Start the table with the names {header}"
            if source.hints.for_edges:
                advice += ", or give `header=True` or `header=False`"
            raise frame.header_error(problem + advice + ".")
        yield frame


def whole_table(source: Source, sheets: tuple[str, ...], *names: str) -> Frame:
    """Return all rows of a table. Any of `names` marks its header."""
    text, subject = Text(source), Subject(lambda cells: bool(named(cells, *names)), sheets)
    (frame,) = open_side_table(text, recognise(text), subject, whole=True, header=None)
    return frame


def refuse_totals(frame: Frame) -> None:
    """A spreadsheet's last row may hold sums, in cells that pass for nodes or edges."""
    last = len(frame) - 1
    for column in frame.columns if last > 0 else ():
        if word := column.text(last):
            if TOTALS.fullmatch(word) and word != column.text(last - 1):
                raise frame.error(last, about_totals(word))
            return


def about_totals(word: str) -> str:
    return f"{shown(word)} marks a row or column of totals. Remove it, or else rename it."


def distinct(columns: Sequence[Column]) -> tuple[list[str], list[NDArray[np.intp]]]:
    """Return the different names in `columns`, and each cell's position among them.

    A missing cell has the empty name.
    """
    keys = Keys.of(columns)
    if keys.texts is not None:
        gap = len(keys.texts)
        return [*keys.texts, ""], [np.minimum(codes, gap).astype(np.intp) for codes in keys.columns]
    values, codes = np.unique(np.concatenate(keys.columns), return_inverse=True)
    names = ["" if value == NO_INTEGER else str(value) for value in values.tolist()]
    return names, np.split(codes, len(columns))


def texts_of(column: Column) -> list[str]:
    names, (codes,) = distinct([column])
    return [names[code] for code in codes.tolist()]


@contextmanager
def advising(way_out: str) -> Iterator[None]:
    """Meanwhile, let errors add how to do without a table that the caller did not name."""
    try:
        yield
    except ReadError as error:
        problem = message_of(error)
        raise ReadError(problem if way_out in problem else problem + way_out) from None


@contextmanager
def renaming(arguments: Mapping[str, str]) -> Iterator[None]:
    """Meanwhile, let errors call some arguments by the names that they have for this table."""

    def mark(name: str, value: str | None) -> str:
        return f"`{arguments.get(name, name)}{'' if value is None else '=' + value}`"

    try:
        yield
    except InvalidInput as error:
        raise type(error)(spelled(message_of(error), mark)) from None


class NodeNames:
    """Finds the node that someone typed: by its label, or else by a name in `node_data`."""

    def __init__(self, index: LabelIndex) -> None:
        self.index = index
        self._by_name: dict[str, list[int]] | None = None

    def owners(self, text: str) -> list[int]:
        """Return the positions of the nodes that `text` could mean."""
        position = self.index.find(as_label(text, self.index.find))
        return self._named(text) if position is None else [position]

    def find(self, text: str) -> int | None:
        """Return the node's position, or None unless there is exactly one."""
        if (position := self.index.find(text)) is not None:
            return position
        return owners[0] if len(owners := self.owners(text)) == 1 else None

    def label(self, text: str, role: str) -> Any:
        """Return the node's label. An error calls it `role`."""
        if (label := as_label(text, self.index.find)) is not None:
            return label
        if not (labels := [*map(self.index.label, self._named(text))]):
            raise self.index.not_found(text, role)
        if len(labels) > 1:
            problem = f"{role} {shown(text)} is ambiguous: nodes {listed(labels)} have that name."
            raise NodeNotFound(f"{problem} Give one of those.")
        return labels[0]

    def _named(self, text: str) -> list[int]:
        # A number is never a name, so that a wrong label cannot lead to some other node.
        if not isinstance(self.index, Model) or kinds_of([text])[0] > Kind.TEXT:
            return []
        if self._by_name is None:
            self._by_name = _owners_of_names(self.index)
        return self._by_name.get(unicodedata.normalize("NFC", text), [])


def _owners_of_names(model: Model) -> dict[str, list[int]]:
    """Text counts as names if its column is called so, or else if most nodes have their own."""
    sure: dict[str, set[int]] = defaultdict(set)
    others: dict[str, set[int]] = defaultdict(set)
    for column, values in model.node_data.items():
        cells = values.tolist() if values.dtype == object else []
        names = {node: cell for node, cell in enumerate(cells) if isinstance(cell, str)}
        is_sure = not _NAME_WORDS.isdisjoint(words_of(column))
        if is_sure or 2 * len({*names.values()}) > len(values):
            for node, name in names.items():
                (sure if is_sure else others)[unicodedata.normalize("NFC", name)].add(node)
    return {name: sorted(nodes) for name, nodes in (others | sure).items()}


class EdgeIds:
    """Finds the edges that a name stands for. `choice` is the caller's `edge_ids`."""

    def __init__(self, network: Network, choice: str | int | None) -> None:
        self._data, self._choice = dict(network.edge_data), choice
        self._source, self._count = network.origin.source, len(network.tails)
        # Where a row became several edges, the reader has added a column of each edge's row.
        self._rows: NDArray[Any] | None = None
        if _ROW in self._data and (
            "geometry" in self._data or (np.diff(network.origin.places) <= 0).any()
        ):
            self._rows = self._data[_ROW]
        self._first = network.origin.columns[:1]
        self._column: str | None = None
        self._is_indexed = False
        self._by_id: dict[str, list[int]] | None = None
        if choice is not None and choice != _ROW:
            self._column = self._chosen(choice, [*network.origin.columns])
            self._places, self._ends = network.origin.places, (network.tails, network.heads)

    @property
    def are_numbers(self) -> bool:
        """Whether each edge goes by its own number."""
        return self._edges_by_id() is None

    def named(self, name: str) -> list[int]:
        """Return the edges of one id, such as both directions of a row or the pieces of a line.

        A fault of `name` is `InvalidInput`. It is a `ReadError` if the network's file leaves open
        what the ids are.
        """
        key, by_id = _key(name), self._edges_by_id()
        if by_id is None:
            if (edge := as_count(key)) is not None and edge < self._count:
                return [edge]
        elif edges := by_id.get(key):
            if self._column is not None and len(edges) > 1:
                self._check_is_one_link(name, edges)
            return edges
        if self._column is not None:
            problem = f"no edge has the id {shown(name)} in the column {shown(self._column)}."
            raise InvalidInput(f"{problem} Its ids include {listed(list(by_id or ())[:3])}.")
        last = self._count - 1 if by_id is None else max(map(int, by_id), default=-1)
        raise InvalidInput(
            f"edge {shown(name)} is not in the graph. Give a number from 0 to {last:,}, or name "
            "the network's column of ids with `edge_ids`."
        )

    def _chosen(self, choice: str | int, in_file: list[str]) -> str:
        names = list(self._data)
        found = matching(names, choice) if isinstance(choice, str) else []
        if not found and (place := as_count(str(choice))) is not None and place < len(in_file):
            found = matching(names, in_file[place] or str(place))
        if len(found) != 1:
            others = f"Choose one of {listed(names)}, or give " if names else "Give "
            raise self._source.error(
                None,
                f"`edge_ids={shown(choice)}` does not name one column besides the endpoints and "
                f"the weight. {others}`edge_ids='row'` to count the rows from 0.",
            )
        return names[found[0]]

    def _edges_by_id(self) -> dict[str, list[int]] | None:
        """Return the edges that each id names, or None if each edge goes by its own number."""
        if not self._is_indexed:
            self._by_id, self._is_indexed = self._index(), True
        return self._by_id

    def _index(self) -> dict[str, list[int]] | None:
        if self._column is not None:
            ids = self._data[self._column]
        elif (self._choice == _ROW or self._has_rows_as_ids()) and self._rows is not None:
            ids = self._rows
        else:
            return None
        edges = defaultdict(list)
        for edge, value in enumerate(ids.tolist()):
            if not is_null(value):
                edges[_key(value)].append(edge)
        return dict(edges)

    def _has_rows_as_ids(self) -> bool:
        """Say whether the file has ids. Refuse any but the rows' numbers."""
        rows = np.arange(self._count) if self._rows is None else self._rows
        filled = [name for name, ids in self._data.items() if not all(map(is_null, ids))]
        names = [name for name in filled if _EDGE_ID.fullmatch(simplified(name))] or [
            name for name in filled if self._may_have_ids(name, rows)
        ]
        for name in names:
            ids = self._data[name]
            numbers = rows.astype(str).astype(object) if ids.dtype == object else rows
            if not np.array_equal(ids, numbers):
                raise self._source.error(
                    None,
                    f"the column {shown(name)} has ids that are not the rows' numbers, so an edge "
                    f"that is named elsewhere could mean either. Give `edge_ids={shown(name)}` for "
                    "those ids, or `edge_ids='row'` to count the rows from 0.",
                )
        return bool(names)

    def _may_have_ids(self, name: str, rows: NDArray[Any]) -> bool:
        """A first column that counts up with the rows has ids, whatever it is called."""
        ids, row_count = self._data[name], len(np.unique(rows))
        if (
            name in self._first
            and ids.dtype.kind == "i"
            and len(np.unique(ids - rows)) == 1 < row_count
        ):
            return True
        last_word = "".join(words_of(name)[-1:])
        is_likely = simplified(name) in _UNNAMED or _LIKELY_ID.fullmatch(last_word) is not None
        return is_likely and len({*map(str, ids)}) == row_count

    def _check_is_one_link(self, name: str, edges: list[int]) -> None:
        """Two rows may share an id if they are the two directions of a link."""
        rows = {int(self._places[edge]): edge for edge in edges}
        ends = [tuple(nodes[edge] for nodes in self._ends) for edge in rows.values()]
        if len(rows) > 2 or (len(rows) == 2 and ends[0] != ends[1][::-1]):
            raise InvalidInput(
                f"the id {shown(name)} is ambiguous: {len(rows):,} rows of the network have it in "
                f"the column {shown(self._column)}. Give each its own, or choose other `edge_ids`."
            )


def _key(value: object) -> str:
    """Return an id as text, so that 3, 3.0 and '3' are equal."""
    text = str(value)
    return str(int(float(text))) if _FLOAT.fullmatch(text) and float(text).is_integer() else text
