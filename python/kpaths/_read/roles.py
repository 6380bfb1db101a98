"""The one step that gives the columns of a table or a layer their roles: weight and direction.

The dialect, the caller's arguments and the known names say which column is which. A column that
got no role, but looks as if it should have one, is asked about.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.lines import Floats
from kpaths._messages import shown
from kpaths._model.column_names import simplified
from kpaths._read.dialects import ONE_WAY, Dialect, Way, Ways
from kpaths._read.directions import (
    open_ways,
    refuse_unread_directions,
    refuse_unread_pairs,
    stated_directions,
)
from kpaths._read.frame import Column, Frame, encode, joined
from kpaths._read.labels import Keys, Numbered, number_found
from kpaths._read.names import (
    AUTO,
    Ends,
    Request,
    automatic_weight,
    is_mostly_empty,
    matching,
    named,
    paired_columns,
)
from kpaths._read.network import (
    Network,
    Rules,
    build_network,
    chosen_weight,
    is_mirrored,
    proper_edges,
)
from kpaths._read.numbers import Mask, Numbers, as_data, decoded
from kpaths._read.profiles import ANY, KNOWN_USES, closed_links, uses_in

LENGTH = "length"


@dataclass(frozen=True)
class Roles:
    dialect: Dialect
    # The columns of the ends, or None for a layer whose lines join at their vertices.
    ends: Ends | None
    weight: int | None
    # The weights of the ways back, where they have a column of their own.
    weight_back: int | None
    ways: Ways
    # The names of the columns that gave `ways`.
    direction: list[str]
    # What is left of the caller's `directed`, once the columns have said their part.
    directed: bool | None
    # The links of a model that are not for the mode of travel.
    shut: Mask | None


def find_roles(
    frame: Frame, request: Request, dialect: Dialect, ends: Ends | None, *, is_layer: bool = False
) -> Roles:
    stated = stated_directions(frame, dialect, request)
    ways, columns, directed = stated.ways, stated.columns, request.directed
    pairs = paired_columns(frame.names)

    @cache
    def costs(position: int) -> Floats:
        return Numbers(frame, frame.columns[position]).floats()

    if dialect.negative_closes:
        ways = open_ways(ways, *map(costs, pairs[dialect.negative_closes]), any_negative=True)
        columns = [*columns, *pairs[dialect.negative_closes]]
    taken = [*(ends or ()), *stated.columns]
    if is_layer:
        weight = _layer_weight(frame, request, dialect, pairs)
    else:
        weight = _weight(frame, request, dialect, taken, pairs)
    back = None if weight is None else dict(pairs.values()).get(weight)
    if not columns and directed is None:
        refuse_unread_directions(frame, [*taken, *(at for at in (weight, back) if at is not None)])
        if back is None:
            refuse_unread_pairs(frame, is_weight_given=request.weight != AUTO)
    if weight is not None and back is not None:
        if not columns:
            # The column for the way back outweighs what a dialect says of all rows.
            ways = np.where(ways == dialect.way, np.uint8(Way.UNSAID), ways)
        if weight not in columns:
            # pgRouting's rule holds for its column `cost`, whatever the other is called.
            is_cost = simplified(frame.names[weight]) == "cost"
            ways = open_ways(ways, costs(weight), costs(back), any_negative=is_cost)
        directed = directed if dialect.has_undirected_mode else None
    elif directed is not None:
        ways, columns = np.full(len(frame), Way.FORWARD if directed else Way.BOTH, np.uint8), []
    names, shut = [frame.names[at] for at in columns], _for_other_modes(frame, request, dialect)
    return Roles(dialect, ends, weight, back, ways, names, directed, shut)


def _for_other_modes(frame: Frame, request: Request, dialect: Dialect) -> Mask | None:
    column = named(frame.names, dialect.modes) if dialect.modes else []
    if not column:
        return None
    texts, (codes,) = encode([frame.columns[column[0]]])
    # AequilibraE has a letter for each mode.
    has_letters = dialect.name == "AequilibraE"
    lists = [{*text} if has_letters else uses_in(text, request.use_groups) for text in texts]
    own = {request.profile.aequilibrae_mode} if has_letters else {*request.profile.uses, "all"}
    # The last entry is for an empty cell, which is open to all.
    is_open: Mask = decoded(np.array([*(bool(own & each) for each in lists), True]), codes)
    if (
        not has_letters
        and request.profile is not ANY
        and own.isdisjoint({*chain(*lists)} - {"all"})
    ):
        # The model may have a word of its own for this mode.
        for code, uses in enumerate(lists):
            if "all" not in uses and (unknown := uses - KNOWN_USES - {*request.use_groups}):
                raise frame.error(
                    int((codes == code).argmax()),
                    f"the use {shown(min(unknown))} is unknown, and no link names "
                    f"{request.profile.noun}. Put a usual name in its place, such as auto, bike, "
                    "walk or bus, or open every link with `profile='any'`.",
                )
    return closed_links(frame.source, request.profile, is_open, lists, request.weight != AUTO)


def _weight(
    frame: Frame,
    request: Request,
    dialect: Dialect,
    taken: list[int],
    pairs: dict[str, tuple[int, int]],
) -> int | None:
    if request.weight != AUTO:
        pair = _pair_named(frame, request.weight, pairs)
        return pair[0] if pair else chosen_weight(frame, request, taken[:2])
    own = named(frame.names, "weight") or named(frame.names, dialect.weight or "weight")
    if len(own) == 1 and own[0] not in taken:
        return own[0]
    # A pair of columns competes under its common name.
    names = frame.names
    for stem, (there, back) in pairs.items():
        names[there], names[back] = stem, ""
    return automatic_weight(frame, taken, names)


def _layer_weight(
    frame: Frame, request: Request, dialect: Dialect, pairs: dict[str, tuple[int, int]]
) -> int | None:
    """Return the column of a layer's weights. Without one, its lines have their own lengths."""
    # Files may change the letter case of a name, but a data frame's names are as they were given.
    is_file = frame.source.data_frame is None
    lengths = [at for at in named(frame.names, LENGTH) if is_file or frame.names[at] == LENGTH]
    if request.weight == AUTO:
        own = named(frame.names, dialect.weight) if dialect.weight else []
        filled = [at for at in lengths if not is_mostly_empty(frame.columns[at])]
        return next(iter(own + filled), None)
    if pair := _pair_named(frame, request.weight, pairs):
        return pair[0]
    is_length = str(request.weight).casefold() == LENGTH and request.weight not in frame.names
    return None if is_length and not lengths else chosen_weight(frame, request, ())


