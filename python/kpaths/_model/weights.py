"""Check weights, and other numbers by edge, and put them in the form that the engine takes."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import shown
from kpaths._model.columns import INT64_MAX, INT64_MIN, Column, as_int64, as_list, types_in

# The numbers are an array, or else a list of integers with None for infinity.
Numbers: TypeAlias = NDArray[np.int64] | NDArray[np.uint64] | NDArray[np.float64] | list[int | None]
# Names the value in a row, as in "the weight of edge 3".
Place: TypeAlias = Callable[[int], str]

UINT64_MAX = 2**64 - 1
_CLOSE = "Give a finite number, or inf to close the edge."


def is_number(value: object) -> bool:
    """Say whether `value` is a real number. numpy files its durations under integers."""
    return isinstance(value, Real | Decimal) and not isinstance(value, np.timedelta64)


def as_numbers(column: Column, place: Place, advice: str = _CLOSE) -> Numbers:
    """Return integers if all that is finite in `column` is integers, and else floats."""
    # A sum is finite only if all its terms are.
    is_floats = type(column) is list and len(column) > 0 and type(column[0]) is float
    if is_floats and types_in(column) == {float} and math.isfinite(sum(column)):
        return np.array(column, np.float64)
    integers = as_int64(column)
    if integers is not None:
        return integers
    if isinstance(column, np.ndarray):
        if column.dtype.kind in "bu":
            return column.astype(np.uint64) if column.dtype.kind == "u" else column.astype(np.int64)
        if column.dtype.itemsize <= 8:
            return _without_nan(column.astype(np.float64, copy=False), place, advice)
    values = as_list(column)
    if types_in(values) <= {float, np.float64} and any(value != math.inf for value in values):
        return _without_nan(np.array(values, np.float64), place, advice)
    checked = [checked_number(value, place, row, advice) for row, value in enumerate(values)]
    return _packed(checked, place)


def checked_number(value: Any, place: Place, row: int, advice: str = _CLOSE) -> int | float:
    """Return one value as an `int` or a `float`, which may be `inf`."""
    if type(value) is int or (type(value) is float and value > -math.inf):
        return value
    if not (is_number(value) or isinstance(value, np.bool_)):
        raise _not_a_number(value, place(row), advice)
    if isinstance(value, Integral | np.bool_):
        return int(value)
    number = checked_float(value, place, row)
    if not number > -math.inf:
        raise _not_a_number(value, place(row), advice)
    return number


def check_integer_range(value: int, place: Place, row: int) -> None:
    """Refuse an integer that the engine cannot hold."""
    if not INT64_MIN <= value <= UINT64_MAX:
        raise InvalidInput(
            f"{place(row)} is {shown(value)}, but integers must be from -2**63 to 2**64 - 1. "
            "Scale them down, or give floats."
        )


def as_values(numbers: Numbers) -> list[int | float]:
    """Return Python numbers, with `inf` for a closed edge."""
    if isinstance(numbers, list):
        return [math.inf if value is None else value for value in numbers]
    return as_list(numbers)


def as_exact_array(numbers: Numbers) -> NDArray[Any]:
    """Return an array of the first of int64, uint64, float64 and object that loses nothing."""
    if isinstance(numbers, list):
        numbers = _packed(as_values(numbers), str)
    if isinstance(numbers, list):
        values = as_values(numbers)
        return np.array(values, np.float64 if all(float(v) == v for v in values) else object)
    integers = as_int64(numbers) if len(numbers) else None
    return numbers if integers is None else integers


def _packed(values: list[Any], place: Place) -> Numbers:
    if any(type(value) is float and value != math.inf for value in values):
        return np.array([checked_float(v, place, row) for row, v in enumerate(values)], np.float64)
    closed = negative = large = False
    for row, value in enumerate(values):
        if type(value) is float:
            closed = True
        elif not 0 <= value <= INT64_MAX:
            check_integer_range(value, place, row)
            negative |= value < 0
            large |= value > 0
    if closed or (negative and large):
        return [None if type(value) is float else value for value in values]
    return np.array(values, np.uint64) if large else np.array(values, np.int64)


def checked_float(value: Any, place: Place, row: int) -> float:
    """Return the nearest float. A finite number never turns into `inf`, which closes an edge."""
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    except ValueError:  # A signalling NaN.
        return math.nan
    if math.isinf(number) and value != number:
        raise InvalidInput(
            f"{place(row)} is {shown(value)}, which is too large for a float. Scale it down."
        )
    return number


def _without_nan(floats: NDArray[np.float64], place: Place, advice: str) -> NDArray[np.float64]:
    # This finds the first NaN if there is one, and is the quickest way on a short array.
    if len(floats) and not floats[floats.argmin()] > -math.inf:
        row = int((floats > -math.inf).argmin())
        raise _not_a_number(floats[row], place(row), advice)
    return floats


def _not_a_number(value: object, place: str, advice: str) -> InvalidInput:
    if isinstance(value, str | bytes):
        return InvalidInput(f"{place} is the text {shown(value)}. Convert it to a number.")
    what = "missing (None)" if value is None else shown(value)
    return InvalidInput(f"{place} is {what}. {advice}")
