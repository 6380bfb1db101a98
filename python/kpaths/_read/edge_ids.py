"""Which edges a flag or a side file means: those with a number, or with one of the file's ids."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import listed, message_of, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._model.labels import is_null
from kpaths._read.frame import Column, Frame, as_count
from kpaths._read.names import matching
from kpaths._read.network import Network

ROW = "row"
_THINGS = "edge|link|arc|segment|seg|section|span"
_SURE_NAME = re.compile(rf"({_THINGS})(id|no|nr|num|number|code|key)?|(object|ogcf|[efgu])?id")
# These end the name of a column of ids only if no value comes twice. A first column without a name,
# in which R and pandas number the rows, is called 0.
_LIKELY_ENDING = re.compile(r"id|uuid|guid|no|nr|number|index|idx|osmid")
_UNNAMED = ("0", "unnamed0")
# A data frame writes integers as 3.0 once their column has had a gap, and NumPy as 3.0e+00.
_FLOAT = re.compile(r"-?[0-9]{1,15}(\.0+|\.[0-9]+e[-+][0-9]{2})")


class EdgeIds:
    """Finds the edges that a name stands for. `choice` is the caller's `edge_ids`."""

    def __init__(self, network: Network, choice: str | int | None) -> None:
        self._data, self._choice = dict(network.edge_data), choice
        self._source, self._count = network.origin.source, len(network.tails)
        # Where a row became several edges, the reader has added a column of each edge's row.
        self._rows: NDArray[Any] | None = None
        if ROW in self._data and (
            "geometry" in self._data or (np.diff(network.origin.places) <= 0).any()
        ):
            self._rows = self._data[ROW]
        self._column: str | None = None
        self._is_settled = False
        self._by_id: dict[str, list[int]] | None = None
        if choice is not None and choice != ROW:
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

    def in_column(self, frame: Frame, column: Column) -> list[list[int]]:
        """Return the edges that each row of a side table names."""
        # An open question is about the network's file, so it is raised before any row is blamed.
        self._edges_by_id()
        found = []
        for row in range(len(frame)):
            if not (name := column.text(row)):
                raise frame.error(row, f"the edge ({frame.title(column)}) is missing. Fill it in.")
            try:
                found.append(self.named(name))
            except InvalidInput as error:
                raise frame.error(row, message_of(error)) from None
        return found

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
        """None means that each edge goes by its own number."""
        if not self._is_settled:
            self._by_id, self._is_settled = self._index(), True
        return self._by_id

    def _index(self) -> dict[str, list[int]] | None:
        if self._column is not None:
            ids = self._data[self._column]
        elif (self._choice == ROW or self._has_rows_as_ids()) and self._rows is not None:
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
        names = [name for name in filled if _SURE_NAME.fullmatch(simplified(name))] or [
            name
            for name in filled
            if _may_name_ids(name) and len({*map(str, self._data[name])}) == len(np.unique(rows))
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

    def _check_is_one_link(self, name: str, edges: list[int]) -> None:
        """Two rows may share an id if they are the two directions of a link."""
        rows = {int(self._places[edge]): edge for edge in edges}
        ends = [tuple(nodes[edge] for nodes in self._ends) for edge in rows.values()]
        if len(rows) > 2 or (len(rows) == 2 and ends[0] != ends[1][::-1]):
            raise InvalidInput(
                f"the id {shown(name)} is ambiguous: {len(rows):,} rows of the network have it in "
                f"the column {shown(self._column)}. Give each its own, or choose other `edge_ids`."
            )


def _may_name_ids(name: str) -> bool:
    last_word = "".join(words_of(name)[-1:])
    return simplified(name) in _UNNAMED or _LIKELY_ENDING.fullmatch(last_word) is not None


def _key(value: object) -> str:
    """Return an id as text, so that 3, 3.0 and '3' are equal."""
    text = str(value)
    return str(int(float(text))) if _FLOAT.fullmatch(text) and float(text).is_integer() else text
