"""What the tests of the command line share."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from kpaths._cli import main

ROOT = Path(__file__).resolve().parents[2]
ISLAND = ROOT / "examples" / "island.csv"
ISLAND_NODES = ROOT / "examples" / "island-nodes.csv"
TRIP = (ISLAND, "Harbour", "Summit", "--undirected")
COMMAND = (sys.executable, "-m", "kpaths")

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and devices")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))

    @property
    def csv(self):
        return list(csv.DictReader(io.StringIO(self.out, newline="")))

    def column(self, name):
        return [row[name] for row in self.json]

    def assert_refused(self, *words):
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("Error: ")
        assert self.err.count("\n") == 1
        for word in words:
            assert word in self.err


@pytest.fixture(name="run")
def run_fixture(capfdbinary, tmp_path, monkeypatch):
    """Run the command in this process, which is much quicker, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return Result(ending.value.code, *(text.decode() for text in capfdbinary.readouterr()))

    return run


def start(*arguments, **settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | settings)


def finish(process, given=None):
    try:
        out, err = process.communicate(given)
    finally:
        process.kill()
    return Result(process.returncode, (out or b"").decode(), (err or b"").decode())


def write_table(path, rows, header=("source", "target", "weight")):
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def write_ladder(path, rungs=60):
    """There are 2**rungs paths from 0 to `rungs`."""
    return write_table(path, [(n, n + 1, cost) for n in range(rungs) for cost in (1, 2 + n)])


def records(paths):
    return [
        {
            "pair": 0,
            "source": path.nodes[0],
            "target": path.nodes[-1],
            "rank": rank,
            "cost": path.cost,
            "hops": path.hops,
            "nodes": path.nodes,
            "edges": path.edges,
        }
        for rank, path in enumerate(paths, 1)
    ]
