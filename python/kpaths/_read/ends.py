"""Which two columns of a table hold the endpoints.

The usual names count first, then two names that differ in one part, and then the first two columns.
The weaker that evidence is, the more the cells must bear it out: along paths, the same nodes turn
up at both ends of the rows. Where two readings remain, the table is refused with both.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.column_names import simplified, usual_ends, words_of
from kpaths._read.frame import Frame, encode
from kpaths._read.names import (
    AUTO,
    CHOOSE_ENDS,
    IDENTIFIERS,
    NOT_NODES,
    WEIGHT_NAMES,
    Ends,
    Meaning,
    Request,
    choose_ends,
    chosen,
    columns_of,
    counts_rows,
    is_mostly_empty,
    meaning_of,
    named,
    sample_of,
)
from kpaths._read.numbers import Kind, kinds_of

_NUMBERED = (("1", "2"), (" a", " b"), (" a", " z"))
_OPPOSITES = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("src", "dest"), ("start", "end")),
    *(("origin", "destination"), ("origin", "dest"), ("orig", "dest"), ("subject", "object")),
    *(("departure", "arrival"), ("sender", "receiver"), ("sender", "recipient"), ("van", "naar")),
    *(("von", "nach"), ("start", "ziel"), ("quelle", "ziel"), ("de", "vers"), ("de", "à")),
    *(("départ", "arrivée"), ("depart", "arrivee"), ("origine", "destination")),
    ("caller", "callee"),
    *(("origen", "destino"), ("origem", "destino"), ("origine", "destinazione")),
    *(("o", "d"), ("a", "b"), ("a", "z"), ("i", "j")),
)
_NODE_WORD = re.compile(
    r"\b(node|vertex|station|stop|city|town|site|airport|bus|router|junction|zone|taz|"
    r"protein|gene|interactor|symbol|user|person|author)(id)?\b"
)
# A layer's columns of junction ids, such as FNODE_, NodeIDFrom or FromJunctionID.
_JUNCTION = "(?:node|junction|jnctn?|junc|jct|intersection|int|vertex|in(?=id))(?:id|no|nr|num)?"
_LINE_ENDS = (
    *(("a", "b"), ("f", "t"), ("fr", "to"), ("from", "to"), ("source", "target")),
    *(("start", "end"), ("begin", "end"), ("beg", "end"), ("ref", "nref")),
)
# Fewer rows than this show a pattern too often by chance.
_FEW_ROWS = 5
_MOST_RIVALS = 12
_FRACTIONS = {Kind.POINT, Kind.POINT_OR_THOUSANDS, Kind.COMMA, Kind.COMMA_OR_THOUSANDS}


def find_ends(frame: Frame, request: Request, own: Ends | None, advice: str) -> tuple[Ends, bool]:
    """Return the two columns, and whether only their place in the table suggested them.

    `own` are those that the table's dialect prescribes.
    """
    if request.source is not None and request.target is not None:
        return choose_ends(frame, request, (0, 1), advice), False
    free = _free_columns(frame, request)
    pairs = [own] if own else _filled_pairs(frame, usual_ends(frame.names))
    # Usual names over columns that are mostly empty get the message about missing cells.
    pairs = pairs or _paired_names(frame, request, free, advice) or usual_ends(frame.names)
    told = [(role, getattr(request, role)) for role in ("source", "target")]
    given = {chosen(frame, role, choice) for role, choice in told if choice is not None}
    pairs = [pair for pair in pairs if given & set(pair)] or pairs
    if len(pairs) > 1:
        raise _ambiguous(frame, pairs, advice)
    ends = pairs[0] if pairs else _first_two(frame, free, advice, is_guess=not given)
    if not given and (rival := _nodes_in_front(frame, ends)):
        raise _ambiguous(frame, [rival, ends], advice)
    return choose_ends(frame, request, ends, advice), not pairs and not given


def layer_ends(frame: Frame, request: Request) -> Ends | None:
    """Return the columns that name the ends of a layer's lines, if there are any."""
    names = [*map(simplified, frame.names)]
    junctions = [
        (position, names.index(other))
        for first, last in _LINE_ENDS
        for position, name in enumerate(names)
        if (found := re.fullmatch(f"{first}({_JUNCTION})|({_JUNCTION}){first}(id)?", name))
        and (other := last + found[1] if found[1] else found[2] + last + (found[3] or "")) in names
    ]
    pairs = _filled_pairs(frame, usual_ends(frame.names) + junctions)
    given = [choice is not None for choice in (request.source, request.target)]
    if not pairs and not all(given):
        if any(given):
            raise frame.header_error("the endpoints need a column each. " + CHOOSE_ENDS)
        return None
    return choose_ends(frame, request, pairs[0] if pairs else (0, 1))


