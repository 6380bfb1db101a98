"""What `kpaths save` does."""

import sys

import click

from kpaths._cli.files import output_file, protecting_inputs
from kpaths._cli.flags import Flags
from kpaths._cli.inputs import load_graph
from kpaths._cli.messages import Status, blaming_the_graph
from kpaths._graph import model_of
from kpaths._model.saved import SUFFIX, write_model


def answer_save(flags: Flags) -> Status:
    name = flags["out"]
    if name != "-" and not name.lower().endswith(SUFFIX):
        raise click.UsageError(f"OUT is {name!r}. End its name with {SUFFIX}.")
    # The file is opened first, so that a slip in its name shows before a long read.
    with protecting_inputs(flags, {"OUT": name}), output_file(name) as file:
        if file.isatty():
            raise click.UsageError("A saved graph is not text. Give OUT a name, or pipe it on.")
        graph = load_graph(flags | {"plot": None}).graph
        with blaming_the_graph():
            if flags["prepare"]:
                graph = graph.prepared(progress=sys.stderr is not None and sys.stderr.isatty())
            write_model(model_of(graph), file)
    return Status.DONE
