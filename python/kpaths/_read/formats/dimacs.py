"""The formats of the DIMACS challenges, and PACE's variant without tags or weights."""

from kpaths._messages import shown
from kpaths._read.frame import Frame, Syntax, as_count, check_row_count, read_rows, split
from kpaths._read.labels import number_declared
from kpaths._read.names import Request
from kpaths._read.network import Network, Rules, build_network, count_repeats, warn_of_repeats
from kpaths._read.source import check_node_count
from kpaths._read.text import Text

# The letter that starts an edge's line, by the problem that the file poses.
_TAGS = {"sp": "a", "edge": "e", "edges": "e", "col": "e"}
_PACE_PROBLEMS = ("tw", "td", "tdp", "cep", "ds", "tww")
_OTHER_PROBLEMS = {"max": "maximum flow", "min": "minimum-cost flow", "asn": "assignment"}


def read_dimacs(text: Text, request: Request) -> Network:
    words, line = _problem_line(text)
    if words[1:2] == ["aux"]:
        raise text.source.error(
            line,
            "this file holds coordinates or queries, not edges. Read the .gr file, and give a .co "
            "file as `node_file`.",
        )
    if words[1:2] and words[1] in _OTHER_PROBLEMS:
        raise text.source.error(
            line,
            f"DIMACS's {_OTHER_PROBLEMS[words[1]]} problems are not understood. Save the "
            "arcs under 'p sp NODES ARCS', each as 'a SOURCE TARGET WEIGHT'.",
        )
    counts = [count for word in words[2:] if (count := as_count(word)) is not None]
    if len(words) != 4 or len(counts) != 2 or words[1] not in (*_TAGS, *_PACE_PROBLEMS):
        raise text.source.error(
            line,
            f"the problem line {shown(' '.join(words))} is not understood. Write 'p sp NODES "
            "ARCS', 'p edge NODES EDGES' or, for PACE, 'p tw NODES EDGES'.",
        )
    nodes, edges = counts
    check_node_count(text.source, line, nodes)
    tag = _TAGS.get(words[1])
    text.skip_comments("c")
    weighted = tag == "a" or (
        tag == "e" and any(len(cells) == 4 for _, cells in split(text.sample(), None, 1))
    )
    names = ["source", "target", "weight"][: 2 + weighted]
    frame = _rows(text, Syntax(names, comments=b"c", tag=tag, header_line=line))
    # Files of undirected graphs differ on whether an edge counts once, or once for each end.
    counts_ends = tag == "e" and edges == 2 * len(frame) > 0
    lists_ends = tag == "e" and 2 * edges == len(frame) > 0
    if not (counts_ends or lists_ends):
        check_row_count(frame, edges, line, "arcs" if tag == "a" else "edges")
    rules = Rules(
        ends=(0, 1),
        two_way=tag != "a",
        integer_nodes=True,
        number=lambda frame, keys, _: number_declared(frame, keys, nodes),
    )
    network = build_network(frame, request, rules)
    if lists_ends and count_repeats(network, two_way=True) < edges:
        check_row_count(frame, edges, line, "edges")
    if tag != "a" and request.directed is None:
        warn_of_repeats(frame, network, two_way=True, advice="List each edge once.")
    return network


def read_coordinates(text: Text) -> Frame:
    """Read a .co file."""
    words, line = _problem_line(text)
    count = as_count(words[-1])
    if words[:-1] != ["p", "aux", "sp", "co"] or count is None:
        problem = "a DIMACS node file has the problem line 'p aux sp co NODES'. Give the .co file."
        raise text.source.error(line, problem)
    frame = _rows(text, Syntax(["node", "x", "y"], comments=b"c", tag="v"))
    check_row_count(frame, count, line, "nodes")
    return frame


def _problem_line(text: Text) -> tuple[list[str], int]:
    words = (text.skip_comments("c") or "").split()
    if words[:1] != ["p"]:
        raise text.source.error(
            text.line,
            "a DIMACS file has a problem line such as 'p sp NODES ARCS' before its arcs. Add one, "
            "or read a plain list of edges with `format='table'`.",
        )
    text.skip()
    return words, text.line - 1


def _rows(text: Text, syntax: Syntax) -> Frame:
    return read_rows(text.source, text.line, text.rest(), syntax)
