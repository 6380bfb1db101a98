"""Which ways each row of a table or a layer may be travelled."""

import json
import re
from typing import Any, NamedTuple

import numpy as np

from kpaths._geo.lines import Floats
from kpaths._messages import listed, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._read.dialects import (
    DIRECTED,
    MOST_CODES,
    ONE_WAY,
    TWO_WAY,
    Dialect,
    DirectionColumn,
    Way,
    Ways,
    as_code,
    ways_of,
)
from kpaths._read.frame import Column, Frame, encode
from kpaths._read.names import (
    CHOOSE_DIRECTION,
    Meaning,
    OneWay,
    Request,
    chosen,
    meaning_of,
    named,
    paired_columns,
    sample_of,
)
from kpaths._read.numbers import Numbers, decoded

_KNOWN = (DIRECTED, ONE_WAY, TWO_WAY)
# These are searched for in the words of a column's name.
_SURE_NAME = re.compile(
    r"(one|two|both|[12]) ?way|bidir|einbahn|senso? ?uni|enkelrikt|envei|ensrett|eenricht|"
    r"jednokier|beidseit|^(is )?(reversible|a?symmetric|reciprocal|mutual)$|"
    r"^((access|is|open|allow|car) )?(backwards?|bwd|bkw)$"
)
_LIKELY_NAME = re.compile(
    r"direction|directed|dirn?\b|\bdir(?!ect|t)|\bsens[eo]?\b|sentido|\bheading|"
    r"richt[ui]?ng|(\b|rij|fahrt?|verk\w*)richt|riktning|retning|suunta|kierun|direc+ion|direzion|"
    r"^(traffic ?)?flow$|^travel$|\bow\b|^access restrictions$"
)
# GMNS's dir_flag only says which way a link's shape is drawn.
_OTHER_NAMES = re.compile(r"dir ?flag|layer|lev(el)?|elev|z ?order|bridge|tunnel")
_COMPASS = re.compile(r"([ns][ew]?|[ew])b?\.?|(north|south|east|west)[ -]?(east|west|bound)?")
_TELLING_CODE = re.compile(
    r"ft|tf|(one|two|both|[12])[ _-]?ways?\b.*|(for|back)wards?|(bi|uni)-?directional|"
    r"(both|in|in[ _]?opposite)[ _]?directions?|(from|to)[ _-](to|from)|against|(un)?directed|"
    r"<?[-=]+>|<[-=]+|[→←↔]"
)
_TWO_WAY_CODE = re.compile(r"b|both([ _-]?(ways|directions))?|(two|2)[ _-]?way|no|false")
_CARS = {"vehicle", "motor_vehicle", "car"}


class Directions(NamedTuple):
    ways: Ways
    # The positions of the columns that gave the directions.
    columns: list[int]


def stated_directions(frame: Frame, dialect: Dialect, request: Request) -> Directions:
    """Return what the file says of each row, which may be `Way.UNSAID`."""
    if request.one_way is not None:
        return _with_osm_tags(frame, told_directions(frame, request.one_way))
    stated = Directions(np.full(len(frame), dialect.way, np.uint8), [])
    if dialect.negative_closes:
        return stated
    for kind in filter(None, (DIRECTED, dialect.direction, ONE_WAY, TWO_WAY)):
        if found := kind.find(frame):
            position, ways = found
            if request.directed is None:
                _refuse_unknown(frame, position, ways, kind)
            stated = Directions(np.where(ways < Way.UNSAID, ways, stated.ways), [position])
            break
    if request.directed is not None:
        return stated
    for position in () if stated.columns else named(frame.names, "accessrestrictions")[:1]:
        return Directions(_overture_ways(frame, frame.columns[position]), [position])
    return _with_osm_tags(frame, stated)


