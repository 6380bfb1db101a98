"""Number the nodes of a new graph.

Integer labels stay in a range or an array, so that a huge graph holds no Python object per node.
"""

import operator
import sys
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._core import NO_NODE
from kpaths._errors import InvalidInput
from kpaths._messages import described, shown
from kpaths._model.columns import (
    INT64_MAX,
    INT64_MIN,
    as_column,
    as_int64,
    as_list,
    as_members,
    contiguous,
    types_in,
)

Labels: TypeAlias = range | NDArray[np.int64] | tuple[Hashable, ...]
Positions: TypeAlias = NDArray[np.uint32]
_Integers: TypeAlias = NDArray[np.int64]
_Indexed: TypeAlias = tuple[Labels, Positions, Positions]
_IndexedWithDict: TypeAlias = tuple[Labels, Positions, Positions, dict[Hashable, int] | None]

# Integers go in a table by value if it needs at most this many slots for each of them.
_SLOTS_PER_VALUE = 4
# Fewer values than this are numbered or looked up sooner in a dict than by calls of NumPy.
FEW = 128
_NEVER_NULL = {str, int, bytes, bool, tuple, frozenset}
_END_NAMES = ("the source of edge {}", "the target of edge {}")
# With the default, a bare `Graph` is `Graph[Any]`, even to a strict checker. Python's own `TypeVar`
# has defaults only from 3.13, but checkers know `typing_extensions` without its being installed.
if TYPE_CHECKING:
    import typing_extensions

    Label = typing_extensions.TypeVar("Label", covariant=True, default=Any)
else:
    Label = TypeVar("Label", covariant=True)


def index_ends(sources: Any, targets: Any, nodes: Any = None) -> _Indexed:
    """Return the labels in the order of `graph.nodes`, and the positions of each edge's ends."""
    return index_ends_with_dict(sources, targets, nodes)[:3]


def index_ends_with_dict(sources: Any, targets: Any, nodes: Any) -> _IndexedWithDict:
    """Do as `index_ends`, and hand on the positions by label where they had to be built."""
    ends = as_column(sources, "sources"), as_column(targets, "targets")
    if len(ends[0]) != len(ends[1]):
        raise InvalidInput(
            f"`sources` has length {len(ends[0])}, but `targets` has length {len(ends[1])}. Give "
            "one of each for every edge."
        )
    labels = None if nodes is None else _given_labels(nodes)

    if not isinstance(labels, tuple):
        tails = as_int64(ends[0])
        heads = None if tails is None else as_int64(ends[1])
        if tails is not None and heads is not None:
            return *_index_integers(tails, heads, labels), None
    return _index_objects(as_list(ends[0]), as_list(ends[1]), labels)


def extended_labels(labels: Labels, new: list[Any]) -> Labels:
    """Return `labels` and then `new`, which must be checked and distinct."""
    integers = None if isinstance(labels, tuple) else as_int64(new)
    if integers is None:
        return (*(labels.tolist() if isinstance(labels, np.ndarray) else labels), *new)
    old = np.arange(labels.start, labels.stop) if isinstance(labels, range) else labels
    both = np.concatenate([old, integers])
    return _compact(both) if is_increasing(both) else both


def in_node_order(labels: list[Any]) -> list[Any]:
    """Sort distinct labels, or leave them as they are where they cannot be compared."""
    try:
        ordered = sorted(labels)
        # Sets compare without complaint, but have no total order.
        is_total = all(map(operator.lt, ordered, ordered[1:]))
    except (TypeError, ValueError):
        return labels
    return ordered if is_total else labels


def positions_by_label(labels: Sequence[Any]) -> dict[Hashable, int]:
    return dict(zip(labels, range(len(labels)), strict=True))


def is_increasing(values: _Integers) -> bool:
    return bool((values[1:] > values[:-1]).all())


def sorted_distinct(values: _Integers) -> _Integers:
    """Do as `np.unique`, which in recent releases hashes integers and takes far longer."""
    ordered = np.sort(values)
    is_new = np.ones(len(ordered), np.bool_)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


