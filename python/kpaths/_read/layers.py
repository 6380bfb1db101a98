"""A layer of lines as a network. Its columns get their roles as a table's do."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput, ReadError
from kpaths._geo.layer import Layer, LayerEdges, has_way_back, warn_if_scattered
from kpaths._geo.lines import with_loops_turned
from kpaths._messages import message_of, require, shown
from kpaths._model.column_names import simplified
from kpaths._model.labels import index_ends
from kpaths._model.model import crs_name
from kpaths._read.arrow import frame_of_pandas
from kpaths._read.dialects import Way, recognise_dialect
from kpaths._read.ends import layer_ends
from kpaths._read.formats.gis import read_layer
from kpaths._read.frame import NO_INTEGER, Column, Frame, Kind
from kpaths._read.labels import Keys, Numbered, number_found
from kpaths._read.names import CHOOSE_DIRECTION, Ends, Request, named
from kpaths._read.network import Network, close_ways_back, is_mirrored, proper_edges
from kpaths._read.numbers import Mask
from kpaths._read.roles import LENGTH, Roles, find_roles, network_by_roles
from kpaths._read.source import Source
from kpaths._read.text import Text

# As `source` and `target`, this says that lines join at every vertex that they share.
_GEOMETRY = "geometry"
_BY_VERTICES = f"`source={shown(_GEOMETRY)}` and `target={shown(_GEOMETRY)}`"
# The name of a line's level, or of that of its first or its last point.
_LEVEL = re.compile(
    r"(?:(f|fro?m|start|ref)|(t|to|end|nref))?(?:z?lev(?:el)?|z?lvl|layer|elev(?:ation)?|nodelevel|"
    r"gradesep(?:aration)?)(?:(f|from|start)|(t|to|end))?(?:co|code)?"
)


def read_lines(text: Text, request: Request) -> Network:
    source = text.source
    lines = read_layer(text) if source.data_frame is None else source.data_frame
    try:
        return _layer_network(source, _checked(source, lines), request)
    except ReadError:
        raise
    except InvalidInput as error:
        raise source.error(None, message_of(error)) from None


def _checked(source: Source, lines: Any) -> Any:
    """Return a GeoDataFrame whose named index, such as OSMnx's u and v, is among its columns."""
    if getattr(lines, "active_geometry_name", None) not in getattr(lines, "columns", ()):
        problem = "the layer has no lines, nor any geometry. Choose it with set_geometry."
        raise source.error(None, problem)
    if lines.columns.has_duplicates:
        name = lines.columns[lines.columns.duplicated()][0]
        raise source.error(None, f"the layer has two columns named {shown(name)}. Rename one.")
    levels = [name for name in lines.index.names if name is not None and name not in lines.columns]
    return (lines.reset_index(levels) if levels else lines).reset_index(drop=True)


def _layer_network(source: Source, lines: Any, request: Request) -> Network:
    table = require("pandas", "geo").DataFrame(lines.drop(columns=lines.active_geometry_name))
    frame = replace(frame_of_pandas(source, table), places=range(len(lines)))
    source.report("Lines to join", len(lines), None)
    layer = Layer(lines.geometry, partial(source.warn, None))
    ends, edges = _joined(frame, table, request, layer)
    roles = find_roles(frame, request, recognise_dialect(frame, []), ends, is_layer=True)
    network, pieces = _pieces_network(frame, request, roles, edges)
    rows = edges.rows[pieces]
    if roles.weight is not None:
        _share_out(network, edges, pieces)
    elif request.weight is not None and not request.wants_geodesic(frame):
        _measure(network, frame, request, edges.lengths[pieces], rows)
    if roles.weight_back is None:
        _take_each_line_once(network, roles, edges)

    network.edge_data = {str(name): _values(column)[rows] for name, column in table.items()}
    network.add_edge_column("row", rows.astype(np.int64))
    is_back = (roles.ways[rows] == Way.BACKWARD) | (np.arange(len(rows)) >= len(edges.rows))
    geometry = with_loops_turned(edges.geometry[pieces], is_back, (network.tails, network.heads))
    network.add_edge_column("geometry", geometry)
    network.has_objects_as_labels = True
    network.near_misses = layer.near_misses if ends is None else None
    network.node_data = {axis: edges.places[:, at].copy() for at, axis in enumerate("xy")}
    network.origin, network.crs = replace(network.origin, columns=frame.names), crs_name(lines.crs)
    if lines.crs is not None and not lines.crs.is_geographic:
        network.plane_unit = lines.crs.axis_info[0].unit_name + "s"
    return network


