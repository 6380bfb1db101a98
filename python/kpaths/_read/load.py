"""The steps of `read`, from checked arguments to a graph and an account of how it was read."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import message_of, require, warn, wrong_type
from kpaths._model.lookup import finder
from kpaths._model.members import check_nodes
from kpaths._model.model import Model, width_warning
from kpaths._model.turns import TurnRules
from kpaths._read import gmns
from kpaths._read.arguments import check_request
from kpaths._read.arrow import holds_lines
from kpaths._read.edges import read_matrix, read_table
from kpaths._read.formats.markup import read_gml, read_graphml
from kpaths._read.formats.node_link import read_node_link
from kpaths._read.formats.numbered import read_dimacs, read_mtx
from kpaths._read.formats.saved import read_saved
from kpaths._read.formats.simulators import read_matsim, read_sumo
from kpaths._read.formats.sndlib import read_sndlib
from kpaths._read.formats.tntp import read_tntp
from kpaths._read.frame import Frame
from kpaths._read.labels import lazy_finder
from kpaths._read.layers import read_lines
from kpaths._read.names import GEODESIC, Request
from kpaths._read.network import Network
from kpaths._read.nodes import add_node_file
from kpaths._read.osm.streets import read_osm
from kpaths._read.profiles import ANY, CAR
from kpaths._read.recognise import recognise
from kpaths._read.side import EdgeIds, advising
from kpaths._read.source import Hints, Progress, Readable, Source, open_source
from kpaths._read.tables import TABLE_FORMATS
from kpaths._read.text import Text
from kpaths._read.turns import OR_IGNORE, table_rules, turns_table, with_rules
from kpaths._read.weights import settle_weights

_READERS: dict[str, Callable[[Text, Request], Network]] = {
    **{format: partial(read_table, format) for format in TABLE_FORMATS},
    "dimacs": read_dimacs,
    "tntp": read_tntp,
    "graphml": read_graphml,
    "gml": read_gml,
    "mtx": read_mtx,
    "node-link": read_node_link,
    "sndlib": read_sndlib,
    "matsim": read_matsim,
    "sumo": read_sumo,
    "lines": read_lines,
    "osm": read_osm,
}


@dataclass(frozen=True)
class Loaded:
    model: Model
    # How the file was read: its format, its dialect, and the columns that were used.
    account: dict[str, Any]
    warnings: list[str]
    edge_ids: EdgeIds
    near_misses: Callable[[], tuple[int, float]] | None


def load(
    path: Readable,
    request: Request,
    hints: Hints,
    *,
    format: str | None,
    node_file: Readable | None,
    terminals: Callable[[Model], Iterable[Any]] | None,
    turns: Readable | None = None,
    own_turns: bool = True,
    progress: Progress | None = None,
) -> Loaded:
    """`terminals` is given a model that has only its nodes so far.

    The rules of `turns` are added to the network's own, which count only with `own_turns`.
    """
    side_hints = hints.for_other_files()
    folder = gmns.Folder.at(path, side_hints)
    if folder is not None:
        request = replace(request, use_groups=folder.use_groups())
    with open_source(folder.links if folder else path, hints, progress) as source:
        text = Text(source)
        # A matrix may be stored as any kind of table.
        is_matrix = format == "matrix"
        format = _format_of(text, request, None if is_matrix else format)
        if is_matrix and format not in TABLE_FORMATS:
            raise source.error(None, f"this is {format!r}, and no matrix. Leave out `format`.")
        if format == "kpaths":
            model, network = read_saved(
                source,
                request,
                hints,
                node_file=node_file,
                terminals=terminals,
                turns=turns,
                own_turns=own_turns,
            )
            account = _account(network, request, format)
            return Loaded(model, account, source.warnings, EdgeIds(network, request.edge_ids), None)
        _check_hints(source, format, hints, request)
        network = (partial(read_matrix, format) if is_matrix else _READERS[format])(text, request)

    has_modes = format in ("osm", "matsim", "sumo") or network.origin.dialect in gmns.MODELS
    if request.profile not in (CAR, ANY) and not has_modes:
        problem = "the file does not say which modes may use its edges. Leave out `profile`."
        raise source.error(None, problem)
    source.report("Edges to connect", len(network.tails), None)
    declares_nodes = folder is not None and format in TABLE_FORMATS
    folder = folder or gmns.Folder.around(network, side_hints)
    if node_file is not None:
        add_node_file(network, node_file, side_hints, declares_nodes=declares_nodes)
    elif folder is not None:
        network = folder.with_nodes(network, declares_nodes=declares_nodes)
    settle_weights(network, request)

    edge_ids = EdgeIds(network, request.edge_ids)
    model = _model_of(network, terminals, is_folder=folder is not None and folder.is_named)
    given = None if turns is None else turns_table(turns, network, side_hints)
    if own_turns:
        # The caller's movements take the place of the model's movement.csv.
        is_replaced = given is not None and gmns.lists_movements(given)
        has_movements = request.profile.is_vehicle and not is_replaced
        rules = _own_rules(network, folder if has_movements else None, request, edge_ids)
        model = with_rules(model, network, rules, are_own=True)
    if given is not None:
        rules = _rules_in(given, network, folder, request, edge_ids, are_own=False)
        model = with_rules(model, network, rules, are_own=False)
    if warning := width_warning(model):
        source.warn(None, warning)
    account = _account(network, request, format)
    return Loaded(model, account, source.warnings, edge_ids, network.near_misses)


def model_from_lines(lines: Any, weight: Any, one_way: Any, tolerance: Any) -> Model:
    """Read a GeoDataFrame or a GeoSeries for `Graph.from_geopandas`."""
    geopandas = require("geopandas", "geo")
    if isinstance(lines, geopandas.GeoSeries):
        lines = geopandas.GeoDataFrame(geometry=lines.rename(None))
    if not isinstance(lines, geopandas.GeoDataFrame):
        raise wrong_type("lines", "a GeoDataFrame", lines)
    # A frame's column may have a number for its name, which is then no position.
    weight, one_way = (
        str(name) if isinstance(name, Hashable) and name in lines.columns else name
        for name in (weight, one_way)
    )
    request = check_request(None, None, weight, None, "error", None, one_way, tolerance=tolerance)
    try:
        loaded = load(lines, request, Hints(), format="lines", node_file=None, terminals=None)
    except ReadError as error:
        if re.search(
            r"`(directed|source|missing|transform|profile)\b", problem := message_of(error)
        ):
            raise ReadError(f"{problem} kpaths.read takes this frame and that argument.") from None
        raise
    for flaw in loaded.warnings:
        warn(flaw)
    return loaded.model


def _model_of(
    network: Network, terminals: Callable[[Model], Iterable[Any]] | None, *, is_folder: bool
) -> Model:
    find = finder if network.has_objects_as_labels else lazy_finder
    model = Model(network.labels, find(network.labels))
    model.set_data(network.edge_data, network.node_data)
    model.crs, model.zone_names = network.crs, tuple(network.zone_names)
    if terminals is not None:
        network.terminals = check_nodes(model, terminals(model), "terminals")
    elif network.terminals_question is not None:
        raise network.terminals_question
    elif not network.terminals:
        gmns.check_centroids(network, model, is_folder=is_folder)
    # The rows' lines are no longer needed, and the engine is about to take its own memory.
    network.origin = replace(network.origin, places=())
    model.set_edges(
        network.tails, network.heads, network.weights, network.two_way, network.terminals
    )
    return model


def _own_rules(
    network: Network, folder: gmns.Folder | None, request: Request, edge_ids: EdgeIds
) -> TurnRules | None:
    """Return the rules of the model's movement.csv, or else those of the network's own file."""
    if folder is None or (file := folder.file("movement")) is None:
        return network.turns(network) if network.turns else None
    with advising(OR_IGNORE):
        table = turns_table(file, network, folder.hints)
        return _rules_in(table, network, folder, request, edge_ids, are_own=True)


def _rules_in(
    table: Frame,
    network: Network,
    folder: gmns.Folder | None,
    request: Request,
    edge_ids: EdgeIds,
    *,
    are_own: bool,
) -> TurnRules | None:
    if gmns.lists_movements(table):
        return gmns.movement_rules(table, network, request, folder, are_own=are_own)
    return table_rules(table, network, edge_ids)


def _format_of(text: Text, request: Request, given: str | None) -> str:
    source = text.source
    if source.data_frame is not None and given not in (None, "lines"):
        return "frame"
    format = "parquet" if source.folder else given or recognise(text)
    if given is None and format in ("parquet", "frame"):
        ends_are_given = request.source is not None or request.target is not None
        return "lines" if holds_lines(source, ends_are_given=ends_are_given) else format
    return format


def _check_hints(source: Source, format: str, hints: Hints, request: Request) -> None:
    for name, is_given, applies in (
        ("delimiter", hints.delimiter is not None, format == "table"),
        ("header", hints.header is not None, format in ("table", "xlsx")),
        ("skip_rows", hints.skip_rows > 0, format not in ("parquet", "frame", "lines", "osm")),
        ("sheet", hints.sheet is not None, format in ("xlsx", "lines")),
        ("tags", bool(request.tags), format == "osm"),
        ("tolerance", request.tolerance is not None, format == "lines"),
    ):
        if is_given and not applies:
            problem = f" does not apply to the format {format!r}. Leave it out, or give another "
            raise source.error(None, f"`{name}`" + problem + "`format`.")


def _account(network: Network, request: Request, format: str) -> dict[str, Any]:
    origin = network.origin
    return {
        "format": format,
        "dialect": origin.dialect,
        "source_column": origin.ends[0],
        "target_column": origin.ends[1],
        "weight_column": origin.weight or (GEODESIC if request.weight == GEODESIC else None),
        "direction_columns": list(origin.direction),
    }
