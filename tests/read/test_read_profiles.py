"""What each mode of travel may use, in OpenStreetMap data and in traffic models."""

import io
import math

import pytest

import kpaths
from kpaths import InvalidInput, ReadError
from support.cli_tools import run_fixture as run_fixture
from support.read_support import Files, edges_of, matsim, sumo
from support.street_support import layer, node, osm, relation, routes, tags_of, way

STEP = 111.19508
PROFILES = ("car", "bike", "foot")


def read(*parts, nodes=range(1, 50), **arguments):
    return kpaths.read(io.StringIO(osm(*parts, nodes=nodes)), **arguments)


def tagged(text):
    """Tags are written like "highway=path foot=no", with + for a space."""
    pairs = (pair.split("=") for pair in text.split())
    return {key: value.replace("+", " ").replace('"', "&quot;") for key, value in pairs}


def speeds(text, profile):
    road = f'<way id="1"><nd ref="1"/><nd ref="2"/>{tags_of(tagged(text))}</way>'
    graph = read(road, way(2, [31, 32]), profile=profile)
    assert graph.edge_data["time"].tolist() == graph.weights.tolist()
    found = {(u, v): round(3.6 * STEP / seconds, 1) for u, v, seconds in edges_of(graph)}
    return found.get((1, 2), 0), found.get((2, 1), 0)


# The km/h of a car, a bicycle and a pedestrian: one number for both directions, or one for each.
WAYS = [
    ("highway=residential", 30, 15, 5),
    ("highway=motorway", (110, 0), 0, 0),
    ("highway=motorway access=yes", (110, 0), 0, 0),
    ("highway=motorway bicycle=yes foot=yes", (110, 0), (12, 0), 5),
    ("highway=trunk", 90, 15, 5),
    ("highway=trunk motorroad=yes", 90, 0, 0),
    ("highway=trunk motorroad=yes cycleway=track sidewalk=both", 90, 15, 5),
    ("highway=track", 0, 12, 5),
    ("highway=track access=permissive", 10, 12, 5),
    ("highway=track access=private", 0, 12, 5),
    ("highway=track motor_vehicle=destination;agricultural", 10, 12, 5),
    ("highway=path access=yes", 0, 12, 5),
    ("highway=path sac_scale=mountain_hiking", 0, 0, 5),
    ("highway=path sac_scale=alpine_hiking", 0, 0, 0),
    ("highway=footway", 0, 4, 5),
    ("highway=footway bicycle=designated", 0, 12, 5),
    ("highway=footway bicycle=no", 0, 0, 5),
    ("highway=footway foot=no", 0, 0, 0),
    ("highway=footway oneway:foot=-1", 0, 4, (0, 5)),
    ("highway=pedestrian area=yes motorcar=yes", 0, 4, 5),
    ("highway=pedestrian motor_vehicle=yes maxspeed=20", 20, 4, 5),
    ("highway=steps access=yes motorcar=yes bicycle=yes", 0, 2, 3),
    ("highway=steps conveying=forward", 0, 2, (3, 0)),
    ("highway=cycleway", 0, 15, 0),
    ("highway=cycleway foot=designated oneway=yes", 0, (15, 0), 5),
    ("highway=cycleway bicycle=dismount", 0, 4, 0),
    ("highway=bridleway", 0, 0, 0),
    ("highway=via_ferrata access=yes", 0, 0, 0),
    ("highway=trunk motorroad=yes sidewalk:right=yes", 90, 0, 5),
    ("highway=service source:maxspeed=DE:rural", 15, 15, 5),
    ("highway=service maxspeed=30", 30, 15, 5),
    ("highway=construction access=yes foot=yes", 0, 0, 0),
    ("highway=primary construction=yes", 0, 15, 5),
    ("highway=primary construction=minor", 60, 15, 5),
    ("railway=platform", 0, 4, 5),
    ("man_made=pier", 0, 4, 5),
    ("railway=rail access=yes", 0, 0, 0),
    ("highway=service service=emergency_access", 0, 15, 5),
    ("highway=service service=emergency_access motorcar=yes", 15, 15, 5),
    ("highway=road access=emergency", 0, 0, 0),
    ("highway=road access=no foot=yes", 0, 0, 5),
    ("highway=road vehicle=no bicycle=yes", 0, 15, 5),
    ("highway=road motor_vehicle=no", 0, 15, 5),
    ("highway=road bicycle=use_sidepath foot=use_sidepath", 30, 0, 0),
    ("highway=road access=whatever", 30, 15, 5),
    ("highway=road access=no motorcar=whatever", 0, 0, 0),
    ("highway=road impassable=yes", 0, 0, 0),
    ("highway=road status=impassable access=yes", 0, 0, 0),
    ("highway=road smoothness=impassable", 0, 0, 5),
    ("highway=road oneway=yes", (30, 0), (15, 0), 5),
    ("highway=road junction=roundabout", (30, 0), (15, 0), 5),
    ("highway=road oneway=yes oneway:bicycle=no", (30, 0), 15, 5),
    ("highway=road oneway:bicycle=-1", 30, (0, 15), 5),
    ("highway=road oneway=-1 cycleway=opposite_lane", (0, 30), 15, 5),
    ("highway=road oneway=yes cycleway:left=lane", (30, 0), (15, 0), 5),
    ("highway=road oneway=yes cycleway:left=lane cycleway:left:oneway=-1", (30, 0), 15, 5),
    ("highway=road oneway=-1 cycleway:left=lane cycleway:left:oneway=-1", (0, 30), (0, 15), 5),
    ("highway=road oneway=yes bicycle:backward=yes", (30, 0), 15, 5),
    ("highway=road vehicle:backward=no", (30, 0), (15, 0), 5),
    ("highway=living_street maxspeed=7", 7, 7, 5),
    ("route=ferry", 5, 5, 5),
    ("route=ferry foot=yes", 0, 0, 5),
    ("route=ferry bicycle=yes", 0, 5, 5),
    ("route=ferry motor_vehicle=yes foot=no oneway=yes duration=00:00:20", (20, 0), 0, 0),
    ("route=shuttle_train motorcar=yes foot=no", 5, 0, 0),
    ("route=bus", 0, 0, 0),
]


