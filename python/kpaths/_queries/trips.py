"""Checks the stops of a trip, and asks the engine."""

from collections.abc import Mapping, Set
from typing import Any

from kpaths import _core
from kpaths._messages import wrong_type
from kpaths._model.arguments import check_k, check_stops
from kpaths._model.columns import is_collection
from kpaths._model.members import check_avoided
from kpaths._model.model import Model
from kpaths._queries.ends import check_sequence
from kpaths._queries.options import check_max_cost


def find_trips(
    model: Model,
    stops: Any,
    k: Any,
    max_cost: Any,
    avoid_nodes: Any,
    avoid_edges: Any,
    timeout: Any,
    cancel: Any,
) -> list[_core.Path]:
    """Do as `Graph.trips`."""
    if not is_collection(stops) or isinstance(stops, Set | Mapping):
        raise wrong_type("stops", "a list of nodes in order", stops)
    return _core.trips(
        model.core,
        check_sequence(model, stops, "stops"),
        check_k(k),
        check_max_cost(model, max_cost),
        check_avoided(model, avoid_nodes, avoid_edges),
        *check_stops(timeout, cancel),
    )
