"""The motif test that redraws edges within pairs of blocks."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wgraph.core.interfaces import MotifEstimate, MotifRequest
from wgraph.core.networks.network import NETWORK_KINDS

if TYPE_CHECKING:
    from wgraph.plugins.estimators.calibrated.estimating import Answers

FEWEST_REDRAWS = 40


@dataclass(frozen=True)
class Calibrated:
    """A simulated test: edges are redrawn within pairs of blocks, over sampled labels.

    Each redraw keeps the number of edges between every two blocks, and of mutual pairs if edges
    are directed. It allows for covariates. With degrees=true it keeps every node's degree too.
    With blocks=false as well, it is the configuration-model test.
    """

    name = "calibrated"
    network_kinds = NETWORK_KINDS

    degrees: bool = field(default=False, metadata={"help": "Keep every node's degree too."})
    blocks: bool = field(
        default=True, metadata={"help": "Allow for blocks. If false, there is only one."}
    )
    redraws: int | None = field(
        default=None,
        metadata={"help": "The least number of graphs to draw. Default: by --effort and size."},
    )
    induced: bool = field(
        default=False, metadata={"help": "Test the copies with no further edge among their nodes."}
    )
    mechanisms: bool = field(
        default=False,
        metadata={"help": "Redraw the primary edges, and let the run's mechanisms add the rest."},
    )

    def __post_init__(self) -> None:
        if self.mechanisms and not self.blocks:
            raise ValueError("mechanisms=true needs the blocks, since they are fitted together")
        if self.redraws is not None and not FEWEST_REDRAWS <= self.redraws <= 10**7:
            raise ValueError(f"redraws must be from {FEWEST_REDRAWS} to 10,000,000")

    def estimate(self, request: MotifRequest) -> list[MotifEstimate]:
        return self._answers(request).motifs

    def estimate_indices(self, request: MotifRequest) -> dict[str, MotifEstimate]:
        return self._answers(request).indices

    def _answers(self, request: MotifRequest) -> Answers:
        from wgraph.plugins.estimators.calibrated.estimating import estimates

        key = request.weights.tobytes() if self.blocks else b""
        if key not in request.cache:
            request.cache[key] = estimates(request, self)
        return request.cache[key]
