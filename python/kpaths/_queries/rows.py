"""Results as flat columns, from which every table and every file of results is made.

A column's type depends on the graph, and on no query.
"""

from __future__ import annotations

import datetime
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from kpaths._core import NO_NODE, Path
from kpaths._geo.geometry import Integers, Routes
from kpaths._messages import require
from kpaths._model.columns import types_in
from kpaths._model.labels import Labels
from kpaths._model.lookup import LabelIndex

if TYPE_CHECKING:
    import pyarrow as pa

# Arrow would take tuples too, but as lists, by which no frame can be grouped or joined.
_SCALARS = (int, float, bytes, Decimal, datetime.date, datetime.time, datetime.timedelta)
# Numpy has no integers of 128 bits, so such costs are held as their bytes.
_WIDE_INTEGER = np.dtype("V16")


class ArrowLabels:
    """Converts the labels once, when they are first needed."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._array: Any = None

    def take(self, positions: Integers) -> Any:
        """Return the labels at `positions` as an Arrow array."""
        pa = require("pyarrow", "arrow")
        if isinstance(self.labels, range):
            integers = positions.astype(np.int64)
            if self.labels.step != 1:
                integers *= self.labels.step
            integers += self.labels.start
            return pa.array(integers)
        if self._array is None:
            labels = self.labels
            self._array = (
                _convert(pa, list(labels)) if isinstance(labels, tuple) else pa.array(labels)
            )
        return self._array.take(pa.array(positions))


def arrow_labels(index: LabelIndex) -> ArrowLabels:
    """Many small tables from one large graph must not each convert all its labels."""
    forms: dict[str, ArrowLabels] = index.label_forms
    return forms.get("arrow") or forms.setdefault("arrow", ArrowLabels(index.labels))


def _convert(pa: Any, labels: list[Any]) -> Any:
    kinds = types_in(labels)
    with suppress(pa.ArrowException, TypeError, ValueError, OverflowError):
        if kinds <= {str}:
            return pa.array(labels, pa.large_string())
        if kinds == {bytes}:
            return pa.array(labels, pa.large_binary())
        if kinds == {int}:
            return pa.array(labels, pa.int64() if max(labels) < 2**63 else pa.uint64())
        if all(issubclass(kind, _SCALARS) for kind in kinds):
            array = pa.array(labels)
            # Arrow makes mixed values alike without a word, such as a time into a date.
            if array.to_pylist() == labels:
                return array
    texts = _texts(labels, str)
    if len(set(texts)) < len(texts):
        # Two labels have the same text, as 1 and "1" do.
        texts = _texts(labels, repr)
    return pa.array(texts, pa.large_string())


def _texts(labels: list[Any], spell: Any) -> list[str]:
    # UTF-8 has no way to write a lone surrogate.
    return [spell(label).encode(errors="backslashreplace").decode() for label in labels]


class Values(NamedTuple):
    """A column of numbers. It has a null wherever `is_known` is false."""

    values: NDArray[Any]
    is_known: NDArray[np.bool_] | None = None

    def taken(self, rows: Integers) -> Values:
        return Values(self.values[rows], None if self.is_known is None else self.is_known[rows])

    def tolist(self, part: slice) -> list[Any]:
        """Return some of the values, with None for a null."""
        values: list[Any] = self.values[part].tolist()
        if self.values.dtype == _WIDE_INTEGER:
            values = [int.from_bytes(value, sys.byteorder, signed=True) for value in values]
        if self.is_known is not None:
            for row in np.flatnonzero(~self.is_known[part]).tolist():
                values[row] = None
        return values

    def to_arrow(self) -> pa.Array:
        pa, values = require("pyarrow", "arrow"), self.values
        if values.dtype == _WIDE_INTEGER:
            return _wrapped(pa.decimal128(38, 0), len(values), self.is_known, values)
        if values.dtype == np.uint32:
            values = values.astype(np.int64)
        return _wrapped(pa.from_numpy_dtype(values.dtype), len(values), self.is_known, values)


class Names(NamedTuple):
    """A column of nodes or zones, as positions among `labels`. `NO_NODE` is a null."""

    labels: ArrowLabels
    positions: Integers

    def taken(self, rows: Integers) -> Names:
        return Names(self.labels, self.positions[rows])

    def to_arrow(self) -> pa.Array:
        if self.positions.max(initial=0) != NO_NODE:
            return self.labels.take(self.positions)
        is_known = self.positions != NO_NODE
        places = require("pyarrow", "arrow").array(is_known.cumsum() - 1, mask=~is_known)
        return self.labels.take(self.positions[is_known]).take(places)


class Lists(NamedTuple):
    """A column of lists. Row `i` has the members from `offsets[i]` up to `offsets[i + 1]`."""

    members: Values | Names
    offsets: NDArray[np.int64]
    is_known: NDArray[np.bool_]

    def to_arrow(self) -> pa.Array:
        members = self.members.to_arrow()
        kind = require("pyarrow", "arrow").large_list(members.type)
        return _wrapped(kind, len(self.is_known), self.is_known, self.offsets, [members])


Column: TypeAlias = Values | Names | Lists


class Rows(NamedTuple):
    """Some rows of a result, with each one's route. A long result comes in several such pieces."""

    columns: dict[str, Column]
    routes: Routes

    def numbers(self, name: str) -> NDArray[Any]:
        """Return the array of a column of numbers."""
        return cast(Values, self.columns[name]).values

    def to_arrow(self) -> pa.RecordBatch:
        arrays = {name: column.to_arrow() for name, column in self.columns.items()}
        return require("pyarrow", "arrow").record_batch(arrays)


