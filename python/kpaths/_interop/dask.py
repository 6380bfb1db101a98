"""A batch as a lazy Dask data frame."""

from __future__ import annotations

import copy
import pickle
import time
import uuid
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, SupportsIndex, Unpack

import numpy as np
from numpy.typing import NDArray

from kpaths._graph import Graph, model_of
from kpaths._messages import described, require, wrong_type
from kpaths._model.arguments import Cancel, check_cancel
from kpaths._model.labels import Positions
from kpaths._model.members import AvoidEdges, AvoidNodes, Groups
from kpaths._model.updates import NewWeights
from kpaths._model.zones import ZoneNodes
from kpaths._queries.batch import Batch, Pairs, check_batch
from kpaths._queries.methods import MethodName, NoKeywords, hides_unknown, unknown_keyword
from kpaths._queries.options import Algorithm, Budgets, By, Limit, Pattern

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd

# This many partitions keep a cluster busy, and little work is lost with a worker.
_PARTITIONS = 256
# Fewer pairs take less time than their task's scheduling.
_FEWEST_PAIRS = 16
# This many rows take a few hundred megabytes, where paths are hundreds of edges long.
_MOST_ROWS = 50_000
_ROWS_ASSUMED_WITHOUT_K = 100


@hides_unknown
def batch(
    graph: Graph,
    pairs: Pairs,
    k: SupportsIndex | None,
    *,
    method: MethodName = "shortest",
    zones: ZoneNodes | None = None,
    pair_timeout: float | None = None,
    weights: NewWeights | None = None,
    max_cost: Limit | None = None,
    max_stretch: Limit | None = None,
    max_hops: SupportsIndex | None = None,
    min_hops: SupportsIndex | None = None,
    pattern: Pattern | None = None,
    avoid_nodes: AvoidNodes = None,
    avoid_edges: AvoidEdges = None,
    parallel_edges: bool | None = True,
    via: Iterable[Hashable] | None = None,
    budgets: Budgets | None = None,
    timeout: float | None = None,
    cancel: Cancel | None = None,
    algorithm: Algorithm | None = "auto",
    max_overlap: Limit | None = None,
    exact: bool | None = None,
    local_optimality: Limit | None = None,
    penalty: Limit | None = None,
    max_misses: SupportsIndex | None = None,
    by: By | None = None,
    groups: Groups | None = None,
    strict: bool | None = None,
    **unknown: Unpack[NoKeywords],
) -> dd.DataFrame:
    """Return the paths of many origin-destination pairs as a lazy Dask data frame.

    The graph goes to each worker once, the pairs are split by target, and each task uses one
    thread.

    Parameters
    ----------
    graph : kpaths.Graph
        The graph to search.
    pairs, k, method, zones, pair_timeout
        As in `kpaths.Graph.batch`.
    weights, max_cost, max_stretch, max_hops, avoid_nodes, avoid_edges : optional
        As in `kpaths.Graph.batch`.
    min_hops, pattern, parallel_edges, via, budgets, algorithm : optional
        As in `kpaths.Graph.batch`.
    max_overlap, exact, local_optimality, penalty, max_misses, by, groups, strict : optional
        As in `kpaths.Graph.batch`.
    timeout : float, optional
        Seconds for each partition.
    cancel : distributed.Event, optional
        Once it is set, computing the frame raises `kpaths.Cancelled`. Any object with
        ``is_set()`` will do, if the workers can see it.

    Returns
    -------
    dask.dataframe.DataFrame
        The rows of ``graph.batch(pairs, k).to_pandas()``. Sort by ``pair`` and ``rank`` for the
        pairs' order.

    Raises
    ------
    kpaths.Error
        As in `kpaths.Graph.batch`. Bad arguments raise here, not when the frame is computed.
    ImportError
        The extra ``dask`` is not installed.

    Examples
    --------
    >>> graph = kpaths.Graph([("A", "B", 4), ("A", "C", 1), ("C", "B", 2)])
    >>> frame = kpaths.dask.batch(graph, [("A", "B"), ("C", "B")], k=2)
    >>> frame.compute().sort_values(["pair", "rank"])["cost"].tolist()
    [3, 4, 2]
    """
    if unknown:
        raise unknown_keyword(batch, unknown)
    arguments = dict(locals())
    if not isinstance(graph, Graph):
        raise wrong_type("graph", "a kpaths.Graph", graph)
    frames, dask = require("dask.dataframe", "dask"), require("dask", "dask")
    graph = graph if weights is None else graph.updated(weights)
    checked = check_batch(model_of(graph), arguments)
    # The caller may change a budget's array before the frame is computed.
    checked = replace(checked, options=copy.deepcopy(checked.options), threads=1)
    checked, sources, targets = checked.with_pairs(model_of(graph), pairs)
    job = _Job(graph, checked, check_cancel(cancel))
    empty = _Part(np.empty(0, np.int64), sources[:0], targets[:0])
    meta = _run(job, empty)

    # Every task depends on this one key. Unlike scattered data, it outlives any worker.
    token = uuid.uuid4().hex
    shared = dask.delayed(job, name=f"kpaths-graph-{token}", traverse=False)
    parts = [_Part(part, sources[part], targets[part]) for part in _by_target(targets, checked.k)]
    run = dask.delayed(_run, name=f"kpaths-run-{token}")
    tasks = [
        run(shared, part, dask_key_name=(f"kpaths-batch-{token}", number))
        for number, part in enumerate(parts or [empty])
    ]
    frame: dd.DataFrame = frames.from_delayed(tasks, meta=meta, verify_meta=False)
    return frame


class _Job:
    """All that the partitions have in common."""

    def __init__(self, graph: Graph, batch: Batch, cancel: Cancel | None) -> None:
        self.graph, self.batch, self.cancel = graph, batch, cancel

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.dumps(self.cancel)
        except (TypeError, RuntimeError) as error:
            raise TypeError(
                f"cancel is {described(self.cancel)}, which workers in other processes cannot see. "
                "Give a distributed.Event, or compute on threads."
            ) from error
        return vars(self)


class _Part:
    """One partition's pairs. Dask would search a tuple or a dataclass for its own objects."""

    def __init__(self, numbers: NDArray[np.int64], sources: Positions, targets: Positions) -> None:
        self.numbers, self.sources, self.targets = numbers, sources, targets


def _run(job: _Job, part: _Part) -> pd.DataFrame:
    model, started = model_of(job.graph), time.monotonic()
    answers = job.batch.run(model, part.sources, part.targets, started=started, cancel=job.cancel)
    return answers.to_pandas(part.numbers)


def _by_target(targets: Positions, k: int | None) -> Iterator[NDArray[np.int64]]:
    """Yield each partition's pairs. A target is split only if it is too much for one."""
    most = max(1, _MOST_ROWS // (_ROWS_ASSUMED_WITHOUT_K if k is None else max(k, 1)))
    aim = min(most, max(_FEWEST_PAIRS, len(targets) // _PARTITIONS))
    order = np.argsort(targets, kind="stable").astype(np.int64, copy=False)
    ordered = targets[order]
    start = 0
    while start < len(order):
        last = ordered[min(start + aim, len(order)) - 1]
        first, end = ordered.searchsorted(last), ordered.searchsorted(last, "right")
        if end - start > most:
            end = first if first > start else start + most
        yield np.sort(order[start:end])
        start = int(end)
