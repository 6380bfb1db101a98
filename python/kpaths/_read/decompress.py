"""Decompresses gzip, bzip2 and xz.

The standard library's file classes would do, but those for bzip2 and xz take a corrupt second
stream for trailing rubbish, and end without a word. Parallel compressors write many streams.
"""

from collections.abc import Iterator
from typing import Any

# Even bzip2 yields this much well within the time that Ctrl-C may take.
BLOCK = 1 << 18


class Damaged(Exception):
    """Compressed data is damaged, and the message says in what way."""


def compression_of(start: bytes) -> str | None:
    """Name the compression that a file's first bytes show."""
    if start.startswith(b"\x1f\x8b"):
        return "gzip"
    # "BZh" alone could begin a label. A block or the end of the stream follows its level.
    marks = b"1AY&SY", b"\x17rE8P\x90"
    if start.startswith(b"BZh") and any(mark.startswith(start[4:10]) for mark in marks):
        return "bzip2"
    return "xz" if start and b"\xfd7zXZ\x00".startswith(start[:6]) else None


def decompressed(blocks: Iterator[bytes], compression: str) -> Iterator[bytes]:
    """Yield the content in pieces of at most `BLOCK` bytes, some of them empty."""
    stream = None
    for data in blocks:
        full = False
        while data or full:
            if stream is None:
                # Zeros may pad a stream.
                if not (data := data.lstrip(b"\0")):
                    break
                stream, fault = _decompressor(compression)
            try:
                piece = stream.decompress(data, BLOCK)
            except fault as error:
                raise Damaged(f"corrupt ({error})") from None
            yield piece
            if stream.eof:
                data, full, stream = stream.unused_data, False, None
            else:
                # zlib hands back the input that it has not used. The others keep it.
                data, full = getattr(stream, "unconsumed_tail", b""), len(piece) == BLOCK
    if stream is not None:
        raise Damaged("cut off")


def _decompressor(compression: str) -> tuple[Any, type[Exception]]:
    # The modules are imported on use, since Python can be built without them.
    if compression == "gzip":
        import zlib

        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
    if compression == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    import lzma

    return lzma.LZMADecompressor(), lzma.LZMAError
