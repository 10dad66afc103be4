"""`wgraph study`: repeat the paper's simulation study."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from wgraph.commands import options
from wgraph.commands.invocation import command_line
from wgraph.commands.report_path import check_report_path
from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.terminal import note, print_json, showing_progress


def study(
    context: typer.Context,
    quick: Annotated[
        bool,
        typer.Option(
            "--quick",
            help="A small design: 100 and 316 nodes, the middle density, 5 graphs a cell.",
        ),
    ] = False,
    nodes: Annotated[
        list[int] | None,
        typer.Option("--nodes", metavar="N", help="Repeatable. Default: 100, 147, 215, 316."),
    ] = None,
    rho: Annotated[
        list[float] | None,
        typer.Option(
            "--rho", metavar="X", help="Density. Repeatable. Default: 0.01, 10^-1.5, 0.1."
        ),
    ] = None,
    lam: Annotated[
        list[float] | None,
        typer.Option(
            "--lam",
            metavar="X",
            help="How far edges gather round a few nodes. Repeatable. Default: 1, 2, 3, 5.",
        ),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option("--replicates", min=1, metavar="N", help="Graphs a cell. Default: 100."),
    ] = None,
    q_max: Annotated[
        int, typer.Option("--q-max", min=1, metavar="N", help="The largest number of blocks.")
    ] = 10,
    prior: options.PriorName = "uniform",
    seed: options.Seed = 0,
    effort: options.EffortName = "default",
    fitters: options.Fitters = None,
    weightings: options.Weightings = None,
    motifs: options.Motifs = None,
    plugin_files: options.PluginFiles = None,
    db: options.Db = None,
    force: Annotated[
        bool, typer.Option("--force", help="Compute again the graphs that the store holds.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a report.")
    ] = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
) -> None:
    """Repeat the paper's simulation study, with any fitters, weightings and prior.

    Graphs come from W(u, v) = rho lam^2 (uv)^(lam - 1); by default there are 4,400. They are
    saved as they finish, so an interrupted study resumes when it is run again.
    """
    from wgraph.evaluation.study import make_settings, run_study
    from wgraph.pipeline.plan import make_plan
    from wgraph.registry import Registry
    from wgraph.report.screens.study import print_study, write_study_csv
    from wgraph.storage import Store

    if as_json and as_csv:
        raise UsageError("give --json or --csv, not both")
    plan = make_plan(
        q_max=q_max,
        seed=seed,
        prior=prior,
        effort=effort,
        fitters=fitters,
        weightings=weightings,
        estimators=(),
        motifs=motifs,
        registry=Registry(plugin_files or ()),
    )
    settings = make_settings(plan, nodes, rho, lam, replicates, quick)
    check_report_path(report)
    with Store(db) as store, showing_progress() as show:
        try:
            result = run_study(plan, settings, store, force, jobs, scheduler, show)
        except KeyboardInterrupt:
            note(f"Interrupted. The same command resumes{', without --force' if force else ''}.")
            raise
    if as_json:
        print_json(result.to_dict())
    elif as_csv:
        write_study_csv(result, sys.stdout)
    else:
        print_study(result)
    if report is not None:
        from wgraph.report.html import write_report

        write_report(result, report, command=command_line(context, []))
        note(f"Wrote {report}.")


def register(app: typer.Typer) -> None:
    app.command()(study)
