"""DIMACS, PACE, TNTP, Matrix Market, GML, GraphML and Parquet, against their own writers."""

import bz2
import datetime
import gzip
import io
import lzma
import math
import os
import threading
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse

import kpaths
from kpaths import ReadError
from support.read_support import SAMPLES, Files, edges_of, graphml, parquet, typed

COMPRESSORS = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
TNTP = SAMPLES["tntp"].decode()


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.mark.parametrize("compression", COMPRESSORS)
@pytest.mark.parametrize("format", SAMPLES)
def test_each_format_is_recognised_by_its_content_however_compressed(files, format, compression):
    content = COMPRESSORS[compression](SAMPLES[format])
    expected = [(1, 2, 1.5), (2, 3, 2.5)]
    assert files.edges(content, "graph") == expected
    assert files.edges(content, f"graph.csv{compression}", format=format) == expected


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("compression", ["", ".gz"])
@pytest.mark.parametrize("format", ["table", "parquet"])
def test_a_pipe_can_be_read(tmp_path, format, compression):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(
        target=pipe.write_bytes, args=[COMPRESSORS[compression](SAMPLES[format])]
    )
    writer.start()
    assert kpaths.read(pipe, directed=True).edge_count == 2
    writer.join()


@pytest.mark.parametrize("compression", [".gz", ".bz2", ".xz"])
def test_compressed_file_cut_or_corrupted_anywhere_is_refused(files, compression):
    compressed = COMPRESSORS[compression](SAMPLES["table"])
    for length in range(4, len(compressed)):
        with pytest.raises(ReadError, match=r"cut off|corrupt"):
            files.edges(compressed[:length])
    with pytest.raises(ReadError, match=r"cut off|corrupt"):
        files.edges(compressed[:30] + bytes([compressed[30] ^ 0xFF]) + compressed[31:])


@pytest.mark.parametrize("format", [name for name in SAMPLES if name != "table"])
def test_file_cut_before_its_last_value_is_refused(files, format):
    content = SAMPLES[format]
    last = content.rindex(b"2.5") if format in ("dimacs", "mtx", "tntp") else len(content.rstrip())
    for length in range(0, last, 1 + last // 150):
        with pytest.raises(ReadError):
            files.edges(content[:length], format=format)


@pytest.mark.parametrize("compression", [".gz", ".bz2", ".xz"])
def test_every_stream_of_a_compressed_file_counts(files, compression):
    compress = COMPRESSORS[compression]
    first, second = compress(b"1,2\n" * 2**17), compress(b"2,3\n")
    assert (
        files.read(first + compress(b"") + second + bytes(4), directed=True).edge_count == 2**17 + 1
    )
    with pytest.raises(ReadError, match=r"cut off|corrupt"):
        files.read(first + b"?" + second[1:], directed=True)


def test_absent_file_raises_the_usual_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        kpaths.read(tmp_path / "absent.csv")


def test_dimacs_keeps_declared_nodes_and_is_directed(files):
    graph = files.read(f"c x\np sp 4 2\nc y\na 3 1 {2**64 - 1}\n\na\t1  3 -7\n", "g.gr")
    assert (graph.nodes, graph.directed) == ((1, 2, 3, 4), True)
    assert edges_of(graph) == [(3, 1, 2**64 - 1), (1, 3, -7)]


@pytest.mark.parametrize(
    ("text", "weight"),
    [("p tw 3 1\nc x\n2 1\n", 1), ("p edge 3 1\ne 2 1\n", 1), ("p edge 3 1\ne 2 1 5\n", 5)],
)
def test_pace_and_dimacs_edge_files_are_undirected(files, text, weight):
    graph = files.read(text, "g.gr")
    assert (graph.nodes, graph.directed, edges_of(graph)) == ((1, 2, 3), False, [(2, 1, weight)])


def test_tntp_gives_terminals_zones_and_other_columns(files):
    graph = files.read(TNTP, "net.tntp")
    assert (graph.nodes, graph.terminals, graph.directed) == ((1, 2, 3, 4), (1,), True)
    assert graph.node_data["zone"].tolist() == [True, True, False, False]
    assert graph.edge_data["capacity"].tolist() == [100, 200]
    assert files.edges(TNTP, "net.tntp", weight="Length") == [(1, 2, 3), (2, 3, 4)]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\t", "  "),
        lambda text: text.replace("\t", " \t"),
        lambda text: text.replace("\t", "\t\t"),
        lambda text: text.replace("\t;", ";"),
        lambda text: text.replace(";", ""),
        lambda text: text.replace("\n\t", "\n"),
        lambda text: text.replace(";\n", ";\n~ a comment\n").replace(";\n~ a comment", ";", 1),
        lambda text: text.replace("free_flow_time", "Free Flow Time (min)"),
        lambda text: text.replace("free_flow_time", "Free Flow Time").replace("\t", " "),
        lambda text: "\n".join(line for line in text.split("\n") if "~" not in line),
    ],
)
def test_tntp_is_read_however_it_is_spaced(files, change):
    assert files.edges(change(TNTP), "net.tntp") == [(1, 2, 1.5), (2, 3, 2.5)]


