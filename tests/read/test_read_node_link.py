"""Node-link JSON, against its own writers."""

import json
import math

import networkx as nx
import pytest
import rustworkx

from kpaths import ReadError
from kpaths._read import source as _source
from support.read_support import Files, edges_of, typed


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def document(nodes, edges, **more):
    return json.dumps({"directed": True, **more, "nodes": nodes, "links": edges})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(("key", "indent"), [("links", None), ("edges", 2)])
def test_node_link_gives_back_what_networkx_wrote(files, kind, key, indent):
    original = kind(name="a ] name", table={"a": [1, {"nodes": 2}]})
    original.add_node("alone", pos=(1.5, 2.5), label="x")
    original.add_edge('Zü "x" 😀', "b", weight=0.1, road="A1", style={"width": 3}, lit=True)
    original.add_edge("b", "a", weight=math.inf, ways=[1, 2])
    original.add_edge("b", "a", weight=1e-300)
    graph = files.read(json.dumps(nx.node_link_data(original, edges=key), indent=indent), "g")
    assert (graph.nodes, graph.directed) == (tuple(sorted(original)), original.is_directed())
    assert edges_of(graph) == list(original.edges(data="weight"))
    assert [graph.edge_data[name][0] for name in ("road", "style.width")] == ["A1", 3]
    assert graph.edge_data["ways"][1] == "1; 2"
    assert [graph.node_data[axis][graph.nodes.index("alone")] for axis in "xy"] == [1.5, 2.5]


def test_nodes_keep_their_ids_and_weights_their_exact_values(files):
    nodes = [{"id": 7, "label": "a"}, {"id": 2**70, "label": "b"}]
    text = document(nodes, [{"source": 7, "target": 2**70, "weight": 2**64 - 1}])
    assert typed(files.edges(text, "g")) == typed([(7, 2**70, 2**64 - 1)])


def test_tuples_are_named_as_in_networkxs_other_formats(files):
    grid = nx.Graph([((0, 1), (0, "a")), ((0, 1), (2,))])
    graph = files.read(json.dumps(nx.node_link_data(grid, edges="edges")), "g")
    assert graph.nodes == tuple(sorted(map(str, grid)))


def test_node_link_gives_back_what_rustworkx_wrote(files):
    original = rustworkx.PyDiGraph()
    original.extend_from_weighted_edge_list([(0, 1, 2.5), (2, 1, 4.5)])
    text = rustworkx.node_link_json(original, edge_attrs=lambda weight: {"weight": str(weight)})
    assert edges_of(files.read(text, "g")) == [(0, 1, 2.5), (2, 1, 4.5)]


@pytest.mark.parametrize(
    ("nodes", "edge", "ends"),
    [
        ([{"name": "b"}, {"name": "a"}], {"source": 0, "target": 1}, ("b", "a")),
        ([{"id": "b"}, {"id": "a"}], {"source": 0, "target": 1}, ("b", "a")),
        ([{"id": 1}, {"id": 0}], {"source": 0, "target": 1}, (0, 1)),
        ([{"name": "a"}, {"name": "a"}], {"source": 1, "target": 0}, (1, 0)),
        ([{"name": "b"}, {"name": "a"}], {"source": "a", "target": "b"}, ("a", "b")),
        ([1, 2.0], {"source": 1.0, "target": 2}, (1, 2)),
        (["a", "b"], {"from": "a", "to": "b"}, ("a", "b")),
        (["a", "b"], {"source": {"id": "a", "x": 1}, "target": {"id": "b"}}, ("a", "b")),
    ],
)
def test_ends_may_be_ids_names_or_positions(files, nodes, edge, ends):
    assert files.edges(document(nodes, [edge]), "g") == [(*ends, 1)]


