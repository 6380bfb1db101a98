"""The networks of the traffic simulators MATSim and SUMO, for one mode of travel."""

from __future__ import annotations

import json
import math
import re
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.columns import as_objects
from kpaths._model.model import crs_name
from kpaths._model.turns import TurnRules
from kpaths._read.formats.records import (
    Element,
    Records,
    XmlReader,
    add_computed_weight,
    keep_ids_as_written,
    measures,
    network_of_records,
)
from kpaths._read.frame import Frame, encode
from kpaths._read.names import AUTO, Request
from kpaths._read.network import Network
from kpaths._read.numbers import as_data
from kpaths._read.profiles import ANY, Profile, closed_links, uses_in
from kpaths._read.text import Text
from kpaths._read.turns import OR_IGNORE, Turn, as_rules, check_one_way, only_listed

_TIME = "time"
_OWN = {"node": ("id",), "link": ("from", "to")}
# Edges with these functions lie inside one junction, and have no ends.
_INSIDE_JUNCTION = ("internal", "crossing", "walkingarea")
_EDGE_ATTRIBUTES = ("id", "name", "type", "priority", "function")
_JUNCTION_ATTRIBUTES = ("x", "y", "z", "name", "type")
# MATSim has its own names for a few systems. "Atlantis" is its name for none.
_MATSIM_SYSTEMS = {
    "Atlantis": None,
    "WGS84": "EPSG:4326",
    "CH1903_LV03": "EPSG:21781",
    "CH1903_LV03_GT": "EPSG:21781",
    "CH1903_LV03_Plus": "EPSG:2056",
    "CH1903_LV03_Plus_GT": "EPSG:2056",
    "GK4": "EPSG:31468",
    "DHDN_GK4": "EPSG:31468",
}
# netconvert puts at most two lanes in a row inside a junction.
_MOST_INNER_LANES = 16
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"
_POINT = re.compile(rf"({_NUMBER}),({_NUMBER})(?:,{_NUMBER})?")
_UTM = re.compile(r"\+proj=utm \+zone=([0-9]{1,2})\b")
# Whether the classes of vehicle are those allowed or those not allowed, and the classes.
_Permission = tuple[bool, frozenset[str]]


def _road_network(
    nodes: Frame, links: Frame, speed: str, is_open: list[bool], request: Request
) -> Network:
    """Join nodes and one-way links, which have a `length` in metres and a `speed` in m/s."""
    for column in links.columns:
        column.real = column.name in ("length", speed)
    keep_ids_as_written(links)
    weight = add_computed_weight(links, _TIME, request, partial(_seconds, links, speed, request))
    columns = (column for column in links.columns if column.name in ("modes", "allow"))
    lists = (uses_in(text, {}) for column in columns for text in encode([column])[0])
    has_weight = request.weight != AUTO
    shut = closed_links(links.source, request.profile, np.array(is_open, bool), lists, has_weight)
    network = network_of_records(nodes, links, False, request, weight=weight, shut=shut)
    if shut is not None:
        # The weight's own column stays too, so that the closed links can be opened again.
        taken = [column for column in links.columns[2:] if column.name not in network.edge_data]
        network.edge_data |= as_data(links, taken)
    return network


def _seconds(links: Frame, speed: str, request: Request) -> NDArray[np.float64]:
    lengths, speeds = (measures(links, name, request, "travel time") for name in ("length", speed))
    with np.errstate(all="ignore"):
        seconds: NDArray[np.float64] = lengths / np.minimum(speeds, request.profile.top_speed / 3.6)
    seconds[(speeds == 0) | (lengths == np.inf)] = np.inf
    return seconds


def read_matsim(text: Text, request: Request) -> Network:
    reader = _MatsimReader(text, request.profile)
    reader.parse()
    if not reader.has_links:
        problem = "there is no <links> in this <network>, so it is not MATSim's. Give another file."
        raise text.source.error(None, problem)
    nodes, links = (reader.records[kind].frame() for kind in _OWN)
    network = _road_network(nodes, links, "freespeed", reader.is_open, request)
    network.crs = reader.crs
    if reader.disallowed:
        network.turns = reader.bans
    return network