def told_directions(frame: Frame, one_way: OneWay) -> Directions:
    """Read the column that the caller names. A row without a code for one-way is two-way."""
    position = chosen(frame, "one_way", one_way.column)
    column = frame.columns[position]
    if one_way.codes is None:
        kind = next((each for each in _KNOWN if simplified(column.name) in each.names), ONE_WAY)
        ways = kind.ways(column)
        _refuse_unknown(frame, position, ways, kind)
    else:
        codes = zip(map(as_code, one_way.codes), (Way.FORWARD, Way.BACKWARD), strict=True)
        ways = ways_of(column, {code: way for code, way in codes if code}, Way.BOTH)
        if (ways >= Way.BOTH).all() and len(held := encode([column])[0]) > 1:
            raise frame.header_error(
                f"{frame.title(column)} has neither of the codes that `one_way` gives, but "
                f"{listed(held)}. Give two of those."
            )
    ways[ways == Way.UNSAID] = Way.BOTH
    return Directions(ways, [position])


def _refuse_unknown(frame: Frame, position: int, ways: Ways, kind: DirectionColumn) -> None:
    if (unknown := ways == Way.UNKNOWN).any():
        row, column = int(unknown.argmax()), frame.columns[position]
        problem = f"{shown(column.text(row))} ({frame.title(column)}) is not a known direction."
        raise frame.error(row, f"{problem} Write {kind.advice}. Or give {_ways_out(column)}")


def _ways_out(column: Column) -> str:
    return (
        f"`one_way={(column.name[:200], 'FORWARD', 'BACKWARD')!r}` with its codes for one-way as "
        f"written and against that, or override it with {CHOOSE_DIRECTION}."
    )


def _with_osm_tags(frame: Frame, stated: Directions) -> Directions:
    """Follow OpenStreetMap, where a roundabout or a motorway is one-way unless it says not."""
    if stated.columns and not named([frame.names[stated.columns[0]]], "oneway"):
        return stated
    ways, columns = stated.ways.copy(), stated.columns
    implied: dict[str, tuple[str, ...]] = {"junction": ("roundabout", "circular")}
    is_untagged = np.ones(len(frame), np.bool_)
    if found := _osm_tag(frame, "oneway"):
        position, tag = found
        if not columns:
            ways, columns = ONE_WAY.ways(tag), [position]
            # A value that OpenStreetMap does not define counts as no tag there too.
            ways[ways == Way.UNKNOWN] = Way.BOTH
        says_no = dict.fromkeys(["no", "n", "false", "0", "b", "alternating"], Way.BOTH)
        is_untagged = (ways == Way.BOTH) & (ways_of(tag, says_no) != Way.BOTH)
        implied["highway"] = ("motorway",)
    for key, values in implied.items():
        if found := _osm_tag(frame, key):
            is_implied = ways_of(found[1], dict.fromkeys(values, Way.FORWARD)) == Way.FORWARD
            ways[is_untagged & is_implied] = Way.FORWARD
    return Directions(ways, columns)


def _osm_tag(frame: Frame, key: str) -> tuple[int, Column] | None:
    """Return a tag's values and where they are: in its own column, or among other tags."""
    for position in named(frame.names, key):
        return position, frame.columns[position]
    # GDAL writes "key"=>"value", and other programs write JSON or a list of pairs.
    pattern = re.compile(rf"""["']{key}["']\s*(?:=>|:|,)\s*["']([^"']*)""")
    for position in named(frame.names, "othertags", "alltags", "tags"):
        texts, (codes,) = encode([frame.columns[position]])
        values = [found[1] if (found := pattern.search(text)) else None for text in texts]
        if any(values):
            return position, Column.of_words(key, [*values, None], codes.clip(max=len(texts)))
    return None


def _overture_ways(frame: Frame, column: Column) -> Ways:
    """In Overture's access rules, a one-way street is one that denies a heading."""
    texts, (codes,) = encode([column])
    ways = np.full(len(texts) + 1, Way.BOTH, np.uint8)
    for code, row in zip(*np.unique(codes, return_index=True), strict=True):
        if code < len(texts):
            rules = texts[code] if column.native is None else column.native[row]
            try:
                ways[code] = _open_headings(json.loads(rules) if isinstance(rules, str) else rules)
            except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
                raise frame.error(
                    int(row),
                    f"{frame.title(column)} may close a direction of this row, or of a part of it, "
                    "in a way that cannot be read. Add a column oneway of yes, no and -1, or "
                    f"override it with {CHOOSE_DIRECTION}.",
                ) from None
    return decoded(ways, codes)


