"""OpenStreetMap's restrictions via ways, and its roads for local traffic."""

import io
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.street_support import osm, read_with_rules, relation, routes, way

# A street from 11 to 16 in four ways, with side streets at 12, 13, 14 and 15.
MAIN = way(1, [11, 12]) + way(2, [12, 13, 14]) + way(3, [15, 14]) + way(4, [15, 16])
SIDES = "".join(way(number, [number, number + 10]) for number in (12, 13, 14, 15))


def read(*parts, **arguments):
    return read_with_rules(io.StringIO(osm(*parts)), **arguments)


def via_ways(vias, to, kind, number=1):
    return relation([1], vias, [to], kind, number=number, via_type="way")


def without_u_turns(walks):
    return {walk for walk in walks if walk[-1] != walk[-3]}


@pytest.mark.parametrize(
    ("vias", "to", "expected"),
    [
        ([2], 14, (11, 12, 13, 14, 24)),
        ([2, 3], 15, (11, 12, 13, 14, 15, 25)),
        ([3, 2], 4, (11, 12, 13, 14, 15, 16)),
    ],
)
def test_ban_via_ways_covers_all_their_edges_in_any_order_of_members(vias, to, expected):
    assert read(MAIN, SIDES, via_ways(vias, to, "no_left_turn"))[1] == {expected}


def test_only_restriction_via_ways_bans_every_way_off_them():
    demand = via_ways([2, 3], 4, "only_straight_on")
    off = {(11, 12, 22), (11, 12, 13, 23), (11, 12, 13, 14, 24), (11, 12, 13, 14, 15, 25)}
    assert without_u_turns(read(MAIN, SIDES, demand)[1]) == off
    both = read(MAIN, SIDES, demand, via_ways([2], 14, "only_left_turn", number=2))
    assert without_u_turns(both[1]) == off - {(11, 12, 13, 14, 24)}
    beyond = read(MAIN, SIDES, via_ways([2, 3], 99, "only_right_turn"))
    assert without_u_turns(beyond[1]) == off | {(11, 12, 13, 14, 15, 16)}


@pytest.mark.parametrize("directed", [None, False])
def test_restriction_via_a_way_binds_only_routes_that_take_all_of_it(directed):
    graph = read(MAIN, SIDES, via_ways([2, 3], 4, "no_straight_on"), directed=directed)[0]
    assert routes(graph, 22, 16) == [[22, 12, 13, 14, 15, 16]]
    assert routes(graph, 16, 11) == [[16, 15, 14, 13, 12, 11]]
    assert [11, 12, 13, 14, 15, 16] not in routes(graph, 11, 16)


@pytest.mark.parametrize("tags", [{"oneway": "-1"}, {"access": "no"}])
def test_ban_via_a_way_that_cannot_be_taken_needs_no_rule(tags):
    parts = way(1, [11, 12]), way(2, [12, 13], **tags), way(3, [13, 14])
    assert not read(*parts, via_ways([2], 3, "no_u_turn"))[0].has_turns


@pytest.mark.parametrize(("vias", "to"), [([3], 4), ([2], 4), ([2, 15], 4), ([1, 2], 3)])
def test_via_ways_that_do_not_lead_from_one_way_to_the_other_get_a_warning(vias, to):
    with pytest.warns(UserWarning, match="1 with members that do not make one turn"):
        assert read(MAIN, SIDES, via_ways(vias, to, "no_u_turn"))[1] == set()


@pytest.mark.parametrize(
    "value", ["destination", "delivery", "customers", "private", "permit", "residents"]
)
def test_road_for_local_traffic_serves_only_the_ends_of_a_route(value):
    ring = way(1, [11, 12]), way(2, [12, 22, 24, 14]), way(3, [14, 15])
    graph, _, local = read(*ring, way(4, [12, 13], access=value), way(5, [13, 14], vehicle=value))
    assert local == {(12, 13), (13, 12), (13, 14), (14, 13)}
    assert graph.edge_data["local"].tolist() == [False] * 6 + [True] * 4
    assert routes(graph, 11, 15) == [[11, 12, 14, 15]]
    assert routes(graph, 11, 13) == [[11, 12, 13], [11, 12, 14, 13]]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"access": "private", "motorcar": "yes"}, set()),
        ({"access": "delivery;yes"}, set()),
        ({"access": "no", "motor_vehicle": "agricultural;delivery"}, {(11, 16), (16, 11)}),
        ({"vehicle__backward": "destination"}, {(16, 11)}),
    ],
)
def test_most_specific_tag_says_whether_a_road_is_local(tags, expected):
    assert read(MAIN, way(9, [11, 24, 16], **tags))[2] == expected


def test_public_road_beyond_a_local_one_is_local_but_an_island_is_not():
    beyond = way(8, [14, 24], access="private") + way(9, [24, 34])
    graph, _, local = read(MAIN, beyond, way(10, [41, 42]))
    assert local == {(14, 24), (24, 14), (24, 34), (34, 24)}
    assert (routes(graph, 11, 34), routes(graph, 34, 15)) == (
        [[11, 12, 14, 24, 34]],
        [[34, 24, 14, 15]],
    )


@given(st.dictionaries(st.tuples(*[st.integers(1, 8)] * 2), st.booleans(), max_size=16))
def test_local_roads_cut_off_no_public_route_and_no_node_from_the_main_network(streets):
    ring = dict.fromkeys(pairwise([1, *range(11, 20), 1]), False)
    streets = {ends: is_local for ends, is_local in streets.items() if ends[0] != ends[1]} | ring
    ways = (
        way(number, ends, oneway="yes", access="private" if streets[ends] else "yes")
        for number, ends in enumerate(streets, 1)
    )
    local = read(*ways)[2]
    assert local >= {ends for ends in streets if streets[ends]}
    # The phases of a route: its first local run, public roads, and its last local run.
    phases = nx.DiGraph(
        ((u, phase), (v, phase))
        for u, v in streets
        for phase in ((0, 2) if (u, v) in local else [1])
    )
    every = nx.DiGraph(list(streets))
    phases.add_edges_from(((node, phase), (node, phase + 1)) for node in every for phase in (0, 1))
    public = nx.DiGraph(ends for ends in streets if not streets[ends])
    pairs = [(u, v) for u in public for v in nx.descendants(public, u)]
    pairs += [(u, v) for u in nx.ancestors(every, 11) for v in nx.descendants(every, 11)]
    assert all(nx.has_path(phases, (u, 0), (v, 2)) for u, v in pairs)
