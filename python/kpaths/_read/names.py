"""Which column has a role: by the caller's choice, or by what its name and its cells say."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import listed, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._read.frame import Column, Frame, as_count
from kpaths._read.numbers import Numbers
from kpaths._read.profiles import CAR, Profile

# The positions of the columns of the source and the target.
Ends: TypeAlias = tuple[int, int]

AUTO = "auto"
GEODESIC = "geodesic"
CHOOSE_ENDS = "Choose the endpoints with `source` and `target`."
CHOOSE_DIRECTION = "`directed=True` or `directed=False`"
COUNT_HOPS = "count hops with `weight=None`"

COSTS = ("cost", "length", "distance", "dist", "time")
WEIGHT_NAMES = ("weight", *COSTS)
IDENTIFIERS = ("id", "key", "edgeid", "linkid")
_AXES = {
    "x": ("x", "xcoord", "lon", "lng", "long", "longitude", "graphicsx"),
    "y": ("y", "ycoord", "lat", "latitude", "graphicsy"),
}
_MEASURES = "lane lanes speed capacity flow volume toll score value width count date year type"
NOT_NODES = {*WEIGHT_NAMES, *_AXES["x"], *_AXES["y"], *_MEASURES.split()}
_SAMPLE = 2000
# What sets the names of two columns apart, for the way there and the way back.
_WAY_MARKS = (
    *(("", back) for back in ("reverse", "rev", "backward", "bwd", "back")),
    *(("ab", "ba"), ("ft", "tf"), ("fromto", "tofrom"), ("fw", "bw"), ("out", "back")),
    *((there, back) for there in ("forward", "fwd") for back in ("backward", "bwd", "back")),
    *((there, back) for there in ("forward", "fwd") for back in ("reverse", "rev")),
)


class OneWay(NamedTuple):
    """The caller's column of directions. Without `codes`, it holds the known ones."""

    column: str | int
    # The codes for one-way as written and for one-way against that. An empty code is not in use.
    codes: tuple[str, str] | None = None


@dataclass(frozen=True)
class Request:
    """The caller's arguments to `read`."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = AUTO
    directed: bool | None = None
    close_missing: bool = False
    transform: str | None = None
    one_way: OneWay | None = None
    edge_ids: str | int | None = None
    profile: Profile = CAR
    tags: tuple[str, ...] = ()
    tolerance: float | None = None
    names_profile: bool = False
    # Each group of a GMNS model, by its name, has this list of uses.
    use_groups: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The columns that the caller names, which the header must therefore hold."""
        given = [self.source, self.target, None if self.weight in (AUTO, GEODESIC) else self.weight]
        return [name for name in given if isinstance(name, str) and as_count(name) is None]

    def wants_geodesic(self, frame: Frame) -> bool:
        return self.weight == GEODESIC and not matching(frame.names, GEODESIC)


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """Return the positions of the names that are most like `wanted`."""
    for form in (str, str.casefold, simplified):
        if key := form(wanted):
            found = [position for position, name in enumerate(names) if form(name) == key]
            if found:
                return found
    return []


def named(names: Sequence[str], *wanted: str) -> list[int]:
    return [position for position, name in enumerate(names) if simplified(name) in wanted]


def columns_of(frame: Frame) -> str:
    if frame.has_header:
        return f"The columns are {listed(frame.names)}."
    return f"The file has no header, and its columns are 0 to {len(frame.columns) - 1}."


def chosen(frame: Frame, role: str, choice: str | int) -> int:
    """Return the position of the column that the caller gave for `role`."""
    found = _filled(frame, matching(frame.names, choice)) if isinstance(choice, str) else []
    # The command line gives a position as text.
    position = as_count(choice) if isinstance(choice, str) else choice
    if not found and position is not None and position < len(frame.columns):
        found = [position]
    if len(found) == 1:
        return found[0]
    given = f"`{role}={shown(choice)}`"
    if found:
        problem = given + f" fits the columns at positions {listed(found)}. Give a position."
        raise frame.header_error(problem)
    raise frame.header_error(given + f" is not a column. {columns_of(frame)}")


def column_for(
    frame: Frame,
    role: str,
    choice: str | int | None,
    *known: Sequence[str],
    taken: Collection[int] = (),
    advice: str | None = None,
) -> int | None:
    """Return the column that has a role: the caller's `choice`, or else the one with a known name.

    `known` has groups of simplified names, the surest first. Two columns in one group are refused,
    with `advice` if there is no argument named `role`. The columns in `taken` have other roles.
    """
    if choice is not None:
        return chosen(frame, role, choice)
    for names in known:
        found = _filled(frame, [at for at in named(frame.names, *names) if at not in taken])
        if len(found) > 1:
            rivals = listed(frame.names[at] for at in found)
            way_out = advice or f"Choose one with `{role}`."
            raise frame.header_error(f"the {role} could be any of {rivals}. {way_out}")
        if found:
            return found[0]
    return None


