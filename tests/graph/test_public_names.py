"""Pins what has been released: names and signatures may be added to, but not removed or changed.

The lists here only grow. Whatever is public must also be in the reference: see tests/docs.
"""

import inspect
import pkgutil

import pytest

import kpaths
from kpaths._queries.methods import METHODS
from support.public_names import find, public, public_names

OPTIONS = (
    "max_cost=None, max_stretch=None, max_hops=None, avoid_nodes=None, avoid_edges=None, "
    "parallel_edges=True, via=None, budgets=None, timeout=None, cancel=None, algorithm='auto'"
)
RESTRICTIONS = "avoid_nodes=None, avoid_edges=None, timeout=None, cancel=None"
BATCH = (
    f"method='shortest', zones=None, pair_timeout=None, {OPTIONS}, "
    "max_overlap=None, exact=None, local_optimality=None, penalty=None, max_misses=None, by=None"
)
CALLS = {
    "Graph": "edges=(), *, directed=True, nodes=None, terminals=()",
    "Graph.from_arrays": (
        "sources, targets, weights=None, *, directed=True, nodes=None, terminals=()"
    ),
    "Graph.from_networkx": "graph, weight",
    "Graph.from_scipy": "matrix, *, directed=True",
    "Graph.edge": "i",
    "Graph.save": "path",
    "Graph.snap": "x, y=None, *, max_distance=None",
    "Graph.nearest": "x, y=None, *, max_distance=None",
    "Graph.updated": "weights=None, *, add=(), terminals=None",
    "Graph.shortest_paths": f"source, target, k, *, {OPTIONS}",
    "Graph.iter_paths": f"source, target, *, {OPTIONS}",
    "Graph.batch": f"pairs, k, *, threads=None, progress=False, {BATCH}",
    "Graph.trips": f"stops, k, *, max_cost=None, {RESTRICTIONS}",
    "Graph.shortest_walks": f"source, target, k, *, max_cost=None, {RESTRICTIONS}",
    "Graph.iter_walks": f"source, target, *, max_cost=None, {RESTRICTIONS}",
    "Graph.disjoint_paths": f"source, target, k=2, *, by='edge', {RESTRICTIONS}",
    "Graph.replacement_paths": f"source, target, *, by='edge', {RESTRICTIONS}",
    "Graph.diverse_paths": (
        f"source, target, k, *, max_overlap=0.5, max_stretch=None, exact=False, "
        f"local_optimality=None, {RESTRICTIONS}"
    ),
    "Graph.alternative_paths": (
        f"source, target, k=3, *, max_stretch=1.3, max_overlap=0.75, local_optimality=0.25, "
        f"{RESTRICTIONS}"
    ),
    "Graph.penalty_paths": f"source, target, k, *, penalty=1.1, max_misses=100, {RESTRICTIONS}",
    "assign": "graph, table, demand, *, theta, beta=1.0, lengths=None",
    "read_demand": (
        "path, *, origin=None, destination=None, volume=None, delimiter=None, header=None, "
        "encoding=None, skip_rows=0, sheet=None, decimal=None"
    ),
    "Graph.watch": f"source, target, k, *, {RESTRICTIONS}",
    "PathTable.incidence": "",
    "PathTable.to_arrow": "",
    "PathTable.to_pandas": "",
    "Watch.update": "weights=None, *, add=()",
    "read": (
        "path, *, weight='auto', directed=None, source=None, target=None, missing='error', "
        "node_file=None, format=None, delimiter=None, header=None, encoding=None, skip_rows=0, "
        "sheet=None, terminals=None, transform=None, turns=None, one_way=None, decimal=None, "
        "edge_ids=None"
    ),
    "plot": "graph, paths, *, positions=None, ax=None",
    "to_geopandas": "graph, paths_or_table",
    "dask.batch": f"graph, pairs, k, *, {BATCH}",
    "compat.shortest_simple_paths": "G, source, target, weight=None",
    "compat.yen": (
        "csgraph, source, sink, K, *, directed=True, return_predecessors=False, unweighted=False"
    ),
    "compat.k_shortest_paths": "G, orig, dest, k, *, weight='length'",
}
ATTRIBUTES = {
    "Graph": (
        "nodes node_count edge_ends directed edge_count terminals zones weights edge_data node_data"
    ),
    "Assignment": "",
    "Demand": "",
    "Path": "cost hops nodes edges",
    "PathTable": "timed_out",
    "Place": "",
    "Watch": "paths graph",
}
ERRORS = {
    "Error": [Exception],
    "NodeNotFound": [kpaths.Error, KeyError],
    "InvalidInput": [kpaths.Error, ValueError],
    "ReadError": [kpaths.InvalidInput],
    "NegativeCycle": [kpaths.Error, ValueError],
    "Cancelled": [kpaths.Error],
    "Timeout": [kpaths.Error, TimeoutError],
}
MODULES = {"compat", "dask"}
NAMES = {"SearchOptions", *MODULES, *CALLS, *ATTRIBUTES, *ERRORS} | {
    f"{owner}.{name}" for owner, names in ATTRIBUTES.items() for name in names.split()
}


