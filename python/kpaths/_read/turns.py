"""Turn rules from files: a table of edge ids and costs, or GMNS's movements."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kpaths import _core
from kpaths._errors import InvalidInput, ReadError
from kpaths._geo.lines import Mask, runs
from kpaths._messages import message_of, shown
from kpaths._model.column_names import words_of
from kpaths._model.labels import Positions
from kpaths._model.lookup import Finder, finder
from kpaths._model.model import Model
from kpaths._model.turns import TurnRules
from kpaths._model.updates import turned_model
from kpaths._model.weights import as_numbers, as_values
from kpaths._read.frame import Column, Frame
from kpaths._read.labels import as_label
from kpaths._read.names import columns_of
from kpaths._read.network import Network
from kpaths._read.numbers import Numbers
from kpaths._read.source import MOST_TURNS, Hints, Readable, open_source
from kpaths._read.tables import (
    column_named,
    doubt_of_edge_ids,
    edge_column,
    id_parser,
    read_side_table,
    texts_of,
)

_SHEETS = ("turns", "turn", "movements", "movement")
_RULE = (("fromedge", "fromedgeid"), ("toedge", "toedgeid"), ("cost", "penalty"))
_MOVEMENT = ("iblinkid", "oblinkid", "nodeid")
_DISTANCE = re.compile(r"\b(length|distance|dist|km|miles?|metres|meters|feet)\b")
_CONFIRM = " Confirm that with `turns=False`."


def with_file_turns(model: Model, network: Network, file: Readable | None, hints: Hints) -> Model:
    """Add the rules of `file`, or else the network's own. With none, the graph has no turns."""
    source = network.origin.source
    if file is not None:
        rules = _read_rules(file, hints, network)
    else:
        rules = network.turns(network) if network.turns else None
    if rules is None:
        return model
    if file is None and (network.float_weights() < 0).any():
        source.warn(None, "the turn rules are ignored, since some weights are negative." + _CONFIRM)
        return model
    try:
        return turned_model(model, rules)
    except InvalidInput as error:
        raise source.error(None, message_of(error)) from None


def movement_rules(path: Path, hints: Hints, network: Network) -> TurnRules | None:
    """The caller did not ask for a model's own movements, so faulty ones only get a warning."""
    try:
        return _read_rules(path, hints, network)
    except ReadError as error:
        problem = f"{path.name} is ignored, so routes may take turns that it forbids. "
        network.origin.source.warn(None, problem + message_of(error))
        return None


def _read_rules(file: Readable, hints: Hints, network: Network) -> TurnRules | None:
    with open_source(file, hints) as source:
        source.warnings = network.origin.source.warnings
        frame = read_side_table(source, _SHEETS, *_RULE[0], *_MOVEMENT)
    inbound, outbound, nodes = (column_named(frame, name) for name in _MOVEMENT)
    if inbound and outbound and nodes:
        return _movements(frame, (inbound, outbound, nodes), network) if len(frame) else None
    columns = [column for names in _RULE if (column := column_named(frame, *names))]
    if not frame.has_header and len(frame.columns) == len(_RULE):
        columns = frame.columns
    if len(columns) < len(_RULE):
        raise frame.header_error(
            "turns need the columns from_edge, to_edge and cost, or GMNS's node_id, ib_link_id and "
            f"ob_link_id. {columns_of(frame)}"
        )
    return _table_rules(frame, columns, network) if len(frame) else None


