"""A store in the current schema of a PostgreSQL database."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from decimal import Decimal
from typing import Any

from sqlalchemy import URL, Connection, Table, create_engine

from wgraph.core.runtime.errors import StoreError
from wgraph.core.runtime.passwords import redact
from wgraph.storage.database import Answer, Database, Row

try:
    import psycopg
except ImportError:
    raise StoreError(
        "a PostgreSQL store needs psycopg: install wgraph with its extra, 'wgraph[postgres]'"
    ) from None

# Floats travel as text, and a server or a role may be set to round them.
_EXACT_FLOATS = "SET LOCAL extra_float_digits = 3"
_WRITERS_LOCK = int.from_bytes(b"wgraph")
# What an extension such as PostGIS put there does not make a database another program's.
_RELATIONS = """
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = current_schema() AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
    AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.objid = c.oid AND d.deptype = 'e')
"""
# Everything in which a colon is not the start of a parameter, and last the parameter itself.
_TOKEN = re.compile(
    r"""
      \b[eE]'(?:\\.|''|[^'\\])*' | '[^']*' | "[^"]*"
    | --[^\n]* | /\*.*?\*/
    | (?P<dollars>\$(?:[^\W\d]\w*)?\$).*?(?P=dollars)
    | :: | (?<![\w\]]):(?P<name>[^\W\d]\w*)
    """,
    re.VERBOSE | re.DOTALL,
)
_NEEDS_NO_CURSOR = re.compile(r"\s*(explain|show)\b", re.IGNORECASE)
_WRITES = re.compile(
    r"\s*(insert|update|delete|merge|create|drop|alter|truncate|copy|do|call|set|vacuum)\b",
    re.IGNORECASE,
)


class PostgresDatabase(Database):
    driver_error = psycopg.Error

    def __init__(self, url: URL) -> None:
        public = url.difference_update_query([key for key in url.query if "password" in key])
        self.name = public.render_as_string(hide_password=True)
        defaults = {"connect_timeout": "30", "client_encoding": "utf8"}
        self.engine = create_engine(
            url.set(query={**defaults, **url.query}),
            isolation_level="READ COMMITTED",  # a writer must see what it waited for
            pool_pre_ping=True,  # hours can pass between opening the store and saving
        )

    def _begin(self, connection: Connection, write: bool) -> None:
        if write:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        connection.exec_driver_sql(_EXACT_FLOATS)

    def _insert(self, connection: Connection, table: Table, rows: list[Row]) -> None:
        statement = f"COPY {table} ({', '.join(table.columns.keys())}) FROM STDIN"
        with _driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)

    def contents(self, connection: Connection) -> set[str]:
        return set(connection.exec_driver_sql(f"SELECT c.relname {_RELATIONS}").scalars())

    def migrating(self) -> AbstractContextManager[Connection]:
        return self.transaction(write=True)

    def back_up(self, revision: str) -> None:
        """Backing up a server is its owner's job. An upgrade that fails is rolled back."""

    def check_writable(self) -> None:
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql("INSERT INTO wg_runs SELECT * FROM wg_runs WHERE false")

    def check_integrity(self, *, thorough: bool) -> None:
        """The server looks after its own files, and always enforces the constraints."""

    def size(self) -> int:
        with self.transaction() as connection:
            total = f"SELECT sum(pg_total_relation_size(c.oid)) {_RELATIONS}"
            return int(connection.exec_driver_sql(total).scalar() or 0)

    @contextmanager
    def query(self, sql: str, parameters: Mapping[str, Any]) -> Iterator[Answer]:
        statement, values = _number_parameters(sql, parameters)
        with self.explaining_errors(), self.engine.connect() as connection:
            driver = _driver(connection)
            connection.detach()  # whatever the statement sets ends with this connection
            driver.read_only = True
            try:
                try:
                    cursor = _execute(driver, statement, values)
                except psycopg.errors.UndefinedFunction:
                    # As SQLite does, let a number match text: a node may be called 7.
                    driver.rollback()
                    untyped = [str(v) if isinstance(v, int | float) else v for v in values]
                    cursor = _execute(driver, statement, untyped)
                with closing(cursor):
                    names = [column.name for column in cursor.description or ()]
                    yield names, (tuple(map(_plain, row)) for row in cursor)
            except psycopg.Error as error:
                reason = "queries are read-only" if _WRITES.match(sql) else _message(error)
                raise StoreError(f"the query failed: {reason}") from None

    def _explain(self, error: BaseException) -> StoreError:
        return StoreError(f"cannot use the store {self.name}: {redact(_message(error))}")


def _driver(connection: Connection) -> Any:
    return connection.connection.dbapi_connection


def _message(error: BaseException) -> str:
    primary = error.diag.message_primary if isinstance(error, psycopg.Error) else None
    return primary or str(error).strip().partition("\n")[0]


def _number_parameters(sql: str, parameters: Mapping[str, Any]) -> tuple[str, list[Any]]:
    """Rewrite `:name` as the server's own `$1`, so that a percent sign means nothing special."""
    values: list[Any] = []

    def rewrite(token: re.Match[str]) -> str:
        name = token["name"]
        if name is None:
            return token[0]
        if name not in parameters:
            raise StoreError(f"the query failed: no value was given for the parameter :{name}")
        if name not in names:
            names.append(name)
            values.append(parameters[name])
        return f"${names.index(name) + 1}"

    names: list[str] = []
    return _TOKEN.sub(rewrite, sql), values


def _execute(driver: Any, statement: str, values: list[Any]) -> Any:
    """The server accepts one statement only, and for a cursor only one that selects."""
    driver.execute(_EXACT_FLOATS)
    driver.execute("SELECT 1")  # after its first query, a transaction cannot become writable
    if _NEEDS_NO_CURSOR.match(statement):
        return psycopg.RawCursor(driver).execute(statement, values, prepare=True)
    cursor = psycopg.RawServerCursor(driver, "answer")
    cursor.itersize = 10_000
    try:
        return cursor.execute(statement, values)
    except psycopg.Error:
        cursor.close()
        raise


def _plain(value: Any) -> Any:
    """Numbers as SQLite would give them."""
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    return value
