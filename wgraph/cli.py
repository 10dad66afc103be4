"""The `wgraph` command. Each subcommand lives in `wgraph.commands`."""

from __future__ import annotations

import gc
import importlib
from typing import Annotated

import typer

from wgraph.commands.failures import reporting_failures
from wgraph.core.runtime.version import __version__

app = typer.Typer(
    help="The graphon of a network, with uncertainty, and the motifs that it fails to explain.",
    epilog="To start: wgraph run example:karate",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_GROUPS = (
    "run",
    "inspect",
    "stored",
    "query",
    "graphon",
    "motifs",
    "predict",
    "compare",
    "contrast",
    "report",
    "simulate",
    "study",
    "plugins",
    "db",
)
for _group in _GROUPS:
    importlib.import_module(f"wgraph.commands.{_group}").register(app)
for _command in app.registered_commands:  # else the list of commands cuts their summaries short
    _command.short_help = (_command.callback.__doc__ or "").partition("\n")[0]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"wgraph {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Options that come before the command."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Always ends by raising SystemExit."""
    with reporting_failures():
        app(arguments, prog_name="wgraph")


def program() -> None:
    """`main` as a process of its own, which need not search its libraries for garbage."""
    # Imports make half a million objects, and no cycles worth freeing. So the first search waits.
    gc.set_threshold(1_000_000)
    gc.callbacks.append(lambda phase, info: gc.set_threshold(100_000))
    try:
        main()
    finally:
        gc.freeze()  # and the interpreter would go through them all again on its way out
