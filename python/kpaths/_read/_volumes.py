"""Which column of a table of pairs holds their volumes."""

from collections.abc import Sequence
from itertools import takewhile

from kpaths._messages import listed, shown
from kpaths._model.column_names import simplified, words_of
from kpaths._read._frame import Frame
from kpaths._read._names import COSTS, IDENTIFIERS, named
from kpaths._read._numbers import Numbers

# The surest first.
_NAMES = (
    ("volume", "volumes"),
    ("demand", "demandvalue", "trips", "flow", "traffic"),
    ("total", "count", "value", "weight"),
)
_NOT_VOLUMES = {*COSTS, *IDENTIFIERS, "pair", "name", "x", "y", "year", "period", "mode", "type"}
_NAME_IT = "Name the right one volume."


def volume_column(frame: Frame, ends: Sequence[int]) -> int | None:
    """Return its position, or None if each row counts 1."""
    others = [at for at, name in enumerate(frame.names) if name and at not in ends]
    for names in _NAMES:
        if found := [at for at in named(frame.names, *names) if at in others]:
            if len(found) > 1:
                rivals = listed(frame.names[at] for at in found)
                raise frame.header_error(f"the volumes could be any of {rivals}. {_NAME_IT}")
            return found[0]
    if not frame.has_header and len(others) == 1:
        if Numbers(frame, frame.columns[others[0]]).resembles_numbers():
            return others[0]
        return None
    numeric = [
        at
        for at in others
        if at not in frame.index
        and _may_name_volumes(frame.names[at])
        and Numbers(frame, frame.columns[at]).resembles_numbers()
    ]
    if len(numeric) == 1:
        problem = f"the volumes were taken to be {shown(frame.names[numeric[0]])}"
        frame.source.warn(frame.header_line, f"{problem}. To confirm that, name it volume.")
        return numeric[0]
    if numeric:
        frame.source.warn(
            frame.header_line,
            "no column is clearly the volume, so each row counts 1. These hold numbers: "
            f"{listed(frame.names[at] for at in numeric)}. {_NAME_IT}",
        )
    return None


def _may_name_volumes(name: str) -> bool:
    """`trips_per_year` and `peak_period_trips` are about trips, but `demand_year` is not."""
    words = words_of(name)
    subject = [*takewhile(lambda word: word not in ("per", "by"), words)][-1:]
    is_about_trips = any(word in _NAMES[0] + _NAMES[1] for word in subject)
    return is_about_trips or _NOT_VOLUMES.isdisjoint([simplified(name), *words])
