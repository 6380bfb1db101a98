"""The nodes' coordinates, and what they measure."""

import math
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import listed, require, shown
from kpaths._model.column_names import simplified
from kpaths._model.model import Data, Model

# A row of x and y for each point.
Points: TypeAlias = NDArray[np.float64]

# The mean radius of the WGS 84 ellipsoid.
EARTH_KM = 6371.0088
# Longitude and latitude, which need no library to be understood.
WGS84 = ("EPSG:4326", "OGC:CRS84")
# No projection in metres reaches this, so a larger x is in DIMACS's millionths of a degree.
_LARGEST_PROJECTED = 2.1e7

_AXIS_NAMES = ("x", "y", "xcoord", "ycoord", "lon", "lng", "long", "longitude", "lat", "latitude")


def stored_points(model: Model) -> Points | None:
    """Return the coordinates in `node_data`, NaN where a node has none, if there are any."""
    columns = [model.node_data.get(axis) for axis in "xy"]
    if any(column is None or column.dtype.kind not in "iuf" for column in columns):
        return None
    axes = np.array(columns, np.float64)
    lacking = ~np.isfinite(axes).all(axis=0)
    axes[:, lacking] = np.nan
    return None if lacking.all() else axes.T


def required_points(model: Model, user: str) -> Points:
    """Return the coordinates, or say that `user` needs them."""
    if (points := stored_points(model)) is None:
        problem = " needs the nodes' coordinates, but this graph has none. "
        raise InvalidInput(user + problem + advice_on_coordinates(model.node_data))
    return points


def advice_on_coordinates(node_data: Data) -> str:
    """Say how to give coordinates to nodes that have these columns, and none so far."""
    if not node_data:
        return "Read it with a `node_file` that has the columns x and y, or lon and lat."
    for name, values in node_data.items():
        if simplified(name) in _AXIS_NAMES and values.dtype == object:
            cell = next((value for value in values.tolist() if value is not None), "")
            problem = f"The nodes' column {shown(name)} has cells such as {shown(cell)}."
            return f"{problem} In the `node_file`, write them as plain numbers."
    return (
        f"The nodes have the columns {listed(node_data)}. A `node_file` needs two with a number "
        "for each node, named x and y, or lon and lat."
    )


def bounds(points: Points) -> tuple[Points, Points]:
    """Return the least and the greatest x and y. There must be a point that is not NaN."""
    return np.nanmin(points, axis=0), np.nanmax(points, axis=0)


def is_wgs84(crs: str | None) -> bool:
    return crs is not None and crs.upper() in WGS84


def parsed_crs(crs: str | None) -> Any:
    """Return pyproj's `CRS`, or None if there is none or pyproj does not know it."""
    if crs is not None:
        pyproj = require("pyproj", "geo")
        with suppress(pyproj.exceptions.CRSError):
            return pyproj.CRS(crs)
    return None


def units_per_degree(points: Points, crs: str | None) -> float | None:
    """Return None unless the points are longitudes and latitudes. Without a CRS, it is a guess."""
    low, high = bounds(points)
    largest = np.maximum(-low, high)
    known = None
    if not is_wgs84(crs):
        with suppress(ImportError):
            known = parsed_crs(crs)
        if known is None:
            return _guessed_units(points, low, high)
        if not known.is_geographic:
            return None
    units = 1.0 if known is None else math.radians(1) / known.axis_info[0].unit_conversion_factor
    # A file can name the wrong CRS, so the coordinates must fit degrees too.
    return units if (largest / units <= (360, 90)).all() else None


def _guessed_units(points: Points, low: Points, high: Points) -> float | None:
    units = 1.0
    if not (np.abs(points - points.round()) > 0).any():
        if np.nanmin(np.abs(points[:, 0])) < _LARGEST_PROJECTED:
            return None
        units = 1e6
    # A plain drawing starts near zero on both axes. On the Earth, that is the Gulf of Guinea.
    is_drawing = (np.abs(low) <= (high - low) / 4).all()
    fits = (np.maximum(-low, high) / units <= (180, 90)).all()
    return units if fits and not is_drawing else None
