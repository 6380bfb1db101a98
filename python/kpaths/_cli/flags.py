"""The flags that several commands share, and how their values are parsed."""

import math
import re
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import click

from kpaths._messages import shown

Flags: TypeAlias = dict[str, Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

_NEGATIVE_NUMBER = re.compile(r"-\.?[0-9]")


class Flag(click.Option):
    """An option that `--help` lists under a heading."""

    def __init__(self, *names: Any, section: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Move the arguments behind `--`, so that the node -5 is not taken for a flag."""
        with_value = {
            name
            for option in self.params
            if isinstance(option, click.Option) and not option.is_flag
            for name in option.opts
        }
        flags, arguments, words = [], [], iter(args)
        for word in words:
            if word == "--":
                arguments += list(words)
            elif word == "-" or not word.startswith("-") or _NEGATIVE_NUMBER.match(word):
                arguments.append(word)
            elif word not in with_value:
                flags.append(word)
            elif (value := next(words, None)) is not None:
                flags += [word, value]
            else:
                raise click.UsageError(f"{word} needs a value.", ctx)
        return super().parse_args(ctx, [*flags, "--", *arguments])

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "section", "Other"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def asks_for_disjoint_paths(flags: Flags) -> bool:
    """Only `disjoint` and `batch` have --groups."""
    return "groups" in flags and flags.get("method") in (None, "disjoint")


def parse_number(text: str) -> int | float | None:
    """Integers stay exact. Anything else is the float that the same text in a file would be."""
    for parse in (int, float):
        try:
            number: int | float = parse(text)
        except ValueError:
            continue
        return number if number == number else None
    return None


class _Value(click.ParamType):  # type: ignore[type-arg]
    """A value that `parse` turns into None if it is not what is `wanted`."""

    name = "value"

    def __init__(self, wanted: str, parse: Callable[[str], Any]) -> None:
        self._wanted, self._parse = wanted, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        parsed = self._parse(value) if isinstance(value, str) else value
        if parsed is None:
            name = param.opts[0] if param else "the value"
            raise click.UsageError(f"{name} is {shown(value)}. Give {self._wanted}.", ctx)
        return parsed


def number(
    wanted: str, low: float = -math.inf, high: float = math.inf, whole: bool = False
) -> _Value:
    def parse(text: str) -> int | float | None:
        value = parse_number(text)
        if value is None or (whole and not isinstance(value, int)):
            return None
        return value if low <= value <= high else None

    return _Value(wanted, parse)


def _budget(text: str) -> tuple[str, int | float] | None:
    column, _, limit = text.rpartition("=")
    value = parse_number(limit)
    return (column, value) if column and value is not None else None


COUNT = number("a whole number, 0 or more", 0, whole=True)
SECONDS = number("a number of seconds, 0 or more", 0)
ALL = "all"
COUNT_OR_ALL = _Value(
    "a whole number, 0 or more, or 'all'",
    lambda text: ALL if text == ALL else COUNT._parse(text),
)


def flag(section: str, *names: str, **settings: Any) -> Callable[[_Function], _Function]:
    return click.option(*names, cls=Flag, section=section, **settings)


def search_flag(*names: str, **settings: Any) -> Callable[[_Function], _Function]:
    return flag("Search", *names, **settings)


def together(*decorators: Callable[[Any], Any]) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def how_many(
    default: int | None, what: str, kind: _Value = COUNT
) -> Callable[[_Function], _Function]:
    text = what if default is None else f"{what} [default: {default}]"
    return search_flag("-k", type=kind, default=default, metavar="N", help=text)


def by(what: str, default: str | None = "edge") -> Callable[[_Function], _Function]:
    return search_flag(
        "--by", type=click.Choice(["edge", "node"]), default=default, help=f"{what} [default: edge]"
    )


xy = search_flag(
    "--xy", is_flag=True, help="Give places as X,Y, longitude first. Each is its nearest node."
)
file_and_ends = together(
    click.argument("file"), click.argument("source"), click.argument("target"), xy
)
sets_of_ends = together(
    search_flag("--sources", metavar="FILE", help="A file of sources, one on each line."),
    search_flag("--targets", metavar="FILE", help="A file of targets, one on each line."),
)
file_and_ends_or_sets = together(
    click.argument("file"),
    click.argument("source", required=False),
    click.argument("target", required=False),
    sets_of_ends,
    xy,
)
max_cost = search_flag(
    "--max-cost", type=number("a number"), metavar="X", help="The greatest cost of each path."
)
max_stretch = search_flag(
    "--max-stretch",
    type=number("a ratio of at least 1, such as 1.2 for up to 20% costlier than the best", 1),
    metavar="X",
    help="The greatest ratio to the best cost, such as 1.2.",
)
max_overlap = search_flag(
    "--max-overlap",
    type=number("a share from 0 to 1, such as 0.5", 0, 1),
    metavar="X",
    help="The share of the cheaper path's cost that two diverse paths may have in common. "
    "[default: 0.5]",
)
exact = search_flag(
    "--exact",
    is_flag=True,
    default=None,
    help="Take the cheapest diverse path that fits each time. This can be very slow.",
)
local_optimality = search_flag(
    "--local-optimality",
    type=number("a share from 0 to 1, such as 0.25", 0, 1),
    metavar="X",
    help="No needless detours: each part of a diverse path that costs at most this share of the "
    "best is a shortest path.",
)
penalties = together(
    search_flag(
        "--penalty",
        type=number("a factor above 1, such as 1.1"),
        metavar="X",
        help="Multiply the weights of each route's edges by this. [default: 1.1]",
    ),
    search_flag(
        "--max-misses",
        type=COUNT,
        metavar="N",
        help="Give up after more than this many routes that were not new. [default: 100]",
    ),
)
protection = together(
    search_flag(
        "--groups",
        metavar="FILE",
        help="A table of group and edge, by its row from 0. The paths share no group either.",
    ),
    search_flag(
        "--no-strict", is_flag=True, help="Let two disjoint paths share as few risks as they must."
    ),
)
loading = together(
    flag(
        "Loads",
        "--loads",
        metavar="FILE",
        help="Write each edge's load, by path-size logit, for the volumes in PAIRS_FILE. "
        "The paths are then put out only with -o or --format.",
    ),
    flag(
        "Loads",
        "--theta",
        type=number("a number"),
        metavar="X",
        help="How strongly a unit of cost deters. [default: 1]",
    ),
    flag(
        "Loads",
        "--beta",
        type=number("a number"),
        metavar="X",
        help="How strongly overlap deters. [default: 1]",
    ),
    flag("Loads", "--lengths", metavar="COLUMN", help="Measure overlap by this, not the weight."),
)
common_search = together(
    search_flag(
        "--avoid", multiple=True, metavar="NODE", help="Do not pass through this node. Repeatable."
    ),
    search_flag(
        "--avoid-edge",
        type=COUNT,
        multiple=True,
        metavar="ID",
        help="Do not use this edge, counting the file's edges from 0. Repeatable.",
    ),
    search_flag(
        "--timeout",
        type=SECONDS,
        metavar="SECONDS",
        help="Stop searching after this long, print what was found, and exit with 3.",
    ),
)
loopless_limits = together(
    max_cost,
    max_stretch,
    search_flag("--max-hops", type=COUNT, metavar="N", help="The most edges on a path."),
    search_flag(
        "--via",
        multiple=True,
        metavar="NODE",
        help="Visit this node. Repeat for several, in order.",
    ),
    search_flag(
        "--budget",
        type=_Value("COLUMN=LIMIT, such as toll=4.5", _budget),
        multiple=True,
        metavar="COLUMN=LIMIT",
        help="The greatest total of another column. Repeatable.",
    ),
    search_flag(
        "--no-parallel-edges", is_flag=True, help="Go from node to node only by the cheapest edge."
    ),
    common_search,
    search_flag(
        "--algorithm",
        type=click.Choice(["auto", "yen"]),
        default="auto",
        help="'yen' is the textbook algorithm: slower, with the same paths.",
    ),
)
