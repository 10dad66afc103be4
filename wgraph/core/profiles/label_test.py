"""A permutation test of whether labelled sets of networks differ.

Each motif has Welch's statistic, which keeps its level where one set holds smaller, and so noisier,
networks than another. The test is on the largest of them, so it also says which motifs differ.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arrays import Floats, Ints

PERMUTATIONS = 9_999
_AT_ONCE = 250


class SetsTest(NamedTuple):
    p_values: Floats  #: for each motif, adjusted across the motifs. The least is the test's.
    means: Floats  #: of what each motif adds, in each set
    permutations: int
    is_exact: bool  #: whether those were all the ways to label the networks
    least_possible: float  #: the smallest p-value that sets of these sizes could give


def compare_sets(profiles: Profiles, sets: Ints, seed: int) -> SetsTest:
    """`sets` numbers each network's set from 0."""
    sizes, order = np.bincount(sets), np.argsort(sets, kind="stable")
    starts, values = np.cumsum(sizes) - sizes, profiles.added - profiles.added.mean(axis=0)
    # Where most networks have no copy of a motif, its ratio tells only of their size and density.
    present = np.add.reduceat((profiles.column("observed") > 0)[order], starts, dtype=int)
    is_telling = (2 * present >= sizes[:, None]).any(axis=0)
    terms = np.array([values, values**2 + profiles.variances / sizes.mean()])

    def statistics(orders: Ints) -> Floats:
        means, squares = np.add.reduceat(terms[:, orders], starts, axis=2) / sizes[:, None]
        weights = sizes[:, None] / (squares - means**2)
        middle = np.average(means, axis=1, weights=weights, keepdims=True)
        return (weights * (means - middle) ** 2).sum(axis=1) * is_telling

    ways = math.factorial(len(sets)) // math.prod(math.factorial(size) for size in sizes)
    is_exact, rng = ways <= PERMUTATIONS, np.random.default_rng(seed)
    drawn = itertools.chain([order], (rng.permutation(order) for _ in range(PERMUTATIONS)))
    orders = _splits(tuple(order), sizes.tolist()) if is_exact else drawn
    largest = np.concatenate(
        [
            statistics(np.array(batch)).max(axis=1)
            for batch in iter(lambda: list(itertools.islice(orders, _AT_ONCE)), [])
        ]
    )
    p_values = (largest[:, None] >= statistics(order[None]) * (1 - 1e-9)).mean(axis=0)
    swaps = math.prod(math.factorial(count) for count in np.bincount(sizes))  # of equal sets
    means = np.add.reduceat(profiles.added[order], starts) / sizes[:, None]
    return SetsTest(p_values, means, len(largest), is_exact, max(swaps / ways, 1 / len(largest)))


def _splits(members: tuple[int, ...], sizes: list[int]) -> Iterator[tuple[int, ...]]:
    """Every way to deal the members into sets of these sizes, set after set."""
    if len(sizes) == 1:
        yield members
        return
    for chosen in itertools.combinations(members, sizes[0]):
        rest = tuple(member for member in members if member not in chosen)
        yield from (chosen + others for others in _splits(rest, sizes[1:]))
