"""Runs a batch one chunk of pairs at a time, so that memory does not grow with its length."""

import os
import time
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._cli.arrow import Tables
from kpaths._cli.bulk import BulkText
from kpaths._cli.flags import Flags
from kpaths._cli.hard_query import HardQueryNotice
from kpaths._cli.inputs import search_options, wanted_count
from kpaths._cli.layers import GeoJson
from kpaths._cli.loads import Loads
from kpaths._cli.messages import Status, tell
from kpaths._cli.output import Output
from kpaths._cli.pairs import Entry, Pair, PairSource
from kpaths._cli.rows import COLUMNS, TRIPS, Row, TextFormat
from kpaths._cli.table import PAIR_COLUMNS, PATH_COLUMNS, TRIP_COLUMNS
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import routes_in
from kpaths._graph import Graph, model_of
from kpaths._messages import cost_text, counted, printable, require, shown
from kpaths._plot import plot_named
from kpaths._progress import ProgressBar
from kpaths._queries.answers import Answers
from kpaths._queries.batch import Batch, check_batch

# Pairs share a search only within a chunk, so chunks are as large as these limits allow.
_MOST_PAIRS = 1 << 16
_MOST_NODES = 1 << 23
# A traffic model has many pairs for each zone, so smaller chunks share enough.
_MOST_LOADED_NODES = 1 << 22
# The paths' lengths are unknown at first, and early pairs may be unlike later ones.
_PATHS_IN_FIRST_CHUNK = 1 << 12
_GROWTH = 8
_MOST_DRAWN_APART = 10
_PASSED_ON = ("method", "threads", "pair_timeout")


@dataclass
class _Chunk:
    start: int
    pairs: list[Pair]
    answers: Answers
    volumes: NDArray[np.float64]
    # By path, if there are loads.
    shares: NDArray[np.float64] | None = None

    def trips(self) -> Iterator[tuple[float, float | None]]:
        """Yield each row's volume and share, or nothing if there are no loads."""
        if self.shares is not None:
            shares = iter(self.shares.tolist())
            for pairs, ranks, *_ in self.answers.pieces():
                for volume, rank in zip(self.volumes[pairs].tolist(), ranks.tolist(), strict=True):
                    yield volume, next(shares) if rank else None


def _refuse_endless_walks(batch: Batch) -> None:
    """A pair's rows are written once it is done, so these would only fill the memory."""
    limits = batch.k, batch.options.get("max_cost"), batch.timeout, batch.pair_timeout
    if batch.method == "walks" and all(limit is None for limit in limits):
        raise InvalidInput(
            "--method walks with -k all never ends where a cycle is on the way. "
            "Give -k a number, or give --max-cost or --pair-timeout."
        )


