"""Files about a graph's nodes: their data, or a set of them."""

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._messages import message_of, shown
from kpaths._model.column_names import simplified
from kpaths._model.columns import with_gaps
from kpaths._model.labels import Labels
from kpaths._model.lookup import Finder, LabelIndex, finder, label_at
from kpaths._model.zones import centroids, zone_members
from kpaths._read.formats.numbered import read_coordinates
from kpaths._read.formats.tntp import read_tntp_nodes
from kpaths._read.frame import Column, Frame, Syntax, read_rows, split
from kpaths._read.labels import Keys, as_label, typed_labels
from kpaths._read.layout import Subject
from kpaths._read.names import named, with_coordinates
from kpaths._read.network import Network, check_short_rows
from kpaths._read.numbers import as_data, decoded
from kpaths._read.recognise import recognise
from kpaths._read.source import Hints, Readable, open_source, pass_on_warnings
from kpaths._read.tables import TABLE_FORMATS, open_table
from kpaths._read.text import Text

_SURE_NAMES = ("nodeid", "node", "osmid")
_NODE_NAMES = (*_SURE_NAMES, "id", "name", "label")
_SHEETS = ("nodes", "node", "vertices")
_ABSENT = -1
# No text has this between its cells, so each line is one.
_NO_SEPARATOR = "\x1f"
_TRUE = ("true", "t", "yes", "y", "1", "1.0")


def add_node_file(text: Text, network: Network, *, declares_nodes: bool) -> None:
    """Nodes without a row get gaps. Rows of other nodes are skipped, unless `declares_nodes`."""
    find, format = finder(network.labels), recognise(text)
    frame = _read_frame(text, format, find)
    if len(frame.columns) < 2:
        raise frame.header_error("a node file needs a column of nodes, and at least one more.")
    column, positions = _node_column(frame, network.labels, find)
    if declares_nodes and (is_new := positions == _ABSENT).any() and not is_new.all():
        _add_nodes(
            network, {column.cells.text(row) for row in np.flatnonzero(is_new).tolist()} - {""}
        )
        positions = _positions(column, network.labels, finder(network.labels))
    rows = _row_of_each_node(frame, column, positions, network.labels)
    gaps = rows == _ABSENT
    if not len(rows):
        return
    if gaps.all():
        raise frame.header_error(
            "the first column has none of the graph's nodes, such as "
            f"{shown(label_at(network.labels, 0))}. Put the nodes first or name their column "
            "node_id, or give another `node_file`."
        )
    added = with_coordinates(as_data(frame, (c for c in frame.columns if c is not column)))
    zones = network.node_data.get("zone")
    if zones is not None and zones.dtype == bool and "zone" in added:
        # TNTP's zones say where trips may start, so another meaning must not replace them.
        added["node_file_zone"] = added.pop("zone")
    network.zone_names = [*zone_members(added)]
    added = {name: with_gaps(values[rows], gaps) for name, values in added.items()}
    network.node_data |= added
    if {"x", "y"} <= set(added):
        if network.plane_unit is not None and "geometry" in network.edge_data:
            # The lines would no longer meet their nodes.
            network.edge_data["file_geometry"] = network.edge_data.pop("geometry")
        network.plane_unit = network.crs = None
    network.terminals = [*network.terminals, *centroids(added)]
    if format == "dimacs" and any(
        a.dtype != object and (np.abs(a) > 360).any() for a in added.values()
    ):
        network.units_per_degree = 1_000_000


def read_node_set(path: Readable, nodes: LabelIndex, hints: Hints, role: str) -> list[object]:
    """Return the nodes of a file with one on each line, or of a table's column of nodes.

    Where the table has a column named `role`, as SPRAS's have, it says which rows count.
    """
    with open_source(path, hints) as source:
        text = Text(source)
        format = recognise(text)
        if format == "table" and _is_list(text, nodes.find):
            syntax = Syntax(["node"], _NO_SEPARATOR, comments=b"#")
            if simplified(text.peek() or "") in (*_NODE_NAMES, role, role[:-1]):
                text.skip(as_label(text.peek() or "", nodes.find) is None)
            frame = read_rows(source, text.line, text.rest(), syntax)
        else:
            frame = _read_frame(text, format, nodes.find)
        column, positions = _node_column(frame, nodes.labels, nodes.find)
        rows = list(range(len(frame)))
        for marks in (frame.columns[place] for place in named(frame.names, role)[:1]):
            if marks is not column:
                rows = [row for row in rows if marks.cells.text(row).casefold() in _TRUE]
        for row in rows:
            if positions[row] == _ABSENT:
                raise frame.error(row, message_of(nodes.not_found(column.cells.text(row), "node")))
        if not rows:
            raise source.error(None, "the file lists no node. Put one on each line.")
        pass_on_warnings(source)
    return [nodes.label(position) for position in dict.fromkeys(positions[rows].tolist())]


