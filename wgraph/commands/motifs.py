"""`wgraph motifs`: other motifs or estimators on a stored run, without refitting."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from wgraph.commands import options
from wgraph.commands.choosing import load_run
from wgraph.commands.invocation import command_line
from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.report.output.terminal import note, print_json, showing_progress

if TYPE_CHECKING:
    from wgraph.pipeline.plan import Plan
    from wgraph.results import Analysis
    from wgraph.storage import Store


def motifs(
    context: typer.Context,
    run: options.Run,
    chosen: Annotated[
        list[str] | None,
        typer.Option(
            "--motif",
            metavar="MOTIF",
            help="A name such as triangle, edges such as 0-1,1-2,2-3,3-4,4-0, all4 or all5; "
            "if directed, feedforward, 030C or '0>1,1>2'; if two-mode, butterfly or r0-c0,r0-c1. "
            "Repeat for several. Default: the run's.",
        ),
    ] = None,
    estimators: Annotated[
        list[str] | None,
        typer.Option(
            "--estimator",
            metavar="NAME",
            help="Repeat for several. Options follow a colon: NAME:option=value. "
            "Default: the run's.",
        ),
    ] = None,
    plugin_files: options.PluginFiles = None,
    db: options.Db = None,
    force: Annotated[
        bool, typer.Option("--force", help="Compute again even if the store holds the same run.")
    ] = False,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Test other motifs, or use other estimators, on a stored run without refitting.

    The result is saved as a new run with RUN's tags, and RUN stays as it is. If the motifs are the
    same, the new run keeps the results of RUN's other estimators too.
    """
    from wgraph.core.runtime.arguments import core_count
    from wgraph.pipeline.analysis import reestimate
    from wgraph.pipeline.plan import make_plan
    from wgraph.registry import Registry
    from wgraph.storage import Store

    registry = Registry(plugin_files or ())
    with Store(db, create=False) as store:
        source, analysis = load_run(store, run)
        try:
            resolved = registry.resolve_all("estimator", estimators or analysis.settings.estimators)
        except UsageError as error:
            if estimators:
                raise
            raise UsageError(
                f"run {source} used an estimator that is not available: {error} Load its file "
                "with --plugin, or choose others with --estimator."
            ) from error
        plan = make_plan(
            estimators=resolved, motifs=chosen or analysis.settings.motifs, registry=registry
        )
        labels, tags = plan.settings.estimators, store._tags(source)
        kept = (
            analysis.settings.estimators if plan.settings.motifs == analysis.settings.motifs else ()
        )
        kept = tuple(label for label in kept if label not in labels)
        if not force and (found := _reusable(store, analysis, plan, kept)):
            note(f"Reused run {found[0]}, which holds these results. --force computes them again.")
            store._mark_asked([found[0]])
            _print(found[0], _only(found[1], labels), as_json)
            return
        store.check_writable()
        with showing_progress() as show:
            result = reestimate(analysis, plan.motifs, resolved, registry, core_count(jobs), show)
        commands = store.command(source), command_line(context, [str(source)])
        try:
            whole = _joined(_only(analysis, kept), result)
            saved = store.save(whole, tags=tags, command=" && ".join(filter(None, commands)))
        except StoreError as error:
            _print(None, result, as_json)
            raise StoreError(f"the result was printed but not saved: {error}") from error
    taken = "fits and other estimators" if kept else "fits"
    note(f"Saved as run {saved}, with the {taken} of run {source}.")
    _print(saved, result, as_json)


def _only(analysis: Analysis, estimators: tuple[str, ...]) -> Analysis:
    plugins = (p for p in analysis.plugins if p.kind != "estimator" or p.label in estimators)
    return replace(
        analysis,
        settings=replace(analysis.settings, estimators=estimators),
        motif_results=tuple(r for r in analysis.motif_results if r.estimator in estimators),
        index_results=tuple(r for r in analysis.index_results if r.estimator in estimators),
        plugins=tuple(plugins),
    )


def _joined(old: Analysis, new: Analysis) -> Analysis:
    return replace(
        new,
        settings=replace(
            new.settings, estimators=old.settings.estimators + new.settings.estimators
        ),
        motif_results=old.motif_results + new.motif_results,
        index_results=old.index_results + new.index_results,
        plugins=old.plugins + tuple(p for p in new.plugins if p.kind == "estimator"),
    )


def _reusable(
    store: Store, analysis: Analysis, plan: Plan, kept: tuple[str, ...]
) -> tuple[int, Analysis] | None:
    """A stored run with the fits of `analysis`, and the motifs and estimators of `plan`."""
    asked, old = plan.settings, _only(analysis, kept)
    own = [record for record in plan.records if record.kind == "estimator"]
    if asked.motifs == old.settings.motifs and all(record in analysis.plugins for record in own):
        settings, records = analysis.settings, list(analysis.plugins)
    else:
        settings = replace(old.settings, estimators=kept + asked.estimators, motifs=asked.motifs)
        records = [*old.plugins, *own]
    run = store.find(analysis.network, settings, records)
    if run is None:
        return None
    stored = store.load(run)
    # A run made by another version of wgraph can have the same settings and other fits.
    is_same = (stored.fits, stored.blockless_fits) == (analysis.fits, analysis.blockless_fits)
    return (run, stored) if is_same else None


def _print(run: int | None, analysis: Analysis, as_json: bool) -> None:
    from wgraph.report.screens.summary import print_summary

    if as_json:
        print_json({"run": run, **analysis.to_dict()})
    else:
        print_summary(analysis, run)


def register(app: typer.Typer) -> None:
    app.command()(motifs)
