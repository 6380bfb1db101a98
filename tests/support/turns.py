"""The contract with turns, by trying every route and cut. It shares no code with the package."""

import math
import random
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, product

from hypothesis import strategies as st

from support.brute_force import Network, Route, rounded
from support.strategies import networks
from support.tied_graphs import tied_queries

# Edges' weights, and turns' costs that can tie with a few of them.
COSTS = {
    "ones": [0, 1, 2, 3, 4],
    "ties and zeros": [0, 0, 1, 2, 3],
    "integers": [0, 0.5, 7, 40],
    "closed integers": [0, 1, 2, 2**64 - 1],
    "quarters": [0, 0.25, 1, 1.5],
    "tenths": [0.0, 0.1, 0.3, 0.6, 100.1],
    "far apart floats": [0, 1e-17, 1.0, 1e16],
    "extreme floats": [0, 5e-324, 1e308],
}


@dataclass(frozen=True)
class Turned:
    """A `Network` with the arguments of `with_turns`."""

    network: Network
    rules: tuple = ()
    u_turn: float = math.inf
    lines: list | None = None
    line_change: float = 0
    banned: tuple = ()
    local: tuple = ()

    def on(self, graph):
        return graph.with_turns(
            self.rules,
            banned=self.banned,
            local=self.local,
            u_turn=self.u_turn,
            lines=self.lines,
            line_change=self.line_change,
        )

    def graph(self):
        return self.on(self.network.graph())

    @cached_property
    def has_floats(self):
        costs = [self.u_turn, self.line_change, *(cost for *_, cost in self.rules)]
        return self.network.has_floats or any(type(c) is float and c < math.inf for c in costs)

    @cached_property
    def costs(self):
        return {(first, second): cost for first, second, cost in self.rules}

    @cached_property
    def reach(self):
        """A loop that ends so many edges back can be cut out of any longer route too."""
        return max(map(len, self.banned), default=2) - 1

    def turn(self, before, first, second, after):
        """The exact cost of a turn, or None if it is banned."""
        if (first, second) in self.costs:
            cost = self.costs[first, second]
        elif before == after:
            cost = self.u_turn
        else:
            cost = self.line_change if self.lines and self.lines[first] != self.lines[second] else 0
        return None if cost == math.inf else cost if type(cost) is int else Fraction(cost)

    def allows(self, edges, stops=()):
        """Whether a route keeps to `banned` and `local`. It has a stop after so many edges."""
        for sequence in self.banned:
            if any(tuple(edges[i : i + len(sequence)]) == sequence for i in range(len(edges))):
                return False
        kinds = "".join(
            ("L" + "|" * (hop in stops)) if edge in self.local else "p"
            for hop, edge in enumerate(edges, 1)
        )
        return not re.search("pL+p", kinds)

    def exact_cost(self, nodes, edges, weights=None, stops=()):
        """None if the route is not legal."""
        if (self.banned or self.local) and not self.allows(edges, stops):
            return None
        turns = list(map(self.turn, nodes, edges, edges[1:], nodes[2:]))
        weights = weights or self.network.weights
        return None if None in turns else sum(turns) + sum(weights[edge] for edge in edges)

    def route(self, nodes, edges):
        cost = self.exact_cost(nodes, edges)
        return Route(rounded(cost) if self.has_floats else cost, list(nodes), list(edges))

    def sort_key(self, route, weights=None):
        steps = zip(route.nodes[1:], route.edges, strict=True)
        return self.exact_cost(route.nodes, route.edges, weights), [route.nodes[0], *steps]

    def can_cut(self, nodes, edges, last_visit, weights=None):
        """Whether a loop that ends at or before that visit can be cut out."""
        for i, j in combinations(range(last_visit + 1), 2):
            if nodes[i] == nodes[j]:
                cut = self.exact_cost(nodes[:i] + nodes[j:], edges[:i] + edges[j:], weights)
                if cut is not None and cut <= self.exact_cost(nodes, edges, weights):
                    return True
        return False

    def check_route(self, route):
        """Assert that the route is in the contract's list, at its cost."""
        nodes, edges = route.nodes, route.edges
        hops = zip(nodes, nodes[1:], edges, strict=False)
        assert all((head, edge) in self.network.arcs[tail] for tail, head, edge in hops)
        assert not set(nodes[1:-1]) & set(self.network.terminals)
        assert self.exact_cost(nodes, edges) is not None
        assert route.cost == self.route(nodes, edges).cost
        assert not self.can_cut(nodes, edges, len(edges))

    def steps(self, nodes, edges):
        """The legal ways to make a route one edge longer."""
        if not edges or nodes[-1] not in self.network.terminals:
            for head, edge in self.network.arcs[nodes[-1]]:
                is_free = not edges or self.turn(nodes[-2], edges[-1], edge, head) is not None
                if is_free and self.allows([*edges, edge]):
                    yield [*nodes, head], [*edges, edge]

    def all_routes(self, sources, targets):
        found, pending = [], [([start], []) for start in set(sources)]
        while pending:
            nodes, edges = pending.pop()
            if not self.can_cut(nodes, edges, len(edges) - self.reach):
                if nodes[-1] in targets and not self.can_cut(nodes, edges, len(edges)):
                    found.append(self.route(nodes, edges))
                pending += self.steps(nodes, edges)
        return sorted(found, key=self.sort_key)


