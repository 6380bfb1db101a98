"""The public `read` and `read_demand`. The package `_read` does their work."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kpaths._graph import Graph, graph_of
from kpaths._messages import counted, warn
from kpaths._model.arguments import check_choice, check_flag
from kpaths._read.arguments import (
    DEFAULT_PROFILE,
    check_file,
    check_hints,
    check_request,
    name_or_position,
)
from kpaths._read.labels import PLAIN_INTEGER
from kpaths._read.load import load
from kpaths._read.pairs import PairColumns, PairsFile
from kpaths._read.recognise import FORMATS, Format
from kpaths._read.source import Progress, Readable, open_source, pass_on_warnings


def read(
    path: Readable,
    *,
    weight: str | int | None = "auto",
    directed: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    missing: Literal["error", "close"] = "error",
    node_file: Readable | None = None,
    format: Format | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    sheet: str | int | None = None,
    terminals: Iterable[Hashable] | None = None,
    transform: Literal["neg-log", "inverse"] | None = None,
    turns: Readable | Literal[False] | None = None,
    one_way: str | tuple[str, object, object] | None = None,
    decimal: Literal[".", ","] | None = None,
    edge_ids: str | int | None = None,
    tolerance: float | None = None,
    profile: Literal["car", "bike", "foot", "any"] = DEFAULT_PROFILE,
    tags: Iterable[str] = (),
    progress: bool = False,
) -> Graph:
    r"""Read a graph from a file, plain or compressed with gzip, bzip2 or xz.

    Parameters
    ----------
    path : path, open file or data frame
        A table of edges (text, Excel, Parquet, JSON records, or a frame with Arrow's stream
        interface), DIMACS or PACE, TNTP, GraphML, GML, Matrix Market, node-link JSON, or an SNDlib,
        MATSim or SUMO network. Or a layer of lines (GeoPackage, shapefile, GeoJSON, FlatGeobuf or
        GeoParquet), or OpenStreetMap data. Or a folder of Parquet parts, or of a GMNS model, whose
        centroids become terminals. Or a file from `Graph.save`, to which only ``terminals``,
        ``turns`` and ``edge_ids`` apply.
    weight : str, int or None, default "auto"
        A column's name in any letter case, its position from 0, or None to count hops. "auto"
        takes the format's own value, or the column that is a measure, such as ``length_m``, or
        the only column of numbers other than ids. "geodesic" is the distance in km between the
        endpoints' longitudes and latitudes.
    directed : bool, optional
        True makes each row one-way, and False two-way. By default it follows the file, and a
        table that does not say is refused. With False, where every link is listed both ways, the
        second row of each is closed, so that routes do not repeat.
    source, target : str or int, optional
        The columns of the two endpoints, by name or position. By default those with the usual
        names.
    missing : {"error", "close"}, default "error"
        "close" reads a row without an endpoint or a weight as a closed edge that adds no node.
    node_file : path or open file, optional
        A DIMACS .co file, a TNTP node file, or a table with a row for each node. Its coordinates
        and other columns go in `Graph.node_data`.
    format : str, optional
        Overrides what the file's name and content suggest.
    delimiter : str, optional
        The character between a table's cells. A space stands for any run of blanks.
    header : bool, optional
        Whether a table's first row names its columns.
    encoding : str, optional
        The name of any text encoding that Python knows.
    skip_rows : int, default 0
        How many lines, or rows of a sheet, to skip at the start.
    sheet : str or int, optional
        A workbook's sheet or a GeoPackage's layer, by name or by position from 0.
    terminals : iterable, optional
        Nodes that a path may start or end at but not pass through, in place of the file's own.
        An empty list says that there are none.
    transform : {"neg-log", "inverse"}, optional
        "neg-log" makes probabilities into costs, and "inverse" strengths. With either, 0 closes
        the edge.
    turns : path, open file, data frame or False, optional
        A table ``from_edge,to_edge,cost`` of rules to add to the network's own, as
        `Graph.with_turns` does, or a GMNS movement.csv, which takes the place of the model's.
        False ignores the network's own rules.
    one_way : str or tuple, optional
        The column that gives each row's direction, or ``(column, forward, backward)`` with its
        own codes for one-way as written and one-way against that. Other rows are two-way.
    decimal : {".", ","}, optional
        The decimal mark, where a number such as ``2.400`` could mean two things.
    edge_ids : str or int, optional
        The column of the ids by which other files name edges, or "row" for their rows from 0.
    tolerance : float, optional
        In a layer, the end of a line joins another line within so many metres. The default, a
        millimetre, absorbs rounding. With 0, lines join only at the vertices that they share.
    profile : {"car", "bike", "foot", "any"}, default "car"
        The mode of travel, for OpenStreetMap, GMNS, AequilibraE, SUMO and MATSim. It decides which
        roads are open, how fast they are, and which turn rules hold. "any" opens every link of a
        model.
    tags : iterable of str, optional
        The keys of OpenStreetMap tags, such as "surface", to add to `Graph.edge_data`.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    Graph
        Edge ids follow the file's order. Labels are ``int`` where all are plain integers, else
        ``str``. Where a row has a weight for each direction, the ways back are further edges
        after the file's own, and ``edge_data["row"]`` gives every edge's row.

    Raises
    ------
    ReadError
        The file is faulty, cut off or ambiguous. The message gives the line and the way out.
    OSError
        The file cannot be opened.
    ImportError
        The format needs an extra that is not installed.
    MemoryError
        The graph does not fit in memory.

    Warns
    -----
    UserWarning
        The data has a flaw, such as two labels that differ only in letter case.

    Examples
    --------
    >>> import io
    >>> graph = kpaths.read(io.StringIO("id,source,target,cost,reverse_cost\n1,7,8,2,5\n"))
    >>> graph.edge(0), graph.edge(1)
    ((7, 8, 2), (8, 7, 5))
    """
    check_file(path, "path")
    if node_file is not None:
        check_file(node_file, "node_file")
    if turns is not None and turns is not False:
        check_file(turns, "turns")
    if format is not None:
        check_choice(format, "format", *FORMATS)
    request = check_request(
        source,
        target,
        weight,
        directed,
        missing,
        transform,
        one_way,
        edge_ids,
        profile,
        tags,
        tolerance,
    )
    with Progress() as bars:
        loaded = load(
            path,
            request,
            check_hints(delimiter, header, encoding, skip_rows, sheet, decimal),
            format=format,
            node_file=node_file,
            terminals=None if terminals is None else lambda _: terminals,
            turns=None if turns is False else turns,
            own_turns=turns is not False,
            progress=bars if check_flag(progress, "progress") else None,
        )
    for flaw in loaded.warnings:
        warn(flaw)
    return graph_of(loaded.model)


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


def read_demand(
    path: Readable,
    *,
    origin: str | int | None = None,
    destination: str | int | None = None,
    volume: str | int | Literal[False] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Demand:
    r"""Read origin-destination demand from a table, a matrix, OMX, TNTP trips or SNDlib demands.

    Parameters
    ----------
    path : path, open file or data frame
        A table, such as GMNS's demand.csv, has a row for each pair. A matrix has its origins down
        its side, and its destinations along its top.
    origin, destination : str or int, optional
        A table's two columns, by name or by position from 0. For OMX, the mapping that has the
        zones of the rows or of the columns, or else the number of the first zone.
    volume : str, int or False, optional
        The column of the volumes, or the name of an OMX matrix. False counts each row of a table
        as 1, which is the default if no column could have volumes.
    delimiter, header, encoding, skip_rows, sheet, decimal : optional
        How a table is written, as for `read`.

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
    ImportError
        The format needs an extra that is not installed.

    Examples
    --------
    >>> import io
    >>> demand = kpaths.read_demand(io.StringIO("o_zone_id,d_zone_id,volume\n1,2,7\n2,1,0\n"))
    >>> demand.pairs, demand.volumes.tolist()
    ([(1, 2)], [7.0])
    """
    check_file(path, "path")
    hints = check_hints(delimiter, header, encoding, skip_rows, sheet, decimal)
    columns = PairColumns(
        name_or_position(origin, "origin"),
        name_or_position(destination, "destination"),
        False if volume is False else name_or_position(volume, "volume"),
    )
    with open_source(path, hints) as source:
        file = PairsFile(source, None, columns)
        origins: list[str] = []
        destinations: list[str] = []
        volumes: list[float] = []
        for starts, ends, trips in file.blocks(None, has_volumes=True):
            origins += starts
            destinations += ends
            volumes += trips
        pass_on_warnings(source)
    names = {*origins, *destinations}
    kind = int if all(map(PLAIN_INTEGER.fullmatch, names)) else str
    label = {name: kind(name) for name in names}.__getitem__
    pairs = zip(map(label, origins), map(label, destinations), strict=True)
    return Demand(list(map(file.pair_type, pairs)), np.array(volumes, np.float64))
