"""`wgraph contrast`: networks side by side."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from wgraph.commands import options
from wgraph.commands.groups import with_groups
from wgraph.commands.invocation import command_line
from wgraph.commands.reading import ReaderOptions
from wgraph.commands.report_path import check_report_path
from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.terminal import note, print_json, showing_progress


def contrast(
    context: typer.Context,
    networks: options.Networks = None,
    *,
    labels: Annotated[
        str | None,
        typer.Option(
            "--labels",
            metavar="FILE",
            help="A table of networks' names and labels. Tests whether the labelled sets differ.",
        ),
    ] = None,
    label_column: Annotated[
        str | None,
        typer.Option("--label-column", metavar="COLUMN", help="Its column of labels."),
    ] = None,
    label_tags: Annotated[
        list[str] | None,
        typer.Option(
            "--label-tag",
            metavar="TAG",
            help="Label each network by which of these tags its runs have. Repeatable. "
            "One tag alone parts the networks that have it from the rest.",
        ),
    ] = None,
    seed: options.Seed = 0,
    reading: ReaderOptions,
    db: options.Db = None,
    tags: options.StoredTags = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a report.")
    ] = None,
    as_json: options.Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the pairs as CSV.")] = False,
) -> None:
    """Say which networks are alike in shape, and how the others differ.

    The networks may have any sizes and densities. Their profiles are stored and reused.
    Example: wgraph contrast webs/ --directed --report webs.html
    """
    if as_json and as_csv:
        raise UsageError("give either --json or --csv")
    reading.check_needed(bool(networks))
    check_report_path(report)

    from wgraph.evaluation.contrast import run_contrast
    from wgraph.evaluation.contrast.labels import Labels
    from wgraph.evaluation.sources import LateStore
    from wgraph.executors import naming
    from wgraph.report.output.spreadsheet import write_csv
    from wgraph.report.screens.contrast import print_contrast
    from wgraph.storage import Store

    command = command_line(context, networks or ())
    with ExitStack() as closing, showing_progress() as show:
        found = run_contrast(
            networks or None,
            LateStore(lambda create: closing.enter_context(Store(db, create=create))),
            reading.read_aloud,
            tags=tags or (),
            labels=Labels.read(labels, label_column, label_tags or ()),
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=show,
            command=command,
        )
    if as_json:
        print_json(found.to_dict())
    elif as_csv:
        write_csv(sys.stdout, list(found.pairs), found.pairs.itertuples(index=False))
    else:
        print_contrast(found)
    for source, reason in found.failures.items():
        note(f"{'Left out' if source in found._too_small else 'Error:'} {naming(source, reason)}")
    if report is not None:
        from wgraph.report.html import write_report

        write_report(found, report, command=command)
        note(f"Wrote {report}.")
    if found.failures.keys() - found._too_small:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(with_groups(contrast))
