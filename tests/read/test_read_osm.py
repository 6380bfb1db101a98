"""OpenStreetMap data as a network for cars."""

import bz2
import io
import pickle
import subprocess
import sys

import osmium
import pytest

import kpaths
from kpaths import ReadError
from kpaths._read.decompress import BLOCK
from support.read_support import Files, edges_of
from support.street_support import node, osm, relation, routes, way

STEP = 111.19508
# Four arms round node 22: from the south, the west, the east and the north.
CROSS = way(1, [12, 22]) + way(2, [21, 22]) + way(3, [22, 23]) + way(4, [22, 32])


@pytest.fixture
def read(tmp_path):
    return lambda *parts, nodes=range(1, 50), **arguments: Files(tmp_path).read(
        osm(*parts, nodes=nodes), "map.osm", **arguments
    )


def as_pbf(folder, text):
    with osmium.SimpleWriter(str(path := folder / "map.osm.pbf")) as writer:
        for element in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(element)
    return path


def exits(graph, start=12):
    return {end for end in (12, 21, 23, 32) if [start, 22, end] in routes(graph, start, end)}


def test_ways_are_split_at_junctions_and_keep_their_ids_and_shapes(read):
    parts = (
        way(7, [1, 2, 3, 4], name="High"),
        way(8, [3, 13], oneway="yes"),
        way(9, [2, 12], "path"),
    )
    graph = read(*parts, weight="length")
    steps = [(u, v, round(metres / STEP, 5)) for u, v, metres in edges_of(graph)]
    assert steps == [(1, 3, 2), (3, 1, 2), (3, 4, 1), (4, 3, 1), (3, 13, 1)]
    assert graph.edge_data["way"].tolist() == [7, 7, 7, 7, 8]
    assert graph.edge_data["name"].tolist() == [*["High"] * 4, None]
    assert list(graph.edge_data["geometry"][0].coords) == [(0.001, 0), (0.002, 0), (0.003, 0)]
    assert (graph.node_data["x"][-1], graph.node_data["y"][-1]) == (0.003, 0.001)
    assert (graph.crs, graph.has_turns) == ("EPSG:4326", False)
    assert read(*parts).weights == pytest.approx(graph.weights / (30 / 3.6))
    assert read(*parts, weight=None, directed=False).weights.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 30, 30),
        *(({"highway": kind}, 0, 0) for kind in ("footway", "track", "construction", "busway")),
        ({"area": "yes"}, 0, 0),
        *(({"oneway": value}, 30, 0) for value in ("yes", "true", "1")),
        ({"oneway": "-1"}, 0, 30),
        ({"oneway": "reversible"}, 0, 0),
        ({"oneway": "alternating"}, 30, 30),
        ({"oneway": "yes", "oneway__bicycle": "no"}, 30, 0),
        ({"oneway": "yes", "oneway__motor_vehicle": "no"}, 30, 30),
        ({"junction": "roundabout"}, 30, 0),
        ({"junction": "circular", "oneway": "no"}, 30, 30),
        ({"highway": "motorway"}, 110, 0),
        ({"highway": "motorway_link"}, 60, 60),
        *(({"access": value}, 0, 0) for value in ("no", "emergency", "agricultural;forestry")),
        ({"access": "delivery;destination"}, 30, 30),
        ({"access": "no", "motor_vehicle": "yes"}, 30, 30),
        ({"motorcar": "no", "vehicle": "yes"}, 0, 0),
        ({"hgv": "no"}, 30, 30),
        ({"motor_vehicle__forward": "no"}, 0, 30),
        ({"maxspeed": "50", "maxspeed__backward": "20 mph"}, 50, 32.187),
        *(({"maxspeed": value}, 30, 30) for value in ("signals", "0", "-5", "nan")),
        ({"maxspeed": "walk"}, 5, 5),
    ],
)
def test_tags_give_the_speed_in_each_direction(read, tags, there, back):
    graph = read(way(1, [1, 2], **tags), way(2, [31, 32]))
    speeds = {(u, v): round(3.6 * STEP / seconds, 3) for u, v, seconds in edges_of(graph)}
    assert (speeds.get((1, 2), 0), speeds.get((2, 1), 0)) == (there, back)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motorcar": "yes"}, True),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "access": "no"}, False),
    ],
)
def test_barrier_breaks_a_road(read, tags, is_open):
    graph = read(node(3, **tags), way(1, [1, 2, 3, 4, 5]), nodes=[1, 2, 4, 5])
    assert bool(routes(graph, 1, 5)) == is_open


