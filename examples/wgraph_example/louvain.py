"""A fitter."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

import wgraph


@dataclass(frozen=True)
class Louvain:
    """Louvain communities as blocks.

    With Q blocks, the Q − 1 largest communities get one each and the rest share the last. Blocks
    beyond the number of communities stay empty. An unobserved dyad counts as no edge here, though
    not in the posterior and the bound, which wgraph works out from the labels.
    """

    name = "louvain"
    resolution: float = field(default=1.0, metadata={"help": "Higher finds smaller communities."})

    def __post_init__(self) -> None:
        if self.resolution <= 0:
            raise ValueError(f"resolution must be above 0, not {self.resolution:g}")

    def fit(self, request: wgraph.FitRequest) -> Iterator[wgraph.Partition]:
        import networkx as nx  # here, because every run imports every installed plugin

        graph = nx.empty_graph(request.network.n_nodes)
        graph.add_edges_from(request.network.edges.tolist())
        communities = nx.community.louvain_communities(
            graph, resolution=self.resolution, seed=request.seed
        )
        labels = np.empty(len(graph), dtype=int)
        for rank, members in enumerate(sorted(communities, key=len, reverse=True)):
            labels[list(members)] = rank
        for q in request.q_values:
            yield wgraph.Partition.from_labels(np.minimum(labels, q - 1), q)
