"""`wgraph compare`: weightings side by side across networks."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wgraph.commands import options
from wgraph.commands.groups import with_groups
from wgraph.commands.invocation import command_line, was_given
from wgraph.commands.planning import PlanOptions
from wgraph.commands.reading import ReaderOptions
from wgraph.commands.report_path import check_report_path
from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.terminal import note, print_json, showing_progress


def compare(
    context: typer.Context,
    networks: options.Networks = None,
    *,
    planning: PlanOptions,
    baseline: Annotated[
        str,
        typer.Option("--baseline", metavar="NAME", help="The weighting to measure the rest from."),
    ] = "map",
    folds: Annotated[
        int, typer.Option("--folds", min=2, metavar="K", help="Parts to split the dyads into.")
    ] = 5,
    reading: ReaderOptions,
    db: options.Db = None,
    tags: options.StoredTags = None,
    force: Annotated[
        bool, typer.Option("--force", help="Compute the scores again even if they are stored.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a report.")
    ] = None,
    summary_only: Annotated[
        bool, typer.Option("--summary", help="In a table or CSV, print only the summary.")
    ] = False,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
) -> None:
    """Score weightings on held-out dyads, and say which is better across networks.

    Scores are stored and reused. For a stored run, an option that is left out is the run's own.
    Example: wgraph compare --weighting bma --weighting stacking
    """
    if as_json and as_csv:
        raise UsageError("give either --json or --csv")
    reading.check_needed(bool(networks))

    from wgraph.evaluation.comparison import run_comparison
    from wgraph.evaluation.comparison.cases import ComparisonPlan
    from wgraph.evaluation.sources import LateStore
    from wgraph.executors import naming
    from wgraph.registry import Registry
    from wgraph.report.screens.comparison import print_comparison, write_comparison_csv
    from wgraph.storage import Store

    asked = {name: value for name, value in asdict(planning).items() if was_given(context, name)}
    registry = Registry(asked.pop("plugin_files", ()))
    asked_for = ComparisonPlan(asked, baseline, folds, force, registry)
    check_report_path(report)
    with ExitStack() as closing, showing_progress() as show:
        comparison = run_comparison(
            networks or None,
            asked_for,
            LateStore(lambda create: closing.enter_context(Store(db, create=create))),
            tags=tags or (),
            read=reading.read_aloud,
            reads_covariates=bool({"covariates", "dyad_covariates"} & reading.keywords().keys()),
            command=lambda source: command_line(context, [source]),
            jobs=jobs,
            scheduler=scheduler,
            progress=show,
        )
    if as_json:
        print_json(comparison.to_dict())
    elif as_csv:
        write_comparison_csv(sys.stdout, comparison, summary_only)
    else:
        print_comparison(comparison, summary_only)
    for label, reason in comparison.failures.items():
        note(f"Error: {naming(label, reason)}")
    if report is not None:
        from wgraph.report.html import write_report

        write_report(comparison, report, command=command_line(context, networks or ()))
        note(f"Wrote {report}.")
    if comparison.failures:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(with_groups(compare))
