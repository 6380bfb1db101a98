"""Pairs with their volumes, from each kind of file."""

import gzip
import io
import math

import pandas as pd
import polars as pl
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


def read(files, content, **arguments):
    demand = kpaths.read_demand(files.write(content, "demand"), **arguments)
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
        *(f"{ends},n\n2,1,5\n1,3,2.5\n" for ends in ("D,O", "Ziel,Quelle", "dropoff,pickup")),
        ",1,2,3\n1,0,5,0\n2,0,0,0\n3,2.5,,0\n",
        '[{"from": 1, "to": 2, "trips": 5}, {"from": 3, "to": 1, "trips": 2.5}]',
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
    "content",
    [
        "from,to,cars\n1,2,5\n",
        "i,j,x\n1,2,5\n",
        "from,to,mode_car\n1,2,5\n",
        *(
            f"from,to,year,{name}\n1,2,2030,5\n"
            for name in ("demand_per_year", "PeakPeriodTrips", "flow by mode", "one_time_trips")
        ),
    ],
)
def test_the_only_column_that_could_have_the_volumes_has_them(files, content):
    assert read(files, content) == [((1, 2), 5)]


CLASSES = "from,to,cars,vans\n1,2,5,6\n"
PLACES = "home,work\nAston,Dale\n"


@pytest.mark.parametrize(
    ("content", "message", "arguments", "entries"),
    [
        (CLASSES, "'cars', 'vans'. Choose one with volume", {"volume": "vans"}, [((1, 2), 6)]),
        (CLASSES, "volume=False", {"volume": False}, [((1, 2), 1)]),
        ("from,to,trips\n1,2,\n", "'trips'. is empty in every", {"volume": False}, [((1, 2), 1)]),
        (
            "Trips 2024\n,7,8,9\n1,0,4,0\n2,0,0,0\n",
            "line 2: .*skip_rows=1",
            {"skip_rows": 1},
            [((1, 8), 4)],
        ),
        (PLACES, "line 1: .*header=True", {"header": True}, [(("Aston", "Dale"), 1)]),
        (
            PLACES,
            "header=False",
            {"header": False},
            [(("home", "work"), 1), (("Aston", "Dale"), 1)],
        ),
        (
            "p,q,r,trips\nx,1,2,5\n",
            "with origin and destination",
            {"origin": "q", "destination": "r"},
            [((1, 2), 5)],
        ),
        *(
            (
                "\n".join(",".join(map(str, row)) for row in rows),
                "matrix without labels.*origin=0 and destination=1",
                {"origin": 0, "destination": 1},
                [((a, b), volume) for a, b, volume in rows if volume],
            )
            for rows in (
                [(0, 5, 3), (4, 0, 2), (1, 6, 0)],
                [(9, 5, 3), (4, 8, 2), (1, 6, 7)],
                [(1, 5, 3), (5, 1, 2), (3, 2, 1)],
            )
        ),
        (
            "origin,stop,n\nAston,5,6\nBrook,7,8\n",
            "could be a matrix",
            {"origin": 0, "destination": 1},
            [(("Aston", "5"), 6), (("Brook", "7"), 8)],
        ),
    ],
)
def test_an_open_question_names_the_argument_that_settles_it(
    files, content, message, arguments, entries
):
    with pytest.raises(kpaths.ReadError, match=message):
        read(files, content)
    assert read(files, content, **arguments) == entries


@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        ("from:to:trips\n1:2:1500\n", {"delimiter": ":"}),
        ("7,8,9\nfrom,to,trips\n1,2,1500\n", {"skip_rows": 1}),
        ("from;to;trips\n1;2;1.500\n", {"decimal": ","}),
        (
            "from,to,поездки\n1,2,1500\n".encode("cp1251"),
            {"encoding": "cp1251", "volume": "поездки"},
        ),
        (workbook(AM=[[1, 2, 9]], PM=[[1, 2, 1500]]), {"sheet": "PM"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "file",
)
def test_demand_takes_the_arguments_that_say_how_a_table_is_written(files, content, arguments):
    assert read(files, content, **arguments) == [((1, 2), 1500)]


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (",3,4\n1,5,0\n2,,2.5\n", (1, 3, 2, 4)),
        ("O/D;3;4\n1;5;0\n2;0;2,5\n", (1, 3, 2, 4)),
        (",c,d\na,5,0\nb,0,2.5\n", "acbd"),
    ],
)
def test_a_matrix_may_have_other_destinations_than_origins(files, content, labels):
    assert read(files, content) == [((*labels[:2],), 5), ((*labels[2:],), 2.5)]


def test_a_data_frame_gives_demand_as_rows_or_as_a_matrix():
    rows = {"origin": [1, 3, 2], "destination": [2, 1, 3], "trips": [5.0, 2.5, 0.0]}
    matrix = pd.DataFrame(rows).pivot(index="origin", columns="destination", values="trips")
    for frame in (pd.DataFrame(rows), pl.DataFrame(rows), matrix):
        demand = kpaths.read_demand(frame)
        assert (demand.pairs, demand.volumes.tolist()) == ([(1, 2), (3, 1)], [5, 2.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (f"from,to,volume\n1,2,1\n1,3,{cell}\n", f"line 3: the volume '{cell}'")
            for cell in ("-1", "NaN", "inf", "1e999", "many")
        ),
        ('from,to,volume\n1,2,"1,500"\n', "line 2: .* decimal mark or a thousands separator"),
        ("from,to,volume\n1,,3\n", "line 2: the target is missing"),
        ("from,to,trips,flow\n1,2,3,4\n", "line 1: the volume could be any of 'trips', 'flow'"),
        (TRIPS.replace("2.5e0", "1e999"), "line 6: a flow is too large"),
        (TRIPS.replace("2.5e0", "-2"), "line 6: .* a flow of 0 or more"),
        (NATIVE.replace(" 2.5 4", ""), "line 7: .* is not a demand"),
        (NATIVE.replace("2.5", "-2.5"), "line 7: the volume '-2.5'"),
        (NATIVE[: NATIVE.index("DEMANDS")], "has no demands"),
        (NATIVE[:-2], "never closed"),
        (XML.replace("<demandValue>2.5</demandValue>", ""), "line 4: .* no <demandValue>"),
        ("from,to,volume\n1,2\n1,3,4\n", "line 2: .* lacks a volume"),
        (",a,b,c\na,0,1,2\nb,1,0\nc,2,1,0\n", "line 3: .* lacks a volume"),
        ("from,to,volume\n1,2,3\n1,3,4\nTotal,,7\n", "line 4: 'Total' marks a row"),
        (",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n", "'Total' marks a row or column"),
        (",1,2,All\n1,0,4,4\n2,3,1,4\nAll,3,5,8\n", "line 1: 'All' is a column of totals"),
        (",1,2,3\n1,0,4,1\n2,3,0,7\n99,3,4,8\n", "line 4: '99' is a row of totals"),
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
