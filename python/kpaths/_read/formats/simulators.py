"""What the networks of traffic simulators share: travel times, and links that are not for cars."""

from __future__ import annotations

import json
import math
import re
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.columns import as_objects
from kpaths._model.turns import TurnRules
from kpaths._read.formats.records import (
    Element,
    Records,
    XmlReader,
    keep_ids_as_written,
    network_of_records,
)
from kpaths._read.frame import Column, Frame
from kpaths._read.names import AUTO, Request, matching
from kpaths._read.network import Network
from kpaths._read.numbers import Kind, Mask, as_data
from kpaths._read.text import Text
from kpaths._read.turns import Turn, as_rules, ignores_turns, only_listed

_TIME = "time"
_NOT_PLAIN = Kind.TEXT, Kind.COMMA, Kind.COMMA_OR_THOUSANDS, Kind.OVERFLOW
_OWN = {"node": ("id",), "link": ("from", "to")}
# Such edges lie inside one junction, and have no ends.
_INSIDE_JUNCTION = ("internal", "crossing", "walkingarea")
_EDGE_ATTRIBUTES = ("id", "name", "type", "priority", "function")
_JUNCTION_ATTRIBUTES = ("x", "y", "z", "name", "type")
_CAR = "passenger"
# Stands for the lanes of a connection that is itself closed to cars.
_NO_LANE = "none"
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"
_POINT = re.compile(rf"({_NUMBER}),({_NUMBER})(?:,{_NUMBER})?")
_UTM = re.compile(r"\+proj=utm \+zone=([0-9]{1,2})\b")
# Whether the classes of vehicle are those allowed or those not allowed, and the classes.
_Permission = tuple[bool, frozenset[str]]


def road_network(
    nodes: Frame, links: Frame, speed: str, for_cars: Mask, request: Request
) -> Network:
    """Join nodes and one-way links, which have a `length` in metres and a `speed` in m/s."""
    for column in links.columns:
        column.real = column.name in ("length", speed)
    keep_ids_as_written(links)
    weight = None
    try:
        times = _travel_times(links, speed, request)
    except ReadError:
        if request.weight == AUTO or matching([_TIME], str(request.weight)):
            raise
    else:
        for position in matching(links.names, _TIME):
            links.columns[position].name = f"file_{links.columns[position].name}"
        weight = len(links.columns)
        links.columns.append(times)
    shut = ~for_cars if for_cars.any() else None
    network = network_of_records(nodes, links, False, request, weight=weight, shut=shut)
    if not for_cars.any() and len(links):
        problem = "no link allows cars, so all were left open, whatever each allows."
        links.source.warn(None, f"{problem} Leave out some with `avoid_edges`.")
    elif not for_cars.all():
        _report_closed(network, links, ~for_cars)
    return network


def _travel_times(links: Frame, speed: str, request: Request) -> Column:
    lengths, speeds = (_measures(links, name, request) for name in ("length", speed))
    with np.errstate(all="ignore"):
        seconds = lengths / speeds
    seconds[(speeds == 0) | (lengths == np.inf)] = np.inf
    times = Column(_TIME, real=True)
    times.cells.extend(map(repr, seconds.tolist()))
    return times


def _measures(links: Frame, name: str, request: Request) -> NDArray[np.float64]:
    """Return a column of numbers that are not negative, with NaN for a missing one."""
    if name in links.names:
        cells = links.columns[links.names.index(name)].cells
    else:
        (cells := Column(name).cells).extend([None] * len(links))
    kinds, _, values = cells.numbers()
    missing = kinds == Kind.MISSING
    faulty = np.isin(kinds, _NOT_PLAIN) | (values < 0) | (missing & (not request.close_missing))
    if faulty.any():
        row = int(faulty.argmax())
        raise links.error(
            row,
            f"the {name} here is {'missing' if missing[row] else shown(cells.text(row))}, so "
            "there is no travel time. Give a number of 0 or more, or choose another `weight`.",
        )
    return np.where(missing, np.nan, values)


