"""The steps from a frame of edges to a graph's arrays, which all formats share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.labels import Labels, Positions, sorted_distinct
from kpaths._model.turns import TurnRules
from kpaths._read.frame import Column, Frame
from kpaths._read.labels import ROLES, Keys, Numbered, number_found
from kpaths._read.names import AUTO, Ends, Request, automatic_weight, choose_ends, chosen
from kpaths._read.numbers import Mask, Numbers, Weights, as_data, with_closed
from kpaths._read.source import Source

TwoWay: TypeAlias = bool | Mask
CHOOSE_DIRECTION = "`directed=True` or `directed=False`"
_PROBES = 3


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
    # The position of the weights' column.
    weight_position: int | None = None
    dialect: str | None = None
    # Set where the weights are known to be confidences. This one stands for certainty.
    certainty: int | None = None
    # The names of all the table's columns, in order.
    columns: Sequence[str] = ()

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
    # Set where the file leaves open which nodes are terminals. It is raised unless the caller says.
    terminals_question: ReadError | None = None
    # The zones of a node file, even those that have no node of the graph.
    zone_names: Sequence[Any] = ()
    # DIMACS gives coordinates in millionths of a degree.
    units_per_degree: int = 1
    # Set where the coordinates are known not to be degrees, for which small ones would pass.
    plane_unit: str | None = None
    crs: str | None = None
    # Makes the file's own turn rules, if it has any, once the nodes have their final positions.
    turns: Callable[[Network], TurnRules | None] | None = None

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

    def add_edge_column(self, name: str, values: NDArray[Any]) -> None:
        """A column of the file that has this name makes way."""
        if name in self.edge_data:
            self.edge_data[f"file_{name}"] = self.edge_data.pop(name)
        self.edge_data[name] = values


@dataclass(frozen=True)
class Rules:
    """What a format prescribes. The caller's request overrides it."""

    ends: Ends = (0, 1)
    # A column, None for hops, or AUTO to go by the names.
    weight: int | str | None = AUTO
    two_way: TwoWay = False
    # The rows that the file itself closes. They need no weight, and keep their nodes.
    shut: Mask | None = None
    # Replaces the advice that suits a table.
    on_missing_weight: str | None = None
    integer_nodes: bool = False
    number: Callable[[Frame, Keys, Mask], Numbered] = number_found


def build_network(frame: Frame, request: Request, rules: Rules) -> Network:
    ends = choose_ends(frame, request, rules.ends)
    if request.weight != AUTO:
        weight = chosen_weight(frame, request, ends)
    else:
        weight = automatic_weight(frame, ends) if isinstance(rules.weight, str) else rules.weight
    end_columns = [frame.columns[end] for end in ends]
    keys = (
        Keys.of_integers(frame, end_columns)
        if rules.integer_nodes
        else Keys.of(end_columns, declared=rules.number is not number_found)
    )
    needed = [(ROLES[end], end_columns[end], keys.missing(end)) for end in (0, 1)]
    shut = np.zeros(len(frame), np.bool_) if rules.shut is None else rules.shut
    numbers = None
    if weight is not None:
        numbers = Numbers(frame, frame.columns[weight])
        needed.append(("weight", frame.columns[weight], numbers.missing() & ~shut))
    incomplete = _incomplete_rows(frame, request, rules, needed)
    closed = incomplete | shut
    check_short_rows(frame, closed)
    weights: Weights | None = None
    if numbers is not None:
        weights = numbers.weights(closed)
    elif closed.any():
        weights = with_closed(np.ones(len(frame), np.int64), closed)
    labels, tails, heads = rules.number(frame, keys, incomplete)

    if request.directed is False:
        warn_if_doubled(frame, tails, heads)
    two_way = rules.two_way if request.directed is None else not request.directed
    others = [column for place, column in enumerate(frame.columns) if place not in (*ends, weight)]
    origin = Origin(
        frame.source,
        frame.places,
        frame.unit,
        (end_columns[0].name, end_columns[1].name),
        None if weight is None else frame.columns[weight].name,
        weight_position=weight,
        columns=frame.names,
    )
    return Network(labels, tails, heads, weights, two_way, as_data(frame, others), ends, origin)


def chosen_weight(frame: Frame, request: Request, ends: Ends) -> int | None:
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
    if is_short and not any(column.cells.text(row) for column in frame.columns[1:]):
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


def is_doubled(tails: Positions, heads: Positions) -> bool:
    """Say whether every edge has its reverse."""
    proper = (tails != heads) & (tails != _core.NO_NODE) & (heads != _core.NO_NODE)
    tails, heads = tails[proper], heads[proper]
    # Nearly every other file is cleared by its first rows, without a sort.
    probes = zip(tails[:_PROBES], heads[:_PROBES], strict=True)
    if not len(tails) or not all(((heads == u) & (tails == v)).any() for u, v in probes):
        return False
    forward, backward = (
        sorted_distinct(first.astype(np.int64) << 32 | second)
        for first, second in ((tails, heads), (heads, tails))
    )
    return np.array_equal(forward, backward)


def warn_if_doubled(frame: Frame, tails: Positions, heads: Positions) -> None:
    """Warn if making each row two-way gives every link twice."""
    if is_doubled(tails, heads):
        frame.source.warn(
            None,
            "every row already has its reverse, so as two-way edges each link is there twice, and "
            "routes will repeat. Read it with `directed=True`.",
        )


def count_repeats(network: Network, *, two_way: bool) -> int:
    """Count the edges that have the ends of an earlier one, in either order if `two_way`."""
    whole = (network.tails != _core.NO_NODE) & (network.heads != _core.NO_NODE)
    tails, heads = network.tails[whole], network.heads[whole]
    if two_way:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    for first, second in ((tails, heads), (heads, tails)):
        keys = first.astype(np.int64) << 32 | second
        # Most such files are in order, by row or by column.
        if (keys[1:] > keys[:-1]).all():
            return 0
    return len(keys) - len(sorted_distinct(keys))


def warn_of_repeats(frame: Frame, network: Network, *, two_way: bool, advice: str) -> None:
    if not (repeats := count_repeats(network, two_way=two_way)):
        return
    warned = len(frame.source.warnings)
    if two_way:
        warn_if_doubled(frame, network.tails, network.heads)
    if len(frame.source.warnings) == warned:
        frame.source.warn(
            None,
            f"some pairs of nodes are listed twice or more (repeats: {repeats:,}). They were kept "
            f"as parallel edges, so routes will repeat. {advice}",
        )
