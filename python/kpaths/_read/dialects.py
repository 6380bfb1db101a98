"""The kinds of table that a field keeps: how each is recognised, and what its columns mean.

Names of columns are in lower case, with only their letters and digits.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._read.frame import Column, Frame, encode
from kpaths._read.names import Ends, named, sample_of
from kpaths._read.numbers import decoded

Ways: TypeAlias = NDArray[np.uint8]

MOST_CODES = 12
_DYNAMIC = "in a dynamic KONECT network the third column adds and removes edges over time"


class Way(IntEnum):
    """Where a row's edge may be travelled. The first four are sets of two bits."""

    NEITHER = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3
    UNSAID = 4
    UNKNOWN = 5


def as_code(text: str) -> str:
    """Make a code equal to itself in another letter case, or as a float."""
    return text.strip().casefold().removesuffix(".0")


def ways_of(column: Column, words: Mapping[str, Way], otherwise: Way = Way.UNKNOWN) -> Ways:
    """Return each row's `Way`. An empty cell is `Way.UNSAID`, unless `words` has it."""
    texts, (codes,) = encode([column])
    ways = [words.get(as_code(text), otherwise) for text in texts]
    return decoded(np.array([*ways, words.get("", Way.UNSAID)], np.uint8), codes)


@dataclass(frozen=True)
class DirectionColumn:
    """A column that gives each row's direction."""

    names: tuple[str, ...]
    words: Mapping[str, Way]
    advice: str
    # Whether the name alone tells. Otherwise some of the cells must hold one of `words`.
    is_reserved: bool = False

    def find(self, frame: Frame) -> tuple[int, Ways] | None:
        """Return the column's position and each row's `Way`, if it is there and says anything."""
        for position in named(frame.names, *self.names):
            column = frame.columns[position]
            # A look at a sample spares encoding a column whose values are nearly all different.
            if not self.is_reserved and len(set(sample_of(column))) > MOST_CODES:
                continue
            ways = self.ways(column)
            known, unknown = np.count_nonzero(ways < Way.UNSAID), np.sum(ways == Way.UNKNOWN)
            # A letter such as D may mean anything, so most of the rows must have one.
            enough = unknown if len(min(self.words, key=len)) == 1 else 0
            if known + unknown > 0 if self.is_reserved else known > enough:
                return position, ways
        return None

    def ways(self, column: Column) -> Ways:
        ways = ways_of(column, self.words)
        if self is not ONE_WAY or not (ways == Way.UNKNOWN).any():
            return ways
        # Without a B, FT or TF among them, T and F could be true and false.
        is_lettered = (ways_of(column, _words(both="b ft tf")) == Way.BOTH).any()
        return ways_of(column, _ALONG_LINES) if is_lettered else ways


@dataclass(frozen=True)
class Dialect:
    name: str | None = None

    # A table is of this dialect if it has all of the following that are given.
    columns: tuple[str, ...] = ()
    comment: str | None = None
    direction: DirectionColumn | None = None

    ends: tuple[str, str] | None = None
    weight: str | None = None
    # The column of the modes of travel that may use each link.
    modes: str | None = None
    # The direction of rows that give none.
    way: Way = Way.UNSAID
    # The transform that makes costs of the dialect's own weights.
    transform: str | None = None
    # With `directed=False`, each open way of a row with two weights is two-way.
    has_undirected_mode: bool = False
    # A way exists only where its cost, the weight named here, is not negative.
    negative_closes: str | None = None
    # The two columns of endpoints number their nodes separately.
    is_bipartite: bool = False
    # Weights up to this are confidences: the higher the better, with this for certainty.
    certainty: int | None = None
    # A comment that gives the number of rows.
    count: str | None = None
    # The reason, if any, why the dialect's rows do not make a graph as they stand.
    objection: str | None = None

    def end_columns(self, frame: Frame) -> Ends | None:
        if self.ends is None:
            return None
        source, target = (named(frame.names, name)[0] for name in self.ends)
        return source, target

    def fits(self, frame: Frame, comments: list[str]) -> bool:
        return (
            all(named(frame.names, name) for name in self.columns)
            and (self.comment is None or any(re.match(self.comment, c, re.I) for c in comments))
            and (self.direction is None or self.direction.find(frame) is not None)
        )


def _words(**ways: str) -> dict[str, Way]:
    return {word: Way[way.upper()] for way, words in ways.items() for word in words.split()}


