"""What a graph holds, as the other packages see it. `Graph` is its public face."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._errors import NodeNotFound
from kpaths._messages import shown, warn
from kpaths._model.columns import contiguous, padded
from kpaths._model.labels import Labels, Positions
from kpaths._model.lookup import Finder, LabelIndex, node_known_by
from kpaths._model.place import Place
from kpaths._model.turns import TurnRules
from kpaths._model.weights import Numbers, as_exact_array

Data: TypeAlias = Mapping[str, NDArray[Any]]

# OSMnx has written "epsg:4326", "+init=epsg:4326" and "{'init': 'epsg:4326'}", and GMNS "4326".
_EPSG = re.compile(r"\W*(?:init\W+)?(?:epsg\W+)?(\d{4,6})(?:\.0)?\W*(?:no_defs\W+true\W*)?", re.I)
_NO_DATA: Data = MappingProxyType({})
# Costs of up to this many bits add nearly as fast as machine words.
_MOST_QUICK_BITS = 256
_SLOW = (
    "Exact sums of such different sizes make every query many times slower, and take more memory."
)


class Model(LabelIndex):
    """The engine's graph, with the labels and the extra columns that it does not know.

    Once a `Graph` holds it, only its caches change.
    """

    __slots__ = (
        "_edge_ends",
        "_weights",
        "core",
        "crs",
        "directed",
        "edge_data",
        "idle_turns",
        "node_data",
        "plain_queries",
        "snappers",
        "terminals",
        "zone_names",
        "zones",
    )

    core: _core.Graph
    directed: bool
    # The terminals' positions, in ascending order.
    terminals: tuple[int, ...]
    edge_data: Data
    node_data: Data
    # The reference system of the coordinates, where it is known.
    crs: str | None
    # The zones of a node file, even those that have no node of the graph.
    zone_names: tuple[Any, ...]
    # A file's rules about U-turns alone. They matter only once the graph gets other rules.
    idle_turns: TurnRules | None
    # What `snapper` and `own_zones` keep between calls.
    snappers: dict[bool, Any]
    zones: Any
    # Each method's query with no option is kept here once it has been made.
    plain_queries: dict[str, _core.Query]
    _weights: NDArray[Any] | None
    _edge_ends: tuple[NDArray[np.int64], NDArray[np.int64]] | None

    def __init__(self, labels: Labels, find: Finder | None = None) -> None:
        """Start with the nodes alone, so that errors in the rest can name them."""
        super().__init__(labels, find)
        self.edge_data = self.node_data = _NO_DATA
        self.crs = self.zones = self.idle_turns = None
        self.zone_names = ()

    @classmethod
    def from_positions(
        cls,
        labels: Labels,
        tails: Positions,
        heads: Positions,
        weights: Numbers | None,
        *,
        two_way: bool | NDArray[np.bool_],
        terminals: Iterable[int] = (),
        edge_data: Data | None = None,
        node_data: Data | None = None,
        find: Finder | None = None,
    ) -> Self:
        """Build from checked values. The model keeps `labels` and the data without a copy."""
        model = cls(labels, find)
        model.set_edges(tails, heads, weights, two_way, terminals)
        model.set_data(edge_data, node_data)
        return model

    def set_edges(
        self,
        tails: Positions,
        heads: Positions,
        weights: Numbers | None,
        two_way: bool | NDArray[np.bool_],
        terminals: Iterable[int],
    ) -> None:
        if isinstance(two_way, np.ndarray):
            mixed = two_way.any() and not two_way.all()
            two_way = contiguous(two_way) if mixed else bool(two_way.all())
        if isinstance(weights, np.ndarray):
            weights = contiguous(weights)
        tails, heads = contiguous(tails), contiguous(heads)
        ordered = tuple(sorted(set(map(int, terminals))))
        core = _core.Graph(self.labels, tails, heads, weights, two_way, ordered)
        self.set_core(core, ordered, directed=two_way is not True)

    def set_core(
        self, core: _core.Graph, terminals: tuple[int, ...] = (), *, directed: bool
    ) -> None:
        self.core, self.terminals, self.directed = core, terminals, directed
        self._weights = self._edge_ends = None
        self.plain_queries, self.snappers = {}, {}

    def set_data(self, edge_data: Data | None, node_data: Data | None) -> None:
        self.edge_data, self.node_data = _read_only_data(edge_data), _read_only_data(node_data)

    def with_core(self, core: _core.Graph, terminals: tuple[int, ...] | None = None) -> Model:
        """Return the model of `core`, an update of this one's."""
        model = Model.__new__(Model)
        model.labels, model.find, model.label_forms = self.labels, self.find, self.label_forms
        model.core, model.directed, model.crs = core, self.directed, self.crs
        model.terminals = self.terminals if terminals is None else terminals
        model.edge_data, model.node_data = self.edge_data, self.node_data
        model.zone_names, model.zones = self.zone_names, self.zones if terminals is None else None
        model._edge_ends, model._weights = self._edge_ends, None
        model.snappers, model.plain_queries, model.idle_turns = {}, {}, self.idle_turns
        if (count := core.edge_count) != self.core.edge_count:
            model.edge_data, model._edge_ends = _padded_data(self.edge_data, count), None
        return model

    def with_labels(self, labels: Labels) -> Model:
        """Return a copy whose nodes are these, its own first. Its core does not have them yet."""
        model = self.with_core(self.core, self.terminals)
        LabelIndex.__init__(model, labels)
        model.node_data = _padded_data(self.node_data, len(labels))
        return model

    @property
    def edge_count(self) -> int:
        return self.core.edge_count

    @property
    def weights(self) -> NDArray[Any]:
        """Return the array behind `Graph.weights`."""
        if self._weights is None:
            weights = self.core.weights()
            self._weights = read_only(
                np.ones(self.edge_count, np.int64) if weights is None else as_exact_array(weights)
            )
        return self._weights

    @property
    def edge_ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return the arrays behind `Graph.edge_ends`."""
        if self._edge_ends is None:
            tails, heads = self.core.ends()
            self._edge_ends = _signed(tails), _signed(heads)
        return self._edge_ends

    @property
    def turn_rules(self) -> TurnRules | None:
        rules = self.core.turn_rules()
        return None if rules is None else TurnRules(*rules)

    def not_found(self, label: Any, role: str) -> NodeNotFound:
        """Return the error for an unknown node, which may be a name in `node_data`."""
        if isinstance(label, Place):
            return NodeNotFound(
                f"{role} is a Place, but only a node will do here. Give graph.nearest(x, y)."
            )
        known = node_known_by(label, self.labels, self.node_data, role)
        return known or super().not_found(label, role)

    def edge_name(self, edge: int, ends: tuple[int, int] | None = None) -> str:
        """Describe an edge in an error. Give its `ends` if `core` does not have it yet."""
        tail, head = map(self.label, ends or self.core.edge(edge)[:2])
        return f"edge {edge} ({shown(tail)} to {shown(head)})"


def _signed(ends: Positions) -> NDArray[np.int64]:
    signed = ends.astype(np.int64)
    signed[ends == _core.NO_NODE] = -1
    return read_only(signed)


def _read_only_data(data: Data | None) -> Data:
    return MappingProxyType({name: read_only(column) for name, column in (data or {}).items()})


def _padded_data(data: Data, length: int) -> Data:
    return _read_only_data({name: padded(values, length) for name, values in data.items()})


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    array = np.asarray(values)
    array.flags.writeable = False
    # An array that owns its memory can be made writeable again, but a view of it cannot.
    return array.view()


def is_wide(core: _core.Graph | _core.Watch) -> bool:
    """Say whether costs are summed in the widest type."""
    return core.cost_bits > _MOST_QUICK_BITS


def width_warning(model: Model) -> str | None:
    """Return what to tell the user, if the graph needs the widest costs."""
    if not is_wide(model.core):
        return None
    if model.core.has_turns:
        return (
            "the weights and the costs of the turns differ vastly in size. "
            f"{_SLOW} Round tiny ones to 0, and close an edge or ban a turn with inf."
        )
    odd, opposite = _extreme_edges(model)
    weight, other = (model.core.edge(edge)[2] for edge in (odd, opposite))
    advice = (
        "To close an edge, give it the weight inf."
        if abs(weight) > abs(other)
        else "Round such tiny weights to 0, and close an edge with inf, not with a huge weight."
    )
    return (
        f"the weight of {model.edge_name(odd)} is {shown(weight)}, and that of "
        f"{model.edge_name(opposite)} is {shown(other)}. {_SLOW} {advice}"
    )


def warn_if_wide(model: Model, before: Model | None = None) -> Model:
    """Warn of a new graph that needs the widest costs, unless it updates one that did."""
    if model.core.cost_bits > _MOST_QUICK_BITS and (before is None or not is_wide(before.core)):
        warn(str(width_warning(model)))
    return model


def _extreme_edges(model: Model) -> tuple[int, int]:
    """Return the edges of largest and smallest size, the one farther from the usual size first."""
    sizes = np.abs(np.asarray(model.core.weights()))
    edges = np.flatnonzero((sizes > 0) & (sizes < np.inf))
    largest, smallest = (int(edges[pick(sizes[edges])]) for pick in (np.argmax, np.argmin))
    # Where the weights do not tell which size is usual, 1 is.
    usual = np.quantile(np.frexp(np.append(sizes[edges], 1))[1], 0.5, method="lower")
    high, low = np.frexp(sizes[[largest, smallest]])[1]
    return (largest, smallest) if high - usual >= usual - low else (smallest, largest)


def crs_name(crs: Any) -> str | None:
    """Return text that pyproj takes, without needing pyproj."""
    if crs is None:
        return None
    text = (crs.to_string() if hasattr(crs, "to_string") else str(crs)).strip()
    code = _EPSG.fullmatch(text)
    return f"EPSG:{code[1]}" if code else text or None
