"""Where a motif's excess lies: the pairs of blocks and the nodes that hold the most of it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wgraph.core.interfaces import MotifRequest
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import Excess
from wgraph.core.networks.network import Dyads
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.seeds import derive_seed
from wgraph.plugins.estimators.calibrated.excess_kernels import share_copies
from wgraph.plugins.estimators.calibrated.variates import new_stream

_PAIRS_SHOWN, _NODES_SHOWN = 5, 10
#: Candidates tried for one motif, in the network and again in all the redraws together. Past
#: this, copies are sampled. A graph with more edges is allowed a few candidates for each.
_STEPS, _LEAST_WIDTH = 2e5, 2
_EFFORTS = {"quick": 0.35, "default": 1.0, "thorough": 30.0}
#: Kernels return after about this many edges, so that Ctrl-C is heard.
_EDGES_PER_CALL = 100_000

Rows = tuple[Ints, Ints]


class Locator:
    """Compares each place's share of the copies in the network with its share in some redraws."""

    def __init__(
        self, request: MotifRequest, redraws: Sequence[Dyads], n_motifs: int, induced: bool
    ) -> None:
        self._induced = induced
        self._request, self._network, self._redraws = request, request.network, redraws
        fit = request.fits[int(np.argmax(request.weights))]
        self._blocks, self._n_blocks = fit.labels.astype(np.int64), fit.q
        self._steps = _STEPS * _EFFORTS[request.effort] * max(6 / max(n_motifs, 1), 1)
        self._stream = new_stream(derive_seed(request.seed, "excess"))

    def places(self, motif: Motif, observed: int, expected: float) -> tuple[Excess, ...]:
        """Pairs of blocks and then nodes, most telling first. There are none if it cannot tell."""
        seen = self.shares(motif, self._rows[:1], observed)
        usual = self.shares(motif, self._rows[1:], expected)
        if seen is None or usual is None:
            return ()
        sign, names = np.sign(observed - expected), self._network.node_names
        pairs = [
            Excess(None, *divmod(cell, self._n_blocks), seen[1][cell], usual[1][cell])
            for cell in _largest(sign * (seen[1] - usual[1]), _PAIRS_SHOWN)
        ]
        nodes = [
            Excess(names[node], int(self._blocks[node]), None, seen[0][node], usual[0][node])
            for node in _largest(sign * (seen[0] - usual[0]), _NODES_SHOWN)
        ]
        return (*pairs, *nodes)

    def shares(
        self, motif: Motif, graphs: Sequence[Rows], total: float
    ) -> tuple[Floats, Floats] | None:
        """`total`, shared as these graphs' copies are: by node, and by flattened pair of blocks."""
        by_node, by_pair = self._tally(motif, graphs, exact=True) or self._tally(motif, graphs)
        if not by_node.any():
            return None if total >= 1 else (by_node, by_pair.ravel())
        if not motif.directed:
            by_pair = np.triu(by_pair) + np.tril(by_pair, -1).T
        return by_node * (total / by_node.sum()), by_pair.ravel() * (total / by_pair.sum())

    @cached_property
    def _rows(self) -> list[Rows]:
        return [both_ways(links) for links in (self._network.links, *self._redraws)]

    def _tally(
        self, motif: Motif, graphs: Sequence[Rows], exact: bool = False
    ) -> tuple[Floats, ...]:
        """Placements by node and by pair of blocks; nothing if `exact` takes too many steps."""
        network, (arcs, side) = self._network, _in_order(motif, self._induced)
        firsts = np.arange(network.n_nodes)
        if network.sides is not None:
            firsts = firsts[network.sides == side]
        steps, edges = self._steps / len(graphs), max(len(network.links.indices), 1)
        width = max(round((steps / edges) ** (1 / (motif.n_nodes - 2))), _LEAST_WIDTH)
        limits = (network.n_nodes, int(steps)) if exact else (width, 2**62)
        sums = np.zeros(network.n_nodes), np.zeros((self._n_blocks, self._n_blocks))
        work = np.empty((2, motif.n_nodes), np.int64), np.empty((3, motif.n_nodes))
        parts = np.array_split(firsts, edges // _EDGES_PER_CALL + 1)
        for rows, part in itertools.product(graphs, parts):
            if not share_copies(
                rows, arcs, part, self._blocks, *limits, self._stream, *sums, *work
            ):
                return ()
        return sums


def both_ways(links: Dyads) -> Rows:
    """A row of each node's targets, and then a row of each node's sources."""
    back = links.matrix.tocsc() if links.ordered else links
    indptr = np.concatenate([links.indptr, back.indptr[1:] + len(links.indices)])
    return indptr, np.concatenate([links.indices, back.indices], dtype=np.int32)


def _in_order(motif: Motif, induced: bool) -> tuple[Ints, int]:
    """The motif's arcs, with each node well tied to those before it, and the first node's side."""
    ties, order = motif.adjacency + motif.adjacency.T, list[int]()
    while left := [node for node in range(motif.n_nodes) if node not in order]:
        order.append(max(left, key=lambda node: (ties[node, order].sum(), ties[node].sum())))
    arcs = motif.adjacency[np.ix_(order, order)]
    arcs = np.where(arcs, 1, -induced)
    return arcs if motif.directed else np.triu(arcs), motif.sides[order[0]] if motif.sides else 0


def _largest(values: Floats, size: int) -> list[int]:
    order = np.argsort(-values, kind="stable")[:size]
    return order[values[order] > 0].tolist()
