"""A table of edges as a network: which of its rows are edges, and which columns their ends."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.column_names import usual_ends
from kpaths._read.dialects import Dialect, Way, recognise_dialect
from kpaths._read.ends import check_first_two, choice_of, find_ends
from kpaths._read.frame import NO_INTEGER, Column, Frame, as_count, encode
from kpaths._read.labels import PLAIN_INTEGER, Keys, position_in, text_labels
from kpaths._read.layout import MOST_TITLES, Subject, only_rows
from kpaths._read.matrix import (
    check_matrix,
    is_matrix,
    is_triangle,
    labels_of,
    number_all,
    refuse_possible_matrix,
    unfolded,
)
from kpaths._read.names import AUTO, CHOOSE_ENDS, WEIGHT_NAMES, Ends, Request, matching, named
from kpaths._read.network import Network
from kpaths._read.numbers import Kind, kinds_of
from kpaths._read.roles import find_roles, network_by_roles
from kpaths._read.side import TOTALS, about_totals
from kpaths._read.tables import Table, open_table
from kpaths._read.text import Text

_SHEETS = ("edges", "edge", "links", "link", "arcs", "edgelist", "connections")
_NETWORKX_DATA = re.compile(rb"\S+ \S+ \{['}]")
# These formats split into columns like a table, but the first two are not one edge's ends.
_OTHER_LAYOUTS = {
    ".sif": "a SIF file has the kind of interaction between the endpoints. If each row has one "
    "target, read it with `target=2`.",
    ".adjlist": "an adjacency list has several edges in a row. Save one row for each edge, or "
    "use Graph.from_networkx.",
}
_NOTE = re.compile(r"(source|note)s?:( .*)?|//( .*)?", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|-+|(in )?(k?m|mi|ft|m?s|h|hrs?|mins?|secs?|miles|(kilo)?met(er|re)s|minutes|"
    r"seconds|hours|eur|usd|gbp|[€$£%])",
    re.IGNORECASE,
)
# With fewer edges than this, an edge too often looks like a row of counts by chance.
_FEW_EDGES = 4
_COUNTED = re.compile(r"(nodes|vertices|edges|links|arcs)[:=]?", re.IGNORECASE)


def read_table(format: str, text: Text, request: Request) -> Network:
    if format == "table":
        _refuse_other_layouts(text, request)
    subject = Subject(lambda cells: names_ends(cells, request), _SHEETS)
    table = open_table(text, format, subject, whole=True)
    (frame,) = table.frames
    if request.source is None and request.target is None:
        if is_matrix(frame):
            return _matrix_network(frame, request)
        refuse_possible_matrix(frame, has_weight=request.weight not in (AUTO, None))
    return _table_network(_without_counts(_without_row_count(frame)), table, request)


def read_matrix(format: str, text: Text, request: Request) -> Network:
    """Read a table that the caller says is a matrix."""
    source = text.source
    if request.source is not None or request.target is not None:
        raise source.error(None, "`source` and `target` do not apply to a matrix. Leave them out.")
    if format in ("table", "xlsx"):
        source.hints = replace(source.hints, header=True)
    (frame,) = open_table(text, format, Subject(lambda _: False, _SHEETS), whole=True).frames
    check_matrix(frame)
    return _matrix_network(frame, request)


def names_ends(cells: list[str], request: Request) -> bool:
    """Say whether a row has the names that the caller gives, or the usual ones for endpoints."""
    if request.names and all(matching(cells, name) for name in request.names):
        return True
    # Nodes are too often called u and v for those to prove anything.
    return any(len(cells[source]) > 1 for source, _ in usual_ends(cells))


def _matrix_network(matrix: Frame, request: Request) -> Network:
    for label in filter(TOTALS.fullmatch, labels_of(matrix)):
        raise matrix.header_error(about_totals(label))
    rows = unfolded(matrix)
    dialect = Dialect("matrix", way=Way.UNSAID if is_triangle(matrix) else Way.FORWARD)
    roles = find_roles(rows, request, dialect, (0, 1))
    return network_by_roles(rows, request, roles, (0, 1), partial(number_all, matrix))[0]


def _table_network(frame: Frame, table: Table, request: Request) -> Network:
    frame = replace(frame, columns=[*frame.columns])
    dialect = recognise_dialect(frame, table.comments)
    _refuse_late_header(frame)
    ends, by_place = find_ends(frame, request, dialect.end_columns(frame), CHOOSE_ENDS)
    _refuse_units(frame, ends)
    if request.source is None or request.target is None:
        _refuse_footer(frame, ends, closes_gaps=request.close_missing)
    if by_place and dialect.name is None:
        check_first_two(frame, request, ends)
    if dialect.is_bipartite:
        _separate_sides(frame, ends)
    _check_comments(frame, dialect, table.comments, request)
    roles = find_roles(frame, request, dialect, ends)
    network, rows = network_by_roles(frame, request, roles, ends)
    if rows is not None and (roles.directed is not False or len(rows) > len(frame)):
        network.add_edge_column("row", rows)
    if request.source is None and request.target is None and frame.source.hints.header is None:
        _refuse_edge_as_header(frame, network)
        _refuse_header_as_edge(frame, network, table.first_row_in_doubt)
    return network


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
        # This is only a warning, because people keep the comment when they filter the rows.
        if found and len(frame) < (declared := as_count(found[1]) or 0):
            frame.source.warn(
                None,
                f"a comment declares {declared:,} edges, but there are only {len(frame):,}. If "
                "the file is not cut off, correct the comment.",
            )


def _separate_sides(frame: Frame, ends: Ends) -> None:
    """Give the nodes of a bipartite graph's second side the numbers after those of its first."""
    left, right = (frame.columns[end].integers() for end in ends)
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


