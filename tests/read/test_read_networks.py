"""SNDlib, MATSim and SUMO, and what all the XML formats share."""

import math
import socket
import subprocess
import sys

import pytest
import sumolib

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, SNDLIB_XML, Files, edges_of, matsim, sumo, typed

SNDLIB = SAMPLES["sndlib"].decode()
XML = {name: SAMPLES[name].decode() for name in ("graphml", "matsim", "sumo")}
XML["sndlib"] = SNDLIB_XML


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def link(source, target, more="", length=10, speed=5):
    ends = f'from="{source}" to="{target}"'
    return f'<link id="{source}.{target}0" {ends} length="{length}" freespeed="{speed}" {more}/>\n'


def edge(source, target, *lanes):
    lanes = "".join(
        f'<lane id="e_{index}" index="{index}" length="10" shape="0,0 1,1" {lane}/>'
        for index, lane in enumerate(lanes)
    )
    return f'<edge id="{source}_{target}" from="{source}" to="{target}">{lanes}</edge>\n'


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML], ids=["native", "xml"])
def test_both_forms_of_sndlib_give_the_same_two_way_network(files, text):
    graph = files.read(text, "net")
    assert (edges_of(graph), graph.directed) == ([(1, 2, 1.5), (2, 3, 2.5)], False)
    assert (graph.node_data["x"][0], graph.node_data["y"][0]) == (4, 50)
    assert {name: values[0] for name, values in graph.edge_data.items()} == {
        "id": "a",
        "pre_installed_capacity": 9,
        "pre_installed_capacity_cost": 8,
        "setup_cost": 7,
        "module_capacity": "10; 40",
        "module_cost": "1; 3",
    }
    assert typed(files.edges(text, "net", weight="setupCost")) == typed([(1, 2, 7.0), (2, 3, 0.0)])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.partition("\n")[2],
        lambda text: text.replace("( ", "(").replace(" )", ")").replace(" ", "\t"),
        lambda text: text.replace(")\n", ") # a remark (\n"),
        lambda text: text.replace("NODES", "META (\norigin = a) note\n)\nNODES"),
        lambda text: text + "DEMANDS ( )\nADMISSIBLE_PATHS (\nd (\nP_0 ( a b )\n)\n)\n",
    ],
)
def test_native_sndlib_is_read_however_it_is_laid_out(files, change):
    text = change(SNDLIB).replace("?SNDlib\tnative", "?SNDlib native")
    assert files.edges(text, "net.txt") == [(1, 2, 1.5), (2, 3, 2.5)]


def test_sndlib_without_routing_costs_offers_hops_and_distances(files):
    text = SNDLIB_XML.replace("routingCost", "other")
    with pytest.raises(ReadError, match=r"weight=None.*weight='geodesic'"):
        files.read(text, "net")
    assert files.read(text, "net", weight=None).weights.tolist() == [1, 1]


def test_sndlib_link_that_leaves_out_its_cost_has_none(files):
    text = SNDLIB_XML.replace("<routingCost>2.5</routingCost>", "")
    assert kpaths.read(files.write(text, "net")).weights.tolist() == [1.5, 0]


@pytest.mark.parametrize(
    ("text", "unit"),
    [(XML["sumo"], "metres"), (SNDLIB_XML.replace("geographical", "pixel"), "pixels")],
    ids=["sumo", "sndlib"],
)
def test_plane_coordinates_do_not_pass_for_degrees(files, text, unit):
    with pytest.raises(ReadError, match=f"coordinates are in {unit}"):
        kpaths.read(files.write(text, "net"), weight="geodesic", missing="close")


def test_matsim_links_are_one_way_and_cost_their_free_flow_time(files):
    links = link(1, 2) + link(2, 3, speed="Infinity") + link(3, 1, speed=0)
    graph = files.read(matsim(links), "net")
    assert (edges_of(graph), graph.directed) == ([(1, 2, 2), (2, 3, 0), (3, 1, math.inf)], True)
    assert graph.node_data["x"].tolist() == [0, 1, 2]
    assert graph.edge_data["id"].tolist() == ["1.20", "2.30", "3.10"]
    by_length = files.read(matsim(links), "net", weight="length")
    assert (by_length.weights[0], by_length.edge_data["time"][0]) == (10, 2)


