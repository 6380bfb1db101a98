"""Answers the commands that are for one source and one target, or for one set of each."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import Any

import click
import numpy as np

from kpaths._cli.flags import Flags
from kpaths._cli.inputs import load_graph, node, node_set, search_options, wanted_count
from kpaths._cli.messages import HardQueryNotice, Status, end_text, tell
from kpaths._cli.output import Output, open_output
from kpaths._cli.table import short_text
from kpaths._core import Path
from kpaths._errors import Timeout
from kpaths._geo.geometry import Routes, checked_routes
from kpaths._graph import Graph, model_of
from kpaths._messages import cost_text, counted, printable
from kpaths._model.place import Place
from kpaths._plot import plot
from kpaths._plot.pictures import plot_routes
from kpaths._queries.batch import cost_kind_of
from kpaths._queries.rows import Names, Rows, Values, arrow_labels, path_rows

_LIMITS = (
    *("max_cost", "max_hops", "min_hops", "pattern", "via", "budget"),
    *("avoid", "avoid_edge", "avoid_between"),
)
_COMPARED_PATHS = 100
_MOST_AT_ONCE = 100_000
_NODES_IN_PIECE = 1 << 18
# A search that is slow to find its paths hands them on after this long.
_SECONDS_FOR_PIECE = 0.1
_LONGEST_NAME = 40


@dataclass
class Query:
    flags: Flags
    output: Output
    graph: Graph
    sources: list[Any]
    targets: list[Any]
    options: dict[str, Any]
    # How the file was read.
    account: dict[str, Any]
    _found: int = 0
    _first_paths: list[Any] = field(default_factory=list)
    _is_interrupted: bool = False

    def ask(
        self,
        noun: str,
        search: Callable[..., list[Path]],
        lazy_search: Callable[..., Iterator[Path]] | None = None,
    ) -> Status:
        """Run one of the graph's queries, and put out what it finds, even if time runs out."""
        wanted, timed_out = wanted_count(self.flags), False
        ends = [nodes if len(nodes) > 1 else nodes[0] for nodes in (self.sources, self.targets)]
        notice = HardQueryNotice(self.flags)
        if lazy_search is not None and self._should_stream(wanted):
            self._stream(notice.each(islice(lazy_search(*ends, **self.options), wanted)))
        else:
            try:
                with notice.searching():
                    paths = search(*ends, wanted, **self.options)
            except Timeout as timeout:
                paths, timed_out = timeout.paths, True
            self.output.draw(lambda axes: plot(self.graph, paths, ax=axes))
            kind = cost_kind_of(model_of(self.graph), paths)
            self.output.write(self._rows(group, kind) for group in self._groups(paths))
        if timed_out:
            return self._report_timeout(counted(self._found, noun))
        if not self._found and wanted != 0:
            self._report_no_path()
        elif self.output.prints_table:
            if wanted is not None and self._found < wanted:
                tell(f"Found {counted(self._found, noun)}, not {self.flags['k']:,}.")
            self._explain_twins()
        return Status.DONE

    def ask_for_detours(self) -> Status:
        graph, model, by = self.graph, model_of(self.graph), self.options["by"]
        ends, timed_out = (self.sources[0], self.targets[0]), False
        avoided = {name: self.options[name] for name in ("avoid_nodes", "avoid_edges")}
        try:
            detours = graph.replacement_paths(*ends, **self.options)
            # The search above has found this path in time already.
            shortest = graph.shortest_paths(*ends, 1, **avoided)
        except Timeout:
            detours, shortest, timed_out = {}, [], True
        names = _failure_names(shortest[0], by) if shortest else {}
        self.output.draw(lambda axes: _draw_detours(graph, axes, shortest, detours, names))
        kind, failures = cost_kind_of(model, [*filter(None, detours.values())]), iter(detours)

        def rows_of(group: list[Path | None]) -> Rows:
            rows, failed = self._rows(group, kind), list(islice(failures, len(group)))
            if self.output.format == "table":
                extras = [path and _extra(path.cost, shortest[0].cost) for path in group]
                rows.columns["without"] = Values(np.array([names[f] for f in failed], object))
                rows.columns["extra"] = Values(np.array(extras, object))
            elif by == "node":
                rows.columns["without"] = Names(arrow_labels(model), model.positions(failed))
            else:
                rows.columns["without"] = Values(np.array(failed, np.int64))
            return rows

        self.output.write(map(rows_of, self._groups(detours.values())))
        if timed_out:
            return self._report_timeout("no path")
        if not shortest:
            self._report_no_path()
        elif not detours:
            tell(f"The shortest path has no {'inner node' if by == 'node' else 'edge'} to lose.")
        return Status.DONE

    def _should_stream(self, wanted: int | None) -> bool:
        """A huge answer starts to print at once, and `head` can cut it short."""
        is_huge = wanted is None or wanted > _MOST_AT_ONCE
        # The types of a typed file depend on all its costs.
        is_text = self.output.format not in ("parquet", "gpkg")
        return is_huge and is_text and self.flags["timeout"] is None and not self.output.picture

    def _stream(self, paths: Iterator[Path]) -> None:
        model, groups = model_of(self.graph), self._groups(paths, _SECONDS_FOR_PIECE)
        try:
            self.output.write(self._rows(group, cost_kind_of(model, group)) for group in groups)
        except BrokenPipeError:
            # Ctrl-C also ends the pipe's reader, and that must not hide why the command stopped.
            if self._is_interrupted:
                raise KeyboardInterrupt from None
            raise

    def _groups(self, paths: Iterable[Any], seconds: float = math.inf) -> Iterator[list[Any]]:
        """Yield at least one group, each of bounded size and gathered in about `seconds`."""
        group: list[Path | None] = []
        size, due, is_first = 0, time.monotonic() + seconds, True
        try:
            for path in paths:
                group.append(path)
                size += 8 + (path.hops if path else 0)
                if size >= _NODES_IN_PIECE or time.monotonic() > due:
                    yield group
                    group, size, due, is_first = [], 0, time.monotonic() + seconds, False
        except KeyboardInterrupt:
            # Whoever stops a search that has stalled still gets the paths that it found.
            self._is_interrupted = True
            if group:
                yield group
            raise
        if group or is_first:
            yield group

    def _rows(self, paths: list[Any], cost_kind: str) -> Rows:
        model, first_rank = model_of(self.graph), self._found + 1
        self._found += len(paths)
        self._first_paths += paths[: _COMPARED_PATHS - len(self._first_paths)]
        if Place in map(type, self.sources + self.targets):
            routes = Routes.of(checked_routes(model, paths, "paths"))
            return path_rows(model, paths, routes, cost_kind, first_rank=first_rank)
        source, target = (
            model.position(nodes[0]) if len(nodes) == 1 else None
            for nodes in (self.sources, self.targets)
        )
        pair = None if source is None or target is None else (source, target)
        routes = Routes.of_paths(model, paths, source)
        return path_rows(model, paths, routes, cost_kind, first_rank=first_rank, pair=pair)

    def _report_timeout(self, found: str) -> Status:
        tell(f"Timed out with {found} found. Allow more than --timeout {self.flags['timeout']}.")
        return Status.TIMED_OUT

    def _report_no_path(self) -> None:
        source = self._described(self.sources, "source", "from")
        target = self._described(self.targets, "target", "to")
        target += " by way of the other stops" * (len(self.flags.get("stops", ())) > 2)
        limits = [name for name in _LIMITS if self.flags.get(name) not in (None, ())]
        if limits:
            ending = " with " + " and ".join(f"--{name.replace('_', '-')}" for name in limits) + "."
        elif self.graph.has_turns:
            ending = " that keeps to the turn rules."
        elif self.graph.directed and not self._directions_are_sure():
            ending = ". If the edges are two-way, add --undirected."
        else:
            ending = "."
        tell(f"No path from {source} to {target}{ending}")

    def _directions_are_sure(self) -> bool:
        is_saved = self.account["format"] == "kpaths"
        return bool(self.flags["directed"] or self.account["direction_columns"] or is_saved)

    def _described(self, nodes: list[Any], end: str, word: str) -> str:
        first = end_text(nodes[0]) if self.flags[end] is not None else f"--{end}s"
        return first + f" or --also-{word}" * bool(self.flags.get(f"also_{word}"))

    def _explain_twins(self) -> None:
        if len({tuple(path.nodes) for path in self._first_paths}) < len(self._first_paths):
            way_out = "; --no-parallel-edges keeps one" * ("no_parallel_edges" in self.flags)
            tell(
                f"Routes with the same nodes use parallel edges. --format csv shows them{way_out}."
            )


