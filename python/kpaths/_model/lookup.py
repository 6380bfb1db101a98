"""Finds the position of a label, or says what may have been meant."""

import string
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._core import NO_NODE
from kpaths._errors import NodeNotFound
from kpaths._messages import listed, shown, wrong_type
from kpaths._model.columns import INT64_MAX, INT64_MIN, Column, as_int64, as_list, contiguous
from kpaths._model.labels import (
    FEW,
    Labels,
    Positions,
    locate,
    plain,
    positions_by_label,
    sorted_with_positions,
)

# A function from a label to its position, or None. It may raise TypeError for an unhashable value.
Finder: TypeAlias = Callable[[Any], int | None]

# Comparing spellings is slow, so a large graph offers only this many labels to compare.
_MOST_COMPARED = 2000
_LONGEST_COMPARED = 100
# Preparing to look up whole arrays of labels costs about one single look-up for this many nodes.
_NODES_PER_LOOKUP = 256
_FEW_LOOKUPS = 32


class LabelIndex:
    """Labels in order, and the way from each to its position."""

    __slots__ = ("find", "label_forms", "labels")

    # What an error calls one label, and all of them.
    noun, owner = "node", "the graph"

    def __init__(self, labels: Labels, find: Finder | None = None) -> None:
        self.labels: Labels = contiguous(labels) if isinstance(labels, np.ndarray) else labels
        self.find = find or finder(labels)
        # The labels in other types, each made on demand, once for a graph and all its updates.
        self.label_forms: dict[str, Any] = {}

    def __contains__(self, label: object) -> bool:
        try:
            return self.find(label) is not None or self.find(plain(label)) is not None
        except TypeError:
            return False

    def position(self, label: Any, role: str = "node") -> int:
        """Return the position of one label. An error calls it `role`."""
        try:
            position = self.find(label)
            if position is None:
                hash(label)
                position = self.find(plain(label))
        except TypeError:
            raise wrong_type(role, f"a single {self.noun}", label) from None
        if position is None:
            raise self.not_found(label, role)
        return position

    def positions(self, column: Column) -> Positions:
        """Look many labels up the quick way, which leaves `NO_NODE` where it fails."""
        labels = self.labels
        is_many = len(column) >= _FEW_LOOKUPS
        if is_many and not isinstance(labels, tuple) and (integers := as_int64(column)) is not None:
            if isinstance(labels, range):
                pays = labels.step == 1
            else:
                pays = len(column) * _NODES_PER_LOOKUP > len(labels)
            if pays:
                return locate(labels, integers)
        try:
            found = [NO_NODE if at is None else at for at in map(self.find, as_list(column))]
        except TypeError:
            found = [NO_NODE] * len(column)
        return np.array(found, np.uint32)

    def not_found(self, label: Any, role: str) -> NodeNotFound:
        """Return the error for `label`, which was given as `role` and is not one of these."""
        labels, find, nouns = self.labels, self.find, f"{self.noun}s"
        problem = f"{role} {shown(label)} is not in {self.owner}"
        if not len(labels):
            return NodeNotFound(f"{problem}, which has no {nouns}.")
        label = plain(label)
        found = (find(variant) for variant in _variants(label))
        near = [label_at(labels, position) for position in found if position is not None]
        if not near and isinstance(label, str) and isinstance(labels, tuple):
            near = _spelled_like(label, labels, find)
        if near:
            guesses = " or ".join(map(shown, dict.fromkeys(near)))
            return NodeNotFound(f"{problem}. Did you mean {guesses}?")
        if isinstance(labels, range) and labels.step == 1:
            return NodeNotFound(f"{problem}, whose {nouns} are {labels[0]} to {labels[-1]}.")
        if isinstance(labels, np.ndarray) and (number := _equal_integer(label)) is not None:
            sides = labels[labels < number], labels[labels > number]
            picks = zip((np.max, np.min), sides, strict=True)
            near = [pick(side) for pick, side in picks if len(side)]
            return NodeNotFound(f"{problem}. Did you mean {' or '.join(map(shown, near))}?")
        return NodeNotFound(f"{problem}, whose {nouns} include {listed(labels[:5])}.")

    def label(self, position: int) -> Any:
        return None if position == NO_NODE else label_at(self.labels, position)

    def as_tuple(self) -> tuple[Any, ...]:
        labels = self.labels
        if isinstance(labels, tuple):
            return labels
        if "tuple" not in self.label_forms:
            self.label_forms["tuple"] = tuple(
                labels.tolist() if isinstance(labels, np.ndarray) else labels
            )
        made: tuple[Any, ...] = self.label_forms["tuple"]
        return made


