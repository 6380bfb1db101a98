"""A graph from a GeoDataFrame of lines. Files of lines are read by the same steps."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._geo.layer import Layer, LayerEdges, NamedEnds, Warn, warn_if_scattered
from kpaths._geo.lines import Mask
from kpaths._messages import listed, require, shown, warn, wrong_type
from kpaths._model.column_names import simplified, usual_ends
from kpaths._model.columns import as_column, as_list
from kpaths._model.labels import index_ends
from kpaths._model.model import Model, crs_name, warn_if_wide
from kpaths._model.weights import Numbers, as_exact_array, as_numbers

LENGTH = "length"
# 1 is one-way as drawn, -1 one-way against that, and 0 two-way.
ONE_WAY_WORDS = {
    **dict.fromkeys(["yes", "true", "1", "1.0"], 1),
    **dict.fromkeys(["-1", "-1.0"], -1),
    **dict.fromkeys(["no", "false", "0", "0.0", ""], 0),
}
# The one choice that needs no column.
_OWN_LENGTH = ("weight", LENGTH)
_GIS_ENDS = (("anode", "bnode"), ("fnode", "tnode"), ("startnode", "endnode"))


@dataclass
class LayerGraph:
    edges: LayerEdges
    weights: Numbers | None
    two_way: Mask
    edge_data: dict[str, NDArray[Any]]
    node_data: dict[str, NDArray[Any]]


def model_from_lines(lines: Any, weight: Any, one_way: Any) -> Model:
    frame = as_layer(lines)
    for name, value in (("weight", weight), ("one_way", one_way)):
        if not isinstance(value, Hashable) or isinstance(value, bool):
            raise wrong_type(name, "a column's name or None", value)
        if value is not None and value not in columns_of(frame) and (name, value) != _OWN_LENGTH:
            problem = f" is not a column. The columns are {listed(frame.columns)}."
            raise InvalidInput(f"`{name}={shown(value)}`" + problem)
    ways = np.zeros(len(frame), np.int8)
    if one_way is not None:
        ways = one_way_rows(frame[one_way], ONE_WAY_WORDS, "Write yes, no or -1.")
    advice = "Name a column of directions with `one_way`."
    graph = layer_graph(frame, end_columns(frame), weight, ways, warn, on_doubles=advice)
    edges = graph.edges
    model = Model.from_positions(
        edges.labels,
        edges.tails,
        edges.heads,
        graph.weights,
        two_way=graph.two_way,
        edge_data=graph.edge_data,
        node_data=graph.node_data,
    )
    model.crs = crs_name(frame.crs)
    return warn_if_wide(model)


def as_layer(lines: Any) -> Any:
    """Return a GeoDataFrame whose named index, such as OSMnx's u and v, is among its columns."""
    geopandas = require("geopandas", "geo")
    if isinstance(lines, geopandas.GeoSeries):
        lines = geopandas.GeoDataFrame(geometry=lines.rename(None))
    if not isinstance(lines, geopandas.GeoDataFrame):
        raise wrong_type("lines", "a GeoDataFrame", lines)
    if lines.active_geometry_name not in lines.columns:
        raise InvalidInput("the layer has no lines, nor any geometry. Choose it with set_geometry.")
    if lines.columns.has_duplicates:
        name = lines.columns[lines.columns.duplicated()][0]
        raise InvalidInput(f"the layer has two columns named {shown(name)}. Rename one.")
    levels = [name for name in lines.index.names if name is not None and name not in lines.columns]
    return lines.reset_index(levels) if levels else lines


def columns_of(frame: Any) -> list[Any]:
    return [name for name in frame.columns if name != frame.active_geometry_name]


def end_columns(frame: Any) -> tuple[Any, Any] | None:
    """Return the first pair of columns that is named like an edge's ends, and is not empty."""
    columns = columns_of(frame)
    names = [simplified(str(name)) for name in columns]
    pairs = usual_ends(names) + [
        (names.index(a), names.index(b)) for a, b in _GIS_ENDS if a in names and b in names
    ]
    found = ((columns[source], columns[target]) for source, target in pairs)
    return next((pair for pair in found if frame[list(pair)].notna().any().all()), None)


def one_way_rows(column: Any, words: Mapping[str, int], advice: str) -> NDArray[np.int8]:
    codes, values = column.astype(object).map(str, na_action="ignore").factorize()
    ways = [words.get(value.strip().casefold()) for value in values]
    if None in ways:
        code = ways.index(None)
        raise InvalidInput(
            f"{shown(values[code])} (column {shown(column.name)}, row {(codes == code).argmax()}) "
            "is not a direction. " + advice
        )
    # A missing value has the code -1.
    rows: NDArray[np.int8] = np.array([*ways, 0], np.int8)[codes]
    return rows


