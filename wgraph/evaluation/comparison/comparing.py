"""Weightings side by side: which one best predicts held-out dyads, across networks."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from wgraph.core.models.prior import Prior
from wgraph.core.runtime.errors import StoreError
from wgraph.evaluation.comparison.cases import ComparisonPlan
from wgraph.evaluation.comparison.result import Comparison
from wgraph.evaluation.comparison.work import Work
from wgraph.evaluation.sources import LateStore, Source, sources_of
from wgraph.executors import open_executor
from wgraph.formats import read_network
from wgraph.pipeline.plan import PluginChoice
from wgraph.pipeline.steps import Progress
from wgraph.registry import Registry
from wgraph.results import Analysis

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")


def compare(
    networks: Any = None,
    *,
    store: Store | str | os.PathLike[str] | None = None,
    tags: str | Sequence[str] = (),
    weightings: PluginChoice = None,
    baseline: str = "map",
    folds: int = 5,
    q_max: int | None = None,
    seed: int | None = None,
    prior: str | Prior | None = None,
    effort: str | None = None,
    fitters: PluginChoice = None,
    estimators: PluginChoice = None,
    motifs: Any = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    mechanisms: Any = None,
    overdispersed: bool = False,
) -> Comparison:
    """Score weightings on held-out dyads, network by network, and sum up across networks.

    Where edges have counts, those are scored too. A network that fails is left out, logged,
    and named in the result's `failures`. If all of them fail, the error is raised.

    Args:
        networks: A network, a list of them, or a dict of them by name. Each is anything that
            `read_network` reads, a folder, an Analysis, or a stored run's id or name.
            Default: the latest run of each network in `store`.
        store: A Store, or its path or URL. Runs and scores are saved there, and reused from
            there. Without one, nothing is written.
        tags: Without `networks`, take only runs that have all these tags.
        weightings: As for `analyze`. Default: those that all the stored runs have, else `map` and
            `bma`. The baseline is always added.
        baseline: The weighting that differences are measured from.
        folds: Into how many parts the dyads are split. Each costs one more fit of the network.
        q_max, seed, prior, effort, fitters, estimators, motifs: As for `analyze`. One that is left
            out is a stored run's or an Analysis's own, else the default.
        force: Compute the scores again even if they are stored.
        jobs: How many cores to use. Default: all. It does not change the result.
        scheduler: The address of a Dask scheduler to do the work on.
        progress: Called with the current step and the share of the work that is done.
        mechanisms, overdispersed: As for `analyze`. They add `sampled` to the weightings.
    """
    given = {
        "q_max": q_max,
        "seed": seed,
        "prior": prior,
        "effort": effort,
        "fitters": fitters,
        "weightings": weightings,
        "estimators": estimators,
        "motifs": motifs,
        "mechanisms": mechanisms,
        "overdispersed": overdispersed,
    }
    asked_for = ComparisonPlan(given, baseline, folds, force, Registry())
    with ExitStack() as closing:
        comparison = run_comparison(
            networks,
            asked_for,
            LateStore.of(store, closing),
            tags=tags,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for label, reason in comparison.failures.items():
        _log.warning(f"Left out {label}: {reason}")
    return comparison


def run_comparison(
    networks: Any,
    asked_for: ComparisonPlan,
    store: LateStore,
    *,
    tags: str | Sequence[str] = (),
    read: Callable[[Any], Any] = read_network,
    reads_covariates: bool = False,
    command: Callable[[str], str | None] = lambda source: None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """`compare`, for the command line too."""
    sources = sources_of(networks, tags, read, store)
    offers = list(_on_offer(sources, reads_covariates))
    asked_for.choose_weightings([x for x, _ in offers], any(has for _, has in offers))
    with open_executor(jobs, scheduler) as executor:
        return Work(asked_for, sources, store, command, progress).run(executor)


def _on_offer(
    sources: Sequence[Source], reads_covariates: bool
) -> Iterator[tuple[Sequence[str], bool]]:
    """Each source's weightings, if it has been analysed, and whether it has covariates."""
    for source in sources:
        with suppress(StoreError):  # it fails again, and is reported, when its turn comes
            loaded = source.load() if source.is_analysis else None
            if isinstance(loaded, Analysis):
                yield loaded.settings.weightings, bool(loaded.network.covariates)
            else:
                yield (), reads_covariates or source.has_covariates
