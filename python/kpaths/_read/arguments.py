"""Checks of the arguments of `read`."""

import codecs
import math
import operator
import os
from typing import Any

import numpy as np

from kpaths._errors import InvalidInput
from kpaths._messages import shown, wrong_type
from kpaths._model.arguments import check_choice, check_count, check_float
from kpaths._model.columns import is_collection
from kpaths._read.dialects import as_code
from kpaths._read.names import OneWay, Request
from kpaths._read.profiles import CAR, PROFILES
from kpaths._read.source import Hints, is_data_frame
from kpaths._read.weights import TRANSFORMS


class _Default(str):
    """A default that equals a text which a caller may give, but is never the same object."""


# A saved graph may be for any mode, so it refuses even the default profile if that is given.
DEFAULT_PROFILE: Any = _Default(CAR.name)


def check_file(file: object, name: str) -> None:
    is_open = callable(getattr(file, "read", None))
    if not (isinstance(file, str | bytes | os.PathLike) or is_open or is_data_frame(file)):
        raise wrong_type(name, "a path, an open file or a data frame", file)


def check_request(
    source: Any,
    target: Any,
    weight: Any,
    directed: Any,
    missing: Any,
    transform: Any,
    one_way: Any = None,
    edge_ids: Any = None,
    profile: Any = DEFAULT_PROFILE,
    tags: Any = (),
    tolerance: Any = None,
) -> Request:
    if transform is not None:
        check_choice(transform, "transform", *TRANSFORMS)
    return Request(
        name_or_position(source, "source"),
        name_or_position(target, "target"),
        name_or_position(weight, "weight"),
        _flag_or_none(directed, "directed"),
        check_choice(missing, "missing", "error", "close") == "close",
        transform,
        _one_way(one_way, directed),
        name_or_position(edge_ids, "edge_ids"),
        PROFILES[check_choice(profile, "profile", *PROFILES)],
        _tags(tags),
        None if tolerance is None else _tolerance(tolerance),
        names_profile=profile is not DEFAULT_PROFILE,
    )


def _tags(tags: Any) -> tuple[str, ...]:
    keys = [*tags] if is_collection(tags) else [tags]
    if not all(isinstance(key, str) for key in keys):
        raise wrong_type("tags", "the keys of OpenStreetMap tags, such as ['surface']", tags)
    return tuple(dict.fromkeys(keys))


def _tolerance(metres: Any) -> float:
    if not 0 <= (tolerance := check_float(metres, "tolerance")) < math.inf:
        raise InvalidInput(f"`tolerance` is {shown(metres)}. Give 0 or more metres.")
    return tolerance


def _one_way(one_way: Any, directed: Any) -> OneWay | None:
    if one_way is None:
        return None
    if directed is not None:
        raise InvalidInput(f"`one_way` and `directed={bool(directed)}` conflict. Give one.")
    wanted = "a column's name, or (column, forward, backward)"
    has_codes = isinstance(one_way, tuple | list)
    if has_codes and len(one_way) != 3:
        raise InvalidInput(f"`one_way` is {shown(one_way)}. Give {wanted}.")
    column, *codes = one_way if has_codes else [one_way]
    is_column = isinstance(column, str | int | np.integer) and not isinstance(column, bool)
    if not is_column or not all(code is None or np.isscalar(code) for code in codes):
        raise wrong_type("one_way", wanted, one_way)
    name_or_position(column, "one_way")
    if not has_codes:
        return OneWay(column)
    forward, backward = ("" if code is None else str(code) for code in codes)
    if as_code(forward) == as_code(backward):
        problem = f"`one_way` has {shown(forward)} for both directions."
        raise InvalidInput(f"{problem} Give two codes, or leave one of them empty.")
    return OneWay(column, (forward, backward))


def check_hints(
    delimiter: Any, header: Any, encoding: Any, skip_rows: Any, sheet: Any, decimal: Any = None
) -> Hints:
    for name, value in (("delimiter", delimiter), ("encoding", encoding)):
        if not isinstance(value, str | None):
            raise wrong_type(name, "a str or None", value)
    if delimiter is not None and (
        len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0'
    ):
        problem = "Give one ASCII character other than a quote or a line end."
        raise InvalidInput(f"`delimiter` is {shown(delimiter)}. {problem}")
    return Hints(
        delimiter,
        _flag_or_none(header, "header"),
        None if encoding is None else _codec(encoding),
        check_count(skip_rows, "skip_rows"),
        name_or_position(sheet, "sheet"),
        None if decimal is None else check_choice(decimal, "decimal", ".", ","),
    )


def _codec(encoding: str) -> str:
    try:
        # Encoding a letter refuses the codecs that are not for text, such as base64.
        "a".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        problem = f" is {shown(encoding)}, which is unknown. Give a name such as utf-8 or cp1251."
        raise InvalidInput("`encoding`" + problem) from None


def _flag_or_none(value: Any, name: str) -> bool | None:
    if not isinstance(value, bool | np.bool_ | None):
        raise wrong_type(name, "True, False or None", value)
    return None if value is None else bool(value)


def name_or_position(choice: Any, name: str) -> str | int | None:
    if choice is None or isinstance(choice, str):
        return choice
    if isinstance(choice, bool | np.bool_) or not hasattr(choice, "__index__"):
        raise wrong_type(name, "a name or a position", choice)
    if (position := operator.index(choice)) < 0:
        raise InvalidInput(f"`{name}` is {shown(position)}. Positions count from 0.")
    return position
