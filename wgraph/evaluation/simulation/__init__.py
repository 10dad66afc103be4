"""Networks sampled from known graphons."""

from wgraph.evaluation.simulation.sampling import simulate

__all__ = ["simulate"]
