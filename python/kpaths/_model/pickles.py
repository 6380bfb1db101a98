"""What a pickle of a graph holds, and what tables' pickles have in common with it.

Every format that a release has written must keep loading. Only the latest is written.
"""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._model.labels import Positions
from kpaths._model.model import Model
from kpaths._model.turns import TurnRules

_GRAPH_FORMAT = 4
_STORED = ("labels", "tails", "heads", "weights", "two_way", "terminals")


def graph_state(model: Model) -> dict[str, Any]:
    """Return only plain values and arrays, so that a pickle names none of our private classes."""
    core, rules = model.core, model.turn_rules
    values = model.labels, *core.ends(), core.weights(), core.two_way(), model.terminals
    return {
        "format": _GRAPH_FORMAT,
        **dict(zip(_STORED, values, strict=True)),
        "edge_data": dict(model.edge_data),
        "node_data": dict(model.node_data),
        "crs": model.crs,
        "zone_names": model.zone_names,
        "turns": None if rules is None else rules.by_name(),
        "idle_turns": None if model.idle_turns is None else model.idle_turns.by_name(),
        "order": core.index_order(),
    }


def model_from_state(state: dict[str, Any]) -> Model:
    check_format(state, "graph", _GRAPH_FORMAT)
    model = Model.from_positions(
        **{name: whole(state[name]) for name in _STORED},
        edge_data=_all_whole(state["edge_data"]),
        node_data=_all_whole(state["node_data"]),
    )
    model.crs, model.zone_names = state.get("crs"), state.get("zone_names", ())
    if state.get("turns") is not None:
        rules = TurnRules(**_all_whole(state["turns"]))
        model.core = model.core.with_stored_turns(rules.for_engine())
    if state.get("idle_turns") is not None:
        model.idle_turns = TurnRules(**_all_whole(state["idle_turns"]))
    if state.get("order") is not None:
        prepared, _ = model.core.prepared(_positions(whole(state["order"])), None, None)
        model.core = prepared or model.core
    return model


def check_format(state: dict[str, Any], what: str, latest: int) -> None:
    """Refuse a pickle from a later release."""
    if state["format"] > latest:
        raise InvalidInput(
            f"this {what} was pickled in format {state['format']}, but kpaths "
            f"{_core.__version__} reads only up to format {latest}. Upgrade kpaths."
        )


def whole(stored: Any) -> Any:
    """Formats 2 and 3 may hold a long array, list or tuple as `{"pieces": [...]}`."""
    if not isinstance(stored, dict):
        return stored
    pieces = stored["pieces"]
    if isinstance(pieces[0], np.ndarray):
        return np.concatenate(pieces)
    return type(pieces[0])(chain.from_iterable(pieces))


def _all_whole(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: whole(values) for name, values in stored.items()}


def _positions(order: Any) -> Positions:
    """Return a stored order as the engine takes it. The engine checks that it is a permutation."""
    values = np.asarray(order) if isinstance(order, np.ndarray | list | tuple) else np.zeros(())
    if values.ndim == 1 and (values.dtype.kind in "iu" or not len(values)):
        positions = values.astype(np.uint32)
        if np.array_equal(positions, values):
            return positions
    raise InvalidInput(
        "the stored order of the index is not a permutation of the graph's nodes: "
        "it holds something other than their positions"
    )
