"""Groups of alike networks.

Every network starts alone, and the two nearest groups are joined until all that remain are
distinct. Two groups are distinct if some pair of their networks differs after adjustment, and the
groups are well apart for the spread within them. So networks from one graphon are left in several
groups at most as often as the adjusted tests err.

The members of a real family differ by more than their noise, which would leave it in pieces. So
that grouping is weighed against Ward's into fewer groups, and the one with most evidence is taken.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, ward
from scipy.special import gammaln, logsumexp, ndtri

from wgraph.core.motifs.significance import LEVEL
from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arrays import Floats, Ints

#: In standard deviations within groups. The two halves of one normal law are 2.65 apart.
_APART = 3.2
#: The networks' own noise counts as so many degrees of freedom in the spread within groups.
_PRIOR_FREEDOM = 2
_REGROUPINGS = 10
_MOST_WEIGHED = 40  # groups
#: Ward's method sees each motif against its noise, plus this share of the collection's variance.
_WARD_SHARE = 0.05
#: A family's own variance is one of these shares of the collection's. The first has half the prior.
_SHARES = np.r_[0, np.geomspace(1e-3, 2, 15)]
_SHARES_PRIOR = np.r_[1, np.full(15, 1 / 15)] / 2
#: The prior variance of a group's mean, over the collection's.
_WIDTH = 2.0


def groups_of(profiles: Profiles, differs: NDArray[np.bool_]) -> Ints:
    """Each network's group, from 0 in order of appearance. `differs` is (n, n), for the pairs."""
    values, variances = profiles.added - profiles.added.mean(axis=0), profiles.variances
    joined = _Joining(values, 1 / variances, differs.copy()).run()
    tree = ward(values / np.sqrt(np.median(variances, axis=0) + _WARD_SHARE * values.var(axis=0)))
    cuts = range(1, min(len(set(joined)), _MOST_WEIGHED) + 1)
    candidates = [joined, *(fcluster(tree, n_groups, "maxclust") for n_groups in cuts)]
    settled = (_settled(values, variances, groups) for groups in candidates)
    groups = max(settled, key=lambda groups: _log_evidence(values, variances, groups))
    _, first, groups = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[groups]


def _settled(values: Floats, variances: Floats, groups: Ints) -> Ints:
    """Move each network to its nearest group, as an early join may have misplaced it."""
    for _ in range(_REGROUPINGS):
        groups = np.unique(groups, return_inverse=True)[1]
        weights = 1 / variances
        for _ in range(2):  # the second time, with the spread that the first finds within groups
            means = _by_group(groups, values * weights) / _by_group(groups, weights)
            beyond = np.average((values - means[groups]) ** 2 - variances, 0, weights**2)
            weights = 1 / (variances + beyond.clip(0))
        nearest = np.argmin(weights @ (means**2).T - 2 * (weights * values) @ means.T, axis=1)
        if np.array_equal(nearest, groups):
            break
        groups = nearest
    return np.unique(groups, return_inverse=True)[1]


def _log_evidence(values: Floats, variances: Floats, groups: Ints) -> float:
    """A network is its group's mean, plus its own normal departure from that, plus its noise.

    Every number of groups is equally likely, and given that, every list of their sizes.
    """
    sizes = np.bincount(groups)
    whole, by_share = np.maximum(values.var(axis=0), variances.min(axis=0)), []
    for share in _SHARES:
        weights = 1 / (variances + share * whole)
        precisions = _by_group(groups, weights) + 1 / (_WIDTH * whole)
        of_groups = _by_group(groups, values * weights) ** 2 / precisions
        of_groups -= np.log(precisions * _WIDTH * whole)
        by_share.append((np.log(weights) - weights * values**2).sum(axis=0) + of_groups.sum(axis=0))
    likelihood = logsumexp(np.array(by_share) / 2, axis=0, b=_SHARES_PRIOR[:, None]).sum()
    n, k = len(groups), len(sizes)
    prior = gammaln([k, k + 1, n - k + 1, *(sizes + 1)]).sum() - gammaln([n, n + 1]).sum()
    return float(likelihood + prior)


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
        is_clear = added > self._least_score**2 * dispersion
        is_barred = ((squares / spread * is_clear).sum(axis=1) > _APART**2) & self._differs[group]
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
