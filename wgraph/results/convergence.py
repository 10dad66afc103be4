"""What is said when chains have not converged: the warning, and what they still agree on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.draws import Draws
from wgraph.core.fits.fit import AnyFit, Fit, by_kind
from wgraph.core.fits.mixing import CONVERGED, THOROUGH, has_mixed
from wgraph.core.fits.origins import SHARE
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.runtime.arrays import Floats
from wgraph.results.sampling import Sampling, draws_by_fitter, samplings_of

_SURE = 0.9
_PAIRS = 20_000  # of nodes, sampled in a network that has more


def chain_warnings(fits: Sequence[AnyFit], effort: str) -> Iterator[str]:
    for sampling in samplings_of(fits):
        if not sampling.converged:
            yield not_converged(sampling, effort, by_kind(fits)[0])
        elif effort == "thorough":
            r_hat, effective = sampling.r_hat or 1, sampling.effective_samples or 0
            if not has_mixed(r_hat, effective, THOROUGH):
                yield (
                    f"The chains of {sampling.fitter} have converged, but stopped short of the "
                    f"R-hat of {THOROUGH.r_hat} and the {THOROUGH.effective_samples} effective "
                    "samples that --effort thorough aims for."
                )


def not_converged(
    sampling: Sampling, effort: str, fits: Sequence[Fit] = (), whose: str | None = None
) -> str:
    """The warning, with what to do about it. `whose` follows "chains" in place of the fitter."""
    remedy = "A higher --effort runs them for longer."
    if effort == "thorough" or "sweeps=" in sampling.fitter:
        remedy = "More sweeps may help: see the options of the fitter."
    what = "the blocks, the intervals and the motif tests"
    sets = draws_by_fitter(fits)
    plain = [fitter for fitter, draws in sets.items() if draws[0].origins is None]
    if not sampling.q_posterior or (plain and sampling.fitter not in plain):
        what = "the estimates that come from them"
    return f"{opening(sampling, whose)}, so {what} may change with the seed. {remedy}"


def opening(sampling: Sampling, whose: str | None = None) -> str:
    """The words by which that warning is known, in a run of any release."""
    return f"The chains{f' of {sampling.fitter}' if whose is None else whose} have not converged"


def agreement(sampling: Sampling, fits: Sequence[Fit]) -> list[str]:
    """Empty for a single chain."""
    if sampling.chains < 2:
        return []
    said = []
    if draws := draws_by_fitter(fits).get(sampling.fitter):
        said = [_on_number(sampling), *_on_pairs(draws), *_on_degrees(sampling)]
    moving = [name for name, trace in sampling.traces.items() if np.ptp(trace)]
    terms = [name for name in moving if name.startswith((EFFECT, SHARE)) or name == DISPERSION]
    return said + [_on_term(sampling, name) for name in terms]


def _is_agreed(sampling: Sampling, name: str) -> bool:
    return (sampling.summaries[name]["r_hat"] or np.inf) <= CONVERGED.r_hat


def _span(trace: Floats, style: str) -> str:
    """Of the chains' means."""
    low, high = (format(mean, style) for mean in np.sort(trace.mean(axis=1))[[0, -1]])
    return low if low == high else f"{low} to {high}"


def _on_number(sampling: Sampling) -> str:
    trace = sampling.traces["blocks"]
    means = f"Their means are {_span(trace, '.1f')}."
    if _is_agreed(sampling, "blocks"):
        return f"The chains agree on the number of blocks. {means}"
    least = int(np.quantile(trace, 0.05, axis=1, method="lower").min())
    if least < 2:
        return f"The chains differ on the number of blocks. {means}"
    return f"The chains agree on at least {least} blocks, but not on the number. {means}"


def _on_pairs(draws: Sequence[Draws]) -> Iterator[str]:
    n_nodes = draws[0].labels.shape[1]
    if n_nodes**2 <= 2 * _PAIRS:
        first, second = np.triu_indices(n_nodes, 1)
    else:
        first, steps = np.random.default_rng(0).integers([[0], [1]], n_nodes, (2, _PAIRS))
        second = (first + steps) % n_nodes
    chain = np.concatenate([each.chain for each in draws])
    together = np.concatenate([x.labels[:, first] == x.labels[:, second] for x in draws])
    usual = np.array([together[chain == k].mean(axis=0) > 0.5 for k in np.unique(chain)])
    if usual.any() and not usual.all():
        share = usual.all(axis=0).sum() / usual.sum(axis=1).mean()
        yield (
            f"Of the pairs of nodes that one chain usually puts in the same block, {share:.0%} "
            "are usually together in every chain."
        )


def _on_degrees(sampling: Sampling) -> Iterator[str]:
    if (trace := sampling.traces.get("degree_corrected")) is None:
        return
    if trace.mean(axis=1).min() >= _SURE:
        yield "Every chain finds that degrees vary within blocks."
    elif trace.mean(axis=1).max() <= 1 - _SURE:
        yield "Every chain finds that degrees are even within blocks."
    else:
        verb = "agree" if _is_agreed(sampling, "degree_corrected") else "differ"
        chance = _span(trace, ".2f")
        yield f"The chains {verb} on the probability that degrees vary within blocks, {chance}."


def _on_term(sampling: Sampling, name: str) -> str:
    trace, effect = sampling.traces[name], f"the {name.replace(':', ' of ', 1)}"
    means, (low, high) = _span(trace, ".3g"), np.quantile(trace, [0.025, 0.975], axis=1)
    if _is_agreed(sampling, name):
        return f"The chains agree on {effect}, {means}."
    if name != DISPERSION and (low.min() > 0 or high.max() < 0):
        sign = "positive" if low.min() > 0 else "negative"
        return f"The chains agree that {effect} is {sign}, but put it at {means}."
    return f"The chains differ on {effect}, {means}."
