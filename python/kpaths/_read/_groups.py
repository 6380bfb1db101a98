"""Reads shared-risk groups from a table with a group and an edge id in each row."""

from itertools import chain

from kpaths._errors import InvalidInput
from kpaths._graph import Graph
from kpaths._messages import counted, shown, warn
from kpaths._read._memberships import Membership, read_sets
from kpaths._read._numbers import Kind, kinds_of
from kpaths._read._side_tables import doubt_of_edge_ids
from kpaths._read._source import Hints, Readable


def read_groups(path: Readable, graph: Graph, hints: Hints) -> list[list[int]]:
    """Return each group's edge ids. An edge without a group is skipped."""
    count = graph.edge_count

    def find(cell: str) -> int | None:
        # A data frame writes integers as 3.0 once their column has had a gap.
        is_number = kinds_of([cell])[0] in (Kind.SIGNED, Kind.POINT, Kind.EXPONENT)
        edge = float(cell) if is_number else -1.0
        return int(edge) if edge.is_integer() and 0 <= edge < count else None

    def not_found(cell: str) -> InvalidInput:
        return InvalidInput(
            f"edge {shown(cell)} is not in the graph, which has {counted(count, 'edge')}. "
            "Give an edge id, which counts the rows of the graph's file from 0."
        )

    kind = Membership(("group", "groupid", "srlg", "srlgid"), ("edge", "edgeid"), find, not_found)
    groups = list(read_sets(path, kind, hints).values())
    if doubt := doubt_of_edge_ids(list(chain.from_iterable(groups)), graph.edge_data):
        warn("in `groups`, " + doubt)
    return groups
