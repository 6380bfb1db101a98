"""Routes on real networks, against the files' own rules as other programs read them."""

import csv
import random
import re
from collections import defaultdict
from functools import partial
from itertools import chain, groupby, pairwise, product

import networkx as nx
import osmium
import pytest
import shapely
import sumolib

import kpaths
from support.street_support import read_with_rules


def found(graph, pairs, k=10):
    return [path for pair in pairs for path in graph.shortest_paths(*pair, k)]


def seeded_pairs(graph, count):
    rng = random.Random(16)
    return [tuple(rng.sample(graph.nodes, 2)) for _ in range(count)]


def turns_of(path, names):
    """Each has the name of the edge before, the node, and the name of the edge after."""
    return [
        (names[before], node, names[after])
        for (before, after), node in zip(pairwise(path.edges), path.nodes[1:-1], strict=True)
    ]


def check_against(read, names, is_legal, pairs, turn_cost=lambda before, after: 0, local=()):
    """Every route is legal, the best is the best legal one, and the rules made a difference."""
    graph, plain = read(), read(turns=False)
    paths = found(graph, pairs)
    assert len(paths) > 3 * len(pairs)
    assert all(is_legal(*turn) for path in paths for turn in turns_of(path, names))
    assert not all(
        is_legal(*turn) for path in found(plain, pairs) for turn in turns_of(path, names)
    )

    edges, leaving = [*map(graph.edge, range(graph.edge_count))], defaultdict(list)
    for edge, (tail, _, _) in enumerate(edges):
        leaving[tail].append(edge)
    moves = nx.DiGraph()
    for edge, (tail, head, weight) in enumerate(edges):
        moves.add_edge(("from", tail), (edge, False), weight=weight)
        # A state says whether the route has gone from a public edge to a local one.
        for is_ending in (False, True) if edge in local else (False,):
            moves.add_edge((edge, is_ending), ("to", head), weight=0)
            for after in leaving[head]:
                if is_legal(names[edge], head, names[after]) and (after in local or not is_ending):
                    cost = turn_cost(names[edge], names[after]) + edges[after][2]
                    state = after, is_ending or (after in local and edge not in local)
                    moves.add_edge((edge, is_ending), state, weight=cost)
    for source, target in pairs:
        try:
            best = [nx.bidirectional_dijkstra(moves, ("from", source), ("to", target))[0]]
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            best = []
        assert [path.cost for path in graph.shortest_paths(source, target, 1)] == pytest.approx(
            best
        )


def test_monaco_routes_obey_its_restrictions_and_one_way_streets(shared_graphs):
    path = shared_graphs / "osm/monaco.osm.pbf"
    ways, rules = {}, defaultdict(list)
    for each in osmium.FileProcessor(path, osmium.osm.WAY | osmium.osm.RELATION):
        if each.is_way():
            ways[each.id] = [node.ref for node in each.nodes], dict(each.tags)
        elif "restriction" in each.tags:
            members = {member.role: member.ref for member in each.members}
            rules[members["from"], members["via"]].append((each.tags["restriction"], members["to"]))
    assert sum(map(len, rules.values())) == 27

    graph, _, local = read_with_rules(path)
    names = [(way, *graph.edge(edge)[:2]) for edge, way in enumerate(graph.edge_data["way"])]
    # Each copy of a closed node is known by its location.
    marked = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(osmium.filter.EmptyTagFilter())
    at = {(each.lon, each.lat): each.id for each in marked}
    points = zip(graph.nodes, graph.node_data["x"], graph.node_data["y"], strict=True)
    originals = {label: at[x, y] if label < 0 else label for label, x, y in points}
    for way, *ends in names:
        (nodes, tags), (tail, head) = ways[way], map(originals.get, ends)
        one_way = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
        nodes = nodes[::-1] if one_way == "-1" else nodes
        assert head in (nodes if one_way == "no" else nodes[nodes.index(tail) + 1 :])
        assert tags.get("motor_vehicle", tags.get("access")) != "no"

    exits, public_exits = defaultdict(set), defaultdict(set)
    for name, is_local in zip(names, graph.edge_data["local"], strict=True):
        exits[name[1]].add(name)
        public_exits[name[1]].update([] if is_local else [name])
    tagged = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(
        osmium.filter.KeyFilter("highway")
    )
    circles = {each.id for each in tagged if re.match("turning|mini_round", each.tags["highway"])}

    def is_legal(before, node, after):
        may_turn_round = node in circles or {after} in (exits[node], public_exits[node])
        return (before[1] != after[2] or may_turn_round) and all(
            (after[0] == to) == kind.startswith("only") for kind, to in rules[before[0], node]
        )

    # Each restriction is put to the test by the trips across its junction.
    near = [(a, b) for a in names if (a[0], a[2]) in rules for b in names if b[1] == a[2]]
    pairs = seeded_pairs(graph, 150) + [(a[1], b[2]) for a, b in near if a[1] != b[2]]
    local = {edge for edge, name in enumerate(names) if name[1:] in local}
    check_against(partial(kpaths.read, path), names, is_legal, pairs, local=local)


def restrictions_and_private_ways(path):
    """Each restriction is whether it is an "only", its ways in order, and its via node or None."""
    restrictions, private = [], set()
    for each in osmium.FileProcessor(path, osmium.osm.WAY | osmium.osm.RELATION):
        tags = each.tags
        if each.is_way():
            access = (tags.get(key) for key in ("motorcar", "motor_vehicle", "vehicle", "access"))
            if next(filter(None, access), "") in (
                "private",
                "destination",
                "customers",
                "delivery",
            ):
                private.add(each.id)
        elif "restriction" in tags and "motorcar" not in tags.get("except", ""):
            members = defaultdict(list)
            for member in each.members:
                members[member.role, member.type].append(member.ref)
            first, last = members["from", "w"], members["to", "w"]
            if first and last and (members["via", "n"] or members["via", "w"]):
                ways = [*first, *members["via", "w"], *last]
                via = next(iter(members["via", "n"]), None)
                restrictions.append((tags["restriction"].startswith("only"), ways, via))
    return restrictions, private


