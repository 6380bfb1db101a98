"""What the formats share that declare nodes, and give each node and edge its own attributes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Any, ClassVar
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._model.columns import as_objects
from kpaths._read.frame import Column, Frame, Kind, encode
from kpaths._read.labels import ROLES, Keys, Numbered, encode_labels, typed_labels
from kpaths._read.names import AUTO, Request, matching, named, with_coordinates
from kpaths._read.network import Network, Rules, TwoWay, build_network
from kpaths._read.numbers import Mask, as_data, decoded
from kpaths._read.source import (
    DEEPEST_NESTING,
    EMPTY_CELLS_PER_VALUE,
    LONGEST_LINE,
    MOST_EMPTY_CELLS,
    Source,
    check_nesting,
    check_width,
)
from kpaths._read.text import Text

_BATCH = 256
_NOT_PLAIN = Kind.TEXT, Kind.COMMA, Kind.COMMA_OR_THOUSANDS, Kind.OVERFLOW
# Programs leave out a weight that has its default, so such an edge is seldom a closed one.
_ON_MISSING_WEIGHT = (
    "Give each edge one (NetworkX would count 1), or count hops with `weight=None`. Only if such "
    "edges cannot be used, give `missing='close'`."
)

_CODES = expat.errors.codes
_ADVICE = {
    _CODES[expat.errors.XML_ERROR_INVALID_TOKEN]: (
        "Check the quotes, and in text write & as &amp; and < as &lt;."
    ),
    _CODES[expat.errors.XML_ERROR_UNDEFINED_ENTITY]: "Write the character itself.",
    _CODES[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]: "Keep one document in each file.",
}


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
        if len(encode_labels([nodes.columns[position]], declared=True)[0]) == len(nodes):
            return nodes.columns[position]
    return None


def keep_ids_as_written(edges: Frame) -> None:
    """Other files refer to these edges by id, so 1.10 must not become 1.1, nor 007 become 7."""
    for column in edges.columns:
        if column.name == "id" and column.integers() is None:
            texts, (codes,) = encode([column])
            column.native = decoded(as_objects([*texts, None]), codes)


def measures(links: Frame, name: str, request: Request, purpose: str) -> NDArray[np.float64]:
    """Return a column from which the weight, called `purpose`, is computed. NaN is a gap."""
    column = Column.of_floats(name, np.full(len(links), np.nan))
    column = next((own for own in links.columns if own.name == name), column)
    kinds, _, values = column.numbers()
    missing = kinds == Kind.MISSING
    faulty = np.isin(kinds, _NOT_PLAIN) | (values < 0) | (missing & (not request.close_missing))
    if faulty.any():
        row = int(faulty.argmax())
        raise links.error(
            row,
            f"the {name} here is {'missing' if missing[row] else shown(column.text(row))}, so "
            f"there is no {purpose}. Give a number of 0 or more, or choose another `weight`.",
        )
    return np.where(missing, np.nan, values)


def add_computed_weight(
    links: Frame, name: str, request: Request, compute: Callable[[], NDArray[np.float64]]
) -> int | None:
    """Add the format's own weight as a column. A fault in it matters only if it is the weight."""
    try:
        values = compute()
    except ReadError:
        if request.weight == AUTO or matching([name], str(request.weight)):
            raise
        return None
    for position in matching(links.names, name):
        links.columns[position].name = f"file_{links.columns[position].name}"
    links.columns.append(Column.of_floats(name, values))
    return len(links.columns) - 1


def network_of_records(
    nodes: Frame,
    edges: Frame,
    two_way: TwoWay | None,
    request: Request,
    *,
    labels: Column | None = None,
    weight: int | str | None = AUTO,
    shut: Mask | None = None,
) -> Network:
    """Join `nodes`, whose first column is the id, and `edges`, whose first two are the ends.

    The nodes are named by `labels`, or else by their ids. `weight` and `shut` are as in `Rules`.
    """
    ids, (id_codes,) = encode_labels(nodes.columns[:1], declared=True)
    _check_ids(nodes, ids, id_codes)
    naming, texts, codes = nodes.columns[0], ids, id_codes
    if labels is not None:
        naming, (texts, (codes,)) = labels, encode_labels([labels], declared=True)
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
                f"{nodes.unit or 'the node on line'} {nodes.places[seen[code]]} already has the id "
                f"{shown(ids[code])}. Give each node its own.",
            )


def _positions(frame: Frame, keys: Keys, end: int, by_id: dict[str, int]) -> NDArray[Any]:
    missing = keys.missing(end)
    positions = np.full(len(frame), _core.NO_NODE, np.uint32)
    rows = np.flatnonzero(~missing)
    distinct, codes = np.unique(keys.columns[end][rows], return_inverse=True)
    names = list(map(str if keys.texts is None else keys.texts.__getitem__, distinct.tolist()))
    found = np.array([by_id.get(name, _core.NO_NODE) for name in names], np.uint32)[codes]
    if (is_unknown := found == _core.NO_NODE).any():
        first = int(is_unknown.argmax())
        raise frame.error(
            int(rows[first]),
            f"the {ROLES[end]} {shown(names[codes[first]])} is not the id of any node. Declare "
            "that node, or correct the edge.",
        )
    positions[rows] = found
    return positions


