"""What the tests of `kpaths.read` share."""

import io
import warnings
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

import kpaths
from kpaths._graph import model_of
from kpaths._read.pairs import PairsFile
from kpaths._read.source import NO_HINTS, open_source, pass_on_warnings

SHEET = "xl/worksheets/sheet1.xml"


class Files:
    """Writes content to a file and reads it back."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name="edges.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, name="edges.csv", **arguments):
        """Return the graph. A warning is a failure."""
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # That one is about the weights, however well they were read.
            warnings.filterwarnings("ignore", ".*Exact sums of such different sizes")
            return kpaths.read(self.write(content, name), **arguments)

    def edges(self, content, name="edges.csv", **arguments):
        return edges_of(self.read(content, name, **{"directed": True, **arguments}))


def edges_of(graph):
    return [graph.edge(i) for i in range(graph.edge_count)]


def arcs_of(graph):
    """Return every open step from node to node with its cost, sorted."""
    pairs = ((u, v) for u in graph.nodes for v in graph.nodes if u != v)
    return [(u, v, p.cost) for u, v in pairs for p in graph.shortest_paths(u, v, None, max_hops=1)]


def typed(edges):
    """Make 1 and 1.0 differ."""
    return [tuple((type(value), value) for value in edge) for edge in edges]


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


def parquet(**columns):
    pq.write_table(pa.table(columns), out := io.BytesIO())
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(content, old, new):
    """Change the XML of a workbook's first sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        assert old in source.read(SHEET)
        with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                part = source.read(name)
                target.writestr(name, part.replace(old, new, 1) if name == SHEET else part)
    return out.getvalue()


def matsim(links, nodes="123"):
    nodes = "".join(f'<node id="{node}" x="{x}" y="5"/>\n' for x, node in enumerate(nodes))
    return f"<network>\n<nodes>\n{nodes}</nodes>\n<links>\n{links}</links>\n</network>"


def sumo(edges, nodes="123"):
    nodes = "".join(f'<junction id="{node}" x="{x}" y="5"/>\n' for x, node in enumerate(nodes))
    return f"<net>\n{edges}{nodes}</net>"


SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network" version="1.0">
<networkStructure><nodes coordinatesType="geographical">
<node id="1"><coordinates><x>4</x><y>50</y></coordinates></node>
<node id="2"/><node id="3"/></nodes><links>
<link id="a"><source>1</source><target>2</target>
<preInstalledModule><capacity>9</capacity><cost>8</cost></preInstalledModule>
<routingCost>1.5</routingCost><setupCost>7</setupCost><additionalModules>
<addModule><capacity>10</capacity><cost>1</cost></addModule>
<addModule><capacity>40</capacity><cost>3</cost></addModule></additionalModules></link>
<link id="b"><source>2</source><target>3</target><routingCost>2.5</routingCost></link>
</links></networkStructure>
<demands><demand id="d"><source>1</source><target>3</target></demand></demands></network>"""

_TEXT_SAMPLES = {
    "table": 'source,target,weight\n1,"2",1.5\n2,3,2.5\n',
    "dimacs": "c a sample\np sp 3 2\na 1 2 1.5\na 2 3 2.5\n",
    "mtx": "%%MatrixMarket matrix coordinate real general\n% a sample\n3 3 2\n1 2 1.5\n2 3 2.5\n",
    "tntp": (
        "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
        "<END OF METADATA>\n\n~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;\n"
        "\t1\t2\t100\t3\t1.5\t;\n\t2\t3\t200\t4\t2.5\t;\n"
    ),
    "gml": (
        'graph [\ndirected 1\nnode [ id 1 label "a" ]\nnode [ id 2 ]\nnode [ id 3 ]\n'
        "edge [ source 1 target 2 weight 1.5 ]\nedge [ source 2 target 3 weight 2.5 ]\n]\n"
    ),
    "graphml": graphml(
        '\n<node id="1"/>\n<node id="2"/>\n<node id="3"/>\n<edge source="1" target="2"/>\n'
        '<edge source="2" target="3">\n<data key="w">2.5</data>\n</edge>\n',
        '\n<key id="w" for="edge" attr.name="weight">\n<default>1.5</default>\n</key>\n',
    ),
    "node-link": (
        '{"directed": true, "graph": {"name": ["x"]},\n"nodes": [{"id": 1, "pos": [4, 5]},\n'
        '{"id": 2}, {"id": 3}],\n"edges": [\n{"source": 1, "target": 2, "weight": 1.5},\n'
        '{"source": 2, "target": 3, "weight": 2.5}\n]}'
    ),
    "sndlib": (
        "?SNDlib native format; type: network; version: 1.0\n# a sample\n"
        "NODES (\n1 ( 4 50 )\n2\n3\n)\nLINKS (\na ( 1 2 ) 9 8 1.5 7 ( 10 1 40 3 )\n"
        "b ( 2 3 ) 0 0 2.5 0 ( )\n)\n"
    ),
    "matsim": matsim(
        '<link id="a" from="1" to="2" length="15" freespeed="10" modes="car,bike"/>\n'
        '<link id="b" from="2" to="3" length="50" freespeed="20">\n'
        '<attributes><attribute name="type">lane</attribute></attributes></link>\n'
    ),
    "sumo": sumo(
        '<edge id="a" from="1" to="2">\n<lane speed="10" length="15" disallow="tram"/>\n</edge>\n'
        '<edge id="b" from="2" to="3">\n<lane speed="20" length="50"/>\n</edge>\n'
    ),
}
# One graph in every format.
SAMPLES = {name: text.encode() for name, text in _TEXT_SAMPLES.items()}
SAMPLES["parquet"] = parquet(source=[1, 2], target=[2, 3], weight=[1.5, 2.5])
SAMPLES["xlsx"] = workbook(Links=[["source", "target", "weight"], [1, 2, 1.5], [2, 3, 2.5]])


def read_pairs(path, graph):
    """Yield a file's pairs as the command line reads them: as the graph's labels, in blocks."""
    model = model_of(graph)
    with open_source(path, NO_HINTS) as source:
        for entry in PairsFile(source, model).entries(model, has_volumes=False):
            yield entry[:2]
        pass_on_warnings(source)
