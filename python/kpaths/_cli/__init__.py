"""The `kpaths` command. This module turns every way that it can end into an exit status."""

import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

import click

from kpaths._cli.commands import kpaths
from kpaths._cli.messages import GraphTooLarge, Status, complain, in_flags, warn
from kpaths._errors import Error


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command, and exit."""
    try:
        with _unwinding_if_killed(), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: warn(in_flags(message))
            status = _status_of(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    _settle_streams()
    sys.exit(int(status))


@contextmanager
def _unwinding_if_killed() -> Iterator[None]:
    """Unwinding, unlike the default death, removes a half-written output file."""
    with ExitStack() as handlers:
        for name in ("SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number is not None and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda number, _: sys.exit(128 + number))
                handlers.callback(signal.signal, number, signal.SIG_DFL)
        yield


def _status_of(arguments: list[str]) -> int:
    # Click's own main() would exit with 1 for Ctrl-C and for a closed pipe.
    try:
        with kpaths.make_context("kpaths", arguments) as context:
            return kpaths.invoke(context) or Status.DONE
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.UsageError as error:
        hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
        message = error.format_message()
        complain(message + ("" if message.rstrip(")").endswith((".", "?")) else ".") + hint)
    except BrokenPipeError:
        return Status.DONE
    except OSError as error:
        place = "" if error.filename is None else f"{os.fsdecode(error.filename) or repr('')}: "
        complain(f"{place}{error.strerror or error}.")
    except (Error, ImportError) as error:
        complain(in_flags(error))
    except GraphTooLarge:
        complain("out of memory: the graph is too large. Allow more, or remove unused columns.")
        return Status.FAILED
    except MemoryError:
        complain(
            "out of memory. Ask for fewer paths with -k, or limit them with --max-cost. "
            "If they are few already, the graph leaves no room to search it: allow more."
        )
        return Status.FAILED
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic is no Exception.
        complain(f"a fault in kpaths itself: {error!r}. Please report it, with this command.")
        return Status.FAILED
    return Status.BAD_INPUT


def _settle_streams() -> None:
    """Python flushes both at exit, and would complain of a closed pipe or a full disk again."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
