"""Works out how a text table is written: its delimiter, then its titles, then its header.

The caller's hints answer any of these. The rest is judged from the first rows, and a guess that
later rows could disprove is checked again once all are read.
"""

from __future__ import annotations

import re
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import listed, shown
from kpaths._model.column_names import usual_ends
from kpaths._read.ends import numbered_names, opposite_names
from kpaths._read.frame import Frame, Syntax, encode, split
from kpaths._read.matrix import has_matrix_labels
from kpaths._read.names import WEIGHT_NAMES, named
from kpaths._read.numbers import Kind, kinds_of
from kpaths._read.source import check_width
from kpaths._read.text import Text

_SEPARATOR_LINE = re.compile(r'"?sep=([\t;|,: ]?)"?[\t;|,]*', re.IGNORECASE)
# psql and Markdown draw a line under the header.
_RULE = re.compile(r"[-+: ]*---[-+: ]*")
_MOST_COMMENTS = 100
RowTest: TypeAlias = Callable[[list[str]], bool]
COMMENT_MARKS = "#%"
MOST_TITLES = 30
SAMPLE_ROWS = 200
_USUAL = ("\t", ";", "|", ",")
# Titles and faulty rows can leave the right delimiter well short of every row.
_ENOUGH = 0.5
_NEARLY_ALL = 0.9
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True)
class Subject:
    """What a table is expected to list: edges, nodes or pairs."""

    # Knows a header by its names.
    is_header: RowTest
    # What a workbook may call its sheet.
    sheets: tuple[str, ...]
    # Knows a row by its nodes, where there is a graph. Any other first row in doubt is a header.
    is_data: RowTest | None = None


@dataclass
class Layout:
    syntax: Syntax
    # The comments above the table.
    comments: list[str]
    # Nothing showed whether the first row is data or a header.
    first_row_in_doubt: bool


def find_layout(text: Text, subject: Subject) -> Layout:
    """Read up to the table's first row of data."""
    source, told = text.source, text.source.hints.header
    comments, declared = _read_comments(text)
    if delimiter := source.hints.delimiter or declared:
        sample = Sample(text.sample(), None if delimiter == " " else delimiter, subject.is_header)
    else:
        sample = guess_delimiter(text, subject.is_header)
    titles = 0 if sample.rows and _is_matrix(sample.rows) else _count_titles(text, sample)
    rows = sample.rows[titles:]
    comments += _comments_above(text, rows)
    has_header, in_doubt = _judge_first_row(text, rows, sample.header == titles, subject)

    # Marked lines above the first row may be rows too, so they are left to the tokeniser.
    start = text.line + (rows[0].offset if titles else 0)
    names, header_line = None, None
    if comments and not has_header and told is not False:
        line, comment = comments[-1]
        if names := names_in_comment(comment, sample, subject.is_header, expected=bool(told)):
            header_line, start, in_doubt = line, max(start, line + 1), False
    if rows and names is None and (has_header or told):
        header = rows.pop(0)
        names, header_line = header.cells[: header.length], text.line + header.offset
        start = header_line + 1 + sum(name.count("\n") for name in header.cells)
        if rows and _RULE.fullmatch("".join(rows[0].cells)):
            start = text.line + rows.pop(0).offset + 1
        _check_names_suffice(text, header, rows)
    if not names and not rows:
        problem = "the file is empty but for comments and blank lines. Check that it is complete."
        raise source.error(1, problem)

    syntax = Syntax(
        names or _positions(rows),
        sample.separator,
        least=1,
        comments=COMMENT_MARKS.encode(),
        # Among labels that are text, one that starts with # is likely a label too.
        marked_rows=any(row.kinds[0] == Kind.TEXT for row in rows) or not rows,
        has_header=names is not None,
        header_line=header_line or start,
    )
    check_width(source, syntax.header_line, len(syntax.names))
    text.skip(start - text.line)
    return Layout(syntax, [comment for _, comment in comments], in_doubt and told is None)


