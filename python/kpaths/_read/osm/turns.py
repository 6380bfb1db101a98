"""The turn rules of OpenStreetMap data: its restrictions, and its roads for local traffic."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import Indices, Mask
from kpaths._messages import require
from kpaths._model.turns import TurnRules
from kpaths._read.network import Network
from kpaths._read.osm.file import OsmFile, Restriction
from kpaths._read.profiles import Profile
from kpaths._read.turns import Turn, arcs_of, as_rules

_UNCLEAR = "with members that do not make one turn"
# Via ways that cross each other again and again could be followed in countless orders.
_MOST_WALKS = 10_000


class _Arc(NamedTuple):
    """An edge in one direction, with the OSM ids of its nodes and of its way."""

    edge: int
    tail: int
    head: int
    way: int


_Walk: TypeAlias = tuple[_Arc, ...]


def turn_rules(
    file: OsmFile, profile: Profile, borders: NDArray[Any], network: Network
) -> TurnRules | None:
    """`borders` has the ids of the nodes at which roads leave the extract."""
    local = _with_roads_beyond(network, network.edge_data["local"])
    if not profile.is_vehicle:
        return as_rules({}, u_turn=0, local=local)
    binding = [each for each in file.restrictions.values() if _can_be_broken(each, file)]
    rules = _Restrictions(file, network, binding)
    # The relations that cannot be kept, listed under their cause.
    lost: dict[str, list[int]] = defaultdict(list)
    for each in binding:
        if cause := _flaw(each):
            lost[cause].append(each.id)
        elif not rules.add(each):
            lost[_UNCLEAR].append(each.id)
    if lost:
        causes = (f"{len(ids):,} {cause}, such as relation {ids[0]}" for cause, ids in lost.items())
        network.origin.source.warn(
            None,
            f"{sum(map(len, lost.values())):,} of the turn restrictions cannot be kept, so a route "
            f"may break them: {'; '.join(causes)}.",
        )
    costs, sequences = rules.costs_and_sequences()
    free = dict.fromkeys(_u_turns(network, file.turning_places, borders), 0.0)
    return as_rules(free | costs, banned=sequences, local=local)


def _u_turns(network: Network, places: list[int], borders: NDArray[Any]) -> Iterator[Turn]:
    """Yield the legal U-turns: at turning places, and where no other public road goes on."""
    edges, tails, heads = arcs_of(network)
    ids, is_public = np.asarray(network.labels), ~network.edge_data["local"][edges]
    is_only = np.bincount(tails)[tails] == 1
    is_only |= is_public & (np.bincount(tails, is_public)[tails] == 1)
    is_exit = (is_only & ~np.isin(ids, borders)[tails]) | np.isin(ids, places)[tails]
    exits = zip(tails[is_exit].tolist(), heads[is_exit].tolist(), strict=True)
    ways_back = dict(zip(exits, edges[is_exit].tolist(), strict=True))
    arrives = (np.bincount(tails[is_exit], minlength=len(ids)) > 0)[heads] & (tails != heads)
    for edge, tail, head in zip(*(x[arrives].tolist() for x in (edges, tails, heads)), strict=True):
        if (head, tail) in ways_back:
            yield Turn(edge, ways_back[head, tail], head)


def _can_be_broken(each: Restriction, file: OsmFile) -> bool:
    """No route breaks a restriction whose ways lie beyond the extract, or are closed.

    An "only" restriction bans the other turns even if it leads beyond the extract.
    """
    needed = [each.from_ways]
    if not each.is_only:
        needed += [each.to_ways, *([way] for way in each.via_ways)]
    is_cut_off = any(ways and not any(map(file.members.get, ways)) for ways in needed)
    return all(way in file.members for way in each.via_ways) and not is_cut_off


def _flaw(each: Restriction) -> str | None:
    if each.kind == "conditional":
        return "with a time or another condition"
    if not each.kind.startswith(("no_", "only_")) or each.kind.endswith("_on_red"):
        return "of an unknown kind"
    has_one_via = len(each.via_nodes) == (0 if each.via_ways else 1)
    has_repeats = not {*each.via_ways}.isdisjoint(each.from_ways + each.to_ways)
    return None if each.from_ways and each.to_ways and has_one_via and not has_repeats else _UNCLEAR


class _Restrictions:
    """Gathers the walks that restrictions ban or demand. A walk of two arcs is a turn."""

    def __init__(self, file: OsmFile, network: Network, restrictions: list[Restriction]) -> None:
        self._file, self._ids = file, np.asarray(network.labels)
        is_via = np.isin(self._ids, [*chain.from_iterable(map(self._via_nodes, restrictions))])
        edges, tails, heads = arcs_of(network)
        near = is_via[tails] | is_via[heads]
        edges, tails, heads = edges[near], self._ids[tails[near]], self._ids[heads[near]]
        columns = edges, tails, heads, network.edge_data["way"][edges]
        self._arriving: dict[int, list[_Arc]] = defaultdict(list)
        self._leaving: dict[int, list[_Arc]] = defaultdict(list)
        for arc in map(_Arc, *(column.tolist() for column in columns)):
            self._arriving[arc.head].append(arc)
            self._leaving[arc.tail].append(arc)
        self._banned, self._banned_u_turns = set[_Walk](), set[_Walk]()
        # The arcs that may follow a walk. Several "only" restrictions leave each of theirs open.
        self._demanded: dict[_Walk, set[_Arc]] = {}

    def add(self, each: Restriction) -> bool:
        """Add a restriction, or return False if its members do not make one walk."""
        if (approaches := self._approaches(each)) is None:
            return False
        meant = [walk for walk in self._extended(approaches) if walk[-1].way in each.to_ways]
        if each.kind == "no_u_turn" and each.from_ways == each.to_ways and len(meant) > 1:
            # The way goes on past the node. Its U-turns stay banned if others get a cost.
            self._banned_u_turns.update(walk for walk in meant if walk[0].tail == walk[1].head)
            return not each.via_ways
        if len({(walk[0].way, walk[-1].way) for walk in meant}) < len(meant):
            # A two-way street that goes on past the node could be meant in either direction.
            return False
        if not meant and not self._explains_absent_walk(each, approaches):
            return False
        if not each.is_only:
            self._banned.update(meant)
            return True
        # A route that has taken the first way may leave the demanded walk nowhere.
        for walk in meant or approaches:
            for length in range(1, len(walk)):
                self._demanded.setdefault(walk[:length], set()).add(walk[length])
        for walk in approaches if not (meant and each.via_ways) else ():
            self._demanded.setdefault(walk, set())
        return True

    def _via_nodes(self, each: Restriction) -> set[int]:
        return {
            *each.via_nodes,
            *chain.from_iterable(map(self._file.members.__getitem__, each.via_ways)),
        }

    def _extended(self, walks: Iterable[_Walk]) -> list[_Walk]:
        return [(*walk, arc) for walk in walks for arc in self._leaving[walk[-1].head]]

    def _approaches(self, each: Restriction) -> list[_Walk] | None:
        """Return the walks from a first way along all via ways, or None if there are too many."""
        arriving = (arc for node in self._via_nodes(each) for arc in self._arriving[node])
        walks: list[_Walk] = [(arc,) for arc in arriving if arc.way in each.from_ways]
        if not each.via_ways:
            return walks
        # The loop goes on to the walks that it appends.
        for walk in walks:
            walks += (
                (*walk, arc)
                for arc in self._leaving[walk[-1].head]
                if arc.way in each.via_ways and arc.head != walk[-1].tail and arc not in walk
            )
            if len(walks) > _MOST_WALKS:
                return None
        return [walk for walk in walks if {arc.way for arc in walk[1:]} == {*each.via_ways}]

    def _explains_absent_walk(self, each: Restriction, approaches: list[_Walk]) -> bool:
        """One-way streets may already rule out a banned walk, and a demanded one may be cut off."""
        members, vias = self._file.members, self._via_nodes(each)
        present = members.keys() & (each.from_ways + each.to_ways)
        if any(vias.isdisjoint(members[way]) for way in present):
            return False
        for way in each.via_ways:
            others = {node for other in each.via_ways if other != way for node in members[other]}
            if others and others.isdisjoint(members[way]):
                return False
        leaves_extract = self._file.clipped_members.issuperset(present.intersection(each.to_ways))
        return leaves_extract or not (each.is_only and self._extended(approaches))

    def costs_and_sequences(self) -> tuple[dict[Turn, float], list[list[int]]]:
        """A demanded turn prevails over a ban on U-turns, but not over a ban of its own."""
        costs = dict.fromkeys(self._banned_u_turns, math.inf)
        for walk in self._extended(self._demanded):
            costs[walk] = 0 if walk[-1] in self._demanded[walk[:-1]] else math.inf
        costs |= dict.fromkeys(self._banned, math.inf)
        turns = sorted(walk for walk in costs if len(walk) == 2)
        nodes = self._ids.searchsorted([walk[0].head for walk in turns]).tolist()
        longer = sorted(walk for walk, cost in costs.items() if cost and len(walk) > 2)
        return {
            Turn(walk[0].edge, walk[1].edge, node): costs[walk]
            for walk, node in zip(turns, nodes, strict=True)
        }, [[arc.edge for arc in walk] for walk in longer]


def _with_roads_beyond(network: Network, is_local: Mask) -> Indices:
    """Return the local edges, with the public ones that only they join to the main network.

    The main network is the largest strongly connected part of the public roads, on each island.
    """
    if not is_local.any():
        return np.flatnonzero(is_local)
    edges, tails, heads = arcs_of(network)
    size, is_public = len(network.labels), ~is_local[edges]
    every, public = _matrix(tails, heads, size), _matrix(tails[is_public], heads[is_public], size)
    components = require("scipy.sparse.csgraph", "osm").connected_components
    islands, parts = components(every, False)[1], components(public, connection="strong")[1]
    by_size = np.argsort(-np.bincount(parts)[parts], kind="stable")
    centres = by_size[np.unique(islands[by_size], return_index=True)[1]]
    is_local = is_local.copy()
    for roads, public_roads, starts in ((every, public, tails), (every.T, public.T, heads)):
        is_beyond = _reached(roads, centres) & ~_reached(public_roads, centres)
        # What leads to such a road is local too, or a route on public roads could break the rule.
        is_beyond = _reached(public_roads.T, starts[is_public & is_beyond[starts]])
        is_local[edges[is_beyond[starts]]] = True
    return np.flatnonzero(is_local)


def _matrix(tails: Indices, heads: Indices, size: int) -> Any:
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return require("scipy.sparse", "osm").csr_array((np.ones(len(tails)), ends), (size, size))


def _reached(matrix: Any, starts: Indices) -> Mask:
    search = require("scipy.sparse.csgraph", "osm").dijkstra
    is_reached: Mask = search(matrix, indices=np.unique(starts), min_only=True) < np.inf
    return is_reached
