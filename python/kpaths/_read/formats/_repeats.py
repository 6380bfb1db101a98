"""Finds repeated edges in the formats that are meant to list each once."""

import numpy as np

from kpaths import _core
from kpaths._model.labels import sorted_distinct
from kpaths._read._direction import warn_if_doubled
from kpaths._read._frame import Frame
from kpaths._read._network import Network


def count_repeats(network: Network, *, two_way: bool) -> int:
    """Count the edges that have the ends of an earlier one, in either order if `two_way`."""
    whole = (network.tails != _core.NO_NODE) & (network.heads != _core.NO_NODE)
    tails, heads = network.tails[whole], network.heads[whole]
    if two_way:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    for first, second in ((tails, heads), (heads, tails)):
        keys = first.astype(np.int64) << 32 | second
        # Most such files are in order, by row or by column.
        if (keys[1:] > keys[:-1]).all():
            return 0
    return len(keys) - len(sorted_distinct(keys))


def warn_of_repeats(frame: Frame, network: Network, *, two_way: bool, advice: str) -> None:
    if not (repeats := count_repeats(network, two_way=two_way)):
        return
    warned = len(frame.source.warnings)
    if two_way:
        warn_if_doubled(frame, network.tails, network.heads)
    if len(frame.source.warnings) == warned:
        frame.source.warn(
            None,
            f"some pairs of nodes are listed twice or more (repeats: {repeats:,}). They were kept "
            f"as parallel edges, so routes will repeat. {advice}",
        )
