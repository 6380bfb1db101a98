"""GMNS models: the files of a folder, and centroids that routes might pass through."""

import os
import re
from contextlib import suppress
from pathlib import Path

from kpaths._model.model import Data
from kpaths._model.zones import node_column
from kpaths._read._decompress import BLOCK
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


def warn_of_flagged_centroids(source: Source, node_data: Data) -> None:
    """Whether routes may pass through AequilibraE's centroids is a setting outside its tables."""
    flags = node_column(node_data, "iscentroid")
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