def test_matsim_attributes_are_data_and_replace_nothing(files):
    text = XML["matsim"].replace(
        "</attributes>",
        '<attribute name="length">1</attribute><attribute name="time">9</attribute></attributes>',
    )
    graph = files.read(text, "net")
    assert graph.weights.tolist() == [1.5, 2.5]
    assert [graph.edge_data[name][1] for name in ("type", "file_time")] == ["lane", 9]


@pytest.mark.parametrize(("weight", "cost"), [("auto", 4), ("length", 20), (None, 2)])
def test_no_car_takes_a_railway(files, weight, cost):
    text = matsim(link(1, 2) + link(2, 3, 'modes="bus, car"') + link(1, 3, 'modes="rail,carts"'))
    graph = kpaths.read(files.write(text, "net"), weight=weight)
    assert [(path.cost, path.nodes) for path in graph.shortest_paths(1, 3, 9)] == [
        (cost, [1, 2, 3])
    ]
    assert graph.updated(graph.edge_data["length"]).shortest_paths(1, 3, 1)[0].nodes == [1, 3]


def test_network_for_one_other_mode_is_read_whole(files):
    railway = link(1, 2, 'modes="rail"') + link(2, 3, 'modes="tram,rail"')
    assert kpaths.read(files.write(matsim(railway), "net")).weights.tolist() == [2, 2]
    mixed = matsim(railway + link(1, 3, 'modes="walk"'))
    with pytest.raises(ReadError, match=r"no link allows cars.* profile='any'"):
        files.read(mixed, "net")
    assert files.read(mixed, "net", profile="any").weights.tolist() == [2, 2, 2]
    assert files.read(mixed, "net", weight="time").weights.tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("name", "crs"), [("EPSG:25832", "EPSG:25832"), ("WGS84", "EPSG:4326"), ("Atlantis", None)]
)
def test_matsim_network_has_its_crs(files, name, crs):
    own = f'<attributes><attribute name="coordinateReferenceSystem">{name}</attribute></attributes>'
    assert files.read(matsim(link(1, 2)).replace("<nodes>", own + "<nodes>"), "net").crs == crs


def test_speed_is_needed_only_for_times(files):
    text = matsim(link(1, 2) + link(2, 3, speed=""))
    with pytest.raises(ReadError, match="line 9: the freespeed here is missing"):
        files.read(text, "net")
    assert files.read(text, "net", weight="length").weights.tolist() == [10, 10]
    assert files.read(text, "net", missing="close").weights.tolist() == [2, math.inf]


def test_what_lies_inside_a_sumo_junction_is_left_out(files):
    inside = "".join(
        f'<edge id=":2_{kind}" function="{kind}"><lane speed="1" length="1"/></edge>'
        for kind in ("internal", "crossing", "walkingarea")
    )
    connector = edge(1, 2, 'speed="5"').replace(" to=", ' function="connector" to=')
    graph = files.read(sumo(inside + connector + '<junction id=":2" type="internal"/>'), "net")
    assert (graph.nodes, edges_of(graph), graph.directed) == ((1, 2, 3), [(1, 2, 2)], True)


def test_sumo_edge_has_the_speed_of_its_fastest_lane_for_cars(files):
    lanes = (
        'speed="1" allow="pedestrian"',
        'speed="5" allow="all"',
        'speed="2"',
        'speed="9" allow="tram"',
    )
    graph = files.read(sumo(edge(1, 2, *lanes)), "net")
    assert (graph.weights[0], graph.edge_data["lanes"][0]) == (2, 4)


