"""What is measured in each redraw, and which counts a null leaves as they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wgraph.core.motifs.counting.counts import count_links, counting_steps
from wgraph.core.motifs.counting.induced import induced, supergraphs
from wgraph.core.motifs.indices import index_work, measure_indices
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads, Network


@dataclass(frozen=True, eq=False)
class Measures:
    """Some motifs' counts, and then some indices."""

    network: Network
    motifs: Sequence[Motif]
    is_induced: bool
    indices: Mapping[str, float]

    @cached_property
    def steps(self) -> float:
        return counting_steps(self.network.links, self._counted, self.network.sides)

    @property
    def work(self) -> float:
        return 2 * self.steps + (index_work(self.network) if self.indices else 0)

    @cached_property
    def counts(self) -> list[int]:
        """In the network itself."""
        return self._counts(self.network.links)

    def gaps(self, links: Dyads) -> list[float]:
        """Each measure of this graph, less the network's."""
        gaps: list[float] = [a - b for a, b in zip(self._counts(links), self.counts, strict=True)]
        if self.indices and self.network.sides is not None:
            found = measure_indices(links, self.network.sides)
            gaps += [round(found[name] - seen, 9) for name, seen in self.indices.items()]
        return gaps

    @cached_property
    def _counted(self) -> Sequence[Motif]:
        if not self.is_induced:
            return self.motifs
        return list(dict.fromkeys(other for motif in self.motifs for other in supergraphs(motif)))

    def _counts(self, links: Dyads) -> list[int]:
        found = count_links(links, self._counted, 1, self.network.sides)
        return [(induced(m, found) if self.is_induced else found[m.name]) or 0 for m in self.motifs]


def is_fixed(motif: Motif, network: Network, degrees: bool, is_induced: bool) -> bool:
    """Whether every graph of the null has the same count: a pair, a star, or one with no place."""
    arcs, ties = motif.adjacency, motif.adjacency + motif.adjacency.T
    if motif.n_nodes == 2 or not motif.placements_in(network):
        return True
    if motif.directed:
        mutual = network.adjacency.multiply(network.adjacency.T).nnz
        lone, stuck = network.n_edges - mutual, len(network.mask.listed)
        is_short = is_induced and (arcs > arcs.T).sum() > lone and not stuck
        if (arcs * arcs.T).sum() > mutual or is_short:
            return True
    is_star = np.count_nonzero(np.count_nonzero(ties, axis=0) > 1) == 1
    return degrees and bool(is_star) and (not is_induced or len(supergraphs(motif)) == 1)
