"""Labels are kept as in the file. These are the ones that their author hardly meant as nodes."""

import unicodedata

from kpaths._messages import shown
from kpaths._read._ends import PLAIN_INTEGER, position_in, text_labels
from kpaths._read._frame import Frame
from kpaths._read._network import Network
from kpaths._read._numbers import Kind, kinds_of

# Among integers, a label of text is a slip if no more than one label in so many is like it.
_RARE = 20
_SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u2013", "''-")


def warn_of_odd_labels(frame: Frame, network: Network) -> None:
    if (texts := text_labels(network.labels)) is None:
        return
    _warn_of_split_tuples(frame, network)
    if found := _lookalike(texts) or _spreadsheet_error(texts) or _stray_among_integers(texts):
        position, problem = found
        row = int(((network.tails == position) | (network.heads == position)).argmax())
        frame.warn(row, f"the label {shown(texts[position])} {problem}")


def _warn_of_split_tuples(frame: Frame, network: Network) -> None:
    cell = frame.columns[network.ends[0]].cells.text(0)
    if cell[:1] in ("(", "[") and not {")", "]"} & set(cell) and not frame.source.hints.delimiter:
        problem = f"the label {shown(cell)} seems to be only a part of one. Put quotes round each"
        frame.warn(0, problem + frame.source.or_give("delimiter"))


def _lookalike(texts: tuple[str, ...]) -> tuple[int, str] | None:
    """Labels are as in the file, so one node spelled in two ways becomes two."""
    joined = "\0".join(texts) + "\0"
    has_zero_fraction = "." in joined and ".0\0" in joined
    if joined.isascii() and not has_zero_fraction and "\n" not in joined:
        return None
    for position, text in enumerate(texts):
        if "\n" in text:
            return position, "runs over several lines. If those are rows, remove the quotes."
        if (form := _plainest(text)) != text and position_in(texts, form) is not None:
            return position, f"looks like {form!a}, but is another node. Spell them alike."
    return None


def _plainest(text: str) -> str:
    if text.endswith(".0") and PLAIN_INTEGER.fullmatch(text[:-2]):
        return text[:-2]
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)


def _spreadsheet_error(texts: tuple[str, ...]) -> tuple[int, str] | None:
    for error in _SPREADSHEET_ERRORS:
        if (position := position_in(texts, error)) is not None:
            return position, "is a spreadsheet's error, but was read as a node. Correct it."
    return None


def _stray_among_integers(texts: tuple[str, ...]) -> tuple[int, str] | None:
    # Sorted text has its digits together, so a look at the middle clears most graphs.
    if not PLAIN_INTEGER.fullmatch(texts[len(texts) // 2]):
        return None
    strays = [place for place, text in enumerate(texts) if not PLAIN_INTEGER.fullmatch(text)]
    # Codes with leading zeros are meant as text.
    words = [place for place in strays if not (texts[place].isdigit() and texts[place].isascii())]
    if len(strays) * _RARE > len(texts):
        # A small graph may well have a few names, but hardly NaN, inf or the digits of a script.
        kinds = kinds_of([texts[place] for place in words])
        words = [
            place
            for place, kind in zip(words, kinds, strict=True)
            if kind in (Kind.MISSING, Kind.INFINITE) or texts[place].isdigit()
        ]
    if not words or 2 * len(strays) >= len(texts):
        return None
    return words[0], "is one of few that are not integers, so all are text. Correct it if wrong."