@pytest.mark.parametrize(
    "lanes",
    [
        [""],
        ['disallow="all"'],
        ['allow="bus bicycle"'],
        ['allow="passenger"', 'allow="bicycle"'],
        ['disallow="passenger bus"', 'allow="bus"'],
        ['disallow="passenger bicycle"', 'disallow="bicycle bus"'],
    ],
    ids=" ".join,
)
def test_sumo_permissions_are_those_of_sumolib(files, lanes):
    edges = edge(1, 2, *(f'speed="5" {lane}' for lane in lanes)) + edge(2, 3, 'speed="5"')
    graph = kpaths.read(files.write(sumo(edges), "net"))
    theirs = sumolib.net.readNet(str(files.write(f'<net version="1.9">{edges}</net>', "edges")))
    allows = theirs.getEdge("1_2").allows
    assert (graph.weights[0] == 2) == allows("passenger")
    allow, disallow = (graph.edge_data[name][0] for name in ("allow", "disallow"))
    for vehicle in ("passenger", "bus", "bicycle"):
        listed = bool(
            {"all", vehicle} & set(str(allow if isinstance(allow, str) else disallow).split())
        )
        assert (listed == isinstance(allow, str)) == allows(vehicle)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SNDLIB.replace("network", "model"), "line 1: this is an SNDlib model"),
        (SNDLIB.replace("\n2\n", "\nNew York\n"), "line 5: 'New York' is not a node"),
        (SNDLIB.replace("9 8 1.5", "9 1.5"), "line 9: .* is not a link"),
        (SNDLIB.replace("1.5", "cheap"), "line 9: the weight 'cheap'"),
        (SNDLIB.replace("( 2 3 )", "( 2 4 )"), "line 10: the target '4'"),
        (SNDLIB + "c ( 1 3 ) 0 0 1 0 ( )", "line 12: .* does not start a section"),
        (SNDLIB + "DEMANDS (\n", "line 12: the section DEMANDS is never closed"),
        (SNDLIB_XML.replace("<target>2", "<source>3</source><target>2"), "line 5: .* two values"),
        (matsim(link(1, 4)), "line 8: the target '4'"),
        (matsim(link(1, 2, speed=-1)), "line 8: the freespeed here is '-1'"),
        (matsim(link(1, 2, length="1,000")), "line 8: the length here is '1,000'"),
        (matsim("", nodes="11"), "line 4: the node on line 3"),
        (matsim('<node id="4"/>'), "line 8: this <node> is not directly inside <nodes>"),
        ("<network><roads/></network>", "not MATSim's"),
        (sumo(edge(1, 2)), "line 2: this edge has no <lane>"),
        (sumo(edge(1, 2, 'speed="5"', 'speed="fast"')), "line 2: the speed here is 'fast'"),
        ("<net><place/></net>", "not SUMO's"),
    ],
    ids=lambda value: value[-20:],
)
def test_faulty_network_is_refused_with_its_line(files, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text, "net")


@pytest.mark.parametrize("format", XML)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: '<!DOCTYPE g [<!ENTITY a "b">]>' + text, "entity declarations"),
        (lambda text: '<!DOCTYPE g [<!ATTLIST node id CDATA "b">]>' + text, "ATTLIST"),
        (lambda text: text.replace("\n", "<a>" * 64, 1), "64 levels"),
        (lambda text: text.replace("\n", "<a b='" + ("x" * 999 + "\n") * 17_500, 1), "16 MiB"),
        (lambda text: text.replace("\n", "<a>AT&T</a>", 1), r"line 1: (?!.*cut off).*&amp;"),
        (lambda text: text.replace("\n", "<a>\n</b>", 1), "line 2: .* Close the <a> of line 1"),
        (lambda text: text + text, "one document in each file"),
        (lambda text: text[: text.rindex("</")], "line 1: the file ends inside .* cut off"),
    ],
)
def test_every_xml_format_has_the_same_limits_and_advice(files, format, change, message):
    with pytest.raises(ReadError, match=message):
        files.read(change(XML[format]), "net")


@pytest.mark.parametrize("format", XML)
def test_no_dtd_is_fetched(files, format):
    local = files.write('<!ENTITY secret "x">', "local.dtd")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for place in (f"http://127.0.0.1:{server.getsockname()[1]}/a.dtd", local.as_uri()):
            text = f'<!DOCTYPE network SYSTEM "{place}">{XML[format]}'
            assert files.edges(text, "net") == [(1, 2, 1.5), (2, 3, 2.5)]
            with pytest.raises(ReadError, match="'secret' is unknown"):
                files.read(text.replace("\n", "&secret;", 1), "net")
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_expat_running_out_of_memory_is_no_fault_of_the_file(files):
    # Only expat holds a comment that has not ended yet.
    path = files.write(
        XML["graphml"].replace("\n", "<!--" + ("x" * 99 + "\n") * 150_000 + "-->", 1)
    )
    code = f"""
import resource, psutil, kpaths
limit = psutil.Process().memory_info().vms + (8 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    kpaths.read({str(path)!r}, format="graphml")
except MemoryError:
    print("out of memory")
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "out of memory\n"
