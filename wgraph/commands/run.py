"""`wgraph run`: fit, weigh, test motifs, store, and say what was found."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wgraph.commands import options
from wgraph.commands.failures import describe
from wgraph.commands.groups import with_groups
from wgraph.commands.invocation import command_line
from wgraph.commands.planning import PlanOptions
from wgraph.commands.reading import ReaderOptions
from wgraph.commands.report_path import check_report_path
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.report.output.terminal import network_size, note, print_json, say, showing_progress

if TYPE_CHECKING:
    from wgraph.pipeline.batch import Batch, Outcome
    from wgraph.results.records import Headline


def run(
    context: typer.Context,
    networks: Annotated[
        list[str],
        typer.Argument(
            metavar="NETWORK",
            help="Files, folders of files, example:karate, or - for standard input.",
        ),
    ],
    planning: PlanOptions,
    reading: ReaderOptions,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The network's name. Default: the file's."),
    ] = None,
    db: options.Db = None,
    tags: Annotated[
        list[str] | None,
        typer.Option("--tag", metavar="TAG", help="Tag the runs, to find them by. Repeatable."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Fit again even if the store holds the same run.")
    ] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    report: Annotated[
        Path | None,
        typer.Option("--report", metavar="FILE.html", help="Also write a report. One network."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Fit block models to networks, weigh them, test motifs, and store the results.

    Each network is saved as it finishes, so an interrupted batch resumes when it is run again.
    """
    from wgraph.formats import expand
    from wgraph.pipeline.batch import Batch
    from wgraph.storage import Store
    from wgraph.storage.selection import clean_tags

    plan, sources = planning.plan(), expand(networks)
    if len(sources) > 1 and name is not None:
        raise UsageError(f"--name names one network, and there are {len(sources)}")
    if len(sources) > 1 and report is not None:
        raise UsageError(
            f"--report describes one network, and there are {len(sources)}. Use `wgraph report "
            "RUN` for each afterwards, or `wgraph compare --report` for all of them together."
        )
    check_report_path(report)
    batch = Batch(
        plan,
        open_store=lambda: Store(db),
        reader_options={**reading.keywords(), "name": name},
        tags=clean_tags(tags or ()),
        force=force,
        loads_reused=as_json or len(sources) == 1,
        command=lambda source: command_line(context, [source]),
    )
    if len(sources) == 1:
        _run_one(batch, sources[0], jobs, scheduler, report, as_json)
    else:
        _run_many(batch, sources, jobs, scheduler, as_json)


def _run_one(
    batch: Batch,
    source: str,
    jobs: int | None,
    scheduler: str | None,
    report: Path | None,
    as_json: bool,
) -> None:
    from wgraph.executors import open_executor
    from wgraph.report.screens.summary import print_summary

    def tell_notes(source: str, notes: Sequence[str]) -> None:
        for line in notes:
            note(line)

    outcomes: list[Outcome] = []
    with open_executor(jobs, scheduler, in_process=True) as executor, showing_progress() as show:
        batch.run(
            [source],
            executor,
            outcomes.append,
            on_read=tell_notes,
            progress=None if scheduler else show,
            waiting=lambda: show("Waiting for the cluster", 0.0),
        )
    (outcome,) = outcomes
    if outcome.analysis is not None:
        if outcome.reused:
            note(f"{_reuse_sentence(outcome)} --force fits it again.")
        elif outcome.fits_from:
            note(f"Reused the fits of run {_runs(outcome.fits_from)}. --force fits them again.")
        if as_json:
            print_json({"run": outcome.run, **outcome.analysis.to_dict()})
        else:
            print_summary(outcome.analysis, outcome.run)
        if report is not None:
            from wgraph.report.html import write_report

            if outcome.error is not None:  # writing the report may fail too, and hide this
                note("The result was not saved.")
            write_report(outcome.analysis, report, command=batch.command(source))
            note(f"Wrote {report}.")
        if outcome.error is not None:
            raise WgraphError(_problem(outcome)) from outcome.error
    elif outcome.error is not None:
        raise outcome.error


