"""One block for each node, chosen so that the blocks look as the soft memberships say.

Putting every node in its likeliest block is biased: the likeliest members of a block are more
alike, and less like the others, than its true members. Where many nodes are uncertain, as in a
large sparse network, that alone would make stars and paths look surprising.
"""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.runtime.arrays import Floats, Ints

# Multiples of this, modulo 1, cover the unit interval evenly however few are taken.
_GOLDEN = (math.sqrt(5) - 1) / 2


def representative_labels(memberships: Floats) -> Ints:
    """(n,) labels for (n, Q) memberships, with nothing left to chance.

    Each block gives up as many of its likeliest members as their doubts add up to, picked by
    systematic sampling in order of doubt. They go to other blocks as their memberships say.
    """
    labels = memberships.argmax(axis=1)
    doubts = 1 - memberships[np.arange(len(labels)), labels]
    if doubts.sum() < 0.5:
        return labels
    order = np.lexsort((doubts, labels))
    leavers = np.concatenate(
        [
            members[np.diff(np.floor(np.cumsum(doubts[members]) + 0.5), prepend=0) > 0]
            for members in np.split(order, np.cumsum(np.bincount(labels))[:-1])
        ]
    )
    elsewhere = memberships[leavers]
    elsewhere[np.arange(len(leavers)), labels[leavers]] = 0
    np.cumsum(elsewhere, axis=1, out=elsewhere)
    points = (0.5 + _GOLDEN * np.arange(len(leavers))) % 1 * elsewhere[:, -1]
    labels[leavers] = (elsewhere > points[:, None]).argmax(axis=1)
    return labels
