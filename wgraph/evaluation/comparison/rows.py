"""One network's part of a comparison: a row per weighting, beside the baseline's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wgraph.core.graphons.graphon import midpoints
from wgraph.core.graphons.sampled_graphon import graphon_of
from wgraph.evaluation.comparison.scoring import standard_error
from wgraph.results import Analysis, HeldOutScore, PluginRecord, Settings
from wgraph.results.convergence import agreement

_GRID = 100
_LEAST_SHOWN = 1e-6  # a fit with less weight moves a distance by less than that


@dataclass(frozen=True)
class NetworkRow:
    """One weighting on one network. An undefined number is None."""

    run: int | None
    network: str
    weighting: str
    best_q: int | None  #: that of the fit with the most weight, if any has blocks
    effective_models: float  #: 1 / Σ weight²
    log_loss: float
    log_loss_se: float | None
    auc: float | None
    auc_se: float | None
    graphon_distance: float | None  #: root mean square, from the baseline's mean graphon
    loss_difference: float  #: log loss less the baseline's, in nats per dyad
    loss_difference_se: float | None  #: from the differences fold by fold
    relative_difference: float  #: `loss_difference` as a share of the baseline's log loss
    converged: bool | None = None  #: of its chains on the whole network; None if it has none
    fitters: str = ""  #: those whose fits have weight on the whole network
    count_log_loss: float | None = None  #: of the very counts, where the network has them
    count_log_loss_se: float | None = None


@dataclass(frozen=True)
class MotifRow:
    network: str
    weighting: str
    estimator: str
    motif: str
    z: float | None


@dataclass(frozen=True)
class ScoredNetwork:
    """All that a comparison keeps of one network."""

    rows: tuple[NetworkRow, ...]
    motifs: tuple[MotifRow, ...]
    scored_folds: int  #: the folds that hid any dyad
    settings: Settings
    plugins: tuple[PluginRecord, ...]
    scores: Mapping[str, HeldOutScore]
    agreement: tuple[str, ...] = ()  #: what chains that have not converged agree on


def describe_network(
    analysis: Analysis,
    run: int | None,
    name: str,
    scores: Mapping[str, HeldOutScore],
    baseline: str,
) -> ScoredNetwork:
    base, distances = scores[baseline], _graphon_distances(analysis, list(scores), baseline)
    rows, agreed = [], list[str]()
    for weighting, score in scores.items():
        sampling = analysis._sampling_under(weighting)
        if sampling is not None and not sampling.converged:
            agreed = agreed or agreement(sampling, analysis.fits)
        rows.append(
            NetworkRow(
                run=run,
                network=name,
                weighting=weighting,
                best_q=analysis._best_q(weighting),
                effective_models=float(1 / np.sum(analysis._weighed(weighting)[1] ** 2)),
                log_loss=score.log_loss,
                log_loss_se=score.log_loss_se,
                auc=score.auc,
                auc_se=score.auc_se,
                graphon_distance=distances.get(weighting),
                fitters=", ".join(analysis._fitters_under(weighting)),
                converged=None if sampling is None else sampling.converged,
                count_log_loss=score.count_log_loss,
                count_log_loss_se=score.count_log_loss_se,
                **_differences(score, base),
            )
        )
    motifs = tuple(
        MotifRow(name, weighting, result.estimator, result.motif, result.z)
        for weighting in scores
        for result in analysis.motif_results
        if result.weighting == weighting
    )
    return ScoredNetwork(
        tuple(rows),
        motifs,
        scored_folds=sum(loss is not None for loss in base.fold_log_losses),
        settings=replace(analysis.settings, weightings=tuple(scores)),
        plugins=tuple(p for p in analysis.plugins if p.kind != "weighting" or p.label in scores),
        scores=scores,
        agreement=tuple(agreed),
    )


def measured_from(network: ScoredNetwork, baseline: str) -> tuple[NetworkRow, ...]:
    """The rows, with their differences in log loss taken from another weighting."""
    scores = network.scores
    return tuple(
        replace(row, **_differences(scores[row.weighting], scores[baseline]))
        for row in network.rows
    )


def by_counts(network: ScoredNetwork, baseline: str) -> ScoredNetwork | None:
    """With the log loss of its counts in place of that of its edges. None if it has none."""
    scores = {}
    for label, score in network.scores.items():
        if (loss := score.count_log_loss) is None:
            return None
        scores[label] = replace(score, log_loss=loss, fold_log_losses=score.fold_count_log_losses)
    rows = tuple(replace(row, log_loss=scores[row.weighting].log_loss) for row in network.rows)
    network = replace(network, rows=rows, scores=scores)
    return replace(network, rows=measured_from(network, baseline))


def _differences(score: HeldOutScore, base: HeldOutScore) -> dict[str, Any]:
    paired = zip(score.fold_log_losses, base.fold_log_losses, strict=True)
    by_fold = [a - b for a, b in paired if a is not None and b is not None]
    return {
        "loss_difference": score.log_loss - base.log_loss,
        "loss_difference_se": standard_error(by_fold),
        "relative_difference": (score.log_loss - base.log_loss) / base.log_loss,
    }


def _graphon_distances(
    analysis: Analysis, weightings: list[str], baseline: str
) -> dict[str, float]:
    """The root mean square of each weighting's mean graphon less the baseline's."""
    u, means = midpoints(_GRID), {}
    weightings = [w for w in weightings if {w, baseline} <= analysis.fit_weights.keys()]
    for weighting in weightings:
        weights = analysis._block_weights(weighting)
        shown = np.where(weights >= _LEAST_SHOWN, weights, 0.0)
        means[weighting] = graphon_of(analysis.network, analysis.fits, shown).mean(u[:, None], u)
    return {w: float(np.sqrt(np.mean((means[w] - means[baseline]) ** 2))) for w in weightings}
