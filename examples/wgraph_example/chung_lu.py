"""A motif estimator."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

import wgraph


@dataclass(frozen=True)
class ChungLu:
    """Is the count unusual for a random graph in which each node has the same degree?

    The null is the Chung-Lu model in its logistic form: the odds of an edge are the product of its
    ends' weights. Using the observed degrees as weights would count their noise twice and bias
    the test. Given the degrees, though, every graph is equally likely whatever the weights, so
    such graphs are sampled by swapping the ends of edges. Degrees fix the counts of edges and
    stars, which therefore get an sd of 0 and no test.
    """

    name = "chung-lu"
    draws: int = field(default=100, metadata={"help": "How many random graphs to count in."})
    swaps: int = field(default=5, metadata={"help": "Swaps tried per edge between draws."})

    def __post_init__(self) -> None:
        if self.draws < 2 or self.swaps < 1:
            raise ValueError("draws must be at least 2, and swaps at least 1")

    def estimate(self, request: wgraph.MotifRequest) -> Iterator[wgraph.MotifEstimate]:
        if "counts" not in request.cache:  # the same draws serve every weighting
            request.cache["counts"] = [
                wgraph.count_motifs(graph, request.motifs, jobs=request.threads)
                for graph in self._rewired(request)
            ]
        for motif in request.motifs:
            observed = request.observed[motif.name]
            if observed is None:  # too large to count
                yield wgraph.MotifEstimate(None)
                continue
            # Differences of exact integers, so that a fixed count has an sd of exactly 0.
            gaps = np.array([c[motif.name] - observed for c in request.cache["counts"]], float)
            sd = gaps.std(ddof=1)
            yield wgraph.MotifEstimate(
                observed + gaps.mean(), sd, sd_error=sd / np.sqrt(2 * (self.draws - 1))
            )

    def _rewired(self, request: wgraph.MotifRequest) -> Iterator[wgraph.Network]:
        network = request.network
        edges = [(i, j) for i, j in network.edges.tolist()]
        present = set(edges)

        @functools.cache
        def is_unobserved(dyad: tuple[int, int]) -> bool:
            return bool(network.is_unobserved(*dyad))

        for draw in range(-3, self.draws):  # the first three only move away from the start
            tries = self.swaps * len(edges)
            picks = request.rng.integers([len(edges), len(edges), 2], size=(tries, 3))
            # A refused swap counts as a try. Retrying it would favour graphs with many swaps.
            for first, second, flip in picks.tolist():
                (a, b), (c, d) = edges[first], edges[second][:: -1 if flip else 1]
                one, other = (min(a, d), max(a, d)), (min(b, c), max(b, c))
                if a == d or b == c or one in present or other in present:
                    continue
                if network.n_unobserved and (is_unobserved(one) or is_unobserved(other)):
                    continue
                present ^= {edges[first], edges[second], one, other}
                edges[first], edges[second] = one, other
            if draw >= 0:
                yield wgraph.Network.from_edges(edges, n_nodes=network.n_nodes)
                request.progress((draw + 1) / self.draws)
