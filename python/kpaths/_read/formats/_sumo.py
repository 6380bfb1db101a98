"""SUMO's road networks (.net.xml). Junctions are the nodes, and each edge sums up its lanes."""

import math
import re
from functools import lru_cache
from typing import ClassVar

import numpy as np

from kpaths._model.columns import as_objects
from kpaths._model.turns import TurnRules
from kpaths._read._junctions import ignores_turns, only_listed
from kpaths._read._names import Request
from kpaths._read._network import Network
from kpaths._read._text import Text
from kpaths._read.formats._records import Records
from kpaths._read.formats._roads import road_network
from kpaths._read.formats._xml import Element, XmlReader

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


def read_sumo(text: Text, request: Request) -> Network:
    reader = _Reader(text)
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


class _Reader(XmlReader):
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