class _Cells:
    """A sample of one column."""

    def __init__(self, frame: Frame, position: int) -> None:
        self.position, self.texts = position, sample_of(frame.columns[position])
        self.values = set(self.texts) - {""}
        self.kinds = set(kinds_of([*self.values]))
        self.has_words = Kind.TEXT in self.kinds

    def overlap(self, other: "_Cells") -> float:
        return len(self.values & other.values) / max(1, len(self.values | other.values))


def check_first_two(frame: Frame, request: Request, ends: Ends) -> None:
    """Refuse endpoints that only their place suggested, if other columns fit better."""
    later = [at for at in _free_columns(frame, request) if at > max(ends)][:_MOST_RIVALS]
    later = [at for at in later if meaning_of(frame.names[at]) != Meaning.COST]
    if not later or ends[0] > ends[1]:
        return
    columns = [_Cells(frame, at) for at in (*ends, *later)]
    (source, target, third), is_many = columns[:3], len(frame) >= _FEW_ROWS

    def refusal(first: _Cells, second: _Cells, reason: str) -> ReadError:
        return frame.header_error(
            f"the first two columns would be the endpoints, but {reason}. Give "
            f"{choice_of(frame, (first.position, second.position))} to take those columns, or "
            f"{choice_of(frame, ends)} to confirm the first two."
        )

    is_linked = target.overlap(third) > 1 / 3 and len(target.values & third.values) > 2
    if is_many and is_linked and _numbers_the_rows(frame, ends):
        raise refusal(target, third, "the first may number the rows")
    if rival := _better_pair(columns, is_many):
        raise refusal(*rival, "two other columns have more nodes in common")
    if source.overlap(target):
        return
    # A relation is one of a few words, between two columns of many nodes.
    may_be_nodes = third.has_words or third.kinds == {Kind.SIGNED}
    if is_many and target.has_words and may_be_nodes and len(third.values) > 2 * len(target.values):
        raise refusal(source, third, "the second may only relate the nodes")
    for end, other in ((source, target), (target, source)):
        if not end.has_words and end.kinds & _FRACTIONS:
            raise refusal(other, third, "one of them holds fractions")


def _better_pair(columns: list[_Cells], is_many: bool) -> tuple[_Cells, _Cells] | None:
    """Return two columns that have over twice as many values in common as the first two."""
    source, target, third = columns[:3]
    own, fewest = source.overlap(target), min(len(source.values), len(target.values))
    rivals = [(a, b) for a, b in combinations(columns, 2) if a.overlap(b) > 2 * own]
    # Where a table has both the names of its nodes and their numbers, the names are suggested.
    rivals.sort(key=lambda pair: -pair[0].overlap(pair[1]) * (1 + pair[1].has_words))
    for first, second in rivals:
        # Small weights look like nodes by chance, so numbers need more proof than words.
        is_proven = first.overlap(second) >= 1 / 3 and max(second.kinds) <= Kind.WIDE
        if second is third:
            spare = target if first is source else source
            is_constant = len(spare.values) == 1 < len(third.values)
            fits = second.has_words or (is_proven and (is_many or is_constant))
        else:
            has_enough = len(first.values | second.values) >= max(fewest, 3)
            fits = is_proven and has_enough and first.texts != second.texts and (is_many or not own)
        if fits:
            return first, second
    return None