def _refuse_edge_as_header(frame: Frame, network: Network) -> None:
    """A first row with a faulty weight looks like a header, but its nodes are in other rows."""
    texts, names = text_labels(network.labels), network.origin.ends
    if texts is None or frame.header_line is None or network.weights is None:
        return
    is_known = usual_ends(names) or named(frame.names, *WEIGHT_NAMES)
    if frame.has_header and not is_known and all(position_in(texts, n) is not None for n in names):
        raise frame.header_error(
            f"this row looks like a header, but {shown(names[0])} and {shown(names[1])} are "
            "nodes too. If it is an edge, correct its weight. If not, give `header=True`."
        )


def _refuse_header_as_edge(frame: Frame, network: Network, is_in_doubt: bool) -> None:
    """Ask about a first row that could be a header, if no other row has its nodes."""
    texts = text_labels(network.labels)
    if texts is None or not len(frame) or (len(frame) == 1 and len(frame.columns) <= 2):
        return
    first = [frame.columns[end].text(0) for end in network.ends]
    # Sorted text has its letters after its digits.
    rest, last = texts[: -len({*first})], texts[-len({*first}) :]
    has_the_only_words = (
        len(texts) > 3
        and {*last} == {*first}
        and last[0][0].isalpha()
        and all(map(PLAIN_INTEGER.fullmatch, rest))
    )
    if (is_in_doubt or has_the_only_words) and _stands_alone(network, 0):
        problem = f"this row may be no edge, since no other has {shown(first[0])} or"
        advice = "If it is not, remove it. If it is, give `header=True`."
        if not frame.has_header:
            advice = "Say whether it is a header with `header=True` or `header=False`, or skip it "
            advice += f"with `skip_rows={shown(int(frame.places[0]))}`."
        raise frame.error(0, f"{problem} {shown(first[1])}. {advice}")


def _stands_alone(network: Network, row: int) -> bool:
    """Say whether no other row has either of this row's nodes."""
    ends = [network.tails[row], network.heads[row]]
    rows = np.logical_or.reduce(
        [nodes == end for nodes in (network.tails, network.heads) for end in ends]
    )
    return _core.NO_NODE not in ends and np.count_nonzero(rows) == 1


def _refuse_late_header(frame: Frame) -> None:
    """A title with as many cells as the header makes both look like rows."""
    if frame.source.hints.header is not None or frame.header_line is None:
        return

    def top(count: int) -> list[list[str]]:
        return [[each.text(row) for each in frame.columns] for row in range(min(len(frame), count))]

    for row, cells in enumerate(top(MOST_TITLES)):
        for pair in usual_ends(cells) if row or frame.has_header else ():
            names = {cells[end] for end in pair}
            is_alone = sum(not names.isdisjoint(other) for other in top(200)) == 1
            if is_alone and len(cells[pair[0]]) > 1 and cells != frame.names:
                raise frame.error(
                    row,
                    "this row looks like the header. If it is, give "
                    f"`skip_rows={shown(int(frame.places[row]) - 1)}`. If it is an edge, give "
                    f"`header={frame.has_header}`.",
                )


