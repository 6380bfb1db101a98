"""The subcommands."""

from contextlib import ExitStack
from typing import Any

import click

from kpaths._cli import flags as _flags
from kpaths._cli.batch import BatchCommand
from kpaths._cli.file_flags import input_and_output
from kpaths._cli.flags import search_flag
from kpaths._cli.info import describe, write_facts
from kpaths._cli.inputs import load_graph
from kpaths._cli.messages import Status, blaming_the_graph
from kpaths._cli.output import open_output
from kpaths._cli.pairs import PairSource
from kpaths._cli.query import open_query
from kpaths._cli.replacement import answer_replacement
from kpaths._cli.suffixes import FACTS
from kpaths._core import __version__
from kpaths._geo.coordinates import stored_points
from kpaths._graph import graph_of, model_of
from kpaths._model.updates import prepared_model, preparing_bar
from kpaths._plot import plot
from kpaths._queries.methods import METHODS


class _Group(click.Group):
    command_class = _flags.Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, message="kpaths %(version)s")
def kpaths() -> None:
    """Find the k shortest paths in a graph.

    The graph is a file: a table of edges (CSV, TSV, Excel, Parquet), DIMACS, TNTP, GraphML, GML,
    Matrix Market, node-link JSON, SNDlib, MATSim or SUMO, plain or compressed; a GMNS folder;
    OpenStreetMap; or a layer of lines (GeoPackage, shapefile, GeoJSON, FlatGeobuf). For example:

    \b
      kpaths info roads.csv
      kpaths paths roads.csv Harbour Summit -k 3 --undirected
      kpaths diverse town.osm.pbf 7.413,43.729 7.435,43.748 --xy -o routes.geojson
    """


@kpaths.command()
@_flags.file_and_ends_or_sets
@_flags.how_many(5, "The number of paths, or 'all'.", _flags.COUNT_OR_ALL)
@_flags.loopless_limits
@search_flag("--also-from", multiple=True, metavar="NODE", help="A further source. Repeatable.")
@search_flag("--also-to", multiple=True, metavar="NODE", help="A further target. Repeatable.")
@input_and_output
def paths(**flags: Any) -> Status:
    """List the cheapest paths that repeat no node.

    --sources and --targets take the place of SOURCE and TARGET, for the paths from any to any.
    """
    with open_query(flags) as query:
        return query.ask("path", query.graph.shortest_paths, query.graph.iter_paths)


@kpaths.command()
@click.argument("file")
@click.argument("pairs_file", required=False)
@search_flag(
    "--all-pairs",
    is_flag=True,
    help="In place of PAIRS_FILE: all pairs of zones, or of nodes if there are no zones.",
)
@_flags.sets_of_ends
@_flags.xy
@search_flag(
    "--zones", metavar="FILE", help="A table of zone and node. The pairs then name these zones."
)
@search_flag(
    "--method",
    type=click.Choice(list(METHODS)),
    default="shortest",
    help="What to find for each pair. Each takes the flags of its command. [default: shortest]",
)
@_flags.how_many(
    None, "The number of paths, or 'all'. [default: 5, or 2 disjoint]", _flags.COUNT_OR_ALL
)
@_flags.loopless_limits
@_flags.max_overlap
@_flags.exact
@_flags.local_optimality
@_flags.penalties
@_flags.by("What no two disjoint paths may share.", None)
@_flags.protection
@search_flag(
    "--pair-timeout", type=_flags.SECONDS, metavar="SECONDS", help="As --timeout, for each pair."
)
@search_flag(
    "--threads",
    type=_flags.number("a whole number, 1 or more", 1, whole=True),
    metavar="N",
    help="By default, one for each core.",
)
@search_flag("--prepare", is_flag=True, help="Index the graph first, for many pairs on roads.")
@_flags.loading
@input_and_output
def batch(**flags: Any) -> Status:
    """List paths for many pairs of nodes, or of zones.

    PAIRS_FILE is a table with a source and a target in each row, TNTP trips or SNDlib demands.
    With --xy, it has four columns of coordinates.
    In its place, --sources and --targets give a pair for each source and each other target.
    """
    sets = [flags[role] is not None for role in ("sources", "targets")]
    if flags["all_pairs"] + (flags["pairs_file"] is not None) + any(sets) != 1 or sum(sets) == 1:
        raise click.UsageError(
            "Give either PAIRS_FILE or --all-pairs, or else both --sources and --targets."
        )
    if flags["file"] == flags["pairs_file"] == "-":
        raise click.UsageError("Only one of FILE and PAIRS_FILE can be standard input.")
    if flags["zones"] == "-" and "-" in (flags["file"], flags["pairs_file"]):
        raise click.UsageError("--zones cannot be standard input too. Give it as a file.")
    if flags["xy"] and (flags["all_pairs"] or flags["zones"] is not None):
        raise click.UsageError("With --xy, pairs are points. Leave out --all-pairs and --zones.")
    for name in ("theta", "beta", "lengths"):
        if flags[name] is not None and flags["loads"] is None:
            raise click.UsageError(f"--{name} is for the loads. Add --loads FILE, or leave it out.")
    if flags["k"] is None:
        flags["k"] = 2 if flags["method"] == "disjoint" else 5
    with open_output(flags) as output, ExitStack() as stack:
        loaded = load_graph(flags)
        output.prepare(model_of(loaded.graph))
        graph, pairs = loaded.graph, PairSource(loaded, flags, stack)
        if flags["prepare"]:
            graph = graph_of(prepared_model(model_of(graph), None, preparing_bar(transient=True)))
        return BatchCommand(graph, pairs, flags, output).run()


