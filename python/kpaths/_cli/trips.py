"""Answers `kpaths trips`."""

from typing import Any

import click

from kpaths._cli.flags import Flags
from kpaths._cli.inputs import load_graph, node, search_options
from kpaths._cli.messages import Status
from kpaths._cli.output import open_output
from kpaths._cli.query import Query
from kpaths._core import Path
from kpaths._graph import model_of


def answer_trips(flags: Flags) -> Status:
    texts = flags["stops"]
    if len(texts) < 2:
        raise click.UsageError("A trip needs a start and an end. Give two stops or more.")
    flags |= {"source": texts[0], "target": texts[-1]}
    with open_output(flags) as output:
        loaded = load_graph(flags)
        graph = loaded.graph
        output.prepare(model_of(graph), ("rank", "cost", "hops"))
        stops = [node(graph, flags, text, f"stop {n}") for n, text in enumerate(texts, 1)]

        def search(_first: Any, _last: Any, k: int | None, **options: Any) -> list[Path]:
            return graph.trips(stops, k, **options)

        options = search_options(loaded, flags)
        query = Query(flags, output, graph, stops[:1], stops[-1:], options, loaded.account)
        return query.ask("trip", search)
