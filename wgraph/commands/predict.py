"""`wgraph predict`: likely missing links, and the probabilities of given pairs."""

from __future__ import annotations

import sys
from typing import Annotated, Any

import typer

from wgraph.commands import options
from wgraph.commands.choosing import load_run
from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import note, number, print_json, say, table


def predict(
    run: options.Run,
    nodes: Annotated[
        list[str] | None,
        typer.Argument(metavar="NODE NODE", help="Pairs of node names to ask about."),
    ] = None,
    pairs_file: Annotated[
        str | None,
        typer.Option("--pairs", metavar="FILE", help="Ask about the pairs in this file."),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(
            "--top", min=1, metavar="K", help="How many missing links to list. Default: 20."
        ),
    ] = None,
    weighting: options.ShownWeighting = None,
    common_neighbours: Annotated[
        bool,
        typer.Option(
            "--common-neighbours",
            help="Blend in the neighbours that two nodes share. It fits the network again.",
        ),
    ] = False,
    plugin_files: options.PluginFiles = None,
    db: options.Db = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
) -> None:
    """List the likeliest missing links, or give the probabilities of pairs of nodes."""
    if as_json and as_csv:
        raise UsageError("give either --json or --csv")
    if bool(nodes) + (pairs_file is not None) + (top is not None) > 1:
        raise UsageError("give only one of: node names, --pairs, --top")
    if nodes and len(nodes) % 2:
        raise UsageError(f"nodes come in pairs, and {nodes[-1]!r} has no partner")

    from wgraph.evaluation.prediction.predicting import run_prediction
    from wgraph.registry import Registry
    from wgraph.storage import Store

    registry = Registry(plugin_files) if plugin_files else None
    with Store(db, read_only=True) as store:
        analysis = load_run(store, run)[1]
    pairs: Any = list(zip(nodes[::2], nodes[1::2], strict=True)) if nodes else pairs_file
    found = run_prediction(analysis, pairs, top, weighting, common_neighbours, registry)
    header, rows = list(found.columns), found.itertuples(index=False)
    if as_json:
        print_json(found.to_dict("records"))
    elif as_csv:
        write_csv(sys.stdout, header, rows)
    else:
        cells = ([x if isinstance(x, str) else number(x) for x in row] for row in rows)
        say(*table(header, cells, left=(0, 1, 3)))
        if pairs is None and found.empty:
            note("Every pair of nodes is linked already.")
        elif pairs is None and len(found) > 1 and found["probability"].map(number).nunique() == 1:
            note("These pairs are about equally likely, and so may be many that are not listed.")


def register(app: typer.Typer) -> None:
    app.command()(predict)
