"""The steps from a frame of edges to a graph's arrays, which all formats share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.labels import Labels, Positions, sorted_distinct
from kpaths._model.turns import TurnRules
from kpaths._read.dialects import Way, Ways
from kpaths._read.directions import told_directions
from kpaths._read.frame import Column, Frame
from kpaths._read.labels import ROLES, Keys, Numbered, number_found
from kpaths._read.names import (
    AUTO,
    CHOOSE_DIRECTION,
    Ends,
    Request,
    automatic_weight,
    choose_ends,
    chosen,
)
from kpaths._read.numbers import Mask, Numbers, Weights, as_data
from kpaths._read.source import Source

TwoWay: TypeAlias = bool | Mask
_PROBES = 3
# Multiplying by this odd number spreads keys over all 64 bits.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Origin:
    """Where in a file a network's parts came from."""

    source: Source
    # The line or row of each edge.
    places: Sequence[int] | NDArray[Any]
    unit: str | None
    # The names of columns.
    ends: tuple[str, str]
    weight: str | None
    direction: Sequence[str] = ()
    dialect: str | None = None
    # If the weights are known to be confidences, this weight stands for certainty.
    certainty: int | None = None
    # The transform that makes costs of the weights, if the dialect chose them.
    transform: str | None = None
    # The names of all the table's columns, in order.
    columns: Sequence[str] = ()
    # The weights were written as durations, so they are known to be seconds.
    has_durations: bool = False

    def error(self, edge: int, problem: str) -> ReadError:
        return self.source.error(int(self.places[edge]), problem, self.unit)


@dataclass
class Network:
    labels: Labels
    tails: Positions
    heads: Positions
    weights: Weights | None
    two_way: TwoWay
    edge_data: dict[str, NDArray[Any]]
    # The columns that the ends came from.
    ends: Ends
    origin: Origin
    node_data: dict[str, NDArray[Any]] = field(default_factory=dict)
    terminals: Sequence[int] = range(0)
    # If the file leaves the terminals open, this error is raised unless the caller gives them.
    terminals_question: ReadError | None = None
    # The zones of a node file, even those that have no node of the graph.
    zone_names: Sequence[Any] = ()
    # DIMACS gives coordinates in millionths of a degree.
    units_per_degree: int = 1
    # The unit of the coordinates, if they are known not to be degrees. Small ones would pass for
    # those.
    plane_unit: str | None = None
    crs: str | None = None
    # A layer's labels may be any objects. Those of other files are integers, or sorted text.
    has_objects_as_labels: bool = False
    # Makes the file's own turn rules, if it has any, once the nodes have their final positions.
    turns: Callable[[Network], TurnRules | None] | None = None
    # Counts the ends of a layer's lines that nearly meet another, and says within what distance.
    near_misses: Callable[[], tuple[int, float]] | None = None

    def float_weights(self) -> NDArray[np.float64]:
        """Return the weights, rounded, with infinity for a closed edge."""
        if self.weights is None:
            return np.ones(len(self.tails))
        if isinstance(self.weights, np.ndarray):
            return self.weights.astype(np.float64, copy=False)
        floats = np.array(self.weights, np.float64)
        floats[np.isnan(floats)] = np.inf
        return floats

    def closed(self) -> Mask:
        is_closed: Mask = self.float_weights() == np.inf
        return is_closed

    def close(self, edges: Mask) -> None:
        weights = np.ones(len(edges), np.int64) if self.weights is None else self.weights
        if isinstance(weights, np.ndarray) and weights.dtype.kind == "f":
            self.weights = np.where(edges, np.inf, weights)
        else:
            integers = np.full(len(edges), None, object)
            is_list = not isinstance(weights, np.ndarray)
            integers[~edges] = np.asarray(weights, object if is_list else None)[~edges]
            self.weights = integers.tolist()

    def add_edge_column(self, name: str, values: NDArray[Any]) -> None:
        """Add a column to the edges. A column of the file that has this name gets another."""
        if name in self.edge_data:
            self.edge_data[f"file_{name}"] = self.edge_data.pop(name)
        self.edge_data[name] = values


@dataclass(frozen=True)
class Rules:
    """What a format prescribes. The caller's request overrides it."""

    ends: Ends = (0, 1)
    # A column, None for hops, or AUTO to go by the names.
    weight: int | str | None = AUTO
    # This is None if the file does not give the direction.
    two_way: TwoWay | None = False
    # Each row's direction, which takes the place of `two_way`.
    ways: Ways | None = None
    # The rows that the file itself closes. They need no weight, and keep their nodes.
    shut: Mask | None = None
    # This advice on a missing weight replaces the one that suits a table.
    on_missing_weight: str | None = None
    integer_nodes: bool = False
    number: Callable[[Frame, Keys, Mask], Numbered] = number_found


