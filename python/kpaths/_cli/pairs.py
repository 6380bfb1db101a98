"""Which pairs a batch is for, and whether they name nodes or zones."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import Any

from kpaths._cli.flags import Flags
from kpaths._cli.inputs import (
    gmns_zones,
    hints_for_other_files,
    input_path,
    node_set,
    tntp_zones,
)
from kpaths._cli.messages import in_flags, warn
from kpaths._errors import NodeNotFound
from kpaths._graph import model_of
from kpaths._model.lookup import LabelIndex, label_not_found
from kpaths._queries.batch import Batch
from kpaths._read import _gmns
from kpaths._read._load import Loaded
from kpaths._read._meanings import words_of
from kpaths._read._names import named
from kpaths._read._pairs import PairsFile
from kpaths._read._points import PointsFile
from kpaths._read._source import open_source
from kpaths._read._zones import read_zones

Pair = tuple[Any, Any]
# A pair with its volume.
Entry = tuple[Any, Any, float]

_CHECKED_AT_ONCE = 1 << 12
_ZONE_WORD = re.compile(r"[od]?(zone|taz)(id)?")


def _name_zones(names: list[str]) -> bool:
    return bool(names) and all(any(map(_ZONE_WORD.fullmatch, words_of(name))) for name in names)


class _OwnZones(LabelIndex):
    __slots__ = ()

    noun = "zone"

    def not_found(self, label: Any, role: str) -> NodeNotFound:
        return label_not_found(label, self, role, "the node file's zone_id")


class PairSource:
    """`stack` closes the file of pairs. `zones` is None where the pairs name nodes."""

    def __init__(self, loaded: Loaded, flags: Flags, stack: ExitStack) -> None:
        self._loaded, self._flags, self._stack = loaded, flags, stack
        self._model, self._hints = model_of(loaded.graph), hints_for_other_files(flags)
        self.zones: dict[Any, list[Any]] | None = None
        self._index: LabelIndex = self._model
        self._file: PairsFile | PointsFile | None = None
        if flags["zones"] is not None:
            self.zones = read_zones(input_path(flags["zones"]), loaded.graph, self._hints)
        elif flags["pairs_file"] is not None:
            self._file = self._open()
            if isinstance(self._file, PairsFile) and _name_zones(self._file.names):
                self._use_own_zones(self._file)
        elif flags["all_pairs"]:
            self.zones = gmns_zones(loaded) or None

    def entries(self, batch: Batch) -> tuple[Iterator[Entry], int | None]:
        """Return the pairs with their volumes, and their number if it can be known ahead."""
        if self._flags["zones"] is not None:
            self._index = batch.endpoints(self._model)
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
                batch.check_pairs(self._model, [entry[:2] for entry in part])
        return self._entries(self._open()), count

    def _all_pairs(self, batch: Batch) -> tuple[Iterator[Entry], int]:
        """Go target by target, which lets a chunk share far more of its search."""
        index = batch.endpoints(self._model)
        sources: Sequence[Any]
        targets: Sequence[Any]
        if self._flags["all_pairs"]:
            marked = tntp_zones(self._loaded.graph) if batch.zones is None else []
            sources = targets = marked or index.as_tuple()
        else:
            sources, targets = (node_set(index, self._flags, end) for end in ("sources", "targets"))
        pairs = ((start, end, 1.0) for end in targets for start in sources if start != end)
        count = len(sources) * len(targets) - len({*sources} & {*targets})
        if batch.zones is not None and count:
            batch.check_pairs(self._model, [(end, end) for end in (*sources, *targets)])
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

    def _use_own_zones(self, file: PairsFile) -> None:
        """The names of the file's columns say that they hold zones."""
        if tntp_zones(self._loaded.graph):
            return
        zones = self._loaded.zones()
        are_nodes = _gmns.numbers_centroids_by_zone(self._model)
        has_warned = any(_gmns.UNMARKED_CENTROIDS in doubt for doubt in self._loaded.warnings)
        if are_nodes and not has_warned and not self._flags["terminals"]:
            warn(in_flags(f"{self._flags['file']}: " + _gmns.UNMARKED_CENTROIDS))
        if zones and (not are_nodes or named(file.names, "ozoneid")):
            self.zones, self._index = zones, _OwnZones(tuple(zones))
        elif not zones:
            file.source.warn(
                None,
                "the columns name zones, but the graph has none, so they were read as nodes. Give "
                "a `node_file` with zone_id, or `zones`, or name the columns source and target.",
            )
