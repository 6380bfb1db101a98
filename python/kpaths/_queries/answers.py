"""What a batch found, as the other packages see it. `PathTable` is its public face."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import Places, Routes
from kpaths._messages import counted, require
from kpaths._model.columns import contiguous
from kpaths._model.labels import Positions
from kpaths._model.model import Model
from kpaths._model.pickles import check_format, whole
from kpaths._model.place import Place
from kpaths._queries.rows import (
    ArrowLabels,
    Names,
    Rows,
    arrow_table,
    cost_type,
    offsets,
    route_rows,
)

if TYPE_CHECKING:
    import pyarrow as pa
    from pandas import DataFrame
    from scipy.sparse import csr_array

    from kpaths._core import _Rows

_PICKLE_FORMAT = 3


@dataclass(slots=True, eq=False)
class Answers:
    """The engine's table, with the pairs and the labels that it does not know."""

    core: _core.Table
    labels: ArrowLabels
    # If there are zones, `sources` and `targets` are positions among them.
    zones: ArrowLabels | None
    sources: Positions
    targets: Positions
    # The number of edges in the graph. A pickle of format 1 does not have it.
    edge_count: int | None
    # The places are numbered after the graph's nodes.
    places: tuple[Place, ...] = ()

    def sliced(self, part: slice) -> Answers:
        picks = range(len(self.sources))[part]
        step = picks.step if len(picks) > 1 else 1
        core = self.core.slice(max(picks.start, 0), step, len(picks))
        return replace(self, core=core, sources=self.sources[part], targets=self.targets[part])

    def check_found_in(self, model: Model, name: str) -> None:
        """Refuse the argument `name` if its graph was another. The paths' edges are not checked."""
        own, other = model.labels, self.labels.labels
        if (count := self.edge_count or 0) > model.edge_count:
            problem = f"{counted(count, 'edge')}, but this one has {model.edge_count:,}"
        elif own is not other and not _are_equal(own if self.places else own[: len(other)], other):
            problem = "other nodes, or with its nodes in another order"
        else:
            return
        raise InvalidInput(
            f"`{name}` comes from a graph with {problem}. Give the graph that found the paths, or "
            "an update of it."
        )

    def rows(self, numbers: NDArray[np.int64] | None = None) -> Iterator[Rows]:
        """Yield at least one piece.

        For a part of a larger batch, `numbers` are its pairs' positions in the whole.
        """
        named, kind = self.zones or self.labels, cost_type(self.core.cost_kind)
        places = Places(len(self.labels.labels), self.places) if self.places else Places()
        for pairs, ranks, costs, hops, nodes, edges in self.pieces():
            sources, targets = (places.hidden(end[pairs]) for end in (self.sources, self.targets))
            yield route_rows(
                self.labels,
                Routes(nodes, edges, hops + (ranks > 0), places),
                pairs if numbers is None else numbers[pairs],
                (Names(named, sources), Names(named, targets)),
                ranks,
                costs.view(kind),
            )

    def to_arrow(self, numbers: NDArray[np.int64] | None = None) -> pa.Table:
        return arrow_table(self.rows(numbers))

    def to_pandas(self, numbers: NDArray[np.int64] | None = None) -> DataFrame:
        require("pandas", "pandas")
        require("pyarrow", "pandas")
        from kpaths._pandas_types import to_frame

        return to_frame(self.to_arrow(numbers))

    def incidence(self) -> csr_array[np.int64]:
        """Count each path's uses of each edge. Without `edge_count`, stop at the last edge used."""
        sparse = require("scipy.sparse", "scipy")
        pieces = [(hops[ranks > 0], edges) for _, ranks, _, hops, _, edges in self.pieces()]
        hops, edges = map(np.concatenate, zip(*pieces, strict=True))
        del pieces
        width = max(self.edge_count or 0, int(edges.max()) + 1 if len(edges) else 0)
        index: Any = np.int32 if max(width, len(hops), len(edges)) < 2**31 - 1 else np.int64
        entries = np.ones(len(edges), np.int64), edges.astype(index), offsets(hops).astype(index)
        matrix: csr_array[np.int64] = sparse.csr_array(entries, shape=(len(hops), width))
        # A walk may repeat an edge.
        matrix.sum_duplicates()
        return matrix

    def pieces(self) -> Iterator[_Rows]:
        """Yield the engine's columns in at least one piece, so that not all are held at once."""
        cursor = (0, 0)
        while True:
            rows, cursor = self.core.rows(cursor)
            yield rows
            if cursor[0] == len(self.sources):
                return

    def state(self) -> dict[str, Any]:
        """Return what a pickle of the table holds: only plain values and arrays."""
        return {
            "format": _PICKLE_FORMAT,
            "labels": self.labels.labels,
            "zones": None if self.zones is None else self.zones.labels,
            "sources": self.sources,
            "targets": self.targets,
            "edge_count": self.edge_count,
            "places": self.places,
            "cost_kind": self.core.cost_kind,
            "rows": list(self.pieces()),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        check_format(state, "PathTable", _PICKLE_FORMAT)
        labels, zones, sources, targets = (
            whole(state.get(name)) for name in ("labels", "zones", "sources", "targets")
        )
        # Buffers that were sent beside a pickle need not be aligned.
        rows: list[Any] = [tuple(map(contiguous, piece)) for piece in state["rows"]]
        places, edge_count = state.get("places", ()), state.get("edge_count")
        core = _core.Table.from_rows(labels, places, len(sources), state["cost_kind"], rows)
        zones = None if zones is None else ArrowLabels(zones)
        return cls(core, ArrowLabels(labels), zones, sources, targets, edge_count, places)


def _are_equal(first: Any, second: Any) -> bool:
    if len(first) != len(second):
        return False
    if isinstance(first, tuple) or isinstance(second, tuple):
        return all(a is b or a == b for a, b in zip(first, second, strict=True))
    return (type(first) is type(second) is range and first == second) or np.array_equal(
        first, second
    )
