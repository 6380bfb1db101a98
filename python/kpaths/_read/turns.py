"""Turn rules from a table of edges and costs, and what the formats' own rules have in common."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._geo.lines import Indices, Mask, runs
from kpaths._messages import message_of
from kpaths._model.model import Model
from kpaths._model.turns import TurnRules
from kpaths._model.updates import turned_model
from kpaths._model.weights import as_numbers, as_values
from kpaths._read.frame import Column, Frame
from kpaths._read.names import required_column
from kpaths._read.network import Network, check_short_rows
from kpaths._read.numbers import Numbers
from kpaths._read.side import EdgeIds, refuse_totals, texts_of, whole_table
from kpaths._read.source import MOST_TURNS, Hints, Readable, open_source

# The names of a table's columns, by their roles.
_RULE_NAMES = {
    "edge before the turn": ("fromedge", "fromedgeid", "fromlink", "fromlinkid"),
    "edge after the turn": ("toedge", "toedgeid", "tolink", "tolinkid"),
    "cost of the turn": ("cost", "penalty", "turncost", "turnpenalty"),
}
MOVEMENT_NAMES = {
    "link into the node": ("iblinkid",),
    "link out of the node": ("oblinkid",),
    "node": ("nodeid",),
}
_SHEETS = ("turns", "turn", "movements", "movement")
OR_IGNORE = " Or ignore the turn rules with `turns=False`."
_NAME_THEM = (
    "A table of turns needs the columns from_edge, to_edge and cost, or GMNS's node_id, "
    "ib_link_id and ob_link_id."
)


def with_rules(model: Model, network: Network, rules: TurnRules | None, *, are_own: bool) -> Model:
    """Add rules to the model's. Until some change a route they wait, so that every query works."""
    if rules is None:
        return model
    source = network.origin.source
    are_first = model.idle_turns is None and model.turn_rules is None
    if are_first and rules.nodes is not None and not _changes_routes(network, rules, rules.nodes):
        model.idle_turns = rules
        return model
    if are_own and (network.float_weights() < 0).any():
        problem = "the network has turn rules, which cannot be followed with negative weights. "
        raise source.error(None, problem + "Choose another `weight`." + OR_IGNORE)
    try:
        return turned_model(model, rules)
    except InvalidInput as error:
        raise source.error(None, message_of(error)) from None


def _changes_routes(network: Network, rules: TurnRules, nodes: NDArray[Any]) -> bool:
    """A free turn changes no route, and nor does a ban on a U-turn, which no simple path makes."""
    if rules.banned or rules.local is not None:
        return True
    came_from, going_to = (
        np.where(network.heads[edges] == nodes, network.tails[edges], network.heads[edges])
        for edges in (rules.from_edges, rules.to_edges)
    )
    costs = np.array(as_values(rules.costs), np.float64)
    return bool(((costs > 0) & ((costs < np.inf) | (came_from != going_to))).any())


def turns_table(file: Readable, network: Network, hints: Hints) -> Frame:
    """Read a table of turns or of movements. Its warnings join the network's."""
    with open_source(file, hints) as source:
        source.warnings = network.origin.source.warnings
        frame = whole_table(
            source, _SHEETS, *chain(*_RULE_NAMES.values(), *MOVEMENT_NAMES.values())
        )
    refuse_totals(frame)
    check_short_rows(frame)
    return frame


def role_columns(frame: Frame, names: Mapping[str, Sequence[str]]) -> list[Column]:
    """Return the column of each role in `names`."""
    places = (required_column(frame, role, None, names[role], advice=_NAME_THEM) for role in names)
    return [frame.columns[place] for place in places]


def table_rules(frame: Frame, network: Network, edge_ids: EdgeIds) -> TurnRules | None:
    """Each row has two edges, and the cost of taking one straight after the other."""
    by_position = not frame.has_header and len(frame.columns) == len(_RULE_NAMES)
    *edges, cost = frame.columns if by_position else role_columns(frame, _RULE_NAMES)
    if not len(frame):
        return None
    rows, before, after = _named_pairs(frame, edges, network, edge_ids)
    meet = _meet(network, before, after)
    if not (has_turn := np.bincount(rows[meet], minlength=len(frame))).all():
        row = int(has_turn.argmin())
        first, second = (column.text(row) for column in edges)
        problem = f"edge {second!s:.80} does not start where edge {first!s:.80} ends, so this is "
        raise frame.error(row, problem + "no turn. Edges count from 0, unless you give `edge_ids`.")
    rows, before, after = rows[meet], before[meet], after[meet]
    costs = np.array(turn_costs(frame, cost, if_missing=None), object)[rows]
    _, firsts, same = np.unique(before << 32 | after, return_index=True, return_inverse=True)
    if (differs := costs != costs[firsts[same]]).any():
        turn = differs.argmax()
        place = f"{frame.unit or frame.source.unit} {frame.places[rows[firsts[same[turn]]]]}"
        raise frame.error(int(rows[turn]), f"this turn has another cost on {place}. Keep one.")
    numbers = as_numbers(costs.tolist(), str)
    return TurnRules(before.astype(np.uint32), after.astype(np.uint32), numbers)