def plain(label: Any) -> Any:
    """Turn numpy scalars into Python's own, inside tuples too."""
    if type(label) is tuple:
        return tuple(map(plain, label))
    if isinstance(label, np.datetime64 | np.timedelta64):
        if np.isnat(label) or not isinstance(label.item(), int):
            return label.item()
        # Python's times stop at microseconds, and item() gives a bare integer for finer units.
        coarse = label.astype(f"{label.dtype.kind}8[us]", casting="unsafe")
        return coarse.item() if coarse == label else label
    return label.item() if isinstance(label, np.generic) else label


def _given_labels(nodes: Any) -> Labels:
    if isinstance(nodes, range):
        if nodes[NO_NODE - 1 :]:
            raise InvalidInput(f"`nodes` is {shown(nodes)}. A graph has under {NO_NODE} nodes.")
        if nodes.step == 1 and INT64_MIN <= nodes.start <= nodes.stop <= INT64_MAX:
            return nodes
    column = as_members(nodes, "nodes")
    if isinstance(nodes, set | frozenset):
        # A set's own order changes from run to run.
        column = in_node_order(as_list(column))
    integers = as_int64(column)
    if integers is not None:
        if is_increasing(integers):
            return _compact(integers.copy())
        if len(sorted_distinct(integers)) == len(integers):
            return integers.copy()
    labels = checked_labels(as_list(column), "nodes[{}]")
    seen: dict[Hashable, int] = {}
    for row, label in enumerate(labels):
        if seen.setdefault(label, row) != row:
            raise InvalidInput(
                f"`nodes` holds {shown(label)} twice, at {seen[label]} and {row}. List each node "
                "once."
            )
    return tuple(labels)


def _compact(increasing: _Integers) -> range | _Integers:
    if not len(increasing):
        return range(0)
    first, last = int(increasing[0]), int(increasing[-1])
    if last - first + 1 == len(increasing) and last < INT64_MAX:
        return range(first, last + 1)
    return increasing


def _index_integers(
    sources: _Integers, targets: _Integers, labels: range | _Integers | None
) -> _Indexed:
    ends = sources, targets
    if not len(sources):
        return range(0) if labels is None else labels, _offsets(sources, 0), _offsets(targets, 0)
    low, high = min(int(end.min()) for end in ends), max(int(end.max()) for end in ends)
    if isinstance(labels, range) and labels.start <= low and high < labels.stop:
        return labels, _offsets(sources, labels.start), _offsets(targets, labels.start)
    if high - low < min(_SLOTS_PER_VALUE * 2 * len(sources), NO_NODE):
        found, codes = _encoded_by_table([_offsets(end, low) for end in ends], low, high)
    else:
        found, codes = _core.encode_integers([contiguous(end) for end in ends])
    if labels is None:
        return _compact(found), codes[0], codes[1]
    positions = locate(labels, found)
    tails, heads = positions[codes[0]], positions[codes[1]]
    for name, end, located in zip(_END_NAMES, ends, (tails, heads), strict=True):
        if located.max() == NO_NODE:
            row = int(located.argmax())
            raise _not_listed(name.format(row), end[row])
    return labels, tails, heads


def _offsets(values: _Integers, start: int) -> Positions:
    # Both steps wrap around, which leaves the difference right. One step that also converts needs
    # a buffer, and NumPy 2.4 crashes if there is no memory for that.
    offsets = values.astype(np.uint32)
    offsets -= np.uint32(start % 2**32)
    return offsets


def _encoded_by_table(
    offsets: list[Positions], low: int, high: int
) -> tuple[_Integers, list[Positions]]:
    """Return the distinct values in order, and each value's place among them."""
    is_present = np.zeros(high - low + 1, np.bool_)
    for column in offsets:
        is_present[column] = True
    found = np.flatnonzero(is_present).astype(np.int64, copy=False)
    if len(found) < len(is_present):
        places = np.empty(len(is_present), np.uint32)
        places[found] = np.arange(len(found), dtype=np.uint32)
        offsets = [places[column] for column in offsets]
    found += low
    return found, offsets