@dataclass(slots=True)
class Element:
    # The tag lacks the prefix of its namespace.
    tag: str
    attributes: dict[str, str]
    line: int
    # The characters before the first child. They are known by the element's end.
    text: str | None = None
    # What a reader has gathered from the children.
    values: dict[str, str] = field(default_factory=dict)


class XmlReader:
    """Calls `start` and `end` for each element. Both find its ancestors in `open`."""

    title: ClassVar[str]
    root: ClassVar[str]
    # The elements that would be lost if they stood anywhere but directly inside one of these.
    parents: ClassVar[dict[str, tuple[str, ...]]]

    def __init__(self, text: Text) -> None:
        self._text, self.source = text, text.source
        self.open: list[Element] = []
        self._characters: list[str] = []
        self._lines_before = 0
        # The text is UTF-8 by now, whatever its declaration says.
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        if hasattr(self._expat, "SetReparseDeferralEnabled"):
            # Input that expat has put off would count as one long tag.
            self._expat.SetReparseDeferralEnabled(False)

    def start(self, element: Element) -> None:
        if element.tag in self.parents:
            self.check_parent(element)

    def end(self, element: Element) -> None:
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._lines_before + self._expat.CurrentLineNumber

    @property
    def bytes_read(self) -> int:
        return self._expat.CurrentByteIndex

    def parse(self) -> None:
        self._text.skip_comments(())
        self._lines_before = self._text.line - 1
        handlers = {
            "StartElementHandler": self._start,
            "EndElementHandler": self._end,
            "CharacterDataHandler": self._characters.append,
            "EntityDeclHandler": self._refuse_entity,
            "SkippedEntityHandler": self._refuse_unknown_entity,
            "AttlistDeclHandler": self._refuse_attribute_list,
        }
        for name, handler in handlers.items():
            setattr(self._expat, name, handler)
        fed = 0
        for block in self._text.rest():
            self._feed(block, is_last=False)
            fed += len(block)
            if fed - self.bytes_read > LONGEST_LINE:
                problem = f"this tag or comment is longer than the limit of {LONGEST_LINE >> 20}"
                raise self.source.error(self.line, f"{problem} MiB. Check that it is closed.")
        self._feed(b"", is_last=True)
        # The handlers refer to this reader, so its records would wait for the cycle collector.
        for name in handlers:
            setattr(self._expat, name, None)

    def check_parent(self, element: Element) -> None:
        parents = self.parents[element.tag]
        if not self.open or self.open[-1].tag not in parents:
            problem = f"this <{element.tag}> is not directly inside <{parents[0]}>. Move it there."
            raise self.source.error(element.line, problem)

    def gather(self, owner: Element, name: str, value: Element) -> None:
        """Keep the text of `value` among the values of `owner`."""
        text = value.text or ""
        if owner.values.setdefault(name, text) != text:
            problem = f"this {owner.tag} has two values for {shown(name)}. Keep one."
            raise self.source.error(value.line, problem)

    def _feed(self, block: bytes, *, is_last: bool) -> None:
        try:
            self._expat.Parse(block, is_last)
        except expat.ExpatError as error:
            if error.code == _CODES[expat.errors.XML_ERROR_NO_MEMORY]:
                raise MemoryError from None
            raise self._malformed(error, is_last) from None

    def _malformed(self, error: expat.ExpatError, at_end: bool) -> ReadError:
        line, advice = self._lines_before + error.lineno, _ADVICE.get(error.code, "Correct it.")
        if at_end and self.open:
            inner = self.open[-1]
            problem = f"the file ends inside the <{inner.tag[:80]}> that starts here"
            return self.source.error(inner.line, f"{problem}. If it is not cut off, close that.")
        if at_end:
            advice = "Check that the file is not cut off."
        elif error.code == _CODES[expat.errors.XML_ERROR_TAG_MISMATCH]:
            advice = f"Close the <{self.open[-1].tag[:80]}> of line {self.open[-1].line} first."
        problem = f"this is not well-formed XML ({expat.ErrorString(error.code)})."
        return self.source.error(line, f"{problem} {advice}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.source.error(
            self.line,
            "XML entity declarations are refused, since they can expand without bound or read "
            "other files. Write out the entities' text.",
        )

    def _refuse_unknown_entity(self, name: str, _: object) -> None:
        problem = f"the entity {shown(name)} is unknown, since no DTD is read. Write out its text."
        raise self.source.error(self.line, problem)

    def _refuse_attribute_list(self, *_: object) -> None:
        problem = "<!ATTLIST> is refused, since it can expand like an entity. Remove it."
        raise self.source.error(self.line, problem)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._lines_before + self._expat.CurrentLineNumber
        element = Element(tag.rpartition(":")[2], attributes, line)
        if not self.open:
            self._check_root(element)
        elif len(self.open) >= DEEPEST_NESTING:
            check_nesting(self.source, line, len(self.open) + 1)
        elif self.open[-1].text is None:
            self.open[-1].text = "".join(self._characters)
        self._characters.clear()
        self.start(element)
        self.open.append(element)

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if element.text is None:
            element.text = "".join(self._characters)
        self._characters.clear()
        self.end(element)

    def _check_root(self, element: Element) -> None:
        if element.tag != self.root:
            raise self.source.error(
                element.line,
                f"the document is {shown(element.tag)}, not {self.title}. Give another file, or "
                "another `format`.",
            )
