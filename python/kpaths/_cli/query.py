"""The steps that the commands for one source and target share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import click

from kpaths._cli.flags import Flags
from kpaths._cli.hard_query import HardQueryNotice
from kpaths._cli.inputs import load_graph, node, node_set, search_options, wanted_count
from kpaths._cli.messages import Status, tell
from kpaths._cli.output import Output, open_output
from kpaths._cli.rows import Row
from kpaths._core import Path
from kpaths._errors import Timeout
from kpaths._graph import Graph, model_of
from kpaths._messages import counted, shown
from kpaths._model.arguments import check_k
from kpaths._plot import plot

_LIMITS = ("max_cost", "max_hops", "via", "budget", "avoid", "avoid_edge")
_COMPARED_PATHS = 100
_MOST_AT_ONCE = 100_000


@dataclass
class Query:
    flags: Flags
    output: Output
    graph: Graph
    sources: list[Any]
    targets: list[Any]
    options: dict[str, Any]
    # Whether a column of the file gave each edge its direction.
    has_directions: bool
    _found: int = 0
    _first_paths: list[Path] = field(default_factory=list)

    @property
    def source(self) -> Any:
        return self.sources[0]

    @property
    def target(self) -> Any:
        return self.targets[0]

    def ask(
        self,
        noun: str,
        search: Callable[..., list[Path]],
        lazy_search: Callable[..., Iterator[Path]] | None = None,
    ) -> Status:
        """Run one of the graph's queries, and put out what it finds, even if time runs out."""
        wanted, timed_out = check_k(wanted_count(self.flags)), False
        ends = [nodes if len(nodes) > 1 else nodes[0] for nodes in (self.sources, self.targets)]
        paths: Iterable[Path]
        notice = HardQueryNotice(self.flags)
        if lazy_search is not None and self._should_stream(wanted):
            paths = notice.each(islice(lazy_search(*ends, **self.options), wanted))
        else:
            try:
                with notice.searching():
                    paths = search(*ends, wanted, **self.options)
            except Timeout as timeout:
                paths, timed_out = timeout.paths, True
            self.output.draw(lambda axes: plot(self.graph, paths, ax=axes))
        self.output.write_rows(self.graph, self._rows(paths))
        if timed_out:
            return self.report_timeout(counted(self._found, noun))
        if not self._found and wanted != 0:
            self.report_no_path()
        elif self.output.format == "table":
            if wanted is not None and self._found < wanted:
                tell(f"Found {counted(self._found, noun)}, not {self.flags['k']:,}.")
            self._explain_twins()
        return Status.DONE

    def _should_stream(self, wanted: int | None) -> bool:
        """A huge answer starts to print at once, and `head` can cut it short."""
        is_huge = wanted is None or wanted > _MOST_AT_ONCE
        return is_huge and self.flags["timeout"] is None and self.output.picture is None

    def report_timeout(self, found: str) -> Status:
        tell(f"Timed out with {found} found. Allow more than --timeout {self.flags['timeout']}.")
        return Status.TIMED_OUT

    def report_no_path(self) -> None:
        source, target = self._described("source", "from"), self._described("target", "to")
        limits = [name for name in _LIMITS if self.flags.get(name) not in (None, ())]
        if limits:
            ending = " with " + " and ".join(f"--{name.replace('_', '-')}" for name in limits) + "."
        elif self.graph.has_turns:
            ending = " that keeps to the turn rules."
        elif self.graph.directed and not self.flags["directed"] and not self.has_directions:
            ending = ". If the edges are two-way, add --undirected."
        else:
            ending = "."
        tell(f"No path from {source} to {target}{ending}")

    def _described(self, end: str, word: str) -> str:
        first = shown(getattr(self, end)) if self.flags[end] is not None else f"--{end}s"
        return first + f" or --also-{word}" * bool(self.flags.get(f"also_{word}"))

    def _rows(self, paths: Iterable[Path]) -> Iterator[Row]:
        source, target = self.source, self.target
        ends_vary = len(self.sources) + len(self.targets) > 2
        for path in paths:
            self._found += 1
            if self._found <= _COMPARED_PATHS:
                self._first_paths.append(path)
            if ends_vary:
                source, target = (nodes := path.nodes)[0], nodes[-1]
            yield Row(0, source, target, self._found, path)

    def _explain_twins(self) -> None:
        if len({tuple(path.nodes) for path in self._first_paths}) < len(self._first_paths):
            way_out = "; --no-parallel-edges keeps one" * ("no_parallel_edges" in self.flags)
            tell(
                f"Routes with the same nodes use parallel edges. --format csv shows them{way_out}."
            )


@contextmanager
def open_query(flags: Flags) -> Iterator[Query]:
    _assign_arguments(flags)
    with open_output(flags) as output:
        loaded = load_graph(flags)
        graph, has_directions = loaded.graph, bool(loaded.account["direction_columns"])
        output.prepare(model_of(graph))
        ends = _ends(graph, flags, "source", "from"), _ends(graph, flags, "target", "to")
        yield Query(flags, output, graph, *ends, search_options(graph, flags), has_directions)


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
