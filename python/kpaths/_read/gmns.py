"""A traffic model's tables beside its links: centroids, movements, shapes and settings.

They follow GMNS, the General Modeling Network Specification.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import message_of, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._model.columns import as_objects
from kpaths._model.labels import is_null
from kpaths._model.lookup import Finder, finder
from kpaths._model.model import Data, Model, crs_name
from kpaths._model.turns import TurnRules
from kpaths._model.zones import node_column, numbers_centroids_by_zone, zone_members
from kpaths._read.frame import Column, Frame
from kpaths._read.labels import as_label
from kpaths._read.names import AUTO, Request, named
from kpaths._read.network import Network
from kpaths._read.side import whole_table
from kpaths._read.source import Hints, Readable, note_input, open_source
from kpaths._read.turns import only_listed, role_columns, turn_costs

MOVEMENT_NAMES = {
    "link into the node": ("iblinkid",),
    "link out of the node": ("oblinkid",),
    "node": ("nodeid",),
}
_TABLE_ENDINGS = ("csv", "csv.gz", "csv.bz2", "csv.xz", "parquet")
# The seconds in each unit of time. DTALite and Path4GMNS keep minutes in VDF_fftt.
_SECONDS = {
    r"\b(ms|msecs?|milliseconds?)\b": 0.001,
    r"(?<! per)( s|\bsecs?|\bseconds?)$": 1,
    r"(?<! per)( mins?|\bminutes?|^mins?)$|^vdf fftt\d*$": 60,
    r"(?<! per)( h|\bhrs?|\bhours?)$": 3600,
}
_DISTANCE = re.compile(r"\b(length|len|distance|dist|km|miles?|metres|meters|feet|ft)\b")
_MOST_RUNS = 40


def model_folder(path: Readable) -> Path | None:
    """Return `path` if it is a folder with a table of links."""
    if not isinstance(path, str | bytes | os.PathLike) or not os.path.isdir(path):
        return None
    folder = Path(os.fsdecode(path))
    if not file_in(folder, "link"):
        return None
    # These belong to the model even where an argument takes the place of one.
    for table in ("node", "movement", "geometry", "config"):
        file_in(folder, table)
    return folder


def folder_around(network: Network) -> Path | None:
    """Return the folder of a model's link.csv that was named alone."""
    path = Path(network.origin.source.name)
    is_links = network.origin.dialect in ("GMNS", "AequilibraE") and (
        path.name.lower() in _file_names("link")
    )
    return path.parent if is_links and path.is_file() and os.access(path.parent, os.R_OK) else None


def file_in(folder: Path, table: str) -> Path | None:
    """Return the file of one of a model's tables, such as link.csv."""
    paths, names = (
        {path.name.lower(): path for path in sorted(folder.iterdir())},
        _file_names(table),
    )
    note_input(folder, lambda path: path.name.lower() in names)
    return next((paths[name] for name in names if name in paths), None)


def _file_names(table: str) -> list[str]:
    return [f"{table}{plural}.{ending}" for plural in ("", "s") for ending in _TABLE_ENDINGS]


@contextmanager
def advising(way_out: str) -> Iterator[None]:
    """The caller did not name the model's other tables, so add how to do without a faulty one."""
    try:
        yield
    except ReadError as error:
        problem = message_of(error)
        raise ReadError(problem if way_out in problem else problem + way_out) from None


def flagged_centroids(node_data: Data) -> list[int]:
    """Return the nodes that AequilibraE's is_centroid marks."""
    flags = node_column(node_data, "iscentroid")
    texts = [] if flags is None else [str(flag).lower() for flag in flags.tolist()]
    return [node for node, text in enumerate(texts) if text in ("1", "1.0", "true", "t", "yes")]


def check_centroids(network: Network, model: Model, *, is_folder: bool) -> None:
    """Refuse a model that has centroids, but does not say whether routes may pass through them."""
    if 0 < len(nodes := flagged_centroids(model.node_data)) < len(model.labels):
        cause = "is_centroid marks some nodes, but not whether routes may pass through them. "
    elif (is_folder or network.origin.dialect == "GMNS") and numbers_centroids_by_zone(model):
        nodes = _numbered_centroids(network, model)
        cause = "most zones have a node with the zone's own number, as centroids do, but no "
        cause += "node_type is 'centroid'. "
    else:
        return
    raise network.origin.source.error(None, cause + terminals_advice([*map(model.label, nodes)]))


