"""What the names of a table's columns say, however they are spelled."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence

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
_SOURCE_WORDS = "source|from|src|origin|orig|start|pickup|o|s|von|quelle|origen|van"
_TARGET_WORDS = "target|to|dst|destination|dest|end|dropoff|d|t|nach|ziel|destino|naar"
_X_WORDS = "x|xcoord|lon|lng|long|longitude|easting"
_Y_WORDS = "y|ycoord|lat|latitude|northing"
# A word such as `lon`, `x1` or `olat`.
_AXIS = re.compile(rf"({_SOURCE_WORDS}|{_TARGET_WORDS}|)(?:({_X_WORDS})|{_Y_WORDS})([0-9]?)")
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
        present = [(positions[a], positions[b]) for a, b in pairs if a in positions]
        found = [(u, v) for sources, targets in present for u in sources[:2] for v in targets[:2]]
        if found:
            return found
    return []


def end_of(words: Collection[str]) -> int:
    """Return -1 if the words of a name are about where a trip starts, 1 where it ends, else 0."""
    is_source, is_target = (
        any(word in words for word in known.split("|")) for known in (_SOURCE_WORDS, _TARGET_WORDS)
    )
    return is_target - is_source


def axis_of(name: str) -> tuple[int, frozenset[str]] | None:
    """Return 0 for x or 1 for y, and the rest of the name, which says whose point it is."""
    words = words_of(name)
    for word in words:
        if found := _AXIS.fullmatch(word):
            rest = {*words, found[1], found[3]} - {word, "", "coord"}
            return int(found[2] is None), frozenset(rest)
    return None


def named_points(names: Sequence[str]) -> dict[frozenset[str], list[int]]:
    """Return the columns of each point's x and y, by the other words in their names."""
    axes = defaultdict(list)
    for position, name in enumerate(names):
        if found := axis_of(name):
            axes[found[1]].append((found[0], position))
    return {
        owner: [position for _, position in sorted(found)]
        for owner, found in axes.items()
        if sorted(axis for axis, _ in found) == [0, 1]
    }
