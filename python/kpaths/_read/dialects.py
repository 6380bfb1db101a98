"""The kinds of table that a field keeps: how each is recognised, and what its columns mean.

Names of columns are in lower case, with only their letters and digits.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._read.frame import Frame
from kpaths._read.names import Ends, named
from kpaths._read.numbers import decoded

_SAMPLE = 100
_DYNAMIC = "in a dynamic KONECT network the third column adds and removes edges over time"


class Way(IntEnum):
    """Where a row's edge may be travelled. The first four are sets of two bits."""

    NEITHER = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3
    UNSAID = 4
    UNKNOWN = 5


@dataclass(frozen=True)
class DirectionColumn:
    """A column that gives each row's direction."""

    name: str
    words: Mapping[str, Way]
    advice: str
    # Whether the name alone tells. Otherwise some of the cells must hold one of `words`.
    is_reserved: bool = False

    def find(self, frame: Frame) -> tuple[int, NDArray[np.uint8]] | None:
        """Return the column's position and each row's `Way`, if it is there and says anything."""
        for position in named(frame.names, self.name):
            cells = frame.columns[position].cells
            if not self.is_reserved and self._is_ruled_out(cells):
                continue
            texts, (codes,) = _core.encode_cells([cells])
            ways = [self.words.get(text.casefold(), Way.UNKNOWN) for text in texts]
            rows = decoded(np.array([*ways, Way.UNSAID], np.uint8), codes)
            known = np.count_nonzero(rows < Way.UNSAID)
            # A letter such as D may mean anything, so most of the rows must have one.
            enough = (
                np.count_nonzero(rows == Way.UNKNOWN) if len(min(self.words, key=len)) == 1 else 0
            )
            if texts and (self.is_reserved or known > enough):
                return position, rows
        return None

    def _is_ruled_out(self, cells: _core.Cells) -> bool:
        """Spare the encoding of a column of numbers, or of one with ever new values."""
        spread = {cells.text(row) for row in range(0, len(cells), 1 + len(cells) // _SAMPLE)}
        return 2 * len(spread) > _SAMPLE or ("1" not in self.words and cells.integers() is not None)


@dataclass(frozen=True)
class Dialect:
    name: str | None = None

    # A table is of this dialect if it has all of the following that are given.
    columns: tuple[str, ...] = ()
    comment: str | None = None
    direction: DirectionColumn | None = None

    ends: tuple[str, str] | None = None
    weight: str | None = None
    # The direction of rows that give none.
    way: Way = Way.UNSAID
    # How the weights of the way there and of the way back are named.
    paired: tuple[str, str] | None = None
    # A way exists only where its cost, the weight named here, is not negative.
    negative_closes: str | None = None
    # The rows are one-way after all if each has its reverse.
    may_list_both_ways: bool = False
    # The two columns of endpoints number their nodes separately.
    is_bipartite: bool = False
    # Weights up to this are confidences: the higher the better, with this for certainty.
    certainty: int | None = None
    # A comment that gives the number of rows.
    count: str | None = None
    # Why the rows do not make a graph as they stand.
    objection: str | None = None
    # Why the direction column may mean something else.
    doubt: str | None = None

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


# GMNS's column, which any table may have.
DIRECTED = DirectionColumn(
    "directed",
    _words(forward="directed true t yes y 1 1.0", both="undirected mutual false f no n 0 0.0"),
    "true or false",
    is_reserved=True,
)
_TYPE = DirectionColumn(
    "type", _words(forward="directed", both="undirected mutual"), "Directed or Undirected"
)
_SIGN = DirectionColumn(
    "direction", _words(forward="1 1.0", both="0 0.0", backward="-1 -1.0"), "1, 0 or -1"
)
_LETTER = DirectionColumn("direction", _words(forward="d", both="u"), "D or U")

_AEQUILIBRAE = Dialect(
    "AequilibraE", ("anode", "bnode"), ends=("anode", "bnode"), paired=("{}ab", "{}ba")
)
_STRING = Dialect("STRING", weight="combinedscore", way=Way.BOTH, may_list_both_ways=True)
_KONECT = Dialect("KONECT", weight="2", count=r"%\s*(\d+)\s+\d+\s+\d+\s*$")
_SNAP = Dialect("SNAP", count=r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)")

# The first that fits counts.
DIALECTS = (
    Dialect(
        "pgRouting",
        ("cost", "reversecost"),
        weight="cost",
        paired=("{}", "reverse{}"),
        negative_closes="cost",
    ),
    replace(_AEQUILIBRAE, direction=_SIGN),
    # STRING's downloads give scores in thousandths, and the exports of its web site do not.
    replace(_STRING, columns=("protein1", "protein2", "combinedscore"), certainty=1000),
    replace(_STRING, columns=("node1", "node2", "combinedscore"), certainty=1),
    Dialect("SPRAS", direction=replace(_LETTER, name="3"), weight="2", certainty=1),
    Dialect("SPRAS", ("interactor1", "interactor2"), direction=_LETTER, certainty=1),
    Dialect("SPRAS", ("node1", "node2"), direction=_LETTER),
    Dialect("SPRAS", direction=_LETTER, doubt="U was taken for undirected, but may mean up"),
    replace(_KONECT, comment=r"%\s*(a?sym|bip)\s+dynamic\b", objection=_DYNAMIC),
    replace(_KONECT, comment=r"%\s*asym\b", way=Way.FORWARD),
    replace(_KONECT, comment=r"%\s*sym\b", way=Way.BOTH),
    replace(_KONECT, comment=r"%\s*bip\b", way=Way.BOTH, is_bipartite=True),
    replace(_SNAP, comment=r"#\s*directed\b(?!\s*[:=?])", way=Way.FORWARD),
    replace(_SNAP, comment=r"#\s*undirected\b(?!\s*[:=?])", way=Way.BOTH),
    replace(_SNAP, comment=r"#\s*(Nodes:\s*\d|FromNodeId\b)"),
    Dialect("GMNS", ("fromnodeid", "tonodeid")),
    Dialect("Gephi", direction=_TYPE),
    _AEQUILIBRAE,
    Dialect(direction=replace(_TYPE, name="direction")),
)


def recognise_dialect(frame: Frame, comments: list[str]) -> Dialect:
    """Return the table's dialect, or a nameless one. What it leaves open, a later one may say."""
    first, *others = [*(each for each in DIALECTS if each.fits(frame, comments)), Dialect()]
    for other in others:
        way = other.way if first.way == Way.UNSAID else first.way
        first = replace(first, way=way, direction=first.direction or other.direction)
    return first