def _refuse_units(frame: Frame, ends: Ends) -> None:
    """A spreadsheet may have a row of units below its header."""
    for at, column in enumerate(frame.columns if frame.has_header and len(frame) > 1 else ()):
        unit, below = column.text(0), column.text(1)
        if at not in ends and _UNIT.fullmatch(unit) and kinds_of([below])[0] > Kind.TEXT:
            labels = {frame.columns[end].text(0) for end in ends}
            if len(labels) == 1 or all(not each or _UNIT.fullmatch(each) for each in labels):
                problem = f"this is a row of units, such as {shown(unit)}, and no edge."
                raise frame.error(0, f"{problem} Remove it, or put the units in the header.")


def _refuse_footer(frame: Frame, ends: Ends, *, closes_gaps: bool = False) -> None:
    """Refuse a last row of totals or a note, unless it lacks an end and `closes_gaps`."""
    last = len(frame) - 1
    if last < 1 or (closes_gaps and not all(frame.columns[end].text(last) for end in ends)):
        return
    at = next((at for at, column in enumerate(frame.columns) if column.text(last)), 0)
    word = frame.columns[at].text(last)
    kind = "a row of totals" if TOTALS.fullmatch(word) else "a note"
    if TOTALS.fullmatch(word) or _NOTE.fullmatch(word):
        # A node may have such a name, but is then in other rows too.
        texts, codes = encode([frame.columns[each] for each in {at, *ends}])
        if word not in texts or sum((each[:-1] == texts.index(word)).sum() for each in codes) == 0:
            raise frame.error(
                last,
                f"this is {kind}, which starts with {shown(word)}. Remove it. If it is an edge "
                f"after all, give {choice_of(frame, ends)}.",
            )


def _without_row_count(frame: Frame) -> Frame:
    """Drop the `(18 rows)` that psql prints below a table."""
    last = len(frame) - 1
    if last > 0 and frame.columns[0].text(last) in (f"({last} rows)", "(1 row)"):
        return only_rows(frame, np.arange(last))
    return frame


def _without_counts(frame: Frame) -> Frame:
    """Drop the numbers of nodes and of edges above the rows, if the rows bear them out."""
    hints = frame.source.hints
    if frame.has_header or hints.skip_rows or hints.header is not None or len(frame) < 2:
        return frame
    first, second = (_counts_in(frame, row) for row in (0, 1))
    lines = 2 if len(first) == len(second) == 1 else 1
    counts = first + second if lines == 2 else first
    edges, is_many = len(frame) - lines, len(frame) - lines >= _FEW_EDGES
    if not (edges and 1 <= len(counts) <= 3):
        return frame
    # Of three numbers, the last is a flag, unless they give the size of a square matrix.
    counts = counts[1:] if len(counts) == 3 and counts[0] == counts[1] else counts[:2]
    counts_edges = edges in (counts if is_many or lines == 2 else counts[-1:])
    if len(counts) == 2 and not counts_edges:
        return frame
    declared = counts[-1] if counts[0] == edges else counts[0]
    rest = only_rows(frame, np.arange(lines, len(frame)))
    sizes, is_edge = _node_counts(rest, first[:2])

    if len(first) < len(frame.columns):
        # A line that is too short for an edge needs less proof.
        is_proven = counts_edges and (len(first) == 1 or (is_many and declared >= sizes[0]))
        return rest if declared in sizes or is_proven else frame
    is_exact = declared in sizes and is_many
    if is_exact and first[-1] == edges and not is_edge:
        return rest
    if is_exact or (edges > 2 and declared >= max(sizes) and not is_edge):
        raise frame.error(
            0,
            "this row could be an edge, or the numbers of nodes and of edges. Give "
            f"`skip_rows={shown(int(frame.places[0]))}` if they are counts, or `header=False` if "
            "it is an edge.",
        )
    return frame


def _node_counts(frame: Frame, numbers: list[int]) -> tuple[list[int], bool]:
    """Return the ways to count a table's nodes, and whether all of `numbers` are among them."""
    keys = Keys.of(frame.columns[:2])
    nodes = np.unique(np.concatenate(keys.columns))
    if keys.texts is not None:
        return [len(nodes)], False
    # Nodes without an edge count too, where they are numbered from 0 or 1.
    return [len(nodes), int(nodes[-1]) + int(nodes[0] == 0)], bool(np.isin(numbers, nodes).all())


def _counts_in(frame: Frame, row: int) -> list[int]:
    """Return a row's numbers if it has only counts, and perhaps words for what they count."""
    cells = (column.text(row) for column in frame.columns)
    counts = [as_count(cell) for cell in cells if cell and not _COUNTED.fullmatch(cell)]
    return [] if None in counts else cast(list[int], counts)
