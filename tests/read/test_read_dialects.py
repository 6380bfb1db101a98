"""Each field's tables mean what the field's own programs take them to mean."""

import math
import random

import networkx as nx
import pytest

import kpaths
from kpaths import ReadError
from support.cli_tools import run_fixture as run_fixture
from support.read_support import Files, arcs_of, edges_of, parquet, typed, workbook

PGROUTING = (
    "id,source,target,cost,reverse_cost,length\n1,1,2,4,6,10\n2,2,3,-1,3,20\n3,3,4,5,-1,30\n"
)
AEQUILIBRAE = (
    "link_id,a_node,b_node,direction,distance,travel_time_ab,travel_time_ba\n"
    "1,1,2,0,10,4,6\n2,2,3,-1,20,,3\n3,3,4,1,30,5,\n"
)
TIMES = [(1, 2, 4), (2, 3, math.inf), (3, 4, 5), (2, 1, 6), (3, 2, 3)]
LENGTHS = [(1, 2, 10), (2, 1, 10), (3, 2, 20), (3, 4, 30)]
LINKS = "from_node_id,to_node_id,directed,length\n1,5,1,1\n5,2,1,1\n2,6,1,1\n5,6,1,9\n6,3,1,1\n"


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize("directed", [None, True])
@pytest.mark.parametrize(
    ("text", "weight"),
    [
        (PGROUTING, "auto"),
        (PGROUTING, "COST"),
        (PGROUTING, 3),
        (AEQUILIBRAE, "travel_time"),
        (AEQUILIBRAE, "travel_time_ab"),
        (AEQUILIBRAE.replace("distance", "lanes").replace("travel_", ""), "auto"),
    ],
)
def test_ways_back_follow_the_rows_with_their_own_weights(files, text, weight, directed):
    graph = files.read(text, weight=weight, directed=directed)
    assert typed(edges_of(graph)) == typed(TIMES)
    assert arcs_of(graph) == sorted(edge for edge in TIMES if edge[2] < math.inf)
    assert graph.edge_data["row"].tolist() == [0, 1, 2, 0, 1]
    assert next(iter(graph.edge_data.values())).tolist() == [1, 2, 3, 1, 2]


@pytest.mark.parametrize(("text", "weight"), [(PGROUTING, "length"), (AEQUILIBRAE, "auto")])
def test_one_weight_for_both_directions_keeps_one_edge_for_each_row(files, text, weight):
    graph = files.read(text, weight=weight)
    assert (graph.edge_count, arcs_of(graph)) == (3, LENGTHS)
    assert arcs_of(files.read(text, weight=None)) == [(u, v, 1) for u, v, _ in LENGTHS]


def test_directed_overrides_a_row_that_runs_backwards(files):
    graph = files.read(AEQUILIBRAE, directed=True)
    assert arcs_of(graph) == [(1, 2, 10), (2, 3, 20), (3, 4, 30)]


@pytest.mark.parametrize("directed", [None, False])
def test_random_pgrouting_table_has_the_distances_of_its_open_ways(files, directed):
    rng = random.Random(7)
    rows = [
        (*rng.sample(range(20), 2), *rng.choices([-1, -2.5, 0, 1.5, 4, 7], k=2)) for _ in range(70)
    ]
    expected = nx.MultiGraph() if directed is False else nx.MultiDiGraph()
    for u, v, there, back in rows:
        expected.add_weighted_edges_from(e for e in ((u, v, there), (v, u, back)) if e[2] >= 0)
    text = "source;target;cost;reverse_cost\n" + "".join(";".join(map(str, r)) + "\n" for r in rows)
    graph = files.read(text, directed=directed)
    found = {
        target: path.cost for target in graph.nodes for path in graph.shortest_paths(0, target, 1)
    }
    assert found == nx.single_source_dijkstra_path_length(expected, 0)


def test_undirected_pgrouting_rows_with_equal_costs_are_one_edge_each(files):
    graph = files.read("source,target,cost,reverse_cost\n1,2,3,3\n2,3,4,-1\n", directed=False)
    assert (edges_of(graph), graph.directed) == ([(1, 2, 3), (2, 3, 4)], False)


def test_dialect_is_the_same_in_parquet_and_in_a_workbook(files):
    rows = [line.split(",") for line in PGROUTING.splitlines()]
    columns = {name: list(map(int, cells)) for name, *cells in zip(*rows, strict=True)}
    for content in (parquet(**columns), workbook(Sheet=rows)):
        assert edges_of(files.read(content, "ways")) == TIMES


def test_file_keeps_its_own_column_named_row(files):
    data = files.read(PGROUTING.replace("length", "row")).edge_data
    assert (data["row"][3], data["file_row"][3]) == (0, 10)


