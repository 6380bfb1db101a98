"""Small layers of lines and OpenStreetMap files, for the tests of their readers."""

import math
from unittest import mock

import geopandas
import shapely

import kpaths
from kpaths._model.weights import as_values
from kpaths._read import load

UTM = "EPSG:32632"


def layer(*shapes, crs=UTM, **columns):
    """Each shape is WKT, a list of points, or None."""
    geometry = [
        shapely.LineString(shape) if isinstance(shape, list) else shapely.from_wkt(shape)
        for shape in shapes
    ]
    return geopandas.GeoDataFrame(columns, geometry=geometry, crs=crs)


def tags_of(tags):
    return "".join(
        f'<tag k="{k.replace("__", ":").rstrip("_")}" v="{v}"/>' for k, v in tags.items()
    )


def node(number, **tags):
    """Node 23 is in row 2 and column 3 of a grid by the equator, whose step is 111.195 m."""
    lat, lon = divmod(abs(number), 10)
    return f'<node id="{number}" lat="{lat / 1000}" lon="{lon / 1000}">{tags_of(tags)}</node>\n'


def way(number, nodes, highway="residential", **tags):
    """In the name of a tag, two underscores stand for a colon."""
    refs = "".join(f'<nd ref="{each}"/>' for each in nodes)
    return f'<way id="{number}">{refs}{tags_of({"highway": highway, **tags})}</way>\n'


def relation(before, via, after, kind=None, *, number=1, via_type="node", **tags):
    members = [("way", each, "from") for each in before]
    members += [(via_type, each, "via") for each in via] + [("way", each, "to") for each in after]
    listed = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*each) for each in members)
    tags = {"type": "restriction", **({"restriction": kind} if kind else {}), **tags}
    return f'<relation id="{number}">{listed}{tags_of(tags)}</relation>\n'


def osm(*parts, nodes=range(1, 50)):
    body = "".join([*map(node, nodes), *parts])
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}</osm>\n'


def routes(graph, source, target):
    return [path.nodes for path in graph.shortest_paths(source, target, 20)]


def read_with_rules(file, **arguments):
    """Return a graph, and the nodes of each walk that its reader bans, and of each local edge."""
    with mock.patch.object(load, "with_rules", wraps=load.with_rules) as spy:
        graph = kpaths.read(file, **arguments)
    if (rules := spy.call_args.args[2]) is None:
        return graph, set(), set()

    def nodes(*edges):
        return graph.edge(edges[0])[0], *(graph.edge(edge)[1] for edge in edges)

    turns = zip(rules.from_edges, rules.to_edges, as_values(rules.costs), strict=True)
    banned = [*((a, b) for a, b, cost in turns if cost == math.inf), *rules.banned]
    local = () if rules.local is None else rules.local
    return graph, {nodes(*walk) for walk in banned}, {*map(nodes, local)}
