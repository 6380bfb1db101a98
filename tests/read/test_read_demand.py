"""Pairs with their volumes, from each kind of file."""

import gzip
import io
import math

import pytest

import kpaths
from support.read_support import Files, parquet, workbook

TRIPS = "<NUMBER OF ZONES> 3\n<END OF METADATA>\nOrigin 1\n2 : 5; 3 : 0.0;\nOrigin 3\n1 : 2.5e0;\n"
NATIVE = """?SNDlib native format; type: network; version: 1.0
NODES (
)
DEMANDS (
  D1 ( 1 2 ) 1 5.00 UNLIMITED
  D2 ( 1 3 ) 1 0 UNLIMITED
  D3 ( 3 1 ) 1 2.5 4
)
"""
XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure/>
<demands>
<demand id="a"><source>1</source><target>2</target><demandValue> 5.0 </demandValue></demand>
<demand id="b"><source>3</source><target>1</target><demandValue>2.5</demandValue></demand>
</demands></network>
"""


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def read(files, content):
    demand = kpaths.read_demand(files.write(content, "demand"))
    assert demand.volumes.dtype == float
    return list(zip(demand.pairs, demand.volumes.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        TRIPS,
        pytest.param(gzip.compress(TRIPS.encode()), id="gzip"),
        NATIVE,
        XML,
        "o_zone_id,o_name,d_zone_id,accessibility,volume\n1,a,2,9,5\n1,a,3,9,\n3,c,1,9,2.5\n",
        "orig_taz,dest_taz,total\n1,2,5\n2,2,0\n3,1,2.5\n",
        "Trips;Origin;Destination;count\n5;1;2;1\n2,5;3;1;1\n",
        "1 2 5\n3 1 2.5\n",
        parquet(target=[2, 3, 1], source=[1, 1, 3], demand=[5, None, 2.5]),
        pytest.param(workbook(Demand=[["from", "to", "flow"], [1, 2, 5], [3, 1, 2.5]]), id="xlsx"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_every_format_gives_the_entries_with_a_positive_volume(files, content):
    assert read(files, content) == [((1, 2), 5), ((3, 1), 2.5)]


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        ("source,target\n1,2\n1,2\n", [(1, 2), (1, 2)]),
        ("1,2\n3,4\n", [(1, 2), (3, 4)]),
        ("id,from,to,distance,mode\n7,1,b,2.5,car\n", [("1", "b")]),
        ("from,to,demand_id,free_flow_time,cost_per_trip,demand_year\n1,2,3,4,5,6\n", [(1, 2)]),
        ("source,target\n01,2\n", [("01", "2")]),
        ("source,target,volume\n", []),
    ],
)
def test_without_volumes_each_row_counts_1_and_labels_are_typed_as_a_graphs(files, content, pairs):
    assert read(files, content) == [(pair, 1) for pair in pairs]


@pytest.mark.parametrize(
    ("content", "volume", "message"),
    [
        ("from,to,cars\n1,2,5\n", 5, "line 1: the volumes were taken to be 'cars'"),
        *(
            (f"from,to,year,{name}\n1,2,2030,5\n", 5, f"the volumes were taken to be '{name}'")
            for name in ("demand_per_year", "PeakPeriodTrips", "flow by mode", "one_time_trips")
        ),
        ("from,to,cars,vans\n1,2,5,6\n", 1, "line 1: .* each row counts 1. .*'cars', 'vans'"),
    ],
)
def test_a_guess_at_the_volumes_is_said(files, content, volume, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert read(files, content) == [((1, 2), volume)]
    assert [warning.filename for warning in caught] == [__file__]


def test_a_first_row_that_may_be_a_header_is_mentioned(files):
    with pytest.warns(UserWarning, match="line 1: this row was read as a pair"):
        assert len(read(files, "home,work\nAston,Dale\n")) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (f"from,to,volume\n1,2,1\n1,3,{cell}\n", f"line 3: the volume '{cell}'")
            for cell in ("-1", "NaN", "inf", "1e999", "many")
        ),
        ('from,to,volume\n1,2,"1,500"\n', "line 2: .* decimal comma or a thousands separator"),
        ("from,to,volume\n1,,3\n", "line 2: the target is missing"),
        ("from,to,trips,flow\n1,2,3,4\n", "line 1: the volumes could be any of 'trips', 'flow'"),
        (TRIPS.replace("2.5e0", "1e999"), "line 6: a flow is too large"),
        (TRIPS.replace("2.5e0", "-2"), "line 6: .* a flow of 0 or more"),
        (NATIVE.replace(" 2.5 4", ""), "line 7: .* is not a demand"),
        (NATIVE.replace("2.5", "-2.5"), "line 7: the volume '-2.5'"),
        (NATIVE[: NATIVE.index("DEMANDS")], "has no demands"),
        (NATIVE[:-2], "never closed"),
        (XML.replace("<demandValue>2.5</demandValue>", ""), "line 4: .* no <demandValue>"),
        (",1,2\n1,0,5\n2,4,0\n", "line 1: this looks like a matrix.* one row for each pair"),
        ("p sp 2 1\na 1 2 3\n", "but this is dimacs"),
    ],
    ids=lambda value: ascii(value[-12:]),
)
def test_a_fault_is_named_with_its_line(files, content, message):
    with pytest.raises(kpaths.ReadError, match=message):
        read(files, content)


def test_a_faulty_demand_does_not_keep_the_network_from_being_read():
    links = "LINKS (\n L ( 1 2 ) 0 0 1 0 ( )\n)\n"
    text = NATIVE.replace("NODES (\n", "NODES (\n1\n2\n").replace(" 2.5 4", "") + links
    assert kpaths.read(io.StringIO(text)).edge_count == 1


@pytest.mark.parametrize(
    ("network", "trips", "pairs", "total"),
    [
        ("tntp/SiouxFalls_net.tntp", "tntp/SiouxFalls_trips.tntp", 528, 360_600),
        ("tntp/Anaheim_net.tntp", "tntp/Anaheim_trips.tntp", 1406, 104_694.4),
        ("telecom/polska.txt", "telecom/polska.txt", 66, 9943),
        ("telecom/germany50.xml", "telecom/germany50.xml", 662, 2365),
    ],
)
def test_real_demands_name_their_networks_nodes(shared_graphs, network, trips, pairs, total):
    graph = kpaths.read(shared_graphs / network, weight=None)
    demand = kpaths.read_demand(shared_graphs / trips)
    assert (len(demand.pairs), math.fsum(demand.volumes)) == (pairs, pytest.approx(total))
    assert (
        kpaths.assign(graph, graph.batch(demand.pairs, 1), demand.volumes, theta=1).unassigned == 0
    )