def test_missing_weight_of_an_open_way_back_is_placed_on_its_line(files):
    text = AEQUILIBRAE.replace(",,3", ",,")
    with pytest.raises(ReadError, match=r"line 3: the weight .*travel_time_ba.* is missing"):
        files.read(text, weight="travel_time")
    assert arcs_of(files.read(text, weight="travel_time", missing="close"))[-1] == (3, 4, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AEQUILIBRAE.replace("3,4,1", "3,4,2"), "line 4: '2' .* 1, 0 or -1"),
        ("a b 2 U\nb c 2 D\nc d 2 X\n", "line 3: 'X' .* D or U"),
        ("% asym dynamic\n1 2 1 10\n1 2 -1 11\n", "adds and removes edges"),
    ],
)
def test_what_a_dialect_does_not_allow_is_refused(files, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text)


@pytest.mark.parametrize("header", ["", "Interactor1\tInteractor2\tWeight\tDirection\n"])
def test_spras_has_a_direction_in_each_row_and_confidences_as_weights(files, header):
    text = header + "a\tb\t0.5\tU\nb\tc\t1\tD\n"
    with pytest.raises(ReadError, match="neg-log"):
        files.read(text)
    assert arcs_of(files.read(text, weight=2)) == [("a", "b", 0.5), ("b", "a", 0.5), ("b", "c", 1)]
    assert files.read(text, transform="neg-log").weights.tolist() == [math.log(2), 0]


def test_column_of_grades_is_no_direction(files):
    graph = files.read("a b 2 A\nb c 2 D\nc d 2 B\n", weight=2, directed=False)
    assert graph.edge_data["3"].tolist() == ["A", "D", "B"]
    with pytest.raises(ReadError, match="does not say whether"):
        kpaths.read(files.folder / "edges.csv", weight=2)


@pytest.mark.parametrize(
    "text",
    [
        "protein1 protein2 textmining combined_score\na b 7 500\nb a 7 500\nb c 9 250\nc b 9 250\n",
        "protein1 protein2 combined_score\na b 0.5\nb c 0.25\n",
        "#node1\tnode2\tnode1_string_id\tcombined_score\na\tb\tx\t0.5\nb\tc\ty\t0.25\n",
    ],
)
def test_string_gives_each_interaction_once_each_way_on_one_scale(files, text):
    half, quarter = pytest.approx(math.log(2)), pytest.approx(math.log(4))
    assert arcs_of(files.read(text)) == arcs_of(files.read(text, transform="neg-log"))
    assert arcs_of(files.read(text)) == [
        ("a", "b", half),
        ("b", "a", half),
        ("b", "c", quarter),
        ("c", "b", quarter),
    ]


@pytest.mark.parametrize(("first", "offset"), [(1, 2), (0, 3)])
def test_sides_of_a_bipartite_graph_are_kept_apart(files, first, offset):
    graph = files.read(f"% bip unweighted\n1 {first}\n2 {first}\n2 2\n")
    assert edges_of(graph) == [(1, 3, 1), (2, 3, 1), (2, 2 + offset, 1)]
    assert not graph.directed
    assert files.read("% bip unweighted\n1 7\n2 7\n").nodes == (1, 2, 7)


def test_file_that_says_undirected_and_lists_both_ways_has_each_link_once(files):
    assert arcs_of(files.read("# Undirected graph\n1 2\n2 1\n")) == [(1, 2, 1), (2, 1, 1)]


@pytest.mark.parametrize(
    ("text", "dialect", "columns"),
    [
        (
            PGROUTING,
            "pgRouting",
            ["source", "target", "cost/reverse_cost", ["cost", "reverse_cost"]],
        ),
        (AEQUILIBRAE, "AequilibraE", ["a_node", "b_node", "distance", ["direction"]]),
        (LINKS, "GMNS", ["from_node_id", "to_node_id", "length", ["directed"]]),
        ("a b 2 U\n", "SPRAS", ["0", "1", "2", ["3"]]),
        (
            "protein1 protein2 combined_score\na b 9\n",
            "STRING",
            ["protein1", "protein2", "combined_score", []],
        ),
        ("% asym posweighted\n1 2 3 4\n", "KONECT", ["0", "1", "2", []]),
        ("# FromNodeId\tToNodeId\n1\t2\n2\t1\n", "SNAP", ["FromNodeId", "ToNodeId", None, []]),
        ("Source,Target,Type\n1,2,Directed\n", "Gephi", ["Source", "Target", None, ["Type"]]),
        ("to,from,km\n1,2,3\n2,1,3\n", None, ["from", "to", "km", []]),
    ],
)
def test_info_names_the_dialect_and_the_columns_used(run, files, text, dialect, columns):
    facts = run("info", files.write(text), "--format", "json").json
    names = "source_column", "target_column", "weight_column", "direction_columns"
    assert (facts["dialect"], [facts[name] for name in names]) == (dialect, columns)
    assert (f"table ({dialect})" in run("info", "edges.csv").out) == (dialect is not None)


