"""Works out how a text table is written: its delimiter, then its titles, then its header.

The caller's hints answer any of these, and the first rows answer the rest. The delimiter is the one
that shows a known header, or else fits most rows. Titles are what stands above the header, or is
narrower than the rows. A header has known names, or words where the rows below have numbers.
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
from kpaths._read.matrix import matrix_header
from kpaths._read.names import WEIGHT_NAMES, named
from kpaths._read.numbers import Kind, kinds_of
from kpaths._read.source import check_width
from kpaths._read.text import Text

RowTest: TypeAlias = Callable[[list[str]], bool]

COMMENT_MARKS = "#%"
MOST_TITLES = 30
SAMPLE_ROWS = 200
_MOST_COMMENTS = 100
_DELIMITERS = ("\t", ";", "|", ",")
# Titles and faulty rows can leave the right delimiter well short of every row.
_ENOUGH, _NEARLY_ALL = 0.5, 0.9
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;|,: ]?)"?[\t;|,]*', re.IGNORECASE)
# psql and Markdown draw a line under the header.
_RULE = re.compile(r"[-+: ]*---[-+: ]*")
_DIGITS = re.compile(r"\d+")
# A number with thousands separators, or a duration.
_GROUPED_DIGITS = re.compile(r"\d[\d\s.,:']*\d")


@dataclass(frozen=True)
class Subject:
    """What a table is expected to list: edges, nodes or pairs."""

    # A test that recognises a header by its names.
    is_header: RowTest
    # What a workbook may call its sheet.
    sheets: tuple[str, ...]
    # A test that recognises a row by its nodes, if there is a graph. Otherwise a doubtful row is a
    # header.
    is_data: RowTest | None = None


@dataclass
class Layout:
    syntax: Syntax
    # The comments above the table.
    comments: list[str]
    # Nothing showed whether the first row is data or a header.
    first_row_in_doubt: bool


class _Row:
    def __init__(self, offset: int, cells: list[str]) -> None:
        # This many lines of the sample come before the row.
        self.offset = offset
        self.cells = cells
        self.filled = len(cells) - cells.count("")
        self._kinds: list[int] | None = None

    @property
    def kinds(self) -> list[int]:
        if self._kinds is None:
            self._kinds = kinds_of(self.cells)
        return self._kinds

    @property
    def numbers(self) -> int:
        return sum(kind > Kind.TEXT for kind in self.kinds)

    @property
    def length(self) -> int:
        """The number of cells without the empty ones at the end."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)


class _Sample:
    """The first rows, as one separator splits them. That is None for runs of spaces."""

    def __init__(self, text: bytes, separator: str | None, is_header: RowTest) -> None:
        self.separator, self.is_header = separator, is_header
        rows = [_Row(*row) for row in split(text, separator, SAMPLE_ROWS)]
        lines = text.split(b"\n", rows[-1].offset + 1) if rows else []
        marks = tuple(mark.encode() for mark in COMMENT_MARKS)
        unmarked = [row for row in rows if not lines[row.offset].lstrip().startswith(marks)]
        # Where every line starts like a comment, the labels do.
        self.rows = unmarked or [row for row in rows if row.cells[0][1:2].strip()]
        self.width = _usual_width(self.rows)
        self.share = _share_of_width(self.rows, self.width)
        # The position in `rows` of a header with known names.
        self.header = self._find_header()

    def _find_header(self) -> int | None:
        for index, row in enumerate(self.rows[:MOST_TITLES]):
            if row.filled < 2 or not self.is_header(row.cells):
                continue
            above, below = self.rows[:index], self.rows[index + 1 :]
            width = _usual_width(below) if below else len(row.cells)
            # Split at spaces, a title such as "Roads from A to B" has the usual names too.
            fits = width >= len(row.cells) if self.separator is None else width >= 2
            set_apart = bool(above) and above[-1].offset + 1 < row.offset
            below_data = any(title.filled == row.filled for title in above) and not set_apart
            if fits and not (above and (row.numbers or below_data)):
                return index
        return None


