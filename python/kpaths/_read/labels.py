"""Turns the cells that name nodes into labels and positions."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._model.labels import Labels, Positions, index_ends
from kpaths._model.lookup import Finder, finder
from kpaths._read.frame import NO_INTEGER, Column, Frame, encode
from kpaths._read.numbers import Mask, Numbers, decoded

Numbered: TypeAlias = tuple[Labels, Positions, Positions]

_SAMPLE = 100
ROLES = ("source", "target")
# Python may refuse to convert longer integers, so those stay text.
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,599}")


@dataclass
class Keys:
    """Columns of node names: integers, or positions in the sorted `texts`."""

    columns: list[NDArray[Any]]
    texts: list[str] | None = None

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Keys":
        integers = [column.integers() for column in columns]
        if all(values is not None for values in integers):
            return cls([values for values in integers if values is not None])
        texts, codes = encode(columns)
        return cls(list(codes), texts)

    @classmethod
    def of_integers(cls, frame: Frame, columns: Sequence[Column]) -> "Keys":
        """For the formats whose nodes must be numbers."""
        return cls([Numbers(frame, column).whole_numbers("node") for column in columns])

    def missing(self, index: int) -> Mask:
        missing: Mask = self.columns[index] == (NO_INTEGER if self.texts is None else _core.NO_NODE)
        return missing


def as_label(text: str, find: Finder) -> Any:
    """Return the node that a cell of a second file names, or None."""
    if find(text) is not None:
        return text
    return int(text) if PLAIN_INTEGER.fullmatch(text) and find(int(text)) is not None else None


def text_labels(labels: Labels) -> tuple[str, ...] | None:
    """A file's labels are all integers, or all text and sorted."""
    is_text = isinstance(labels, tuple) and labels and isinstance(labels[0], str)
    return cast(tuple[str, ...], labels) if is_text else None


def lazy_finder(labels: Labels) -> Finder:
    """Look up sorted text by bisection, until so many look-ups come that a dict repays its cost."""
    if (texts := text_labels(labels)) is None:
        return finder(labels)
    bisections_left = len(texts) // 8
    by_dict: Finder | None = None

    def find(label: Any) -> int | None:
        nonlocal bisections_left, by_dict
        if by_dict is None:
            bisections_left -= 1
            if type(label) is str and bisections_left > 0:
                return position_in(texts, label)
            by_dict = finder(texts)
        return by_dict(label)

    return find


def position_in(texts: tuple[str, ...], text: str) -> int | None:
    position = bisect_left(texts, text)
    return position if texts[position : position + 1] == (text,) else None


def number_found(frame: Frame, keys: Keys, closed: Mask) -> Numbered:
    """Number the nodes that the rows name, where closed rows add none."""
    sources, targets = keys.columns
    if keys.texts is None:
        return _number_integers(sources, targets, closed)
    texts, kept = keys.texts, None
    if closed.any():
        used = np.zeros(len(texts), np.bool_)
        used[sources[~closed]] = used[targets[~closed]] = True
        kept = np.flatnonzero(used)
        texts = [texts[code] for code in kept.tolist()]
    labels, positions = typed_labels(texts)
    if kept is None and positions is None:
        return labels, sources, targets
    # The extra slot is for missing cells.
    by_code = np.full(len(keys.texts) + 1, _core.NO_NODE, np.uint32)
    by_code[slice(-1) if kept is None else kept] = (
        np.arange(len(texts)) if positions is None else positions
    )
    return labels, decoded(by_code, sources), decoded(by_code, targets)


def typed_labels(texts: list[str]) -> tuple[Labels, Positions | None]:
    """Return sorted distinct texts as labels, and each one's position unless none has moved."""
    if not all(PLAIN_INTEGER.fullmatch(text) for text in texts):
        return tuple(texts), None
    integers = [int(text) for text in texts]
    labels, positions, _ = index_ends(integers, integers)
    return labels, positions


def number_declared(frame: Frame, keys: Keys, count: int) -> Numbered:
    """Number the nodes of a format that counts them from 1."""
    outside = [
        ~keys.missing(end) & ((ids < 1) | (ids > count)) for end, ids in enumerate(keys.columns)
    ]
    if (faulty := outside[0] | outside[1]).any():
        row = int(faulty.argmax())
        node = keys.columns[0 if outside[0][row] else 1][row]
        raise frame.error(
            row,
            f"node {node} is outside 1 to {count}, the nodes that the file declares. Correct "
            f"the node or the count{', and count from 1' if node == 0 else ''}.",
        )
    # A missing end has zeros in its low bits, and so wraps round to NO_NODE.
    tails, heads = (ids.astype(np.uint32) - np.uint32(1) for ids in keys.columns)
    return range(1, count + 1), tails, heads


def _number_integers(sources: NDArray[Any], targets: NDArray[Any], closed: Mask) -> Numbered:
    if not closed.any():
        return index_ends(sources, targets)
    is_open = ~closed
    labels, *open_ends = index_ends(sources[is_open], targets[is_open])
    find = finder(labels)
    tails, heads = np.empty(len(closed), np.uint32), np.empty(len(closed), np.uint32)
    for positions, known, ids in zip((tails, heads), open_ends, (sources, targets), strict=True):
        positions[is_open] = known
        found = (find(node) for node in ids[closed].tolist())
        positions[closed] = [_core.NO_NODE if place is None else place for place in found]
    return labels, tails, heads
