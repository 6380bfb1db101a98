"""The files that hold layers of lines, as GeoDataFrames: GDAL's formats, and GeoParquet."""

from __future__ import annotations

import re
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._read.decompress import BLOCK
from kpaths._read.frame import as_count
from kpaths._read.names import matching
from kpaths._read.recognise import layer_ending
from kpaths._read.source import Source, note_input, refusing, written
from kpaths._read.text import Text

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SQLITE_SIDE_FILES = ("-wal", "-shm", "-journal")
# What pyogrio, pyproj and zipfile raise for a damaged file.
_FAULTS = (RuntimeError, ValueError, LookupError, EOFError, zipfile.BadZipFile, zlib.error)
_ROWS_AT_ONCE = 1 << 17
_GEOMETRY = re.compile(rb'"geometry"\s*:\s*\{')
_LINKED_CRS = rb'"crs"\s*:\s*\{(?:[^{}]|\{[^{}]*\})*?"type"\s*:\s*"(?i:link|url)"'


def read_layer(text: Text) -> Any:
    """Return a GeoDataFrame."""
    source = text.source
    pyogrio, shapely = require("pyogrio", "geo"), require("shapely", "geo")
    geopandas = require("geopandas", "geo")
    faults = (*_FAULTS, shapely.errors.ShapelyError)
    path = Path(source.name)
    try:
        if source.head.startswith(b"PAR1"):
            return geopandas.read_parquet(source.seekable())
        with _local_file(text, pyogrio) as path, warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            layer = None
            # Listing costs a pass over GeoJSON, and in an archive the layer is chosen by now.
            if path.suffix == ".gpkg" or (source.hints.sheet and layer_ending(source) != ".zip"):
                layer = _chosen_layer(source, pyogrio.list_layers(path).tolist())
            encoding = source.hints.encoding if path.suffix == ".shp" else None
            frame = _rows(pyogrio, path, layer=layer, encoding=encoding, on_invalid="warn")
            if _is_cut_off(pyogrio, path, len(frame)):
                raise source.error(None, "the file is cut off. Download or save it again.")
            if path.suffix == ".geojson":
                _warn_of_skipped(source, path, len(frame))
    except (ReadError, MemoryError):
        raise
    except UnboundLocalError:
        # pyogrio fails in this way on a CRS that is not UTF-8.
        raise source.error(None, "the layer's CRS cannot be read. Save it as UTF-8.") from None
    except faults as error:
        cause = str(error).replace(str(path), source.name).partition("; It might help")[0]
        problem = f"the layer cannot be read ({cause.rstrip('.')}). "
        raise source.error(None, problem + "Check that the file is whole.") from None
    for note in notes[:1]:
        source.warn(None, str(note.message).replace(str(path), source.name))
    return frame


def _rows(pyogrio: Any, path: Path, **options: Any) -> Any:
    """Ctrl-C waits for pyogrio, so read in parts where the format can skip to a row."""
    if path.suffix not in (".gpkg", ".shp"):
        return pyogrio.read_dataframe(path, **options)
    parts: list[Any] = []
    start, options = 0, options | {"max_features": _ROWS_AT_ONCE, "fid_as_index": True}
    while len(part := pyogrio.read_dataframe(path, skip_features=start, **options)):
        parts.append(part)
        # A shapefile skips by record, and records that are marked as deleted count too.
        start = int(part.index[-1]) + 1 if path.suffix == ".shp" else start + len(part)
    return _joined(parts or [part])


def _joined(parts: list[Any]) -> Any:
    """pyogrio gives floats for integers or Booleans with a gap, which only some parts may have."""
    floats = {
        name: dtype for part in parts for name, dtype in part.dtypes.items() if dtype.kind == "f"
    }
    parts = [part.astype(floats) for part in parts] if floats else parts
    return require("pandas", "geo").concat(parts, ignore_index=True)


def _warn_of_skipped(source: Source, path: Path, rows: int) -> None:
    """GDAL passes over a feature whose type is misspelt."""
    with path.open("rb") as file:
        blocks = iter(lambda: file.read(BLOCK), b"")
        count = sum(len(_GEOMETRY.findall(block)) for block in blocks)
    if count > rows:
        problem = f"the file has {count:,} geometries, but only {rows:,} were read as features."
        source.warn(None, f'{problem} Check that each has "type": "Feature".')


def _is_cut_off(pyogrio: Any, path: Path, rows: int) -> bool:
    """Say whether the layer is cut off, as GDAL may silently hand over what is left."""
    if path.suffix == ".shp":
        with path.open("rb") as file:
            # The header gives the file's length in words of two bytes.
            return 2 * int.from_bytes(file.read(28)[24:]) > path.stat().st_size
    return path.suffix == ".fgb" and rows < int(pyogrio.read_info(path)["features"])


