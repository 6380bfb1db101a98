"""Any text can be a label, so a misread table still gives a graph. These are the signs of one.

There are two kinds: the wrong columns were taken for the endpoints, or a row is no edge.
"""

import re
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from kpaths import _core
from kpaths._messages import shown
from kpaths._model.column_names import usual_ends
from kpaths._read._ends import PLAIN_INTEGER, position_in, text_labels
from kpaths._read._frame import Frame
from kpaths._read._names import AUTO, IDENTIFIERS, WEIGHT_NAMES, Ends, Request, named
from kpaths._read._network import Network
from kpaths._read._numbers import Kind, Mask, Numbers, kinds_of
from kpaths._read.table._sample import MOST_TITLES

_CONFIRM = "Confirm or change the endpoints with `source` and `target`."
# Fewer rows than this show a pattern too often by chance.
_FEW_ROWS = 5
_FOOTER = re.compile(r"(grand )?(totals?|sum):?|(source|note)s?:( .*)?|//( .*)?", re.IGNORECASE)


def check_guesses(
    frame: Frame, network: Network, request: Request, by_place: bool, first_row_in_doubt: bool
) -> None:
    """Hold the guesses against all rows. With `by_place`, no name suggested the ends."""
    if by_place and len(frame) and network.ends[0] < network.ends[1] < len(frame.columns) - 1:
        _check_third_column(frame, network)
        _warn_of_row_numbers(frame, network)
        if not frame.has_header:
            _warn_of_matrix(frame, request)
    if (texts := text_labels(network.labels)) is None:
        return
    if request.source is None and request.target is None:
        if first_row_in_doubt or _starts_oddly(frame, network, texts):
            _warn_if_first_row_stands_alone(frame, network, texts)
        _warn_of_measurements(frame, network, texts)
    if frame.has_header:
        _warn_of_header_among_rows(frame, network, request, texts)
    if frame.source.hints.header is None and frame.unit is None:
        _warn_of_late_header(frame, network)


def _check_third_column(frame: Frame, network: Network) -> None:
    """Along paths, the same nodes turn up at both ends. The next column may show more of that."""
    size, place = len(network.labels), network.ends[1] + 1
    is_tail, is_head = _present(network.tails, size), _present(network.heads, size)
    own = _overlap(is_tail, is_head)
    columns = [frame.columns[column] for column in (*network.ends, place)]
    if 2 * own >= 1 or named([columns[2].name], *WEIGHT_NAMES):
        return
    is_numeric = Numbers(frame, columns[2]).is_mostly_numbers()
    integers = [column.cells.integers() for column in columns]
    if is_numeric and not _may_be_nodes(integers, min(is_tail.sum(), is_head.sum())):
        return
    texts, codes = _core.encode_cells([column.cells for column in columns])
    first, second, third = (_present(column, len(texts)) for column in codes)
    # The third column would pair with one of the two, and leave the other a relation or a number.
    partner, spare = max((first, second), (second, first), key=lambda p: _overlap(p[0], third))
    rival, is_many = _overlap(partner, third), len(frame) >= _FEW_ROWS
    # Small weights look like nodes by chance, so numbers need more proof.
    is_proven = 3 * rival >= 1 and (is_many or spare.sum() == 1 < third.sum())
    fits_better = rival > 2 * own and (is_proven or not is_numeric)
    # A relation has few values, and none of them is a source.
    has_relations = not own and integers[1] is None and third.sum() > 2 * second.sum() and is_many
    if not (fits_better or has_relations):
        return
    example = shown(texts[(partner & third if rival else third).argmax()])
    problem = f"{frame.title(columns[2])} holds nodes too, such as {example}"
    is_triple = fits_better and partner is first and third.sum() > second.sum() and is_many
    if is_triple and not (own or is_numeric or frame.has_header):
        raise frame.error(
            0,
            f"{problem}, and {frame.title(columns[1])} seems only to relate them. Give "
            f"`target={shown(place)}`, or `target={shown(network.ends[1])}` if that column does "
            "hold the targets.",
        )
    frame.warn(
        0, f"the first two columns were read as the endpoints, but perhaps {problem}. " + _CONFIRM
    )


def _may_be_nodes(integers: list[NDArray[np.int64] | None], fewest_nodes: int) -> bool:
    """Say whether a third column of numbers is of an endpoint's type, with enough values."""
    first, second, third = integers
    if third is None or (first is None and second is None):
        return False
    return 3 * (int(third.max()) - int(third.min()) + 1) >= fewest_nodes


def _present(codes: NDArray[np.uint32], count: int) -> Mask:
    # The extra slot is for missing cells.
    present = np.zeros(count + 1, np.bool_)
    np.put(present, codes, True, mode="clip")
    return present[:-1]


def _overlap(first: Mask, second: Mask) -> float:
    """Return the share of two columns' values that are in both."""
    return int((first & second).sum()) / max(1, int((first | second).sum()))


def _warn_of_row_numbers(frame: Frame, network: Network) -> None:
    """Rows may be `id source target`. In a chain or a tree, the sources count up too."""
    columns = frame.columns[network.ends[0] :][:3]
    if named([columns[0].name], *IDENTIFIERS) or named([c.name for c in columns], *WEIGHT_NAMES):
        return
    ids, second, third = (column.cells.integers() for column in columns)
    if ids is None or len(ids) < _FEW_ROWS or (np.diff(ids) != 1).any():
        return
    if second is not None and 2 * np.count_nonzero(second == ids + 1) > len(ids):
        return
    _, (sources, targets) = _core.encode_cells([column.cells for column in columns[1:]])
    shared, distinct = len(np.intersect1d(sources, targets)), len(np.union1d(sources, targets))
    if (second is None) == (third is None) and shared > 2 and 3 * shared > distinct:
        problem = (
            "the first two columns were read as the endpoints, but the first may number the rows. "
        )
        frame.warn(0, problem + _CONFIRM)


