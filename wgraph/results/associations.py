"""How far each node attribute agrees with the blocks, beyond what chance gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.seeds import derive_seed

#: Labels are permuted this often, and less often, down to the second, past 20,000 nodes.
_PERMUTATIONS, _FEWEST, _MOST_MOVES = 999, 99, 2e7
_ROUNDING = 1e-9

#: A statistic of the blocks' labels, and its value were the agreement perfect.
Measure = tuple[Callable[[Ints], float], float]


@dataclass(frozen=True)
class Association:
    """1 is full agreement and 0 is chance. None where nothing could differ from chance."""

    attribute: str
    weighting: str
    association: float | None
    p_value: float | None
    kind: str  #: category or number
    nodes: int  #: how many have a value


def associate(
    network: Network, attribute: Attribute, labels: Ints, weighting: str, seed: int
) -> Association:
    """Chance is the statistic's mean when nodes swap blocks at random, within their sides."""
    known = np.flatnonzero(attribute.known)
    sides = np.zeros(len(known), np.int8) if network.sides is None else network.sides[known]
    known, n_first = known[np.argsort(sides, kind="stable")], np.count_nonzero(sides == 0)
    blocks = np.unique(labels[known], return_inverse=True)[1]
    codes = np.unique(attribute.values[known], return_inverse=True)[1]
    kind, found, p_value = "category" if attribute.categorical else "number", None, None
    if codes.any() and blocks.any():
        statistic, best = (_information if attribute.categorical else _ranks)(codes, blocks)
        observed, rng = statistic(blocks), np.random.default_rng(derive_seed(seed, "associations"))
        null = np.empty(int(np.clip(_MOST_MOVES / len(known), _FEWEST, _PERMUTATIONS)))
        for index in range(len(null)):
            rng.shuffle(blocks[:n_first])
            rng.shuffle(blocks[n_first:])
            null[index] = statistic(blocks)
        if best - null.mean() > _ROUNDING:
            found = round(float((observed - null.mean()) / (best - null.mean())), 12) + 0.0
            p_value = (1 + int((null >= observed - _ROUNDING).sum())) / (1 + len(null))
    return Association(attribute.name, weighting, found, p_value, kind, len(known))


def _information(codes: Ints, blocks: Ints) -> Measure:
    """Mutual information, against the mean of the two entropies (Vinh, Epps and Bailey 2010)."""

    def entropy(labels: Ints) -> float:
        is_dense = labels.max() < 4 * len(labels)
        counts = np.bincount(labels) if is_dense else np.unique(labels, return_counts=True)[1]
        return float(entr(counts / len(labels)).sum())

    both, rows = entropy(codes) + entropy(blocks), codes * (blocks.max() + 1)
    return lambda labels: both - entropy(rows + labels), both / 2


def _ranks(codes: Ints, blocks: Ints) -> Measure:
    """The share of the variance of the ranks that lies between blocks, as in Kruskal-Wallis."""
    ties, sizes = np.bincount(codes), np.bincount(blocks)
    ranks = (np.cumsum(ties) - ties / 2)[codes] - len(codes) / 2
    ranks /= np.linalg.norm(ranks)
    return lambda labels: float((np.bincount(labels, ranks) ** 2 / sizes).sum()), 1.0
