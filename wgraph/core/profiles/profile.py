"""A network's profile: the log of each motif's count over what its size and density give.

The variance of a count is a sum of terms, one for each small subgraph on which copies overlap.
Leaving out nodes counts each term once for each of its nodes, so the jackknife is too large.
Leaving out linked pairs counts it once for each of those. A tree has one node more than it has
edges, so the difference of the two counts every tree once. It misses a cycle, but the only cycle
in these motifs is the whole motif, whose term is that of a Poisson count. The bias of a log
ratio is a sum of like terms, and is found in the same way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Network
from wgraph.core.profiles.features import FEATURES
from wgraph.core.profiles.local_counts import Copies, local_counts
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.phrases import counted

FEWEST_NODES, FEWEST_ON_A_SIDE, FEWEST_EDGES = 10, 4, 15
_DENSEST = 0.95
#: Added to a count, so that its logarithm exists and has little bias.
_PADDING = 0.5
#: A bias is corrected by at most so many standard errors. A lone hub could ask for many more.
_MOST_BIAS = 2.0
#: The other terms may come out below 0 by this share of the Poisson term. Were they cut off at 0,
#: their noise would always add to the variance.
_MOST_OFF = 0.15


class Entry(NamedTuple):
    """What a profile holds of one motif."""

    motif: str  #: its title
    observed: int
    log_ratio: float
    se: float
    #: The variance of what the motif adds to simpler ones, in three parts: that which the nodes'
    #: positions cause, that of its copies as a Poisson count, and the rest.
    node_variance: float
    copy_variance: float
    other_variance: float


@dataclass(frozen=True)
class Profile:
    kind: str
    nodes: int
    edges: int
    density: float
    entries: tuple[Entry, ...]


def why_too_small(network: Network) -> str | None:
    smaller = network.n_nodes if network.sides is None else np.bincount(network.sides).min()
    is_enough = network.n_nodes >= FEWEST_NODES and network.n_edges >= FEWEST_EDGES
    if is_enough and smaller >= FEWEST_ON_A_SIDE:
        return None
    sides = "" if network.sides is None else f" ({FEWEST_ON_A_SIDE} on each side)"
    return (
        f"it is too small to judge, with {counted(network.n_nodes, 'node')} and "
        f"{counted(network.n_edges, 'edge')}. A profile needs {FEWEST_NODES} nodes{sides} and "
        f"{FEWEST_EDGES} edges."
    )


def profile_of(network: Network) -> Profile:
    features, found = FEATURES[network.kind[0]], local_counts(network)
    motifs, leaving = [Motif.parse(title) for title in features], _LeavingOut(network)
    changes = [leaving.out(motif, found[x]) for x, motif in zip(features, motifs, strict=True)]
    counts = [each.copies for each in changes]
    logs, by_node, by_pair = (np.array(each) for each in list(zip(*changes, strict=True))[1:])

    # The chance of an edge as edges see it. Their noise is less than a Poisson count's by that.
    chance = min(network.density * math.exp(max(logs[-1] / 2, 0)), _DENSEST)
    returned = max(2 * counts[0] / network.n_edges - chance, 0) if network.directed else 0.0
    pairs = np.array([np.count_nonzero(np.triu(m.adjacency + m.adjacency.T)) for m in motifs])
    clumps = [np.polyval(each.clumping[::-1], returned) for each in features.values()]
    poisson = (1 - chance) ** pairs * clumps / (np.array(counts, np.float64) + _PADDING)
    nodes = np.array([motif.n_nodes for motif in motifs])

    # Thinning the pairs raises the ratio of a motif that has two arcs on one, which is no bias.
    thinned = by_pair.sum(axis=1) - ([len(motif.edges) for motif in motifs] - pairs)
    biases = by_node @ leaving.weights - (1 - chance) * thinned
    roughly = np.sqrt(leaving.spread(by_node) + poisson)
    biases /= max(float(np.max(np.abs(biases) / roughly)) / _MOST_BIAS, 1.0)
    logs -= biases

    def variances(mixing: Floats) -> tuple[Floats, Floats]:
        """Beyond each motif's own Poisson term: in all, and the part that is the nodes'."""
        of_nodes = leaving.spread(mixing @ by_node)
        of_pairs = (1 - chance) * np.square(mixing @ by_pair).sum(axis=1)
        whole = of_nodes - of_pairs - (nodes - pairs) * poisson
        # No term is counted more often than the motif has nodes. And where a ratio is near its
        # largest, so that nodes can only lower it, its spread is about as large as its bias.
        least = np.maximum(of_nodes / nodes, (mixing @ biases) ** 2) - poisson
        whole = np.maximum(whole, least.clip(-_MOST_OFF * poisson))
        own = of_nodes - 2 * of_pairs + (2 * pairs - nodes) * poisson
        return whole, own.clip(0, whole.clip(0))

    errors = np.sqrt(variances(np.eye(len(motifs)))[0] + poisson)
    whole, of_nodes = variances(mixing_of(network.kind[0]))
    columns = np.array([logs, errors, of_nodes, poisson, whole - of_nodes]).T.tolist()
    entries = (Entry(name, n, *x) for name, n, x in zip(features, counts, columns, strict=True))
    return Profile(
        network.kind[0], network.n_nodes, network.n_edges, network.density, tuple(entries)
    )


def mixing_of(kind: str) -> Floats:
    """The matrix that turns log ratios into what each motif adds to the simpler ones."""
    features = FEATURES[kind]
    given = [[own.given.get(title, 0) for title in features] for own in features.values()]
    return np.eye(len(features)) - np.array(given)


class _Changes(NamedTuple):
    copies: int
    log_ratio: float
    by_node: Floats  #: what leaving out each node adds to it
    by_pair: Floats  #: and each linked pair


class _LeavingOut:
    def __init__(self, network: Network) -> None:
        self._network, ends = network, np.sort(network.edges, axis=1).astype(np.int64)
        self._pair = np.unique(ends[:, 0] * network.n_nodes + ends[:, 1], return_inverse=True)[1]
        self._sides = np.zeros(network.n_nodes, int) if network.sides is None else network.sides
        self._members = np.bincount(self._sides)
        #: The jackknife's, for each node.
        self.weights = (1 - 1 / self._members)[self._sides]

    def out(self, motif: Motif, copies: Copies) -> _Changes:
        network, size = self._network, len(motif.edges)
        count = round(copies.at_edges.sum() / size)

        def log_ratio(copies: Any, edges: Any, dyads: Any) -> Floats:
            """Against edges placed at random, but for the number of places for the motif."""
            chances = (np.maximum(edges - k, 0.5) / (dyads - k) for k in range(size))
            return np.log(copies + _PADDING) - sum(map(np.log, chances))

        whole = float(log_ratio(count, network.n_edges, network.n_dyads))
        # The shares of the motif's places, and of the dyads, that remain without a node.
        places, dyads = (
            (1 - np.bincount(each.sides or [0] * each.n_nodes) / self._members)[self._sides]
            for each in (motif, Motif(motif.edges[:1], motif.kind))
        )
        left = count - copies.at_nodes, network.n_edges - network.degrees, network.n_dyads * dyads
        held = np.bincount(self._pair, copies.at_edges) / (size if motif.n_nodes == 2 else 1)
        by_pair = log_ratio(
            count - held, network.n_edges - np.bincount(self._pair), network.n_dyads
        )
        own = whole - math.log(motif.placements_in(network))
        return _Changes(count, own, log_ratio(*left) - np.log(places) - whole, by_pair - whole)

    def spread(self, by_node: Floats) -> Floats:
        """The jackknife's variance for each row."""
        means = np.array([np.bincount(self._sides, row) for row in by_node]) / self._members
        return np.square(by_node - means[:, self._sides]) @ self.weights
