"""A spreadsheet's row of sums under a table of groups or zones."""

import io

import pytest

import kpaths
from kpaths._read.sets import read_groups, read_zones
from kpaths._read.source import NO_HINTS


@pytest.mark.parametrize(
    ("read", "header", "noun"),
    [(read_groups, "group,edge", "group"), (read_zones, "zone,node", "zone")],
)
def test_a_last_row_of_sums_gets_a_warning(read, header, noun):
    graph = kpaths.Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    with pytest.warns(UserWarning, match=f"line 4: .* 'Total', but was read as a {noun}"):
        read(io.StringIO(f"{header}\na,1\na,2\nTotal,3\n"), graph, NO_HINTS)
