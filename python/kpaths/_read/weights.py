"""What is done with the weights of every format: distances, transforms, and checks."""

import re

import numpy as np
from numpy.typing import NDArray

from kpaths._geo.coordinates import EARTH_KM, advice_on_coordinates
from kpaths._geo.lines import Floats
from kpaths._messages import shown
from kpaths._model.column_names import simplified, words_of
from kpaths._model.lookup import label_at
from kpaths._read.names import (
    AUTO,
    COUNT_HOPS,
    GEODESIC,
    Meaning,
    Request,
    meaning_of,
    paired_columns,
)
from kpaths._read.network import Network

TRANSFORMS = ("neg-log", "inverse")

# Unix times from 1990 to 2040.
_TIMESTAMPS = 631_152_000, 2_208_988_800
# Dates from 1900 to 2099, as in 20200305.
_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])\.0")
# Beside a weight's name, these words suggest that a column is for the other direction.
_OTHER_WAY = re.compile(
    r"\b(r|rev\w*|ret|return\w*|retour|back\w*|bw|bwd|opp|opposite|inv|inverse|contra\w*|against|"
    r"ba|tf|b2a|b to a|21|2|up|down|(up|down)(hill|stream)|(in|out|north|south|east|west)bound|"
    r"r(ue|ü)ck\w*|zur(ue|ü)ck|vuelta|ritorno|terug|other way)\b"
)


def settle_weights(network: Network, request: Request) -> None:
    """Give `network` its final weights, once it has its nodes' data."""
    origin = network.origin
    if request.weight == GEODESIC and origin.weight is None:
        network.weights = _geodesic_distances(network, request)
    elif request.transform is not None and origin.weight is None:
        problem = " needs weights, but each edge counts 1. Choose their column with "
        raise origin.source.error(None, "`transform`" + problem + "`weight`.")
    if request.one_way is not None and not (origin.direction and origin.columns):
        raise origin.source.error(None, "`one_way` does not apply to this format. Leave it out.")
    if request.weight == AUTO and origin.weight is not None:
        _refuse_second_cost(network, origin.weight)
    if transform := request.transform or origin.transform:
        network.weights = _transformed(network, transform)
    elif request.weight == AUTO and origin.weight and (doubt := _doubt(network, origin.weight)):
        column = origin.weight if origin.weight.isdigit() else shown(origin.weight)
        # The two columns of a pair are chosen by the first.
        choice = origin.weight if origin.weight in origin.columns else origin.weight.split("/")[0]
        raise origin.source.error(
            None,
            f"the weight would be column {column}, {doubt}. Or confirm it with "
            f"`weight={shown(choice)}`.",
        )


def _refuse_second_cost(network: Network, weight: str) -> None:
    """Ask about a column that got no role, but is named like the weight of the way back."""
    own, names = simplified(weight), [weight, *network.edge_data]
    partners = [at for pair in paired_columns(names).values() if 0 in pair for at in pair]
    for at, name in enumerate(names[1:], 1):
        rest = " ".join(words_of(name)).replace(" ".join(words_of(weight)), " ")
        is_alike = own in simplified(name) and own[:1].isalpha() and _OTHER_WAY.search(rest)
        if at in partners or (is_alike and network.edge_data[name].dtype.kind in "iuf"):
            raise network.origin.source.error(
                None,
                f"column {shown(name)} may be the weight of the way back. If so, give each "
                f"direction an edge, or in a table name it {shown('reverse_' + weight)}. If not, "
                f"confirm `weight={shown(weight)}`.",
            )


def _doubt(network: Network, name: str) -> str | None:
    """Say why the weights that were found by themselves are no costs, and what to do."""
    weights = network.float_weights()
    is_open = weights != np.inf
    if not is_open.any():
        return None
    low, high = weights.min(), weights.max(where=is_open, initial=-np.inf)
    meaning, certainty = meaning_of(name), network.origin.certainty
    if Meaning.SCORE in meaning or (certainty is not None and 0 <= low < high <= certainty):
        return (
            "which is higher where an edge is better, but a path adds its weights as costs. Give "
            "`transform='neg-log'` for probabilities or `transform='inverse'` for other scores, "
            f"or {COUNT_HOPS}"
        )
    if low == high == 0:
        has_points = {"x", "y"} <= set(network.node_data) and network.plane_unit is None
        other = f"`weight={shown(GEODESIC)}`" if has_points else "another `weight`"
        return f"which is 0 on every edge, so all paths would tie. Give {other}, or {COUNT_HOPS}"
    if Meaning.STRENGTH in meaning:
        return f"which is a strength, not a cost. Give `transform='inverse'`, or {COUNT_HOPS}"
    if units := _mixed_units(network, name):
        return f"but column {shown(units)} gives it several units. Convert it to one"
    if simplified(name) == "weight":
        return None
    is_time = Meaning.COST not in meaning or "time" in simplified(name)
    # A time stamp counts seconds, or thousandths, millionths or billionths of them.
    first, last = _TIMESTAMPS
    is_stamp = is_time and any(first < low / 1e3**n <= high / 1e3**n < last for n in range(4))
    is_stamp = is_stamp or (not meaning and all(_DATE.fullmatch(str(end)) for end in (low, high)))
    is_sign = low == -1 and high <= 1 and np.isin(weights[is_open], (-1, 0, 1)).all()
    if is_stamp or (is_sign and not meaning) or meaning & ~Meaning.COST:
        kind = "time stamps" if is_stamp else "signs" if is_sign else "labels"
        return f"which holds {kind}, not costs. Choose another `weight`, or {COUNT_HOPS}"
    if low < 0 and (meaning or (low == -1 and not name.isdigit())):
        return (
            "whose negative values would count as gains. If they mark closed edges, as in "
            "pgRouting, write inf in their place"
        )
    return None


def _mixed_units(network: Network, weight: str) -> str | None:
    """Return the name of a column that gives the weight's unit, if that differs between edges."""
    for name, values in network.edge_data.items():
        is_unit = re.fullmatch(f"({re.escape(simplified(weight))})?(units?|uom)", simplified(name))
        if is_unit and values.dtype == object:
            units = {unit.lower() for unit in values.tolist() if isinstance(unit, str)}
            if len(units) > 1:
                return name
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