def _report_closed(network: Network, links: Frame, closed: Mask) -> None:
    # The weight's own column too, from which the links can be opened again.
    taken = [column for column in links.columns[2:] if column.name not in network.edge_data]
    network.edge_data |= as_data(links, taken)
    links.warn(
        int(closed.argmax()),
        f"this link does not allow cars, and was closed (links like it: {closed.sum():,} of "
        f"{len(links):,}). For another mode, give Graph.updated weights from edge_data.",
    )


def read_matsim(text: Text, request: Request) -> Network:
    reader = _MatsimReader(text)
    reader.parse()
    if not reader.has_links:
        problem = "there is no <links> in this <network>, so it is not MATSim's. Give another file."
        raise text.source.error(None, problem)
    nodes, links = (reader.records[kind].frame() for kind in _OWN)
    network = road_network(nodes, links, "freespeed", np.array(reader.for_cars, np.bool_), request)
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

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.records = {kind: Records(text.source, *own) for kind, own in _OWN.items()}
        self.for_cars: list[bool] = []
        self.has_links = False
        self._ids: list[str] = []
        # For each link that has disallowedNextLinks: its line, its number, and their JSON.
        self.disallowed: list[tuple[int, int, str]] = []

    def end(self, element: Element) -> None:
        if element.tag in _OWN:
            self._end_record(element)
        elif element.tag == "attribute" and len(self.open) > 2 and self.open[-2].tag in _OWN:
            self.gather(self.open[-2], element.attributes.get("name", ""), element)
        elif element.tag == "links":
            self.has_links = True

    def _end_record(self, element: Element) -> None:
        given = element.attributes
        own = [given.pop(name, "") for name in _OWN[element.tag]]
        if element.tag == "link":
            modes = given.setdefault("modes", "car")
            self.for_cars.append("car" in map(str.strip, modes.split(",")))
            if text := element.values.get("disallowedNextLinks", "").strip():
                self.disallowed.append((element.line, len(self._ids), text))
            self._ids.append(given.get("id", "").strip())
        # The free attributes of version 2 come last, and replace none of the format's own.
        self.records[element.tag].add(element.line, own, given | element.values | given)

    def bans(self, network: Network) -> TurnRules | None:
        """A disallowed sequence of one link is a banned turn. Other turns are free, U-turns too."""
        if ignores_turns(network, "disallowedNextLinks"):
            return None
        tails, heads = network.tails, network.heads
        numbers = {name: number for number, name in enumerate(self._ids)}
        banned: dict[Turn, float] = {}
        lost = []
        for line, link, text in self.disallowed:
            for sequence in _sequences_for_cars(text):
                is_turn = isinstance(sequence, list) and len(sequence) == 1
                after = numbers.get(str(sequence[0])) if is_turn else None
                if after is None or tails[after] != heads[link]:
                    lost.append(line)
                else:
                    banned[Turn(link, after, int(heads[link]))] = math.inf
        if lost:
            self.source.warn(
                lost[0],
                "one of this link's disallowedNextLinks is not a single link that follows it, so "
                f"it cannot be kept, and a route may break it (rules like it: {len(lost):,}).",
            )
        # No loopless path makes a U-turn.
        if all(tails[turn.from_edge] == heads[turn.to_edge] for turn in banned):
            return None
        return replace(as_rules(banned), u_turn=0)


def _sequences_for_cars(text: str) -> list[Any]:
    """The JSON is like {"car": [["7"], ["8", "9"]]}. Other text counts as one faulty sequence."""
    try:
        by_mode = json.loads(text)
    except (ValueError, RecursionError):
        return [None]
    sequences = by_mode.get("car", []) if isinstance(by_mode, dict) else None
    return sequences if isinstance(sequences, list) else [None]


