"""Exact non-induced motif counts, in a network of any kind. Counts on edges play no part."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

from wgraph.core.motifs.counting.undirected_counting import UndirectedCensus
from wgraph.core.motifs.motif import Motif
from wgraph.core.networks.network import Dyads, Network
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.errors import LimitError, UsageError

#: Larger motifs have probabilities and no counts. So have directed motifs of this size.
MAX_COUNTED_NODES = 5
#: Counting that would take more steps than this is refused. A step takes a few nanoseconds.
MAX_STEPS = 1e12


def is_counted(motif: Motif) -> bool:
    return motif.n_nodes <= MAX_COUNTED_NODES - motif.directed


def count(network: Network, motifs: Sequence[Motif], threads: int = 1) -> dict[str, int | None]:
    """Counts by motif name, or None if too large a motif. An unobserved dyad counts as no edge."""
    return count_links(network.links, motifs, threads, network.sides)


def count_links(
    links: Dyads, motifs: Sequence[Motif], threads: int = 1, sides: Ints | None = None
) -> dict[str, int | None]:
    """Like `count`. Ordered links are directed, and two-mode motifs need each node's side."""
    census = _census(links, sides, motifs, threads)
    return {motif.name: census.count(motif) if is_counted(motif) else None for motif in motifs}


def counting_steps(links: Dyads, motifs: Sequence[Motif], sides: Ints | None = None) -> float:
    """About how many steps `count` takes, worked out in time linear in the edges."""
    counted = list(filter(is_counted, motifs))
    return _census(links, sides, counted, 1).steps(counted)


def check_countable(network: Network, motifs: Sequence[Motif]) -> None:
    """Raise a LimitError if counting would take more than MAX_STEPS."""
    # Crude bounds let nearly every network through without a look at its edges.
    motifs = list(filter(is_counted, motifs))
    largest = max((motif.n_nodes for motif in motifs), default=0)
    widest = int(network.degrees.max(initial=0)) + 8
    higher = min(widest, math.sqrt(2 * network.n_edges) + 8)  # neighbours of higher degree
    if largest == MAX_COUNTED_NODES:
        per_edge = float(widest) ** 3
    else:
        per_edge = higher * (4 + higher / (4 if network.directed and largest == 4 else 384))
    if network.n_edges * per_edge <= MAX_STEPS:
        return
    census = _census(network.links, network.sides, motifs, 1)
    steps = census.steps(motifs)
    if steps > MAX_STEPS:
        named = (motif for motif in reversed(motifs) if motif.name.isalnum())
        cheap = (motif.name for motif in named if census.steps([motif]) <= MAX_STEPS)
        example = next(cheap, _CHEAPEST[network.kind[0]])
        raise LimitError(
            f"{network.name}: counting these motifs would take about {steps:.1e} steps, and the "
            f"limit is {MAX_STEPS:.0e}. Choose fewer or smaller ones with --motif, such as "
            f"--motif {example}"
        )


_CHEAPEST = {"undirected": "path3", "directed": "021C", "bipartite": "r0-c0,r0-c1"}


class _Census(Protocol):
    def count(self, motif: Motif) -> int: ...

    def steps(self, motifs: Sequence[Motif]) -> float: ...


def _census(links: Dyads, sides: Ints | None, motifs: Sequence[Motif], threads: int) -> _Census:
    kind = "directed" if links.ordered else "undirected" if sides is None else "bipartite"
    for motif in motifs:
        if motif.kind != kind:
            raise UsageError(f"the motif {motif.name} is {motif.kind}, and the graph is {kind}")
    if links.ordered:
        from wgraph.core.motifs.counting.directed_counting import DirectedCensus

        return DirectedCensus(links, motifs, threads)
    if sides is not None:
        from wgraph.core.motifs.counting.two_mode_counting import TwoModeCensus

        return TwoModeCensus(links, sides, motifs, threads)
    return UndirectedCensus(links, motifs, threads)
