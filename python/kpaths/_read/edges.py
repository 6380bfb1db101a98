"""A table of edges as a network: its dialect, endpoints, weights and directions."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.column_names import simplified, usual_ends
from kpaths._read.dialects import Dialect, Way, recognise_dialect
from kpaths._read.directions import (
    Ways,
    overridden,
    paired_columns,
    stated_directions,
    two_way_rows,
    with_ways_back,
)
from kpaths._read.ends import find_ends
from kpaths._read.frame import NO_INTEGER, Column, Frame, as_count
from kpaths._read.labels import PLAIN_INTEGER, Keys, position_in, text_labels
from kpaths._read.layout import MOST_TITLES, Subject
from kpaths._read.matrix import is_matrix, unfolded
from kpaths._read.names import (
    AUTO,
    CHOOSE_ENDS,
    IDENTIFIERS,
    WEIGHT_NAMES,
    Ends,
    Request,
    automatic_weight,
    matching,
    named,
)
from kpaths._read.network import (
    Network,
    Rules,
    TwoWay,
    build_network,
    chosen_weight,
    is_doubled,
    warn_if_doubled,
)
from kpaths._read.numbers import Kind, Mask, Numbers, kinds_of
from kpaths._read.tables import open_table
from kpaths._read.text import Text

_SHEETS = ("edges", "edge", "links", "link", "arcs", "edgelist", "connections")
_NETWORKX_DATA = re.compile(rb"\S+ \S+ \{['}]")
# These split into columns like a table, but the first two are not one edge's ends.
_OTHER_LAYOUTS = {
    ".sif": "a SIF file has the kind of interaction between the endpoints. If each row has one "
    "target, read it with `target=2`.",
    ".adjlist": "an adjacency list has several edges in a row. Save one row for each edge, or "
    "use Graph.from_networkx.",
}
_CONFIRM = "Confirm or change the endpoints with `source` and `target`."
# Fewer rows than this show a pattern too often by chance.
_FEW_ROWS = 5
_FOOTER = re.compile(r"(grand )?(totals?|sum):?|(source|note)s?:( .*)?|//( .*)?", re.IGNORECASE)
# With fewer, an edge too often looks like the counts by chance.
_FEW_EDGES = 4
_COUNTED = re.compile(r"(nodes|vertices|edges|links|arcs)[:=]?", re.IGNORECASE)


def read_table(format: str, text: Text, request: Request) -> Network:
    if format == "table":
        _refuse_other_layouts(text, request)
    subject = Subject(lambda cells: names_ends(cells, request), _SHEETS)
    table = open_table(text, format, subject, whole=True)
    (frame,) = table.frames
    frame = unfolded(frame) if is_matrix(frame) else without_counts(without_row_count(frame))
    dialect = recognise_dialect(frame, table.comments)
    own = dialect.end_columns(frame)
    ends, by_place = find_ends(frame, request, own, CHOOSE_ENDS)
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


def check_guesses(
    frame: Frame, network: Network, request: Request, by_place: bool, first_row_in_doubt: bool
) -> None:
    """Hold the guesses against all rows. With `by_place`, no name suggested the ends."""
    if by_place and len(frame) and network.ends[0] < network.ends[1] < len(frame.columns) - 1:
        _check_third_column(frame, network)
        _warn_of_row_numbers(frame, network)
        if not frame.has_header:
            _warn_of_matrix(frame, request)
    if (texts := text_labels(network.labels)) is None:
        return
    if request.source is None and request.target is None:
        if first_row_in_doubt or _starts_oddly(frame, network, texts):
            _warn_if_first_row_stands_alone(frame, network, texts)
        _warn_of_measurements(frame, network, texts)
    if frame.has_header:
        _warn_of_header_among_rows(frame, network, request, texts)
    if frame.source.hints.header is None and frame.unit is None:
        _warn_of_late_header(frame, network)


def _check_third_column(frame: Frame, network: Network) -> None:
    """Along paths, the same nodes turn up at both ends. The next column may show more of that."""
    size, place = len(network.labels), network.ends[1] + 1
    is_tail, is_head = _present(network.tails, size), _present(network.heads, size)
    own = _overlap(is_tail, is_head)
    columns = [frame.columns[column] for column in (*network.ends, place)]
    if 2 * own >= 1 or named([columns[2].name], *WEIGHT_NAMES):
        return
    is_numeric = Numbers(frame, columns[2]).is_mostly_numbers()
    integers = [column.cells.integers() for column in columns]
    if is_numeric and not _may_be_nodes(integers, min(is_tail.sum(), is_head.sum())):
        return
    texts, codes = _core.encode_cells([column.cells for column in columns])
    first, second, third = (_present(column, len(texts)) for column in codes)
    # The third column would pair with one of the two, and leave the other a relation or a number.
    partner, spare = max((first, second), (second, first), key=lambda p: _overlap(p[0], third))
    rival, is_many = _overlap(partner, third), len(frame) >= _FEW_ROWS
    # Small weights look like nodes by chance, so numbers need more proof.
    is_proven = 3 * rival >= 1 and (is_many or spare.sum() == 1 < third.sum())
    fits_better = rival > 2 * own and (is_proven or not is_numeric)
    # A relation has few values, and none of them is a source.
    has_relations = not own and integers[1] is None and third.sum() > 2 * second.sum() and is_many
    if not (fits_better or has_relations):
        return
    example = shown(texts[(partner & third if rival else third).argmax()])
    problem = f"{frame.title(columns[2])} holds nodes too, such as {example}"
    is_triple = fits_better and partner is first and third.sum() > second.sum() and is_many
    if is_triple and not (own or is_numeric or frame.has_header):
        raise frame.error(
            0,
            f"{problem}, and {frame.title(columns[1])} seems only to relate them. Give "
            f"`target={shown(place)}`, or `target={shown(network.ends[1])}` if that column does "
            "hold the targets.",
        )
    frame.warn(
        0, f"the first two columns were read as the endpoints, but perhaps {problem}. " + _CONFIRM
    )


def _may_be_nodes(integers: list[NDArray[np.int64] | None], fewest_nodes: int) -> bool:
    """Say whether a third column of numbers is of an endpoint's type, with enough values."""
    first, second, third = integers
    if third is None or (first is None and second is None):
        return False
    return 3 * (int(third.max()) - int(third.min()) + 1) >= fewest_nodes


