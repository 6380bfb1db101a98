"""Uses each feature of an installed kpaths, and fails if anything is amiss.

    python -I scripts/use_installed.py [EXTRA ...]

Name the extras that are installed: they must work. With none named, the environment must hold only
the required dependencies, and each extra's feature must fail with a message that names the extra.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from contextlib import chdir
from importlib.metadata import entry_points, metadata
from pathlib import Path

import numpy as np

import kpaths

ROADS = "from,to,time\nC,D,3\nC,E,2\nD,F,4\nE,D,1\nE,F,2\nE,G,3\nF,G,2\nF,H,1\nG,H,2\n"
ROUTES = [(5, list("CEFH")), (7, list("CEGH")), (8, list("CDFH"))]
COSTS = [cost for cost, _ in ROUTES]
PAIRS = [("C", "H")]
STREET = """<osm version="0.6">
<node id="1" lon="7.4" lat="43.7"/><node id="2" lon="7.41" lat="43.7"/>
<way id="3"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
</osm>"""
LINE = {"type": "LineString", "coordinates": [[7.4, 43.7], [7.41, 43.7]]}


def expect(found, wanted):
    if found != wanted:
        sys.exit(f"expected {wanted!r}, but found {found!r}")


def run_command(*options):
    program = Path(sysconfig.get_path("scripts"), "kpaths")
    query = ["paths", "roads.csv", "C", "H", "-k", "3", "--directed"]
    return subprocess.run([program, *query, *options], capture_output=True, encoding="utf-8")


def main_job(graph):
    paths = graph.shortest_paths("C", "H", k=3)
    expect([(path.cost, path.nodes) for path in paths], ROUTES)
    expect(list(graph.batch(PAIRS, 3)), [paths])

    table = run_command()
    expect((table.returncode, table.stderr), (0, ""))
    rows = json.loads(run_command("--format", "json").stdout)
    expect([(row["cost"], row["nodes"]) for row in rows], ROUTES)

    (backend,) = entry_points(group="networkx.backend_info", name="kpaths")
    expect(backend.load()()["backend_name"], "kpaths")


def use_networkx(graph, installed):
    roads = None
    if installed:
        import networkx as nx

        roads = nx.DiGraph()
        roads.add_weighted_edges_from(map(graph.edge, range(graph.edge_count)))
        routes = nx.shortest_simple_paths(roads, "C", "H", weight="weight", backend="kpaths")
        expect(next(routes), ROUTES[0][1])
    expect(kpaths.Graph.from_networkx(roads, "weight").edge_count, graph.edge_count)


def use_scipy(graph, installed):
    # A dense matrix needs SciPy only for its exception.
    try:
        kpaths.compat.yen(np.array([[0, -1], [-1, 0]]), 0, 1, 1)
    except ImportError:
        raise
    except Exception as error:
        expect(type(error).__name__, "NegativeCycleError")


def use_arrow(graph, installed):
    expect(graph.batch(PAIRS, 3).to_arrow()["cost"].to_pylist(), COSTS)


def use_pandas(graph, installed):
    expect(graph.batch(PAIRS, 3).to_pandas()["cost"].tolist(), COSTS)


def use_excel(graph, installed):
    cell = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    rows = (f"<row>{''.join(map(cell, row.split(',')))}</row>" for row in ROADS.splitlines())
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="a" Type="{schema}/{{}}" Target="{{}}"/>'
    link = f"<Relationships>{link}</Relationships>"
    sheet = '<sheets><sheet name="Roads" sheetId="1" r:id="a"/></sheets>'
    with zipfile.ZipFile("roads.xlsx", "w") as archive:
        write = archive.writestr
        write("_rels/.rels", link.format("officeDocument", "xl/workbook.xml"))
        write("xl/workbook.xml", f'<workbook xmlns:r="{schema}">{sheet}</workbook>')
        write("xl/_rels/workbook.xml.rels", link.format("worksheet", "worksheets/a.xml"))
        data = f"<sheetData>{''.join(rows)}</sheetData>"
        write("xl/worksheets/a.xml", f"<worksheet>{data}</worksheet>")
    expect(kpaths.read("roads.xlsx", directed=True).weights.tolist(), graph.weights.tolist())


def cross_street(name):
    street = kpaths.read(name, weight="length")
    paths = street.shortest_paths(*street.nearest([7.4, 7.41], [43.7, 43.7]), k=2)
    expect([round(path.cost, -2) for path in paths], [800])
    return street, paths


def use_geo(graph, installed):
    feature = {"type": "Feature", "properties": {}, "geometry": LINE}
    Path("street.geojson").write_text(json.dumps(feature))
    routes = kpaths.to_geopandas(*cross_street("street.geojson"))
    expect(routes.get_coordinates().to_numpy().tolist(), LINE["coordinates"])


def use_osm(graph, installed):
    Path("street.osm").write_text(STREET)
    expect(cross_street("street.osm")[0].edge_data["way"].tolist(), [3, 3])


def use_omx(graph, installed):
    Path("trips.omx").write_bytes(b"\x89HDF\r\n\x1a\n")
    if installed:
        import h5py

        with h5py.File("trips.omx", "w") as file:
            file["data/trips"], file["lookup/zone"] = [[0, 5], [0, 0]], [1, 2]
    expect(list(kpaths.read_demand("trips.omx").pairs), [(1, 2)])


def use_plot(graph, installed):
    axes = kpaths.plot(graph, graph.shortest_paths("C", "H", k=3))
    axes.figure.savefig("plot.png")


def use_dask(graph, installed):
    expect(sorted(kpaths.dask.batch(graph, PAIRS, 3).compute()["cost"]), COSTS)


FEATURES = {
    "networkx": use_networkx,
    "scipy": use_scipy,
    "arrow": use_arrow,
    "pandas": use_pandas,
    "excel": use_excel,
    "plot": use_plot,
    "geo": use_geo,
    "osm": use_osm,
    "omx": use_omx,
    "dask": use_dask,
}
COMMAND_OPTIONS = {"arrow": ["-o", "routes.parquet"], "plot": ["--plot", "routes.png"]}


def check_present(graph, extra):
    FEATURES[extra](graph, installed=True)
    if options := COMMAND_OPTIONS.get(extra):
        expect((run_command(*options).returncode, Path(options[1]).exists()), (0, True))


def check_missing(graph, extra):
    messages = []
    try:
        FEATURES[extra](graph, installed=False)
    except ImportError as error:
        messages.append(str(error))
    else:
        sys.exit(f"the extra '{extra}' works, so this environment is not clean")
    if options := COMMAND_OPTIONS.get(extra):
        result = run_command(*options)
        expect(result.returncode, 2)
        messages.append(result.stderr)
    for message in messages:
        if f"[{extra}]" not in message:
            sys.exit(f"the message does not name the extra '{extra}': {message}")


def main(extras):
    expect(Path(kpaths.__file__).is_relative_to(sys.prefix), True)
    expect(set(metadata("kpaths").get_all("Provides-Extra")), {*FEATURES, "all"})
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("roads.csv").write_text(ROADS)
        graph = kpaths.read("roads.csv", directed=True)
        main_job(graph)
        for extra in FEATURES:
            if not extras:
                check_missing(graph, extra)
            elif extra in extras or "all" in extras:
                check_present(graph, extra)
    print(f"kpaths {kpaths.__version__} works, with {', '.join(extras) or 'no extras'}")


if __name__ == "__main__":
    main(sys.argv[1:])
