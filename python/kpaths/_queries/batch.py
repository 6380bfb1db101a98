"""Checks a batch's pairs, zones and options, and launches it."""

import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, TypeAlias

import numpy as np

from kpaths import _core
from kpaths._core import NO_NODE
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import Cuts
from kpaths._messages import counted, listed, shown, wrong_type
from kpaths._model.arguments import (
    Cancel,
    check_cancel,
    check_choice,
    check_count,
    check_flag,
    check_integer,
    check_k,
    check_timeout,
)
from kpaths._model.column_names import end_of, usual_ends, words_of
from kpaths._model.columns import (
    INT64_MAX,
    INT64_MIN,
    Column,
    as_column,
    is_collection,
    split_rows,
    types_in,
)
from kpaths._model.labels import FEW, Positions, is_null
from kpaths._model.lookup import LabelIndex
from kpaths._model.members import NOTHING, Avoided, check_avoided
from kpaths._model.model import Model
from kpaths._model.place import Place
from kpaths._model.updates import updated_model
from kpaths._model.zones import (
    Zones,
    check_zones,
    names_zones,
    own_zones,
    pair_type,
    zones_named_by,
)
from kpaths._progress import ProgressBar
from kpaths._queries.answers import Answers
from kpaths._queries.ends import as_end
from kpaths._queries.methods import METHODS, own_options, plain_query
from kpaths._queries.rows import arrow_labels

SHORTEST = "shortest"
# With more pairs than this, looking them up as arrays is quicker.
_FEW_PAIRS = 1024