def _usual_width(rows: list[_Row]) -> int:
    """Return the commonest number of cells among the rows that could be edges."""
    widths = Counter(len(row.cells) for row in rows if row.filled >= 2)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _share_of_width(rows: list[_Row], width: int) -> float:
    return sum(len(row.cells) == width and row.filled >= 2 for row in rows) / max(1, len(rows))


def find_layout(text: Text, subject: Subject) -> Layout:
    """Read up to the table's first row of data."""
    source, told = text.source, text.source.hints.header
    comments, declared = _read_comments(text)
    sample = _split_sample(text, source.hints.delimiter or declared, subject.is_header)
    titles, has_header, in_doubt = _find_first_row(text, sample, subject)
    rows = sample.rows[titles:]
    comments += _comments_above(text, rows)

    # Marked lines above the first row may be rows too, so they are left to the tokeniser.
    start = text.line + (rows[0].offset if titles else 0)
    names, header_line = None, None
    if comments and not has_header and told is not False:
        line, comment = comments[-1]
        if names := _names_in_comment(comment, sample, is_expected=bool(told)):
            header_line, start, in_doubt = line, max(start, line + 1), False
    if rows and names is None and (has_header or told):
        header_line = text.line + rows[0].offset
        names, start = _take_header(text, rows)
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


def _comments_above(text: Text, rows: list[_Row]) -> list[tuple[int, str]]:
    lines = enumerate(text.sample().decode().split("\n")[: rows[0].offset if rows else None])
    marks = tuple(COMMENT_MARKS)
    return [(text.line + offset, line) for offset, line in lines if line.lstrip().startswith(marks)]


def _split_sample(text: Text, delimiter: str | None, is_header: RowTest) -> _Sample:
    """Split the first rows at the `delimiter` that is given, or else at the one that fits best."""
    lines, likely = text.sample(), text.source.hints.likely_delimiter
    if delimiter:
        return _Sample(lines, None if delimiter == " " else delimiter, is_header)
    if likely not in (None, " "):
        sample = _Sample(lines, likely, is_header)
        if sample.share >= _NEARLY_ALL:
            return sample
    spaces = _Sample(lines, None, is_header)
    samples = [_Sample(lines, mark, is_header) for mark in _DELIMITERS if mark.encode() in lines]
    if len(samples) > 1 and _tabs_are_incidental(*samples):
        del samples[0]
    for sample in samples:
        if sample.header is not None and not _tabs_are_padding(sample, spaces):
            return sample
    fit = [each for each in samples if each.share and each.share >= min(_ENOUGH, spaces.share)]
    if not fit or _has_header_at_spaces(spaces) or _tabs_are_padding(fit[0], spaces):
        return spaces
    if fit[0].separator == "\t":
        return fit[0]
    if fit[-1].separator == ",":
        rivals = fit[:-1] + ([spaces] if spaces.width > fit[-1].width else [])
        for rival in filter(_commas_are_decimal, rivals):
            return rival
    return fit[0] if len(fit) == 1 else _best_fit(text, fit)


