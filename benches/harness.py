"""What every benchmark shares: graphs as plain arrays, random pairs, clocks and result rows."""

import ctypes
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import psutil
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csgraph

import kpaths

T = TypeVar("T")
Pair = tuple[int, int]
SEED = 2026
PAIR_COUNT = 51


@dataclass(frozen=True)
class Row:
    """One line of results. `is_met` is None where there is no target."""

    work: str
    result: str
    target: str = ""
    is_met: bool | None = None


@dataclass
class Case:
    """A graph on the nodes 0 to `size` - 1, from which each library builds its own."""

    name: str
    size: int
    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    weights: NDArray[Any]
    directed: bool = True

    def build(self) -> kpaths.Graph:
        return kpaths.Graph.from_arrays(
            self.sources, self.targets, self.weights, directed=self.directed, nodes=range(self.size)
        )

    @cached_property
    def graph(self) -> kpaths.Graph:
        return self.build()

    @cached_property
    def matrix(self) -> scipy.sparse.csr_array:
        """For SciPy: an arc for each direction, and of parallel arcs only the cheapest."""
        tails, heads, weights = self.sources, self.targets, self.weights
        if not self.directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
            weights = np.concatenate([weights, weights])
        keys = tails * self.size + heads
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        cheapest = np.minimum.reduceat(weights[order], firsts).astype(np.float64)
        kept = order[firsts]
        starts = np.searchsorted(tails[kept], np.arange(self.size + 1))
        parts = (cheapest, heads[kept].astype(np.int32), starts.astype(np.int32))
        return scipy.sparse.csr_array(parts, shape=(self.size, self.size))

    @cached_property
    def core(self) -> NDArray[np.intp]:
        """The nodes of the largest strongly connected component."""
        _, labels = csgraph.connected_components(self.matrix, connection="strong")
        return np.flatnonzero(labels == np.bincount(labels).argmax())

    def pairs(self, count: int = PAIR_COUNT) -> list[Pair]:
        """Random connected pairs. They are the same on every run, and a prefix of any more."""
        random = np.random.default_rng(SEED)
        picks = (random.choice(self.core, 2, replace=False) for _ in range(count))
        return [(int(source), int(target)) for source, target in picks]

    def dijkstra_seconds(self, sources: Iterable[int] | None = None) -> float:
        """D: the median time of one full `scipy.sparse.csgraph.dijkstra`, measured now."""
        matrix = self.matrix
        if sources is None:
            sources = [source for source, _ in self.pairs(11)]
        return statistics.median(
            seconds(lambda source=source: csgraph.dijkstra(matrix, indices=source))
            for source in sources
        )


def seconds(job: Callable[[], object]) -> float:
    """The wall time of one call, not counting the freeing of its result."""
    start = time.perf_counter()
    result = job()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def median_seconds(job: Callable[[], object], repeats: int = 5) -> float:
    return statistics.median(seconds(job) for _ in range(repeats))


def pair_seconds(query: Callable[[int, int], object], pairs: list[Pair]) -> list[float]:
    """The time of `query(source, target)` for each pair, once each."""
    return [seconds(lambda pair=pair: query(*pair)) for pair in pairs]


def show_time(time: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if time >= size:
            return f"{show_number(time / size)} {unit}"
    return f"{show_number(time / 1e-6)} µs"


def show_number(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.2g}" if number < 1 else f"{number:.3g}"


def show_megabytes(megabytes: float) -> str:
    return f"{show_number(megabytes)} MB"


def row_in_d(work: str, times: list[float], d: float, target: float | None) -> Row:
    """The median and the worst of `times`, against a target for the median in units of D."""
    median = statistics.median(times)
    result = f"{show_number(median / d)} D ({show_time(median)})"
    if len(times) > 1:
        result += f"; worst {show_number(max(times) / d)} D"
    if target is None:
        return Row(work, result)
    return Row(work, result, f"{target:g} D", median <= target * d)


def ratio_row(
    work: str,
    ours: Callable[[], object],
    theirs: Callable[[], object],
    target: float | None,
    *,
    calls: int = 1,
    turns: int = 15,
) -> Row:
    """Time two jobs in turns, and compare the least time of each. A job makes so many `calls`."""
    times = [(seconds(ours), seconds(theirs)) for _ in range(turns)]
    own, other = (min(each) / calls for each in zip(*times, strict=True))
    result = f"{own / other:.2f} times as long ({show_time(own)} against {show_time(other)})"
    if target is None:
        return Row(work, result)
    return Row(work, result, f"{target:g} times", own <= target * other)


def in_child(job: Callable[[], T]) -> T:
    """Run `job` in a forked process."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(job()))
    child.start()
    sender.close()
    try:
        return receiver.recv()
    finally:
        child.join()


def added_megabytes(job: Callable[[], object]) -> float:
    """How far `job` raises the resident memory of a forked process, at its peak."""

    def measure() -> float:
        before = reset_peak_megabytes()
        job()
        return peak_megabytes() - before

    return in_child(measure)


def reset_peak_megabytes() -> float:
    """Make the present resident memory the peak, and return it. This needs Linux and glibc."""
    # Freed memory that the allocator still holds would be used again without being counted.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return psutil.Process().memory_info().rss / 1e6


def peak_megabytes(process: int | str | None = "self") -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6
