"""What the name of an output file says about its format."""

import os
from dataclasses import dataclass

import click

TABLES = ("csv", "json", "parquet")
# Each row has a line, so these need coordinates.
LAYERS = ("geojson", "gpkg")
PICTURES = ("png", "svg", "pdf")
_OTHER_PICTURES = ("jpg", "jpeg", "webp", "tif", "tiff", "eps")
# A table under such a name would not open.
_FOREIGN = (
    *("xlsx", "xls", "ods", "feather", "arrow", "shp", "fgb", "kml", "gpx"),
    *("gz", "bz2", "xz", "zst", "zip"),
    *PICTURES,
    *_OTHER_PICTURES,
)


@dataclass(frozen=True)
class Destination:
    """A flag that names a file to write."""

    flag: str
    formats: tuple[str, ...]
    # Taken, but not advertised.
    other_formats: tuple[str, ...] = ()
    # For a name whose suffix stands for no format at all.
    default: str | None = None
    # Whether --format can stand in for the suffix.
    takes_format: bool = False

    def format_of(self, name: str, given: str | None = None) -> str:
        """`given` is the value of --format."""
        if not os.path.basename(name):
            raise click.UsageError(f"{self.flag} is {name!r}. Give the name of a file.")
        suffix = os.path.splitext(name)[1][1:].lower()
        if suffix in (*self.formats, *self.other_formats):
            if given not in (None, suffix):
                raise click.UsageError(
                    f"--format {given} contradicts {self.flag} {name!r}. Leave --format out."
                )
            return suffix
        if chosen := given or (suffix not in (*_FOREIGN, *LAYERS) and self.default):
            return chosen
        *first, last = (f".{format}" for format in self.formats if format not in LAYERS)
        for_a_map = " For a map, end it with .geojson or .gpkg." * (LAYERS[0] in self.formats)
        raise click.UsageError(
            f"{self.flag} is {name!r}. End its name with {', '.join(first)} or {last}"
            f"{', or add --format' * self.takes_format}.{for_a_map}"
        )


ROUTES = Destination("-o", (*TABLES, *LAYERS), takes_format=True)
FACTS = Destination("-o", TABLES, takes_format=True)
LOADS = Destination("--loads", (*TABLES, *LAYERS), default="csv")
PICTURE = Destination("--plot", PICTURES, _OTHER_PICTURES)
