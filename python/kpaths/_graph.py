"""The public `Graph`, and its `Watch`. Each makes the other, so they share a module."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from enum import Enum
from types import MemberDescriptorType
from typing import Any, Generic, NoReturn, Self, SupportsIndex, TypeAlias, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._geo.snapping import snapped
from kpaths._messages import counted
from kpaths._model.arguments import (
    Cancel,
    check_cancel,
    check_edge_id,
    check_flag,
    check_k,
    check_stops,
)
from kpaths._model.build import (
    Weight,
    add_networkx_data,
    matrix_edges,
    model_from_columns,
    model_from_rows,
    networkx_edges,
    networkx_nodes,
)
from kpaths._model.labels import Label
from kpaths._model.members import (
    AvoidEdges,
    AvoidNodes,
    Groups,
    check_avoided,
    check_one_each,
)
from kpaths._model.model import Model, warn_if_wide
from kpaths._model.pickles import graph_state, model_from_state
from kpaths._model.place import Place
from kpaths._model.saved import save_model
from kpaths._model.turns import Rules, check_turns
from kpaths._model.updates import (
    NewWeights,
    directed_model,
    model_without_turns,
    prepared_model,
    reweighted,
    turned_model,
    updated_model,
    warn_if_unprepared,
)
from kpaths._model.zones import ZoneNodes, zone_nodes
from kpaths._path_table import PathTable, table_of
from kpaths._queries.batch import SHORTEST, Pairs, answer_batch, plain_answers
from kpaths._queries.ends import check_endpoints
from kpaths._queries.methods import (
    MethodName,
    NoKeywords,
    disjoint_query,
    diverse_query,
    hides_unknown,
    loopless_query,
    penalty_query,
    unknown_keyword,
    walks_query,
)
from kpaths._queries.options import AUTO, Algorithm, Budgets, By, Limit, Pattern, check_by_node
from kpaths._queries.trips import find_trips
from kpaths._watch import Watcher

# A node, or a collection of nodes.
Endpoint: TypeAlias = Hashable | Iterable[Hashable]
_G = TypeVar("_G", bound="Graph")
_T = TypeVar("_T")
# A list is invariant, so one whose labels are a subtype of `_T`, such as a `NewType`, is not this.
_EdgeList: TypeAlias = list[tuple[_T, _T]] | list[tuple[_T, _T, Any]]


class Graph(Generic[Label]):
    """A weighted graph. It is immutable, picklable, and safe to share between threads.

    Parameters
    ----------
    edges : iterable of tuple
        All ``(u, v, weight)``, or all ``(u, v)`` for weight 1. An edge's id is its place here,
        from 0. A node is any hashable value but None or NaN. Weight ``inf`` closes an edge.
    directed : bool, default True
        If False, every edge can be used both ways.
    nodes : iterable, optional
        Every node once, in the order that breaks ties. By default the edges' endpoints, sorted,
        or in order of first appearance where they cannot be compared.
    terminals : iterable, optional
        Nodes that a path may start or end at but not pass through, such as zone centroids.

    Raises
    ------
    InvalidInput
        An edge has a missing endpoint, or a weight that is NaN, ``-inf`` or no number.

    Notes
    -----
    To a type checker, a graph is generic in its labels: the paths of a ``Graph[str]`` have nodes
    that are ``str``. That is inferred from a list of tuples whose labels are all strings or all
    integers. Other labels are ``Any`` until declared, as in ``graph: Graph[str] = read(...)``.
    A variable that is to hold graphs of different labels is declared as a plain ``Graph``.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> graph
    <kpaths.Graph: 3 nodes, 3 edges, directed>
    >>> "C" in graph
    True
    """

    __module__ = "kpaths"
    __slots__ = ("__weakref__", "_model")

    _model: Model

    # Only plain strings and integers are inferred. A type variable would make mixed labels `object`
    # in mypy, and a display's labels literals in pyright. The first overload keeps an empty list
    # and a list of enum members from passing for either.
    @overload
    def __init__(
        self,
        edges: _EdgeList[Enum],
        *,
        directed: bool = ...,
        nodes: Iterable[Hashable] | None = ...,
        terminals: Iterable[Hashable] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: Graph[str],
        edges: _EdgeList[str],
        *,
        directed: bool = ...,
        nodes: Iterable[str] | None = ...,
        terminals: Iterable[Hashable] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: Graph[int],
        edges: _EdgeList[int],
        *,
        directed: bool = ...,
        nodes: Iterable[int] | None = ...,
        terminals: Iterable[Hashable] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self,
        edges: Iterable[Iterable[Any]] = ...,
        *,
        directed: bool = ...,
        nodes: Iterable[Hashable] | None = ...,
        terminals: Iterable[Hashable] = ...,
    ) -> None: ...
    def __init__(
        self,
        edges: Iterable[Iterable[Any]] = (),
        *,
        directed: bool = True,
        nodes: Iterable[Hashable] | None = None,
        terminals: Iterable[Hashable] = (),
    ) -> None:
        self._model = model_from_rows(edges, directed, nodes, terminals)

    @classmethod
    def from_arrays(
        cls,
        sources: Iterable[Hashable],
        targets: Iterable[Hashable],
        weights: Iterable[Any] | None = None,
        *,
        directed: bool | Iterable[bool] = True,
        nodes: Iterable[Hashable] | None = None,
        terminals: Iterable[Hashable] = (),
    ) -> Self:
        """Build a graph from lists, numpy arrays, or pandas, Polars or Arrow columns.

        Parameters
        ----------
        sources, targets : array_like
            The endpoints. Row ``i`` is edge ``i``, whatever a data frame's index says.
        weights : array_like, optional
            By default each edge weighs 1.
        directed : bool or array_like of bool, default True
            Whether edges are one-way: one flag for all, or one for each.
        nodes, terminals : iterable, optional
            As in `Graph`.

        Returns
        -------
        Graph
            It has an edge for each row.

        Raises
        ------
        InvalidInput
            The columns differ in length, or an endpoint or a weight is not valid.

        Examples
        --------
        >>> kpaths.Graph.from_arrays(["A", "B"], ["B", "C"], [4, 1]).edge(1)
        ('B', 'C', 1)
        """
        return _holding(
            cls, model_from_columns(sources, targets, weights, directed, nodes, terminals)
        )

    @classmethod
    def from_networkx(
        cls, graph: Any, weight: Weight, data: Iterable[Hashable] | bool = ()
    ) -> Self:
        """Build a graph from a NetworkX graph, such as a street network of OSMnx.

        Parameters
        ----------
        graph : networkx.Graph
            Directed or not, with parallel edges or without.
        weight : str, callable or None
            An attribute that every edge has, or None to count hops, or a function
            ``f(u, v, data)`` of one edge's own data, which closes the edge by returning None.
        data : iterable or True, optional
            The edge attributes to keep in `edge_data`, or True for all. An edge that lacks one
            has a missing value.

        Returns
        -------
        Graph
            Its edge ``i`` is ``list(graph.edges)[i]``. The nodes' ``x`` and ``y`` go to
            `node_data`. OSMnx's ``geometry`` and ``crs`` are kept too.

        Raises
        ------
        InvalidInput
            An edge lacks its weight or has an invalid one, or no edge has an attribute of ``data``.

        Examples
        --------
        >>> import networkx as nx
        >>> kpaths.Graph.from_networkx(nx.Graph([("A", "B", {"km": 4})]), "km").edge(0)
        ('A', 'B', 4)
        """
        nodes = networkx_nodes(graph)
        result = cls.from_arrays(
            *networkx_edges(graph, weight), directed=graph.is_directed(), nodes=nodes
        )
        add_networkx_data(result._model, graph, nodes, data)
        return result

    @classmethod
    def from_scipy(cls, matrix: Any, *, directed: bool = True) -> Self:
        """Build a graph from an adjacency matrix, read as ``scipy.sparse.csgraph`` reads it.

        Parameters
        ----------
        matrix : sparse array or array_like
            Square. A stored zero is an edge in a sparse matrix, and none in a dense one. Duplicate
            entries add up, as in ``toarray()``, whereas SciPy's searches may take the smallest.
        directed : bool, default True
            If False, edges are two-way, and the smaller of ``[i, j]`` and ``[j, i]`` counts.

        Returns
        -------
        Graph
            Its nodes are 0 to n - 1, and its edge ids go in row-major order.

        Raises
        ------
        InvalidInput
            The matrix is not square, or a weight is not valid.

        Examples
        --------
        >>> from scipy.sparse import csr_array
        >>> kpaths.Graph.from_scipy(csr_array([[0, 4], [7, 0]])).edge(1)
        (1, 0, 7)
        """
        directed = check_flag(directed, "directed")
        size, tails, heads, weights = matrix_edges(matrix, directed=directed)
        model = Model.from_positions(range(size), tails, heads, weights, two_way=not directed)
        return _holding(cls, warn_if_wide(model))

    @classmethod
    def from_geopandas(
        cls,
        lines: Any,
        weight: Hashable | None = "auto",
        *,
        one_way: Hashable | tuple[Hashable, object, object] | None = None,
        tolerance: float | None = None,
    ) -> Self:
        """Build a graph from a GeoDataFrame of lines, as `read` does.

        Lines join wherever they share a vertex, and are split there. Lines that only cross do not
        join. Columns that name the two endpoints take precedence. `read` takes the same frame,
        and has further arguments, such as `directed`.

        Parameters
        ----------
        lines : geopandas.GeoDataFrame
            A row for each line.
        weight : str or None, default "auto"
            A column, which is shared out among a line's pieces by length, or None to count hops.
            "auto" takes a dialect's own costs, such as pgRouting's, and else "length". With no
            column of that name, "length" is each piece's own, in metres where the CRS is known.
        one_way : str or tuple, optional
            A column in which yes, true or 1 is one-way as drawn, -1 is one-way against that, and
            no, false, 0 or nothing is two-way. Or ``(column, forward, backward)`` with other
            codes. By default a column such as ``oneway`` is used, and without one lines are
            two-way.
        tolerance : float, optional
            The end of a line joins another line within so many metres: a millimetre by default.

        Returns
        -------
        Graph
            Its `edge_data` has each line's columns, its ``row``, and each piece's ``geometry``.

        Raises
        ------
        ReadError
            A column is missing or unclear, or a geometry, a weight or a direction is not valid.
        ImportError
            The extra ``geo`` is not installed.

        Examples
        --------
        >>> import geopandas as gpd
        >>> streets = ["LINESTRING (0 0, 30 0, 70 0)", "LINESTRING (30 0, 30 20)"]
        >>> lines = gpd.GeoDataFrame(geometry=gpd.GeoSeries.from_wkt(streets), crs=32633)
        >>> kpaths.Graph.from_geopandas(lines).weights.tolist()
        [30.0, 40.0, 20.0]
        """
        # The readers are half of the package, and most programs never need them.
        from kpaths._read.load import model_from_lines

        return _holding(cls, model_from_lines(lines, weight, one_way, tolerance))

    @property
    def nodes(self) -> tuple[Label, ...]:
        """The nodes, in the order that breaks ties. A node's place here is its *position*.

        Examples
        --------
        >>> kpaths.Graph([("B", "C"), ("C", "A")]).nodes
        ('A', 'B', 'C')
        """
        return self._model.as_tuple()

    @property
    def node_count(self) -> int:
        """The number of nodes. Like ``node in graph``, this does not build `nodes`.

        Examples
        --------
        >>> kpaths.Graph([("A", "B"), ("B", "C")]).node_count
        3
        """
        return len(self._model.labels)

    def __contains__(self, node: object) -> bool:
        return node in self._model

    @property
    def directed(self) -> bool:
        """Whether any edge is one-way.

        Examples
        --------
        >>> kpaths.Graph([("A", "B")], directed=False).directed
        False
        """
        return self._model.directed

    @property
    def edge_count(self) -> int:
        """The number of edges, closed ones included. A two-way edge counts once.

        Examples
        --------
        >>> kpaths.Graph([("A", "B"), ("B", "C")], directed=False).edge_count
        2
        """
        return self._model.core.edge_count

    @property
    def terminals(self) -> tuple[Label, ...]:
        """The nodes that a path may start or end at but not pass through, in node order.

        Examples
        --------
        >>> kpaths.Graph([("A", "B"), ("B", "C")], terminals=["C", "A"]).terminals
        ('A', 'C')
        """
        return tuple(map(self._model.label, self._model.terminals))

    @property
    def zones(self) -> Mapping[Any, tuple[Label, ...]]:
        r"""A read-only mapping from each zone that the graph's file defines to its nodes.

        A GMNS zone's nodes are its centroids, or with none, all that have its ``zone_id``. A TNTP
        zone is the node of its own number.

        Examples
        --------
        >>> import io
        >>> links = io.StringIO("from,to\n11,12\n12,13\n")
        >>> nodes = io.StringIO("node_id,zone_id\n11,1\n12,2\n13,2\n")
        >>> dict(kpaths.read(links, directed=True, node_file=nodes).zones)
        {1: (11,), 2: (12, 13)}
        """
        return zone_nodes(self._model)

    @property
    def weights(self) -> NDArray[Any]:
        """The weights by edge id, read-only: int64, uint64 or float64 if exact, else object.

        Examples
        --------
        >>> kpaths.Graph([("A", "B", 4), ("B", "C", 1.5)]).weights.tolist()
        [4.0, 1.5]
        """
        return self._model.weights

    @property
    def edge_ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The pair ``(tails, heads)`` of read-only arrays of positions in `nodes`, by edge id.

        A missing endpoint is -1.

        Examples
        --------
        >>> tails, heads = kpaths.Graph([("A", "B"), ("C", "A")]).edge_ends
        >>> tails.tolist(), heads.tolist()
        ([0, 2], [1, 0])
        """
        return self._model.edge_ends

    @property
    def edge_data(self) -> Mapping[str, NDArray[Any]]:
        r"""A file's other columns, as read-only arrays by edge id.

        Examples
        --------
        >>> import io
        >>> table = io.StringIO("source,target,weight,toll\nA,B,4,2\nB,C,1,0\n")
        >>> kpaths.read(table, directed=True).edge_data["toll"].tolist()
        [2, 0]
        """
        return self._model.edge_data

    @property
    def node_data(self) -> Mapping[str, NDArray[Any]]:
        r"""The nodes' columns, as read-only arrays by position. Coordinates are ``x`` and ``y``.

        Examples
        --------
        >>> import io
        >>> edges, nodes = io.StringIO("from,to\nA,B\n"), io.StringIO("id,x,y\nA,0,0\nB,2.5,1\n")
        >>> kpaths.read(edges, directed=True, node_file=nodes).node_data["x"].tolist()
        [0.0, 2.5]
        """
        return self._model.node_data

    @property
    def crs(self) -> str | None:
        """The reference system of the coordinates, or None if it is not known.

        Examples
        --------
        >>> import geopandas as gpd
        >>> street = gpd.GeoSeries.from_wkt(["LINESTRING (12.4 41.9, 12.5 41.9)"], crs=4326)
        >>> kpaths.Graph.from_geopandas(gpd.GeoDataFrame(geometry=street)).crs
        'EPSG:4326'
        """
        return self._model.crs

    @overload
    def snap(self, x: Limit, y: Limit, *, max_distance: Limit | None = None) -> Place: ...
    @overload
    def snap(
        self, x: Iterable[Any], y: Iterable[Any] | None = None, *, max_distance: Limit | None = None
    ) -> list[Place]: ...
    def snap(self, x: Any, y: Any = None, *, max_distance: Limit | None = None) -> Any:
        r"""Return the nearest point on an open edge, for a point or for each of several.

        It follows each edge's own line. It passes over a strongly connected part with under 1% of
        the nodes, turns included, if a larger part lies within ``max_distance``.

        Parameters
        ----------
        x, y : float or array_like
            In the graph's own coordinates. If those are degrees, ``x`` is the longitude, and
            distance is measured on the Earth. ``x`` alone may be a GeoSeries of points in any CRS.
        max_distance : number, optional
            How far from the network a point may be: in metres, or in the unit of the coordinates
            if that is not known. By default it is ten times the median edge, and at least 1 km if
            the unit is known.

        Returns
        -------
        Place or list of Place
            One for numbers, and a list for arrays.

        Raises
        ------
        InvalidInput
            The graph has no coordinates, or a point is not valid or is too far away.

        Examples
        --------
        >>> import io
        >>> edges = io.StringIO("from,to,length\nA,B,900\n")
        >>> nodes = io.StringIO("id,x,y\nA,0,0\nB,900,0\n")
        >>> graph = kpaths.read(edges, directed=False, node_file=nodes)
        >>> graph.shortest_paths(graph.snap(300, 10), "B", k=1)[0].cost
        600
        """
        return snapped(self._model, x, y, max_distance, to_edges=True)

    @overload
    def nearest(self, x: Limit, y: Limit, *, max_distance: Limit | None = None) -> Label: ...
    @overload
    def nearest(
        self, x: Iterable[Any], y: Iterable[Any] | None = None, *, max_distance: Limit | None = None
    ) -> list[Label]: ...
    def nearest(self, x: Any, y: Any = None, *, max_distance: Limit | None = None) -> Any:
        r"""Return the node nearest to a point, or to each of several.

        It passes over small parts as `snap` does. Prefer that for the ends of a route, as the
        nearest node may be on another street.

        Parameters
        ----------
        x, y, max_distance
            As in `snap`.

        Returns
        -------
        node or list
            One node for numbers, and a list of nodes for arrays.

        Raises
        ------
        InvalidInput
            The graph has no coordinates, or a point is not valid or is too far away.

        Examples
        --------
        >>> import io
        >>> edges, nodes = io.StringIO("from,to\nA,B\n"), io.StringIO("id,x,y\nA,0,0\nB,900,0\n")
        >>> graph = kpaths.read(edges, directed=False, node_file=nodes)
        >>> graph.nearest(800, 10), graph.nearest([0, 800], [5, 10])
        ('B', ['A', 'B'])
        """
        return snapped(self._model, x, y, max_distance, to_edges=False)

    def edge(self, i: SupportsIndex) -> tuple[Label, Label, int | float]:
        """Return the endpoints and the weight of an edge.

        Parameters
        ----------
        i : int
            The edge's id: its place in the input, from 0.

        Returns
        -------
        tuple
            ``(u, v, weight)``. A closed edge weighs ``inf``, and a missing endpoint is None.

        Raises
        ------
        InvalidInput
            There is no such edge.

        Examples
        --------
        >>> kpaths.Graph([("A", "B", 4), ("B", "C", 1)]).edge(1)
        ('B', 'C', 1)
        """
        model = self._model
        tail, head, weight = model.core.edge(check_edge_id(i, model.core.edge_count))
        return model.label(tail), model.label(head), weight

    def edges_between(self, u: Hashable, v: Hashable) -> list[int]:
        """Return the ids of the edges that lead from one node to another.

        Wherever ``(u, v)`` names edges, as in ``avoid_edges`` or ``weights``, it names these.

        Parameters
        ----------
        u, v : node
            The edges can be taken from ``u`` to ``v``, so a two-way edge counts either way round.

        Returns
        -------
        list of int
            In order, and with closed edges too. It is empty if there is none.

        Raises
        ------
        NodeNotFound
            A node is not in the graph.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1), ("A", "B", 6)])
        >>> graph.edges_between("A", "B"), graph.edges_between("B", "A")
        ([0, 2], [])
        """
        model = self._model
        return model.core.edges_between(model.position(u), model.position(v))

    def updated(
        self,
        weights: NewWeights | None = None,
        *,
        add: Iterable[Iterable[Any]] = (),
        add_nodes: Iterable[Hashable] = (),
        terminals: Iterable[Hashable] | None = None,
    ) -> Self:
        """Return a copy with other weights, more nodes and edges, or other terminals.

        Unless something is added, it shares all but the weights with this graph, so it is cheap.

        Parameters
        ----------
        weights : array_like or dict, optional
            A weight for every present edge, or a dict for some. Its keys are edge ids, or
            ``(u, v)`` for all the `edges_between` two nodes.
        add : iterable of tuple, optional
            Edges, which get the next ids. They are one-way if the graph is `directed`, and have
            missing values in `edge_data`.
        add_nodes : iterable, optional
            New nodes, which ``add`` and ``terminals`` may name. They come last in `nodes`, and
            have missing values in `node_data`.
        terminals : iterable, optional
            The new graph's terminals, in place of this one's.

        Returns
        -------
        Graph
            Edges keep their ids, turn rules stay, and an index gets the new weights.

        Raises
        ------
        InvalidInput
            An edge or a weight is not valid, or the graph has one of ``add_nodes`` already.
        NodeNotFound
            A terminal, or an endpoint of an edge, is not in the graph.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)])
        >>> graph.updated({("A", "B"): 9}, add=[("C", "D", 7)], add_nodes=["D"]).weights.tolist()
        [9, 1, 7]
        """
        return _holding(type(self), updated_model(self._model, weights, add, add_nodes, terminals))

    def to_directed(self) -> Self:
        """Return the same graph, in which each two-way edge has become two one-way edges.

        Each direction then has its own weight, its own load and its own column of
        `PathTable.incidence`.

        Returns
        -------
        Graph
            Every edge keeps its id, and the ways back follow in the same order. A self-loop stays
            one edge, so from a `Place` on it a route goes only as its line is drawn.
            ``edge_data["edge"]`` has each edge's id in this graph, and an earlier column of that
            name becomes ``edge_``. The other columns and the turn rules hold both ways.

        Raises
        ------
        MemoryError
            There is no room for the new graph.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("B", "C", 1)], directed=False).to_directed()
        >>> graph.edge(2), graph.edge_data["edge"].tolist()
        (('B', 'A', 4), [0, 1, 0, 1])
        """
        return _holding(type(self), directed_model(self._model))

    def with_turns(
        self,
        rules: Rules = (),
        *,
        banned: Iterable[Iterable[SupportsIndex]] = (),
        local: Iterable[SupportsIndex] | NDArray[np.bool_] | None = None,
        u_turn: Limit | None = None,
        lines: Iterable[Hashable] | None = None,
        line_change: Limit | None = None,
    ) -> Self:
        """Return the same graph with turn restrictions and turn costs, added to any that it has.

        A legal route may have to pass a node twice. So queries list every legal route from which
        no loop can be cut out, leaving a legal route that costs no more. Costs include the turns.

        Parameters
        ----------
        rules : iterable of tuple, or table
            Rows ``(from_edge, to_edge, cost)``. The cost is added to a route that takes
            ``to_edge`` straight after ``from_edge``, and ``inf`` bans that turn.
        banned : iterable of sequence, optional
            Sequences of two or more edge ids that no route may take in a row.
        local : iterable, optional
            Edges that a route may use only in an unbroken run at its start, and in one at its
            end, as on streets closed to through traffic. Give their ids, or a flag for each edge.
        u_turn : number, optional
            The cost of a turn without a rule that leads straight back to the node before. Until
            some call gives it, those turns are banned.
        lines : iterable, optional
            A label for each edge id, such as its bus line.
        line_change : number, optional
            The cost of any other turn without a rule, if the two edges' lines differ. Until some
            call gives it, that is 0.

        Returns
        -------
        Graph
            It has this graph's rules too. A new cost for the same turn replaces the old one, as
            do ``u_turn``, ``lines`` and ``line_change`` if they are given.

        Raises
        ------
        InvalidInput
            The edges of a rule or a sequence do not meet, two of these rules give one turn
            different costs, a cost or a weight is negative, ``line_change`` has no lines to apply
            to, or the graph has over 200 million turns.

        Notes
        -----
        Queries search a graph with a node for each direction of an edge, and an edge for each
        legal turn. Their time and memory go by its size.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> turned = graph.with_turns([(1, 2, 5)])
        >>> [(path.cost, path.nodes) for path in turned.shortest_paths("A", "B", k=2)]
        [(4, ['A', 'B']), (8, ['A', 'C', 'B'])]
        """
        model = self._model
        added = check_turns(model.edge_count, rules, u_turn, lines, line_change, banned, local)
        turned = warn_if_unprepared(turned_model(model, added), model, "the turn rules")
        return _holding(type(self), warn_if_wide(turned, model))

    def without_turns(self) -> Self:
        """Return the same graph with no turn rules, be they from `with_turns` or from a file.

        Returns
        -------
        Graph
            It keeps all else. A prepared graph gets a new index, which takes as long as `prepared`.

        Raises
        ------
        MemoryError
            There is no room for the new graph.

        Examples
        --------
        >>> turned = kpaths.Graph([("A", "B", 1), ("B", "C", 1)]).with_turns([(0, 1, 5)])
        >>> turned.without_turns().shortest_paths("A", "C", k=1)[0].cost
        2
        """
        return _holding(type(self), model_without_turns(self._model))

    @property
    def has_turns(self) -> bool:
        """Whether the graph has turn rules. `disjoint_paths` refuses those.

        Examples
        --------
        >>> kpaths.Graph([("A", "B"), ("B", "C")]).with_turns([(0, 1, 5)]).has_turns
        True
        """
        return self._model.core.has_turns

    def prepared(self, *, progress: bool = False, cancel: Cancel | None = None) -> Self:
        """Return the same graph with an index, for many queries on a road network.

        Parameters
        ----------
        progress : bool, default False
            Whether to draw a progress bar on standard error.
        cancel : threading.Event, optional
            As in `shortest_paths`.

        Returns
        -------
        Graph
            Every query gives exactly the same answer on it. `updated` and pickles keep the index.

        Raises
        ------
        Cancelled
            ``cancel`` was set.

        Warns
        -----
        UserWarning
            An index would not pay, as on a social network, so the result has none.

        Notes
        -----
        The index is a customizable contraction hierarchy, whose exact distances guide the
        searches. On roads, building it takes as long as some hundreds of queries, and up to as
        much memory again as the graph. New weights redo only the last step of that.

        References
        ----------
        - Dibbelt, Strasser and Wagner, "Customizable contraction hierarchies", ACM Journal of
          Experimental Algorithmics, 2016.
        - Strasser and Zeitz, "A fast and tight heuristic for A* in road networks", SEA, 2021.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> graph.prepared().shortest_paths("A", "B", 2) == graph.shortest_paths("A", "B", 2)
        True
        """
        progress, cancel = check_flag(progress, "progress"), check_cancel(cancel)
        return _holding(type(self), prepared_model(self._model, cancel, progress=progress))

    @property
    def is_prepared(self) -> bool:
        """Whether the graph has an index.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B"), ("B", "C")])
        >>> graph.is_prepared, graph.prepared().is_prepared
        (False, True)
        """
        return self._model.core.is_prepared

    def save(self, path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> None:
        """Write all that the graph holds to one file, which `read` and every command open.

        Parameters
        ----------
        path : path
            By custom its name ends with ``.kpaths``. If saving fails, an old file stays as it was.

        Returns
        -------
        None
            The file is whole when this returns.

        Raises
        ------
        InvalidInput
            A label is not an integer, text or a tuple of those, a column has a value that cannot
            be stored, or a file with another ending and other content would be replaced.
        OSError
            The file cannot be written.

        Notes
        -----
        The file holds no pickle, so opening it runs none of its author's code. A prepared graph
        opens prepared. The attributes of a subclass are not saved.

        Examples
        --------
        >>> kpaths.Graph([("A", "B", 4), ("B", "C", 1)]).prepared().save("roads.kpaths")
        >>> graph = kpaths.read("roads.kpaths")
        >>> graph.edge(0), graph.is_prepared
        (('A', 'B', 4), True)
        """
        save_model(self._model, path)

    @hides_unknown
    def shortest_paths(
        self,
        source: Endpoint,
        target: Endpoint,
        k: SupportsIndex | None,
        *,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        max_stretch: Limit | None = None,
        max_hops: SupportsIndex | None = None,
        min_hops: SupportsIndex | None = None,
        pattern: Pattern | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        parallel_edges: bool | None = True,
        via: Iterable[Hashable] | None = None,
        budgets: Budgets | None = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        algorithm: Algorithm | None = "auto",
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return the k shortest simple paths: the cheapest that repeat no node.

        Paths come by exact cost, then by their nodes' positions in `nodes` and their edge ids,
        step by step. An option only filters that list, and None stands for its default.

        Parameters
        ----------
        source, target : node or collection of nodes
            The origin and the destination. A collection that is not itself a node asks for the
            paths from any to any.
        k : int or None
            The number of paths, or None for all that the options allow.
        weights : array_like or dict, optional
            Other weights for this call, as `updated` takes them.
        max_cost : number, optional
            The greatest cost.
        max_stretch : number, optional
            The greatest ratio to the first path's cost: 1 or more. Refused on negative weights.
        max_hops, min_hops : int, optional
            The most edges, and the least.
        pattern : tuple, optional
            ``(labels, expression)``. The labels of a path's edges, in order, must match the whole
            expression, such as ``"binds activates+ inhibits"``. Give a label for each edge id, or
            the name of a column of `edge_data`. An expression has names, in quotes if they have
            spaces, ``.`` for any edge, ``!name``, ``|``, brackets, and ``* + ? {m,n}``.
        avoid_nodes : iterable, optional
            Nodes not to pass through, or a boolean array by position. A path may still start or
            end there.
        avoid_edges : iterable, optional
            Edges not to use, by their ids or as ``(u, v)``, or a boolean array by edge id.
        parallel_edges : bool, default True
            If False, go from node to node only by the cheapest usable edge.
        via : iterable, optional
            Nodes to visit, in this order.
        budgets : iterable of tuple, optional
            Pairs ``(values, limit)``. A path's values, by edge id, must total at most the limit.
        timeout : float, optional
            Seconds to search for.
        cancel : threading.Event, optional
            Or any object with ``is_set()``. Once it is set, the search stops.
        algorithm : {"auto", "yen"}, default "auto"
            "yen" is the textbook algorithm. The paths are the same.

        Returns
        -------
        list of Path
            Shorter than ``k``, or empty, if there are no more paths.

        Raises
        ------
        NodeNotFound
            A node is not in the graph.
        InvalidInput
            ``k`` or an option is not valid.
        NegativeCycle
            The graph has a cycle of negative cost.
        Timeout
            The time ran out. Its ``paths`` are the first paths of the answer.
        Cancelled
            ``cancel`` was set. Its ``paths`` are as for `Timeout`.

        Notes
        -----
        With n nodes, m edges and paths of up to L edges, Yen's algorithm takes O(k L m log n)
        time. "auto" bounds Yen's candidates by one shortest-path tree and searches only those
        that come due, so it usually takes about as long as one search. ``via``, ``budgets``,
        ``pattern`` and ``min_hops`` make the problem NP-hard, so set a ``timeout`` with them.

        References
        ----------
        - Yen, "Finding the k shortest loopless paths in a network", Management Science 17(11),
          1971.
        - Kurz and Mutzel, "A sidetrack-based algorithm for finding the k shortest simple paths in
          a directed graph", ISAAC 2016.
        - Al Zoobi, Coudert and Nisse, "Finding the k shortest simple paths: time and space
          trade-offs", ACM Journal of Experimental Algorithmics, 2023.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> for path in graph.shortest_paths("A", "B", k=5):
        ...     print(path.cost, path.nodes, path.edges)
        3 ['A', 'C', 'B'] [1, 2]
        4 ['A', 'B'] [0]
        >>> [path.nodes for path in graph.shortest_paths("A", "B", k=5, max_hops=1)]
        [['A', 'B']]
        """
        if unknown:
            raise unknown_keyword(Graph.shortest_paths, unknown)
        model = self._model
        # On a small graph, checking the options would take longer than the search.
        if (
            (max_cost is None and max_stretch is None and max_hops is None and min_hops is None)
            and (pattern is None and avoid_nodes is None and avoid_edges is None and via is None)
            and (budgets is None and timeout is None and cancel is None)
            and parallel_edges is True
            and algorithm is AUTO
        ):
            try:
                start, end = model.find(source), model.find(target)
            except TypeError:
                start = end = None
            if (paths := model.core.plain_paths(start, end, k, weights)) is not None:
                return paths
        model = model if weights is None else reweighted(model, weights)
        query = loopless_query(
            model, max_cost, max_stretch, max_hops, min_hops, pattern, avoid_nodes, avoid_edges,
            parallel_edges, via, budgets, algorithm,
        )  # fmt: skip
        sources, targets = check_endpoints(model, source, target)
        if timeout is not None or cancel is not None:
            timeout, cancel = check_stops(timeout, cancel)
        return query.paths(sources, targets, check_k(k), timeout, cancel)

    @hides_unknown
    def iter_paths(
        self,
        source: Endpoint,
        target: Endpoint,
        *,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        max_stretch: Limit | None = None,
        max_hops: SupportsIndex | None = None,
        min_hops: SupportsIndex | None = None,
        pattern: Pattern | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        parallel_edges: bool | None = True,
        via: Iterable[Hashable] | None = None,
        budgets: Budgets | None = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        algorithm: Algorithm | None = "auto",
        **unknown: Unpack[NoKeywords],
    ) -> Iterator[_core.Path[Label]]:
        """Return the simple paths in order, finding each as it is needed.

        Parameters
        ----------
        source, target : node or collection of nodes
            As in `shortest_paths`.
        weights, max_cost, max_stretch, max_hops, avoid_nodes, avoid_edges : optional
            As in `shortest_paths`.
        min_hops, pattern, parallel_edges, via, budgets, algorithm : optional
            As in `shortest_paths`.
        timeout : float, optional
            Seconds for each ``next()``. The iterator can go on after a `Timeout`.
        cancel : threading.Event, optional
            While it is set, ``next()`` raises `Cancelled`. The iterator can go on afterwards.

        Returns
        -------
        iterator of Path
            The paths of `shortest_paths`, by the same algorithm.

        Raises
        ------
        Error
            As in `shortest_paths`. Bad arguments raise here, not at the first ``next()``.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> next(path.cost for path in graph.iter_paths("A", "B") if "C" not in path.nodes)
        4
        """
        if unknown:
            raise unknown_keyword(Graph.iter_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        query = loopless_query(
            model, max_cost, max_stretch, max_hops, min_hops, pattern, avoid_nodes, avoid_edges,
            parallel_edges, via, budgets, algorithm,
        )  # fmt: skip
        sources, targets = check_endpoints(model, source, target)
        timeout, cancel = check_stops(timeout, cancel)
        return query.iterate(sources, targets, timeout, cancel)

    @hides_unknown
    def batch(
        self,
        pairs: Pairs,
        k: SupportsIndex | None,
        *,
        method: MethodName = "shortest",
        zones: ZoneNodes | None = None,
        threads: SupportsIndex | None = None,
        progress: bool = False,
        pair_timeout: float | None = None,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        max_stretch: Limit | None = None,
        max_hops: SupportsIndex | None = None,
        min_hops: SupportsIndex | None = None,
        pattern: Pattern | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        parallel_edges: bool | None = True,
        via: Iterable[Hashable] | None = None,
        budgets: Budgets | None = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        algorithm: Algorithm | None = "auto",
        max_overlap: Limit | None = None,
        exact: bool | None = None,
        local_optimality: Limit | None = None,
        penalty: Limit | None = None,
        max_misses: SupportsIndex | None = None,
        by: By | None = None,
        groups: Groups | None = None,
        strict: bool | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> PathTable[Label]:
        """Return the paths of many origin-destination pairs, found on all cores.

        Each pair gets exactly what the single query gives. A batch never raises `Timeout`: a pair
        that is cut short keeps the paths found so far, and is listed in `PathTable.timed_out`.

        Parameters
        ----------
        pairs : iterable of tuple, array or table
            Rows ``(source, target)``, an array of shape ``(n, 2)``, or a pandas, Polars or Arrow
            table. A table of more than two columns must name its ends, as ``source`` and
            ``target`` or ``from`` and ``to`` do. Each endpoint is one node, or one zone.
        k : int or None
            The number of paths for each pair, or None for all that the options allow.
        method : {"shortest", "diverse", "alternative", "penalty", "disjoint", "walks"}, optional
            The single query: `shortest_paths`, which is the default, `diverse_paths`,
            `alternative_paths`, `penalty_paths`, `disjoint_paths` or `shortest_walks`. Its
            options apply to every pair, and None stands for its default.
        zones : dict, optional
            ``{zone: nodes}``, such as each zone's centroids. The pairs then name zones, and the
            paths go from any node of one to any node of the other. "disjoint" and "walks" need
            one node in each. By default, pairs from columns of zones, such as ``o_zone_id``, name
            the graph's own `zones`.
        threads : int, optional
            By default, one for each core that the process may use.
        progress : bool, default False
            Whether to draw a progress bar on standard error.
        pair_timeout : float, optional
            Seconds to search for each pair.
        timeout : float, optional
            Seconds for the whole batch.
        weights, max_cost, max_stretch, max_hops, avoid_nodes, avoid_edges : optional
            As in `shortest_paths`, for the methods that have them.
        min_hops, pattern, parallel_edges, via, budgets, cancel, algorithm : optional
            As in `shortest_paths`, for the methods that have them.
        max_overlap, exact, local_optimality : optional
            As in `diverse_paths` and `alternative_paths`.
        penalty, max_misses : optional
            As in `penalty_paths`.
        by, groups, strict : optional
            As in `disjoint_paths`.

        Returns
        -------
        PathTable
            A list of paths for each pair, in the pairs' order.

        Raises
        ------
        NodeNotFound
            A node or a zone is not known. The message gives the pair's position.
        InvalidInput
            A pair, ``k`` or an option is not valid, or the option is another method's.
        NegativeCycle
            The graph has a cycle of negative cost.
        Cancelled
            ``cancel`` was set. Its ``paths`` are empty.

        Notes
        -----
        Pairs with the same source or target share their search, so give them all in one call.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> table = graph.batch([("A", "B"), ("C", "B"), ("B", "A")], k=2)
        >>> [[path.cost for path in paths] for paths in table]
        [[3, 4], [2], []]
        """
        if unknown:
            raise unknown_keyword(Graph.batch, unknown)
        # For a few pairs on a small graph, checking the options would take longer than the search.
        if (
            _are_none(
                max_cost, max_stretch, max_hops, min_hops, pattern, avoid_nodes, avoid_edges, via,
                budgets, timeout, cancel, zones, threads, pair_timeout, weights, max_overlap, exact,
                local_optimality, penalty, max_misses, by, groups, strict,
            )
            and (progress is False and parallel_edges is True)
            and (method is SHORTEST and algorithm is AUTO)
            and (answers := plain_answers(self._model, pairs, k))
        ):  # fmt: skip
            return table_of(answers)
        return table_of(answer_batch(self._model, locals()))

    @hides_unknown
    def trips(
        self,
        stops: Iterable[Hashable],
        k: SupportsIndex | None,
        *,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return the k cheapest routes that serve some stops in order.

        Each stop is served at the first visit to it after the stop before. The legs between stops
        may overlap, but no loop can be cut out of one. Under turn rules, a turn at a stop counts
        like any other, so a trip keeps its heading.

        Parameters
        ----------
        stops : sequence of nodes
            Two or more, from the start to the end. A node may be among them several times. A stop
            is served even if it is a terminal or in ``avoid_nodes``.
        k : int or None
            The most trips, or None for all.
        weights, max_cost, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`. ``max_cost`` limits the whole trip.

        Returns
        -------
        list of Path
            Each is a whole trip. They are sorted as the paths of `shortest_paths` are.

        Raises
        ------
        InvalidInput
            There are fewer than two stops, or another argument is not valid.
        Error
            The others of `shortest_paths`.

        Notes
        -----
        Each leg takes one search for k paths, and under turn rules one for each way into its stop.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 1), ("B", "C", 1), ("A", "C", 3)], directed=False)
        >>> [(trip.cost, "".join(trip.nodes)) for trip in graph.trips(["A", "C", "A"], k=2)]
        [(4, 'ABCBA'), (5, 'ABCA')]
        """
        if unknown:
            raise unknown_keyword(Graph.trips, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        return find_trips(model, stops, k, max_cost, avoid_nodes, avoid_edges, timeout, cancel)

    @hides_unknown
    def shortest_walks(
        self,
        source: Hashable,
        target: Hashable,
        k: SupportsIndex | None,
        *,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return the k shortest walks, which may repeat nodes and edges.

        That includes their endpoints, and self-loops. Ties go the same way on every run.

        Parameters
        ----------
        source, target : node
            One node each.
        k : int or None
            The number of walks, or None for all. A cycle on the way makes them endless, unless
            it costs more than 0 and ``max_cost`` is given.
        weights, max_cost, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`.

        Returns
        -------
        list of Path
            By cost. It is shorter than ``k`` if there are no more walks.

        Raises
        ------
        Error
            As in `shortest_paths`.

        Notes
        -----
        Eppstein's algorithm takes O(m log n + k log k) time, for n nodes and m edges. Each walk
        takes the same small amount of memory: its nodes and edges are written out when read.

        References
        ----------
        - Eppstein, "Finding the k shortest paths", SIAM Journal on Computing 28(2), 1998.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("B", "A", 1)])
        >>> [(walk.cost, walk.nodes) for walk in graph.shortest_walks("A", "B", k=2)]
        [(4, ['A', 'B']), (9, ['A', 'B', 'A', 'B'])]
        """
        if unknown:
            raise unknown_keyword(Graph.shortest_walks, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        start, end = check_one_each(model, source, target)
        query = walks_query(model, avoid_nodes, avoid_edges, max_cost)
        return query.paths([start], [end], check_k(k), *check_stops(timeout, cancel))

    @hides_unknown
    def iter_walks(
        self,
        source: Hashable,
        target: Hashable,
        *,
        weights: NewWeights | None = None,
        max_cost: Limit | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> Iterator[_core.Path[Label]]:
        """Return the walks in order, finding each as it is needed.

        Parameters
        ----------
        source, target : node
            One node each.
        weights, max_cost, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `iter_paths`.

        Returns
        -------
        iterator of Path
            The walks of `shortest_walks`, by the same algorithm. It may never end.

        Raises
        ------
        Error
            As in `shortest_paths`. Bad arguments raise here, not at the first ``next()``.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("B", "A", 1)])
        >>> next(walk.cost for walk in graph.iter_walks("A", "B") if walk.hops > 3)
        14
        """
        if unknown:
            raise unknown_keyword(Graph.iter_walks, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        start, end = check_one_each(model, source, target)
        query = walks_query(model, avoid_nodes, avoid_edges, max_cost)
        return query.iterate([start], [end], *check_stops(timeout, cancel))

    @hides_unknown
    def disjoint_paths(
        self,
        source: Hashable,
        target: Hashable,
        k: SupportsIndex | None = 2,
        *,
        by: By = "edge",
        groups: Groups | None = None,
        max_cost: Limit | None = None,
        strict: bool = True,
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return paths that share no edge or no node, such as a working path and its backup.

        No other such set of as many paths has a lower total cost. The shortest path need not be
        among them, and the answer for ``k`` need not be part of that for ``k + 1``.

        Parameters
        ----------
        source, target : node
            One node each.
        k : int or None, default 2
            The most paths, or None for as many as exist. With ``groups``, ``max_cost`` or
            ``strict=False`` it is at most 2, and with no such pair the answer is the shortest
            path alone, if that is within ``max_cost``.
        by : {"edge", "node"}, default "edge"
            With "node", the paths share no inner node either.
        groups : iterable or dict, optional
            Shared risk link groups: collections of edges that fail together, or a dict of them
            by name. Edges are named as in ``avoid_edges``. No group has an edge on both paths.
        max_cost : number, optional
            The greatest cost of each path.
        strict : bool, default True
            If False, the two paths share as few edges, groups and (by node) inner nodes as any two
            do, and have the least total cost of those that share so few.
        weights, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`.

        Returns
        -------
        list of Path
            As many as exist, up to ``k``, by cost.

        Raises
        ------
        InvalidInput
            ``k`` or an option is not valid, a group has an unknown edge, or the graph has turn
            rules.
        Error
            The others of `shortest_paths`. The ``paths`` of a `Timeout` or `Cancelled` are the
            best pair found so far, which may not be the best there is, or else are empty.

        Notes
        -----
        Suurballe's algorithm takes O(k m log n) time, for n nodes and m edges. ``groups`` and
        ``max_cost`` make the problem NP-hard, so set a ``timeout`` with them.

        References
        ----------
        - Suurballe, "Disjoint paths in a network", Networks 4(2), 1974.

        Examples
        --------
        >>> graph = kpaths.Graph([(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 3), (1, 3, 4)])
        >>> graph.shortest_paths(0, 3, k=1)[0].nodes
        [0, 1, 2, 3]
        >>> [path.nodes for path in graph.disjoint_paths(0, 3)]
        [[0, 2, 3], [0, 1, 3]]
        """
        if unknown:
            raise unknown_keyword(Graph.disjoint_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        (start, end), k = check_one_each(model, source, target), check_k(k)
        query = disjoint_query(model, avoid_nodes, avoid_edges, by, groups, max_cost, strict)
        return query.paths([start], [end], k, *check_stops(timeout, cancel))

    @hides_unknown
    def replacement_paths(
        self,
        source: Hashable,
        target: Hashable,
        *,
        by: By = "edge",
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> dict[Any, _core.Path[Label] | None]:
        """Return the best detour for the failure of each edge or node of the shortest path.

        Parameters
        ----------
        source, target : node
            One node each.
        by : {"edge", "node"}, default "edge"
            What fails: each edge of the first shortest path, or each of its inner nodes.
        weights, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`. Neither the first path nor a detour uses what is avoided.

        Returns
        -------
        dict
            From each edge id or node, in the path's order, to a cheapest `Path` without it, or to
            None where none is left. It is empty if there is no path at all.

        Raises
        ------
        Error
            As in `shortest_paths`. The ``paths`` of a `Timeout` or `Cancelled` are empty.

        Notes
        -----
        With n nodes and m edges, an undirected graph takes O(m log n) time for all failures
        together. A directed one takes that for each failure at worst.

        References
        ----------
        - Malik, Mittal and Gupta, "The k most vital arcs in the shortest path problem",
          Operations Research Letters 8(4), 1989.
        - Nardelli, Proietti and Widmayer, "Finding the most vital node of a shortest path",
          Theoretical Computer Science 296(1), 2003.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 1), ("B", "C", 1), ("B", "C", 5)])
        >>> detours = graph.replacement_paths("A", "C")
        >>> {edge: path and path.cost for edge, path in detours.items()}
        {0: None, 1: 6}
        """
        if unknown:
            raise unknown_keyword(Graph.replacement_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        ends, stops = check_one_each(model, source, target), check_stops(timeout, cancel)
        avoided = check_avoided(model, avoid_nodes, avoid_edges)
        return _core.replacement_paths(model.core, ends, check_by_node(by), avoided, *stops)

    @hides_unknown
    def diverse_paths(
        self,
        source: Endpoint,
        target: Endpoint,
        k: SupportsIndex | None,
        *,
        max_overlap: Limit = 0.5,
        max_stretch: Limit | None = None,
        exact: bool = False,
        local_optimality: Limit | None = None,
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return the shortest path, then alternative routes with limited overlap.

        Parameters
        ----------
        source, target : node or collection of nodes
            As in `shortest_paths`.
        k : int or None
            The most routes, or None for all.
        max_overlap : number, default 0.5
            From 0 to 1. The edges that any two routes share cost at most this times the cheaper
            route.
        max_stretch : number, optional
            The greatest ratio to the first route's cost: 1 or more.
        exact : bool, default False
            If True, each route is the first in the order of `shortest_paths` that differs enough
            from those before it. The default is a heuristic, which keeps to the limits but may
            return costlier routes, or fewer.
        local_optimality : number, optional
            From 0 to 1, such as 0.25. Each part of a route that costs at most this times the
            first route is itself a shortest path. Refused with ``exact=True``.
        weights, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`.

        Returns
        -------
        list of Path
            Up to ``k`` simple paths, by cost.

        Raises
        ------
        InvalidInput
            An argument is not valid, or the graph has a negative weight.
        Error
            The others of `shortest_paths`.

        Notes
        -----
        Each route is a resource-constrained shortest path, with a resource for each route before
        it. That is NP-hard, so set a ``timeout`` with ``exact=True``. The heuristic uses
        Lagrangian relaxation, and takes a limited number of searches for each route.

        References
        ----------
        - Chondrogiannis, Bouros, Gamper, Leser and Blumenthal, "Finding k-shortest paths with
          limited overlap", The VLDB Journal 29(5), 2020.
        - Abraham, Delling, Goldberg and Werneck, "Alternative routes in road networks",
          Experimental Algorithms, Springer, 2010.

        Examples
        --------
        >>> graph = kpaths.Graph([(0, 1, 80), (1, 2, 10), (1, 2, 12), (0, 2, 95)])
        >>> [path.cost for path in graph.shortest_paths(0, 2, k=3)]
        [90, 92, 95]
        >>> [path.cost for path in graph.diverse_paths(0, 2, k=3)]
        [90, 95]
        """
        if unknown:
            raise unknown_keyword(Graph.diverse_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        sources, targets = check_endpoints(model, source, target)
        query = diverse_query(
            model, avoid_nodes, avoid_edges, max_overlap, max_stretch, exact, local_optimality
        )
        return query.paths(sources, targets, check_k(k), *check_stops(timeout, cancel))

    @hides_unknown
    def alternative_paths(
        self,
        source: Endpoint,
        target: Endpoint,
        k: SupportsIndex | None = 3,
        *,
        max_stretch: Limit | None = 1.3,
        max_overlap: Limit = 0.75,
        local_optimality: Limit | None = 0.25,
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return the best route, then alternatives that a driver would take.

        This is `diverse_paths` with other defaults. An alternative costs little more than the
        best route, differs from the others, and makes no needless detour.

        Parameters
        ----------
        source, target : node or collection of nodes
            As in `shortest_paths`.
        k : int or None, default 3
            The most routes, the best one included, or None for all.
        max_stretch : number or None, default 1.3
            The greatest ratio to the first route's cost, or None for no limit.
        max_overlap : number, default 0.75
            From 0 to 1. The edges that any two routes share cost at most this times the cheaper
            route.
        local_optimality : number or None, default 0.25
            From 0 to 1. Each part of a route that costs at most this times the first route is
            itself a shortest path. None allows any detour.
        weights, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`.

        Returns
        -------
        list of Path
            Up to ``k`` routes, by cost. Many pairs have fewer good ones.

        Raises
        ------
        InvalidInput
            An argument is not valid, or the graph has a negative weight.
        Error
            The others of `shortest_paths`.

        Examples
        --------
        >>> graph = kpaths.Graph([(0, 1, 80), (1, 2, 10), (1, 2, 12), (0, 2, 95), (0, 2, 200)])
        >>> [path.cost for path in graph.alternative_paths(0, 2)]
        [90, 95]
        """
        if unknown:
            raise unknown_keyword(Graph.alternative_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        sources, targets = check_endpoints(model, source, target)
        query = diverse_query(
            model, avoid_nodes, avoid_edges, max_overlap, max_stretch, False, local_optimality
        )
        return query.paths(sources, targets, check_k(k), *check_stops(timeout, cancel))

    @hides_unknown
    def penalty_paths(
        self,
        source: Endpoint,
        target: Endpoint,
        k: SupportsIndex | None,
        *,
        penalty: Limit = 1.1,
        max_misses: SupportsIndex = 100,
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> list[_core.Path[Label]]:
        """Return a choice set of routes, by link penalisation.

        Each round takes the first shortest path, keeps it if it is new, and multiplies the
        weights of its edges by ``penalty``, as floats. The graph itself does not change.

        Parameters
        ----------
        source, target : node or collection of nodes
            As in `shortest_paths`.
        k : int or None
            The most routes, or None to go on until ``max_misses`` ends the search.
        penalty : number, default 1.1
            Above 1. A larger one gives routes that overlap less and cost more.
        max_misses : int, default 100
            Give up once more rounds than this, in all, have found no new route.
        weights, avoid_nodes, avoid_edges, timeout, cancel : optional
            As in `shortest_paths`.

        Returns
        -------
        list of Path
            Up to ``k`` simple paths, by true cost. They are the same on every run.

        Raises
        ------
        InvalidInput
            An argument is not valid, or the graph has a negative weight.
        Error
            The others of `shortest_paths`. The ``paths`` of a `Timeout` or `Cancelled` are the
            answer for a smaller ``k``.

        Notes
        -----
        There are at most ``k + max_misses`` rounds. Each is an A* search, which takes O(m log n)
        time at worst, for n nodes and m edges.

        References
        ----------
        - Prato, "Route choice modeling: past, present and future research directions", Journal of
          Choice Modelling 2(1), 2009: a survey of methods for choice sets.

        Examples
        --------
        >>> graph = kpaths.Graph([(0, 1, 80), (1, 2, 10), (1, 2, 12), (0, 2, 95)])
        >>> [path.cost for path in graph.penalty_paths(0, 2, k=2)]
        [90, 95]
        """
        if unknown:
            raise unknown_keyword(Graph.penalty_paths, unknown)
        model = self._model if weights is None else reweighted(self._model, weights)
        sources, targets = check_endpoints(model, source, target)
        query = penalty_query(model, avoid_nodes, avoid_edges, penalty, max_misses)
        return query.paths(sources, targets, check_k(k), *check_stops(timeout, cancel))

    @hides_unknown
    def watch(
        self,
        source: Hashable,
        target: Hashable,
        k: SupportsIndex | None,
        *,
        weights: NewWeights | None = None,
        avoid_nodes: AvoidNodes = None,
        avoid_edges: AvoidEdges = None,
        timeout: float | None = None,
        cancel: Cancel | None = None,
        **unknown: Unpack[NoKeywords],
    ) -> Watch[Label]:
        """Keep the k shortest simple paths up to date while the graph changes.

        Parameters
        ----------
        source, target : node
            One node each.
        k : int or None
            The number of paths, or None for all.
        weights : array_like or dict, optional
            The weights to start with, as `updated` takes them.
        avoid_nodes, avoid_edges : iterable, optional
            As in `shortest_paths`. They hold after every update.
        timeout : float, optional
            Seconds for this call, and for each update.
        cancel : threading.Event, optional
            It stops this call, and each update while it is set.

        Returns
        -------
        Watch
            Tell it of changes with `Watch.update`. This graph itself never changes.

        Raises
        ------
        InvalidInput
            ``k`` or an option is not valid.
        Error
            The others of `shortest_paths`.

        Notes
        -----
        An update that provably leaves the paths alone takes no search and no copy of the graph.
        Any other takes one `updated` and one `shortest_paths`.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> watch = graph.watch("A", "B", k=1)
        >>> watch.update({1: 9}), watch.paths[0].nodes
        (True, ['A', 'B'])
        """
        if unknown:
            raise unknown_keyword(Graph.watch, unknown)
        graph = self if weights is None else self.updated(weights)
        model, stops = graph._model, check_stops(timeout, cancel)
        ends = check_one_each(model, source, target)
        avoided = check_avoided(model, avoid_nodes, avoid_edges)
        engine = _core.Watch(model.core, ends, check_k(k), avoided, *stops)
        watch: Watch[Label] = Watch.__new__(Watch)
        watch._watcher, watch._graph = Watcher(engine, model), graph
        return watch

    def __repr__(self) -> str:
        nodes, edges = counted(self.node_count, "node"), counted(self.edge_count, "edge")
        kind = "directed" if self.directed else "undirected"
        return f"<kpaths.Graph: {nodes}, {edges}, {kind}{', with turns' if self.has_turns else ''}>"

    def __getstate__(self) -> dict[str, Any]:
        # Only a subclass has attributes besides the model, in a `__dict__` or in slots.
        default: Any = super().__getstate__()
        own, slots = default
        attributes = (own or {}) | {name: slots[name] for name in slots if name != "_model"}
        return graph_state(self._model) | {"attributes": attributes or None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._model = model_from_state(state)
        for name, value in (state.get("attributes") or {}).items():
            if isinstance(getattr(type(self), name, None), MemberDescriptorType):
                object.__setattr__(self, name, value)
            else:
                vars(self)[name] = value


class Watch(Generic[Label]):
    """The k shortest paths between two nodes, kept up to date. `Graph.watch` makes one.

    Threads may share it. Their updates take turns, and reading never waits for one. It cannot be
    pickled or copied.

    Examples
    --------
    >>> kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)]).watch("A", "B", k=2)
    <kpaths.Watch: 2 paths, costs 3 to 4>
    """

    __module__ = "kpaths"
    __slots__ = ("__weakref__", "_graph", "_watcher")

    _watcher: Watcher
    # The graph that was last handed out.
    _graph: Graph

    def __init__(self) -> None:
        raise TypeError("a Watch is made by graph.watch(source, target, k)")

    @property
    def paths(self) -> list[_core.Path[Label]]:
        """A new list of what `Graph.shortest_paths` gives on the present graph.

        Examples
        --------
        >>> watch = kpaths.Graph([("A", "B", 4), ("A", "B", 6)]).watch("A", "B", k=2)
        >>> [path.cost for path in watch.paths]
        [4, 6]
        """
        return self._watcher.engine.paths()

    @property
    def graph(self) -> Graph[Label]:
        """The graph after all updates. Reading this builds it, if no update had to.

        Examples
        --------
        >>> watch = kpaths.Graph([("A", "B", 4)]).watch("A", "B", k=1)
        >>> watch.update({0: 7}), watch.graph.edge(0)
        (True, ('A', 'B', 7))
        """
        graph, model = self._graph, self._watcher.model()
        if graph._model is not model:
            graph = self._graph = _holding(type(graph), model)
        return graph

    def update(
        self,
        weights: NewWeights | None = None,
        *,
        add: Iterable[Iterable[Any]] = (),
    ) -> bool:
        """Change the graph as `Graph.updated` does. If this raises, the watch is as it was.

        Parameters
        ----------
        weights : array_like or dict, optional
            A weight for every present edge, or a dict for some, by id or as ``(u, v)``. ``inf``
            closes an edge.
        add : iterable of tuple, optional
            Edges between existing nodes, which get the next ids.

        Returns
        -------
        bool
            Whether `paths` changed. A change of cost alone counts.

        Raises
        ------
        InvalidInput
            An edge id or a weight is not valid.
        NodeNotFound
            An endpoint of a new edge is not in the graph.
        NegativeCycle
            The change would make a cycle of negative cost.
        Timeout
            The watch's ``timeout`` ran out.
        Cancelled
            The watch's ``cancel`` is set.

        Examples
        --------
        >>> watch = kpaths.Graph([("A", "B", 4), ("A", "B", 6)]).watch("A", "B", k=1)
        >>> watch.update({1: 5}), watch.update({1: 3})
        (False, True)
        """
        return self._watcher.update(weights, add)

    def __repr__(self) -> str:
        paths = self.paths
        costs = f", costs {paths[0].cost!r} to {paths[-1].cost!r}" if paths else ""
        return f"<kpaths.Watch: {counted(len(paths), 'path')}{costs}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Watch cannot be pickled or copied. Call watch() on its .graph instead.")


def model_of(graph: Graph) -> Model:
    """Return what `graph` holds, for the other packages of kpaths."""
    return graph._model


def graph_of(model: Model) -> Graph:
    """Return a `Graph` that holds `model`."""
    return _holding(Graph, model)


def _are_none(*options: object) -> bool:
    return {*map(id, options)} == {id(None)}


def _holding(kind: type[_G], model: Model) -> _G:
    graph = kind.__new__(kind)
    graph._model = model
    return graph
