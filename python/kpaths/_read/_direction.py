"""What all formats say about directions."""

from typing import TypeAlias

import numpy as np

from kpaths import _core
from kpaths._model.labels import Positions, sorted_distinct
from kpaths._read._frame import Frame
from kpaths._read._numbers import Mask

TwoWay: TypeAlias = bool | Mask

CHOOSE_DIRECTION = "`directed=True` or `directed=False`"
_PROBES = 3


def is_doubled(tails: Positions, heads: Positions) -> bool:
    """Say whether every edge has its reverse."""
    proper = (tails != heads) & (tails != _core.NO_NODE) & (heads != _core.NO_NODE)
    tails, heads = tails[proper], heads[proper]
    # Nearly every other file is cleared by its first rows, without a sort.
    probes = zip(tails[:_PROBES], heads[:_PROBES], strict=True)
    if not len(tails) or not all(((heads == u) & (tails == v)).any() for u, v in probes):
        return False
    forward, backward = (
        sorted_distinct(first.astype(np.int64) << 32 | second)
        for first, second in ((tails, heads), (heads, tails))
    )
    return np.array_equal(forward, backward)


def warn_if_doubled(frame: Frame, tails: Positions, heads: Positions) -> None:
    """Warn if making each row two-way gives every link twice."""
    if is_doubled(tails, heads):
        frame.source.warn(
            None,
            "every row already has its reverse, so as two-way edges each link is there twice, and "
            "routes will repeat. Read it with `directed=True`.",
        )
