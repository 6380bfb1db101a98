"""What OpenStreetMap's tags mean for a mode of travel."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, TypeAlias

from kpaths._read.profiles import Profile

Tags: TypeAlias = Mapping[str, str]


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1
    OPEN = 2


class Road(NamedTuple):
    kind: str
    # The km/h along the way and against it, or 0 where it is closed.
    forward: float
    backward: float
    is_local_forward: bool
    is_local_backward: bool
    # The seconds that a ferry takes for the whole way, or 0.
    duration: float


# Any other value says nothing, so the next key decides.
_ACCESS = {
    value: access
    for access, values in {
        Access.OPEN: "yes permissive designated official public discouraged dismount",
        Access.LOCAL: "destination delivery customers private permit residents",
        Access.CLOSED: "no agricultural forestry emergency military restricted service employees "
        "psv bus taxi hov hgv goods use_sidepath",
    }.items()
    for value in values.split()
}
# Whether traffic may go along the way, and against it.
_DIRECTIONS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}
_PUSHING_SPEED, _STREET_SPEED = 4, 30
_ENDINGS = (":forward", ":backward")
WAY_KEYS = ("highway", "route", "railway", "man_made")
_FERRIES, _FERRY_SPEED = ("ferry", "shuttle_train"), 5
_TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")

_MPH = 1.609344
# The km/h of the limits that the law implies, by the kind of road and the countries that differ.
_ZONES: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru", 40: "ar ph", 60: "by ru za"}),
    "rural": (90, {70: "be-bru be-vlg", 80: "ca-on ch dk fr nl no ph", 100: "at de za", 110: "ar"}),
    "trunk": (110, {90: "es", 100: "at ch nl ro", 120: "pl"}),
    "expressway": (110, {120: "pl"}),
    "motorway": (
        130,
        {100: "ph", 110: "by no ru", 70 * _MPH: "gb uk", 120: "be ch", 140: "bg de pl"},
    ),
    "living_street": (10, {7: "de", 20: "lv ru"}),
    "bicycle_road": (30, {}),
    "nsl_restricted": (30 * _MPH, {}),
    "nsl_single": (60 * _MPH, {}),
    "nsl_dual": (70 * _MPH, {}),
    "none": (140, {}),
    "walk": (5, {}),
}
_LIMIT_KEYS = ("maxspeed", "zone:maxspeed", "maxspeed:type", "source:maxspeed")
_LIMIT = re.compile(r"(?:zone:?)?([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|knots|km/?h|kph)?")
_SIZE = re.compile(r"""([0-9]{1,9}(?:[.,][0-9]+)?) ?(m|t|cm|kg|st|lbs|ft|')?(?: ?([0-9]{1,2})")?""")
# In km/h, metres and tonnes.
_UNITS = {"mph": _MPH, "knots": 1.852, "cm": 0.01, "ft": 0.3048, "'": 0.3048}
_UNITS |= {"kg": 0.001, "st": 0.907, "lbs": 0.000454}
_CLOCK = re.compile(r"()(?:([0-9]{1,4}):)?([0-9]{1,4})(?::([0-9]{1,2}))?")
_ISO_DURATION = re.compile("P(?:{0}D)?T?(?:{0}H)?(?:{0}M)?(?:{0}S)?".format("([0-9]{1,6})"))


class TagReader:
    def __init__(self, profile: Profile) -> None:
        self._profile, classes = profile, profile.classes
        self._keys = (*classes, "access")
        self._keys_by_direction = [
            [key + end for key in self._keys for end in (ending, "")] for ending in _ENDINGS
        ]
        self._one_way_keys = [*(f"oneway:{each}" for each in classes)]
        self.restriction_keys = (*(f"restriction:{each}" for each in classes), "restriction")
        tables = profile.opened_by, profile.closed_by, profile.impassable, *profile.contraflow
        # `road` looks at no other keys than these.
        self.way_keys = {
            *chain(*tables, profile.too_small, profile.lighter_modes, *self._keys_by_direction),
            *(
                *WAY_KEYS,
                *_LIMIT_KEYS,
                *self._one_way_keys,
                "maxspeed:forward",
                "maxspeed:backward",
            ),
            *("oneway", "junction", "conveying", "duration", "foot"),
        }
        limits = (key for key in profile.too_small if key.startswith("max"))
        self.node_keys = (*self._keys, "barrier", "highway", *limits)

    def road(self, tags: Tags) -> Road | None:
        """Return None for a way that is closed in both directions."""
        kind = _kind(tags)
        if not kind or _has(tags, self._profile.impassable) or self._is_too_small(tags):
            return None
        (forward, along), (backward, against) = (
            self._passage(tags, kind, direction) for direction in (0, 1)
        )
        if not (forward or backward):
            return None
        duration = _seconds(tags.get("duration", "")) if kind in _FERRIES else 0
        return Road(kind, forward, backward, along, against, duration)

    def _passage(self, tags: Tags, kind: str, direction: int) -> tuple[float, bool]:
        """Return the km/h in one direction, and whether that is for local traffic only."""
        profile = self._profile
        key, access = _access(tags, self._keys_by_direction[direction])
        if access == Access.CLOSED:
            return 0, False
        is_local, is_named = access == Access.LOCAL, bool(key) and not key.startswith("access")
        is_invited = is_named or _has(tags, profile.opened_by)
        if not is_invited and _has(tags, profile.closed_by):
            return 0, False
        must_dismount = bool(profile.pushing_speeds) and tags.get(key) == "dismount"
        is_footway = kind in profile.pushing_speeds and (kind == "steps" or not is_invited)
        if must_dismount or is_footway:
            on_foot = Access.OPEN if is_invited else _access(tags, ["foot"])[1]
            speed = profile.pushing_speeds.get(kind, _PUSHING_SPEED)
            return 0 if on_foot == Access.CLOSED else speed, is_local or on_foot == Access.LOCAL
        if not self._may_head(tags, direction):
            return 0, False
        is_public = bool(key) and not is_local
        if kind in _FERRIES:
            is_for_others = not key and any(mode in tags for mode in profile.lighter_modes)
            return 0 if is_for_others else _FERRY_SPEED, is_local
        if not (
            kind in profile.speeds or is_invited or (is_public and kind not in profile.reserved)
        ):
            return 0, False
        usual = profile.speeds.get(kind, profile.other_speed)
        posted = _first(tags, ("maxspeed" + _ENDINGS[direction], *_LIMIT_KEYS))
        limit = _limit(posted) or usual
        # Only a car is fast enough to go at the limit. On a track or a drive, even a car is not
        # as fast as the law for the whole countryside allows.
        is_reached = profile.top_speed == math.inf and (
            usual >= _STREET_SPEED or posted[:1].isdigit()
        )
        return limit if is_reached else min(limit, usual), is_local

    def _may_head(self, tags: Tags, direction: int) -> bool:
        if own := _DIRECTIONS.get(_first(tags, self._one_way_keys)):
            return own[direction]
        if not self._profile.is_vehicle:
            return tags.get("conveying") != ("backward", "forward")[direction]
        is_round = tags.get("junction") in ("roundabout", "circular")
        is_implied = is_round or tags.get("highway") == "motorway"
        usual = _DIRECTIONS.get(tags.get("oneway", ""), (True, not is_implied))
        return usual[direction] or _has(tags, self._profile.contraflow[direction])

    def _is_too_small(self, tags: Tags) -> bool:
        sizes = self._profile.too_small
        return any(0 < _size(tags[key]) <= sizes[key] for key in sizes.keys() & tags.keys())

    def node(self, tags: Tags) -> tuple[Access, bool]:
        """Return who may pass a node, and whether it is a place to turn round."""
        return self._node_access(tags), tags.get("highway") in _TURNING_PLACES

    def _node_access(self, tags: Tags) -> Access:
        profile, barrier = self._profile, tags.get("barrier")
        key, access = _access(tags, self._keys)
        if barrier in (None, "kerb") and (tags.get("highway") == "crossing" or "crossing" in tags):
            # These tags say who may cross the road, and not who may go along it.
            return Access.OPEN
        is_locked = tags.get("locked") == "yes" and not (key and access == Access.OPEN)
        if is_locked or self._is_too_small(tags):
            return Access.CLOSED
        if key or barrier is None:
            return access
        if barrier in profile.gates if profile.gates else barrier not in profile.walls:
            return Access.OPEN
        return Access.LOCAL if tags.get("bollard") == "rising" else Access.CLOSED

    def restriction(self, tags: Tags) -> str:
        """Return what a relation demands: "no_...", "only_...", "conditional", or nothing."""
        if not self._profile.is_vehicle:
            return ""
        is_exempt = not _listed(tags.get("except", "")).isdisjoint(self._profile.classes)
        keys = self.restriction_keys[:-1] if is_exempt else self.restriction_keys
        if (kind := _first(tags, keys)) and kind != "none":
            return kind
        return "conditional" if any(f"{key}:conditional" in tags for key in keys) else ""


def _kind(tags: Tags) -> str:
    if tags.get("route") in _FERRIES:
        return tags["route"]
    if "highway" in tags:
        return tags["highway"]
    return (
        "platform"
        if tags.get("railway") == "platform"
        else "pier" * (tags.get("man_made") == "pier")
    )


def _access(tags: Tags, keys: Iterable[str]) -> tuple[str, Access]:
    """Return the first key whose value is known, and the most that it allows."""
    for key in keys:
        if key in tags and (known := _ACCESS.keys() & _listed(tags[key])):
            return key, max(map(_ACCESS.__getitem__, known))
    return "", Access.OPEN


def _has(tags: Tags, values: Mapping[str, Collection[str]]) -> bool:
    return any(tags[key] in values[key] for key in values.keys() & tags.keys())


def _first(tags: Tags, keys: Iterable[str]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def _listed(value: str) -> set[str]:
    return {part.strip() for part in value.split(";")}


@lru_cache(maxsize=256)
def _limit(value: str) -> float:
    """Return km/h, or 0 for the likes of "signals"."""
    country, _, zone = value.strip().lower().partition(":")
    if number := _LIMIT.fullmatch(zone or country):
        unit = number[2] or ("mph" if country in ("gb", "uk") else "")
        return float(number[1]) * _UNITS.get(unit, 1)
    usual, others = _ZONES.get(zone or country, (0, {}))
    return next((speed for speed in others if country in others[speed].split()), usual)


@lru_cache(maxsize=256)
def _size(value: str) -> float:
    """Return metres or tonnes, or 0 for the likes of "default"."""
    if not (size := _SIZE.fullmatch(value.strip())):
        return 0
    return float(size[1].replace(",", ".")) * _UNITS.get(size[2], 1) + int(size[3] or 0) * 0.0254


def _seconds(duration: str) -> int:
    """Return the seconds in a duration, given as minutes, h:mm, h:mm:ss, or in ISO 8601."""
    found = _CLOCK.fullmatch(duration.strip()) or _ISO_DURATION.fullmatch(duration.strip())
    days, hours, minutes, seconds = map(int, (p or 0 for p in found.groups())) if found else [0] * 4
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
