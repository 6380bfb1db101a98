"""OMX, the Open Matrix format: HDF5 with matrices in /data and their zones in /lookup."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import listed, require, shown
from kpaths._read.frame import Column, Frame, as_count, column_of
from kpaths._read.names import matching
from kpaths._read.source import Source

Choice = str | int | None

_CELLS_AT_ONCE = 1 << 18
_MOST_ZONES = 200_000
_SIDES = ("origin", "destination")


def is_hdf5(source: Source) -> bool:
    return source.head.startswith(b"\x89HDF\r\n\x1a\n")


def read_omx(
    source: Source, origin: Choice, destination: Choice, volume: Choice
) -> Iterator[Frame]:
    """Yield a matrix's entries other than 0, in blocks with the columns from, to and value.

    `volume` chooses the matrix. `origin` and `destination` choose the mappings of its rows and its
    columns, or give the number of the first zone. Either one serves for both.
    """
    h5py = require("h5py", "omx")
    with _guarded(source), h5py.File(source.seekable(), "r") as file:
        matrix = _matrix(source, _datasets(h5py, file, "data", 2), volume)
        mappings = _datasets(h5py, file, "lookup", 1)
        choices = (origin, destination), (destination, origin)
        sides = [_zones(source, mappings, matrix, axis, *choices[axis]) for axis in (0, 1)]
        step = max(1, _CELLS_AT_ONCE // max(1, matrix.shape[1]))
        for start in range(0, matrix.shape[0], step):
            values = matrix[start : start + step]
            rows, columns = np.nonzero((values != 0) & ~_is_gap(matrix, values))
            volumes = values[rows, columns].astype(np.float64)
            rows += start
            ends = sides[0].take(rows), sides[1].take(columns)
            frame = Frame(source, [*ends, Column.of_floats("value", volumes)], rows + 1, "row")
            if (is_nan := np.isnan(volumes)).any():
                raise frame.error(int(is_nan.argmax()), "a volume is NaN. Give 0 for no trips.")
            yield frame


@contextmanager
def _guarded(source: Source) -> Iterator[None]:
    try:
        yield
    except ReadError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        problem = f"this OMX file is cut off or corrupt: {str(error)[:200]!a}. Write it again."
        raise source.error(None, problem) from None


def _datasets(h5py: Any, file: Any, folder: str, dimensions: int) -> dict[str, Any]:
    """HDF5 can refer to other files. Only what this file holds itself is read."""

    def members(group: Any) -> dict[str, Any]:
        own = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
        return {name: group[name] for name in own}

    group = members(file).get(folder)
    return {
        name: each
        for name, each in (members(group) if isinstance(group, h5py.Group) else {}).items()
        if isinstance(each, h5py.Dataset) and each.ndim == dimensions
        if not (each.external or each.is_virtual)
    }


def _matrix(source: Source, matrices: Mapping[str, Any], choice: Choice) -> Any:
    names = [name for name, matrix in matrices.items() if matrix.dtype.kind in "iuf"]
    if not names:
        problem = "this HDF5 file has no matrix of numbers in /data, so it is not OMX. "
        raise source.error(None, problem + "Save the demand as OMX or as a table.")
    found = range(len(names)) if choice is None else matching(names, str(choice))
    if len(found) != 1:
        wrong = "" if choice is None else f"`volume={shown(choice)}` is not one matrix: "
        problem = f"{wrong}the file has the matrices {listed(names)}. Name one with `volume`."
        raise source.error(None, problem)
    matrix = matrices[names[found[0]]]
    if max(matrix.shape) > _MOST_ZONES:
        problem = f"the matrix has more zones than the limit of {_MOST_ZONES:,}."
        raise source.error(None, f"{problem} Save the demand as a table of pairs.")
    return matrix


def _zones(
    source: Source, mappings: Mapping[str, Any], matrix: Any, axis: int, own: Choice, other: Choice
) -> Column:
    """Return the zones of the matrix's rows, or for `axis` 1 of its columns."""
    role, count = _SIDES[axis], matrix.shape[axis]
    names = [n for n, each in mappings.items() if len(each) == count and _is_along(each, axis)]
    for choice in (own, other):
        if isinstance(choice, str) and len(found := matching(names, choice)) == 1:
            return _mapped(source, role, names[found[0]], mappings[names[found[0]]])
        if (first := as_count(str(choice))) is not None:
            return column_of(role, range(first, first + count))
        if own is not None:
            break
    if own is None and len(names) == 1:
        return _mapped(source, role, names[0], mappings[names[0]])
    wrong = "" if own is None else f"`{role}={shown(own)}` is not a mapping: "
    known = f"the mappings {listed(names)}. Name one with `{role}`" if names else ""
    raise source.error(
        None,
        f"{wrong}for the zones of the {role}s, the file has "
        + (known or f"no mapping. Number them with `{role}=1` or `{role}=0`")
        + ".",
    )


def _is_along(mapping: Any, axis: int) -> bool:
    """A mapping may say that it is only for the rows, with 0, or for the columns, with 1."""
    told = np.ravel(mapping.attrs.get("DIM", mapping.attrs.get("dim", []))).tolist()
    return bool(told != [1 - axis])


def _mapped(source: Source, role: str, name: str, mapping: Any) -> Column:
    values = (mapping.asstr("utf-8") if mapping.dtype.kind in "SO" else mapping)[:]
    cells = zip(values.tolist(), _is_gap(mapping, values).tolist(), strict=True)
    zones = [None if is_gap else zone for zone, is_gap in cells]
    for zone, count in Counter(zone for zone in zones if zone is not None).most_common(1):
        if count > 1:
            problem = f"the mapping {shown(name)} has {shown(zone)} more than once, so it does not "
            problem += f"name the zones. Choose another with `{role}`, or number them with "
            raise source.error(None, problem + f"`{role}=1`.")
    return column_of(role, zones)


def _is_gap(dataset: Any, values: NDArray[Any]) -> NDArray[np.bool_]:
    """The attribute NA has the value that stands for none."""
    marks = np.ravel(dataset.attrs.get("NA", []))
    if marks.dtype.kind not in "iuf" or values.dtype.kind not in "iuf" or not len(marks):
        return np.zeros(values.shape, np.bool_)
    mark = marks[0].astype(values.dtype) if values.dtype.kind == "f" else marks[0]
    is_gap: NDArray[np.bool_] = np.isnan(values) if np.isnan(mark) else values == mark
    return is_gap