def _joined(
    frame: Frame, table: Any, request: Request, layer: Layer
) -> tuple[Ends | None, LayerEdges]:
    """Join the lines by the columns that name their ends, or else at their vertices."""
    warn, given = partial(frame.source.warn, None), {request.source, request.target} - {None}
    levels = _Levels(frame)
    by_levels = bool(given) and given == {*levels.names}
    if given != {_GEOMETRY} and not by_levels and (ends := layer_ends(frame, request)) is not None:
        keys = Keys.of([frame.columns[end] for end in ends])
        is_named = ~(keys.missing(0) | keys.missing(1))
        nodes = _own_labels(table, ends, is_named) or number_found(frame, keys, ~is_named)
        edges, far_row = layer.joined_by_name(nodes, is_named)
        names = " and ".join(shown(frame.names[end]) for end in ends)
        if far_row is None or given:
            warn_if_scattered(edges, is_named, f"The lines were joined by {names}.", warn)
            return ends, edges
        # Words are then the names of cross streets or the like, but numbers could be either.
        if keys.texts is None:
            raise frame.error(
                far_row,
                f"this line lies far from others with the same node in the columns {names}, as "
                "many do. If those name its ends, confirm them with `source` and `target`. To "
                f"join lines at their vertices instead, give {_BY_VERTICES}.",
            )
    is_flat = given == {_GEOMETRY}
    has_levels = bool(levels.names) and not is_flat
    by_row = np.column_stack(levels.values) if has_levels else None
    edges = layer.joined_at_vertices(request.tolerance, by_row, by_height=not is_flat)
    edges = levels.parted(edges) if has_levels else edges
    advice = "To join the ends that miss other lines by some metres, give a greater `tolerance`."
    warn_if_scattered(edges, np.ones(len(edges.rows), np.bool_), advice, warn)
    return None, edges


def _own_labels(table: Any, ends: Ends, is_named: Mask) -> Numbered | None:
    """Keep the nodes as the objects that they are, unless they are plain numbers or words."""
    columns = [table.iloc[is_named, end] for end in ends]
    if all(column.dtype.kind in "iuf" for column in columns):
        return None
    labels, *known = index_ends(*columns)
    words = [label for label in labels if isinstance(label, str)]
    if len(words) == len(labels) and not all(map(str.isdigit, words)):
        return None
    positions = np.full((2, len(table)), _core.NO_NODE, np.uint32)
    positions[:, is_named] = known
    return labels, positions[0], positions[1]


class _Levels:
    """What a layer's columns say of the level of each line's first and last point."""

    def __init__(self, frame: Frame) -> None:
        columns = _level_columns(frame)
        self._are_of_tips = "first" in columns and "last" in columns
        used = [columns["first"], columns["last"]] if self._are_of_tips else []
        # In OpenStreetMap a shared node is a junction, whatever the layers of its ways.
        if not used and "whole" in columns and not named(frame.names, "highway", "osmid"):
            used = [columns["whole"]] * 2
        self.names, self.values = [name for name, _ in used], [values for _, values in used]

    def parted(self, edges: LayerEdges) -> LayerEdges:
        """Where lines pass a node at several levels, give each further level a new node."""
        nodes = np.concatenate([edges.tails, edges.heads])
        first, last = (values[edges.rows] for values in self.values)
        changes = np.diff(edges.rows, prepend=-1, append=-1) != 0
        # A line that is split stays at its first level up to its last point.
        levels = np.concatenate([first, np.where(changes[1:], last, first)])
        (node_of, _), kinds = np.unique(np.stack([nodes, levels]), axis=1, return_inverse=True)
        kinds = kinds.ravel()
        if self._are_of_tips:
            # The level is known at a line's ends, and all along one that stays at one level.
            is_level = first == last
            passes = np.unique(
                kinds[np.concatenate([changes[:-1] | is_level, changes[1:] | is_level])]
            )
        else:
            # A bridge meets the ground at its end, so only lines that go on make a crossing.
            passes = np.flatnonzero(np.bincount(kinds) > 1)
        further = passes[1:][np.diff(node_of[passes]) == 0]
        places = np.concatenate([edges.places, edges.places[node_of[further]]])
        node_of[further] = np.arange(len(edges.places), len(places))
        tails, heads = np.split(node_of[kinds].astype(np.uint32), 2)
        return replace(edges, labels=range(len(places)), tails=tails, heads=heads, places=places)


def _level_columns(frame: Frame) -> dict[str, tuple[str, NDArray[np.int64]]]:
    """Return the name and the levels of the columns for a line's first or last point, or whole."""
    columns: dict[str, tuple[str, NDArray[np.int64]]] = {}
    for column in frame.columns:
        found = _LEVEL.fullmatch(simplified(column.name))
        if found and (levels := _as_levels(column)) is not None:
            part = "first" if found[1] or found[3] else "last" if found[2] or found[4] else "whole"
            # Most streets are on the ground, so other numbers are heights or classes of road.
            # In columns for the two ends, the ground may have any code, such as New York's 13.
            values, counts = np.unique(levels, return_counts=True)
            ground = 0 if part == "whole" else values[counts.argmax()]
            if 3 * np.count_nonzero(levels == ground) < len(levels):
                continue
            if part == "whole" and part in columns:
                # Lines are apart if either `layer` or `level` differs.
                both = np.stack([columns[part][1], levels])
                levels = np.unique(both, axis=1, return_inverse=True)[1].ravel()
            columns[part] = column.name, levels
    return columns


