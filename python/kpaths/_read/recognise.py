"""Recognises a file's format, and names those that cannot be read."""

from __future__ import annotations

import re
from typing import Literal, NoReturn, get_args

from kpaths._messages import shown
from kpaths._model.saved import SUFFIX, is_saved_graph
from kpaths._read.source import Source
from kpaths._read.text import Text

Format = Literal[
    "dimacs",
    "table",
    "parquet",
    "xlsx",
    "records",
    "matrix",
    "tntp",
    "graphml",
    "gml",
    "mtx",
    "node-link",
    "sndlib",
    "matsim",
    "sumo",
    "lines",
    "osm",
    "kpaths",
]
FORMATS: tuple[str, ...] = get_args(Format)

_BY_SUFFIX = {
    ".gr": "dimacs",
    ".co": "dimacs",
    ".dimacs": "dimacs",
    ".tntp": "tntp",
    ".graphml": "graphml",
    ".gml": "gml",
    ".mtx": "mtx",
    ".csv": "table",
    ".tsv": "table",
}
# Each pattern is tried on the first line that is not blank or one of that format's comments.
_BY_CONTENT = (
    ("mtx", (), re.compile(rb"%%?MatrixMarket", re.IGNORECASE)),
    ("sndlib", (b"#",), re.compile(rb"\?SNDlib native|(META|NODES)\s*\($")),
    ("tntp", (b"~",), re.compile(rb"<(NUMBER OF|FIRST THRU|TOTAL OD|END OF META)", re.IGNORECASE)),
    ("dimacs", (b"c",), re.compile(rb"p\s+(aux\s+sp\s+\w+\s+\d+|[a-z]+\s+\d+\s+\d+)$")),
    ("gml", (b"#", b"Creator", b"Version"), re.compile(rb"graph\s*(\[|$)")),
)
# What programs put first in a workbook's archive.
_WORKBOOK_PART = re.compile(rb"\[Content_Types\]|_rels/|docProps/|xl/")
_JSON = re.compile(rb'\s*(\{\s*"|\[\s*[\[{])')
_JSON_LINES = re.compile(rb"\{[^\n]*\}[ \t\r]*\n\s*\{")
_NESTED = re.compile(rb"[\[{]")
_GRAPH_KEY = re.compile(rb'"(links|edges)"\s*:\s*\[\s*[{\]]')
# All that may stand before the root element, and that element's name without its prefix.
_XML_START = re.compile(
    rb"((?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)*+)"
    rb"(?:<(?:[\w.-]+:)?([\w.-]+)(?=\s|/?>))?",
    re.DOTALL,
)
# Only XML starts with one of these.
_PROLOGS = (b"<?xml", b"<!--", b"<!DOCTYPE")
_BY_ROOT = {"graphml": "graphml", "net": "sumo", "network": "matsim", "osm": "osm"}
_SNDLIB_XML = re.compile(rb"<(\w+:)?network\s[^>]{0,999}sndlib\.zib\.de|<(\w+:)?networkStructure\b")
_LAYERS = {
    ".gpkg": rb"SQLite format 3\0.{52}GP(KG|1\d)",
    ".shp": rb"\0\0\x27\x0a",
    ".fgb": rb"fgb.fgb[\0-\x08]",
    # An archive is recognised by the name of any file that lies near its start.
    ".zip": rb"(?=PK\x03\x04).*?PK\x03\x04.{26}[^\0]{1,200}?\.(?i:shp|shx|dbf|prj|cpg)",
}
_JSON_TOKEN = re.compile(rb'"((?:[^"\\]|\\.)*+)"\s*(:?)|[\[\]{}]')
# The zeros and byte order marks that Unicode's encodings add to ASCII text.
_NOT_ASCII = b"\0\xef\xbb\xbf\xfe\xff"
# The formats that cannot be read. Each has its name, and the way out.
_EXPORT = "Save the graph as CSV, GraphML or GML"
_LINES = "Save the lines as a GeoPackage or GeoJSON"
_SHEET = "Save the sheet as .xlsx or CSV"
_TABLE = "Save the table of edges as CSV or Parquet"
_EXTRACT = "Extract the graph's file, and give that"
_DECOMPRESS = "Decompress it, and give the result"
_NETCONVERT = "Build a .net.xml file from it with netconvert"
_NETWORK = "Give the network's file"
_ARRAYS = "Load it in Python, and use Graph.from_scipy or Graph.from_arrays"
# These formats are known by their first bytes.
_BINARY = {
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": ("an OpenDocument file", _SHEET),
    rb"PK\x03\x04.{26}[^\0]{1,80}\.npy": ("a NumPy archive", _ARRAYS),
    rb"PK\x03\x04": ("a zip archive or a spreadsheet", "Extract it, or save the sheet as CSV"),
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook (.xls) or another Office file", _SHEET),
    rb"\x28\xb5\x2f\xfd": ("compressed with zstd", _DECOMPRESS),
    rb"\x04\x22\x4d\x18": ("compressed with LZ4", _DECOMPRESS),
    rb"\x1f\x8b|\xfd7zXZ\0|BZh\d1AY&SY": ("compressed twice", _DECOMPRESS),
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07": ("a 7-Zip or RAR archive", _EXTRACT),
    rb".{257}ustar(\0|  \0)": ("a tar archive", _EXTRACT),
    rb"ARROW1\0|\xff{4}..\0\0\x10\0\0\0": ("an Arrow or Feather file", _TABLE),
    rb"\xff\xe0\x04o5[mc]2": ("OpenStreetMap data (o5m)", "Convert it to .osm.pbf with osmium cat"),
    rb"SQLite format 3\0": ("an SQLite database", _TABLE),
    rb".{8}DUCK.\0\0\0": ("a DuckDB database", _TABLE),
    rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0": (
        "a dBASE table (.dbf)",
        "Give the .shp file that it belongs to, or save it as CSV",
    ),
    rb"Obj\x01|ORC[\0-\x1f]": ("an Avro or ORC file", _TABLE),
    rb"<stata_dta>|\$FL[23]@\(#\)": ("a Stata or SPSS file", _TABLE),
    rb"\x93NUMPY": ("a NumPy array", _ARRAYS),
    rb"\x80[\x02-\x05]": ("a Python pickle", "Load it, and use Graph.from_networkx or the like"),
    rb"\x89HDF\r\n": ("an HDF5 file", f"An OMX matrix can be read only as demand. {_TABLE}"),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Save the matrix as Matrix Market"),
    rb"(RD[XAB]\d\n)?X\n\0\0\0": ("saved R data", _EXPORT),
    rb"\xe2\x9b\xbe gt": ("a graph-tool file", _EXPORT),
    rb"%PDF-\d|\x89PNG\r\n|\xff\xd8\xff": ("a PDF document or a picture", _EXPORT),
}
# These are known by the first line that is not blank or a comment. Read as tables, they would
# give a graph of nonsense.
_TEXT = {
    rb"(?i)\*(vertices|network)\b": ("Pajek", _EXPORT),
    rb'(?i)(strict\s+)?(di)?graph(\s+([\w.]+|"[^"]*"))?\s*\{': ("Graphviz's DOT", _EXPORT),
    rb"@(nodes|arcs|edges|red_nodes|attributes)[ \t]*\n": ("LEMON's LGF", _EXPORT),
    rb"nodedef>": ("GDF", _EXPORT),
    rb"(?i)dl[\s,]+n[mrc]?\s*=\s*\d": ("UCINET's DL", _EXPORT),
    rb'\(tlp\s+"': ("Tulip's TLP", _EXPORT),
    rb"LEDA\.GRAPH\s": ("LEDA", _EXPORT),
    rb"(?i)33D32945\s+STP": ("SteinLib's STP", _EXPORT),
    rb"NAME\s*:.*\n(COMMENT.*\n){0,9}TYPE\s*:\s*[A-Z]": ("TSPLIB", _EXPORT),
    rb">>(di)?(graph|sparse)6<<": ("graph6 or sparse6", _EXPORT),
    rb"\$VISION\s": ("a Visum network", "Save its list of links as CSV"),
    rb"(?i)<!doctype html|<html[\s>]": ("HTML", "If it was a download, get the raw file"),
    rb"version https://git-lfs": ("a Git LFS pointer", "Get the file itself with git lfs pull"),
}
_COMMENTS = re.compile(rb"(?:\s+|(?:[#%]|//).*|/\*(?s:.*?)\*/)*+")
# These formats have no mark of their own, and are known by the ending of their name.
_SUFFIXES = {
    r"\.metis": ("a METIS graph", _EXPORT),
    r"\.[gs]6": ("graph6 or sparse6", _EXPORT),
    r"\.r[us]a": ("a Harwell-Boeing matrix", "Save it as Matrix Market"),
}
# These formats are known by their root element.
_XML_ROOTS = {
    "gexf": ("GEXF", "Export the graph from Gephi or NetworkX as GraphML"),
    "graph|gxl": ("XGMML, GXL or another XML graph", _EXPORT),
    "osmChange": ("a file of changes to OpenStreetMap", "Give an extract"),
    "kml|gpx": ("KML or GPX", _LINES),
    "FeatureCollection": ("Geography Markup Language", _LINES),
    "OpenDRIVE": ("an OpenDRIVE road network", _NETCONVERT),
    "Workbook": ("an Excel 2003 XML workbook", _SHEET),
    "svg": ("an SVG picture", _EXPORT),
    "sbml|pathway|RDF": ("a pathway in SBML, KGML or BioPAX, or other RDF", _EXPORT),
    "entrySet": ("PSI-MI XML", "Download the interactions as a table (MITAB)"),
    "plans|population": ("a file of MATSim plans", _NETWORK),
    "config|events|facilities|counts|transitSchedule|vehicleDefinitions|networkChangeEvents": (
        "one of MATSim's other files",
        _NETWORK,
    ),
    "routes": ("a file of SUMO routes or trips", "Give the .net.xml file"),
    "additional|(c|sumoC|netconvertC)onfiguration": (
        "a SUMO configuration or additional file",
        "Give the .net.xml file",
    ),
    "nodes|edges|connections|types": ("a SUMO plain XML file", _NETCONVERT),
    "model|solution": ("an SNDlib model or solution", _NETWORK),
}
# These formats are known by a key of their outermost object.
_JSON_KEYS = {
    "features": ("GeoJSON with a long preamble", 'Put its "type" and "features" first'),
    "osm3s": ("JSON from Overpass", "Ask it for XML, with [out:xml]"),
    "elements": ("JSON from Cytoscape", "Export the network as GraphML"),
    "adjacency": ("NetworkX's adjacency JSON", "Write it with node_link_data"),
    "graphs": ("JSON Graph Format", _EXPORT),
    "arcs": ("TopoJSON", _LINES),
}


