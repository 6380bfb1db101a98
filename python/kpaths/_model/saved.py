"""A `.kpaths` file: a graph's state, as a pickle holds it, in a zip archive of JSON and arrays.

Opening one makes only the plain values that are listed here, so it runs no code of the file's.
tests/pickles/README.md has the layout. Every version that a release wrote must keep opening.
"""

import base64
import datetime
import io
import json
import math
import os
import zipfile
from collections.abc import Callable
from decimal import Decimal
from types import NoneType, SimpleNamespace
from typing import IO, Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput, ReadError
from kpaths._files import writing
from kpaths._messages import described, require, shown, wrong_type
from kpaths._model.columns import as_objects, types_in
from kpaths._model.labels import is_increasing, is_null, positions_by_label, sorted_distinct
from kpaths._model.model import Model
from kpaths._model.pickles import graph_state, model_from_state

SUFFIX = ".kpaths"
_VERSION = 1
# This member comes first, so that a file's first bytes say what it is.
_VERSION_MEMBER, _STATE_MEMBER = "kpaths-version", "graph.json"
_ZIP_HEADER = 30
# JSON holds these types as they are. A float may be infinite or NaN, which JSON lacks.
_NATIVE = {NoneType, bool, int, str}
_LINE_STRING = 1

# By its tag: a type that is stored as one JSON value, the way to that value, and the way back.
# A datetime is a date too, so it comes first.
_SCALARS: dict[str, tuple[type, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "float": (float, float.__repr__, float),
    "bytes": (bytes, lambda data: base64.b64encode(data).decode(), base64.b64decode),
    "decimal": (Decimal, str, Decimal),
    "uuid": (UUID, str, UUID),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    "timedelta": (
        datetime.timedelta,
        lambda span: [span.days, span.seconds, span.microseconds],
        lambda parts: datetime.timedelta(*parts),
    ),
    "range": (range, lambda run: [run.start, run.stop, run.step], lambda parts: range(*parts)),
}
_COLLECTIONS = {"tuple": tuple, "set": set, "frozenset": frozenset}


def is_saved_graph(head: bytes) -> bool:
    """Say whether a file that starts with `head` is a saved graph."""
    return head.startswith(b"PK\x03\x04") and head.startswith(_VERSION_MEMBER.encode(), _ZIP_HEADER)


def save_model(model: Model, path: Any) -> None:
    """Do as `Graph.save`."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise wrong_type("path", "a path", path)
    name = os.fsdecode(path)
    if not name.lower().endswith(SUFFIX) and os.path.isfile(name):
        with open(name, "rb") as old:
            if (head := old.read(2 * _ZIP_HEADER)) and not is_saved_graph(head):
                raise InvalidInput(
                    f"{name!r} is not a saved graph, and would be lost. Give a name that ends "
                    f"with {SUFFIX}."
                )
    with writing(name) as file:
        write_model(model, file)


def write_model(model: Model, file: IO[bytes]) -> None:
    """The same graph always gives the same bytes."""
    _check_labels(model)
    encoder = _Encoder()
    try:
        state = json.dumps(encoder.encode(graph_state(model)), separators=(",", ":"))
    except (_Unstorable, RecursionError):
        _refuse_first_unstorable(model)
        raise
    # Where zipfile can seek, it goes back to each header, which spoils a stream that appends.
    forwards: Any = SimpleNamespace(write=file.write, flush=file.flush)
    with zipfile.ZipFile(forwards, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_VERSION_MEMBER), f"{_VERSION}\n")
        archive.writestr(zipfile.ZipInfo(_STATE_MEMBER), state)
        for name, array in encoder.arrays.items():
            entry = zipfile.ZipInfo(name)
            # zipfile reads this size to decide whether the member needs sizes of 64 bits.
            entry.file_size = array.nbytes
            with archive.open(entry, "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_model(file: IO[bytes]) -> Model:
    """Read a saved graph. The caller must add the file's name to any `ReadError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            decoder = _Decoder(archive)
            if (version := int(decoder.member(_VERSION_MEMBER))) > _VERSION:
                raise ReadError(
                    f"this graph was saved in version {version} of the format, but kpaths "
                    f"{_core.__version__} reads only up to version {_VERSION}. Upgrade kpaths."
                )
            state = json.loads(decoder.member(_STATE_MEMBER), object_hook=decoder.decode)
        _check_state(state)
        return model_from_state(state)
    except (ReadError, ImportError, MemoryError):
        raise
    except Exception as error:
        # Each library has its own exceptions for bad data, and none lists them all.
        cause = f"{str(error).rstrip('.') or type(error).__name__!s:.200}"
        if isinstance(error, zipfile.BadZipFile) and "not a zip" in cause:
            cause = "its end is missing"
        raise ReadError(
            f"this saved graph is damaged or cut off ({cause}). Copy or save it again."
        ) from None


def _check_labels(model: Model) -> None:
    if isinstance(model.labels, tuple) and not types_in(model.labels) <= {int, str}:
        for label in model.labels:
            if not _is_storable_label(label):
                raise InvalidInput(
                    f"the node {shown(label)} cannot be saved, as a label must be an integer, text "
                    "or a tuple of those. Relabel the nodes, or use pickle."
                )


def _is_storable_label(label: Any) -> bool:
    if type(label) is tuple:
        return all(map(_is_storable_label, label))
    return type(label) in (int, str)


def _refuse_first_unstorable(model: Model) -> None:
    """Go through the cells one by one, only now, to name the first that is at fault."""
    owners: dict[str, Callable[[int], str]] = {
        "edge_data": model.edge_name,
        "node_data": lambda node: f"node {shown(model.label(node))}",
    }
    for table, owner in owners.items():
        for name, column in getattr(model, table).items():
            if not _is_storable(name):
                problem = f"{table} has a column whose name is {described(name)}"
                raise InvalidInput(
                    f"{problem}, which cannot be saved. Name it with text."
                ) from None
            for row, value in enumerate(column if column.dtype.hasobject else ()):
                if not _is_storable(value):
                    raise InvalidInput(
                        f"{table}[{shown(name)}] has {described(value)} for {owner(row)}, which "
                        "cannot be saved. Convert the column to numbers or text, leave it out, or "
                        "use pickle."
                    ) from None


def _is_storable(value: Any) -> bool:
    try:
        _Encoder().encode(value)
    except (_Unstorable, RecursionError):
        return False
    return True


def _check_state(state: dict[str, Any]) -> None:
    """Check what the engine does not. Only a file from another program can fail here."""
    labels = state["labels"]
    if isinstance(labels, np.ndarray):
        are_sound = (labels.dtype, labels.ndim) == (np.int64, 1) and (
            is_increasing(labels) or len(sorted_distinct(labels)) == len(labels)
        )
    else:
        are_sound = type(labels) is range or (
            type(labels) is tuple and len(set(labels)) == len(labels)
        )
    if not are_sound:
        raise ValueError("its labels are not those of distinct nodes")
    for table, count in (("edge_data", len(state["tails"])), ("node_data", len(labels))):
        for name, column in state[table].items():
            if not isinstance(column, np.ndarray) or len(column) != count:
                raise ValueError(f"{table}[{shown(name)}] does not have {count:,} values")
    if not isinstance(state["crs"], str | None) or type(state["zone_names"]) is not tuple:
        raise ValueError("its CRS or its zones are of the wrong type")


class _Unstorable(TypeError):
    """A value has a type that the format lacks."""


class _Encoder:
    """Makes JSON's own values of any others. Each JSON object has one key, which is its tag."""

    def __init__(self) -> None:
        # Each array is stored under the name of its member in the archive.
        self.arrays: dict[str, NDArray[Any]] = {}

    def encode(self, value: Any) -> Any:
        kind = type(value)
        if kind in _NATIVE or (kind is float and math.isfinite(value)):
            return value
        if kind is list:
            return self._each(value)
        if kind in _COLLECTIONS.values():
            members = self._each(value)
            # A set's own order changes from run to run.
            return {kind.__name__: members if kind is tuple else sorted(members, key=repr)}
        if kind is dict:
            return {"dict": [self._each(item) for item in value.items()]}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.bool_ | np.number | np.character) and _is_plain(value):
            return self.encode(value.item())
        if isinstance(value, np.datetime64 | np.timedelta64):
            return {"numpy_time": [value.dtype.name, int(value.astype(np.int64))]}
        if kind.__module__.startswith("shapely."):
            return {"wkb": value.wkb_hex}
        if kind.__module__.startswith("pandas") and is_null(value):
            return None
        for tag, (stored, encode, decode) in _SCALARS.items():
            if isinstance(value, stored):
                # A subclass may hold more, as pandas's times hold nanoseconds.
                if kind is not stored and decode(encode(value)) != value:
                    break
                return {tag: encode(value)}
        raise _Unstorable(f"{described(value)} cannot be saved")

    def _each(self, values: Any) -> list[Any]:
        return list(values if types_in(values) <= _NATIVE else map(self.encode, values))

    def _array(self, array: NDArray[Any]) -> dict[str, Any]:
        if not array.dtype.hasobject:
            name = f"{len(self.arrays)}.npy"
            self.arrays[name] = array.astype(array.dtype.newbyteorder("<"), copy=False)
            return {"array": name}
        if array.ndim != 1 or array.dtype != object:
            raise _Unstorable(f"{described(array)} cannot be saved")
        cells = array.tolist()
        kinds = types_in(cells) - {NoneType}
        if kinds <= {str}:
            texts, codes = _coded(cells, cells)
            return {"coded": [{"objects": texts}, self._array(codes)]}
        if all(kind.__module__.startswith("shapely.") for kind in kinds):
            # The two directions of a street share one object, which is then made only once.
            shapes, codes = _coded(cells, list(map(id, cells)))
            if lines := _flat_lines(as_objects(shapes)):
                return {"coded": [{"lines": list(map(self._array, lines))}, self._array(codes)]}
        return {"objects": self._each(cells)}