def breaks(restriction, ways, nodes):
    """`ways` has the way of each of a route's edges."""
    is_only, members, via = restriction
    if via is not None:
        turns = zip(ways, nodes[1:], ways[1:], strict=False)
        taken = [after for before, node, after in turns if (before, node) == (members[0], via)]
        return any((after == members[1]) != is_only for after in taken)
    runs = [way for way, _ in groupby(ways)]
    onward = [runs[at : at + len(members)] for at, way in enumerate(runs) if way == members[0]]
    if is_only:
        return any(run[1:2] == members[1:2] and run != members[: len(run)] for run in onward)
    return members in onward


@pytest.mark.filterwarnings("ignore:.*15 of the turn restrictions cannot be kept")
@pytest.mark.parametrize(("name", "via_ways"), [("arizona.osm.gz", 3), ("porto.osm.pbf", 1)])
def test_no_route_breaks_a_restriction_or_passes_through_a_private_road(
    shared_graphs, name, via_ways
):
    restrictions, private = restrictions_and_private_ways(path := shared_graphs / "osm" / name)
    assert sum(via is None for _, _, via in restrictions) == via_ways
    graph = kpaths.read(path)
    way_of, by_first_way, ends = graph.edge_data["way"], defaultdict(list), defaultdict(set)
    for edge, way in enumerate(way_of.tolist()):
        ends[way].update(graph.edge(edge)[:2])
    # Besides random trips, there are those from the first way of each restriction to its last.
    pairs = seeded_pairs(graph, 100 if private else 2000)
    for each in restrictions:
        by_first_way[each[1][0]].append(each)
        pairs += product(sorted(ends[each[1][0]])[:3], sorted(ends[each[1][-1]])[:3])

    private_edges = [edge for edge, way in enumerate(way_of.tolist()) if way in private]
    plain = graph.without_turns()

    def faults(graph):
        for route in found(graph, pairs, k=5):
            ways, nodes = way_of[route.edges].tolist(), route.nodes
            for each in chain.from_iterable(by_first_way.get(way, ()) for way in {*ways}):
                if breaks(each, ways, nodes):
                    yield "via a way" if each[2] is None else "via a node"
            if any([is_private for is_private, _ in groupby(way in private for way in ways)][1:-1]):
                # A public road may lie beyond a private one.
                public = plain.shortest_paths(nodes[0], nodes[-1], 1, avoid_edges=private_edges)
                yield from ["private"] * len(public)

    assert list(faults(graph)) == []
    kinds = {"via a way", "via a node", *["private"] * bool(private)}
    assert set(faults(plain)) == kinds


def test_lima_routes_use_only_its_movements(shared_graphs):
    folder = shared_graphs / "gmns/lima"
    links, movements = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for name in ("link.csv", "movement.csv")
    )
    listed = {(row["ib_link_id"], int(row["node_id"]), row["ob_link_id"]) for row in movements}
    ruled = {node for _, node, _ in listed}

    def is_legal(before, node, after):
        if node in ruled:
            return (before["link_id"], node, after["link_id"]) in listed
        return before["from_node_id"] != after["to_node_id"]

    read = partial(kpaths.read, folder, directed=True, terminals=[])
    graph = read()
    check_against(read, links, is_legal, seeded_pairs(graph, 80))
    assert graph.crs == "EPSG:3735"
    places = shapely.points(graph.node_data["x"], graph.node_data["y"])
    lines = shapely.from_wkt(graph.edge_data["geometry"])
    assert all(shapely.distance(lines, places[end]).max() < 1 for end in graph.edge_ends)


def test_advice_on_lima_keeps_routes_out_of_its_external_stations(shared_graphs):
    read = partial(kpaths.read, shared_graphs / "gmns/lima", directed=True)
    with pytest.raises(kpaths.ReadError) as refusal:
        read()
    assert "terminals=[*range(1, 396), *range(440, 494)]." in str(refusal.value)
    # These are the nodes on either side of each station that has two.
    sides = [(102540, 102541), (103799, 103800), (104435, 104436), (103548, 104417)]
    pairs = sides + [pair[::-1] for pair in sides]
    for stations, are_crossed in (((), True), (range(440, 494), False)):
        paths = found(read(terminals=[*range(1, 396), *stations]), pairs)
        assert any(min(path.nodes) < 494 for path in paths) == are_crossed


@pytest.mark.parametrize("weight", ["time", "length"])
def test_cologne_routes_use_its_connections_and_cost_what_sumolib_says(shared_graphs, weight):
    path, fastest = shared_graphs / "simulators/cologne.net.xml", weight == "time"
    read = partial(kpaths.read, path, weight=weight)
    graph, net = read(), sumolib.net.readNet(str(path), withInternal=True)
    edges, pairs = [net.getEdge(name) for name in graph.edge_data["id"]], seeded_pairs(graph, 300)
    check_against(
        read,
        edges,
        lambda before, _, after: after in before.getAllowedOutgoing("passenger"),
        pairs,
        lambda a, b: net.getInternalPath(a.getAllowedOutgoing("passenger")[b], fastest)[1],
    )
    for route in found(graph, pairs, k=1):
        first, last = edges[route.edges[0]], edges[route.edges[-1]]
        assert route.cost == pytest.approx(
            net.getOptimalPath(first, last, fastest, vClass="passenger")[1]
        )