def build_network(frame: Frame, request: Request, rules: Rules) -> Network:
    ends = choose_ends(frame, request, rules.ends)
    ways = rules.ways
    direction: list[int] = []
    if ways is None and request.one_way is not None:
        ways, direction = told_directions(frame, request.one_way)
    elif ways is None and rules.two_way is None:
        ways = np.full(len(frame), Way.UNSAID, np.uint8)
    if request.weight != AUTO:
        weight = chosen_weight(frame, request, ends)
    elif isinstance(rules.weight, str):
        weight = automatic_weight(frame, [*ends, *direction])
    else:
        weight = rules.weight
    network = _rows_as_written(frame, request, replace(rules, ends=ends, ways=ways), weight)
    network.origin = replace(network.origin, direction=[frame.names[at] for at in direction])

    if ways is not None and (backward := ways == Way.BACKWARD).any():
        written = network.tails, network.heads
        network.tails, network.heads = np.where(backward, written[::-1], written)
    if request.directed is not None:
        network.two_way = not request.directed
    elif ways is not None:
        network.two_way = _two_way_rows(frame, network, ways)
    elif rules.two_way is not None:
        network.two_way = rules.two_way
    if np.any(network.two_way):
        _take_each_link_once(network, stays_two_way=request.directed is False)
    return network


def _rows_as_written(frame: Frame, request: Request, rules: Rules, weight: int | None) -> Network:
    """Make each row a one-way edge from its source to its target."""
    ends = [frame.columns[end] for end in rules.ends]
    if rules.integer_nodes:
        keys = Keys.of_integers(frame, ends)
    else:
        keys = Keys.of(ends, declared=rules.number is not number_found)
    shut = np.zeros(len(frame), np.bool_) if rules.shut is None else rules.shut
    if rules.ways is not None:
        shut = shut | (rules.ways == Way.NEITHER)
    needed = [(ROLES[end], ends[end], keys.missing(end)) for end in (0, 1)]
    numbers = None
    if weight is not None:
        numbers = Numbers(frame, frame.columns[weight])
        needed.append(("weight", frame.columns[weight], numbers.missing() & ~shut))
    incomplete = _incomplete_rows(frame, request, rules, needed)
    closed = incomplete | shut
    check_short_rows(frame, closed)
    weights = None if numbers is None else numbers.weights(closed)
    labels, tails, heads = rules.number(frame, keys, incomplete)

    others = [column for at, column in enumerate(frame.columns) if at not in (*rules.ends, weight)]
    origin = Origin(
        frame.source,
        frame.places,
        frame.unit,
        (ends[0].name, ends[1].name),
        None if weight is None else frame.columns[weight].name,
        columns=frame.names,
        has_durations=numbers is not None and numbers.has_durations,
    )
    data = as_data(frame, others)
    network = Network(labels, tails, heads, weights, False, data, rules.ends, origin)
    if weights is None and closed.any():
        network.close(closed)
    return network


def _two_way_rows(frame: Frame, network: Network, ways: Ways) -> TwoWay:
    """Rows that give no direction are refused, unless each has its reverse at the same weight."""
    two_way: Mask = ways == Way.BOTH
    if not (unsaid := ways == Way.UNSAID).any():
        return two_way
    links = proper_edges(network)
    if (doubtful := unsaid & links).any():
        if is_mirrored(network, links) and not two_way.any():
            return False
        if not unsaid.all():
            problem = "this row gives no direction, though others do. Fill it in, or give "
            raise frame.error(int(doubtful.argmax()), f"{problem}{CHOOSE_DIRECTION}.")
        raise frame.source.error(
            None,
            "the file does not say whether its edges are one-way. Give `directed=True` if each "
            "leads only from its source to its target, or `directed=False` if it leads both ways.",
        )
    # A closed row that says nothing must not make an undirected graph a mixed one.
    two_way[unsaid] = two_way.any() and two_way[links].all()
    return two_way


def chosen_weight(frame: Frame, request: Request, ends: Sequence[int]) -> int | None:
    """Return the column that the caller gave as the weight, if it is a column."""
    if request.weight is None or request.wants_geodesic(frame):
        return None
    weight = chosen(frame, "weight", request.weight)
    if weight in ends:
        raise frame.header_error(
            f"{frame.title(frame.columns[weight])} would be both an endpoint and the weight. "
            "Positions count from 0. Choose another with `weight`."
        )
    return weight


def _incomplete_rows(
    frame: Frame, request: Request, rules: Rules, needed: list[tuple[str, Column, Mask]]
) -> Mask:
    incomplete: Mask = np.logical_or.reduce([missing for _, _, missing in needed])
    if incomplete.any() and not request.close_missing:
        row = int(incomplete.argmax())
        role, column, missing = next(need for need in needed if need[2][row])
        more = np.count_nonzero(incomplete) - 1
        own_advice = rules.on_missing_weight if role == "weight" else None
        raise frame.error(
            row,
            f"the {role} ({frame.title(column)}) is missing"
            + (f" (it says {shown(column.text(row))})" if column.text(row) else "")
            + (
                f", and {more:,} more of the {len(frame):,} {frame.noun} lack a value"
                if more
                else ""
            )
            + ". "
            + (own_advice or _advice_on_missing(frame, row, role, missing)),
        )
    return incomplete