def cheapest_twins(network, avoided):
    best = {}
    for tail, leaving in enumerate(network.arcs):
        for head, edge in sorted(leaving, key=lambda arc: (network.weights[arc[1]], arc)):
            if edge not in avoided:
                best.setdefault((tail, head), edge)
    return best


def needs_a_twin(turned, avoid_nodes, avoid_edges):
    """Whether a few edges in a row get dearer or illegal with the cheapest edge for a twin."""
    network, best = turned.network, cheapest_twins(turned.network, avoid_edges)
    blocked = {*network.terminals, *avoid_nodes}
    arcs = [(u, v, e) for u, each in enumerate(network.arcs) for v, e in each]
    arcs = [arc for arc in arcs if arc[2] not in avoid_edges]
    for tail, head, twin in arcs:
        before = [([u], [e]) for (u, v), e in best.items() if v == tail and v not in blocked]
        after = [([v], [e]) for u, v, e in arcs if u == head and u not in blocked]
        for (first, into), (last, out) in product([([], []), *before], [([], []), *after]):
            own, instead = (
                turned.exact_cost([*first, tail, head, *last], [*into, edge, *out])
                for edge in (twin, best[tail, head])
            )
            if own is not None and (instead is None or instead > own):
                return True
    return False


def keeps_cheapest_twins(turned, ends, avoid_nodes, avoid_edges):
    """Whether `parallel_edges=False` is allowed. It must be refused if it could lose a route."""
    options = {"avoid_nodes": avoid_nodes, "avoid_edges": avoid_edges, "parallel_edges": False}
    try:
        turned.graph().shortest_paths(*ends, 1, **options)
    except ValueError as error:
        problem = str(error)
    else:
        assert not needs_a_twin(turned, avoid_nodes, avoid_edges)
        return True
    assert "turn rules" in problem
    # What a banned sequence or a local edge rules out may show only in a longer route.
    assert turned.banned or turned.local or needs_a_twin(turned, avoid_nodes, avoid_edges)
    return False


def all_turns(network):
    arcs = network.arcs
    pairs = {(a, b) for leaving in arcs for head, a in leaving for _, b in arcs[head]}
    return sorted(pairs)


def with_random_rules(network, costs, rng):
    share, bans = rng.choice([0.05, 0.3, 0.6, 1]), rng.choice([0, 0.3, 0.3, 1])
    # As among weights, a float in the list would round a huge integer.
    rules = tuple(
        (*turn, math.inf if rng.random() < min(bans, 0.5 / share) else rng.choice(costs))
        for turn in all_turns(network)
        if rng.random() < share
    )
    u_turn = rng.choice([math.inf, rng.choice(costs)])
    if rng.random() < 0.7:
        return Turned(network, rules, u_turn)
    lines = [rng.choice("abc") for _ in network.edges]
    return Turned(network, rules, u_turn, lines, rng.choice([*costs, math.inf]))


