"""Rows with their lines, as GeoJSON and GeoPackage."""

import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from kpaths._cli.arrow import Tables
from kpaths._cli.messages import warn
from kpaths._cli.rows import Json, Row, in_groups
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import Points, is_wgs84, parsed_crs, units_per_degree
from kpaths._geo.geometry import Lines, RouteLines, Routes
from kpaths._messages import require, shown
from kpaths._model.model import Model


class GeoJson(Json):
    """A FeatureCollection in WGS 84 (RFC 7946), with one feature on each line."""

    opening, closing = '{"type":"FeatureCollection","features":[', "]}"

    def __init__(self, model: Model) -> None:
        self._model, self._lines = model, RouteLines(model, "GeoJSON")
        self._units: float | None = None
        self._transformer: Any = None
        if not is_wgs84(model.crs) and (crs := parsed_crs(model.crs)) is not None:
            pyproj = require("pyproj", "geo")
            try:
                self._transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
            except pyproj.exceptions.ProjError:
                raise self._not_degrees() from None
        elif (units := units_per_degree(self._lines.points, model.crs)) is None:
            raise self._not_degrees()
        else:
            self._units = units
            if not is_wgs84(model.crs):
                warn(
                    "the graph's CRS is not known, so GeoJSON takes its x and y for longitude and "
                    f"latitude in WGS 84{', in millionths of a degree' * (units != 1)}."
                )

    def blocks(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        for group in in_groups(rows):
            objects = [line for (line,) in super().blocks(group)]
            yield self.features(objects, Routes.of_paths(self._model, [row.path for row in group]))

    def features(self, objects: Sequence[str], routes: Routes) -> list[str]:
        """Make each JSON object the properties of its route."""
        lines = self._lines.lines(routes)
        lines = Lines(self._in_degrees(lines.vertices), lines.sizes)
        return [
            f'{{"type":"Feature","properties":{properties},"geometry":{_geometry(line)}}}'
            for properties, line in zip(objects, lines, strict=True)
        ]

    def _in_degrees(self, vertices: Points) -> Points:
        if self._units is None:
            degrees = np.stack(self._transformer.transform(*vertices.T.copy()), axis=1)
        else:
            degrees = vertices / self._units
        if not (np.abs(degrees) <= (360, 90)).all():
            raise self._not_degrees()
        beyond = np.abs(degrees[:, 0]) > 180
        degrees[beyond, 0] -= np.copysign(360, degrees[beyond, 0])
        return degrees

    def _not_degrees(self) -> InvalidInput:
        crs = self._model.crs
        cause = "have no CRS" if crs is None else f"cannot be converted from {shown(crs)}"
        return InvalidInput(
            f"GeoJSON holds longitudes and latitudes, but the graph's coordinates {cause}, and do "
            "not look like them. Write a .gpkg file, which keeps them as they are."
        )


def _geometry(line: Points) -> str:
    if not len(line):
        return "null"
    return json.dumps({"type": "LineString", "coordinates": line.tolist()}, separators=(",", ":"))


class GeoPackage:
    """One layer of lines, in the graph's own coordinates."""

    def __init__(self, model: Model, layer: str) -> None:
        self._lines, self._layer = RouteLines(model, "a GeoPackage"), layer
        crs = parsed_crs(model.crs)
        self._crs = None if crs is None else crs.to_wkt()
        if crs is None:
            warn("the graph's CRS is not known, so the GeoPackage has none.")

    def write(self, file: BinaryIO, tables: Tables) -> None:
        errors = require("pyogrio.errors", "geo")
        # It is a database, which cannot be written as a stream.
        with tempfile.TemporaryDirectory(prefix="kpaths-") as folder:
            draft = os.path.join(folder, "draft.gpkg")
            for table, routes in tables:
                try:
                    self._append(draft, table, routes)
                except (errors.DataSourceError, errors.DataLayerError) as error:
                    raise OSError(f"the GeoPackage cannot be made in {folder}: {error}") from None
            with open(draft, "rb") as finished:
                shutil.copyfileobj(finished, file)

    def _append(self, path: str, table: Any, routes: Routes) -> None:
        arrow, shapely = require("pyarrow", "geo"), require("shapely", "geo")
        for at, field in enumerate(table.schema):
            table = table.set_column(at, field.name, _storable(arrow, table[at]))
        shapes = arrow.array(shapely.to_wkb(self._lines.shapes(routes)), arrow.binary())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            require("pyogrio", "geo").write_arrow(
                table.append_column("geometry", shapes),
                path,
                layer=self._layer,
                driver="GPKG",
                geometry_name="geometry",
                geometry_type="LineString",
                crs=self._crs,
                append=os.path.exists(path),
            )


def _storable(arrow: Any, column: Any) -> Any:
    """SQLite has no lists, and would round an integer beyond 64 bits, so those become text."""
    if arrow.types.is_large_list(column.type):
        texts = [
            None if cell is None else json.dumps(cell, ensure_ascii=False, separators=(",", ":"))
            for cell in column.to_pylist()
        ]
        return arrow.array(texts, arrow.string())
    if arrow.types.is_decimal(column.type) or arrow.types.is_uint64(column.type):
        return column.cast(arrow.string())
    return column
