"""Turns flags and arguments into a graph, its nodes and the options of a query."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import click

from kpaths._cli.columns import edge_amounts
from kpaths._cli.flags import ALL, Flags, parse_number
from kpaths._cli.messages import blaming_the_graph, in_flags, warn
from kpaths._cli.turns import check_query_takes_turns, check_turn_flags, with_turn_costs
from kpaths._errors import InvalidInput
from kpaths._geo.coordinates import stored_points
from kpaths._geo.nearest import nearest_nodes
from kpaths._graph import Graph, model_of
from kpaths._messages import message_of, shown
from kpaths._model.lookup import LabelIndex
from kpaths._model.model import Model
from kpaths._read._arguments import check_hints, check_request
from kpaths._read._ends import as_label
from kpaths._read._groups import read_groups
from kpaths._read._load import Loaded, load
from kpaths._read._names import AUTO
from kpaths._read._node_file import read_node_set
from kpaths._read._points import read_points
from kpaths._read._source import Hints

_RANGE = re.compile(r"([0-9]{1,30})(?:-|\.\.)([0-9]{1,30})")
_PASSED_ON = (
    "max_cost",
    "max_stretch",
    "max_hops",
    "max_overlap",
    "exact",
    "local_optimality",
    "penalty",
    "max_misses",
    "by",
    "timeout",
    "algorithm",
)


def input_path(name: str) -> str:
    return "/dev/stdin" if name == "-" else name


def load_graph(flags: Flags) -> Loaded:
    for first, second in (("weight", "unweighted"), ("directed", "undirected")):
        if flags[first] not in (None, False) and flags[second]:
            raise click.UsageError(f"--{first} and --{second} contradict each other. Give one.")
    check_turn_flags(flags)
    weight = AUTO if flags["weight"] is None else flags["weight"]
    request = check_request(
        flags["source_column"],
        flags["target_column"],
        None if flags["unweighted"] else weight,
        flags["directed"] if flags["directed"] or flags["undirected"] else None,
        flags["missing"],
        flags["transform"],
    )
    with blaming_the_graph():
        loaded = load(
            input_path(flags["file"]),
            request,
            _hints(flags),
            format=flags["input_format"],
            node_file=flags["node_file"],
            terminals=partial(_terminals, flags) if flags["terminals"] else None,
            turns=False if flags["no_turns"] else flags["turns"] and input_path(flags["turns"]),
        )
    for doubt in loaded.warnings:
        warn(in_flags(doubt))
    if flags["plot"] and flags["node_file"] and stored_points(model_of(loaded.graph)) is None:
        warn("--node-file has no coordinates for --plot. Name two columns of numbers x and y.")
    with blaming_the_graph():
        return replace(loaded, graph=with_turn_costs(loaded.graph, flags))


def _hints(flags: Flags) -> Hints:
    return check_hints(
        *(flags[n] for n in ("delimiter", "header", "encoding", "skip_rows", "sheet"))
    )


def hints_for_other_files(flags: Flags) -> Hints:
    return _hints(flags).for_other_files()


def node_set(nodes: LabelIndex, flags: Flags, role: str) -> list[Any]:
    """Return the nodes in the file of --sources or --targets."""
    path, hints = input_path(flags[role]), hints_for_other_files(flags)
    if flags["xy"] and isinstance(nodes, Model):
        return read_points(path, nodes, hints)
    return read_node_set(path, nodes, hints, role)


def _terminals(flags: Flags, model: Model) -> Iterator[Any]:
    """Each value is a node, or else a file of nodes, or else a list of nodes and ranges."""
    for value in flags["terminals"]:
        is_node = as_label(value, model.find) is not None
        if not is_node and os.path.exists(value):
            yield from read_node_set(value, model, hints_for_other_files(flags), "terminals")
            continue
        for text in [value] if is_node else filter(None, map(str.strip, value.split(","))):
            if (label := as_label(text, model.find)) is not None:
                yield label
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
    """A file's labels are all integers or all text."""
    labels = model_of(graph).labels
    return not len(labels) or not isinstance(labels[0], str)


def node(graph: Graph, flags: Flags, text: str, role: str) -> Any:
    """Return the node that an argument names, or with --xy is near. An error calls it `role`."""
    model, point = model_of(graph), _point(text)
    if flags["xy"] and point is not None:
        return nearest_nodes(model, point[0], point[1], role)
    if flags["xy"] and role in ("source", "target"):
        raise InvalidInput(
            f"{role} is {shown(text)}. With --xy, give X,Y without a space, such as 7.413,43.729."
        )
    if (label := as_label(text, model.find)) is not None:
        return label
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
    return None if flags["k"] == ALL else int(flags["k"])


def search_options(graph: Graph, flags: Flags) -> dict[str, Any]:
    """Return the keywords for those of the search flags that the command has."""
    check_query_takes_turns(graph, flags)
    options = {name: flags[name] for name in _PASSED_ON if flags.get(name) is not None}
    options["avoid_nodes"] = [node(graph, flags, text, "--avoid") for text in flags["avoid"]]
    options["avoid_edges"] = flags["avoid_edge"]
    if flags.get("via"):
        options["via"] = [node(graph, flags, text, "--via") for text in flags["via"]]
    if flags.get("budget"):
        options["budgets"] = [
            (edge_amounts(graph, name, "--budget"), limit) for name, limit in flags["budget"]
        ]
    if flags.get("no_parallel_edges"):
        options["parallel_edges"] = False
    if flags.get("groups") is not None:
        hints = hints_for_other_files(flags)
        options["groups"] = read_groups(input_path(flags["groups"]), graph, hints)
    if flags.get("no_strict"):
        options["strict"] = False
    return options
