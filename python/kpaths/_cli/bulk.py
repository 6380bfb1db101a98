"""Spells a batch straight from its arrays: through `Path`s, that would outlast the search."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._cli.rows import TextFormat
from kpaths._model.lookup import LabelIndex
from kpaths._model.model import Model
from kpaths._queries.answers import Answers
from kpaths._queries.rows import offsets

# Few enough that their text stays in the cache.
_ROWS_IN_BLOCK = 1024


class _Texts:
    """The text of each node or edge, made when it is first needed."""

    def __init__(self, count: int, spell: Callable[[int], str]) -> None:
        self._spell = spell
        self._texts, self._is_known = np.empty(count, object), np.zeros(count, np.bool_)

    def of(self, ids: NDArray[Any]) -> list[str]:
        if not (is_known := self._is_known.take(ids)).all():
            new = np.unique(ids[~is_known])
            self._texts[new] = np.array(list(map(self._spell, new.tolist())), object)
            self._is_known[new] = True
        texts: list[str] = self._texts.take(ids).tolist()
        return texts

    def lists(self, ids: NDArray[Any], bounds: NDArray[np.int64]) -> list[str]:
        """Join the texts of the ids from each bound to the next."""
        texts = self.of(ids[bounds[0] : bounds[-1]])
        return [",".join(texts[a:b]) for a, b in pairwise((bounds - bounds[0]).tolist())]


class BulkText:
    """For costs of 64 bits."""

    def __init__(self, model: Model, endpoints: LabelIndex, text: TextFormat) -> None:
        self._line = text.line
        self._cells = _Texts(len(endpoints.labels), lambda end: text.cell(endpoints.label(end)))
        self._nodes = _Texts(len(model.labels), lambda node: text.member(model.label(node)))
        self._edges = _Texts(model.edge_count, str)

    def blocks(
        self, answers: Answers, first_pair: int, further: Iterator[str]
    ) -> Iterator[list[str]]:
        """`further` has the last part of each row."""
        for pairs, ranks, costs, hops, nodes, edges in answers.pieces():
            node_bounds = offsets(hops + (ranks > 0))
            edge_bounds = offsets(hops)
            for start in range(0, len(pairs), _ROWS_IN_BLOCK):
                rows = slice(start, start + _ROWS_IN_BLOCK)
                bounds = slice(start, rows.stop + 1)
                parts = zip(
                    (pairs[rows] + first_pair).tolist(),
                    self._cells.of(answers.sources[pairs[rows]]),
                    self._cells.of(answers.targets[pairs[rows]]),
                    ranks[rows].tolist(),
                    costs[rows].view(answers.core.cost_kind).tolist(),
                    hops[rows].tolist(),
                    self._nodes.lists(nodes, node_bounds[bounds]),
                    self._edges.lists(edges, edge_bounds[bounds]),
                    further,
                    strict=False,
                )
                yield list(map(self._line, parts))
