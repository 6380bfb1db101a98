"""A query between places has the answer of the graph that is split there."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice, pairwise, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import kpaths
from kpaths._graph import model_of
from support.brute_force import Network, Route, all_paths, routes
from support.checker import ENGINES
from support.strategies import networks
from support.streets import POINTS, placed, village
from support.tied_graphs import tied_queries
from support.turns import Turned, turned_networks, with_random_rules, with_random_states

KINDS = ["ones", "ties and zeros", "quarters", "integers"]
RANDOMS = st.randoms(use_true_random=True)


class Cut:
    """A network with straight edges, some places on it, and the same network split by hand.

    Weights are multiplied by four and places are at quarters, so that no part is rounded.
    """

    def __init__(self, network, rng, count):
        scale = 1 if network.has_floats else 4
        self.network = replace(network, edges=[(u, v, scale * w) for u, v, w in network.edges])
        streets = [edge for edge, (u, v, _) in enumerate(network.edges) if u != v]
        assume(streets)
        # Few streets to choose from put two places on one street.
        streets = rng.choices(streets, k=rng.choice([1, count, count]))
        self.places, self.spots = [], []
        while len(self.places) < count:
            edge, fraction = rng.choice(streets), rng.choice([0.25, 0.5, 0.75])
            u, v, _ = network.edges[edge]
            spot = (u, v, fraction) if u < v else (v, u, 1 - fraction)
            if spot not in self.spots:
                x, y = (a + fraction * (b - a) for a, b in zip(point(u), point(v), strict=True))
                self.places.append(kpaths.Place(edge, fraction, x, y, 0.0))
                self.spots.append(spot)
        self.labels = [*range(network.node_count), *self.places]
        self.inner = list(range(network.node_count, len(self.labels)))
        pieces = [(e, piece) for e in range(len(network.edges)) for piece in self.pieces(e)]
        # The contract's order of ties goes by edge id, and parts come after the whole edges.
        pieces.sort(key=lambda each: max(each[1][:2]) in self.inner)
        self.whole = [edge for edge, _ in pieces]
        self.split = Network(
            len(self.labels),
            [piece for _, piece in pieces],
            [network.is_one_way(edge) for edge in self.whole],
            network.terminals,
        )

    def pieces(self, edge):
        u, v, weight = self.network.edges[edge]
        cuts = sorted(
            (at if u < v else 1 - at, node)
            for node, (*ends, at) in zip(self.inner, self.spots, strict=True)
            if sorted((u, v)) == ends
        )
        for (start, tail), (end, head) in pairwise([(0, u), *cuts, (1, v)]):
            yield tail, head, type(weight)(weight * (end - start))

    def graph(self):
        graph = self.network.graph()
        x, y = np.array([point(node) for node in range(self.network.node_count)]).T
        model_of(graph).set_data(None, {"x": x, "y": y})
        return graph

    def parts(self, edges):
        return tuple(piece for piece, edge in enumerate(self.whole) if edge in edges)

    def walks(self, sequence):
        """The ways to take a sequence of edges, from the last part of one to the first of one."""
        arcs, count = self.split.arcs, self.network.node_count
        pending = [
            (head, (piece,), sequence[1:])
            for leaving in arcs
            for head, piece in leaving
            if self.whole[piece] == sequence[0] and head < count
        ]
        while pending:
            node, taken, left = pending.pop()
            for head, piece in arcs[node]:
                if self.whole[piece] != left[0] or (node >= count and piece == taken[-1]):
                    continue
                if len(left) == 1:
                    yield (*taken, piece)
                else:
                    pending.append((head, (*taken, piece), left[head < count :]))

    def split_rules(self, turned):
        return Turned(
            self.split,
            tuple({(*walk, cost) for *turn, cost in turned.rules for walk in self.walks(turn)}),
            turned.u_turn,
            turned.lines and [turned.lines[edge] for edge in self.whole],
            turned.line_change,
            tuple(walk for sequence in turned.banned for walk in self.walks(sequence)),
            self.parts(turned.local),
        )

    def named(self, nodes):
        return [self.labels[node] for node in nodes]

    def joined(self, found):
        """The split graph's routes, as the graph itself gives them."""
        return [
            Route(each.cost, self.named(each.nodes), [self.whole[piece] for piece in each.edges])
            for each in found
        ]


def point(node):
    return 5e5 + 100.0 * node, 4e6 + 10.0 * node**2


