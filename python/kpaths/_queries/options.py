"""The options of each method. Its check takes them as keywords, and returns the engine's."""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from kpaths._errors import InvalidInput
from kpaths._messages import described, shown, wrong_type
from kpaths._model.arguments import (
    Cancel,
    check_choice,
    check_count,
    check_flag,
    check_float,
    check_limit,
    check_real,
)
from kpaths._model.columns import as_column, check_length, contiguous, is_collection
from kpaths._model.members import AvoidEdges, AvoidNodes, check_groups, check_nodes
from kpaths._model.members import Groups as Groups
from kpaths._model.model import Model
from kpaths._model.weights import Numbers, as_numbers, is_number

Limit: TypeAlias = float | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Budgets: TypeAlias = Iterable[tuple[Iterable[Any], Limit]]
Algorithm: TypeAlias = Literal["auto", "yen"]
By: TypeAlias = Literal["edge", "node"]


class SearchOptions(TypedDict, total=False):
    """The options of `Graph.shortest_paths`, as a ``TypedDict`` for code that passes them on.

    `Graph.iter_paths` and `Graph.batch` take them too. Any may be left out, and None stands for
    its default.

    Examples
    --------
    >>> options: kpaths.SearchOptions = {"max_hops": 1, "timeout": 10}
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> [path.nodes for path in graph.shortest_paths("A", "B", k=5, **options)]
    [['A', 'B']]
    """

    max_cost: Limit | None
    max_stretch: Limit | None
    max_hops: SupportsIndex | None
    avoid_nodes: AvoidNodes
    avoid_edges: AvoidEdges
    parallel_edges: bool | None
    via: Iterable[Hashable] | None
    budgets: Budgets | None
    timeout: float | None
    cancel: Cancel | None
    algorithm: Algorithm | None


SearchOptions.__module__ = "kpaths"


def check_shortest(
    model: Model,
    *,
    max_cost: Any = None,
    max_stretch: Any = None,
    max_hops: Any = None,
    parallel_edges: Any = True,
    via: Any = None,
    budgets: Any = None,
    algorithm: Any = "auto",
) -> dict[str, Any]:
    """Leave out each option that filters nothing."""
    chosen: dict[str, Any] = {}
    if max_cost is not None:
        chosen["max_cost"] = check_max_cost(model, max_cost)
    if max_stretch is not None:
        chosen["max_stretch"] = check_stretch(model, max_stretch)
    if max_hops is not None:
        # A loopless path has fewer edges than the graph has nodes. With turns, it repeats no arc.
        most = 2 * model.edge_count if model.core.has_turns else len(model.labels)
        if (hops := check_count(max_hops, "max_hops")) < most:
            chosen["max_hops"] = hops
    if parallel_edges is not None and not check_flag(parallel_edges, "parallel_edges"):
        chosen["parallel_edges"] = False
    if via is not None and (waypoints := _check_via(model, via)):
        refuse_turns(model, "`via`")
        chosen["via"] = waypoints
    if budgets is not None and (limits := _check_budgets(model, budgets)):
        chosen["budgets"] = limits
    if algorithm is not None and check_choice(algorithm, "algorithm", "auto", "yen") == "yen":
        chosen["textbook"] = True
    return chosen


def check_diverse(
    model: Model,
    *,
    max_overlap: Any = 0.5,
    max_stretch: Any = None,
    exact: Any = False,
    local_optimality: Any = None,
) -> dict[str, Any]:
    if model.core.has_negative_weights:
        raise InvalidInput(
            "overlap has no meaning on a graph with negative weights. Use `shortest_paths`."
        )
    overlap = _check_share(
        max_overlap, "max_overlap", "routes that share at most 30% of their cost"
    )
    is_exact, span = check_flag(exact, "exact"), None
    if local_optimality is not None:
        aim = "no needless detour within any 30% of the best route's cost"
        span = _check_share(local_optimality, "local_optimality", aim)
        if is_exact:
            raise InvalidInput(
                "`local_optimality` cannot be combined with `exact=True`. Leave one of them out."
            )
    return {
        "max_overlap": overlap,
        "max_stretch": check_stretch(model, max_stretch),
        "exact": is_exact,
        "local_optimality": span,
    }


def _check_share(value: Any, name: str, aim: str) -> float:
    share = check_real(value, name)
    if not 0 <= share <= 1:
        raise InvalidInput(
            f"`{name}` is {shown(value)}, but it must be from 0 to 1. For {aim}, give 0.3."
        )
    return float(share)


def check_penalty(model: Model, *, penalty: Any = 1.1, max_misses: Any = 100) -> dict[str, Any]:
    if model.core.has_negative_weights:
        raise InvalidInput(
            "the graph has negative weights, which a penalty would make cheaper. Use "
            "`shortest_paths`."
        )
    factor = check_float(penalty, "penalty")
    if not 1 < factor < math.inf:
        raise InvalidInput(
            f"`penalty` is {shown(penalty)}, but it must be a finite float above 1. To make each "
            "route's edges 10% costlier, give 1.1."
        )
    return {"factor": factor, "max_misses": check_count(max_misses, "max_misses")}


