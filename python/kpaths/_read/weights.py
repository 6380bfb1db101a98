"""What is done with the weights of every format: distances, transforms, and warnings."""

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.coordinates import EARTH_KM, advice_on_coordinates
from kpaths._geo.lines import Floats
from kpaths._messages import shown
from kpaths._model.column_names import simplified
from kpaths._model.lookup import label_at
from kpaths._read.frame import as_count
from kpaths._read.names import AUTO, COSTS, GEODESIC, Meaning, Request, meaning_of, other_ways
from kpaths._read.network import Network

TRANSFORMS = ("neg-log", "inverse")

# Unix times from 1990 to 2040.
_TIMESTAMPS = 631_152_000, 2_208_988_800


def settle_weights(network: Network, request: Request) -> None:
    """Give `network` its final weights, once it has its nodes' data."""
    origin = network.origin
    if request.weight == GEODESIC and origin.weight is None:
        network.weights = _geodesic_distances(network, request)
    elif request.transform is not None and origin.weight is None:
        problem = " needs weights, but each edge counts 1. Choose their column with "
        raise origin.source.error(None, "`transform`" + problem + "`weight`.")
    if origin.weight is not None:
        _warn_of_unused_way(network, origin.weight)
    if request.transform is not None:
        network.weights = _transformed(network, request.transform)
    elif origin.weight is not None and (doubt := _doubt(network, request, origin.weight)):
        origin.source.warn(None, f"the weight is column {shown(origin.weight)}, " + doubt)


def _warn_of_unused_way(network: Network, weight: str) -> None:
    """Say so if the weight is one of a pair of columns, but serves for every edge."""
    ways = other_ways(weight)
    for name in network.edge_data:
        if way := ways.get(simplified(name)):
            network.origin.source.warn(
                None,
                f"column {shown(name)} seems to be for the way {way}, but is not used. Give each "
                "direction an edge. Or, in a table, name the two cost and reverse_cost as "
                "pgRouting does, or time_ab and time_ba as AequilibraE does, and choose the first.",
            )
            return


def _doubt(network: Network, request: Request, name: str) -> str | None:
    """Say why the weights may not be costs. Naming a column settles all but a score."""
    weights = network.float_weights()
    is_open = weights != np.inf
    if not is_open.any():
        return None
    low, high = weights.min(), weights.max(where=is_open, initial=-np.inf)
    origin, meaning = network.origin, meaning_of(name)
    by_position = request.weight is not None and as_count(str(request.weight)) is not None
    is_confidence = origin.certainty is not None and 0 <= low < high <= origin.certainty
    if (is_confidence or Meaning.SCORE in meaning) and not by_position:
        return (
            "which seems to be higher where an edge is better, but a path adds its weights as "
            "costs. Give `transform='neg-log'` for probabilities, or `transform='inverse'` for "
            "other scores. If they are costs already, confirm that by position, with "
            f"`weight={shown(origin.weight_position)}`."
        )
    if request.weight != AUTO:
        return None
    confirm = f"confirm it with `weight={shown(name)}`."
    hops = "Count hops with `weight=None`"
    if low == high == 0:
        has_points = {"x", "y"} <= set(network.node_data) and network.plane_unit is None
        other = f"`weight={shown(GEODESIC)}`" if has_points else "`weight`"
        return (
            "which is 0 on every edge, so all paths tie. "
            + hops
            + ", give "
            + other
            + ", or "
            + confirm
        )
    if Meaning.STRENGTH in meaning:
        inverse = "`transform='inverse'`"
        return (
            "which seems to be a strength, not a cost. "
            + hops
            + ", give "
            + inverse
            + ", or "
            + confirm
        )
    is_time = simplified(name) in ("time", "t", "ts", "unixts") or name.isdigit()
    is_date = is_time and _TIMESTAMPS[0] < low and high < _TIMESTAMPS[1]
    if is_date or meaning & (Meaning.LABEL | Meaning.ROW):
        return "which seems to be a label or a date, not a cost. " + hops + ", or " + confirm
    if low < 0 and simplified(name) in COSTS:
        return (
            "whose negative values count as gains. If they mark closed edges, as in pgRouting, "
            "write inf in their place. If not, " + confirm
        )
    return None