@pytest.mark.parametrize("row", WAYS, ids=lambda row: row[0])
def test_tags_give_each_mode_its_speeds(row):
    text, *expected = row
    assert [speeds(text, profile) for profile in PROFILES] == [
        each if isinstance(each, tuple) else (each, each) for each in expected
    ]


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        *(("maxspeed=none", 140), ("maxspeed=signals", 90), ("maxspeed=10+knots", 18.5)),
        *(("maxspeed=RO:urban", 50), ("maxspeed=RU:urban", 60), ("maxspeed=RO:trunk", 100)),
        *(("maxspeed=CH:rural", 80), ("maxspeed=BE-VLG:rural", 70), ("maxspeed=DE:walk", 5)),
        *(("maxspeed=GB:nsl_single", 96.6), ("maxspeed=GB:zone20", 32.2), ("maxspeed=XX:what", 90)),
        *(("maxspeed=DE:zone:30", 30), ("zone:maxspeed=DE:30", 30), ("source:maxspeed=sign", 90)),
        *(("maxspeed:type=FR:urban", 50), ("maxspeed=70 source:maxspeed=FR:urban", 70)),
        *(("width=1.9", 0), ("width=2.0", 90), ("width=narrow", 90), ("maxwidth=1,5+m", 0)),
        *(("maxwidth=6'2\"", 0), ("maxwidth=6'3\"", 90), ("est_width=1 maxwidth=3", 0)),
        *(("maxheight=1.8", 0), ("maxheight=2", 90), ("maxheight=default", 90), ("width=0", 90)),
        *(("maxweight=1500+kg", 0), ("maxweight=3.5", 90), ("maxlength=4", 0)),
    ],
)
def test_limits_of_speed_and_size_hold_for_cars(text, kmh):
    assert speeds(f"highway=trunk {text}", "car") == (kmh, kmh)
    assert speeds(f"highway=trunk {text}", "foot") == (5, 5)


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [("25", 1500), ("1:05", 3900), ("00:10:30", 630), ("PT1H5M", 3900), ("P1DT2H", 93600)],
)
def test_duration_of_a_ferry_is_shared_out_along_it(duration, seconds):
    ferry = way(1, [1, 2, 5], route="ferry", duration=duration)
    graph = read(ferry, way(2, [2, 12]))
    assert graph.weights[:4] == pytest.approx([seconds / 4] * 2 + [3 * seconds / 4] * 2)
    assert graph.edge_data["highway"][0] == "ferry"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("barrier=gate", "open open open"),
        ("barrier=gate locked=yes", "closed closed closed"),
        ("barrier=gate locked=yes foot=yes", "closed closed open"),
        ("barrier=gate access=private", "local local local"),
        ("barrier=gate access=private locked=yes", "closed closed closed"),
        ("barrier=gate access=no bicycle=yes", "closed open closed"),
        ("barrier=bollard", "closed open open"),
        ("barrier=bollard bollard=rising", "local open open"),
        ("barrier=bollard motor_vehicle=destination", "local open open"),
        ("barrier=stile", "closed closed open"),
        ("barrier=wall", "closed closed closed"),
        ("barrier=wall access=yes", "open open open"),
        ("barrier=height_restrictor maxheight=1.8", "closed open open"),
        ("barrier=height_restrictor maxheight=2.2", "open open open"),
        ("maxweight=1", "closed open open"),
        ("highway=crossing barrier=kerb bicycle=no", "open open open"),
        ("motor_vehicle=no", "closed open open"),
        ("vehicle=agricultural", "closed closed open"),
        ("highway=crossing bicycle=no foot=no", "open open open"),
    ],
)
def test_tags_of_a_node_say_who_may_pass_it(text, expected):
    def passage(profile):
        parts = node(3, **tagged(text)), way(1, [1, 2, 3, 4, 5]), way(2, [5, 15])
        graph = read(*parts, nodes=[1, 2, 4, 5, 15], profile=profile)
        if not routes(graph, 1, 5):
            return "closed"
        assert not graph.edge_data["local"][-2:].any()
        return "local" if graph.edge_data["local"][:2].all() else "open"

    assert " ".join(map(passage, PROFILES)) == expected


