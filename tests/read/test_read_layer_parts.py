"""A large layer is read in parts, so that Ctrl-C can stop it."""

import pickle

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
from shapely import LineString

import kpaths
from kpaths._read.formats import gis as _layer_file

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def write(path, count):
    """Only the last row has a name, and only it lacks the other values."""
    columns = {
        "lit": pd.array([True] * (count - 1) + [None], "boolean"),
        "lanes": pd.array([*range(count - 1), None], "Int64"),
        "name": [None] * (count - 1) + ["High Street"],
    }
    lines = [LineString([(x, 0), (x + 1, 0)]) for x in range(count)]
    geopandas.GeoDataFrame(columns, geometry=lines, crs="EPSG:27700").to_file(path)
    return path


@pytest.mark.parametrize("name", ["streets.gpkg", "streets.shp"])
@pytest.mark.parametrize("count", [6, 7])
def test_the_parts_make_the_same_graph_as_the_whole(tmp_path, monkeypatch, name, count):
    path = write(tmp_path / name, count)
    whole = kpaths.Graph.from_geopandas(pyogrio.read_dataframe(path))
    sizes, read = [], pyogrio.read_dataframe

    def counting(*args, **options):
        sizes.append(len(frame := read(*args, **options)))
        return frame

    monkeypatch.setattr(_layer_file, "_ROWS_AT_ONCE", 3)
    monkeypatch.setattr(pyogrio, "read_dataframe", counting)
    graph = pickle.loads(pickle.dumps(kpaths.read(path)))
    assert (max(sizes), graph.crs, list(graph.edge_data)) == (3, whole.crs, list(whole.edge_data))
    for column, values in whole.edge_data.items():
        np.testing.assert_array_equal(graph.edge_data[column], values, strict=True)


def test_a_shapefiles_deleted_records_repeat_no_row(tmp_path, monkeypatch):
    path = write(tmp_path / "streets.shp", 8)
    table = bytearray((dbf := path.with_suffix(".dbf")).read_bytes())
    # A star at the start of a record deletes it. The header's size is where the first starts.
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    dbf.write_bytes(table)
    monkeypatch.setattr(_layer_file, "_ROWS_AT_ONCE", 3)
    assert kpaths.read(path).node_data["x"].tolist() == [*range(1, 9)]
