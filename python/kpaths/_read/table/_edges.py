"""A table of edges as a network: its dialect, endpoints, weights and directions."""

import re
from dataclasses import replace

import numpy as np

from kpaths._model.column_names import simplified, usual_ends
from kpaths._read._direction import TwoWay, is_doubled, warn_if_doubled
from kpaths._read._frame import Frame, as_count
from kpaths._read._names import (
    AUTO,
    CHOOSE_ENDS,
    Ends,
    Request,
    automatic_weight,
    matching,
    named,
)
from kpaths._read._network import Network, Rules, build_network, chosen_weight
from kpaths._read._numbers import Mask
from kpaths._read._text import Text
from kpaths._read.table._dialects import Dialect, Way, recognise_dialect
from kpaths._read.table._doubts import check_guesses, warn_of_footer
from kpaths._read.table._end_columns import find_ends
from kpaths._read.table._frames import open_table
from kpaths._read.table._layout import Subject
from kpaths._read.table._odd_labels import warn_of_odd_labels
from kpaths._read.table._repairs import (
    restore_integers,
    separate_sides,
    without_counts,
    without_row_count,
)
from kpaths._read.table._ways import (
    Ways,
    overridden,
    paired_columns,
    stated_directions,
    two_way_rows,
    with_ways_back,
)

_SHEETS = ("edges", "edge", "links", "link", "arcs", "edgelist", "connections")
_NETWORKX_DATA = re.compile(rb"\S+ \S+ \{['}]")
# These split into columns like a table, but the first two are not one edge's ends.
_OTHER_LAYOUTS = {
    ".sif": "a SIF file has the kind of interaction between the endpoints. If each row has one "
    "target, read it with `target=2`.",
    ".adjlist": "an adjacency list has several edges in a row. Save one row for each edge, or "
    "use Graph.from_networkx.",
}


def read_table(format: str, text: Text, request: Request) -> Network:
    if format == "table":
        _refuse_other_layouts(text, request)
    subject = Subject(lambda cells: names_ends(cells, request), _SHEETS)
    table = open_table(text, format, subject, whole=True)
    (frame,) = table.frames
    frame = without_counts(without_row_count(frame))
    dialect = recognise_dialect(frame, table.comments)
    own = dialect.end_columns(frame)
    ends, by_place = find_ends(frame, request, own, CHOOSE_ENDS)
    restore_integers(frame, ends)
    if dialect.is_bipartite:
        separate_sides(frame, ends)
    _check_comments(frame, dialect, table.comments, request)
    warn_of_footer(frame, ends)

    stated = stated_directions(frame, dialect, request)
    weight, weight_back = _weight_columns(frame, dialect, request, ends, stated.columns)
    ways, rows, direction = stated.ways, None, [frame.names[place] for place in stated.columns]
    if weight is not None and weight_back is not None:
        two_way = request.directed is False
        frame, ways, rows = with_ways_back(frame, ways, (weight, weight_back), two_way=two_way)
    elif request.directed is not None:
        ways, direction = overridden(frame, stated, request.directed), []

    rules = Rules(ends, weight, shut=ways == Way.NEITHER)
    network = build_network(frame, replace(request, weight=AUTO), rules)
    check_guesses(frame, network, request, by_place, table.first_row_in_doubt)
    warn_of_odd_labels(frame, network)
    _turn_edges(network, ways == Way.BACKWARD)
    if request.directed is None:
        network.two_way = _two_way(frame, network, dialect, ways)
    if rows is not None and weight_back is not None:
        network.edge_data.pop(frame.names[weight_back], None)
        if request.directed is not False or len(rows) > len(stated.ways):
            network.add_edge_column("row", rows)
    network.origin = replace(
        network.origin, dialect=dialect.name, direction=direction, certainty=dialect.certainty
    )
    return network


def names_ends(cells: list[str], request: Request) -> bool:
    """Say whether a row has the names that the caller gives, or the usual ones for endpoints."""
    if request.names and all(matching(cells, name) for name in request.names):
        return True
    # Nodes are too often called u and v for those to prove anything.
    return any(len(cells[source]) > 1 for source, _ in usual_ends(cells))


def _turn_edges(network: Network, backward: Mask) -> None:
    if backward.any():
        tails, heads = network.tails, network.heads
        network.tails = np.where(backward, heads, tails)
        network.heads = np.where(backward, tails, heads)


def _two_way(frame: Frame, network: Network, dialect: Dialect, ways: Ways) -> TwoWay:
    if dialect.may_list_both_ways and is_doubled(network.tails, network.heads):
        return False
    two_way = two_way_rows(frame, ways, network.closed())
    if np.all(two_way):
        warn_if_doubled(frame, network.tails, network.heads)
    return two_way


def _weight_columns(
    frame: Frame, dialect: Dialect, request: Request, ends: Ends, directions: list[int]
) -> tuple[int | None, int | None]:
    """Return the column of the weights, and that of the weights on the way back."""
    pairs = paired_columns(frame, dialect)
    if request.weight == AUTO:
        own = named(frame.names, "weight") or named(frame.names, dialect.weight or "weight")
        # A pair of columns competes under its common name.
        names = ["" if place in directions else name for place, name in enumerate(frame.names)]
        for stem, (there, back) in pairs.items():
            names[there], names[back] = stem, ""
        is_own = len(own) == 1 and own[0] not in ends
        weight = own[0] if is_own else automatic_weight(frame, ends, names)
    elif simplified(name := str(request.weight)) in pairs and not matching(frame.names, name):
        weight = pairs[simplified(name)][0]
    else:
        weight = chosen_weight(frame, request, ends)
    if weight is None:
        return None, None
    return weight, dict(pairs.values()).get(weight)


def _refuse_other_layouts(text: Text, request: Request) -> None:
    if _NETWORKX_DATA.match(sample := text.sample()) and b" {'" in sample:
        raise text.source.error(
            1,
            "the rows end in Python dictionaries, as networkx.write_edgelist leaves them. Write "
            "the file with data=['weight'], or use Graph.from_networkx.",
        )
    if request.target is None and (problem := _OTHER_LAYOUTS.get(text.source.suffix)):
        raise text.source.error(None, problem)


def _check_comments(frame: Frame, dialect: Dialect, comments: list[str], request: Request) -> None:
    if dialect.objection and request.weight == AUTO:
        raise frame.source.error(
            None,
            f"{dialect.objection}. Keep the rows of one moment, or read each row as an edge with "
            "`weight=None`.",
        )
    for comment in comments:
        found = re.match(dialect.count, comment) if dialect.count else None
        # Only a warning: people keep the comment when they filter the rows.
        if found and len(frame) < (declared := as_count(found[1]) or 0):
            frame.source.warn(
                None,
                f"a comment declares {declared:,} edges, but there are only {len(frame):,}. If "
                "the file is not cut off, correct the comment.",
            )
