"""A point on an edge."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Place:
    r"""A point on an edge, as `Graph.snap` finds it.

    It can be an endpoint of shortest, diverse, alternative and penalty paths, in a batch too, and a
    stop of a trip. The answer is that of the graph with the street split there, in both of its
    directions. Two places are equal if they are the same point of the same edge.

    Attributes
    ----------
    edge : int
        The edge's id.
    fraction : float
        How far along the edge's line it is, from 0 at the first endpoint to 1 at the second. At
        either, it stands for that node.
    x, y : float
        Where it is, in the graph's own coordinates.
    distance : float
        How far the given point is from it, in metres. If the unit of the coordinates is not known,
        it is in that unit.

    Examples
    --------
    >>> import io
    >>> edges, nodes = io.StringIO("from,to,m\nA,B,900\n"), io.StringIO("id,x,y\nA,0,0\nB,900,0\n")
    >>> graph = kpaths.read(edges, directed=False, node_file=nodes)
    >>> graph.snap(225, 40)
    Place(edge=0, fraction=0.25, x=225.0, y=0.0, distance=40.0)
    """

    edge: int
    fraction: float
    x: float
    y: float
    distance: float = field(compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Place, (self.edge, self.fraction, self.x, self.y, self.distance)

    def __str__(self) -> str:
        return f"({self.x:.9g}, {self.y:.9g})"


# Pickles name this class.
Place.__module__ = "kpaths"
