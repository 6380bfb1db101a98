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

from kpaths import compat

# Not in `__all__`, or `import *` would hide the library of that name.
from kpaths import dask as dask
from kpaths._assign import Assignment, assign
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
from kpaths._interop.geopandas import to_geopandas

# Pickles of a demand's pairs look for their classes here.
from kpaths._model.zones import ZoneIdPair as _ZoneIdPair  # noqa: F401
from kpaths._model.zones import ZoneOrNodePair as _ZoneOrNodePair  # noqa: F401
from kpaths._model.zones import ZonePair as _ZonePair  # noqa: F401
from kpaths._path_table import PathTable
from kpaths._plot import plot
from kpaths._queries.options import SearchOptions
from kpaths._reading import Demand, read, read_demand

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
    "ReadError",
    "SearchOptions",
    "Timeout",
    "Watch",
    "assign",
    "compat",
    "plot",
    "read",
    "read_demand",
    "to_geopandas",
]
