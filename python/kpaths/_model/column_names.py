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
]
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
NOT_A_LETTER = re.compile(r"[\W_]+")


def simplified(name: str) -> str:
    """Make `From Node ID` and `from_node_id` equal."""
    return NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", name[:999]).casefold())


def words_of(name: str) -> tuple[str, ...]:
    """Split `FromNode` and `from_node` alike."""
    return tuple(NOT_A_LETTER.sub(" ", _CAMEL_CASE.sub(" ", name[:999])).casefold().split())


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