@kpaths.command()
@_flags.file_and_ends
@_flags.how_many(5, "The number of walks.")
@_flags.max_cost
@_flags.common_search
@input_and_output
def walks(**flags: Any) -> Status:
    """List the cheapest walks, which may repeat nodes and edges."""
    with open_query(flags) as query:
        return query.ask("walk", query.graph.shortest_walks, query.graph.iter_walks)


@kpaths.command()
@_flags.file_and_ends
@_flags.how_many(2, "The number of paths.")
@_flags.by("What no two paths may share.")
@_flags.protection
@_flags.max_cost
@_flags.common_search
@input_and_output
def disjoint(**flags: Any) -> Status:
    """Find paths that share no edge or node, at least total cost."""
    with open_query(flags) as query:
        return query.ask("disjoint path", query.graph.disjoint_paths)


@kpaths.command()
@_flags.file_and_ends_or_sets
@_flags.how_many(5, "The number of paths.")
@_flags.max_overlap
@_flags.max_stretch
@_flags.exact
@_flags.local_optimality
@_flags.common_search
@input_and_output
def diverse(**flags: Any) -> Status:
    """Find the shortest path and alternatives that differ from it."""
    with open_query(flags) as query:
        return query.ask("diverse path", query.graph.diverse_paths)


@kpaths.command()
@_flags.file_and_ends_or_sets
@_flags.how_many(5, "The number of routes.")
@_flags.penalties
@_flags.common_search
@input_and_output
def penalty(**flags: Any) -> Status:
    """Find a choice set of routes by link penalisation."""
    with open_query(flags) as query:
        return query.ask("route", query.graph.penalty_paths)


@kpaths.command()
@_flags.file_and_ends
@_flags.by("What fails.")
@_flags.common_search
@input_and_output
def replacement(**flags: Any) -> Status:
    """Find the best detour for each failure on the shortest path."""
    with open_query(flags) as query:
        return answer_replacement(query)


@kpaths.command()
@click.argument("file")
@input_and_output
def info(**flags: Any) -> Status:
    """Show how a file is read: nodes, edges, weights and columns."""
    with open_output(flags, FACTS) as output:
        loaded = load_graph(flags)
        graph = loaded.graph
        if output.picture is not None and stored_points(model_of(graph)) is None:
            raise click.UsageError("--plot needs the nodes' coordinates. Give a --node-file.")
        output.draw(lambda axes: plot(graph, [], ax=axes))
        with blaming_the_graph():
            write_facts(output, describe(loaded))
    return Status.DONE