def _table_rules(frame: Frame, columns: list[Column], network: Network) -> TurnRules:
    before, after = (_edge_ids(frame, column, len(network.tails)) for column in columns[:2])
    two_way = np.broadcast_to(network.two_way, len(network.tails))
    tails, heads = network.tails, network.heads
    arrivals = heads[before], np.where(two_way[before], tails[before], heads[before])
    departures = tails[after], np.where(two_way[after], heads[after], tails[after])
    meetings = [(a == b) & (a != _core.NO_NODE) for a in arrivals for b in departures]
    if not (meet := np.logical_or.reduce(meetings)).all():
        row = int(meet.argmin())
        raise frame.error(
            row,
            f"edge {after[row]} does not start where edge {before[row]} ends, so this is no turn. "
            "Edge ids count the network's edges from 0.",
        )
    if doubt := doubt_of_edge_ids(np.concatenate([before, after]), network.edge_data):
        frame.source.warn(None, doubt)
    costs = _costs(frame, columns[2], if_missing=None)
    first_rows: dict[tuple[int, int], int] = {}
    for row, turn in enumerate(zip(before.tolist(), after.tolist(), strict=True)):
        if costs[first := first_rows.setdefault(turn, row)] != costs[row]:
            place = f"{frame.unit or frame.source.unit} {frame.places[first]}"
            raise frame.error(row, f"this turn has another cost on {place}. Keep one.")
    return TurnRules(before, after, as_numbers(costs, str))


def _edge_ids(frame: Frame, column: Column, count: int) -> Positions:
    """An array of rules with inf in it holds the ids as floats, and saves them so."""
    ids = Numbers(frame, column).floats()
    if (faulty := ~((ids >= 0) & (ids < count) & (ids == np.floor(ids)))).any():
        row = int(faulty.argmax())
        cell = shown(text) if (text := column.cells.text(row)) else "missing"
        problem = f"the edge ({frame.title(column)}) is {cell}. Give an id from 0 to {count - 1:,}."
        raise frame.error(row, problem)
    return ids.astype(np.uint32)


def _costs(frame: Frame, column: Column, if_missing: int | None) -> list[int | float]:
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


def _movements(
    frame: Frame, columns: tuple[Column, Column, Column], network: Network
) -> TurnRules | None:
    """At a node with movements, only those are legal."""
    links = edge_column(network, "linkid") or edge_column(network, "id")
    if links is None:
        raise frame.header_error("movements name links, but the network has no column link_id.")
    parse, find = id_parser(links), finder(network.labels)
    inbound, outbound, names = map(texts_of, columns)
    nodes = {name: _position(name, find) for name in set(names)}
    keys: list[Any] = [
        (parse(before), parse(after), nodes[name])
        for before, after, name in zip(inbound, outbound, names, strict=True)
    ]
    listed: dict[Any, float] = {}
    # A turn may have a row for each of its lanes.
    for key, penalty in zip(keys, _penalties(frame, network), strict=True):
        listed[key] = min(penalty, listed.get(key, math.inf))
    has_movements = np.zeros(len(network.labels), np.bool_)
    has_movements[[node for node in nodes.values() if node is not None]] = True
    rules, unused = only_listed(network, has_movements, links, listed)
    if lost := [row for row, key in enumerate(keys) if key in unused]:
        problem = "this movement's links do not lead into and out of its node"
        if len(lost) == len(frame):
            raise frame.error(
                0, f"{problem}, nor do any other's. Give the network's own movements."
            )
        frame.warn(lost[0], f"{problem}, so it cannot be kept (movements like it: {len(lost):,}).")
    return rules


def _position(name: str, find: Finder) -> int | None:
    """pandas writes integers as 7.0 in a column with gaps."""
    label = as_label(name, find)
    return find(as_label(name.removesuffix(".0"), find) if label is None else label)


def _penalties(frame: Frame, network: Network) -> list[int | float]:
    """They are in seconds, and must not be added to miles."""
    column, weight = column_named(frame, "penalty"), network.origin.weight
    if column is not None and not column.is_empty():
        costs = _costs(frame, column, if_missing=0)
        if weight is not None and not _DISTANCE.search(" ".join(words_of(weight))):
            return costs
        if count := sum(0 < cost < math.inf for cost in costs):
            problem = (
                f"the penalties ({count:,}) are in seconds, but the weights are not times, so "
            )
            problem += "they are left out. Choose a column of seconds with "
            frame.source.warn(None, problem + "`weight`.")
        return [cost if cost == math.inf else 0 for cost in costs]
    return [0] * len(frame)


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
