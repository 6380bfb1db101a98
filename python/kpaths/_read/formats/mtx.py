"""Matrix Market. Entry (i, j) is an edge from i to j."""

from dataclasses import replace

import numpy as np

from kpaths._messages import shown
from kpaths._read.frame import Column, Frame, Syntax, as_count, check_row_count, read_rows
from kpaths._read.labels import number_declared
from kpaths._read.names import AUTO, Request
from kpaths._read.network import Network, Rules, build_network, warn_of_repeats
from kpaths._read.numbers import Numbers
from kpaths._read.source import check_node_count
from kpaths._read.text import Text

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


def read_mtx(text: Text, request: Request) -> Network:
    dense, field, symmetry = _read_banner(text)
    if field == "complex" and (request.weight == AUTO or dense or symmetry.startswith("skew")):
        raise text.source.error(
            1,
            "complex numbers cannot be weights. Save a real matrix or, for a sparse one that is "
            "not skew, choose `weight='real'` or `weight=None`.",
        )
    size, entries, line = _read_sizes(text, dense, symmetry)
    names = _VALUES[field] if dense else ["row", "column", *_VALUES[field]]
    syntax = Syntax(names, comments=b"%", header_line=line)
    frame = read_rows(text.source, text.line, text.rest(), syntax)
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
    rules = Rules(
        ends=(0, 1),
        two_way=two_way,
        integer_nodes=True,
        number=lambda frame, keys, _: number_declared(frame, keys, size),
    )
    network = build_network(frame, request, rules)
    if not dense and request.directed is not False:
        # A symmetric matrix stores one triangle, but not every program knows that.
        warn_of_repeats(
            frame,
            network,
            two_way=two_way and request.directed is None,
            advice="To add them up as SciPy does, use scipy.io.mmread and Graph.from_scipy.",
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
    rows, columns, *values = (
        [column.cells.text(row) for row in range(len(frame))] for column in frame.columns
    )
    mirrored = [columns, rows, *([_negated(value) for value in cells] for cells in values)]
    for column, cells in zip(frame.columns, mirrored, strict=True):
        column.cells.extend(cells)
    return replace(frame, places=np.tile(frame.places, 2))


def _negated(number: str) -> str:
    if number.startswith("-"):
        return number[1:]
    return f"-{number.removeprefix('+')}" if number else ""
