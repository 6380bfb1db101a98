"""A model's zones, and the pairs that name them."""

import io
import pickle

import pandas as pd
import polars as pl
import pytest

import kpaths
from kpaths._graph import model_of

LINKS = "link_id,from_node_id,to_node_id,directed,length\n1,1,2,1,1\n2,2,3,1,4\n3,3,4,1,1\n"
# Zone 2 is at node 4, so a pair that were taken for nodes would stop after one link.
NODES = "node_id,zone_id\n1,1\n2,\n3,\n4,2\n9,7\n"
TRIPS = "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5.0;\n"
DEMANDS = ["o_zone_id,d_zone_id\n1,2\n", "OriginTAZ,DestinationTAZ\n1,2\n", TRIPS]


@pytest.fixture
def graph():
    return kpaths.read(io.StringIO(LINKS), node_file=io.StringIO(NODES))


def pairs_in(text):
    return kpaths.read_demand(io.StringIO(text)).pairs


def nodes_of(table):
    return [paths[0].nodes for paths in table]


def test_a_graph_keeps_the_zones_of_its_file_and_they_cannot_be_changed(graph):
    twins = graph.updated({0: 2}), graph.with_turns(), pickle.loads(pickle.dumps(graph))
    for twin in (graph, *twins):
        assert twin.zones == {1: (1,), 2: (4,), 7: ()}
    with pytest.raises(TypeError):
        graph.zones[3] = (2,)
    assert kpaths.Graph([(1, 2)]).zones == {}


def test_terminals_count_as_centroids_also_after_an_update():
    nodes = io.StringIO("node_id,zone_id\n1,7\n2,7\n3,8\n4,8\n")
    graph = kpaths.read(io.StringIO(LINKS), node_file=nodes)
    assert graph.zones == {7: (1, 2), 8: (3, 4)}
    assert graph.updated(terminals=[1]).zones == {7: (1,), 8: (3, 4)}


def test_each_zone_of_a_tntp_network_is_its_own_node():
    text = (
        "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 2\n"
        "<END OF METADATA>\n"
        "~ init_node term_node capacity length free_flow_time ;\n1 3 1 1 1 ;\n3 2 1 1 1 ;\n"
    )
    graph = kpaths.read(io.StringIO(text))
    assert graph.zones == {1: (1,), 2: (2,)}
    for demand in DEMANDS:
        assert nodes_of(graph.batch(pairs_in(demand), 1)) == [[1, 3, 2]]


@pytest.mark.parametrize("demand", DEMANDS)
@pytest.mark.parametrize(
    "passed_on",
    [list, iter, sorted, set, lambda pairs: pairs[:1], lambda p: pickle.loads(pickle.dumps(p))],
)
def test_pairs_from_columns_of_zones_stay_zones(graph, demand, passed_on):
    pairs = pairs_in(demand)
    assert pairs == [(1, 2)]
    assert nodes_of(graph.batch(passed_on(pairs), 1)) == [[1, 2, 3, 4]]


def test_dask_takes_such_pairs_for_zones_too(graph):
    frame = kpaths.dask.batch(graph, pairs_in(DEMANDS[0]), 1).compute(scheduler="sync")
    assert (frame["target"].tolist(), frame["nodes"].tolist()) == ([2], [[1, 2, 3, 4]])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_whose_columns_name_zones_goes_by_the_graphs_zones_if_it_has_any(graph, frame):
    pairs = frame({"d_zone_id": [2], "o_zone_id": [1]})
    assert nodes_of(graph.batch(pairs, 1)) == [[1, 2, 3, 4]]
    assert nodes_of(kpaths.Graph([(1, 2)]).batch(pairs, 1)) == [[1, 2]]


def test_other_pairs_name_nodes_and_given_zones_take_precedence(graph):
    assert nodes_of(graph.batch(pairs_in("source,target\n1,2\n"), 1)) == [[1, 2]]
    assert nodes_of(graph.batch([(1, 2)], 1, zones=graph.zones)) == [[1, 2, 3, 4]]
    assert nodes_of(graph.batch(pairs_in(DEMANDS[0]), 1, zones={1: [2], 2: [3]})) == [[2, 3]]


def test_zones_that_the_graph_lacks_are_refused_but_tntps_trips_name_nodes(graph):
    bare = kpaths.Graph([(1, 2)])
    for demand in DEMANDS[:2]:
        with pytest.raises(kpaths.InvalidInput, match=r"name zones, but the graph has none.*zones"):
            bare.batch(pairs_in(demand), 1)
    assert nodes_of(bare.batch(pairs_in(TRIPS), 1)) == [[1, 2]]
    with pytest.raises(kpaths.NodeNotFound, match="target 3 is not in the node file's zone_id"):
        graph.batch(pairs_in("o_zone_id,d_zone_id\n1,3\n"), 1)


def test_a_mix_of_zones_and_plain_pairs_is_refused(graph):
    with pytest.raises(kpaths.InvalidInput, match=r"others nodes.*zones=graph\.zones"):
        graph.batch([*pairs_in(DEMANDS[0]), (1, 2)], 1)


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_pickle_of_a_demand_names_no_module_that_may_move(demand):
    read = kpaths.read_demand(io.StringIO(demand))
    stored = pickle.dumps(read)
    assert b"kpaths._" not in stored
    assert type(pickle.loads(stored).pairs[0]) is type(read.pairs[0])


def test_a_frame_of_nodes_costs_no_pass_over_the_graphs_zones(graph):
    assert nodes_of(graph.batch(pd.DataFrame({"source": [1], "target": [2]}), 1)) == [[1, 2]]
    assert model_of(graph).zones is None
