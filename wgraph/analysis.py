"""One network: fit, weigh, estimate."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from wgraph.core.arrays import Floats
from wgraph.core.blas import one_blas_thread
from wgraph.core.cautions import cautions, has_peaked
from wgraph.core.defaults import Q_STAGES
from wgraph.core.errors import InputError
from wgraph.core.fit import Fit
from wgraph.core.interfaces import FitRequest, HeldOut, MotifRequest, WeightRequest
from wgraph.core.motifs.counting import check_countable, count
from wgraph.core.motifs.motif import parse_motifs
from wgraph.core.motifs.result import MotifResult
from wgraph.core.motifs.significance import tabulate
from wgraph.core.network import Network
from wgraph.core.prior import Prior, resolve_prior
from wgraph.core.seeds import derive_seed
from wgraph.formats import read_network
from wgraph.memory import largest_q, require_memory
from wgraph.plan import Plan, PluginChoice, core_count, make_plan
from wgraph.registry import Plugin
from wgraph.registry.calls import call_estimator, call_fitter, call_weighting
from wgraph.results import Analysis

#: Told what is being done, and the share of that which is finished.
Progress = Callable[[str, float], None]


def analyze(
    network: Any,
    *,
    q_max: int | None = None,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    weightings: PluginChoice = None,
    estimators: PluginChoice = None,
    motifs: Any = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Fit block models to a network, weigh them, and test its motifs.

    Args:
        network: A Network, or anything that `read_network` reads.
        q_max: The largest number of blocks. By default Q grows until the bound has peaked.
        seed: The same seed gives the same result.
        prior: `uniform`, `jeffreys`, `empirical`, or a Prior.
        effort: `quick`, `default` or `thorough`: how hard fitters search.
        fitters: Names such as `"vbem"`, or plugin objects. Default: `vbem`.
        weightings: Likewise; options follow a colon, as in `"tempered:t=2"`. Default: `map`, `bma`.
        estimators: Likewise. Default: `posterior`, `conditional`.
        motifs: Names, edge spellings, adjacency matrices or networkx graphs. Default: the nine
            connected motifs on 2 to 4 nodes.
        jobs: How many cores to use. Default: all. It does not change the result.
        progress: Called with the current step and the share of it that is done.
    """
    plan = make_plan(
        q_max=q_max,
        seed=seed,
        prior=prior,
        effort=effort,
        fitters=fitters,
        weightings=weightings,
        estimators=estimators,
        motifs=motifs,
    )
    started = time.perf_counter()
    network = read_network(network)
    return execute(network, plan, core_count(jobs), progress, time.perf_counter() - started)


def fit(
    network: Any,
    *,
    q_max: int | None = None,
    seed: int = 0,
    prior: str | Prior = "uniform",
    effort: str = "default",
    fitters: PluginChoice = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Fit]:
    """The fits that `analyze` would make, by fitter and then by Q. Arguments are as there."""
    plan = make_plan(
        q_max=q_max, seed=seed, prior=prior, effort=effort, fitters=fitters, estimators=()
    )
    return list(Steps(read_network(network), plan, core_count(jobs), progress).fit())


def count_motifs(
    network: Any, motifs: Any = None, *, jobs: int | None = None
) -> dict[str, int | None]:
    """Exact non-induced counts by motif name. A motif too large to count gives None."""
    network, chosen = read_network(network), parse_motifs(motifs)
    check_countable(network, chosen)
    return dict(count(network, chosen, core_count(jobs)))


