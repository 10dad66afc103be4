"""Which networks mechanisms and overdispersion apply to, and how large they may be."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import InputError, LimitError

MOST_WEDGE_STEPS, MOST_UNOBSERVED = 50_000_000, 2_000_000


def wedge_steps(network: Network) -> float:
    """The sum of the squared degrees, where one factor counts a node's unobserved dyads too."""
    degrees, hidden = network.degrees / (1 + network.directed), np.zeros(network.n_nodes)
    if network.n_unobserved:
        hidden = network.n_nodes - 1 - network.observed_sums(np.ones((network.n_nodes, 1)))[:, 0]
    return (1 + network.directed) * float((degrees + hidden * network.density) @ (degrees + hidden))


def check_model(network: Network, mechanisms: Sequence[str], overdispersed: bool) -> None:
    def refuse(what: str, why: str) -> InputError:
        return InputError(f"{network.name}: {what} does not apply to {why}")

    if overdispersed and network.values is None:
        raise refuse("overdispersion", "a network without counts. Add --counts, or leave it out.")
    for name in mechanisms:
        if network.sides is not None:
            lacks = "no triangles" if name == "closure" else "no arcs to return"
            raise refuse(f"the mechanism {name}", f"a two-mode network, which has {lacks}.")
        if name == "reciprocity" and not network.directed:
            raise refuse("the mechanism reciprocity", "an undirected network. Add --directed.")
        if network.values is not None:
            raise refuse(f"the mechanism {name}", "counts. Leave out --counts to fit their edges.")
        if network.n_unobserved > MOST_UNOBSERVED:
            raise LimitError(
                f"{network.name}: the mechanism {name} draws every unobserved pair, and "
                f"{network.n_unobserved:,} is past the limit of {MOST_UNOBSERVED:,}."
            )
        if name == "closure" and (steps := wedge_steps(network)) > MOST_WEDGE_STEPS:
            raise LimitError(
                f"{network.name}: a sweep of the mechanism closure costs the sum of the squared "
                f"degrees, and {steps:,.0f} is past the limit of {MOST_WEDGE_STEPS:,}. Leave it "
                "out, or fit a part of the network."
            )
