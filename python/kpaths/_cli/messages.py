"""What the command says on standard error, and how it exits."""

import ast
import re
import shlex
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import TypeVar, cast

import click

from kpaths._cli.flags import TABLE_HINTS, Flags, asks_for_disjoint_paths
from kpaths._messages import message_of, printable, shown, spelled
from kpaths._model.place import Place

T = TypeVar("T")

PATIENCE_SECONDS = 3.0
_HARD_FLAGS = ("via", "budget", "pattern", "min_hops", "exact", "groups")
_TIME_LIMITS = ("timeout", "pair_timeout")


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    TIMED_OUT = 3
    INTERRUPTED = 130


class GraphTooLarge(MemoryError):
    """Memory ran out before any search began."""


def end_text(end: object) -> str:
    """Name a node or a place in a message."""
    return str(end) if isinstance(end, Place) else shown(end)


@contextmanager
def blaming_the_graph() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        # The frames hold what was read so far, and even a message needs some memory.
        traceback.clear_frames(error.__traceback__)
        raise GraphTooLarge from None


# The library's arguments whose flag is the same word, with dashes.
_SAME_WORDS = (
    *("algorithm", "by", "exact", "groups", "method", "penalty", "threads", "via", "zones"),
    *("local_optimality", "max_cost", "max_hops", "max_misses", "max_overlap", "max_stretch"),
    *("min_hops", "pattern", "local", "max_distance"),
    *("timeout", "pair_timeout", "theta", "beta", "lengths"),
    *("delimiter", "encoding", "missing", "node_file", "sheet", "skip_rows", "transform", "weight"),
    *("terminals", "turns", "u_turn", "lines", "line_change", "one_way", "decimal", "edge_ids"),
    *("profile", "tags", "tolerance"),
    *("volume", *(f"pairs_{name}" for name in TABLE_HINTS)),
)
# How the command line spells an argument. A row with a value is for a flag that takes none.
_FLAGS = {name: f"--{name.replace('_', '-')}" for name in _SAME_WORDS} | {
    "avoid_edges": "--avoid-edge",
    "avoid_nodes": "--avoid",
    "banned": "--ban",
    "budgets": "--budget",
    "destination": "--destination-column",
    "directed": "--directed or --undirected",
    "directed=False": "--undirected",
    "directed=True": "--directed",
    "exact=True": "--exact",
    "format": "--input-format",
    "header": "--header or --no-header",
    "header=False": "--no-header",
    "header=True": "--header",
    "k": "-k",
    "nearest": "--xy",
    "origin": "--origin-column",
    "pairs_header": "--pairs-header or --no-pairs-header",
    "pairs_header=False": "--no-pairs-header",
    "pairs_header=True": "--pairs-header",
    "parallel_edges": "--no-parallel-edges",
    "parallel_edges=False": "--no-parallel-edges",
    "shortest_paths": "kpaths paths",
    "source": "--source-column",
    "strict": "--no-strict",
    "strict=False": "--no-strict",
    "target": "--target-column",
    "turns=False": "--no-turns",
    "volume=False": "--no-volume",
    "weight=None": "--unweighted",
}


def in_flags(problem: BaseException | str) -> str:
    """Return a message of the library with flags where it names arguments."""
    return spelled(message_of(problem), _as_flag)


def _as_flag(name: str, value: str | None) -> str:
    if name == "terminals" and value is not None:
        return f"--terminals {shlex.quote(_as_node_list(value))}"
    argument = name if value is None else f"{name}={value}"
    if value is None or argument in _FLAGS or name not in _FLAGS:
        return _FLAGS.get(argument, argument)
    with suppress(ValueError, SyntaxError):
        value = ast.literal_eval(value)
    if name == "one_way" and isinstance(parts := cast(object, value), tuple):
        value = "{}={},{}".format(*parts)
    return f"{_FLAGS[name]} {shlex.quote(str(value))}"


def _as_node_list(nodes: str) -> str:
    """Spell Python's `[*range(1, 4), 7]` as `1-3,7`."""
    ranges = re.sub(r"\*?range\((\d+), (\d+)\)", lambda m: f"{m[1]}-{int(m[2]) - 1}", nodes)
    return ",".join(node.strip("'\"") for node in ranges.strip("[]").split(", "))


def tell(message: str) -> None:
    _say("", message)


def warn(message: str) -> None:
    _say(click.style("Warning: ", fg="yellow", bold=True), message)


def complain(message: str) -> None:
    _say(click.style("Error: ", fg="red", bold=True), message)


def _say(heading: str, message: str) -> None:
    # Only an excerpt and the caret that points into it have lines of their own.
    lines = message.rsplit("\n", 2) if message.rpartition("\n")[2].strip() == "^" else [message]
    # Nobody may be listening, which must not stop the results.
    with suppress(OSError):
        click.echo(heading + "\n".join(map(printable, lines)), err=True)


class HardQueryNotice:
    """Says so when a query of a kind that can take very long has found nothing for a while.

    It times only the search, as a slow reader of the output makes no query hard.
    """

    def __init__(self, flags: Flags) -> None:
        self._hard = [f"--{name}" for name in _HARD_FLAGS if flags.get(name)]
        if asks_for_disjoint_paths(flags) and flags["max_cost"] is not None:
            self._hard.append("--max-cost")
        if any(flags.get(name) is not None for name in _TIME_LIMITS):
            self._hard = []
        self._way_out = "--timeout" + " or --pair-timeout" * ("pair_timeout" in flags)
        self._since: float | None = None
        self._progress = 0

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Time the search that runs inside this block."""
        ended, self._since = threading.Event(), time.monotonic()
        if self._hard:
            # The search matters more than the notice, if there is no room for a thread.
            with suppress(RuntimeError):
                threading.Thread(target=self._watch, args=(ended,), daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def note_progress(self, done: int) -> None:
        """Start the wait again if more is done than before."""
        if done != self._progress:
            self._progress, self._since = done, time.monotonic()

    def each(self, results: Iterable[T]) -> Iterator[T]:
        """Pass on the results of a lazy search, and time the wait for each."""
        with self.searching():
            for result in results:
                self._since = None
                yield result
                self._since = time.monotonic()

    def _watch(self, ended: threading.Event) -> None:
        while not ended.wait(PATIENCE_SECONDS / 8):
            since = self._since
            if since is not None and time.monotonic() - since >= PATIENCE_SECONDS:
                hard, self._hard = " and ".join(self._hard), []
                tell(
                    f"Still searching: with {hard}, this query is a hard one, and may take very "
                    f"long. {self._way_out} sets a limit, and keeps the paths found by then."
                )
                return