def _open_headings(rules: Any) -> int:
    """Follow the rules that hold for every car at all times. The last that applies counts."""
    way: int = Way.BOTH
    for rule in rules:
        scope = {key: value for key, value in (rule.get("when") or {}).items() if value is not None}
        heading, modes = scope.pop("heading", None), scope.pop("mode", _CARS)
        if heading is None or scope or _CARS.isdisjoint(modes):
            continue
        if rule.get("between") is not None and [*rule["between"]] != [0, 1]:
            raise ValueError
        bit = {"forward": Way.FORWARD, "backward": Way.BACKWARD}[heading]
        way = way & ~bit if rule["access_type"] == "denied" else way | bit
    return way


def refuse_unread_directions(frame: Frame, taken: list[int]) -> None:
    """Ask about any column without a role that is named or filled like a direction."""
    for position, column in enumerate(frame.columns):
        if position not in taken and (held := _direction_codes(column)):
            problem = f"{frame.title(column)} may give directions, but it is not known what"
            raise frame.header_error(f"{problem} {listed(held)} mean. Give {_ways_out(column)}")


def _direction_codes(column: Column) -> list[str]:
    """Return the values of a column that may hold directions, and else nothing."""
    phrase = " ".join(words_of(column.name))
    is_sure = _SURE_NAME.search(phrase)
    if not is_sure and (_OTHER_NAMES.search(phrase) or len({*sample_of(column)}) > MOST_CODES):
        return []
    texts = [text for text in encode([column])[0] if as_code(text) not in ("null", "none", "nan")]
    codes = {as_code(text) for text in texts}
    if all(map(_TWO_WAY_CODE.fullmatch, codes)):
        return []
    if is_sure:
        return texts
    if _LIKELY_NAME.search(phrase):
        # The N of North Main Street is a part of its name, but among Y and N it means no.
        points = sum(bool(_COMPASS.fullmatch(code)) for code in codes)
        return [] if 2 * points > len(codes) else texts
    # FT alone may be feet, and T and F alone are true and false.
    is_worded = any(map(_TELLING_CODE.fullmatch, codes)) and codes != {"ft"} and "m" not in codes
    is_lettered = "b" in codes and codes & {"f", "t"} and codes <= {"b", "f", "t", "n"}
    is_signed = codes == {"-1", "0", "1"} and not meaning_of(column.name)
    return texts if len(codes) <= MOST_CODES and (is_worded or is_lettered or is_signed) else []


def refuse_unread_pairs(frame: Frame, *, is_weight_given: bool) -> None:
    """Ask about costs for each direction that are not the weight, since they may close one."""
    for stem, pair in paired_columns(frame.names).items():
        there, back = (Numbers(frame, frame.columns[at]).floats() for at in pair)
        closes = ((there > 0) != (back > 0)).any()
        is_rival = not is_weight_given and meaning_of(stem) == Meaning.COST
        if closes or (is_rival and not np.array_equal(there, back, equal_nan=True)):
            first, second = (shown(frame.names[at]) for at in pair)
            # Speeds or lanes would make the closed ways the cheapest.
            use = f"Use them with `weight={first}`"
            if meaning_of(stem) & ~Meaning.COST:
                use = "If they close some ways, add a column oneway of yes, no and -1"
            raise frame.header_error(
                f"the columns {first} and {second} differ by direction, but are not the weight. "
                f"{use}, or pass them over with {CHOOSE_DIRECTION}."
            )


def open_ways(ways: Ways, there: Floats, back: Floats, *, any_negative: bool) -> Ways:
    """Close each way whose cost is -1, or with `any_negative` below 0."""
    # A missing cost leaves its way open here, to be reported with the other weights.
    forward, backward = (~(costs < 0 if any_negative else costs == -1) for costs in (there, back))
    is_open = forward * np.uint8(Way.FORWARD) | backward * np.uint8(Way.BACKWARD)
    return np.where(ways == Way.UNSAID, is_open, ways & is_open)