def test_a_road_goes_up_to_a_barrier_from_both_sides():
    graph = read(node(2, barrier="bollard"), way(1, [1, 2, 3]), nodes=[1, 3])
    before, after = graph.snap([0.0015, 0.0025], [0, 0])
    assert max(before.distance, after.distance) < 1e-6
    assert graph.shortest_paths(1, before, 1)[0].cost == pytest.approx(STEP / 2 / (30 / 3.6))
    assert graph.shortest_paths(before, after, 1) == []
    assert graph.nodes == (-2, -1, 1, 3)


def test_a_bicycle_is_pushed_along_a_private_footway_only_to_get_there():
    graph = read(way(1, [1, 2], highway="footway", foot="private"), way(2, [2, 3]), profile="bike")
    assert graph.edge_data["local"].tolist() == [True, True, False, False]


@pytest.mark.parametrize("profile", PROFILES)
def test_a_place_on_a_two_way_loop_is_left_and_reached_by_either_way_round(profile):
    graph = read(way(1, [1, 2]), way(2, [2, 3, 13, 12, 2]), profile=profile, weight="length")
    place = graph.snap(0.0025, 0)
    for ends in ((place, 1), (1, place)):
        costs = [path.cost for path in graph.shortest_paths(*ends, 2)]
        assert costs == pytest.approx([1.5 * STEP, 4.5 * STEP])


@pytest.mark.parametrize(
    ("columns", "costs"),
    [({"cost": [400.0], "reverse_cost": [800.0]}, [100, 350]), ({"oneway": ["-1"]}, [50])],
)
def test_a_loop_of_a_layer_can_run_against_its_line(columns, costs):
    graph = kpaths.read(layer([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], **columns))
    x, y = (graph.node_data[axis][0] for axis in "xy")
    found = graph.shortest_paths(graph.snap(x + 50, y), 0, 3)
    assert [path.cost for path in found] == pytest.approx(costs, rel=0.01)