class _MatsimReader(XmlReader):
    title, root = "a MATSim network", "network"
    parents: ClassVar = {
        "nodes": ("network",),
        "links": ("network",),
        "node": ("nodes",),
        "link": ("links",),
    }

    def __init__(self, text: Text, profile: Profile) -> None:
        super().__init__(text)
        self._profile = profile
        self.records = {kind: Records(text.source, *own) for kind, own in _OWN.items()}
        self.is_open: list[bool] = []
        self.has_links = False
        self.crs: str | None = None
        self._ids: list[str] = []
        # For each link that has disallowedNextLinks: its line, its number, and their JSON.
        self.disallowed: list[tuple[int, int, str]] = []

    def end(self, element: Element) -> None:
        if element.tag in _OWN:
            self._end_record(element)
        elif element.tag == "attribute" and len(self.open) > 2 and self.open[-2].tag in _OWN:
            self.gather(self.open[-2], element.attributes.get("name", ""), element)
        elif element.attributes.get("name") == "coordinateReferenceSystem" and len(self.open) == 2:
            name = (element.text or "").strip()
            self.crs = _MATSIM_SYSTEMS.get(name, crs_name(name))
        elif element.tag == "links":
            self.has_links = True

    def _end_record(self, element: Element) -> None:
        given = element.attributes
        own = [given.pop(name, "") for name in _OWN[element.tag]]
        if element.tag == "link":
            modes = given.setdefault("modes", "car")
            self.is_open.append(_names_mode(modes, self._profile.matsim_modes))
            if text := element.values.get("disallowedNextLinks", "").strip():
                self.disallowed.append((element.line, len(self._ids), text))
            self._ids.append(given.get("id", "").strip())
        # The free attributes of version 2 come last, and replace none of the format's own.
        self.records[element.tag].add(element.line, own, given | element.values | given)

    def bans(self, network: Network) -> TurnRules | None:
        """Every turn that the sequences do not ban is free, U-turns too."""
        tails, heads = network.tails, network.heads
        numbers = {name: number for number, name in enumerate(self._ids)}
        banned: dict[Turn, float] = {}
        longer, broken = [], []
        for line, link, text in self.disallowed:
            if (sequences := _sequences(text, self._profile.matsim_modes)) is None:
                problem = """this link's disallowedNextLinks are not like {"car": [["7"]]}."""
                raise self.source.error(line, f"{problem} Correct them." + OR_IGNORE)
            for sequence in sequences:
                check_one_way(network, "disallowedNextLinks")
                links = [link, *(numbers.get(str(name), -1) for name in sequence)]
                if -1 in links:
                    # A network that was cut out of a larger one keeps the rules at its edge.
                    continue
                if len(links) < 2 or (heads[links[:-1]] != tails[links[1:]]).any():
                    broken.append(line)
                elif len(links) > 2:
                    longer.append(links)
                else:
                    banned[Turn(link, links[1], int(heads[link]))] = math.inf
        if broken:
            self.source.warn(
                broken[0],
                "one of this link's disallowedNextLinks is no sequence of links that follow it, "
                f"so it bans nothing (rules like it: {len(broken):,}).",
            )
        return as_rules(banned, u_turn=0, banned=longer)


@lru_cache(maxsize=64)
def _names_mode(modes: str, own: tuple[str, ...]) -> bool:
    return any(mode.strip() in own for mode in modes.split(","))


def _sequences(text: str, modes: tuple[str, ...]) -> list[list[Any]] | None:
    """The JSON is like {"car": [["7"], ["8", "9"]]}. Return None for any other text."""
    try:
        by_mode = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(by_mode, dict):
        return None
    sequences: Any = next((by_mode[mode] for mode in modes if mode in by_mode), [])
    is_valid = isinstance(sequences, list) and all(isinstance(each, list) for each in sequences)
    return sequences if is_valid else None


def read_sumo(text: Text, request: Request) -> Network:
    reader = _SumoReader(text, request.profile)
    reader.parse()
    junctions, edges = reader.junctions.frame(), reader.edges.frame()
    if not len(junctions):
        problem = "there is no <junction> in this <net>, so it is not SUMO's. Give another file."
        raise text.source.error(None, problem)
    if not request.profile.is_vehicle and request.directed is None:
        # SUMO's pedestrians walk along an edge in either direction.
        request = replace(request, directed=False)
    network = _road_network(junctions, edges, "speed", reader.is_open, request)
    network.plane_unit = "metres"
    network.crs = reader.crs
    if any(reader.shapes):
        network.add_edge_column("geometry", as_objects(reader.shapes))
    if reader.connections and request.profile.is_vehicle:
        measure = network.origin.weight if request.transform is None else None
        network.turns = partial(reader.connection_rules, measure)
    return network