def _read_comments(text: Text) -> tuple[list[tuple[int, str]], str | None]:
    """Skip the lines that cannot be rows. Excel's `sep=;` among them gives the delimiter."""
    comments: deque[tuple[int, str]] = deque(maxlen=_MOST_COMMENTS)
    delimiter = None
    while (line := text.peek()) is not None:
        if found := _SEPARATOR_LINE.fullmatch(line):
            # A tab or a space was stripped with the line's end, and is then found as usual.
            delimiter = found[1]
        elif line and (line[0] not in COMMENT_MARKS or line[1:2] not in " " + COMMENT_MARKS):
            break
        elif line:
            comments.append((text.line, line))
        text.skip()
    return list(comments), delimiter


def _comments_above(text: Text, rows: list[Row]) -> list[tuple[int, str]]:
    lines = enumerate(text.sample().decode().split("\n")[: rows[0].offset if rows else None])
    marks = tuple(COMMENT_MARKS)
    return [(text.line + offset, line) for offset, line in lines if line.lstrip().startswith(marks)]


def _count_titles(text: Text, sample: Sample) -> int:
    hints = text.source.hints
    if hints.skip_rows or not sample.rows:
        return 0
    if sample.header is not None and hints.header is not False:
        return sample.header
    # A header has at least two names.
    narrow = next((place for place, row in enumerate(sample.rows) if row.filled > 1), 0)
    return count_titles(sample) or (narrow if hints.header else 0)


def _judge_first_row(
    text: Text, rows: list[Row], has_known_names: bool, subject: Subject
) -> tuple[bool, bool]:
    """Return whether the first row is taken for a header, and whether that is a mere guess."""
    if not rows or text.source.hints.header is False:
        return False, False
    if has_known_names or _is_matrix(rows):
        return True, False
    verdict = looks_like_header(rows[0], rows[1:])
    if subject.is_data is None:
        return bool(verdict), verdict is None
    is_data = verdict is False or subject.is_data(rows[0].cells)
    return not is_data, not is_data and verdict is None


def _check_names_suffice(text: Text, header: Row, rows: list[Row]) -> None:
    """R leaves its column of row names out of the header. People leave out the last column."""
    if rows and (width := min(row.length for row in rows)) > header.length:
        line = text.line + header.offset
        skipping = f", or skip the header with `skip_rows={shown(line)}`"
        raise text.source.error(
            text.line + rows[0].offset,
            f"this row has {rows[0].length} cells where {header.length} are expected, and those "
            f"below have {width} or more too. If a cell holds the separator, put quotes round it. "
            f"If not, name each column on line {line}"
            + (skipping if text.source.hints.for_edges else "")
            + ".",
        )


def _positions(rows: list[Row]) -> list[str]:
    """Without a header, each column is named by its position."""
    width = min(usual_width(rows) or len(rows[0].cells), max(row.length for row in rows))
    return [str(position) for position in range(max(2, width))]


class Row:
    def __init__(self, offset: int, cells: list[str]) -> None:
        # How many lines of the sample come before it.
        self.offset = offset
        self.cells = cells
        self.filled = len(cells) - cells.count("")
        self._kinds: list[int] | None = None
        self._numbers: int | None = None

    @property
    def kinds(self) -> list[int]:
        if self._kinds is None:
            self._kinds = kinds_of(self.cells)
        return self._kinds

    @property
    def numbers(self) -> int:
        if self._numbers is None:
            self._numbers = sum(kind > Kind.TEXT for kind in self.kinds)
        return self._numbers

    @property
    def length(self) -> int:
        """The number of cells without the empty ones at the end."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)


class Sample:
    """`separator` is None for runs of spaces. `is_header` knows a header by its names."""

    def __init__(self, text: bytes, separator: str | None, is_header: RowTest) -> None:
        self.separator = separator
        rows = [Row(*row) for row in split(text, separator, SAMPLE_ROWS)]
        lines = text.split(b"\n", rows[-1].offset + 1) if rows else []
        # Where every line starts like a comment, the labels do.
        self.rows = [row for row in rows if not _is_marked(row, lines[row.offset])] or [
            row for row in rows if row.cells[0][1:2].strip()
        ]
        self.width = usual_width(self.rows)
        self.share = share_of_width(self.rows, self.width)
        # The position in `rows` of a header with known names.
        self.header = self._find_header(is_header)

    def _find_header(self, is_header: RowTest) -> int | None:
        for index, row in enumerate(self.rows[:MOST_TITLES]):
            if row.filled < 2 or not is_header(row.cells):
                continue
            above, below = self.rows[:index], self.rows[index + 1 :]
            width = usual_width(below) if below else len(row.cells)
            # Split at spaces, a title such as "Roads from A to B" has the usual names too.
            fits = width >= len(row.cells) if self.separator is None else width >= 2
            set_apart = bool(above) and above[-1].offset + 1 < row.offset
            below_data = any(title.filled == row.filled for title in above) and not set_apart
            if fits and not (above and (row.numbers or below_data)):
                return index
        return None


def _is_marked(row: Row, line: bytes) -> bool:
    """Say whether a row starts like a comment. Quotes round its first cell show that it is none."""
    return row.cells[0].startswith(tuple(COMMENT_MARKS)) and not line.lstrip().startswith(b'"')


def usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells among the rows that could be edges."""
    widths = Counter(len(row.cells) for row in rows if row.filled >= 2)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def share_of_width(rows: list[Row], width: int) -> float:
    return sum(len(row.cells) == width and row.filled >= 2 for row in rows) / max(1, len(rows))