def _add_nodes(network: Network, names: set[str]) -> None:
    """Keep the labels sorted, and all of one type."""
    old = [str(label) for label in LabelIndex(network.labels).as_tuple()]
    network.labels, _ = typed_labels(sorted(names.union(old)))
    find = finder(network.labels)
    moved = np.array([*(find(as_label(name, find)) for name in old), _core.NO_NODE], np.uint32)
    network.tails, network.heads = decoded(moved, network.tails), decoded(moved, network.heads)


def _is_list(text: Text, find: Finder) -> bool:
    """A node's name may hold spaces or commas, so whole lines are tried first."""
    while (line := text.peek()) == "" or (line and line[0] == "#" and line[1:2] in " #"):
        text.skip()
    lines = [cells[0] for _, cells in split(text.sample(), _NO_SEPARATOR, 10)]
    is_split = any(mark in line for line in lines for mark in " \t,;|")
    return not is_split or 2 * sum(as_label(line, find) is not None for line in lines) >= len(lines)


def _read_frame(text: Text, format: str, find: Finder) -> Frame:
    if format == "dimacs":
        return read_coordinates(text)
    if format == "tntp" or (format == "table" and (text.peek() or "").endswith(("\t;", " ;"))):
        return read_tntp_nodes(text)
    if format not in TABLE_FORMATS:
        problem = "nodes come from a DIMACS .co file, a TNTP node file or a table"
        raise text.source.error(None, f"{problem}, but this is {format}.")

    def is_header(cells: list[str]) -> bool:
        names = [*named(cells[:1], *_NODE_NAMES), *named(cells, "nodeid")]
        return any(find(cells[place]) is None for place in names)

    subject = Subject(is_header, _SHEETS, lambda cells: as_label(cells[0], find) is not None)
    (frame,) = open_table(text, format, subject, whole=True).frames
    check_short_rows(frame)
    if not frame.has_header and len(frame.columns) == 3:
        values = as_data(frame, frame.columns[1:]).values()
        if all(column.dtype != object for column in values):
            frame.columns[1].name, frame.columns[2].name = "x", "y"
    return frame


def _node_column(frame: Frame, labels: Labels, find: Finder) -> tuple[Column, NDArray[np.int64]]:
    """Return the likely column that has most of the graph's nodes, and each row's node."""
    first = [place for place, name in enumerate(frame.names) if name][:1]
    sure, likely = named(frame.names, *_SURE_NAMES), named(frame.names, *_NODE_NAMES)
    columns = [frame.columns[p] for p in dict.fromkeys([*sure, *first, *frame.index, *likely, 0])]
    found = [(column, _positions(column, labels, find)) for column in columns]
    if len(found) == 1:
        return found[0]
    # The numbers of a data frame's rows are nodes only if no column with a name has any.
    counts = [len(np.unique(nodes[nodes != _ABSENT])) for _, nodes in found]
    scores = [
        count if c.name else min(count, 0.5) for c, count in zip(columns, counts, strict=True)
    ]
    return found[scores.index(max(scores))]


def _positions(column: Column, labels: Labels, find: Finder) -> NDArray[np.int64]:
    keys = Keys.of([column])
    (nodes,) = keys.columns
    if keys.texts is None and isinstance(labels, range):
        inside = (nodes >= labels.start) & (nodes < labels.stop)
        return np.where(inside, nodes - labels.start, _ABSENT)
    found = (find(as_label(name, find)) for name in map(column.cells.text, range(len(nodes))))
    return np.fromiter((_ABSENT if at is None else at for at in found), np.int64, len(nodes))


def _row_of_each_node(
    frame: Frame, column: Column, positions: NDArray[np.int64], labels: Labels
) -> NDArray[np.int64]:
    known = np.flatnonzero(positions != _ABSENT)
    if len(known) and (missing := Keys.of([column]).missing(0)).any():
        problem = f"the node is missing from {frame.title(column)}. Fill it in."
        raise frame.error(int(missing.argmax()), problem)
    rows = np.full(len(labels), _ABSENT)
    rows[positions[known]] = known
    if np.count_nonzero(rows != _ABSENT) < len(known):
        repeated = positions[known[rows[positions[known]] != known][0]]
        first, second = np.flatnonzero(positions == repeated)[:2].tolist()
        raise frame.error(
            second,
            f"node {shown(label_at(labels, int(repeated)))} is also on "
            f"{frame.unit or frame.source.unit} {frame.places[first]}. Keep one row for each node.",
        )
    return rows
