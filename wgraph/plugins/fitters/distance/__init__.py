"""The latent distance model (Hoff, Raftery and Handcock 2002), with an activity for each node."""

from __future__ import annotations

from dataclasses import dataclass, field

from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.network import NETWORK_KINDS, Network
from wgraph.core.runtime.errors import LimitError
from wgraph.plugins.fitters.distance.model import LatentSpace

MOST_PAIRS = 4_500_000
_MOST_DIMENSIONS = 20


@dataclass(frozen=True)
class Distance:
    """Nodes have positions in a space, and the nearer two are, the likelier is an edge.

    Each node also has an activity of its own. Axes that the network does not need are shrunk.
    The model has no blocks and no graphon, and gives a map.
    """

    name = "distance"
    family = "a space"
    has_blocks = False
    uses_covariates = True
    network_kinds = NETWORK_KINDS

    dimensions: int = field(default=6, metadata={"help": "The most axes that the space can use."})
    chains: int = field(default=4, metadata={"help": "Independent chains."})
    sweeps: int | None = field(
        default=None,
        metadata={"help": "Sweeps of each chain, a quarter of them burn-in. Default: as needed."},
    )

    def __post_init__(self) -> None:
        if self.chains < 1 or (self.sweeps is not None and self.sweeps < 16):
            raise ValueError("chains must be at least 1, and sweeps at least 16")
        if not 1 <= self.dimensions <= _MOST_DIMENSIONS:
            raise ValueError(f"dimensions must be from 1 to {_MOST_DIMENSIONS}")

    def check(self, network: Network) -> None:
        if (pairs := network.n_dyads // (1 + network.directed)) > MOST_PAIRS:
            raise LimitError(
                f"{network.name}: the fitter distance visits every pair of nodes, and {pairs:,} "
                f"pairs is past the limit of {MOST_PAIRS:,} (3,000 nodes of one mode). Use a block "
                "model, or fit a part of the network."
            )

    def fit(self, request: FitRequest) -> LatentSpace:
        from wgraph.plugins.fitters.distance.running import sample

        return sample(request, self)
