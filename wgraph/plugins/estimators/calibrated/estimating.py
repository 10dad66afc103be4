"""The test from start to finish: which motifs need simulating, and what is said of each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.counting.counts import counting_steps
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Network
from wgraph.plugins.estimators.calibrated.excess import Locator
from wgraph.plugins.estimators.calibrated.simulation import simulate
from wgraph.plugins.estimators.calibrated.starts import are_sampled
from wgraph.plugins.estimators.calibrated.verdict import Verdict, judge

#: A motif that takes more steps to count in one graph is tested only if redraws are asked for.
_MOST_STEPS = 1e10
#: The excess is located for motifs with a p-value below this, and for so many of them at most.
_STANDS_OUT, _MOST_LOCATED = 0.05, 13

_TOO_SLOW = "Counting this motif in every redraw would take long. To test it anyway, set redraws."
_NOT_SAMPLED = (
    "This weighting's labels were not sampled: the test samples its own from there, and may miss "
    "faint blocks. Prefer --weighting sampled."
)


def estimates(
    request: MotifRequest, degrees: bool, blocks: bool, redraws: int | None
) -> list[MotifEstimate]:
    """One for each of the request's motifs, under the null that the options describe."""
    answers, counts = {}, {}
    for motif in request.motifs:
        if (observed := request.observed[motif.name]) is None:
            answers[motif] = MotifEstimate(None, note="This motif is too large to count.")
        elif is_fixed(motif, request.network, degrees):
            answers[motif] = MotifEstimate(float(observed), 0.0, fixed=True)
        else:
            answers[motif], counts[motif] = MotifEstimate(None, note=_TOO_SLOW), observed
    if motifs := list(counts) if redraws else _affordable(request.network, list(counts)):
        simulated = simulate(request, motifs, degrees, blocks, redraws)
        verdicts = {m: judge(counts[m], simulated.gaps[:, :, k]) for k, m in enumerate(motifs)}
        located = sorted(motifs, key=lambda motif: verdicts[motif].p_value)[:_MOST_LOCATED]
        located = [motif for motif in located if verdicts[motif].p_value < _STANDS_OUT]
        locator = Locator(request, simulated.graphs, len(located))
        unsampled = blocks and not are_sampled(request)
        for motif, verdict in verdicts.items():
            notes = [_note(verdict, simulated.gaps[:, :, 0].size), _NOT_SAMPLED * unsampled]
            answers[motif] = MotifEstimate(
                verdict.expected,
                verdict.sd,
                p_value=verdict.p_value,
                sd_error=verdict.sd_error,
                p_error=verdict.p_error,
                note=" ".join(filter(None, notes)) or None,
                excess=locator.places(motif, verdict.expected) if motif in located else (),
            )
    return list(answers.values())


def is_fixed(motif: Motif, network: Network, degrees: bool) -> bool:
    """Whether every graph of the null has the same count: a pair, a star, or too large to fit."""
    neighbours = np.count_nonzero(motif.adjacency + motif.adjacency.T, axis=0)
    is_star = np.count_nonzero(neighbours > 1) == 1
    return motif.n_nodes == 2 or (degrees and bool(is_star)) or not motif.placements_in(network)


def _affordable(network: Network, motifs: Sequence[Motif]) -> Sequence[Motif]:
    def fits(some: Sequence[Motif]) -> bool:
        return counting_steps(network.links, some, network.sides) <= _MOST_STEPS

    return motifs if not motifs or fits(motifs) else [motif for motif in motifs if fits([motif])]


def _note(verdict: Verdict, n_redraws: int) -> str:
    if not verdict.beyond:
        return "" if verdict.sd else f"All {n_redraws:,} redraws have the observed count."
    beyond = f"The count lies beyond all {n_redraws:,} redraws"
    if verdict.rare or not verdict.sd:
        return f"{beyond}, so its p-value is an upper bound, which more redraws would lower."
    return f"{beyond}, so its p-value comes from a fitted tail and is rough."