def test_empty_tntp_cell_shifts_nothing(files):
    text = TNTP.replace("\t100\t", "\t\t")
    assert files.edges(text, "net.tntp") == [(1, 2, 1.5), (2, 3, 2.5)]
    assert files.edges(text.replace("\t200\t", "\t\t"), "net.tntp") == [(1, 2, 1.5), (2, 3, 2.5)]
    with pytest.raises(ReadError, match="line 8: this row has only 4 of its 5"):
        files.edges(text.replace("\t", " "), "net.tntp")


def test_tntp_ids_may_have_gaps(files):
    assert files.read(TNTP.replace("\t2\t3\t", "\t2\t900\t"), "net.tntp").nodes == (1, 2, 900)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("kind", [int, float])
def test_matrix_market_gives_back_what_scipy_wrote(files, kind, symmetry, dense):
    matrix = np.random.default_rng(4).integers(-2, 3, (6, 6)).astype(kind)
    matrix = {"general": matrix, "symmetric": matrix + matrix.T}.get(symmetry, matrix - matrix.T)
    scipy.io.mmwrite(
        out := io.BytesIO(), matrix if dense else scipy.sparse.coo_array(matrix), symmetry=symmetry
    )
    graph = files.read(out.getvalue(), "m.mtx")
    assert graph.directed == (symmetry != "symmetric")
    found = {(u - 1, v - 1): weight for u, v, weight in edges_of(graph)}
    stored = matrix if graph.directed else np.tril(matrix)
    assert found == {place: value for place, value in np.ndenumerate(stored) if value}
    assert {type(weight) for weight in found.values()} == {kind}


