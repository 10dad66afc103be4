import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect
from storage_samples import sample_analysis
from storage_targets import outside_connection

from wgraph import migrations
from wgraph.core.runtime.errors import StoreError
from wgraph.storage import Store, models

# SQLite rebuilds the table for this, and dropping the old one must not take its runs' rows along.
LATER_REVISION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", {head!r}

def upgrade():
    bind = op.get_bind()
    if bind.dialect.name == "sqlite":
        views = [*bind.exec_driver_sql("select name, sql from sqlite_master where type = 'view'")]
        for name, _ in views:
            op.execute("drop view " + name)
        with op.batch_alter_table("wg_fits", recreate="always") as table:
            table.add_column(sa.Column("later", sa.Integer))
        for _, sql in views:
            op.execute(sql)
    else:
        op.add_column("wg_fits", sa.Column("later", sa.Integer))
    op.execute({last_step!r})
"""


@pytest.fixture
def release_later_schema(tmp_path_factory, monkeypatch):
    def release(last_step="select 1"):
        folder = tmp_path_factory.mktemp("later") / "100% versions"
        shutil.copytree(migrations.VERSIONS, folder)
        script = LATER_REVISION.format(head=migrations.head(), last_step=last_step)
        (folder / "9000_later.py").write_text(script)
        monkeypatch.setattr(migrations, "VERSIONS", folder)

    return release


@pytest.fixture
def old(target):
    with Store(target) as store:
        store.save(sample_analysis())
    return target


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def test_file_names_give_alembics_own_history():
    scripts = ScriptDirectory(str(migrations.VERSIONS.parent)).walk_revisions()
    assert [script.revision for script in scripts][::-1] == migrations.revisions()
    for path in migrations.VERSIONS.glob("*.py"):
        assert "import wgraph" not in path.read_text() and "from wgraph" not in path.read_text()


def test_models_and_migrations_agree(store, target):
    with outside_connection(target) as connection:
        options = {"version_table": migrations.VERSION_TABLE, "compare_type": True}
        context = MigrationContext.configure(connection, opts=options)
        differences = [(d[0], d[1].name) for d in compare_metadata(context, models.metadata)]
        # Alembic does not know that this index is for SQLite alone.
        assert differences == ([("add_index", "ix_wg_nodes_name")] if "://" in target else [])
        made = inspect(connection)
        for name, table in models.metadata.tables.items():
            assert [column["name"] for column in made.get_columns(name)] == table.columns.keys()
            key = made.get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_an_older_store_is_upgraded_by_a_writer(old, release_later_schema):
    release_later_schema()
    with Store(old) as store:
        assert store.query("select later from wg_fits").shape == (3, 1)
        assert store.load(1) == sample_analysis()
        store.delete(1)
        assert store.query("select * from wg_blocks").empty


def test_an_older_store_is_queried_as_it_is_until_db_upgrade(cli, old, release_later_schema):
    before = migrations.head()
    release_later_schema()
    assert cli("query", "select run from runs", "--csv", "--db", old).out == "run\n1\n"
    assert "wgraph db upgrade" in cli("show", 1, "--db", old).err
    assert json.loads(cli("db", "status", "--json", "--db", old).out)["schema"] == before
    assert json.loads(cli("db", "upgrade", "--json", "--db", old).out)["upgraded"]
    assert "already has schema 9000" in cli("db", "upgrade", "--db", old).out
    assert cli("show", 1, "--db", old).status == 0


def test_a_file_is_backed_up_first_and_no_backup_is_overwritten(cli, release_later_schema):
    with Store() as store:
        store.save(sample_analysis())
    Path("wgraph.db").chmod(0o600)
    before, earlier = dump("wgraph.db"), Path(f"wgraph.db.schema-{migrations.head()}.bak")
    earlier.write_text("precious")
    backup = earlier.with_suffix(".2.bak")
    release_later_schema()
    assert backup.name in cli("db", "upgrade").err
    assert dump(backup) == before != dump("wgraph.db")
    assert backup.stat().st_mode & 0o777 == 0o600
    assert earlier.read_text() == "precious"
    assert set(Path().iterdir()) == {Path("wgraph.db"), earlier, backup}


def test_without_a_backup_there_is_no_upgrade(tmp_path, release_later_schema):
    path = tmp_path / "a.db"
    Store(path).close()
    Path(f"{path}.schema-{migrations.head()}.bak.partial").mkdir()
    before = path.read_bytes()
    release_later_schema()
    with pytest.raises(StoreError, match="could not be backed up"):
        Store(path)
    assert path.read_bytes() == before


def test_an_upgrade_that_fails_changes_nothing(old, release_later_schema, monkeypatch):
    release_later_schema(last_step="select * from nowhere")
    with pytest.raises(StoreError, match="nowhere"):
        Store(old)
    monkeypatch.undo()
    with Store(old, read_only=True) as store:
        assert "later" not in store.query("select * from wg_fits").columns
        assert store.load(1) == sample_analysis()
