"""New models from old ones: other weights, more nodes and edges, turn rules, or an index."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._messages import shown, warn
from kpaths._model.arguments import Cancel
from kpaths._model.columns import (
    INT64_MIN,
    as_column,
    as_list,
    as_members,
    check_length,
    contiguous,
    split_edges,
)
from kpaths._model.labels import checked_labels, extended_labels, in_node_order
from kpaths._model.members import check_terminals, named_edges
from kpaths._model.model import Model, warn_if_wide
from kpaths._model.turns import TurnRules
from kpaths._model.weights import (
    UINT64_MAX,
    Numbers,
    Place,
    as_numbers,
    check_integer_range,
    checked_float,
    checked_number,
)
from kpaths._progress import ProgressBar

# The engine's arguments: new weights for all of the present edges or None, new weights by edge
# id, new edges as (tail, head, weight), and whether those are two-way. `inf` closes an edge.
Update: TypeAlias = tuple[
    Numbers | None, dict[int, int | float], list[tuple[int, int, int | float]], bool
]
# A weight for every edge, or for some by their ids or their ends.
NewWeights: TypeAlias = Mapping[Any, Any] | Iterable[Any]

# numpy's integers are included, as `dict(zip(ids, values))` holds those if `ids` is an array.
_INTEGERS = frozenset({int, np.int32, np.int64, np.uint32, np.uint64})
_FLOATS = frozenset({float, np.float32, np.float64})
# From this many changes on, checking them all at once is quicker than one by one.
_MANY = 16
_WHOLE = 1000
_REASONS = {
    "hubs": "many of its edges join hubs, as in a social network",
    "separators": "unlike a road network, it has no small set of nodes that cuts it in two",
}
_OUTCOME = "Its queries give the same answers without one."


def reweighted(model: Model, weights: Any) -> Model:
    """Return what one query with `weights` searches. A new index would take longer than it does."""
    core = model.core.without_index() if model.core.is_prepared else model.core
    core = core.reweighed(weights) or core.updated(
        *check_update(model, core, weights, ()), None, None
    )
    return warn_if_wide(model.with_core(core), model)


def updated_model(
    model: Model, weights: Any, add: Any = (), add_nodes: Any = (), terminals: Any = None
) -> Model:
    """Do the work of `Graph.updated`."""
    is_only_weights = type(add) is type(add_nodes) is tuple and not (add or add_nodes)
    if is_only_weights and terminals is None and (core := model.core.reweighed(weights)):
        return warn_if_wide(model.with_core(core), model)
    new_nodes = _new_nodes(model, add_nodes)
    grown = model.with_labels(extended_labels(model.labels, new_nodes)) if new_nodes else model
    update = check_update(grown, model.core, weights, add)
    positions = None if terminals is None else check_terminals(grown, terminals)
    core = model.core.updated(*update, positions, grown.labels if new_nodes else None)
    return warn_if_wide(warn_if_unprepared(grown.with_core(core, positions), model), model)


def _new_nodes(model: Model, nodes: Any) -> list[Any]:
    new = checked_labels(as_list(as_members(nodes, "add_nodes")), "add_nodes[{}]")
    seen = set()
    for node in new:
        if node in seen or node in model:
            problem = " twice" if node in seen else ", which the graph has already"
            raise InvalidInput(
                f"`add_nodes` holds {shown(node)}{problem}. List each new node once."
            )
        seen.add(node)
    # A set's own order changes from run to run.
    return in_node_order(new) if isinstance(nodes, set | frozenset) else new


def directed_model(model: Model) -> Model:
    """Do the work of `Graph.to_directed`."""
    directed = model.with_core(model.core.to_directed())
    directed.directed = True
    ways_back = model.core.edges_with_way_back()
    originals = np.concatenate([np.arange(model.edge_count), ways_back], dtype=np.int64)
    columns = {name: values[originals] for name, values in model.edge_data.items()}
    name = "edge"
    while name in columns:
        name += "_"
    # A file's own column of that name must not be lost.
    columns[name] = columns.get("edge", originals)
    directed.set_data(columns | {"edge": originals}, model.node_data)
    if model.idle_turns is not None:
        turned = model.core.without_index().with_turns(model.idle_turns.for_engine())
        directed.idle_turns = model.with_core(turned.to_directed()).turn_rules
    return warn_if_unprepared(directed, model, "one-way edges")


def check_update(model: Model, edges: _core.Graph | _core.Watch, weights: Any, add: Any) -> Update:
    """Check a change to `edges`, in time that follows its size and not the graph's.

    `model` has the same nodes, but its own edges may be out of date.
    """

    def edge_name(edge: int) -> str:
        return model.edge_name(edge, edges.edge(edge)[:2])

    def place(edge: int) -> str:
        return f"the weight of {edge_name(edge)}"

    all_weights: Numbers | None = None
    changed: dict[int, int | float] = {}
    has_huge = False
    if getattr(getattr(weights, "index", None), "nlevels", 1) == 2 and weights.ndim == 1:
        weights = _by_ends(model, edges, weights)
    if type(weights) is not np.ndarray and isinstance(weights, Mapping):
        changed, has_huge = _changes(model, edges, weights, place)
    elif weights is not None:
        column = as_column(weights, "weights")
        check_length(column, "weights", edges.edge_count)
        all_weights = as_numbers(column, place)
        if not isinstance(all_weights, list):
            all_weights = contiguous(all_weights)
    for edge in edges.edges_lacking_an_end() if weights is not None else ():
        weight = changed.get(edge) if all_weights is None else all_weights[edge]
        if weight is not None and weight != math.inf:
            raise InvalidInput(
                f"{edge_name(edge)} lacks an endpoint, so it cannot be opened. Keep its weight inf."
            )

    added = [] if type(add) is tuple and not add else _added(model, add)
    if has_huge or (added and any(_is_huge(weight) for _, _, weight in added)):
        floats = edges.has_finite_floats if all_weights is None else _are_floats(all_weights)
        singles = [*changed.values(), *(weight for _, _, weight in added)]
        floats = floats or any(type(weight) is float and weight != math.inf for weight in singles)
        changed = {edge: _fitted(weight, floats, place, edge) for edge, weight in changed.items()}
        added = [
            (tail, head, _fitted(weight, floats, _added_place, row))
            for row, (tail, head, weight) in enumerate(added)
        ]
    return all_weights, changed, added, not model.directed


def _by_ends(model: Model, edges: _core.Graph | _core.Watch, series: Any) -> Any:
    """Return a Series with two levels as a mapping, if its index says more than its order."""
    ends = [(model.find(tail), model.find(head)) for tail, head in series.index]
    is_in_order = len(ends) == edges.edge_count and all(
        pair == edges.edge(edge)[:2] for edge, pair in enumerate(ends)
    )
    if is_in_order or all(None in pair for pair in ends):
        return series
    if not series.index.is_unique:
        raise InvalidInput(
            "the index of `weights` repeats a pair of ends, and is not in the order of the edges. "
            "Give one weight for each pair, or a column in the order of the edges' ids."
        )
    return dict(series.items())


def _changes(
    model: Model, edges: _core.Graph | _core.Watch, weights: Mapping[Any, Any], place: Place
) -> tuple[dict[int, int | float], bool]:
    """Return the changed weights, and whether an integer among them is past 64 bits."""
    if len(weights) >= _MANY and (usual := _usual_changes(weights, edges.edge_count)) is not None:
        return usual, False
    changed: dict[int, int | float] = {}
    for key, value in weights.items():
        for edge in named_edges(model, edges, key, "`weights`"):
            weight = checked_number(value, place, edge)
            if changed.setdefault(edge, weight) != weight:
                raise InvalidInput(
                    f"`weights` gives both {shown(changed[edge])} and {shown(weight)} as "
                    f"{place(edge)}. Keep one. A two-way edge has one weight for both directions, "
                    "and graph.to_directed() gives each its own."
                )
    return changed, any(map(_is_huge, changed.values()))


def _usual_changes(weights: Mapping[Any, Any], edge_count: int) -> dict[int, int | float] | None:
    """Accept valid changes with no Python call for each. Numpy's values must be of one kind."""
    changed = dict(weights)
    if _core.are_plain_changes(changed, edge_count):
        return changed
    id_types, types = set(map(type, changed)), set(map(type, changed.values()))
    kind = int if types <= _INTEGERS else float if types <= _FLOATS else None
    if kind is None or not id_types <= _INTEGERS:
        return None
    changed = dict(zip(map(int, changed), map(kind, changed.values()), strict=True))
    return changed if _core.are_plain_changes(changed, edge_count) else None


