"""When fits and weights deserve a word of warning."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.defaults import MOST_SAMPLED_BLOCKS

_NOTABLE_WEIGHT = 0.05
# The bound has peaked when the last few Q all lie this far (a factor of 150) below the best.
_PEAK_DROP = 5.0
_PEAK_MARGIN = 3
_OVERDISPERSED = 1.5
_SMALL_CELL, _MANY_BLOCKS = 40, 6  # dyads for each pair of blocks, and blocks


def has_peaked(fits: Sequence[Fit]) -> bool:
    """Whether a wider range of Q is unlikely to hold a fit of any weight."""
    q_max = max(fit.q for fit in fits)
    at_the_end = max(fit.elbo for fit in fits if fit.q > q_max - _PEAK_MARGIN)
    return at_the_end <= max(fit.elbo for fit in fits) - _PEAK_DROP


def cautions(
    network: Network,
    asked_q: int | None,
    fits: Sequence[Fit],
    weights: Mapping[str, Floats],
    samplers: Collection[str],
) -> tuple[str, ...]:
    """Plain sentences on whatever limits the result, but for the chains of these fitters."""
    swept = [fit.fitter not in samplers for fit in fits]
    said = [*_on_range(network, asked_q, fits, weights, swept)]
    said += _on_convergence(fits, weights, swept)
    said += _on_dispersion(network, fits, weights)
    if network.n_edges == 0 or (network.n_edges == network.n_observed and network.values is None):
        which = "no edges" if network.n_edges == 0 else "every possible edge"
        said.append(f"The network has {which}, so there is no structure to find.")
    return tuple(said)


def _on_range(
    network: Network,
    asked_q: int | None,
    fits: Sequence[Fit],
    weights: Mapping[str, Floats],
    is_swept: Sequence[bool],
) -> Iterator[str]:
    if asked_q is not None and asked_q > network.n_nodes:
        yield f"Q stops at {network.n_nodes}, the number of nodes, and not at {asked_q}."
    if asked_q is not None and asked_q < network.fewest_blocks and fits:
        yield f"Q is {network.fewest_blocks} and not {asked_q}: it counts a block on each side."
    swept = list(compress(fits, is_swept))
    largest = max(asked_q or MOST_SAMPLED_BLOCKS, network.fewest_blocks)
    limits = {False: max((fit.q for fit in swept), default=0), True: largest}
    # Stacking gives some weight to the finest bins whatever the range. Past the bound's peak,
    # that is worth a word only if it is most of the weight.
    peaked = bool(swept) and has_peaked(swept)
    for drawn, q_max in limits.items():
        last = [fit.q == q_max and own != drawn for fit, own in zip(fits, is_swept, strict=True)]
        notable = 0.5 if peaked and not drawn else _NOTABLE_WEIGHT
        at_the_end = [label for label, values in weights.items() if values[last].sum() >= notable]
        if at_the_end and q_max < network.n_nodes:
            yield (
                f"The largest Q tried, {q_max}, carries weight ({', '.join(at_the_end)}), so more "
                "blocks may fit better. Raise --q-max."
            )


def _on_convergence(
    fits: Sequence[Fit], weights: Mapping[str, Floats], is_swept: Sequence[bool]
) -> Iterator[str]:
    stopped = [
        f"{fit.fitter} at Q = {fit.q}"
        for index, fit in enumerate(fits)
        if not fit.converged
        and is_swept[index]
        and any(w[index] >= _NOTABLE_WEIGHT for w in weights.values())
    ]
    if stopped:
        yield (
            f"Fits that carry weight stopped before converging ({', '.join(stopped)}). "
            "A higher --effort may improve them."
        )


def _on_dispersion(
    network: Network, fits: Sequence[Fit], weights: Mapping[str, Floats]
) -> Iterator[str]:
    if network.values is None or not network.n_edges or not weights:
        return
    best = [fits[int(values.argmax())] for values in weights.values()]
    if any(fit.draws and DISPERSION in fit.draws.summaries for fit in best):
        return
    ratio, fit = max(((dispersion(network, fit), fit) for fit in best), key=lambda pair: pair[0])
    finest = max(best, key=lambda fit: fit.n_occupied)
    per_cell = (
        network.n_observed / len(finest.posterior.cells[0]) * (finest.q / finest.n_occupied) ** 2
    )
    if ratio > _OVERDISPERSED:
        found = f"The counts vary {ratio:,.1f} times as much as the Poisson model allows"
    elif per_cell < _SMALL_CELL and finest.n_occupied >= _MANY_BLOCKS:
        # Blocks so small have taken up the excess, which then no longer shows in the residuals.
        fit, found = finest, "The counts seem to vary more than the Poisson model allows"
    else:
        return
    yield (
        f"{found}. It spends blocks on that, so Q = {fit.q} is probably too many and intervals "
        "are too narrow. Add --overdispersed to allow for it."
    )


def dispersion(network: Network, fit: Fit) -> float:
    """Pearson's statistic per dyad, which is about 1 for Poisson counts.

    The rates are those of the likeliest labels, or of one draw. They add up to the total count, so
    the statistic needs the edges alone.
    """
    (first, second), values = network.edges.T, np.asarray(network.values, np.float64)
    rates = fit.predictive.typical_rates(first, second)
    return float((values**2 / rates).sum() - values.sum()) / max(network.n_observed, 1)
