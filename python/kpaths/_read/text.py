r"""A file as UTF-8 text with \n line ends, however it was saved."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from kpaths import _core
from kpaths._errors import ReadError
from kpaths._messages import shown
from kpaths._read.source import LONGEST_LINE, Source

_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding\s*=\s*["']([A-Za-z][\w.-]*)""")
_UNICODE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_WESTERN = "cp1252"
# These are never read unless they are named, since a few labels cannot tell them apart.
_RIVALS = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "cp949", "gb18030", "cp850", "mac-roman"),
)
# Windows-1252 is far commoner than its rivals, so it may trail the best by this share and margin.
_SHARE, _MARGIN = 0.85, 0.005
# No Western text has three accents in a row, a sign such as £ inside a word, or UTF-8's pairs.
_GARBLED = re.compile(
    rb"[\x80-\xff]{3}|[\xa3\xa5\xaf\xb3\xb9\xbc\xbe][a-z\xe0-\xff]|\xc3[\x80-\xbf]"
)
_HEAD = 1 << 8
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
    """Passes UTF-8 on as it is. For any other bytes, chardet says what they are."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._line = 1
        # The first lines beyond ASCII decide this.
        self._encoding: str | None = None
        self.ends_at_commas = False

    def blocks(self) -> Iterator[bytes]:
        head = self._source.head
        encoding = self._source.hints.encoding or self._declared_encoding()
        if encoding is None and b"\0" in head[:_HEAD]:
            encoding = next((name for name, _ in _ranked(head, _UNICODE)), None)
        raw = self._source.blocks() if encoding is None else self._recoded(encoding)
        for lines in self._whole_lines(raw):
            if (place := lines.find(b"\0")) >= 0:
                problem = "there is a NUL byte, so the file is damaged or is not text"
                raise self._error(lines, place, problem)
            block = lines if lines.isascii() else self._as_utf8(lines)
            yield block
            self._line += _core.count_lines(block)

    def _error(self, block: bytes, place: int, problem: str) -> ReadError:
        advice = "Save all of it as UTF-8" + self._source.or_give("encoding")
        return self._source.error(self._line + block.count(b"\n", 0, place), f"{problem}. {advice}")

    def _declared_encoding(self) -> str | None:
        if not (declaration := _XML_ENCODING.match(self._source.head)):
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
        try:
            text = block.decode(self._encoding or "utf-8")
        except UnicodeDecodeError as error:
            is_cut = error.end == len(block) - 1 and error.end - error.start > 1
            likely = self._source.hints.likely_encoding
            if self._encoding or (not likely and (is_cut or not block[: error.start].isascii())):
                name = (self._encoding or "utf-8").upper()
                problem = f"only part of the file is {name}, so it is damaged or mixes encodings"
                raise self._error(block, error.start, problem) from None
            self._encoding = self._other_encoding(block, error.start)
            return self._as_utf8(block)
        self._encoding = self._encoding or "utf-8"
        if self._encoding == "utf-8":
            # Files that were joined have a byte order mark at each seam.
            return block.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8)
        is_told = self._encoding == self._source.hints.likely_encoding
        if not is_told and (found := _GARBLED.search(block)):
            raise self._error(block, found.start(), "this is neither UTF-8 nor Windows-1252 text")
        return text.encode()

    def _other_encoding(self, block: bytes, place: int) -> str:
        likely = self._source.hints.likely_encoding
        # The lines were split as bytes, which suits only an encoding that extends ASCII.
        if likely and not likely.startswith(("utf", "ascii")) and "a\n".encode(likely) == b"a\n":
            return likely
        # The lines of ASCII would drown the few that tell.
        lines = block[max(0, place - _HEAD) : place + _SAMPLE].split(b"\n")
        sample = b"\n".join(line for line in lines if not line.isascii()) + b"\n"
        ranked, western = _ranked(sample, (_WESTERN, *_RIVALS)), sample.decode(_WESTERN, "replace")
        for name, confidence in ranked:
            is_near = confidence + _MARGIN >= _SHARE * ranked[0][1]
            if is_near and sample.decode(name, "replace") == western:
                return _WESTERN
        perhaps = f", but perhaps {ranked[0][0]}" if ranked else ""
        raise self._error(block, place, f"this is neither UTF-8 nor Windows-1252 text{perhaps}")


def _ranked(sample: bytes, encodings: tuple[str, ...]) -> list[tuple[str, float]]:
    """Return those of `encodings` that fit, the likeliest first, each with its confidence."""
    # Loading it takes longer than reading most files.
    import chardet

    found = chardet.detect_all(
        sample,
        ignore_threshold=True,
        compat_names=False,
        include_encodings=encodings,
        no_match_encoding=None,
    )
    return [(each["encoding"], each["confidence"]) for each in found if each["encoding"]]
