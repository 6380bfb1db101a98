"""Ways to stop work, and to bound a delay, that hold on a machine of any speed.

A search first reads the clock after a fixed amount of work. So a limit of 0 seconds is counted
work: an easy query still ends, and an endless one stops at the same path on every machine. A test
that expects either with a short limit must also pass with 0, which `no_time_or` ensures.
"""

import _thread
import signal
import time
from contextlib import contextmanager
from functools import partial
from itertools import chain, count, repeat
from operator import length_hint
from types import SimpleNamespace

import pytest

import kpaths

# After this long, a process that a test forked counts as hung. pyproject.toml allows a test more.
HANG_SECONDS = 600


def no_time_or(seconds):
    """Run a test with this limit as `seconds`, and with 0, which stands for the slowest machine."""
    return pytest.mark.parametrize("seconds", [0, seconds])


class SetAfter:
    """A `cancel` that is set once it has been asked so many times, in the midst of a search."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@contextmanager
def stopped_by_ctrl_c(looks=4):
    """Give a `cancel` that presses Ctrl-C once it has been asked `looks` times.

    A call asks it at its start and then from within the search, so the signal cannot come early
    or late. The search must raise `KeyboardInterrupt` before it asks again, or it is cancelled.
    """
    too_late = repeat(True, 1)
    # All of this runs in C. Python code would handle the signal itself, before the search could.
    answers = chain(repeat(False, looks), map(_thread.interrupt_main, [signal.SIGINT]), too_late)

    def handle(*_):
        # A `KeyboardInterrupt` after the search has been cancelled would end the whole run.
        if length_hint(too_late):
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, handle)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield SimpleNamespace(is_set=partial(next, answers))
    finally:
        signal.signal(signal.SIGINT, usual)


def cpu_seconds(work):
    """Return the CPU time that this process spends on `work()`."""
    start = time.process_time()
    work()
    return time.process_time() - start


def growing_limits(needed):
    """Yield ever longer time limits, for a loop that ends once a limit has left enough time.

    `needed()` does the work for which the loop needs time. The test fails once a turn of the loop
    has had far more CPU time than that takes, as the limit was then not what it lacked.
    """
    # The second term covers the coarsest clocks.
    ample = 20 * cpu_seconds(needed) + 0.1
    for doublings in count():
        start = time.process_time()
        yield 0.01 * 2**doublings
        assert time.process_time() - start < ample, "more time does not help"


def wait_until(condition):
    """The limit that pytest sets for each test ends a wait that is in vain."""
    while not condition():
        time.sleep(0.01)


def despite_timeouts(paths, count):
    """An iterator's first paths, and how often it timed out on the way."""
    found, stops = [], 0
    while len(found) < count:
        try:
            found.append(next(paths))
        except kpaths.Timeout:
            stops += 1
    return found, stops
