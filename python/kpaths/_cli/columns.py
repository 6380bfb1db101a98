"""The columns of a graph's file that flags name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kpaths._cli.flags import parse_number
from kpaths._errors import InvalidInput
from kpaths._graph import Graph, model_of
from kpaths._messages import listed, shown
from kpaths._model.labels import is_null
from kpaths._read._names import matching

_FOR_THE_WEIGHT = {
    "--budget": " To limit the weight, use --max-cost.",
    "--lengths": " To measure overlap by the weight, leave --lengths out.",
}


def edge_column(graph: Graph, column: str, flag: str) -> NDArray[Any]:
    names = list(graph.edge_data)
    found = matching(names, column)
    if len(found) != 1:
        others = f"Choose one of {listed(names)}" if names else "The file has none"
        raise InvalidInput(
            f"{flag} {shown(column)} does not name one column besides the endpoints and the "
            "weight. "
            f"{others}.{_FOR_THE_WEIGHT.get(flag, '')}"
        )
    return graph.edge_data[names[found[0]]]


def edge_amounts(graph: Graph, column: str, flag: str) -> NDArray[Any]:
    """Return the column that `flag` names, having checked it here to name it in any error."""
    uses = edge_column(graph, column, flag)
    if uses.dtype != object and (uses >= 0).all():
        return uses
    values = uses.tolist()
    for edge, value in enumerate(values):
        use = parse_number(value) if isinstance(value, str) else value
        if isinstance(use, int | float) and use >= 0:
            values[edge] = use
        elif graph.edge(edge)[2] == np.inf:
            # No path uses a closed edge, such as a row that --missing close let through.
            values[edge] = 0
        else:
            raise InvalidInput(
                f"{flag} {shown(column)} is {'missing' if is_null(value) else shown(value)} for "
                f"{model_of(graph).edge_name(edge)}. Give every edge a number, 0 or more."
            )
    return np.array(values, object)
