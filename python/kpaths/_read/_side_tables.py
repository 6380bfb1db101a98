"""Tables that go with a network and are known by their columns' names, such as its turns."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kpaths._messages import shown
from kpaths._model.labels import is_null
from kpaths._read._formats import recognise
from kpaths._read._frame import Column, Frame
from kpaths._read._names import named
from kpaths._read._network import Network, check_short_rows
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read.table._frames import TABLE_FORMATS, open_table
from kpaths._read.table._layout import Subject

_OWN_IDS = ("id", "edge", "edgeid", "link", "linkid")


def read_side_table(source: Source, sheets: tuple[str, ...], *names: str) -> Frame:
    """Any of `names` marks the header."""
    text = Text(source)
    if (format := recognise(text)) not in TABLE_FORMATS:
        raise source.error(None, f"this must be a table, but is {format}.")
    subject = Subject(lambda cells: bool(named(cells, *names)), sheets)
    (frame,) = open_table(text, format, subject, whole=True).frames
    check_short_rows(frame)
    return frame


def column_named(frame: Frame, *names: str) -> Column | None:
    return next((frame.columns[position] for position in named(frame.names, *names)), None)


def texts_of(column: Column) -> list[str]:
    return [*map(column.cells.text, range(len(column.cells)))]


def edge_column(network: Network, *names: str) -> list[Any] | None:
    known = list(network.edge_data)
    return next((network.edge_data[known[p]].tolist() for p in named(known, *names)), None)


def doubt_of_edge_ids(ids: ArrayLike, edge_data: Mapping[str, NDArray[Any]]) -> str | None:
    """Return a warning if a table's edge `ids` could as well be from the network's own column."""
    ids, known = np.asarray(ids, np.int64), list(edge_data)
    for name in (known[position] for position in named(known, *_OWN_IDS)):
        own = edge_data[name]
        if own.dtype.kind in "iuf" and np.isin(ids, own).all() and (own[ids] != ids).any():
            return (
                "the edges were taken to be rows of the network, counted from 0, and not values of "
                f"its column {shown(name)}. If they are those, give their rows instead."
            )
    return None


def id_parser(ids: Sequence[Any]) -> Callable[[str], Hashable]:
    """Return what makes a cell of another table equal to its id among `ids`."""
    if isinstance(next((each for each in ids if not is_null(each)), ""), str):
        return str
    return number_or_text


def number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
