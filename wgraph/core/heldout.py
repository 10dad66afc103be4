"""Cross-validation over dyads, at a cost that grows with the nodes and edges and not with n².

Nodes are dealt at random into a few equal groups, and pairs of groups into folds. So a dyad's fold
owes nothing to its value, and every node loses the same share of its dyads in every fold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.predictive import Predictive
from wgraph.core.interfaces import HeldOut
from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.seeds import derive_seed

#: The folds behind `WeightRequest.held_out`.
WEIGHTING_FOLDS = 5
#: A few families are weighed well enough on so many held-out edges, and further folds are skipped.
ENOUGH_EDGES = 1000
MOST_FOLDS = 100
# With fewer groups, hiding a fold would cut the network into parts that never see each other.
_FEWEST_GROUPS = 4
# Sample sizes, for all folds together.
_MOST_EDGES = 200_000
_FEWEST_NON_EDGES, _MOST_NON_EDGES = 100_000, 500_000
_NON_EDGES_PER_EDGE = 20


@dataclass(frozen=True, eq=False)
class Fold:
    """A network with some dyads hidden, and a sample of D of those dyads.

    The multiplicities of the edges add up to the number of hidden edges, and likewise for the
    non-edges. On a network with fewer nodes than folds, D can be 0.
    """

    training: Network
    first: Ints  #: (D,) node indices, with first < second unless the network is directed
    second: Ints  #: (D,)
    is_edge: NDArray[np.bool_]  #: (D,)
    multiplicity: Floats  #: (D,) how many hidden dyads each sampled one stands for


@dataclass(frozen=True, eq=False)
class HeldOutCounts(HeldOut):
    """For a network of counts, where `probabilities` are those of a count above 0."""

    log_chances: Floats  #: (D, number of fits) the log probability of the very count that was seen

    def as_events(self) -> HeldOut:
        """With each count as an edge, whose probability is relative to the best fit's.

        Differences between the log scores of mixtures are those for the counts themselves, except
        that a fit loses at most 36 nats at one dyad, as it does in a binary network.
        """
        relative = np.exp(self.log_chances - self.log_chances.max(axis=1, keepdims=True))
        chances = np.maximum(relative, np.finfo(float).eps)
        return HeldOut(chances, np.ones_like(self.is_edge), self.multiplicity, self.fold)


def make_folds(network: Network, n_folds: int, seed: int) -> Iterator[Fold]:
    """Folds that hide each observed dyad exactly once. Unobserved dyads are never sampled."""
    if not 2 <= n_folds <= MOST_FOLDS:
        raise UsageError(f"the number of folds must be from 2 to {MOST_FOLDS}, not {n_folds}")
    n_groups = n_folds * math.ceil(_FEWEST_GROUPS / n_folds)
    # Training networks of different depths get different groups, even from one seed.
    rng = np.random.default_rng(derive_seed(seed, "folds", len(network.mask.hidden)))
    places = rng.permutation(network.n_nodes)
    if network.sides is not None:  # each side is dealt evenly
        places = np.argsort(np.lexsort((places, network.sides)))
    groups = places % n_groups
    steps = np.arange(n_groups)
    fold_of = (steps[:, None] + steps) % n_groups // (n_groups // n_folds)
    return (_fold(network, groups, fold_of == fold, n_folds, rng) for fold in range(n_folds))


def cross_validate(
    network: Network,
    refit: Callable[[Network], Sequence[Predictive]],
    seed: int,
    progress: Callable[[float], None],
    enough_edges: float = math.inf,
) -> HeldOut:
    """Predictions for each fold, from the models that `refit` makes without it.

    It stops after the fold that brings the edges held out to `enough_edges`.
    """
    predictions, is_edge, multiplicity, of_counts = [], [], [], []
    for done, fold in enumerate(make_folds(network, WEIGHTING_FOLDS, seed)):
        progress(done / WEIGHTING_FOLDS)
        models, ends = refit(fold.training), (fold.first, fold.second)
        predictions.append(np.array([model.edge_chances(*ends) for model in models]))
        if network.values is not None:
            counts = entries(network.value_matrix, *ends)
            of_counts.append(np.array([x.log_count_chances(*ends, counts) for x in models]))
        is_edge.append(fold.is_edge)
        multiplicity.append(fold.multiplicity)
        if sum(map(np.sum, is_edge)) >= enough_edges:
            break
    parts = (
        np.concatenate(predictions, axis=1).T,
        np.concatenate(is_edge),
        np.concatenate(multiplicity),
        np.repeat(np.arange(len(is_edge)), [len(part) for part in is_edge]),
    )
    held_out = HeldOutCounts(*parts, np.hstack(of_counts).T) if of_counts else HeldOut(*parts)
    for part in vars(held_out).values():  # every weighting is handed the same arrays
        part.flags.writeable = False
    return held_out


def _fold(
    network: Network,
    groups: Ints,
    hidden: NDArray[np.bool_],
    n_folds: int,
    rng: np.random.Generator,
) -> Fold:
    training = network.with_hidden_groups(groups, hidden)
    edges = network.edges
    edges = edges[hidden[groups[edges[:, 0]], groups[edges[:, 1]]]]
    n_edges = len(edges)
    n_non_edges = network.n_observed - training.n_observed - n_edges
    if n_edges > _MOST_EDGES // n_folds:
        edges = edges[np.sort(rng.choice(n_edges, _MOST_EDGES // n_folds, replace=False))]

    blocks = _hidden_blocks(network, groups, hidden)
    wanted = np.clip(_NON_EDGES_PER_EDGE * network.n_edges, _FEWEST_NON_EDGES, _MOST_NON_EDGES)
    share = wanted / n_folds / max(n_non_edges, 1)
    if share >= 0.5:
        dyads = _every_dyad(blocks)
        weights = np.ones(len(dyads))
    else:
        dyads, weights = _sample_dyads(blocks, training, share, rng)
    if network.directed:  # a pair is hidden both ways, or an arc would give its reverse away
        dyads, weights = np.concatenate([dyads, dyads[:, ::-1]]), np.tile(weights, 2)
    keep = ~(network.links.contains(*dyads.T) | network.excluded.contains(*dyads.T))
    dyads, weights = dyads[keep], weights[keep]

    first, second = np.concatenate([edges, dyads]).T.copy()
    return Fold(
        training,
        first,
        second,
        is_edge=np.arange(len(first)) < len(edges),
        multiplicity=np.concatenate(
            [_scaled(np.ones(len(edges)), n_edges), _scaled(weights, n_non_edges)]
        ),
    )


def _hidden_blocks(
    network: Network, groups: Ints, hidden: NDArray[np.bool_]
) -> list[tuple[Ints, Ints]]:
    """Pairs of sets of nodes, between which each hidden pair of nodes lies once."""
    members = [np.flatnonzero(groups == group) for group in range(len(hidden))]
    if (sides := network.sides) is None:
        return [(members[g], members[h]) for g, h in np.argwhere(np.triu(hidden))]
    rows, columns = ([nodes[sides[nodes] == side] for nodes in members] for side in (0, 1))
    return [(rows[g], columns[h]) for g, h in np.argwhere(hidden)]


def _scaled(weights: Floats, total: int) -> Floats:
    return weights * (total / weights.sum()) if len(weights) else weights


def _every_dyad(blocks: Sequence[tuple[Ints, Ints]]) -> Ints:
    """(D, 2) all the dyads between these pairs of groups."""
    parts = []
    for left, right in blocks:
        pairs = np.column_stack([np.repeat(left, len(right)), np.tile(right, len(left))])
        parts.append(pairs[pairs[:, 0] < pairs[:, 1]] if left is right else np.sort(pairs, axis=1))
    return np.concatenate(parts)


def _sample_dyads(
    blocks: Sequence[tuple[Ints, Ints]], training: Network, share: float, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """About `share` of the dyads between these groups, and 1 / (each one's chance of being drawn).

    A non-edge costs about its predicted probability, so the few dyads between hubs hold much of
    the loss, and a uniform sample would hit or miss them by luck. Half the draws therefore go by
    the product of degrees. Each dyad is drawn a Poisson number of times, and kept once.
    """
    n_nodes, degrees, sides, keys = training.n_nodes, training.degrees, training.sides, []
    activity = (degrees + 1) / np.mean(degrees + 1)
    if sides is not None:
        activity /= (np.bincount(sides, activity) / np.bincount(sides))[sides]
    for left, right in blocks:
        for weight in (np.ones(n_nodes), activity):
            totals = weight[left].sum(), weight[right].sum()
            draws = rng.poisson(share / 2 * totals[0] * totals[1] / (2 if left is right else 1))
            if draws:
                i = rng.choice(left, draws, p=weight[left] / totals[0])
                j = rng.choice(right, draws, p=weight[right] / totals[1])
                keys.append((np.minimum(i, j) * n_nodes + np.maximum(i, j))[i != j])
    first, second = np.divmod(np.unique(np.concatenate(keys)), n_nodes)
    chance = -np.expm1(-share / 2 * (1 + activity[first] * activity[second]))
    return np.column_stack([first, second]), 1 / chance