def _run_many(
    batch: Batch, sources: list[str], jobs: int | None, scheduler: str | None, as_json: bool
) -> None:
    from wgraph.executors import open_executor

    # Workers even for one job: a network that exhausts memory must not end the batch.
    with open_executor(jobs, scheduler, in_process=False) as executor, showing_progress() as show:
        tally = _Tally(len(sources), as_json, show)
        try:
            batch.run(sources, executor, tally.add, tally.tell_notes, waiting=tally.show)
        except KeyboardInterrupt:
            note(f"Interrupted after {tally.count} of {tally.total}. The same command resumes.")
            raise
    tally.conclude()


@dataclass
class _Tally:
    """Prints a line for each network of a batch, and keeps only what the last lines need."""

    total: int
    as_json: bool
    progress: Callable[[str, float], None]
    fitted: int = 0
    reused: int = 0
    warned: int = 0
    failures: list[str] = field(default_factory=list)

    @property
    def count(self) -> int:
        return self.fitted + self.reused + len(self.failures)

    def show(self) -> None:
        self.progress(f"{self.count:,} of {self.total:,} networks", self.count / self.total)

    def tell_notes(self, source: str, notes: Sequence[str]) -> None:
        for line in notes:
            note(f"{source}: {line}")

    def add(self, outcome: Outcome) -> None:
        from wgraph.executors import naming

        if outcome.headline is not None:
            self.warned += bool(outcome.headline.n_warnings)
            if not self.as_json:
                say(_line(outcome, outcome.headline))
            elif outcome.analysis is not None:
                print_json({"run": outcome.run, **outcome.analysis.to_dict()})
                if outcome.reused:
                    note(f"{outcome.source}: {_reuse_sentence(outcome)}")
        if outcome.error is not None:
            self.failures.append(naming(outcome.source, _problem(outcome)))
            note(f"Failed: {self.failures[-1]}")
        elif outcome.reused:
            self.reused += 1
        else:
            self.fitted += 1
        self.show()

    def conclude(self) -> None:
        note(
            f"{self.total:,} networks: {self.fitted:,} fitted, {self.reused:,} reused, "
            f"{len(self.failures):,} failed."
        )
        if self.warned:
            note(f"{self.warned:,} had warnings, which `wgraph show RUN` prints.")
        for failure in sorted(self.failures):
            note(f"Error: {failure}")
        if self.failures:
            raise typer.Exit(1)


def _problem(outcome: Outcome) -> str:
    assert outcome.error is not None
    unsaved = "" if outcome.analysis is None else "the result was printed but not saved: "
    return unsaved + describe(outcome.error)


def _reuse_sentence(outcome: Outcome) -> str:
    assert outcome.analysis is not None
    if outcome.twin is not None:
        return f"Reused run {outcome.run}: it is the same network as {outcome.twin}."
    return (
        f"Reused run {outcome.run}, which has the same network (stored as "
        f"'{outcome.analysis.network.name}'), settings and versions."
    )


def _runs(runs: tuple[int, ...]) -> str:
    return " and ".join(map(str, runs))


def _line(outcome: Outcome, headline: Headline) -> str:
    parts = [
        network_size(headline.n_nodes, headline.n_edges),
        f"most weight on Q = {headline.best_q} ({headline.weighting})"
        if headline.best_q
        else "no blocks",
    ]
    if headline.n_warnings:
        parts.append(f"{headline.n_warnings} warning{'s' * (headline.n_warnings > 1)}")
    if outcome.fits_from and not outcome.reused:
        parts.append(f"fits of run {_runs(outcome.fits_from)}")
    if outcome.reused:
        parts.append(
            f"reused, same network as {outcome.twin}"
            if outcome.twin
            else f"reused, stored as '{headline.name}'"
        )
    label = "not saved" if outcome.run is None else f"run {outcome.run}"
    return f"{label}  {outcome.source}: {'; '.join(parts)}"


def register(app: typer.Typer) -> None:
    app.command()(with_groups(run))