def test_a_barrier_is_copied_only_where_it_keeps_two_roads_apart(read):
    parts = node(3, barrier="bollard"), way(1, [1, 2, 3])
    assert read(*parts, way(2, [3, 4, 5], "footway"), nodes=[1, 2, 4, 5]).nodes == (1, 3)
    assert read(*parts, way(2, [3, 4, 5]), nodes=[1, 2, 4, 5]).nodes == (-2, -1, 1, 5)


def test_clipped_way_is_not_joined_across_its_missing_nodes(read):
    graph = kpaths.read(io.StringIO(osm(way(7, [1, 2, 99, 4, 5, 98, 7]), way(8, [97, 96]))))
    assert [edge[:2] for edge in edges_of(graph)] == [(1, 2), (2, 1), (4, 5), (5, 4)]


def test_order_negative_ids_and_repeats_do_not_matter(read):
    road = way(-5, [-1, 2, 2, -3], oneway="yes")
    graph = read(road, road, node(-3), node(9), node(2), node(-1), nodes=[], weight="length")
    assert edges_of(graph) == [(-1, -3, pytest.approx(2 * STEP))]


def test_pbf_compressed_and_open_files_are_the_same(tmp_path):
    text = osm(CROSS, relation([1], [22], [2], "no_left_turn"))
    path = as_pbf(tmp_path, text)
    files = io.BytesIO(path.read_bytes()), io.BytesIO(bz2.compress(text.encode()))
    for file in (path, *files, io.BytesIO(text.encode("utf-16"))):
        graph = pickle.loads(pickle.dumps(kpaths.read(file)))
        assert (graph.edge_count, exits(graph)) == (8, {23, 32})
    assert exits(kpaths.read(path, turns=False)) == {21, 23, 32}
    with pytest.raises(ReadError, match="cannot be read"):
        kpaths.read(io.BytesIO(path.read_bytes()[:-9]))


@pytest.mark.parametrize(
    ("to", "tags", "expected"),
    [
        ([2], {"kind": "no_left_turn"}, {23, 32}),
        ([4], {"kind": "only_straight_on"}, {32}),
        ([2, 3], {"kind": "no_exit"}, {32}),
        ([2], {"kind": "no_left_turn", "except_": "psv;bicycle"}, {23, 32}),
        ([2], {"kind": "no_left_turn", "except_": "psv; motorcar"}, None),
        ([2], {"restriction__motorcar": "no_left_turn"}, {23, 32}),
        ([2], {"kind": "no_left_turn", "restriction__motorcar": "only_left_turn"}, {21}),
        ([2], {"restriction__hgv": "no_left_turn"}, None),
        ([2], {"kind": "no_left_turn", "type": "restriction:bus"}, None),
        ([2], {"kind": "no_left_turn", "type": "restriction:motorcar"}, {23, 32}),
        ([5], {"kind": "no_right_turn"}, None),
    ],
)
def test_restriction_binds_cars_or_leaves_the_graph_without_turns(read, to, tags, expected):
    graph = read(CROSS, way(5, [22, 33], "cycleway"), relation([1], [22], to, **tags))
    assert (graph.has_turns, exits(graph)) == (bool(expected), expected or {21, 23, 32})
    assert exits(graph, 32) == {12, 21, 23}


def test_no_entry_has_several_ways_in_and_two_only_restrictions_leave_both_turns(read):
    graph = read(CROSS, relation([1, 2], [22], [4], "no_entry"))
    assert [32 in exits(graph, start) for start in (12, 21, 23)] == [False, False, True]
    only = (relation([1], [22], [to], "only_left_turn", number=to) for to in (2, 3))
    assert exits(read(CROSS, *only)) == {21, 23}


