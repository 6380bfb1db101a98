"""A traffic model's tables beside its links: centroids, movements, shapes and settings.

They follow GMNS, the General Modeling Network Specification.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.column_names import simplified, words_of
from kpaths._model.columns import as_objects
from kpaths._model.labels import is_null
from kpaths._model.lookup import Finder, finder
from kpaths._model.model import Model, crs_name
from kpaths._model.turns import TurnRules
from kpaths._model.zones import (
    flagged_centroids,
    numbers_centroids_by_zone,
    terminals_advice,
    zone_members,
)
from kpaths._read.frame import Column, Frame
from kpaths._read.labels import as_label
from kpaths._read.names import AUTO, Request, named
from kpaths._read.network import Network
from kpaths._read.nodes import add_node_file
from kpaths._read.profiles import ANY, uses_in
from kpaths._read.side import advising, texts_of, whole_table
from kpaths._read.source import Hints, Readable, note_input, open_source
from kpaths._read.turns import MOVEMENT_NAMES, check_one_way, only_listed, role_columns, turn_costs

# These dialects are for models, whose other tables may lie beside the links.
MODELS = ("GMNS", "AequilibraE")
_TABLE_ENDINGS = ("csv", "csv.gz", "csv.bz2", "csv.xz", "parquet")
# The seconds in each unit of time. DTALite and Path4GMNS keep minutes in VDF_fftt.
_SECONDS = {
    r"\b(ms|msecs?|milliseconds?)\b": 0.001,
    r"(?<! per)( s|\bsecs?|\bseconds?)$": 1,
    r"(?<! per)( mins?|\bminutes?|^mins?)$|^vdf fftt\d*$": 60,
    r"(?<! per)( h|\bhrs?|\bhours?)$": 3600,
}
_DISTANCE = re.compile(r"\b(length|len|distance|dist|km|miles?|metres|meters|feet|ft)\b")


@dataclass(frozen=True)
class Folder:
    """The folder of a model's tables."""

    path: Path
    # How the tables other than the links are likely to be written.
    hints: Hints
    # Whether the caller named the folder, rather than the link.csv in it.
    is_named: bool

    @classmethod
    def at(cls, path: Readable, hints: Hints) -> Folder | None:
        """Return `path` if it is a folder with a table of links."""
        if not isinstance(path, str | bytes | os.PathLike) or not os.path.isdir(path):
            return None
        folder = cls(Path(os.fsdecode(path)), hints, is_named=True)
        if not folder.file("link"):
            return None
        # These belong to the model even where an argument takes the place of one.
        for table in ("node", "movement", "geometry", "config", "use_group"):
            folder.file(table)
        return folder

    @classmethod
    def around(cls, network: Network, hints: Hints) -> Folder | None:
        """Return the folder of a model's link.csv that was named alone."""
        path = Path(network.origin.source.name)
        is_model = network.origin.dialect in MODELS
        is_links = is_model and path.name.lower() in _file_names("link") and path.is_file()
        if is_links and os.access(path.parent, os.R_OK):
            return cls(path.parent, hints, is_named=False)
        return None

    @property
    def links(self) -> Path:
        return self.file("link") or self.path

    def file(self, table: str) -> Path | None:
        """Return the file of one of the tables, such as link.csv, and announce it as an input."""
        names = _file_names(table)
        note_input(self.path, lambda path: path.name.lower() in names)
        paths = {path.name.lower(): path for path in sorted(self.path.iterdir())}
        return next((paths[name] for name in names if name in paths), None)

    def with_nodes(self, network: Network, *, declares_nodes: bool) -> Network:
        """Add node.csv. A link.csv that was named alone takes it only for centroids or zones."""
        file = self.file("node")
        if self.is_named:
            if file is not None:
                add_node_file(network, file, self.hints, declares_nodes=declares_nodes)
            with advising(
                " Or do without this table: read link.csv, with node.csv as `node_file`."
            ):
                network.crs = crs_name(self.settings().get("crs"))
                self._add_shapes(network)
        elif file is not None:
            joined = replace(
                network, node_data={**network.node_data}, edge_data={**network.edge_data}
            )
            with advising(
                " It may mark centroids. To do without it, move it or give a `node_file`."
            ):
                add_node_file(joined, file, self.hints, declares_nodes=False)
            if joined.terminals or joined.zone_names or flagged_centroids(joined.node_data):
                return joined
        return network

    def settings(self) -> dict[str, str]:
        """Return the values of config.csv by their simplified names."""
        config = self._table("config", "settings", "datasetname", "crs", "time", "timeunit")
        return {simplified(each.name): each.text(0) for each in config.columns} if config else {}

    def use_groups(self) -> dict[str, str]:
        """Return the list of uses in each group of use_group.csv."""
        table = self._table("use_group", "groups", "usegroup", "uses")
        names, uses = (table and _column_named(table, name) for name in ("usegroup", "uses"))
        if not isinstance(names, Column) or not isinstance(uses, Column):
            return {}
        return {names.text(row).casefold(): uses.text(row) for row in range(names.size)}

    def _add_shapes(self, network: Network) -> None:
        """A link without a geometry of its own gets that of its geometry_id in geometry.csv."""
        ids = _edge_column(network, "geometryid")
        if not ids or not (table := self._table("geometry", "shapes", "geometryid")):
            return
        keys, shapes = (_column_named(table, name) for name in ("geometryid", "geometry"))
        if keys is None or shapes is None:
            return
        by_id = dict(zip(_as_ids(keys, ids), map(shapes.text, range(len(table))), strict=True))
        own = _edge_column(network, "geometry") or [None] * len(ids)
        lines = [
            line if isinstance(line, str) else by_id.get(key) or None
            for line, key in zip(own, ids, strict=True)
        ]
        network.edge_data["geometry"] = as_objects(lines)

    def _table(self, table: str, noun: str, *names: str) -> Frame | None:
        if (path := self.file(table)) is None or not path.stat().st_size:
            return None
        with open_source(path, self.hints) as source:
            return whole_table(source, (noun,), *names)


