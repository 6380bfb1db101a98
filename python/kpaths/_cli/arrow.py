"""Rows as Arrow tables, and those as a Parquet file, one group of rows at a time."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from kpaths._cli.rows import WITHOUT, Row, in_groups
from kpaths._geo.geometry import Routes
from kpaths._messages import require
from kpaths._model.model import Model
from kpaths._queries.batch import cost_kind_of
from kpaths._queries.rows import arrow_labels, arrow_rows, flat_columns

# One or more Arrow tables with the same columns, each with the routes of its rows.
Tables: TypeAlias = Iterator[tuple[Any, Routes]]


def write_parquet(file: BinaryIO, tables: Tables) -> None:
    table = next(tables)[0]
    with require("pyarrow.parquet", "arrow").ParquetWriter(file, table.schema) as writer:
        while table is not None:
            writer.write_table(table)
            del table  # It is not needed while the next is made.
            table = next(tables, (None,))[0]


def tables_of(model: Model, rows: list[Row], failing: str | None) -> Tables:
    """Return one query's `rows` with the types of a batch on the same graph."""
    arrow, labels = require("pyarrow", "arrow"), arrow_labels(model)
    kind = cost_kind_of(model, [row.path for row in rows if row.path])

    def nodes(values: Iterable[Any]) -> Any:
        return labels.take(model.positions(list(values)))

    def table(group: list[Row]) -> tuple[Any, Routes]:
        paths = [row.path for row in group]
        columns = flat_columns([row.rank or 0 for row in group], paths, kind, model)
        endpoints = nodes(row.source for row in group), nodes(row.target for row in group)
        has_path = np.array([path is not None for path in paths], np.bool_)
        made = arrow.table(arrow_rows(columns, kind, labels, endpoints, has_path))
        if failing is not None:
            failed = [row.without for row in group]
            column = nodes(failed) if failing == "node" else arrow.array(failed, arrow.int64())
            made = made.append_column(WITHOUT, column)
        *_, hops, positions, edges = columns
        return made, Routes(positions, edges, hops + has_path)

    return map(table, in_groups(rows))
