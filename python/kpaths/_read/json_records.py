"""JSON, parsed by the standard library, and its lists of objects as frames."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

from kpaths._messages import shown
from kpaths._read.frame import Column, Frame, column_of
from kpaths._read.recognise import is_json_lines, key_of_records
from kpaths._read.source import (
    DEEPEST_NESTING,
    EMPTY_CELLS_PER_VALUE,
    MOST_EMPTY_CELLS,
    Source,
    check_nesting,
    check_width,
)
from kpaths._read.text import Text

# Objects in which some writers keep all the attributes.
_WRAPPERS = ("data", "attributes")


class _RepeatedKey(Exception):
    pass


def _as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise _RepeatedKey(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return members


# NaN and Infinity stay words, so that an infinite float can only be a number that overflowed.
_DECODER = json.JSONDecoder(parse_constant=str, object_pairs_hook=_as_dict)


def read_json(text: Text) -> Any:
    text.allow_long_lines()
    return _parsed(text.source, b"".join(text.rest()).decode(), text.line, is_line=False)


def read_records(text: Text) -> Frame:
    """Return JSON Lines, or a list of objects that may be wrapped, with a row for each object."""
    source = text.source
    places: Sequence[int]
    if is_json_lines(text):
        lines = {number: line for number, line in text.numbered_lines() if line.strip()}
        records = [_parsed(source, line, number, is_line=True) for number, line in lines.items()]
        places, unit = [*lines], None
    else:
        document = read_json(text)
        if (key := key_of_records(document)) is not None:
            document = document[key]
        records = document if isinstance(document, list) else [document]
        places, unit = range(1, len(records) + 1), "record"
    frame = Frame(source, [], places, unit)
    for row in (row for row, record in enumerate(records) if type(record) is not dict):
        raise frame.error(row, 'this is not an object. Write it like {"source": 1, "target": 2}.')
    with checked_values(source):
        frame.columns = columns_of(source, records)
    return frame


def _parsed(source: Source, document: str, line: int, *, is_line: bool) -> Any:
    place = line if is_line else None
    try:
        return _DECODER.decode(document)
    except json.JSONDecodeError as error:
        rest = document[error.pos : error.pos + 20].partition("\n")[0]
        cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        place = line + document.count("\n", 0, min(error.pos, len(document.rstrip())))
        if cause == "extra data":
            problem = "more follows the JSON document. Keep one graph in each file."
        elif not document[error.pos + 1 :].strip() and not rest.strip():
            problem = "the file ends inside the JSON document. Check that it is not cut off."
        else:
            problem = f"this is not valid JSON ({cause}), at {shown(rest)}. Correct it."
    except RecursionError:
        problem = f"the nesting is deeper than the limit of {DEEPEST_NESTING} levels. Flatten it."
    except _RepeatedKey as key:
        problem = f"an object has the key {shown(key.args[0])} twice. Keep one."
    except ValueError:
        problem = "an integer has too many digits. Put it in quotes."
    raise source.error(place, problem)


@contextmanager
def checked_values(source: Source) -> Iterator[None]:
    """Refuse the values that JSON allows but a cell cannot hold."""
    try:
        yield
    except UnicodeEncodeError as error:
        problem = f"a \\u escape in {error.object[:80]!a} is half of a character."
        raise source.error(None, f"{problem} Complete it, or remove it.") from None
    except RecursionError:
        check_nesting(source, None, DEEPEST_NESTING + 1)


def columns_of(source: Source, records: list[dict[str, Any]], *used: str) -> list[Column]:
    """Return a column for each key but those `used`. A nested one is named like `style.width`."""
    names = [name for name in dict.fromkeys(chain.from_iterable(records)) if name not in used]
    if dict in set(map(type, chain.from_iterable(map(dict.values, records)))):
        records = [_flattened(source, record, used) for record in records]
        names = [*dict.fromkeys(chain.from_iterable(records))]
    check_width(source, None, len(names))
    values = len(records) + sum(map(len, records))
    if len(names) * len(records) > MOST_EMPTY_CELLS + EMPTY_CELLS_PER_VALUE * values:
        raise source.error(
            None,
            f"there are {len(names):,} attributes, and nearly all are absent from most of the "
            f"{len(records):,} elements. Remove those that you do not need.",
        )
    # Encoding fails for a name that has a lone surrogate.
    "".join(names).encode()
    return [column_of(name, [each.get(name) for each in records], as_text) for name in names]


def _flattened(
    source: Source, values: dict[str, Any], used: Sequence[str], prefix: str = "", depth: int = 1
) -> dict[str, Any]:
    check_nesting(source, None, depth)
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key in used:
            continue
        if isinstance(value, dict):
            is_wrapper = not prefix and key in _WRAPPERS and values.keys().isdisjoint(value)
            inner = "" if is_wrapper else f"{prefix}{key[:255]}."
            flat |= _flattened(source, value, (), inner, depth + 1)
            check_width(source, None, len(flat))
        else:
            flat[prefix + key] = value
    return flat


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return "; ".join(
            f"[{as_text(item)}]" if isinstance(item, list) else as_text(item) for item in value
        )
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, float) and math.isinf(value):
        return "1e999" if value > 0 else "-1e999"
    return "" if value is None else str(value).lower()
