"""DIMACS, PACE and Matrix Market: a header declares the counts, and the nodes are 1 to n."""

from dataclasses import replace

import numpy as np

from kpaths._messages import shown
from kpaths._model.labels import sorted_distinct
from kpaths._read.frame import (
    Column,
    Frame,
    Syntax,
    as_count,
    cells_of,
    check_row_count,
    read_rows,
    split,
)
from kpaths._read.labels import number_declared
from kpaths._read.names import AUTO, Request
from kpaths._read.network import Network, Rules, build_network
from kpaths._read.numbers import Mask, Numbers
from kpaths._read.source import check_node_count
from kpaths._read.text import Text

# The letter that starts an edge's line, by the problem that the file poses.
_TAGS = {"sp": "a", "edge": "e", "edges": "e", "col": "e"}
_PACE_PROBLEMS = ("tw", "td", "tdp", "cep", "ds", "tww")
_OTHER_PROBLEMS = {"max": "maximum flow", "min": "minimum-cost flow", "asn": "assignment"}
# By the kind of number in a matrix, the columns that hold it.
_VALUES = {
    "pattern": [],
    "integer": ["weight"],
    "unsigned-integer": ["weight"],
    "real": ["weight"],
    "double": ["weight"],
    "complex": ["real", "imaginary"],
}
_BANNER = (
    ("%%matrixmarket", "%matrixmarket"),
    ("matrix",),
    ("coordinate", "array"),
    _VALUES,
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def _network(frame: Frame, request: Request, nodes: int, *, two_way: bool) -> Network:
    rules = Rules(
        two_way=two_way,
        integer_nodes=True,
        number=lambda frame, keys, _: number_declared(frame, keys, nodes),
    )
    return build_network(frame, request, rules)


def _repeats(network: Network, *, two_way: bool, by_weight: bool) -> Mask:
    """Mark the open edges that have the ends of an earlier one, in either order if `two_way`."""
    tails, heads = network.tails, network.heads
    if two_way:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    is_repeat = np.zeros(len(tails), np.bool_)
    for first, second in ((tails, heads), (heads, tails)):
        keys = first.astype(np.int64) << 32 | second
        # Most such files are in order, by row or by column.
        if (keys[1:] > keys[:-1]).all():
            return is_repeat
    if len(sorted_distinct(keys)) == len(keys):
        return is_repeat
    is_open = ~network.closed()
    weights = np.asarray(network.float_weights() if by_weight else is_open)
    order = np.lexsort((weights, keys))
    keys, weights = keys[order], weights[order]
    is_repeat[order[1:]] = (keys[1:] == keys[:-1]) & (weights[1:] == weights[:-1])
    return is_repeat & is_open


def _close_repeats(network: Network) -> None:
    """An undirected edge that is listed again at the same weight is still one edge."""
    repeats = _repeats(network, two_way=bool(np.all(network.two_way)), by_weight=True)
    if repeats.any():
        network.close(repeats)


def read_dimacs(text: Text, request: Request) -> Network:
    problem, nodes, edges, line = _read_problem(text)
    tag = _TAGS.get(problem)
    text.skip_comments("c")
    weighted = tag == "a" or (
        tag == "e" and any(len(cells) == 4 for _, cells in split(text.sample(), None, 1))
    )
    names = ["source", "target", "weight"][: 2 + weighted]
    frame = _rows(text, Syntax(names, comments=b"c", tag=tag, header_line=line))
    # Files of undirected graphs differ on whether an edge counts once, or once for each end.
    counts_ends = tag == "e" and edges == 2 * len(frame) > 0
    lists_ends = tag == "e" and 2 * edges == len(frame) > 0
    if not (counts_ends or lists_ends):
        check_row_count(frame, edges, line, "arcs" if tag == "a" else "edges")
    network = _network(frame, request, nodes, two_way=tag != "a")
    if lists_ends and _repeats(network, two_way=True, by_weight=False).sum() < edges:
        check_row_count(frame, edges, line, "edges")
    if tag != "a" and not request.directed:
        _close_repeats(network)
    return network


def _read_problem(text: Text) -> tuple[str, int, int, int]:
    """Return the kind of problem, the numbers of nodes and edges, and the line that gives them."""
    words, line = _problem_line(text)
    if words[1:2] == ["aux"]:
        raise text.source.error(
            line,
            "this file holds coordinates or queries, not edges. Read the .gr file, and give a .co "
            "file as `node_file`.",
        )
    if words[1:2] and words[1] in _OTHER_PROBLEMS:
        raise text.source.error(
            line,
            f"DIMACS's {_OTHER_PROBLEMS[words[1]]} problems are not understood. Save the "
            "arcs under 'p sp NODES ARCS', each as 'a SOURCE TARGET WEIGHT'.",
        )
    counts = [count for word in words[2:] if (count := as_count(word)) is not None]
    if len(words) != 4 or len(counts) != 2 or words[1] not in (*_TAGS, *_PACE_PROBLEMS):
        raise text.source.error(
            line,
            f"the problem line {shown(' '.join(words))} is not understood. Write 'p sp NODES "
            "ARCS', 'p edge NODES EDGES' or, for PACE, 'p tw NODES EDGES'.",
        )
    check_node_count(text.source, line, counts[0])
    return words[1], counts[0], counts[1], line


def read_coordinates(text: Text) -> Frame:
    """Read a .co file."""
    words, line = _problem_line(text)
    count = as_count(words[-1])
    if words[:-1] != ["p", "aux", "sp", "co"] or count is None:
        problem = "a DIMACS node file has the problem line 'p aux sp co NODES'. Give the .co file."
        raise text.source.error(line, problem)
    frame = _rows(text, Syntax(["node", "x", "y"], comments=b"c", tag="v"))
    check_row_count(frame, count, line, "nodes")
    return frame


def _problem_line(text: Text) -> tuple[list[str], int]:
    words = (text.skip_comments("c") or "").split()
    if words[:1] != ["p"]:
        raise text.source.error(
            text.line,
            "a DIMACS file has a problem line such as 'p sp NODES ARCS' before its arcs. Add one, "
            "or read a plain list of edges with `format='table'`.",
        )
    text.skip()
    return words, text.line - 1


def _rows(text: Text, syntax: Syntax) -> Frame:
    return read_rows(text.source, text.line, text.rest(), syntax)


def read_mtx(text: Text, request: Request) -> Network:
    """Read a Matrix Market file, in which entry (i, j) is an edge from i to j."""
    dense, field, symmetry = _read_banner(text)
    if field == "complex" and (request.weight == AUTO or dense or symmetry.startswith("skew")):
        raise text.source.error(
            1,
            "complex numbers cannot be weights. Save a real matrix or, for a sparse one that is "
            "not skew, choose `weight='real'` or `weight=None`.",
        )
    size, entries, line = _read_sizes(text, dense, symmetry)
    names = _VALUES[field] if dense else ["row", "column", *_VALUES[field]]
    frame = _rows(text, Syntax(names, comments=b"%", header_line=line))
    check_row_count(frame, entries, line, "entries")
    if field.endswith("integer"):
        Numbers(frame, frame.columns[-1]).require_integers("line 1 declares integers")
    if dense:
        frame = _nonzero_entries(frame, size, symmetry)
    if symmetry == "skew-symmetric" and request.directed is None:
        frame = _with_negated_mirror(frame)
    for column in frame.columns[2:]:
        column.real = not field.endswith("integer")
    two_way = symmetry in ("symmetric", "hermitian")
    network = _network(frame, request, size, two_way=two_way)
    if dense:
        return network
    if two_way and not request.directed:
        # A symmetric matrix stores one triangle, but not every program knows that.
        _close_repeats(network)
    either_way = two_way and bool(np.all(network.two_way))
    if (repeats := _repeats(network, two_way=either_way, by_weight=False)).any():
        frame.warn(
            int(repeats.argmax()),
            f"this entry is there already (entries like it: {repeats.sum():,}), so they are "
            "parallel edges. To add them up, use scipy.io.mmread and Graph.from_scipy.",
        )
    return network


def _read_banner(text: Text) -> tuple[bool, str, str]:
    banner = text.skip_comments(()) or ""
    words = banner.lower().split()
    known = len(words) == 5 and all(word in part for word, part in zip(words, _BANNER, strict=True))
    if not known or words[2:4] == ["array", "pattern"]:
        raise text.source.error(
            text.line,
            f"{shown(banner)} is not a Matrix Market banner. Start the file with one such as "
            "'%%MatrixMarket matrix coordinate real general'.",
        )
    text.skip()
    return words[2] == "array", words[3], words[4]


def _read_sizes(text: Text, dense: bool, symmetry: str) -> tuple[int, int, int]:
    """Return the number of nodes, the number of stored entries, and the line that gives them."""
    words, line = (text.skip_comments("%") or "").split(), text.line
    sizes = [size for word in words if (size := as_count(word)) is not None]
    if not len(sizes) == len(words) == (2 if dense else 3):
        expected = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
        raise text.source.error(line, f"the matrix's size is not here. Add the line '{expected}'.")
    text.skip()
    size = sizes[0]
    if size != sizes[1]:
        raise text.source.error(
            line,
            f"the matrix has {size:,} rows and {sizes[1]:,} columns. A graph needs a square one, "
            "with a row and a column for each node.",
        )
    check_node_count(text.source, line, size)
    if not dense:
        return size, sizes[2], line
    diagonal = 0 if symmetry == "skew-symmetric" else size
    return size, size * size if symmetry == "general" else size * (size - 1) // 2 + diagonal, line


def _nonzero_entries(frame: Frame, size: int, symmetry: str) -> Frame:
    """An array goes column by column, and a symmetric one has only its lower triangle."""
    kept = np.flatnonzero(frame.columns[0].numbers()[2] != 0)
    first_rows = np.zeros(size, np.int64)
    if symmetry != "general":
        first_rows = np.arange(size) + (symmetry == "skew-symmetric")
    starts = np.cumsum(size - first_rows) - (size - first_rows)
    places = starts.searchsorted(kept, side="right") - 1
    no_gaps = np.zeros(0, np.bool_)
    rows = Column.of_integers("row", kept - starts[places] + first_rows[places] + 1, no_gaps)
    columns = [rows, Column.of_integers("column", places + 1, no_gaps), frame.columns[0].take(kept)]
    return replace(frame, columns=columns, places=np.asarray(frame.places)[kept])


def _with_negated_mirror(frame: Frame) -> Frame:
    """Add the entries that a skew-symmetric file implies, after those that it stores."""
    rows, columns, *values = ([*map(column.text, range(len(frame)))] for column in frame.columns)
    cells = [rows + columns, columns + rows, *([*each, *map(_negated, each)] for each in values)]
    doubled = [*map(Column, frame.names, map(cells_of, cells))]
    return replace(frame, columns=doubled, places=np.tile(frame.places, 2))


def _negated(number: str) -> str:
    if number.startswith("-"):
        return number[1:]
    return f"-{number.removeprefix('+')}" if number else ""
