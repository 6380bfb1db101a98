"""Output files, which appear only once they are whole, and never in place of an input."""

import errno
import os
import re
import stat
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import click

from kpaths._cli.flags import Flags
from kpaths._errors import InvalidInput
from kpaths._read.source import Wanted, input_listener

_OPEN_STREAM = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
_INPUT_ROLES = {
    "file": "the graph's file",
    "pairs_file": "the pairs' file",
    "node_file": "the --node-file",
    **{
        name: f"the file of --{name}" for name in ("zones", "turns", "groups", "sources", "targets")
    },
}


def input_path(name: str) -> str:
    return "/dev/stdin" if name == "-" else name


@contextmanager
def protecting_inputs(flags: Flags, outputs: dict[str, str]) -> Iterator[None]:
    """Meanwhile, refuse to read any file in `outputs`, which maps each flag to its file's name.

    The readers announce each file, and all reading is over before a search starts.
    """
    files: dict[Hashable, str] = {}
    # Where each output is or will be, both as it is named and with its links followed.
    places: list[tuple[Hashable, Path, str]] = []

    def refuse(file: Hashable, role: str) -> None:
        if file is not None and (flag := files.get(file)):
            raise click.UsageError(f"{described(flag)} is also {role}. Choose another name.")

    def described(flag: str) -> str:
        return "standard output" if outputs[flag] == "-" else f"{flag} {outputs[flag]!r}"

    def check(path: str, wanted: Wanted | None) -> None:
        if wanted is None:
            refuse(_identity(path), f"{path!r}, which is part of the input")
            return
        searched = _identity(path)
        for folder, place, flag in places:
            if folder == searched and wanted(place):
                raise click.UsageError(
                    f"{described(flag)} would be read as part of the input in {path!r}. "
                    "Choose another name or another folder."
                )

    for flag, name in outputs.items():
        file = _identity(_output_descriptor() if name == "-" else name)
        refuse(file, "standard output" if name == "-" else f"the file of {flag}")
        files[file] = flag
        for place in (Path(name), Path(os.path.realpath(name))) if name != "-" else ():
            places.append((_identity(str(place.parent)), place, flag))
    # The files that flags name need not wait until a large graph has been read.
    for name, role in _INPUT_ROLES.items():
        if flags.get(name):
            refuse(_identity(input_path(flags[name])), role)
    token = input_listener.set(check)
    try:
        yield
    finally:
        input_listener.reset(token)


def _identity(file: str | int) -> Hashable:
    """Return what all names of a file share, or None for a device, which holds nothing to lose."""
    try:
        status = os.stat(file)
    except OSError:
        return os.path.normcase(os.path.realpath(file)) if isinstance(file, str) else None
    holds_data = stat.S_IFMT(status.st_mode) in (stat.S_IFREG, stat.S_IFDIR, stat.S_IFIFO)
    return (status.st_dev, status.st_ino) if holds_data and status.st_ino else None


def _output_descriptor() -> int:
    if sys.stdout is None:
        raise InvalidInput("standard output is closed. Write to a file with -o.")
    return sys.stdout.fileno()


@contextmanager
def writing(name: str, install: Callable[[str, str], None] = os.replace) -> Iterator[BinaryIO]:
    """Write a draft beside the file `name`, and `install` it there unless an exception comes first.

    The name - is standard output.
    """
    mode = None
    with suppress(FileNotFoundError):
        mode = stat.S_IFIFO if name == "-" else os.stat(name).st_mode
    if mode is not None and (not stat.S_ISREG(mode) or _OPEN_STREAM.fullmatch(name)):
        # A device, a pipe or the shell's own file must not be replaced. open() refuses a folder.
        with _stream(name) as stream:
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
def _stream(name: str) -> Iterator[BinaryIO]:
    # With PYTHONUNBUFFERED, sys.stdout.buffer is raw, and may take only part of what it is given.
    file, mode = (_output_descriptor(), "wb") if name == "-" else (name, "ab")
    stream: BinaryIO = open(file, mode, closefd=name != "-")  # type: ignore[assignment]  # noqa: SIM115
    try:
        yield stream
        with suppress(BrokenPipeError):
            stream.flush()
    finally:
        # Ctrl-C also ends the pipe's reader, and that must not hide why the command stopped.
        with suppress(OSError):
            stream.close()
