"""Which column is which: by the caller's choice, or by the usual names."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, TypeAlias

from numpy.typing import NDArray

from kpaths._messages import listed, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._read.frame import Frame, as_count
from kpaths._read.numbers import Numbers

# The positions of the columns of the source and the target.
Ends: TypeAlias = tuple[int, int]

AUTO = "auto"
GEODESIC = "geodesic"
CHOOSE_ENDS = "Choose the endpoints with `source` and `target`."
CHOOSE_WEIGHT = "Choose one with `weight`"

COSTS = ("cost", "length", "distance", "dist", "time")
WEIGHT_NAMES = ("weight", *COSTS)
IDENTIFIERS = ("id", "key", "edgeid", "linkid")
_AXES = {
    "x": ("x", "xcoord", "lon", "lng", "long", "longitude", "graphicsx"),
    "y": ("y", "ycoord", "lat", "latitude", "graphicsy"),
}
_MEASURES = "lane lanes speed capacity flow volume toll score value width count date year type"
NOT_NODES = {*WEIGHT_NAMES, *_AXES["x"], *_AXES["y"], *_MEASURES.split()}
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
# What sets the name of a column for the way back apart from that for the way there.
_THERE = ("", "ab", "ft", "fwd", "forward")
_BACK = ("ba", "tf", "bwd", "backward", "back", "r", "rev", "reverse", "return")


@dataclass(frozen=True)
class Request:
    """The caller's arguments to `read`."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = AUTO
    directed: bool | None = None
    close_missing: bool = False
    transform: str | None = None
    one_way: Any = None
    edge_ids: str | int | None = None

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


def automatic_weight(frame: Frame, ends: Ends, names: Sequence[str] | None = None) -> int | None:
    """Return the column of the weights, or None for hops. A column whose name is empty is none."""
    names = frame.names if names is None else names
    others = [position for position, name in enumerate(names) if name and position not in ends]
    for wanted in (["weight"], COSTS):
        found = _filled(frame, [place for place in others if simplified(names[place]) in wanted])
        if len(found) > 1:
            *first, last = (names[position] for position in found)
            raise frame.header_error(
                f"{'two' if len(found) == 2 else 'several'} columns could be the weight, "
                f"{listed(first)} and {shown(last)}. " + CHOOSE_WEIGHT + "."
            )
        if found:
            return found[0]
    with_units = [p for p in others if simplified(_UNIT.sub("", names[p][:999])) in WEIGHT_NAMES]
    candidates = _filled(frame, with_units) or [p for p in others if p not in frame.index]
    if not frame.has_header:
        candidates = _filled(frame, candidates)
    if (
        len(candidates) == 1
        and simplified(names[candidates[0]]) not in (*IDENTIFIERS, "directed")
        and Numbers(frame, frame.columns[candidates[0]]).is_mostly_numbers()
    ):
        return candidates[0]
    numeric = [p for p in others if Numbers(frame, frame.columns[p]).resembles_numbers()]
    if numeric:
        has_score = any(Meaning.SCORE in meaning_of(names[p]) for p in numeric)
        frame.source.warn(
            None,
            "no column is clearly the weight, so each edge counts 1. These hold numbers: "
            f"{listed(names[p] if frame.has_header else p for p in numeric)}. "
            + CHOOSE_WEIGHT
            + (" (a probability with `transform='neg-log'`)" if has_score else "")
            + ", or confirm with `weight=None`.",
        )
    return None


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
    # Numbers that measure nothing.
    LABEL = auto()
    # The row's own number or kind.
    ROW = auto()


# Each is searched for in the words of a name, joined with spaces.
_PATTERNS = {
    Meaning.COST: r"\b(cost|length|distance|dist|time|km|miles?|metres|meters|minutes?|seconds?|"
    r"hours|delay|latency|duration)\b",
    Meaning.SCORE: r"score|confiden|probab|reliab|likelihood|certainty|posterior|"
    r"\b(probs?|conf|availability|trust|belief)\b",
    Meaning.STRENGTH: r"\b(capacity|bandwidth|(max|free)?speed|counts?|frequency|freq|strength|"
    r"similarity|sim|affinity|correlation|corr|flow|volume|passengers|trips|rating|multiplicity)\b",
    Meaning.LABEL: r"\b((osm|object|way|route|line|[efgu])?id|no|index|code|year|date|timestamp|"
    r"line|route|type|class|category|group|layer|zone|lanes|sign|rank|direction|dir|oneway|label|"
    r"flag)$",
    Meaning.ROW: r"^(((edge|link|arc|row|road|segment) ?(id|no|number)?)|(object ?|[efg])?id|key|"
    r"no|nr|index|idx|seq|unnamed 0|rel|relation(ship)?|predicate|interaction|(edge )?type)$",
}


def meaning_of(name: str) -> Meaning:
    phrase, meaning = " ".join(words_of(name)), Meaning(0)
    for each, pattern in _PATTERNS.items():
        if re.search(pattern, phrase):
            meaning |= each
    # A "time score" is still a time.
    return meaning & ~(Meaning.SCORE | Meaning.STRENGTH) if Meaning.COST in meaning else meaning


def other_ways(name: str) -> dict[str, str]:
    """Return the simplified names that would pair with this one, each with "there" or "back"."""
    own = simplified(name)
    return {
        form.format(stem, theirs): way
        for way, marks, others in (("back", _THERE, _BACK), ("there", _BACK, _THERE))
        for mark in marks
        for form, stem in (("{0}{1}", own.removesuffix(mark)), ("{1}{0}", own.removeprefix(mark)))
        if stem and form.format(stem, mark) == own
        for theirs in others
    }
