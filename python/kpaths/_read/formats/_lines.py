"""A file's layer of lines as a network: its ends, weights and directions."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._geo.layer_graph import (
    LENGTH,
    ONE_WAY_WORDS,
    columns_of,
    end_columns,
    layer_graph,
    one_way_rows,
)
from kpaths._messages import message_of, shown
from kpaths._model.model import crs_name
from kpaths._read._direction import CHOOSE_DIRECTION, warn_if_doubled
from kpaths._read._ends import PLAIN_INTEGER
from kpaths._read._frame import Column, Frame
from kpaths._read._names import AUTO, CHOOSE_ENDS, Request, chosen, matching, named
from kpaths._read._network import Network, Origin
from kpaths._read._side_tables import number_or_text
from kpaths._read._source import Source
from kpaths._read._text import Text
from kpaths._read.formats._layer_file import read_layer

# Geofabrik's shapefiles have these. Without a B, T and F could be true and false.
_LETTERS = {"b": 0, "f": 1, "t": -1, "ft": 1, "tf": -1, "": 0}
_ON_MISSING = "Fill it in, or read such rows as closed edges with `missing='close'`"


def read_lines(text: Text, request: Request) -> Network:
    source = text.source
    frame = read_layer(text)
    names = columns_of(frame)
    header = Frame(source, [Column(name) for name in names], ())
    ends = _ends(frame, header, request)
    weight = _weight(header, request)
    if weight in names and frame[weight].dtype.kind == "O":
        frame[weight] = frame[weight].astype(object).map(_number, na_action="ignore")
    if ends is not None and all(_has_integers_as_text(frame[end]) for end in ends):
        for end in ends:
            frame[end] = np.array([*map(_number, frame[end])], object)
    try:
        ways, direction = _ways(source, frame, ends, request)
        graph = layer_graph(
            frame,
            ends,
            weight,
            ways,
            partial(source.warn, None),
            on_doubles="Read it with `directed=True`.",
            on_missing=None if request.close_missing else _ON_MISSING + ".",
        )
    except InvalidInput as error:
        raise source.error(None, message_of(error)) from None
    edges = graph.edges
    if request.directed is False and not graph.two_way.all():
        warn_if_doubled(header, edges.tails, edges.heads)
    position = names.index(weight) if weight in names else None
    origin = Origin(
        source, edges.rows, "row", ends or ("geometry", "geometry"), weight, direction, position
    )
    return Network(
        edges.labels,
        edges.tails,
        edges.heads,
        graph.weights,
        graph.two_way | (request.directed is False),
        graph.edge_data,
        (0, 1),
        origin,
        graph.node_data,
        plane_unit=frame.crs.axis_info[0].unit_name + "s" if _is_plane(frame.crs) else None,
        crs=crs_name(frame.crs),
    )


def _has_integers_as_text(column: Any) -> bool:
    cells = column.dropna()
    return column.dtype.kind == "O" and all(PLAIN_INTEGER.fullmatch(str(cell)) for cell in cells)


def _is_plane(crs: Any) -> bool:
    return crs is not None and not crs.is_geographic


def _number(cell: Any) -> Any:
    """Layers often keep numbers as text. Any other text is left for the check of weights."""
    if not isinstance(cell, str):
        return cell
    return number_or_text(cell) if cell.strip() else None


def _ends(frame: Any, header: Frame, request: Request) -> tuple[str, str] | None:
    usual = end_columns(frame) or (None, None)
    source, target = (
        own if choice is None else header.names[chosen(header, role, choice)]
        for role, choice, own in zip(
            ("source", "target"), (request.source, request.target), usual, strict=True
        )
    )
    if source is None and target is None:
        return None
    if source is None or target is None or source == target:
        raise header.header_error("the endpoints need a column each. " + CHOOSE_ENDS)
    return source, target


def _weight(header: Frame, request: Request) -> str | None:
    if request.weight is None or request.wants_geodesic(header):
        return None
    choice = LENGTH if request.weight == AUTO else request.weight
    if str(choice).casefold() == LENGTH and not matching(header.names, LENGTH):
        return LENGTH
    return header.names[chosen(header, "weight", choice)]


def _ways(
    source: Source, frame: Any, ends: tuple[str, str] | None, request: Request
) -> tuple[NDArray[np.int8], list[str]]:
    """Return each row's direction as `one_way_rows` does, and the column that gave it."""
    if request.directed is not None:
        return np.full(len(frame), request.directed, np.int8), []
    names = columns_of(frame)
    found = named(names, "directed") or named(names, "oneway")
    if not found and named(names, "anode"):
        found = named(names, "direction")
    if found and frame[name := names[found[0]]].notna().any():
        letters = {str(value).casefold() for value in frame[name].dropna().unique()}
        words = _LETTERS if letters & {"b", "ft", "tf"} else ONE_WAY_WORDS
        advice = "Write yes, no or -1, or override the column with " + CHOOSE_DIRECTION + "."
        return one_way_rows(frame[name], words, advice), [name]
    taken = "two-way" if ends is None else f"one-way, from {shown(ends[0])} to {shown(ends[1])}"
    if ends is not None or named(names, "direction", "dir", "twoway", "bidirectional"):
        problem = f"no column 'oneway' gives the lines' directions, so they are taken to be {taken}"
        source.warn(None, f"{problem}. Say which with " + CHOOSE_DIRECTION + ".")
    return np.full(len(frame), ends is not None, np.int8), []
