"""The flags that every command has: how the graph is read, and where the results go."""

import click

from kpaths._cli.flags import COUNT, flag, number, together
from kpaths._read._formats import FORMATS
from kpaths._read._weights import TRANSFORMS

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_TURN_COST = number("a cost, 0 or more, or inf for a ban", 0)

input_and_output = together(
    flag(
        "Input",
        "--weight",
        metavar="COLUMN",
        help="The column of the weights, by name or by position from 0, or 'geodesic'.",
    ),
    flag("Input", "--unweighted", is_flag=True, help="Count hops."),
    flag("Input", "--directed", is_flag=True, help="Each row is a one-way edge."),
    flag("Input", "--undirected", is_flag=True, help="Each row is a two-way edge."),
    flag("Input", "--source-column", metavar="COLUMN", help="The column where edges start."),
    flag("Input", "--target-column", metavar="COLUMN", help="The column where edges end."),
    flag(
        "Input",
        "--missing",
        type=click.Choice(["error", "close"]),
        default="error",
        help="'close' reads a row that lacks an endpoint or a weight as a closed edge.",
    ),
    flag(
        "Input",
        "--transform",
        type=click.Choice(TRANSFORMS),
        help="Make costs from probabilities (neg-log) or from strengths (inverse).",
    ),
    flag("Input", "--node-file", metavar="FILE", help="The nodes' coordinates, types and zones."),
    flag(
        "Input",
        "--terminals",
        multiple=True,
        metavar="NODES",
        help="Nodes that no path passes through: a list such as 3,7,10-25, or a file. Repeatable.",
    ),
    flag(
        "Input",
        "--delimiter",
        callback=lambda _, __, text: _DELIMITER_NAMES.get(text, text),
        metavar="CHARACTER",
        help="What separates the cells: a character, 'tab' or 'space'.",
    ),
    flag("Input", "--header/--no-header", default=None, help="Whether the first row has names."),
    flag("Input", "--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
    flag(
        "Input", "--skip-rows", type=COUNT, default=0, metavar="N", help="Skip the first N lines."
    ),
    flag(
        "Input",
        "--sheet",
        metavar="SHEET",
        help="A workbook's sheet or a GeoPackage's layer, by name or position from 0.",
    ),
    flag(
        "Input",
        "--input-format",
        type=click.Choice(FORMATS),
        metavar="FORMAT",
        help=f"Where FILE's name and content mislead: {', '.join(FORMATS)}.",
    ),
    flag(
        "Input",
        "--turns",
        metavar="FILE",
        help="Turn rules: a table of from_edge, to_edge and cost, or a GMNS movement.csv.",
    ),
    flag("Input", "--no-turns", is_flag=True, help="Ignore the network's own turn rules."),
    flag(
        "Input",
        "--u-turn",
        type=_TURN_COST,
        metavar="X",
        help="The cost of going straight back to the node before, where no rule says.",
    ),
    flag("Input", "--lines", metavar="COLUMN", help="The column that names each edge's line."),
    flag(
        "Input", "--line-change", type=_TURN_COST, metavar="X", help="The cost of changing lines."
    ),
    flag(
        "Output",
        "--format",
        type=click.Choice(["table", "csv", "json", "geojson"]),
        help="By default a table, or what the name of -o says.",
    ),
    flag(
        "Output",
        "-o",
        "--output",
        metavar="FILE",
        help="Write to a .csv, .json, .parquet, .geojson or .gpkg file.",
    ),
    flag("Output", "--plot", metavar="FILE", help="Also draw a picture: .png, .svg or .pdf."),
)
