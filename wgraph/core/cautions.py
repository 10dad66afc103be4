"""When fits and weights deserve a word of warning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wgraph.core.arrays import Floats
from wgraph.core.fit import Fit
from wgraph.core.network import Network

_NOTABLE_WEIGHT = 0.05
# The bound has peaked when the last few Q all lie this far (a factor of 150) below the best.
_PEAK_DROP = 5.0
_PEAK_MARGIN = 3


def has_peaked(fits: Sequence[Fit]) -> bool:
    """Whether a wider range of Q is unlikely to hold a fit of any weight."""
    q_max = max(fit.q for fit in fits)
    at_the_end = max(fit.elbo for fit in fits if fit.q > q_max - _PEAK_MARGIN)
    return at_the_end <= max(fit.elbo for fit in fits) - _PEAK_DROP


def cautions(
    network: Network, asked_q: int | None, fits: Sequence[Fit], weights: Mapping[str, Floats]
) -> tuple[str, ...]:
    """Plain sentences on whatever limits the result."""
    said = []
    q_max = max(fit.q for fit in fits)
    if asked_q is not None and asked_q > q_max:
        said.append(f"Q stops at {q_max}, the number of nodes, and not at {asked_q}.")
    # Stacking gives some weight to the finest bins whatever the range. Past the bound's peak,
    # that is worth a word only if it is most of the weight.
    notable = 0.5 if has_peaked(fits) else _NOTABLE_WEIGHT
    at_the_end = [
        label
        for label, values in weights.items()
        if values[[fit.q == q_max for fit in fits]].sum() >= notable
    ]
    if at_the_end and q_max < network.n_nodes:
        said.append(
            f"The largest Q tried, {q_max}, carries weight ({', '.join(at_the_end)}), so more "
            "blocks may fit better. Raise --q-max."
        )
    unconverged = [
        f"{fit.fitter} at Q = {fit.q}"
        for index, fit in enumerate(fits)
        if not fit.converged and any(w[index] >= _NOTABLE_WEIGHT for w in weights.values())
    ]
    if unconverged:
        said.append(
            f"Fits that carry weight stopped before converging ({', '.join(unconverged)}). "
            "A higher --effort may improve them."
        )
    if network.n_edges == 0 or (network.n_edges == network.n_observed and network.values is None):
        which = "no edges" if network.n_edges == 0 else "every possible edge"
        said.append(f"The network has {which}, so there is no structure to find.")
    return tuple(said)
