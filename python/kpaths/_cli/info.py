"""What `kpaths info` says about a graph."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, cast

import click
import numpy as np

from kpaths import _core
from kpaths._cli.flags import Flags
from kpaths._cli.inputs import Loaded, has_integer_labels, load_graph
from kpaths._cli.messages import Status, blaming_the_graph
from kpaths._cli.output import Sink, open_output
from kpaths._cli.table import short_text
from kpaths._cli.text import csv_cell, json_value
from kpaths._errors import NegativeCycle
from kpaths._geo.coordinates import stored_points
from kpaths._graph import Graph, model_of
from kpaths._messages import cost_text, counted, printable, require
from kpaths._model.turns import TurnRules
from kpaths._model.weights import as_values
from kpaths._plot import plot

_EXAMPLE_NODES = 5
_NEAR_MISSES = ("near_misses", "near_miss_distance")
# The table for people leaves these counts out where they are zero.
_RARE = ("closed_edges", "self_loops", "parallel_edges", "isolated_nodes", "zones", "terminals")


def answer_info(flags: Flags) -> Status:
    with open_output(flags, has_routes=False) as output:
        loaded = load_graph(flags)
        if output.picture is not None and stored_points(model_of(loaded.graph)) is None:
            raise click.UsageError("--plot needs the nodes' coordinates. Give a --node-file.")
        output.draw(lambda axes: plot(loaded.graph, [], ax=axes))
        # A reader that has seen enough is no reason to throw the picture away.
        with blaming_the_graph(), suppress(BrokenPipeError):
            _write_facts(cast(Sink, output.results), _describe(loaded))
    return Status.DONE


def _describe(loaded: Loaded) -> dict[str, Any]:
    graph = loaded.graph
    model = model_of(graph)
    node_count = len(model.labels)
    two_way = np.broadcast_to(model.core.two_way(), graph.edge_count)
    is_open = graph.weights != np.inf
    weights = graph.weights[is_open]
    tails, heads = (ends[is_open] for ends in model.core.ends())
    low, high = (None, None)
    if len(weights):
        kind = float if model.core.has_float_weights else int
        low, high = kind(weights.min()), kind(weights.max())
    touched = np.zeros(node_count, np.bool_)
    touched[tails] = touched[heads] = True
    return {
        "nodes": node_count,
        "edges": graph.edge_count,
        "directed": graph.directed,
        "two_way_edges": int(np.count_nonzero(two_way)),
        "labels": "integer" if has_integer_labels(graph) else "text",
        "first_nodes": [model.label(at) for at in range(min(node_count, _EXAMPLE_NODES))],
        "weights": _kind_of_weights(model.core),
        "min_weight": low,
        "max_weight": high,
        "negative_cycle": _has_negative_cycle(graph),
        "closed_edges": graph.edge_count - len(weights),
        "self_loops": int(np.count_nonzero(tails == heads)),
        "parallel_edges": _count_parallel(tails, heads, two_way[is_open]),
        "isolated_nodes": node_count - int(np.count_nonzero(touched)),
        "zones": len(graph.zones),
        "terminals": len(graph.terminals),
        "edge_columns": list(graph.edge_data),
        "node_columns": list(graph.node_data),
        **loaded.account,
        **({"prepared": graph.is_prepared} if loaded.account["format"] == "kpaths" else {}),
        **_turn_facts(model.turn_rules),
        **dict(zip(_NEAR_MISSES, loaded.near_misses() if loaded.near_misses else (), strict=False)),
        **({} if graph.crs is None else {"crs": graph.crs}),
    }


def _turn_facts(rules: TurnRules | None) -> dict[str, Any]:
    if rules is None:
        return {}
    costs = as_values(rules.costs)
    return {
        "turn_rules": len(costs),
        "banned_turns": costs.count(math.inf),
        "banned_sequences": len(rules.banned),
        "local_edges": 0 if rules.local is None else len(rules.local),
        "u_turn": rules.u_turn,
        "line_change": None if rules.lines is None else rules.line_change,
    }


def _turns_for_people(facts: dict[str, Any]) -> Iterator[str]:
    banned = facts["banned_turns"]
    yield counted(facts["turn_rules"], "rule") + f" ({banned:,} banned)" * bool(banned)
    for noun in ("banned sequence", "local edge"):
        if count := facts[f"{noun.replace(' ', '_')}s"]:
            yield counted(count, noun)
    for noun, cost in (("U-turns", facts["u_turn"]), ("changes of line", facts["line_change"])):
        if cost is not None:
            yield f"{noun} banned" if cost == math.inf else f"{noun} cost {cost_text(cost)}"


def _kind_of_weights(core: _core.Graph) -> str:
    if core.has_float_weights:
        return "float"
    return "none" if core.weights() is None else "integer"


def _has_negative_cycle(graph: Graph) -> bool:
    model = model_of(graph)
    if model.core.has_negative_weights:
        try:
            graph.shortest_paths(model.label(0), model.label(0), 1)
        except NegativeCycle:
            return True
    return False


def _count_parallel(tails: np.ndarray, heads: np.ndarray, two_way: np.ndarray) -> int:
    """Count the edges that lead from node to node where an earlier edge does too."""
    ids = np.arange(len(tails))
    arcs = np.stack(
        [tails.astype(np.uint64) << 32 | heads, heads.astype(np.uint64) << 32 | tails], 1
    )
    exists = np.stack([np.ones_like(two_way), two_way & (tails != heads)], 1)
    owners = np.stack([ids, ids], 1)[exists]
    is_repeat = np.ones(len(owners), np.bool_)
    is_repeat[np.unique(arcs[exists], return_index=True)[1]] = False
    return len(np.unique(owners[is_repeat]))


def _write_facts(output: Sink, facts: dict[str, Any]) -> None:
    if output.format == "json":
        members = (f'  "{name}": {json_value(value)}' for name, value in facts.items())
        output.write_text(["{\n", ",\n".join(members), "\n}\n"])
    elif output.format == "csv":
        cells = (json_value(v) if isinstance(v, list | bool) else v for v in facts.values())
        output.write_text([",".join(facts), "\n", ",".join(map(csv_cell, cells)), "\n"])
    elif output.format == "parquet":
        row = {name: [_within_64_bits(value)] for name, value in facts.items()}
        table = require("pyarrow", "arrow").table(row)
        require("pyarrow.parquet", "arrow").write_table(table, output.stream)
    else:
        lines = dict(_for_people(facts))
        width = max(map(len, lines))
        output.write_text(f"{name:{width}}  {printable(text)}\n" for name, text in lines.items())


def _within_64_bits(value: Any) -> Any:
    members = value if isinstance(value, list) else [value]
    # A saved graph may have labels of several types, which no list in Parquet can hold.
    kinds = set(map(type, members))
    fits = all(not isinstance(member, int) or -(2**63) <= member < 2**63 for member in members)
    if fits and len(kinds) < 2 and tuple not in kinds:
        return value
    return list(map(str, value)) if isinstance(value, list) else str(value)


def _for_people(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    more = ", ..." * (facts["nodes"] > _EXAMPLE_NODES)
    examples = f" ({', '.join(map(str, facts['first_nodes']))}{more})" * bool(facts["nodes"])
    yield "format", facts["format"] + (f" ({facts['dialect']})" if facts["dialect"] else "")
    yield "nodes", f"{facts['nodes']:,}{examples}"
    yield "edges", f"{facts['edges']:,}"
    if facts["directed"] and (two_way := facts["two_way_edges"]):
        yield "direction", f"mixed: {facts['edges'] - two_way:,} one-way, {two_way:,} two-way"
    else:
        yield "direction", "directed" if facts["directed"] else "undirected"
    if facts["weights"] == "none" or facts["min_weight"] is None:
        yield "weights", "none: each edge counts 1"
    else:
        low, high = short_text(facts["min_weight"]), short_text(facts["max_weight"])
        yield "weights", f"{facts['weights']}, {low} to {high}"
    if facts["negative_cycle"]:
        yield "negative cycle", "yes, so paths cannot be ranked"
    for name in _RARE:
        if facts[name]:
            yield name.replace("self_", "self-").replace("_", " "), f"{facts[name]:,}"
    if facts.get("near_misses"):
        ends, tolerance = counted(facts["near_misses"], "line end"), facts["near_miss_distance"]
        yield "near misses", f"{ends} that --tolerance {tolerance:g} would join to another line"
    if "turn_rules" in facts:
        yield "turns", "; ".join(_turns_for_people(facts))
    if "crs" in facts:
        yield "crs", facts["crs"]
    if facts["format"] == "kpaths":
        yield "prepared", "yes" if facts["prepared"] else "no"
    else:
        yield "source column", facts["source_column"]
        yield "target column", facts["target_column"]
    if facts["weight_column"] is not None:
        yield "weight column", facts["weight_column"]
    if facts["direction_columns"]:
        yield "direction from", ", ".join(facts["direction_columns"])
    for name in ("edge_columns", "node_columns"):
        if facts[name]:
            yield name.replace("_", " "), ", ".join(facts[name])
