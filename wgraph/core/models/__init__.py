"""The law of an edge. A run has one model, which follows from its network."""

from __future__ import annotations

from wgraph.core.models.bernoulli import BernoulliBeta
from wgraph.core.models.model import Model
from wgraph.core.network import Network

__all__ = ["BERNOULLI", "Model", "model_of"]

BERNOULLI: Model = BernoulliBeta()


def model_of(network: Network) -> Model:
    """The model for what was observed at this network's dyads."""
    return next(model for model in (BERNOULLI,) if model.observes in network.kind)
