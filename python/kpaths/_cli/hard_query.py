"""Says so when a query of a kind that can take very long has found nothing for a while."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from kpaths._cli.flags import Flags, asks_for_disjoint_paths
from kpaths._cli.messages import tell

T = TypeVar("T")

PATIENCE_SECONDS = 3.0
_HARD_FLAGS = ("via", "budget", "exact", "groups")
_TIME_LIMITS = ("timeout", "pair_timeout")


class HardQueryNotice:
    """Times only the search, as a slow reader of the output makes no query hard."""

    def __init__(self, flags: Flags) -> None:
        self._hard = [f"--{name}" for name in _HARD_FLAGS if flags.get(name)]
        if asks_for_disjoint_paths(flags) and flags["max_cost"] is not None:
            self._hard.append("--max-cost")
        if any(flags.get(name) is not None for name in _TIME_LIMITS):
            self._hard = []
        self._way_out = "--timeout" + " or --pair-timeout" * ("pair_timeout" in flags)
        self._since: float | None = None
        self._progress = 0

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Watch the clock meanwhile."""
        ended, self._since = threading.Event(), time.monotonic()
        if self._hard:
            # The search matters more than the notice, if there is no room for a thread.
            with suppress(RuntimeError):
                threading.Thread(target=self._watch, args=(ended,), daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def note_progress(self, done: int) -> None:
        """Start the wait again if more is done than before."""
        if done != self._progress:
            self._progress, self._since = done, time.monotonic()

    def each(self, results: Iterable[T]) -> Iterator[T]:
        """Pass on the results of a lazy search, and time the wait for each."""
        with self.searching():
            for result in results:
                self._since = None
                yield result
                self._since = time.monotonic()

    def _watch(self, ended: threading.Event) -> None:
        while not ended.wait(PATIENCE_SECONDS / 8):
            since = self._since
            if since is not None and time.monotonic() - since >= PATIENCE_SECONDS:
                hard, self._hard = " and ".join(self._hard), []
                tell(
                    f"Still searching: with {hard}, this query is a hard one, and may take very "
                    f"long. {self._way_out} sets a limit, and keeps the paths found by then."
                )
                return
