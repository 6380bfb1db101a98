"""What kpaths says to users: their values, and the names of arguments, in errors and warnings.

A message marks an argument with backticks, as in "`k` is -1" or "give `header=False`". Python
users read it without the marks, and the command line shows its own flags in their place.
"""

import importlib
import re
import reprlib
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from itertools import islice
from types import ModuleType

import numpy as np

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# Users' own text is shown in quotes, so a match that is quoted is passed over.
_MARK = rf"""(?<!\w)b?(?:{_QUOTED})(?!\w)|(?<![^\s(])`([a-z_]+)(?:=((?:{_QUOTED}|[^`'"])+))?`"""
_MOST_LISTED = 20
_short = reprlib.Repr()
_short.maxstring = _short.maxother = 80
# These characters steer a terminal or the order of text. Joiners, which some scripts need, do not.
_STEERING_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_MARKS = frozenset(
    "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
)


def shown(value: object) -> str:
    """Return a `repr` of bounded length."""
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    try:
        return _short.repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return f"<a huge {type(value).__name__}>"


def described(value: object) -> str:
    """Return the value with its type, for a `TypeError`."""
    return "None" if value is None else f"the {type(value).__name__} {shown(value)}"


def listed(values: Iterable[object]) -> str:
    """Return the first few values, with commas."""
    first = [shown(value) for value in islice(values, _MOST_LISTED + 1)]
    return ", ".join(first[:_MOST_LISTED]) + (", ..." if len(first) > _MOST_LISTED else "")


def printable(value: object) -> str:
    """Return the value's text on one line, with control characters spelled as escapes."""
    text = str(value)
    return text if text.isprintable() else "".join(map(_visible, text))


def _visible(character: str) -> str:
    if unicodedata.category(character) in _STEERING_CATEGORIES or character in _DIRECTION_MARKS:
        return ascii(character)[1:-1]
    return character


def cost_text(cost: float, digits: int = 15) -> str:
    """Return an integer in full. Fifteen digits of a float show 0.1 + 0.2 as 0.3."""
    return str(cost) if isinstance(cost, int) else f"{cost:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or raise `ImportError` naming the kpaths extra that brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"this needs {error.name or module}, which is not installed. It comes with the extra "
            f"'{extra}': run pip install \".[{extra}]\" in the kpaths source folder.",
            name=error.name,
        ) from error


def named(name: str) -> str:
    """Mark the name of an argument. A phrase, such as "an edge id in `weights`", stays as it is."""
    return f"`{name}`" if name.isidentifier() else name


def spelled(message: str, spell: Callable[[str, str | None], str]) -> str:
    """Replace each mark by what `spell` makes of the name and of the value's `repr`, if any."""
    return re.sub(_MARK, lambda mark: spell(mark[1], mark[2]) if mark[1] else mark[0], message)


def unmarked(message: str) -> str:
    """Return `message` as Python users read it."""
    if "`" not in message:
        return message
    return spelled(message, lambda name, value: name if value is None else f"{name}={value}")


def keep_marks(problem: BaseException, message: str) -> None:
    """Let `message_of` find the marks that the text of `problem` lacks."""
    if message != problem.args[0]:
        vars(problem)["_marked"] = message


def message_of(problem: BaseException | str) -> str:
    """Return what an error or a warning says, with its marks."""
    return getattr(problem, "_marked", None) or str(problem)


def wrong_type(name: str, wanted: str, value: object, advice: str = "") -> TypeError:
    """Return the error for a `value` of the argument `name` that is not the `wanted` type."""
    ending = f". {advice}" if advice else ""
    return TypeError(f"{unmarked(name)} must be {wanted}, not {described(value)}{ending}")


def warn(message: str) -> None:
    """Give a warning that points at the user's line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("kpaths."):
        frame, level = frame.f_back, level + 1
    warning = UserWarning(unmarked(message))
    keep_marks(warning, message)
    warnings.warn(warning, stacklevel=level)
