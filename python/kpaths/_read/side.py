"""What the tables beside a network share: how they are opened, and how their cells name nodes."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput, NodeNotFound
from kpaths._messages import listed, message_of, shown, spelled
from kpaths._model.column_names import words_of
from kpaths._model.lookup import LabelIndex
from kpaths._model.model import Model
from kpaths._read.frame import NO_INTEGER, Column, Frame
from kpaths._read.labels import Keys, as_label
from kpaths._read.layout import Subject
from kpaths._read.names import named
from kpaths._read.numbers import Kind, kinds_of
from kpaths._read.recognise import recognise
from kpaths._read.source import Source
from kpaths._read.tables import TABLE_FORMATS, open_table
from kpaths._read.text import Text

TOTALS = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)
# Of a node's columns, those with these words in their names are asked first.
_NAME_WORDS = frozenset(("name", "label", "title", "symbol"))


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
