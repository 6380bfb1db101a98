"""Tables with a row for each node: a node file's data, or a set of sources or targets."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import NodeNotFound
from kpaths._messages import listed, message_of, shown
from kpaths._model.column_names import named_points, simplified, words_of
from kpaths._model.columns import with_gaps
from kpaths._model.labels import Labels
from kpaths._model.lookup import LabelIndex, finder, label_at
from kpaths._model.model import Model
from kpaths._model.zones import centroids, names_zones, own_zones, zone_members
from kpaths._read.formats.numbered import read_coordinates
from kpaths._read.formats.tntp import read_tntp_nodes
from kpaths._read.frame import Column, Frame, Syntax, read_rows, split
from kpaths._read.labels import Keys, as_label, typed_labels
from kpaths._read.layout import Subject
from kpaths._read.names import named, with_coordinates
from kpaths._read.network import Network, check_short_rows
from kpaths._read.numbers import Numbers, as_data, decoded
from kpaths._read.recognise import recognise
from kpaths._read.sets import lookalikes
from kpaths._read.side import NodeNames, distinct, open_side_table, refuse_totals, texts_of
from kpaths._read.source import Hints, Readable, open_source, pass_on_warnings
from kpaths._read.text import Text

_SURE_NAMES = ("nodeid", "node", "osmid")
_NODE_NAMES = (*_SURE_NAMES, "id", "name", "label")
_ID_WORDS = frozenset(("id", "code", "no", "nr", "number", "name", "key", "node"))
_PLACE_WORDS = frozenset(("point", "pos", "position", "node", "stop", "centroid", "utm", "m"))
_ROW_NUMBERS = ("fid", "objectid", "ogcfid", "index", "row", "unnamed0")
_SHEETS = ("nodes", "node", "vertices")
_ABSENT = -1
# No text has this character between its cells, so each line is one cell.
_NO_SEPARATOR = "\x1f"
_MARKS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "x"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "", "na", "nan", "none", "-"), False),
}


def add_node_file(network: Network, file: Readable, hints: Hints, *, declares_nodes: bool) -> None:
    """Nodes without a row get gaps. Rows of other nodes are skipped, unless `declares_nodes`."""
    nodes = NodeNames(LabelIndex(network.labels))
    with open_source(file, hints) as source:
        source.warnings = network.origin.source.warnings
        text = Text(source)
        format = recognise(text)
        frame = _read_frame(text, format, nodes)
    if len(frame.columns) < 2:
        raise frame.header_error("a node file needs a column of nodes, and at least one more.")
    column, positions = _node_column(frame, nodes)
    if declares_nodes and (is_new := positions == _ABSENT).any() and not is_new.all():
        if is_new[-1]:
            refuse_totals(frame)
        _add_nodes(network, {*texts_of(column.take(np.flatnonzero(is_new)))} - {""})
        positions = _positions(column, NodeNames(LabelIndex(network.labels)))
    rows = _row_of_each_node(frame, column, positions, network.labels)
    if not len(rows):
        return
    data = _node_data(frame, column, np.flatnonzero(positions != _ABSENT))
    network.zone_names = [*zone_members(data)]
    if alike := lookalikes(zone for zone in network.zone_names if isinstance(zone, str)):
        problem = f"{shown(alike[0])} and {shown(alike[1])} are two zones."
        source.warn(None, f"{problem} If they are one, spell them alike.")
    data = {name: with_gaps(values[rows], rows == _ABSENT) for name, values in data.items()}
    _attach(network, data)
    numbers = (values for values in data.values() if values.dtype != object)
    if format == "dimacs" and any((np.abs(values) > 360).any() for values in numbers):
        network.units_per_degree = 1_000_000


def _attach(network: Network, data: dict[str, NDArray[Any]]) -> None:
    """Add a node file's columns, and put aside what they outdate in the network's own file."""
    zones = network.node_data.get("zone")
    if zones is not None and zones.dtype == bool and "zone" in data:
        # TNTP's zones say where trips may start, so another meaning must not replace them.
        data["node_file_zone"] = data.pop("zone")
    if {"x", "y"} <= set(data):
        if network.plane_unit is not None and "geometry" in network.edge_data:
            # The lines would no longer meet their nodes.
            network.edge_data["file_geometry"] = network.edge_data.pop("geometry")
        network.plane_unit = network.crs = None
    network.node_data |= data
    network.terminals = [*network.terminals, *centroids(data)]


def read_node_set(path: Readable, nodes: LabelIndex, hints: Hints, role: str) -> list[object]:
    """Return the nodes of a file with one on each line, or of a table's column of nodes.

    Where the table has a column named `role`, as SPRAS's have, it says which rows count.
    """
    names = NodeNames(nodes)
    with open_source(path, hints) as source:
        text = Text(source)
        format = recognise(text)
        is_list = format == "table" and _is_list(text, names)
        frame = _read_list(text, names, role) if is_list else _read_frame(text, format, names)
    column, positions = _node_column(frame, names)
    if names_zones(column.name) and isinstance(nodes, Model) and own_zones(nodes).labels:
        raise frame.header_error(
            f"{frame.title(column)} lists zones, but these must be nodes. List the zones' nodes "
            "instead, or if these are nodes, name the column node."
        )
    rows = _marked_rows(frame, column, role)
    for row in rows[positions[rows] == _ABSENT][:1].tolist():
        if row == len(frame) - 1:
            refuse_totals(frame)
        if not column.text(row):
            raise frame.error(row, f"the node is missing from {frame.title(column)}. Fill it in.")
        try:
            names.label(column.text(row), "node")
        except NodeNotFound as error:
            raise frame.error(row, message_of(error)) from None
    if not len(rows):
        raise source.error(None, "the file lists no node. Put one on each line.")
    pass_on_warnings(source)
    return [nodes.label(position) for position in dict.fromkeys(positions[rows].tolist())]


def _marked_rows(frame: Frame, nodes: Column, role: str) -> NDArray[np.intp]:
    found = [frame.columns[place] for place in named(frame.names, role)]
    if not found or found[0] is nodes:
        return np.arange(len(frame))
    marks = [_MARKS.get(found[0].text(row).casefold()) for row in range(len(frame))]
    if None in marks:
        row = marks.index(None)
        cell = f"{shown(found[0].text(row))} ({frame.title(found[0])})"
        raise frame.error(row, f"{cell} does not say whether the node counts. Write true or false.")
    return np.flatnonzero(np.array(marks, np.bool_))


def _node_data(frame: Frame, nodes: Column, used: NDArray[np.intp]) -> dict[str, NDArray[Any]]:
    """Return the other columns. Among coordinates, an odd cell in a `used` row is refused."""
    columns = [column for column in frame.columns if column is not nodes]
    data = as_data(frame, columns)
    if {"x", "y"} <= {n for n, values in with_coordinates(data).items() if values.dtype != object}:
        return with_coordinates(data)
    names = list(data)
    axes = [(names[at], columns[at]) for at in _coordinate_columns(names)]
    for name, column in axes:
        if data[name].dtype == object and Numbers(frame, column).resembles_numbers():
            rows = replace(frame, places=np.asarray(frame.places)[used])
            data[name] = np.full(len(frame), np.nan)
            data[name][used] = Numbers(rows, column.take(used)).coordinates()
    point = [data[name] for name, _ in axes if data[name].dtype != object]
    data = with_coordinates(data)
    if len(point) == 2 and data.keys().isdisjoint(("x", "y")):
        data["x"], data["y"] = point
    return data


def _coordinate_columns(names: list[str]) -> list[int]:
    """Return the columns of x and y: the usual names, or a lone pair like stop_lon, stop_lat."""
    renamed = [*with_coordinates(dict.fromkeys(names, np.zeros(0)))]
    if "x" in renamed and "y" in renamed:
        return [renamed.index("x"), renamed.index("y")]
    # A plain x may end any name, as it does in the columns that pandas merges.
    points = [
        point
        for owner, point in named_points(names).items()
        if owner <= _PLACE_WORDS or "x" not in words_of(names[point[0]])
    ]
    return points[0] if len(points) == 1 else []


def _add_nodes(network: Network, names: set[str]) -> None:
    """Keep the labels sorted, and all of one type."""
    old = [str(label) for label in LabelIndex(network.labels).as_tuple()]
    network.labels, _ = typed_labels(sorted(names.union(old)))
    find = finder(network.labels)
    moved = np.array([*(find(as_label(name, find)) for name in old), _core.NO_NODE], np.uint32)
    network.tails, network.heads = decoded(moved, network.tails), decoded(moved, network.heads)


def _is_list(text: Text, nodes: NodeNames) -> bool:
    """A node's name may hold spaces or commas, so whole lines are tried first."""
    while (line := text.peek()) == "" or (line and line[0] == "#" and line[1:2] in " #"):
        text.skip()
    lines = [cells[0] for _, cells in split(text.sample(), _NO_SEPARATOR, 10)]
    is_split = any(mark in line for line in lines for mark in " \t,;|")
    return not is_split or 2 * sum(nodes.find(line) is not None for line in lines) >= len(lines)


