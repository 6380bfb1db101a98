"""Works out how a text table is written: its delimiter, then its titles, then its header.

The caller's hints answer any of these. The rest is judged from the first rows, and a guess that
later rows could disprove is checked again once all are read.
"""

import re
from collections import deque
from dataclasses import dataclass

from kpaths._messages import shown
from kpaths._read._frame import Syntax
from kpaths._read._limits import check_width
from kpaths._read._numbers import Kind
from kpaths._read._text import Text
from kpaths._read.table._delimiter import guess_delimiter
from kpaths._read.table._header import count_titles, is_matrix, looks_like_header, names_in_comment
from kpaths._read.table._sample import COMMENT_MARKS, Row, RowTest, Sample, usual_width

_SEPARATOR_LINE = re.compile(r'"?sep=([\t;|,: ]?)"?[\t;|,]*', re.IGNORECASE)
# psql and Markdown draw a line under the header.
_RULE = re.compile(r"[-+: ]*---[-+: ]*")
_MOST_COMMENTS = 100


@dataclass(frozen=True)
class Subject:
    """What a table is expected to list: edges, nodes or pairs."""

    # Knows a header by its names.
    is_header: RowTest
    # What a workbook may call its sheet.
    sheets: tuple[str, ...]
    # Knows a row by its nodes, where there is a graph. Any other first row in doubt is a header.
    is_data: RowTest | None = None
    # What to do with a matrix.
    unfolding: str = "Save one row for each edge, or use Graph.from_scipy."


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
    titles = _count_titles(text, sample)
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
    elif titles:
        problem = "this line was skipped as a title. Start it with # to confirm that"
        other_way = ", or give `skip_rows`" if source.hints.for_edges else ""
        source.warn(text.line + sample.rows[0].offset, problem + other_way + ".")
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
    if is_matrix(rows):
        raise text.source.error(
            text.line + rows[0].offset,
            "this looks like a matrix, with the same labels on its rows and its columns. "
            + subject.unfolding,
        )
    if has_known_names:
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
