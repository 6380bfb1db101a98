"""The subcommands, with the arguments and the flags of each."""

from collections.abc import Callable
from typing import Any

import click

from kpaths._cli import flags as shared
from kpaths._cli.batch import answer_batch
from kpaths._cli.flags import COUNT, COUNT_OR_ALL, NUMBER, SECONDS, by, flag, repeatable
from kpaths._cli.info import answer_info
from kpaths._cli.messages import Status
from kpaths._cli.query import open_query
from kpaths._cli.save import answer_save
from kpaths._cli.trips import answer_trips
from kpaths._core import __version__
from kpaths._queries.methods import METHODS

_ENDS = [click.Argument(["source"]), click.Argument(["target"]), *shared.XY]
_ENDS_OR_SETS = [
    click.Argument(["source"], required=False),
    click.Argument(["target"], required=False),
    *shared.SETS_OF_ENDS,
    repeatable("--also-from", "NODE", "Paths may also start at this node."),
    repeatable("--also-to", "NODE", "Paths may also end at this node."),
    *shared.XY,
]


# The default of -k in a batch, for the methods whose own command does not default to 5.
_BATCH_COUNTS = {"alternative": 3, "disjoint": 2}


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
    OpenStreetMap; a layer of lines (GeoPackage, shapefile, GeoJSON, FlatGeobuf); or a file from
    'kpaths save'. For example:

    \b
      kpaths info roads.csv --undirected
      kpaths paths roads.csv Harbour Summit -k 3 --undirected
      kpaths alternatives town.osm.pbf 7.413,43.729 7.435,43.748 --xy -o routes.geojson
    """


def _how_many(default: int, what: str) -> click.Option:
    return flag("-k", COUNT_OR_ALL, f"{what}, or 'all'. [default: {default}]", default=default)


def _command(*own: click.Parameter) -> Callable[[Callable[..., Status]], click.Command]:
    """Every command also takes a graph's file, and the flags of input and output."""
    output = [*shared.OUTPUT, shared.STEPS] if own else shared.OUTPUT
    return kpaths.command(params=[click.Argument(["file"]), *own, *shared.INPUT, *output])


@_command(
    *_ENDS_OR_SETS,
    _how_many(5, "The number of paths"),
    *shared.SIMPLE_PATHS,
)
def paths(**flags: Any) -> Status:
    """List the cheapest paths that repeat no node.

    FILE is the graph, and SOURCE and TARGET are two of its nodes. For the paths from any of several
    nodes to any of several others, give files of them as --sources and --targets. For example:

    \b
      kpaths paths roads.csv Harbour Summit -k 3 --undirected
      kpaths paths roads.csv Harbour Summit -k all --max-stretch 1.3 --undirected -o paths.csv
    """
    with open_query(flags) as query:
        return query.ask("path", query.graph.shortest_paths, query.graph.iter_paths)


def _alternative_limit(name: str, help: str) -> click.Option:
    default = METHODS["alternative"].defaults[name]
    return flag(
        f"--{name.replace('_', '-')}", NUMBER, f"{help} [default: {default}]", default=default
    )


@_command(
    *_ENDS_OR_SETS,
    _how_many(3, "The most routes to give"),
    _alternative_limit("max_stretch", "A route may cost at most this many times the best one."),
    _alternative_limit("max_overlap", "Two routes may share at most this part of the cheaper one."),
    _alternative_limit(
        "local_optimality",
        "A route makes no needless detour within any stretch that costs this part of the best one.",
    ),
    *shared.EVERY_SEARCH,
)
def alternatives(**flags: Any) -> Status:
    """Find the best route, and others that a driver would take.

    On a street map, each is shown by its minutes, kilometres and main streets. That table is
    printed even if -o names a file. For example:

    \b
      kpaths alternatives town.osm.pbf 7.413,43.729 7.435,43.748 --xy --plot routes.png
      kpaths alternatives roads.csv Harbour Summit --undirected -o routes.csv
    """
    with open_query(flags, always_prints=True) as query:
        return query.ask("route", query.graph.alternative_paths)


