"""What a sampler's draws say of the number of blocks, and whether its chains agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import AnyFit, Fit, by_kind, fitters_of
from wgraph.core.fits.mixing import (
    SHORTEST_JUDGED,
    effective_samples,
    error_of_mean,
    has_mixed,
    split_r_hat,
    worst_mixing,
)
from wgraph.core.runtime.arrays import Floats, frozen
from wgraph.core.runtime.errors import WgraphError


@dataclass(frozen=True)
class Sampling:
    """The draws of one sampler, summed up. An undefined number is None."""

    fitter: str
    #: The probability of each number of blocks that was drawn. Empty for a model without blocks.
    q_posterior: Mapping[int, float]
    degree_correction: float | None  #: the probability that degrees vary within blocks
    chains: int
    sweeps: int  #: of each chain, burn-in included
    draws: int  #: kept from all the chains together
    converged: bool  #: whether `r_hat` is at most 1.05, with at least 100 effective samples
    #: The largest rank-normalised split R-hat of the log likelihood, the effective number of
    #: blocks, the effects, the shares of mechanisms and the dispersion.
    #: Without blocks, it is that of all the traces. It is near 1 when the chains agree.
    r_hat: float | None
    effective_samples: float | None  #: the smallest bulk effective sample size of those
    #: The `mean`, `r_hat` and `effective_samples` of each trace, and `mc_error`, the Monte Carlo
    #: standard error of its mean.
    summaries: Mapping[str, Mapping[str, float | None]]
    #: (chains, draws of each) for `blocks` and for each of the sampler's label-free summaries.
    traces: Mapping[str, Floats] = field(compare=False, repr=False)

    def to_arviz(self) -> Any:
        """The traces as the group `posterior` of ArviZ's data, by chain and draw."""
        try:
            import arviz
        except ImportError as error:
            raise WgraphError(
                "to_arviz needs ArviZ. Install wgraph with its extra: pip install 'wgraph[arviz]'"
            ) from error
        # ArviZ 1 calls its data a tree.
        convert = getattr(arviz, "convert_to_datatree", None) or arviz.convert_to_inference_data
        return convert({name: np.array(trace) for name, trace in self.traces.items()})

    def to_dict(self) -> dict[str, Any]:
        """The key `sampling` of `wgraph run --json`: all but the traces."""
        values = {item.name: getattr(self, item.name) for item in fields(self) if item.compare}
        return values | {"q_posterior": {str(q): p for q, p in self.q_posterior.items()}}


def draws_by_fitter(fits: Sequence[Fit]) -> dict[str, list[Draws]]:
    """The fitters that are samplers, each with its draws of every Q."""
    found: dict[str, list[Draws]] = {}
    for fit in fits:
        if fit.draws is not None:
            found.setdefault(fit.fitter, []).append(fit.draws)
    return found


def sampling_of(fits: Sequence[Fit], fitter: str) -> Sampling | None:
    """None unless this fitter's fits hold draws."""
    own = [fit for fit in fits if fit.fitter == fitter]
    if (sets := draws_by_fitter(own).get(fitter)) is None:
        return None
    total, traces = sum(map(len, sets)), _traces(sets)
    summaries = {name: _summary(trace) for name, trace in traces.items()}
    is_judged = traces["blocks"].shape[1] >= SHORTEST_JUDGED
    worst = worst_mixing(traces) if is_judged else (None, None)
    r_hat, effective = map(own[0].diagnostics.get, ("r_hat", "effective_samples"), worst)
    is_mixed = r_hat is not None and effective is not None and has_mixed(r_hat, effective)
    return Sampling(
        fitter=fitter,
        q_posterior={draws.n_blocks: len(draws) / total for draws in sets},
        degree_correction=summaries.get("degree_corrected", {}).get("mean"),
        chains=len(traces["blocks"]),
        sweeps=max(int(draws.sweep.max()) for draws in sets),
        draws=total,
        converged=all(fit.converged for fit in own) and is_mixed,
        r_hat=r_hat,
        effective_samples=effective,
        summaries=summaries,
        traces=traces,
    )


def samplings_of(fits: Sequence[AnyFit]) -> list[Sampling]:
    """One for each fitter that is a sampler, with blocks or without."""
    with_blocks, others = by_kind(fits)
    found = [sampling_of(with_blocks, fitter) for fitter in fitters_of(with_blocks)]
    return [each for each in (*found, *map(blockless_sampling, others)) if each is not None]


def blockless_sampling(fit: BlocklessFit) -> Sampling | None:
    if not (traces := fit.traces):
        return None
    chains, length = next(iter(traces.values())).shape
    worst = worst_mixing(traces, every=True) if length >= SHORTEST_JUDGED else None
    return Sampling(
        fitter=fit.fitter,
        q_posterior={},
        degree_correction=None,
        chains=chains,
        sweeps=int(np.max(fit.arrays.get("sweeps", length))),
        draws=chains * length,
        converged=worst is not None and has_mixed(*worst),
        r_hat=worst and worst[0],
        effective_samples=worst and worst[1],
        summaries={name: _summary(trace) for name, trace in traces.items()},
        traces=traces,
    )


def _traces(sets: Sequence[Draws]) -> dict[str, Floats]:
    """The draws of every Q, back in the order that they were made. Chains are cut to one length."""
    chain = np.concatenate([draws.chain for draws in sets])
    order = np.lexsort((np.concatenate([draws.sweep for draws in sets]), chain))
    lengths = np.unique(chain, return_counts=True)[1]
    kept = order[np.cumsum(lengths)[:, None] + np.arange(-lengths.min(), 0)]
    parts = {"blocks": [np.full(len(draws), float(draws.n_blocks)) for draws in sets]}
    for name in sorted(set.intersection(*(set(draws.summaries) for draws in sets))):
        parts.setdefault(name, [draws.summaries[name] for draws in sets])
    return {name: frozen(np.concatenate(values)[kept]) for name, values in parts.items()}


def _summary(trace: Floats) -> dict[str, float | None]:
    is_judged = trace.shape[1] >= SHORTEST_JUDGED
    return {
        "mean": float(trace.mean()),
        "r_hat": split_r_hat(trace) if is_judged else None,
        "effective_samples": effective_samples(trace) if is_judged else None,
        "mc_error": error_of_mean(trace) if is_judged else None,
    }
