"""A fit in progress: memberships, with the counts that they imply kept up to date."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from wgraph.core.models.laws import model_of
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.plugins.fitters.kernel_inputs import (
    Adjacency,
    AdjacencyArrays,
    Hyperparameters,
    Singles,
    unfolded,
)
from wgraph.plugins.fitters.log_beta import log_gamma_table
from wgraph.plugins.fitters.simd import FITS_IN_CACHE, VECTOR_SIZE, padded, zero_rows
from wgraph.plugins.fitters.vbem import ascent

_TABLE_SIZE = 2**14
_NO_ROWS = np.zeros((0, 0), np.float32)
_NO_WEIGHTS = np.zeros((0, 0))


class Problem:
    """A network and a prior, in the form that kernels take."""

    def __init__(self, network: Network, prior: Prior) -> None:
        self.network, self.n = network, network.n_nodes
        self.nodes = np.arange(self.n)
        self.directions, self.fewest_blocks = 1 + network.directed, network.fewest_blocks
        self.prior = Hyperparameters.of(network, prior)
        self.log_constant = model_of(network).log_constant(network)
        #: Has a node for each row of `graph`.
        self.rows = unfolded(network)
        graph = Adjacency.of(network, self.rows)
        self.graph: AdjacencyArrays = graph[:]
        self.row_graph: AdjacencyArrays = graph._replace(indices=self.rows.links.indices)[:]
        self.n_groups, self._stubs = len(graph.hidden), graph.indices.size + graph.listed.size
        #: The degree of each row, or the sum of its counts.
        self.totals = self.rows.degrees.astype(np.float64)
        if network.values is not None:
            self.totals = self.rows.value_matrix.sum(axis=1).astype(np.float64)
        self.mean_total = float(self.totals.mean())
        self.sides = np.zeros(self.n, np.intp) if network.sides is None else network.sides
        self.side_sizes: list[int] = np.bincount(self.sides).tolist()
        self.q_penalty = cache(self._q_penalty)

    @cached_property
    def log_gammas(self) -> Floats:
        enough = _TABLE_SIZE if self.prior.counts else self.directions * self.n**2 // 2 + 1
        return log_gamma_table(self.prior, min(enough, _TABLE_SIZE))

    def sweep_cost(self, q: int) -> float:
        """The work of one sweep over all nodes. A unit of work is roughly a nanosecond."""
        vectors = padded(q) / VECTOR_SIZE
        size = self.n * padded(q)
        slowness = 1.0 if size <= FITS_IN_CACHE else 1.6 if size <= 16 * FITS_IN_CACHE else 3.0
        per_node = 40 + self.directions * q * (5 + vectors)
        return slowness * (self.n * per_node + self._stubs * vectors)

    def side_penalty(self, side: int, q: float) -> float:
        """The one term of the bound that changes when empty blocks are added to a side."""
        a = self.prior.a
        return math.lgamma(q * a) - math.lgamma(self.side_sizes[side] + q * a)

    def _q_penalty(self, q: int) -> float:
        """That term for `q` blocks in all, if the sides have equally many."""
        sides = range(self.fewest_blocks)
        return sum(self.side_penalty(side, q / len(sides)) for side in sides)


@dataclass(eq=False, slots=True)
class State:
    """Memberships of `q` blocks. The arrays are described in `ascent`."""

    problem: Problem
    q: int
    tau: Singles
    entropy: Floats
    cells: Floats
    seen: Floats
    bound: float = -math.inf  #: as of the last `update_parameters` or ascent
    sweeps: int = 0  #: over all nodes, since the blocks were last split, merged or annealed

    @classmethod
    def of(cls, problem: Problem, shares: NDArray[np.floating]) -> State:
        """From (n, q) memberships, whose rows need not sum to 1."""
        state = cls._blank(problem, shares.shape[1])
        rows = np.zeros_like(state.tau)
        rows[:, : state.q] = shares
        state._assign(problem.nodes, rows)
        return state

    @classmethod
    def _blank(cls, problem: Problem, q: int) -> State:
        width = padded(q)
        tau, entropy = zero_rows(problem.n, width), np.zeros(problem.n + 1)
        entropy[-1] = problem.log_constant
        cells = np.zeros((problem.directions * width, 2 * width))
        seen = np.zeros((problem.n_groups + 1, width))
        return cls(problem, q, tau, entropy, cells, seen)

    @property
    def sizes(self) -> Floats:
        return self.seen[-1, : self.q]

    @property
    def sides(self) -> Ints:
        """(q,) each block's side: 0 unless it holds nodes of side 1."""
        return (self.seen[-2, : self.q] * self.problem.prior.two_mode > 0).astype(np.intp)

    def edges_with(self, block: int) -> Floats:
        """(Dq,) the expected edges between `block` and each block, in each direction."""
        cells = self.cells.reshape(self.problem.directions, -1, self.cells.shape[1])
        return (cells[:, block, : self.q] + cells[::-1, : self.q, block]).ravel()

    def resized(self, q: int) -> State:
        """A copy with `q` blocks. Those added are empty, and those dropped must be."""
        if padded(q) == self.tau.shape[1]:
            tau = zero_rows(*self.tau.shape)
            tau[:] = self.tau
            counts = self.entropy.copy(), self.cells.copy(), self.seen.copy()
            return State(self.problem, q, tau, *counts, self.bound)
        new, kept = State._blank(self.problem, q), min(q, self.q)
        new.tau[:, :kept], new.seen[:, :kept] = self.tau[:, :kept], self.seen[:, :kept]
        new.entropy[:], new.bound = self.entropy, self.bound
        old_cells, new_cells = (
            s.cells.reshape(-1, s.tau.shape[1], 2, s.tau.shape[1]) for s in (self, new)
        )
        new_cells[:, :kept, :, :kept] = old_cells[:, :kept, :, :kept]
        return new

    def members(self, block: int, least: float = 0.0) -> Ints:
        """The nodes with more than `least` of their membership in `block`."""
        return (self.tau[:, block] > least).nonzero()[0]

    def transfer(self, nodes: Ints, source: int, target: int) -> None:
        """Move all that `nodes` have in block `source` to block `target`."""
        rows = self.tau.take(nodes, axis=0)
        rows[:, target] += rows[:, source]
        rows[:, source] = 0
        self._assign(nodes, rows)

    def evict(self, nodes: Ints, block: int) -> None:
        """Give `nodes` their best memberships outside `block`."""
        weights = self.update_parameters()
        weights[-1, block] = ascent.EXCLUDED
        self.sweep(nodes, weights)

    def without(self, block: int) -> State:
        """This state less the empty `block`, whose place the last takes. It uses this one up."""
        last = self.q - 1
        if block != last:
            self.transfer(self.members(last), last, block)
        if padded(last) < self.tau.shape[1]:
            return self.resized(last)
        self.q = last
        return self

    def blank_weights(self) -> Floats:
        return np.zeros((2 * len(self.cells) + 1, self.tau.shape[1]))

    def update_parameters(self) -> Floats:
        """Update the parameters and the bound. Returns the weights for the next `sweep`."""
        weights = self.blank_weights()
        rest = ascent.update_parameters(self.problem.prior, self.cells, self.seen, self.q, weights)
        self.bound = rest + self.entropy.item(-1)
        return weights

    def sweep(self, nodes: Ints, weights: Floats) -> None:
        """Update the memberships of `nodes`, one after another."""
        two_mode = self.problem.prior.two_mode
        arrays = self.tau, self.entropy, self.cells, self.seen
        ascent.visit(self.problem.graph, two_mode, *arrays, self.q, nodes, weights, _NO_ROWS)

    def _assign(self, nodes: Ints, rows: Singles) -> None:
        arrays = self.tau, self.entropy, self.cells, self.seen
        ascent.visit(self.problem.graph, False, *arrays, self.q, nodes, _NO_WEIGHTS, rows)