def _file_names(table: str) -> list[str]:
    return [f"{table}{plural}.{ending}" for plural in ("", "s") for ending in _TABLE_ENDINGS]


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


def lists_movements(frame: Frame) -> bool:
    return bool(named(frame.names, "iblinkid", "oblinkid"))


def movement_rules(
    frame: Frame, network: Network, request: Request, folder: Folder | None, *, are_own: bool
) -> TurnRules | None:
    """At a node with movements, only those are legal."""
    inbound, outbound, via = role_columns(frame, MOVEMENT_NAMES)
    if not len(frame):
        return None
    links = _edge_column(network, "linkid") or _edge_column(network, "id")
    if links is None:
        raise frame.header_error("movements name links, so give the network a column link_id.")
    find, names = finder(network.labels), texts_of(via)
    positions = {name: _position(name, find) for name in set(names)}
    nodes = [positions[name] for name in names]
    turns = [*zip(_as_ids(inbound, links), _as_ids(outbound, links), nodes, strict=True)]
    if are_own and request.directed is False and _follow_links(turns, links, network):
        check_one_way(network, "movements")

    listed: dict[Any, float] = {}
    penalties, uses = (
        _penalties(frame, network, request, folder),
        _column_named(frame, "alloweduses"),
    )
    if uses is not None and request.profile is not ANY:
        for row, text in enumerate(texts_of(uses)):
            if text and uses_in(text, request.use_groups).isdisjoint(
                {*request.profile.uses, "all"}
            ):
                penalties[row] = math.inf
    # A turn may have a row for each of its lanes.
    for turn, penalty in zip(turns, penalties, strict=True):
        listed[turn] = min(penalty, listed.get(turn, math.inf))
    has_movements = np.zeros(len(network.labels), np.bool_)
    has_movements[[node for node in nodes if node is not None]] = True
    rules, unused = only_listed(network, has_movements, links, listed)

    # A link that was closed for a missing cell may have lost its nodes.
    lack_ends = np.maximum(network.tails, network.heads) == _core.NO_NODE
    closed = {links[edge] for edge in np.flatnonzero(lack_ends)}
    lost = [row for row, turn in enumerate(turns) if turn in unused and closed.isdisjoint(turn[:2])]
    if lost:
        raise frame.error(
            lost[0],
            f"this movement's links do not lead into and out of its node (movements like it: "
            f"{len(lost):,} of {len(frame):,}). Correct or remove them.",
        )
    return rules


def _follow_links(turns: list[tuple[Any, Any, Any]], links: list[Any], network: Network) -> bool:
    """Say whether every movement takes its links in the direction in which they are written."""
    arrivals = {*zip(links, network.heads.tolist(), strict=True)}
    departures = {*zip(links, network.tails.tolist(), strict=True)}
    return all((a, node) in arrivals and (b, node) in departures for a, b, node in turns)


def _position(name: str, find: Finder) -> int | None:
    """pandas writes integers as 7.0 in a column with gaps."""
    label = as_label(name, find)
    return find(as_label(name.removesuffix(".0"), find) if label is None else label)


def _penalties(
    frame: Frame, network: Network, request: Request, folder: Folder | None
) -> list[int | float]:
    """Return the movements' penalties in the unit of the weights. GMNS gives them in seconds."""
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


def _seconds_in_unit(weight: str, folder: Folder | None) -> float | None:
    """The unit ends the column's name, or else config.csv gives it."""

    def seconds_in(name: str) -> float | None:
        words = " ".join(words_of(name))
        return next((size for unit, size in _SECONDS.items() if re.search(unit, words)), None)

    if (seconds := seconds_in(weight)) or folder is None:
        return seconds
    names = [simplified(weight)]
    if re.search("time|duration|tt", names[0]):
        names += ["time", "timeunit", "timeunits", "traveltime"]
    settings = folder.settings()
    return next((seconds_in(f"in {settings[name]}") for name in names if name in settings), None)


def _column_named(frame: Frame, name: str) -> Column | None:
    return next((frame.columns[position] for position in named(frame.names, name)), None)


def _edge_column(network: Network, name: str) -> list[Any] | None:
    known = list(network.edge_data)
    return next((network.edge_data[known[place]].tolist() for place in named(known, name)), None)


def _as_ids(column: Column, ids: Sequence[Any]) -> list[Any]:
    """Return a column's cells as text or as numbers, whichever the network's `ids` are."""
    are_texts = isinstance(next((each for each in ids if not is_null(each)), ""), str)
    cells = map(column.text, range(column.size))
    return [*cells] if are_texts else [*map(_number_or_text, cells)]


def _number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