def test_private_gate_of_a_private_drive_leaves_the_street_public():
    gate = node(2, barrier="gate", access="private")
    graph = read(gate, way(1, [1, 2, 3]), way(2, [2, 12], access="private"), nodes=[1, 3, 12])
    assert graph.edge_data["local"].tolist() == [False] * 4 + [True] * 2


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ({"kind": "no_left_turn"}, "car bike"),
        ({"kind": "no_left_turn", "except_": "psv;bicycle"}, "car"),
        ({"kind": "no_left_turn", "except_": "motorcar"}, "bike"),
        ({"restriction__bicycle": "no_left_turn"}, "bike"),
        ({"kind": "no_left_turn", "type": "restriction:bicycle"}, "bike"),
        ({"restriction__motor_vehicle": "no_left_turn"}, "car"),
    ],
)
def test_restriction_binds_only_its_own_modes(tags, bound):
    parts = way(1, [12, 22]), way(2, [22, 21]), relation([1], [22], [2], **tags)
    graphs = {profile: read(*parts, profile=profile) for profile in PROFILES}
    assert [name for name in graphs if not routes(graphs[name], 12, 21)] == bound.split()
    assert not graphs["foot"].has_turns


def test_tags_become_columns_and_a_road_without_a_name_has_its_number(run, tmp_path):
    odd = way(1, [1, 2], name="50%, a=b @ Ærø", surface="sett", length="9", **{"a b": ""})
    graph = read(odd, way(2, [2, 3], ref="A 4"), tags=["surface", "length", "a b"], directed=False)
    assert {
        key: graph.edge_data[key].tolist() for key in ("name", "surface", "file_length", "a b")
    } == {
        "name": ["50%, a=b @ Ærø", "A 4"],
        "surface": ["sett", None],
        "file_length": ["9", None],
        "a b": ["", None],
    }
    assert "ref" in read(odd, tags="ref").edge_data
    path = Files(tmp_path).write(osm(odd), "map.osm")
    facts = run("info", path, "--tags", "surface,lit", "--tags", "ref", "--format", "json").json
    assert facts["edge_columns"][-3:] == ["surface", "lit", "ref"]


def open_links(graph):
    return [edge for edge, weight in enumerate(graph.weights) if weight < math.inf]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (
            "link_id,from_node_id,to_node_id,length,allowed_uses",
            ['"AUTO, bike"', "walk;bike", "bus", "all", ""],
        ),
        ("link_id,a_node,b_node,length,modes", ["cb", "wb", "t", "cbtw", ""]),
    ],
)
def test_links_of_a_model_are_closed_to_other_modes(header, cells):
    rows = (f"\n{n},{n},{n + 1},7,{cell}" for n, cell in enumerate(cells))
    text = header + "".join(rows)
    expected = {"car": [0, 3, 4], "bike": [0, 1, 3, 4], "foot": [1, 3, 4], "any": [0, 1, 2, 3, 4]}
    for profile, links in expected.items():
        graph = kpaths.read(io.StringIO(text), profile=profile, directed=False)
        assert (open_links(graph), graph.directed) == (links, False)


def test_link_for_other_modes_needs_no_weight_in_a_table_or_a_layer():
    columns = {"a_node": [1, 2], "b_node": [2, 3], "direction": 0, "modes": ["c", "w"]}
    lines = layer(
        [(0, 0), (1, 0)], [(1, 0), (2, 0)], **columns, time_ab=[1, None], time_ba=[2, None]
    )
    for links in (lines, lines.drop(columns="geometry")):
        graph = kpaths.read(links, weight="time")
        assert [edge for edge in edges_of(graph) if edge[2] < math.inf] == [(1, 2, 1), (2, 1, 2)]


