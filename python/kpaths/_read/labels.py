"""Turns the cells that name nodes into labels and positions."""

import ast
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.labels import Labels, Positions, index_ends
from kpaths._model.lookup import Finder, finder
from kpaths._read.frame import NO_INTEGER, Column, Frame, cells_of, encode
from kpaths._read.numbers import Mask, Numbers, decoded

Numbered: TypeAlias = tuple[Labels, Positions, Positions]

ROLES = ("source", "target")
# Python may refuse to convert longer integers, so those stay text.
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,599}")
# What a spreadsheet leaves where a formula failed, in any language: #N/A, #REF! or #BEZUG!.
SHEET_ERROR = re.compile(r'#(?:N/[ADB]|NV|[^\sa-z,;|"#!?]{3,20}[!?])')
# An integer, which may have been saved as a float, or a word or a sign for a missing one.
_AMONG_INTEGERS = re.compile(
    rf"^(?:({PLAIN_INTEGER.pattern})(?:\.0+)?|(?i:na|nan|n/a|<na>|null|none)|[-\u2013\u2014?.]*)$"
)
# The soft hyphen, and the marks that have no width.
_UNSEEN = re.compile(r"[\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
# These two search all labels at once, each of which follows a NUL.
_PADDING = re.compile(r"\x000+(?=[0-9]+(?:\0|$))")
_ROUNDED = re.compile(r"\0([1-9](?:[.,][0-9]+)?[Ee]\+[0-9]{2})(?=\0|$)")


@dataclass
class Keys:
    """Columns of node names: integers, or positions in the sorted `texts`."""

    columns: list[NDArray[Any]]
    texts: list[str] | None = None

    @classmethod
    def of(cls, columns: Sequence[Column], *, declared: bool = False) -> "Keys":
        """Return the keys of `columns`. Among nodes that a format `declared`, NA is a name too."""
        integers = [column.integers(copy=False) for column in columns]
        if all(values is not None for values in integers):
            return cls([values for values in integers if values is not None])
        texts, codes = encode_labels(columns, declared=declared)
        return cls(codes, texts)

    @classmethod
    def of_integers(cls, frame: Frame, columns: Sequence[Column]) -> "Keys":
        """Return the keys of a format whose nodes must be numbers, or refuse the file."""
        return cls([Numbers(frame, column).whole_numbers("node") for column in columns])

    def missing(self, index: int) -> Mask:
        missing: Mask = self.columns[index] == (NO_INTEGER if self.texts is None else _core.NO_NODE)
        return missing


def encode_labels(
    columns: Sequence[Column], *, declared: bool = False
) -> tuple[list[str], list[NDArray[np.uint32]]]:
    """Do as `encode`, but let all spellings of a label be one."""
    texts, codes = encode(columns)
    plain = texts
    if not unicodedata.is_normalized("NFC", "\n".join(texts)):
        plain = [unicodedata.normalize("NFC", text) for text in texts]
    if not declared:
        plain = _as_meant(plain)
    if plain is texts:
        return texts, codes
    texts, (moved,) = _core.encode_cells([cells_of(plain)])
    moved = np.append(moved, np.uint32(_core.NO_NODE))
    return texts, [decoded(moved, each) for each in codes]


def _as_meant(texts: list[str]) -> list[str]:
    """Empty the texts that stand for a missing label, and write 2.0 among integers as 2."""
    plain = texts
    # The texts are sorted, so those that start with # are together.
    marked = texts[bisect_left(texts, "#") : bisect_left(texts, "$")]
    if errors := set(filter(SHEET_ERROR.fullmatch, marked)):
        plain = ["" if text in errors else text for text in texts]
    if all(map(_AMONG_INTEGERS.fullmatch, plain)):
        integers = [_AMONG_INTEGERS.sub(r"\1", t) if not t.isdigit() else t for t in plain]
        if any(integers) and integers != plain:
            return integers
    return plain


def as_label(text: str, find: Finder) -> Any:
    """Return the node that a cell of a second file, or a word of the command line, names."""
    for form in (text, unicodedata.normalize("NFC", text)):
        if find(form) is not None:
            return form
    if text.startswith("("):
        # The text may spell a tuple, which only a saved graph has for a label.
        with suppress(SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
            label = ast.literal_eval(text)
            return label if type(label) is tuple and find(label) is not None else None
    found = _AMONG_INTEGERS.fullmatch(text)
    return int(found[1]) if found and found[1] and find(int(found[1])) is not None else None


def _twins(joined: str, count: int) -> tuple[int, int] | None:
    """Return two of the `joined` labels that differ only in case, padding or what is unseen."""
    plain = _PADDING.sub("\0", joined if joined.isascii() else _UNSEEN.sub("", joined))
    has_cases = (letter in joined and letter.upper() in joined for letter in ascii_lowercase)
    if plain == joined and joined.isascii() and not any(has_cases):
        return None
    if len(set(keys := plain.lower().split("\0")[1:])) == count:
        return None
    seen: dict[str, int] = {}
    for position, key in enumerate(keys[:count]):
        if seen.setdefault(key, position) != position:
            return seen[key], position
    return None


def _warn_of_flaws(frame: Frame, keys: Keys, texts: list[str]) -> None:
    """Point out labels that may split one node in two, or make one of several."""

    def first_row(code: int) -> int:
        return int(np.logical_or(*(column == code for column in keys.columns)).argmax())

    joined = "\0".join(["", *texts])
    if twins := _twins(joined, len(texts)):
        (_, first), (row, second) = sorted((first_row(code), texts[code]) for code in twins)
        is_case = first.lower() == second.lower()
        how = "letter case" if is_case else "leading zeros or characters that do not show"
        frame.warn(
            row,
            f"the label {shown(second)} differs from {shown(first)} only in {how}, and is another "
            "node. If they are one, spell them alike.",
        )
    if "+" in joined and (rounded := _ROUNDED.search(joined)):
        frame.warn(
            first_row(texts.index(rounded[1])),
            f"the label {shown(rounded[1])} looks like a long id that a spreadsheet rounded, so "
            "several nodes may have become one. If so, export the ids again as text.",
        )


def text_labels(labels: Labels) -> tuple[str, ...] | None:
    """Return a file's sorted labels if they are text, or None if they are integers."""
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


def position_in(texts: Sequence[str], text: str) -> int | None:
    position = bisect_left(texts, text)
    return position if text in texts[position : position + 1] else None


def number_found(frame: Frame, keys: Keys, closed: Mask) -> Numbered:
    """Number the nodes that the rows name, where closed rows add none."""
    sources, targets = keys.columns
    if keys.texts is None:
        return _number_integers(sources, targets, closed)
    _warn_of_flaws(frame, keys, keys.texts)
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