def _numbered_centroids(network: Network, model: Model) -> list[int]:
    """Return the nodes with their zone's number, and those that are numbered along with them.

    A model gives its lowest numbers to centroids and external stations. A station may have no
    zone, and a centroid may lie in another zone than its own.
    """
    zones = zone_members(model.node_data)
    nodes = sorted(node for zone in zones if (node := model.find(zone)) in zones[zone])
    if not isinstance(model.labels, tuple):
        below_widest_gap = int(np.diff(model.labels).argmax()) + 1
        for count in (below_widest_gap, nodes[-1] + 1):
            # Streets join ordinary nodes to each other, but a centroid only to an ordinary node.
            are_joined = (np.maximum(network.tails, network.heads) < count).any()
            if nodes[-1] < count < 2 * len(nodes) and not are_joined:
                return [*range(count)]
    return nodes


def terminals_advice(centroids: Sequence[Any]) -> str:
    """Spell out the argument that makes terminals of these sorted labels."""
    if all(isinstance(label, int) and label >= 0 for label in centroids):
        grouped = groupby(enumerate(centroids), lambda pair: pair[1] - pair[0])
        runs = [[label for _, label in run] for _, run in grouped]
    else:
        runs = [[label] for label in centroids]
    parts = [f"*range({run[0]}, {run[-1] + 1})" if run[1:] else shown(run[0]) for run in runs]
    value = parts[0][1:] if len(runs) == 1 and runs[0][1:] else f"[{', '.join(parts)}]"
    way = f"give `terminals={value}`"
    if len(runs) > _MOST_RUNS:
        way = "list them in `terminals`, or give them the node_type 'centroid'"
    return f"To keep routes from passing through them, {way}. To allow that, give `terminals=[]`."


def lists_movements(frame: Frame) -> bool:
    return bool(named(frame.names, "iblinkid", "oblinkid"))


def movement_rules(
    frame: Frame, network: Network, request: Request, folder: Path | None, *, are_own: bool
) -> TurnRules | None:
    """At a node with movements, only those are legal."""
    inbound, outbound, names = map(_texts_of, role_columns(frame, MOVEMENT_NAMES))
    if not len(frame):
        return None
    links = _edge_column(network, "linkid") or _edge_column(network, "id")
    if links is None:
        raise frame.header_error("movements name links, so give the network a column link_id.")
    parse, find = _id_parser(links), finder(network.labels)
    ends = network.heads, network.tails
    nodes = {name: _position(name, find) for name in set(names)}
    keys: list[Any] = [
        (parse(before), parse(after), nodes[name])
        for before, after, name in zip(inbound, outbound, names, strict=True)
    ]
    if are_own and request.directed is False and np.any(network.two_way):
        arrivals, departures = ({*zip(links, end.tolist(), strict=True)} for end in ends)
        if all((a, node) in arrivals and (b, node) in departures for a, b, node in keys):
            problem = "the movements are for one-way links. Leave out `directed=False`."
            raise frame.source.error(None, problem)
    listed: dict[Any, float] = {}
    # A turn may have a row for each of its lanes.
    for key, penalty in zip(keys, _penalties(frame, network, request, folder), strict=True):
        listed[key] = min(penalty, listed.get(key, math.inf))
    has_movements = np.zeros(len(network.labels), np.bool_)
    has_movements[[node for node in nodes.values() if node is not None]] = True
    rules, unused = only_listed(network, has_movements, links, listed)
    # A link that was closed for a missing cell may have lost its nodes.
    closed = {links[edge] for edge in np.flatnonzero(np.maximum(*ends) == _core.NO_NODE)}
    if lost := [r for r, key in enumerate(keys) if key in unused and closed.isdisjoint(key[:2])]:
        raise frame.error(
            lost[0],
            f"this movement's links do not lead into and out of its node (movements like it: "
            f"{len(lost):,} of {len(frame):,}). Correct or remove them.",
        )
    return rules


def _position(name: str, find: Finder) -> int | None:
    """pandas writes integers as 7.0 in a column with gaps."""
    label = as_label(name, find)
    return find(as_label(name.removesuffix(".0"), find) if label is None else label)


