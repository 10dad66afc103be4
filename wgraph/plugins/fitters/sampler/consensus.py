"""From draws to a partition for each number of blocks that was drawn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from wgraph.core.fits.draws import Draws, overlaps
from wgraph.core.fits.fit import Partition
from wgraph.core.fits.origins import Origins
from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.sampler.running import Sample
from wgraph.plugins.fitters.sampler.snapshot import Snapshot

_CANDIDATES = 8  # draws that are tried as the centre
_ROUNDS = 2  # of matching the draws to the consensus, and taking it anew
_LEAD = 1e-5  # breaks a tie, whatever the order of the blocks and the rounding of memberships


def partitions(sample: Sample, network: Network) -> Iterator[Partition]:
    """The commonest Q has the consensus of all the draws, and any other Q that of its own."""
    numbered = [(c, draw) for c, chain in enumerate(sample.chains) for draw in chain]
    every = [draw for _, draw in numbered]
    tally = np.bincount([draw.n_blocks for draw in every])
    corrected = [draw.summaries["degree_corrected"] for draw in every]
    diagnostics = {
        "r_hat": sample.r_hat,
        "effective_samples": sample.effective_samples,
        "degree_correction": float(np.mean(corrected)),
        **sample.acceptance,
    }
    sides = np.zeros(network.n_nodes, np.int8) if network.sides is None else network.sides
    for q in np.flatnonzero(tally).tolist():
        chains, own = zip(*((c, draw) for c, draw in numbered if draw.n_blocks == q), strict=True)
        is_commonest = q == tally.argmax()
        centre = _centre(own, every) if is_commonest else own[-1].labels
        memberships = _consensus(centre, q, every if is_commonest else own, sides)
        draws = _stacked(own, chains, memberships.argmax(axis=1), network.pair_covariates)
        yield Partition(memberships, sample.converged, every[-1].sweep, diagnostics, draws)


def _centre(candidates: Sequence[Snapshot], draws: Sequence[Snapshot]) -> Ints:
    """Of a few candidates, the labels that disagree with the draws on the fewest pairs of nodes."""

    def few(items: Sequence[Snapshot], most: int) -> Sequence[Snapshot]:
        return items[:: -(-len(items) // most)]

    def disagreement(candidate: Snapshot) -> float:
        own = np.square(np.bincount(candidate.labels)).sum()
        tables = (
            overlaps(draw.labels, candidate.labels, draw.n_blocks, candidate.n_blocks)
            for draw in few(draws, 2 * _CANDIDATES)
        )
        return float(sum(own - 2 * np.square(table).sum() for table in tables))

    return min(few(candidates, _CANDIDATES), key=disagreement).labels


def _consensus(centre: Ints, q: int, draws: Sequence[Snapshot], sides: Ints) -> Floats:
    """(n, q) the share of the draws in which each node's block is matched to each block."""
    if q == 1:
        return np.ones((len(centre), 1))
    nodes, of_blocks = np.arange(len(centre)), np.zeros(q, np.int8)
    of_blocks[centre] = sides
    for _ in range(_ROUNDS if len(draws) > 2 else 1):
        votes = np.zeros((len(centre), q))
        for draw in draws:
            table = overlaps(draw.labels, centre, draw.n_blocks, q)
            matched = table.argmax(axis=1)  # for blocks that are left over
            rows, columns = linear_sum_assignment(table, maximize=True)
            meet = table[rows, columns] > 0
            matched[rows[meet]] = columns[meet]
            votes[nodes, matched[draw.labels]] += 1
        shares = _with_every_block(votes / len(draws), sides[:, None] == of_blocks)
        centre = shares.argmax(axis=1)
    return shares


def _with_every_block(shares: Floats, is_allowed: NDArray[np.bool_]) -> Floats:
    """A block that is no node's likeliest takes the node that comes nearest to preferring it.

    That node's two shares are levelled, so its probability is at most about a half.
    """
    labels = shares.argmax(axis=1)
    sizes = np.bincount(labels, minlength=shares.shape[1])
    for block in np.flatnonzero(sizes == 0):
        spare = np.flatnonzero((sizes[labels] > 1) & is_allowed[:, block])
        node = spare[np.argmin(shares[spare, labels[spare]] - shares[spare, block])]
        own, old = shares[node], labels[node]
        rivals = np.union1d(np.flatnonzero(own >= (own[old] + own[block]) / 2), [block])
        own[rivals] = own[rivals].mean()
        own[block] = own.max()
        labels[node], sizes[block], sizes[old] = block, 1, sizes[old] - 1
    is_tied = np.count_nonzero(shares == shares.max(axis=1, keepdims=True), axis=1) > 1
    shares[is_tied, labels[is_tied]] += _LEAD
    return shares / shares.sum(axis=1, keepdims=True)


def _stacked(
    draws: Sequence[Snapshot],
    chains: Sequence[int],
    consensus: Ints,
    covariates: tuple[Covariate, ...],
) -> Draws:
    """Each draw's blocks are numbered to match the consensus as well as they can."""
    labels, omegas = [], []
    for draw in draws:
        q = draw.n_blocks
        _, order = linear_sum_assignment(overlaps(consensus, draw.labels, q, q), maximize=True)
        labels.append(np.argsort(order).astype(np.uint16)[draw.labels])
        omegas.append(draw.omega.take(order, 1).take(order, 2))
    shapes, rates = np.stack(omegas, axis=1)
    origins = [draw.origins for draw in draws if draw.origins is not None]
    return Draws(
        np.array(labels),
        np.array([draw.activities for draw in draws]),
        shapes,
        rates,
        np.array(chains),
        np.array([draw.sweep for draw in draws]),
        {name: np.array([draw.summaries[name] for draw in draws]) for name in draws[0].summaries},
        covariates,
        Origins.joined(origins) if origins else None,
    )
