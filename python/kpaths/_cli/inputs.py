"""Turns flags and arguments into a graph, its nodes and the options of a query."""

import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal
from functools import partial
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from kpaths._cli.files import input_path
from kpaths._cli.flags import ALL, TABLE_HINTS, Flags, asks_for_disjoint_paths, parse_number
from kpaths._cli.messages import blaming_the_graph, in_flags, warn
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import advice_on_coordinates, stored_points
from kpaths._geo.snapping import snapped, snapper
from kpaths._graph import Graph, graph_of, model_of
from kpaths._messages import cost_text, listed, message_of, shown
from kpaths._model.arguments import check_k
from kpaths._model.labels import is_null
from kpaths._model.lookup import LabelIndex
from kpaths._model.members import named_edges
from kpaths._model.model import Model
from kpaths._queries.methods import METHODS
from kpaths._queries.patterns import label_names
from kpaths._read.arguments import DEFAULT_PROFILE, check_hints, check_request
from kpaths._read.labels import as_label
from kpaths._read.load import load
from kpaths._read.names import AUTO, matching
from kpaths._read.nodes import read_node_set
from kpaths._read.pairs import Snap, read_points
from kpaths._read.sets import read_groups
from kpaths._read.side import EdgeIds, NodeNames
from kpaths._read.source import Hints, Progress

_RANGE = re.compile(r"([0-9]{1,30})(?:-|\.\.)([0-9]{1,30})")
# These flags are passed on to the library's arguments of the same names.
_PASSED_ON = (
    *("max_cost", "max_stretch", "max_hops", "min_hops", "algorithm", "timeout"),
    *("max_overlap", "exact", "local_optimality", "penalty", "max_misses", "by"),
    *("method", "threads", "pair_timeout"),
)
_FOR_THE_WEIGHT = {
    "--budget": " To limit the weight, use --max-cost.",
    "--lengths": " To measure overlap by the weight, leave --lengths out.",
}
_PRINTED_DIGITS = Context(prec=15, rounding=ROUND_FLOOR)
# A ratio of costs is rounded six times, by half an epsilon at most: the weights and the sum of each
# cost, the quotient, and the typed limit.
_RATIO_ALLOWANCE = 1 + 3 * sys.float_info.epsilon


@dataclass(frozen=True)
class Loaded:
    graph: Graph
    # How the file was read: its format, its dialect, and the columns that were used.
    account: dict[str, Any]
    edge_ids: EdgeIds
    near_misses: Callable[[], tuple[int, float]] | None


def load_graph(flags: Flags) -> Loaded:
    for first, second in (("weight", "unweighted"), ("directed", "undirected")):
        if flags[first] not in (None, False) and flags[second]:
            raise click.UsageError(f"--{first} and --{second} contradict each other. Give one.")
    if (flags["lines"] is None) != (flags["line_change"] is None):
        raise click.UsageError("--lines COLUMN and --line-change X go together. Give both.")
    weight = AUTO if flags["weight"] is None else flags["weight"]
    request = check_request(
        flags["source_column"],
        flags["target_column"],
        None if flags["unweighted"] else weight,
        flags["directed"] if flags["directed"] or flags["undirected"] else None,
        flags["missing"],
        flags["transform"],
        _one_way(flags["one_way"]),
        flags["edge_ids"],
        flags["profile"] or DEFAULT_PROFILE,
        [key.strip() for keys in flags["tags"] for key in keys.split(",") if key.strip()],
        flags["tolerance"],
    )
    with blaming_the_graph(), Progress(transient=True) as progress:
        found = load(
            input_path(flags["file"]),
            request,
            _hints(flags),
            format=flags["input_format"],
            node_file=flags["node_file"],
            terminals=partial(_terminals, flags) if flags["terminals"] else None,
            turns=flags["turns"] and input_path(flags["turns"]),
            own_turns=not flags["no_turns"],
            progress=progress,
        )
    loaded = Loaded(graph_of(found.model), found.account, found.edge_ids, found.near_misses)
    for flaw in found.warnings:
        warn(in_flags(flaw))
    if flags["plot"] and flags["node_file"] and stored_points(model_of(loaded.graph)) is None:
        advice = advice_on_coordinates(loaded.graph.node_data)
        warn(in_flags(f"--node-file has no coordinates for --plot. {advice}"))
    turns = {name: flags[name] for name in ("u_turn", "line_change") if flags[name] is not None}
    if flags["lines"] is not None:
        turns["lines"] = _edge_column(loaded.graph, flags["lines"], "--lines")
    if flags["ban"]:
        turns["banned"] = [_sequence(loaded.edge_ids, text) for text in flags["ban"]]
    if flags["local"] is not None:
        turns["local"] = _marked_edges(loaded.graph, flags["local"])
    with blaming_the_graph():
        graph = loaded.graph.with_turns(**turns) if turns else loaded.graph
        return replace(loaded, graph=graph.to_directed() if flags["to_directed"] else graph)


