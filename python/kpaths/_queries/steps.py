"""Results with a row for each step of each path, in place of one for each path."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._model.model import Model
from kpaths._queries.rows import Column, Names, Rows, Values, arrow_labels, cost_kind, offsets

_OF_THE_PATH = ("pair", "source", "target", "rank", "cost", "hops", "nodes", "edges")


def step_rows(model: Model, rows: Rows) -> Rows:
    """Return the steps of `rows`, whose routes must be this graph's.

    A row that has no path stays one row, with nulls, so that a time-out still shows. Any further
    columns are repeated for each step.
    """
    routes, labels = rows.routes, arrow_labels(model)
    has_path = routes.sizes > 0
    counts = np.where(has_path, routes.sizes - 1, 1)
    owners = np.repeat(np.arange(len(counts)), counts)
    is_step, tails = has_path[owners], routes.tails()
    ends = routes.nodes[tails], routes.nodes[tails + 1]

    def spread(values: NDArray[Any], gap: int | None = None) -> NDArray[Any]:
        whole = np.zeros(len(owners), values.dtype) if gap is None else np.full(len(owners), gap)
        whole[is_step] = values
        return whole

    costs, totals = _costs(model, rows)
    repeated = {
        name: column.taken(owners)
        for name, column in rows.columns.items()
        if name in ("pair", "rank") or name not in _OF_THE_PATH
        if isinstance(column, Values | Names)
    }
    columns: dict[str, Column] = {
        "pair": repeated.pop("pair"),
        "rank": repeated.pop("rank"),
        "step": Values(np.arange(1, len(owners) + 1) - offsets(counts)[owners], is_step),
        "from": Names(labels, spread(routes.places.hidden(ends[0]), _core.NO_NODE)),
        "to": Names(labels, spread(routes.places.hidden(ends[1]), _core.NO_NODE)),
        "edge": Values(spread(routes.edges.astype(np.int64)), is_step),
        "cost": Values(spread(costs), is_step),
        "total": Values(spread(totals), is_step),
        **repeated,
    }
    return Rows(columns, routes._replace(nodes=np.stack(ends, axis=1).ravel(), sizes=2 * is_step))


def _costs(model: Model, rows: Rows) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return each step's cost and the total after it, which must end at its path's own cost."""
    routes, own = rows.routes, rows.numbers("cost")
    has_steps = routes.sizes > 1
    hops = routes.sizes[has_steps] - 1
    words = _core.step_costs(model.core, *routes.for_engine(model), cost_kind(own.dtype))
    costs, totals = (column.view(own.dtype) for column in words)
    lasts = hops.cumsum() - 1
    is_right = lasts < len(totals)
    is_right[is_right] = totals[lasts[is_right]] == own[has_steps][is_right]
    if not is_right.all():
        row = np.flatnonzero(has_steps)[is_right.argmin()]
        raise InvalidInput(
            f"path {rows.numbers('rank')[row]} of pair {rows.numbers('pair')[row]} has another "
            "cost in this graph, so its steps would not add up. If it was found with weights=w, "
            "give graph.updated(w)."
        )
    return costs, totals