def _coded(cells: list[Any], keys: list[Any]) -> tuple[list[Any], NDArray[Any]]:
    """Return a cell for each distinct key, and each cell's index among those."""
    distinct = dict(zip(keys, cells, strict=True))
    numbers = positions_by_label(list(distinct))
    smallest = np.min_scalar_type(len(numbers))
    return list(distinct.values()), np.fromiter(map(numbers.__getitem__, keys), smallest, len(keys))


def _is_plain(scalar: np.generic) -> bool:
    """Say whether Python has a type for a numpy scalar. Numpy files durations under integers."""
    return scalar.dtype.kind != "m" and not isinstance(scalar.item(), np.generic)


def _flat_lines(shapes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """Return all vertices, and each line's number of them, if that is all that the shapes hold."""
    shapely = require("shapely", "geo")
    sizes, lines = shapely.get_num_coordinates(shapes), shapes[~shapely.is_missing(shapes)]
    has_heights = shapely.has_z(lines)
    if (
        (shapely.get_type_id(lines) != _LINE_STRING).any()
        or shapely.is_empty(lines).any()
        or (shapely.get_coordinate_dimension(lines) != 2 + has_heights.all()).any()
        or has_heights.any() != has_heights.all()
    ):
        return None
    return shapely.get_coordinates(lines, include_z=has_heights.all()), sizes.astype(np.uint32)


class _Decoder:
    """Does the reverse of `_Encoder`, from the inside out, as the JSON is parsed."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._unread = set(archive.namelist())
        self._by_tag: dict[str, Callable[[Any], Any]] = {
            **{tag: decode for tag, (_, _, decode) in _SCALARS.items()},
            **_COLLECTIONS,
            "dict": dict,
            "array": self._array,
            "objects": as_objects,
            "coded": lambda parts: np.take(*parts),
            "lines": lambda parts: _lines(*parts),
            "wkb": lambda text: require("shapely", "geo").from_wkb(text),
            "numpy_time": lambda parts: np.int64(parts[1]).astype(_time_type(parts[0])),
        }

    def member(self, name: str) -> bytes:
        """Reading a member whole verifies its checksum before anything interprets it."""
        # With these two rules, what is read is no larger than the file.
        if name not in self._unread:
            raise ValueError(f"the member {shown(name)} is missing, or is used twice")
        if self._archive.getinfo(name).compress_type != zipfile.ZIP_STORED:
            raise ValueError(f"the member {shown(name)} is compressed")
        self._unread.remove(name)
        return self._archive.read(name)

    def decode(self, tagged: dict[str, Any]) -> Any:
        ((tag, content),) = tagged.items()
        return self._by_tag[tag](content)

    def _array(self, name: str) -> NDArray[Any]:
        array = np.lib.format.read_array(io.BytesIO(self.member(name)), allow_pickle=False)
        return array.astype(array.dtype.newbyteorder("="), copy=False)


def _time_type(name: str) -> np.dtype[Any]:
    if (dtype := np.dtype(name)).kind not in "mM":
        raise ValueError(f"{shown(name)} is no type of time")
    return dtype


def _lines(vertices: NDArray[Any], sizes: NDArray[Any]) -> NDArray[Any]:
    if sizes.sum() != len(vertices):
        raise ValueError("its lines do not fit their vertices")
    lines, owners = np.full(len(sizes), None), np.repeat(np.arange(len(sizes)), sizes)
    with np.errstate(invalid="ignore"):
        require("shapely", "geo").linestrings(vertices, indices=owners, out=lines)
    return lines