def cut_with_ends(network, rng):
    """Either end is a place, or both are."""
    cut = Cut(network, rng, rng.choice([1, 2, 2]))
    if len(cut.inner) == 2:
        return cut, cut.inner
    return cut, rng.sample([*cut.inner, rng.randrange(network.node_count)], 2)


@settings(max_examples=400)
@given(networks(KINDS), RANDOMS)
def test_paths_between_places_are_those_of_the_split_graph(network, rng):
    cut, ends = cut_with_ends(network, rng)
    graph, expected = cut.graph(), cut.joined(all_paths(cut.split, *ends))
    for searched in (graph, graph.prepared()):
        for algorithm in ENGINES:
            found = searched.shortest_paths(*cut.named(ends), None, algorithm=algorithm)
            assert routes(found) == expected
        assert routes(searched.iter_paths(*cut.named(ends))) == expected
        assert routes(searched.batch([cut.named(ends)] * 2, 3)[1]) == expected[:3]


@settings(max_examples=200)
@given(networks(KINDS, max_nodes=5, max_edges=7), RANDOMS)
def test_sets_of_ends_may_hold_places(network, rng):
    cut = Cut(network, rng, 3)
    sources, targets = [cut.inner[0], 0], [*cut.inner[1:], network.node_count - 1]
    found = cut.graph().shortest_paths(cut.named(sources), cut.named(targets), None)
    expected = cut.joined(all_paths(cut.split, sources, targets))
    assert [path.cost for path in found] == [route.cost for route in expected]
    assert sorted(map(repr, routes(found))) == sorted(map(repr, expected))


@settings(max_examples=300)
@given(networks(KINDS), RANDOMS)
def test_options_go_by_the_graphs_own_edges(network, rng):
    cut, ends = cut_with_ends(network, rng)
    edge, node = rng.randrange(len(network.edges)), rng.randrange(network.node_count)
    kinds = [rng.choice("ab") for _ in network.edges]
    uses = [4 * rng.randrange(4) for _ in network.edges]
    shares = [
        abs(point_share(cut, piece, v) - point_share(cut, piece, u))
        for piece, (u, v, _) in enumerate(cut.split.edges)
    ]
    options, is_allowed = rng.choice(
        [
            ({"avoid_edges": [edge]}, lambda r: edge not in [cut.whole[e] for e in r.edges]),
            ({"avoid_nodes": [node]}, lambda r: node not in r.nodes[1:-1]),
            ({"via": [node]}, lambda r: node in r.nodes),
            ({"max_hops": 3}, lambda r: len(r.edges) <= 3),
            ({"max_cost": 7}, lambda r: r.cost <= 7),
            (
                {"pattern": (kinds, f"{kinds[0]} .*")},
                lambda r: kinds[cut.whole[r.edges[0]]] == kinds[0],
            ),
            (
                {"budgets": [(uses, 9)]},
                lambda r: sum(uses[cut.whole[e]] * shares[e] for e in r.edges) <= 9,
            ),
        ]
    )
    expected = cut.joined(filter(is_allowed, all_paths(cut.split, *ends)))
    assert routes(cut.graph().shortest_paths(*cut.named(ends), None, **options)) == expected


def point_share(cut, piece, node):
    """How far a piece's end is along its street."""
    if node in cut.inner:
        return cut.spots[cut.inner.index(node)][2]
    u, v, _ = cut.network.edges[cut.whole[piece]]
    return float(node == max(u, v)) if u != v else 0.0


@settings(max_examples=600)
@given(turned_networks(KINDS, max_nodes=5, max_edges=8), RANDOMS)
def test_routes_between_places_keep_to_turn_rules(turned, rng):
    cut, ends = cut_with_ends(turned.network, rng)
    graph, split = turned.on(cut.graph()), cut.split_rules(turned)
    # Brute force would take minutes otherwise. A loop back to either end can always be cut out, so
    # to make the places terminals loses no route.
    assume(split.reach <= 4)
    network = replace(cut.split, terminals=(*cut.split.terminals, *cut.inner))
    expected = cut.joined(replace(split, network=network).all_routes(ends[:1], ends[1:]))
    for searched, algorithm in product((graph, graph.prepared()), ENGINES):
        found = searched.shortest_paths(*cut.named(ends), None, algorithm=algorithm)
        assert routes(found) == expected, algorithm


def without_rules_along_a_street(turned):
    """On the split graph, such a rule would also hold at the place."""
    ends = [{u, v} for u, v, _ in turned.network.edges]
    rules = tuple(rule for rule in turned.rules if ends[rule[0]] != ends[rule[1]])
    banned = [s for s in turned.banned if all(ends[a] != ends[b] for a, b in pairwise(s))]
    return replace(turned, rules=rules, banned=tuple(banned))