def read_sumo(text: Text, request: Request) -> Network:
    reader = _SumoReader(text)
    reader.parse()
    junctions, edges = reader.junctions.frame(), reader.edges.frame()
    if not len(junctions):
        problem = "there is no <junction> in this <net>, so it is not SUMO's. Give another file."
        raise text.source.error(None, problem)
    network = road_network(junctions, edges, "speed", np.array(reader.for_cars, np.bool_), request)
    network.plane_unit = "metres"
    network.crs = reader.crs
    if any(reader.shapes):
        network.add_edge_column("geometry", as_objects(reader.shapes))
    if reader.connections:
        network.turns = reader.connection_rules
    return network


class _SumoReader(XmlReader):
    title, root = "a SUMO network", "net"
    parents: ClassVar = {"edge": ("net",), "junction": ("net",), "lane": ("edge",)}

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.junctions, self.edges = Records(text.source, "id"), Records(text.source, "from", "to")
        self.for_cars: list[bool] = []
        self.shapes: list[str | None] = []
        self.crs: str | None = None
        # Each has its line, then the edge and the lane before it and after it.
        self.connections: list[tuple[int, str, str, str, str]] = []
        # By id, each edge's number and the lanes that cars may not use.
        self._edges: dict[str, tuple[int, tuple[str, ...]]] = {}
        self._inner_edges: set[str] = set()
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
                self._inner_edges.add(given.get("id", ""))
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
        for_cars = [lane for lane in lanes if _is_for_cars(lane)]
        fastest = max(for_cars or lanes, key=_speed)
        values = {name: given[name] for name in _EDGE_ATTRIBUTES if name in given}
        values |= {name: fastest.get(name, "") for name in ("length", "speed")}
        values["lanes"] = str(len(lanes))
        values["allow"], values["disallow"] = _on_any_lane(tuple(permissions))
        self.edges.add(edge.line, [given.get("from", ""), given.get("to", "")], values)
        others = (
            lane.get("index", str(n)) for n, lane in enumerate(lanes) if not _is_for_cars(lane)
        )
        self._edges[given.get("id", "")] = len(self.for_cars), tuple(others)
        self.for_cars.append(bool(for_cars))
        self.shapes.append(_as_wkt(given.get("shape", "")))

    def _add_connection(self, connection: Element) -> None:
        given = connection.attributes
        before, after = given.get("from", ""), given.get("to", "")
        if before not in self._inner_edges and after not in self._inner_edges:
            lanes = given.get("fromLane", "0"), given.get("toLane", "0")
            lanes = lanes if _is_for_cars(given) else (_NO_LANE, _NO_LANE)
            self.connections.append((connection.line, before, lanes[0], after, lanes[1]))

    def connection_rules(self, network: Network) -> TurnRules | None:
        """Between two edges for cars, only a connection of their lanes for cars counts."""
        listed: dict[tuple[int, int, int], float] = {}
        lost = []
        for line, before, from_lane, after, to_lane in self.connections:
            if before in self._inner_edges or after in self._inner_edges:
                continue
            (first, shut_before), (second, shut_after) = (
                self._edges.get(name, (-1, ())) for name in (before, after)
            )
            if min(first, second) < 0 or network.heads[first] != network.tails[second]:
                lost.append(line)
            elif not (self.for_cars[first] and self.for_cars[second]) or (
                from_lane not in (*shut_before, _NO_LANE) and to_lane not in shut_after
            ):
                listed[first, second, int(network.heads[first])] = 0
        if lost:
            problem = "this connection does not join two edges at a junction, and cannot be kept"
            self.source.warn(lost[0], f"{problem} (connections like it: {len(lost):,}).")
        if len(lost) == len(self.connections) or ignores_turns(network, "connections"):
            return None
        everywhere = np.ones(len(network.labels), np.bool_)
        return only_listed(network, everywhere, range(len(self.for_cars)), listed)[0]


def _is_for_cars(given: dict[str, str]) -> bool:
    allowed, classes = _permission(given.get("allow"), given.get("disallow"))
    return (_CAR in classes) == allowed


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


def _speed(lane: dict[str, str]) -> float:
    try:
        return float(lane.get("speed", ""))
    except ValueError:
        # The lane is then chosen, and its fault reported.
        return math.inf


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