def guess_delimiter(text: Text, is_header: RowTest) -> Sample:
    """Prefer the delimiter that shows a known header, and then the one that fits most rows."""
    lines, hints = text.sample(), text.source.hints
    if hints.likely_delimiter not in (None, " "):
        likely = Sample(lines, hints.likely_delimiter, is_header)
        if likely.share >= _NEARLY_ALL:
            return likely
    spaces = Sample(lines, None, is_header)
    samples = [Sample(lines, mark, is_header) for mark in _USUAL if mark.encode() in lines]
    if len(samples) > 1 and samples[0].separator == "\t" and _tabs_are_incidental(samples):
        del samples[0]
    for sample in samples:
        if sample.header is not None and not _tabs_are_padding(sample, spaces):
            return sample
    fit = [sample for sample in samples if sample.share >= min(_ENOUGH, spaces.share)]
    fit = [sample for sample in fit if sample.share]
    if not fit or _has_header_at_spaces(spaces):
        return spaces
    if fit[0].separator == "\t":
        return spaces if _tabs_are_padding(fit[0], spaces) else fit[0]
    if fit[-1].separator == ",":
        for rival in [*fit[:-1], *([spaces] if spaces.width > fit[-1].width else [])]:
            if _commas_are_decimal(rival):
                return rival
    scores = [(sample.share, sum(row.numbers for row in sample.rows)) for sample in fit]
    best = fit[scores.index(max(scores))]
    if scores.count(max(scores)) > 1:
        rivals = (
            each.separator for each, score in zip(fit, scores, strict=True) if score == max(scores)
        )
        problem = f"several separators fit the rows: {listed(rivals)}. Put quotes round the cells"
        raise text.source.error(text.line, problem + text.source.or_give("delimiter"))
    return best


def _has_header_at_spaces(spaces: Sample) -> bool:
    """A title may hold "from" and "to", but it has not as many words as each row below."""
    if spaces.header is None:
        return False
    header, *below = spaces.rows[spaces.header :]
    if any(mark in cell for cell in header.cells for mark in _USUAL):
        return False
    return not below or share_of_width(below, len(header.cells)) > _ENOUGH


def _commas_are_decimal(sample: Sample) -> bool:
    return all(
        kind > Kind.TEXT
        for row in sample.rows
        for cell, kind in zip(row.cells, row.kinds, strict=True)
        if "," in cell
    )


def _tabs_are_incidental(samples: list[Sample]) -> bool:
    """Say whether the tabs only follow another delimiter, or lie inside some of its cells."""
    tabs, *others = samples
    if all(row.cells[0].endswith(_USUAL) for row in tabs.rows if len(row.cells) > 1):
        return True
    return len(tabs.rows[0].cells) == 1 and any(sample.share == 1 for sample in others)


