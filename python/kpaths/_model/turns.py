"""Turn rules: from the arguments of `Graph.with_turns` to what the engine and a pickle hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from kpaths._errors import InvalidInput
from kpaths._messages import listed, wrong_type
from kpaths._model.arguments import check_edge_id, edge_ids
from kpaths._model.columns import (
    Column,
    as_column,
    as_int64,
    as_list,
    as_members,
    check_length,
    contiguous,
    is_collection,
    split_rows,
    types_in,
)
from kpaths._model.labels import Positions, numbered
from kpaths._model.weights import Numbers, as_numbers, as_values

# Rows, or a table such as a data frame.
Rules: TypeAlias = Iterable[Iterable[Any]] | Any
_COLUMNS = ("from_edge", "to_edge", "cost")
_ROW = "(from_edge, to_edge, cost)"
_BAN = "Give 0 or more, or inf to ban the turn."


@dataclass(frozen=True)
class TurnRules:
    """Row `i` is the turn from edge `from_edges[i]` to edge `to_edges[i]`.

    Where `u_turn`, `lines` or `line_change` is None, a graph keeps what it has.
    """

    from_edges: Positions
    to_edges: Positions
    # No cost is negative, and infinity bans the turn.
    costs: Numbers
    # The node at which each rule holds. Without them, or at `NO_NODE`, wherever its edges meet.
    nodes: Positions | None = None
    u_turn: int | float | None = None
    # Each edge has the number of its line here.
    lines: Positions | None = None
    line_change: int | float | None = None
    # Sequences of two or more edge ids that no route may take in a row.
    banned: Sequence[Sequence[int]] = ()
    # The ids of the edges that a route may use only in a run at its start, and in one at its end.
    local: Positions | None = None

    def by_name(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def for_engine(self) -> tuple[Any, ...]:
        values = self.by_name().values()
        return tuple(contiguous(value) if hasattr(value, "flags") else value for value in values)


def check_turns(
    edge_count: int,
    rules: Any,
    u_turn: Any,
    lines: Any,
    line_change: Any,
    banned: Any = (),
    local: Any = None,
) -> TurnRules:
    """Check the types and the edge ids. The engine checks the rest."""
    from_edges, to_edges, costs = _columns(rules)
    return TurnRules(
        _edge_ids(from_edges, "from_edge", edge_count),
        _edge_ids(to_edges, "to_edge", edge_count),
        as_numbers(costs, lambda row: f"the cost of `rules`[{row}]", _BAN),
        u_turn=_cost(u_turn, "u_turn"),
        lines=None if lines is None else numbered(as_column(lines, "lines"), "lines")[0],
        line_change=_cost(line_change, "line_change"),
        banned=() if banned is None else _sequences(banned, edge_count),
        local=None if local is None else _local_edges(local, edge_count),
    )


def _sequences(banned: Any, edge_count: int) -> list[list[int]]:
    if not is_collection(banned) or isinstance(banned, Mapping) or hasattr(banned, "columns"):
        raise wrong_type("banned", "a list of sequences of edge ids", banned)
    sequences = []
    for row, edges in enumerate(banned):
        name = f"`banned`[{row}]"
        if not is_collection(edges):
            advice = "Write one sequence as banned=[[3, 4, 5]]."
            raise wrong_type(name, "a sequence of edge ids", edges, advice)
        ids = edge_ids(as_column(edges, name), edge_count, f"an edge id in {name}")
        sequences.append(as_list(ids))
    return sequences


def _local_edges(local: Any, edge_count: int) -> Positions:
    if isinstance(local, Mapping):
        raise wrong_type("local", "edge ids or a mask", local, "List the ids of the local edges.")
    column = as_members(local, "local")
    if len(column) > 0 and types_in(column[:1]) <= {bool, np.bool_}:
        if isinstance(column, list):
            for edge, flag in enumerate(column):
                if not isinstance(flag, bool | np.bool_):
                    raise wrong_type(f"`local`[{edge}]", "True or False in a mask", flag)
        check_length(column, "local", edge_count)
        return np.flatnonzero(column).astype(np.uint32)
    ids = np.asarray(edge_ids(column, edge_count, "an edge id in `local`"), np.uint32)
    if len(ids) == edge_count > 2 and ids.max() <= 1:
        raise InvalidInput(
            "`local` has a 0 or a 1 for each edge, but integers are edge ids. If it is a mask, "
            "give numpy.array(flags, bool)."
        )
    return ids


def _columns(rules: Any) -> list[Column]:
    if isinstance(rules, np.ndarray) and rules.ndim == 2 and rules.shape[1] == len(_COLUMNS):
        return [as_column(np.asarray(rules)[:, index], "rules") for index in range(len(_COLUMNS))]
    names = _column_names(rules)
    if names is None:
        return _from_rows(rules)
    if set(_COLUMNS) <= set(names):
        names = list(_COLUMNS)
    elif len(set(names)) != len(_COLUMNS) or any(
        name in _COLUMNS and name != usual for name, usual in zip(names, _COLUMNS, strict=False)
    ):
        raise InvalidInput(
            f"`rules` has the columns {listed(names)}. Give three, in the order {_ROW}, "
            "or give the columns those names."
        )
    columns = [as_column(rules[name], "rules") for name in names]
    if len(set(map(len, columns))) > 1:
        raise InvalidInput("the columns of `rules` differ in length")
    return columns


def _column_names(table: Any) -> list[Any] | None:
    """Return the column names of a data frame, an Arrow table, a structured array or a mapping."""
    if isinstance(table, Mapping):
        return list(table) if all(isinstance(name, str) for name in table) else None
    names = table.dtype.names if isinstance(table, np.ndarray) else None
    names = getattr(table, "column_names", getattr(table, "columns", names))
    return None if names is None else list(names)


def _from_rows(rules: Any) -> list[Column]:
    if not is_collection(rules) or isinstance(rules, Mapping):
        advice = "For a file, use kpaths.read(..., turns=...)." if isinstance(rules, str) else ""
        raise wrong_type("rules", f"{_ROW} rows, or a table", rules, advice)
    advice = f"Give {_ROW}, with the cost inf for a ban."
    return [*split_rows(rules, "rules", "rule", _ROW, (3,), advice)]


def _edge_ids(column: Column, name: str, edge_count: int) -> Positions:
    ids = as_int64(column)
    if ids is None and isinstance(column, np.ndarray) and column.dtype.kind == "f":
        # One array for all three columns makes floats of the ids.
        with np.errstate(invalid="ignore"):
            whole = column.astype(np.int64)
        ids = whole if np.array_equal(whole, column) else None
    if ids is not None and (not len(ids) or (ids.min() >= 0 and ids.max() < edge_count)):
        return ids.astype(np.uint32)
    values = (_whole(value) for value in as_list(column))
    checked = (
        check_edge_id(value, edge_count, f"the {name} of `rules`[{row}]")
        for row, value in enumerate(values)
    )
    return np.fromiter(checked, np.uint32, len(column))


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _cost(value: Any, name: str) -> int | float | None:
    return None if value is None else as_values(as_numbers([value], lambda _: f"`{name}`", _BAN))[0]
