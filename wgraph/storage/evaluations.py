"""Held-out scores and simulation studies as rows, and back."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Table, func, select

from wgraph.core.runtime.errors import StoreError
from wgraph.core.runtime.version import __version__
from wgraph.results import HeldOutScore, StudyResult
from wgraph.results.identity import as_json, reuse_key, timestamp
from wgraph.storage import models
from wgraph.storage.database import Database, Row
from wgraph.storage.rows import Reader

if TYPE_CHECKING:
    from wgraph.results import PluginRecord


def save_scores(connection: Connection, run: int, scores: Sequence[HeldOutScore]) -> None:
    known = _weightings(connection, run)
    for score in scores:
        if score.weighting not in known:
            raise StoreError(f"run {run} has no weighting {score.weighting!r} to score")
        key = {"run_id": run, "folds": score.folds, "weighting": score.weighting}
        connection.execute(models.scores.delete().filter_by(**key))
        connection.execute(models.scores.insert(), {**asdict(score), **key})


def load_scores(connection: Connection, run: int, folds: int) -> list[HeldOutScore]:
    rows = Reader(connection).rows(models.scores, run, folds)
    order = _weightings(connection, run)
    return [
        HeldOutScore(
            weighting=row.weighting,
            log_loss=row.log_loss,
            log_loss_se=row.log_loss_se,
            auc=row.auc,
            auc_se=row.auc_se,
            fold_log_losses=tuple(row.fold_log_losses),
            fold_aucs=tuple(row.fold_aucs),
            count_log_loss=row.count_log_loss,
            count_log_loss_se=row.count_log_loss_se,
            fold_count_log_losses=tuple(row.fold_count_log_losses or ()),
        )
        for row in sorted(rows, key=lambda row: order.index(row.weighting))
    ]


def _weightings(connection: Connection, run: int) -> list[str]:
    reader = Reader(connection)
    rows = (*reader.rows(models.weights, run, 0), *reader.rows(models.blockless_weights, run, 0))
    return list(dict.fromkeys(row.weighting for row in rows))


def open_study(
    connection: Connection, settings: Any, plugins: Sequence[PluginRecord], force: bool
) -> int:
    studies, key = models.studies, reuse_key(settings, plugins, __version__)
    if key is not None and not force:
        found = connection.scalar(select(func.max(studies.c.id)).where(studies.c.reuse_key == key))
        if found is not None:
            return int(found)
    values = {
        "created_at": timestamp(),
        "version": __version__,
        "reuse_key": key,
        "settings": as_json(settings),
        "plugins": [asdict(plugin) for plugin in plugins],
    }
    return Database.add(connection, studies, values)


def save_study_results(
    database: Database, connection: Connection, study: int, results: Sequence[StudyResult]
) -> None:
    _require_study(connection, study)
    for result in results:
        key = {
            "study_id": study,
            "nodes": int(result.nodes),
            "rho": float(result.rho),
            "lam": float(result.lam),
            "replicate": int(result.replicate),
            "weighting": result.weighting,
        }
        connection.execute(models.study_results.delete().filter_by(**key))
        measured = {
            "best_q": 1 + result.q_weights.index(max(result.q_weights)),
            "rmse": _nullable(result.rmse),
            "coverage": _nullable(result.coverage),
            "seconds": result.seconds,
        }
        added = database.add(connection, models.study_results, {**key, **measured})
        weights: list[Row] = [(added, q, weight) for q, weight in enumerate(result.q_weights, 1)]
        database.insert(connection, models.study_weights, weights)
        motifs = enumerate(result.kl.items())
        distances: list[Row] = [(added, i, motif, _nullable(kl)) for i, (motif, kl) in motifs]
        database.insert(connection, models.study_motifs, distances)


def load_study_results(connection: Connection, study: int) -> list[StudyResult]:
    _require_study(connection, study)
    results = models.study_results

    def by_result(table: Table) -> dict[int, list[Any]]:
        grouped = defaultdict(list)
        rows = select(table).join(results).where(results.c.study_id == study)
        for row in connection.execute(rows.order_by(*table.primary_key)):
            grouped[row.result_id].append(row)
        return grouped

    weights, motifs = by_result(models.study_weights), by_result(models.study_motifs)
    rows = connection.execute(select(results).filter_by(study_id=study).order_by(results.c.id))
    return [
        StudyResult(
            nodes=row.nodes,
            rho=row.rho,
            lam=row.lam,
            replicate=row.replicate,
            weighting=row.weighting,
            q_weights=tuple(item.weight for item in weights[row.id]),
            rmse=_number(row.rmse),
            coverage=_number(row.coverage),
            kl={item.motif: _number(item.kl) for item in motifs[row.id]},
            seconds=row.seconds,
        )
        for row in rows
    ]


def _require_study(connection: Connection, study: int) -> None:
    if connection.scalar(select(models.studies.c.id).filter_by(id=study)) is None:
        raise StoreError(f"the store has no study {study}")


def _nullable(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _number(value: float | None) -> float:
    return math.nan if value is None else value