def test_complex_matrix_needs_a_choice_of_weight(files):
    text = "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 3 4\n"
    with pytest.raises(ReadError, match="complex"):
        files.read(text, "m.mtx")
    assert edges_of(files.read(text, "m.mtx", weight="real")) == [(2, 1, 3.0)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_gml_and_graphml_give_back_what_networkx_wrote(files, write, kind):
    original = kind()
    original.add_node("alone", lon=1.5, lat=2.5)
    original.add_edge('Zü "x" & <y>', "b [1] # c", weight=0.1, road="A1")
    original.add_edge("b [1] # c", "a", weight=math.inf)
    original.add_edge("b [1] # c", "a", weight=1e-300)
    write(original, out := io.BytesIO())
    graph = files.read(out.getvalue(), "graph")
    assert (graph.nodes, graph.directed) == (tuple(sorted(original)), original.is_directed())
    assert edges_of(graph) == list(original.edges(data="weight"))
    assert graph.edge_data["road"].tolist()[:2] == ["A1", None]
    assert [graph.node_data[axis][graph.nodes.index("alone")] for axis in "xy"] == [1.5, 2.5]


@pytest.mark.parametrize("format", ["gml", "graphml"])
def test_gml_and_graphml_give_back_what_igraph_wrote(tmp_path, format):
    original = igraph.Graph([(0, 1), (2, 1)], directed=True, vertex_attrs={"label": list("cab")})
    original.es["weight"] = [1.5, 2]
    original.write(str(tmp_path / "graph"), format=format)
    assert edges_of(kpaths.read(tmp_path / "graph")) == [("c", "a", 1.5), ("b", "a", 2.0)]


@pytest.mark.parametrize(
    ("labels", "nodes"),
    [
        (['label "b"', 'label "a"'], ("a", "b")),
        (['label "a"'] * 2, (9, 10)),
        (['label "a"', ""], (9, 10)),
    ],
)
def test_labels_are_used_only_where_every_node_has_its_own(files, labels, nodes):
    text = "graph [ node [ id 9 {} ] node [ id 10 {} ] edge [ source 9 target 10 ] ]"
    graph = files.read(text.format(*labels), "g.gml")
    assert (graph.nodes, graph.directed) == (nodes, False)


def test_gml_takes_comments_long_strings_nested_lists_and_any_order(files):
    note = "a [ line\n" * 40_000 + "end"
    text = f"""# a "comment
    graph [ stats [ nodes 7 directed 0 ] edge [ source 2 target 1 value 3 ]
      node [ id 2 graphics [ x 1 y 2 ] note "{note}" ] node [ id 1 ] directed 1 ]"""
    graph = files.read(text, "g.gml")
    assert (graph.directed, edges_of(graph)) == (True, [(2, 1, 3)])
    assert (graph.node_data["y"][1], graph.node_data["note"][1]) == (2, note)


def test_graphml_takes_defaults_mixed_directions_and_nested_graphs(files):
    keys = '<key id="w" attr.name="cost" attr.type="double"><default>4</default></key>'
    body = """<edge id="e" source="a" target="b" directed="false"/><node id="a"/>
      <node id="group"><graph edgedefault="directed"><node id="b"/><node id="c"/>
      <edge source="b" target="c"><data key="w"> 2 </data></edge></graph></node>"""
    graph = files.read(graphml(body, keys), "g.graphml")
    assert typed(edges_of(graph)) == typed([("a", "b", 4.0), ("b", "c", 2.0)])
    assert graph.edge_data["id"].tolist() == ["e", None]
    assert graph.shortest_paths("b", "a", 1)
    assert not graph.shortest_paths("c", "b", 1)


def test_graphml_takes_labels_and_positions_from_yed(files):
    body = """<node id="n0"><data key="d"><y:ShapeNode xmlns:y="y"><y:Geometry x="1" y="2"/>
      <y:NodeLabel>Ulm<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"""
    graph = files.read(graphml(body, '<key id="d" for="node" yfiles.type="nodegraphics"/>'), "g")
    assert graph.nodes == ("Ulm",)
    assert {name: list(values) for name, values in graph.node_data.items()} == {
        "id": ["n0"],
        "x": [1],
        "y": [2],
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "koi8-r", "shift_jis"])
def test_graphml_is_read_in_its_declared_encoding(files, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml('<node id="Тула"/>')
    assert files.read(text.encode(encoding), "g.graphml").nodes == ("Тула",)


def test_graphml_without_a_default_direction_is_refused(files):
    text = '<graphml><graph><node id="a"/><edge source="a" target="a"/></graph></graphml>'
    with pytest.raises(ReadError, match=r"no edgedefault.* directed=True"):
        files.read(text, "g.graphml")
    assert files.read(text, "g.graphml", directed=True).directed


MTX = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("dimacs", "a 1 2 3\n", "line 1: .* problem line"),
        ("dimacs", "p max 2 1\n", "line 1: .* not understood"),
        ("dimacs", "p sp 2 1\na 1 3 1\n", "line 2: node 3 is outside 1 to 2"),
        ("dimacs", "p sp 2 1\na 0 1 1\n", "line 2: .* count from 1"),
        ("dimacs", "p sp 2 1\na 1 x 1\n", "line 2: the node 'x'"),
        ("dimacs", "p sp 2 1\na 1 2\n", "line 2: this row has only 2"),
        ("dimacs", "p sp 2 1\na 1 2 3\np sp 2 1\n", "line 3: expected a line that starts with 'a'"),
        ("dimacs", "p sp 2 1\na 1 2 3\na 2 1 3\n", "line 3: there are 2 arcs"),
        ("dimacs", f"p sp 2 {10**15}\na 1 2 3\n", "line 2: the file ends after 1 of"),
        ("tntp", TNTP.replace("LINKS> 2", "LINKS> many"), "line 4: .* 'many'"),
        ("tntp", TNTP.replace("NODES> 4", "NODES> 2"), "line 9: node 3 is outside"),
        ("mtx", "%%MatrixMarket vector coordinate real general\n", "line 1: .* banner"),
        ("mtx", MTX + "2 3 0\n", "line 2: .* square"),
        ("mtx", MTX + "2 2 1\n1 2 1.5\n", "line 3: .* not an integer"),
        ("gml", "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: the node on line 2"),
        ("gml", 'graph [ x "a\nb"\nnode [ ] ]', "line 3: this node has no id"),
        ("gml", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: the target '2'"),
        ("gml", "graph [ node [ id 1 ]\nedge [ source 1 ] ]", "line 2: the target .* missing"),
        ("gml", "graph [ node [ id 1\nnode [ id 2 ] ] ]", "line 2: this node is not directly"),
        ("gml", "graph [ node [ id 1 id 2 ] ]", "line 1: this node has id twice"),
        ("gml", "graph [ ]\ngraph [ ]", "line 2: a second graph"),
        ("gml", "graph [ directed 2 ]", "line 1: directed is '2'"),
        ("gml", 'graph [\nlabel "x ]\n', "line 2: a quote opens"),
        ("graphml", "<gexf/>", "line 1: the document is 'gexf'"),
        ("graphml", graphml("\n<hyperedge/>"), "line 2: a hyperedge"),
        ("graphml", graphml('\n<node id="a"><data key="k"/></node>'), "line 2: no <key>"),
        ("graphml", graphml("</graph>\n<graph>"), "line 2: a second graph"),
        ("graphml", "\n\n" + graphml("<node>"), "line 3: this is not well-formed"),
        ("graphml", graphml('<edge source="a" target="b"/>'), "line 1: the source 'a'"),
    ],
    ids=lambda value: value[-30:],
)
def test_faulty_file_is_refused_with_its_line(files, format, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text, format=format)


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("dimacs", "p sp 200000001 0\n", "200,000,000"),
        ("mtx", MTX + "200000001 200000001 0\n", "200,000,000"),
        ("tntp", TNTP.replace("NODES> 4", "NODES> 200000001"), "200,000,000"),
        ("gml", "graph [" + " a [" * 64, "64 levels"),
        ("graphml", graphml("<a>" * 63), "64 levels"),
        ("graphml", '<!DOCTYPE g [<!ENTITY a "b">]>' + graphml(""), "entity declarations"),
        ("graphml", '<!DOCTYPE g [<!ENTITY a SYSTEM "b">]>' + graphml(""), "entity declarations"),
        ("graphml", '<!DOCTYPE g [<!ATTLIST node id CDATA "b">]>' + graphml(""), "ATTLIST"),
        (
            "graphml",
            graphml("<node/>" * 999, f'<key id="k"><default>{"x" * 10**6}</default></key>'),
            "defaults",
        ),
        (
            "gml",
            "graph [" + "".join(f"node [ id {i} k{i} 1 ]" for i in range(4000)) + "]",
            "attributes",
        ),
        ("table", "1," * 20_000 + "\n", "16,384"),
        ("table", "u,v" + ",x" * 9000 + "\n" + "1,2\n" * 9000, "has only 2 of its 9002"),
    ],
    ids=lambda value: value[:20],
)
def test_file_past_a_limit_is_refused(files, format, text, message):
    with pytest.raises(ReadError, match=message):
        files.read(text, format=format)