def with_random_states(turned, rng):
    """Add banned sequences, local edges or both. Some sequences overlap."""
    arcs, count = turned.network.arcs, len(turned.network.edges)
    banned, kind = [], rng.choice(["banned", "banned", "local", "both"])
    for _ in range(0 if kind == "local" else rng.randint(1, 2 + count // 2)):
        node, edges = rng.randrange(len(arcs)), []
        while arcs[node] and len(edges) < rng.choice([2, 3, 3, 4, 5]):
            node, edge = rng.choice(sorted(arcs[node]))
            edges.append(edge)
        banned += [tuple(edges)] * (len(edges) > 1)
    share = 0 if kind == "banned" else rng.choice([0.1, 0.3, 0.6])
    local = tuple(edge for edge in range(count) if rng.random() < share)
    return replace(turned, banned=tuple(banned), local=local)


@st.composite
def turned_networks(draw, kinds=COSTS, max_nodes=6, max_edges=10, states=True):
    """With `states`, about half have banned sequences or local edges."""
    kind = draw(st.sampled_from(list(kinds)))
    network = draw(networks([kind], max_nodes=max_nodes, max_edges=max_edges))
    rng = random.Random(draw(st.integers(0, 2**32)))
    turned = with_random_rules(network, COSTS[kind], rng)
    return with_random_states(turned, rng) if states and rng.random() < 0.5 else turned


@st.composite
def turned_queries(draw, *args, sets=True, **kwargs):
    """Draw `(turned, sources, targets)`, most often with one of each."""
    turned = draw(turned_networks(*args, **kwargs))
    rng, nodes = random.Random(draw(st.integers(0, 2**32))), range(turned.network.node_count)
    sizes = [1, 1, 1, 2, 3] if sets else [1]
    sources = rng.choices(nodes, k=rng.choice(sizes))
    others = [node for node in nodes if node not in sources]
    return turned, sources, rng.choices(others * 4 + sources, k=rng.choice(sizes))


@st.composite
def tied_turned_queries(draw, sizes=range(30, 201), states=True):
    """Draw `(turned, source, target)` on a graph too large for brute force."""
    network, source, target = draw(tied_queries([64], sizes))
    edges = [(u, v, abs(weight)) for u, v, weight in network.edges]
    network = Network(network.node_count, edges, network.directed, network.terminals)
    rng = random.Random(draw(st.integers(0, 2**32)))
    costs = rng.choice([[0, 1], [0, 1, 2, 4, 8], [41, 300, 900]])
    turned = with_random_rules(network, costs, rng)
    turned = with_random_states(turned, rng) if states and rng.random() < 0.5 else turned
    return turned, source, target


def with_random_options(turned, ends, expected, rng, chance, limits):
    """Some options, and the `expected` routes that they leave.

    `limits` is the chance of `max_hops` and of `budgets`, and `chance` that of each other option.
    """
    network, options = turned.network, {}

    def choose(name, value, is_allowed, chance=chance):
        nonlocal expected
        if rng.random() < chance:
            options[name], expected = value, list(filter(is_allowed, expected))

    node, hops, cost = rng.randrange(network.node_count), rng.randrange(9), rng.randrange(9)
    edges = set(rng.sample(range(len(network.edges)), min(len(network.edges), 1)))
    uses, limit = [rng.randrange(4) for _ in network.edges], rng.randrange(12)
    choose("avoid_nodes", [node], lambda route: node not in route.nodes[1:-1])
    choose("avoid_edges", edges, lambda route: edges.isdisjoint(route.edges))
    avoided = options.get("avoid_nodes", ()), options.get("avoid_edges", ())
    if keeps_cheapest_twins(turned, ends, *avoided):
        best = cheapest_twins(network, avoided[1])
        choose("parallel_edges", False, lambda r: [*map(best.get, pairwise(r.nodes))] == r.edges)
    choose("max_hops", hops, lambda route: len(route.edges) <= hops, limits)
    choose(
        "budgets", [(uses, limit)], lambda r: sum(uses[edge] for edge in r.edges) <= limit, limits
    )
    choose("max_cost", cost, lambda route: route.cost <= cost)
    choose("max_stretch", 2, lambda route: route.cost <= 2 * expected[0].cost)
    return options, expected