def layer_graph(
    frame: Any,
    ends: tuple[Any, Any] | None,
    weight: Any,
    ways: NDArray[np.int8],
    warn: Warn,
    *,
    on_doubles: str,
    on_missing: str | None = "Fill it in, or remove the row.",
) -> LayerGraph:
    """Build from checked choices. With no advice `on_missing`, a row with a gap is closed."""
    layer = Layer(frame.geometry, warn)
    if ends is None:
        edges = layer.joined_at_vertices()
        is_named = np.ones(len(edges.rows), np.bool_)
        advice = "Lines join only where they share a vertex exactly, so snap those with gaps."
    else:
        is_named = ~np.logical_or(*(_gaps(frame[end], "endpoint", on_missing) for end in ends))
        advice = f"The lines were joined by the columns {shown(ends[0])} and {shown(ends[1])}. If "
        advice += "those do not name nodes, rename them."
        edges = layer.joined_by_name(_named_ends(frame, ends, is_named), is_named, advice)
    warn_if_scattered(edges, is_named, advice, warn)
    weights = _weights(frame, weight, edges, ~is_named, on_missing)
    ways = ways[edges.rows]
    two_way = ways == 0
    edges.tails, edges.heads = np.where(
        ways < 0, (edges.heads, edges.tails), (edges.tails, edges.heads)
    )
    doubles = _has_way_back(edges, two_way & is_named)
    if ends is not None and len(doubles) and doubles.all():
        # OSMnx and transport models have a row for each direction of a two-way street.
        two_way[:] = False
    elif 2 * doubles.sum() > len(doubles):
        problem = "most two-way lines are there again in the other direction, so routes will repeat"
        warn(f"{problem}. " + on_doubles)

    edge_data = {str(name): _values(frame[name])[edges.rows] for name in columns_of(frame)}
    for name, values in (("row", edges.rows.astype(np.int64)), ("geometry", edges.geometry)):
        if name in edge_data:
            edge_data[f"file_{name}"] = edge_data.pop(name)
        edge_data[name] = values
    node_data = {axis: edges.places[:, place].copy() for place, axis in enumerate("xy")}
    return LayerGraph(edges, weights, two_way, edge_data, node_data)


def _gaps(column: Any, role: str, advice: str | None, used: Any = slice(None)) -> Mask:
    gaps: Mask = column.isna().to_numpy()[used]
    if advice is not None and gaps.any():
        row = np.arange(len(column))[used][gaps.argmax()]
        problem = f"the {role} (column {shown(column.name)}) is missing in row {row}. "
        raise InvalidInput(problem + advice)
    return gaps


def _named_ends(frame: Any, ends: Sequence[Any], is_named: Mask) -> NamedEnds:
    columns = [frame[end][is_named] for end in ends]
    # Integers become floats where one is missing, and in some formats always.
    if all(c.dtype.kind in "iuf" and ((c % 1 == 0) & (c.abs() < 2**53)).all() for c in columns):
        columns = [column.astype(np.int64) for column in columns]
    labels, *known = index_ends(*columns)
    tails, heads = positions = np.full((2, len(frame)), _core.NO_NODE, np.uint32)
    positions[:, is_named] = known
    return labels, tails, heads


def _weights(
    frame: Any, weight: Any, edges: LayerEdges, closed: Mask, on_missing: str | None
) -> Numbers | None:
    rows, lengths = edges.rows, edges.lengths
    values: NDArray[Any]
    if weight is None:
        if not closed.any():
            return None
        values = np.ones(len(rows), np.int64)
    elif weight not in columns_of(frame):
        values, closed = lengths, closed | np.isnan(lengths)
        if on_missing is not None and closed.any():
            problem = f"row {closed.argmax()} has no line, and so no length. "
            raise InvalidInput(problem + on_missing)
    else:
        closed = closed | _gaps(frame[weight], "weight", on_missing, rows)
        used = rows[~closed]
        numbers = as_numbers(
            as_column(frame[weight].iloc[used], "weight"),
            lambda edge: f"the weight in row {used[edge]} (column {shown(weight)})",
        )
        known = as_exact_array(numbers)
        values = np.zeros(len(rows), known.dtype)
        values[~closed] = known
        if (is_split := np.bincount(rows)[rows] > 1).any():
            values = values.astype(np.float64)
            values[is_split] *= lengths[is_split] / np.bincount(rows, lengths)[rows[is_split]]
    if closed.any():
        values = values.astype(np.float64 if values.dtype.kind == "f" else object)
        values[closed] = np.inf
    return as_numbers(as_list(values) if values.dtype == object else values, str)


def _has_way_back(edges: LayerEdges, chosen: Mask) -> Mask:
    """Say of each chosen edge but a loop whether another with the same line leads back."""
    shapely, pandas = require("shapely", "geo"), require("pandas", "geo")
    chosen = chosen & (edges.tails != edges.heads)
    tails, heads = edges.tails[chosen].astype(np.int64), edges.heads[chosen].astype(np.int64)
    there, back = tails << 32 | heads, heads << 32 | tails
    found: Mask = np.isin(there, back)
    shapes = pandas.factorize(shapely.to_wkb(shapely.normalize(edges.geometry[chosen][found])))[0]
    index = pandas.MultiIndex.from_arrays
    found[found] = index([there[found], shapes]).isin(index([back[found], shapes]))
    return found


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
