"""Tables whose rows each put a member in a set: a node in a zone, or an edge in a group."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from kpaths._errors import InvalidInput, NodeNotFound, ReadError
from kpaths._messages import message_of, shown
from kpaths._model.column_names import words_of
from kpaths._model.model import Model
from kpaths._read.frame import Frame
from kpaths._read.labels import PLAIN_INTEGER
from kpaths._read.layout import Subject
from kpaths._read.names import column_for, columns_of, named
from kpaths._read.network import check_short_rows
from kpaths._read.recognise import recognise
from kpaths._read.side import EdgeIds, NodeNames, open_side_table, refuse_totals, texts_of
from kpaths._read.source import NO_HINTS, Hints, Readable, open_source, pass_on_warnings
from kpaths._read.text import Text

# Accents, leading zeros, and what only parts words. A mark between two digits parts two numbers.
_INCIDENTAL = re.compile(
    r"[\u0300-\u036f]|(?<![\d.,])0+(?=\d)|(?<!\d)[\s_.,'\u2019/]|[\s_.,'\u2019/](?!\d)"
    r"|(?<=[^\W\d]|\s)[-\u2013](?=.)|(?<=\d)[-\u2013](?=\D)"
)


@dataclass(frozen=True)
class _Membership:
    # The names that each column may have. Messages use the first.
    set_names: tuple[str, ...]
    member_names: tuple[str, ...]
    # Returns the members that a cell names, or raises the error for it.
    members: Callable[[str], list[Any]]

    def fault(self, cell: str) -> str | None:
        """Return why a cell names no member, if it does not."""
        if not cell:
            return f"the {self.member_names[0]} is missing. Fill it in."
        try:
            self.members(cell)
        except ReadError:
            raise
        except (InvalidInput, NodeNotFound) as error:
            return message_of(error)
        return None


def read_zones(path: Readable, model: Model, hints: Hints = NO_HINTS) -> dict[Any, list[Any]]:
    """Return each zone's nodes. As with nodes, the zones' names are all integers or all text."""
    nodes = NodeNames(model)
    names = ("zone", "zoneid", "taz", "tazid"), ("node", "nodeid")
    zones = _read_sets(path, _Membership(*names, lambda cell: [nodes.label(cell, "node")]), hints)
    are_integers = all(map(PLAIN_INTEGER.fullmatch, zones))
    return {int(zone) if are_integers else zone: members for zone, members in zones.items()}


def read_groups(path: Readable, edge_ids: EdgeIds, hints: Hints) -> list[list[int]]:
    """Return each group's edges."""
    names = ("group", "groupid", "srlg", "srlgid"), ("edge", "edgeid", "link", "linkid")
    return list(_read_sets(path, _Membership(*names, edge_ids.named), hints).values())


def lookalikes(names: Iterable[str]) -> tuple[str, str] | None:
    """Return the first two names that differ only in letter case, accents or punctuation."""
    spellings: dict[str, str] = {}
    for name in names:
        plain = _INCIDENTAL.sub("", unicodedata.normalize("NFKD", name).casefold())
        if (first := spellings.setdefault(plain, name)) != name:
            return first, name
    return None


def _read_sets(path: Readable, kind: _Membership, hints: Hints) -> dict[str, list[Any]]:
    """Return each set's members, in the file's order. A row that names no set is skipped."""
    noun = kind.set_names[0]
    subject = Subject(
        lambda cells: bool(named(cells, *kind.set_names, *kind.member_names)),
        (f"{noun}s",),
        lambda cells: any(kind.fault(cell) is None for cell in cells[:2]),
    )
    with open_source(path, hints) as source:
        text, header = Text(source), f"{noun} and {kind.member_names[0]}"
        (frame,) = open_side_table(text, recognise(text), subject, whole=True, header=header)
    refuse_totals(frame)
    names, cells = (texts_of(frame.columns[place]) for place in _columns(frame, kind))
    sets: dict[str, list[Any]] = {}
    for row, (name, cell) in enumerate(zip(names, cells, strict=True)):
        if name:
            try:
                sets.setdefault(name, []).extend(kind.members(cell))
            except (InvalidInput, NodeNotFound):
                raise frame.error(row, str(kind.fault(cell))) from None
    check_short_rows(frame)
    if alike := lookalikes(sets):
        raise frame.error(
            names.index(alike[1]),
            f"{shown(alike[0])} and {shown(alike[1])} could be one {noun} or two. If they are one, "
            "spell them alike. If not, give them names that differ more.",
        )
    if not sets:
        frame.source.warn(None, f"no row names a {noun}.")
    pass_on_warnings(source)
    return sets


def _columns(frame: Frame, kind: _Membership) -> tuple[int, int]:
    """Return the sets' column and the members'."""
    noun, member = kind.set_names[0], kind.member_names[0]
    sets, members = (
        column_for(frame, names[0], None, names[:2], names[2:], advice="Rename the others.")
        for names in (kind.set_names, kind.member_names)
    )
    if sets is not None and members is not None:
        return sets, members
    # A column without a name numbers the rows of a data frame.
    if len(places := [at for at, name in enumerate(frame.names) if name]) == 2:
        first, second = places
        if sets is not None or members is not None:
            return (second, first) if sets == second or members == first else (first, second)
        if not frame.has_header:
            return first, second
        # Names such as from_link and duct, or else the cells, may show which has the members.
        by_name = [at for at in places if {*words_of(frame.names[at])} & {*kind.member_names}]
        by_cells = [at for at in places if not any(map(kind.fault, texts_of(frame.columns[at])))]
        if len(found := by_name or by_cells or [second]) == 1:
            return (first, second) if found == [second] else (second, first)
    raise frame.header_error(
        f"{noun}s need one column named {noun} and one named {member}. {columns_of(frame)}"
    )