def _sequence(edge_ids: EdgeIds, text: str) -> list[int]:
    sequence = []
    for name in text.split(","):
        if len(edges := edge_ids.named(name.strip())) > 1:
            raise InvalidInput(
                f"--ban names {shown(name)}, which stands for {len(edges)} edges. A sequence needs "
                "ids of single edges. For bans between two rows, use --turns."
            )
        sequence += edges
    return sequence


def _marked_edges(graph: Graph, text: str) -> NDArray[np.bool_]:
    """Return a flag for each edge that --local names."""
    column, is_split, values = text.partition("=")
    if not is_split:
        advice = "Give COLUMN=VALUES, such as access=private,destination."
        raise click.UsageError(f"--local is {shown(text)}. {advice}")
    numbers, names = label_names(_edge_column(graph, column, "--local"), "--local")
    wanted = [value.strip() for value in values.split(",")]
    for value in wanted:
        if all(value != name for name, _ in names):
            raise InvalidInput(
                f"--local names {shown(value)}, which no edge has in the column {shown(column)}. "
                f"Its values are {listed(name for name, _ in names)}."
            )
    return np.isin(numbers, [number for name, number in names if name in wanted])


def _one_way(text: str | None) -> str | tuple[str, str, str] | None:
    if text is None or "=" not in text:
        return text
    column, _, codes = text.partition("=")
    forward, _, backward = codes.partition(",")
    if "," in backward:
        raise click.UsageError(f"--one-way {text!r} has more than two codes. Give COLUMN=F,T.")
    return column, forward, backward


def _hints(flags: Flags, prefix: str = "") -> Hints:
    return check_hints(*(flags[prefix + name] for name in TABLE_HINTS))


def pairs_hints(flags: Flags) -> Hints:
    """Where its own flags do not say, the file of pairs is likely to be like the graph's."""
    own, graph = _hints(flags, "pairs_"), _hints(flags)
    likely = replace(own, likely_delimiter=graph.delimiter, likely_encoding=graph.encoding)
    return replace(likely, decimal=own.decimal or graph.decimal)


def side_hints(flags: Flags) -> Hints:
    """Return how the files other than the graph's are likely to be written."""
    return _hints(flags).for_other_files()


def _takes_places(model: Model, flags: Flags) -> bool:
    """Where a query cannot start inside an edge, a point stands for its nearest node."""
    name = flags.get("method") or click.get_current_context().command.name
    is_refused = name == "replacement" or (name in METHODS and not METHODS[name].takes_sets)
    return not is_refused and not model.core.has_negative_weights


def snapping(model: Model, flags: Flags) -> Snap:
    search = snapper(model, to_edges=_takes_places(model, flags))
    return partial(search.snap, model, max_distance=flags["max_distance"])


def node_set(nodes: LabelIndex, flags: Flags, role: str) -> list[Any]:
    """Return the nodes in the file of --sources or --targets."""
    path, hints = input_path(flags[role]), side_hints(flags)
    if flags["xy"] and isinstance(nodes, Model):
        return read_points(path, snapping(nodes, flags), hints)
    return read_node_set(path, nodes, hints, role)