def test_ends_that_could_be_names_or_positions_are_refused(files):
    edges = [{"source": 0, "target": 1}]
    with pytest.raises(ReadError, match="their names or their positions"):
        files.read(document([{"name": 1}, {"name": 0}], edges), "g")
    assert files.edges(document([{"name": 7}, {"name": 8}], edges), "g") == [(7, 8, 1)]
    assert files.edges(
        document([{"name": 1}, {"name": 9}, {"name": 0}], [{"source": 9, "target": 0}]), "g"
    ) == [(9, 0, 1)]


def test_other_keys_can_be_chosen_as_the_ends(files):
    text = document([1, 2], [{"b": 2, "a": 1}])
    with pytest.raises(ReadError, match=r"Its keys are 'b', 'a'.* source and target"):
        files.read(text, "g")
    assert files.edges(text, "g", source="a", target="b") == [(1, 2, 1)]


def test_file_without_a_direction_is_refused(files):
    text = '{"links": [{"source": 1, "target": 2}], "nodes": [1, 2]}'
    with pytest.raises(ReadError, match="directed=True"):
        files.read(text, "g")
    assert not files.read(text, "g", directed=False).directed
    assert files.read(text, "g", directed=True).directed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_single_line_may_be_longer_than_16_mib(files, encoding):
    note = "é, " * 2**18
    text = document([1], [{"source": 1, "target": 1, "note": note}] * 9)
    graph = files.read(text.encode(encoding), "g")
    assert graph.edge_data["note"].tolist() == [note.strip()] * 9


def test_blocks_may_end_anywhere(files, monkeypatch):
    edges = [{"source": 1, "target": 2, "weight": 1234.5, "a": [None, "x,y", -math.inf]}] * 99
    text = document([1, 2], edges, graph={"n": [12345, "a,\\"]})
    for size in (7, 8, 11, 50):
        monkeypatch.setattr(_source, "BLOCK", size)
        assert files.edges(text, "g") == [(1, 2, 1234.5)] * 99


START = '{"directed": true, "nodes": [1, 2],\n"edges": [\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + '{"source": 1, "target": 3}]}', "edge 1: the target '3' is not the id"),
        (START + '{"source": 1}]}', "edge 1: the target .* missing"),
        (START + '{"source": 1,\n"target": 2,}]}', "line 4: this is not valid JSON"),
        (START + '{"source": 1, "target": 2} {}]}', "line 3: .*expecting ','"),
        (START + '{"source": 1, "target": 2, "w": 1, "w": 2}]}', "'w' twice"),
        (START + '{"source": 1, "target": "\\ud800"}]}', "half of a character"),
        (START + "[1, 2]]}", "edge 1: this is not an object"),
        (START + '{"source": 1, "target": 2', "line 3: the file ends .* cut off"),
        (START + '], "links": []}', 'both "links" and "edges"'),
        (START + "]}\n{}", "line 4: more follows"),
        (START + '{"source": 1, "a": ' + '{"a": ' * 64 + "1" + "}" * 65 + "]}", "64 levels"),
        (START + "[" * 10**5, "64 levels"),
        ('{"graph": ' + "[" * 10**5 + " ", "64 levels"),
        (START + '"' + "a" * 2**24 + '"]}', "line 3: this line is longer .* 16 MiB"),
        (START + json.dumps({"source": 1, **dict.fromkeys(range(20_000), 1)}) + "]}", "16,384"),
        ('{"nodes": [], "edges": [], "directed": "no"}', "directed is 'no'"),
        ('{"nodes": [1,\n1], "edges": []}', "node 2: node 1 already"),
        ("// a comment\n" + START + "]}", "line 1: this is not valid JSON"),
        (
            START + '{"source": 1, "target": 2, "weight": 3},\n{"source": 2, "target": 1}]}',
            "edge 2: the weight .* missing.*NetworkX would count 1.* Only if",
        ),
        ('{"nodes": []}', "not node-link data"),
    ],
    ids=lambda value: value[-20:],
)
def test_faulty_json_is_refused_with_its_place(files, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text, "g.json")
