"""Cells as numbers: exact integers, correctly rounded floats, and decimal commas."""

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

_GROUPED = re.compile(r"[-+]?\d{1,3}([,.'\s]\d{3})+([.,]\d+)?")
# A number with a sign, a currency or a unit that a program would not write.
_DECORATED = re.compile(r"[^\w\[{]{0,2}\d[\d.,'\s]*\D{0,8}")
_SAMPLE = 1000


_POINTS = Kind.POINT, Kind.POINT_OR_THOUSANDS
_COMMAS = Kind.COMMA, Kind.COMMA_OR_THOUSANDS
_FLOATS = Kind.EXPONENT, *_POINTS, *_COMMAS


def kinds_of(texts: list[str]) -> list[int]:
    """Say how each of a few cells is written."""
    return as_list(cells_of(texts).numbers()[0])


class Numbers:
    """One column, parsed."""

    def __init__(self, frame: Frame, column: Column) -> None:
        self._frame, self._column = frame, column
        self._floats: NDArray[np.float64] | None = None
        integers = column.integers()
        if integers is None:
            self._kinds, bits, self._floats = column.numbers()
            integers = bits.view(np.int64)
        else:
            self._kinds = (integers != NO_INTEGER) * np.uint8(Kind.SIGNED)
        self._integers = integers
        # `bincount` would widen every byte first, and take over twice as long.
        self._counts = np.array([np.count_nonzero(self._kinds == np.uint8(kind)) for kind in Kind])

    def missing(self) -> Mask:
        return np.equal(self._kinds, np.uint8(Kind.MISSING))

    def is_mostly_numbers(self) -> bool:
        """Say whether numbers outnumber text. Missing cells count for neither."""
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
        plainly = "Write the costs with a decimal point and no thousands separators."
        self._refuse([Kind.TEXT], "cost", "is not a number. Give one, or inf for a ban.")
        self._check_marks("cost", plainly)
        return self.weights(self.missing())

    def volumes(self) -> NDArray[np.float64]:
        """Return finite floats, none negative, or refuse the column. An empty cell is 0."""
        plainly = "Write the volumes with a decimal point and no thousands separators."
        self._refuse([Kind.TEXT], "volume", f"is not a number. {plainly}")
        self._check_marks("volume", plainly)
        volumes = self.floats()
        for row in np.flatnonzero(~((volumes >= 0) & (volumes < np.inf))).tolist():
            if self._column.text(row):
                problem = "is not allowed. Give a finite number, 0 or more."
                raise self._frame.error(row, f"{self._about(row, 'volume')} {problem}")
            volumes[row] = 0
        return volumes

    def coordinates(self) -> NDArray[np.float64]:
        """Return floats, with NaN for an empty cell, or refuse the column."""
        plainly = "Write the coordinates with a decimal point and no thousands separators."
        self._refuse([Kind.TEXT], "coordinate", f"is not a number. {plainly}")
        self._check_marks("coordinate", plainly)
        return self.floats()

    def data(self) -> NDArray[Any] | None:
        """Return the column as numbers, or None unless it surely holds only numbers."""
        if self._has(Kind.TEXT, Kind.WIDE, Kind.OVERFLOW) or self._doubt() is not None:
            return None
        if self._column.real or self._has(Kind.INFINITE, *_FLOATS):
            return self.floats()
        if not self._has(Kind.MISSING):
            return self._as_integers()
        if not self._has(Kind.SIGNED, Kind.UNSIGNED) and self._floats is not None:
            # Only the likes of NA, which is then more likely a word.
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

    def _doubt(self) -> tuple[int, str] | None:
        """Return the first row whose decimal mark cannot be trusted, and why."""
        if self._has(*_POINTS) and self._has(*_COMMAS):
            earlier, row = sorted([self._first(*_POINTS), self._first(*_COMMAS)])
            other = shown(self._column.text(earlier))
            return row, f"and an earlier one, {other}, mix points and commas"
        only_grouped = self._has(Kind.COMMA_OR_THOUSANDS) and not self._has(Kind.COMMA)
        if only_grouped and self._frame.separator != ";":
            row = self._first(Kind.COMMA_OR_THOUSANDS)
            return row, "could have a decimal comma or a thousands separator"
        return None

    def _check_weights(self) -> None:
        plainly = "Write the weights with a decimal point and no thousands separators."
        if self._has(Kind.TEXT):
            grouped = _GROUPED.fullmatch(self._column.text(self._first(Kind.TEXT))[:99])
            other = "Correct it, or choose another column with `weight`."
            self._refuse(
                [Kind.TEXT], "weight", "is not a number. " + (plainly if grouped else other)
            )
        self._refuse([Kind.OVERFLOW], "weight", "is too large for a float. Scale the weights down.")
        if self._has(Kind.INFINITE) and (below := self.floats() == -np.inf).any():
            row = int(below.argmax())
            problem = "is not allowed. Give a finite number, or inf to close the edge."
            raise self._frame.error(row, f"{self._about(row, 'weight')} {problem}")
        self._check_marks("weight", plainly)

    def _check_marks(self, role: str, advice: str) -> None:
        if (doubt := self._doubt()) is not None:
            row, problem = doubt
            raise self._frame.error(row, f"{self._about(row, role)} {problem}. {advice}")
        # Semicolons come from places where either mark may group thousands.
        for sure, unsure in (_POINTS, _COMMAS) if self._frame.separator == ";" else ():
            if self._has(unsure) and not self._has(sure):
                row = self._first(unsure)
                self._frame.warn(
                    row,
                    f"{self._about(row, role)} was read as {self.floats()[row]}. If the "
                    "mark separates thousands, save the file without such separators.",
                )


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