@settings(max_examples=400)
@given(turned_networks(KINDS, max_nodes=5, max_edges=8), RANDOMS)
def test_a_trip_stops_at_places(turned, rng):
    turned, cut = without_rules_along_a_street(turned), Cut(turned.network, rng, 3)
    graph, split = cut.graph(), cut.split.graph()
    if rng.random() < 0.7:
        graph, split = turned.on(graph), cut.split_rules(turned).graph()
    stops = [*cut.inner]
    stops.insert(rng.randrange(4), rng.randrange(turned.network.node_count))
    expected = cut.joined(split.trips(stops, 5))
    for searched in (graph, graph.prepared()):
        assert routes(searched.trips(cut.named(stops), 5)) == expected


@settings(max_examples=80)
@given(tied_queries([64], range(30, 120)), RANDOMS)
def test_every_method_has_the_split_graphs_answer_on_larger_graphs(query, rng):
    network = replace(query[0], edges=[(u, v, abs(w)) for u, v, w in query[0].edges])
    cut, ends = cut_with_ends(network, rng)
    graph, split = cut.graph(), cut.split.graph()
    if rng.random() < 0.5:
        turned = with_random_states(with_random_rules(network, [0, 1, 4], rng), rng)
        turned = without_rules_along_a_street(turned)
        graph, split = turned.on(graph), cut.split_rules(turned).graph()
    for method, k in (("shortest", 30), ("diverse", 3), ("alternative", 3), ("penalty", 3)):
        expected = cut.joined(getattr(split, f"{method}_paths")(*ends, k))
        for searched in (graph, graph.prepared()):
            assert routes(getattr(searched, f"{method}_paths")(*cut.named(ends), k)) == expected
            assert routes(searched.batch([cut.named(ends)], k, method=method)[0]) == expected


def street(weight, **options):
    return placed([(0, 1, weight)], [point(0), (point(0)[0] + 300, point(0)[1])], **options)


def along(graph, metres):
    return graph.snap(point(0)[0] + metres, point(0)[1] + 5)


@pytest.mark.parametrize("weight", [1.0, 3.0, 0.1, 1e-300, 1e300, 5e-310, np.float32(2)])
def test_the_part_of_a_float_is_right_to_a_millionth(weight):
    graph = street(weight)
    (path,) = graph.shortest_paths(along(graph, 100), along(graph, 200), 5)
    assert path.cost == pytest.approx(weight / 3, rel=1e-6, abs=0)


@pytest.mark.parametrize("weight", [1, 10, 2**64 - 1])
def test_the_parts_of_an_integer_are_rounded_and_add_up_to_it(weight):
    graph = street(weight)
    place = along(graph, 100)
    first, second = (graph.shortest_paths(*ends, 1)[0].cost for ends in ((0, place), (place, 1)))
    assert (type(first), first + second) == (int, weight)
    assert first == pytest.approx(weight / 3, abs=0.5, rel=1e-12)


def test_a_one_way_street_leads_only_onwards_and_a_place_to_itself():
    graph = street(300)
    near, far = along(graph, 100), along(graph, 200)
    assert routes(graph.shortest_paths(near, far, 5)) == [(100, [near, far], [0])]
    assert graph.shortest_paths(far, near, 5) == []
    assert routes(graph.shortest_paths(near, near, 5)) == [(0, [near], [])]


def test_a_place_at_a_node_is_that_node():
    graph = street(300)
    assert routes(graph.shortest_paths(along(graph, -9), along(graph, 310), 5)) == [
        (300, [0, 1], [0])
    ]


def test_a_place_serves_updates_and_new_weights_but_no_other_graph():
    graph = street(300)
    place = along(graph, 100)
    assert graph.updated({0: 30}).shortest_paths(place, 1, 1)[0].cost == 20
    assert graph.shortest_paths(place, 1, 1, weights=[3])[0].cost == 2
    assert graph.updated({0: math.inf}).shortest_paths(place, 1, 1) == []
    for other in (placed([(0, 1)], [point(2), point(3)]), kpaths.Graph([(0, 1)])):
        with pytest.raises(kpaths.InvalidInput, match="Snap the point to this graph"):
            other.shortest_paths(place, 1, 1)
    with pytest.raises(kpaths.InvalidInput, match="negative weights"):
        graph.updated({0: -1}).shortest_paths(place, 1, 1)


