"""The law of an edge. A run has one model, which follows from its network."""

from __future__ import annotations

from wgraph.core.models.bernoulli import BernoulliBeta
from wgraph.core.models.model import Model
from wgraph.core.models.poisson import PoissonGamma
from wgraph.core.networks.network import Network

__all__ = ["BERNOULLI", "POISSON", "Model", "model_of"]

BERNOULLI: Model = BernoulliBeta()
POISSON = PoissonGamma()


def model_of(network: Network) -> Model:
    """The model for what was observed at this network's dyads."""
    return next(model for model in (BERNOULLI, POISSON) if model.observes in network.kind)
