"""Gibbs updates of the block model under which a null is uniform.

Between nodes i and j, in blocks k and l, a tie in which i has the role r arrives at the rate
`activities[i, r] * activities[j, -r % 3] * rates[r, k, l]`. The first tie to arrive before time 1
is the pair's. Given the arrival times, rates and activities have Gamma posteriors, and no update
visits a non-edge.

`graph` is in CSR form over the ties and the other pairs that differ from their groups: pointers,
neighbours, the role of the row's node or −1 if the pair is no tie, and the pair's number. Then come
each node's group, the exposure of each pair of groups, and that of each numbered pair. An exposure
is the covariates' boost, or 0 if unobserved. `censored` is what a pair's lacks of its groups', now
that a tie has ended its wait.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.compiled.jit import kernel
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.variates import Stream, gamma, normal, uniform

TieRows = tuple[Ints, Ints, Ints, Ints, Ints, Floats, Floats]

#: Normal priors on logarithms, as a mean and an sd: the shape of the rates' Gamma law, its mean
#: as a multiple of the network's, and the Dirichlet concentration of a block.
_SHAPE, _MEAN, _WEIGHT = (1.5, 2.0), (0.0, 2.0), (-1.0, 1.5)
_LEAST = 1e-30


@kernel
def tally(
    graph: TieRows,
    labels: Ints,
    activities: Floats,
    rates: Floats,
    censored: Floats,
    totals: Floats,
    counts: Floats,
    waits: Floats,
    stream: Stream,
    start: int,
    stop: int,
) -> None:
    """Redraw these nodes' arrival times, and add to the statistics of each pair of blocks.

    `totals` is the activity by group, role and block. `counts` gains each tie, and `waits` loses
    the time that each pair was not at risk, both in one of the pair's two directions.
    """
    indptr, neighbours, roles, numbers, groups, visible, boosts = graph
    n_roles = len(rates)
    for i in range(start, stop):
        k = labels[i]
        for role in range(n_roles):
            totals[groups[i], role, k] += activities[i, role]
            own = activities[i, role] * activities[i, -role % 3] * visible[groups[i], groups[i]]
            waits[role, k, k] -= own / 2
        for position in range(indptr[i], indptr[i + 1]):
            j = neighbours[position]
            if j < i:
                continue
            other, boost, time = labels[j], boosts[numbers[position]], 1.0
            if roles[position] >= 0:
                counts[roles[position], k, other] += 1
                rate = _LEAST
                for role in range(n_roles):
                    rate += activities[i, role] * activities[j, -role % 3] * rates[role, k, other]
                rate, time = rate * boost, uniform(stream)
                if rate > 1e-3:  # below that, the time is as good as uniform
                    time = -math.log(1 - time * (1 - math.exp(-rate))) / rate
            lacking = censored[numbers[position]] = visible[groups[i], groups[j]] - boost * time
            for role in range(n_roles):
                waits[role, k, other] -= lacking * activities[i, role] * activities[j, -role % 3]


@kernel
def redraw_rates(
    seen: Floats,
    totals: Floats,
    counts: Floats,
    waits: Floats,
    typical: Floats,
    laws: Floats,
    rates: Floats,
    log_rates: Floats,
    stream: Stream,
) -> None:
    """Finish the statistics that `tally` began, and redraw the rates and their laws.

    Mutual ties and lone arcs, between blocks and within them, have a Gamma law each. `laws` holds
    the logarithms of its shape, and of its mean as a multiple of the `typical` rate. `seen` is
    like `totals`, with the activity to which each group is exposed.
    """
    n_roles, n_blocks = len(rates), rates.shape[1]
    cells = np.empty((2, n_blocks * n_blocks))
    for role in range(min(n_roles, 2)):
        back = -role % 3
        for within in range(2):
            size = 0
            for k in range(n_blocks):
                for other in range(k if role == 0 else 0, n_blocks):
                    if (k == other) != within:
                        continue
                    wait = waits[role, k, other] + waits[back, other, k]
                    for g in range(len(seen)):
                        wait += totals[g, role, k] * seen[g, back, other]
                    share = 0.5 if within and role == 0 else 1.0
                    cells[0, size] = share * (counts[role, k, other] + counts[back, other, k])
                    cells[1, size] = share * max(wait, 0.0) * typical[role]
                    size += 1
            _redraw_law(laws[role, within], cells, size, stream)
            shape, mean = math.exp(laws[role, within, 0]), math.exp(laws[role, within, 1])
            size = 0
            for k in range(n_blocks):
                for other in range(k if role == 0 else 0, n_blocks):
                    if (k == other) != within:
                        continue
                    rate = gamma(stream, shape + cells[0, size]) / (shape / mean + cells[1, size])
                    rate = max(rate * typical[role], _LEAST)
                    rates[role, k, other] = rates[back, other, k] = rate
                    log_rates[role, k, other] = log_rates[back, other, k] = math.log(rate)
                    size += 1


@kernel
def _redraw_law(law: Floats, cells: Floats, size: int, stream: Stream) -> None:
    """A Metropolis step for each of the law's two numbers, with the rates integrated out."""
    current = _law_score(law, cells, size)
    for which in range(2):
        before = law[which]
        law[which] += normal(stream) * 0.03 ** uniform(stream) * 2
        proposed = _law_score(law, cells, size)
        if math.log(uniform(stream)) < proposed - current:
            current = proposed
        else:
            law[which] = before


