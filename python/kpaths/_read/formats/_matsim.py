"""MATSim's networks, versions 1 and 2."""

import json
import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from kpaths._model.turns import TurnRules
from kpaths._read._junctions import Turn, as_rules, ignores_turns
from kpaths._read._names import Request
from kpaths._read._network import Network
from kpaths._read._text import Text
from kpaths._read.formats._records import Records
from kpaths._read.formats._roads import road_network
from kpaths._read.formats._xml import Element, XmlReader

_OWN = {"node": ("id",), "link": ("from", "to")}


def read_matsim(text: Text, request: Request) -> Network:
    reader = _Reader(text)
    reader.parse()
    if not reader.has_links:
        problem = "there is no <links> in this <network>, so it is not MATSim's. Give another file."
        raise text.source.error(None, problem)
    nodes, links = (reader.records[kind].frame() for kind in _OWN)
    network = road_network(nodes, links, "freespeed", np.array(reader.for_cars, np.bool_), request)
    if reader.disallowed:
        network.turns = reader.bans
    return network


class _Reader(XmlReader):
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
