"""Which pairs a batch is for, and whether they name nodes or zones."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import Any

from kpaths._cli.flags import Flags
from kpaths._cli.inputs import hints_for_other_files, input_path, node_set
from kpaths._cli.messages import in_flags, warn
from kpaths._graph import model_of
from kpaths._model.lookup import LabelIndex
from kpaths._model.zones import ZoneNodes, zones_named_by
from kpaths._queries.batch import Batch
from kpaths._read._load import Loaded
from kpaths._read._pairs import PairsFile
from kpaths._read._points import PointsFile
from kpaths._read._source import open_source
from kpaths._read._zones import read_zones

Pair = tuple[Any, Any]
# A pair with its volume.
Entry = tuple[Any, Any, float]

_CHECKED_AT_ONCE = 1 << 12


class PairSource:
    """`stack` closes the file of pairs. `zones` is None where the pairs name nodes."""

    def __init__(self, loaded: Loaded, flags: Flags, stack: ExitStack) -> None:
        self._loaded, self._flags, self._stack = loaded, flags, stack
        self._model, self._hints = model_of(loaded.graph), hints_for_other_files(flags)
        self.zones: ZoneNodes | None = None
        self._index: LabelIndex = self._model
        self._file: PairsFile | PointsFile | None = None
        if flags["zones"] is not None:
            self.zones = read_zones(input_path(flags["zones"]), loaded.graph, self._hints)
        elif flags["pairs_file"] is not None:
            self._file = self._open()
            if isinstance(self._file, PairsFile) and (
                own := zones_named_by(self._model, self._file.pair_type)
            ):
                self.zones, self._index = loaded.graph.zones, own
        elif flags["all_pairs"]:
            self.zones = loaded.graph.zones or None

    def entries(self, batch: Batch) -> tuple[Iterator[Entry], int | None]:
        """Return the pairs with their volumes, and their number if it can be known ahead."""
        if self._flags["zones"] is not None:
            self._index = batch.zones or self._model
        if self._flags["pairs_file"] is None:
            return self._all_pairs(batch)
        file = self._file or self._open()
        if self._flags["pairs_file"] == "-" or not os.path.isfile(self._flags["pairs_file"]):
            return self._read(file), None
        # Reading the file twice finds a slip on its last line before the search, not hours into it.
        count, rows = 0, self._read(file)
        while part := list(islice(rows, _CHECKED_AT_ONCE)):
            count += len(part)
            if batch.zones is not None:
                batch.with_pairs(self._model, [entry[:2] for entry in part])
        return self._entries(self._open()), count

    def _all_pairs(self, batch: Batch) -> tuple[Iterator[Entry], int]:
        """Go target by target, which lets a chunk share far more of its search."""
        index = batch.zones or self._model
        sources: Sequence[Any]
        targets: Sequence[Any]
        if self._flags["all_pairs"]:
            sources = targets = index.as_tuple()
        else:
            sources, targets = (node_set(index, self._flags, end) for end in ("sources", "targets"))
        pairs = ((start, end, 1.0) for end in targets for start in sources if start != end)
        count = len(sources) * len(targets) - len({*sources} & {*targets})
        if batch.zones is not None and count:
            batch.with_pairs(self._model, [(end, end) for end in (*sources, *targets)])
        return pairs, count

    def _open(self) -> PairsFile | PointsFile:
        path = input_path(self._flags["pairs_file"])
        source = self._stack.enter_context(open_source(path, self._hints))
        return PointsFile(source, 2) if self._flags["xy"] else PairsFile(source, self._index)

    def _entries(self, file: PairsFile | PointsFile) -> Iterator[Entry]:
        has_volumes = self._flags["loads"] is not None
        if isinstance(file, PointsFile):
            return file.entries(self._model, has_volumes=has_volumes)
        return file.entries(self._index, has_volumes=has_volumes)

    def _read(self, file: PairsFile | PointsFile) -> Iterator[Entry]:
        yield from self._entries(file)
        for doubt in file.source.warnings:
            warn(in_flags(doubt))
