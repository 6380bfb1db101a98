"""What the command says on standard error, and how it exits."""

import ast
import shlex
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

import click

from kpaths._messages import message_of, printable, spelled


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    TIMED_OUT = 3
    INTERRUPTED = 130


class GraphTooLarge(MemoryError):
    """Memory ran out before any search began."""


@contextmanager
def blaming_the_graph() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        # The frames hold what was read so far, and even a message needs some memory.
        traceback.clear_frames(error.__traceback__)
        raise GraphTooLarge from None


# How the command line spells an argument. A row with a value is for a flag that takes none.
_FLAGS = {
    "algorithm": "--algorithm",
    "avoid_edges": "--avoid-edge",
    "avoid_nodes": "--avoid",
    "beta": "--beta",
    "budgets": "--budget",
    "by": "--by",
    "delimiter": "--delimiter",
    "directed": "--directed or --undirected",
    "directed=False": "--undirected",
    "directed=True": "--directed",
    "encoding": "--encoding",
    "exact": "--exact",
    "exact=True": "--exact",
    "format": "--input-format",
    "groups": "--groups",
    "header": "--header or --no-header",
    "header=False": "--no-header",
    "header=True": "--header",
    "k": "-k",
    "lengths": "--lengths",
    "line_change": "--line-change",
    "lines": "--lines",
    "local_optimality": "--local-optimality",
    "max_cost": "--max-cost",
    "max_hops": "--max-hops",
    "max_misses": "--max-misses",
    "max_overlap": "--max-overlap",
    "max_stretch": "--max-stretch",
    "method": "--method",
    "missing": "--missing",
    "nearest": "--xy",
    "node_file": "--node-file",
    "pair_timeout": "--pair-timeout",
    "parallel_edges": "--no-parallel-edges",
    "penalty": "--penalty",
    "sheet": "--sheet",
    "shortest_paths": "kpaths paths",
    "skip_rows": "--skip-rows",
    "source": "--source-column",
    "strict": "--no-strict",
    "strict=False": "--no-strict",
    "target": "--target-column",
    "terminals": "--terminals",
    "theta": "--theta",
    "threads": "--threads",
    "timeout": "--timeout",
    "transform": "--transform",
    "turns": "--turns",
    "turns=False": "--no-turns",
    "u_turn": "--u-turn",
    "via": "--via",
    "weight": "--weight",
    "weight=None": "--unweighted",
    "zones": "--zones",
}


def in_flags(problem: BaseException | str) -> str:
    """Return a message of the library with flags where it names arguments."""
    return spelled(message_of(problem), _as_flag)


def _as_flag(name: str, value: str | None) -> str:
    argument = name if value is None else f"{name}={value}"
    if value is None or argument in _FLAGS or name not in _FLAGS:
        return _FLAGS.get(argument, argument)
    with suppress(ValueError, SyntaxError):
        value = ast.literal_eval(value)
    return f"{_FLAGS[name]} {shlex.quote(str(value))}"


def tell(message: str) -> None:
    _say("", message)


def warn(message: str) -> None:
    _say(click.style("Warning: ", fg="yellow", bold=True), message)


def complain(message: str) -> None:
    _say(click.style("Error: ", fg="red", bold=True), message)


def _say(heading: str, message: str) -> None:
    # Nobody may be listening, which must not stop the results.
    with suppress(OSError):
        click.echo(heading + printable(message), err=True)