def _numbers_the_rows(frame: Frame, ends: Ends) -> bool:
    """Rows may be `id source target`. In a chain, the sources count up too."""
    ids, second = (frame.columns[end].integers() for end in ends)
    if ids is None or not counts_rows(frame.columns[ends[0]]):
        return False
    return second is None or 2 * int((second == ids + 1).sum()) <= len(ids)


def choice_of(frame: Frame, pair: Ends) -> str:
    """Return the arguments that choose two columns as the endpoints."""
    source, target = (shown(frame.names[at] if frame.has_header else at) for at in pair)
    return f"`source={source}` and `target={target}`"


def _filled_pairs(frame: Frame, pairs: list[Ends]) -> list[Ends]:
    return [pair for pair in pairs if not any(is_mostly_empty(frame.columns[at]) for at in pair)]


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
    alike = _filled_pairs(frame, [*dict.fromkeys(numbered + opposite_names(frame.names))])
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
    if len(pairs) == 1 and request.source is None and request.target is None:
        _check_paired(frame, pairs[0], leading, advice)
    return pairs


def _check_paired(frame: Frame, pair: Ends, leading: list[int], advice: str) -> None:
    """Refuse a pair that its names suggested, unless its place or its cells bear that out."""
    if simplified(frame.names[pair[0]]) == "head":
        # An arc ends at its head, but a fact in a knowledge graph starts there.
        raise _ambiguous(frame, [pair, (pair[1], pair[0])], advice)
    if sorted(pair) == sorted(leading):
        return
    shared, is_further = _shared(frame, pair), len({*leading} - {*pair}) == 2
    if is_further and _shared(frame, leading) >= max(1, shared):
        raise _ambiguous(frame, [(leading[0], leading[1]), pair], advice)
    # Only a name such as `line` or `year` shows that the first columns are not the ends.
    has_rival = is_further and not any(meaning_of(frame.names[at]) for at in leading)
    is_weak = has_rival and pair in numbered_names(frame.names)
    if not shared and (is_weak or not _names_nodes(frame.names[pair[0]])):
        raise _unsure(frame, pair, "only their names are alike", advice)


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


def _first_two(frame: Frame, free: list[int], advice: str, *, is_guess: bool) -> Ends:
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
    if is_guess and len(free) > 2:
        for end in ends:
            meaning = meaning_of(name := frame.names[end])
            # A name such as stop_id may well be that of nodes, but a plain id is the row's own.
            is_own_id = Meaning.ID in meaning and not _names_nodes(name) and end == ends[0]
            is_own_id &= Meaning.ID not in meaning_of(frame.names[ends[1]])
            if is_own_id or meaning & ~(Meaning.LABEL | Meaning.ID):
                raise _unsure(frame, ends, f"{shown(name)} is an unlikely name for nodes", advice)
        if frame.index and (len(frame.index) > 2 or not _shared(frame, ends)):
            raise _unsure(frame, ends, "little shows whether the index holds them", advice)
    return ends


def _shared(frame: Frame, pair: Sequence[int]) -> int:
    """Count the values that are in both columns, as the nodes along a path are."""
    _, (first, second) = encode([frame.columns[place] for place in pair])
    return int(np.count_nonzero(np.intersect1d(first, second) != _core.NO_NODE))


def _both(frame: Frame, pair: Ends) -> str:
    return " and ".join(shown(frame.names[end]) for end in pair)


def _ambiguous(frame: Frame, pairs: list[Ends], advice: str) -> ReadError:
    options = ", or ".join(_both(frame, pair) for pair in pairs[:5])
    return frame.header_error(f"the endpoints could be {options}. " + advice)


def _unsure(frame: Frame, pair: Ends, doubt: str, advice: str) -> ReadError:
    problem = f"the endpoints could be {_both(frame, pair)}, but {doubt}. {columns_of(frame)} "
    return frame.header_error(problem + advice)
