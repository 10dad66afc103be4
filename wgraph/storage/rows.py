"""Reading rows in the current schema's shape, from a store that may have an older one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Table, literal, null, select

from wgraph.storage.opening import stamp

#: One fit's rows, by table.
FitRows = dict[Table, list[Any]]


class Reader:
    """A table that the store does not have yet is empty, and such a column holds its default."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        (self._revision,) = stamp(connection)  # another process may have upgraded it meanwhile

    def rows(self, table: Table, *key: int) -> Sequence[Any]:
        """The rows whose primary key starts with `key`, in its order."""
        if not self.has(table):
            return []
        order = list(table.primary_key)
        matches = [column == value for column, value in zip(order, key, strict=False)]
        chosen = select(*map(self._or_default, table.columns)).where(*matches).order_by(*order)
        return self.connection.execute(chosen).all()

    def by_fit(self, run_id: int, *tables: Table) -> dict[int, FitRows]:
        grouped: dict[int, FitRows] = defaultdict(lambda: defaultdict(list))
        for table in tables:
            for row in self.rows(table, run_id):
                grouped[row.fit][table].append(row)
        return grouped

    def has(self, part: Table | Column[Any]) -> bool:
        return bool(part.info.get("since", "") <= self._revision)

    def _or_default(self, column: Column[Any]) -> ColumnElement[Any]:
        if self.has(column):
            return column
        return (null() if column.nullable else literal(False)).label(column.name)
