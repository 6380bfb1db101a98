"""Adds up the loads of a batch chunk by chunk, and writes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._assign import check_logit
from kpaths._cli.columns import edge_amounts
from kpaths._cli.flags import Flags
from kpaths._cli.layers import GeoJson
from kpaths._cli.output import Sink
from kpaths._cli.rows import Spellings, TextFormat
from kpaths._core import NO_NODE
from kpaths._geo.geometry import Routes
from kpaths._graph import Graph, model_of
from kpaths._messages import require
from kpaths._queries.answers import Answers
from kpaths._queries.rows import arrow_labels

_COLUMNS = ("edge", "source", "target", "load")


class Loads:
    def __init__(self, graph: Graph, flags: Flags) -> None:
        self._model = model_of(graph)
        theta, beta = (1 if flags[name] is None else flags[name] for name in ("theta", "beta"))
        column = flags["lengths"]
        lengths = None if column is None else edge_amounts(graph, column, "--lengths")
        self._logit = check_logit(self._model, theta, beta, lengths)
        self.by_edge = np.zeros(graph.edge_count)
        self.total = self.unassigned = 0.0

    def add(self, answers: Answers, volumes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each path's share."""
        (_, _, shares, loads), left = answers.core.assign(self._model.core, volumes, **self._logit)
        with np.errstate(over="ignore"):
            self.by_edge += loads
            self.total += float(volumes.sum())
        self.unassigned += left
        return shares

    def write(self, sink: Sink) -> None:
        """Write a row for each edge."""
        if text := sink.text_format(_COLUMNS):
            sink.write_text(text.document(self._lines(text)))
        else:
            routes = Routes.of_edges(self._model, np.arange(len(self.by_edge)))
            sink.write_tables(iter([(self._arrow_table(), routes)]))

    def _lines(self, text: TextFormat) -> Iterator[list[str]]:
        cell = Spellings(lambda node: text.cell(self._model.label(node))).__getitem__
        tails, heads = self._model.core.ends()
        for start in range(0, len(tails), 1 << 15):
            part = slice(start, start + (1 << 15))
            columns = (column[part].tolist() for column in (tails, heads, self.by_edge))
            lines = [
                text.record(_COLUMNS, (str(edge), cell(tail), cell(head), text.cell(load)))
                for edge, (tail, head, load) in enumerate(zip(*columns, strict=True), part.start)
            ]
            if isinstance(text, GeoJson):
                edges = np.arange(part.start, part.start + len(lines))
                lines = text.features(lines, Routes.of_edges(self._model, edges))
            yield lines

    def _arrow_table(self) -> Any:
        arrow, positions = (
            require("pyarrow", "arrow"),
            np.arange(len(self._model.labels), dtype=np.uint32),
        )
        every_node = arrow_labels(self._model).take(positions)
        ends = [
            every_node.take(arrow.array(nodes, mask=nodes == NO_NODE))
            for nodes in self._model.core.ends()
        ]
        return arrow.table([np.arange(len(self.by_edge)), *ends, self.by_edge], names=_COLUMNS)