_YES, _NO = "true yes y 1", "false no n 0"
# These are ways to write an empty cell.
_NOTHING = dict.fromkeys(["", "null", "<null>", "none", "nan", "na", "n/a"], Way.BOTH)
_ALONG_LINES = _words(both="b", forward="f ft", backward="t tf") | _NOTHING

# Any table may have one of these three.
DIRECTED = DirectionColumn(
    ("directed", "isdirected"),
    _words(forward=f"directed t {_YES}", both=f"undirected mutual f {_NO}"),
    "true or false",
    is_reserved=True,
)
ONE_WAY = DirectionColumn(
    ("oneway", "isoneway"),
    _words(forward=_YES, backward="-1 reverse", both=f"alternating {_NO}", neither="reversible")
    | _NOTHING,
    "yes, no or -1",
    is_reserved=True,
)
TWO_WAY = DirectionColumn(
    ("twoway", "istwoway", "bidirectional", "isbidirectional", "undirected", "isundirected"),
    _words(both=f"t {_YES}", forward=f"f {_NO}"),
    "true or false",
    is_reserved=True,
)
_TYPE = DirectionColumn(
    ("type",), _words(forward="directed", both="undirected mutual"), "Directed or Undirected"
)
_SIGN = DirectionColumn(("direction",), _words(forward="1", both="0", backward="-1"), "1, 0 or -1")
_LETTER = DirectionColumn(("direction",), _words(forward="d", both="u"), "D or U")

_AEQUILIBRAE = Dialect(
    "AequilibraE",
    ("anode", "bnode"),
    ends=("anode", "bnode"),
    modes="modes",
    has_undirected_mode=True,
)
_GMNS = Dialect("GMNS", ("fromnodeid", "tonodeid"), modes="alloweduses")
# STRING's downloads give scores in thousandths, and the exports of its web site do not.
_STRING = Dialect(
    "STRING", weight="combinedscore", transform="neg-log", way=Way.BOTH, certainty=1000
)
_KONECT = Dialect("KONECT", weight="2", count=r"%\s*(\d+)\s+\d+\s+\d+\s*$")
_SNAP = Dialect("SNAP", count=r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)")

# A table has the first of these dialects that fits it.
DIALECTS = (
    Dialect(
        "pgRouting",
        ("cost", "reversecost"),
        weight="cost",
        has_undirected_mode=True,
        negative_closes="cost",
    ),
    replace(_AEQUILIBRAE, direction=_SIGN),
    replace(_STRING, columns=("protein1", "protein2", "combinedscore")),
    replace(_STRING, columns=("node1", "node2", "combinedscore")),
    Dialect("SPRAS", direction=replace(_LETTER, names=("3",)), weight="2", certainty=1),
    Dialect("SPRAS", ("interactor1", "interactor2"), direction=_LETTER, certainty=1),
    Dialect("SPRAS", ("node1", "node2"), direction=_LETTER),
    replace(_KONECT, comment=r"%\s*(a?sym|bip)\s+dynamic\b", objection=_DYNAMIC),
    replace(_KONECT, comment=r"%\s*asym\b", way=Way.FORWARD),
    replace(_KONECT, comment=r"%\s*sym\b", way=Way.BOTH),
    replace(_KONECT, comment=r"%\s*bip\b", way=Way.BOTH, is_bipartite=True),
    replace(_SNAP, comment=r"#\s*directed\b(?!\s*[:=?])", way=Way.FORWARD),
    replace(_SNAP, comment=r"#\s*undirected\b(?!\s*[:=?])", way=Way.BOTH),
    replace(_SNAP, comment=r"#\s*(Nodes:\s*\d|FromNodeId\b)"),
    replace(_GMNS, columns=("linkid", *_GMNS.columns), way=Way.FORWARD),
    _GMNS,
    Dialect("TNTP", ("initnode", "termnode"), way=Way.FORWARD),
    Dialect("Gephi", direction=_TYPE),
    _AEQUILIBRAE,
    Dialect(direction=replace(_TYPE, names=("direction",))),
)


def recognise_dialect(frame: Frame, comments: list[str]) -> Dialect:
    """Return the table's dialect, or a nameless one. What it leaves open, a later one may say."""
    first, *others = [*(each for each in DIALECTS if each.fits(frame, comments)), Dialect()]
    for other in others:
        way = other.way if first.way == Way.UNSAID else first.way
        first = replace(first, way=way, direction=first.direction or other.direction)
    return first
