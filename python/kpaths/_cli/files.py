"""The files that a command names. No output takes the place of an input."""

import os
import stat
import sys
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

import click

from kpaths._cli.flags import Flags
from kpaths._errors import InvalidInput
from kpaths._files import Install, streaming, writing
from kpaths._read.source import Wanted, input_listener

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


def output_file(name: str, install: Install = os.replace) -> AbstractContextManager[BinaryIO]:
    """Do as `writing`, where the name - is standard output."""
    return streaming(_output_descriptor()) if name == "-" else writing(name, install)
