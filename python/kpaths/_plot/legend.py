"""What a legend says of each route: its cost, or on a street map its time and its length."""

from collections.abc import Sequence
from typing import NamedTuple

from kpaths._core import Path
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import Route, Routes
from kpaths._messages import cost_text
from kpaths._model.model import Model
from kpaths._queries.batch import cost_kind_of
from kpaths._queries.rows import path_rows
from kpaths._queries.steps import step_rows
from kpaths._streets import Streets

_MOST_COMPARED = 10


class Legend(NamedTuple):
    """Each list has an entry for each route. `details` follow the `costs` in the legend."""

    title: str
    costs: list[float]
    amounts: list[str]
    details: list[str]


def route_legend(
    model: Model, streets: Streets | None, paths: Sequence[Path], routes: Sequence[Route]
) -> Legend:
    costs = [path.cost for path in paths]
    if streets is None:
        return Legend("Route and cost", costs, _cost_texts(costs), [""] * len(costs))
    flat = Routes.of(routes)
    lengths = list(map(distance_text, streets.metres(flat).tolist()))
    has_unit = streets.costs_are_seconds or streets.costs_are_metres
    if not (has_unit and _are_own(model, paths, flat)):
        return Legend("Route, cost and length", costs, _cost_texts(costs), _after(lengths))
    if not streets.has_minutes:
        return Legend("Route and length", costs, lengths, [""] * len(costs))
    times = [f"{minutes:,.1f} min" for minutes in streets.minutes(flat, costs).tolist()]
    if streets.costs_are_seconds:
        return Legend("Route, time and length", costs, times, _after(lengths))
    return Legend("Route, length and time", costs, lengths, _after(times))


def distance_text(metres: float) -> str:
    return f"{metres:.0f} m" if round(metres) < 1000 else f"{metres / 1000:,.2f} km"


def _after(texts: list[str]) -> list[str]:
    return [f" ({text})" for text in texts]


def _are_own(model: Model, paths: Sequence[Path], routes: Routes) -> bool:
    """A query with its own `weights` has costs whose unit the graph cannot tell."""
    try:
        step_rows(model, path_rows(model, paths, routes, cost_kind_of(model, paths)))
    except InvalidInput:
        return False
    return True


def _cost_texts(costs: Sequence[float]) -> list[str]:
    """Use six digits, or as many more as tell the coloured routes' costs apart."""
    first = costs[:_MOST_COMPARED]
    distinct = len(set(map(cost_text, first)))
    digits = next(
        n for n in range(6, 16) if len({cost_text(cost, n) for cost in first}) >= distinct
    )
    return [cost_text(cost, digits) for cost in costs]