def required_column(
    frame: Frame,
    role: str,
    choice: str | int | None,
    *known: Sequence[str],
    taken: Collection[int] = (),
    advice: str | None = None,
) -> int:
    """Return what `column_for` does, but refuse a table that has no such column."""
    found = column_for(frame, role, choice, *known, taken=taken, advice=advice)
    if found is None:
        way_out = advice or f"Choose it with `{role}`."
        raise frame.header_error(f"no column is named as the {role}. {columns_of(frame)} {way_out}")
    return found


def choose_ends(frame: Frame, request: Request, ends: Ends, advice: str = CHOOSE_ENDS) -> Ends:
    """Return the columns of the two ends: those that the caller gives, and else those of `ends`."""
    source = None if request.source is None else chosen(frame, "source", request.source)
    target = None if request.target is None else chosen(frame, "target", request.target)
    if source is None:
        source = ends[1] if ends[0] == target else ends[0]
    if target is None:
        target = ends[0] if ends[1] == source else ends[1]
    if source == target:
        title = frame.title(frame.columns[source])
        raise frame.header_error(f"both endpoints would be {title}. " + advice)
    return source, target


def automatic_weight(
    frame: Frame, taken: Collection[int], names: Sequence[str] | None = None
) -> int | None:
    """Return the column of the weights, or None for hops. A column whose name is empty is none."""
    names = frame.names if names is None else names
    others = [at for at, name in enumerate(names) if name and at not in taken]
    measures = [at for at in others if _is_measure(frame.columns[at], names[at])]
    filled = [at for at in measures if not is_mostly_empty(frame.columns[at])]
    # A measure with too few values is not passed over for hops: its gaps are reported.
    usable = filled or _filled(frame, measures)
    found = (
        [at for at in usable if simplified(names[at]) == "weight"]
        or [at for at in usable if simplified(names[at]) in COSTS]
        or usable
        or _other_numbers(frame, others, names)
    )
    if len(found) > 1:
        *first, last = (names[at] if frame.has_header else at for at in found)
        has_score = any(Meaning.SCORE in meaning_of(names[at]) for at in found)
        raise frame.header_error(
            f"{'two' if len(found) == 2 else 'several'} columns could be the weight, "
            f"{listed(first)} and {shown(last)}. Choose one with `weight`"
            + (" (a probability with `transform='neg-log'`)" if has_score else "")
            + ("." if usable else f", or {COUNT_HOPS}.")
        )
    return found[0] if found else None


def _other_numbers(frame: Frame, positions: list[int], names: Sequence[str]) -> list[int]:
    """Return the columns of numbers. One that is mostly empty counts only if no other is there."""
    found = [at for at in positions if _holds_numbers(frame, at, names[at])]
    filled = [at for at in found if not (frame.has_header and is_mostly_empty(frame.columns[at]))]
    return filled or [at for at in found if not meaning_of(names[at])]


def _is_measure(column: Column, name: str) -> bool:
    if simplified(name) in WEIGHT_NAMES:
        return True
    return meaning_of(name) == Meaning.COST and any(map(str.isdigit, "".join(sample_of(column))))


def _holds_numbers(frame: Frame, position: int, name: str) -> bool:
    """Say whether a column has numbers other than ids."""
    column, meaning = frame.columns[position], meaning_of(name)
    if position in frame.index or Meaning.ID in meaning:
        return False
    if position == 0 and counts_rows(column):
        return False
    numbers = Numbers(frame, column.take(sample_rows(column.size)))
    # A name such as 5th Avenue is not a number with a unit.
    return numbers.is_mostly_numbers() if Meaning.LABEL in meaning else numbers.resembles_numbers()