def check_disjoint(
    model: Model, *, by: Any = "edge", groups: Any = None, max_cost: Any = None, strict: Any = True
) -> dict[str, Any]:
    """Leave out each option that was not given."""
    refuse_turns(model, "disjoint paths")
    chosen: dict[str, Any] = {"by_node": check_by_node(by)}
    if groups is not None:
        chosen["groups"] = check_groups(groups, model.core.edge_count)
    if max_cost is not None:
        chosen["max_cost"] = check_max_cost(model, max_cost)
    if strict is not None and not check_flag(strict, "strict"):
        chosen["strict"] = False
    return chosen


def check_walks(model: Model, *, max_cost: Any = None) -> dict[str, Any]:
    return {"max_cost": check_max_cost(model, max_cost)}


def check_by_node(by: Any) -> bool:
    """Say whether nodes fail, rather than edges."""
    if type(by) is not str or by not in ("edge", "node"):
        by = check_choice(by, "by", "edge", "node")
    return bool(by == "node")


def _check_via(model: Model, via: Any) -> list[int]:
    if isinstance(via, set | frozenset) and len(via) > 1:
        raise TypeError("via is a set, which has no order. Give the waypoints as a list.")
    waypoints = check_nodes(model, via, "via")
    seen = set()
    for position in waypoints:
        if position in seen:
            raise InvalidInput(
                f"`via` holds {shown(model.label(position))} twice, but a simple path repeats no "
                "node. List each waypoint once."
            )
        seen.add(position)
    return waypoints


def _check_budgets(model: Model, budgets: Any) -> list[tuple[Numbers, int | float]]:
    if not is_collection(budgets) or isinstance(budgets, Mapping):
        raise TypeError(f"budgets must be a list of (values, limit), not {described(budgets)}")
    checked = []
    for number, budget in enumerate(budgets):
        name = f"`budgets`[{number}]"
        if not isinstance(budget, tuple | list) or len(budget) != 2 or is_number(budget[0]):
            advice = "Write one budget as budgets=[(values, limit)]."
            raise wrong_type(name, "(values, limit)", budget, advice)
        values = _check_uses(model, budget[0], name)
        floats = isinstance(values, np.ndarray) and values.dtype.kind == "f"
        exact = check_real(budget[1], "the limit of " + name)
        limit = check_limit(exact, name, floats=floats)
        if limit is not None:
            checked.append((values, limit))
    return checked


def _check_uses(model: Model, values: Any, name: str) -> Numbers:
    def place(edge: int) -> str:
        return "in " + name + f", the value of {model.edge_name(edge)}"

    column = as_column(values, "the values of " + name)
    check_length(column, name, model.core.edge_count)
    # One pass finds NaN too. Only a column that fails it needs the passes that say where.
    is_plain = isinstance(column, np.ndarray) and column.dtype in (np.float64, np.int64)
    if is_plain and np.min(column, initial=0) >= 0:
        return contiguous(np.asarray(column))
    uses = as_numbers(column, place)
    edge = _first_negative(uses)
    if edge is not None:
        raise InvalidInput(place(edge) + f" is {shown(uses[edge])}, but it must be 0 or more.")
    return uses if isinstance(uses, list) else contiguous(uses)


def _first_negative(uses: Numbers) -> int | None:
    if isinstance(uses, list):
        negative = (edge for edge, use in enumerate(uses) if use is not None and use < 0)
        return next(negative, None)
    return int((uses < 0).argmax()) if uses.min(initial=0) < 0 else None


def check_max_cost(model: Model, max_cost: Any) -> int | float | None:
    """Return the limit in the type of the graph's costs."""
    if max_cost is None:
        return None
    return check_limit(max_cost, "max_cost", floats=model.core.has_float_costs)


def check_stretch(model: Model, max_stretch: Any) -> float | None:
    """Return the greatest ratio to the best cost, or None for no limit."""
    if max_stretch is None:
        return None
    stretch = check_limit(max_stretch, "max_stretch", floats=True)
    if stretch is not None and stretch < 1:
        raise InvalidInput(
            f"`max_stretch` is {shown(max_stretch)}, but it must be at least 1. For paths up to "
            "20% costlier than the best, give 1.2."
        )
    if model.core.has_negative_weights:
        raise InvalidInput(
            "`max_stretch` has no meaning on a graph with negative weights. Use `max_cost`."
        )
    return stretch


def check_pair_size(k: int | None, options: Mapping[str, Any]) -> None:
    """Refuse more than two paths, if the checked `options` of disjoint paths allow only a pair."""
    if k is not None and k <= 2:
        return
    for name in ("groups", "max_cost", "strict"):
        if name in options:
            option = f"`{name}=False`" if name == "strict" else f"`{name}`"
            raise InvalidInput(
                "`k`"
                + (" asks for all the paths" if k is None else f" is {k}")
                + ", but with "
                + option
                + " it is at most 2: a path and its backup."
            )


def refuse_turns(model: Model, what: str) -> None:
    """For the queries and options that have no method under turn rules."""
    if model.core.has_turns:
        raise InvalidInput(
            what + " cannot follow turn rules, and this graph has some. Use the graph from before "
            "with_turns, or read it with `turns=False`."
        )
