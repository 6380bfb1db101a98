"""Reads the pairs of a traffic model, with their volumes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import counted
from kpaths._read._arguments import check_file
from kpaths._read._ends import PLAIN_INTEGER
from kpaths._read._pairs import PairsFile
from kpaths._read._source import NO_HINTS, Readable, open_source, pass_on_warnings


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    r"""The origin-destination pairs and volumes that `read_demand` returns.

    Attributes
    ----------
    pairs : list of tuple
        Each ``(origin, destination)``, in the file's order, for `Graph.batch`. Pairs from columns
        of zones, such as ``o_zone_id``, stay zones: a batch looks them up in `Graph.zones`.
    volumes : numpy.ndarray
        The positive volume of each, as a float, for `assign`.

    Examples
    --------
    >>> import io
    >>> demand = kpaths.read_demand(io.StringIO("origin,destination,volume\nA,C,90\n"))
    >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
    >>> table = graph.batch(demand.pairs, k=3)
    >>> kpaths.assign(graph, table, demand.volumes, theta=0.1).loads.tolist()
    [90.0, 90.0]
    """

    __module__ = "kpaths"

    pairs: list[tuple[Any, Any]]
    volumes: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"<kpaths.Demand: {counted(len(self.pairs), 'pair')}, {self.volumes.sum():g} in all>"


def read_demand(path: Readable) -> Demand:
    r"""Read origin-destination demand from TNTP trips, SNDlib demands or a table.

    Parameters
    ----------
    path : path or open file
        Plain or compressed. A table, such as GMNS's demand.csv, has a row for each pair. With no
        column of volumes, each row counts 1.

    Returns
    -------
    Demand
        The entries with a positive volume. As in `read`, the labels are integers if all are
        written so, and else text.

    Raises
    ------
    ReadError
        The file is faulty, cut off or ambiguous, or a volume is negative or no number.
    OSError
        The file cannot be opened.

    Warns
    -----
    UserWarning
        Something had to be assumed, such as which column has the volumes.

    Examples
    --------
    >>> import io
    >>> demand = kpaths.read_demand(io.StringIO("o_zone_id,d_zone_id,volume\n1,2,7\n2,1,0\n"))
    >>> demand.pairs, demand.volumes.tolist()
    ([(1, 2)], [7.0])
    """
    check_file(path, "path")
    # Each distinct cell is kept once.
    cells: dict[str, str] = {}
    pairs: list[tuple[Any, Any]] = []
    volumes = []
    with open_source(path, NO_HINTS) as source:
        file = PairsFile(source, None)
        for origin, destination, volume in file.entries(None, has_volumes=True):
            pairs.append(
                (cells.setdefault(origin, origin), cells.setdefault(destination, destination))
            )
            volumes.append(volume)
        pass_on_warnings(source)
    if all(map(PLAIN_INTEGER.fullmatch, cells)):
        numbers = {cell: int(cell) for cell in cells}
        pairs = [(numbers[origin], numbers[destination]) for origin, destination in pairs]
    return Demand(list(map(file.pair_type, pairs)), np.array(volumes, np.float64))
