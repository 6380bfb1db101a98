"""The turns that a network's junctions offer, and rules from a list of the legal ones."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from kpaths import _core
from kpaths._geo.lines import Mask, runs
from kpaths._model.turns import TurnRules
from kpaths._model.weights import as_numbers
from kpaths._read._limits import MOST_TURNS
from kpaths._read._network import Network


class Turn(NamedTuple):
    from_edge: int
    to_edge: int
    node: int


def turns_at(network: Network, nodes: Mask) -> Iterator[tuple[Turn, bool]]:
    """Yield every turn at the marked nodes, and whether it is a U-turn."""
    tails, heads = network.tails, network.heads
    is_whole = (tails != _core.NO_NODE) & (heads != _core.NO_NODE)
    forward = np.flatnonzero(is_whole)
    backward = np.flatnonzero(is_whole & network.two_way & (tails != heads))
    edges = np.concatenate([forward, backward])
    starts = np.concatenate([tails[forward], heads[backward]])
    ends = np.concatenate([heads[forward], tails[backward]])
    arriving, leaving = np.flatnonzero(nodes[ends]), np.argsort(starts, kind="stable")
    degrees = np.bincount(starts, minlength=len(nodes))
    firsts = np.cumsum(degrees) - degrees
    if (count := int(degrees[ends[arriving]].sum())) > MOST_TURNS:
        problem = f"the network has {count:,} turns, over the limit of {MOST_TURNS:,}."
        raise network.origin.source.error(None, problem)
    # A few edges at a time, as all turns together may not fit in memory.
    for some in np.array_split(arriving, 1 + len(arriving) // 1024):
        at = ends[some]
        owners, members = runs(firsts[at], degrees[at])
        before, after = some[owners], leaving[members]
        turns = map(Turn, edges[before].tolist(), edges[after].tolist(), at[owners].tolist())
        yield from zip(turns, (starts[before] == ends[after]).tolist(), strict=True)


def only_listed(
    network: Network,
    nodes: Mask,
    names: Sequence[Hashable],
    listed: Mapping[tuple[Any, Any, int], float],
) -> tuple[TurnRules | None, set[tuple[Any, Any, int]]]:
    """At `nodes`, ban each turn that has no cost in `listed`, which knows edges by their `names`.

    Also return the entries that are no turn of the network. There are no rules if they would
    leave every loopless path as it is.
    """
    costs: dict[Turn, float] = {}
    unused, has_effect = set(listed), False
    for turn, is_u_turn in turns_at(network, nodes):
        key = names[turn.from_edge], names[turn.to_edge], turn.node
        unused.discard(key)
        cost = listed.get(key, math.inf)
        # Every U-turn gets a rule, so that a later `u_turn` cannot open one that the file bans.
        if cost or is_u_turn:
            costs[turn] = cost
            has_effect |= bool(cost) and not (is_u_turn and cost == math.inf)
    return as_rules(costs) if has_effect else None, unused


def ignores_turns(network: Network, rules: str) -> bool:
    """Warn, and return True, if the links that a simulator's `rules` are for were made two-way."""
    if is_two_way := bool(np.any(network.two_way)):
        problem = f"the {rules} are for one-way edges, so they are ignored. Confirm with "
        network.origin.source.warn(None, problem + "`turns=False`.")
    return is_two_way


def as_rules(costs: Mapping[Turn, float]) -> TurnRules:
    from_edges, to_edges, nodes = (np.array(each, np.uint32) for each in zip(*costs, strict=True))
    return TurnRules(from_edges, to_edges, as_numbers(list(costs.values()), str), nodes)
