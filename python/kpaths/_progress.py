"""A progress bar, on standard error or in a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SECONDS_BETWEEN_DRAWS = 0.1


class ProgressBar:
    """`total` is None for pairs from a pipe, which cannot be counted ahead.

    A `transient` bar appears only on a terminal, and is wiped afterwards. `as_share` shows a
    percentage in place of the counts.
    """

    def __init__(
        self,
        total: int | None,
        *,
        transient: bool = False,
        title: str = "Pairs",
        as_share: bool = False,
    ) -> None:
        self._bar, self._drawn_at = None, 0.0
        # In a notebook, this is the output that shows the bar.
        self._display: Any = None
        if transient and (sys.stderr is None or not sys.stderr.isatty()):
            return
        from rich import progress
        from rich.console import Console

        console = Console(stderr=True)
        if transient and not console.is_interactive:
            return
        of = " of " if transient else "/"
        counts = "{task.completed:,}" + ("" if total is None else f"{of}{total:,}")
        # Only the calling thread draws, and other threads' output is left alone.
        self._bar = progress.Progress(
            title,
            progress.BarColumn(),
            "{task.percentage:.0f}%" if as_share else counts,
            progress.TimeElapsedColumn(),
            *(() if total is None else ("left:", progress.TimeRemainingColumn())),
            console=console,
            transient=transient,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
            speed_estimate_period=600,
        )
        self._task = self._bar.add_task("", total=total)

    @contextmanager
    def visible(self) -> Iterator[None]:
        """Show the bar meanwhile, unless it is shown already."""
        if self._bar is None or self._bar.live.is_started or self._display is not None:
            yield
        elif self._bar.console.is_jupyter:
            # There rich's live display would need ipywidgets, which a notebook may lack.
            from IPython.display import DisplayHandle

            self._display = DisplayHandle()  # type: ignore[no-untyped-call]
            self._display.display(self._bar)
            try:
                yield
            finally:
                self._display.update(self._bar)
                self._display = None
        else:
            with self._bar:
                yield

    def show(self, done: int) -> None:
        if self._bar is not None:
            is_due = time.monotonic() - self._drawn_at >= _SECONDS_BETWEEN_DRAWS
            self._bar.update(self._task, completed=done)
            if is_due:
                if self._display is None:
                    self._bar.refresh()
                else:
                    self._display.update(self._bar)
                self._drawn_at = time.monotonic()