def test_gmns_has_groups_of_uses_and_movements_for_each(tmp_path):
    files = Files(tmp_path)
    links = "link_id,from_node_id,to_node_id,length,allowed_uses\n"
    files.write(links + "a,1,2,1,any\nb,2,3,1,any\nc,2,4,1,Motor\nd,2,5,1,any\n", "link.csv")
    files.write('use_group,uses\nmotor,"sov, bus"\nany,"motor, bike, walk, any"\n', "use_group.csv")
    movements = "2,a,b,bike\n2,a,c,\n2,a,d,motor\n"
    files.write("node_id,ib_link_id,ob_link_id,allowed_uses\n" + movements, "movement.csv")
    expected = {"car": [4, 5], "bike": [3], "foot": [3, 5], "any": [3, 4, 5]}
    for profile, reached in expected.items():
        graph = kpaths.read(tmp_path, profile=profile)
        assert [end for end in (3, 4, 5) if routes(graph, 1, end)] == reached


def test_matsim_has_speeds_and_bans_for_each_mode(tmp_path):
    ban = '<attribute name="disallowedNextLinks">{"bike":[["b"]]}</attribute>'
    text = matsim(
        '<link id="a" from="1" to="2" length="100" freespeed="10" modes="car,bike,walk">'
        f"<attributes>{ban}</attributes></link>"
        '<link id="b" from="2" to="3" length="100" freespeed="2" modes="bike, walk"/>'
    )
    graphs = [Files(tmp_path).read(text, "net", profile=name) for name in (*PROFILES, "any")]
    seconds = [[10, math.inf], [24, 50], [72, 72], [10, 50]]
    assert [graph.weights.tolist() for graph in graphs] == [*map(pytest.approx, seconds)]
    assert [bool(routes(graph, 1, 3)) for graph in graphs] == [False, False, True, True]


def test_sumo_has_lanes_and_connections_for_each_mode(tmp_path):
    lanes = "".join(
        f'<lane index="{index}" length="100" speed="{speed}" allow="{mode}"/>'
        for index, (speed, mode) in enumerate(
            [(2, "pedestrian"), (4, "bicycle"), (10, "passenger")]
        )
    )
    edges = "".join(
        f'<edge id="{u}{v}" from="{u}" to="{v}">{lanes}</edge>' for u, v in ("12", "23")
    )
    text = sumo(edges + '<connection from="12" to="23" fromLane="1" toLane="1"/>')
    graphs = [Files(tmp_path).read(text, "net", profile=name) for name in (*PROFILES, "any")]
    assert [graph.weights[0] for graph in graphs] == pytest.approx([10, 25, 72, 10])
    assert [bool(routes(graph, 1, 3)) for graph in graphs] == [False, True, True, True]
    assert [bool(routes(graph, 3, 1)) for graph in graphs] == [False, False, True, False]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (osm(way(1, [1, 2])), {"profile": "any"}, "for traffic models"),
        (osm(way(1, [1, 2], "motorway")), {"profile": "foot"}, "no roads for pedestrians"),
        ("from,to,km\n1,2,3\n2,1,3\n", {"profile": "bike"}, "Leave out profile"),
        ("from,to,km\n1,2,3\n2,1,3\n", {"tags": ["lit"]}, "tags does not apply"),
        ("from,to,km\n1,2,3\n2,1,3\n", {"tolerance": 1}, "tolerance does not apply"),
        ("a_node,b_node,direction,modes\n1,2,0,c\n", {"profile": "bike"}, "allows bicycles.*'any'"),
        ("from_node_id,to_node_id,allowed_uses\n1,2,all\n2,1,Pkw\n", {}, "line 3: the use 'pkw'"),
    ],
    ids=range(7),
)
def test_choice_that_does_not_fit_the_file_is_refused(text, arguments, message):
    with pytest.raises(ReadError, match=message):
        kpaths.read(io.StringIO(text), **arguments)


@pytest.mark.parametrize(
    "arguments",
    [{"profile": "bus"}, {"tags": [1]}, {"tags": None}, {"progress": "yes"}]
    + [{"tolerance": value} for value in (-1, math.nan, math.inf, "1")],
    ids=str,
)
def test_faulty_argument_is_named(arguments):
    with pytest.raises((InvalidInput, TypeError), match=next(iter(arguments))):
        read(way(1, [1, 2]), **arguments)
