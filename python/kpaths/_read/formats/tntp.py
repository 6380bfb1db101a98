"""TNTP, the format of Transportation Networks for Research: links, nodes and trips."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from kpaths._messages import listed, shown
from kpaths._model.column_names import usual_ends
from kpaths._model.zones import terminals_advice
from kpaths._read.formats.records import add_computed_weight, measures
from kpaths._read.frame import Frame, Syntax, as_count, check_row_count, read_rows, split
from kpaths._read.labels import Keys, Numbered, number_declared, number_found
from kpaths._read.names import AUTO, Request, columns_of, named
from kpaths._read.network import Network, Rules, build_network
from kpaths._read.numbers import Mask
from kpaths._read.source import Source, check_node_count, check_width
from kpaths._read.text import Text

_STANDARD_NAMES = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TIME = "free_flow_time"
_TIME_NAMES = ("freeflowtime", "ftime", "fft", "fftt", "fftime", "freeflowtraveltime")
# Each of these columns is added to the time, by the factor on the line of this name.
_FACTORS = {"toll": "TOLL FACTOR", "length": "DISTANCE FACTOR"}
_KNOWN_NAMES = (*_STANDARD_NAMES.replace("_", "").split(), *_TIME_NAMES, "from", "to", "x", "y")
_FIRST_THRU, _ZONES = "FIRST THRU NODE", "NUMBER OF ZONES"
_METADATUM = re.compile(r"<([^<>]*)>([^~]*)")
_UNIT = re.compile(r"\([^()]*\)")
_SEVERAL_WORDS = re.compile(
    "(init|term|tail|head|from|to) node|free flow time|speed limit|link type"
)
_SAMPLE_ROWS = 200
_FLOW = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Totals are often rounded, or summed from rounded flows.
_TOTAL_TOLERANCE = 1e-3


class _Metadata:
    """The `<NAME> value` lines that start a file, and the comment that names its columns."""

    def __init__(self, text: Text) -> None:
        self._source = text.source
        self.values: dict[str, tuple[str, int]] = {}
        self.header, self.header_line = "", text.line
        while (line := text.peek()) is not None:
            if found := _METADATUM.match(line):
                self.values[" ".join(found[1].upper().split())] = found[2].strip(), text.line
            elif line.startswith("~"):
                # A remark or a rule may follow the names.
                if _known_names(line[1:]) >= _known_names(self.header):
                    self.header, self.header_line = line[1:], text.line
            elif line:
                break
            text.skip()

    def line(self, name: str) -> int:
        return self.values[name][1]

    def count(self, name: str) -> int | None:
        if name not in self.values:
            return None
        value, line = self.values[name]
        if (count := as_count(value)) is None:
            raise self._source.error(line, f"<{name}> is {shown(value)}. Give a whole number.")
        return count

    def factor(self, name: str) -> float:
        value, line = self.values.get(name, ("0", 0))
        if len(value) > 99 or not _FLOW.fullmatch(value):
            problem = f"<{name}> is {shown(value)}. Give a number of 0 or more, or choose a "
            raise self._source.error(line, problem + "`weight`.")
        return float(value)


def read_tntp(text: Text, request: Request) -> Network:
    metadata = _Metadata(text)
    nodes, links = metadata.count("NUMBER OF NODES"), metadata.count("NUMBER OF LINKS")
    if links is None or nodes is None:
        raise text.source.error(
            text.line,
            "<NUMBER OF NODES> and <NUMBER OF LINKS> have not both been given, so this is not a "
            "TNTP network. Add them, or read the _net file. A _node file goes in `node_file`, and "
            "a _trips file gives the pairs of a batch.",
        )
    check_node_count(text.source, metadata.line("NUMBER OF NODES"), nodes)
    frame = _read_rows(text, metadata.header, metadata.header_line, _STANDARD_NAMES.split())
    check_row_count(frame, links, metadata.line("NUMBER OF LINKS"), "links")
    for position in named(frame.names, *_TIME_NAMES)[:1]:
        frame.columns[position].name = _TIME

    def number(frame: Frame, keys: Keys, closed: Mask) -> Numbered:
        if all((ids <= nodes).all() and (ids != 0).all() for ids in keys.columns):
            return number_declared(frame, keys, nodes)
        # Some networks keep their own ids, with gaps. More than declared is a slip.
        found = number_found(frame, keys, np.logical_or(keys.missing(0), keys.missing(1)))
        return found if len(found[0]) <= nodes else number_declared(frame, keys, nodes)

    ends = next(iter(usual_ends(frame.names)), (0, 1))
    weight = _own_weight(frame, metadata, request)
    rules = Rules(ends, weight, two_way=False, integer_nodes=True, number=number)
    network = build_network(frame, request, rules)
    _mark_zones(network, metadata, text.source)
    return network


def _own_weight(frame: Frame, metadata: _Metadata, request: Request) -> int | str | None:
    """Choose the weight: free-flow time, plus toll and length if the file has their factors."""
    given = (metadata.values.get(name, ("0",))[0] for name in _FACTORS.values())
    if any(value.strip("0.") for value in given):
        compute = partial(_generalized_costs, frame, metadata, request)
        return add_computed_weight(frame, "generalized_cost", request, compute)
    if _TIME in frame.names:
        return frame.names.index(_TIME)
    if request.weight == AUTO and len(frame.columns) > 3:
        problem = f"no column is named {_TIME}. {columns_of(frame)} Choose one with `weight`."
        raise frame.header_error(problem)
    return AUTO


def _generalized_costs(frame: Frame, metadata: _Metadata, request: Request) -> NDArray[np.float64]:
    costs = measures(frame, _TIME, request, "cost")
    for column, name in _FACTORS.items():
        if factor := metadata.factor(name):
            costs += factor * measures(frame, column, request, f"cost by <{name}>")
    return costs


def _mark_zones(network: Network, metadata: _Metadata, source: Source) -> None:
    labels = cast(Sequence[int], network.labels)
    declared, first_thru_node = metadata.count(_ZONES) or 0, metadata.count(_FIRST_THRU)
    network.terminals = range(bisect_left(labels, first_thru_node or 0))
    # The zones are the nodes from 1 on, unless a network that keeps its own ids shows otherwise.
    zones = bisect_right(labels, declared) if declared else 0
    if declared >= len(labels) or declared == len(network.terminals):
        zones = zones if first_thru_node == declared + 1 else declared
    elif zones < declared and first_thru_node != declared + 1:
        problem = f"the zones are the nodes 1 to {declared:,}, but only {zones:,} have a link."
        source.warn(metadata.line(_ZONES), problem)
    network.node_data["zone"] = np.zeros(len(labels), np.bool_)
    network.node_data["zone"][:zones] = True
    if len(network.terminals) == len(labels) > 0:
        problem = f"every node is below <{_FIRST_THRU}>, so no route could have two links. Correct "
        problem += "it, or let routes pass through all nodes with `terminals=[]`."
        network.terminals_question = source.error(metadata.line(_FIRST_THRU), problem)
    elif first_thru_node is None and 0 < zones < len(labels):
        problem = f"there is no <{_FIRST_THRU}> to say whether routes may pass through the zones. "
        advice = terminals_advice([int(label) for label in labels[:zones]])
        network.terminals_question = source.error(metadata.line(_ZONES), problem + advice)


def read_tntp_nodes(text: Text) -> Frame:
    metadata = _Metadata(text)
    header, line = metadata.header, metadata.header_line
    if (first := text.peek()) and not first[0].isdigit():
        header, line = first, text.line
        text.skip()
    return _read_rows(text, header, line, ["node", "x", "y"])


def _read_rows(text: Text, header: str, header_line: int, standard: list[str]) -> Frame:
    """Read the rows under `header`. Where it does not name each column, `standard` does."""
    text.skip_comments("~")
    sample = _without_frills(text.sample(), indented=False)
    indented, names = sample.startswith(b"\t"), _header_names(header)
    separator, width = _separator_and_width(sample, indented, len(names))
    width = width or len(names or standard)
    check_width(text.source, text.line, width)
    if len(names) != width or width < 2:
        # TNTP's own programs go by position, so only a header that says otherwise is a question.
        if any(name in standard and standard.index(name) != at for at, name in enumerate(names)):
            raise text.source.error(
                header_line,
                f"the header has {len(names)} names for {width} columns. Name each, with tabs "
                f"between. Or remove the header, if the columns are {listed(standard[:width])}.",
            )
        names = [*standard, *map(str, range(len(standard), width))][: max(2, width)]
    syntax = Syntax(names, separator, header_line=header_line)
    blocks = (_without_frills(block, indented) for block in text.rest())
    return read_rows(text.source, text.line, blocks, syntax)


def _separator_and_width(sample: bytes, indented: bool, name_count: int) -> tuple[str | None, int]:
    """Only tabs can show an empty cell, but some files have them merely as padding."""
    spaced = [cells for _, cells in split(sample, None, _SAMPLE_ROWS)]
    tabbed = [cells for _, cells in split(_without_frills(sample, indented), "\t", _SAMPLE_ROWS)]
    widths = Counter(map(len, spaced))
    width = name_count if name_count in widths else max(widths, key=widths.__getitem__, default=0)
    if name_count > width and all(len(cells) - name_count in (0, 1) for cells in tabbed):
        # Some column is empty in most rows. A tab may also come before the closing semicolon.
        return "\t", name_count
    agreeing = sum(a == b[: len(a)] for a, b in zip(spaced, tabbed, strict=False))
    return "\t" if 2 * agreeing >= len(spaced) else None, width


def _without_frills(block: bytes, indented: bool) -> bytes:
    """Remove comments, each row's closing semicolon, and with `indented` its opening tab."""
    indent = b"\t" if indented else b""
    lines = (line.lstrip(b" ").removeprefix(indent) for line in block.split(b"\n"))
    return b"\n".join(b"" if line.lstrip().startswith(b"~") else _unclosed(line) for line in lines)