# The arms of CROSS to the east and the north go on beyond the extract.
OPEN_CROSS = way(1, [12, 22]) + way(2, [21, 22]) + way(3, [22, 23, 99]) + way(4, [22, 32, 98])
BACK = [[12, 22, 32, 22, 21]]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([OPEN_CROSS], []),
        ([CROSS.replace('ref="23"/>', 'ref="23"/><nd ref="99"/>')], BACK),
        ([OPEN_CROSS, node(32, highway="turning_circle")], BACK),
        ([OPEN_CROSS, node(32, highway="mini_roundabout")], BACK),
        ([OPEN_CROSS, node(98, barrier="wall"), way(5, [98, 44])], [[12, 22, -1, 22, 21]]),
        (
            [OPEN_CROSS, way(5, [32, 42, 97]), relation([4], [32], [4], "only_u_turn", number=2)],
            BACK,
        ),
        (
            [
                OPEN_CROSS,
                node(32, highway="turning_circle"),
                relation([4], [32], [4], "no_u_turn", number=2),
            ],
            [],
        ),
        ([OPEN_CROSS, way(5, [32, 33, 22], oneway="yes")], [[12, 22, 32, 33, 22, 21]]),
    ],
    ids=["none", "dead end", "circle", "roundabout", "wall", "demanded", "banned", "crescent"],
)
@pytest.mark.parametrize("profile", ["car", "bike"])
def test_u_turn_is_legal_only_where_there_is_a_reason_for_it(parts, expected, profile):
    nodes = [n for n in range(1, 50) if not any(f'<node id="{n}"' in part for part in parts)]
    text = osm(*parts, relation([1], [22], [2], "no_left_turn"), nodes=nodes)
    assert routes(kpaths.read(io.StringIO(text), profile=profile), 12, 21) == expected


def test_turning_circle_along_a_street_is_a_node(read):
    graph = read(node(3, highway="turning_circle"), way(1, [1, 2, 3, 4]), nodes=[1, 2, 4])
    assert (graph.nodes, graph.has_turns) == ((1, 3, 4), False)


@pytest.mark.parametrize(
    ("restriction", "expected"),
    [
        (relation([99], [22], [2], "only_left_turn"), {21, 23, 32}),
        (relation([1], [22], [99], "no_left_turn"), {21, 23, 32}),
        (relation([1], [99], [2], "no_u_turn", via_type="way"), {21, 23, 32}),
        (way(5, [21, 98]) + way(6, [98, 97]) + relation([5], [98], [6], "no_exit"), {21, 23, 32}),
        (relation([1], [22], [99], "only_left_turn"), set()),
        (way(5, [22, 98]) + relation([1], [22], [5], "only_left_turn"), set()),
    ],
    ids=range(6),
)
def test_restriction_at_the_edge_of_an_extract_holds_as_far_as_it_can(restriction, expected):
    assert exits(kpaths.read(io.StringIO(osm(CROSS, restriction)))) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("megabytes", [2, 30])
