"""Where a GMNS model lies: its links' shapes in geometry.csv, and its CRS in config.csv."""

from collections.abc import Callable
from pathlib import Path

from kpaths._errors import ReadError
from kpaths._messages import message_of
from kpaths._model.columns import as_objects
from kpaths._model.model import crs_name
from kpaths._read._frame import Frame
from kpaths._read._gmns import file_in
from kpaths._read._network import Network
from kpaths._read._side_tables import (
    column_named,
    edge_column,
    id_parser,
    read_side_table,
    texts_of,
)
from kpaths._read._source import Hints, open_source


def add_places(network: Network, folder: Path, hints: Hints, *, has_own_nodes: bool) -> None:
    """Routes do not depend on these tables, so a fault in one is only a warning."""
    steps: list[tuple[str, str, Callable[[Network, Frame], None]]] = []
    # Another node file may have other coordinates.
    if has_own_nodes:
        steps = [("geometry", "geometryid", _add_shapes), ("config", "crs", _add_crs)]
    for table, column, add in steps:
        if path := file_in(folder, table):
            try:
                with open_source(path, hints) as source:
                    add(network, read_side_table(source, (), column))
            except ReadError as error:
                network.origin.source.warn(None, f"{path.name} is ignored. " + message_of(error))


def _add_crs(network: Network, config: Frame) -> None:
    if len(config) and (column := column_named(config, "crs")):
        network.crs = crs_name(column.cells.text(0))


def _add_shapes(network: Network, table: Frame) -> None:
    """A link's own geometry comes first."""
    ids = edge_column(network, "geometryid")
    keys, shapes = column_named(table, "geometryid"), column_named(table, "geometry")
    if ids is None or keys is None or shapes is None:
        return
    by_id = dict(zip(map(id_parser(ids), texts_of(keys)), texts_of(shapes), strict=True))
    own = edge_column(network, "geometry") or [None] * len(ids)
    lines = [
        line if isinstance(line, str) else by_id.get(key) or None
        for line, key in zip(own, ids, strict=True)
    ]
    network.edge_data["geometry"] = as_objects(lines)
