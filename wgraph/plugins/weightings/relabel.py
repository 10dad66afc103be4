"""Model averaging that counts every relabelling of a fit's blocks."""

from __future__ import annotations

import math

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.interfaces import WeightRequest
from wgraph.core.networks.network import NETWORK_KINDS
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.weightings.evidence import average_over_q

# Swapping two blocks gives a new mode only if the swapped fit overlaps the old one less than this.
_SAME_MODE = 0.5


def log_relabellings(fit: Fit) -> float:
    """The log of the number of distinct modes that relabelling this fit's blocks gives.

    With K distinguishable, occupied blocks among Q that is Q! / (Q − K)!. Blocks that no node
    prefers are interchangeable, and so are blocks that share the same nodes in the same way. In a
    two-mode network, blocks change places only within a side.
    """
    from scipy.sparse.csgraph import connected_components

    roots = np.sqrt(fit.memberships)
    shared = roots.T @ roots
    # The Bhattacharyya overlap of the swap is Π_i (1 − (√τ_iq − √τ_il)²), at most exp(−distance).
    distance = shared.diagonal()[:, None] + shared.diagonal() - 2 * shared
    empty = np.bincount(fit.labels, minlength=fit.q) == 0
    alike = (distance < -math.log(_SAME_MODE)) | (empty[:, None] & empty)
    sides = np.zeros(fit.q, np.int8) if fit.posterior.sides is None else fit.posterior.sides
    kinds = connected_components(alike & (sides[:, None] == sides), directed=False)[1]
    return _log_orders(sides) - _log_orders(kinds)


def _log_orders(classes: Ints) -> float:
    """The log of the number of permutations that keep each block in its class."""
    return sum(math.lgamma(size + 1) for size in np.bincount(classes))


class BmaRelabel:
    """Like `bma`, with each bound raised for the relabellings of its blocks that it leaves out.

    The bound covers one of the posterior's symmetric modes. Counting them all comes nearer to the
    true evidence, and gives more weight to larger Q.
    """

    name = "bma-relabel"
    network_kinds = NETWORK_KINDS

    def weigh(self, request: WeightRequest) -> Floats:
        fits = request.fits
        return average_over_q(fits, [fit.elbo + log_relabellings(fit) for fit in fits])