def recognise(text: Text) -> str:
    """Return one of `FORMATS`, by the name's ending or else the content, or "frame"."""
    source = text.source
    if source.data_frame is not None:
        return "frame"
    if source.folder or source.suffix in (".parquet", ".pq") or _is_parquet(source):
        return "parquet"
    if source.suffix == SUFFIX or is_saved_graph(source.head):
        return "kpaths"
    if source.head.startswith(b"PK\x03\x04") and (
        source.suffix in (".xlsx", ".xlsm") or _WORKBOOK_PART.match(source.head, 30)
    ):
        return "xlsx"
    if is_pbf(source):
        return "osm"
    ending = layer_ending(source)
    if ending is not None and (ending != ".geojson" or _is_geojson(source)):
        return "lines"
    _refuse_binary(source)
    if _JSON.match(head := _json_head(text)):
        return "records" if _holds_records(text, head) else "node-link"
    sample = text.sample().strip() + b"\n"
    _refuse_text(source, sample)
    if source.suffix == ".json" and b"{" in sample:
        return "node-link"
    by_suffix = _BY_SUFFIX.get(source.suffix)
    if found := _xml_format(source, sample, by_suffix) or by_suffix:
        return found
    lines = [line for line in map(bytes.strip, sample.split(b"\n")) if line]
    for name, comments, pattern in _BY_CONTENT:
        if pattern.match(next((line for line in lines if not line.startswith(comments)), b"")):
            return name
    return "table"


