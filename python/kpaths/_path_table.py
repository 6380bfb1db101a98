"""The result of a batch."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, Self, SupportsIndex, overload

import numpy as np

from kpaths._core import Path
from kpaths._messages import counted, described, shown
from kpaths._model.labels import Label
from kpaths._queries.answers import Answers

if TYPE_CHECKING:
    import pyarrow as pa
    from pandas import DataFrame
    from scipy.sparse import csr_array


class _ListLike:
    """Polars reads any `Sequence` as rows of objects, so a table has only the methods of one."""

    __slots__ = ()

    index: Any = Sequence.index
    count: Any = Sequence.count


class PathTable(_ListLike, Generic[Label]):
    """The paths of `Graph.batch`, with one list for each pair, in the pairs' order.

    It is immutable and picklable, and makes `Path` objects only as they are asked for. A slice
    is a `PathTable` of its own, whose pairs count from 0. It has Arrow's stream interface, so
    ``polars.DataFrame(table)``, ``pyarrow.table(table)`` and DuckDB take the rows of `to_arrow`.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> table = graph.batch([("A", "B"), ("C", "B")], k=2)
    >>> table
    <kpaths.PathTable: 2 pairs, 3 paths>
    >>> [path.cost for path in table[0]]
    [3, 4]
    """

    __module__ = "kpaths"
    __slots__ = ("_answers",)

    _answers: Answers

    def __init__(self) -> None:
        raise TypeError("a PathTable cannot be made directly. Call graph.batch(pairs, k).")

    def __len__(self) -> int:
        return len(self._answers.sources)

    @overload
    def __getitem__(self, index: SupportsIndex) -> list[Path[Label]]: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: SupportsIndex | slice) -> list[Path[Label]] | Self:
        if isinstance(index, slice):
            part = self.__new__(type(self))
            part._answers = self._answers.sliced(index)
            return part
        try:
            pair = operator.index(index)
        except TypeError:
            raise TypeError(
                f"a PathTable takes a pair's position or a slice, not {described(index)}. "
                "For columns, use to_pandas() or to_arrow()."
            ) from None
        if not -len(self) <= pair < len(self):
            raise IndexError(f"there is no pair {shown(pair)} in a table of {len(self):,}")
        return self._answers.core.paths(pair % len(self))

    def __iter__(self) -> Iterator[list[Path[Label]]]:
        return map(self._answers.core.paths, range(len(self)))

    def __eq__(self, other: object) -> bool:
        """A table equals a list of the same lists, or a table of them with the same time-outs."""
        if not isinstance(other, PathTable | list):
            return NotImplemented
        if isinstance(other, PathTable) and self.timed_out != other.timed_out:
            return False
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        pairs, paths = counted(len(self), "pair"), counted(self._answers.core.path_count(), "path")
        late = np.count_nonzero(self._answers.core.timed_out())
        return f"<kpaths.PathTable: {pairs}, {paths}{f', {late:,} timed out' if late else ''}>"

    @property
    def timed_out(self) -> list[int]:
        """The positions of the pairs that a time-out cut short, in order.

        Examples
        --------
        >>> graph = kpaths.Graph([(u, v) for u in range(30) for v in range(u)], directed=False)
        >>> graph.batch([(0, 1)], k=None, pair_timeout=0.01).timed_out
        [0]
        """
        return np.flatnonzero(self._answers.core.timed_out()).tolist()

    def to_arrow(self) -> pa.Table:
        """Return an Arrow table with a row for each path.

        The types depend only on the graph and the zones. Costs are decimals if integer weights
        could add up past ``int64``, and labels that Arrow cannot hold are text.

        Returns
        -------
        pyarrow.Table
            The columns are ``pair`` (its position), ``source``, ``target``, ``rank`` (from 1),
            ``cost``, ``hops``, ``nodes`` and ``edges``. A pair that timed out has one more row,
            null from ``rank`` on. In a batch with zones, ``source`` and ``target`` are zones.

        Raises
        ------
        ImportError
            The extra ``arrow`` is not installed.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> graph.batch([("A", "B")], k=2).to_arrow()["nodes"].to_pylist()
        [['A', 'C', 'B'], ['A', 'B']]
        """
        return self._answers.to_arrow()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def to_pandas(self) -> DataFrame:
        """Return a data frame with a row for each path.

        Returns
        -------
        pandas.DataFrame
            The rows and columns of `to_arrow`, with types that allow for nulls.

        Raises
        ------
        ImportError
            The extra ``pandas`` is not installed.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> graph.batch([("A", "B")], k=2).to_pandas()[["source", "target", "rank", "cost"]]
          source target  rank  cost
        0      A      B     1     3
        1      A      B     2     4
        """
        return self._answers.to_pandas()

    def incidence(self) -> csr_array[np.int64]:
        """Return the path-link incidence matrix: how many times each path uses each edge.

        So ``incidence @ tolls`` is each path's toll, and ``flows @ incidence`` each edge's load.

        Returns
        -------
        scipy.sparse.csr_array
            A row for each path, in the table's order, and a column for each edge id. Unlike in
            `to_arrow`, a time-out has no row.

        Raises
        ------
        ImportError
            The extra ``scipy`` is not installed.

        Examples
        --------
        >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
        >>> graph.batch([("A", "B")], k=2).incidence().toarray().tolist()
        [[0, 1, 1], [1, 0, 0]]
        """
        return self._answers.incidence()

    def __getstate__(self) -> dict[str, Any]:
        return self._answers.state()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._answers = Answers.from_state(state)


def table_of(answers: Answers) -> PathTable:
    """Return a `PathTable` that holds `answers`."""
    table = PathTable.__new__(PathTable)
    table._answers = answers
    return table


def answers_of(table: PathTable) -> Answers:
    """Return what `table` holds, for the other packages of kpaths."""
    return table._answers
