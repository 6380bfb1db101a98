"""Output files that appear only once they are whole."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from kpaths._errors import InvalidInput

_OPEN_STREAM = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    if sys.stdout is None:
        raise InvalidInput("standard output is closed. Write to a file with -o.")
    # With PYTHONUNBUFFERED, sys.stdout.buffer is raw, and may take only part of what it is given.
    stream = open(sys.stdout.fileno(), "wb", closefd=False)  # noqa: SIM115
    try:
        yield stream
        stream.flush()
    finally:
        # Ctrl-C also ends the pipe's reader, and that must not hide why the command stopped.
        with suppress(OSError):
            stream.close()


@contextmanager
def replacing(name: str) -> Iterator[BinaryIO]:
    """Write beside the file `name`, and take its place unless an exception comes first."""
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and (not stat.S_ISREG(mode) or _OPEN_STREAM.fullmatch(name)):
        # A device, a pipe or the shell's own file must not be replaced. open() refuses a folder.
        with open(name, "ab") as file:
            yield file
        return
    target = os.path.realpath(name)
    if mode is not None and not os.access(target, os.W_OK):
        raise InvalidInput(f"{name!r} is read-only. Choose another name.")
    draft = os.path.join(os.path.dirname(target), f".kpaths-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            if mode is not None:
                os.chmod(draft, stat.S_IMODE(mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.filename == draft or (error.filename is None and error.errno in _NO_ROOM):
            error.filename = name
            if isinstance(error, FileNotFoundError):
                error.strerror = "its folder does not exist"
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)


def is_same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.isfile(first) and os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
