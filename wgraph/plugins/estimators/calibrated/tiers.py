"""Tiers of degree within the blocks, between which the degree-keeping null keeps edge counts too.

Swaps are uniform over graphs with given degrees, which is the law of a model whose log odds add.
Where probabilities multiply instead, as in Chung and Lu's model and the degree-corrected block
model, hubs meet more often than that. Within a narrow tier the two laws agree. A tier rests only on
what the null keeps, so the test stays exact where it was.
"""

from __future__ import annotations

import numpy as np

from wgraph.core.runtime.arrays import Ints
from wgraph.plugins.estimators.calibrated.ties import Ties

#: A tier spans this much of the root of the chance that two such nodes are linked.
_WIDTH = 0.1


def in_tiers(ties: Ties, labels: Ints) -> Ints:
    """The labels, with each block cut up by degree where its edges are likely enough to matter."""
    labels = np.unique(labels, return_inverse=True)[1]
    sizes, (first, second) = np.bincount(labels), labels[ties.ends.T]
    counts = np.bincount(first * len(sizes) + second, minlength=len(sizes) ** 2)
    counts = counts.reshape(len(sizes), -1)
    counts = counts + counts.T
    # The density that a block's edges see on average.
    dense = (counts**2 / np.outer(sizes, sizes)).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    roles, tiers = ties.degrees.T, labels
    for degrees in roles:
        means = np.maximum(np.bincount(labels, degrees) / sizes, 1e-9)
        shares = np.bincount(labels, degrees) / np.maximum(counts.sum(axis=1), 1)
        reach = degrees * (np.sqrt(dense * shares) / means)[labels]
        ranked, ends = reach[np.lexsort((reach, labels))], np.cumsum(sizes)
        least, most = ranked[ends - sizes], ranked[ends - 1]
        room = sizes ** (1 / len(roles))  # at most a tier for each node
        n_tiers = np.minimum(np.ceil((most - least) / _WIDTH), room).astype(int).clip(1)
        place = (reach - least[labels]) / np.maximum(most - least, 1e-9)[labels]
        own = np.minimum((place * n_tiers[labels]).astype(int), n_tiers[labels] - 1)
        tiers = np.unique(tiers * n_tiers.max() + own, return_inverse=True)[1]
    return tiers.astype(np.int32)
