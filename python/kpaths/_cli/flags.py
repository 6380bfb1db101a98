"""The flags, and how their values are parsed. The library says which values are allowed."""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any, TypeAlias

import click

from kpaths._messages import shown
from kpaths._read.profiles import PROFILES
from kpaths._read.recognise import FORMATS
from kpaths._read.weights import TRANSFORMS

Flags: TypeAlias = dict[str, Any]
ALL = "all"
# The arguments that say how a table is written.
TABLE_HINTS = ("delimiter", "header", "encoding", "skip_rows", "sheet", "decimal")

_NEGATIVE_NUMBER = re.compile(r"-\.?[0-9]")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Move the arguments behind `--`, so that the node -5 is not taken for a flag."""
        with_value = {
            name: option.nargs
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
            elif len(values := list(islice(words, with_value[word]))) == with_value[word]:
                flags += [word, *values]
            else:
                wanted = "a value" if with_value[word] == 1 else f"{with_value[word]} values"
                raise click.UsageError(f"{word} needs {wanted}.", ctx)
        return super().parse_args(ctx, [*flags, "--", *arguments])

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the flags under headings."""
        headings = {option: heading for heading, options in _SECTIONS.items() for option in options}
        headings[self.get_help_option(ctx)] = "Other"
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(headings.get(option, "Search"), []).append(record)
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


def _integer(text: str) -> int | None:
    return number if isinstance(number := parse_number(text), int) else None


def _budget(text: str) -> tuple[str, int | float] | None:
    column, _, limit = text.rpartition("=")
    value = parse_number(limit)
    return (column, value) if column and value is not None else None


def _pattern(text: str) -> tuple[str, str] | None:
    column, is_split, expression = text.partition("=")
    return (column, expression) if column and is_split else None


class _Value(click.ParamType):  # type: ignore[type-arg]
    """A value that `parse` turns into None if it is not what is `wanted`. Help calls it `name`."""

    def __init__(self, name: str, wanted: str, parse: Callable[[str], Any]) -> None:
        self.name, self._wanted, self._parse = name, wanted, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        parsed = self._parse(value) if isinstance(value, str) else value
        if parsed is None:
            name = param.opts[0] if param else "the value"
            raise click.UsageError(f"{name} is {shown(value)}. Give {self._wanted}.", ctx)
        return parsed


NUMBER = _Value("X", "a number", parse_number)
SECONDS = _Value("SECONDS", "a number of seconds", parse_number)
COUNT = _Value("N", "a whole number", _integer)
COUNT_OR_ALL = _Value(
    "N", "a whole number, or 'all'", lambda text: ALL if text == ALL else _integer(text)
)


def flag(names: str, value: click.ParamType | str | None, help: str, **more: Any) -> click.Option:  # type: ignore[type-arg]
    """`value` is the type of the flag's value, or for text its name in the help, or None."""
    if value is None:
        more["is_flag"] = True
    else:
        more["metavar" if isinstance(value, str) else "type"] = value
    return click.Option(names.split(), help=help, **more)


def repeatable(names: str, value: _Value | str, help: str) -> click.Option:
    return flag(names, value, f"{help} Repeatable.", multiple=True)


def by(what: str, default: str | None = "edge") -> click.Option:
    return flag("--by", click.Choice(["edge", "node"]), f"{what} [default: edge]", default=default)