def locate(labels: range | _Integers, values: _Integers) -> Positions:
    """Return the position of each value among `labels`, or `NO_NODE`. A range has the step 1."""
    if isinstance(labels, range) or not len(labels):
        start, stop = (labels.start, labels.stop) if isinstance(labels, range) else (0, 0)
        positions = _offsets(values, start)
        positions[(values < start) | (values >= stop)] = NO_NODE
        return positions
    ordered, origins = sorted_with_positions(labels)
    # Bisection in increasing order stays in the cache, which more than pays for the sort.
    sought, order = sorted_with_positions(values)
    ranks = np.minimum(ordered.searchsorted(sought), len(ordered) - 1)
    found = np.where(
        ordered[ranks] == sought, ranks if origins is None else origins[ranks], NO_NODE
    )
    positions = np.empty(len(values), np.uint32)
    positions[slice(None) if order is None else order] = found
    return positions


def sorted_with_positions(values: _Integers) -> tuple[_Integers, Positions | None]:
    """Sort `values`, and say where each came from unless none has moved."""
    if is_increasing(values):
        return values, None
    order = values.argsort()
    return values[order], order.astype(np.uint32)


def _index_objects(
    sources: list[Any], targets: list[Any], labels: Labels | None
) -> _IndexedWithDict:
    if labels is None:
        labels = tuple(in_node_order(_distinct_objects(sources, targets)))
    known = positions_by_label(as_list(labels) if isinstance(labels, np.ndarray) else labels)

    def positions(ends: list[Any], name: str) -> Positions:
        with suppress(KeyError, TypeError):
            return np.fromiter(map(known.__getitem__, ends), np.uint32, len(ends))
        checked = [_checked_label(label, name, row) for row, label in enumerate(ends)]
        for row, label in enumerate(checked):
            if label not in known:
                raise _not_listed(name.format(row), label)
        # A recursive call would put this closure in a cycle, which would keep the labels alive.
        return np.fromiter(map(known.__getitem__, checked), np.uint32, len(ends))

    tails, heads = map(positions, (sources, targets), _END_NAMES)
    return labels, tails, heads, known if isinstance(labels, tuple) else None


def _distinct_objects(sources: list[Any], targets: list[Any]) -> list[Any]:
    """Return the ends in order of first appearance."""
    both = sources * 2
    both[::2], both[1::2] = sources, targets
    try:
        labels = list(dict.fromkeys(both))
        checked = checked_labels(labels, "")
    except (TypeError, InvalidInput):
        # Go through the rows only now, to name the first that is at fault.
        for row, ends in enumerate(zip(sources, targets, strict=True)):
            for name, label in zip(_END_NAMES, ends, strict=True):
                _checked_label(label, name, row)
        raise
    # A numpy time may hash unlike the Python time that it becomes.
    return checked if checked is labels else list(positions_by_label(checked))


def checked_labels(labels: list[Any], place: str) -> list[Any]:
    if types_in(labels) <= _NEVER_NULL - {tuple}:
        return labels
    return [_checked_label(label, place, row) for row, label in enumerate(labels)]


def _checked_label(label: Any, place: str, row: int) -> Any:
    label = plain(label)
    try:
        hash(label)
    except TypeError:
        raise TypeError(
            f"{place.format(row)} is {described(label)}, but a node must be hashable. "
            "Use a number, a string or a tuple."
        ) from None
    if type(label) not in _NEVER_NULL and is_null(label):
        raise InvalidInput(
            f"{place.format(row)} is missing ({shown(label)}). Fill in or drop row {row}."
        )
    return label


def is_null(value: Any) -> bool:
    """Say whether `value` is None, a NaN, or one of pandas's nulls."""
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return True
    differs = value != value
    return differs is True or differs is np.True_


def _not_listed(place: str, label: object) -> InvalidInput:
    return InvalidInput(
        f"{place} is {shown(label)}, which is not in `nodes`. Add it there, or leave `nodes` out."
    )