def _read_list(text: Text, nodes: NodeNames, role: str) -> Frame:
    """The first line is a title, such as "sources" or "node_id", unless it is a node."""
    first = text.peek() or ""
    is_title = _may_name_nodes(first) or simplified(first) in (role, role[:-1], nodes.index.noun)
    has_header = is_title and nodes.find(first) is None
    text.skip(has_header)
    syntax = Syntax([first if has_header else "node"], _NO_SEPARATOR, comments=b"#")
    return read_rows(text.source, text.line, text.rest(), syntax)


def _read_frame(text: Text, format: str, nodes: NodeNames) -> Frame:
    if format == "dimacs":
        return read_coordinates(text)
    if format == "tntp" or (format == "table" and (text.peek() or "").endswith(("\t;", " ;"))):
        return read_tntp_nodes(text)

    def is_header(cells: list[str]) -> bool:
        names = [*named(cells[:1], *_NODE_NAMES), *named(cells, "nodeid")]
        return any(nodes.index.find(cells[place]) is None for place in names)

    subject = Subject(is_header, _SHEETS, lambda cells: nodes.find(cells[0]) is not None)
    # A first row without a node adds nothing to the graph, even if it is no header.
    (frame,) = open_side_table(text, format, subject, whole=True, header=None)
    check_short_rows(frame)
    if not frame.has_header and len(frame.columns) == 3:
        values = as_data(frame, frame.columns[1:]).values()
        if all(column.dtype != object for column in values):
            frame.columns[1].name, frame.columns[2].name = "x", "y"
    return frame


