"""A store in one SQLite file.

It keeps SQLite's rollback journal. Unlike a write-ahead log, that leaves one file which can be
copied or mailed, is readable in a read-only folder, and needs no memory shared between machines.

Nothing here opens the file except through SQLite: closing any other handle on it would drop the
locks that this process holds.
"""

from __future__ import annotations

import itertools
import logging
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, QueuePool, Table, create_engine

from wgraph.core.runtime.errors import StoreError
from wgraph.core.runtime.passwords import redact
from wgraph.migrations import VERSION_TABLE
from wgraph.storage.database import Answer, Database, Row
from wgraph.storage.urls import TEMPORARY

log = logging.getLogger("wgraph")

_ATTEMPT_SECONDS = 1.0  # SQLite's own wait for a lock is deaf to Ctrl-C, so it is kept short
_QUIET_SECONDS = 10.0
_PATIENCE_SECONDS = 3600.0  # giving up may lose a long fit
_ALWAYS_CHECKED_BYTES = 8 * 2**20
_CONTENTS = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
_FIRST_READ = "SELECT 1 FROM sqlite_master LIMIT 1"

_READING = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)
_READING_PRAGMAS = (
    *("table_info", "table_xinfo", "table_list", "index_list", "index_info", "foreign_key_list"),
    *("integrity_check", "quick_check", "foreign_key_check", "page_count", "freelist_count"),
)


