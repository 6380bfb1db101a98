"""Batches on a Dask cluster. Dask is imported when it is first used."""

from kpaths._interop.dask import batch

__all__ = ["batch"]
