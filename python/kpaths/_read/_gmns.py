"""GMNS models: the files of a folder, centroids, and zones."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._model.labels import is_null
from kpaths._model.model import Data, Model
from kpaths._read._decompress import BLOCK
from kpaths._read._names import named
from kpaths._read._source import Readable, Source

_CENTROID_CELL = re.compile(rb'(^|[,;\t"])\s*centroid\s*($|[,;\t"])', re.MULTILINE)
UNMARKED_CENTROIDS = (
    "most zones have a node with the zone's own number, as centroids do, but no node_type is "
    "'centroid', so routes may pass through them. Mark them, or list them in `terminals`."
)
_TABLE_ENDINGS = ("csv", "csv.gz", "csv.bz2", "csv.xz", "parquet")


def model_folder(path: Readable) -> Path | None:
    """Return `path` if it is a folder with a table of links."""
    if not isinstance(path, str | bytes | os.PathLike) or not os.path.isdir(path):
        return None
    return folder if file_in(folder := Path(os.fsdecode(path)), "link") else None


def file_in(folder: Path, table: str) -> Path | None:
    """Return the file of one of a model's tables, such as link.csv."""
    paths = {path.name.lower(): path for path in sorted(folder.iterdir())}
    names = (f"{table}{plural}.{ending}" for plural in ("", "s") for ending in _TABLE_ENDINGS)
    return next((paths[name] for name in names if name in paths), None)


def centroids(node_data: Data) -> list[int]:
    types = _column(node_data, "nodetype")
    if types is None or types.dtype != object:
        return []
    return [node for node, kind in enumerate(types.tolist()) if str(kind).casefold() == "centroid"]


def zone_names(node_data: Data) -> list[Any]:
    return [*_members(node_data)]


def zones_of(model: Model, names: Iterable[Any]) -> dict[Any, list[Any]]:
    """Return each zone's nodes: its centroids, or with none, all that have its `zone_id`.

    Terminals count as centroids, and a centroid without a `zone_id` is a zone of its own.
    """
    marked = set(centroids(model.node_data))
    members: dict[Any, list[int]] = {name: [] for name in names}
    members |= _members(model.node_data)
    placed = {node for nodes in members.values() for node in nodes}
    for node in sorted(marked - placed):
        members.setdefault(model.label(node), [node])
    marked = marked or set(model.terminals)
    if not all(isinstance(zone, int) for zone in members):
        members = {str(zone): nodes for zone, nodes in members.items()}
    return {
        zone: [model.label(node) for node in [n for n in nodes if n in marked] or nodes]
        for zone, nodes in sorted(members.items())
    }


def numbers_centroids_by_zone(model: Model) -> bool:
    """Many models mark no centroid, but give each the number of its zone."""
    if centroids(model.node_data):
        return False
    members = _members(model.node_data)
    own = sum(model.find(zone) in nodes for zone, nodes in members.items())
    return own > 1 and 2 * own > len(members) and len(members) < len(model.labels)


def warn_of_flagged_centroids(source: Source, node_data: Data) -> None:
    """Whether routes may pass through AequilibraE's centroids is a setting outside its tables."""
    flags = _column(node_data, "iscentroid")
    if flags is not None and {"1", "1.0", "true"} & {str(flag).lower() for flag in flags.tolist()}:
        problem = "is_centroid marks some nodes, but routes may pass through them. If they must "
        source.warn(None, problem + "not, list them in `terminals`.")


def warn_of_unread_centroids(source: Source) -> None:
    """A model's links alone do not show which nodes no route may pass through."""
    path = Path(source.name)
    with suppress(OSError, ValueError):
        nodes = path.with_name("node.csv")
        if path.stem.lower() == "link" and nodes.is_file() and _has_centroids(nodes):
            problem = "node.csv beside this file marks centroids, and without it routes may pass "
            problem += "through them. Read the folder, or give it as "
            source.warn(None, problem + "`node_file`.")


def _has_centroids(path: Path) -> bool:
    with path.open("rb") as file:
        blocks = (b"".join(lines).lower() for lines in iter(lambda: file.readlines(BLOCK), []))
        return any(b"centroid" in block and _CENTROID_CELL.search(block) for block in blocks)


def _column(node_data: Data, name: str) -> NDArray[Any] | None:
    names = list(node_data)
    return next((node_data[names[position]] for position in named(names, name)), None)


def _members(node_data: Data) -> dict[Any, list[int]]:
    members = defaultdict(list)
    zones = _column(node_data, "zoneid")
    for node, zone in enumerate((np.empty(0) if zones is None else zones).tolist()):
        if not is_null(zone):
            # A column of integers with gaps is held as floats.
            members[int(zone) if isinstance(zone, float) and zone.is_integer() else zone].append(
                node
            )
    return dict(members)