def _as_levels(column: Column) -> NDArray[np.int64] | None:
    """An empty cell counts as 0, and so do a few odd ones, such as "0;1" on stairs."""
    kinds, _, numbers = column.numbers()
    is_level = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)
    if 3 * np.count_nonzero(~is_level & (kinds != Kind.MISSING)) > len(kinds):
        return None
    return np.where(is_level, numbers, 0).astype(np.int64)


def _pieces_network(
    frame: Frame, request: Request, roles: Roles, edges: LayerEdges
) -> tuple[Network, NDArray[np.intp]]:
    """Read the pieces of the lines as the rows of a table. Also return each edge's piece."""
    names = [_GEOMETRY] * 2 if roles.ends is None else [frame.names[end] for end in roles.ends]
    # Both columns hold each piece's own number, by which its nodes are looked up.
    pieces = np.arange(len(edges.rows))
    columns = [Column.of_integers(name, pieces, np.zeros(0, np.bool_)) for name in names]
    for at, end in enumerate(roles.ends or ()):
        gaps = Keys.of([frame.columns[end]]).missing(0)
        columns[at] = Column.of_integers(names[at], pieces, gaps)
    weights = [at for at in (roles.weight, roles.weight_back) if at is not None]
    columns += [frame.columns[at].take(edges.rows) for at in weights]

    def number(_: Frame, keys: Keys, __: Mask) -> Numbered:
        own = np.maximum(*keys.columns)
        tails, heads = (np.append(end, _core.NO_NODE) for end in (edges.tails, edges.heads))
        own[own == NO_INTEGER] = -1
        return edges.labels, tails[own].astype(np.uint32), heads[own].astype(np.uint32)

    ways = roles.ways[edges.rows]
    ways[ways == Way.UNSAID] = Way.BOTH
    roles = replace(
        roles,
        weight=2 if weights else None,
        weight_back=3 if len(weights) == 2 else None,
        ways=ways,
        shut=None if roles.shut is None else roles.shut[edges.rows],
        # Lines that are there for both directions are told by their shapes, later.
        directed=roles.directed if len(weights) == 2 else None,
    )
    table = replace(frame, columns=columns, places=edges.rows, index=[])
    network, origins = network_by_roles(table, request, roles, (0, 1), number)
    if origins is None:
        network.two_way = ways == Way.BOTH
    return network, pieces if origins is None else origins


def _share_out(network: Network, edges: LayerEdges, pieces: NDArray[np.intp]) -> None:
    """Give each piece its part of its line's weight. Integers stay exact if no line is split."""
    rows, lengths = edges.rows, edges.lengths
    if (is_split := np.bincount(rows)[rows] > 1).any():
        shares = np.ones(len(rows))
        shares[is_split] = lengths[is_split] / np.bincount(rows, lengths)[rows[is_split]]
        network.weights = network.float_weights() * shares[pieces]


def _measure(
    network: Network, frame: Frame, request: Request, lengths: NDArray[Any], rows: NDArray[Any]
) -> None:
    closed = network.closed()
    if (faulty := np.isnan(lengths) & ~closed).any() and not request.close_missing:
        problem = "this row has no line, and so no length. Fill it in, or read such rows as closed"
        raise frame.error(int(rows[faulty.argmax()]), f"{problem} edges with `missing='close'`.")
    network.weights = np.where(closed | faulty, np.inf, lengths)
    network.origin = replace(network.origin, weight=LENGTH)


def _take_each_line_once(network: Network, roles: Roles, edges: LayerEdges) -> None:
    """A layer may have a line for each direction of a street, which would repeat every route."""
    links = proper_edges(network) & network.two_way
    doubles = has_way_back(edges, links)
    if roles.ends is not None and is_mirrored(network, links):
        doubles = links
    if 2 * doubles.sum() <= links.sum():
        return
    if roles.directed is False:
        # A line's length may differ in its last digits when it is measured from the other end.
        with np.errstate(over="ignore"):
            close_ways_back(network, doubles, network.float_weights().astype(np.float32))
    elif roles.ends is not None and doubles[links].all():
        network.two_way = False
    else:
        if not (doubles[links].all() or roles.direction):
            raise network.origin.error(
                int((links & ~doubles).argmax()),
                "most lines are there again in the other direction, but this one is not. Say "
                f"whether such lines are one-way with {CHOOSE_DIRECTION}.",
            )
        network.two_way = network.two_way & ~doubles


def _values(column: Any) -> NDArray[Any]:
    """Return numbers with NaN for a missing one, or else objects with None."""
    values: NDArray[Any]
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb":
        values = column.to_numpy()
    elif column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
    else:
        values = np.array(column.astype(object), object)
        values[column.isna().to_numpy()] = None
    return values
