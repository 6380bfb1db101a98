"""The modes of travel, with what each is called and may use in the formats that tell them apart.

docs/files.md sums these up for users.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from unicodedata import normalize

from kpaths._geo.lines import Mask
from kpaths._read.source import Source


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    noun: str
    # The top speed is in km/h. A lower speed limit prevails.
    top_speed: float = math.inf
    # A pedestrian may turn anywhere, and walk against the traffic.
    is_vehicle: bool = True

    # The mode's names in the `allowed_uses` of GMNS, and in the other models.
    uses: Collection[str] = ()
    matsim_modes: tuple[str, ...] = ()
    aequilibrae_mode: str = ""
    sumo_class: str = ""

    # The rest is for OpenStreetMap. These are its access keys, from the most specific.
    classes: tuple[str, ...] = ()
    # The kinds of way that are open unless a tag closes them, with their km/h.
    speeds: Mapping[str, float] = field(default_factory=dict)
    # The km/h on any other kind, once a tag opens it.
    other_speed: float = 0
    # Kinds that are meant for others, so that a plain access=yes does not open them.
    reserved: Collection[str] = ()
    # The km/h on the reserved kinds along which a bicycle may be pushed.
    pushing_speeds: Mapping[str, float] = field(default_factory=dict)
    # By key, the values that show a lane or a path for this mode, whatever the kind of way.
    opened_by: Mapping[str, Collection[str]] = field(default_factory=dict)
    # By key, the values that close a way, unless a tag for this mode opens it.
    closed_by: Mapping[str, Collection[str]] = field(default_factory=dict)
    # By key, the values that close a way whatever its access.
    impassable: Mapping[str, Collection[str]] = field(default_factory=dict)
    # By key, the greatest width, height or length in metres, or weight in tonnes, that is too low.
    too_small: Mapping[str, float] = field(default_factory=dict)
    # By key, the values that let this mode go along a one-way street's line, and against it.
    contraflow: tuple[Mapping[str, Collection[str]], ...] = ({}, {})
    # A ferry that names one of these modes, and not this one, is taken to carry only those.
    lighter_modes: tuple[str, ...] = ()
    # Only these barriers can be passed. If there are none, all can but the `walls`.
    gates: Collection[str] = ()
    walls: Collection[str] = ()


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_STREETS = _set(
    "trunk trunk_link primary primary_link secondary secondary_link tertiary tertiary_link "
    "unclassified residential road service living_street track path"
)
_FOOTWAYS = _set("footway pedestrian corridor platform pier elevator")
_RESERVED = _FOOTWAYS | _set(
    "motorway motorway_link path cycleway bridleway steps busway bus_guideway raceway via_ferrata"
)
_NO_WAYS = _set("construction proposed planned abandoned disused razed no services rest_area")
_IMPASSABLE = {"highway": _NO_WAYS, "impassable": {"yes"}, "status": {"impassable"}}
_IMPASSABLE_ON_WHEELS = _IMPASSABLE | {"smoothness": {"impassable"}}
_WALLS = _set("wall fence hedge retaining_wall city_wall ditch")
_ALPINE = _set("alpine_hiking demanding_alpine_hiking difficult_alpine_hiking")
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_OPPOSITE = _set("opposite opposite_lane opposite_track opposite_share_busway")

CAR = Profile(
    "car",
    "cars",
    uses=_set("car auto sov passenger drive vehicle motor_vehicle motorcar a c p"),
    matsim_modes=("car",),
    aequilibrae_mode="c",
    sumo_class="passenger",
    classes=("motorcar", "motor_vehicle", "vehicle"),
    speeds={
        **{"motorway": 110, "trunk": 90, "primary": 60, "secondary": 50, "tertiary": 40},
        **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40},
        **dict.fromkeys(["tertiary_link", "unclassified", "residential", "road"], 30),
        **{"service": 15, "living_street": 10},
    },
    other_speed=10,
    reserved=_RESERVED,
    closed_by={"service": {"emergency_access"}, "construction": {"yes"}},
    impassable=_IMPASSABLE_ON_WHEELS | {"highway": _NO_WAYS | {"steps"}, "area": {"yes"}},
    too_small={
        **dict.fromkeys(["maxwidth", "maxwidth:physical", "width", "est_width"], 1.9),
        **{"maxheight": 1.99, "maxheight:physical": 1.99, "maxlength": 4.79, "maxweight": 1.99},
    },
    lighter_modes=("bicycle", "foot"),
    gates=_set(
        "no entrance arch gate lift_gate swing_gate sliding_gate bump_gate hampshire_gate kerb "
        "cattle_grid toll_booth border_control checkpoint height_restrictor sally_port"
    ),
)
BIKE = Profile(
    "bike",
    "bicycles",
    top_speed=15,
    uses=_set("bike bicycle cycle b"),
    matsim_modes=("bike", "bicycle"),
    aequilibrae_mode="b",
    sumo_class="bicycle",
    classes=("bicycle", "vehicle"),
    speeds=dict.fromkeys([*_STREETS, "cycleway"], 15) | {"track": 12, "path": 12},
    other_speed=12,
    reserved=_RESERVED,
    pushing_speeds=dict.fromkeys(_FOOTWAYS, 4) | {"steps": 2},
    opened_by=dict.fromkeys(
        _CYCLEWAY_KEYS, _OPPOSITE | _set("lane track shared shared_lane share_busway")
    ),
    closed_by={
        "motorroad": {"yes"},
        "sac_scale": _ALPINE | {"mountain_hiking", "demanding_mountain_hiking"},
    },
    impassable=_IMPASSABLE_ON_WHEELS,
    contraflow=tuple(
        dict.fromkeys(_CYCLEWAY_KEYS, _OPPOSITE)
        | {f"{key}:oneway": frozenset(["no", one_way]) for key in _CYCLEWAY_KEYS}
        | {f"bicycle:{direction}": _set("yes designated permissive")}
        for direction, one_way in (("forward", "yes"), ("backward", "-1"))
    ),
    lighter_modes=("foot",),
    walls=_WALLS | _set("stile turnstile full-height_turnstile kissing_gate"),
)
FOOT = Profile(
    "foot",
    "pedestrians",
    top_speed=5,
    is_vehicle=False,
    uses=_set("walk walking foot ped pedestrian w"),
    matsim_modes=("walk",),
    aequilibrae_mode="w",
    sumo_class="pedestrian",
    classes=("foot",),
    speeds=dict.fromkeys(_STREETS | _FOOTWAYS, 5) | {"steps": 3},
    other_speed=5,
    reserved=_RESERVED,
    opened_by={"sidewalk": _set("yes both left right"), "segregated": {"yes", "no"}}
    | {f"sidewalk:{side}": {"yes"} for side in ("left", "right", "both")},
    closed_by={"motorroad": {"yes"}, "sac_scale": _ALPINE},
    impassable=_IMPASSABLE,
    walls=_WALLS,
)
ANY = Profile("any", "all modes")
PROFILES = {profile.name: profile for profile in (CAR, BIKE, FOOT, ANY)}
KNOWN_USES = {*CAR.uses, *BIKE.uses, *FOOT.uses} | _set(
    "bus transit rail railway train tram metro ferry aeroway truck hov hov2 hov3 taxi none"
)


def uses_in(text: str, groups: Mapping[str, str]) -> set[str]:
    """Return the uses in a list such as "auto, bike", and those in the `groups` that it names."""
    uses, new = set[str](), text
    while found := {*re.findall(r"\w+", normalize("NFKC", new).casefold())} - uses:
        uses |= found
        new = " ".join(groups.get(use, "") for use in found)
    return uses


def closed_links(
    source: Source, profile: Profile, is_open: Mask, lists: Iterable[set[str]], has_weight: bool
) -> Mask | None:
    """Mark the links of a model that are closed to `profile`. `lists` has the modes that they name.

    A model without any link for cars is read whole if one mode may use it all, as on a railway, or
    if the caller `has_weight` of their own choice.
    """
    if profile is ANY or is_open.all():
        return None
    if is_open.any():
        return ~is_open
    named = [*filter(None, lists)]
    if profile is CAR and (has_weight or not named or set.intersection(*named)):
        return None
    raise source.error(
        None,
        f"no link allows {profile.noun}. Choose another `profile`. To route over every link, "
        "whatever it allows, give `profile='any'`.",
    )
