"""The schema's history, as Alembic revisions.

A revision is a file `versions/NNNN_what.py` whose id is NNNN. It declares the tables and views it
touches and imports nothing from wgraph, so it keeps its meaning when the models move on. Once
released it is never edited. SQLite cannot rebuild a table that a view reads: drop such views first.
Each revision has a small store in tests/storage/released/, which the tests upgrade and read.
Until a revision is released, `make.py` there writes that store again, and `versions/NNNN.sql`.
That file holds what the revisions make of an empty SQLite file, so a first run needs no Alembic.
"""

from __future__ import annotations

import threading
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

#: Not Alembic's default name, so that no other program's database looks like a store.
VERSION_TABLE = "wg_version"
VERSIONS = Path(__file__).with_name("versions")
_ONE_AT_A_TIME = threading.Lock()  # Alembic keeps the running migration in a global


def revisions() -> list[str]:
    """Oldest first. Read from file names, because importing Alembic takes too long to do always."""
    return sorted(path.name[:4] for path in VERSIONS.glob("[0-9][0-9][0-9][0-9]_*.py"))


def head() -> str:
    return revisions()[-1]


def create(connection: Connection) -> None:
    """Give an empty database the latest schema, inside the caller's transaction."""
    shortcut = VERSIONS / f"{head()}.sql"
    if connection.dialect.name != "sqlite" or not shortcut.exists():
        upgrade(connection)
        return
    for statement in shortcut.read_text("utf-8").split(";\n"):
        connection.exec_driver_sql(statement)


def upgrade(connection: Connection) -> None:
    """Apply every missing revision, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    for option, path in (
        ("script_location", Path(__file__).parent),
        ("version_locations", VERSIONS),
    ):
        config.set_main_option(option, str(path).replace("%", "%%"))
    config.set_main_option("path_separator", "newline")
    with _ONE_AT_A_TIME:
        command.upgrade(config, "head")
