"""Zones: the named sets of nodes between which a traffic model's trips go."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import shown, wrong_type
from kpaths._model.column_names import simplified, words_of
from kpaths._model.labels import is_null, plain
from kpaths._model.lookup import LabelIndex
from kpaths._model.members import check_ends
from kpaths._model.model import Data, Model

ZoneNodes: TypeAlias = Mapping[Any, Iterable[Hashable]]
Pair: TypeAlias = tuple[Any, Any]

_END_WORDS = "o|d|from|to|orig|origin|dest|destination|src|dst|source|target|start|end|home|work"
_ZONE_WORD = re.compile(rf"({_END_WORDS})?(zones?|taz)(id|no|nr|[odij]|[0-9]+)?")
_NOT_CENTROID = re.compile(r"no[nt]?(centroid|$)|(centroid)?connect")
# A message spells out at most so many ranges of centroids.
_MOST_RUNS = 40


class ZonePair(tuple[Any, Any]):
    """An origin and a destination that are zones, whose ids may be those of other nodes too."""

    # Pickles name these three classes, so they go by names that stay when this module moves.
    __module__, __qualname__ = "kpaths", "_ZonePair"
    __slots__ = ()


class ZoneIdPair(ZonePair):
    """A pair of GMNS's own `o_zone_id` and `d_zone_id`, which always refer to `zone_id`."""

    __module__, __qualname__ = "kpaths", "_ZoneIdPair"
    __slots__ = ()


class ZoneOrNodePair(ZonePair):
    """A pair of TNTP's trips or of a matrix, which names nodes in a graph without zones."""

    __module__, __qualname__ = "kpaths", "_ZoneOrNodePair"
    __slots__ = ()


class Zones(LabelIndex):
    """The labels are the zones' names, and `members` has the positions of each zone's nodes."""

    __slots__ = ("members", "owner")

    noun = "zone"

    def __init__(self, names: tuple[Hashable, ...], members: list[list[int]], owner: str) -> None:
        """`owner` is how an error message refers to this set of zones."""
        super().__init__(names)
        self.members, self.owner = members, owner

    def __reduce__(self) -> tuple[Any, ...]:
        return Zones, (self.labels, self.members, self.owner)


def check_zones(model: Model, zones: Any) -> Zones:
    """Read each zone's nodes as a single query reads an endpoint."""
    if not isinstance(zones, Mapping):
        raise wrong_type("zones", "a dict from each zone to its nodes", zones)
    names = tuple(map(plain, zones))
    if any(map(is_null, names)):
        raise InvalidInput("`zones` has a zone whose name is None or NaN. Name it, or drop it.")
    members = [check_ends(model, nodes, f"`zones`[{shown(zone)}]") for zone, nodes in zones.items()]
    return Zones(names, members, "`zones`")


def names_zones(column: str) -> bool:
    return any(map(_ZONE_WORD.fullmatch, words_of(column)))


def pair_type(columns: Iterable[Any]) -> type[Pair]:
    """Return the type of the pairs in two columns, whose names may say that they hold zones."""
    names = list(map(str, columns))
    if sum(map(names_zones, names)) < 2:
        return tuple
    return ZoneIdPair if "ozoneid" in map(simplified, names) else ZonePair


def zones_named_by(model: Model, kind: type[Pair]) -> Zones | None:
    """Return what pairs of this type name when no zones are given, or None for the nodes."""
    if not issubclass(kind, ZonePair) or _tntp_zones(model):
        return None
    if (zones := own_zones(model)).labels:
        # Where centroids have their zones' numbers, the demand names those nodes, and some of
        # them may be missing from the column `zone_id`.
        return None if kind is not ZoneIdPair and numbers_centroids_by_zone(model) else zones
    if kind is ZoneOrNodePair:
        return None
    raise InvalidInput(
        "the pairs name zones, but the graph has none. Read it with a `node_file` that has "
        "zone_id, or give `zones`. If a table's pairs are nodes, name their columns source and "
        "target."
    )


def own_zones(model: Model) -> Zones:
    """Return the zones that the graph's file defines. There may be none."""
    if model.zones is None:
        members = {model.label(node): [node] for node in _tntp_zones(model)} or _by_zone_id(model)
        model.zones = Zones(tuple(members), list(members.values()), "the node file's zone_id")
    zones: Zones = model.zones
    return zones


