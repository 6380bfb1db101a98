r"""A file as UTF-8 text with \n line ends, however it was saved."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from kpaths import _core
from kpaths._messages import shown
from kpaths._read.source import LONGEST_LINE, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding\s*=\s*["']([A-Za-z][\w.-]*)""")
# Western text seldom has this many accented letters in a row. Other scripts always do.
# Nor has it signs such as £ or ³ before a letter, which are letters in Central Europe.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xa3\xa5\xaf\xb3\xb9\xbc\xbe][a-z\xe0-\xff]")
# How UTF-8 writes accented Latin letters and typographic punctuation.
_SURELY_UTF8 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_SAMPLE = 1 << 16


class Text:
    """Hands out a source's lines: one at a time for a header, then in blocks for the rows."""

    def __init__(self, source: Source) -> None:
        self.source = source
        # The number of the next line.
        self.line = 1 + source.hints.skip_rows
        self._decoder = _Decoder(source)
        self._blocks = self._after_skipped(self._decoder.blocks())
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
        self._decoder.ends_at_commas = True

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


class _Decoder:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._line = 1
        # Where the file does not say, its first byte beyond ASCII decides.
        self._guess: str | None = None
        self._has_warned = False
        self.ends_at_commas = False

    def blocks(self) -> Iterator[bytes]:
        encoding = self._source.hints.encoding or self._declared_encoding()
        raw = self._source.blocks() if encoding is None else self._recoded(encoding)
        for lines in self._whole_lines(raw):
            if (place := lines.find(b"\0")) >= 0:
                raise self._source.error(
                    self._line_of(lines, place),
                    "there is a NUL byte, so the file is damaged or is not text. Save it again "
                    "as UTF-8" + self._source.or_give("encoding"),
                )
            block = lines if lines.isascii() else self._as_utf8(lines)
            yield block
            self._line += _core.count_lines(block)

    def _line_of(self, block: bytes, place: int) -> int:
        return self._line + block.count(b"\n", 0, place)

    def _declared_encoding(self) -> str | None:
        head = self._source.head
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        # UTF-16 without its mark shows by the zero half of each ASCII character.
        even, odd = head[0:256:2].count(0), head[1:256:2].count(0)
        if not (even and odd) and even + odd > len(head[:256]) // 4:
            return "utf-16-be" if even else "utf-16-le"
        if not (declaration := _XML_ENCODING.match(head)):
            return None
        name = declaration[1].decode()
        try:
            readable = b"<?xml".decode(name, "replace") == "<?xml"
        except (LookupError, ValueError):
            problem = f"the encoding {shown(name)} is unknown. Save the file as UTF-8."
            raise self._source.error(1, problem) from None
        # A declaration that cannot be read in its own encoding is left over from another save.
        return name if readable and codecs.lookup(name).name not in ("utf-8", "ascii") else None

    def _recoded(self, encoding: str) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            for block in self._source.blocks():
                yield decoder.decode(block).encode()
            yield decoder.decode(b"", final=True).encode()
        except ValueError as error:
            good = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            raise self._source.error(
                self._line + good.decode(encoding, "replace").count("\n"),
                f"this is not valid {encoding.upper()}, so the file is damaged or has another "
                "encoding. Save it again as UTF-8" + self._source.or_give("encoding"),
            ) from None

    def _whole_lines(self, raw: Iterator[bytes]) -> Iterator[bytes]:
        unfinished: list[bytes] = []
        after_return = False
        for block in filter(None, raw):
            # A block may end between the two halves of \r\n.
            text = block.removeprefix(b"\n") if after_return else block
            after_return = block.endswith(b"\r")
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            mark = b"," if self.ends_at_commas and b"\n" not in text else b"\n"
            whole = text.rfind(mark) + 1
            if sum(map(len, unfinished)) + (text.find(mark) if whole else len(text)) > LONGEST_LINE:
                problem = f"this line is longer than the limit of {LONGEST_LINE >> 20} MiB."
                raise self._source.error(self._line, f"{problem} Break it into lines.")
            if whole:
                yield b"".join([*unfinished, text[:whole]])
                unfinished.clear()
            unfinished.append(text[whole:])
        if any(unfinished):
            yield b"".join([*unfinished, b"\n"])

    def _as_utf8(self, block: bytes) -> bytes:
        likely = self._source.hints.likely_encoding
        if self._guess in (None, "utf-8"):
            try:
                block.decode()
            except UnicodeDecodeError as error:
                cut_off = error.end == len(block) - 1 and error.end - error.start > 1
                is_mixed = self._guess or cut_off or not block[: error.start].isascii()
                if is_mixed and (self._guess or not likely):
                    raise self._mixed(block, error.start) from None
            else:
                self._guess = "utf-8"
                # Files that were joined have a byte order mark at each seam.
                block = block.replace(b"\n" + codecs.BOM_UTF8, b"\n")
                return block.removeprefix(codecs.BOM_UTF8)
        # The lines were split as bytes, which suits only an encoding that extends ASCII.
        if likely and not likely.startswith(("utf", "ascii")) and "a\n".encode(likely) == b"a\n":
            self._guess, name = likely, likely
        else:
            self._guess, name = "cp1252", "Windows-1252"
            self._check_western(block)
        try:
            return block.decode(self._guess).encode()
        except UnicodeError as error:
            raise self._source.error(
                self._line_of(block, getattr(error, "start", 0)),
                f"this is neither UTF-8 nor {name} text. Save the file as UTF-8"
                + self._source.or_give("encoding"),
            ) from None

    def _check_western(self, block: bytes) -> None:
        if found := _SURELY_UTF8.search(block):
            raise self._mixed(block, found.start())
        if not self._has_warned and (found := _NOT_WESTERN.search(block)):
            self._has_warned = True
            self._source.warn(
                self._line_of(block, found.start()),
                "the text is not UTF-8, and was read as Windows-1252, which it does not look "
                "like. If the labels come out wrong, save the file as UTF-8"
                + self._source.or_give("encoding"),
            )

    def _mixed(self, block: bytes, place: int) -> Exception:
        return self._source.error(
            self._line_of(block, place),
            "only part of the file is UTF-8, so it is damaged, mixes two encodings or has another. "
            "Save all of it as UTF-8" + self._source.or_give("encoding"),
        )