def test_gmns_centroids_are_terminals_unless_the_caller_gives_others(files):
    links = files.write(LINKS, "link.csv")
    nodes = files.write("name,node_id,node_type\n,1,centroid\n,2,Centroid\n,5,\n", "node.csv")
    for graph in (kpaths.read(files.folder), kpaths.read(links, node_file=nodes)):
        assert graph.terminals == (1, 2)
        assert graph.shortest_paths(1, 3, 5)[0].nodes == [1, 5, 6, 3]
    assert kpaths.read(files.folder, terminals=[6]).terminals == (6,)
    assert kpaths.read(links).terminals == (1, 2)
    assert files.read(LINKS, "link.csv", terminals=()).terminals == ()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("movement.csv", "mvmt_id,node_id\n", "movement.csv.* turns=False"),
        ("node.csv", "node_id,zone_id\n1,1\n2,2\n3,3\n5,1\n6,3\n", "as centroids do.* terminals"),
    ],
)
def test_what_a_gmns_folder_may_forbid_unseen_is_asked(files, name, content, message):
    files.write(LINKS, "link.csv")
    files.write(content, name)
    with pytest.raises(kpaths.ReadError, match=message):
        kpaths.read(files.folder)


def test_flagged_centroids_that_routes_may_cross_are_refused(files):
    nodes = files.write("node_id,is_centroid\n1,1\n2,0\n", "nodes.csv")
    with pytest.raises(kpaths.ReadError, match=r"is_centroid .* terminals=\[1\]"):
        kpaths.read(files.write(AEQUILIBRAE), node_file=nodes)


@pytest.mark.parametrize("header", ["o_zone_id,d_zone_id", "OriginTAZ,DestinationTAZ"])
@pytest.mark.parametrize(
    ("nodes", "first"),
    [
        ("1,3,centroid\n5,3,\n6,5,\n3,5,centroid\n2,,\n", [1, 5, 2, 6, 3]),
        ("1,3,\n5,3,\n6,5,\n3,5,centroid\n2,,\n", [5, 2, 6, 3]),
        ("1,3,\n5,3,\n6,5,\n3,5,\n2,,\n", [5, 2, 6]),
    ],
)
def test_demand_goes_between_centroids_or_else_any_nodes_of_zones(run, files, header, nodes, first):
    files.write(LINKS, "link.csv")
    files.write("node_id,zone_id,node_type\n" + nodes, "node.csv")
    files.write(f"{header},volume\n3,5,9\n", "demand.csv")
    for pairs in ("demand.csv", "--all-pairs"):
        result = run("batch", ".", pairs, "-k", 1, "--format", "json")
        assert [(row["source"], row["target"], row["nodes"]) for row in result.json] == [
            (3, 5, first)
        ]
    assert run("info", ".", "--format", "json").json["zones"] == 2


def test_demand_is_between_nodes_unless_there_are_zones_and_it_names_them(run, files):
    files.write(LINKS, "link.csv")
    files.write("o_zone_id,d_zone_id\n1,2\n", "demand.csv")
    files.write("from,to\n1,2\n", "pairs.csv")
    run("batch", ".", "demand.csv").assert_refused("has none. Read it with a --node-file")
    result = run("batch", ".", "pairs.csv", "--format", "json")
    assert result.column("nodes") == [[1, 5, 2]]
    files.write("node_id,zone_id\n5,1\n6,7\n", "node.csv")
    assert run("batch", ".", "pairs.csv", "--format", "json") == (0, result.out, "")
    run("batch", ".", "demand.csv").assert_refused("line 2: target '2' is not in the node file's")


@pytest.mark.parametrize("extra", [4, "x"])
def test_node_without_a_link_is_in_a_gmns_folder_and_its_zone_has_no_paths(run, files, extra):
    links = files.write(LINKS, "link.csv")
    nodes = files.write(f"node_id,zone_id\n{extra},9\n5,7\n6,8\n", "node.csv")
    graph, alone = kpaths.read(files.folder), kpaths.read(links, node_file=nodes)
    assert graph.nodes == tuple(sorted([*map(type(extra), alone.nodes), extra]))
    assert str(edges_of(graph)).replace("'", "") == str(edges_of(alone))
    files.write("o_zone_id,d_zone_id\n7,9\n7,8\n", "demand.csv")
    for model in (["."], ["link.csv", "--node-file", "node.csv"]):
        assert run("batch", *model, "demand.csv", "--format", "json").column("pair") == [1, 1]