def _present(codes: NDArray[np.uint32], count: int) -> Mask:
    # The extra slot is for missing cells.
    present = np.zeros(count + 1, np.bool_)
    np.put(present, codes, True, mode="clip")
    return present[:-1]


def _overlap(first: Mask, second: Mask) -> float:
    """Return the share of two columns' values that are in both."""
    return int((first & second).sum()) / max(1, int((first | second).sum()))


def _warn_of_row_numbers(frame: Frame, network: Network) -> None:
    """Rows may be `id source target`. In a chain or a tree, the sources count up too."""
    columns = frame.columns[network.ends[0] :][:3]
    if named([columns[0].name], *IDENTIFIERS) or named([c.name for c in columns], *WEIGHT_NAMES):
        return
    ids, second, third = (column.cells.integers() for column in columns)
    if ids is None or len(ids) < _FEW_ROWS or (np.diff(ids) != 1).any():
        return
    if second is not None and 2 * np.count_nonzero(second == ids + 1) > len(ids):
        return
    _, (sources, targets) = _core.encode_cells([column.cells for column in columns[1:]])
    shared, distinct = len(np.intersect1d(sources, targets)), len(np.union1d(sources, targets))
    if (second is None) == (third is None) and shared > 2 and 3 * shared > distinct:
        problem = (
            "the first two columns were read as the endpoints, but the first may number the rows. "
        )
        frame.warn(0, problem + _CONFIRM)


def _warn_of_matrix(frame: Frame, request: Request) -> None:
    if len(frame) == len(frame.columns) and request.weight == AUTO:
        diagonal = (column.cells.text(row) for row, column in enumerate(frame.columns))
        if all(cell and not cell.strip("0.") for cell in diagonal):
            problem = "the rows were read as edges, but look like a matrix. If they are, use "
            frame.warn(0, problem + "Graph.from_scipy. " + _CONFIRM)


