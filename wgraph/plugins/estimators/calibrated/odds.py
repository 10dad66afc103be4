"""The odds by which a null weighs its graphs.

A pair whose rates add up to R holds a tie of one role with the odds rate × (exp R − 1) / R. Among
graphs with the same degrees and the same totals between blocks, the product of the rates is the
same but for the covariates. What is left of a tie's odds is its boost, and (exp R − 1) / R. That
is near 1 where edges are unlikely, and elsewhere lets hubs meet as often as the model has them do.

The logarithm of that factor is the tie's bend. It comes from the model's link between a rate and a
chance, which is a convention: under a logistic link it would be 0, and under Chung and Lu's more
than twice as large. So a null holds the total bend near the network's, as it does a covariate's
total, and the link then matters little.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wgraph.core.compiled.jit import step, subroutine
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.estimators.calibrated.tilts import Tilts

Index = int | np.int64
#: How far the total bend may stray. Less would refuse more moves, and remove little more bias.
BEND_WIDTH = 0.3


class Odds(NamedTuple):
    n_mutual: int
    labels: Ints  #: (n,)
    activities: Floats  #: (n, roles), or empty if all graphs are equally likely
    rates: Floats  #: (roles, Q, Q)
    bend: Floats  #: (2,) how far its total is from its centre, and what a proposed move would add
    # The rest is for covariates: see `Tilts`.
    groups: Ints
    n_groups: int
    rows: tuple[Ints, Ints, Ints]
    values: Floats
    effects: Floats  #: (P,)
    offset: float
    widths: Floats  #: (P,)
    #: (2, 2, P) for mutual ties and lone arcs: how far each total is from its centre, and what a
    #: proposed move would add to that.
    strays: Floats


def uniform_odds(tilts: Tilts, labels: Ints) -> Odds:
    nothing = np.empty((0, 1)), np.empty((0, 1, 1)), np.zeros(tilts.n_covariates)
    return model_odds(tilts, labels, *nothing, np.random.default_rng(0))


def model_odds(
    tilts: Tilts,
    labels: Ints,
    activities: Floats,
    rates: Floats,
    effects: Floats,
    rng: np.random.Generator,
) -> Odds:
    strays = np.zeros((2, 2, len(effects)))
    strays[0] = rng.normal(0, tilts.widths, strays[0].shape)
    bend = np.array([rng.normal(0, BEND_WIDTH), 0.0])
    model = tilts.ties.n_mutual, labels.astype(np.int32), activities, rates, bend
    places = tilts.groups, len(tilts.open), tilts.rows, tilts.values
    return Odds(*model, *places, effects, tilts.offset(effects), tilts.widths, strays)


@step
def gain(odds: Odds, end: Index, old: int, new: int, partner: int) -> float:
    """The log odds that a tie gains when this end of it moves from one node to another."""
    return _log_odds(odds, end, new, partner, 1.0) - _log_odds(odds, end, old, partner, -1.0)


@step
def is_taken(odds: Odds, gained: float, chance: float) -> bool:
    """Metropolis's rule for a move whose ties have been put to `gain`. `chance` is uniform."""
    strays, bend = odds.strays, odds.bend
    gained -= bend[1] * (bend[0] + bend[1] / 2) / BEND_WIDTH**2
    for kind in range(2):
        for p in range(len(odds.effects)):
            change = strays[1, kind, p]
            gained -= change * (strays[0, kind, p] + change / 2) / odds.widths[p] ** 2
    taken = gained >= 0 or chance < math.exp(gained)
    bend[0] += bend[1] * taken
    bend[1] = 0.0
    for kind in range(2):
        for p in range(len(odds.effects)):
            strays[0, kind, p] += strays[1, kind, p] * taken
            strays[1, kind, p] = 0.0
    return taken


@subroutine
def _log_odds(odds: Odds, end: Index, node: int, partner: int, sign: float) -> float:
    i, j = (partner, node) if end & 1 else (node, partner)
    rate, log_boost = 0.0, 0.0
    for role in range(len(odds.rates)):
        both = odds.activities[i, role] * odds.activities[j, (3 - role) % 3]
        rate += both * odds.rates[role, odds.labels[i], odds.labels[j]]
    if len(odds.effects):
        forth, back, shared = _place(odds, i, j), _place(odds, j, i), -odds.offset
        is_lone = np.int64(end >= 2 * odds.n_mutual)
        for p in range(len(odds.effects)):
            mean = (odds.values[forth, p] + odds.values[back, p]) / 2
            value = odds.values[forth, p] if is_lone else mean
            shared += odds.effects[p] * mean
            log_boost += odds.effects[p] * value
            odds.strays[1, is_lone, p] += sign * value
        rate *= math.exp(min(shared, 60.0))
    if rate < 1:  # the series is good to six digits
        bend = rate * (1 / 2 + rate * (1 / 24 - rate * rate / 2880))
    else:
        bend = rate + math.log((1 - math.exp(-rate)) / rate)
    odds.bend[1] += sign * bend
    return log_boost + bend


@step
def _place(odds: Odds, i: int, j: int) -> int:
    indptr, indices, places = odds.rows
    low, size = indptr[i], indptr[i + 1] - indptr[i]
    while size > 1:
        half = size >> 1
        low += half if indices[low + half] <= j else 0
        size -= half
    if size > 0 and indices[low] == j:
        return int(places[low])
    return int(np.int64(odds.groups[i]) * odds.n_groups + odds.groups[j])