def _transformed(network: Network, transform: str) -> NDArray[np.float64]:
    values = network.float_weights()
    is_open = values != np.inf
    high = values.max(where=is_open, initial=0)
    # A table from STRING may have been scaled down already.
    certainty = (network.origin.certainty or 1) if high > 1 else 1
    with np.errstate(all="ignore"):
        # Adding 0 turns -0.0 into 0.0.
        costs = 0.0 - np.log(values / certainty) if transform == "neg-log" else 1 / (values + 0.0)
    faulty = is_open & (values != 0) & ~((costs >= 0) & (costs < np.inf))
    if faulty.any():
        edge = int(faulty.argmax())
        wanted = (
            f"probabilities from 0 to {certainty}"
            if transform == "neg-log"
            else "strengths of 0 or more, not too small to invert"
        )
        can_invert = transform == "neg-log" and values[edge] > 0
        raise network.origin.error(
            edge,
            f"the weight is {values[edge]:.15g}, but `transform={shown(transform)}` takes "
            f"{wanted} (weights that are not: {np.count_nonzero(faulty):,}). Correct or scale them"
            + (", or give `transform='inverse'`" if can_invert else "")
            + ".",
        )
    costs[~is_open] = np.inf
    return costs


def great_circle_km(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    """The haversine formula, for longitudes and latitudes in radians."""
    share = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    distances: Floats = 2 * EARTH_KM * np.arcsin(np.sqrt(share.clip(0, 1)))
    return distances


def _geodesic_distances(network: Network, request: Request) -> NDArray[np.float64]:
    # The extra node is the missing end of a closed edge.
    longitudes, latitudes = (np.radians(np.append(axis, np.nan)) for axis in _degrees(network))
    ends = network.tails, network.heads
    (x1, x2), (y1, y2) = (
        [a.take(end, mode="clip") for end in ends] for a in (longitudes, latitudes)
    )
    distances = great_circle_km(x1, y1, x2, y2)
    closed, unplaced = network.closed(), np.isnan(distances)
    if not request.close_missing and (faulty := unplaced & ~closed).any():
        edge = int(faulty.argmax())
        tail, head = int(network.tails[edge]), int(network.heads[edge])
        node = tail if np.isnan(longitudes[tail] + latitudes[tail]) else head
        raise network.origin.error(
            edge,
            f"node {shown(label_at(network.labels, node))} has no coordinates, so this edge has "
            f"no length (edges like it: {np.count_nonzero(faulty):,}). Add them in a `node_file`, "
            "or close such edges with `missing='close'`.",
        )
    distances[closed | unplaced] = np.inf
    return distances


def _degrees(network: Network) -> list[NDArray[np.float64]]:
    source, geodesic = network.origin.source, f"`weight={shown(GEODESIC)}`"
    columns = [network.node_data.get(axis) for axis in "xy"]
    axes = [c.astype(np.float64) for c in columns if c is not None and c.dtype.kind in "iuf"]
    if len(axes) < 2 and len(network.labels):
        problem = " needs the nodes' coordinates. " + advice_on_coordinates(network.node_data)
        raise source.error(None, geodesic + problem)
    if network.plane_unit is not None:
        problem = f" needs degrees, but the file's coordinates are in {network.plane_unit}. Give a "
        problem += "`node_file` with lon and lat, or choose another "
        raise source.error(None, geodesic + problem + "`weight`.")
    x, y = (axis / network.units_per_degree for axis in axes or np.empty((2, 0)))
    if (outside := (np.abs(x) > 360) | (np.abs(y) > 90)).any():
        node = int(outside.argmax())
        place = f"{shown(label_at(network.labels, node))} is at {x[node]:.10g}, {y[node]:.10g}"
        problem = f" needs longitudes and latitudes, but node {place}. Give them in degrees, or "
        raise source.error(None, geodesic + problem + "choose another `weight`.")
    return [x, y]