@_command(
    click.Argument(["pairs_file"], required=False),
    flag(
        "--all-pairs",
        None,
        "Take all pairs of zones, or of nodes if there are no zones, in place of PAIRS_FILE.",
    ),
    *shared.SETS_OF_ENDS,
    *shared.XY,
    flag("--zones", "FILE", "A table of zone and node. The pairs then name these zones."),
    flag(
        "--method",
        click.Choice(list(METHODS)),
        "What to find for each pair. A method takes the flags, and has the defaults, of the "
        "command of that name. [default: shortest, as in 'kpaths paths']",
        default="shortest",
    ),
    flag(
        "-k",
        COUNT_OR_ALL,
        "The number of paths for each pair, or 'all'. [default: 5, but 3 alternatives, or 2 "
        "disjoint paths]",
    ),
    *shared.SIMPLE_PATHS,
    shared.MAX_OVERLAP,
    *shared.DIVERSE_METHODS,
    *shared.PENALTIES,
    by("Whether disjoint paths share no edge, or no node.", None),
    *shared.PROTECTION,
    flag("--pair-timeout", SECONDS, "Stop searching for one pair after this long, and go on."),
    flag("--threads", COUNT, "The number of threads that search. [default: one for each core]"),
    flag("--prepare", None, "Index the graph first. That pays for thousands of pairs on roads."),
    *shared.PAIRS,
    *shared.LOADS,
)
def batch(**flags: Any) -> Status:
    """List paths for many pairs of nodes, or of zones.

    PAIRS_FILE is a table with a source and a target in each row, a labelled matrix, OMX, TNTP
    trips or SNDlib demands. With --xy, it has four columns of coordinates.
    Without PAIRS_FILE, --sources and --targets pair each source with each target. For example:

    \b
      kpaths batch roads.csv trips.csv -k 3 --undirected -o paths.csv
      kpaths batch roads.csv trips.csv --undirected --loads loads.csv --theta 0.1
    """
    if flags["k"] is None:
        flags["k"] = _BATCH_COUNTS.get(flags["method"], 5)
    return answer_batch(flags)


@_command(
    click.Argument(["stops"], nargs=-1, required=True),
    *shared.XY,
    _how_many(5, "The number of trips"),
    shared.MAX_COST,
    *shared.EVERY_SEARCH,
)
def trips(**flags: Any) -> Status:
    """List the cheapest routes that serve stops in order.

    STOPS are the start, any stops on the way, and the end. For example:

    \b
      kpaths trips roads.csv Harbour Cove Summit -k 3 --undirected
    """
    return answer_trips(flags)


@_command(*_ENDS, _how_many(5, "The number of walks"), shared.MAX_COST, *shared.EVERY_SEARCH)
def walks(**flags: Any) -> Status:
    """List the cheapest walks, which may repeat nodes and edges.

    For example:

    \b
      kpaths walks roads.csv Harbour Summit -k 10 --undirected
    """
    if flags["k"] == shared.ALL and flags["max_cost"] is flags["timeout"] is None:
        raise click.UsageError(
            "-k all never ends where a cycle is on the way. Give -k a number, or give --max-cost "
            "or --timeout."
        )
    with open_query(flags) as query:
        return query.ask("walk", query.graph.shortest_walks, query.graph.iter_walks)


@_command(
    *_ENDS,
    _how_many(2, "The number of paths"),
    by("Whether the paths share no edge, or no node."),
    *shared.PROTECTION,
    shared.MAX_COST,
    *shared.EVERY_SEARCH,
)
def disjoint(**flags: Any) -> Status:
    """Find the cheapest set of paths that share no edge or node.

    For example, this finds a route, and a backup that no one failure can cut along with it:

    \b
      kpaths disjoint roads.csv Harbour Summit --by node --undirected
    """
    with open_query(flags) as query:
        return query.ask("disjoint path", query.graph.disjoint_paths)


@_command(
    *_ENDS_OR_SETS,
    _how_many(5, "The number of paths"),
    shared.MAX_OVERLAP,
    shared.MAX_STRETCH,
    *shared.DIVERSE_METHODS,
    *shared.EVERY_SEARCH,
)
def diverse(**flags: Any) -> Status:
    """Find the shortest path, and others that overlap little.

    The others may be far costlier, unless you give --max-stretch. For routes on a street map,
    'kpaths alternatives' has better defaults. For example:

    \b
      kpaths diverse roads.csv Harbour Summit -k 3 --max-overlap 0.2 --undirected
    """
    with open_query(flags) as query:
        return query.ask("diverse path", query.graph.diverse_paths)


@_command(
    *_ENDS_OR_SETS, _how_many(5, "The number of routes"), *shared.PENALTIES, *shared.EVERY_SEARCH
)
def penalty(**flags: Any) -> Status:
    """Find a choice set of routes by link penalisation.

    After each search, the edges of the route found become costlier, so that the next search tends
    to take others. For example:

    \b
      kpaths penalty roads.csv Harbour Summit -k 3 --penalty 1.5 --undirected
    """
    with open_query(flags) as query:
        return query.ask("route", query.graph.penalty_paths)


@_command(*_ENDS, by("Whether each edge fails in turn, or each node."), *shared.EVERY_SEARCH)
def replacement(**flags: Any) -> Status:
    """Find the best detour for each failure on the shortest path.

    For example, this shows what it costs to go round each node between the two ends:

    \b
      kpaths replacement roads.csv Harbour Summit --by node --undirected
    """
    with open_query(flags, ("without", "cost", "extra", "hops")) as query:
        return query.ask_for_detours()


@_command()
def info(**flags: Any) -> Status:
    """Show how a file is read: nodes, edges, weights and columns.

    Run this first on a new file, to see that kpaths understands it as you do. For example:

    \b
      kpaths info roads.csv --undirected
    """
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
    For example:

    \b
      kpaths save roads.csv roads.kpaths --undirected --prepare
      kpaths paths roads.kpaths Harbour Summit
    """
    return answer_save(flags)