@dataclass(slots=True, eq=False)
class Batch:
    """A batch's checked arguments, apart from the pairs. It can be pickled, and holds no graph."""

    method: str
    options: dict[str, Any]
    avoided: Avoided
    k: int | None
    zones: Zones | None
    threads: int | None
    timeout: float | None
    pair_timeout: float | None
    # The places among the pairs, which are numbered on from the nodes.
    places: tuple[tuple[Place, Cuts], ...] = ()

    def with_pairs(self, model: Model, pairs: Any) -> tuple[Self, Positions, Positions]:
        """Return the batch with any zones or places that `pairs` name, and the pairs' positions."""
        columns, kinds = _columns(model, pairs)
        zones = self.zones
        if zones is None and kinds != {tuple}:
            if len(named := {zones_named_by(model, kind) for kind in kinds}) > 1:
                raise InvalidInput(
                    "some of `pairs` name zones, and others nodes. If all are zones, give "
                    "zones=graph.zones. Otherwise make two batches."
                )
            zones = next(iter(named), None)
        places = _Places(model) if zones is None and METHODS[self.method].takes_sets else None
        sources, targets = _positions(zones or model, columns, places)
        if places is not None and places.ends:
            return replace(self, places=tuple(places.ends)), sources, targets
        if zones is not None and not METHODS[self.method].takes_sets:
            _check_one_node_each(zones, np.stack([sources, targets], axis=1).ravel(), self.method)
        return self if zones is self.zones else replace(self, zones=zones), sources, targets

    def query(self, model: Model) -> _core.Query:
        if self.method == "shortest" and not self.options and self.avoided is NOTHING:
            return plain_query(model, self.method)
        return METHODS[self.method].build(model.core, self.avoided, **self.options)

    def run(
        self,
        model: Model,
        sources: Positions,
        targets: Positions,
        *,
        started: float,
        cancel: Cancel | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> Answers:
        """Find the paths. `timeout` counts from `started`, a reading of `time.monotonic`."""
        query = self.query(model)
        spent = time.monotonic() - started
        table = _core.Table(
            query,
            sources,
            targets,
            self.k,
            places=list(self.places),
            zones=None if self.zones is None else self.zones.members,
            threads=self.threads,
            timeout=None if self.timeout is None else max(0.0, self.timeout - spent),
            pair_timeout=self.pair_timeout,
            cancel=cancel,
            progress=progress,
        )
        zones = None if self.zones is None else arrow_labels(self.zones)
        labels, places = arrow_labels(model), tuple(place for place, _ in self.places)
        return Answers(table, labels, zones, sources, targets, model.edge_count, places)


def check_batch(model: Model, arguments: Mapping[str, Any]) -> Batch:
    """Check the arguments of `Graph.batch`, given by name. All but `k` may be left out."""
    get = arguments.get
    method = get("method")
    method = "shortest" if method is None else check_choice(method, "method", *METHODS)
    batch = Batch(
        method=method,
        k=check_k(arguments["k"]),
        threads=_check_threads(get("threads")),
        timeout=check_timeout(get("timeout")),
        pair_timeout=check_timeout(get("pair_timeout"), "pair_timeout"),
        options=METHODS[method].check(model, **own_options(method, arguments)),
        avoided=check_avoided(model, get("avoid_nodes"), get("avoid_edges")),
        zones=None if get("zones") is None else check_zones(model, arguments["zones"]),
    )
    # The engine owns the rules of the options. Dask must hear of a fault before it sends any work.
    batch.query(model).check_k(batch.k)
    return batch


def answer_batch(model: Model, arguments: Mapping[str, Any]) -> Answers:
    """Do the work of `Graph.batch`, whose arguments are given by name."""
    started = time.monotonic()
    if arguments["weights"] is not None:
        model = updated_model(model, arguments["weights"])
    batch, cancel = check_batch(model, arguments), check_cancel(arguments["cancel"])
    # The command line gives a bar of its own, which goes on from one chunk of pairs to the next.
    bar = arguments["progress"] if isinstance(arguments["progress"], ProgressBar) else None
    needs_bar = bar is None and check_flag(arguments["progress"], "progress")
    batch, sources, targets = batch.with_pairs(model, arguments["pairs"])
    bar = ProgressBar(len(sources)) if needs_bar else bar
    if bar is None:
        return batch.run(model, sources, targets, started=started, cancel=cancel)
    with bar.visible():
        return batch.run(model, sources, targets, started=started, cancel=cancel, progress=bar.show)


def plain_answers(model: Model, pairs: Any, k: Any) -> Answers | None:
    """Answer a batch that has no option, if its pairs are a short list that needs no checks."""
    if type(pairs) is not list or len(pairs) > _FEW_PAIRS or {*map(type, pairs)} != {tuple}:
        return None
    try:
        sides = zip(*pairs, strict=True)
        sources, targets = [np.array([*map(model.find, side)], np.uint32) for side in sides]
    except (TypeError, ValueError):
        return None
    table = _core.Table(plain_query(model, SHORTEST), sources, targets, check_k(k))
    return Answers(table, arrow_labels(model), None, sources, targets, model.core.edge_count)


def cost_kind_of(model: Model, paths: Sequence[_core.Path]) -> str:
    """Return the type that a batch on this graph gives its costs, or one that holds the paths'."""
    no_pairs = np.empty(0, np.uint32)
    kind = check_batch(model, {"k": 0}).run(model, no_pairs, no_pairs, started=0).core.cost_kind
    # The paths may be from an update of the graph.
    if any(isinstance(path.cost, float) for path in paths):
        return "float64"
    # A walk can cost more than all the weights together.
    if kind == "int64" and not all(INT64_MIN <= path.cost <= INT64_MAX for path in paths):
        return "decimal"
    return kind


def _check_threads(threads: Any) -> int | None:
    if threads is None:
        return None
    if check_integer(threads, "threads") < 1:
        raise InvalidInput(
            f"`threads` is {shown(threads)}. Give 1 or more, or leave it out for all cores."
        )
    return check_count(threads, "threads")


class Frame(Protocol):
    """A pandas, Polars or Arrow table."""

    @property
    def columns(self) -> Any: ...


Pairs: TypeAlias = Iterable[Iterable[Hashable]] | Frame


def _check_one_node_each(zones: Zones, used: Positions, method: str) -> None:
    sizes = np.array(list(map(len, zones.members)), np.int64)
    for zone in used[sizes[used] != 1][:1].tolist():
        raise InvalidInput(
            f"zone {shown(zones.label(zone))} has {counted(int(sizes[zone]), 'node')}, but "
            f"`method={method!r}` goes from one node to one node. Give it exactly one in `zones`."
        )


class _Places:
    """Numbers the places among some pairs."""

    def __init__(self, model: Model) -> None:
        self._model, self._positions = model, dict[Place, int]()
        self.ends: list[tuple[Place, Cuts]] = []

    def position(self, place: Place, role: str) -> int:
        if place not in self._positions:
            if not isinstance(end := as_end(self._model, place, role), int):
                self.ends.append(end)
                end = len(self._model.labels) + len(self.ends) - 1
            self._positions[place] = end
        return self._positions[place]


def _positions(
    index: LabelIndex, columns: list[Column], places: _Places | None
) -> tuple[Positions, Positions]:
    sources, targets = map(index.positions, columns)
    if len(sources) < FEW and NO_NODE not in sources.tolist() + targets.tolist():
        return sources, targets
    # The pairs are checked in order, so that an error names the first that is at fault.
    for row in np.flatnonzero((sources == NO_NODE) | (targets == NO_NODE)).tolist():
        sources[row] = _position(index, places, columns[0][row], f"in `pairs`[{row}], source")
        targets[row] = _position(index, places, columns[1][row], f"in `pairs`[{row}], target")
    return sources, targets


def _position(index: LabelIndex, places: _Places | None, label: Any, role: str) -> int:
    if places is not None and type(label) is Place:
        return places.position(label, role)
    if isinstance(label, Hashable) and is_null(label):
        raise InvalidInput(f"{role} is missing ({shown(label)}). Fill in or drop that pair.")
    return index.position(label, role)


def _columns(model: Model, pairs: Any) -> tuple[list[Column], set[type]]:
    """Return the sources and the targets, and the types that say what the pairs name."""
    names: list[Any] = []
    if isinstance(pairs, np.ndarray) and pairs.dtype.names:
        names = [pairs.dtype.names[column] for column in _in_order(list(pairs.dtype.names))]
        ends = [pairs[name] for name in names]
    elif isinstance(pairs, np.ndarray) and pairs.ndim > 1:
        if pairs.shape[1:] != (2,):
            hint = " Transpose it with .T." if pairs.ndim == 2 and len(pairs) == 2 else ""
            raise InvalidInput(f"`pairs` has the shape {pairs.shape}, but needs (n, 2).{hint}")
        array = np.asarray(pairs) if isinstance(pairs, np.matrix) else pairs
        ends = [array[:, 0], array[:, 1]]
    elif hasattr(type(pairs), "columns"):
        names, ends = _frame_columns(pairs)
    elif is_collection(pairs):
        rows, form = list(pairs), "(source, target)"
        columns = split_rows(rows, "pairs", "pair", form, (2,), f"Give it as {form}.")
        return [*columns], types_in(rows)
    else:
        raise wrong_type("pairs", "a list of (source, target)", pairs)
    roles = "the sources in `pairs`", "the targets in `pairs`"
    # If the graph defines no zones, columns that are named as zones hold its nodes.
    kind = pair_type(names)
    if kind is not tuple and not own_zones(model).labels:
        kind = tuple
    return [*map(as_column, ends, roles)], {kind}


def _frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """Return the names of the source and target columns, and their values."""
    for method in ("compute", "collect"):
        if hasattr(type(frame), method):
            raise TypeError(f"pairs is a lazy data frame. Call its .{method}() first.")
    is_arrow = hasattr(type(frame), "column_names")
    names = list(frame.column_names if is_arrow else frame.columns)
    chosen, by_position = _in_order(names), getattr(frame, "iloc", frame)
    ends = [frame.column(column) if is_arrow else by_position[:, column] for column in chosen]
    return [names[column] for column in chosen], ends


def _in_order(names: list[Any]) -> tuple[int, int]:
    """Return the positions of a table's source column and target column."""
    texts = [str(name) for name in names]
    sides = [end_of(words_of(text)) if names_zones(text) else 0 for text in texts]
    zoned = [(sides.index(-1), sides.index(1))] if sides.count(-1) == sides.count(1) == 1 else []
    if texts.count("source") == texts.count("target") == 1:
        return texts.index("source"), texts.index("target")
    found = usual_ends(texts) or zoned
    # Names of a less usual kind are rivals too: `from` and `to` may be times beside `origin_id`.
    others = [text for at, text in enumerate(texts) if not any(at in pair for pair in found)]
    if len(found) == 1 and not usual_ends(others):
        return found[0]
    if len(names) == 2:
        return 0, 1
    raise InvalidInput(
        f"`pairs` has the columns {listed(names)}, whose names do not say which two are the ends. "
        "Name those source and target, or select just them, in that order."
    )
