"""What OpenStreetMap's tags mean for a car."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

# What the tags mean for a car. The table in docs/files.md says the same.
Tags: TypeAlias = Mapping[str, str]
# The roads for cars, with the km/h assumed where no limit is given as a number.
SPEEDS = {
    "motorway": 110,
    "trunk": 90,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
# The classes that a car is in. The first that a tag names decides.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_ACCESS_KEYS = {
    way: [key + ending for key in (*_VEHICLES, "access") for ending in (way, "")]
    for way in ("", ":forward", ":backward")
}
_ONE_WAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
_OPEN = {"yes", "permissive", "designated", "discouraged", "unknown"}
_LOCAL = {"destination", "delivery", "customers", "private", "permit", "residents"}
# Whether a car may go along the way, and against it.
_DIRECTIONS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}
_PASSABLE = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "cattle_grid", "kerb"),
    *("toll_booth", "border_control", "height_restrictor", "sally_port"),
}
_LIMIT = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|knots|km/h)?")
_KMH = {"mph": 1.609344, "knots": 1.852}
_WALKING = 5


def car_speeds(tags: Tags) -> tuple[float, float]:
    """Return the km/h along a way and against it, with 0 where a car may not go."""
    if tags.get("area") == "yes":
        return 0, 0
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    directions = _DIRECTIONS.get(_first(tags, _ONE_WAY_KEYS), (True, not is_implied))
    forward, backward = (
        _limit(tags.get(f"maxspeed{way}") or tags.get("maxspeed", "")) or SPEEDS[tags["highway"]]
        if is_allowed and _is_open(_first(tags, _ACCESS_KEYS[way]) or "yes")
        else 0
        for way, is_allowed in zip((":forward", ":backward"), directions, strict=True)
    )
    return forward, backward


def local_directions(tags: Tags) -> list[bool]:
    """Say whether a road is for local traffic only, along the way and against it."""
    given = (_first(tags, _ACCESS_KEYS[way]) or "yes" for way in (":forward", ":backward"))
    return [_listed(access).isdisjoint(_OPEN) for access in given]


def blocks_cars(barrier: Tags) -> bool:
    if access := _first(barrier, _ACCESS_KEYS[""]):
        return _listed(access).isdisjoint({*_OPEN, "destination"})
    return barrier["barrier"] not in _PASSABLE


def restriction_kind(tags: Tags) -> str:
    """Return what a relation demands of cars: "no_...", "only_...", "conditional", or nothing."""
    keys = [f"restriction:{vehicle}" for vehicle in _VEHICLES]
    if tags.get("type") not in (*keys, "restriction"):
        return ""
    if _listed(tags.get("except", "")).isdisjoint(_VEHICLES):
        keys.append("restriction")
    if (kind := _first(tags, keys)) and kind != "none":
        return kind
    return "conditional" if any(f"{key}:conditional" in tags for key in keys) else ""


def _first(tags: Tags, keys: list[str] | tuple[str, ...]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def _listed(value: str) -> set[str]:
    return {part.strip() for part in value.split(";")}


@lru_cache(maxsize=256)
def _is_open(access: str) -> bool:
    return not _listed(access).isdisjoint(_OPEN | _LOCAL)


@lru_cache(maxsize=256)
def _limit(value: str) -> float:
    """Return km/h, or 0 for the likes of "none", "signals" and "IT:urban"."""
    if limit := _LIMIT.fullmatch(value.strip()):
        return float(limit[1]) * _KMH.get(limit[2], 1)
    return _WALKING if value == "walk" else 0