def _warn_of_measurements(frame: Frame, network: Network, texts: tuple[str, ...]) -> None:
    # In sorted text, all that start as numbers do are together.
    start, stop = bisect_left(texts, "+"), bisect_left(texts, ":")
    if start == stop:
        return
    # The extra label is the missing end of a closed edge.
    kinds = np.array([Kind.TEXT] * len(texts) + [Kind.MISSING], np.uint8)
    kinds[start:stop] = kinds_of([*texts[start:stop]])
    for end, nodes in zip(network.ends, (network.tails, network.heads), strict=True):
        found = kinds.take(nodes, mode="clip")
        if (floats := found >= Kind.EXPONENT).any() and not (found == Kind.TEXT).any():
            row, column = int(floats.argmax()), frame.columns[end]
            frame.warn(
                row,
                f"the nodes in {frame.title(column)} are numbers such as "
                f"{shown(texts[nodes[row]])}, which are kept as text. " + _CONFIRM,
            )
            return


def warn_of_footer(frame: Frame, ends: Ends, taken_for: str = "an edge") -> None:
    """A last row of sums or a note may fill the columns of the nodes too."""
    last = len(frame) - 1
    if last < 1 or not all(frame.columns[end].cells.text(last) for end in ends):
        return
    for column in frame.columns:
        if word := column.cells.text(last):
            if _FOOTER.fullmatch(word) and word != column.cells.text(last - 1):
                problem = f"this row starts with {shown(word)}, but was read as {taken_for}."
                frame.warn(last, f"{problem} If it holds sums or a note, remove it.")
            return


def _stands_alone(network: Network, row: int) -> bool:
    """Say whether no other row has either of this row's nodes."""
    ends = [network.tails[row], network.heads[row]]
    rows = np.logical_or.reduce(
        [nodes == end for nodes in (network.tails, network.heads) for end in ends]
    )
    return _core.NO_NODE not in ends and np.count_nonzero(rows) == 1


def _warn_if_first_row_stands_alone(frame: Frame, network: Network, texts: tuple[str, ...]) -> None:
    if (len(frame) > 1 or len(frame.columns) > 2) and _stands_alone(network, 0):
        ends = int(network.tails[0]), int(network.heads[0])
        frame.warn(
            0,
            f"this row was read as an edge, but no other has {shown(texts[ends[0]])} or "
            f"{shown(texts[ends[1]])}. Say whether it is a header with `header=True` or "
            "`header=False`, or skip titles with `skip_rows`.",
        )


def _starts_oddly(frame: Frame, network: Network, texts: tuple[str, ...]) -> bool:
    """Say whether the first row may be a title above a header, or has the only words."""
    if frame.source.hints.header is False:
        return False
    is_linked_up = _FEW_ROWS < len(frame) > len(texts) - _FEW_ROWS
    if is_linked_up and not frame.has_header and _stands_alone(network, 1):
        return True
    first = {frame.columns[end].cells.text(0) for end in network.ends}
    # Sorted text has its letters after its digits.
    is_last = len(texts) > 3 and set(texts[-len(first) :]) == first and min(first)[0].isalpha()
    return is_last and all(map(PLAIN_INTEGER.fullmatch, texts[: -len(first)]))


def _warn_of_header_among_rows(
    frame: Frame, network: Network, request: Request, texts: tuple[str, ...]
) -> None:
    if frame.header_line is None:
        return
    is_guess = not request.names and frame.source.hints.header is None
    names = [frame.columns[end].name for end in network.ends]
    source, target = (position_in(texts, name) for name in names)
    if is_guess and not usual_ends(names) and network.weights is not None:
        if None not in (source, target) and not named(frame.names, *WEIGHT_NAMES):
            frame.source.warn(
                frame.header_line,
                f"this row was read as the header, but {shown(names[0])} and {shown(names[1])} "
                "are nodes too. If it is an edge, correct its weight. If not, give `header=True`.",
            )
    elif network.weights is None and None not in (source, target):
        repeats = (network.tails == source) & (network.heads == target)
        if repeats.any():
            problem = "this row repeats the header, and was read as an edge."
            frame.warn(int(repeats.argmax()), f"{problem} If files were joined here, remove it.")


def _warn_of_late_header(frame: Frame, network: Network) -> None:
    """A title with as many cells as the header makes both look like edges."""
    for row in range(0 if frame.has_header else 1, min(len(frame), MOST_TITLES)):
        cells = [column.cells.text(row) for column in frame.columns]
        has_names = any(len(cells[source]) > 1 for source, _ in usual_ends(cells))
        if has_names and _stands_alone(network, row):
            skipped = f"`skip_rows={shown(int(frame.places[row]) - 1)}`"
            frame.warn(
                row, "this row was read as an edge. If it is the header, give " + skipped + "."
            )
            return