class _Connection(NamedTuple):
    line: int
    from_edge: str
    from_lane: str
    to_edge: str
    to_lane: str
    # The id of the first lane inside the junction, if the network has such lanes.
    via: str | None
    is_open: bool


class _InnerLane(NamedTuple):
    """A lane inside a junction."""

    # The id of its edge, and its index there.
    place: tuple[str, str]
    length: float
    speed: float
    is_open: bool


class _SumoReader(XmlReader):
    title, root = "a SUMO network", "net"
    parents: ClassVar = {"edge": ("net",), "junction": ("net",), "lane": ("edge",)}

    def __init__(self, text: Text, profile: Profile) -> None:
        super().__init__(text)
        self._profile = profile
        self.junctions, self.edges = Records(text.source, "id"), Records(text.source, "from", "to")
        self.is_open: list[bool] = []
        self.shapes: list[str | None] = []
        self.crs: str | None = None
        self.connections: list[_Connection] = []
        # Each edge's id leads to its number, and to the lanes that the mode of travel may not use.
        self._edges: dict[str, tuple[int, tuple[str, ...]]] = {}
        self._inner_edges: set[str] = set()
        self._inner_lanes: dict[str, _InnerLane] = {}
        # By the place of an inner lane, the id of the inner lane that follows it.
        self._onward: dict[tuple[str, str], str] = {}
        self._lanes: list[dict[str, str]] = []

    def end(self, element: Element) -> None:
        given = element.attributes
        if element.tag == "lane":
            self._lanes.append(given)
        elif element.tag == "connection":
            self._add_connection(element)
        elif element.tag == "location":
            self.crs = _crs(given)
        elif element.tag == "edge":
            if given.get("function") not in _INSIDE_JUNCTION:
                self._add_edge(element)
            else:
                self._add_inner_edge(given.get("id", ""))
            self._lanes.clear()
        elif element.tag == "junction" and given.get("type") != "internal":
            values = {name: given[name] for name in _JUNCTION_ATTRIBUTES if name in given}
            self.junctions.add(element.line, [given.get("id", "")], values)

    def _add_edge(self, edge: Element) -> None:
        given, lanes = edge.attributes, self._lanes
        if not lanes:
            problem = "this edge has no <lane>. Build the network with netconvert."
            raise self.source.error(edge.line, problem)
        permissions = [_permission(lane.get("allow"), lane.get("disallow")) for lane in lanes]
        usable = [lane for lane in lanes if self._allows(lane)]
        # A lane whose speed is no number is chosen, so that its fault is reported.
        fastest = max(usable or lanes, key=lambda lane: _number(lane, "speed", math.inf))
        values = {name: given[name] for name in _EDGE_ATTRIBUTES if name in given}
        values |= {name: fastest.get(name, "") for name in ("length", "speed")}
        values["lanes"] = str(len(lanes))
        values["allow"], values["disallow"] = _on_any_lane(tuple(permissions))
        self.edges.add(edge.line, [given.get("from", ""), given.get("to", "")], values)
        others = (
            lane.get("index", str(n)) for n, lane in enumerate(lanes) if not self._allows(lane)
        )
        self._edges[given.get("id", "")] = len(self.is_open), tuple(others)
        self.is_open.append(bool(usable))
        self.shapes.append(_as_wkt(given.get("shape", "")))

    def _allows(self, given: dict[str, str]) -> bool:
        allowed, classes = _permission(given.get("allow"), given.get("disallow"))
        return self._profile is ANY or (self._profile.sumo_class in classes) == allowed

    def _add_inner_edge(self, name: str) -> None:
        self._inner_edges.add(name)
        for index, lane in enumerate(self._lanes):
            place = name, lane.get("index", str(index))
            self._inner_lanes[lane.get("id", "")] = _InnerLane(
                place, _number(lane, "length"), _number(lane, "speed"), self._allows(lane)
            )

    def _add_connection(self, connection: Element) -> None:
        given, via = connection.attributes, connection.attributes.get("via")
        before = given.get("from", ""), given.get("fromLane", "0")
        after = given.get("to", ""), given.get("toLane", "0")
        if via:
            self._onward.setdefault(before, via)
        if before[0] not in self._inner_edges and after[0] not in self._inner_edges:
            is_open = self._allows(given)
            self.connections.append(_Connection(connection.line, *before, *after, via, is_open))

    def connection_rules(self, measure: str | None, network: Network) -> TurnRules | None:
        """Only connections are legal turns, each at the cost of its cheapest way across.

        Between two open edges, a connection counts only if all its lanes are open.
        """
        check_one_way(network, "connections")
        listed: dict[tuple[int, int, int], float] = {}
        for each in self.connections:
            if each.from_edge in self._inner_edges or each.to_edge in self._inner_edges:
                continue
            (first, shut_before), (second, shut_after) = (
                self._edges.get(name, (-1, ())) for name in (each.from_edge, each.to_edge)
            )
            if min(first, second) < 0 or network.heads[first] != network.tails[second]:
                raise self._faulty(each, "does not join two edges at a junction")
            lanes = self._lanes_across(each)
            uses_closed_lane = each.from_lane in shut_before or each.to_lane in shut_after
            is_open = each.is_open and all(lane.is_open for lane in lanes)
            if self.is_open[first] and self.is_open[second] and (uses_closed_lane or not is_open):
                continue
            cost = sum(_lane_cost(lane, measure, self._profile) for lane in lanes)
            if math.isnan(cost) or cost < 0:
                raise self._faulty(each, "has a lane whose length or speed is faulty")
            turn = first, second, int(network.heads[first])
            listed[turn] = min(cost, listed.get(turn, math.inf))
        everywhere = np.ones(len(network.labels), np.bool_)
        return only_listed(network, everywhere, range(len(self.is_open)), listed)[0]

    def _lanes_across(self, connection: _Connection) -> list[_InnerLane]:
        """Return a connection's inner lanes. It has several where a vehicle may have to wait."""
        lanes: list[_InnerLane] = []
        name = connection.via
        while name:
            if (lane := self._inner_lanes.get(name)) is None:
                raise self._faulty(connection, f"leads via the unknown lane {shown(name)}")
            if len(lanes) == _MOST_INNER_LANES:
                raise self._faulty(connection, "never leaves its junction")
            lanes.append(lane)
            name = self._onward.get(lane.place)
        return lanes

    def _faulty(self, connection: _Connection, fault: str) -> ReadError:
        problem = f"this connection {fault}. Build the network again with netconvert."
        return self.source.error(connection.line, problem + OR_IGNORE)