def _may_name_nodes(name: str) -> bool:
    return simplified(name) in _NODE_NAMES or not _ID_WORDS.isdisjoint(words_of(name)[-1:])


def _node_column(frame: Frame, nodes: NodeNames) -> tuple[Column, NDArray[np.int64]]:
    """Return the column that names the nodes, and each row's node.

    The columns are tried in groups, from the surest names down. In the first group that has any
    of the graph's nodes, the column with the most wins, and a tie is refused.
    """
    names = frame.names
    first = [at for at, name in enumerate(names) if name and simplified(name) not in _ROW_NUMBERS]
    sure = [at for name in _SURE_NAMES for at in named(names, name)]
    likely = [*first[:1], *(at for at in frame.index if names[at]), *named(names, *_NODE_NAMES)]
    others = [at for at, name in enumerate(names) if _may_name_nodes(name) and at not in likely]
    positions = cache(lambda at: _positions(frame.columns[at], nodes))
    # How many different nodes a column has.
    count = cache(lambda at: int(np.count_nonzero(np.bincount(positions(at) + 1)[1:])))
    # The numbers of a data frame's rows are nodes only if no column with a name has any.
    for group in (sure, likely, others, [*frame.index, 0]):
        if not group or not count(best := max(group, key=count)):
            continue
        rivals = [] if group is sure else [at for at in group if count(at) == count(best)]
        if group is likely and count(best) < min(len(frame), len(nodes.index.labels)):
            rivals += [at for at in others if count(at) > count(best)]
        rivals = [at for at in dict.fromkeys(rivals) if (positions(at) != positions(best)).any()]
        if rivals:
            either = listed(names[at] for at in (best, *rivals))
            problem = f"the nodes could be in any of the columns {either}."
            raise frame.header_error(f"{problem} Name the right one node_id.")
        break
    else:
        best = (sure or likely or [0])[0]
    return frame.columns[best], positions(best)


def _positions(column: Column, nodes: NodeNames) -> NDArray[np.int64]:
    if not isinstance(nodes.index.labels, tuple) and (numbers := column.integers()) is not None:
        positions = nodes.index.positions(numbers).astype(np.int64)
        return np.where(positions == _core.NO_NODE, _ABSENT, positions)
    names, (codes,) = distinct([column])
    found = [_ABSENT if at is None else at for at in map(nodes.find, names)]
    return np.array(found, np.int64)[codes]


def _row_of_each_node(
    frame: Frame, column: Column, positions: NDArray[np.int64], labels: Labels
) -> NDArray[np.int64]:
    known = np.flatnonzero(positions != _ABSENT)
    if len(known) and (missing := Keys.of([column]).missing(0)).any():
        problem = f"the node is missing from {frame.title(column)}. Fill it in."
        raise frame.error(int(missing.argmax()), problem)
    if len(labels) and not len(known):
        raise frame.header_error(
            f"the first column has none of the graph's nodes, such as {shown(label_at(labels, 0))}"
            ". Put the nodes first or name their column node_id, or give another `node_file`."
        )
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