def sample_rows(count: int) -> NDArray[np.intp]:
    """Return rows from all over a table, at an odd step so as to meet rows that alternate."""
    return np.arange(0, count, (1 + count // _SAMPLE) | 1)


def sample_of(column: Column) -> list[str]:
    return [*map(column.text, sample_rows(column.size).tolist())]


def is_mostly_empty(column: Column) -> bool:
    cells = sample_of(column)
    return 2 * cells.count("") > len(cells)


def counts_rows(column: Column) -> bool:
    """Say whether a column goes up by one from each row to the next."""
    integers = column.integers()
    return integers is not None and len(integers) > 1 and bool((np.diff(integers) == 1).all())


def _filled(frame: Frame, positions: list[int]) -> list[int]:
    """Among rival columns, those without any value do not count."""
    if len(positions) < 2:
        return positions
    return [place for place in positions if not frame.columns[place].is_empty()] or positions


def with_coordinates(data: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Rename the coordinates, if there are both, to x and y."""
    numeric = {simplified(name): name for name, values in data.items() if values.dtype != object}
    renamed = {}
    for axis, spellings in _AXES.items():
        found = [numeric[spelling] for spelling in spellings if spelling in numeric]
        if not found or (axis in data and found[0] != axis):
            return data
        renamed[found[0]] = axis
    return {renamed.get(name, name): values for name, values in data.items()}


class Meaning(Flag):
    # Lower is better, and the values add up along a path.
    COST = auto()
    # Higher is better, and the values multiply along a path.
    SCORE = auto()
    # Higher is better.
    STRENGTH = auto()
    # Numbers that are no cost, such as those of a line, a year or a place.
    LABEL = auto()
    # What tells rows or things apart.
    ID = auto()
    # The kind of link, as in the middle of a triple.
    RELATION = auto()


# Each pattern is searched for in the words of a column's name, joined with spaces.
_PATTERNS = {
    Meaning.COST: r"\b(costs?|weight|len|leng|length|distance|dist|time|delay|latency|duration|"
    r"impedance|mileage|rtt|(travel|run|drive|walk)time|(length|len|dist|distance)(m|km|mi|ft))\b",
    Meaning.SCORE: r"score|confiden|probab|reliab|likelihood|certainty|posterior|"
    r"\b(probs?|conf|availability|trust|belief|evidence)\b",
    Meaning.STRENGTH: r"[ck]apa[cz]i[td]|bandwidth|speed|throughput|geschwindig|vitesse|veloci|"
    r"snelheid|voltage|\b(cap|bw|counts?|frequency|freq|"
    r"strength|similarity|sim|affinity|correlation|corr|flow|volume|traffic|aadt|passengers|"
    r"trips|seats|rating|multiplicity|mph|km?ph|kmh|knots|km h|[kmgt]bps|[kmgt]bit)\b",
    Meaning.LABEL: r"\b(no|code|year|month|day|date|datetime|(time ?)?stamp|ts|epoch|line|route|"
    r"type|class|category|group|layer|level|zone|lanes|sign|effect|rank|direction|dir|oneway|"
    r"label|name|ref|mode|status|colou?r|flag|limit|width|index|key|lon|lat|longitude|latitude)$|"
    r"^(line|route) (number|num|nr)$|\b(per|created|updated|departure|arrival)\b|^(is|has|max) |"
    r"^(start|end|from|to) (?!from|to)|^year |jahr$|"
    r"^(lini[ae]|ligne|l[ií]nea|lijn|ann[eé]e|a[ñn]n?o|jaar|[pq] ?val(ue)?|pmids?|pubmed|zip)$",
    Meaning.ID: r"\b((osm|object|way|edge|link|route|line|uu|[efgu])?id)$|"
    r"^((edge|link|arc|row|road|segment) ?(no|nr|number|key|index|idx)?)$|"
    r"^(no|nr|seq|key|index|idx|unnamed 0)$",
    Meaning.RELATION: r"^(rel|relation(ship)?|predicate|interaction|(edge )?type)$",
}
_UNIT = re.compile(r"\b(kms?|kilomet(er|re)s|miles?|met(er|re)s|feet|minutes?|seconds?|hours)\b")
_SHORT_UNITS = ("m", "mi", "min", "mins", "sec", "secs", "ms", "hrs")


def meaning_of(name: str) -> Meaning:
    phrase, meaning = " ".join(words_of(name)), Meaning(0)
    for each, pattern in _PATTERNS.items():
        if re.search(pattern, phrase):
            meaning |= each
    if not meaning and (_UNIT.search(phrase) or phrase in _SHORT_UNITS):
        return Meaning.COST
    # A "time score" is still a time.
    return meaning & ~(Meaning.SCORE | Meaning.STRENGTH) if Meaning.COST in meaning else meaning


def paired_columns(names: Sequence[str]) -> dict[str, tuple[int, int]]:
    """Return the columns for the way there and the way back, by the name of what they hold."""
    positions = {simplified(name): at for at, name in reversed([*enumerate(names)])}
    pairs: dict[str, tuple[int, int]] = {}
    for own, position in positions.items():
        words = words_of(names[position])
        # The mark may be the start of the name, its end, or any of its words.
        starts = {0, *(len("".join(words[:count])) for count in range(len(words)))}
        # Too many words start with r for that to mark anything but a known cost.
        for there, back in (*_WAY_MARKS, ("", "r")) if own in WEIGHT_NAMES else _WAY_MARKS:
            for start in sorted({*starts, len(own) - len(there)}):
                before, after = own[:start], own[start + len(there) :]
                other = positions.get(before + back + after)
                if other is not None and before + there + after == own and before + after:
                    stem = " ".join(word for word in words if word != there)
                    is_whole = simplified(stem) == before + after
                    pairs.setdefault(stem if is_whole else before + after, (position, other))
    return pairs
