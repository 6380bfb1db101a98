"""The file of a batch's zones."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from kpaths import Graph, ReadError
from kpaths._graph import model_of
from kpaths._read.sets import read_zones

GRAPH = Graph([(1, 2), (2, 3), (3, 4)])


def zones_in(content, folder):
    (folder / "zones").write_text(content)
    return read_zones(folder / "zones", model_of(GRAPH))


@pytest.mark.parametrize(
    "content",
    [
        "zone,node\n9,1\n7,3\n9,2\n",
        "start_node,district\n1,9\n3,7\n2,9\n",
        "stop,district\n1,9\n3,7\n2,9\n",
        "9 1\n7 3\n9 2\n",
        "node;district\n1;9\n3;7\n2;9\n",
        "node_id,x,zone_id\n1,0.5,9\n4,0.5,\n3,0.5,7\n2,0.5,9\n",
    ],
)
def test_zones_come_in_the_order_of_their_first_rows(content, tmp_path):
    assert list(zones_in(content, tmp_path).items()) == [(9, [1, 2]), (7, [3])]


def test_one_name_that_is_text_makes_text_of_all(tmp_path):
    assert zones_in("north,1\n7,1\n", tmp_path) == {"north": [1], "7": [1]}


def test_zones_may_be_parquet(tmp_path):
    pq.write_table(pa.table({"node": [1, 2], "zone": ["a", "a"]}), tmp_path / "zones.parquet")
    assert read_zones(tmp_path / "zones.parquet", model_of(GRAPH)) == {"a": [1, 2]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("zone,node\na,1\nb,5\n", "line 3: node '5' is not in the graph"),
        ("zone,node\na,1\nb,\n", "line 3: the node is missing"),
        ("zone,node\na,1\na,2\nTotal,3\n", "line 4: 'Total' marks a row"),
        ("district,stop\n1,2\n3,4\n", "one column named zone and one named node"),
        *(
            (f"zone,node\n{first},1\n{second},2\n", "line 3: .* could be one zone or two")
            for first, second in [("Old Town", "old-town"), ("Z01", "Z 1"), ("Côte", "Cote")]
        ),
        ("left,middle,right\n1,2,3\n", "one column named zone and one named node"),
        ("p sp 2 1\na 1 2 1\n", "zones come from a table"),
    ],
)
def test_a_bad_file_of_zones_is_refused_with_its_place(content, message, tmp_path):
    with pytest.raises(ReadError, match=message):
        zones_in(content, tmp_path)


def test_names_that_differ_in_their_numbers_or_signs_are_different_zones(tmp_path):
    names = ["1-12", "11-2", "112", "1.12", "1.012", "A+", "A-", "A", "-1", "1", "10", "100"]
    assert list(zones_in("zone,node\n" + "".join(f"{n},1\n" for n in names), tmp_path)) == names
