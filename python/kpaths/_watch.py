"""What a `Watch` holds: the engine's watch, and the last model that was built from it."""

import os
import threading
from typing import Any
from weakref import WeakSet

from kpaths import _core
from kpaths._model.model import Model, is_wide, warn_if_wide
from kpaths._model.updates import check_update, warn_if_unprepared


class Watcher:
    """The state of a `Watch`. Updates from several threads take turns, and reading never waits."""

    def __init__(self, engine: _core.Watch, model: Model) -> None:
        self.engine = engine
        # This model may be out of date, as an update that changes no path builds nothing.
        self._built = model
        self._lock = threading.RLock()
        _WATCHERS.add(self)

    def model(self) -> Model:
        """Return the model after all updates. It stays the same object until the next one."""
        before = self._built
        core = self.engine.graph(before.core)
        if core is None:
            return before
        model = self._built = before.with_core(core)
        return warn_if_wide(warn_if_unprepared(model, before), before)

    def update(self, weights: Any, add: Any) -> bool:
        with self._lock:
            engine = self.engine
            was_wide = is_wide(engine)
            is_changed = engine.update(*check_update(self._built, engine, weights, add))
            if is_wide(engine) and not was_wide:
                # The graph has just been built for a search, and reading it gives the warning.
                self.model()
            return is_changed


def _renew_locks() -> None:
    """A forked child has only one thread, so a lock that another held would never be free.

    That thread's update is whole or absent in the child: the engine commits it in one step.
    """
    for watcher in _WATCHERS:
        watcher._lock = threading.RLock()


_WATCHERS: WeakSet[Watcher] = WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
