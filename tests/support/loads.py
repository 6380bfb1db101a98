"""Work that keeps the package busy, and a fresh interpreter to run it in."""

import os
import subprocess
import sys
import textwrap
from itertools import combinations
from pathlib import Path

import numpy as np

import kpaths


def endless_graph():
    """More paths between any two of its 30 nodes than could ever be listed."""
    pairs = combinations(range(30), 2)
    return kpaths.Graph([(u, v, 1 + u * v % 7) for u, v in pairs], directed=False)


def grid_columns(side):
    """Sources, targets and seeded weights of a square of `side * side` nodes."""
    nodes = np.arange(side * side).reshape(side, side)
    sources = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    targets = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    return sources, targets, np.random.default_rng(0).integers(1, 10, len(sources))


def grid_graph(side):
    return kpaths.Graph.from_arrays(*grid_columns(side), directed=False)


def slow_build():
    """Return a function that builds a graph, most of the time in Rust: on Johnson's potentials."""
    rng = np.random.default_rng(0)
    sources, targets, weights = grid_columns(600)
    shuffled, heights = rng.permutation(600 * 600), rng.integers(0, 100, 600 * 600)
    tails, heads = (
        shuffled[np.concatenate(pair)] for pair in [(sources, targets), (targets, sources)]
    )
    weights = np.concatenate([weights, -weights]) + heights[heads] - heights[tails]
    return lambda: kpaths.Graph.from_arrays(tails, heads, weights, nodes=range(600 * 600))


def run_python(script):
    """Return what `script` prints in a new interpreter. It must end well, with no complaint."""
    folders = [str(Path(kpaths.__file__).parents[1]), str(Path(__file__).parents[1])]
    result = subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", "-c", textwrap.dedent(script)],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(folders)},
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (0, ""), f"{result.returncode}: {result.stderr}"
    return result.stdout
