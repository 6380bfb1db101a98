"""The options of each method. Its check takes them as keywords, and returns the engine's.

The checks only convert types and labels. The engine says which values and combinations are allowed.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from kpaths._messages import wrong_type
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
from kpaths._model.updates import NewWeights
from kpaths._model.weights import Numbers, as_numbers, is_number

Limit: TypeAlias = float | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Budgets: TypeAlias = Iterable[tuple[Iterable[Any], Limit]]
Algorithm: TypeAlias = Literal["auto", "yen"]
By: TypeAlias = Literal["edge", "node"]
# A short cut tests for a default by identity, which unlike `==` is safe with any value.
AUTO = "auto"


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

    weights: NewWeights | None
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
        chosen["max_stretch"] = _or_infinity(check_limit(max_stretch, "max_stretch", floats=True))
    if max_hops is not None:
        # A loopless path has fewer edges than the graph has nodes. With turns, it repeats no arc.
        most = 2 * model.edge_count if model.core.has_turns else len(model.labels)
        if (hops := check_count(max_hops, "max_hops")) < most:
            chosen["max_hops"] = hops
    if parallel_edges is not None and not check_flag(parallel_edges, "parallel_edges"):
        chosen["parallel_edges"] = False
    if via is not None and (waypoints := _check_via(model, via)):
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
    if local_optimality is not None:
        local_optimality = check_float(local_optimality, "local_optimality")
    return {
        "max_overlap": check_float(max_overlap, "max_overlap"),
        "max_stretch": check_limit(max_stretch, "max_stretch", floats=True),
        "exact": check_flag(exact, "exact"),
        "local_optimality": local_optimality,
    }


def check_alternative(
    model: Model, *, max_stretch: Any = 1.3, max_overlap: Any = 0.75, local_optimality: Any = 0.25
) -> dict[str, Any]:
    return check_diverse(
        model, max_overlap=max_overlap, max_stretch=max_stretch, local_optimality=local_optimality
    )


def check_penalty(model: Model, *, penalty: Any = 1.1, max_misses: Any = 100) -> dict[str, Any]:
    factor = check_float(penalty, "penalty")
    return {"factor": factor, "max_misses": check_count(max_misses, "max_misses")}


def check_disjoint(
    model: Model, *, by: Any = "edge", groups: Any = None, max_cost: Any = None, strict: Any = True
) -> dict[str, Any]:
    """Leave out each option that was not given."""
    chosen: dict[str, Any] = {"by_node": check_by_node(by)}
    if groups is not None:
        chosen["groups"] = check_groups(model, groups)
    if max_cost is not None:
        chosen["max_cost"] = _or_infinity(check_max_cost(model, max_cost))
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
    return check_nodes(model, via, "via")


def _check_budgets(model: Model, budgets: Any) -> list[tuple[Numbers, int | float]]:
    if not is_collection(budgets) or isinstance(budgets, Mapping):
        raise wrong_type("budgets", "a list of (values, limit)", budgets)
    checked = []
    for number, budget in enumerate(budgets):
        name = f"`budgets`[{number}]"
        if not isinstance(budget, tuple | list) or len(budget) != 2 or is_number(budget[0]):
            advice = "Write one budget as budgets=[(values, limit)]."
            raise wrong_type(name, "(values, limit)", budget, advice)
        values = _check_uses(model, budget[0], name)
        floats = isinstance(values, np.ndarray) and values.dtype.kind == "f"
        exact = check_real(budget[1], f"the limit of {name}")
        checked.append((values, _or_infinity(check_limit(exact, name, floats=floats))))
    return checked


def _check_uses(model: Model, values: Any, name: str) -> Numbers:
    def place(edge: int) -> str:
        return f"in {name}, the value of {model.edge_name(edge)}"

    column = as_column(values, f"the values of {name}")
    check_length(column, name, model.core.edge_count)
    # The engine finds NaN in its one pass over the values, so these types need no pass here.
    is_plain = isinstance(column, np.ndarray) and column.dtype in (np.float64, np.int64)
    uses = np.asarray(column) if is_plain else as_numbers(column, place)
    return uses if isinstance(uses, list) else contiguous(uses)


def check_max_cost(model: Model, max_cost: Any) -> int | float | None:
    """Return the limit in the type of the graph's costs."""
    if max_cost is None:
        return None
    return check_limit(max_cost, "max_cost", floats=model.core.has_float_costs)


def _or_infinity(limit: int | float | None) -> int | float:
    """An infinite limit filters nothing, but the engine checks it like any other."""
    return math.inf if limit is None else limit
