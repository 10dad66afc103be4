"""Rows as an Analysis."""

from __future__ import annotations

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, select

from wgraph.core.arrays import Floats
from wgraph.core.errors import StoreError
from wgraph.core.fit import Fit
from wgraph.core.models import model_of
from wgraph.core.motifs.result import RESULT_COLUMNS, MotifResult
from wgraph.core.network import Dyads, Mask, Network, Provenance
from wgraph.core.posterior import Posterior
from wgraph.core.prior import Prior
from wgraph.results import Analysis, PluginRecord, Settings
from wgraph.storage import models, packing


def load_analysis(connection: Connection, run_id: int) -> Analysis:
    try:
        return _analysis(connection, run_id)
    except (ValueError, IndexError, zlib.error) as error:
        raise StoreError(f"run {run_id} is corrupt, and cannot be loaded: {error}") from error


def _analysis(connection: Connection, run_id: int) -> Analysis:
    run = connection.execute(select(models.runs).where(models.runs.c.id == run_id)).one()
    network = _network(connection, run)
    weights = defaultdict(list)
    for row in _rows(connection, models.weights, run_id):
        weights[row.weighting].append(row.weight)
    return Analysis(
        network=network,
        settings=Settings(
            q_max=run.q_max,
            seed=run.seed,
            prior=run.prior,
            effort=run.effort,
            fitters=tuple(run.fitters),
            weightings=tuple(run.weightings),
            estimators=tuple(run.estimators),
            motifs=tuple(run.motifs),
        ),
        prior=Prior(run.prior_a, run.prior_eta, run.prior_zeta),
        fits=tuple(_fits(connection, run_id, network)),
        fit_weights={label: np.array(values) for label, values in weights.items()},
        motif_results=tuple(map(_motif_result, _rows(connection, models.motif_results, run_id))),
        plugins=tuple(
            PluginRecord(**_fields(PluginRecord, row))
            for row in _rows(connection, models.plugins, run_id)
        ),
        seconds=run.timings,
        warnings=tuple(run.warnings),
        version=run.version,
    )


def _rows(connection: Connection, table: Table, *key: int) -> Sequence[Any]:
    """The rows whose primary key starts with `key`, in its order."""
    columns = list(table.primary_key)
    matches = [column == value for column, value in zip(columns, key, strict=False)]
    return connection.execute(select(table).where(*matches).order_by(*columns)).all()


def _by_fit(connection: Connection, table: Table, run_id: int) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for row in _rows(connection, table, run_id):
        grouped[row.fit].append(row)
    return grouped


def _fields(kind: type, row: Any) -> dict[str, Any]:
    return {field.name: getattr(row, field.name) for field in fields(kind)}


def _motif_result(row: Any) -> MotifResult:
    values = {name: getattr(row, name) for name in RESULT_COLUMNS if hasattr(row, name)}
    values["observed"] = None if row.observed is None else int(row.observed)
    return MotifResult(**values)


def _network(connection: Connection, run: Any) -> Network:
    (stored,) = _rows(connection, models.networks, run.network_id)
    (arrays,) = _rows(connection, models.network_arrays, run.network_id)
    nodes = models.nodes.c
    named = select(nodes.name).where(nodes.network_id == run.network_id).order_by(nodes.position)

    def dyads(data: bytes) -> Dyads:
        return Dyads.from_pairs(packing.unpack_pairs(data, stored.nodes), stored.nodes)

    hidden = packing.unpack(arrays.hidden_groups, "u1")
    network = Network(
        name=run.name,
        node_names=tuple(connection.scalars(named).all()),
        links=dyads(arrays.edges),
        mask=Mask(
            listed=dyads(arrays.unobserved),
            groups=packing.unpack(arrays.node_groups, "<i4"),
            hidden=hidden.reshape(math.isqrt(hidden.size), -1),
        ),
        provenance=Provenance(
            run.source, run.format, run.reader_options, run.detected, run.cleaning, tuple(run.notes)
        ),
    )
    if network.fingerprint != stored.fingerprint:
        raise ValueError("its network does not match its fingerprint")
    return network


def _fits(connection: Connection, run_id: int, network: Network) -> Iterator[Fit]:
    blocks, pairs, diagnostics, pages, packed = (
        _by_fit(connection, table, run_id)
        for table in (
            models.blocks,
            models.block_pairs,
            models.diagnostics,
            models.membership_pages,
            models.packed_memberships,
        )
    )
    for row in _rows(connection, models.fits, run_id):
        memberships = _memberships(row.q, pages.pop(row.fit, []), packed.pop(row.fit, []))
        if len(memberships) != network.n_nodes or not np.allclose(memberships.sum(axis=1), 1):
            raise ValueError(f"the memberships for Q = {row.q} are not whole")
        eta, zeta = np.zeros((2, row.q, row.q))
        for pair in pairs[row.fit]:
            eta[pair.block, pair.other_block] = eta[pair.other_block, pair.block] = pair.eta
            zeta[pair.block, pair.other_block] = zeta[pair.other_block, pair.block] = pair.zeta
        yield Fit(
            fitter=row.fitter,
            elbo=row.elbo,
            posterior=Posterior(
                np.array([b.a for b in blocks[row.fit]]), eta, zeta, model_of(network)
            ),
            memberships=memberships,
            converged=row.converged,
            iterations=row.iterations,
            diagnostics={item.name: item.value for item in diagnostics[row.fit]},
        )


def _memberships(q: int, pages: list[Any], packed: list[Any]) -> Floats:
    if packed:
        return packing.unpack_memberships(packed[0].encoding, packed[0].data, q)
    return packing.from_pages([page.words for page in pages], q)