def _json_head(text: Text) -> bytes:
    """JSON may be one long line, so this goes by the bytes, without those that an encoding adds."""
    head = text.sample() if text.source.hints.skip_rows else text.source.head
    return head.translate(None, _NOT_ASCII).lstrip()


def _holds_records(text: Text, head: bytes) -> bool:
    """Say whether JSON is a list of objects, or has one on each line."""
    if head.startswith(b"["):
        return head[1:].lstrip().startswith(b"{")
    if _GRAPH_KEY.search(head.partition(b"\n")[0]):
        return False
    is_alone = not _NESTED.search(head, 1) and head.rstrip().endswith(b"}") and head.count(b":") > 1
    return is_alone or is_json_lines(text)


def is_json_lines(text: Text) -> bool:
    """Say whether JSON has an object on each line, and so is not one document."""
    head, is_named = _json_head(text), text.source.suffix in (".jsonl", ".ndjson")
    return head.startswith(b"{") and (is_named or bool(_JSON_LINES.match(head)))


def is_pbf(source: Source) -> bool:
    return source.head[4:15] == b"\n\tOSMHeader"


def layer_ending(source: Source) -> str | None:
    """Return the usual ending of a file that starts like this one, if it could hold a layer."""
    for ending, mark in _LAYERS.items():
        if re.match(mark, source.head, re.DOTALL):
            return ending
    if source.head.startswith(b"PK\x03\x04") and source.name.lower().endswith(".shp.zip"):
        return ".zip"
    return ".geojson" if source.head.translate(None, _NOT_ASCII).lstrip()[:1] == b"{" else None


