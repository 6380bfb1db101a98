"""Runs a batch one chunk of pairs at a time, so that memory does not grow with their number."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, nullcontext
from itertools import islice
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from kpaths._assign import assign
from kpaths._cli.files import input_path
from kpaths._cli.flags import PAIRS, TABLE_HINTS, Flags
from kpaths._cli.inputs import (
    edge_amounts,
    load_graph,
    node_set,
    pairs_hints,
    search_options,
    side_hints,
    snapping,
    wanted_count,
)
from kpaths._cli.messages import HardQueryNotice, Status, end_text, in_flags, tell, warn
from kpaths._cli.output import Output, open_output
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import Routes
from kpaths._graph import Graph, model_of
from kpaths._messages import cost_text, counted
from kpaths._model.lookup import LabelIndex
from kpaths._model.zones import Pair, zones_named_by
from kpaths._path_table import PathTable, answers_of
from kpaths._plot.batch import BatchPicture
from kpaths._plot.pictures import plot_loads
from kpaths._progress import ProgressBar
from kpaths._queries.batch import Batch, check_batch
from kpaths._queries.rows import Column, Names, Rows, Values, arrow_labels
from kpaths._read.pairs import PairColumns, PairsFile, PointsFile
from kpaths._read.sets import read_zones
from kpaths._read.side import renaming
from kpaths._read.source import open_source

# A source, a target, and the pair's volume.
_Entry = tuple[Any, Any, float]

# Pairs share a search only within a chunk, so chunks are as large as these limits allow.
_MOST_PAIRS = 1 << 16
_MOST_NODES = 1 << 23
# A traffic model has many pairs for each zone, so smaller chunks share enough.
_MOST_LOADED_NODES = 1 << 22
# The paths' lengths are unknown at first, and early pairs may be unlike later ones.
_PATHS_IN_FIRST_CHUNK = 1 << 12
_GROWTH = 8
_CHECKED_AT_ONCE = 1 << 12
_LOADS_IN_PIECE = 1 << 20
# The file of pairs has its own flags for how it is written.
_OWN_HINTS = {name: f"pairs_{name}" for name in TABLE_HINTS}


def answer_batch(flags: Flags) -> Status:
    _check_flags(flags)
    with open_output(flags) as output, ExitStack() as files:
        loaded = load_graph(flags)
        graph = loaded.graph
        trips = ("volume", "share") if output.loads else ()
        ends = ("pair",) if flags["xy"] else ("source", "target")
        output.prepare(model_of(graph), (*ends, "rank", "cost", "hops", *trips))
        pairs = _Pairs(graph, flags, files)
        arguments = search_options(loaded, flags) | {"k": wanted_count(flags), "zones": pairs.zones}
        # Every argument and every pair is checked before the index is built or a search starts.
        checked = check_batch(model_of(graph), arguments)
        _refuse_endless_walks(checked)
        loads = _Loads(graph, flags) if output.loads else None
        entries, total = pairs.entries(checked)
        if flags["prepare"]:
            graph = graph.prepared(progress=sys.stderr is not None and sys.stderr.isatty())
        return _Run(graph, arguments, output, loads, _Progress(total, flags)).answer(entries)


def _check_flags(flags: Flags) -> None:
    sets = [flags[role] is not None for role in ("sources", "targets")]
    if flags["all_pairs"] + (flags["pairs_file"] is not None) + any(sets) != 1 or sum(sets) == 1:
        raise click.UsageError(
            "Give either PAIRS_FILE or --all-pairs, or else both --sources and --targets."
        )
    if flags["file"] == flags["pairs_file"] == "-":
        raise click.UsageError("Only one of FILE and PAIRS_FILE can be standard input.")
    if flags["zones"] == "-" and "-" in (flags["file"], flags["pairs_file"]):
        raise click.UsageError("--zones cannot be standard input too. Give it as a file.")
    if flags["xy"] and (flags["all_pairs"] or flags["zones"] is not None):
        raise click.UsageError("With --xy, pairs are points. Leave out --all-pairs and --zones.")
    given = [option.opts[0] for option in PAIRS if flags[str(option.name)]]
    if given and flags["pairs_file"] is None:
        raise click.UsageError(f"{given[0]} is about PAIRS_FILE. Give one, or leave the flag out.")
    if flags["xy"] and (flags["origin_column"] or flags["destination_column"]):
        raise click.UsageError(f"With --xy, pairs have four columns. Leave out {given[0]}.")
    if flags["volume"] is not None and flags["no_volume"]:
        raise click.UsageError("--volume and --no-volume contradict each other. Give one.")
    if flags["loads"] is not None and flags["theta"] is None:
        raise click.UsageError(
            "--loads needs --theta: how strongly a unit of cost deters. It goes by the costs' "
            "unit, so 0.1 for minutes is 0.00167 for seconds."
        )
    for name in ("theta", "beta", "lengths"):
        if flags[name] is not None and flags["loads"] is None:
            raise click.UsageError(f"--{name} is for the loads. Add --loads FILE, or leave it out.")


def _refuse_endless_walks(batch: Batch) -> None:
    """A pair's rows are written once it is done, so endless walks would only fill the memory."""
    limits = batch.k, batch.options.get("max_cost"), batch.timeout, batch.pair_timeout
    if batch.method == "walks" and all(limit is None for limit in limits):
        raise InvalidInput(
            "--method walks with -k all never ends where a cycle is on the way. "
            "Give -k a number, or give --max-cost or --pair-timeout."
        )


