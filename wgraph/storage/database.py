"""What the store needs from a database, whichever one it is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import BigInteger, Boolean, Connection, Double, Engine, Integer, LargeBinary, Table
from sqlalchemy.exc import DBAPIError

from wgraph.core.runtime.errors import StoreError
from wgraph.storage.text import AnyText, JsonText, escape, to_json

Row = Sequence[Any]
#: A query's column names, and its rows as they come.
Answer = tuple[list[str], Iterator[Row]]

_TO_DRIVER: dict[type, Callable[[Any], Any]] = {
    AnyText: escape,
    BigInteger: int,
    Boolean: bool,
    Double: float,
    Integer: int,
    JsonText: to_json,
    LargeBinary: bytes,
}


class Database(ABC):
    """One SQLite file or PostgreSQL database. Its driver's errors come out as StoreError."""

    name: str  #: for messages, with no password
    engine: Engine
    driver_error: type[Exception]

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        """Readers see one moment of the store. Writers take turns."""
        with self.explaining_errors(), self.engine.connect() as connection, connection.begin():
            self._begin(connection, write)
            yield connection

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, self.driver_error) as error:
            raise self._explain(getattr(error, "orig", error)) from None

    @staticmethod
    def add(connection: Connection, table: Table, values: Mapping[str, Any]) -> int:
        """Add one row, and give its new id."""
        key = connection.execute(table.insert(), values).inserted_primary_key
        assert key is not None
        return int(key[0])

    def insert(self, connection: Connection, table: Table, rows: Sequence[Row]) -> None:
        """Add many rows, each with a value per column. Several times faster than `insert()`."""
        if not rows:
            return
        columns = []
        for column, values in zip(table.columns, zip(*rows, strict=True), strict=True):
            convert = _TO_DRIVER[type(column.type)]
            if column.nullable:
                columns.append([None if value is None else convert(value) for value in values])
            else:
                columns.append(list(map(convert, values)))
        self._insert(connection, table, list(zip(*columns, strict=True)))

    def close(self) -> None:
        self.engine.dispose()

    def missing(self) -> StoreError:
        return StoreError(
            f"there is no store at {self.name}. `wgraph run` makes one, and --db names another."
        )

    def foreign(self) -> StoreError:
        return StoreError(
            f"{self.name} is another program's database, and was left as it is. "
            "Give --db a new file or an empty database."
        )

    @abstractmethod
    def contents(self, connection: Connection) -> set[str]:
        """The names of the tables and views."""

    @abstractmethod
    def migrating(self) -> AbstractContextManager[Connection]:
        """A writer's transaction in which tables can be rebuilt, and `back_up` called."""

    @abstractmethod
    def back_up(self, revision: str) -> Path | None:
        """Copy the store, if it is a file, and say where to."""

    @abstractmethod
    def check_writable(self) -> None:
        """Raise now if saving would be refused."""

    @abstractmethod
    def check_integrity(self, *, thorough: bool) -> None:
        """Raise if the store is damaged. Unless `thorough`, this takes a moment at most."""

    @abstractmethod
    def size(self) -> int:
        """In bytes."""

    @abstractmethod
    def query(self, sql: str, parameters: Mapping[str, Any]) -> AbstractContextManager[Answer]:
        """Run one statement of a user's, on a connection of its own that cannot write."""

    @abstractmethod
    def _begin(self, connection: Connection, write: bool) -> None: ...

    @abstractmethod
    def _insert(self, connection: Connection, table: Table, rows: list[Row]) -> None: ...

    @abstractmethod
    def _explain(self, error: BaseException) -> StoreError: ...
