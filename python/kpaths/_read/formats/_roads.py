"""What the networks of traffic simulators share: travel times, and links that are not for cars."""

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._read._frame import Column, Frame
from kpaths._read._names import AUTO, Request, matching
from kpaths._read._network import Network
from kpaths._read._numbers import Kind, Mask, as_data
from kpaths._read.formats._records import keep_ids_as_written, network_of_records

_TIME = "time"
_NOT_PLAIN = Kind.TEXT, Kind.COMMA, Kind.COMMA_OR_THOUSANDS, Kind.OVERFLOW


def road_network(
    nodes: Frame, links: Frame, speed: str, for_cars: Mask, request: Request
) -> Network:
    """Join nodes and one-way links, which have a `length` in metres and a `speed` in m/s."""
    for column in links.columns:
        column.real = column.name in ("length", speed)
    keep_ids_as_written(links)
    weight = None
    try:
        times = _travel_times(links, speed, request)
    except ReadError:
        if request.weight == AUTO or matching([_TIME], str(request.weight)):
            raise
    else:
        for position in matching(links.names, _TIME):
            links.columns[position].name = f"file_{links.columns[position].name}"
        weight = len(links.columns)
        links.columns.append(times)
    shut = ~for_cars if for_cars.any() else None
    network = network_of_records(nodes, links, False, request, weight=weight, shut=shut)
    if not for_cars.any() and len(links):
        problem = "no link allows cars, so all were left open, whatever each allows."
        links.source.warn(None, f"{problem} Leave out some with `avoid_edges`.")
    elif not for_cars.all():
        _report_closed(network, links, ~for_cars)
    return network


def _travel_times(links: Frame, speed: str, request: Request) -> Column:
    lengths, speeds = (_measures(links, name, request) for name in ("length", speed))
    with np.errstate(all="ignore"):
        seconds = lengths / speeds
    seconds[(speeds == 0) | (lengths == np.inf)] = np.inf
    times = Column(_TIME, real=True)
    times.cells.extend(map(repr, seconds.tolist()))
    return times


def _measures(links: Frame, name: str, request: Request) -> NDArray[np.float64]:
    """Return a column of numbers that are not negative, with NaN for a missing one."""
    if name in links.names:
        cells = links.columns[links.names.index(name)].cells
    else:
        (cells := Column(name).cells).extend([None] * len(links))
    kinds, _, values = cells.numbers()
    missing = kinds == Kind.MISSING
    faulty = np.isin(kinds, _NOT_PLAIN) | (values < 0) | (missing & (not request.close_missing))
    if faulty.any():
        row = int(faulty.argmax())
        raise links.error(
            row,
            f"the {name} here is {'missing' if missing[row] else shown(cells.text(row))}, so "
            "there is no travel time. Give a number of 0 or more, or choose another `weight`.",
        )
    return np.where(missing, np.nan, values)


def _report_closed(network: Network, links: Frame, closed: Mask) -> None:
    # The weight's own column too, from which the links can be opened again.
    taken = [column for column in links.columns[2:] if column.name not in network.edge_data]
    network.edge_data |= as_data(links, taken)
    links.warn(
        int(closed.argmax()),
        f"this link does not allow cars, and was closed (links like it: {closed.sum():,} of "
        f"{len(links):,}). For another mode, give Graph.updated weights from edge_data.",
    )