class _Pairs:
    """Which pairs the flags ask for. `zones` is None where they name nodes."""

    def __init__(self, graph: Graph, flags: Flags, files: ExitStack) -> None:
        self._model, self._flags, self._files = model_of(graph), flags, files
        self._index: LabelIndex = self._model
        self._file: PairsFile | PointsFile | None = None
        self.zones: Any = None
        if flags["zones"] is not None:
            self.zones = read_zones(input_path(flags["zones"]), model_of(graph), side_hints(flags))
        elif flags["pairs_file"] is not None:
            self._file = file = self._open()
            if isinstance(file, PairsFile) and (own := zones_named_by(self._model, file.pair_type)):
                self.zones, self._index = graph.zones, own
        elif flags["all_pairs"]:
            self.zones = graph.zones or None

    def entries(self, batch: Batch) -> tuple[Iterator[_Entry], int | None]:
        """Return the pairs with their volumes, and their number if it can be known ahead."""
        if self._file is None:
            self._index = batch.zones or self._model
        if (name := self._flags["pairs_file"]) is None:
            return self._all_pairs(batch)
        entries = self._with_warnings(self._file or self._open())
        if name == "-" or not (os.path.isfile(name) or os.path.isdir(name)):
            return entries, None
        # Reading the file twice finds a slip on its last line before the search, not hours into it.
        count = 0
        while part := list(islice(entries, _CHECKED_AT_ONCE)):
            count += len(part)
            if batch.zones is not None:
                batch.with_pairs(self._model, [entry[:2] for entry in part])
        return self._entries(self._open()), count

    def _all_pairs(self, batch: Batch) -> tuple[Iterator[_Entry], int]:
        """Go target by target, which lets a chunk share far more of its search."""
        sources: Sequence[Any]
        targets: Sequence[Any]
        if self._flags["all_pairs"]:
            sources = targets = self._index.as_tuple()
        else:
            sources = node_set(self._index, self._flags, "sources")
            targets = node_set(self._index, self._flags, "targets")
        pairs = ((start, end, 1.0) for end in targets for start in sources if start != end)
        count = len(sources) * len(targets) - len({*sources} & {*targets})
        if batch.zones is not None and count:
            batch.with_pairs(self._model, [(end, end) for end in (*sources, *targets)])
        return pairs, count

    def _open(self) -> PairsFile | PointsFile:
        flags, path = self._flags, input_path(self._flags["pairs_file"])
        volume = False if flags["no_volume"] else flags["volume"]
        columns = PairColumns(flags["origin_column"], flags["destination_column"], volume)
        with renaming(_OWN_HINTS):
            source = self._files.enter_context(open_source(path, pairs_hints(flags)))
            if flags["xy"]:
                return PointsFile(source, 2, volume)
            return PairsFile(source, self._index, columns)

    def _entries(self, file: PairsFile | PointsFile) -> Iterator[_Entry]:
        has_volumes = self._flags["loads"] is not None
        with renaming(_OWN_HINTS):
            if isinstance(file, PointsFile):
                yield from file.entries(snapping(self._model, self._flags), has_volumes=has_volumes)
            else:
                yield from file.entries(self._index, has_volumes=has_volumes)

    def _with_warnings(self, file: PairsFile | PointsFile) -> Iterator[_Entry]:
        yield from self._entries(file)
        for doubt in file.source.warnings:
            warn(in_flags(doubt))


