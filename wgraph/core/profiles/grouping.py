"""Groups of alike networks.

Every network starts alone, and the two nearest groups are joined until all that remain are
distinct. Two groups are distinct if some pair of their networks differs after adjustment, and one
motif sets the groups well apart for the spread within them. So networks from one graphon are left
in several groups at most as often as the adjusted tests err.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from wgraph.core.motifs.significance import LEVEL
from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arrays import Floats, Ints

#: In standard deviations within groups. The two halves of one normal law are 2.65 apart.
_APART = 3.2
#: The networks' own noise counts as so many degrees of freedom in the spread within groups.
_PRIOR_FREEDOM = 2
_REGROUPINGS = 10


def groups_of(profiles: Profiles, differs: NDArray[np.bool_]) -> Ints:
    """Each network's group, from 0 in order of appearance. `differs` is (n, n), for the pairs."""
    values, weights = profiles.added, 1 / profiles.variances
    groups = _Joining(values, weights, differs.copy()).run()
    for _ in range(_REGROUPINGS):  # an early join may have put a network on the wrong side
        groups = np.unique(groups, return_inverse=True)[1]
        sums, totals = (_by_group(groups, x) for x in (values * weights, weights))
        means = sums / totals
        chi_squares = _by_group(groups, (values - means[groups]) ** 2 * weights).sum(axis=0)
        scaled = weights / _dispersion(chi_squares, len(groups) - len(means))
        nearest = np.argmin(scaled @ (means**2).T - 2 * (scaled * values) @ means.T, axis=1)
        if np.array_equal(nearest, groups):
            break
        groups = nearest
    _, first, groups = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[groups]


def _by_group(groups: Ints, table: Floats) -> Floats:
    return np.array([np.bincount(groups, column) for column in table.T], np.float64).T


def _dispersion(chi_squares: Floats, freedom: Floats | int) -> Floats:
    """How many times wider the variance within groups is than sampling noise."""
    return np.maximum((chi_squares + _PRIOR_FREEDOM) / (freedom + _PRIOR_FREEDOM), 1)


class _Joining:
    """A group's row is that of its first network."""

    def __init__(self, values: Floats, weights: Floats, differs: NDArray[np.bool_]) -> None:
        self._means, self._weights, self._differs = values.copy(), weights.copy(), differs
        self._chi_squares, self._sizes = np.zeros(values.shape), np.ones((len(values), 1))
        self._groups = np.arange(len(values))
        self._least_score = -ndtri(LEVEL / 2 / values.size)

    def run(self) -> Ints:
        costs = np.array([self._costs(group) for group in range(len(self._groups))])
        least = costs.min(axis=1)
        while np.isfinite(least.min()):
            kept, gone = int(least.argmin()), int(costs[least.argmin()].argmin())
            self._join(kept, gone)
            stale = (least == costs[[kept, gone]]).any(axis=0) & np.isfinite(least)
            costs[kept] = costs[:, kept] = self._costs(kept)
            costs[gone] = costs[:, gone] = np.inf
            least = np.minimum(least, costs[kept])
            least[stale] = costs[stale].min(axis=1)
        return self._groups

    def _costs(self, group: int) -> Floats:
        """What joining each other group would add to the chi-square. Infinite if it is distinct."""
        sizes, weights = self._sizes, self._weights
        squares = (self._means - self._means[group]) ** 2
        added = squares / (1 / weights + 1 / weights[group])
        within = self._chi_squares + self._chi_squares[group]
        dispersion = _dispersion(within, sizes + sizes[group] - 2)
        spread = dispersion * (sizes / weights + sizes[group] / weights[group]) / 2
        is_apart = (squares > _APART**2 * spread) & (added > self._least_score**2 * dispersion)
        is_barred = is_apart.any(axis=1) & self._differs[group]
        is_barred |= self._groups != np.arange(len(sizes))
        is_barred[group] = True
        return np.where(is_barred, np.inf, added.sum(axis=1))

    def _join(self, kept: int, gone: int) -> None:
        gap, weights = self._means[gone] - self._means[kept], self._weights
        share = weights[gone] / (weights[kept] + weights[gone])
        self._chi_squares[kept] += self._chi_squares[gone] + gap**2 * share * weights[kept]
        self._means[kept] += share * gap
        weights[kept] += weights[gone]
        self._sizes[kept] += self._sizes[gone]
        self._differs[kept] = self._differs[:, kept] = self._differs[kept] | self._differs[gone]
        self._groups[self._groups == gone] = kept