def finder(labels: Labels) -> Finder:
    """Return a look-up that, like a dict, takes any value equal to a label."""
    if isinstance(labels, tuple):
        return positions_by_label(labels).get
    if len(labels) < FEW:
        return positions_by_label(labels if isinstance(labels, range) else labels.tolist()).get
    if isinstance(labels, range):
        return _range_finder(labels)
    ordered, positions = sorted_with_positions(labels)

    def find(label: Any) -> int | None:
        number = label if type(label) is int else _equal_integer(label)
        if number is None or not INT64_MIN <= number <= INT64_MAX:
            return None
        rank = int(ordered.searchsorted(number))
        if rank == len(ordered) or ordered.item(rank) != number:
            return None
        return rank if positions is None else positions.item(rank)

    return find


def _range_finder(labels: range) -> Finder:
    start, stop, step = labels.start, labels.stop, labels.step

    def find(label: Any) -> int | None:
        if type(label) is int and step == 1:
            return label - start if start <= label < stop else None
        number = label if type(label) is int else _equal_integer(label)
        return (number - start) // step if number is not None and number in labels else None

    return find


def _equal_integer(label: Any) -> int | None:
    label = plain(label)
    if isinstance(label, Number):
        value: Any = label
        with suppress(TypeError, ValueError, ArithmeticError):
            if INT64_MIN <= value <= INT64_MAX and int(value) == value:
                return int(value)
    return None


def label_at(labels: Labels, position: int) -> Any:
    """Return a label as a Python value."""
    return labels.item(position) if isinstance(labels, np.ndarray) else labels[position]


def node_known_by(
    name: Any, labels: Labels, node_data: Mapping[str, NDArray[Any]], role: str
) -> NodeNotFound | None:
    """Return the error for a node's name, given in place of its label. None if no node has it."""
    if not isinstance(name, str):
        return None
    for column, values in node_data.items():
        if values.dtype == object and len(positions := np.flatnonzero(values == name)):
            owners = listed(label_at(labels, position) for position in positions.tolist())
            return NodeNotFound(
                f"{role} {shown(name)} is not a node, but the {shown(column)} of "
                f"{'nodes' if len(positions) > 1 else 'node'} {owners}. Give the node itself."
            )
    return None


def _variants(label: Any) -> list[Any]:
    """Return `label` as other types, and in other letter cases."""
    variants: list[Any] = []
    if isinstance(label, bytes):
        label = label.decode(errors="replace")
    if isinstance(label, str):
        text = label.strip()
        variants += [text, text.lower(), text.upper(), text.title(), text.encode(errors="replace")]
        for parse in (int, float):
            with suppress(ValueError):
                return [*variants, parse(text)]
    elif (number := _equal_integer(label)) is not None:
        variants.append(str(number))
    elif isinstance(label, float):
        variants.append(str(label))
    return variants


def _one_slip_from(text: str) -> Iterator[str]:
    """Yield `text` with one letter dropped, added or changed, or with two swapped."""
    if len(text) > _LONGEST_COMPARED:
        return
    for cut in range(len(text) + 1):
        start, rest = text[:cut], text[cut:]
        yield start + rest[1:]
        yield start + rest[1:2] + rest[:1] + rest[2:]
        for letter in string.ascii_letters + string.digits + " -_":
            yield start + letter + rest
            yield start + letter + rest[1:]


def _spelled_like(text: str, labels: tuple[Any, ...], find: Finder) -> list[str]:
    import difflib

    pool = list(labels[:_MOST_COMPARED])
    if len(labels) > _MOST_COMPARED:
        pool += [slip for slip in _one_slip_from(text) if find(slip) is not None]
        # Labels are usually sorted, which puts those with the same beginning together.
        reach = _MOST_COMPARED // 8
        for variant in {text, text.lower(), text.upper(), text.title()}:
            with suppress(TypeError):
                middle = bisect_left(labels, variant)
                pool += labels[max(0, middle - reach) : middle + reach]
    folded = {name[:_LONGEST_COMPARED].casefold(): name for name in pool if isinstance(name, str)}
    close = difflib.get_close_matches(text[:_LONGEST_COMPARED].casefold(), folded)
    return [folded[name] for name in close]