def estimate_motifs(
    analysis: Analysis,
    *,
    motifs: Any = None,
    estimators: PluginChoice = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """A copy of an analysis with the results of other motifs or estimators, without refitting.

    Whichever of `motifs` and `estimators` is left out stays as it was.
    """
    return reestimate(analysis, motifs, estimators, None, core_count(jobs), progress)


def reestimate(
    analysis: Analysis,
    motifs: Any,
    estimators: PluginChoice,
    registry: Any,
    threads: int,
    progress: Progress | None,
) -> Analysis:
    """`estimate_motifs`, with plugins from a given registry."""
    old = analysis.settings
    # The run's own fitters and weightings are not needed, and may be uninstalled by now.
    asked = make_plan(
        estimators=old.estimators if estimators is None else estimators,
        motifs=old.motifs if motifs is None else motifs,
        registry=registry,
    )
    settings = replace(old, estimators=asked.settings.estimators, motifs=asked.settings.motifs)
    plan = replace(asked, settings=settings, fitters=(), weightings=())
    check_countable(analysis.network, plan.motifs)
    steps = Steps(analysis.network, plan, threads, progress)
    results = steps.estimate(analysis.fits, analysis.fit_weights)
    kept = tuple(record for record in analysis.plugins if record.kind != "estimator")
    return replace(
        analysis,
        settings=settings,
        motif_results=results,
        plugins=kept + plan.records,
        seconds={**analysis.seconds, **steps.seconds},
    )


def execute(
    network: Network,
    plan: Plan,
    threads: int = 1,
    progress: Progress | None = None,
    read_seconds: float = 0.0,
) -> Analysis:
    """Carry out a plan on one network."""
    steps = Steps(network, plan, threads, progress)
    if plan.estimators:
        check_countable(network, plan.motifs)
    fits = steps.fit()
    weights = steps.weigh(fits)
    results = steps.estimate(fits, weights)
    return Analysis(
        network=network,
        settings=plan.settings,
        prior=steps.prior,
        fits=fits,
        fit_weights=weights,
        motif_results=results,
        plugins=plan.records,
        seconds={"read": read_seconds, **steps.seconds},
        warnings=cautions(network, plan.settings.q_max, fits, weights),
    )


@dataclass
class Steps:
    """The steps of a plan on one network, each timed and each with seeds of its own."""

    network: Network
    plan: Plan
    threads: int = 1
    progress: Progress | None = None
    seconds: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.network.n_nodes < 2:
            raise InputError(
                f"{self.network.name}: a network needs at least two nodes, "
                f"and this has {self.network.n_nodes}"
            )
        self.prior = resolve_prior(self.plan.settings.prior, self.network)

    def fit(self) -> tuple[Fit, ...]:
        """Every fitter's fits. Without `q_max`, the range grows until the bound has peaked."""
        q_max, n_nodes = self.plan.settings.q_max, self.network.n_nodes
        ends = sorted({min(end, n_nodes) for end in (Q_STAGES if q_max is None else [q_max])})
        require_memory(self.network, ends[0], len(self.plan.fitters))
        affordable = largest_q(self.network, len(self.plan.fitters))
        with self._step("fit"):
            fits = self._fit_up_to(ends[0], ())
            for end in ends[1:]:
                if has_peaked(fits) or end > affordable:
                    break
                fits = self._fit_up_to(end, fits)
        return fits

    def weigh(self, fits: Sequence[Fit]) -> dict[str, Floats]:
        held_out = functools.cache(lambda: self._cross_validate(fits))
        with self._step("weights"):
            return {
                plugin.label: call_weighting(
                    plugin, WeightRequest(fits=fits, held_out=held_out, **self._shared(plugin))
                )
                for plugin in self.plan.weightings
            }

    def estimate(
        self, fits: Sequence[Fit], weights: Mapping[str, Floats]
    ) -> tuple[MotifResult, ...]:
        motifs, results = self.plan.motifs, []
        with self._step("motifs"):
            if not motifs or not self.plan.estimators:
                return ()
            self._report("Counting motifs", 0.0)
            observed = count(self.network, motifs, self.threads)
            for plugin in self.plan.estimators:
                cache: dict[Any, Any] = {}
                for weighting, values in weights.items():
                    request = MotifRequest(
                        fits=fits,
                        weights=values,
                        motifs=motifs,
                        observed=dict(observed),
                        cache=cache,
                        **self._shared(plugin),
                    )
                    estimates = call_estimator(plugin, request)
                    results += tabulate(
                        self.network, motifs, observed, estimates, weighting, plugin.label
                    )
        return tuple(results)

    def _fit_up_to(self, q_max: int, earlier: Sequence[Fit]) -> tuple[Fit, ...]:
        fits: list[Fit] = []
        for plugin in self.plan.fitters:
            request = FitRequest(
                q_values=range(1, q_max + 1),
                previous=tuple(fit for fit in earlier if fit.fitter == plugin.label),
                **self._shared(plugin, f", Q = 1 to {q_max}"),
            )
            fits += call_fitter(plugin, request)
        return tuple(fits)

    def _cross_validate(self, fits: Sequence[Fit]) -> HeldOut:
        from wgraph.core.heldout import cross_validate

        settings = self.plan.settings
        plan = replace(self.plan, settings=replace(settings, q_max=max(fit.q for fit in fits)))
        return cross_validate(
            self.network,
            refit=lambda training: Steps(training, plan, self.threads).fit(),
            seed=derive_seed(settings.seed, "weighting folds"),
            progress=functools.partial(self._report, "Cross-validating"),
        )

    def _shared(self, plugin: Plugin, detail: str = "") -> dict[str, Any]:
        """The fields that every request has. Reports that the plugin is starting."""
        progress = functools.partial(
            self._report, f"{plugin.kind.capitalize()} {plugin.label}{detail}"
        )
        progress(0.0)
        return {
            "network": self.network,
            "prior": self.prior,
            "seed": derive_seed(self.plan.settings.seed, plugin.kind, plugin.name),
            "effort": self.plan.settings.effort,
            "threads": self.threads,
            "progress": progress,
        }

    def _report(self, what: str, fraction: float) -> None:
        if self.progress is not None:
            self.progress(what, fraction)

    @contextmanager
    def _step(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        with one_blas_thread():
            yield
        self.seconds[name] = time.perf_counter() - started