def arrow_table(pieces: Iterable[Rows]) -> pa.Table:
    """Put one or more pieces together."""
    return require("pyarrow", "arrow").Table.from_batches([rows.to_arrow() for rows in pieces])


def _wrapped(
    kind: Any, length: int, is_known: NDArray[np.bool_] | None, data: Any, children: Any = None
) -> pa.Array:
    """Make an Arrow array that shares the memory of `data`."""
    pa = require("pyarrow", "arrow")
    bits = None
    if is_known is not None and not is_known.all():
        bits = pa.py_buffer(np.packbits(is_known, bitorder="little"))
    return pa.Array.from_buffers(kind, length, [bits, pa.py_buffer(data)], children=children)


def offsets(lengths: Integers) -> NDArray[np.int64]:
    """Return where lists of these lengths start, when put end to end, and where the last stops."""
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def cost_type(cost_kind: str) -> np.dtype[Any]:
    """Return the type of the array that holds costs of the engine's `cost_kind`."""
    return _WIDE_INTEGER if cost_kind == "decimal" else np.dtype(cost_kind)


def cost_kind(dtype: np.dtype[Any]) -> str:
    """Do the reverse of `cost_type`."""
    return "decimal" if dtype == _WIDE_INTEGER else dtype.name


def route_rows(
    labels: ArrowLabels,
    routes: Routes,
    pairs: NDArray[np.int64],
    ends: tuple[Names, Names],
    ranks: NDArray[np.int64],
    costs: NDArray[Any],
) -> Rows:
    """Return the columns of `PathTable.to_arrow`. Rank 0 is a null, and so is an empty route."""
    has_path = routes.sizes > 0
    hops, (nodes, sizes) = routes.sizes - has_path, routes.own_nodes()
    columns: dict[str, Column] = {
        "pair": Values(pairs),
        "source": ends[0],
        "target": ends[1],
        "rank": Values(ranks, ranks > 0),
        "cost": Values(costs, has_path),
        "hops": Values(hops, has_path),
        "nodes": Lists(Names(labels, nodes), offsets(sizes), has_path),
        "edges": Lists(Values(routes.edges), offsets(hops), has_path),
    }
    return Rows(columns, routes)


def path_rows(
    index: LabelIndex,
    paths: Sequence[Path | None],
    routes: Routes,
    cost_kind: str,
    *,
    first_rank: int = 1,
    pair: tuple[int, int] | None = None,
) -> Rows:
    """Return one query's `paths`, whose `routes` are given, with the columns of a batch.

    A row's source and target are the ends of its path. If a path may be None, `pair` gives them.
    """
    costs: list[Any] = [path.cost if path else 0 for path in paths]
    if cost_kind == "decimal":
        costs = [cost.to_bytes(16, sys.byteorder, signed=True) for cost in costs]
    count, labels, bounds = len(paths), arrow_labels(index), offsets(routes.sizes)
    if pair is None:
        sources, targets = routes.nodes[bounds[:-1]], routes.nodes[bounds[1:] - 1]
    else:
        sources, targets = np.full(count, pair[0]), np.full(count, pair[1])
    return route_rows(
        labels,
        routes,
        np.zeros(count, np.int64),
        (
            Names(labels, routes.places.hidden(sources)),
            Names(labels, routes.places.hidden(targets)),
        ),
        np.arange(first_rank, first_rank + count, dtype=np.int64),
        np.array(costs, cost_type(cost_kind)),
    )
