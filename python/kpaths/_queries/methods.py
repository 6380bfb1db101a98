"""The methods that find paths between two endpoints, and advice on the options they lack."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from kpaths import _core
from kpaths._errors import InvalidInput
from kpaths._messages import shown
from kpaths._model.members import NOTHING, check_avoided
from kpaths._model.model import Model
from kpaths._queries.options import (
    check_alternative,
    check_disjoint,
    check_diverse,
    check_penalty,
    check_shortest,
    check_walks,
)

MethodName: TypeAlias = Literal[
    "shortest", "diverse", "alternative", "penalty", "disjoint", "walks"
]
_F = TypeVar("_F", bound=Callable[..., Any])
_OF_THE_GRAPH = ("directed", "terminals")


@dataclass(frozen=True)
class Method:
    # The method of `Graph` that answers one pair.
    call: str
    # A function whose keywords are the method's own options, and which returns those of `build`.
    check: Callable[..., dict[str, Any]]
    build: Callable[..., _core.Query]
    # Whether an endpoint may be several nodes.
    takes_sets: bool

    @property
    def defaults(self) -> dict[str, Any]:
        """The method's own options."""
        return self.check.__kwdefaults__ or {}


METHODS = {
    "shortest": Method("shortest_paths", check_shortest, _core.Query.shortest, takes_sets=True),
    "diverse": Method("diverse_paths", check_diverse, _core.Query.diverse, takes_sets=True),
    "alternative": Method(
        "alternative_paths", check_alternative, _core.Query.diverse, takes_sets=True
    ),
    "penalty": Method("penalty_paths", check_penalty, _core.Query.penalty, takes_sets=True),
    "disjoint": Method("disjoint_paths", check_disjoint, _core.Query.disjoint, takes_sets=False),
    "walks": Method("shortest_walks", check_walks, _core.Query.walks, takes_sets=False),
}


def loopless_query(
    model: Model,
    max_cost: Any,
    max_stretch: Any,
    max_hops: Any,
    min_hops: Any,
    pattern: Any,
    avoid_nodes: Any,
    avoid_edges: Any,
    parallel_edges: Any,
    via: Any,
    budgets: Any,
    algorithm: Any,
) -> _core.Query:
    """Do as the method "shortest". This and the next three take a short cut if nothing is given."""
    if (
        max_cost is max_stretch is max_hops is avoid_nodes is avoid_edges is via is budgets is None
        and min_hops is pattern is None
        and parallel_edges is True
        and type(algorithm) is str
        and algorithm == "auto"
    ):
        return model.plain_queries.get("shortest") or plain_query(model, "shortest")
    keywords = check_shortest(
        model,
        max_cost=max_cost,
        max_stretch=max_stretch,
        max_hops=max_hops,
        min_hops=min_hops,
        pattern=pattern,
        parallel_edges=parallel_edges,
        via=via,
        budgets=budgets,
        algorithm=algorithm,
    )
    avoided = check_avoided(model, avoid_nodes, avoid_edges)
    return _core.Query.shortest(model.core, avoided, **keywords)


def diverse_query(
    model: Model,
    avoid_nodes: Any,
    avoid_edges: Any,
    max_overlap: Any,
    max_stretch: Any,
    exact: Any,
    local_optimality: Any,
) -> _core.Query:
    if (
        max_stretch is local_optimality is avoid_nodes is avoid_edges is None
        and exact is False
        and type(max_overlap) is float
        and max_overlap == 0.5
    ):
        return model.plain_queries.get("diverse") or plain_query(model, "diverse")
    keywords = check_diverse(
        model,
        max_overlap=max_overlap,
        max_stretch=max_stretch,
        exact=exact,
        local_optimality=local_optimality,
    )
    return _core.Query.diverse(
        model.core, check_avoided(model, avoid_nodes, avoid_edges), **keywords
    )


