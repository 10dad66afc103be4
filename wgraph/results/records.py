"""Results that evaluation computes and the store keeps, beside those of a run itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Headline:
    """What a batch says of a run, in one line."""

    name: str
    n_nodes: int
    n_edges: int
    weighting: str
    best_q: int | None
    n_warnings: int


@dataclass(frozen=True)
class HeldOutScore:
    """How well one weighting of one run predicts dyads that it has not seen.

    The folds follow from the run's seed, so all weightings of a run are scored on the same dyads.
    An undefined number is None.
    """

    weighting: str
    log_loss: float  #: nats per dyad
    log_loss_se: float | None
    auc: float | None
    auc_se: float | None
    fold_log_losses: tuple[float | None, ...]  #: one per fold
    fold_aucs: tuple[float | None, ...]
    #: In a network of counts, the same loss for the very counts, and not only for their presence.
    count_log_loss: float | None = None
    count_log_loss_se: float | None = None
    fold_count_log_losses: tuple[float | None, ...] = ()

    @property
    def folds(self) -> int:
        return len(self.fold_log_losses)


@dataclass(frozen=True)
class StudyResult:
    """How near one weighting came to the truth on one simulated graph."""

    nodes: int
    rho: float
    lam: float
    replicate: int
    weighting: str
    q_weights: tuple[float, ...]  #: the weight on Q = 1, 2, …, summed over fitters
    rmse: float
    coverage: float  #: the share of the square where the 95% band holds the true graphon
    kl: Mapping[str, float]  #: by motif name
    seconds: float  #: for the whole graph, all weightings together


@dataclass(frozen=True)
class ContrastRecord:
    """What the store keeps of a contrast, beside the profiles."""

    #: Each network's name, fingerprint, group and label.
    members: Sequence[tuple[str, str, int, str | None]]
    #: The columns of the pairs, with networks by position.
    pairs: Mapping[str, Any]
    label_p_value: float | None
    findings: Sequence[str]