def _added(model: Model, add: Any) -> list[tuple[int, int, int | float]]:
    def position(node: Any, row: int) -> int:
        role = "node" if node in model else f"in `add`[{row}], node"
        return model.position(node, role)

    sources, targets, values = split_edges(add, "add")
    return [
        (
            position(source, row),
            position(target, row),
            1 if values is None else checked_number(values[row], _added_place, row),
        )
        for row, (source, target) in enumerate(zip(sources, targets, strict=True))
    ]


def _added_place(row: int) -> str:
    return f"the weight of `add`[{row}]"


def _is_huge(weight: int | float) -> bool:
    return type(weight) is int and not INT64_MIN <= weight <= UINT64_MAX


def _fitted(weight: int | float, floats: bool, place: Place, row: int) -> int | float:
    """An integer past 64 bits is allowed only where it counts as a float."""
    if not _is_huge(weight):
        return weight
    if not floats:
        check_integer_range(int(weight), place, row)
    return checked_float(weight, place, row)


def _are_floats(weights: Numbers) -> bool:
    if isinstance(weights, list) or weights.dtype.kind != "f":
        return False
    return bool(np.isfinite(weights).any())


def prepared_model(model: Model, cancel: Cancel | None, *, progress: bool) -> Model:
    """Return the model with an index, or warn and return it as it is."""
    if not progress:
        core, reason = model.core.prepared(None, cancel, None)
    else:
        bar = ProgressBar(_WHOLE, title="Preparing", as_share=True)
        with bar.visible():
            core, reason = model.core.prepared(None, cancel, bar.show)
            bar.show(_WHOLE)
    if core is None:
        warn(f"an index would not pay for this graph: {_REASONS[reason]}. {_OUTCOME}")
        return model
    return model.with_core(core)


def warn_if_unprepared(model: Model, before: Model, change: str = "the added edges") -> Model:
    """Warn of an update that lost the index."""
    if before.core.is_prepared and not model.core.is_prepared:
        warn(f"with {change}, an index no longer pays for this graph. {_OUTCOME}")
    return model


def model_without_turns(model: Model) -> Model:
    """Do the work of `Graph.without_turns`."""
    plain = model.with_core(model.core.without_turns())
    plain.idle_turns = None
    return warn_if_unprepared(plain, model, "no turn rules")


def turned_model(model: Model, rules: TurnRules) -> Model:
    """Return the model with these rules added to any that it has."""
    core = model.core
    if model.idle_turns is not None:
        core = core.with_turns(model.idle_turns.for_engine())
    turned = model.with_core(core.with_turns(rules.for_engine()))
    turned.idle_turns = None
    return turned