def _pair_named(
    frame: Frame, name: str | int | None, pairs: dict[str, tuple[int, int]]
) -> tuple[int, int] | None:
    """A caller may choose time_ab and time_ba as `time`, if no column has that name."""
    if not isinstance(name, str) or matching(frame.names, name):
        return None
    return next(([*pairs.values()][at] for at in matching([*pairs], name)), None)


def network_by_roles(
    frame: Frame,
    request: Request,
    roles: Roles,
    ends: Ends,
    number: Callable[[Frame, Keys, Mask], Numbered] = number_found,
) -> tuple[Network, NDArray[np.intp] | None]:
    """Return the network, and each edge's row if the ways back have become further edges."""
    ways, rows, dialect, names = roles.ways, None, roles.dialect, frame.names
    is_own = roles.weight is not None and simplified(names[roles.weight]) == dialect.weight
    table, weights = frame, (roles.weight, roles.weight_back)
    if weights[0] is not None and weights[1] is not None:
        pair, two_way = (weights[0], weights[1]), roles.directed is False
        table, ways, rows = _with_ways_back(frame, ways, ends, pair, two_way=two_way)
    settled = replace(request, weight=AUTO, directed=roles.directed, source=None, target=None)
    shut = roles.shut if roles.shut is None or rows is None else roles.shut[rows]
    rules = Rules(ends, roles.weight, ways=ways, shut=shut, number=number)
    network = build_network(table, settled, rules)
    if rows is not None:
        others = [column for at, column in enumerate(frame.columns) if at not in (*ends, *weights)]
        network.edge_data = {name: data[rows] for name, data in as_data(frame, others).items()}
    # OSMnx has a row for each direction of a two-way street, and their weights may differ.
    if named(roles.direction, *ONE_WAY.names) and is_mirrored(
        network, proper_edges(network) & network.two_way, by_weight=False
    ):
        network.two_way = False
    network.origin = replace(
        network.origin,
        columns=names,
        dialect=dialect.name,
        direction=roles.direction,
        certainty=dialect.certainty,
        transform=dialect.transform if is_own and request.weight == AUTO else None,
    )
    return network, rows


def _with_ways_back(
    frame: Frame, ways: Ways, ends: Ends, weights: tuple[int, int], *, two_way: bool
) -> tuple[Frame, Ways, NDArray[np.intp]]:
    """Add a row for each way back, with its own weight. Also return the row that each came from.

    Only the ends and the weight are filled in, since copying cells is slow.
    """
    there, back = (frame.columns[position] for position in weights)
    is_open, has_back = (ways & np.uint8(way) != 0 for way in (Way.FORWARD, Way.BACKWARD))
    if two_way:
        # The row's own edge already leads back at that weight.
        has_back &= ~is_open | (Numbers(frame, there).floats() != Numbers(frame, back).floats())
    rows = np.flatnonzero(has_back)
    origins = np.concatenate([np.arange(len(frame)), rows])
    empty = np.zeros(len(origins), np.uint8)
    columns = [
        column.take(origins) if at in ends else Column.of_words(column.name, [None], empty)
        for at, column in enumerate(frame.columns)
    ]
    columns[weights[0]] = _both_weights(frame, there, back, rows)
    ways = np.concatenate(
        [is_open * np.uint8(Way.FORWARD), has_back[rows] * np.uint8(Way.BACKWARD)]
    )
    places = np.asarray(frame.places)[origins]
    return replace(frame, columns=columns, places=places, noun="directions"), ways, origins


def _both_weights(frame: Frame, there: Column, back: Column, rows: NDArray[np.intp]) -> Column:
    """Return all cells of `there`, followed by some `rows` of `back`."""
    name, parsed = f"{there.name}/{back.name}", [Numbers(frame, each) for each in (there, back)]
    first, second = (numbers.floats() for numbers in parsed)
    has_fractions = (first > np.floor(first)).any() or (second > np.floor(second)).any()
    if has_fractions and not any(numbers.has_durations for numbers in parsed):
        # Floats are much quicker to copy than their text. Asking for weights checks the cells.
        for numbers in parsed:
            numbers.weights(np.zeros(len(frame), np.bool_))
        return Column.of_floats(name, np.concatenate([first, second[rows]]))
    return joined(name, there, back.take(rows))
