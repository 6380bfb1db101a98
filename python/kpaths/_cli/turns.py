"""The flags of turns."""

import math
from dataclasses import replace

import click

from kpaths._cli.columns import edge_column
from kpaths._cli.flags import Flags, asks_for_disjoint_paths
from kpaths._errors import InvalidInput
from kpaths._graph import Graph, graph_of, model_of
from kpaths._model.model import warn_if_wide
from kpaths._model.turns import check_turns
from kpaths._model.updates import turned_model


def check_turn_flags(flags: Flags) -> None:
    if flags["no_turns"] and flags["turns"] is not None:
        raise click.UsageError("--turns and --no-turns contradict each other. Give one.")
    if (flags["lines"] is None) != (flags["line_change"] is None):
        raise click.UsageError("--lines COLUMN and --line-change X go together. Give both.")


def check_query_takes_turns(graph: Graph, flags: Flags) -> None:
    """The library refuses these too, but cannot know which flags gave the graph its turns."""
    is_disjoint = asks_for_disjoint_paths(flags)
    if not graph.has_turns or not (is_disjoint or flags.get("via")):
        return
    names = ("turns", "u_turn", "lines", "line_change")
    given = [f"--{name.replace('_', '-')}" for name in names if flags[name] is not None]
    raise InvalidInput(
        f"{'disjoint paths' if is_disjoint else '--via'} cannot follow turn rules, and this graph "
        f"has some. To ignore them, give --no-turns{' and leave out ' * bool(given)}"
        f"{', '.join(given)}."
    )


def with_turn_costs(graph: Graph, flags: Flags) -> Graph:
    """Apply --u-turn and --lines. Unlike `with_turns`, this keeps the rules that were read."""
    if flags["u_turn"] is None and flags["lines"] is None:
        return graph
    model = model_of(graph)
    own, u_turn = model.turn_rules, flags["u_turn"]
    if u_turn is None:
        u_turn = math.inf if own is None else own.u_turn
    lines = None if flags["lines"] is None else edge_column(graph, flags["lines"], "--lines")
    rules = check_turns(model.edge_count, (), u_turn, lines, flags["line_change"] or 0)
    if own is not None:
        rules = replace(own, u_turn=rules.u_turn, lines=rules.lines, line_change=rules.line_change)
    return graph_of(warn_if_wide(turned_model(model, rules), model))