def _chosen_layer(source: Source, layers: list[list[Any]]) -> str:
    names = [str(name) for name, _ in layers]
    if source.hints.sheet is None:
        drawn = [(str(name), kind) for name, kind in layers if kind is not None]
        lines = [name for name, kind in drawn if re.search("Line|Curve", kind)]
        lines = lines or [name for name, kind in drawn if re.search("Unknown|Collection", kind)]
        if not lines:
            kinds = listed(dict.fromkeys(kind or "a table" for _, kind in layers)) or "nothing"
            problem = f"the file has no lines, only {kinds}. Give a layer of LineStrings."
            raise source.error(None, problem)
        names = lines
    name = _one_of(source, names)
    if dict(map(tuple, layers))[name] is None:
        raise source.error(None, f"the layer {shown(name)} is a table, and has no lines.")
    return name


def _one_of(source: Source, names: list[str]) -> str:
    choice = source.hints.sheet
    if choice is None:
        if len(names) == 1:
            return names[0]
        problem = f"several layers may have lines: {listed(names)}. Choose one with "
        raise source.error(None, problem + "`sheet`.")
    position = as_count(str(choice))
    for place in matching(names, choice) if isinstance(choice, str) else ():
        return names[place]
    if position is None or position >= len(names):
        problem = f" is not a layer. The layers are {listed(names)}."
        raise source.error(None, f"`sheet={shown(choice)}`" + problem)
    return names[position]


@contextmanager
def _local_file(text: Text, pyogrio: Any) -> Iterator[Path]:
    """GDAL opens many more formats, some of which name other files or hosts. It sees only ours."""
    source = text.source
    ending, path = layer_ending(source), source.path
    if ending is None:
        problem = "this is not a GeoPackage, a shapefile, GeoJSON, FlatGeobuf or GeoParquet. "
        raise source.error(None, problem + "Give another `format`.")
    if ending == ".geojson":
        text.allow_long_lines()
        problem = 'the "crs" is a link, which is not followed. Name it, as in "EPSG:4326".'
        with written(refusing(source, text.rest(), _LINKED_CRS, problem), "lines.geojson") as copy:
            yield copy
        return
    if path:
        # GDAL looks for these beside a shapefile, and SQLite for those beside a GeoPackage.
        beside = [path.stem + part for part in _SHAPEFILE_PARTS if ending == ".shp"]
        beside += [path.name + part for part in SQLITE_SIDE_FILES if ending == ".gpkg"]
        note_input(path.parent, lambda other: other.name.lower() in map(str.lower, beside))
    parts = _shapefile_parts(source) if ending == ".shp" else []
    # pyogrio takes some names for addresses, and GDAL goes by the ending.
    if path and ending == path.suffix != ".zip" and pyogrio.util.vsi_path(str(path)) == str(path):
        yield path
        return
    with written(source.blocks(), f"lines{ending}") as copy:
        for part in parts:
            shutil.copyfile(part, copy.with_suffix(part.suffix.lower()))
        yield _unzipped(source, copy) if ending == ".zip" else copy


def _shapefile_parts(source: Source) -> list[Path]:
    """Return the files that belong with a .shp."""
    path = source.path
    beside = [p for p in path.parent.iterdir() if p.stem == path.stem] if path else []
    parts = {p.suffix.lower(): p for p in beside if p.suffix.lower() in _SHAPEFILE_PARTS[1:]}
    if ".shx" not in parts or parts[".shx"] == path:
        raise source.error(
            None,
            "a shapefile is several files. Give the name of the .shp, uncompressed and with its "
            ".shx, .dbf and .prj beside it, or a zip archive of them all.",
        )
    if ".dbf" not in parts:
        source.warn(None, "there is no .dbf file beside it, so the lines have no columns.")
    for part in parts.values():
        note_input(part)
    return list(parts.values())


def _unzipped(source: Source, path: Path) -> Path:
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist()]
        shapes = {m.stem: m for m in members if m.suffix.lower() == ".shp" and m.stem[0] != "."}
        if not shapes:
            raise source.error(None, "this zip archive has no .shp file. Extract the graph's file.")
        stem = shapes[_one_of(source, list(shapes))].with_suffix("")
        for member in members:
            if member.with_suffix("") == stem and member.suffix.lower() in _SHAPEFILE_PARTS:
                copy = path.with_suffix(member.suffix.lower())
                with archive.open(str(member)) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
    return path.with_suffix(".shp")
