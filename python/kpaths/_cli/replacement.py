"""The rows and the picture of `kpaths replacement`."""

from decimal import Decimal
from typing import Any

from kpaths._cli.messages import Status, tell
from kpaths._cli.query import Query
from kpaths._cli.rows import Row
from kpaths._cli.table import PATH_COLUMNS, Columns
from kpaths._core import Path
from kpaths._errors import Timeout
from kpaths._messages import cost_text, printable
from kpaths._plot import plot_named

_LONGEST_NAME = 40


def answer_replacement(query: Query) -> Status:
    graph, ends, by = query.graph, (query.source, query.target), query.options["by"]
    avoided = {name: query.options[name] for name in ("avoid_nodes", "avoid_edges")}
    try:
        detours = graph.replacement_paths(*ends, **query.options)
        # The search above has found this path in time already.
        shortest = graph.shortest_paths(*ends, 1, **avoided)
    except Timeout:
        query.output.draw(lambda axes: plot_named(graph, [], None, None, axes))
        query.output.write_rows(graph, [], failing=by)
        return query.report_timeout("no path")
    names = _names(shortest[0], by) if shortest else {}
    rows = [Row(0, *ends, rank, path, part) for rank, (part, path) in enumerate(detours.items(), 1)]
    query.output.draw(lambda axes: _draw(query, axes, shortest, rows, names))
    columns: Columns = {
        "without": lambda row: names[row.without],
        "cost": PATH_COLUMNS["cost"],
        "extra": lambda row: "" if row.path is None else _extra(row.path.cost, shortest[0].cost),
        "hops": PATH_COLUMNS["hops"],
    }
    query.output.write_rows(graph, rows, columns, failing=by)
    if not shortest:
        query.report_no_path()
    elif not rows:
        tell(f"The shortest path has no {'inner node' if by == 'node' else 'edge'} to lose.")
    return Status.DONE


def _names(shortest: Path, by: str) -> dict[Any, str]:
    nodes = shortest.nodes
    if by == "node":
        return {node: printable(node) for node in nodes}
    steps = zip(shortest.edges, nodes, nodes[1:], strict=False)
    return {edge: printable(f"{tail} to {head} (edge {edge})") for edge, tail, head in steps}


def _extra(cost: float, best: float) -> str:
    if cost == best:
        return "0"
    if isinstance(cost, int):
        return str(cost - best)
    # Subtracting the costs as they are shown keeps their binary rounding out of the difference.
    return cost_text(float(Decimal(cost_text(cost)) - Decimal(cost_text(best))))


def _draw(
    query: Query, axes: Any, shortest: list[Path], rows: list[Row], names: dict[Any, str]
) -> None:
    """Draw the shortest path, and then each detour once, the costliest first."""
    failures: dict[Path, list[str]] = {}
    for row in rows:
        if row.path is not None:
            failures.setdefault(row.path, []).append(names[row.without][:_LONGEST_NAME])
    detours = sorted(failures, key=lambda path: path.cost, reverse=True)
    labels = [
        f"without {first}" + (f" or {len(others):,} more" if others else "")
        for first, *others in map(failures.__getitem__, detours)
    ]
    plot_named(query.graph, shortest + detours, ["shortest", *labels], None, axes)
