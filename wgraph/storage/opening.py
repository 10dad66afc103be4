"""Opening a database, and bringing its schema up to date."""

from __future__ import annotations

import logging
import os
from pathlib import Path

from sqlalchemy import Connection

from wgraph import migrations
from wgraph.core.runtime.errors import StoreError
from wgraph.core.runtime.version import __version__
from wgraph.storage.database import Database
from wgraph.storage.sqlite import SqliteDatabase
from wgraph.storage.urls import locate

log = logging.getLogger("wgraph")


def connect(target: str | os.PathLike[str] | None, *, read_only: bool, create: bool) -> Database:
    place = locate(target)
    if isinstance(place, Path):
        return SqliteDatabase(place, read_only=read_only, create=create)
    from wgraph.storage.postgres import PostgresDatabase

    return PostgresDatabase(place)


def examine(database: Database, *, create: bool) -> str:
    """Check that this is a sound store, create it if allowed, and give its revision."""
    with database.transaction() as connection:
        found = _revision(database, connection)
    if found is None and not create:
        raise database.missing()
    database.check_integrity(thorough=False)
    return found or upgrade(database)


def upgrade(database: Database) -> str:
    """Bring a store or an empty database to the latest revision, in one transaction."""
    with database.migrating() as connection:
        found = _revision(database, connection)  # another process may have got here first
        if found == migrations.head():
            return found
        backup = database.back_up(found) if found else None
        (migrations.upgrade if found else migrations.create)(connection)
    if found:
        kept = f" The old one is kept as {backup}." if backup else ""
        log.info(
            "Upgraded %s from schema %s to %s.%s", database.name, found, migrations.head(), kept
        )
    return migrations.head()


def require_revision(database: Database, connection: Connection, expected: str) -> None:
    """Raise if another release has upgraded the store since it was opened."""
    if stamp(connection) != [expected]:
        raise StoreError(f"{database.name} was upgraded by a newer wgraph while it was open")


def stamp(connection: Connection) -> list[str]:
    stamps = connection.exec_driver_sql(f"SELECT version_num FROM {migrations.VERSION_TABLE}")
    return list(stamps.scalars())


def _revision(database: Database, connection: Connection) -> str | None:
    """None for an empty database. Raises for one that this release must not touch."""
    contents = database.contents(connection)
    if not contents:
        return None
    if migrations.VERSION_TABLE not in contents:
        raise database.foreign()
    stamps = stamp(connection)
    if len(stamps) != 1:
        raise StoreError(f"{database.name} is corrupt: it does not say which schema it has")
    if stamps[0] not in migrations.revisions():
        raise StoreError(
            f"{database.name} was written by a newer wgraph, and was left as it is: its schema is "
            f"{stamps[0]}, and wgraph {__version__} knows up to {migrations.head()}. "
            "Install a newer release."
        )
    return stamps[0]
