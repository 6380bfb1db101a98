"""Times OSRM on an OpenStreetMap file. It runs in a Python of its own, which `make bench` sets up.

Each line of its input is a list of pairs of points. It answers with the seconds and the number of
routes for each.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import osrm


def engine(file: Path, folder: Path) -> osrm.OSRM:
    """Multi-level Dijkstra with the car profile, as that is what gives several alternatives."""
    profile = Path(osrm.__file__).parent / "share" / "profiles" / "car.lua"
    copy, stem = shutil.copy(file, folder / "map.osm.pbf"), str(folder / "map.osrm")
    for step in (["extract", "-p", profile, copy], ["partition", stem], ["customize", stem]):
        subprocess.run([sys.executable, "-m", "osrm", *step], check=True, capture_output=True)
    return osrm.OSRM(algorithm="MLD", storage_config=stem, use_shared_memory=False)


def timed(router: osrm.OSRM, points: list[list[float]]) -> tuple[float, int]:
    start, coordinates = time.perf_counter(), [tuple(point) for point in points]
    try:
        request = osrm.RouteParameters(coordinates=coordinates, number_of_alternatives=2)
        count = len(router.Route(request)["routes"])
    except RuntimeError:
        count = 0
    return time.perf_counter() - start, count


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        router = engine(Path(sys.argv[1]), Path(folder))
        for line in sys.stdin:
            print(json.dumps([timed(router, points) for points in json.loads(line)]), flush=True)
