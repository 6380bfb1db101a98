"""The subcommands, with the arguments and the flags of each."""

from collections.abc import Callable
from typing import Any

import click

from kpaths._cli import flags as shared
from kpaths._cli.batch import answer_batch
from kpaths._cli.flags import COUNT, COUNT_OR_ALL, SECONDS, by, flag, how_many, repeatable
from kpaths._cli.info import answer_info
from kpaths._cli.messages import Status
from kpaths._cli.query import open_query
from kpaths._cli.save import answer_save
from kpaths._cli.trips import answer_trips
from kpaths._core import __version__
from kpaths._queries.methods import METHODS

_ENDS = [click.Argument(["source"]), click.Argument(["target"]), shared.XY]
_ENDS_OR_SETS = [
    click.Argument(["source"], required=False),
    click.Argument(["target"], required=False),
    *shared.SETS_OF_ENDS,
    shared.XY,
]


class _Group(click.Group):
    command_class = shared.Command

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
      kpaths info roads.csv --undirected
      kpaths paths roads.csv Harbour Summit -k 3 --undirected
      kpaths diverse town.osm.pbf 7.413,43.729 7.435,43.748 --xy -o routes.geojson
    """


def _command(*own: click.Parameter) -> Callable[[Callable[..., Status]], click.Command]:
    """Every command also takes a graph's file, and the flags of input and output."""
    output = [*shared.OUTPUT, shared.STEPS] if own else shared.OUTPUT
    return kpaths.command(params=[click.Argument(["file"]), *own, *shared.INPUT, *output])


@_command(
    *_ENDS_OR_SETS,
    how_many(5, "The number of paths, or 'all'.", COUNT_OR_ALL),
    *shared.SIMPLE_PATHS,
    repeatable("--also-from", "NODE", "A further source."),
    repeatable("--also-to", "NODE", "A further target."),
)
def paths(**flags: Any) -> Status:
    """List the cheapest paths that repeat no node.

    --sources and --targets take the place of SOURCE and TARGET, for the paths from any to any.
    """
    with open_query(flags) as query:
        return query.ask("path", query.graph.shortest_paths, query.graph.iter_paths)


@_command(
    click.Argument(["pairs_file"], required=False),
    flag(
        "--all-pairs",
        None,
        "In place of PAIRS_FILE: all pairs of zones, or of nodes if there are no zones.",
    ),
    *shared.SETS_OF_ENDS,
    shared.XY,
    flag("--zones", "FILE", "A table of zone and node. The pairs then name these zones."),
    flag(
        "--method",
        click.Choice(list(METHODS)),
        "What to find for each pair. Each takes the flags of its command. [default: shortest]",
        default="shortest",
    ),
    flag("-k", COUNT_OR_ALL, "The number of paths, or 'all'. [default: 5, or 2 disjoint]"),
    *shared.SIMPLE_PATHS,
    shared.MAX_OVERLAP,
    *shared.DIVERSE_METHODS,
    *shared.PENALTIES,
    by("What no two disjoint paths may share.", None),
    *shared.PROTECTION,
    flag("--pair-timeout", SECONDS, "As --timeout, for each pair."),
    flag("--threads", COUNT, "By default, one for each core."),
    flag("--prepare", None, "Index the graph first, for many pairs on roads."),
    *shared.PAIRS,
    *shared.LOADS,
)
def batch(**flags: Any) -> Status:
    """List paths for many pairs of nodes, or of zones.

    PAIRS_FILE is a table with a source and a target in each row, a labelled matrix, OMX, TNTP
    trips or SNDlib demands. With --xy, it has four columns of coordinates.
    In its place, --sources and --targets give a pair for each source and each other target.
    """
    if flags["k"] is None:
        flags["k"] = 2 if flags["method"] == "disjoint" else 5
    return answer_batch(flags)


@_command(
    click.Argument(["stops"], nargs=-1, required=True),
    shared.XY,
    how_many(5, "The number of trips."),
    shared.MAX_COST,
    *shared.EVERY_SEARCH,
)
def trips(**flags: Any) -> Status:
    """List the cheapest routes that serve two or more stops in order."""
    return answer_trips(flags)


@_command(*_ENDS, how_many(5, "The number of walks."), shared.MAX_COST, *shared.EVERY_SEARCH)
def walks(**flags: Any) -> Status:
    """List the cheapest walks, which may repeat nodes and edges."""
    with open_query(flags) as query:
        return query.ask("walk", query.graph.shortest_walks, query.graph.iter_walks)


@_command(
    *_ENDS,
    how_many(2, "The number of paths."),
    by("What no two paths may share."),
    *shared.PROTECTION,
    shared.MAX_COST,
    *shared.EVERY_SEARCH,
)
def disjoint(**flags: Any) -> Status:
    """Find paths that share no edge or node, at least total cost."""
    with open_query(flags) as query:
        return query.ask("disjoint path", query.graph.disjoint_paths)


@_command(
    *_ENDS_OR_SETS,
    how_many(5, "The number of paths."),
    shared.MAX_OVERLAP,
    shared.MAX_STRETCH,
    *shared.DIVERSE_METHODS,
    *shared.EVERY_SEARCH,
)
def diverse(**flags: Any) -> Status:
    """Find the shortest path and alternatives that differ from it."""
    with open_query(flags) as query:
        return query.ask("diverse path", query.graph.diverse_paths)


@_command(
    *_ENDS_OR_SETS, how_many(5, "The number of routes."), *shared.PENALTIES, *shared.EVERY_SEARCH
)
def penalty(**flags: Any) -> Status:
    """Find a choice set of routes by link penalisation."""
    with open_query(flags) as query:
        return query.ask("route", query.graph.penalty_paths)


@_command(*_ENDS, by("What fails."), *shared.EVERY_SEARCH)
def replacement(**flags: Any) -> Status:
    """Find the best detour for each failure on the shortest path."""
    with open_query(flags, ("without", "cost", "extra", "hops")) as query:
        return query.ask_for_detours()


@_command()
def info(**flags: Any) -> Status:
    """Show how a file is read: nodes, edges, weights and columns."""
    return answer_info(flags)


@kpaths.command(
    params=[
        click.Argument(["file"]),
        click.Argument(["out"]),
        flag("--prepare", None, "Index the graph first, so that queries on roads are quicker."),
        *shared.INPUT,
    ]
)
def save(**flags: Any) -> Status:
    """Read a graph once, and save it in a file that opens quickly.

    The name OUT ends with .kpaths. Every command takes such a file, with no flags for reading it.
    """
    return answer_save(flags)