def _named_pairs(
    frame: Frame, columns: list[Column], network: Network, edge_ids: EdgeIds
) -> tuple[Indices, Indices, Indices]:
    """Return rows, and two edges for each. One id may stand for several edges."""
    if edge_ids.are_numbers:
        ids = np.array([Numbers(frame, column).floats() for column in columns])
        if ((ids >= 0) & (ids < len(network.tails)) & (ids == np.floor(ids))).all():
            return np.arange(len(frame)), ids[0].astype(np.int64), ids[1].astype(np.int64)
    named = zip(*(_edges_in(frame, column, edge_ids) for column in columns), strict=True)
    tails, heads = network.tails, network.heads
    pairs = [
        (row, a, b)
        for row, (before, after) in enumerate(named)
        for a, b in product(before, after)
        # From a link to itself is a U-turn, and not the step from one of its pieces to the next.
        if before != after or a == b or (tails[a], heads[a]) == (heads[b], tails[b])
    ]
    rows, firsts, seconds = np.array(pairs, np.int64).T
    return rows, firsts, seconds


def _edges_in(frame: Frame, column: Column, edge_ids: EdgeIds) -> Iterator[list[int]]:
    for row, name in enumerate(texts_of(column)):
        if not name:
            raise frame.error(row, f"the edge ({frame.title(column)}) is missing. Fill it in.")
        try:
            yield edge_ids.named(name)
        except InvalidInput as error:
            raise frame.error(row, message_of(error)) from None


def _meet(network: Network, before: Indices, after: Indices) -> Mask:
    two_way = np.broadcast_to(network.two_way, len(network.tails))
    tails, heads = network.tails, network.heads
    arrivals = heads[before], np.where(two_way[before], tails[before], heads[before])
    departures = tails[after], np.where(two_way[after], heads[after], tails[after])
    meet: Mask = np.logical_or.reduce(
        [(a == b) & (a != _core.NO_NODE) for a in arrivals for b in departures]
    )
    return meet


def turn_costs(frame: Frame, column: Column, if_missing: int | None) -> list[int | float]:
    numbers = Numbers(frame, column)
    missing = numbers.missing()
    if if_missing is None and missing.any():
        problem = f"the cost ({frame.title(column)}) is missing. Give a number, or inf for a ban."
        raise frame.error(int(missing.argmax()), problem)
    costs = as_values(numbers.turn_costs())
    for row in np.flatnonzero(missing).tolist():
        costs[row] = if_missing or 0
    if negative := [row for row, cost in enumerate(costs) if cost < 0]:
        problem = f"the cost is {costs[negative[0]]}. Give 0 or more, or inf for a ban."
        raise frame.error(negative[0], problem)
    return costs


class Turn(NamedTuple):
    from_edge: int
    to_edge: int
    node: int


def arcs_of(network: Network) -> tuple[Indices, NDArray[Any], NDArray[Any]]:
    """Return the edge, the start and the end of each direction in which an edge can be taken."""
    tails, heads = network.tails, network.heads
    is_whole = (tails != _core.NO_NODE) & (heads != _core.NO_NODE)
    forward = np.flatnonzero(is_whole)
    backward = np.flatnonzero(is_whole & network.two_way & (tails != heads))
    edges = np.concatenate([forward, backward])
    starts = np.concatenate([tails[forward], heads[backward]])
    ends = np.concatenate([heads[forward], tails[backward]])
    return edges, starts, ends


def _turns_at(network: Network, nodes: Mask) -> Iterator[tuple[Turn, bool]]:
    """Yield every turn at the marked nodes, and whether it is a U-turn."""
    edges, starts, ends = arcs_of(network)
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

    Also return the entries that are no turn of the network.
    """
    costs: dict[Turn, float] = {}
    unused = set(listed)
    for turn, is_u_turn in _turns_at(network, nodes):
        key = names[turn.from_edge], names[turn.to_edge], turn.node
        unused.discard(key)
        cost = listed.get(key, math.inf)
        # Every U-turn gets a rule, so that a later `u_turn` cannot open one that the file bans.
        if cost or is_u_turn:
            costs[turn] = cost
    return as_rules(costs), unused


def check_one_way(network: Network, rules: str) -> None:
    """Refuse a network's `rules` if the links that they are for were made two-way."""
    if np.any(network.two_way):
        problem = f"the {rules} are for one-way links. Leave out `directed=False`."
        raise network.origin.source.error(None, problem + OR_IGNORE)


def as_rules(
    costs: Mapping[Turn, float],
    u_turn: int | None = None,
    *,
    banned: Sequence[Sequence[int]] = (),
    local: Indices | None = None,
) -> TurnRules | None:
    ids = local.astype(np.uint32) if local is not None and len(local) else None
    if not costs and not banned and ids is None:
        return None
    from_edges, to_edges, nodes = np.array([*costs], np.uint32).reshape(-1, 3).T.copy()
    numbers = as_numbers(list(costs.values()), str)
    return TurnRules(from_edges, to_edges, numbers, nodes, u_turn, banned=banned, local=ids)
