"""Any bytes give a graph or a ReadError."""

import contextlib
import gzip
import io
import random
import re
import warnings
import zipfile

import pytest

import kpaths
from support.read_support import SAMPLES, SNDLIB_XML, Files, edges_of, read_pairs

ROUNDS = 200
MORE_SAMPLES = {
    "table": [
        b"Title\n\nFrom;To;Type;km\na;b;Directed;1,5\nb;c;Undirected;2\n",
        b"# Undirected graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        b'a b 1\n"b c" d 2\n',
        b"id,source,target,cost,reverse_cost\n1,1,2,4,-1\n2,2,3,-1,3.5\n",
        b"a_node,b_node,direction,time_ab,time_ba\n1,2,0,4,6\n2,3,-1,,3\n",
        b"protein1 protein2 combined_score\na b 500\nb a 500\n",
        b"a b 0.5 U\nb c 1 D\n",
        b"% bip posweighted\n1 1 2 9\n2 1 3 9\n",
        b"3 4\n1 2\n2 3\n3 1\n1 3\n",
        b"3\n2\n1 2.0 5\n2 3.0 6\n",
        "u,v\né,b\n".encode("utf-16"),
        gzip.compress(SAMPLES["table"], mtime=0),
    ],
    "dimacs": [b"p tw 3 2\n1 2\n2 3\n", b"p edge 3 1\ne 1 2 4\n", b"p aux sp co 1\nv 1 2 3\n"],
    "mtx": [
        b"%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n0\n-2\n",
        b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
    ],
    "tntp": [b"<TOTAL OD FLOW> 2\nOrigin 1\n2 : 1.0; 3 : 1;\n", b"Node\tX\tY\t;\n1\t2\t3\t;\n"],
    "graphml": [b'<?xml version="1.0" encoding="latin-1"?>\n' + SAMPLES["graphml"]],
    "node-link": [
        b'{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":0,"target":1,"value":2}]}',
        b'{"nodes":[[0,"\\ud83d\\ude00"],"b"],"edges":[{"from":"b","to":{"id":"b"},"data":{"w":[]}}]}',
    ],
    "sndlib": [SNDLIB_XML.encode(), SAMPLES["sndlib"] + b"ADMISSIBLE_PATHS (\nd (\nP ( a )\n)\n)"],
    "matsim": [b'<!DOCTYPE network SYSTEM "v1.dtd">' + SAMPLES["matsim"].replace(b"car,", b"")],
    "sumo": [SAMPLES["sumo"].replace(b"disallow", b"allow")],
}
MORE_ARGUMENTS = [
    {"header": True},
    {"header": False},
    {"delimiter": ","},
    {"skip_rows": 1},
    {"encoding": "utf-16"},
    {"transform": "inverse"},
    {"weight": "geodesic"},
]
# Numbers here are small or past the limits: a valid claim of many nodes would only be slow.
WORDS = [
    *(bytes([byte]) for byte in b'\0\t\n\r "#%&,-.0:;<>[]|~\x85\xa0\xff'),
    *b'NULL NA \\N inf -inf 1e999 1,234 1.0 007 -1 "" sep=; id label directed node weight'.split(),
    *(f" {number} ".encode() for number in (-(2**63), 2**63, 2**64, 10**4000)),
    *(letter.encode() for letter in "é\xa0\ufeff²\u2028\x1c"),
]


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def mutated(rng, samples):
    content = rng.choice(samples)
    if rng.random() < 0.05:
        return content[: rng.randrange(9)] + rng.randbytes(rng.randrange(99))
    if rng.random() < 0.2:
        # A binary format is parsed only as long as its offsets hold.
        place = rng.randrange(len(content))
        return content[:place] + rng.randbytes(1) + content[place + 1 :]
    pieces = re.findall(rng.choice([rb"(?s).", rb"\w+|\W", rb".*\n|.+"]), content)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(pieces) + 1)
        stop = rng.choice([start, start + 1, start + 1, start + 3, len(pieces)])
        pieces[start:stop] = rng.choice(
            [[], [rng.choice(WORDS)], rng.sample(pieces, min(1, len(pieces)))]
        )
    return b"".join(pieces)


@pytest.mark.parametrize("format", SAMPLES)
def test_any_bytes_give_a_graph_or_a_read_error(files, format):
    rng = random.Random(format)
    edges = files.write(SAMPLES["dimacs"], "edges.gr")
    base = kpaths.read(edges)
    graphs = 0
    for _ in range(ROUNDS):
        path = files.write(mutated(rng, [SAMPLES[format], *MORE_SAMPLES.get(format, [])]), "any")
        arguments = {
            "format": rng.choice([format, format, None]),
            "missing": rng.choice(["error", "close"]),
            "directed": rng.choice([None, True, True, False]),
            "weight": rng.choice(["auto", "auto", "auto", None, 2, "weight"]),
            **rng.choice([*[{}] * 2 * len(MORE_ARGUMENTS), *MORE_ARGUMENTS]),
        }
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            with contextlib.suppress(kpaths.ReadError):
                graph = kpaths.read(path, **arguments)
                graphs += 1
                assert {end for edge in edges_of(graph) for end in edge[:2]} <= {*graph.nodes, None}
                assert all(len(data) == graph.edge_count for data in graph.edge_data.values())
            with contextlib.suppress(kpaths.ReadError):
                assert kpaths.read(edges, node_file=path).edge_count == base.edge_count
            with contextlib.suppress(kpaths.ReadError):
                assert {end for pair in read_pairs(path, base) for end in pair} <= set(base.nodes)
    # Otherwise the changes are too rough to get past a file's first line.
    assert graphs > ROUNDS // 50


def count_graphs(paths):
    count = 0
    for path in paths:
        with warnings.catch_warnings(), contextlib.suppress(kpaths.ReadError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            count += kpaths.read(path, directed=True, missing="close").edge_count > 0
    return count


def test_any_xml_inside_a_workbook_gives_a_graph_or_a_read_error(files):
    # The archive's checksums stop most changes to its bytes before any XML is parsed.
    rng = random.Random(1)
    with zipfile.ZipFile(io.BytesIO(SAMPLES["xlsx"])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def workbooks():
        for _ in range(ROUNDS):
            changed = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * len(parts)])
            with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
                for name, part in parts.items():
                    archive.writestr(name, mutated(rng, [part]) if name == changed else part)
            yield files.write(out.getvalue(), "any.xlsx")

    assert count_graphs(workbooks()) > ROUNDS // 50


@pytest.mark.parametrize(
    "parts",
    [
        {"0.parquet": SAMPLES["parquet"], "1.parquet": SAMPLES["parquet"]},
        {
            "link.csv": b"from_node_id,to_node_id,directed,length\n1,2,1,3\n2,3,0,4\n",
            "node.csv": b"name,node_id,zone_id,node_type\n,1,1,centroid\n,2,2,\n,3,,\n",
        },
    ],
    ids=["Parquet", "GMNS"],
)
def test_any_bytes_in_a_folder_give_a_graph_or_a_read_error(files, parts):
    rng = random.Random(2)

    def folders():
        for _ in range(ROUNDS):
            changed = rng.choice([*parts])
            for name, part in parts.items():
                files.write(mutated(rng, [part]) if name == changed else part, name)
            yield files.folder

    assert count_graphs(folders()) > ROUNDS // 50