class BatchCommand:
    def __init__(self, graph: Graph, pairs: PairSource, flags: Flags, output: Output) -> None:
        self._graph, self._flags, self._output = graph, flags, output
        self._model = model_of(graph)
        arguments = search_options(graph, flags) | {name: flags[name] for name in _PASSED_ON}
        arguments |= {"k": wanted_count(flags), "zones": pairs.zones}
        self._batch = check_batch(self._model, arguments)
        _refuse_endless_walks(self._batch)
        self._loads = None if output.loads is None else Loads(graph, flags)
        self._entries, total = pairs.entries(self._batch)
        self._bar = ProgressBar(total, transient=True)
        self._notice = HardQueryNotice(flags)
        self._done = self._paths = self._late = self._unconnected = 0
        self._first_unconnected: Pair | None = None
        self._first_rows: list[Row] = []
        counts_uses = output.picture is not None and self._loads is None
        self._uses = np.zeros(graph.edge_count, np.int64) if counts_uses else None

    def run(self) -> Status:
        output = self._output
        # Where rows go to the terminal too, the bar is there only between them.
        is_shared = output.has_paths and output.may_reach_terminal
        with nullcontext() if is_shared else self._bar.visible():
            if not output.has_paths:
                for _ in self._chunks():
                    pass
            elif output.takes_tables:
                output.write_tables(self._arrow_tables())
            elif text := output.text_format((*COLUMNS, *TRIPS) if self._loads else COLUMNS):
                output.write_text(text.document(self._blocks(text)))
            else:
                columns = {**PAIR_COLUMNS, **PATH_COLUMNS, **(TRIP_COLUMNS if self._loads else {})}
                output.write_rows(self._graph, self._rows(), columns)
        if self._loads and output.loads:
            self._loads.write(output.loads)
        output.draw(self._draw)
        return self._report()

    def _chunks(self) -> Iterator[_Chunk]:
        """Yield at least one chunk. Each is emptied before the next is searched."""
        threads, k, started = self._batch.threads, self._batch.k, time.monotonic()
        least = 2 * min(threads or _MOST_PAIRS, os.cpu_count() or 1)
        size = max(least, 0 if k is None else _PATHS_IN_FIRST_CHUNK // max(k, 1))
        most_nodes = _MOST_NODES if self._loads is None else _MOST_LOADED_NODES
        while (entries := list(islice(self._entries, size))) or not self._done:
            chunk = self._search(entries, started)
            nodes = self._tally(chunk)
            yield chunk
            if len(entries) < size:
                return
            del chunk.answers, chunk.pairs, chunk.shares
            size = max(least, min(_MOST_PAIRS, size * _GROWTH, size * most_nodes // max(nodes, 1)))

    def _search(self, entries: list[Entry], started: float) -> _Chunk:
        start, model, pairs = self._done, self._model, [entry[:2] for entry in entries]
        _, sources, targets = self._batch.with_pairs(model, pairs)
        self._output.stream.flush()

        def progress(done: int) -> None:
            self._bar.show(start + done)
            self._notice.note_progress(start + done)

        with self._bar.visible(), self._notice.searching():
            answers = self._batch.run(model, sources, targets, started=started, progress=progress)
        volumes = np.array([entry[2] for entry in entries], np.float64)
        shares = None if self._loads is None else self._loads.add(answers, volumes)
        return _Chunk(start, pairs, answers, volumes, shares)

    def _tally(self, chunk: _Chunk) -> int:
        """Count what the summary and the picture need. Return the number of nodes on paths."""
        has_row, node_count = np.zeros(len(chunk.pairs), np.bool_), 0
        for pairs, ranks, _, _, nodes, edges in chunk.answers.pieces():
            has_row[pairs] = True
            self._paths += int(np.count_nonzero(ranks))
            node_count += len(nodes) + 4 * len(ranks)
            if self._uses is not None:
                np.add.at(self._uses, edges, 1)
        if not has_row.all() and self._batch.k != 0:
            self._unconnected += int(np.count_nonzero(~has_row))
            self._first_unconnected = self._first_unconnected or chunk.pairs[has_row.argmin()]
        if self._uses is not None and self._paths <= _MOST_DRAWN_APART:
            self._first_rows += (row for row in self._rows_of(chunk) if row.path is not None)
        self._done += len(chunk.pairs)
        self._late += len(chunk.answers.timed_out())
        return node_count

    def _rows(self) -> Iterator[Row]:
        for chunk in self._chunks():
            yield from self._rows_of(chunk)

    def _rows_of(self, chunk: _Chunk) -> Iterator[Row]:
        late = {chunk.start + index for index in chunk.answers.timed_out()}
        answers = zip(chunk.pairs, chunk.answers.paths(), strict=True)
        trips = chunk.trips()
        for pair, ((source, target), paths) in enumerate(answers, chunk.start):
            for rank, path in enumerate(paths, 1):
                yield Row(pair, source, target, rank, path, trips=next(trips, None))
            if pair in late:
                yield Row(pair, source, target, None, None, trips=next(trips, None))

    def _arrow_tables(self) -> Tables:
        arrow = require("pyarrow", "arrow")
        for chunk in self._chunks():
            numbers = np.arange(chunk.start, chunk.start + len(chunk.pairs))
            trips = chunk.trips()
            for piece in chunk.answers.pieces():
                table = arrow.table(chunk.answers.record(piece, numbers))
                rows = list(islice(trips, len(table)))
                for at, name in enumerate(TRIPS if self._loads else ()):
                    table = table.append_column(name, arrow.array([row[at] for row in rows], "f8"))
                yield table, routes_in(piece)

    def _blocks(self, text: TextFormat) -> Iterator[list[str]]:
        bulk = BulkText(self._model, (self._batch.zones or self._model), text)
        for chunk in self._chunks():
            if chunk.answers.core.cost_kind == "decimal" or isinstance(text, GeoJson):
                yield from text.blocks(self._rows_of(chunk))
            else:
                further = (text.further(TRIPS, map(text.cell, row)) for row in chunk.trips())
                yield from bulk.blocks(
                    chunk.answers, chunk.start, further if self._loads else repeat("")
                )

    def _draw(self, axes: Any) -> None:
        from kpaths._plot.load import draw_load

        if self._loads:
            draw_load(axes, self._model, self._loads.by_edge, "Trips")
        elif self._uses is not None and self._paths > _MOST_DRAWN_APART:
            draw_load(axes, self._model, self._uses, "Paths")
        else:
            rows = self._first_rows
            names = [printable(f"{row.source} to {row.target}, {row.rank}") for row in rows]
            plot_named(self._graph, [row.path for row in rows if row.path], names, None, axes)

    def _report(self) -> Status:
        of_all = f"of {counted(self._done, 'pair')}"
        if not self._done:
            tell("There are no pairs.")
        if self._first_unconnected:
            source, target = map(shown, self._first_unconnected)
            tell(f"No path for {self._unconnected:,} {of_all}, such as {source} to {target}.")
        if self._loads and self._loads.unassigned:
            left, total = (cost_text(x, 10) for x in (self._loads.unassigned, self._loads.total))
            tell(f"The loads leave out a volume of {left}, of {total} in all.")
        if not self._late:
            return Status.DONE
        mark = " Each has a last row without a rank." * self._output.has_paths
        loaded = " Their volumes went to the paths found so far." * bool(self._loads)
        tell(f"Timed out for {self._late:,} {of_all}.{mark}{loaded}")
        return Status.TIMED_OUT