def _penalties(
    frame: Frame, network: Network, request: Request, folder: Path | None
) -> list[int | float]:
    """Return them in the unit of the weights. GMNS gives them in seconds."""
    column, weight = _column_named(frame, "penalty"), network.origin.weight
    if column is None or column.is_empty():
        return [0] * len(frame)
    costs = turn_costs(frame, column, if_missing=0)
    delays = [row for row, cost in enumerate(costs) if 0 < cost < math.inf]
    if not delays:
        return costs
    if weight is None or _DISTANCE.search(" ".join(words_of(weight))):
        # A delay adds nothing to a length, or to a count of links.
        if request.weight != AUTO:
            return [cost if cost == math.inf else 0 for cost in costs]
        problem = "the weights are not times. Choose a column of times with `weight`, or leave "
        problem += f"the penalties out with `weight={shown(weight)}`."
    elif request.transform is None and network.origin.has_durations:
        return costs
    elif request.transform is None and (seconds := _seconds_in_unit(weight, folder)):
        return costs if seconds == 1 else [cost / seconds for cost in costs]
    else:
        problem = f"the unit of the weight {shown(weight)} is not known. End its name with the "
        problem += f"unit, as in {shown(weight + '_seconds')} or {shown(weight + '_minutes')}, "
        problem += "and choose it with `weight`. A column of its name in config.csv may give the "
        problem += "unit instead."
    raise frame.error(delays[0], "the penalties are in seconds, but " + problem)


def _seconds_in_unit(weight: str, folder: Path | None) -> float | None:
    """The unit ends the column's name, or else config.csv gives it."""

    def seconds_in(name: str) -> float | None:
        words = " ".join(words_of(name))
        return next((size for unit, size in _SECONDS.items() if re.search(unit, words)), None)

    if (seconds := seconds_in(weight)) or folder is None:
        return seconds
    names = [simplified(weight)]
    if re.search("time|duration|tt", names[0]):
        names += ["time", "timeunit", "timeunits", "traveltime"]
    settings = _settings(folder, Hints(for_edges=False))
    return next((seconds_in(f"in {settings[name]}") for name in names if name in settings), None)


def _settings(folder: Path, hints: Hints) -> dict[str, str]:
    """Return the values of config.csv by their simplified names."""
    config = _table(folder, "config", hints, "datasetname", "crs", "time", "timeunit")
    columns = config.columns if config else []
    return {simplified(column.name): column.text(0) for column in columns}


def _table(folder: Path, table: str, hints: Hints, *names: str) -> Frame | None:
    if (path := file_in(folder, table)) is None or not path.stat().st_size:
        return None
    with open_source(path, hints) as source:
        return whole_table(source, ("settings" if table == "config" else "shapes",), *names)


def add_places(network: Network, folder: Path, hints: Hints) -> None:
    """Add the CRS of config.csv, and the shapes of geometry.csv for links without their own."""
    with advising(" Or do without this table: read link.csv, with node.csv as `node_file`."):
        network.crs = crs_name(_settings(folder, hints).get("crs"))
        ids = _edge_column(network, "geometryid")
        table = ids and _table(folder, "geometry", hints, "geometryid")
    if not ids or not table:
        return
    keys, shapes = (_column_named(table, name) for name in ("geometryid", "geometry"))
    if keys is None or shapes is None:
        return
    by_id = dict(zip(map(_id_parser(ids), _texts_of(keys)), _texts_of(shapes), strict=True))
    own = _edge_column(network, "geometry") or [None] * len(ids)
    lines = [
        line if isinstance(line, str) else by_id.get(key) or None
        for line, key in zip(own, ids, strict=True)
    ]
    network.edge_data["geometry"] = as_objects(lines)


def _column_named(frame: Frame, name: str) -> Column | None:
    return next((frame.columns[position] for position in named(frame.names, name)), None)


def _texts_of(column: Column) -> list[str]:
    return [*map(column.text, range(column.size))]


def _edge_column(network: Network, name: str) -> list[Any] | None:
    known = list(network.edge_data)
    return next((network.edge_data[known[place]].tolist() for place in named(known, name)), None)


def _id_parser(ids: Sequence[Any]) -> Callable[[str], Hashable]:
    """Return what makes a cell of another table equal to its id among `ids`."""
    are_texts = isinstance(next((each for each in ids if not is_null(each)), ""), str)
    return str if are_texts else _number_or_text


def _number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
