r"""A file as UTF-8 text with \n line ends, however it was saved."""

import codecs
import io
from collections.abc import Iterator
from itertools import chain

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._read.source import LONGEST_LINE, Source

_WESTERN = "cp1252"
# What chardet chooses among. The rivals of Windows-1252 are there so that they can be refused.
# A few names are little evidence, so its confidence in each is weighted by how common that is.
_CANDIDATES = {
    _WESTERN: 1.0,
    **dict.fromkeys(["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "gb18030"], 0.85),
    **dict.fromkeys(["cp850", "mac-roman"], 0.65),
}
# chardet is this sure of a byte order mark, of UTF-16's zeros, and of an XML declaration.
_SURE = 0.9
_HEAD = 1 << 8
_SAMPLE = 1 << 16


class Text:
    """Hands out a source's lines: one at a time for a header, then in blocks for the rows."""

    def __init__(self, source: Source) -> None:
        self.source = source
        # The number of the next line.
        self.line = 1 + source.hints.skip_rows
        # The number of the first line that has not been decoded in full.
        self._decoded_line = 1
        self._ends_at_commas = False
        self._blocks = self._after_skipped(self._whole_lines(self._decoded()))
        self._block = b""
        self._start = 0

    def sample(self) -> bytes:
        """Return some of the next lines, and leave them unread."""
        self._block, self._start = self._block[self._start :], 0
        while len(self._block) < _SAMPLE and (more := next(self._blocks, b"")):
            self._block += more
        return self._block[: self._block.find(b"\n", _SAMPLE) + 1 or None]

    def peek(self) -> str | None:
        """Return the next line without spaces round it, or None at the end."""
        if self._start == len(self._block):
            self._block, self._start = next(self._blocks, b""), 0
        if not self._block:
            return None
        return self._block[self._start : self._block.index(b"\n", self._start)].decode().strip()

    def skip(self, lines: int = 1) -> None:
        """Skip lines that `sample` or `peek` has shown."""
        for _ in range(lines):
            self._start = self._block.index(b"\n", self._start) + 1
        self.line += lines

    def skip_comments(self, marks: str | tuple[str, ...]) -> str | None:
        """Skip blank lines and those that start with one of `marks`, then `peek`."""
        while (line := self.peek()) is not None and (not line or line.startswith(marks)):
            self.skip()
        return line

    def rest(self) -> Iterator[bytes]:
        """Yield the unread lines in blocks. Every line has its line end."""
        return chain([self._block[self._start :]], self._blocks)

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        """Yield each unread line with its number."""
        blocks = (block.decode().split("\n")[:-1] for block in self.rest())
        return enumerate(chain.from_iterable(blocks), self.line)

    def allow_long_lines(self) -> None:
        """Let a block end after any comma too. JSON is usually written as a single line."""
        self._ends_at_commas = True

    def _after_skipped(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        left = self.source.hints.skip_rows
        for block in blocks:
            *skipped, rest = block.split(b"\n", left)
            left -= len(skipped)
            if rest and not left:
                yield rest
                yield from blocks
                return
        if count := self.source.hints.skip_rows:
            problem = " leaves nothing of the file. Give a smaller number."
            raise self.source.error(None, f"`skip_rows={shown(count)}`" + problem)

    def _whole_lines(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """Regroup `pieces` into blocks that end where a line does."""
        unfinished: list[bytes] = []
        for piece in pieces:
            if (place := piece.find(b"\0")) >= 0:
                problem = "there is a NUL byte, so the file is damaged or is not text"
                raise self._error(piece[:place], problem)
            mark = b"," if self._ends_at_commas and b"\n" not in piece else b"\n"
            end = piece.rfind(mark) + 1
            if sum(map(len, unfinished)) + (piece.find(mark) if end else len(piece)) > LONGEST_LINE:
                problem = f"this line is longer than the limit of {LONGEST_LINE >> 20} MiB."
                raise self.source.error(self._decoded_line, f"{problem} Break it into lines.")
            if end:
                yield _without_marks(b"".join([*unfinished, piece[:end]]))
                self._decoded_line += _core.count_lines(piece)
                unfinished.clear()
            unfinished.append(piece[end:])
        if any(unfinished):
            yield _without_marks(b"".join([*unfinished, b"\n"]))

    def _decoded(self) -> Iterator[bytes]:
        r"""Yield the content as UTF-8 with \n line ends."""
        blocks, encoding = filter(None, self.source.blocks()), self.source.hints.encoding
        decoder = codecs.getincrementaldecoder(encoding or "ascii")()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        try:
            for block in blocks:
                # The encoding does not matter until there is more than ASCII.
                if encoding is None and (not block.isascii() or _is_wide(self.source)):
                    more = next(blocks, b"")
                    block += more
                    encoding = self._encoding_of(block, is_last=not more)
                    decoder = codecs.getincrementaldecoder(encoding)()
                # Most blocks are as they should be, and decoding them would add a twentieth.
                is_plain = encoding is None and b"\r" not in block and not newlines.getstate()[1]
                yield block if is_plain else newlines.decode(decoder.decode(block)).encode()
            yield newlines.decode(decoder.decode(b"", final=True), final=True).encode()
        except ReadError:
            raise
        except ValueError as error:
            name = encoding or "ascii"
            good = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            problem = f"this is not valid {name.upper()}, so the file is damaged or has another"
            before = good.decode(name, "replace").encode(errors="replace")
            raise self._error(before, f"{problem} encoding") from None

    def _encoding_of(self, block: bytes, *, is_last: bool) -> str:
        """Return the encoding of the first block that is not ASCII, or refuse the file."""
        head, sample, lines = self.source.head, block, []
        if not _is_wide(self.source):
            if _is_utf8(block, is_whole=is_last):
                return "utf-8"
            # The caller's encoding for the edges serves here too, if it is a code page.
            likely = self.source.hints.likely_encoding
            if likely and not likely.startswith(("utf", "ascii")) and "a".encode(likely) == b"a":
                return likely
            # Rows of ASCII would drown the few that tell. The first line may declare an encoding.
            lines = [line for line in block.splitlines() if not line.isascii()]
            sample = b"\n".join([head[:_HEAD].partition(b"\n")[0], *lines, b""])
        # chardet is imported late, as loading it takes longer than reading most files.
        import chardet

        is_open = not lines or head.startswith(b"<?xml")
        guesses = chardet.detect_all(
            sample,
            ignore_threshold=True,
            compat_names=False,
            include_encodings=None if is_open else _CANDIDATES,
            no_match_encoding=None,
        )
        found = max(guesses, key=lambda g: g["confidence"] * _CANDIDATES.get(str(g["encoding"]), 1))
        name = found["encoding"]
        if name and found["confidence"] >= _SURE:
            return name
        if b"\0" in block or any(map(_is_utf8, lines)):
            # The file is damaged or mixes encodings, and decoding it will show where.
            return "utf-8"
        if name and sample.decode(name, "replace") == sample.decode(_WESTERN, "replace"):
            return _WESTERN
        problem = f"this is not UTF-8, and could be {name or 'another encoding'} as well as cp1252"
        raise self._error(block[: block.find(lines[0])] if lines else b"", problem)

    def _error(self, before: bytes, problem: str) -> ReadError:
        """Refuse the bytes that follow `before` in the block that is being decoded."""
        line = self._decoded_line + len((before + b".").splitlines()) - 1
        advice = "Save all of it as UTF-8" + self.source.or_give("encoding")
        return self.source.error(line, f"{problem}. {advice}")


def _is_wide(source: Source) -> bool:
    """Say whether the file starts with zeros among its bytes, as UTF-16 and UTF-32 do."""
    return b"\0" in source.head[:_HEAD]


def _is_utf8(content: bytes, *, is_whole: bool = True) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content, final=is_whole)
    except UnicodeDecodeError:
        return False
    return True


def _without_marks(lines: bytes) -> bytes:
    """Remove the byte order mark, which files that were joined have at each seam too."""
    if codecs.BOM_UTF8[:1] not in lines:
        return lines
    return lines.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8)