def _lane_cost(lane: _InnerLane, measure: str | None, profile: Profile) -> float:
    """Any other weight than a time or a length belongs to the edges alone."""
    if measure == _TIME:
        return lane.length / min(lane.speed, profile.top_speed / 3.6) if lane.speed else math.inf
    return lane.length if measure == "length" else 0


def _as_wkt(shape: str) -> str | None:
    points = [_POINT.fullmatch(point) for point in shape.split()]
    if len(points) < 2 or None in points:
        return None
    return f"LINESTRING ({', '.join(f'{point[1]} {point[2]}' for point in points if point)})"


def _crs(location: dict[str, str]) -> str | None:
    """netconvert projects to UTM, and then shifts the network to lie near the origin."""
    projection = location.get("projParameter", "")
    zone, offset = _UTM.match(projection), _POINT.fullmatch(location.get("netOffset", ""))
    if zone is None or offset is None:
        return None
    east = 500_000 + float(offset[1])
    north = (10_000_000 if "+south" in projection else 0) + float(offset[2])
    return (
        f"+proj=tmerc +lon_0={6 * int(zone[1]) - 183} +k=0.9996 +x_0={east:.3f} +y_0={north:.3f}"
        + projection[zone.end() :].replace(" +south", "")
    )


def _number(lane: dict[str, str], name: str, if_faulty: float = math.nan) -> float:
    try:
        return float(lane.get(name, ""))
    except ValueError:
        return if_faulty


@lru_cache(maxsize=64)
def _permission(allow: str | None, disallow: str | None) -> _Permission:
    """As in SUMO, `allow` prevails, and a lane with neither is for all."""
    classes = frozenset((allow or disallow or "").split())
    return (not allow, frozenset()) if "all" in classes else (bool(allow), classes)


@lru_cache(maxsize=64)
def _on_any_lane(lanes: tuple[_Permission, ...]) -> tuple[str, str]:
    """Return the `allow` and `disallow` that say who may use at least one of the lanes."""
    welcome = frozenset[str]().union(*(classes for allowed, classes in lanes if allowed))
    if bans := [classes for allowed, classes in lanes if not allowed]:
        banned = frozenset.intersection(*bans) - welcome
        return ("", " ".join(sorted(banned))) if banned else ("all", "")
    return (" ".join(sorted(welcome)), "") if welcome else ("", "all")
