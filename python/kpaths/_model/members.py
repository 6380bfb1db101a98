"""The nodes and edges that an argument names: endpoints, what is avoided, and risk groups."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._core import NO_NODE
from kpaths._errors import InvalidInput, NodeNotFound
from kpaths._messages import described, named, shown, unmarked, wrong_type
from kpaths._model.arguments import MANY, check_edge_id, edge_ids
from kpaths._model.columns import Column, as_list, as_members, is_collection, types_in
from kpaths._model.labels import Positions
from kpaths._model.model import Model

FLAG_TYPES = frozenset({bool, np.bool_})
AvoidNodes: TypeAlias = Iterable[Hashable] | NDArray[np.bool_] | None
# An edge's id, or the ends `(u, v)` of all the edges that lead from u to v.
EdgeName: TypeAlias = SupportsIndex | tuple[Hashable, Hashable]
AvoidEdges: TypeAlias = Iterable[EdgeName] | NDArray[np.bool_] | None
# Node positions or edge ids, as a list or as a bit for each node or edge.
_Ids: TypeAlias = list[int] | bytes
Avoided: TypeAlias = tuple[_Ids, _Ids]
NOTHING: Avoided = [], []
# Handing over one id takes about as long as this many bits.
_BITS_PER_ID = 512
_Group: TypeAlias = Iterable[EdgeName]
Groups: TypeAlias = Iterable[_Group] | Mapping[Any, _Group]


def check_nodes(model: Model, nodes: Any, name: str) -> list[int]:
    """Return the positions of a collection of nodes, in its order. None is an empty one."""
    return [] if nodes is None else as_list(node_positions(model, as_members(nodes, name), name))


def check_terminals(model: Model, terminals: Any) -> tuple[int, ...]:
    """Return the positions of a graph's terminals, in order."""
    return tuple(sorted(set(check_nodes(model, terminals, "terminals"))))


def node_positions(model: Model, nodes: Column, name: str) -> list[int] | Positions:
    """Do as `check_nodes`, but give many positions as an array."""
    if len(nodes) >= MANY and not _has_flags(nodes):
        found = model.positions(nodes)
        if found.max() != NO_NODE:
            return found
    return [_position(model, node, name) for node in as_list(nodes)]


def _has_flags(values: Column) -> bool:
    if isinstance(values, list):
        return not FLAG_TYPES.isdisjoint(types_in(values))
    return values.dtype.kind == "b"


def _position(model: Model, node: Any, name: str) -> int:
    # True equals 1, so a mask would pass for the nodes 0 and 1.
    if type(node) in FLAG_TYPES and not is_flag_label(model, bool(node)):
        takes_masks = name == "avoid_nodes"
        raise TypeError(
            f"{unmarked(name)} holds {described(node)}, but takes nodes, not a mask"
            + (
                ", unless that is an array. Give numpy.array(mask)."
                if takes_masks
                else ". Select them first, as with itertools.compress(graph.nodes, mask)."
            )
        )
    position = _found(model, node)
    return model.position(node, f"in {named(name)}, node") if position is None else position


def _found(model: Model, node: Any) -> int | None:
    try:
        return model.find(node)
    except TypeError:
        return None


def is_flag_label(model: Model, flag: bool) -> bool:
    """Say whether True, or False, is itself one of the nodes."""
    position = model.find(flag)
    return position is not None and type(model.label(position)) is bool


def check_ends(model: Model, end: Any, name: str) -> list[int]:
    """Return the position of one node, or those of a collection of nodes, each once."""
    if (position := _found(model, end)) is not None:
        return [position]
    if not is_collection(end) or _is_meant_as_one_node(model, end):
        return [model.position(end, name)]
    return sorted(set(check_nodes(model, end, name)))


def check_one_each(model: Model, source: Any, target: Any) -> tuple[int, int]:
    """Return the positions of endpoints that must each be one node."""
    try:
        start, end = model.find(source), model.find(target)
    except TypeError:
        start = end = None
    if start is None or end is None:
        return model.position(source, "source"), model.position(target, "target")
    return start, end


def _is_meant_as_one_node(model: Model, end: Any) -> bool:
    """Tell the missing node `(9, 9)` of a grid from a collection of its nodes."""
    if not isinstance(end, tuple | frozenset) or not end or not len(model.labels):
        return False
    return isinstance(model.labels[0], type(end)) and all(_found(model, m) is None for m in end)


def named_edges(
    model: Model, edges: _core.Graph | _core.Watch, name: Any, argument: str
) -> list[int]:
    """Return the edges that an id or a pair of ends names. `model` has the nodes of `edges`."""
    if not isinstance(name, tuple | list):
        return [check_edge_id(name, edges.edge_count, f"an edge id in {argument}")]
    if len(name) != 2:
        raise InvalidInput(
            f"{argument} holds {shown(name)}. Name an edge by its id, or by its ends as (u, v)."
        )
    tail, head = _found(model, name[0]), _found(model, name[1])
    if tail is None or head is None:
        tail, head = (model.position(node, f"in {argument}, node") for node in name)
    try:
        found = edges.edges_between(tail, head)
    except NodeNotFound:
        raise InvalidInput(
            f"{argument} holds {shown(name)}, but a new node has no edges yet. Give a new edge's "
            "weight in `add`."
        ) from None
    if found:
        return found
    hint = " There is one the other way." if edges.edges_between(head, tail) else ""
    raise InvalidInput(
        f"{argument} holds {shown(name)}, but no edge leads from {shown(name[0])} to "
        f"{shown(name[1])}.{hint}"
    )