def _terminals(flags: Flags, model: Model) -> Iterator[Any]:
    """Each value is a node, or else a file of nodes, or else a list of nodes and ranges."""
    names = NodeNames(model)
    for value in flags["terminals"]:
        if as_label(value, model.find) is None and os.path.exists(value):
            yield from read_node_set(value, model, side_hints(flags), "terminals")
            continue
        is_node = bool(names.owners(value))
        for text in [value] if is_node else filter(None, map(str.strip, value.split(","))):
            if names.owners(text):
                yield names.label(text, "in --terminals, node")
            elif inside := _in_range(model, text):
                yield from inside
            else:
                problem = message_of(model.not_found(text, "in --terminals, node"))
                raise InvalidInput(
                    problem + " Give nodes, a range such as 1-25, or a file of nodes."
                )


def _in_range(model: Model, text: str) -> list[int]:
    if not (found := _RANGE.fullmatch(text)):
        return []
    low, high = int(found[1]), int(found[2])
    return [label for label in model.as_tuple() if isinstance(label, int) and low <= label <= high]


def has_integer_labels(graph: Graph) -> bool:
    labels = model_of(graph).labels
    return not isinstance(labels, tuple) or all(isinstance(label, int) for label in labels)


def node(graph: Graph, flags: Flags, text: str, role: str) -> Any:
    """Return the node that an argument names, or with --xy its place. An error calls it `role`."""
    model, point = model_of(graph), _point(text)
    if flags["xy"] and point is not None:
        to_edges = not role.startswith(("--via", "--avoid")) and _takes_places(model, flags)
        x, y = point
        return snapped(model, x, y, flags["max_distance"], to_edges=to_edges, name=role)
    if flags["xy"] and role.startswith(("source", "target", "stop")):
        raise InvalidInput(
            f"{role} is {shown(text)}. With --xy, give X,Y without a space, such as 7.413,43.729."
        )
    if (names := NodeNames(model)).owners(text):
        return names.label(text, role)
    number = parse_number(text) if has_integer_labels(graph) else None
    error = model.not_found(
        number if isinstance(number, int) and str(number) == text else text, role
    )
    if point is not None and stored_points(model) is not None:
        raise InvalidInput(message_of(error) + " If these are coordinates, add --xy.")
    raise error


def _point(text: str) -> list[int | float] | None:
    numbers = list(map(parse_number, text.split(",")))
    point = [number for number in numbers if number is not None]
    return point if len(point) == len(numbers) == 2 else None


def wanted_count(flags: Flags) -> int | None:
    return None if flags["k"] == ALL else check_k(flags["k"])


def search_options(loaded: Loaded, flags: Flags) -> dict[str, Any]:
    """Return the keywords for those of the search flags that the command has."""
    graph, edge_ids = loaded.graph, loaded.edge_ids
    _check_query_takes_turns(graph, flags)
    options = {name: flags[name] for name in _PASSED_ON if flags.get(name) is not None}
    if model_of(graph).core.has_float_costs:
        if "max_overlap" in flags:
            defaults = METHODS[flags.get("method", "diverse")].defaults
            ratios = (name for name in ("max_overlap", "max_stretch") if defaults.get(name))
            options = {name: defaults[name] for name in ratios} | options
        _allow_for_rounding(options)
    options["avoid_nodes"] = [node(graph, flags, text, "--avoid") for text in flags["avoid"]]
    avoided = [edge for text in flags["avoid_edge"] for edge in edge_ids.named(text)]
    options["avoid_edges"] = _both_ways(graph, flags, avoided)
    for ends in flags["avoid_between"]:
        labels = tuple(node(graph, flags, text, "--avoid-between") for text in ends)
        model = model_of(graph)
        options["avoid_edges"] += named_edges(model, model.core, labels, "--avoid-between")
    if flags.get("via"):
        options["via"] = [node(graph, flags, text, "--via") for text in flags["via"]]
    if flags.get("budget"):
        options["budgets"] = [_budget(graph, name, limit) for name, limit in flags["budget"]]
    if flags.get("pattern"):
        column, expression = flags["pattern"]
        options["pattern"] = _edge_column(graph, column, "--pattern"), expression
    if flags.get("no_parallel_edges"):
        options["parallel_edges"] = False
    if flags.get("groups") is not None:
        groups = read_groups(input_path(flags["groups"]), edge_ids, side_hints(flags))
        options["groups"] = [_both_ways(graph, flags, edges) for edges in groups]
    if flags.get("no_strict"):
        options["strict"] = False
    return options


