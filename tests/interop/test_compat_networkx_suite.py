"""NetworkX's own `test_simple_paths`, from the installed package, through the backend."""

import inspect
from functools import partial
from unittest import mock

import networkx as nx
import pytest
from networkx.algorithms.tests import test_simple_paths as suite

from kpaths._interop.networkx_backend import Backend

PIN_THE_ORDER_OF_EQUAL_COSTS = [
    "test_shortest_simple_paths",
    "test_shortest_simple_paths_directed_with_weight_function",
]
# NetworkX refuses a multigraph before it looks for a backend.
NEVER_DISPATCHED = ["test_ssp_multigraph"]

globals().update({name: test for name, test in vars(suite).items() if name[:4].lower() == "test"})
for name in PIN_THE_ORDER_OF_EQUAL_COSTS:
    globals()[name] = pytest.mark.xfail(
        reason="pins NetworkX's order of equal costs", raises=AssertionError, strict=True
    )(getattr(suite, name))


@pytest.fixture(autouse=True)
def through_the_backend(request, monkeypatch):
    # By name, since NetworkX itself would answer such small queries under automatic dispatch.
    by_name = partial(nx.shortest_simple_paths, backend="kpaths")
    monkeypatch.setattr(nx, "shortest_simple_paths", by_name)
    spy = mock.Mock(wraps=Backend.shortest_simple_paths)
    monkeypatch.setattr(Backend, "shortest_simple_paths", spy)
    yield
    calls_it = "nx.shortest_simple_paths(" in inspect.getsource(request.function)
    assert spy.called == (calls_it and request.node.name not in NEVER_DISPATCHED)


def test_what_the_excused_tests_check_besides_the_order_holds():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4), 1, "sorted")
    lengths = sorted(map(len, nx.all_simple_paths(grid, 1, 12)))
    for weight in (None, lambda u, v, data: 1):
        assert list(map(len, nx.shortest_simple_paths(grid, 1, 12, weight))) == lengths
