"""What is read: a folder, a data frame, or a file's bytes, which may come from a pipe."""

from __future__ import annotations

import io
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, Protocol, TypeAlias

from kpaths._errors import ReadError
from kpaths._messages import warn
from kpaths._progress import ProgressBar
from kpaths._read.decompress import BLOCK, Damaged, compression_of, decompressed

PathLike: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class DataFrame(Protocol):
    """Anything with Arrow's stream interface."""

    def __arrow_c_stream__(self, *args: Any, **kwargs: Any) -> object: ...


Readable: TypeAlias = PathLike | IO[str] | IO[bytes] | io.IOBase | DataFrame

_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
# This many bytes are enough to recognise a format and an encoding.
_HEAD = 1 << 10
_PATIENCE_SECONDS = 0.5

# A function that says from its name whether a file in a folder would be read.
Wanted: TypeAlias = Callable[[Path], bool]
# The command line listens here, so that it writes no result over a file that is read.
input_listener: ContextVar[Callable[[str, Wanted | None], None] | None] = ContextVar(
    "input_listener", default=None
)

LONGEST_LINE = 16 << 20
DEEPEST_NESTING = 64
MOST_NODES = 200_000_000
MOST_TURNS = 200_000_000
MOST_COLUMNS = 1 << 14
# Attributes become full columns, so many rare ones would cost memory out of all proportion.
MOST_EMPTY_CELLS = 10_000_000
EMPTY_CELLS_PER_VALUE = 64
_LONGEST_MATCH = 1 << 10


def note_input(path: PathLike, wanted: Wanted | None = None) -> None:
    """Announce a file before it is read, or a folder in which the `wanted` files are looked for.

    `open_source` does so for its file. Any other way of reading one must call this itself.
    """
    if listener := input_listener.get():
        listener(os.fsdecode(path), wanted)


@dataclass(frozen=True)
class Hints:
    """What the caller says about how a file is written. Each turns off a guess."""

    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    skip_rows: int = 0
    sheet: str | int | None = None
    decimal: str | None = None
    # The likely delimiter and encoding are tried first, but are used only where they fit.
    likely_delimiter: str | None = None
    likely_encoding: str | None = None
    # The caller's arguments are about the file of edges, and cannot settle doubts about another.
    for_edges: bool = True

    def for_other_files(self) -> Hints:
        """Files of nodes or pairs were often saved by the same program, but not always."""
        return Hints(
            decimal=self.decimal,
            likely_delimiter=self.delimiter,
            likely_encoding=self.encoding,
            for_edges=False,
        )


NO_HINTS = Hints(for_edges=False)


