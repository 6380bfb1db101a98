"""The k shortest simple (loopless) paths in a graph: exact, in a defined order, and fast.

Build a `Graph`, or `read` one from a file, and call its queries. Only the names without a leading
underscore are public. ``kpaths.__version__`` is the version, as a string.

Examples
--------
>>> import kpaths
>>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
>>> [(path.cost, path.nodes) for path in graph.shortest_paths("A", "B", k=5)]
[(3, ['A', 'C', 'B']), (4, ['A', 'B'])]
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from kpaths._core import Path
from kpaths._core import __version__ as __version__
from kpaths._errors import (
    Cancelled,
    Error,
    InvalidInput,
    NegativeCycle,
    NodeNotFound,
    ReadError,
    Timeout,
)
from kpaths._graph import Graph, Watch
from kpaths._model.place import Place

# Pickles of a demand's pairs look for their classes here.
from kpaths._model.zones import ZoneIdPair as _ZoneIdPair  # noqa: F401
from kpaths._model.zones import ZoneOrNodePair as _ZoneOrNodePair  # noqa: F401
from kpaths._model.zones import ZonePair as _ZonePair  # noqa: F401
from kpaths._path_table import PathTable
from kpaths._queries.options import SearchOptions

# Each of these is imported from its module when it is first used, which keeps the import quick.
_LATER = {
    "Assignment": "_assign",
    "Demand": "_reading",
    "assign": "_assign",
    "compat": "compat",
    "dask": "dask",
    "plot": "_plot",
    "read": "_reading",
    "read_demand": "_reading",
    "to_arrow": "_interop.tables",
    "to_geopandas": "_interop.tables",
}

if _TYPE_CHECKING:
    from kpaths import compat

    # Not in `__all__`, or `import *` would hide the library of that name.
    from kpaths import dask as dask
    from kpaths._assign import Assignment, assign
    from kpaths._interop.tables import to_arrow, to_geopandas
    from kpaths._plot import plot
    from kpaths._reading import Demand, read, read_demand
else:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'kpaths' has no attribute {name!r}", name=name)
        module = _import_module(f"kpaths.{_LATER[name]}")
        return globals().setdefault(name, getattr(module, name, module))

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


__all__ = [
    "Assignment",
    "Cancelled",
    "Demand",
    "Error",
    "Graph",
    "InvalidInput",
    "NegativeCycle",
    "NodeNotFound",
    "Path",
    "PathTable",
    "Place",
    "ReadError",
    "SearchOptions",
    "Timeout",
    "Watch",
    "assign",
    "compat",
    "plot",
    "read",
    "read_demand",
    "to_arrow",
    "to_geopandas",
]
