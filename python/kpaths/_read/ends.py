"""Which two columns of a table hold the endpoints, where the caller does not say."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.column_names import simplified, usual_ends, words_of
from kpaths._read.frame import Frame
from kpaths._read.names import (
    AUTO,
    IDENTIFIERS,
    NOT_NODES,
    WEIGHT_NAMES,
    Ends,
    Meaning,
    Request,
    choose_ends,
    chosen,
    columns_of,
    meaning_of,
    named,
)

_NUMBERED = (("1", "2"), (" a", " b"), (" a", " z"))
_OPPOSITES = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("src", "dest"), ("start", "end")),
    *(("origin", "destination"), ("origin", "dest"), ("orig", "dest"), ("subject", "object")),
    *(("o", "d"), ("a", "b"), ("a", "z"), ("i", "j")),
)
_NODE_WORD = re.compile(
    r"\b(node|vertex|station|stop|city|town|site|airport|bus|router|junction|zone|taz|"
    r"protein|gene|interactor|symbol|user|person|author)(id)?\b"
)


def find_ends(frame: Frame, request: Request, own: Ends | None, advice: str) -> tuple[Ends, bool]:
    """Return the two columns, and whether only their place in the table suggested them.

    `own` are those that the table's dialect prescribes.
    """
    if request.source is not None and request.target is not None:
        return choose_ends(frame, request, (0, 1), advice), False
    free = _free_columns(frame, request)
    pairs = [own] if own else usual_ends(frame.names) or _paired_names(frame, request, free, advice)
    told = [(role, getattr(request, role)) for role in ("source", "target")]
    given = {chosen(frame, role, choice) for role, choice in told if choice is not None}
    pairs = [pair for pair in pairs if given & set(pair)] or pairs
    if len(pairs) > 1:
        raise _ambiguous(frame, pairs, advice)
    ends = pairs[0] if pairs else _first_two(frame, free, advice, warn=not given)
    if not given and (rival := _nodes_in_front(frame, ends)):
        _warn_of_guess(frame, ends, f"but {_both(frame, rival)} come first", advice)
    return choose_ends(frame, request, ends, advice), not pairs and not given


def numbered_names(names: Sequence[str]) -> list[Ends]:
    """Return pairs such as station1 and station2, or Node A and Node Z."""
    phrases = [" ".join(words_of(name)) for name in names]
    positions = {phrase: position for position, phrase in enumerate(phrases)}
    return [
        (position, positions[stem + second])
        for position, phrase in enumerate(phrases)
        for first, second in _NUMBERED
        if (stem := phrase.removesuffix(first)) != phrase
        and stem + second in positions
        and stem.strip()[-1:].isalpha()
        and simplified(stem) not in NOT_NODES
    ]


def opposite_names(names: Sequence[str]) -> list[Ends]:
    """Return pairs such as from_stop and to_stop, or tail and head."""
    phrases = [words_of(name) for name in names]
    positions = {words: position for position, words in enumerate(phrases)}
    pairs = [
        (position, positions[other])
        for position, words in enumerate(phrases)
        for first, second in _OPPOSITES
        if first in words
        and (len(words) > 1 or len(first) > 1)
        and NOT_NODES.isdisjoint(words)
        and (other := tuple(second if word == first else word for word in words)) in positions
    ]
    # An arc runs from its tail to its head, but a fact in a knowledge graph from head to tail.
    if len(found := named(names, "tail", "head")) == 2 and phrases[found[0]] != phrases[found[1]]:
        pairs.append((found[0], found[1]))
    return pairs


def _paired_names(frame: Frame, request: Request, free: list[int], advice: str) -> list[Ends]:
    """Names that differ in one part are endpoints if they name nodes, or come first."""
    leading = [column for column in free if simplified(frame.names[column]) not in IDENTIFIERS][:2]
    numbered = numbered_names(frame.names)
    alike = [*dict.fromkeys(numbered + opposite_names(frame.names))]
    first = [pair for pair in alike if sorted(pair) == sorted(leading)][:1]
    of_nodes = [pair for pair in alike if _names_nodes(frame.names[pair[0]])]
    pairs = (
        [pair for pair in first if pair in of_nodes]
        or [pair for pair in of_nodes if pair in numbered]
        or first
        or of_nodes
        or numbered
        or [pair for pair in alike if {*pair} & {*leading}]
    )
    if len(pairs) != 1 or request.source is not None or request.target is not None:
        return pairs
    (pair,) = pairs
    if simplified(frame.names[pair[0]]) == "head":
        _warn_of_guess(frame, pair, "in that order, though an arc ends at its head", advice)
    elif pair not in first:
        # The first two columns are a rival if they join up into paths as well as this pair does.
        is_other = len({*leading} - {*pair}) == 2
        has_rival = is_other and _shared(frame, leading) >= max(1, _shared(frame, pair))
        if has_rival and pair not in of_nodes:
            raise _ambiguous(frame, [(leading[0], leading[1]), pair], advice)
        # Only a name such as `line` or `year` shows that the first columns are not the ends.
        is_open = is_other and not any(meaning_of(frame.names[place]) for place in leading)
        if has_rival or pair not in of_nodes or (is_open and pair in numbered):
            _warn_of_guess(frame, pair, "only because their names are alike", advice)
    return pairs


def _nodes_in_front(frame: Frame, ends: Ends) -> Ends | None:
    """After node1 and node2, `from` and `to` may be dates, and `source` a database."""
    names = frame.names[: min(ends)]
    is_rival = min(ends) > 1 and (0, 1) in numbered_names(names) and _names_nodes(names[0])
    return (0, 1) if is_rival else None


def _names_nodes(name: str) -> bool:
    phrase = " ".join(words_of(name)).rstrip("1")
    return phrase in ("tail", "head", "subject") or _NODE_WORD.search(phrase) is not None


def _free_columns(frame: Frame, request: Request) -> list[int]:
    """Return the columns that could be endpoints, likeliest first."""
    weights = named(frame.names, *WEIGHT_NAMES)
    if request.weight is not None and request.weight != AUTO:
        # A weight that is not one column is dealt with later.
        with suppress(ReadError):
            weights = [chosen(frame, "weight", request.weight)]
    # A column without a name numbers the rows of a data frame.
    free = [place for place, name in enumerate(frame.names) if name and place not in weights]
    while len(free) > 2 and frame.columns[free[0]].is_empty():
        del free[0]
    if len(free) < 2:
        free += [place for place in frame.index if not frame.names[place]]
    index = [place for place in frame.index if place in free]
    others = [place for place in free if place not in index]
    # The index of a data frame may hold the endpoints, or only name the rows.
    if index and len(others) > 1:
        with_index = _shared(frame, (index + others)[:2]) + (len(index) > 1) / 2
        return index + others if with_index > _shared(frame, others[:2]) else others + index
    return index + others


def _first_two(frame: Frame, free: list[int], advice: str, *, warn: bool) -> Ends:
    if len(free) < 2:
        raise frame.header_error(
            f"there are not two columns for the endpoints of an edge. {columns_of(frame)} Separate "
            "the cells with commas, semicolons, tabs or spaces" + frame.source.or_give("delimiter")
        )
    ends = free[0], free[1]
    real = [place for place, name in enumerate(frame.names) if name and place not in frame.index]
    if frame.has_header and len(real) > 3 and set(ends) != set(frame.index):
        problem = (
            "no two columns have the usual names for the endpoints, such as source and target."
        )
        raise frame.header_error(f"{problem} {columns_of(frame)} " + advice)
    if warn and len(free) > 2:
        if simplified(first := frame.names[free[0]]) in IDENTIFIERS:
            _warn_of_guess(frame, ends, f"but {shown(first)} may number the rows", advice)
        elif odd := [end for end in ends if meaning_of(frame.names[end]) & ~Meaning.LABEL]:
            doubt = f"but {shown(frame.names[odd[0]])} is an unlikely name for nodes"
            _warn_of_guess(frame, ends, doubt, advice)
        elif frame.index and (len(frame.index) > 2 or not _shared(frame, ends)):
            _warn_of_guess(frame, ends, "with little to show whether the index holds them", advice)
    return ends


def _shared(frame: Frame, pair: Sequence[int]) -> int:
    """Count the values that are in both columns, as the nodes along a path are."""
    _, (first, second) = _core.encode_cells([frame.columns[place].cells for place in pair])
    return int(np.count_nonzero(np.intersect1d(first, second) != _core.NO_NODE))


def _both(frame: Frame, pair: Ends) -> str:
    return " and ".join(shown(frame.names[end]) for end in pair)


def _ambiguous(frame: Frame, pairs: list[Ends], advice: str) -> ReadError:
    options = ", or ".join(_both(frame, pair) for pair in pairs[:5])
    return frame.header_error(f"the endpoints could be {options}. " + advice)


def _warn_of_guess(frame: Frame, pair: Ends, doubt: str, advice: str) -> None:
    problem = f"the endpoints were taken to be {_both(frame, pair)}, {doubt}. "
    frame.source.warn(frame.header_line, problem + advice)
