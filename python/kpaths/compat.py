"""Drop-in replacements for the k-shortest-path functions of NetworkX, SciPy and OSMnx.

Each keeps the original's defaults, result types and exceptions. It differs only in the order of
equal costs, in summing exactly, and on infinite, NaN or negative weights. Each call converts the
graph, so for many queries on one graph build a `kpaths.Graph` once.
"""

from kpaths._interop.drop_ins import k_shortest_paths, shortest_simple_paths, yen

__all__ = ["k_shortest_paths", "shortest_simple_paths", "yen"]
