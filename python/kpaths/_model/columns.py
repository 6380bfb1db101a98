"""Brings lists, numpy arrays and pandas, Polars or Arrow columns into one form."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import named, shown, wrong_type

# An array of numbers or flags, or else a list, with None for a null. It may be the caller's own.
Column: TypeAlias = NDArray[Any] | list[Any]

# Unzipping rows makes an iterator for each, and with many the cycle collector makes that slow.
_MOST_UNZIPPED = 512
EXACT_IN_FLOAT = 2**53
INT64_MIN, INT64_MAX = -(2**63), 2**63 - 1


def is_collection(value: object) -> bool:
    """Say whether `value` holds other values. Text does not."""
    if type(value) in (list, tuple, bool):
        return type(value) is not bool
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray)


def as_column(values: Any, name: str) -> Column:
    """Return the values of the argument `name`, whose order matters."""
    if type(values) is list:
        return values
    if type(values) is np.ndarray and values.ndim == 1:
        return _from_numpy(values)
    unordered = isinstance(values, Set | Mapping) and not isinstance(values, type({}.keys()))
    if unordered or not is_collection(values):
        advice = "Give the column itself, not its name." if isinstance(values, str) else ""
        raise wrong_type(name, "a list, an array or a column", values, advice)
    return as_members(values, name)


def as_members(values: Any, name: str) -> Column:
    """Return the values of the argument `name`, which may be any collection."""
    if type(values) in (list, tuple):
        return values if type(values) is list else list(values)
    if not is_collection(values):
        wanted = "a list, an array or another collection"
        raise wrong_type(name, wanted, values, "Put a single value in a list.")
    shape = getattr(values, "shape", None)
    if isinstance(shape, tuple) and len(shape) != 1:
        raise InvalidInput(f"{named(name)} has the shape {shape}. Give a single column.")
    if isinstance(values, np.ndarray):
        return _from_numpy(values)
    if _is_from(values, "pandas", "Series", "Index") or _is_from(
        values, "pandas.api.extensions", "ExtensionArray"
    ):
        return _from_pandas(values)
    if _is_from(values, "polars", "Series"):
        return _from_polars(values)
    if _is_from(values, "pyarrow", "Array", "ChunkedArray"):
        return _from_arrow(values)
    return list(values)


def as_list(column: Column) -> list[Any]:
    """Return `column` as a list of Python values."""
    return column if isinstance(column, list) else column.tolist()


def types_in(values: Iterable[Any]) -> set[type]:
    return set(map(type, values))


def as_int64(column: Column) -> NDArray[np.int64] | None:
    """Return `column` as int64 if all of it is integers that fit. Flags are not integers."""
    if not len(column):
        return np.empty(0, np.int64)
    if isinstance(column, list):
        kinds = types_in(column)
        if not all(kind is int or _is_numpy_integer(kind) for kind in kinds):
            return None
        try:
            # numpy would wrap its own unsigned integers round, but refuses Python's.
            return np.fromiter(
                column if kinds == {int} else map(int, column), np.int64, len(column)
            )
        except OverflowError:
            return None
    if column.dtype.kind == "i" or (column.dtype.kind == "u" and column.max() <= INT64_MAX):
        return column.astype(np.int64, copy=False)
    return None


def as_objects(values: Sequence[Any]) -> NDArray[Any]:
    """Return an array with one object for each value, even where the values are sequences."""
    return np.fromiter(values, object, len(values))


def split_rows(
    rows: Iterable[Any], name: str, noun: str, form: str, widths: tuple[int, ...], advice: str
) -> list[list[Any]]:
    """Turn the rows of the argument `name` into columns. All rows have the same of the `widths`.

    Errors call a row `noun`, show it as `form`, and give `advice` if its length is wrong.
    """
    if type(rows) is list and len(rows) < _MOST_UNZIPPED and types_in(rows) == {tuple}:
        lengths = set(map(len, rows))
        if len(lengths) == 1 and lengths.pop() in widths:
            return list(map(list, zip(*rows, strict=True)))
    firsts, seconds, thirds = [], [], []
    width = None
    for number, row in enumerate(rows):
        if not isinstance(row, tuple):
            if not is_collection(row) or isinstance(row, Mapping | Set):
                hint = "" if number else f"Write a single {noun} as [{form.split(' or ')[0]}]."
                raise wrong_type(f"{name}[{number}]", form, row, hint)
            row = tuple(row)
        if len(row) != width:
            if width is not None or len(row) not in widths:
                raise InvalidInput(f"`{name}`[{number}] is {shown(row)}. {advice}")
            width = len(row)
        firsts.append(row[0])
        seconds.append(row[1])
        if width == 3:
            thirds.append(row[2])
    return [firsts, seconds, thirds][: width or min(widths)]


def split_edges(edges: Any, name: str) -> tuple[list[Any], list[Any], list[Any] | None]:
    """Turn rows, all `(u, v, weight)` or all `(u, v)`, into columns."""
    if hasattr(edges, "columns") or hasattr(edges, "adj") or hasattr(edges, "tocsr"):
        raise TypeError(
            f"{name} must be (u, v, weight) tuples, not a {type(edges).__name__}. "
            "See Graph.from_arrays, Graph.from_networkx and Graph.from_scipy."
        )
    if not is_collection(edges) or isinstance(edges, dict):
        hint = "To open a file, use kpaths.read." if isinstance(edges, str | os.PathLike) else ""
        raise wrong_type(name, "a list of (u, v, weight) tuples", edges, hint)
    advice = "Give every edge as (u, v, weight), or every edge as (u, v)."
    columns = split_rows(edges, name, "edge", "(u, v, weight) or (u, v)", (2, 3), advice)
    return columns[0], columns[1], columns[2] if len(columns) == 3 else None


def contiguous(values: NDArray[Any]) -> NDArray[Any]:
    """Return `values`, copied only if the engine could not read it as it lies."""
    return values if values.flags.c_contiguous and values.flags.aligned else values.copy()


def check_length(column: Column, name: str, edge_count: int) -> None:
    """Refuse a column that does not have one value for each edge."""
    if len(column) != edge_count:
        raise InvalidInput(
            f"{named(name)} has length {len(column)}, but the number of edges is {edge_count}. "
            "Give one value for each edge."
        )


def _is_numpy_integer(kind: type) -> bool:
    return issubclass(kind, np.integer) and not issubclass(kind, np.timedelta64)


def _is_from(value: object, module: str, *classes: str) -> bool:
    # A library that was never imported cannot have made the value.
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, c) for c in classes))


def _from_numpy(values: NDArray[Any]) -> Column:
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        return as_list(values)
    if values.dtype.kind in "mM":
        # tolist() would turn nanoseconds into plain integers.
        return list(values)
    return np.asarray(values) if values.dtype.kind in "iufb" else values.tolist()


def _from_pandas(values: Any) -> Column:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufbO":
        return _from_numpy(values.to_numpy())
    values = getattr(values, "array", values)
    kind = getattr(values.dtype, "pyarrow_dtype", None)
    if hasattr(kind, "index_type") or str(kind).endswith("_view"):
        # pandas leaves Arrow's arrays to Arrow's own functions, which lack some of the types.
        return _from_arrow(values.__arrow_array__())
    nulls = np.flatnonzero(values.isna())
    if not len(nulls) and getattr(values, "categories", values).dtype.kind in "iufb":
        return _from_numpy(np.asarray(values))
    result = list(values.astype(object))
    for row in nulls:
        result[row] = None
    return result


def _from_polars(values: Any) -> Column:
    # numpy has no 128-bit integers.
    fits = values.dtype.is_float() or (values.dtype.is_integer() and "128" not in str(values.dtype))
    if fits and not values.null_count():
        return _from_numpy(values.to_numpy())
    return list(values.to_list())


def _decoded(values: Any) -> Any:
    """Return the values that an Arrow dictionary array stands for."""
    pa = sys.modules["pyarrow"]
    kind = values.type.value_type
    # Polars exports views, which Arrow can convert but not look up.
    if pa.types.is_string_view(kind) or pa.types.is_binary_view(kind):
        kind = pa.large_string() if pa.types.is_string_view(kind) else pa.large_binary()
        values = values.cast(pa.dictionary(values.type.index_type, kind))
    return values.cast(kind)


def _from_arrow(values: Any) -> Column:
    types = sys.modules["pyarrow"].types
    if types.is_dictionary(values.type):
        values = _decoded(values)
    if not values.null_count and (types.is_integer(values.type) or types.is_floating(values.type)):
        return _from_numpy(np.asarray(values))
    return list(values.to_pylist())


def with_gaps(values: NDArray[Any], gaps: NDArray[np.bool_]) -> NDArray[Any]:
    """Mark `gaps` with NaN where floats hold the other values exactly, else with None."""
    if not gaps.any():
        return values
    exact = values.dtype.kind == "f" or (
        values.dtype.kind in "iu"
        and (gaps | ((values >= -EXACT_IN_FLOAT) & (values <= EXACT_IN_FLOAT))).all()
    )
    marked = values.astype(np.float64 if exact else object)
    marked[gaps] = np.nan if exact else None
    return marked


def column_of(values: list[Any]) -> NDArray[Any]:
    """Return an array that loses nothing of `values`, in which None is a missing value."""
    kinds = types_in(values) - {type(None)}
    filled = [0 if value is None else value for value in values]
    array = as_int64(filled)
    if kinds and kinds <= {bool, np.bool_}:
        array = np.array(filled, np.bool_)
    elif array is None and all(
        isinstance(value, float | np.float32)
        or (type(value) in (int, np.int64) and abs(value) <= EXACT_IN_FLOAT)
        for value in filled
    ):
        array = np.array(filled, np.float64)
    if array is None:
        return as_objects(values)
    return with_gaps(array, np.array([value is None for value in values], np.bool_))


def padded(values: NDArray[Any], length: int) -> NDArray[Any]:
    """Return a column with missing values at its end, up to `length`."""
    longer = np.concatenate([values, np.zeros(length - len(values), values.dtype)])
    return with_gaps(longer, np.arange(length) >= len(values))
