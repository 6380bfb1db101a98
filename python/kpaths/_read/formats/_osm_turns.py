"""OpenStreetMap's turn restrictions as rules between edges."""

import math
from collections import defaultdict

import numpy as np

from kpaths._model.turns import TurnRules
from kpaths._read._junctions import Turn, as_rules, turns_at
from kpaths._read._network import Network
from kpaths._read.formats._osm_file import OsmFile, Restriction

_MISSING = "with a member missing from the file"
_UNCLEAR = "with members that do not make one turn for cars"


def restriction_rules(file: OsmFile, network: Network) -> TurnRules | None:
    ids, ways = np.asarray(network.labels), network.edge_data["way"]
    vias = [node for each in file.restrictions.values() for node in each.via_nodes]
    is_via = np.isin(ids, vias)
    # By the node's id and the way that leads to it.
    choices: dict[tuple[int, int], list[Turn]] = defaultdict(list)
    u_turns = set[Turn]()
    for turn, is_u_turn in turns_at(network, is_via):
        if is_u_turn:
            u_turns.add(turn)
        choices[int(ids[turn.node]), int(ways[turn.from_edge])].append(turn)
    banned, banned_u_turns, roads = set[Turn](), set[Turn](), set(file.ways)
    touching = {
        (int(ids[end[edge]]), int(ways[edge]))
        for end in (network.tails, network.heads)
        for edge in np.flatnonzero(is_via[end])
    }
    # Several "only" restrictions from one way leave each of their turns open.
    demanded, rivals = set[Turn](), set[Turn]()
    lost: dict[str, list[int]] = defaultdict(list)
    for each in file.restrictions.values():
        if not _binds_cars(each, file, roads):
            continue
        if cause := _flaw(each, file):
            lost[cause].append(each.id)
            continue
        possible = [t for way in each.from_ways for t in choices[each.via_nodes[0], way]]
        meant = [turn for turn in possible if ways[turn.to_edge] in each.to_ways]
        if each.kind == "no_u_turn" and each.from_ways == each.to_ways and len(meant) > 1:
            # The way goes on past the node. Its U-turns stay banned if others get a cost.
            banned_u_turns.update(u_turns.intersection(meant))
            continue
        is_only = each.kind.startswith("only_")
        # A two-way street that goes on past the node could be meant in either direction.
        is_ambiguous = len({(ways[t.from_edge], ways[t.to_edge]) for t in meant}) < len(meant)
        # A ban on a turn that one-way streets already rule out is no fault.
        meet = all((each.via_nodes[0], way) in touching for way in each.from_ways + each.to_ways)
        if is_ambiguous or (not meant and (not meet or (is_only and possible))):
            lost[_UNCLEAR].append(each.id)
        elif is_only:
            demanded.update(meant)
            rivals.update(possible)
        else:
            banned.update(meant)
    _warn_of_lost(network, lost)
    costs: dict[Turn, float] = dict.fromkeys(sorted(demanded), 0)
    costs |= dict.fromkeys(sorted(banned | (rivals - demanded)), math.inf)
    if math.inf not in costs.values():
        return None
    return as_rules(dict.fromkeys(sorted(banned_u_turns), math.inf) | costs)


def _binds_cars(each: Restriction, file: OsmFile, roads: set[int]) -> bool:
    """A turn from a road that cars may not use is no matter, nor is a ban on turning into one."""
    sides = [each.from_ways] if each.kind.startswith("only_") else [each.from_ways, each.to_ways]
    return not any(
        side and all(w in file.known_ways and w not in roads for w in side) for side in sides
    )


def _flaw(each: Restriction, file: OsmFile) -> str | None:
    if each.kind == "conditional":
        return "with a time or another condition"
    if not each.kind.startswith(("no_", "only_")) or each.kind.endswith("_on_red"):
        return "of an unknown kind"
    if each.is_via_way:
        return "via a way"
    sides = each.from_ways, each.to_ways
    if not each.via_nodes or any(file.known_ways.isdisjoint(side) for side in sides):
        return _MISSING
    return _UNCLEAR if len(each.via_nodes) > 1 else None


def _warn_of_lost(network: Network, lost: dict[str, list[int]]) -> None:
    if lost:
        causes = (f"{len(ids):,} {cause}, such as relation {ids[0]}" for cause, ids in lost.items())
        network.origin.source.warn(
            None,
            f"{sum(map(len, lost.values())):,} of the turn restrictions cannot be kept, so a route "
            f"may break them: {'; '.join(causes)}.",
        )