def _edge_list(model: Model, column: Column, argument: str) -> Column:
    """Return the ids of the edges that `column` names."""
    if isinstance(column, list) and any(
        issubclass(kind, tuple | list) for kind in types_in(column)
    ):
        return [edge for name in column for edge in named_edges(model, model.core, name, argument)]
    return edge_ids(column, model.edge_count, f"an edge id in {argument}")


def check_avoided(model: Model, avoid_nodes: Any, avoid_edges: Any) -> Avoided:
    """Return the nodes and the edges. They share no memory with the arguments."""
    if avoid_nodes is None and avoid_edges is None:
        return NOTHING
    return (
        [] if avoid_nodes is None else _nodes(model, avoid_nodes),
        [] if avoid_edges is None else _edges(model, avoid_edges),
    )


def _nodes(model: Model, given: Any) -> _Ids:
    if type(given) is list and len(given) < MANY:
        return as_list(node_positions(model, given, "avoid_nodes"))
    column, count = as_members(given, "avoid_nodes"), len(model.labels)
    mask = _as_mask(given, column)
    if mask is None or _names_nodes(model, mask):
        return _compact(node_positions(model, column, "avoid_nodes"), count)
    return _bits(_checked(mask, "avoid_nodes", count, "node, in the order of graph.nodes"))


def _edges(model: Model, given: Any) -> _Ids:
    if getattr(given, "shape", ())[1:] == (2,):
        given = np.asarray(given, object).tolist()
    column, name = as_members(given, "avoid_edges"), "an edge id in `avoid_edges`"
    count = model.core.edge_count
    mask = None if type(given) is list else _as_mask(given, column)
    if mask is not None:
        return _bits(_checked(mask, "avoid_edges", count, "edge, by id"))
    if len(column) and type(column[0]) in FLAG_TYPES:
        advice = "A mask must be an array with no gaps, such as numpy.array(flags)."
        raise wrong_type(name, "an integer", column[0], advice)
    if len(column) == 2 and isinstance(column[0], str):
        raise wrong_type(name, "an integer", column[0], "Write one edge's ends as [(u, v)].")
    return _compact(_edge_list(model, column, "`avoid_edges`"), count)


def _as_mask(given: Any, column: Column) -> NDArray[np.bool_] | None:
    """Return a non-empty array or column of flags as an array, and else None."""
    if not len(column):
        return None
    if isinstance(column, np.ndarray):
        return column if column.dtype.kind == "b" else None
    is_mask = hasattr(given, "__array__") and types_in(column) <= FLAG_TYPES
    return np.array(column, np.bool_) if is_mask else None


def _names_nodes(model: Model, flags: NDArray[np.bool_]) -> bool:
    """Where True and False are themselves nodes, an array of them lists those."""
    if is_flag_label(model, True):
        return is_flag_label(model, False) or bool(flags.all())
    return is_flag_label(model, False) and not flags.any()


def _checked(mask: NDArray[np.bool_], name: str, count: int, each: str) -> NDArray[np.bool_]:
    if len(mask) != count:
        raise InvalidInput(
            f"`{name}` is a mask of length {len(mask)}, but it needs length {count}. Give one flag "
            f"for each {each}."
        )
    return mask


def _compact(ids: Column, count: int) -> _Ids:
    if isinstance(ids, list) or len(ids) * _BITS_PER_ID < count:
        return as_list(ids)
    mask = np.zeros(count, np.bool_)
    mask[ids] = True
    return _bits(mask)


def _bits(mask: NDArray[np.bool_]) -> bytes:
    return np.packbits(mask, bitorder="little").tobytes()


def check_groups(model: Model, groups: Any) -> list[list[int]]:
    """Return each group's edge ids. They share no memory with the argument."""
    if not is_collection(groups):
        wanted = "a list of collections of edge ids, or a dict of them by name"
        raise wrong_type("groups", wanted, groups)
    if hasattr(groups, "columns"):
        raise TypeError(
            "groups is a table. Give each group's edge ids, as "
            'table.groupby("group")["edge"].agg(list) does in pandas.'
        )
    # A pandas Series has names for its groups, as a dict does.
    by_name = groups.items() if hasattr(groups, "items") else enumerate(groups)
    return [_check_group(model, name, edges) for name, edges in by_name]


def _check_group(model: Model, name: Any, edges: Any) -> list[int]:
    edge_count = model.core.edge_count
    # Most groups are a few plain ids, and wording an error for each would take longer than a query.
    if type(edges) in (list, tuple, set, frozenset) and all(
        type(edge) is int and 0 <= edge < edge_count for edge in edges
    ):
        return list(edges)
    place = f"group {shown(name)} of `groups`"
    if not is_collection(edges) or isinstance(edges, Mapping):
        raise wrong_type(place, "a collection of edge ids", edges, "Write one group as [[3, 4]].")
    return as_list(_edge_list(model, as_members(edges, place), place))
