"""The variance of a motif's count under one urn, as a sum over super-motifs.

Variances here are relative: divided by the squared expected count. Two copies of a motif placed at
random overlap in way O with chance share(O), so the relative variance is

    Σ_O share(O) · (μ(O) / μ² − 1).

The paper leaves out disjoint copies. With few blocks each μ(O) is enumerated. With many, the terms
of first order are summed exactly, and only what they leave is estimated, from labelled pairs of
copies drawn for each O.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from wgraph.core.arrays import Floats, Ints
from wgraph.core.motifs.labellings import Labellings, enumerated_probability
from wgraph.core.motifs.overlaps import overlaps_of

# One draw costs about as much as this many steps of enumeration.
_STEPS_PER_DRAW = 10
_BATCH = 2**15
_MOST_DRAWS = 2**23


class Variance:
    """The relative variance of the count in a graph of `n_nodes` nodes."""

    def __init__(self, labellings: Labellings, n_nodes: int, with_disjoint: bool) -> None:
        self.labellings, self.urn, self.motif = labellings, labellings.urn, labellings.motif
        self.n_nodes = n_nodes
        self.overlaps = overlaps_of(self.motif)
        self.shares = self.overlaps.shares(n_nodes)
        self.shares[0] *= with_disjoint

    def rough(self) -> float:
        """The order of magnitude: what single blocks, cells, edges and copies contribute."""
        single = 1 / (self.labellings.probability * self.motif.placements(self.n_nodes))
        if self.urn.keeps_blocks:
            return single + self._dyadic_first_order
        per_node = np.sum(self._block_usage**2 / self.urn.node_steps[0]) / self.n_nodes
        return single + self._dyadic_first_order + per_node + self._parameter_first_order

    def estimate(self, tolerance: float, rng: np.random.Generator) -> tuple[float, float]:
        """The value and its standard error, which is at most `tolerance` times the value."""
        # Enough draws to meet coincidences of blocks, whose rarity grows with their number.
        draws = int(self.urn.n_blocks * 2 / tolerance)
        counts, sums, squares = np.zeros((3, len(self.shares)))
        spreads = np.zeros(len(self.shares))
        while self._enumeration_steps > _STEPS_PER_DRAW * draws:
            kinds = np.repeat(np.arange(len(counts)), self._allocate(min(draws, _BATCH), spreads))
            residuals = self._draw_residuals(kinds, rng)
            counts += np.bincount(kinds, minlength=len(counts))
            sums += np.bincount(kinds, residuals, len(counts))
            squares += np.bincount(kinds, residuals**2, len(counts))
            means = sums / np.maximum(counts, 1)
            spreads = np.sqrt(np.maximum(squares - sums * means, 0) / np.maximum(counts - 1, 1))
            value = self._known_part + self.shares @ means
            error = math.sqrt(np.sum((self.shares * spreads) ** 2 / np.maximum(counts, 1)))
            allowed = tolerance * abs(value)
            if error <= allowed or counts.sum() >= _MOST_DRAWS:
                return max(float(value), 0.0), error
            needed = (self.shares @ spreads / max(allowed, error * 1e-6)) ** 2
            draws = int(max(needed - counts.sum(), counts.sum() / 4))
        return self.enumerate(), 0.0

    def enumerate(self) -> float:
        """The exact value."""
        mu, unions = self.labellings.probability, self.overlaps.unions
        terms = (
            self.shares[kind] * (enumerated_probability(self.urn, unions[kind]) / mu / mu - 1)
            for kind in np.flatnonzero(self.shares)
        )
        return max(math.fsum(terms), 0.0)

    @cached_property
    def _enumeration_steps(self) -> float:
        sizes = 2 * self.motif.n_nodes - self.overlaps.n_shared[self.shares > 0]
        return float(np.sum(float(self.urn.n_blocks) ** (sizes - 1)))

    def _allocate(self, draws: int, spreads: Floats) -> Ints:
        """Draws for each overlap: most where the noise is, and some for every size of overlap."""
        sizes, possible = self.overlaps.n_shared, self.shares > 0
        even = possible / np.bincount(sizes)[sizes]
        noise = self.shares * spreads
        portions = even / even.sum()
        if noise.any():
            portions = 0.15 * portions + 0.85 * noise / noise.sum()
        return (draws * portions).astype(np.int64) + 2 * possible

    def _draw_residuals(self, kinds: Ints, rng: np.random.Generator) -> Floats:
        """Draws whose mean, for each overlap, is its term less its part of `_known_part`."""
        firsts, importance = self._draw_firsts(len(kinds), rng)
        pair = self.labellings.couple(firsts, self.overlaps.matches, kinds, rng)
        rooted = pair.rooted / self.labellings.weight
        scale = self._scales[kinds]
        if self.urn.keeps_blocks:
            # Given the blocks, a pair of copies adds its covariance. Of that, the first order is
            # known in total, though not overlap by overlap.
            beyond = pair.edge_ratio - 1 - pair.same_cell - pair.same_dyad
            residuals = rooted * pair.node_ratio * beyond
        else:
            n_shared = self.overlaps.n_shared[kinds]
            known = np.where(n_shared == 0, pair.same_block + pair.same_cell, pair.same_dyad)
            known = (1 + known) * (n_shared <= 2)
            residuals = rooted * (pair.node_ratio * pair.edge_ratio - known)
        residuals -= (kinds == self.overlaps.same) * self._same_copy
        return importance * scale * residuals

    def _draw_firsts(self, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Labelled copies and their importance weights.

        Copies on edges that bear many other copies are favoured: a small dense block can hold few
        of the copies and most of the variance.
        """
        edges, q = np.array(self.motif.edges), self.urn.n_blocks
        masses = (self.labellings.edge_marginals * self._tilt).ravel()
        starts = np.repeat(np.arange(masses.size), rng.multinomial(size, masses / masses.sum()))
        edge, cell = np.divmod(rng.permutation(starts), q * q)
        labels = np.full((size, self.motif.n_nodes), -1, dtype=np.int64)
        rows = np.arange(size)
        labels[rows, edges[edge, 0]], labels[rows, edges[edge, 1]] = np.divmod(cell, q)
        self.labellings.complete(labels, rng)
        tilts = sum(self._tilt[labels[:, i], labels[:, j]] for i, j in edges)
        return labels, masses.sum() / tilts

    @cached_property
    def _tilt(self) -> Floats:
        """(Q, Q) half a constant, and half the number of copies on one edge of the cell."""
        usage = self._cell_usage
        per_edge = _divide(usage, self.urn.dyad_weights * self.urn.edge_steps[0])
        return per_edge / np.sum(per_edge * usage) + 1 / usage.sum()

    @cached_property
    def _scales(self) -> Floats:
        """(O,) what turns the ratio of weights w(O) / w² into μ(O) / μ²."""
        k, total = self.motif.n_nodes, self.urn.total_weight
        unions = np.array([total(2 * k - size) for size in range(k + 1)])
        return _divide(np.full(k + 1, total(k) ** 2), unions)[self.overlaps.n_shared]

    @cached_property
    def _same_copy(self) -> float:
        """w(O) / w² for two equal copies, where nothing else accounts for it."""
        return 1 / self.labellings.weight if self.motif.n_nodes > 2 else 0.0

    @cached_property
    def _known_part(self) -> float:
        same = self.overlaps.same
        if self.urn.keeps_blocks:
            single = self.shares[same] * self._scales[same] * self._same_copy
            return self._dyadic_first_order + single
        ratios = np.zeros(len(self.shares))
        ratios[same] = self._same_copy
        ratios[0] = 1 + self._parameter_first_order
        for kind in np.flatnonzero(np.isin(self.overlaps.n_shared, (1, 2))):
            ratios[kind] = self._rooted_ratio(self.overlaps.matches[kind].tolist())
        return float(self.shares @ (self._scales * ratios - 1))

    def _rooted_ratio(self, match: list[int]) -> float:
        """w(O) / w² if copies met through their one or two shared nodes alone."""
        second = [node for node, other in enumerate(match) if other >= 0]
        first = [match[node] for node in second]
        shared = self.urn.node_steps[0] if len(first) == 1 else self.urn.dyad_weights
        if {tuple(second), tuple(sorted(first))} <= set(self.motif.edges):
            shared = shared * self.urn.edge_steps[0]
        marginal = self.labellings.marginal
        return float(np.vdot(marginal(*first), marginal(*second) / shared))

    @cached_property
    def _block_usage(self) -> Floats:
        """(Q,) how many nodes of a copy lie in each block, on average."""
        return np.sum([self.labellings.marginal(i) for i in range(self.motif.n_nodes)], axis=0)

    @cached_property
    def _cell_usage(self) -> Floats:
        """(Q, Q) how many edges of a copy, each taken both ways round, run from q to l."""
        usage = self.labellings.edge_marginals.sum(axis=0)
        return usage + usage.T

    def _over_cells(self, values: Floats) -> float:
        """Σ over cells of the value times the squared number of a copy's edges in the cell."""
        terms = self._cell_usage**2 * values
        return float(terms.sum() / 2 - terms.trace() / 4)

    @cached_property
    def _parameter_first_order(self) -> float:
        """The mean of `same_block + same_cell` over disjoint copies."""
        blocks = float(self._block_usage**2 @ self.labellings.node_gains)
        return blocks + self._over_cells(self.labellings.edge_gains)

    @cached_property
    def _dyadic_first_order(self) -> float:
        """The mean of `same_cell + same_dyad` over all pairs of copies, if blocks are kept."""
        urn, gains = self.urn, self.labellings.edge_gains
        dyads = urn.dyad_weights * self.n_nodes**2 / (1 + np.eye(urn.n_blocks))
        return self._over_cells(gains + _divide(1 / urn.edge_steps[0] - 1 - gains, dyads))


def _divide(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, with 0 for what cannot happen, such as a dyad inside a block of one node."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