@kernel
def _law_score(law: Floats, cells: Floats, size: int) -> float:
    shape, rate = math.exp(law[0]), math.exp(law[0] - law[1])
    score = -(((law[0] - _SHAPE[0]) / _SHAPE[1]) ** 2 + ((law[1] - _MEAN[0]) / _MEAN[1]) ** 2) / 2
    constant = shape * math.log(rate) - math.lgamma(shape)
    for cell in range(size):
        if cells[1, cell] > 0:
            after = shape + cells[0, cell]
            score += constant + math.lgamma(after) - after * math.log(rate + cells[1, cell])
    return score


@kernel
def redraw_concentration(weight: float, sizes: Ints, stream: Stream) -> float:
    """A Metropolis step for the Dirichlet concentration of these blocks."""
    proposed, gain = weight * math.exp(normal(stream)), 0.0
    for value, sign in ((proposed, 1.0), (weight, -1.0)):
        score, n_nodes = -(((math.log(value) - _WEIGHT[0]) / _WEIGHT[1]) ** 2) / 2, 0
        for size in sizes:
            score += math.lgamma(value + size) - math.lgamma(value)
            n_nodes += size
        whole = value * len(sizes)
        gain += sign * (score + math.lgamma(whole) - math.lgamma(whole + n_nodes))
    return proposed if math.log(uniform(stream)) < gain else weight


@kernel(fastmath={"contract", "reassoc"})
def relabel(
    graph: TieRows,
    labels: Ints,
    activities: Floats,
    rates: Floats,
    log_rates: Floats,
    censored: Floats,
    totals: Floats,
    sizes: Ints,
    bounds: Ints,
    weights: Floats,
    activity_shapes: Floats,
    holds_labels: bool,
    stream: Stream,
    start: int,
    stop: int,
) -> None:
    """Redraw each of these nodes' block, unless labels are held, and then its activities.

    Side s has the blocks from `bounds[s]` up to `bounds[s + 1]`, and the Dirichlet concentration
    `weights[s]`. Its activities in role r are Gamma with shape and rate `activity_shapes[s, r]`,
    or stay at 1 if that is 0. They are integrated out while the block is chosen.
    """
    indptr, neighbours, roles, numbers, groups, visible, _ = graph
    n_roles, n_blocks = len(rates), rates.shape[1]
    waits, counts, loads = (
        np.empty(rates.shape[:2]),
        np.empty(rates.shape[:2]),
        np.empty(rates.shape[:2]),
    )
    scores, degrees = np.empty(n_blocks), np.empty(n_roles)
    for i in range(start, stop):
        old, group = labels[i], groups[i]
        side = 0 if old < bounds[1] else 1
        first = np.int64(old) if holds_labels else bounds[side]
        last = first + 1 if holds_labels else bounds[side + 1]
        sizes[old] -= 1
        for role in range(n_roles):
            totals[group, role, old] -= activities[i, role]
            degrees[role] = 0
            for other in range(n_blocks):
                waits[role, other] = counts[role, other] = scores[other] = 0
        for h in range(len(visible)):
            exposure = visible[group, h]
            if exposure > 0:
                for role in range(n_roles):
                    for other in range(n_blocks):
                        waits[role, other] += exposure * totals[h, -role % 3, other]
        for position in range(indptr[i], indptr[i + 1]):
            j = neighbours[position]
            if roles[position] >= 0:
                counts[roles[position], labels[j]] += 1
                degrees[roles[position]] += 1
            for role in range(n_roles):
                waits[role, labels[j]] -= censored[numbers[position]] * activities[j, -role % 3]

        best = -np.inf
        for k in range(first, last):
            score = 0.0
            for role in range(n_roles):
                load = 0.0
                for other in range(n_blocks):
                    load += waits[role, other] * rates[role, k, other]
                    score += counts[role, other] * log_rates[role, k, other]
                loads[role, k] = load = max(load, 0.0)
                shape = activity_shapes[side, role]
                score -= (shape + degrees[role]) * math.log(shape + load) if shape else load
            scores[k], best = score, max(best, score)
        total = 0.0
        for k in range(first, last):
            if scores[k] > best - 40:
                total += (sizes[k] + weights[side]) * math.exp(scores[k] - best)
            scores[k] = total
        chosen, point = first, uniform(stream) * total
        for k in range(first, last - 1):
            if scores[k] < point:
                chosen = k + 1

        labels[i] = chosen
        sizes[chosen] += 1
        for role in range(n_roles):
            if activity_shapes[side, role] > 0:
                drawn = gamma(stream, activity_shapes[side, role] + degrees[role])
                activities[i, role] = drawn / (activity_shapes[side, role] + loads[role, chosen])
            totals[group, role, chosen] += activities[i, role]