XY = [
    flag(
        "--xy",
        None,
        "Give points as X,Y in the graph's own coordinates, longitude first. Each moves to the "
        "nearest edge.",
    ),
    flag("--max-distance", NUMBER, "How far a point may be from the network, in metres."),
]
SETS_OF_ENDS = [
    flag("--sources", "FILE", "A file of sources, one on each line."),
    flag("--targets", "FILE", "A file of targets, one on each line."),
]
MAX_COST = flag("--max-cost", NUMBER, "The greatest cost of each path.")
MAX_STRETCH = flag("--max-stretch", NUMBER, "A path may cost at most this many times the best.")
MAX_OVERLAP = flag(
    "--max-overlap",
    NUMBER,
    "The share of the cheaper path's cost that two diverse paths may have in common. "
    "[default: 0.5 for diverse paths]",
)
DIVERSE_METHODS = [
    flag(
        "--exact",
        None,
        "Take the cheapest diverse path that fits each time. This can be very slow.",
        default=None,
    ),
    flag(
        "--local-optimality",
        NUMBER,
        "No needless detours: each part of a diverse path that costs at most this share of the "
        "best is a shortest path.",
    ),
]
PENALTIES = [
    flag("--penalty", NUMBER, "Multiply the weights of each route's edges by this. [default: 1.1]"),
    flag(
        "--max-misses",
        COUNT,
        "Give up once more than this many searches have found no new route. [default: 100]",
    ),
]
PROTECTION = [
    flag(
        "--groups",
        "FILE",
        "A table with the columns group and edge. The edges of a group fail together, so the "
        "paths share no group.",
    ),
    flag("--no-strict", None, "If no two paths are disjoint, give the two that share least."),
]
EVERY_SEARCH = [
    repeatable("--avoid", "NODE", "Do not pass through this node."),
    repeatable("--avoid-edge", "ID", "Do not use this edge: its number from 0, or see --edge-ids."),
    flag(
        "--avoid-between",
        "FROM TO",
        "Do not use any edge that leads from one node to the other. Repeatable.",
        nargs=2,
        multiple=True,
    ),
    flag(
        "--timeout",
        SECONDS,
        "Stop searching after this long, print what was found, and exit with 3.",
    ),
]
SIMPLE_PATHS = [
    MAX_COST,
    MAX_STRETCH,
    flag("--max-hops", COUNT, "The most edges on a path."),
    flag("--min-hops", COUNT, "The fewest edges on a path."),
    flag(
        "--pattern",
        _Value("COLUMN=EXPRESSION", "COLUMN=EXPRESSION, such as 'mode=walk bus+'", _pattern),
        "The column's values along a path must match this, as in 'mode=walk bus+'.",
    ),
    flag("--via", "NODE", "Visit this node. Repeat for several, in order.", multiple=True),
    repeatable(
        "--budget",
        _Value("COLUMN=LIMIT", "COLUMN=LIMIT, such as toll=4.5", _budget),
        "Limit the sum of another column along a path, as in toll=4.5.",
    ),
    flag("--no-parallel-edges", None, "Go from node to node only by the cheapest edge."),
    *EVERY_SEARCH,
    flag(
        "--algorithm",
        click.Choice(["auto", "yen"]),
        "'yen' is the textbook algorithm: slower, with the same paths.",
        default="auto",
    ),
]
LOADS = [
    flag(
        "--loads",
        "FILE",
        "Write each edge's load, by path-size logit, for the volumes in PAIRS_FILE. "
        "The paths are then put out only with -o or --format.",
    ),
    flag(
        "--theta",
        NUMBER,
        "How strongly travellers prefer cheaper paths, for each unit of cost. --loads needs it.",
    ),
    flag("--beta", NUMBER, "How much less a path gets for overlapping others. [default: 1]"),
    flag("--lengths", "COLUMN", "Measure that overlap by this column, and not by the weight."),
]
PAIRS = [
    flag("--origin-column", "COLUMN", "The column where pairs start, or an OMX mapping."),
    flag("--destination-column", "COLUMN", "The column where pairs end, or an OMX mapping."),
    flag("--volume", "COLUMN", "The column of the volumes, or an OMX matrix."),
    flag("--no-volume", None, "Count each row as 1."),
    flag(
        "--pairs-delimiter",
        "CHARACTER",
        "What separates the cells of PAIRS_FILE.",
        callback=lambda _, __, text: _DELIMITER_NAMES.get(text, text),
    ),
    flag(
        "--pairs-header/--no-pairs-header",
        None,
        "Whether the first row of PAIRS_FILE names its columns.",
        default=None,
    ),
    flag("--pairs-encoding", "NAME", "The encoding of PAIRS_FILE, such as cp1251."),
    flag("--pairs-decimal", "MARK", "The decimal mark in PAIRS_FILE: a point or a comma."),
    flag("--pairs-skip-rows", COUNT, "Skip the first N lines of PAIRS_FILE.", default=0),
    flag("--pairs-sheet", "SHEET", "The sheet with the pairs, by name or position from 0."),
]
INPUT = [
    flag(
        "--weight",
        "COLUMN",
        "The column of the weights, by name or by position from 0, or 'geodesic'.",
    ),
    flag("--unweighted", None, "Let every edge cost 1."),
    flag("--directed", None, "Each row is a one-way edge."),
    flag("--undirected", None, "Each row is a two-way edge."),
    flag(
        "--one-way",
        "COLUMN=F,T",
        "The column of directions. In it, F marks an edge that is one-way from its source, and T "
        "one that is one-way from its target.",
    ),
    flag("--to-directed", None, "Split each two-way edge in two, so that loads go by direction."),
    flag("--source-column", "COLUMN", "The column where edges start."),
    flag("--target-column", "COLUMN", "The column where edges end."),
    flag(
        "--missing",
        click.Choice(["error", "close"]),
        "'close' reads a row that lacks an endpoint or a weight as a closed edge.",
        default="error",
    ),
    flag(
        "--transform",
        click.Choice(TRANSFORMS),
        "Make costs from probabilities (neg-log) or from strengths (inverse).",
    ),
    flag(
        "--profile",
        click.Choice([*PROFILES]),
        "The mode of travel in OpenStreetMap data or a traffic model. [default: car]",
    ),
    repeatable("--tags", "KEYS", "OpenStreetMap tags to add as columns, such as surface,lit."),
    flag("--tolerance", NUMBER, "Join a line's end to another line within so many metres."),
    flag("--node-file", "FILE", "The nodes' coordinates, types and zones."),
    repeatable(
        "--terminals",
        "NODES",
        "Nodes that no path passes through: a list such as 3,7,10-25, or a file.",
    ),
    flag(
        "--delimiter",
        "CHARACTER",
        "What separates the cells: a character, 'tab' or 'space'.",
        callback=lambda _, __, text: _DELIMITER_NAMES.get(text, text),
    ),
    flag("--header/--no-header", None, "Whether the first row has names.", default=None),
    flag("--encoding", "NAME", "The text's encoding, such as cp1251."),
    flag("--decimal", "MARK", "The decimal mark: a point or a comma."),
    flag("--skip-rows", COUNT, "Skip the first N lines.", default=0),
    flag(
        "--sheet",
        "SHEET",
        "A workbook's sheet or a GeoPackage's layer, by name or position from 0.",
    ),
    flag(
        "--input-format",
        "FORMAT",
        f"The format of FILE, if it is not recognised: {', '.join(FORMATS)}.",
        type=click.Choice(FORMATS),
    ),
    flag(
        "--turns",
        "FILE",
        "Turn rules to add: a table of from_edge, to_edge and cost, or a GMNS movement.csv.",
    ),
    flag(
        "--edge-ids",
        "COLUMN",
        "The column of the ids by which flags and other files name edges, or 'row'.",
    ),
    flag("--no-turns", None, "Ignore the network's own turn rules."),
    flag(
        "--u-turn",
        NUMBER,
        "The cost of each U-turn that has no rule of its own. 'inf' bans them.",
    ),
    repeatable("--ban", "ID,ID,...", "No route may take these edges in a row."),
    flag("--local", "COLUMN=A,B", "Edges with these values are closed to through traffic."),
    flag("--lines", "COLUMN", "The column that names each edge's transit line."),
    flag("--line-change", NUMBER, "The cost of changing lines."),
]
STEPS = flag("--steps", None, "Give a row for each edge of each path.")
OUTPUT = [
    flag(
        "--format",
        click.Choice(["table", "csv", "json", "geojson"]),
        "The format of the results. [default: by the name of -o, or else a table]",
    ),
    flag("-o --output", "FILE", "Write to a .csv, .json, .parquet, .geojson or .gpkg file."),
    flag("--plot", "FILE", "Also draw a picture: .png, .svg or .pdf."),
]
_SECTIONS: dict[str, list[Any]] = {
    "Pairs": PAIRS,
    "Loads": LOADS,
    "Input": INPUT,
    "Output": [*OUTPUT, STEPS],
}