def _unclosed(line: bytes) -> bytes:
    bare = line.rstrip()
    return bare[:-1] if bare.endswith(b";") else line


def _known_names(header: str) -> int:
    return len(named(_header_names(header[:9999]), *_KNOWN_NAMES))


def _header_names(header: str) -> list[str]:
    """Return names such as `free_flow_time`, also from `Free Flow Time (min)`."""
    header = _UNIT.sub("", header).lower().replace(";", "").strip()
    header = _SEVERAL_WORDS.sub(lambda name: name[0].replace(" ", "_"), header)
    names = header.split("\t" if "\t" in header else None)
    return ["_".join(name.split()) for name in names if name.strip()]


def read_trips(text: Text) -> Iterator[tuple[int, str, str, float]]:
    """Yield the line, origin, destination and flow of each entry with a positive flow."""
    metadata = _Metadata(text)
    origin, total = None, 0.0
    for number, line in text.numbered_lines():
        entries = line.partition("~")[0]
        words = entries.split(maxsplit=2)
        if len(words) >= 2 and words[0].lower() == "origin":
            origin, entries = words[1], "".join(words[2:])
        for entry in filter(None, map(str.strip, entries.split(";"))):
            destination, _, flow = map(str.strip, entry.partition(":"))
            if origin is None or len(flow) > 99 or not _FLOW.fullmatch(flow):
                raise text.source.error(
                    number,
                    f"{shown(entry)} is not an entry of a trips file. After a line 'Origin NODE', "
                    "write each as 'NODE : FLOW;', with a flow of 0 or more.",
                )
            total += float(flow)
            if float(flow) > 0:
                yield number, origin, destination, float(flow)
    declared, line_of_total = metadata.values.get("TOTAL OD FLOW", ("", 0))
    if _FLOW.fullmatch(declared[:99]) and total < float(declared[:99]) * (1 - _TOTAL_TOLERANCE):
        text.source.warn(
            line_of_total,
            f"the flows add up to {total:.10g}, less than <TOTAL OD FLOW>. If the file is not cut "
            "off, correct that total.",
        )
