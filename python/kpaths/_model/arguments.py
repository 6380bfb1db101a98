"""Checks of single values that users give. Each returns what the engine takes."""

import math
import operator
import sys
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import listed, named, shown, wrong_type
from kpaths._model.columns import Column, as_int64, as_list
from kpaths._model.weights import is_number

# From this many values on, checking them as an array is quicker than one by one.
MANY = 64
_INT128_MAX = 2**127 - 1
# This is about thirty years, which is as good as no limit and within every clock's range.
_LONGEST_TIMEOUT = 1e9


class Cancel(Protocol):
    """What stops a query from outside, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


def check_integer(value: Any, name: str) -> int:
    """Return `value` as an `int`. A flag is refused, as it is nearly always a slip."""
    if not isinstance(value, bool | np.bool_):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise wrong_type(name, "an integer", value)


def check_count(value: Any, name: str) -> int:
    """Return a non-negative integer, cut down to the most that memory could hold."""
    count = value if type(value) is int else check_integer(value, name)
    if count < 0:
        raise InvalidInput(f"{named(name)} is {shown(count)}, but it must be 0 or more.")
    return count if count < sys.maxsize else sys.maxsize


def check_k(k: Any) -> int | None:
    """Return the number of paths wanted, or None for all."""
    if k is None or (type(k) is int and 0 <= k < sys.maxsize):
        return k
    return check_count(k, "k")


def check_flag(value: Any, name: str) -> bool:
    """Return `value`, which must be True or False."""
    if value is not True and value is not False and not isinstance(value, np.bool_):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def check_choice(value: Any, name: str, *choices: str) -> str:
    """Return `value`, which must be one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    allowed = f"{listed(choices[:-1])} or {choices[-1]!r}"
    if not isinstance(value, str):
        raise wrong_type(name, allowed, value)
    raise InvalidInput(f"{named(name)} is {shown(value)}. Choose {allowed}.")


def check_real(value: Any, name: str) -> int | float | Fraction:
    """Return any real number but NaN, without rounding."""
    if type(value) is int or (type(value) is float and value == value):
        return value
    if isinstance(value, bool) or not is_number(value):
        raise wrong_type(name, "a number", value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(value)
    try:
        return Fraction(*value.as_integer_ratio())
    except OverflowError:
        return float(value)
    except ValueError:
        raise InvalidInput(f"{named(name)} is NaN. Give a number, or leave it out.") from None


def check_float(value: Any, name: str) -> float:
    """Return the float nearest to any real number but NaN. Beyond the floats, that is infinite."""
    number = check_real(value, name)
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def check_timeout(timeout: Any, name: str = "timeout") -> float | None:
    """Return seconds, or None for no limit."""
    if timeout is None:
        return None
    seconds = check_real(timeout, name)
    if seconds < 0:
        raise InvalidInput(
            f"{named(name)} is {shown(timeout)}. Give 0 seconds or more, or leave it out."
        )
    return float(seconds) if seconds < _LONGEST_TIMEOUT else None


def check_cancel(cancel: Any) -> Cancel | None:
    """Return `cancel`, which must be None or have a method `is_set`."""
    if cancel is None or (
        callable(getattr(cancel, "is_set", None)) and not isinstance(cancel, type)
    ):
        checked: Cancel | None = cancel
        return checked
    raise wrong_type("cancel", "an object with is_set(), such as threading.Event()", cancel)


def check_stops(timeout: Any, cancel: Any) -> tuple[float | None, Cancel | None]:
    """Return the two things that can stop a query, as the engine takes them."""
    if timeout is None and cancel is None:
        return None, None
    return check_timeout(timeout), None if cancel is None else check_cancel(cancel)


def check_limit(value: Any, name: str, *, floats: bool) -> int | float | None:
    """Return the greatest float, or else integer, that is at most `value`; None for no limit."""
    if value is None:
        return None
    limit = check_real(value, name)
    if limit == math.inf:
        return None
    if not floats:
        return math.floor(max(-_INT128_MAX, min(limit, _INT128_MAX)))
    if not -sys.float_info.max <= limit <= sys.float_info.max:
        return sys.float_info.max if limit > 0 else -math.inf
    nearest = float(limit)
    return nearest if nearest <= limit else math.nextafter(nearest, -math.inf)


def check_edge_id(edge: Any, edge_count: int, name: str = "the edge id") -> int:
    """Return `edge`, which must be the id of one of the graph's edges."""
    if isinstance(edge, tuple):
        advice = "graph.edges_between(u, v) gives the ids of the edges from u to v."
        raise wrong_type(name, "an integer", edge, advice)
    number = edge if type(edge) is int else check_integer(edge, name)
    if not 0 <= number < edge_count:
        known = f"Ids go from 0 to {edge_count - 1}" if edge_count else "The graph has no edges"
        raise InvalidInput(f"{name} is {shown(number)}, but there is no such edge. {known}.")
    return number


def edge_ids(edges: Column, edge_count: int, name: str) -> list[int] | NDArray[np.int64]:
    """Check edge ids, and give many as an array. An error calls each of them `name`."""
    ids = as_int64(edges) if len(edges) >= MANY else None
    # Read without a sign, a negative id is too large as well.
    if ids is not None and ids.view(np.uint64).max() < edge_count:
        return ids
    return [check_edge_id(edge, edge_count, name) for edge in as_list(edges)]
