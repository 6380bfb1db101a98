"""The compiled engine. It sees node positions only, and turns them into labels on the way out."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from types import GenericAlias
from typing import Any, Generic, Protocol, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeVar

_Label = TypeVar("_Label", covariant=True, default=Any)

_Positions: TypeAlias = NDArray[np.uint32]
_Labels: TypeAlias = range | NDArray[np.int64] | tuple[Hashable, ...]
# A list holds integers of any allowed size, and None for infinity.
_Numbers: TypeAlias = (
    NDArray[np.int64] | NDArray[np.uint64] | NDArray[np.float64] | list[int | None]
)

# Positions or ids, or a mask of them as from `np.packbits(mask, bitorder="little")`.
_Ids: TypeAlias = list[int] | bytes
_Floats: TypeAlias = NDArray[np.float64]
# Nodes, then edges.
_Avoided: TypeAlias = tuple[_Ids, _Ids]

_TurnRules: TypeAlias = tuple[
    _Positions,
    _Positions,
    _Numbers,
    _Positions | None,
    int | float,
    _Positions | None,
    int | float,
    list[list[int]],
    _Positions | None,
]

class _Cancel(Protocol):
    def is_set(self) -> object: ...

__version__: str
# True in the build that `make test` makes, which the benchmarks refuse to measure.
HAS_DEBUG_ASSERTIONS: bool
# The end of a closed edge that has no node there.
NO_NODE: int

# Only the compiled classes hold one. Python meets it through the cycle collector alone.
@final
class Labels: ...

@final
class Path(Generic[_Label]):
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...
    @property
    def cost(self) -> int | float: ...
    @property
    def hops(self) -> int: ...
    @property
    def nodes(self) -> list[_Label]: ...
    @property
    def edges(self) -> list[int]: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

def _restore_path(format: int, /, *values: object) -> Path: ...

@final
class PathIterator:
    def __iter__(self) -> Self: ...
    def __next__(self) -> Path: ...
    def _stop_working_ahead(self) -> None: ...
    def _counters(self) -> dict[str, int]: ...

@final
class Graph:
    def __new__(
        cls,
        labels: _Labels,
        tails: _Positions,
        heads: _Positions,
        weights: _Numbers | None,
        two_way: bool | NDArray[np.bool_],
        terminals: Sequence[int],
    ) -> Self: ...
    @staticmethod
    def from_adjacency(
        labels: _Labels,
        positions: dict[Hashable, int],
        adjacency: Iterable[tuple[Any, Any]],
        weight: Hashable | None,
    ) -> Graph | None: ...
    @staticmethod
    def from_rows(
        rows: object, is_two_way: bool
    ) -> tuple[Graph, _Labels, dict[Hashable, int]] | None: ...
    @property
    def edge_count(self) -> int: ...
    @property
    def has_float_weights(self) -> bool: ...
    @property
    def has_float_costs(self) -> bool: ...
    @property
    def has_negative_weights(self) -> bool: ...
    @property
    def cost_bits(self) -> int: ...
    def edge(self, edge: int) -> tuple[int, int, int | float]: ...
    def edges_between(self, tail: int, head: int) -> list[int]: ...
    def edges_with_way_back(self) -> _Positions: ...
    def to_directed(self) -> Graph: ...
    def without_index(self) -> Graph: ...
    def ends(self) -> tuple[_Positions, _Positions]: ...
    def weights(self) -> _Numbers | None: ...
    def two_way(self) -> bool | NDArray[np.bool_]: ...
    @property
    def has_finite_floats(self) -> bool: ...
    def edges_lacking_an_end(self) -> list[int]: ...
    def prepared(
        self,
        order: _Positions | None,
        cancel: _Cancel | None,
        progress: Callable[[int], object] | None,
    ) -> tuple[Graph | None, str]: ...
    @property
    def is_prepared(self) -> bool: ...
    def index_order(self) -> _Positions | None: ...
    def with_turns(self, rules: tuple[Any, ...]) -> Graph: ...
    def with_stored_turns(self, rules: tuple[Any, ...]) -> Graph: ...
    def without_turns(self) -> Graph: ...
    @property
    def has_turns(self) -> bool: ...
    def turn_rules(self) -> _TurnRules | None: ...
    def part_sizes(self) -> list[_Positions]: ...
    def updated(
        self,
        all_weights: _Numbers | None,
        changed: dict[int, int | float],
        added: Sequence[tuple[int, int, int | float]],
        is_two_way: bool,
        terminals: Sequence[int] | None,
        labels: _Labels | None,
    ) -> Graph: ...
    def reweighed(self, weights: object) -> Graph | None: ...
    def plain_paths(
        self, source: int | None, target: int | None, k: object, weights: object
    ) -> list[Path[Any]] | None: ...

# Each edge that a place is on, with its fraction of that edge.
_Cuts: TypeAlias = list[tuple[int, float]]
# A node, or the object that paths show for a place, with its cuts.
_End: TypeAlias = int | tuple[Any, _Cuts]
# All nodes and all edges in a row, and each route's number of nodes.
_Routes: TypeAlias = tuple[_Positions, _Positions, _Positions]

@final
class Lines:
    def __new__(
        cls, vertices: NDArray[np.float64], sizes: _Positions, units_per_degree: float | None
    ) -> Self: ...
    def lengths(self) -> NDArray[np.float64]: ...
    def bends(self, index: int, start: float, end: float) -> list[list[float]]: ...
    def locate(
        self, graph: Graph, edge: int, fraction: float, point: tuple[float, float]
    ) -> _Cuts | int | None: ...

@final
class Finder:
    def __new__(cls, lines: Lines, ranks: _Positions, earlier: Finder | None) -> Self: ...
    def nearest(
        self, points: list[list[float]], reach: float
    ) -> list[tuple[int, float, float, float, float]]: ...

@final
class Query:
    # Each limit is an int where the numbers that it limits are integers, and else a float.
    # Infinity is no limit.
    @staticmethod
    def shortest(
        graph: Graph,
        avoided: _Avoided,
        *,
        max_cost: int | float | None = None,
        max_stretch: float | None = None,
        max_hops: int | None = None,
        parallel_edges: bool = True,
        via: Sequence[int] | None = None,
        budgets: Sequence[tuple[_Numbers, int | float]] | None = None,
        pattern: tuple[_Positions, Sequence[tuple[str, int]], str] | None = None,
        min_hops: int = 0,
        textbook: bool = False,
    ) -> Query: ...
    @staticmethod
    def walks(graph: Graph, avoided: _Avoided, *, max_cost: int | float | None = None) -> Query: ...
    @staticmethod
    def diverse(
        graph: Graph,
        avoided: _Avoided,
        *,
        max_overlap: float,
        max_stretch: float | None,
        exact: bool,
        local_optimality: float | None,
    ) -> Query: ...
    @staticmethod
    def penalty(graph: Graph, avoided: _Avoided, *, factor: float, max_misses: int) -> Query: ...
    @staticmethod
    def disjoint(
        graph: Graph,
        avoided: _Avoided,
        *,
        by_node: bool,
        groups: list[list[int]] | None = None,
        max_cost: float | None = None,
        strict: bool = True,
    ) -> Query: ...
    def check_k(self, k: int | None) -> None: ...
    def paths(
        self,
        sources: list[_End],
        targets: list[_End],
        k: int | None,
        timeout: float | None,
        cancel: _Cancel | None,
    ) -> list[Path]: ...
    def iterate(
        self,
        sources: list[_End],
        targets: list[_End],
        timeout: float | None,
        cancel: _Cancel | None,
    ) -> PathIterator: ...

def are_plain_changes(changes: dict[Any, Any], edge_count: int) -> bool: ...
def step_costs(
    graph: Graph, routes: _Routes, cuts: list[_Cuts], cost_kind: str
) -> list[NDArray[np.int64]]: ...
def spans(graph: Graph, routes: _Routes, cuts: list[_Cuts]) -> NDArray[np.float64]: ...
def trips(
    graph: Graph,
    stops: list[_End],
    k: int | None,
    max_cost: float | None,
    avoided: _Avoided,
    timeout: float | None,
    cancel: _Cancel | None,
) -> list[Path]: ...
def replacement_paths(
    graph: Graph,
    ends: tuple[int, int],
    by_node: bool,
    avoided: _Avoided,
    timeout: float | None,
    cancel: _Cancel | None,
) -> dict[Any, Path | None]: ...

@final
class Watch:
    def __new__(
        cls,
        graph: Graph,
        ends: tuple[int, int],
        k: int | None,
        avoided: _Avoided,
        timeout: float | None,
        cancel: _Cancel | None,
    ) -> Self: ...
    def update(
        self,
        all_weights: _Numbers | None,
        changed: dict[int, int | float],
        added: Sequence[tuple[int, int, int | float]],
        is_two_way: bool,
    ) -> bool: ...
    def paths(self) -> list[Path]: ...
    def graph(self, known: Graph) -> Graph | None: ...
    @property
    def searches(self) -> int: ...
    @property
    def cost_bits(self) -> int: ...
    @property
    def edge_count(self) -> int: ...
    @property
    def has_float_weights(self) -> bool: ...
    def edge(self, edge: int) -> tuple[int, int, int | float]: ...
    @property
    def has_finite_floats(self) -> bool: ...
    def edges_between(self, tail: int, head: int) -> list[int]: ...
    def edges_lacking_an_end(self) -> list[int]: ...

@final
class Cells:
    def __new__(cls) -> Self: ...
    def __len__(self) -> int: ...
    def extend(self, texts: Iterable[str | None]) -> None: ...
    def extend_integers(self, integers: NDArray[np.int64]) -> None: ...
    def text(self, row: int) -> str: ...
    def integers(self) -> NDArray[np.int64] | None: ...
    def numbers(self) -> tuple[NDArray[np.uint8], NDArray[np.uint64], NDArray[np.float64]]: ...

@final
class Tokenizer:
    def __new__(
        cls,
        *,
        line: int,
        separator: int | None,
        width: int,
        least: int,
        comments: bytes,
        marked_rows: bool,
        tag: int | None,
    ) -> Self: ...
    def feed(self, block: bytes) -> None: ...
    def finish(self) -> None: ...
    def take(self) -> tuple[list[Cells], NDArray[np.uint64], NDArray[np.uintp], int | None]: ...

def count_lines(text: bytes) -> int: ...
def encode_cells(columns: list[Cells]) -> tuple[list[str], list[_Positions]]: ...
def encode_integers(
    columns: list[NDArray[np.int64]],
) -> tuple[NDArray[np.int64], list[_Positions]]: ...
def split_rows(text: bytes, separator: int | None, limit: int) -> list[tuple[int, list[str]]]: ...

# Pairs, ranks (0 marks a time-out), the bytes of the costs, hops, and all nodes and edges in a row.
_Rows: TypeAlias = tuple[
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.int64],
    _Positions,
    _Positions,
]

@final
class Table:
    def __new__(
        cls,
        query: Query,
        sources: _Positions,
        targets: _Positions,
        k: int | None,
        *,
        places: list[tuple[Any, _Cuts]] | None = None,
        zones: Sequence[Sequence[int]] | None = None,
        threads: int | None = None,
        timeout: float | None = None,
        pair_timeout: float | None = None,
        cancel: _Cancel | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> Self: ...
    @staticmethod
    def from_rows(
        labels: _Labels, places: tuple[Any, ...], len: int, cost_kind: str, pieces: Sequence[_Rows]
    ) -> Table: ...
    @property
    def cost_kind(self) -> str: ...
    def path_count(self) -> int: ...
    def paths(self, pair: int) -> list[Path]: ...
    def timed_out(self) -> NDArray[np.bool_]: ...
    def slice(self, start: int, step: int, len: int) -> Table: ...
    def assign(
        self,
        graph: Graph,
        places: list[_Cuts],
        demand: _Floats,
        *,
        theta: float,
        beta: float,
        lengths: _Floats | None,
    ) -> tuple[tuple[_Floats, _Floats, _Floats, _Floats], float]: ...
    def rows(self, cursor: tuple[int, int]) -> tuple[_Rows, tuple[int, int]]: ...