@contextmanager
def open_query(
    flags: Flags,
    table_columns: tuple[str, ...] = ("rank", "cost", "hops"),
    *,
    always_prints: bool = False,
) -> Iterator[Query]:
    _assign_arguments(flags)
    with open_output(flags, always_prints=always_prints) as output:
        loaded = load_graph(flags)
        graph = loaded.graph
        output.prepare(model_of(graph), table_columns)
        ends = _ends(graph, flags, "source", "from"), _ends(graph, flags, "target", "to")
        yield Query(flags, output, graph, *ends, search_options(loaded, flags), loaded.account)


def _assign_arguments(flags: Flags) -> None:
    """With --sources, the first node on the command line is the target."""
    given = [flags[end] for end in ("source", "target") if flags[end] is not None]
    wanted = [end for end in ("source", "target") if flags.get(f"{end}s") is None]
    if len(given) < len(wanted):
        raise click.UsageError(f"Missing argument '{wanted[len(given)].upper()}'.")
    if len(given) > len(wanted):
        raise click.UsageError("Give either SOURCE or --sources, and either TARGET or --targets.")
    flags |= {"source": None, "target": None} | dict(zip(wanted, given, strict=True))


def _ends(graph: Graph, flags: Flags, end: str, word: str) -> list[Any]:
    if flags[end] is None:
        nodes = node_set(model_of(graph), flags, f"{end}s")
    else:
        nodes = [node(graph, flags, flags[end], end)]
    further = flags.get(f"also_{word}", ())
    return nodes + [node(graph, flags, text, f"--also-{word}") for text in further]