def _warn_of_matrix(frame: Frame, request: Request) -> None:
    if len(frame) == len(frame.columns) and request.weight == AUTO:
        diagonal = (column.cells.text(row) for row, column in enumerate(frame.columns))
        if all(cell and not cell.strip("0.") for cell in diagonal):
            problem = "the rows were read as edges, but look like a matrix. If they are, use "
            frame.warn(0, problem + "Graph.from_scipy. " + _CONFIRM)


def _warn_of_measurements(frame: Frame, network: Network, texts: tuple[str, ...]) -> None:
    # In sorted text, all that start as numbers do are together.
    start, stop = bisect_left(texts, "+"), bisect_left(texts, ":")
    if start == stop:
        return
    # The extra label is the missing end of a closed edge.
    kinds = np.array([Kind.TEXT] * len(texts) + [Kind.MISSING], np.uint8)
    kinds[start:stop] = kinds_of([*texts[start:stop]])
    for end, nodes in zip(network.ends, (network.tails, network.heads), strict=True):
        found = kinds.take(nodes, mode="clip")
        if (floats := found >= Kind.EXPONENT).any() and not (found == Kind.TEXT).any():
            row, column = int(floats.argmax()), frame.columns[end]
            frame.warn(
                row,
                f"the nodes in {frame.title(column)} are numbers such as "
                f"{shown(texts[nodes[row]])}, which are kept as text. " + _CONFIRM,
            )
            return


def warn_of_footer(frame: Frame, ends: Ends, taken_for: str = "an edge") -> None:
    """A last row of sums or a note may fill the columns of the nodes too."""
    last = len(frame) - 1
    if last < 1 or not all(frame.columns[end].cells.text(last) for end in ends):
        return
    for column in frame.columns:
        if word := column.cells.text(last):
            if _FOOTER.fullmatch(word) and word != column.cells.text(last - 1):
                problem = f"this row starts with {shown(word)}, but was read as {taken_for}."
                frame.warn(last, f"{problem} If it holds sums or a note, remove it.")
            return


def _stands_alone(network: Network, row: int) -> bool:
    """Say whether no other row has either of this row's nodes."""
    ends = [network.tails[row], network.heads[row]]
    rows = np.logical_or.reduce(
        [nodes == end for nodes in (network.tails, network.heads) for end in ends]
    )
    return _core.NO_NODE not in ends and np.count_nonzero(rows) == 1


def _warn_if_first_row_stands_alone(frame: Frame, network: Network, texts: tuple[str, ...]) -> None:
    if (len(frame) > 1 or len(frame.columns) > 2) and _stands_alone(network, 0):
        ends = int(network.tails[0]), int(network.heads[0])
        frame.warn(
            0,
            f"this row was read as an edge, but no other has {shown(texts[ends[0]])} or "
            f"{shown(texts[ends[1]])}. Say whether it is a header with `header=True` or "
            "`header=False`, or skip titles with `skip_rows`.",
        )


def _starts_oddly(frame: Frame, network: Network, texts: tuple[str, ...]) -> bool:
    """Say whether the first row may be a title above a header, or has the only words."""
    if frame.source.hints.header is False:
        return False
    is_linked_up = _FEW_ROWS < len(frame) > len(texts) - _FEW_ROWS
    if is_linked_up and not frame.has_header and _stands_alone(network, 1):
        return True
    first = {frame.columns[end].cells.text(0) for end in network.ends}
    # Sorted text has its letters after its digits.
    is_last = len(texts) > 3 and set(texts[-len(first) :]) == first and min(first)[0].isalpha()
    return is_last and all(map(PLAIN_INTEGER.fullmatch, texts[: -len(first)]))


def _warn_of_header_among_rows(
    frame: Frame, network: Network, request: Request, texts: tuple[str, ...]
) -> None:
    if frame.header_line is None:
        return
    is_guess = not request.names and frame.source.hints.header is None
    names = [frame.columns[end].name for end in network.ends]
    source, target = (position_in(texts, name) for name in names)
    if is_guess and not usual_ends(names) and network.weights is not None:
        if None not in (source, target) and not named(frame.names, *WEIGHT_NAMES):
            frame.source.warn(
                frame.header_line,
                f"this row was read as the header, but {shown(names[0])} and {shown(names[1])} "
                "are nodes too. If it is an edge, correct its weight. If not, give `header=True`.",
            )
    elif network.weights is None and None not in (source, target):
        repeats = (network.tails == source) & (network.heads == target)
        if repeats.any():
            problem = "this row repeats the header, and was read as an edge."
            frame.warn(int(repeats.argmax()), f"{problem} If files were joined here, remove it.")


def _warn_of_late_header(frame: Frame, network: Network) -> None:
    """A title with as many cells as the header makes both look like edges."""
    for row in range(0 if frame.has_header else 1, min(len(frame), MOST_TITLES)):
        cells = [column.cells.text(row) for column in frame.columns]
        has_names = any(len(cells[source]) > 1 for source, _ in usual_ends(cells))
        if has_names and _stands_alone(network, row):
            skipped = f"`skip_rows={shown(int(frame.places[row]) - 1)}`"
            frame.warn(
                row, "this row was read as an edge. If it is the header, give " + skipped + "."
            )
            return
