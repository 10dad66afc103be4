"""`wgraph db`: look after the store itself."""

from __future__ import annotations

import typer

from wgraph.commands import options
from wgraph.report.output.terminal import print_json, say


def status(db: options.Db = None, as_json: options.Json = False) -> None:
    """Check the store's integrity, and say what it holds."""
    from wgraph.storage.browser import Browser

    with Browser(db, read_only=True) as store:
        found = store.status()
    if as_json:
        print_json(found)
        return
    age = "the latest" if found["schema"] == found["latest_schema"] else "run `wgraph db upgrade`"
    is_file = found["database"] == "sqlite"
    say(
        f"Store:     {found['store']} ({'SQLite' if is_file else 'PostgreSQL'})",
        f"Schema:    {found['schema']} ({age})",
        f"Runs:      {found['runs']:,}",
        f"Networks:  {found['networks']:,}",
        f"Studies:   {found['studies']:,}",
        f"Size:      {found['bytes'] / 1e6:,.1f} MB",
        f"Integrity: {'ok' if is_file else 'left to the server'}",
    )


def upgrade(db: options.Db = None, as_json: options.Json = False) -> None:
    """Bring an older store up to date. A SQLite file is backed up first."""
    from wgraph.storage.browser import Browser

    with Browser(db, read_only=True) as old:
        before = old.revision
    with Browser(db, create=False) as store:
        store.check_upgraded()
        upgraded = store.revision != before
    if as_json:
        print_json({"store": store.name, "schema": store.revision, "upgraded": upgraded})
    else:
        say(f"{store.name} {'now' if upgraded else 'already'} has schema {store.revision}.")


def register(app: typer.Typer) -> None:
    group = typer.Typer(
        help="Check or upgrade the store.", no_args_is_help=True, rich_markup_mode=None
    )
    group.command()(status)
    group.command()(upgrade)
    app.add_typer(group, name="db")