def _advice_on_missing(frame: Frame, row: int, role: str, missing: Mask) -> str:
    """Closing rows is the way out only where they are edges, and few."""
    count = np.count_nonzero(missing)
    if count > 1 and 2 * count > len(frame):
        way_out = f"Most rows lack it, so check the column, or choose another with `{role}`"
        if role == "weight":
            return way_out + ", or count hops with `weight=None`."
        return way_out + (", or give `delimiter`" if frame.short_rows else "") + "."
    if row == 0 and not frame.has_header and row in frame.short_rows:
        skipped = f"`skip_rows={shown(int(frame.places[int(missing.argmin()) - 1]))}`"
        return "Fill it in. If this line is a title or a count, skip it with " + skipped + "."
    is_short = row in frame.short_rows
    cut = "This last row is short, so check that the file is not cut off. "
    cause = cut if is_short and row == len(frame) - 1 else ""
    if is_short and not any(column.text(row) for column in frame.columns[1:]):
        return cause + "The row has only one cell. If it is a note, remove it. If not, complete it."
    closing = "Fill it in, remove the row, or read such rows as closed edges with "
    return cause + closing + "`missing='close'`."


def check_short_rows(frame: Frame, closed: Mask | None = None) -> None:
    """Some programs leave out empty cells at a row's end. So does a cut, or a lost cell."""
    short = [row for row in frame.short_rows if closed is None or not closed[row]]
    if not short:
        return
    problem = f"this row has fewer than the table's {len(frame.columns)} cells"
    if frame.short_rows == [len(frame) - 1]:
        raise frame.error(short[0], f"{problem}. If the file is not cut off, complete the row.")
    frame.warn(
        short[0],
        f"{problem} (rows like it: {len(short):,}). Its last cells were taken to be the absent "
        "ones. If others are, put in their separators.",
    )


def proper_edges(network: Network) -> Mask:
    """Mark the edges whose direction matters: those that are open, and are no loops."""
    is_proper: Mask = network.tails != network.heads
    return is_proper if network.weights is None else is_proper & ~network.closed()


def is_mirrored(network: Network, edges: Mask, *, by_weight: bool = True) -> bool:
    """Say whether each of some edges has its reverse among them."""
    tails, heads = network.tails[edges], network.heads[edges]
    # Nearly every other file is cleared by its first rows, without a sort.
    probes = zip(tails[:_PROBES], heads[:_PROBES], strict=True)
    if not len(tails) or not all(((heads == u) & (tails == v)).any() for u, v in probes):
        return False
    there, back = _edge_keys(network, edges, network.float_weights() if by_weight else None)
    return np.array_equal(sorted_distinct(there), sorted_distinct(back))


def _edge_keys(
    network: Network, edges: Mask, weights: NDArray[Any] | None
) -> list[NDArray[np.int64]]:
    """Return a number that stands for each edge, and the number that its reverse would have."""
    ends = network.tails[edges].astype(np.uint64), network.heads[edges].astype(np.uint64)
    keys = [first << np.uint64(32) | second for first, second in (ends, ends[::-1])]
    if weights is None:
        return [key.view(np.int64) for key in keys]
    # Adding 0 turns -0.0 into 0.0.
    bits = (weights[edges].astype(np.float64) + 0.0).view(np.uint64)
    bits = (bits ^ bits >> np.uint64(32)) * _MIXER
    return [(key ^ bits).view(np.int64) for key in keys]


def _take_each_link_once(network: Network, *, stays_two_way: bool) -> None:
    """Where every two-way row has its reverse, each route would come many times.

    So two such rows with one weight become a one-way edge each, or else one of them is closed.
    """
    links = proper_edges(network) & network.two_way
    if not is_mirrored(network, links, by_weight=False):
        return
    if stays_two_way:
        close_ways_back(network, links, network.float_weights())
    elif is_mirrored(network, links):
        network.two_way = False
    else:
        is_paired = np.zeros(len(links), np.bool_)
        there, back = _edge_keys(network, links, network.float_weights())
        is_paired[links] = np.isin(there, back)
        network.two_way = network.two_way & ~is_paired


def close_ways_back(network: Network, edges: Mask, weights: NDArray[Any]) -> None:
    """Among some edges, close those that lead against the first with their ends and weight."""
    there, back = _edge_keys(network, edges, weights)
    links = np.minimum(there, back)
    # This sort is several times quicker than numpy.unique, whose sort is stable.
    order = np.argsort(links)
    starts = np.flatnonzero(np.diff(links[order], prepend=~links[order[:1]]))
    firsts = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(order)))
    is_way_back = np.zeros(len(edges), np.bool_)
    is_way_back[np.flatnonzero(edges)[order]] = there[order] != there[firsts]
    if is_way_back.any():
        network.close(is_way_back)
