"""Paths as the rows of an Arrow table, whose types depend on the graph and on no query."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kpaths._core import Path
from kpaths._messages import require
from kpaths._model.columns import types_in
from kpaths._model.labels import Labels, Positions
from kpaths._model.lookup import LabelIndex

# Arrow would take tuples too, but as lists, by which no frame can be grouped or joined.
_SCALARS = (int, float, bytes, Decimal, datetime.date, datetime.time, datetime.timedelta)
if TYPE_CHECKING:
    import pyarrow as pa

    from kpaths._core import _Rows


class ArrowLabels:
    """Converts the labels once, when they are first needed."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._array: Any = None

    def take(self, positions: Positions) -> Any:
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
    labels: ArrowLabels = index.label_forms.setdefault("arrow", ArrowLabels(index.labels))
    return labels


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
        # Such as 1 and "1".
        texts = _texts(labels, repr)
    return pa.array(texts, pa.large_string())


def _texts(labels: list[Any], spell: Any) -> list[str]:
    # UTF-8 has no way to write a lone surrogate.
    return [spell(label).encode(errors="backslashreplace").decode() for label in labels]


def arrow_rows(
    rows: _Rows,
    cost_kind: str,
    labels: ArrowLabels,
    endpoints: tuple[pa.Array, pa.Array],
    has_path: NDArray[np.bool_] | None = None,
) -> pa.RecordBatch:
    """Wrap the engine's flat columns. By default a row has a path if it has a rank."""
    pa = require("pyarrow", "arrow")
    pairs, ranks, costs, hops, nodes, edges = rows
    has_rank = ranks > 0
    is_path = has_rank if has_path is None else has_path

    def column(kind: Any, values: Any, children: Any = None, valid: Any = is_path) -> Any:
        bits = None if valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))
        buffers = [bits, pa.py_buffer(values)]
        return pa.Array.from_buffers(kind, len(pairs), buffers, children=children)

    def lists(values: Any, lengths: NDArray[np.int64]) -> Any:
        return column(pa.large_list(values.type), offsets(lengths), [values])

    cost_type = pa.decimal128(38, 0) if cost_kind == "decimal" else pa.type_for_alias(cost_kind)
    return pa.record_batch(
        {
            "pair": pa.array(pairs),
            "source": endpoints[0],
            "target": endpoints[1],
            "rank": column(pa.int64(), ranks, valid=has_rank),
            "cost": column(cost_type, costs),
            "hops": column(pa.int64(), hops),
            "nodes": lists(labels.take(nodes), hops + is_path),
            "edges": lists(pa.array(edges.astype(np.int64)), hops),
        }
    )


def offsets(lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return where lists of these lengths start, when put end to end, and where the last stops."""
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def flat_columns(
    ranks: Sequence[int], paths: Sequence[Path | None], cost_kind: str, index: LabelIndex
) -> _Rows:
    """Return one pair's paths in the form in which a batch gives its own."""
    costs: list[Any] = [path.cost if path else 0 for path in paths]
    if cost_kind == "decimal":
        words = b"".join(cost.to_bytes(16, sys.byteorder, signed=True) for cost in costs)
    else:
        words = np.array(costs, cost_kind).tobytes()
    return (
        np.zeros(len(paths), np.int64),
        np.array(ranks, np.int64),
        np.frombuffer(words, np.int64),
        np.array([path.hops if path else 0 for path in paths], np.int64),
        index.positions([node for path in paths if path for node in path.nodes]),
        np.array([edge for path in paths if path for edge in path.edges], np.uint32),
    )
