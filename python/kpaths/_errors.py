"""The exceptions that kpaths raises. Each one pickles, so it can cross between processes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from kpaths._messages import keep_marks, unmarked

if TYPE_CHECKING:
    from kpaths._core import Path


class Error(Exception):
    """The base of every kpaths exception. They all pickle.

    An argument of the wrong type is a plain ``TypeError``, and a missing extra is an
    ``ImportError`` that names it.

    Examples
    --------
    >>> try:
    ...     kpaths.Graph([("A", "B")]).shortest_paths("A", "Z", k=1)
    ... except kpaths.Error as error:
    ...     print(type(error).__name__)
    NodeNotFound
    """

    __module__ = "kpaths"

    def __init__(self, *args: object) -> None:
        if args and isinstance(message := args[0], str):
            super().__init__(unmarked(message), *args[1:])
            keep_marks(self, message)
        else:
            super().__init__(*args)


class NodeNotFound(Error, KeyError):
    """A node is not in the graph. The message suggests near labels. Also a ``KeyError``.

    Examples
    --------
    >>> kpaths.Graph([("Rome", "Milan")]).shortest_paths("Rome", "Milano", k=1)
    Traceback (most recent call last):
    kpaths.NodeNotFound: target 'Milano' is not in the graph. Did you mean 'Milan'?
    """

    __module__ = "kpaths"

    def __str__(self) -> str:
        # KeyError would put quotes round the message.
        return Exception.__str__(self)


class InvalidInput(Error, ValueError):
    """A weight, shape, edge id or option is not valid. Also a ``ValueError``.

    Examples
    --------
    >>> kpaths.Graph([("A", "B")]).shortest_paths("A", "B", k=-1)
    Traceback (most recent call last):
    kpaths.InvalidInput: k is -1, but it must be 0 or more.
    """

    __module__ = "kpaths"


class ReadError(InvalidInput):
    r"""A file cannot be understood. The message gives its name and line. Also an `InvalidInput`.

    Examples
    --------
    >>> import io
    >>> kpaths.read(io.StringIO("from,to,weight\nA,B,4\nB,C,far\n"), directed=True)
    Traceback (most recent call last):
    kpaths.ReadError: <file>, line 3: the weight 'far' (column 'weight') is not a number. ...
    """

    __module__ = "kpaths"


class NegativeCycle(Error, ValueError):
    """A query met a graph with a cycle of negative cost. Also a ``ValueError``.

    Parameters
    ----------
    message : str
        What went wrong.
    nodes : iterable, optional
        The cycle.

    Attributes
    ----------
    nodes : list
        One such cycle in order, each node once: the last leads back to the first.

    Examples
    --------
    >>> try:
    ...     kpaths.Graph([("A", "B", 1), ("B", "A", -2)]).shortest_paths("A", "B", k=1)
    ... except kpaths.NegativeCycle as error:
    ...     print(sorted(error.nodes))
    ['A', 'B']
    """

    __module__ = "kpaths"

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes: list[Hashable] = list(nodes)


class Timeout(Error, TimeoutError):
    """A query ran out of time. Also a ``TimeoutError``.

    Parameters
    ----------
    message : str
        What went wrong.
    paths : iterable of Path, optional
        The paths found in time.

    Attributes
    ----------
    paths : list of Path
        The first paths of the answer that were found and not yet handed out. For penalty paths
        it is the answer for a smaller ``k``. For disjoint paths with ``groups`` or ``max_cost`` it
        is the best pair found, which may not be the best there is. For other disjoint paths, and
        for replacement paths, it is empty.

    Examples
    --------
    >>> graph = kpaths.Graph([(u, v) for u in range(30) for v in range(u)], directed=False)
    >>> try:
    ...     paths = graph.shortest_paths(0, 1, k=None, timeout=0.01)
    ... except kpaths.Timeout as error:
    ...     paths = error.paths
    >>> paths == graph.shortest_paths(0, 1, k=len(paths))
    True
    """

    __module__ = "kpaths"

    def __init__(self, message: str, paths: Iterable[Path] = ()) -> None:
        super().__init__(message)
        self.paths: list[Path] = list(paths)


class Cancelled(Error):
    """A call's ``cancel`` was set.

    Parameters
    ----------
    message : str
        What went wrong.
    paths : iterable of Path, optional
        The paths found until then.

    Attributes
    ----------
    paths : list of Path
        As for `Timeout`. It is empty for a batch.

    Examples
    --------
    >>> import threading
    >>> stop = threading.Event()
    >>> stop.set()
    >>> kpaths.Graph([("A", "B")]).shortest_paths("A", "B", k=1, cancel=stop)
    Traceback (most recent call last):
    kpaths.Cancelled: the call was cancelled.
    """

    __module__ = "kpaths"

    def __init__(self, message: str, paths: Iterable[Path] = ()) -> None:
        super().__init__(message)
        self.paths: list[Path] = list(paths)
