"""A graph that `Graph.save` wrote. It is a whole model already, so few arguments apply to it."""

from dataclasses import fields, replace
from typing import Any

from kpaths._errors import ReadError
from kpaths._messages import message_of
from kpaths._model.model import Model
from kpaths._model.saved import read_model
from kpaths._read.names import Request
from kpaths._read.network import Network, Origin
from kpaths._read.source import Hints, Source

# The fields of `Request` that are not named after their arguments.
_ARGUMENTS = {"close_missing": "missing"}


def read_saved(
    source: Source, request: Request, hints: Hints, node_file: object
) -> tuple[Model, Network]:
    """The network serves only to name the model's edges, in flags and in a table of turns."""
    given = [*_given(replace(request, edge_ids=None), Request()), *_given(hints, Hints())]
    for name in given + ["node_file"] * (node_file is not None):
        raise source.error(
            None,
            f"`{_ARGUMENTS.get(name, name)}` does not apply to a saved graph. Leave it out, or "
            "read the original file with it, and save that.",
        )
    try:
        model = read_model(source.seekable())
    except ReadError as error:
        raise source.error(None, message_of(error)) from None
    core, data = model.core, dict(model.edge_data)
    # The pieces of one row, or of one way in OpenStreetMap, count as one link.
    links = (data[name] for name in ("row", "way") if name in data and data[name].dtype.kind == "i")
    places = next(links, range(core.edge_count))
    origin = Origin(source, places, "edge", ("", ""), None, columns=list(map(str, data)))
    named = {str(name): column for name, column in data.items()}
    return model, Network(
        model.labels, *core.ends(), core.weights(), core.two_way(), named, (0, 1), origin
    )


def _given(arguments: Any, defaults: Any) -> list[str]:
    names = (field.name for field in fields(arguments))
    return [name for name in names if getattr(arguments, name) != getattr(defaults, name)]
