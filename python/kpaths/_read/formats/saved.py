"""A graph that `Graph.save` wrote. It is a whole model already, so few arguments apply to it."""

from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any, NoReturn

from kpaths._errors import ReadError
from kpaths._messages import message_of
from kpaths._model.model import Model
from kpaths._model.saved import read_model
from kpaths._model.updates import model_without_turns, updated_model
from kpaths._read.gmns import lists_movements
from kpaths._read.names import Request
from kpaths._read.network import Network, Origin
from kpaths._read.side import EdgeIds
from kpaths._read.source import Hints, Readable, Source
from kpaths._read.turns import table_rules, turns_table, with_rules

# The fields of `Request` that are not named after their arguments.
_ARGUMENTS = {"close_missing": "missing", "names_profile": "profile"}


def read_saved(
    source: Source,
    request: Request,
    hints: Hints,
    *,
    node_file: Readable | None,
    terminals: Callable[[Model], Iterable[Any]] | None,
    turns: Readable | None,
    own_turns: bool,
) -> tuple[Model, Network]:
    """Take the arguments of `load`. The network serves only to name the model's edges."""
    if not source.head.startswith(b"PK\x03\x04"[: len(source.head)]):
        raise source.error(
            None,
            "this is not a saved graph, or one that is damaged or cut off at its start. Save it "
            "again, or give its true `format`.",
        )
    given = [*_given(replace(request, edge_ids=None), Request()), *_given(hints, Hints())]
    if given or node_file is not None:
        name = given[0] if given else "node_file"
        is_hops = name == "weight" and request.weight is None
        _refuse(source, "`weight=None`" if is_hops else f"`{_ARGUMENTS.get(name, name)}`")
    try:
        model = read_model(source.seekable())
    except ReadError as error:
        raise source.error(None, message_of(error)) from None
    if not own_turns:
        model = model_without_turns(model)
    if terminals is not None:
        model = updated_model(model, None, terminals=terminals(model))
    network = _network_of(model, source)
    if turns is not None:
        table = turns_table(turns, network, hints.for_other_files())
        if lists_movements(table):
            _refuse(source, "a table of GMNS movements in `turns`")
        rules = table_rules(table, network, EdgeIds(network, request.edge_ids))
        model = with_rules(model, network, rules, are_own=False)
    return model, network


def _given(arguments: Any, defaults: Any) -> list[str]:
    names = (field.name for field in fields(arguments))
    return [name for name in names if getattr(arguments, name) != getattr(defaults, name)]


def _refuse(source: Source, argument: str) -> NoReturn:
    raise source.error(
        None,
        f"{argument} does not apply to a saved graph. Leave it out, or read the original file "
        "with it, and save that.",
    )


def _network_of(model: Model, source: Source) -> Network:
    core, data = model.core, {str(name): column for name, column in model.edge_data.items()}
    # The pieces of one row, or of one way in OpenStreetMap, count as one link.
    links = (data[name] for name in ("row", "way") if name in data and data[name].dtype.kind == "i")
    places = next(links, range(core.edge_count))
    origin = Origin(source, places, "edge", ("", ""), None, columns=list(data))
    return Network(model.labels, *core.ends(), core.weights(), core.two_way(), data, (0, 1), origin)