def test_running_out_of_memory_is_no_fault_of_the_file(tmp_path, megabytes):
    code = f"""
import resource, psutil, osmium, shapely, kpaths
limit = psutil.Process().memory_info().vms + ({megabytes} << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    kpaths.read({str(as_pbf(tmp_path, osm(CROSS)))!r})
except MemoryError:
    pass
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_restrictions_that_cannot_be_kept_are_counted_in_one_warning():
    text = osm(
        CROSS,
        way(5, [11, 22, 33]),
        relation([1], [22], [2], "give_way", number=11),
        relation([1], [22], [99], "no_left_turn", number=12),
        relation([1], [], [2], "no_left_turn", number=13),
        relation([1], [22], [2], number=14, restriction__conditional="no_left_turn @ (Sa)"),
        relation([1], [22], [5], "no_left_turn", number=15),
        relation([1], [23], [3], "no_left_turn", number=16),
        relation([1], [22], [3], "no_right_turn", number=17),
    )
    with pytest.warns(UserWarning, match="5 of the turn restrictions cannot be kept") as caught:
        assert exits(kpaths.read(io.StringIO(text))) == {21, 32}
    (warning,) = caught
    for part in ("1 of an unknown kind, such as relation 11", "1 with a time", "3 with members"):
        assert part in str(warning.message)
    assert not kpaths.read(io.StringIO(text), turns=False).has_turns


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (osm(way(1, [1, 2], "footway")), {}, "no roads for cars. No way is a road"),
        (osm(CROSS, nodes=[]), {}, "no roads for cars. The ways' nodes are missing"),
        (osm(CROSS)[:-30], {}, "cannot be read .*line"),
        (osm(CROSS).replace('lat="0.002"', 'lat="x"'), {}, "cannot be read"),
        (osm(CROSS).replace('lat="0.002"', 'lat="139"'), {}, "node 20: .* swapped"),
        (osm(CROSS).replace('<way id="2"', '<way id="2" action="delete"'), {}, "Purge"),
        (osm(CROSS), {"weight": "toll"}, "Give 'time' or 'length'"),
        (osm(CROSS), {"source": "u"}, "source does not apply"),
    ],
    ids=range(8),
)
def test_faulty_file_or_choice_is_refused(text, arguments, message):
    with pytest.raises(ReadError, match=message):
        kpaths.read(io.StringIO(text), **arguments)


def overpass(*more):
    nd = '<nd ref="{0}" lat="0" lon="0.00{0}"/>'.format
    roads = (
        way(n, []).replace("<tag", f'<center lat="0" lon="0"/>{nd(n)}{nd(n + 1)}<tag')
        for n in (1, 2)
    )
    return osm(*roads, *more, nodes=[])


def test_overpass_may_put_locations_inside_ways_and_members():
    member = 'role="from"><nd lat="0" lon="0.001"/><nd/></member>'
    ban = relation([1], [2], [2], "no_straight_on").replace('role="from"/>', member)
    text = overpass(
        ban, way(3, [2, 12, 99]), node(12), node(2), "<remark>runtime remark: fine</remark>"
    )
    graph = kpaths.read(io.StringIO(text), weight="length")
    assert graph.weights == pytest.approx([STEP] * 6)
    assert (routes(graph, 1, 3), routes(graph, 3, 1)) == ([], [[3, 2, 1]])


def test_pbf_may_have_locations_inside_ways(tmp_path):
    file = osmium.io.File(str(path := tmp_path / "map.osm.pbf"), "pbf,locations_on_ways=true")
    with osmium.SimpleWriter(file) as writer:
        for each in osmium.FileProcessor(
            osmium.io.FileBuffer(b"w1 Thighway=road Nn1x0y0,n2x0.001y0\n", "opl")
        ):
            writer.add(each)
    assert kpaths.read(path, weight="length").weights == pytest.approx([STEP] * 2)


@pytest.mark.parametrize("padding", range(BLOCK - 12, BLOCK + 2, 3))
def test_remark_of_a_time_out_is_refused_wherever_a_block_ends(padding):
    start = osm(CROSS).removesuffix("</osm>\n").ljust(padding)
    with pytest.raises(ReadError, match=r"remark 'runtime error: Query timed out'.* smaller area"):
        kpaths.read(io.StringIO(f"{start}<remark> runtime error: Query timed out </remark></osm>"))


def test_many_batches_of_ways_give_one_network_and_show_progress(capsys):
    ways = [way(n, [n % 40 + 1, n % 40 + 2], "road" if n % 2 else "steps") for n in range(12_000)]
    graph = kpaths.read(io.StringIO(osm(*ways)), progress=True)
    assert sorted({*graph.edge_data["way"].tolist()}) == [*range(1, 12_000, 2)]
    shown = capsys.readouterr()
    assert (shown.out, "Reading" in shown.err, "12,000" in shown.err) == ("", True, True)
