"""What the formats share that declare nodes, and give each node and edge its own attributes."""

from collections.abc import Mapping
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.columns import as_objects
from kpaths._read._direction import TwoWay, warn_if_doubled
from kpaths._read._ends import ROLES, Keys, Numbered, typed_labels
from kpaths._read._frame import Column, Frame
from kpaths._read._limits import EMPTY_CELLS_PER_VALUE, MOST_EMPTY_CELLS, check_width
from kpaths._read._names import AUTO, Request, named, with_coordinates
from kpaths._read._network import Network, Rules, build_network
from kpaths._read._numbers import Mask, as_data, decoded
from kpaths._read._source import Source

_BATCH = 256
# Programs leave out a weight that has its default, so such an edge is seldom a closed one.
_ON_MISSING_WEIGHT = (
    "Give each edge one (NetworkX would count 1), or count hops with `weight=None`. Only if such "
    "edges cannot be used, give `missing='close'`."
)


class Records:
    """Nodes or edges, gathered into columns."""

    def __init__(self, source: Source, *own: str) -> None:
        self._source = source
        # The format's own fields, which an attribute of the same name must not replace.
        self._own = [Column(name) for name in own]
        self._attributes: dict[str, Column] = {}
        self._values = 0
        self._lines: list[int] = []
        # The latest records, which go into the columns together.
        self._waiting: list[tuple[list[str], Mapping[str, str]]] = []

    def add(self, line: int, own: list[str], attributes: Mapping[str, str]) -> None:
        self._lines.append(line)
        self._waiting.append((own, attributes))
        if len(self._waiting) == _BATCH:
            self._store()

    def frame(self, real: set[str] | None = None) -> Frame:
        """Return the records. `real` names the attributes that are declared as floats."""
        self._store()
        for name, column in self._attributes.items():
            _fill(column.cells, len(self._lines))
            column.real = name in (real or ())
        return Frame(self._source, [*self._own, *self._attributes.values()], self._lines)

    def _store(self) -> None:
        if not self._waiting:
            return
        owns, rows = zip(*self._waiting, strict=True)
        self._waiting.clear()
        start = len(self._lines) - len(rows)
        for column, values in zip(self._own, zip(*owns, strict=True), strict=True):
            column.cells.extend(list(map(str.strip, values)))
        self._values += len(rows) + sum(map(len, rows))
        names = dict.fromkeys(chain.from_iterable(rows))
        for name in names:
            if name not in self._attributes:
                first = next(row for row, values in enumerate(rows, start) if name in values)
                check_width(self._source, self._lines[first], len(self._attributes) + 1)
                self._attributes[name] = Column(name)
        self._check_room(self._lines[-1], len(self._attributes))
        for name in names:
            _fill(cells := self._attributes[name].cells, start)
            cells.extend([values.get(name, "").strip() for values in rows])

    def _check_room(self, line: int, width: int) -> None:
        if width * len(self._lines) > MOST_EMPTY_CELLS + EMPTY_CELLS_PER_VALUE * self._values:
            raise self._source.error(
                line,
                f"there are {width:,} attributes, and nearly all are absent from most of the "
                f"{len(self._lines):,} elements. Remove those that you do not need.",
            )


def _fill(cells: _core.Cells, length: int) -> None:
    if length > len(cells):
        cells.extend(repeat(None, length - len(cells)))


def own_labels(nodes: Frame, name: str = "label") -> Column | None:
    """Return the column called `name`, if it has a different value for each node."""
    for position in named(nodes.names, name)[:1]:
        if len(_core.encode_cells([nodes.columns[position].cells])[0]) == len(nodes):
            return nodes.columns[position]
    return None


def keep_ids_as_written(edges: Frame) -> None:
    """Other files refer to these edges by id, so 1.10 must not become 1.1, nor 007 become 7."""
    for column in edges.columns:
        if column.name == "id" and column.cells.integers() is None:
            texts, (codes,) = _core.encode_cells([column.cells])
            column.native = decoded(as_objects([*texts, None]), codes)


def network_of_records(
    nodes: Frame,
    edges: Frame,
    two_way: TwoWay,
    request: Request,
    *,
    labels: Column | None = None,
    weight: int | str | None = AUTO,
    shut: Mask | None = None,
) -> Network:
    """Join `nodes`, whose first column is the id, and `edges`, whose first two are the ends.

    The nodes are named by `labels`, or else by their ids. `weight` and `shut` are as in `Rules`.
    """
    ids, (id_codes,) = _core.encode_cells([nodes.columns[0].cells])
    _check_ids(nodes, ids, id_codes)
    naming, texts, codes = nodes.columns[0], ids, id_codes
    if labels is not None:
        naming, (texts, (codes,)) = labels, _core.encode_cells([labels.cells])
    names, moved = typed_labels(texts)
    positions = codes if moved is None else moved[codes]
    by_id = {ids[code]: int(position) for code, position in zip(id_codes, positions, strict=True)}

    def number(frame: Frame, keys: Keys, _: Mask) -> Numbered:
        tails, heads = (_positions(frame, keys, end, by_id) for end in (0, 1))
        return names, tails, heads

    rules = Rules(
        weight=weight,
        two_way=two_way,
        shut=shut,
        number=number,
        on_missing_weight=_ON_MISSING_WEIGHT,
    )
    network = build_network(edges, request, rules)
    if request.directed is None and np.all(two_way):
        warn_if_doubled(edges, network.tails, network.heads)
    order = np.argsort(positions)
    # An attribute called id keeps that name, in preference to the format's own id.
    shadowed = nodes.columns[0] if "id" in nodes.names[1:] else None
    others = [column for column in nodes.columns if column is not naming and column is not shadowed]
    data = with_coordinates(as_data(nodes, others))
    network.node_data = {name: values[order] for name, values in data.items()}
    return network


def _check_ids(nodes: Frame, ids: list[str], codes: NDArray[np.uint32]) -> None:
    if len(ids) == len(nodes):
        return
    seen: dict[int, int] = {}
    for row, code in enumerate(codes.tolist()):
        if code == _core.NO_NODE:
            raise nodes.error(row, "this node has no id. Give it one.")
        if seen.setdefault(code, row) != row:
            raise nodes.error(
                row,
                f"the node on line {nodes.places[seen[code]]} already has the id "
                f"{shown(ids[code])}. Give each node its own.",
            )


def _positions(frame: Frame, keys: Keys, end: int, by_id: dict[str, int]) -> NDArray[Any]:
    missing = keys.missing(end)
    positions = np.full(len(frame), _core.NO_NODE, np.uint32)
    rows = np.flatnonzero(~missing)
    values = keys.columns[end][rows].tolist()
    names = list(map(str if keys.texts is None else keys.texts.__getitem__, values))
    try:
        positions[rows] = [by_id[name] for name in names]
    except KeyError as error:
        raise frame.error(
            int(rows[names.index(error.args[0])]),
            f"the {ROLES[end]} {shown(error.args[0])} is not the id of any node. Declare "
            "that node, or correct the edge.",
        ) from None
    return positions
