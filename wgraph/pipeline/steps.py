"""Carrying out a plan on one network: fit, weigh, estimate."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wgraph.core.cautions import cautions, has_peaked
from wgraph.core.fits.fit import (
    AnyFit,
    Fit,
    among_blocks,
    by_kind,
    fitters_of,
    mixture_of,
    within_fitters,
)
from wgraph.core.fits.predictive import Predictive
from wgraph.core.interfaces import FitRequest, HeldOut, WeightRequest
from wgraph.core.models.prior import resolve_prior
from wgraph.core.motifs.counting.counts import check_countable
from wgraph.core.motifs.counting.induced import count_with_supergraphs, with_induced
from wgraph.core.motifs.indices import indices_of
from wgraph.core.motifs.result import IndexResult, MotifResult
from wgraph.core.motifs.significance import tabulate, tabulate_indices
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, frozen
from wgraph.core.runtime.blas import one_blas_thread
from wgraph.core.runtime.defaults import MOST_SAMPLED_BLOCKS, Q_STAGES
from wgraph.core.runtime.errors import InputError
from wgraph.core.runtime.seeds import derive_seed
from wgraph.pipeline.compiling import compiling_ahead
from wgraph.pipeline.estimating import estimates_under
from wgraph.pipeline.memory import largest_q, require_memory
from wgraph.pipeline.plan import Plan
from wgraph.pipeline.reuse import Known, step_keys
from wgraph.registry import Plugin
from wgraph.registry.calls import (
    call_blockless_fitter,
    call_fitter,
    call_weighting,
)
from wgraph.results import Analysis
from wgraph.results.convergence import chain_warnings
from wgraph.results.families import Family, families_of
from wgraph.results.sampling import draws_by_fitter

#: Told what is being done, and the share of that which is finished.
Progress = Callable[[str, float], None]


def execute(
    network: Network,
    plan: Plan,
    threads: int = 1,
    progress: Progress | None = None,
    read_seconds: float = 0.0,
    known: Known | None = None,
) -> Analysis:
    """Carry out a plan on one network."""
    steps = Steps(network, plan, threads, progress, known or Known())
    plan = steps.plan
    if plan.estimators:
        check_countable(network, plan.motifs)
    with compiling_ahead(network, plan, threads, progress):
        every = steps.fit()
        shares = steps.weigh(every)
        (results, indices), (fits, blockless) = steps.estimate(every, shares), by_kind(every)
    weights = {x: own for x in shares if (own := among_blocks(every, shares[x])) is not None}
    fitters = {fit.fitter for fit in blockless}
    beyond = [x.label for x in plan.weightings if fitters.intersection(plan.fitters_for(x))]
    return Analysis(
        network=network,
        settings=plan.settings,
        prior=steps.prior,
        fits=fits,
        fit_weights=weights,
        motif_results=results,
        index_results=indices,
        plugins=plan.records,
        seconds={"read": read_seconds, **steps.seconds},
        warnings=(
            *chain_warnings(every, plan.settings.effort),
            *plan.warnings,
            *steps.warnings,
            *cautions(network, plan.settings.q_max, fits, weights, draws_by_fitter(fits)),
        ),
        short_of_memory=bool(steps.warnings),
        _step_keys={} if steps.warnings else step_keys(plan),
        blockless_fits=blockless,
        blockless_weights={label: shares[label][len(fits) :] for label in beyond},
        family_results=tuple(steps.families),
    )


def _size(fit: AnyFit) -> int:
    return fit.q if isinstance(fit, Fit) else 1


@dataclass
class Steps:
    """The steps of a plan on one network, each timed and each with seeds of its own."""

    network: Network
    plan: Plan
    threads: int = 1
    progress: Progress | None = None
    known: Known = field(default_factory=Known)
    seconds: dict[str, float] = field(default_factory=dict)
    #: Says so if lack of memory ended the search over Q early.
    warnings: list[str] = field(default_factory=list)
    only_predicts: bool = False
    #: From the weightings that gave draws of their weights.
    families: list[Family] = field(default_factory=list)
    _reported: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.network.n_nodes < 2:
            raise InputError(
                f"{self.network.name}: a network needs at least two nodes, "
                f"and this has {self.network.n_nodes}"
            )
        self.plan = self.plan.suited_to(self.network)
        self.prior = resolve_prior(self.plan.settings.prior, self.network)

    def fit(self) -> tuple[AnyFit, ...]:
        """Every fitter's fits, in the plan's order of fitters, but those without blocks last."""
        sweeping = [plugin for plugin in self.plan.fitters if plugin.sweeps_q]
        with self._step("fit"):
            known = self.known.fits
            is_known = all(plugin.label in known for plugin in sweeping)
            fits: list[AnyFit] = [] if is_known else [*self._sweep(sweeping)]
            for plugin in self.plan.fitters:
                if is_known or not plugin.sweeps_q:
                    fits += known.get(plugin.label) or self._fit_alone(plugin)
        place = [plugin.label for plugin in self.plan.fitters].index
        return tuple(sorted(fits, key=lambda fit: (not isinstance(fit, Fit), place(fit.fitter))))

    def weigh(self, fits: Sequence[AnyFit]) -> dict[str, Floats]:
        """Each weighting's weights. A fit that a weighting is not shown gets none."""

        @functools.cache
        def held_out(shown: tuple[int, ...], by_fitter: bool) -> HeldOut:
            return self._cross_validate([fits[i] for i in shown], by_fitter)

        weights, words = {}, {plugin.label: plugin.family for plugin in self.plan.fitters}
        with self._step("weights"):
            for plugin in self.plan.weightings:
                label, fitters = plugin.label, self.plan.fitters_for(plugin)
                shown = tuple(i for i, fit in enumerate(fits) if fit.fitter in fitters)
                with_blocks, blockless = by_kind(own := [fits[i] for i in shown])
                request = WeightRequest(
                    fits=with_blocks,
                    blockless_fits=blockless,
                    held_out=functools.partial(held_out, shown, False),
                    held_out_by_fitter=functools.partial(held_out, shown, True),
                    **self._shared(plugin),
                )
                if (found := self.known.weights.get(label)) is not None:
                    self.families += [x for x in self.known.families if x.weighting == label]
                elif (found := call_weighting(plugin, request)).ndim == 2:
                    if len(fitters) > 1:
                        self.families += families_of(
                            label, own, found, words, held_out(shown, True)
                        )
                    found = found.mean(axis=0)
                values = np.zeros(len(fits))
                values[list(shown)] = found
                weights[label] = frozen(values)
        return weights

    def estimate(
        self, fits: Sequence[AnyFit], weights: Mapping[str, Floats]
    ) -> tuple[tuple[MotifResult, ...], tuple[IndexResult, ...]]:
        motifs, results, of_indices = self.plan.motifs, [], []
        with self._step("motifs"):
            if not motifs or not self.plan.estimators:
                return (), ()
            self._report("Counting motifs", 0.0)
            counts = count_with_supergraphs(self.network, motifs, self.threads)
            observed = {motif.name: counts[motif.name] for motif in motifs}
            is_asked = any(hasattr(x.instance, "estimate_indices") for x in self.plan.estimators)
            indices = indices_of(self.network) if is_asked else {}
            for plugin in self.plan.estimators:
                given = {"motifs": motifs, "observed": observed, "indices": dict(indices)}
                found, more = estimates_under(plugin, fits, weights, given | self._shared(plugin))
                for label, estimates in found.items():
                    rows = tabulate(self.network, motifs, observed, estimates, label, plugin.label)
                    results += with_induced(rows, motifs, counts)
                    of_indices += tabulate_indices(
                        indices, more.get(label, {}), label, plugin.label
                    )
        return tuple(results), tuple(of_indices)

    def _sweep(self, fitters: Sequence[Plugin]) -> list[Fit]:
        """A fit for every Q. Without `q_max`, the range grows until the bound has peaked."""
        q_max = self.plan.settings.q_max
        ends = sorted({self._within_reach(end) for end in (Q_STAGES if q_max is None else [q_max])})
        require_memory(self.network, ends[0], len(fitters))
        affordable = largest_q(self.network, len(fitters))
        fits = self._fit_up_to(fitters, ends[0], [])
        for end in ends[1:]:
            if has_peaked(fits):
                break
            if end > affordable:
                self.warnings.append(
                    f"Lack of memory stopped the search at Q = {max(fit.q for fit in fits)}, "
                    "before the bound had peaked, so more blocks may fit far better. Allow more "
                    "memory: this run will not be reused."
                )
                break
            fits = self._fit_up_to(fitters, end, fits)
        return fits

    def _fit_alone(self, fitter: Plugin) -> Sequence[AnyFit]:
        """A fit for each Q that this fitter visits, or its one model if it has no blocks."""
        if not fitter.has_blocks:
            given = {"q_values": (), "only_predicts": self.only_predicts, **self._shared(fitter)}
            return [call_blockless_fitter(fitter, FitRequest(**given))]
        end = self._within_reach(self.plan.settings.q_max or MOST_SAMPLED_BLOCKS)
        require_memory(self.network, self.network.fewest_blocks, 1)
        return self._fit_up_to([fitter], end, [])

    def _within_reach(self, q: int) -> int:
        return max(min(q, self.network.n_nodes), self.network.fewest_blocks)

    def _fit_up_to(self, fitters: Sequence[Plugin], q_max: int, earlier: list[Fit]) -> list[Fit]:
        fits, q_min = list[Fit](), self.network.fewest_blocks
        for plugin in fitters:
            request = FitRequest(
                q_values=range(q_min, q_max + 1),
                previous=tuple(fit for fit in earlier if fit.fitter == plugin.label),
                only_predicts=self.only_predicts,
                **self._shared(plugin, "" if plugin.samples_q else f", Q = {q_min} to {q_max}"),
            )
            fits += call_fitter(plugin, request)
        return fits

    def _cross_validate(self, fits: Sequence[AnyFit], by_fitter: bool) -> HeldOut:
        from wgraph.core.heldout import ENOUGH_EDGES, cross_validate

        settings, used = self.plan.settings, fitters_of(fits)
        plan = replace(
            self.plan,
            settings=settings if by_fitter else replace(settings, q_max=max(map(_size, fits))),
            fitters=tuple(plugin for plugin in self.plan.fitters if plugin.label in used),
            weightings=(),
        )

        def refit(training: Network) -> list[Predictive]:
            found = Steps(training, plan, self.threads, only_predicts=True).fit()
            if by_fitter:
                return [mixture_of(found, weights) for weights in within_fitters(found)]
            # A fitter that samples Q may not visit the same ones, so the nearest stands in.
            nearest = (
                min(found, key=lambda f: (f.fitter != fit.fitter, abs(_size(f) - _size(fit))))
                for fit in fits
            )
            return [fit.predictive for fit in nearest]

        return cross_validate(
            self.network,
            refit,
            seed=derive_seed(settings.seed, "weighting folds"),
            progress=functools.partial(self._report, "Cross-validating"),
            enough_edges=ENOUGH_EDGES if by_fitter else np.inf,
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
            # A sampler revises how long it will run, and the share done must not go back.
            self._reported[what] = max(fraction, self._reported.get(what, 0.0))
            self.progress(what, self._reported[what])

    @contextmanager
    def _step(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        with one_blas_thread():
            yield
        self.seconds[name] = time.perf_counter() - started