class _Loads:
    """Adds up the loads of the chunks, and the volumes that they leave out."""

    def __init__(self, graph: Graph, flags: Flags) -> None:
        self._graph = graph
        self._logit = {name: flags[name] for name in ("theta", "beta") if flags[name] is not None}
        if flags["lengths"] is not None:
            self._logit["lengths"] = edge_amounts(graph, flags["lengths"], "--lengths")
        # An assignment of no pairs makes the library check these arguments before any search.
        self.by_edge = assign(graph, graph.batch([], 0), [], **self._logit).loads.copy()
        self.total = self.without_path = self.timed_out = 0.0

    def add(self, table: PathTable, volumes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each path's share."""
        demand = volumes.copy()
        # `assign` refuses demand for a pair that timed out before it found any path.
        too_late = [pair for pair in table.timed_out if not table[pair]]
        demand[too_late] = 0
        assignment = assign(self._graph, table, demand, **self._logit)
        with np.errstate(over="ignore"):
            self.by_edge += assignment.loads
            self.total += float(volumes.sum())
            self.timed_out += float(volumes[too_late].sum())
        self.without_path += assignment.unassigned
        return assignment.shares

    def pieces(self) -> Iterator[Rows]:
        """Yield a row for each edge."""
        model, count = model_of(self._graph), len(self.by_edge)
        labels, (tails, heads) = arrow_labels(model), model.core.ends()
        for start in range(0, max(count, 1), _LOADS_IN_PIECE):
            edges = np.arange(start, min(start + _LOADS_IN_PIECE, count))
            columns: dict[str, Column] = {
                "edge": Values(edges),
                "source": Names(labels, tails[edges]),
                "target": Names(labels, heads[edges]),
                "load": Values(self.by_edge[edges]),
            }
            yield Rows(columns, Routes.of_edges(model, edges))


class _Progress(ProgressBar):
    """One bar serves all chunks. `before` is the number of pairs in the finished chunks."""

    def __init__(self, total: int | None, flags: Flags) -> None:
        super().__init__(total, transient=True)
        self.before, self.notice = 0, HardQueryNotice(flags)

    def show(self, done: int) -> None:
        super().show(self.before + done)
        self.notice.note_progress(self.before + done)


class _Run:
    """Searches the chunks and writes their results. `arguments` are those of `Graph.batch`."""

    def __init__(
        self,
        graph: Graph,
        arguments: dict[str, Any],
        output: Output,
        loads: _Loads | None,
        progress: _Progress,
    ) -> None:
        self._graph, self._arguments, self._output = graph, arguments, output
        self._loads, self._progress, self._started = loads, progress, time.monotonic()
        self._nodes_in_chunk = self._late = self._unconnected = 0
        self._first_unconnected: Pair | None = None
        draws_paths = output.picture is not None and loads is None
        self._picture = BatchPicture(model_of(graph)) if draws_paths else None

    def answer(self, entries: Iterator[_Entry]) -> Status:
        output = self._output
        # Where rows go to the terminal too, the bar is there only between them.
        is_shared = output.results is not None and output.results.may_reach_terminal
        with nullcontext() if is_shared else self._progress.visible():
            output.write(self._pieces(entries))
        if self._loads and output.loads:
            output.loads.write(self._loads.pieces())
        output.draw(self._draw)
        return self._report()

    def _pieces(self, entries: Iterator[_Entry]) -> Iterator[Rows]:
        """Search at least one chunk, and choose the size of the next by the paths' lengths."""
        threads, k = self._arguments.get("threads"), self._arguments["k"]
        least = 2 * min(threads or _MOST_PAIRS, os.cpu_count() or 1)
        size = max(least, 0 if k is None else _PATHS_IN_FIRST_CHUNK // max(k, 1))
        most_nodes = _MOST_NODES if self._loads is None else _MOST_LOADED_NODES
        while (chunk := list(islice(entries, size))) or not self._progress.before:
            yield from self._chunk_pieces(chunk)
            if len(chunk) < size:
                return
            fitting = size * most_nodes // max(self._nodes_in_chunk, 1)
            size = max(least, min(_MOST_PAIRS, size * _GROWTH, fitting))

    def _chunk_pieces(self, chunk: list[_Entry]) -> Iterator[Rows]:
        start, pairs = self._progress.before, [entry[:2] for entry in chunk]
        table = self._search(pairs)
        volumes = np.array([entry[2] for entry in chunk], np.float64)
        shares = None if self._loads is None else self._loads.add(table, volumes)
        has_row, self._nodes_in_chunk = np.zeros(len(pairs), np.bool_), 0
        for rows in answers_of(table).rows(np.arange(start, start + len(pairs))):
            in_chunk, has_path = rows.numbers("pair") - start, rows.routes.sizes > 0
            has_row[in_chunk], count = True, int(np.count_nonzero(has_path))
            # The rest of a row takes about as much memory as four nodes.
            self._nodes_in_chunk += len(rows.routes.nodes) + 4 * len(has_path)
            if shares is not None:
                by_row = np.zeros(len(has_path))
                by_row[has_path], shares = shares[:count], shares[count:]
                rows.columns["volume"] = Values(volumes[in_chunk])
                rows.columns["share"] = Values(by_row, has_path)
            yield rows
        if not has_row.all() and self._arguments["k"] != 0:
            self._unconnected += int(np.count_nonzero(~has_row))
            self._first_unconnected = self._first_unconnected or pairs[has_row.argmin()]
        if self._picture:
            self._picture.add(table)
        self._progress.before += len(pairs)
        self._late += len(table.timed_out)

    def _search(self, pairs: list[Pair]) -> PathTable:
        arguments: dict[str, Any] = self._arguments | {"progress": self._progress}
        if "timeout" in arguments:
            spent = time.monotonic() - self._started
            arguments["timeout"] = max(0, min(arguments["timeout"], sys.maxsize) - spent)
        with self._progress.notice.searching():
            return self._graph.batch(pairs, **arguments)

    def _draw(self, axes: Any) -> None:
        if self._loads:
            plot_loads(model_of(self._graph), self._loads.by_edge, "Trips", axes)
        elif self._picture:
            self._picture.draw(axes)

    def _report(self) -> Status:
        of_all, loads = f"of {counted(self._progress.before, 'pair')}", self._loads
        if not self._progress.before:
            tell("There are no pairs.")
        if self._first_unconnected:
            source, target = map(end_text, self._first_unconnected)
            tell(f"No path for {self._unconnected:,} {of_all}, such as {source} to {target}.")
        if loads and loads.without_path:
            left, total = cost_text(loads.without_path, 10), cost_text(loads.total, 10)
            tell(f"The loads leave out a volume of {left}, of {total} in all.")
        if not self._late:
            return Status.DONE
        message = f"Timed out for {self._late:,} {of_all}."
        if self._output.results:
            message += " Each has a last row without a rank."
        if loads and loads.timed_out:
            left, total = cost_text(loads.timed_out, 10), cost_text(loads.total, 10)
            message += (
                f" A volume of {left}, of {total} in all, timed out before a path was found, and "
                "is not in the loads. Any other volume went to the paths found so far."
            )
        elif loads:
            message += " Their volumes went to the paths found so far."
        tell(message)
        return Status.TIMED_OUT
