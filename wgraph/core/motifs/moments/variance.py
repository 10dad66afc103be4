"""The variance of a motif's count under one urn, as a sum over super-motifs.

Variances here are relative: divided by the squared expected count. Two copies of a motif placed at
random overlap in way O with chance share(O), so the relative variance is

    Σ_O share(O) · (μ(O) / μ² − 1).

The paper leaves out disjoint copies, as do `posterior` and `point`.

With few blocks each μ(O) is enumerated. With many, the terms
of first order are summed exactly, and only what they leave is estimated, from labelled pairs of
copies drawn for each O.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from wgraph.core.motifs.moments.labellings import Labellings, enumerated_probability
from wgraph.core.motifs.moments.overlaps import overlaps_of
from wgraph.core.motifs.moments.urn import Urn
from wgraph.core.motifs.motif import Motif
from wgraph.core.runtime.arrays import Floats, Ints

# One draw costs about as much as this many steps of enumeration.
_STEPS_PER_DRAW = 16
# Enumeration is preferred up to this many draws over tolerance², even if sampling is quicker.
_WORTH_OF_EXACT = 0.07
# Over the tolerance: the fewest draws for each overlap, and for each block. Many blocks make
# coincidences rare, and the error is only known once those have been met.
_DRAWS_PER_OVERLAP, _DRAWS_PER_BLOCK = 0.2, 1.5
# The smallest round of draws that is worth splitting, the largest round, and the limit in all.
_FEW_DRAWS, _BATCH, _MOST_DRAWS = 2**10, 2**13, 2**23


class Variance:
    """The relative variance of the count, in a graph of `n_nodes` nodes that can hold the motif."""

    def __init__(self, urn: Urn, motif: Motif, n_nodes: int, with_disjoint: bool) -> None:
        self.urn, self.motif, self.n_nodes = urn, motif, n_nodes
        self.labellings = Labellings(urn, motif)
        self.overlaps = overlaps_of(motif)
        self.shares = self.overlaps.shares(n_nodes)
        self.shares[0] *= with_disjoint

    def rough(self) -> float:
        """The order of magnitude: what single copies, edges, cells and blocks contribute."""
        total = 1 / (self.labellings.probability * self.motif.placements(self.n_nodes))
        total += self._dyadic_first_order
        if not self.urn.keeps_blocks:
            total += self._block_variances.sum() * (1 + self.urn.replacement) / self.n_nodes
        return total

    def estimate(self, tolerance: float, rng: np.random.Generator) -> tuple[float, float]:
        """The value and its standard error, which aims at `tolerance` times the value."""
        possible, sizes = self.shares > 0, self.overlaps.n_shared
        least = _DRAWS_PER_BLOCK * max(self.urn.n_blocks, 8) / tolerance
        even = possible / np.bincount(sizes)[sizes]
        even /= even.sum()
        pilot = even * max(least / 2, min(least, _FEW_DRAWS))
        draws = np.maximum(pilot, possible * max(_DRAWS_PER_OVERLAP / tolerance, 2))
        wanted = max(least, draws.sum(), _WORTH_OF_EXACT / tolerance**2)
        counts, sums, squares = np.zeros((3, len(possible)))
        while self._enumeration_steps > _STEPS_PER_DRAW * wanted:
            kinds = np.repeat(np.arange(len(counts)), np.ceil(draws).astype(np.int64))
            residuals = self._draw_residuals(kinds, rng)
            counts += np.bincount(kinds, minlength=len(counts))
            sums += np.bincount(kinds, residuals, len(counts))
            squares += np.bincount(kinds, residuals**2, len(counts))
            size = np.maximum(counts, 1)
            means = sums / size
            # As if one more draw had been 0: a few draws that happen to agree prove little.
            noise = self.shares * np.sqrt((squares - sums * sums / (size + 1)) / size)
            value = self._known_part + self.shares @ means
            error = math.sqrt(np.sum(noise**2 / size))
            allowed, done = tolerance * abs(value), counts.sum()
            if not error or (error <= allowed and done >= least) or done >= _MOST_DRAWS:
                return max(float(value), 0.0), error
            needed = 1.15 * (noise.sum() / max(allowed, 1e-6 * error)) ** 2
            wanted = min(max(least, needed), _MOST_DRAWS)
            portions = 0.15 * even + 0.85 * noise / noise.sum()
            draws = min(max(wanted - done, done / 4), _BATCH) * portions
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
        edges, q = self.labellings.edges, self.urn.n_blocks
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
        """(Q, Q) how much to favour an edge in each cell.

        Draws are split between cells as they come, as they add to the variance through their edges
        and through their blocks, and more evenly, for the sake of rare ones.
        """
        urn, usage = self.urn, self._cell_usage
        by_edges = _divide(usage * (1 / urn.edge_steps[0] - 1), urn.dyad_weights)
        tilts = [np.ones_like(usage), by_edges, _divide(np.sqrt(usage), usage)]
        if not urn.keeps_blocks:
            by_blocks = _divide(self._block_variances, self._block_usage)
            tilts.append(np.add.outer(by_blocks, by_blocks))
        totals = np.sum(usage * tilts, axis=(1, 2), keepdims=True)
        totals[0] /= 2
        return _divide(np.array(tilts), totals).sum(axis=0)

    @cached_property
    def _scales(self) -> Floats:
        """(O,) what turns the ratio of weights w(O) / w² into μ(O) / μ²."""
        k, total = self.motif.n_nodes, self.urn.total_weight
        unions = np.array([total(2 * k - size) for size in range(k + 1)])
        return _divide(np.full(k + 1, total(k) ** 2), unions)[self.overlaps.n_shared]

    @cached_property
    def _same_copy(self) -> float:
        """About what the first-order terms leave of w(O) / w² for two equal copies."""
        n_edges, usage = len(self.motif.edges), self._cell_usage
        if not self.urn.keeps_blocks:
            return (n_edges > 1) / self.labellings.weight
        typical = float(np.vdot(usage, self.urn.edge_steps[0])) / (2 * n_edges)
        one_missing_at_most = typical ** (n_edges - 1) * (typical + n_edges * (1 - typical))
        return (1 - one_missing_at_most) / self.labellings.weight

    @cached_property
    def _known_part(self) -> float:
        same = self.overlaps.same
        if self.urn.keeps_blocks:
            single = self.shares[same] * self._scales[same] * self._same_copy
            return self._dyadic_first_order + single
        ratios = np.zeros(len(self.shares))
        ratios[same] = self._same_copy
        ratios[0] = 1 + self._parameter_first_order
        # With one or two shared nodes: w(O) / w² if the copies met through those alone.
        urn, links = self.urn, self.motif.adjacency
        nodes, pairs = self.labellings.node_marginals, self.labellings.pair_marginals
        kinds, (first,), (second,) = self.overlaps.shared_nodes(1)
        ratios[kinds] = np.vecdot(nodes[first], nodes[second] / urn.node_steps[0])
        kinds, first, second = self.overlaps.shared_nodes(2)
        shared = urn.dyad_weights * np.array([np.ones_like(urn.looseness), urn.edge_steps[0]])
        shared = shared[links[*first] & links[*second]]
        ratios[kinds] = np.sum(pairs[*first] * pairs[*second] / shared, axis=(1, 2))
        return float(self.shares @ (self._scales * ratios - 1))

    @cached_property
    def _block_usage(self) -> Floats:
        """(Q,) how many nodes of a copy lie in each block, on average."""
        return self.labellings.node_marginals.sum(axis=0)

    @cached_property
    def _block_variances(self) -> Floats:
        """(Q,) each block's part in how much nodes differ in the copies that they are in."""
        proportions = self.urn.node_steps[0]
        return (self._block_usage - self.motif.n_nodes * proportions) ** 2 / proportions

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
        blocks = float(self._block_usage**2 @ self.urn.node_gains)
        return blocks + self._over_cells(self.urn.edge_gains)

    @cached_property
    def _dyadic_first_order(self) -> float:
        """The mean of `same_cell + same_dyad` over all pairs of copies, if blocks are kept."""
        urn, gains = self.urn, self.urn.edge_gains
        dyads = urn.dyad_weights * self.n_nodes**2 / (1 + np.eye(urn.n_blocks))
        return self._over_cells(gains + _divide(1 / urn.edge_steps[0] - 1 - gains, dyads))


def _divide(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, with 0 for what cannot happen, such as a dyad inside a block of one node."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