def _both_ways(graph: Graph, flags: Flags, edges: list[int]) -> list[int]:
    """Flags and side files name the file's own edges, which --to-directed has split."""
    if not flags["to_directed"]:
        return edges
    return np.flatnonzero(np.isin(graph.edge_data["edge"], edges)).tolist()


def _check_query_takes_turns(graph: Graph, flags: Flags) -> None:
    """Refuse turn rules here, as the library cannot say which flags gave the graph its turns."""
    if not graph.has_turns or not asks_for_disjoint_paths(flags):
        return
    names = ("turns", "u_turn", "lines", "line_change", "ban", "local")
    given = [f"--{name.replace('_', '-')}" for name in names if flags[name] not in (None, ())]
    raise InvalidInput(
        "disjoint paths cannot follow turn rules, and this graph has some. To ignore them, give "
        f"--no-turns{' and leave out ' * bool(given)}{', '.join(given)}."
    )


def _allow_for_rounding(options: dict[str, Any]) -> None:
    """Widen the limits on float costs. A ratio that is out of range is left for the library."""
    if "max_cost" in options:
        options["max_cost"] = _last_printed_within(options["max_cost"])
    if 1 <= options.get("max_stretch", 0) < sys.float_info.max:
        options["max_stretch"] *= _RATIO_ALLOWANCE
    if 0 < options.get("max_overlap", 0) < 1:
        options["max_overlap"] = min(1, options["max_overlap"] * _RATIO_ALLOWANCE)


def _last_printed_within(limit: int | float) -> int | float:
    """Return the greatest float that is within `limit`, either itself or to fifteen digits.

    A cost is the exact sum of its weights, rounded once. So however many decimals it adds up, their
    rounding stays below the fifteenth digit, unless weights of both signs cancel.
    """
    if not abs(limit) < sys.float_info.max:
        return limit
    printed = _PRINTED_DIGITS.create_decimal(str(limit))
    halfway = float((printed + _PRINTED_DIGITS.next_plus(printed)) / 2)
    if Decimal(cost_text(halfway)) > printed:
        halfway = math.nextafter(halfway, -math.inf)
    return max(limit, halfway)


def _budget(graph: Graph, column: str, limit: int | float) -> tuple[NDArray[Any], int | float]:
    uses = edge_amounts(graph, column, "--budget")
    has_floats = uses.dtype.kind == "f" or (
        uses.dtype == object and any(isinstance(use, float) and use < math.inf for use in uses)
    )
    return uses, _last_printed_within(limit) if has_floats else limit


def _edge_column(graph: Graph, column: str, flag: str) -> NDArray[Any]:
    names = list(graph.edge_data)
    found = matching(names, column)
    if len(found) != 1:
        others = f"Choose one of {listed(names)}" if names else "The file has none"
        raise InvalidInput(
            f"{flag} {shown(column)} does not name one column besides the endpoints and the "
            "weight. "
            f"{others}.{_FOR_THE_WEIGHT.get(flag, '')}"
        )
    return graph.edge_data[names[found[0]]]


def edge_amounts(graph: Graph, column: str, flag: str) -> NDArray[Any]:
    """Return the column that `flag` names, having checked it here to name it in any error."""
    uses = _edge_column(graph, column, flag)
    if uses.dtype != object and (uses >= 0).all():
        return uses
    values = uses.tolist()
    for edge, value in enumerate(values):
        use = parse_number(value) if isinstance(value, str) else value
        if isinstance(use, int | float) and use >= 0:
            values[edge] = use
        elif graph.edge(edge)[2] == np.inf:
            # No path uses a closed edge, such as a row that --missing close let through.
            values[edge] = 0
        else:
            raise InvalidInput(
                f"{flag} {shown(column)} is {'missing' if is_null(value) else shown(value)} for "
                f"{model_of(graph).edge_name(edge)}. Give every edge a number, 0 or more."
            )
    return np.array(values, object)
