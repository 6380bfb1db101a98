"""Output files, which appear only once they are whole."""

import errno
import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TypeAlias

from kpaths._errors import InvalidInput

# A function that moves a finished draft from its first argument to its second.
Install: TypeAlias = Callable[[str, str], None]

_OPEN_STREAM = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


@contextmanager
def writing(name: str, install: Install = os.replace) -> Iterator[BinaryIO]:
    """Write a draft beside the file `name`, and `install` it there once it is whole."""
    mode = None
    with suppress(FileNotFoundError):
        mode = os.stat(name).st_mode
    if mode is not None and (not stat.S_ISREG(mode) or _OPEN_STREAM.fullmatch(name)):
        # A device, a pipe or the shell's own file must not be replaced. open() refuses a folder.
        with streaming(name) as stream:
            yield stream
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
        install(draft, target)
    except OSError as error:
        if error.filename == draft or (error.filename is None and error.errno in _NO_ROOM):
            error.filename = name
            if isinstance(error, FileNotFoundError):
                error.strerror = "its folder does not exist"
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def streaming(file: str | int) -> Iterator[BinaryIO]:
    """Write straight to a device or a pipe, or to a descriptor, which is left open."""
    # With PYTHONUNBUFFERED, sys.stdout.buffer is raw, and may take only part of what it is given.
    is_named = isinstance(file, str)
    stream: BinaryIO = open(file, "ab" if is_named else "wb", closefd=is_named)  # noqa: SIM115
    try:
        yield stream
        with suppress(BrokenPipeError):
            stream.flush()
    finally:
        # Ctrl-C also ends the pipe's reader, and that must not hide why the command stopped.
        with suppress(OSError):
            stream.close()
