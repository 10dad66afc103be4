"""The simulation study of Latouche and Robin, for any fitters, weightings and prior."""

from __future__ import annotations

import functools
import itertools
import logging
import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from wgraph.core.models.prior import Prior
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.errors import UsageError, WgraphError
from wgraph.evaluation.simulation.graphons import NotAGraphon, Product
from wgraph.evaluation.study.graph import StudyGraph, study_graph
from wgraph.evaluation.study.result import Study, StudySettings
from wgraph.executors import Failure, open_executor
from wgraph.pipeline.plan import Plan, PluginChoice, make_plan
from wgraph.pipeline.steps import Progress
from wgraph.results import StudyResult

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")
_PAPER = (100, 147, 215, 316), (0.01, 10**-1.5, 0.1), (1, 2, 3, 5), 100
_QUICK = (100, 316), (10**-1.5,), (1, 2, 3, 5), 5
_DESIGN = ("nodes", "rho", "lam", "replicates")
_SAVE_SECONDS = 1.0


def study(
    *,
    nodes: int | Iterable[int] | None = None,
    rho: float | Iterable[float] | None = None,
    lam: float | Iterable[float] | None = None,
    replicates: int | None = None,
    quick: bool = False,
    q_max: int = 10,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    weightings: PluginChoice = None,
    motifs: Any = None,
    store: Store | str | os.PathLike[str] | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Sample graphs from W(u, v) = ρλ²(uv)^(λ−1), and measure how well each weighting finds it.

    By default this is the paper's whole design, 4,400 graphs. Cells with ρλ² > 1 are skipped.
    The arguments not listed here are those of `analyze`.

    Args:
        nodes: The sizes of the graphs. Default: 100, 147, 215 and 316.
        rho: Their densities. Default: 0.01, 10^−1.5 and 0.1.
        lam: How far edges gather round a few nodes; 1 is not at all. Default: 1, 2, 3 and 5.
        replicates: Graphs in each cell. Default: 100.
        quick: Use smaller defaults: 100 and 316 nodes, the middle density, 5 graphs a cell.
        seed: With the cell and the replicate it decides each graph, whatever the method.
        store: A Store, path or URL. Results are saved there as they come, and those that it
            holds already are reused. Without one, nothing is written.
        force: Compute every graph again, as a new study in the store.
        jobs: How many cores to use. Default: all. It does not change the result.
        scheduler: The address of a Dask scheduler to run on.
    """
    plan = make_plan(
        q_max=whole_number("q_max", q_max, 1),
        seed=seed,
        prior=prior,
        effort=effort,
        fitters=fitters,
        weightings=weightings,
        estimators=(),
        motifs=motifs,
    )
    settings = make_settings(plan, nodes, rho, lam, replicates, quick)
    with ExitStack() as stack:
        if isinstance(store, str | os.PathLike):
            from wgraph.storage import Store

            store = stack.enter_context(Store(store))
        elif store is not None and not hasattr(store, "open_study"):
            raise UsageError(f"store must be a Store, a path or a URL, not {store!r}")
        return run_study(plan, settings, store, force, jobs, scheduler, progress)


def make_settings(
    plan: Plan, nodes: Any, rho: Any, lam: Any, replicates: int | None, quick: bool
) -> StudySettings:
    """Check a design, and fill in what is None from the paper's or the quick one."""
    plan.require_blocks("a study of graphons")
    preset = _QUICK if quick else _PAPER
    method = asdict(plan.settings)
    del method["estimators"]
    settings = StudySettings(
        nodes=_levels("nodes", nodes, preset[0], lambda n: whole_number("nodes", n, 2)),
        rho=_levels("rho", rho, preset[1], lambda value: Product(value, 1).rho),
        lam=_levels("lam", lam, preset[2], lambda value: Product(0, value).lam),
        replicates=preset[3] if replicates is None else whole_number("replicates", replicates, 1),
        **method,
    )
    Product(settings.rho[0], settings.lam[0])  # if this is no graphon, then no cell is
    return settings


def run_study(
    plan: Plan,
    settings: StudySettings,
    store: Store | None,
    force: bool,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> Study:
    """Carry out a checked study."""
    shapes = list(itertools.product(settings.rho, settings.lam))
    skipped = tuple(shape for shape in shapes if not _is_graphon(*shape))
    for rho, lam in skipped:
        _log.info(f"Skipping rho = {rho:.3g} with lam = {lam:g}, which is not a graphon.")
    cells = [(n, *shape) for n in settings.nodes for shape in shapes if shape not in skipped]
    # Replicate by replicate, so that progress is even and an interrupted study spans every cell.
    graphs = [StudyGraph(*c, r) for r in range(1, settings.replicates + 1) for c in cells]
    done: dict[StudyGraph, list[StudyResult]] = {}
    number = None
    if store is not None:
        # A graph's result owes nothing to the rest of the design, so designs share their graphs.
        method = {key: value for key, value in asdict(settings).items() if key not in _DESIGN}
        number = store.open_study(method, plan.records, force=force)
        for row in store.load_study_results(number):
            done.setdefault(StudyGraph(row.nodes, row.rho, row.lam, row.replicate), []).append(row)
    missing = [graph for graph in graphs if graph not in done]
    count = len(graphs) - len(missing)
    if count:
        _log.info(f"Reusing {count:,} of {len(graphs):,} graphs from study {number} in the store.")

    def show() -> None:
        if progress is not None:
            progress(f"{count:,} of {len(graphs):,} graphs", count / len(graphs))

    unsaved: list[StudyResult] = []

    def save() -> None:
        rows, unsaved[:] = unsaved[:], []
        if store is not None and number is not None and rows:
            store.save_study_results(number, rows)

    with open_executor(jobs, scheduler) as executor:
        due = time.monotonic()
        try:
            for graph, rows in executor.map(functools.partial(study_graph, plan), missing, show):
                if isinstance(rows, Failure):
                    raise _blamed(graph, rows) from rows.error
                done[graph] = rows
                unsaved.extend(rows)
                if time.monotonic() >= due:
                    save()
                    due = time.monotonic() + _SAVE_SECONDS
                count += 1
                show()
        finally:
            save()
    results = tuple(row for graph in sorted(graphs) for row in done[graph])
    return Study(settings, results, skipped, number, plan.records)


def _levels(
    name: str, given: Any, default: Sequence[Any], check: Callable[[Any], Any]
) -> tuple[Any, ...]:
    if given is None:
        given = default
    several = isinstance(given, Iterable) and not isinstance(given, str)
    levels = tuple(sorted({check(value) for value in (given if several else [given])}))
    if not levels:
        raise UsageError(f"{name} needs at least one value")
    return levels


def _is_graphon(rho: float, lam: float) -> bool:
    try:
        Product(rho, lam)
    except NotAGraphon:
        return False
    return True


def _blamed(graph: StudyGraph, failure: Failure) -> WgraphError:
    kind = type(failure.error) if isinstance(failure.error, WgraphError) else WgraphError
    return kind(f"{graph}: {failure}")
