"""Tables whose rows each put a member in a set: a node in a zone, or an edge in a group."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

from kpaths._errors import Error, InvalidInput, ReadError
from kpaths._graph import Graph, model_of
from kpaths._messages import message_of, shown
from kpaths._read.edge_ids import EdgeIds
from kpaths._read.edges import warn_of_footer
from kpaths._read.frame import Frame
from kpaths._read.labels import PLAIN_INTEGER, as_label
from kpaths._read.layout import Subject
from kpaths._read.names import columns_of, named
from kpaths._read.recognise import recognise
from kpaths._read.source import NO_HINTS, Hints, Readable, open_source, pass_on_warnings
from kpaths._read.tables import TABLE_FORMATS, open_table
from kpaths._read.text import Text


@dataclass(frozen=True)
class Membership:
    # The names that each column may have. Messages use the first.
    set_names: tuple[str, ...]
    member_names: tuple[str, ...]
    # Returns the member that a cell names, or None.
    find: Callable[[str], Any]
    not_found: Callable[[str], Error]


def read_sets(path: Readable, kind: Membership, hints: Hints) -> dict[str, list[Any]]:
    """Return each set's members, in the file's order. A row that names no set is skipped."""
    sets: dict[str, list[Any]] = {}
    spellings: dict[str, str] = {}
    noun, has_warned = kind.set_names[0], False
    with open_source(path, hints) as source:
        frame = _frame(Text(source), kind)
        columns = _columns(frame, kind)
        names, cells = (frame.columns[column].cells for column in columns)
        warn_of_footer(frame, columns, f"a {noun}")
        for row in range(len(frame)):
            name, cell = names.text(row), cells.text(row)
            if not name:
                continue
            if not cell:
                raise frame.error(row, f"the {kind.member_names[0]} is missing. Fill it in.")
            if (member := kind.find(cell)) is None:
                raise frame.error(row, message_of(kind.not_found(cell)))
            if name not in sets:
                alike = spellings.setdefault(_plain(name), name)
                if alike != name and not has_warned:
                    has_warned, both = True, f"{shown(alike)} and {shown(name)}"
                    frame.warn(row, f"{both} are two {noun}s. If they are one, spell them alike.")
            sets.setdefault(name, []).append(member)
        if not sets:
            frame.source.warn(None, f"no row names a {noun}.")
        pass_on_warnings(source)
    return sets


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


def _frame(text: Text, kind: Membership) -> Frame:
    noun, member = kind.set_names[0], kind.member_names[0]

    def is_header(cells: list[str]) -> bool:
        return bool(named(cells, *kind.set_names, *kind.member_names))

    def has_a_member(cells: list[str]) -> bool:
        return any(kind.find(cell) is not None for cell in cells[1:2])

    found = recognise(text)
    if found not in TABLE_FORMATS:
        raise text.source.error(None, f"{noun}s come from a table, but this is {found}.")
    table = open_table(text, found, Subject(is_header, (f"{noun}s",), has_a_member), whole=True)
    (frame,) = table.frames
    if table.first_row_in_doubt:
        problem = f"this row has no {member} of the graph, so it was skipped as a header."
        frame.source.warn(frame.header_line, f"{problem} Name its cells {noun} and {member}.")
    return frame


def _columns(frame: Frame, kind: Membership) -> tuple[int, int]:
    """Return the sets' column and the members'. Two columns need no names."""
    sets, members = named(frame.names, *kind.set_names), named(frame.names, *kind.member_names)
    if len(sets) == len(members) == 1:
        return sets[0], members[0]
    if len(frame.columns) == 2:
        return (1, 0) if sets == [1] or members == [0] else (0, 1)
    noun, member = kind.set_names[0], kind.member_names[0]
    raise frame.header_error(
        f"{noun}s need one column named {noun} and one named {member}. {columns_of(frame)}"
    )


def read_zones(path: Readable, graph: Graph, hints: Hints = NO_HINTS) -> dict[Any, list[Any]]:
    """Return each zone's nodes, in the file's order. A node without a zone is skipped.

    As with nodes, the zones' names are all integers or all text.
    """
    index = model_of(graph)
    kind = Membership(
        ("zone", "zoneid"),
        ("node", "nodeid"),
        lambda cell: as_label(cell, index.find),
        lambda cell: index.not_found(cell, "node"),
    )
    zones = read_sets(path, kind, hints)
    are_integers = all(map(PLAIN_INTEGER.fullmatch, zones))
    return {int(zone) if are_integers else zone: nodes for zone, nodes in zones.items()}


def read_groups(path: Readable, edge_ids: EdgeIds, hints: Hints) -> list[list[int]]:
    """Return each group's edge ids. An edge without a group is skipped."""
    faults: dict[str, InvalidInput] = {}

    def find(cell: str) -> list[int] | None:
        try:
            return edge_ids.named(cell)
        except ReadError:
            raise
        except InvalidInput as error:
            faults[cell] = error
            return None

    names = ("group", "groupid", "srlg", "srlgid"), ("edge", "edgeid")
    groups = read_sets(path, Membership(*names, find, faults.__getitem__), hints)
    return [list(chain.from_iterable(members)) for members in groups.values()]