@pytest.mark.parametrize(
    "query",
    [
        lambda graph, place: graph.shortest_walks(place, 1, 1),
        lambda graph, place: graph.disjoint_paths(place, 1),
        lambda graph, place: graph.replacement_paths(place, 1),
        lambda graph, place: graph.watch(place, 1, 1),
        lambda graph, place: graph.batch([(place, 1)], 1, method="walks"),
        lambda graph, place: graph.shortest_paths(0, 1, 1, via=[place]),
    ],
)
def test_what_takes_only_nodes_says_so(query):
    graph = street(300)
    with pytest.raises(kpaths.Error, match="nearest"):
        query(graph, along(graph, 100))


def test_a_route_has_only_its_part_of_a_bent_street(tmp_path):
    pytest.importorskip("geopandas")
    graph = village(tmp_path).updated({0: 1.0})
    start, end = graph.snap([7.405, 7.415], [43.7031, 43.7046])
    (path,) = graph.shortest_paths(start, end, 1)
    assert (path.nodes, path.edges) == ([start, "b", end], [0, 1])
    assert path.cost == pytest.approx(2 - start.fraction - end.fraction)
    line = [(start.x, start.y), (7.408, 43.702), POINTS["b"], (7.412, 43.706), (end.x, end.y)]
    for found in ([path], graph.batch([(start, end)], 1)):
        frame = kpaths.to_geopandas(graph, found)
        assert (list(frame.geometry[0].coords), list(frame.nodes[0])) == (line, ["b"])
    steps = kpaths.to_arrow(graph, [path], steps=True).to_pydict()
    assert (steps["from"], steps["to"]) == ([None, "b"], ["b", None])
    assert steps["cost"] == pytest.approx([1 - start.fraction, 1 - end.fraction])


def test_a_route_within_one_edge_is_plotted():
    pytest.importorskip("matplotlib").use("Agg")
    graph = street(300)
    ends = along(graph, 100), along(graph, 200)
    for found in (graph.shortest_paths(*ends, 1), graph.batch([ends], 1)):
        low, high = kpaths.plot(graph, found).get_xlim()
        assert low < ends[0].x < ends[1].x < high


def test_a_place_leaves_the_other_endpoints_of_a_frame_integers():
    pytest.importorskip("pandas")
    graph = street(300)
    sources = graph.batch([(along(graph, 100), 1), (0, 1)], 1).to_pandas().source
    assert (str(sources.dtype), sources.isna().tolist()) == ("Int64", [True, False])


def test_paths_and_tables_with_places_pickle(tmp_path):
    graph = village(tmp_path)
    ends = graph.snap([7.405, 7.415], [43.7031, 43.7046])
    table = graph.batch([ends, ("a", ends[1])], 3)
    assert list(pickle.loads(pickle.dumps(table))) == list(table)
    assert pickle.loads(pickle.dumps(table[0])) == graph.shortest_paths(*ends, 3)


def test_a_batch_on_dask_takes_places(tmp_path):
    dask = pytest.importorskip("kpaths.dask")
    graph = village(tmp_path)
    places = graph.snap([7.405, 7.415, 7.416], [43.7031, 43.7046, 43.69])
    pairs = list(product(places, [*places, "a"]))
    found = dask.batch(graph, pairs, 3).compute(scheduler="synchronous")
    expected = graph.batch(pairs, 3).to_pandas()
    columns = ["pair", "rank", "cost", "hops"]
    assert sorted(found[columns].to_numpy().tolist()) == expected[columns].to_numpy().tolist()


def test_iterators_and_threads_with_other_places_leave_each_other_alone(shared_graphs):
    pytest.importorskip("osmium")
    graph = kpaths.read(shared_graphs / "osm" / "monaco.osm.pbf")
    rng, prepared = random.Random(0), graph.prepared()
    nodes = rng.sample(range(graph.node_count), 120)
    places = graph.snap(graph.node_data["x"][nodes] + 1e-4, graph.node_data["y"][nodes])
    pairs = list(zip(places[::2], places[1::2], strict=True))
    expected = [graph.shortest_paths(*pair, 4) for pair in pairs]
    assert sum(map(bool, expected)) > 50
    open_ones = [prepared.iter_paths(*pair) for pair in pairs]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda pair: prepared.shortest_paths(*pair, 4), pairs)) == expected
    assert [list(islice(paths, 4)) for paths in open_ones] == expected
    assert list(prepared.batch(pairs, 4, threads=3)) == expected
