"""Fixtures that give a test a new SQLite file, and then a new PostgreSQL database.

PostgreSQL is skipped unless WGRAPH_TEST_POSTGRES holds the URL of a server on which tests may
create databases. `.ci/postgres start` prints one.
"""

import os
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import NullPool, create_engine, make_url


@contextmanager
def outside_connection(target):
    """A connection such as another program would make. Each statement commits."""
    url = target if "://" in str(target) else f"sqlite:///{target}"
    engine = create_engine(url, poolclass=NullPool, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        yield connection


@contextmanager
def new_target(engine, folder):
    if engine == "sqlite":
        yield str(folder / "store.db")
        return
    server = os.environ.get("WGRAPH_TEST_POSTGRES")
    if not server:
        pytest.skip("WGRAPH_TEST_POSTGRES is not set")
    name = f"wgraph_test_{uuid.uuid4().hex}"
    with outside_connection(server) as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def target(request, tmp_path):
    """Where there is no store yet, as `--db` takes it."""
    with new_target(request.param, tmp_path) as place:
        yield place
