"""What the names of a table's columns say, however they are spelled."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

_OPPOSITES = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("orig", "dest"),
    ("source", "destination"),
    ("source", "dest"),
]
_USUAL_PAIRS = [
    *_OPPOSITES,
    ("fromnodeid", "tonodeid"),
    ("u", "v"),
]
_LESS_USUAL_PAIRS = [
    *((a + ending, b + ending) for a, b in _OPPOSITES for ending in ("id", "node", "nodeid")),
    ("initnode", "termnode"),
    ("ozoneid", "dzoneid"),
    ("startid", "endid"),
]
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
# The loaders of graph databases put a type in a name, as in `dist:int` and `code:START_ID(Town)`.
_TYPE = re.compile(
    r":(byte|short|int|long|float|double|string|bool|boolean)(\[\]|\(\w+\))?$|"
    r"^.*:((?:start|end)_id)(\(.*\))?$",
    re.IGNORECASE,
)
NOT_A_LETTER = re.compile(r"[\W_]+")


def _untyped(name: str) -> str:
    return _TYPE.sub(r"\3", name[:999]) if ":" in name else name[:999]


def simplified(name: str) -> str:
    """Make `From Node ID` and `from_node_id` equal."""
    return NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", _untyped(name)).casefold())


def words_of(name: str) -> tuple[str, ...]:
    """Split `FromNode` and `from_node` alike."""
    return tuple(NOT_A_LETTER.sub(" ", _CAMEL_CASE.sub(" ", _untyped(name))).casefold().split())


def usual_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns whose names say that they are an edge's ends."""
    positions = defaultdict(list)
    for position, name in enumerate(names):
        positions[simplified(name)].append(position)
    for pairs in (_USUAL_PAIRS, _LESS_USUAL_PAIRS):
        found = [(u, v) for a, b in pairs for u in positions[a][:2] for v in positions[b][:2]]
        if found:
            return found
    return []
