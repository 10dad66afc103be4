"""Markov chains over partitions, their number of blocks, degree correction and the priors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from wgraph.core.fits.fit import Partition
from wgraph.core.interfaces import FitRequest
from wgraph.core.networks.network import NETWORK_KINDS, Network
from wgraph.core.runtime.defaults import MECHANISMS
from wgraph.plugins.fitters.sampler.limits import check_model


@dataclass(frozen=True)
class Sampler:
    """Draws from the posterior of the partition, the number of blocks and degree correction.

    It gives a fit for each Q that it visits, which holds the draws with that Q. It learns its own
    priors, so --prior does not change the draws. Each fit's diagnostics are those of the whole
    run: r_hat, effective_samples, degree_correction, which is the probability of that, and the
    share that was accepted of each kind of move.
    """

    name = "sampler"
    samples_q = True
    brings_weighting = "sampled"
    network_kinds = NETWORK_KINDS

    chains: int = field(default=4, metadata={"help": "Independent chains."})
    sweeps: int | None = field(
        default=None,
        metadata={"help": "Sweeps of each chain, a quarter of them burn-in. Default: as needed."},
    )
    degrees: bool | None = field(
        default=None,
        metadata={"help": "Whether degrees are corrected. Default: average over both."},
    )
    block_cost: float = field(
        default=0.1,
        metadata={"help": "Nats by which the prior charges each block more than the last, or 0."},
    )
    closure: bool = field(default=False, metadata={"help": "What --mechanism closure sets."})
    reciprocity: bool = field(
        default=False, metadata={"help": "What --mechanism reciprocity sets."}
    )
    overdispersed: bool = field(default=False, metadata={"help": "What --overdispersed sets."})

    def __post_init__(self) -> None:
        if self.chains < 1 or (self.sweeps is not None and self.sweeps < 16):
            raise ValueError("chains must be at least 1, and sweeps at least 16")
        if not 0 <= self.block_cost < math.inf:
            raise ValueError("block_cost must be 0 or a positive number")

    @property
    def mechanisms(self) -> list[str]:
        return [name for name in MECHANISMS if getattr(self, name)]

    @property
    def family(self) -> str:
        return f"groups with {self.mechanisms[0]}" if self.mechanisms else "groups"

    @property
    def brings_ladder(self) -> tuple[str, ...]:
        return ("calibrated:degrees=true,mechanisms=true",) if self.mechanisms else ()

    def check(self, network: Network) -> None:
        check_model(network, self.mechanisms, self.overdispersed)

    def fit(self, request: FitRequest) -> Iterator[Partition]:
        from wgraph.plugins.fitters.sampler.consensus import partitions
        from wgraph.plugins.fitters.sampler.running import sample

        return partitions(sample(request, self), request.network)