def test_file_at_the_limits_is_read(files):
    assert files.read("graph [" + " a [" * 63 + "]" * 64, "g.gml").nodes == ()
    assert files.read(graphml("<a>" * 62 + "</a>" * 62), "g.graphml").nodes == ()
    assert files.read("p sp 1 0\n" + "c" * 2**24 + "\n", "g.gr").nodes == (1,)


@pytest.mark.parametrize("format", [name for name in SAMPLES if name not in ("parquet", "xlsx")])
def test_line_over_16_mib_is_refused(files, format):
    with pytest.raises(ReadError, match=r"line 2: .* 16 MiB"):
        files.read(b"\n" + b"c" * (2**24 + 1), format=format)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_parquet_gives_back_what_data_frames_wrote(tmp_path, library):
    columns = {"To": ["b", "NULL"], "From": ["a", "b"], "km": [0.1 + 0.2, 2.0]}
    if library == "pandas":
        pd.DataFrame(columns, index=[7, 3]).astype({"To": "category"}).to_parquet(tmp_path / "e")
    else:
        pl.DataFrame(columns).write_parquet(tmp_path / "e")
    graph = kpaths.read(tmp_path / "e", directed=True)
    assert typed(edges_of(graph)) == typed([("a", "b", 0.1 + 0.2), ("b", "NULL", 2.0)])


@pytest.mark.parametrize(
    ("column", "weight"),
    [
        (pa.array([2**64 - 1], pa.uint64()), 2**64 - 1),
        (pa.array([-(2**63)]), -(2**63)),
        (pa.array([0.1], pa.float32()), float(np.float32(0.1))),
        (pa.array([1e300]), 1e300),
        (pa.array([Decimal("0.1")]), 0.1),
        (pa.array(["12"]), 12),
    ],
)
def test_parquet_weights_are_exact(files, column, weight):
    assert typed(files.edges(parquet(u=[1], v=[2], weight=column))) == typed([(1, 2, weight)])


def test_parquet_null_is_missing_and_is_placed_by_row(files):
    content = parquet(u=[1.0, 2.0, math.nan], v=[2, None, 1])
    with pytest.raises(ReadError, match="row 2: the target"):
        files.edges(content)
    graph = files.read(content, directed=True, missing="close")
    assert (graph.nodes, graph.weights.tolist()) == ((1, 2), [1, math.inf, math.inf])


def test_parquet_keeps_the_types_of_other_columns(files):
    day = datetime.date(2020, 1, 2)
    graph = files.read(
        parquet(u=[1], v=[2], directed=[False], day=[day], wkb=[b"\xff"], ids=[[1, 2]])
    )
    assert not graph.directed
    assert [graph.edge_data[name].tolist() for name in ("day", "wkb")] == [[day], [b"\xff"]]
    assert list(graph.edge_data["ids"][0]) == [1, 2]


def test_parquet_without_rows_is_an_empty_graph(tmp_path):
    pq.write_table(pa.table({"u": [1], "v": [2]}).slice(0, 0), tmp_path / "e.parquet")
    assert kpaths.read(tmp_path / "e.parquet").nodes == ()
