"""The picture of a batch, whose pairs may come a chunk at a time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kpaths._core import Path
from kpaths._errors import InvalidInput
from kpaths._geo.geometry import first_stranger
from kpaths._messages import printable
from kpaths._model.lookup import label_at
from kpaths._model.model import Model
from kpaths._path_table import PathTable, answers_of
from kpaths._plot.pictures import plot_loads, plot_routes
from kpaths._streets import Streets

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN_APART = 10


class BatchPicture:
    """A few paths are drawn one by one. More become a map of how many use each link."""

    def __init__(self, model: Model) -> None:
        self._model, self._uses = model, np.zeros(model.edge_count, np.int64)
        self._pairs = self._path_count = 0
        self._paths: list[Path] = []
        self._names: list[str] = []

    def add(self, table: PathTable) -> None:
        answers, with_paths = answers_of(table), []
        answers.check_found_in(self._model, "paths")
        self._path_count += answers.core.path_count()
        for rows in answers.rows():
            if (row := first_stranger(self._model, rows.routes)) is not None:
                raise InvalidInput(
                    f"`paths`[{rows.numbers('pair')[row]}] has a path that is not of this graph. "
                    "Give the graph that it was found in."
                )
            np.add.at(self._uses, rows.routes.edges, 1)
            with_paths += rows.numbers("pair")[rows.numbers("rank") == 1].tolist()
        if self._path_count <= _MOST_DRAWN_APART:
            for pair in with_paths:
                name = self._name(table, pair)
                for rank, path in enumerate(table[pair], 1):
                    self._paths.append(path)
                    self._names.append(f"{name} {rank}")
        self._pairs += len(table)

    def draw(self, ax: Axes | None, positions: Mapping[Any, Any] | None = None) -> Axes:
        if self._path_count > _MOST_DRAWN_APART:
            return plot_loads(self._model, self._uses, "Paths", ax, positions)
        return plot_routes(self._model, self._paths, self._names, ax, positions)

    def _name(self, table: PathTable, pair: int) -> str:
        """Return the words before a path's rank. The ids of junctions would mean nothing."""
        answers = answers_of(table)
        if answers.places or (answers.zones is None and Streets.of(self._model)):
            return f"pair {self._pairs + pair}, route"
        labels = (answers.zones or answers.labels).labels
        ends = (label_at(labels, int(end[pair])) for end in (answers.sources, answers.targets))
        return printable("{} to {},".format(*ends))
