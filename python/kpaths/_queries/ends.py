"""The endpoints and the stops of the queries that take places as well as nodes."""

from typing import Any, TypeAlias

from kpaths._geo.geometry import Cuts, required_cuts
from kpaths._model.columns import as_list, as_members, is_collection
from kpaths._model.members import check_ends, check_nodes
from kpaths._model.model import Model
from kpaths._model.place import Place

# A node's position, or a place with its fraction of each edge that it is on.
End: TypeAlias = int | tuple[Place, Cuts]


def check_endpoints(model: Model, source: Any, target: Any) -> tuple[list[End], list[End]]:
    """Return the sources and the targets, and quickly if each is one node."""
    try:
        start, end = model.find(source), model.find(target)
    except TypeError:
        start = end = None
    if start is None or end is None:
        return _ends(model, source, "source"), _ends(model, target, "target")
    return [start], [end]


def _ends(model: Model, given: Any, name: str) -> list[End]:
    if type(given) is Place:
        return [as_end(model, given, name)]
    if not is_collection(given) or given in model:
        return [*check_ends(model, given, name)]
    members = as_members(given, name)
    if not isinstance(members, list) or Place not in map(type, members):
        return [
            *check_ends(model, given if isinstance(given, tuple | frozenset) else members, name)
        ]
    # The order of the places decides between ties, and a set's own order is arbitrary.
    places = {member for member in members if type(member) is Place}
    ordered = sorted(places, key=lambda place: (place.edge, place.fraction))
    nodes = [member for member in members if type(member) is not Place]
    return check_sequence(model, nodes + ordered, name)


def check_sequence(model: Model, stops: Any, name: str) -> list[End]:
    """Return some nodes and places, in their order."""
    members = as_list(as_members(stops, name))
    nodes = iter(check_nodes(model, [m for m in members if type(m) is not Place], name))
    return [
        as_end(model, m, f"in `{name}`, place") if type(m) is Place else next(nodes)
        for m in members
    ]


def as_end(model: Model, place: Place, name: str) -> End:
    cuts = required_cuts(model, place, name)
    return cuts if isinstance(cuts, int) else (place, cuts)
