"""The one step that gives the columns of a table or a layer their roles: weight and direction.

The dialect, the caller's arguments and the known names say which column is which. A column that
got no role, but looks as if it should have one, is asked about.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kpaths._model.column_names import simplified
from kpaths._read.dialects import ONE_WAY, Dialect, Way, Ways
from kpaths._read.directions import (
    open_ways,
    refuse_unread_directions,
    refuse_unread_pairs,
    stated_directions,
    with_ways_back,
)
from kpaths._read.frame import Frame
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
from kpaths._read.numbers import Mask, as_data

LENGTH = "length"


@dataclass(frozen=True)
class Roles:
    dialect: Dialect
    # None for a layer whose lines join at their vertices.
    ends: Ends | None
    weight: int | None
    # The weights of the ways back, where they have a column of their own.
    weight_back: int | None
    ways: Ways
    # The names of the columns that gave `ways`.
    direction: list[str]
    # What is left of the caller's `directed`, once the columns have said their part.
    directed: bool | None


def find_roles(
    frame: Frame, request: Request, dialect: Dialect, ends: Ends | None, *, is_layer: bool = False
) -> Roles:
    stated = stated_directions(frame, dialect, request)
    ways, columns, directed = stated.ways, stated.columns, request.directed
    pairs = paired_columns(frame.names)
    if dialect.negative_closes:
        ways = open_ways(frame, ways, pairs[dialect.negative_closes], any_negative=True)
        columns = [*columns, *pairs[dialect.negative_closes]]
    taken = [*(ends or ()), *stated.columns]
    weight = _weight(frame, request, dialect, taken, pairs, is_layer)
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
            ways = open_ways(frame, ways, (weight, back), any_negative=is_cost)
        directed = directed if dialect.has_undirected_mode else None
    elif directed is not None:
        ways, columns = np.full(len(frame), Way.FORWARD if directed else Way.BOTH, np.uint8), []
    return Roles(dialect, ends, weight, back, ways, [frame.names[at] for at in columns], directed)


def _weight(
    frame: Frame,
    request: Request,
    dialect: Dialect,
    taken: list[int],
    pairs: dict[str, tuple[int, int]],
    is_layer: bool,
) -> int | None:
    """Return the column of the weights. Without one, a layer's lines have their own lengths."""
    if request.weight != AUTO:
        if isinstance(name := request.weight, str) and not matching(frame.names, name):
            for position in matching([*pairs], name):
                return [*pairs.values()][position][0]
            if is_layer and name.casefold() == LENGTH:
                return None
        return chosen_weight(frame, request, taken[:2] if not is_layer else ())
    own = named(frame.names, dialect.weight) if dialect.weight else []
    if is_layer:
        lengths = [
            at for at in named(frame.names, LENGTH) if not is_mostly_empty(frame.columns[at])
        ]
        return next(iter(own + lengths), None)
    if len(own := named(frame.names, "weight") or own) == 1 and own[0] not in taken:
        return own[0]
    # A pair of columns competes under its common name.
    names = frame.names
    for stem, (there, back) in pairs.items():
        names[there], names[back] = stem, ""
    return automatic_weight(frame, taken, names)


def network_by_roles(
    frame: Frame,
    request: Request,
    roles: Roles,
    ends: Ends,
    number: Callable[[Frame, Keys, Mask], Numbered] = number_found,
) -> tuple[Network, NDArray[np.intp] | None]:
    """Also return each edge's row, if the ways back have become further edges."""
    ways, rows, dialect, names = roles.ways, None, roles.dialect, frame.names
    is_own = roles.weight is not None and simplified(names[roles.weight]) == dialect.weight
    table, weights = frame, (roles.weight, roles.weight_back)
    if weights[0] is not None and weights[1] is not None:
        pair, two_way = (weights[0], weights[1]), roles.directed is False
        table, ways, rows = with_ways_back(frame, ways, ends, pair, two_way=two_way)
    settled = replace(request, weight=AUTO, directed=roles.directed, source=None, target=None)
    network = build_network(table, settled, Rules(ends, roles.weight, ways=ways, number=number))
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