def _best_fit(text: Text, samples: list[_Sample]) -> _Sample:
    """Prefer the separator that gives most rows one width, and then most numbers."""
    scores = [(sample.share, sum(row.numbers for row in sample.rows)) for sample in samples]
    best = [sample for sample, score in zip(samples, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        rivals = listed(sample.separator for sample in best)
        problem = f"several separators fit the rows: {rivals}. Put quotes round the cells"
        raise text.source.error(text.line, problem + text.source.or_give("delimiter"))
    return best[0]


def _has_header_at_spaces(spaces: _Sample) -> bool:
    """A title may hold "from" and "to", but it has not as many words as each row below."""
    if spaces.header is None:
        return False
    header, *below = spaces.rows[spaces.header :]
    if any(mark in cell for cell in header.cells for mark in _DELIMITERS):
        return False
    return not below or _share_of_width(below, len(header.cells)) > _ENOUGH


def _commas_are_decimal(sample: _Sample) -> bool:
    cells = [cell for row in sample.rows for cell in row.cells if "," in cell]
    return all(kind > Kind.TEXT for kind in kinds_of(cells))


def _tabs_are_incidental(tabs: _Sample, *others: _Sample) -> bool:
    """Say whether the tabs only follow another delimiter, or lie inside some of its cells."""
    if tabs.separator != "\t":
        return False
    if all(row.cells[0].endswith(_DELIMITERS) for row in tabs.rows if len(row.cells) > 1):
        return True
    return len(tabs.rows[0].cells) == 1 and any(sample.share == 1 for sample in others)


def _tabs_are_padding(tabs: _Sample, spaces: _Sample) -> bool:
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


def _find_first_row(text: Text, sample: _Sample, subject: Subject) -> tuple[int, bool, bool]:
    """Return the first row's position, whether it is a header, and whether that is a mere guess."""
    rows, hints = sample.rows, text.source.hints
    if not rows:
        return 0, False, False
    # No header has fewer than two names.
    narrow = next((at for at, row in enumerate(rows) if row.filled > 1), 0)
    first = 0 if hints.skip_rows else narrow
    if not (hints.skip_rows or matrix_header([row.cells for row in rows[first:]])):
        if sample.header is not None and hints.header is not False:
            first = sample.header
        else:
            first = _count_titles(sample) or (narrow if hints.header else 0)
    if hints.header is False:
        return first, False, False
    if names := matrix_header([row.cells for row in rows[first:]]):
        rows[first] = _Row(rows[first].offset, names)
    if names or first == sample.header:
        return first, True, False
    verdict = _looks_like_header(rows[first], rows[first + 1 :])
    if verdict is False or (subject.is_data and subject.is_data(rows[first].cells)):
        return first, False, False
    return first, verdict or subject.is_data is not None, verdict is None


def _count_titles(sample: _Sample) -> int:
    """Count the rows above a table that has no header with known names."""
    rows = sample.rows
    widest = max((row.filled for row in rows if len(row.cells) == sample.width), default=0)
    full = next((index for index, row in enumerate(rows) if row.filled == widest), 0)
    wordy = not any(row.numbers for row in rows[:full])
    if 0 < full < MOST_TITLES and wordy and _looks_like_header(rows[full], rows[full + 1 :]):
        return full
    count = 0
    for row in rows[: min(MOST_TITLES, len(rows) - 1)]:
        unlike = row.filled < 2 if sample.separator else len(row.cells) != sample.width
        if not unlike or row.kinds[0] != Kind.TEXT:
            break
        count += 1
    if not count or _looks_like_header(rows[count], rows[count + 1 :]):
        return count
    # A row that lacks cells looks much like a title, and must not vanish as one.
    first, labels = rows[count], {cell for row in rows[count:] for cell in row.cells}
    apart = rows[count - 1].offset + 1 < first.offset or first.kinds[0] > Kind.TEXT
    return count if apart and not any(row.cells[0] in labels for row in rows[:count]) else 0


def _looks_like_header(first: _Row, below: list[_Row]) -> bool | None:
    """Judge a table's first row. None means that nothing tells."""
    if first.filled < 2:
        return False
    above_numbers = {
        column: name
        for column, name in enumerate(first.cells)
        if first.kinds[column] == Kind.TEXT and name[0].isalpha() and _has_numbers(below, column)
    }
    if above_numbers:
        # Where files were joined, the header is there again.
        below = [row for row in below if row.cells != first.cells]
    labels = {cell for row in below for cell in row.cells[:2]}
    has_nodes = any(cell in labels for cell in first.cells[:2] if cell)
    if first.numbers:
        # A column may be named by a year, and pandas names them by their positions.
        positions = first.cells == [str(position) for position in range(len(first.cells))]
        is_odd = {0, 1} <= set(above_numbers) or (positions and not _has_numbers(below, 0))
        return None if is_odd and not has_nodes else False
    names_tell = usual_ends(first.cells) or named([*above_numbers.values()], *WEIGHT_NAMES)
    if has_nodes:
        return bool(above_numbers and (names_tell or not first.cells[0]))
    if above_numbers or names_tell or opposite_names(first.cells):
        return True
    # pandas and R number the rows in a first column that has no name.
    numbers = [row.cells[0] for row in below]
    counts = [[str(start + row) for row in range(len(below))] for start in (0, 1)]
    if not first.cells[0] and len(below) > 1 and numbers in counts:
        return True
    # "node1,node2" is a header above "a,b", but data above "node3,node4".
    stems = {_DIGITS.sub("", label) for label in labels}
    if any(_DIGITS.sub("", cell) in stems for cell in first.cells[:2]):
        return False
    long_names = min(map(len, first.cells[:2])) > len("ab1")
    return True if long_names and numbered_names(first.cells) else None


def _has_numbers(rows: list[_Row], column: int) -> bool:
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    kinds = kinds_of(cells)
    words = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == Kind.TEXT]
    numbers = sum(kind > Kind.TEXT for kind in kinds)
    # In the first two columns, such cells may be nodes, like the address 10.0.0.1.
    grouped = sum(bool(_GROUPED_DIGITS.fullmatch(word)) for word in words) if column > 1 else 0
    return numbers + grouped > len(words) - grouped


def _names_in_comment(comment: str, sample: _Sample, *, is_expected: bool) -> list[str] | None:
    """SNAP and numpy.savetxt write the header as a comment. Its last columns may have no name."""
    words = comment.lstrip().lstrip(COMMENT_MARKS)
    for separator in (sample.separator, None):
        for _, cells in split(words.encode(), separator, 1):
            fits = len(cells) >= 2 and not 0 < sample.width < len(cells)
            if fits and _comment_is_header(words, cells, separator, sample, is_expected):
                return cells + [str(place) for place in range(len(cells), sample.width)]
    return None


def _comment_is_header(
    words: str, cells: list[str], separator: str | None, sample: _Sample, is_expected: bool
) -> bool:
    """Any comment may have as many words as a row has cells, but few start without a space."""
    is_full, is_tight = len(cells) >= sample.width, not words.startswith(" ")
    starts_with_ends = (0, 1) in (
        usual_ends(cells) or numbered_names(cells) or opposite_names(cells)
    )
    if is_tight and (is_expected or starts_with_ends):
        return True
    if sample.is_header(cells):
        return is_full or starts_with_ends
    if not is_full:
        # Two words that are no nodes, and lack the number that each row has next, are no row.
        labels = {cell for row in sample.rows for cell in row.cells[:2]}
        is_new = len(cells) == 2 and all(cell.isalpha() and cell not in labels for cell in cells)
        return is_tight and separator is not None and is_new and _has_numbers(sample.rows, 2)
    if is_expected or numbered_names(cells):
        return True
    if is_tight:
        may_be_prose = separator is None and _has_numbers(sample.rows, 0)
    else:
        # Prose puts a space after a comma. A wider table would be refused for unusual names.
        may_be_prose = separator is None or f"{separator} " in words or sample.width > 3
    return not may_be_prose and bool(_looks_like_header(_Row(0, cells), sample.rows))


def _take_header(text: Text, rows: list[_Row]) -> tuple[list[str], int]:
    """Remove the header from `rows`. Return its names, and the line at which the data starts."""
    header = rows.pop(0)
    line = text.line + header.offset
    start = line + 1 + sum(name.count("\n") for name in header.cells)
    if rows and _RULE.fullmatch("".join(rows[0].cells)):
        start = text.line + rows.pop(0).offset + 1
    # R leaves its column of row names out of the header. People leave out the last column.
    if rows and (width := min(row.length for row in rows)) > header.length:
        skipping = f", or skip the header with `skip_rows={shown(line)}`"
        raise text.source.error(
            text.line + rows[0].offset,
            f"this row has {rows[0].length} cells where {header.length} are expected, and those "
            f"below have {width} or more too. If a cell holds the separator, put quotes round it. "
            f"If not, name each column on line {line}"
            + (skipping if text.source.hints.for_edges else "")
            + ".",
        )
    return header.cells[: header.length], start


def _positions(rows: list[_Row]) -> list[str]:
    """Without a header, each column is named by its position."""
    width = min(_usual_width(rows) or len(rows[0].cells), max(row.length for row in rows))
    return [str(position) for position in range(max(2, width))]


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