class Progress(ExitStack):
    """Shows a bar for each stage of a read. A `transient` one is for slow reads on a terminal."""

    def __init__(self, *, transient: bool = False) -> None:
        super().__init__()
        self._transient, self._title = transient, ""
        self._due = time.monotonic() + (_PATIENCE_SECONDS if transient else 0)

    def __call__(self, title: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._due:
            return
        if title != self._title:
            self.close()
            bar = ProgressBar(total, transient=self._transient, title=title, as_share=bool(total))
            self._title, self._bar = title, bar
            self.enter_context(bar.visible())
        self._bar.show(done)


class Source:
    """A file's content, decompressed on the fly. It words the errors and collects the warnings."""

    def __init__(self, name: str, hints: Hints, unit: str = "line") -> None:
        self.name, self.hints = name, hints
        # What a message calls a line.
        self.unit = unit
        self.warnings: list[str] = []
        # A folder has no content of its own.
        self.folder: Path | None = None
        # The path is set only if the content is that of a file on disk, just as it lies there.
        self.path: Path | None = None
        # This is set if a data frame takes the place of a file.
        self.data_frame: Any = None
        self.head = b""
        # A function that takes a stage's title, how much of it is done, and the total if that is
        # known.
        self.report: Callable[[str, int, int | None], None] = lambda *_: None
        self._blocks: Iterator[bytes] = iter(())
        self._seekable: IO[bytes] | None = None

    @property
    def suffix(self) -> str:
        """The file name's ending in lower case, without that of its compression."""
        stem, suffix = os.path.splitext(self.name.lower())
        return os.path.splitext(stem)[1] if suffix in _COMPRESSED_SUFFIXES else suffix

    def blocks(self) -> Iterator[bytes]:
        """Yield the content from the start. This works once."""
        return chain([self.head], self._blocks)

    def seekable(self) -> IO[bytes]:
        """Return the content for a format whose index is at its end, in memory if need be."""
        self._seekable = self._seekable or io.BytesIO(b"".join(self.blocks()))
        return self._seekable

    def part(self, name: str, blocks: Iterator[bytes], hints: Hints, unit: str) -> Source:
        """Return a source for some of the content, whose warnings are kept with this one's."""
        part = Source(f"{self.name}, {name}", hints, unit)
        part.warnings = self.warnings
        part._start(blocks)
        return part

    def error(self, line: int | None, problem: str, unit: str | None = None) -> ReadError:
        return ReadError(self._placed(line, problem, unit))

    def warn(self, line: int | None, problem: str, unit: str | None = None) -> None:
        if (warning := self._placed(line, problem, unit)) not in self.warnings:
            self.warnings.append(warning)

    def or_give(self, name: str) -> str:
        """End a sentence of advice with the argument that would do too, if it applies here."""
        return f", or give `{name}`." if self.hints.for_edges else "."

    def _placed(self, line: int | None, problem: str, unit: str | None) -> str:
        return f"{self.name}{'' if line is None else f', {unit or self.unit} {line}'}: " + problem

    def _open(self, file: Any, progress: Progress | None) -> None:
        self.report = progress or self.report
        at_start = (
            isinstance(file, io.BufferedReader | io.BytesIO) and file.seekable() and not file.tell()
        )
        blocks = self._read(file)
        start = _first_bytes(blocks)
        compression = compression_of(start)
        self._seekable = file if at_start and compression is None else None
        blocks = chain([start], blocks)
        self._start(blocks if compression is None else self._decompressed(blocks, compression))

    def _start(self, blocks: Iterator[bytes]) -> None:
        self.head, self._blocks = _first_bytes(blocks), blocks
        if not self.head:
            raise self.error(1, "the file is empty. Check that it was saved in full.")

    def _read(self, file: Any) -> Iterator[bytes]:
        done, size = 0, os.path.getsize(self.name) if os.path.isfile(self.name) else None
        try:
            while block := file.read(BLOCK):
                self.report("Reading", done := done + len(block), size)
                if isinstance(block, str):
                    self.hints = replace(self.hints, encoding="utf-8")
                    block = block.encode(errors="surrogatepass")
                yield block
        except UnicodeError as error:
            problem = f"the file was opened as text, which failed: {error}. Open it in binary mode."
            raise self.error(None, problem) from None
        except EOFError as error:
            raise self.error(None, f"the file is cut off: {error}. Download it again.") from None

    def _decompressed(self, blocks: Iterator[bytes], compression: str) -> Iterator[bytes]:
        try:
            yield from decompressed(blocks, compression)
        except Damaged as damage:
            problem = f"the {compression} data is {damage}. Download or compress the file again."
            raise self.error(None, problem) from None


def _first_bytes(blocks: Iterator[bytes]) -> bytes:
    head = b""
    while len(head) < _HEAD and (block := next(blocks, None)) is not None:
        head += block
    return head


def is_data_frame(file: object) -> bool:
    return hasattr(file, "__arrow_c_stream__")


@contextmanager
def open_source(
    file: Readable, hints: Hints = NO_HINTS, progress: Progress | None = None
) -> Iterator[Source]:
    """Open a file, a folder, a data frame, or an open file, which is left open.

    Its first bytes, not its name, say whether it is compressed.
    """
    if is_data_frame(file):
        source = Source("<data frame>", hints, "row")
        source.data_frame = file
        yield source
    elif not isinstance(file, str | bytes | os.PathLike):
        name = getattr(file, "name", None)
        source = Source(
            os.fsdecode(name) if name and isinstance(name, str | bytes) else "<file>", hints
        )
        source._open(file, progress)
        yield source
    elif os.path.isdir(file):
        source = Source(os.fsdecode(file), hints)
        source.folder = Path(source.name)
        yield source
    else:
        note_input(file)
        with open(os.fspath(file), "rb") as opened:
            source = Source(os.fsdecode(file), hints)
            source._open(opened, progress)
            if source._seekable and os.path.isfile(file):
                source.path = Path(source.name).absolute()
            yield source


def pass_on_warnings(source: Source) -> None:
    for warning in source.warnings:
        warn(warning)


def check_nesting(source: Source, line: int | None, depth: int) -> None:
    if depth > DEEPEST_NESTING:
        problem = f"the nesting is deeper than the limit of {DEEPEST_NESTING} levels. Flatten it."
        raise source.error(line, problem)


def check_node_count(source: Source, line: int, count: int) -> None:
    if count > MOST_NODES:
        raise source.error(
            line,
            f"the file declares {count:,} nodes, over the limit of {MOST_NODES:,}. If most have "
            "no edge, save the graph as a table of edges.",
        )


def check_width(source: Source, line: int | None, width: int) -> None:
    if width > MOST_COLUMNS:
        raise source.error(
            line,
            f"there are more columns than the limit of {MOST_COLUMNS:,}. Put each edge on "
            "a line of its own, with only the columns that you need.",
        )


@contextmanager
def written(blocks: Iterable[bytes], name: str) -> Iterator[Path]:
    """Keep `blocks` in a file that has a folder to itself."""
    with TemporaryDirectory(prefix="kpaths-") as folder:
        path = Path(folder, name)
        with path.open("wb") as file:
            file.writelines(blocks)
        yield path


def refusing(source: Source, blocks: Iterable[bytes], mark: bytes, problem: str) -> Iterator[bytes]:
    """Pass on `blocks`, unless the pattern `mark` is in them."""
    before = b""
    for block in blocks:
        if re.search(mark, both := before + block):
            raise source.error(None, problem)
        before = both[-_LONGEST_MATCH:]
        yield block
