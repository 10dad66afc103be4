"""Held-out log loss and AUC of each weighting, by K-fold cross-validation over dyads.

Each fold repeats the whole plan on its training network: prior, fits and weights. A weighting that
cross-validates does so inside that network, so it is never scored on dyads that it has seen.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wgraph.core.fits.fit import mixture_of
from wgraph.core.heldout import make_folds
from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import InputError, LimitError
from wgraph.core.runtime.seeds import derive_seed
from wgraph.pipeline.plan import Plan
from wgraph.pipeline.steps import Steps
from wgraph.results import HeldOutScore


@dataclass(frozen=True)
class FoldScore:
    dyads: float  #: how many the fold hides
    log_loss: float  #: nats per dyad
    auc: float | None  #: None unless the fold hides both edges and non-edges
    count_log_loss: float | None = None


#: Each weighting's score on one fold. Empty if the fold hides no dyad.
FoldScores = Mapping[str, FoldScore]


def score_fold(
    network: Network, plan: Plan, n_folds: int, index: int, threads: int = 1
) -> FoldScores:
    """Fit and weigh without one fold, and score every weighting on it."""
    folds = make_folds(network, n_folds, derive_seed(plan.settings.seed, "scoring folds"))
    fold = next(itertools.islice(folds, index, None))
    if not len(fold.first):
        return {}
    steps = Steps(fold.training, plan, threads, only_predicts=True)
    fits = steps.fit()
    if steps.warnings:  # such a score would be stored, and reused as if it were whole
        raise LimitError("a fold ran short of memory. Allow more, or give a --q-max that fits.")
    scores = {}
    for weighting, weights in steps.weigh(fits).items():
        model, ends, of_counts = mixture_of(fits, weights), (fold.first, fold.second), None
        chances = model.edge_chances(*ends)
        if network.values is not None:
            logs = model.log_count_chances(*ends, entries(network.value_matrix, *ends))
            of_counts = -float(np.average(logs, weights=fold.multiplicity))
        scores[weighting] = FoldScore(
            float(fold.multiplicity.sum()),
            log_loss(chances, fold.is_edge, fold.multiplicity),
            auc(chances, fold.is_edge, fold.multiplicity),
            of_counts,
        )
    return scores


def combine_folds(folds: Sequence[FoldScores]) -> list[HeldOutScore]:
    """Each weighting's score over all folds.

    AUC is averaged and not pooled, because folds differ in density: a fold that hides more edges
    predicts fewer, so pooling would put even a constant prediction below one half.
    """
    if not any(folds):
        raise InputError("no dyad is observed, so none can be held out")
    scores = []
    for weighting in next(filter(None, folds)):
        parts = [fold.get(weighting) for fold in folds]
        losses = tuple(part.log_loss if part else None for part in parts)
        aucs = tuple(part.auc if part else None for part in parts)
        sizes = [part.dyads if part else 0.0 for part in parts]
        of_counts = tuple(part.count_log_loss if part else None for part in parts)
        of_counts = of_counts if any(loss is not None for loss in of_counts) else ()
        defined = [value for value in aucs if value is not None]
        scores.append(
            HeldOutScore(
                weighting,
                log_loss=_pooled(losses, sizes),
                log_loss_se=standard_error(losses),
                auc=sum(defined) / len(defined) if defined else None,
                auc_se=standard_error(aucs),
                fold_log_losses=losses,
                fold_aucs=aucs,
                count_log_loss=_pooled(of_counts, sizes) if of_counts else None,
                count_log_loss_se=standard_error(of_counts),
                fold_count_log_losses=of_counts,
            )
        )
    return scores


def _pooled(losses: Sequence[float | None], sizes: Sequence[float]) -> float:
    return sum(size * (loss or 0) for loss, size in zip(losses, sizes, strict=True)) / sum(sizes)


def log_loss(chances: Floats, is_edge: NDArray[np.bool_], multiplicity: Floats) -> float:
    """The mean of −log(the chance given to what happened), each dyad counted so many times."""
    losses = -np.where(is_edge, np.log(chances), np.log1p(-chances))
    return float(np.average(losses, weights=multiplicity))


def auc(chances: Floats, is_edge: NDArray[np.bool_], multiplicity: Floats) -> float | None:
    """The chance that an edge is ranked above a non-edge, with a tie counted as a half."""
    if is_edge.all() or not is_edge.any():
        return None
    # Rounded, so that the last bits of two equal probabilities do not rank them.
    _, level = np.unique(np.log(chances).round(10), return_inverse=True)
    edges = np.bincount(level, multiplicity * is_edge)
    non_edges = np.bincount(level, multiplicity * ~is_edge)
    beaten = np.cumsum(non_edges) - non_edges / 2
    return min(float((edges * beaten).sum() / (edges.sum() * non_edges.sum())), 1.0)


def standard_error(values: Sequence[float | None]) -> float | None:
    """The standard error of the mean of the values that are defined; None below two."""
    defined = [value for value in values if value is not None]
    return float(np.std(defined, ddof=1)) / math.sqrt(len(defined)) if len(defined) > 1 else None
