"""The test from start to finish: what needs simulating, and what is said of each count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import with_note
from wgraph.core.motifs.significance import LEVEL, NO_ROOM, has_no_room, holm
from wgraph.plugins.estimators.calibrated.excess import Locator
from wgraph.plugins.estimators.calibrated.measures import Measures, is_fixed
from wgraph.plugins.estimators.calibrated.simulation import Simulation
from wgraph.plugins.estimators.calibrated.verdict import Verdict, judge
from wgraph.plugins.estimators.notes import has_mechanisms, without_covariates

if TYPE_CHECKING:
    from wgraph.plugins.estimators.calibrated import Calibrated

#: A motif that takes more steps to count in one graph is tested only if redraws are asked for.
_MOST_STEPS = 1e10
#: The excess is located for so many motifs at most, of those with a p-value below the level.
_MOST_LOCATED = 13
#: A verdict is close while the level lies within so many errors of the adjusted p-value.
_CLOSE = 2.5

_TOO_SLOW = "Counting this motif in every redraw would take long. To test it anyway, set redraws."
_NOT_SAMPLED = (
    "This weighting's labels were not sampled: the test samples its own from there, and may miss "
    "faint blocks. Prefer --weighting sampled."
)
_PRIMARY_BLOCKS = "It starts from the blocks of the primary edges, and a plain run may find more."


class Answers(NamedTuple):
    motifs: list[MotifEstimate]
    indices: dict[str, MotifEstimate]


def estimates(request: MotifRequest, null: Calibrated) -> Answers:
    """For the request's motifs and indices, under the null that the options describe."""
    network, counted = request.network, [m for m in request.motifs if _is_counted(request, m)]
    if null.mechanisms and not has_mechanisms(request):
        lacking = MotifEstimate(None, note="This weighting has no mechanism: add --mechanism.")
        return Answers([lacking] * len(request.motifs), dict.fromkeys(request.indices, lacking))
    too_large = MotifEstimate(None, note="This motif is too large to count.")
    answers = dict.fromkeys(request.motifs, too_large)
    answers |= dict.fromkeys(counted, MotifEstimate(None, note=_TOO_SLOW))
    fixed = [m for m in counted if is_fixed(m, network, null.degrees, null.induced)]
    if null.mechanisms:  # they keep the number of edges, but not the degrees or the mutual pairs
        is_mixed = null.induced and network.directed
        fixed = [
            m for m in fixed if (len(m.edges) == 1 and not is_mixed) or not m.placements_in(network)
        ]
    if null.induced:
        fixed = list(_affordable(Measures(network, fixed, True, {})).motifs)
        counts = Measures(network, fixed, True, {}).counts
    else:
        counts = [request.observed[motif.name] or 0 for motif in fixed]
    for motif, count in zip(fixed, counts, strict=True):
        own = count if null.induced else None
        answers[motif] = MotifEstimate(float(count), 0.0, fixed=True, induced=own)
    free = Measures(network, [m for m in counted if m not in fixed], null.induced, request.indices)
    free, indices = free if null.redraws else _affordable(free), list[MotifEstimate]()
    if free.motifs or free.indices:
        tested, indices = _simulated(request, null, free)
        answers |= zip(free.motifs, tested, strict=True)
    return Answers(list(answers.values()), dict(zip(request.indices, indices, strict=True)))


def _is_counted(request: MotifRequest, motif: Motif) -> bool:
    return request.observed[motif.name] is not None


def _affordable(measures: Measures) -> Measures:
    if not measures.motifs or measures.steps <= _MOST_STEPS:
        return measures
    cheap = [m for m in measures.motifs if replace(measures, motifs=[m]).steps <= _MOST_STEPS]
    return replace(measures, motifs=cheap)


def _simulated(
    request: MotifRequest, null: Calibrated, measures: Measures
) -> tuple[list[MotifEstimate], list[MotifEstimate]]:
    simulation, size = Simulation(request, null, measures.gaps, measures.work), len(measures.motifs)
    observed = [*measures.counts, *measures.indices.values()]
    for drawn in simulation.stages():
        verdicts = [judge(seen, drawn.gaps[:, :, k], k < size) for k, seen in enumerate(observed)]
        if not (_is_close(verdicts[:size]) or _is_close(verdicts[size:])):
            break
    found = [_estimate(verdict, drawn.gaps[:, :, 0].size) for verdict in verdicts]
    located = sorted(range(size), key=lambda k: verdicts[k].p_value)[:_MOST_LOCATED]
    located = [k for k in located if verdicts[k].p_value < LEVEL]
    locator = Locator(request, drawn.graphs, len(located), null.induced)
    for k, (motif, count) in enumerate(zip(measures.motifs, measures.counts, strict=True)):
        places = locator.places(motif, count, verdicts[k].expected) if k in located else ()
        found[k] = replace(found[k], excess=places, induced=count if null.induced else None)
    for k, (seen, verdict) in enumerate(zip(observed, verdicts, strict=True)):
        is_cramped = has_no_room(seen, verdict.expected, verdict.sd) and (
            k < size or not verdict.sd
        )
        found[k] = with_note(found[k], NO_ROOM) if is_cramped else found[k]
    if (starts := simulation.starts) is not None:
        found = found if starts.are_sampled else [with_note(each, _NOT_SAMPLED) for each in found]
    if null.blocks and not null.mechanisms and has_mechanisms(request):
        found = [with_note(each, _PRIMARY_BLOCKS) for each in found]
    if starts is None or not starts.have_effects:
        found = without_covariates(request, found)
    return found[:size], found[size:]


def _is_close(verdicts: Sequence[Verdict]) -> bool:
    adjusted = holm([verdict.p_value for verdict in verdicts])
    return any(
        abs((p or 0) - LEVEL) < _CLOSE * own.p_error * (p or 0) / own.p_value
        for own, p in zip(verdicts, adjusted, strict=True)
    )


def _estimate(verdict: Verdict, n_redraws: int) -> MotifEstimate:
    note = None if verdict.sd else f"All {n_redraws:,} redraws give the observed value."
    if verdict.beyond:
        note = f"It lies beyond all {n_redraws:,} redraws, so its p-value " + (
            "is an upper bound, which more redraws would lower."
            if verdict.rare or not verdict.sd
            else "comes from a fitted tail and is rough."
        )
    return MotifEstimate(
        verdict.expected,
        verdict.sd,
        p_value=verdict.p_value,
        sd_error=verdict.sd_error,
        p_error=verdict.p_error,
        note=note,
        expected_low=verdict.low,
        expected_high=verdict.high,
    )