def _tabs_are_padding(tabs: Sample, spaces: Sample) -> bool:
    """Say whether tabs only align the columns, or are mixed with spaces between numbers."""
    if tabs.separator != "\t" or spaces.share < 1:
        return False
    if [row.cells for row in tabs.rows] == [row.cells for row in spaces.rows]:
        return False
    ragged = tabs.share < 1 and any("" in row.cells or len(row.cells) == 1 for row in tabs.rows)
    if ragged or any(all(row.cells[end : end + 1] == [""] for row in tabs.rows) for end in (0, 1)):
        return True
    # Otherwise an empty cell is a missing value, which must not shift the rest of its row.
    has_names = tabs.share == 1 and not spaces.rows[0].numbers
    has_spaces = any(" " in cell for row in tabs.rows[has_names:] for cell in row.cells)
    data = spaces.rows[1:] or spaces.rows
    return has_spaces and all(row.numbers == len(row.cells) for row in data)


def count_titles(sample: Sample) -> int:
    """Count the rows above the table."""
    rows = sample.rows
    widest = max((row.filled for row in rows if len(row.cells) == sample.width), default=0)
    full = next((index for index, row in enumerate(rows) if row.filled == widest), 0)
    wordy = all(not row.numbers for row in rows[:full])
    if 0 < full < MOST_TITLES and wordy and looks_like_header(rows[full], rows[full + 1 :]):
        return full
    count = 0
    for row in rows[: min(MOST_TITLES, len(rows) - 1)]:
        unlike = row.filled < 2 if sample.separator else len(row.cells) != sample.width
        if not unlike or row.kinds[0] != Kind.TEXT:
            break
        count += 1
    if not count or looks_like_header(rows[count], rows[count + 1 :]):
        return count
    # A row that lacks cells looks much like a title, and must not vanish as one.
    first, labels = rows[count], {cell for row in rows[count:] for cell in row.cells}
    apart = rows[count - 1].offset + 1 < first.offset or first.kinds[0] > Kind.TEXT
    return count if apart and not any(row.cells[0] in labels for row in rows[:count]) else 0


def looks_like_header(first: Row, below: list[Row]) -> bool | None:
    """Judge a table's first row. None means that nothing tells."""
    if first.filled < 2:
        return False
    labels = {cell for row in below for cell in row.cells[:2]}
    recurs = any(cell in labels for cell in first.cells[:2] if cell)
    above_numbers = {
        column: name
        for column, name in enumerate(first.cells)
        if first.kinds[column] == Kind.TEXT and name[0].isalpha() and _has_numbers(below, column)
    }
    if first.numbers:
        # A column may be named by a year, and pandas names them by their positions.
        positions = first.cells == [str(position) for position in range(len(first.cells))]
        is_odd = {0, 1} <= set(above_numbers) or (positions and not _has_numbers(below, 0))
        return None if is_odd and not recurs else False
    names_tell = usual_ends(first.cells) or named([*above_numbers.values()], *WEIGHT_NAMES)
    if recurs:
        return bool(above_numbers and names_tell)
    if above_numbers or names_tell or opposite_names(first.cells):
        return True
    if _is_above_row_numbers(first, below):
        return True
    # "node1,node2" is a header above "a,b", but data above "node3,node4".
    stems = {_DIGITS.sub("", label) for label in labels}
    if any(_DIGITS.sub("", cell) in stems for cell in first.cells[:2]):
        return False
    long_names = min(map(len, first.cells[:2])) > len("ab1")
    return True if long_names and numbered_names(first.cells) else None