class SqliteDatabase(Database):
    driver_error = sqlite3.Error

    def __init__(self, path: Path, *, read_only: bool, create: bool) -> None:
        self.name = redact(str(path))
        self._scratch = tempfile.TemporaryDirectory() if path == TEMPORARY else None
        self.path = Path(self._scratch.name, "store.db") if self._scratch else path.resolve()
        self._unchanged_since: int | None = None
        self._look_before_opening(create)
        self._unchanged_since = self._look_at_log()
        mode = "ro" if read_only else "rwc" if create else "rw"
        self.engine = create_engine(
            "sqlite://", creator=lambda: self._connect(f"mode={mode}"), poolclass=QueuePool
        )

    def _connect(self, options: str) -> sqlite3.Connection:
        if self._unchanged_since is not None:
            options = "mode=ro&immutable=1"
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?{options}",
            uri=True,
            timeout=_ATTEMPT_SECONDS,
            isolation_level=None,  # the driver's own BEGIN would leave out reads and DDL
            check_same_thread=False,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _look_before_opening(self, create: bool) -> None:
        """Refuse what is not ours now: an ordinary connection would replay its journal or log."""
        if not self.path.exists():
            if not create:
                raise self.missing()
            if not self.path.parent.is_dir():
                folder = redact(str(self.path.parent))
                raise StoreError(f"cannot create {self.name}: there is no folder {folder}")
            return
        if not self.path.is_file():
            raise StoreError(f"{self.name} is not a file. Give --db a file, such as wgraph.db.")
        if self.size() == 1:  # SQLite would take it for an empty database
            raise self._not_a_database()
        # This look takes no lock, so a writer can make it fail. Real damage shows later.
        with suppress(sqlite3.Error), closing(self._connect("mode=ro&immutable=1")) as connection:
            names = {name for (name,) in connection.execute(_CONTENTS)}
            claimed = connection.execute("PRAGMA application_id").fetchone()[0]
            logged = Path(f"{self.path}-wal").exists()
            if VERSION_TABLE not in names and (names or claimed or logged):
                raise self.foreign()

    def _look_at_log(self) -> int | None:
        """When the file last changed, if it has to be read without locks.

        Another client may have switched it to a write-ahead log, whose locks SQLite cannot make in
        a read-only folder. With no log beside it, nobody has it open and it holds everything.
        """
        if not self.path.exists() or os.access(self.path.parent, os.W_OK):
            return None
        try:
            with closing(self._connect("mode=ro")) as connection:
                connection.execute(_FIRST_READ).fetchall()
        except sqlite3.Error as error:
            is_logged = _code(error).startswith(("SQLITE_READONLY_DIRECTORY", "SQLITE_CANTOPEN"))
            if is_logged and os.access(self.path, os.R_OK):
                self._check_no_log()
                return self.path.stat().st_mtime_ns
        return None

    def _check_no_log(self) -> None:
        wal, since = Path(f"{self.path}-wal"), self._unchanged_since
        has_changed = since not in (None, self.path.stat().st_mtime_ns)
        if has_changed or (wal.exists() and wal.stat().st_size):
            raise StoreError(
                f"{self.name} is in WAL mode and has changes that cannot be read safely in a "
                "read-only folder. Copy it and any -wal file to a folder where you can write."
            )

    def _begin(self, connection: Connection, write: bool) -> None:
        driver = _driver(connection)
        if write:
            self._patiently(lambda: driver.execute("BEGIN EXCLUSIVE"))
        else:
            self._begin_reading(driver)

    def _begin_reading(self, driver: sqlite3.Connection) -> None:
        if self._unchanged_since is not None:
            self._check_no_log()
        driver.execute("BEGIN")
        self._patiently(lambda: driver.execute(_FIRST_READ).fetchall())

    def _patiently(self, take_lock: Callable[[], object]) -> None:
        started, told = time.monotonic(), False
        while True:
            try:
                take_lock()
                return
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - started
                if _code(error) == "SQLITE_READONLY_ROLLBACK" and self._is_writable():
                    self._undo_unfinished_write()
                elif not _code(error).startswith("SQLITE_BUSY"):
                    raise
                if waited > _PATIENCE_SECONDS:
                    raise
                if waited > _QUIET_SECONDS and not told:
                    log.info("Waiting for another program to finish with %s.", self.name)
                    told = True

    def _undo_unfinished_write(self) -> None:
        """A killed writer left its journal. Only a connection that may write can play it back."""
        with closing(self._connect("mode=rw")) as connection:
            try:
                connection.execute(_FIRST_READ).fetchall()
            except sqlite3.OperationalError as error:
                if not _code(error).startswith("SQLITE_BUSY"):
                    raise

    def _insert(self, connection: Connection, table: Table, rows: list[Row]) -> None:
        names, marks = ", ".join(table.columns.keys()), ", ".join("?" * len(table.columns))
        _driver(connection).executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", rows)

    def close(self) -> None:
        super().close()
        if self._scratch:
            self._scratch.cleanup()

    def contents(self, connection: Connection) -> set[str]:
        return set(connection.exec_driver_sql(_CONTENTS).scalars())

    @contextmanager
    def migrating(self) -> Iterator[Connection]:
        with self.explaining_errors(), self.engine.connect() as connection:
            driver = _driver(connection)
            connection.detach()  # its settings must not go back to the pool
            # SQLite alters a table by dropping and remaking it, which must not cascade.
            driver.execute("PRAGMA foreign_keys = OFF")
            with connection.begin():
                # IMMEDIATE keeps writers out, yet lets the backup read.
                self._patiently(lambda: driver.execute("BEGIN IMMEDIATE"))
                driver.execute(f"PRAGMA busy_timeout = {_PATIENCE_SECONDS * 1000:.0f}")
                yield connection

    def back_up(self, revision: str) -> Path:
        suffixes = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
        names = (Path(f"{self.path}.schema-{revision}{suffix}.bak") for suffix in suffixes)
        backup = next(name for name in names if not name.exists())
        partial = Path(f"{backup}.partial")
        try:
            partial.unlink(missing_ok=True)
            partial.touch(self.path.stat().st_mode & 0o777)
            with closing(self._connect("mode=ro")) as old, closing(sqlite3.connect(partial)) as new:
                old.backup(new)
            return partial.rename(backup)
        except (OSError, sqlite3.Error) as error:
            with suppress(OSError):
                partial.unlink()
            raise StoreError(
                f"{self.name} was not upgraded, because it could not be backed up: {error}"
            ) from None

    def _is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def check_writable(self) -> None:
        if not self._is_writable():
            raise self._read_only()

    def check_integrity(self, *, thorough: bool) -> None:
        if not thorough and self.size() > _ALWAYS_CHECKED_BYTES:
            return
        with self.transaction() as connection:
            check = "integrity_check" if thorough else "quick_check"
            verdict = str(connection.exec_driver_sql(f"PRAGMA {check}(1)").scalar())
            if verdict != "ok":
                raise self._damaged(verdict.splitlines()[-1])
            if thorough and (
                lost := connection.exec_driver_sql("PRAGMA foreign_key_check").first()
            ):
                raise self._damaged(f"rows of {lost[0]} belong to no row of {lost[2]}")

    def size(self) -> int:
        return self.path.stat().st_size

    @contextmanager
    def query(self, sql: str, parameters: Mapping[str, Any]) -> Iterator[Answer]:
        with self.explaining_errors(), closing(self._connect("mode=ro")) as connection:
            self._begin_reading(connection)
            connection.execute("PRAGMA query_only = ON")
            connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
            connection.set_authorizer(_authorize)
            connection.set_progress_handler(lambda: 0, 100_000)  # lets Ctrl-C through
            try:
                cursor = connection.execute(sql, dict(parameters))
                yield [column[0] for column in cursor.description or ()], cursor
            except sqlite3.Error as error:
                code = _code(error)
                if code == "SQLITE_INTERRUPT":
                    raise KeyboardInterrupt from None
                if code.startswith(("SQLITE_CORRUPT", "SQLITE_IOERR")):
                    raise
                writes = code in ("SQLITE_AUTH", "SQLITE_READONLY") or str(error).startswith(
                    ("cannot modify", "cannot VACUUM", "not authorized")
                )
                reason = "queries are read-only" if writes else error
                raise StoreError(f"the query failed: {reason}") from None

    def _explain(self, error: BaseException) -> StoreError:
        code = _code(error)
        if code == "SQLITE_NOTADB":
            return self._not_a_database()
        if code.startswith("SQLITE_CORRUPT"):
            return self._damaged(str(error))
        if code in ("SQLITE_FULL", "SQLITE_IOERR_WRITE"):
            return StoreError(
                f"cannot write to {self.name}: the disk is full or failing ({error}). "
                "What was stored before is intact."
            )
        if code == "SQLITE_READONLY_ROLLBACK":
            return StoreError(
                f"{self.name} holds an unfinished write, which cannot be undone while it is "
                "read-only. Copy it and its -journal file to a folder where you can write."
            )
        if code == "SQLITE_READONLY_DBMOVED":
            return StoreError(f"{self.name} was moved or deleted while it was open")
        if code.startswith("SQLITE_READONLY"):
            return self._read_only()
        if code.startswith("SQLITE_CANTOPEN"):
            return StoreError(f"cannot open {self.name}: check its permissions and its folder's")
        if code.startswith("SQLITE_BUSY"):
            return StoreError(f"{self.name} is locked by another program")
        return StoreError(f"cannot use the store {self.name}: {error}")

    def _not_a_database(self) -> StoreError:
        return StoreError(
            f"{self.name} is not a database, or is corrupt. It was left as it is; "
            "give --db another file."
        )

    def _damaged(self, detail: str) -> StoreError:
        return StoreError(
            f"{self.name} is corrupt ({detail}), and was left as it is. Restore a backup, "
            "or try the .recover command of sqlite3 on a copy."
        )

    def _read_only(self) -> StoreError:
        return StoreError(
            f"cannot write to {self.name}: it or its folder is read-only. Give --db another store."
        )


def _driver(connection: Connection) -> sqlite3.Connection:
    driver = connection.connection.dbapi_connection
    assert isinstance(driver, sqlite3.Connection)
    return driver


def _code(error: BaseException) -> str:
    return getattr(error, "sqlite_errorname", None) or ""


def _authorize(action: int, subject: str | None, *_: str | None) -> int:
    """Tells SQLite what a user's statement may do."""
    allowed = (
        action in _READING
        or (action == sqlite3.SQLITE_PRAGMA and str(subject).lower() in _READING_PRAGMAS)
        # Asked, though never done, when a function such as json_each is first used.
        or (action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master")
    )
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY
