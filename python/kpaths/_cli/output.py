"""Where results and pictures go, and in which format."""

from __future__ import annotations

import logging
import os
import shutil
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import tee
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from kpaths._cli.files import output_file, protecting_inputs
from kpaths._cli.flags import Flags
from kpaths._cli.messages import warn
from kpaths._cli.table import Table
from kpaths._cli.text import Csv, GeoJson, Json
from kpaths._messages import require
from kpaths._model.model import Model
from kpaths._queries.rows import Rows, arrow_table
from kpaths._queries.steps import step_rows

if TYPE_CHECKING:
    # This module is imported only when it is needed, since Python can be built without SQLite.
    from kpaths._cli.geopackage import GeoPackage

_TABLES = ("csv", "json", "parquet")
# These formats give each row a line on a map, so they need coordinates.
_MAPS = ("geojson", "gpkg")
_PICTURES = ("png", "svg", "pdf", "jpg", "jpeg", "webp", "tif", "tiff", "eps")
# A CSV file under such a name would not open.
_FOREIGN = (
    *("xlsx", "xls", "ods", "feather", "arrow", "shp", "fgb", "kml", "gpx"),
    *("gz", "bz2", "xz", "zst", "zip"),
    *_PICTURES,
)
# By format, the modules that write it, and their extras.
_NEEDS = {
    "parquet": [("pyarrow.parquet", "arrow")],
    "gpkg": [(module, "geo") for module in ("pyogrio", "pyarrow", "pyproj", "shapely")],
    **{format: [("matplotlib", "plot")] for format in _PICTURES},
}
_LAYER_NAMES = {"-o": "routes", "--loads": "loads"}
_SUMMARY = "the table"
_DOTS_PER_INCH = 150
_NO_GLYPH = (
    "the font lacks some of the labels' characters, so --plot shows boxes for them. "
    "Name another as font.family in a matplotlibrc file."
)


