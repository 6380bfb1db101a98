"""Works out what separates the cells of a text table."""

from kpaths._read._numbers import Kind
from kpaths._read._text import Text
from kpaths._read.table._sample import RowTest, Sample, share_of_width

_USUAL = ("\t", ";", "|", ",")
# Titles and faulty rows can leave the right delimiter well short of every row.
_ENOUGH = 0.5
_NEARLY_ALL = 0.9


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
        text.source.warn(
            text.line,
            f"several separators fit the rows, and {best.separator!r} was taken. Say which with "
            "`delimiter`.",
        )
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
