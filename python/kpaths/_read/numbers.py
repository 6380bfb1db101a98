"""Cells as numbers: exact integers, correctly rounded floats, any decimal mark, and durations."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import shown
from kpaths._model.columns import as_list, as_objects, with_gaps
from kpaths._read.frame import NO_INTEGER, Column, Frame, cells_of, encode
from kpaths._read.frame import Kind as Kind

Mask = NDArray[np.bool_]
Weights = NDArray[Any] | list[int | None]

# Thousands in threes, or in India's twos, then perhaps a fraction after the other mark.
_GROUPED = re.compile(
    r"([-+]?[1-9]\d{0,2}(?P<mark>[,.' ])(?:\d{3}(?P=mark))*\d{3}|[-+]?[1-9]\d?,(?:\d\d,)+\d{3})"
    r"(?:(?!(?P=mark))([.,])(\d+))?",
    re.ASCII,
)
# As spreadsheets, Python and pandas write a span of time. 4:30 could be minutes or hours.
_DURATION = re.compile(
    r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d):([0-5]\d)(?:[.,](\d+))?", re.ASCII
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019\u00a0\u2009\u202f", "--'   ")
# A number with a sign, a currency or a unit that a program would not write.
_DECORATED = re.compile(r"[^\w\[{]{0,2}\d[\d.,'\s]*\D{0,8}")
_SAMPLE = 1000
_GLANCE = 20
_POINTS = Kind.POINT, Kind.POINT_OR_THOUSANDS
_COMMAS = Kind.COMMA, Kind.COMMA_OR_THOUSANDS
_UNSURE = {".": Kind.POINT_OR_THOUSANDS, ",": Kind.COMMA_OR_THOUSANDS}
_OTHER_MARK = {".": ",", ",": "."}
_FLOATS = Kind.EXPONENT, *_POINTS, *_COMMAS


def kinds_of(texts: list[str]) -> list[int]:
    """Say how each of a few cells is written."""
    return as_list(cells_of(texts).numbers()[0])


def _respelled(text: str) -> tuple[str, str] | None:
    """Return a number that is written for people as programs write it, and its decimal mark.

    The mark is ":" for a duration, and empty if the number shows none.
    """
    text = text[:100].translate(_TYPOGRAPHY).strip()
    if found := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (int(part or 0) for part in found.groups()[:4])
        fraction = (found[5] or "").rstrip("0")
        whole = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return f"{whole}{fraction}e-{len(fraction)}" if fraction else str(whole), ":"
    if not (found := _GROUPED.fullmatch(text)):
        return (text, "") if text[-1:].isdigit() else None
    separator = found["mark"] or ","
    if separator in ".," and text.count(separator) == 1 and not found[3]:
        return text, ""
    digits = found[1].replace(separator, "")
    mark = found[3] or {",": ".", ".": ","}.get(separator, "")
    return f"{digits}{found[4]}e-{len(found[4])}" if found[3] else digits, mark


class Numbers:
    """One column, parsed. A duration counts as seconds."""

    def __init__(self, frame: Frame, column: Column) -> None:
        self._frame, self._column = frame, column
        self._floats: NDArray[np.float64] | None = None
        # The first row that proves each decimal mark.
        self._marks: dict[str, int] = {}
        # The first row whose value cannot be known, and why.
        self._doubt: tuple[int, str] | None = None
        self._is_grouped = False
        self.has_durations = column.native is not None and column.native.dtype.kind == "m"
        integers = column.integers()
        if integers is None:
            self._kinds, bits, self._floats = column.numbers()
            integers = bits.view(np.int64)
            if column.were_numbers is not None:
                # Such a float is not subject to a decimal mark, and proves none.
                self._kinds[column.were_numbers & np.isin(self._kinds, _POINTS)] = Kind.EXPONENT
        else:
            self._kinds = (integers != NO_INTEGER) * np.uint8(Kind.SIGNED)
        self._integers = integers
        self._count()
        if self._has(Kind.TEXT):
            self._read_other_spellings()
        if (
            self._has(*_COMMAS, Kind.POINT_OR_THOUSANDS)
            or self._marks
            or frame.source.hints.decimal
        ):
            self._settle_marks()

    def _count(self) -> None:
        # `bincount` would widen every byte first, and take over twice as long.
        self._counts = np.array([np.count_nonzero(self._kinds == np.uint8(kind)) for kind in Kind])

    def _read_other_spellings(self) -> None:
        """Parse what the tokeniser took for text: grouped thousands, durations, a Unicode minus."""
        rows = np.flatnonzero(self._kinds == np.uint8(Kind.TEXT))
        # A column of words is not worth going through.
        glance = [_respelled(self._column.text(row)) for row in rows[:_GLANCE].tolist()]
        if max(kinds_of([found[0] for found in glance if found]), default=0) <= Kind.TEXT:
            return
        texts, (codes,) = encode([self._column.take(rows)])
        plain, marks = zip(*(_respelled(text) or (text, "") for text in texts), strict=True)
        kinds, bits, floats = cells_of(plain).numbers()
        self._kinds[rows], self._integers[rows] = kinds[codes], bits.view(np.int64)[codes]
        self.floats()[rows] = floats[codes]
        self._is_grouped = sum(map(len, plain)) < sum(map(len, texts))
        shown_marks = np.array(marks)[codes]
        self._marks = {m: int(rows[(shown_marks == m).argmax()]) for m in ".," if m in marks}
        self._count()
        if ":" in marks:
            self._check_durations(rows[shown_marks == ":"])

    def _check_durations(self, rows: NDArray[np.intp]) -> None:
        """A bare number among the durations in `rows` has no known unit, unless it is 0."""
        self.has_durations = True
        bare = (self._kinds > Kind.TEXT) & (self._kinds < Kind.INFINITE) & (self._floats != 0)
        bare[rows] = False
        if bare.any():
            self._doubt = int(bare.argmax()), "is among durations. Write it as h:mm:ss too."

    def _settle_marks(self) -> None:
        """Decide whether the likes of 2.400 and 1,234 have a fraction or thousands."""
        marks, source = self._marks, self._frame.source
        for mark, kind in ((".", Kind.POINT), (",", Kind.COMMA)):
            if self._has(kind):
                marks[mark] = self._first(kind)
        # A source with types has no spelling to decide on.
        told = source.hints.decimal if self._column.is_text else None
        if told and (other := _OTHER_MARK[told]) in marks and source.hints.for_edges:
            self._doubt = marks[other], f"does not fit `decimal={told!r}`. Correct one of them."
        elif len(marks) == 2:
            earlier, row = sorted(marks.values())
            problem = f"and an earlier one, {shown(self._column.text(earlier))}, mix points and"
            self._doubt = row, f"{problem} commas. Write all with the same decimal mark."
        elif self._has(*_UNSURE.values()):
            known = next(iter(marks), told)
            if not known and not self._has(_UNSURE[","]) and not self._may_group_by_points():
                known = "."
            if known := known or self._mark_of_other_columns():
                self._as_thousands(_UNSURE[_OTHER_MARK[known]])
            else:
                problem = "could have a decimal mark or a thousands separator. "
                advice = "Say which is the decimal mark with `decimal='.'` or `decimal=','`."
                self._doubt = self._first(*_UNSURE.values()), problem + advice

    def _may_group_by_points(self) -> bool:
        """Programs write decimal points, so 2.400 is 2.4 unless something suggests otherwise."""
        if self._frame.separator in (";", ","):
            return self._frame.separator == ";"
        # A program that pads 2.4 to 2.400 would not leave 950 bare.
        bare = np.abs(self._integers[self._kinds == np.uint8(Kind.SIGNED)])
        if not 0 < bare.max(initial=0) < 1000:
            return False
        unsure = self.floats()[self._kinds == np.uint8(_UNSURE["."])]
        return bool((np.rint(unsure * 1000) % 10 == 0).any())

    def _mark_of_other_columns(self) -> str | None:
        """A table with semicolons and decimal commas elsewhere has them here too."""
        if self._frame.separator != ";" or self._has(_UNSURE["."]):
            return None
        others = (c for c in self._frame.columns if c.integers() is None)
        kinds = {kind for column in others for kind in np.unique(column.numbers()[0]).tolist()}
        return "," if Kind.COMMA in kinds and Kind.POINT not in kinds else None

    def _as_thousands(self, kind: Kind) -> None:
        if self._has(kind):
            rows, floats = self._kinds == np.uint8(kind), self.floats()
            self._integers[rows] = floats[rows] = np.rint(floats[rows] * 1000)
            self._kinds[rows] = Kind.SIGNED
            self._count()

    def missing(self) -> Mask:
        return np.equal(self._kinds, np.uint8(Kind.MISSING))

    def is_mostly_numbers(self) -> bool:
        """Say whether numbers and durations outnumber text. Missing cells count for neither."""
        return bool(self._counts[Kind.SIGNED :].sum() > self._counts[Kind.TEXT])

    def resembles_numbers(self) -> bool:
        """Say whether a person would see numbers here, as in `12 km` or `1,234.5`."""
        if self.is_mostly_numbers():
            return True
        filled = np.flatnonzero(self._kinds != np.uint8(Kind.MISSING))
        rows = filled[:: 1 + len(filled) // _SAMPLE].tolist()
        like = sum(bool(_DECORATED.fullmatch(self._column.text(row)[:99])) for row in rows)
        return like > 0 and 2 * like >= len(rows)

    def whole_numbers(self, role: str) -> NDArray[np.int64]:
        """Return integers, with `NO_INTEGER` for a missing one, or refuse the column."""
        others = [kind for kind in Kind if kind not in (Kind.MISSING, Kind.SIGNED)]
        self._refuse(others, role, "is not a whole number of up to 18 digits. Correct it.")
        if self._has(Kind.MISSING):
            self._integers[self.missing()] = NO_INTEGER
        return self._integers

    def require_integers(self, reason: str) -> None:
        self._refuse(_FLOATS, "weight", f"is not an integer, though {reason}. Correct one of them.")

    def weights(self, closed: Mask) -> Weights:
        """Return the column as weights, with the rows in `closed` closed."""
        self._check_weights()
        if self._has(Kind.INFINITE):
            closed = closed | (self._kinds == Kind.INFINITE)
        if self._column.real or self._has(*_FLOATS):
            floats = self.floats()
            floats[closed] = np.inf
            return floats
        self._refuse(
            [Kind.WIDE],
            "weight",
            "is outside the range of integer weights, -2**63 to 2**64 - 1. Scale the weights "
            "down, or write it as a float.",
        )
        exact = self._as_integers()
        return with_closed(exact, closed) if closed.any() or exact.dtype == object else exact

    def turn_costs(self) -> Weights:
        """Return the column as `weights` does, with infinity for an empty cell."""
        self._refuse([Kind.TEXT], "cost", "is not a number. Give one, or inf for a ban.")
        self._refuse_doubt("cost")
        return self.weights(self.missing())

    def volumes(self) -> NDArray[np.float64]:
        """Return finite floats, none negative, or refuse the column. An empty cell is 0."""
        self._refuse([Kind.TEXT], "volume", "is not a number. Correct it.")
        self._refuse_doubt("volume")
        volumes = self.floats()
        for row in np.flatnonzero(~((volumes >= 0) & (volumes < np.inf))).tolist():
            if self._column.text(row):
                problem = "is not allowed. Give a finite number, 0 or more."
                raise self._frame.error(row, f"{self._about(row, 'volume')} {problem}")
            volumes[row] = 0
        return volumes

    def coordinates(self) -> NDArray[np.float64]:
        """Return floats, with NaN for an empty cell, or refuse the column."""
        self._refuse([Kind.TEXT], "coordinate", "is not a number. Correct it.")
        self._refuse_doubt("coordinate")
        return self.floats()

    def data(self) -> NDArray[Any] | None:
        """Return the column as numbers, or None unless it surely holds only numbers."""
        if self._has(Kind.TEXT, Kind.WIDE, Kind.OVERFLOW) or self._doubt or self.has_durations:
            return None
        if self._column.real or self._has(Kind.INFINITE, *_FLOATS):
            return self.floats()
        if self._is_grouped:
            # A cell such as 100,200,300 may well be a list.
            return None
        if not self._has(Kind.MISSING):
            return self._as_integers()
        if not self._has(Kind.SIGNED, Kind.UNSIGNED) and self._floats is not None:
            # A column with no number, but only words such as NA, is text.
            return None
        return with_gaps(self._as_integers(), self.missing())

    def _has(self, *kinds: Kind) -> bool:
        return bool(self._counts[list(kinds)].any())

    def _first(self, *kinds: Kind) -> int:
        return int(np.isin(self._kinds, kinds).argmax())

    def _about(self, row: int, role: str) -> str:
        text = shown(self._column.text(row))
        return f"the {role} {text} ({self._frame.title(self._column)})"

    def _refuse(self, kinds: Iterable[Kind], role: str, problem: str) -> None:
        if self._has(*kinds):
            row = self._first(*kinds)
            raise self._frame.error(row, f"{self._about(row, role)} " + problem)

    def floats(self) -> NDArray[np.float64]:
        """Return each cell's nearest float, or NaN."""
        if self._floats is None:
            return np.where(self.missing(), np.nan, self._integers)
        return self._floats

    def _as_integers(self) -> NDArray[Any]:
        if not self._has(Kind.UNSIGNED):
            return self._integers
        negative = (self._integers < 0) & (self._kinds == Kind.SIGNED)
        if not negative.any():
            return self._integers.view(np.uint64)
        mixed = self._integers.view(np.uint64).astype(object)
        mixed[negative] -= 2**64
        return mixed

    def _check_weights(self) -> None:
        other = "Correct it, or choose another column with `weight`."
        self._refuse([Kind.TEXT], "weight", "is not a number. " + other)
        self._refuse([Kind.OVERFLOW], "weight", "is too large for a float. Scale the weights down.")
        if self._has(Kind.INFINITE) and (below := self.floats() == -np.inf).any():
            row = int(below.argmax())
            problem = "is not allowed. Give a finite number, or inf to close the edge."
            raise self._frame.error(row, f"{self._about(row, 'weight')} {problem}")
        self._refuse_doubt("weight")

    def _refuse_doubt(self, role: str) -> None:
        if self._doubt is not None:
            row, problem = self._doubt
            raise self._frame.error(row, f"{self._about(row, role)} " + problem)


def with_closed(integers: NDArray[Any], closed: Mask) -> list[int | None]:
    """Return integer weights with None for each closed edge."""
    weights = as_list(integers)
    for row in np.flatnonzero(closed).tolist():
        weights[row] = None
    return weights


def as_data(frame: Frame, columns: Iterable[Column]) -> dict[str, NDArray[Any]]:
    """Return `columns` by name, as numbers where they parse, for `edge_data` or `node_data`."""
    data: dict[str, NDArray[Any]] = {}
    taken = set(frame.names)
    positions = {id(column): position for position, column in enumerate(frame.columns)}
    for column in columns:
        name = column.name
        if not name or name in data:
            name = f"{name}_{positions[id(column)]}".lstrip("_")
            while name in taken:
                name += "_"
        data[name] = _values(frame, column)
    return data


def _values(frame: Frame, column: Column) -> NDArray[Any]:
    values = Numbers(frame, column).data() if column.native is None else column.native
    if values is None:
        texts, (codes,) = encode([column])
        values = decoded(as_objects([*texts, None]), codes)
    return values


def decoded(choices: NDArray[Any], codes: NDArray[np.uint32]) -> NDArray[Any]:
    """Return each code's choice. The last is for missing cells."""
    return choices.take(codes, mode="clip")