@dataclass
class Sink:
    """Standard output, or the open file of one of the flags -o, --loads and --plot."""

    flag: str
    stream: BinaryIO
    format: str
    encoding: str
    is_only_output: bool
    _writer: Csv | Json | Table | GeoPackage | None = field(init=False, default=None)

    @property
    def may_reach_terminal(self) -> bool:
        """A pipe counts too, as it often ends at a terminal through `head` or `less`."""
        return self.stream.isatty() or not self.stream.seekable()

    def prepare(self, model: Model, table_columns: Sequence[str]) -> None:
        """Call this once the graph is read, so that a lack of coordinates shows before a search."""
        if self.format == "table":
            width = shutil.get_terminal_size().columns if self.stream.isatty() else None
            self._writer = Table(model, table_columns, width, self.encoding)
        elif self.format == "csv":
            self._writer = Csv(model, on_terminal=self.stream.isatty())
        elif self.format == "json":
            self._writer = Json(model)
        elif self.format == "geojson":
            self._writer = GeoJson(model)
        elif self.format == "gpkg":
            from kpaths._cli.geopackage import GeoPackage

            self._writer = GeoPackage(model, _LAYER_NAMES[self.flag])

    def write(self, pieces: Iterator[Rows]) -> None:
        """Write one or more pieces, each as it comes."""
        try:
            if self._writer is None:
                _write_parquet(self.stream, pieces)
            elif isinstance(self._writer, Csv | Json | Table):
                self.write_text(self._writer.document(pieces))
            else:
                self._writer.write(self.stream, pieces)
        except BrokenPipeError:
            if self.is_only_output:
                raise
            # A reader that has seen enough is no reason to leave the other files unwritten.
            deque(pieces, maxlen=0)

    def write_text(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.stream.write(text.encode(self.encoding, "backslashreplace"))
            self.stream.flush()


def _write_parquet(file: BinaryIO, pieces: Iterator[Rows]) -> None:
    table = arrow_table([next(pieces)])
    with require("pyarrow.parquet", "arrow").ParquetWriter(file, table.schema) as writer:
        writer.write_table(table)
        del table  # It is not needed while the next is made.
        for rows in pieces:
            writer.write_table(arrow_table([rows]))


@dataclass
class Output:
    """A command's files. There are no `results` where only the loads were asked for."""

    results: Sink | None
    loads: Sink | None
    picture: Sink | None
    # The table for people, where it is printed although the results go to a file.
    summary: Sink | None
    has_steps: bool
    _model: Model = field(init=False)

    @property
    def format(self) -> str | None:
        return self.results.format if self.results else None

    @property
    def prints_table(self) -> bool:
        return self.format == "table" or self.summary is not None

    def prepare(self, model: Model, table_columns: Sequence[str]) -> None:
        """`table_columns` come before the route in the table for people."""
        self._model = model
        if self.summary is not None:
            self.summary.prepare(model, table_columns)
        if self.has_steps:
            pair = ["pair"] if "source" in table_columns else []
            own = [name for name in table_columns if name in ("without", "rank")]
            table_columns = [*pair, *own, "step", "edge", "cost", "total"]
        for sink in filter(None, (self.results, self.loads)):
            sink.prepare(model, table_columns)

    def write(self, pieces: Iterator[Rows]) -> None:
        """Go through all the pieces, and write them if the results are wanted."""
        if self.summary is not None:
            pieces, copy = tee(pieces)
            self.summary.write(copy)
        if self.results is None:
            deque(pieces, maxlen=0)
        elif self.has_steps:
            self.results.write(step_rows(self._model, rows) for rows in pieces)
        else:
            self.results.write(pieces)

    def draw(self, picture: Callable[[Any], object]) -> None:
        """If --plot was given, call `picture` with the axes to draw on, and save them."""
        if self.picture is not None:
            from kpaths._plot.map import new_axes

            figure = require("matplotlib.figure", "plot").Figure()
            with warnings.catch_warnings(record=True) as caught:
                picture(new_axes(figure))
                figure.savefig(self.picture.stream, format=self.picture.format, dpi=_DOTS_PER_INCH)
            # Matplotlib warns of each missing character, and more than once.
            texts = (str(warning.message) for warning in caught)
            for text in dict.fromkeys(
                _NO_GLYPH if "missing from" in text else text for text in texts
            ):
                warn(text)


@contextmanager
def open_output(
    flags: Flags, *, has_routes: bool = True, always_prints: bool = False
) -> Iterator[Output]:
    """Check the output flags and open their files, so that a slip shows before a long search.

    With `always_prints`, the table for people is printed even if -o names a file by its ending.
    """
    given = {"--plot": flags["plot"], "--loads": flags.get("loads"), "-o": flags["output"]}
    if given["-o"] is None and (given["--loads"] is None or flags["format"] is not None):
        given["-o"] = "-"
    names = {flag: name for flag, name in given.items() if name is not None}
    formats = {
        flag: _format_of(flag, name, flags["format"], has_routes) for flag, name in names.items()
    }
    if always_prints and sys.stdout and names["-o"] != "-" and flags["format"] is None:
        names[_SUMMARY], formats[_SUMMARY] = "-", "table"
    if names.get("-o") == names.get("--loads") == "-":
        raise click.UsageError("The loads and the paths cannot both go to standard output.")
    # Matplotlib's notes on font caches and settings folders are no concern of this command.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with protecting_inputs(flags, names), ExitStack() as files:
        sinks = {}
        # A GeoPackage may be locked, so it is opened last, to be put in place before the others.
        for flag in sorted(names, key=lambda flag: formats[flag] == "gpkg"):
            name, format = names[flag], formats[flag]
            for module, extra in _NEEDS.get(format, ()):
                require(module, extra)
            if format == "gpkg":
                from kpaths._cli.geopackage import check_layer, install_layer

                check_layer(name, _LAYER_NAMES[flag])
                file = output_file(name, partial(install_layer, _LAYER_NAMES[flag]))
            else:
                file = output_file(name)
            encoding = sys.stdout.encoding if (name, format) == ("-", "table") else "utf-8"
            sinks[flag] = Sink(flag, files.enter_context(file), format, encoding, len(names) == 1)
        results, loads, picture, summary = map(sinks.get, ("-o", "--loads", "--plot", _SUMMARY))
        yield Output(results, loads, picture, summary, flags.get("steps", False))


def _format_of(flag: str, name: str, given: str | None, has_routes: bool) -> str:
    """Return the format of the file `name`. `given` is the value of --format, which is for -o."""
    if not os.path.basename(name):
        raise click.UsageError(f"{flag} is {name!r}. Give the name of a file.")
    suffix = os.path.splitext(name)[1][1:].lower()
    given = given if flag == "-o" else None
    if given in _MAPS and not has_routes:
        raise click.UsageError(f"--format {given} is for routes. Choose table, csv or json.")
    if suffix in (_PICTURES if flag == "--plot" else _TABLES + _MAPS * has_routes):
        if given not in (None, suffix):
            raise click.UsageError(
                f"--format {given} contradicts {flag} {name!r}. Leave --format out."
            )
        return suffix
    if flag == "--loads" and suffix not in _FOREIGN:
        return "csv"
    if flag == "-o" and (given or name == "-"):
        return given or "table"
    if flag == "--plot":
        raise click.UsageError(f"--plot is {name!r}. End its name with .png, .svg or .pdf.")
    raise click.UsageError(
        f"{flag} is {name!r}. End its name with .csv, .json or .parquet"
        f"{', or add --format' * (flag == '-o')}."
        f"{' For a map, end it with .geojson or .gpkg.' * has_routes}"
    )