def disjoint_query(
    model: Model,
    avoid_nodes: Any,
    avoid_edges: Any,
    by: Any,
    groups: Any,
    max_cost: Any,
    strict: Any,
) -> _core.Query:
    if (
        avoid_nodes is avoid_edges is groups is max_cost is None
        and strict is True
        and type(by) is str
        and by == "edge"
    ):
        return model.plain_queries.get("disjoint") or plain_query(model, "disjoint")
    keywords = check_disjoint(model, by=by, groups=groups, max_cost=max_cost, strict=strict)
    return _core.Query.disjoint(
        model.core, check_avoided(model, avoid_nodes, avoid_edges), **keywords
    )


def walks_query(model: Model, avoid_nodes: Any, avoid_edges: Any, max_cost: Any) -> _core.Query:
    if max_cost is avoid_nodes is avoid_edges is None:
        return model.plain_queries.get("walks") or plain_query(model, "walks")
    keywords = check_walks(model, max_cost=max_cost)
    return _core.Query.walks(model.core, check_avoided(model, avoid_nodes, avoid_edges), **keywords)


def penalty_query(
    model: Model, avoid_nodes: Any, avoid_edges: Any, penalty: Any, max_misses: Any
) -> _core.Query:
    method = METHODS["penalty"]
    keywords = method.check(model, penalty=penalty, max_misses=max_misses)
    return method.build(model.core, check_avoided(model, avoid_nodes, avoid_edges), **keywords)


def plain_query(model: Model, name: str) -> _core.Query:
    """Return a method's query with no option. Making one is much of a short call's time."""
    if (query := model.plain_queries.get(name)) is None:
        method = METHODS[name]
        query = model.plain_queries[name] = method.build(model.core, NOTHING, **method.check(model))
    return query


def methods_with(option: str) -> list[str]:
    """Return the names of the methods that have `option` as their own."""
    return [name for name, method in METHODS.items() if option in method.defaults]


# A batch's signature has the defaults of "shortest", and None for the other methods' options.
_LEFT_OUT = {option: None for method in METHODS.values() for option in method.defaults}
_LEFT_OUT |= METHODS["shortest"].defaults


def own_options(name: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick a method's options from a batch's arguments, and refuse those of other methods."""
    own = {}
    for option, default in _LEFT_OUT.items():
        value = arguments.get(option)
        if value is None or (type(value) is type(default) and value == default):
            continue
        if name in (owners := methods_with(option)):
            own[option] = value
        else:
            choices = " or ".join(f"`method={shown(owner)}`" for owner in owners)
            raise InvalidInput(
                f"`{option}` is not an option of `method={shown(name)}`. Leave it out, or use "
                f"{choices}."
            )
    return own


class NoKeywords(TypedDict):
    """Unpacked as the type of `**unknown`, it hides that from type checkers.

    A query collects keywords that it does not have there, so as to refuse them with advice. A
    wrapper that caught Python's own error would add a tenth to the time of a short query.

    With `Never`, pyright would refuse `**options` of any `TypedDict`, which may have more keys.
    """


def hides_unknown(query: _F) -> _F:
    """Leave `**unknown` out of what `help` and `inspect.signature` show."""
    signature = inspect.signature(query)
    known = [each for each in signature.parameters.values() if each.name != "unknown"]
    vars(query)["__signature__"] = signature.replace(parameters=known)
    del query.__annotations__["unknown"]
    return query


def unknown_keyword(query: Callable[..., Any], unknown: Mapping[str, object]) -> TypeError:
    """Return the error for the first of `unknown`, which says what may have been meant."""
    name = next(iter(unknown))
    return TypeError(f"there is no option {shown(name)}. {_advice(name, query)}")


def _advice(name: str, query: Callable[..., Any]) -> str:
    if name in _OF_THE_GRAPH:
        return "Give it when you build the graph."
    if name == "weight":
        return (
            'Give it when you build the graph, or give a column as weights=graph.edge_data["km"].'
        )
    import difflib

    parameters = inspect.signature(query).parameters.values()
    options = sorted(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)
    if owners := methods_with(name):
        *others, last = (METHODS[owner].call for owner in owners)
        calls = f"{', '.join(others)} and {last}" if others else last
        return f"It belongs to {calls}. {query.__name__} has: {', '.join(options)}."
    close = difflib.get_close_matches(name, options, n=1)
    return f"Did you mean {close[0]}?" if close else f"There are: {', '.join(options)}."