def zone_nodes(model: Model) -> Mapping[Any, tuple[Any, ...]]:
    """Return `Graph.zones`."""
    zones = own_zones(model)
    if "nodes" not in zones.label_forms:
        nodes = (tuple(map(model.label, members)) for members in zones.members)
        zones.label_forms["nodes"] = dict(zip(zones.labels, nodes, strict=True))
    return MappingProxyType(zones.label_forms["nodes"])


def _tntp_zones(model: Model) -> list[int]:
    """In a TNTP network, each zone is the node of its own number."""
    marks = model.node_data.get("zone")
    # A node that was added later has None in this column.
    is_flags = marks is not None and len(marks) > 0 and isinstance(marks[0], bool | np.bool_)
    return np.flatnonzero(marks).tolist() if marks is not None and is_flags else []


def _by_zone_id(model: Model) -> dict[Any, list[int]]:
    """A GMNS zone's nodes are its centroids. If it has none, they are all with its `zone_id`."""
    members: dict[Any, list[int]] = {name: [] for name in model.zone_names}
    members |= zone_members(model.node_data)
    marked = set(centroids(model.node_data))
    # A centroid without a `zone_id` is a zone of its own.
    for node in sorted(marked.difference(*members.values())):
        members.setdefault(model.label(node), [node])
    marked = marked or set(model.terminals)
    if not all(isinstance(zone, int) for zone in members):
        members = {str(zone): nodes for zone, nodes in members.items()}
    return {
        zone: [node for node in nodes if node in marked] or nodes
        for zone, nodes in sorted(members.items())
    }


def zone_members(node_data: Data) -> dict[Any, list[int]]:
    """Return the positions of the nodes that have each `zone_id`."""
    members, zones = defaultdict(list), node_column(node_data, "zoneid")
    for node, zone in enumerate([] if zones is None else zones.tolist()):
        if not is_null(zone):
            # A column of integers with gaps is held as floats.
            is_whole = isinstance(zone, float) and zone.is_integer()
            members[int(zone) if is_whole else zone].append(node)
    return dict(members)


def centroids(node_data: Data) -> list[int]:
    types = node_column(node_data, "nodetype")
    if types is None or types.dtype != object:
        return []
    kinds = [*map(str, types.tolist())]
    marks = {kind for kind in set(kinds) if _is_centroid(kind)}
    return [node for node, kind in enumerate(kinds) if kind in marks]


def _is_centroid(kind: str) -> bool:
    """A "zone centroid" is one, but a "non-centroid" or a "centroid connector" is not."""
    words = set(words_of(kind))
    return "centroid" in simplified(kind) and not any(map(_NOT_CENTROID.match, words))


def flagged_centroids(node_data: Data) -> list[int]:
    """Return the nodes that AequilibraE's is_centroid marks."""
    flags = node_column(node_data, "iscentroid")
    texts = [] if flags is None else [str(flag).lower() for flag in flags.tolist()]
    return [node for node, text in enumerate(texts) if text in ("1", "1.0", "true", "t", "yes")]


def terminals_advice(labels: Sequence[Any]) -> str:
    """Spell out the argument that makes terminals of the centroids with these sorted labels."""
    runs: list[list[Any]] = []
    for label in labels:
        if runs and isinstance(label, int) and label > 0 and runs[-1][-1] == label - 1:
            runs[-1].append(label)
        else:
            runs.append([label])
    parts = [f"*range({run[0]}, {run[-1] + 1})" if run[1:] else shown(run[0]) for run in runs]
    if len(runs) > _MOST_RUNS:
        way = "list them in `terminals`, or give them the node_type 'centroid'"
    elif len(runs) == 1 < len(labels):
        way = f"give `terminals={parts[0].removeprefix('*')}`"
    else:
        way = f"give `terminals=[{', '.join(parts)}]`"
    return f"To keep routes from passing through them, {way}. To allow that, give `terminals=[]`."


def numbers_centroids_by_zone(model: Model) -> bool:
    """Say whether the model marks no centroid, but most zones have a node of the same number."""
    members = {} if centroids(model.node_data) else zone_members(model.node_data)
    own = sum(model.find(zone) in nodes for zone, nodes in members.items())
    return own > 1 and 2 * own > len(members) and len(members) < len(model.labels)


def node_column(node_data: Data, name: str) -> NDArray[Any] | None:
    """Return the column whose name, once `simplified`, is `name`."""
    return next((values for key, values in node_data.items() if simplified(key) == name), None)