def plain_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]


def parsed(signature):
    return plain_parameters(eval(f"lambda {signature}: None"))


def breaks(released, present):
    """The names of the parameters that a program written for `released` could trip over."""
    now = {each.name: each for each in present}
    broken = []
    for index, old in enumerate(released):
        if old.kind is not old.KEYWORD_ONLY:
            is_kept = present[index : index + 1] == [old]
        else:
            is_kept = now.get(old.name) == old
        broken += [] if is_kept else [old.name]
    added = [each for each in present if each.name not in {old.name for old in released}]
    required = [each for each in added if each.default is each.empty]
    return broken + [each.name for each in required]


@pytest.mark.parametrize(
    ("present", "broken"),
    [
        ("a, b=1, c=2, *, new=3, x=None", []),
        ("a, *, x=None", ["b"]),
        ("a, b=1", ["x"]),
        ("a, b=1, **others", ["x", "others"]),
        ("a, c=2, b=1, *, x=None", ["b"]),
        ("z, b=1, *, x=None", ["a", "z"]),
        ("a, b=2, *, x=0", ["b", "x"]),
        ("a, *, b=1, x=None", ["b"]),
        ("a, b=1, *, x=None, new", ["new"]),
    ],
)
def test_only_additions_pass_for_the_same_signature(present, broken):
    assert breaks(parsed("a, b=1, *, x=None"), parsed(present)) == broken


def test_no_released_name_is_gone():
    assert NAMES - public_names() == set()


def test_no_other_module_can_be_imported_by_a_public_name():
    modules = {module.name for module in pkgutil.iter_modules(kpaths.__path__)}
    assert {name for name in modules if not name.startswith("_")} == MODULES


def test_import_star_brings_every_name_but_does_not_hide_dask():
    assert set(kpaths.__all__) == public(kpaths) - {"dask"}
    for module in map(find, MODULES):
        assert set(module.__all__) == public(module)


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_working(name):
    assert breaks(parsed(CALLS[name]), plain_parameters(find(name))) == []


@pytest.mark.parametrize("name", ERRORS)
def test_errors_keep_their_bases_and_attributes(name):
    error = find(name)
    assert list(error.__bases__) == ERRORS[name]
    own = public(error("message")).difference(*map(public, ERRORS[name]))
    assert own >= {"NegativeCycle": {"nodes"}, "Timeout": {"paths"}, "Cancelled": {"paths"}}.get(
        name, set()
    )


def test_search_options_are_the_keywords_of_the_loopless_queries():
    for query in (kpaths.Graph.shortest_paths, kpaths.Graph.iter_paths):
        keywords = {each.name for each in plain_parameters(query) if each.kind is each.KEYWORD_ONLY}
        assert kpaths.SearchOptions.__optional_keys__ == keywords


def test_every_batch_takes_the_options_of_every_method():
    for method in METHODS.values():
        single = inspect.signature(getattr(kpaths.Graph, method.call)).parameters
        assert {name: single[name].default for name in method.defaults} == method.defaults
        keywords = {name for name, each in single.items() if each.kind is each.KEYWORD_ONLY}
        for batch in (kpaths.Graph.batch, kpaths.dask.batch):
            assert keywords <= set(inspect.signature(batch).parameters)


def test_iterators_have_no_public_attributes():
    graph = kpaths.Graph([(0, 1)])
    assert public(graph.iter_paths(0, 1)) == public(graph.iter_walks(0, 1)) == set()


def test_classes_name_the_package_as_their_home():
    assert {find(name).__module__ for name in ["SearchOptions", *ATTRIBUTES, *ERRORS]} == {"kpaths"}


def test_every_public_name_has_a_docstring():
    assert [name for name in public_names() if not find(name).__doc__] == []
