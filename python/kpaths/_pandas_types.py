"""The pandas types of a path table's columns. Importing this needs pandas and pyarrow."""

import sys
from functools import cache
from typing import Any, SupportsIndex

import numpy as np
import pandas as pd
import pyarrow as pa


def to_frame(table: Any) -> pd.DataFrame:
    """Convert an Arrow table, to types that depend on its schema and not on its rows.

    The exception is an endpoint that is a place. Its null must not make floats of the other labels.
    """
    columns, first_nullable = {}, table.column_names.index("rank")
    for number, field in enumerate(table.schema):
        dtype = _dtype(
            field.type, is_nullable=number >= first_nullable or table[number].null_count > 0
        )
        columns[field.name] = table[number].to_pandas(types_mapper={field.type: dtype}.get)
    return pd.DataFrame(columns, copy=False)


def _dtype(kind: Any, *, is_nullable: bool) -> Any:
    """Return the pandas type for an Arrow type, or None to let pyarrow choose."""
    if kind in (pa.int64(), pa.uint64()) and is_nullable:
        return pd.Int64Dtype() if kind == pa.int64() else pd.UInt64Dtype()
    if kind in (pa.int64(), pa.uint64(), pa.float64(), pa.bool_()):
        return None
    if kind == pa.large_string():
        # Before pandas 3, its own type for text is `object`.
        own = pd.Series(["text"]).dtype
        return own if isinstance(own, pd.StringDtype) else pd.StringDtype("pyarrow")
    # The type is never `object`, which Dask takes for text.
    return _StorableDtype(kind) if _has_unreadable_name(kind) else pd.ArrowDtype(kind)


def _has_unreadable_name(kind: Any) -> bool:
    return bool(pa.types.is_large_list(kind) or pa.types.is_decimal(kind))


class _StorableDtype(pd.ArrowDtype):
    """An Arrow type that can be read back from the files that pandas and Dask write.

    They note `str(dtype)` in the file, and `read_parquet` fails on the name of any Arrow list or
    decimal. It makes objects of such columns anyway, so that is what this type calls itself.
    """

    def __str__(self) -> str:
        return "object"

    def __eq__(self, other: object) -> bool:
        return pd.ArrowDtype(self.pyarrow_dtype) == (
            pd.ArrowDtype(other.pyarrow_dtype) if isinstance(other, pd.ArrowDtype) else other
        )

    def __hash__(self) -> int:
        return hash(pd.ArrowDtype(self.pyarrow_dtype))

    @classmethod
    def construct_array_type(cls) -> Any:
        return _StorableArray


class _ListCell(np.ndarray[Any, Any]):
    """A list that prints whole and with commas, unlike an array. `to_csv` writes its `str`."""

    def __str__(self) -> str:
        if self.dtype.kind in "iuf" or all(type(value) in (str, bytes) for value in self.flat):
            return str(self.tolist())
        return str(list(map(str, self)))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        # A result that is computed from a cell is a plain array, as is a pickled cell.
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)


class _StorableArray(pd.arrays.ArrowExtensionArray):
    @property
    def dtype(self) -> Any:
        # Dask may be imported after this module, and always looks here before it needs the type.
        if "dask.dataframe.extensions" in sys.modules:
            _register_with_dask()
        dtype: Any = super().dtype
        kind = dtype.pyarrow_dtype
        return _StorableDtype(kind) if _has_unreadable_name(kind) else dtype

    def to_numpy(self, *args: Any, **kwargs: Any) -> Any:
        cells = super().to_numpy(*args, **kwargs)
        if cells.dtype == object and pa.types.is_large_list(self.dtype.pyarrow_dtype):
            for row, cell in enumerate(cells):
                if isinstance(cell, np.ndarray):
                    cells[row] = cell.view(_ListCell)
        return cells

    def _explode(self) -> Any:
        lists: Any = super()
        kind = self.dtype.pyarrow_dtype
        # pandas 2 explodes only plain lists, and silently leaves large ones as they are.
        if pa.types.is_large_list(kind) and pd.__version__.startswith("2."):
            lists = pd.arrays.ArrowExtensionArray(pa.array(self).cast(pa.list_(kind.value_type)))
        return lists._explode()


@cache
def _register_with_dask() -> None:
    """Dask works out a result's types on two sample values, and knows only exact classes."""
    from dask.dataframe.extensions import make_array_nonempty

    def sample(dtype: Any) -> Any:
        kind = dtype.pyarrow_dtype
        value: Any = [] if pa.types.is_large_list(kind) else 0
        return _StorableArray(pa.array([value, value], kind))

    make_array_nonempty.register(_StorableDtype, sample)  # type: ignore[no-untyped-call]
