"""TNTP, the format of Transportation Networks for Research: links, nodes and trips."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from kpaths._messages import listed, shown
from kpaths._model.column_names import usual_ends
from kpaths._read.frame import Frame, Syntax, as_count, check_row_count, read_rows, split
from kpaths._read.labels import Keys, Numbered, number_declared, number_found
from kpaths._read.names import AUTO, WEIGHT_NAMES, Request, named
from kpaths._read.network import Network, Rules, build_network
from kpaths._read.numbers import Mask
from kpaths._read.source import Source, check_node_count, check_width
from kpaths._read.text import Text

_STANDARD_NAMES = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TIME = "free_flow_time"
_TIME_NAMES = ("freeflowtime", "ftime", "fftt", "fftime")
_KNOWN_NAMES = (*_STANDARD_NAMES.replace("_", "").split(), *_TIME_NAMES, "from", "to", "x", "y")
_FIRST_THRU = "FIRST THRU NODE"
_METADATUM = re.compile(r"<([^<>]*)>([^~]*)")
_UNIT = re.compile(r"\([^()]*\)")
_SEVERAL_WORDS = re.compile("init node|term node|free flow time|speed limit|link type")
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
    weight = frame.names.index(_TIME) if _TIME in frame.names else AUTO
    rules = Rules(ends, weight, two_way=False, integer_nodes=True, number=number)
    network = build_network(frame, request, rules)
    if request.weight == weight == AUTO and (found := named(frame.names, *WEIGHT_NAMES)):
        frame.source.warn(
            frame.header_line,
            f"no column is named {_TIME}, so the weight is not the usual one. These could be: "
            f"{listed(frame.names[position] for position in found)}. Confirm one with `weight`.",
        )
    _mark_zones(network, metadata, text.source)
    return network


def _mark_zones(network: Network, metadata: _Metadata, source: Source) -> None:
    labels = cast(Sequence[int], network.labels)
    zones, first_thru_node = metadata.count("NUMBER OF ZONES") or 0, metadata.count(_FIRST_THRU)
    if first_thru_node is not None:
        network.terminals = range(bisect_left(labels, first_thru_node))
        if len(network.terminals) == len(labels) > 0:
            problem = f"every node is below <{_FIRST_THRU}>, so no route has more than one link."
            source.warn(metadata.line(_FIRST_THRU), f"{problem} To allow all, make it 1.")
    elif 0 < zones < len(labels):
        source.warn(
            metadata.line("NUMBER OF ZONES"),
            f"there is no <{_FIRST_THRU}>, so routes may pass through zones. Add it, as 1 to "
            f"confirm that, or as {labels[zones]} to forbid it.",
        )
    if first_thru_node == zones + 1:
        # Where ids have gaps, a zone without a link is not among the nodes.
        zones = len(network.terminals)
    elif 0 < zones < len(labels) and labels[zones - 1] != zones:
        problem = f"the ids have gaps, so the zones were taken to be the lowest {zones:,}."
        source.warn(metadata.line("NUMBER OF ZONES"), f"{problem} If not, number them from 1.")
    network.node_data["zone"] = np.zeros(len(labels), np.bool_)
    network.node_data["zone"][:zones] = True


def read_tntp_nodes(text: Text) -> Frame:
    metadata = _Metadata(text)
    header, line = metadata.header, metadata.header_line
    if (first := text.peek()) and not first[0].isdigit():
        header, line = first, text.line
        text.skip()
    return _read_rows(text, header, line, ["node", "x", "y"])


def _read_rows(text: Text, header: str, header_line: int, standard: list[str]) -> Frame:
    text.skip_comments("~")
    sample = _without_frills(text.sample(), indented=False)
    indented = sample.startswith(b"\t")
    spaced = [cells for _, cells in split(sample, None, _SAMPLE_ROWS)]
    tabbed = [cells for _, cells in split(_without_frills(sample, indented), "\t", _SAMPLE_ROWS)]
    names = _header_names(header)
    # Only tabs can show an empty cell, but some files have them merely as padding.
    widths = Counter(map(len, spaced)) or Counter([len(names or standard)])
    width = len(names) if len(names) in widths else widths.most_common(1)[0][0]
    agreeing = sum(a == b[: len(a)] for a, b in zip(spaced, tabbed, strict=False))
    separator = "\t" if 2 * agreeing >= len(spaced) else None
    if len(names) > width and all(len(cells) - len(names) in (0, 1) for cells in tabbed):
        separator, width = "\t", len(names)
    check_width(text.source, text.line, width)
    if len(names) != width or width < 2:
        if set(names) & set(standard):
            problem = f"the header has {len(names)} names for {width} columns, so they were taken"
            text.source.warn(header_line, f"{problem} to be {listed(standard[:width])}.")
        names = [*standard, *map(str, range(len(standard), width))][: max(2, width)]
    syntax = Syntax(names, separator, header_line=header_line)
    blocks = (_without_frills(block, indented) for block in text.rest())
    return read_rows(text.source, text.line, blocks, syntax)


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
