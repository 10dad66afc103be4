"""Weightings side by side: which one best predicts held-out dyads, across networks."""

from __future__ import annotations

import functools
import logging
import numbers
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.evaluation.comparison.cases import ComparisonPlan
from wgraph.evaluation.comparison.result import Comparison
from wgraph.evaluation.comparison.work import Source, Work
from wgraph.executors import open_executor
from wgraph.formats import expand, read_network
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
) -> Comparison:
    """Score weightings on held-out dyads, network by network, and sum up across networks.

    A network that fails is left out, logged, and named in the result's `failures`. If all of them
    fail, the error is raised.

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
    }
    asked_for = ComparisonPlan(given, baseline, folds, force, Registry())
    with ExitStack() as closing:

        def open_store(create: bool) -> Store | None:
            if not isinstance(store, str | os.PathLike):
                return store
            from wgraph.storage import Store

            return closing.enter_context(Store(store, create=create))

        comparison = run_comparison(
            networks,
            asked_for,
            open_store,
            tags=[tags] if isinstance(tags, str) else tags,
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
    open_store: Callable[[bool], Store | None],
    *,
    tags: Sequence[str] = (),
    read: Callable[[Any], Any] = read_network,
    reads_covariates: bool = False,
    command: Callable[[str], str | None] = lambda source: None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """`compare`, for the command line too. `open_store` is told whether it may create a store."""
    opened: list[Store | None] = []

    def store(create: bool = True) -> Store | None:
        if not opened:
            opened.append(open_store(create))
        return opened[0]

    if networks is None:
        sources = _stored_sources(store(create=False), tags)
    elif tags:
        raise UsageError("tags choose among stored runs, so give either networks or tags")
    else:
        sources = [_source(*named, read, store) for named in _each_network(networks)]
        if not sources:
            raise UsageError("there is no network to compare")
    offers = list(_on_offer(sources, reads_covariates))
    asked_for.choose_weightings([x for x, _ in offers], any(has for _, has in offers))
    with open_executor(jobs, scheduler) as executor:
        return Work(asked_for, sources, store, command, progress).run(executor)


def _stored_sources(store: Store | None, tags: Sequence[str]) -> list[Source]:
    if store is None:
        raise UsageError("give networks to compare, or a store that holds some")
    runs = sorted(store.run_ids(tags=tags, latest_per_network=True))
    if not runs:
        which = f"no run tagged {' and '.join(tags)}" if tags else "no runs"
        raise StoreError(f"the store has {which}. Name networks to compare, or run some first.")
    return [_stored(store, run) for run in runs]


def _stored(store: Store, run: int, name: str | None = None) -> Source:
    return Source(f"run {run}", functools.partial(store.load, run), run, name, is_analysis=True)


def _each_network(networks: Any) -> Iterator[tuple[int, str | None, Any]]:
    """Each network's place in the argument, the name given to it, and the thing to read."""
    if isinstance(networks, Mapping):
        yield from ((at, str(name), data) for at, (name, data) in enumerate(networks.items()))
        return
    several = isinstance(networks, list | tuple | range | Iterator)
    for at, data in enumerate(networks if several else [networks]):
        is_path = isinstance(data, str | os.PathLike)
        yield from ((at, None, one) for one in (expand([str(data)]) if is_path else [data]))


def _source(
    at: int,
    name: str | None,
    data: Any,
    read: Callable[[Any], Any],
    store: Callable[[bool], Store | None],
) -> Source:
    if isinstance(data, numbers.Integral):
        if (holder := store(False)) is None:
            raise UsageError(f"{data} is taken for a run's id, so give the store that holds it")
        return _stored(holder, holder.resolve(int(data)), name)
    if isinstance(data, str) and (stored := _stored_by_name(data, name, store)):
        return stored
    label = str(data) if isinstance(data, str | os.PathLike) else name or f"network {at + 1}"
    if isinstance(data, Analysis):
        return Source(label, lambda: data, name=name, is_analysis=True)
    has_covariates = isinstance(data, Network) and bool(data.covariates)
    return Source(label, functools.partial(read, data), name=name, has_covariates=has_covariates)


def _stored_by_name(
    text: str, name: str | None, store: Callable[[bool], Store | None]
) -> Source | None:
    """The run that `text` names, if it names no file. Otherwise the reader has its say."""
    if text == "-" or text.startswith("example:") or os.path.lexists(text):
        return None
    holder = None
    try:
        holder = store(False)
        if holder is None:
            return None
        if str(run := holder.resolve(text)) != text:
            _log.info(f"Using run {run} for {text}.")
        return _stored(holder, run, name)
    except StoreError:
        if holder is not None and holder.run_ids(network=text):  # several have that name
            raise
        return None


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
