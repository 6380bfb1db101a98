"""Demand from OMX files, as the package openmatrix writes them."""

import gzip
import io

import numpy as np
import pytest

import kpaths
from support.cli_tools import run_fixture as run_fixture
from support.cli_tools import write_table

openmatrix = pytest.importorskip("openmatrix")

CARS = np.array([[0, 5, 0], [0, 0, 0], [2.5, 0, 0]])


def write(path, matrices, mappings, **attributes):
    with openmatrix.open_file(str(path), "w") as file:
        for name, values in matrices.items():
            file.create_matrix(name, obj=values, attrs=attributes)
        for name, zones in mappings.items():
            file.create_mapping(name, zones)
    return path


def read(path, **arguments):
    demand = kpaths.read_demand(path, **arguments)
    return list(zip(demand.pairs, demand.volumes.tolist(), strict=True))


@pytest.mark.parametrize("zones", [[10, 20, 30], [10.0, 20.0, 30.0], [b"10", b"20", b"30"]])
def test_one_matrix_with_one_mapping_needs_no_argument(tmp_path, zones):
    path = write(tmp_path / "od.omx", {"cars": CARS}, {"taz": zones})
    for file in (path, io.BytesIO(gzip.compress(path.read_bytes()))):
        assert read(file) == [((10, 20), 5), ((30, 10), 2.5)]


def test_several_matrices_and_mappings_are_settled_by_arguments(tmp_path):
    mappings = {"taz": [10, 20, 30], "old": [7, 8, 9], "district": [1, 1, 2]}
    path = write(tmp_path / "od.omx", {"cars": CARS, "vans": 2 * CARS}, mappings)
    for arguments, message in [
        ({}, "matrices 'cars', 'vans'. Name one with volume"),
        ({"volume": "bus"}, "volume='bus' is not one matrix"),
        ({"volume": "vans"}, "mappings 'district', 'old', 'taz'. Name one with origin"),
        ({"volume": "vans", "origin": "district"}, "has 1 more than once"),
    ]:
        with pytest.raises(kpaths.ReadError, match=message):
            read(path, **arguments)
    assert read(path, volume="vans", origin="taz") == [((10, 20), 10), ((30, 10), 5)]
    assert read(path, volume="cars", origin="taz", destination="old")[0] == ((10, 8), 5)


def test_without_a_mapping_the_caller_numbers_the_zones(tmp_path):
    path = write(tmp_path / "od.omx", {"cars": CARS}, {})
    with pytest.raises(
        kpaths.ReadError, match=r"no mapping. Number them with origin=1 or origin=0"
    ):
        read(path)
    assert read(path, origin=1) == [((1, 2), 5), ((3, 1), 2.5)]
    assert read(path, origin=0) == [((0, 1), 5), ((2, 0), 2.5)]


def test_each_side_of_an_oblong_matrix_has_the_mapping_of_its_length(tmp_path):
    path = write(tmp_path / "od.omx", {"cars": CARS[:2]}, {"homes": [1, 2], "shops": [7, 8, 9]})
    assert read(path) == [((1, 8), 5)]


@pytest.mark.parametrize("gap", [-1.0, np.nan])
def test_only_the_declared_gap_is_no_volume(tmp_path, gap):
    matrices, mappings = {"cars": np.where(CARS, CARS, gap)}, {"taz": [1, 2, 3]}
    assert len(read(write(tmp_path / "a.omx", matrices, mappings, NA=gap))) == 2
    with pytest.raises(kpaths.ReadError, match=r"row 1: .*volume"):
        read(write(tmp_path / "b.omx", matrices, mappings))


def test_a_file_that_is_cut_off_is_refused(tmp_path):
    path = write(tmp_path / "od.omx", {"cars": CARS}, {"taz": [1, 2, 3]})
    with pytest.raises(kpaths.ReadError, match="cut off or corrupt"):
        read(io.BytesIO(path.read_bytes()[:-100]))


def test_its_pairs_stay_zones(run):
    write("od.omx", {"cars": CARS, "vans": CARS}, {"taz": [1, 2, 3]})
    with pytest.raises(kpaths.InvalidInput, match="the pairs name zones"):
        kpaths.Graph([(1, 2), (2, 3)]).batch(kpaths.read_demand("od.omx", volume="cars").pairs, 1)
    links = write_table("links.csv", [(1, 2, 1), (2, 3, 1)])
    write_table("zones.csv", [(1, 3), (2, 2), (3, 1)], ("zone", "node"))
    words = "batch", links, "od.omx", "--undirected", "--format", "json"
    run(*words).assert_refused("--zones")
    run(*words, "--zones", "zones.csv").assert_refused("--volume")
    result = run(*words, "--zones", "zones.csv", "--volume", "cars")
    assert result.column("nodes") == [[3, 2], [1, 2, 3]]
