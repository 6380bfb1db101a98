"""Names the formats that are not read, so that none is called damaged or taken for a table."""

import re
from collections.abc import Collection
from typing import NoReturn

from kpaths._messages import shown
from kpaths._read._source import Source

_EXPORT = "Save the graph as CSV, GraphML or GML"
_STREETS = "Convert it to .osm.pbf"
_LINES = "Save the lines as a GeoPackage or GeoJSON"
_SHEET = "Save the sheet as .xlsx or CSV"
_TABLE = "Save the table of edges as CSV or Parquet"
_SHP = "Give the .shp file that it belongs to, or save it as CSV"
_EXTRACT = "Extract the graph's file, and give that"
_RECOMPRESS = "Decompress it, or compress it with gzip, bzip2 or xz"
_NETCONVERT = "Build a .net.xml file from it with netconvert"
_NETWORK = "Give the network's file"

# In each table: how the format shows, its name, and the way out.
_BINARY = (
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", "an OpenDocument file", _SHEET),
    (rb"PK\x03\x04.{26}[^\0]{1,80}\.npy", "a NumPy archive", "Load it, and use Graph.from_scipy"),
    (rb"PK\x03\x04", "a zip archive or a spreadsheet", "Extract it, or save the sheet as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls) or another Office file", _SHEET),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _RECOMPRESS),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", _RECOMPRESS),
    (rb"\x1f\x8b|\xfd7zXZ\0|BZh\d1AY&SY", "compressed twice", "Decompress it once"),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7-Zip or RAR archive", _EXTRACT),
    (rb".{257}ustar(\0|  \0)", "a tar archive", _EXTRACT),
    (rb"ARROW1\0", "an Arrow file", "Save it as Parquet, or use Graph.from_arrays"),
    (rb"\xff\xe0\x04o5[mc]2", "OpenStreetMap data (o5m)", _STREETS),
    (rb"SQLite format 3\0", "an SQLite database", _TABLE),
    (rb".{8}DUCK.\0\0\0", "a DuckDB database", _TABLE),
    (rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0", "a dBASE table (.dbf)", _SHP),
    (rb"\x93NUMPY", "a NumPy array", "Load it, and use Graph.from_scipy or Graph.from_arrays"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Load it, and use Graph.from_networkx or the like"),
    (rb"\x89HDF\r\n", "an HDF5 file, such as an OMX matrix", _TABLE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Save the matrix as Matrix Market"),
    (rb"(RD[XAB]\d\n)?X\n\0\0\0", "saved R data", _EXPORT),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", _EXPORT),
    (rb"%PDF-\d|\x89PNG\r\n|\xff\xd8\xff", "a PDF document or a picture", _EXPORT),
)
# These are tried on the first line that is not blank or a comment. Read as tables, they would
# give a graph of nonsense.
_TEXT = (
    (rb"(?i)\*(vertices|network)\b", "Pajek", _EXPORT),
    (rb'(?i)(strict\s+)?(di)?graph(\s+([\w.]+|"[^"]*"))?\s*\{', "Graphviz's DOT", _EXPORT),
    (rb"@(nodes|arcs|edges|red_nodes|attributes)[ \t]*\n", "LEMON's LGF", _EXPORT),
    (rb"nodedef>", "GDF", _EXPORT),
    (rb"(?i)dl[\s,]+n[mrc]?\s*=\s*\d", "UCINET's DL", _EXPORT),
    (rb'\(tlp\s+"', "Tulip's TLP", _EXPORT),
    (rb"LEDA\.GRAPH\s", "LEDA", _EXPORT),
    (rb"(?i)33D32945\s+STP", "SteinLib's STP", _EXPORT),
    (rb"NAME\s*:.*\n(COMMENT.*\n){0,9}TYPE\s*:\s*[A-Z]", "TSPLIB", _EXPORT),
    (rb">>(di)?(graph|sparse)6<<", "graph6 or sparse6", _EXPORT),
    (rb"\$VISION\s", "a Visum network", "Save its list of links as CSV"),
    (rb"(?i)<!doctype html|<html[\s>]", "HTML", "If it was a download, get the raw file"),
    (rb"version https://git-lfs", "a Git LFS pointer", "Get the file itself with git lfs pull"),
)
_COMMENTS = re.compile(rb"(?:\s+|(?:[#%]|//).*|/\*(?s:.*?)\*/)*+")
# These have no mark of their own.
_SUFFIXES = {
    ".metis": ("a METIS graph", _EXPORT),
    ".g6": ("graph6", _EXPORT),
    ".s6": ("sparse6", _EXPORT),
    **dict.fromkeys([".rua", ".rsa"], ("a Harwell-Boeing matrix", "Save it as Matrix Market")),
}
_XML_ROOTS = {
    "gexf": ("GEXF", "Export the graph from Gephi as GraphML"),
    "graph": ("XGMML or another XML graph", _EXPORT),
    "gxl": ("GXL", _EXPORT),
    "osmChange": ("a file of changes to OpenStreetMap", "Give an extract"),
    "kml": ("KML", _LINES),
    "gpx": ("GPX", _LINES),
    "FeatureCollection": ("Geography Markup Language", _LINES),
    "OpenDRIVE": ("an OpenDRIVE road network", _NETCONVERT),
    "Workbook": ("an Excel 2003 XML workbook", _SHEET),
    "svg": ("an SVG picture", _EXPORT),
    "sbml": ("an SBML model", _EXPORT),
    "pathway": ("a KEGG pathway (KGML)", _EXPORT),
    "entrySet": ("PSI-MI XML", "Download the interactions as a table (MITAB)"),
    "RDF": ("RDF, such as BioPAX", _EXPORT),
    **dict.fromkeys(["plans", "population"], ("a file of MATSim plans", _NETWORK)),
    **{
        root: (f"a file of MATSim {content}", _NETWORK)
        for root, content in [
            ("config", "settings"),
            ("events", "events"),
            ("facilities", "facilities"),
            ("counts", "counts"),
            ("transitSchedule", "transit schedules"),
            ("vehicleDefinitions", "vehicles"),
            ("networkChangeEvents", "network changes"),
        ]
    },
    "routes": ("a file of SUMO routes or trips", "Give the .net.xml file"),
    "additional": ("a SUMO additional file", "Give the .net.xml file"),
    **dict.fromkeys(
        ["configuration", "sumoConfiguration", "netconvertConfiguration"],
        ("a SUMO configuration", "Give the .net.xml file"),
    ),
    **{
        root: (f"a SUMO plain XML file of {root}", _NETCONVERT)
        for root in ("nodes", "edges", "connections", "types")
    },
    **dict.fromkeys(["model", "solution"], ("an SNDlib model or solution", _NETWORK)),
}
FOREIGN_KEYS = {
    "features": ("GeoJSON with a long preamble", 'Put its "type" first'),
    "elements": ("JSON from Cytoscape or Overpass", _EXPORT),
    "adjacency": ("NetworkX's adjacency JSON", "Write it with node_link_data"),
    "graphs": ("JSON Graph Format", _EXPORT),
}


def refuse_binary(source: Source) -> None:
    for magic, name, advice in _BINARY:
        if re.match(magic, source.head, re.DOTALL):
            _refuse(source, name, advice)


def refuse_text(source: Source, sample: bytes) -> None:
    comments = _COMMENTS.match(sample)
    start = sample[comments.end() if comments else 0 :]
    found = [(name, advice) for mark, name, advice in _TEXT if re.match(mark, start)]
    for name, advice in found or filter(None, [_SUFFIXES.get(source.suffix)]):
        raise source.error(
            1,
            f"this looks like {name}, which cannot be read. {advice}. If it is a table after all, "
            "give `format='table'`.",
        )


def is_known_root(root: str) -> bool:
    return root in _XML_ROOTS


def refuse_xml(source: Source, root: str) -> NoReturn:
    unknown = (
        f"XML with the root {shown(root)}",
        "Give GraphML, or a MATSim, SUMO or SNDlib network",
    )
    _refuse(source, *_XML_ROOTS.get(root, unknown))


def refuse_json(source: Source, keys: Collection[str]) -> NoReturn:
    """Refuse a document that has these `keys`, and is not node-link JSON."""
    for key, (name, advice) in FOREIGN_KEYS.items():
        if key in keys:
            _refuse(source, name, advice)
    raise source.error(
        None,
        'this JSON is not node-link data, which is an object with a list "nodes" and a list '
        f'"edges" or "links". {_EXPORT}. If it is a table after all, give `format=\'table\'`.',
    )


def _refuse(source: Source, name: str, advice: str) -> NoReturn:
    raise source.error(None, f"this is {name}, which cannot be read. {advice}.")
