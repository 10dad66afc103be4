"""Rows as an Analysis."""

from __future__ import annotations

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from sqlalchemy import Column, Connection, select

from wgraph.core.fits.fit import Fit
from wgraph.core.models.laws import model_of
from wgraph.core.models.posterior import Posterior
from wgraph.core.models.prior import Prior
from wgraph.core.networks.network import Dyads, Mask, Network, Provenance
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import StoreError
from wgraph.results import Analysis, PluginRecord, Settings
from wgraph.storage import draws, models, packing
from wgraph.storage.attributes import load_attributes, load_covariates
from wgraph.storage.blockless import load_blockless
from wgraph.storage.motif_results import load_index_results, load_motif_results
from wgraph.storage.rows import FitRows, Reader


def load_analysis(connection: Connection, run_id: int) -> Analysis:
    try:
        return _analysis(Reader(connection), run_id)
    except (ValueError, IndexError, TypeError, zlib.error) as error:
        raise StoreError(f"run {run_id} is corrupt, and cannot be loaded: {error}") from error


def _analysis(reader: Reader, run_id: int) -> Analysis:
    (run,) = reader.rows(models.runs, run_id)
    network = _network(reader, run)
    plugins, weights = reader.rows(models.plugins, run_id), defaultdict(list)
    for row in reader.rows(models.weights, run_id):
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
        fits=tuple(_fits(reader, run_id, network)),
        fit_weights={label: np.array(values) for label, values in weights.items()},
        motif_results=tuple(load_motif_results(reader, run_id)),
        index_results=tuple(load_index_results(reader, run_id)),
        plugins=tuple(
            PluginRecord(**{field.name: getattr(row, field.name) for field in fields(PluginRecord)})
            for row in plugins
        ),
        seconds=run.timings,
        warnings=tuple(run.warnings),
        version=run.version,
        short_of_memory=run.short_of_memory,
        _step_keys={(row.kind, row.label): row.step_key for row in plugins if row.step_key},
        **load_blockless(reader, run_id, network),
    )


def _network(reader: Reader, run: Any) -> Network:
    (stored,) = reader.rows(models.networks, run.network_id)
    (arrays,) = reader.rows(models.network_arrays, run.network_id)
    nodes = models.nodes.c

    def of_nodes(column: Column[Any]) -> Sequence[Any]:
        chosen = select(column).where(nodes.network_id == run.network_id).order_by(nodes.position)
        return reader.connection.scalars(chosen).all()

    def dyads(data: bytes) -> Dyads:
        pairs = packing.unpack_pairs(data, stored.nodes)
        return Dyads.from_pairs(pairs, stored.nodes, stored.directed)

    hidden = packing.unpack(arrays.hidden_groups, "u1")
    network = Network(
        name=run.name,
        node_names=tuple(of_nodes(nodes.name)),
        links=dyads(arrays.edges),
        mask=Mask(
            listed=dyads(arrays.unobserved),
            groups=packing.unpack(arrays.node_groups, "<i4"),
            hidden=hidden.reshape(math.isqrt(hidden.size), -1),
        ),
        provenance=Provenance(
            run.source, run.format, run.reader_options, run.detected, run.cleaning, tuple(run.notes)
        ),
        sides=np.array(of_nodes(nodes.side), np.int8) if stored.bipartite else None,
        values=packing.unpack(arrays.counts, "<i4") if stored.counts else None,
        node_attributes=tuple(load_attributes(reader, run.network_id, stored.nodes)),
        covariates=tuple(load_covariates(reader, run.network_id)),
    )
    if network.fingerprint != stored.fingerprint:
        raise ValueError("its network does not match its fingerprint")
    return network


def _fits(reader: Reader, run_id: int, network: Network) -> Iterator[Fit]:
    by_fit = reader.by_fit(
        run_id,
        models.blocks,
        models.block_pairs,
        models.diagnostics,
        models.membership_pages,
        models.packed_memberships,
        *draws.TABLES,
    )
    for fit in reader.rows(models.fits, run_id):
        rows = by_fit.pop(fit.fit, defaultdict(list))
        memberships = _memberships(rows, fit.q)
        if len(memberships) != network.n_nodes or not np.allclose(memberships.sum(axis=1), 1):
            raise ValueError(f"the memberships for Q = {fit.q} are not whole")
        yield Fit(
            fitter=fit.fitter,
            elbo=fit.elbo,
            posterior=_posterior(rows, fit.q, network),
            memberships=memberships,
            converged=fit.converged,
            iterations=fit.iterations,
            diagnostics={item.name: item.value for item in rows[models.diagnostics]},
            draws=draws.load_draws(rows, network, fit.q),
        )


def _posterior(rows: FitRows, q: int, network: Network) -> Posterior:
    eta, zeta = np.zeros((2, q, q))
    for pair in rows[models.block_pairs]:
        cell = pair.block, pair.other_block
        eta[cell], zeta[cell] = pair.eta, pair.zeta
        if not network.directed:
            eta[cell[::-1]], zeta[cell[::-1]] = pair.eta, pair.zeta
    blocks = rows[models.blocks]
    sides = None if network.sides is None else np.array([b.side for b in blocks], np.int8)
    a = np.array([block.a for block in blocks])
    return Posterior(a, eta, zeta, model_of(network), network.directed, sides)


def _memberships(rows: FitRows, q: int) -> Floats:
    if packed := rows[models.packed_memberships]:
        return packing.unpack_memberships(packed[0].encoding, packed[0].data, q)
    return packing.from_pages([page.words for page in rows[models.membership_pages]], q)
