"""Where results and pictures go, and in which format."""

import logging
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

import click

from kpaths._cli.arrow import Tables, tables_of, write_parquet
from kpaths._cli.files import is_same_file, replacing, standard_output
from kpaths._cli.flags import Flags
from kpaths._cli.layers import GeoJson, GeoPackage
from kpaths._cli.messages import warn
from kpaths._cli.rows import COLUMNS, WITHOUT, Csv, Json, Row, TextFormat
from kpaths._cli.suffixes import LOADS, PICTURE, ROUTES, Destination
from kpaths._cli.table import PATH_COLUMNS, Columns, Table
from kpaths._graph import Graph, model_of
from kpaths._messages import require
from kpaths._model.model import Model

# By format, the modules that write it, and their extras.
_NEEDS = {
    "parquet": [("pyarrow.parquet", "arrow")],
    "gpkg": [(module, "geo") for module in ("pyogrio", "pyarrow", "pyproj", "shapely")],
}
_DOTS_PER_INCH = 150
_NO_GLYPH = (
    "the font lacks some of the labels' characters, so --plot shows boxes for them. "
    "Name another as font.family in a matplotlibrc file."
)


@dataclass
class Sink:
    """An open file for rows, and their format."""

    stream: BinaryIO
    format: str
    # What a GeoPackage calls its layer.
    layer: str
    encoding: str = "utf-8"
    _geojson: GeoJson | None = None
    _geopackage: GeoPackage | None = None

    def prepare(self, model: Model) -> None:
        """Call this once the graph is read, so that a lack of coordinates shows before a search."""
        if self.format == "geojson":
            self._geojson = GeoJson(model)
        elif self.format == "gpkg":
            self._geopackage = GeoPackage(model, self.layer)

    @property
    def takes_tables(self) -> bool:
        return self.format in ("parquet", "gpkg")

    def write_tables(self, tables: Tables) -> None:
        if self._geopackage is None:
            write_parquet(self.stream, tables)
        else:
            self._geopackage.write(self.stream, tables)

    def text_format(self, columns: Iterable[str] = COLUMNS) -> TextFormat | None:
        if self.format == "csv":
            return Csv(columns, on_terminal=self.stream.isatty())
        return Json() if self.format == "json" else self._geojson

    def write_text(self, pieces: Iterable[str]) -> None:
        write, encoding = self.stream.write, self.encoding
        for piece in pieces:
            write(piece.encode(encoding, "backslashreplace"))
        self.stream.flush()


@dataclass(kw_only=True)
class Output(Sink):
    """Where the paths go, with the command's other files."""

    picture: BinaryIO | None
    picture_format: str | None
    loads: Sink | None
    # False where only loads were asked for.
    has_paths: bool

    def prepare(self, model: Model) -> None:
        super().prepare(model)
        if self.loads is not None:
            self.loads.prepare(model)

    @property
    def may_reach_terminal(self) -> bool:
        """A pipe often ends at one, through `head` or `less`."""
        return self.stream.isatty() or not self.stream.seekable()

    def write_rows(
        self,
        graph: Graph,
        rows: Iterable[Row],
        columns: Columns = PATH_COLUMNS,
        failing: str | None = None,
    ) -> None:
        """`columns` are the table's. `failing` is "edge" or "node" for replacement paths."""
        if self.takes_tables:
            self.write_tables(tables_of(model_of(graph), list(rows), failing))
        elif text := self.text_format((*COLUMNS, WITHOUT) if failing else COLUMNS):
            self.write_text(text.document(text.blocks(rows)))
        else:
            width = shutil.get_terminal_size().columns if self.stream.isatty() else None
            table = Table(columns, width, self.encoding)
            self.write_text(table.lines(rows))
            table.explain()

    def draw(self, picture: Callable[[Any], object]) -> None:
        """If --plot was given, call `picture` with the axes to draw on, and save them."""
        if self.picture is not None:
            from kpaths._plot.map import new_axes

            figure = require("matplotlib.figure", "plot").Figure()
            with warnings.catch_warnings(record=True) as caught:
                picture(new_axes(figure))
                figure.savefig(self.picture, format=self.picture_format, dpi=_DOTS_PER_INCH)
            # Matplotlib warns of each missing character, and more than once.
            texts = (str(warning.message) for warning in caught)
            for text in dict.fromkeys(
                _NO_GLYPH if "missing from" in text else text for text in texts
            ):
                warn(text)


@contextmanager
def open_output(flags: Flags, destination: Destination = ROUTES) -> Iterator[Output]:
    """Check the output flags and open their files, so that a slip shows before a long search."""
    name = None if flags["output"] == "-" else flags["output"]
    given, plot, loads = flags["format"], flags["plot"], flags.get("loads")
    chosen = (given or "table") if name is None else destination.format_of(name, given)
    if chosen not in ("table", *destination.formats):
        raise click.UsageError(f"--format {chosen} is for routes. Choose table, csv or json.")
    _refuse_to_overwrite_inputs(flags, name)
    has_paths = loads is None or flags["output"] is not None or given is not None
    loads_format = "csv" if loads is None else LOADS.format_of(loads)
    picture_format = None if plot is None else PICTURE.format_of(plot)
    if loads == "-" and has_paths and name is None:
        raise click.UsageError("The loads and the paths cannot both go to standard output.")
    for module, extra in (*_NEEDS.get(chosen, ()), *_NEEDS.get(loads_format, ())):
        require(module, extra)
    if plot is not None:
        # Its notes on font caches and settings folders are no concern of this command.
        logging.getLogger("matplotlib").setLevel(logging.ERROR)
        require("matplotlib", "plot")
    with ExitStack() as files:
        picture = None if plot is None else files.enter_context(replacing(plot))
        sink = None
        if loads is not None:
            file = files.enter_context(standard_output() if loads == "-" else replacing(loads))
            sink = Sink(file, loads_format, "loads")
        # A reader that has seen enough is no reason to throw a finished picture away.
        try:
            with standard_output() if name is None else replacing(name) as stream:
                for_people = name is None and chosen == "table"
                yield Output(
                    stream,
                    chosen,
                    "routes",
                    sys.stdout.encoding if for_people else "utf-8",
                    picture=picture,
                    picture_format=picture_format,
                    loads=sink,
                    has_paths=has_paths,
                )
        except BrokenPipeError:
            if picture is not None and picture.seekable() and picture.tell():
                files.close()
            raise


def _refuse_to_overwrite_inputs(flags: Flags, name: str | None) -> None:
    loads = None if flags.get("loads") == "-" else flags.get("loads")
    used = {
        "the graph's file": flags["file"],
        "the pairs' file": flags.get("pairs_file"),
        "the file of --zones": flags.get("zones"),
        "the file of --turns": flags["turns"],
        "the file of --groups": flags.get("groups"),
        "the --node-file": flags["node_file"],
        "the file of --sources": flags.get("sources"),
        "the file of --targets": flags.get("targets"),
        **{f"the file of --terminals {name}": name for name in flags["terminals"]},
    }
    for flag, written in (("-o", name), ("--plot", flags["plot"]), ("--loads", loads)):
        for role, other in used.items():
            if written and other and is_same_file(written, other):
                raise click.UsageError(f"{flag} {written!r} is also {role}. Choose another name.")
        used[f"the file of {flag}"] = written