def _failure_names(shortest: Path, by: str) -> dict[Any, str]:
    nodes = shortest.nodes
    if by == "node":
        return {node: printable(node) for node in nodes}
    steps = zip(shortest.edges, nodes, nodes[1:], strict=False)
    return {edge: printable(f"{tail} to {head} (edge {edge})") for edge, tail, head in steps}


def _extra(cost: float, best: float) -> str:
    if cost == best:
        return "0"
    if isinstance(cost, int):
        return str(cost - best)
    # Subtracting fifteen digits of each keeps their binary rounding out of the difference.
    return short_text(float(Decimal(cost_text(cost)) - Decimal(cost_text(best))))


def _draw_detours(
    graph: Graph,
    axes: Any,
    shortest: list[Path],
    detours: dict[Any, Path | None],
    names: dict[Any, str],
) -> None:
    """Draw the shortest path, and then each detour once, the costliest first."""
    failures: dict[Path, list[str]] = {}
    for failed, path in detours.items():
        if path is not None:
            failures.setdefault(path, []).append(names[failed][:_LONGEST_NAME])
    drawn = sorted(failures, key=lambda path: path.cost, reverse=True)
    labels = [
        f"without {first}" + (f" or {len(others):,} more" if others else "")
        for first, *others in map(failures.__getitem__, drawn)
    ]
    plot_routes(model_of(graph), shortest + drawn, ["shortest"] * len(shortest) + labels, axes)
