"""Alembic's entry point. It works on the store's own connection, which holds the writers' lock."""

from alembic import context

from wgraph.migrations import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=VERSION_TABLE,
    transactional_ddl=True,
)
context.run_migrations()