def _is_geojson(source: Source) -> bool:
    """Go by the outermost object's keys, since node-link data may have GeoJSON inside it."""
    head, depth, key = source.head[: 1 << 16].translate(None, _NOT_ASCII), 0, None
    if not _JSON.match(head):
        return False
    for token in _JSON_TOKEN.finditer(head):
        if token[1] is None:
            depth += 1 if token[0] in b"[{" else -1
        elif depth == 1 and token[2]:
            if (key := token[1]) in (b"features", b"nodes", b"links", b"edges"):
                return key == b"features"
        elif depth == 1 and key == b"type" and token[1] in (b"Feature", b"FeatureCollection"):
            return True
    return source.suffix == ".geojson"


def _xml_format(source: Source, sample: bytes, by_suffix: str | None) -> str | None:
    start = _XML_START.match(sample)
    root = start[2].decode() if start and start[2] else None
    # A table's first cell may be in angle brackets too.
    is_declared = sample.startswith(_PROLOGS[0] if by_suffix == "table" else _PROLOGS)
    if root is None:
        # The reader will say what is wrong, or what the root is.
        return "graphml" if is_declared else None
    is_likely = root in _BY_ROOT or _entry(_XML_ROOTS, root) or source.suffix == ".xml"
    if not is_declared and (by_suffix == "table" or not is_likely):
        return None
    if root not in _BY_ROOT:
        _refuse_xml(source, root)
    return "sndlib" if root == "network" and _SNDLIB_XML.search(sample) else _BY_ROOT[root]


def _is_parquet(source: Source) -> bool:
    # PAR1 is also a gene, which may well start a list of interactions.
    return source.head.startswith(b"PAR1") and source.head[4:5] in (b"\x15", b"\x19", b"\x26")


def _refuse_binary(source: Source) -> None:
    for magic, (name, advice) in _BINARY.items():
        if re.match(magic, source.head, re.DOTALL):
            _refuse(source, name, advice)


def _refuse_text(source: Source, sample: bytes) -> None:
    start = _COMMENTS.sub(b"", sample, count=1)
    by_content = (entry for mark, entry in _TEXT.items() if re.match(mark, start))
    if found := next(by_content, None) or _entry(_SUFFIXES, source.suffix):
        name, advice = found
        raise source.error(
            1,
            f"this looks like {name}, which cannot be read. {advice}. If it is a table after all, "
            "give `format='table'`.",
        )


def _entry(formats: dict[str, tuple[str, str]], word: str) -> tuple[str, str] | None:
    """Return the name and the advice of the format whose pattern is the whole `word`."""
    return next((entry for mark, entry in formats.items() if re.fullmatch(mark, word)), None)


def _refuse_xml(source: Source, root: str) -> NoReturn:
    unknown = (
        f"XML with the root {shown(root)}",
        "Give GraphML, or a MATSim, SUMO or SNDlib network",
    )
    _refuse(source, *(_entry(_XML_ROOTS, root) or unknown))


def refuse_json(source: Source, document: object) -> NoReturn:
    """Refuse a document that is not node-link JSON."""
    for key, (name, advice) in _JSON_KEYS.items():
        if isinstance(document, dict) and key in document:
            _refuse(source, name, advice)
    advice = "Save a list with an object for each edge, as pandas does with orient='records'."
    if (wrapped := key_of_records(document)) is not None:
        advice = f"If its list {shown(wrapped)} has the edges, give `format='records'`."
    raise source.error(
        None,
        'this JSON is not node-link data, which is an object with a list "nodes" and a list '
        f'"edges" or "links", nor a list of records. {advice}',
    )


def key_of_records(document: object) -> str | None:
    """Return the key of an object's only list of objects, in which web services wrap a table."""
    members = document.items() if isinstance(document, dict) else ()
    keys = [key for key, v in members if isinstance(v, list) and v and isinstance(v[0], dict)]
    return keys[0] if len(keys) == 1 else None


def _refuse(source: Source, name: str, advice: str) -> NoReturn:
    raise source.error(None, f"this is {name}, which cannot be read. {advice}.")