def names_in_comment(
    comment: str, sample: Sample, is_header: RowTest, *, expected: bool
) -> list[str] | None:
    """SNAP and numpy.savetxt write the header as a comment. `expected` says that there is one."""
    words = comment.lstrip().lstrip(COMMENT_MARKS)
    # Any comment may have as many words as a row has cells, but few start without a space.
    is_like_row = not words.startswith(" ")
    for separator in (sample.separator, None):
        for _, cells in split(words.encode(), separator, 1):
            if len(cells) < 2 or 0 < sample.width < len(cells):
                continue
            paired = usual_ends(cells) or numbered_names(cells) or opposite_names(cells)
            if len(cells) < sample.width:
                # The last columns may have no name.
                is_known = (0, 1) in paired and (is_like_row or is_header(cells))
                is_likely = is_like_row and (
                    expected or (separator and _are_no_nodes(cells, sample))
                )
            else:
                is_known = expected or is_header(cells) or bool(numbered_names(cells))
                is_likely = (is_like_row and (0, 1) in paired) or (
                    not _may_be_prose(words, separator, sample)
                    and looks_like_header(Row(0, cells), sample.rows)
                )
            if is_known or is_likely:
                return cells + [str(place) for place in range(len(cells), sample.width)]
    return None


def _may_be_prose(words: str, separator: str | None, sample: Sample) -> bool:
    if not words.startswith(" "):
        # Among labels that are text, such a line would otherwise be taken for a row.
        return separator is None and _has_numbers(sample.rows, 0)
    # Prose puts a space after a comma. A wider table would be refused for names that are unusual.
    return separator is None or f"{separator} " in words or sample.width > 3


def _is_matrix(rows: list[Row]) -> bool:
    """Say whether the first row has the labels of a matrix. R leaves out the cell in its corner."""
    top, *below = rows
    if not below or any(row.kinds[1:].count(Kind.TEXT) > 1 for row in below):
        return False
    lacks_corner = all(len(row.cells) == len(top.cells) + 1 for row in below)
    labels, side = top.cells[not lacks_corner : top.length], [row.cells[0] for row in below]
    if lacks_corner or (top.cells[0] and top.numbers):
        # Counts or an edge above the rows may have some of their labels by chance.
        is_labelled = labels[: len(side)] == side and len(side) > 2 - (not top.numbers)
        is_labelled &= lacks_corner or top.kinds[0] == Kind.TEXT
    else:
        is_labelled = has_matrix_labels(labels, side)
        is_labelled &= not top.cells[0] or any(row.numbers > 1 for row in below)
    if is_labelled and lacks_corner:
        rows[0] = Row(top.offset, ["", *top.cells])
    return is_labelled


def _are_no_nodes(cells: list[str], sample: Sample) -> bool:
    """Say whether two words lack the number that each row has next, and are in none of them."""
    labels = {cell for row in sample.rows for cell in row.cells[:2]}
    is_new = len(cells) == 2 and all(cell.isalpha() and cell not in labels for cell in cells)
    return is_new and _has_numbers(sample.rows, 2)


def _is_above_row_numbers(first: Row, below: list[Row]) -> bool:
    """pandas and R number the rows in a first column that has no name."""
    numbers = [row.cells[0] for row in below]
    counts = ([str(start + row) for row in range(len(below))] for start in (0, 1))
    return not first.cells[0] and len(below) > 1 and numbers in counts


def _has_numbers(rows: list[Row], column: int) -> bool:
    kinds = [row.kinds[column] for row in rows if column < len(row.cells)]
    return sum(kind > Kind.TEXT for kind in kinds) > kinds.count(Kind.TEXT)


def without_repeated_header(frame: Frame) -> Frame:
    """Drop the header's copies, which are left where files were joined or pages were printed."""
    # A row of u and v is too often an edge.
    if not frame.has_header or frame.names == ["u", "v"]:
        return frame
    is_copy = np.ones(len(frame), np.bool_)
    for column in (column for column in frame.columns if column.name):
        if not (column.is_text and is_copy.any()):
            return frame
        texts, (codes,) = encode([column])
        # Each of the joined files may have begun with a byte order mark.
        same = [at for at, text in enumerate(texts) if text.lstrip("\ufeff") == column.name]
        is_copy &= np.isin(codes, same)
    return (
        only_rows(frame, np.flatnonzero(~is_copy)) if is_copy.any() and any(frame.names) else frame
    )


def only_rows(frame: Frame, rows: NDArray[np.intp]) -> Frame:
    return replace(
        frame,
        columns=[column.take(rows) for column in frame.columns],
        places=np.asarray(frame.places)[rows],
        short_rows=np.flatnonzero(np.isin(rows, frame.short_rows)).tolist(),
    )
