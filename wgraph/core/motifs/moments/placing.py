"""A motif's probability under posterior draws, from placements sampled by importance.

The motif's nodes are placed one after another, each where its edges are likely. The weight of a
placement is its chance of being present, with omega and the nodes' widths integrated out, over its
chance of being tried. So a rare motif is as well estimated as a common one, and Q hardly matters.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.fits.replicates import usable
from wgraph.core.fits.sampled import SampledMixture
from wgraph.core.motifs.moments import placing_kernels as kernels
from wgraph.core.motifs.moments.population import Draw, spread_over
from wgraph.core.motifs.moments.urn import Replacement
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints
from wgraph.core.runtime.seeds import derive_seed

#: Placements of each motif, and the most draws over which they are spread.
_PLACEMENTS, _MOST_DRAWS = 24_000, 240
#: Fewer draws are used where they would hold more numbers than this, down to the fewest.
_MOST_VALUES, _FEWEST_DRAWS = 2e6, 24
#: Each of many motifs gets fewer placements, down to a quarter.
_FEW_MOTIFS = 20


def sampled_probabilities(
    model: SampledMixture,
    best: Fit,
    motifs: Sequence[Motif],
    seed: int,
    replacement: Replacement = 1,
    network: Network | None = None,
    effort: float = 1.0,
) -> tuple[Floats, Floats]:
    """Each motif's mean probability under draws, and its error. `best` is their heaviest fit.

    With `network`, an edge at an unobserved dyad is not seen, as in `Population.graphs`.
    """
    block_sides = best.posterior.sides
    sides = np.zeros(len(best.labels), np.int8) if block_sides is None else block_sides[best.labels]
    affordable = _MOST_VALUES / (len(sides) + best.q**2)
    n_draws = int(effort * np.clip(affordable, _FEWEST_DRAWS, _MOST_DRAWS))
    size = int(effort * _PLACEMENTS * np.clip(_FEW_MOTIFS / len(motifs), 0.25, 1)) // n_draws
    rng = np.random.default_rng(derive_seed(seed, "placements"))
    found = []
    sizes = [part.n_draws for part in model.parts]
    for index, draw, _ in spread_over(model.weights, sizes, n_draws, rng.random()):
        placer = _Placer(Draw(model.parts[index].draws, draw, replacement), sides, network)
        found.append([placer.probability(motif, size, rng) for motif in motifs])
    return np.mean(found, axis=0).clip(max=1), np.std(found, axis=0, ddof=1) / math.sqrt(n_draws)


class _Placer:
    """One draw, with the rough chances that guide where a motif's nodes are tried."""

    def __init__(self, draw: Draw, sides: Ints, network: Network | None) -> None:
        self._network, self._law = network, draw.omega_law
        visible = network.n_observed / network.n_dyads if network else 1.0
        self._nodes = nodes = draw.population(sides, visible)
        shapes, rates = self._law
        self._side_sizes = np.bincount(nodes.sides).tolist()
        self._starts = np.searchsorted(nodes.blocks, np.arange(len(shapes) + 1))
        sizes, omega = np.diff(self._starts), shapes / rates
        if len(self._side_sizes) == 2:
            omega = usable(omega, nodes.blocks, nodes.sides, directed=True)
        self._activities = nodes.activities[[0, -1]]
        sums = [np.bincount(nodes.blocks, x, len(sizes)) for x in self._activities]
        means = np.array(sums) / np.maximum(sizes, 1)
        #: [role, k, l]: the rate from a node of block k, with activity 1, to a usual one of l.
        self._toward = np.array([omega * means[1], omega.T * means[0]])
        usual = means[:, :, None] * self._toward
        partners = usual / (1 + usual) * sizes
        self._reach = np.maximum(partners.sum(axis=2), 1e-30)
        # A node's edges grow with its activity until they are nearly certain.
        crowding = (partners * self._toward).sum(axis=2) / self._reach
        relative = self._activities / means[:, nodes.blocks]
        self._pull = relative / (1 + self._activities * crowding[:, nodes.blocks])

    def probability(self, motif: Motif, size: int, rng: np.random.Generator) -> float:
        nodes, (arcs, sides) = self._nodes, _in_order(motif)
        ways = math.prod(
            max(self._side_sizes[side] + nodes.replacement * sides[:step].tolist().count(side), 0)
            for step, side in enumerate(sides.tolist())
        )
        if not ways:
            return 0.0
        chosen, weights = np.empty((size, motif.n_nodes), np.int64), np.empty(size)
        uniforms = rng.random((size, 2 * motif.n_nodes + len(arcs)))
        uniforms[:, 0] = (uniforms[:, 0] + np.arange(size)) / size
        guides = self._starts, nodes.sides, self._activities, self._pull, self._toward, self._reach
        kernels.place(arcs, sides, *guides, nodes.replacement, uniforms, chosen, weights)
        model = nodes.blocks, self._activities, *self._law, motif.directed, not nodes.replacement
        kernels.weigh(arcs, *model, uniforms, chosen, weights)
        if self._network and self._network.n_unobserved and nodes.nodes is not None:
            ends = nodes.nodes[chosen]
            hidden = self._network.is_unobserved(ends[:, arcs[:, 0]], ends[:, arcs[:, 1]])
            weights *= ~hidden.any(axis=1)
        return float(weights.mean()) / ways * nodes.visible ** len(arcs)


@functools.cache
def _in_order(motif: Motif) -> tuple[Ints, Ints]:
    """The motif's edges and sides, renumbered so that each node is well tied to those before."""
    ties = motif.adjacency + motif.adjacency.T
    order: list[int] = []
    while left := [node for node in range(motif.n_nodes) if node not in order]:
        order.append(max(left, key=lambda node: (ties[node, order].sum(), ties[node].sum())))
    sides = np.array(motif.sides or [0] * motif.n_nodes)
    return np.argsort(order)[np.array(motif.edges)], sides[order]