def without_row_count(frame: Frame) -> Frame:
    """Drop the `(18 rows)` that psql prints below a table."""
    last = len(frame) - 1
    if last > 0 and frame.columns[0].cells.text(last) in (f"({last} rows)", "(1 row)"):
        return _only(frame, range(last))
    return frame


def without_counts(frame: Frame) -> Frame:
    """Drop the numbers of nodes and of edges above the rows, if the rows bear them out."""
    hints = frame.source.hints
    if frame.has_header or hints.skip_rows or hints.header is not None or len(frame) < 2:
        return frame
    first, second = (_counts_in(frame, row) for row in (0, 1))
    lines = 2 if len(first) == len(second) == 1 else 1
    counts = first + second if lines == 2 else first
    edges, is_short = len(frame) - lines, len(first) < len(frame.columns)
    if not (edges and 1 <= len(counts) <= 3):
        return frame
    # Of three numbers, the last is a flag, unless they give the size of a square matrix.
    counts = counts[1:] if len(counts) == 3 and counts[0] == counts[1] else counts[:2]
    is_many = edges >= _FEW_EDGES
    counts_edges = edges in (counts if is_many or lines == 2 else counts[-1:])
    if len(counts) == 2 and not counts_edges:
        return frame
    declared = counts[-1] if counts[0] == edges else counts[0]

    rest = _only(frame, range(lines, len(frame)))
    keys = Keys.of(rest.columns[:2])
    nodes = np.unique(np.concatenate(keys.columns))
    # Nodes without an edge count too, where they are numbered from 0 or 1.
    sizes = {len(nodes)} if keys.texts else {len(nodes), int(nodes[-1]) + int(nodes[0] == 0)}
    is_exact = declared in sizes
    if is_short:
        # Lines that cannot be edges need less proof.
        is_proven = counts_edges and (len(first) == 1 or (is_many and declared >= len(nodes)))
        return rest if is_exact or is_proven else frame

    # With the cells of an edge, the line may be one by coincidence.
    is_edge = keys.texts is None and np.isin(first[:2], nodes).all()
    is_skipped = is_exact and is_many and first[-1] == edges and not is_edge
    if (is_exact and is_many) or (edges > 2 and declared >= max(sizes) and not is_edge):
        frame.warn(
            0,
            "this row has the numbers of nodes and of edges, "
            + ("and was skipped" if is_skipped else "but was read as an edge")
            + f". Give `skip_rows={shown(int(frame.places[0]))}` if they are counts, or "
            "`header=False` if it is an edge.",
        )
    return rest if is_skipped else frame


def _counts_in(frame: Frame, row: int) -> list[int]:
    """Return a row's numbers if it has only counts, and perhaps words for what they count."""
    cells = (column.cells.text(row) for column in frame.columns)
    counts = [as_count(cell) for cell in cells if cell and not _COUNTED.fullmatch(cell)]
    return [] if None in counts else cast(list[int], counts)


def _only(frame: Frame, rows: range) -> Frame:
    columns = [Column(column.name, real=column.real) for column in frame.columns]
    for column, whole in zip(columns, frame.columns, strict=True):
        column.append(whole, np.arange(rows.start, rows.stop))
    return replace(
        frame,
        columns=columns,
        places=frame.places[rows.start : rows.stop],
        short_rows=[row - rows.start for row in frame.short_rows if row in rows],
    )


def separate_sides(frame: Frame, ends: Ends) -> None:
    """Give the nodes of a bipartite graph's second side the numbers after those of its first."""
    left, right = (frame.columns[end].cells.integers() for end in ends)
    # Names, unlike numbers, are not used again by chance.
    if left is None or right is None:
        return
    missing = right == NO_INTEGER
    if not np.isin(right[~missing], left).any():
        return
    offset = int(left.max()) + 1 - min(1, int(right[~missing].min()))
    if offset + int(right.max()) >= 2**63 or offset >= 2**63:
        problem = "the two sides of this bipartite graph share numbers. Give each node its own."
        raise frame.source.error(None, problem)
    frame.columns[ends[1]] = Column.of_integers(frame.names[ends[1]], right + offset, missing)
    frame.source.warn(
        None,
        "the graph is bipartite, and each side numbers its own nodes. To keep them apart, "
        f"{offset:,} was added to those in {frame.title(frame.columns[ends[1]])}.",
    )
