"""An Analysis as rows."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, select

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.defaults import MECHANISMS
from wgraph.results import Analysis, Sampling
from wgraph.results.effects import effects_of
from wgraph.results.graphs import edge_rows
from wgraph.results.identity import reuse_key, timestamp
from wgraph.results.mechanisms import dispersion_of, edge_origins, mechanisms_of
from wgraph.storage import models, packing
from wgraph.storage.attributes import attribute_parts, covariate_rows
from wgraph.storage.blockless import blockless_parts
from wgraph.storage.database import Database, Row
from wgraph.storage.draws import draw_parts
from wgraph.storage.motif_results import index_rows, motif_parts
from wgraph.storage.selection import next_turn

# Memberships that SQL can read take four bytes each and cannot be compressed, so a large run
# lists only the fits that matter. The limits count memberships: nodes × blocks, over fits.
ALL_LISTED_UP_TO = 1_000_000
WEIGHTED_LISTED_UP_TO = 10_000_000
LEAST_LISTED_WEIGHT = 0.001


class RunRows:
    """Made before the transaction starts, so that other writers do not wait for the packing."""

    def __init__(self, analysis: Analysis, command: str | None, request_key: str | None) -> None:
        self.network = analysis.network
        self.run = {**_run_values(analysis), "command": command, "request_key": request_key}
        self.parts: dict[Table, list[Row]] = defaultdict(list)  # each row less the run's id
        for table, rows in _parts(analysis):
            self.parts[table] += rows

    def write(self, database: Database, connection: Connection) -> int:
        network_id = _store_network(database, connection, self.network)
        values = {**self.run, "network_id": network_id, "turn": next_turn(connection)}
        run = database.add(connection, models.runs, values)
        for table, rows in self.parts.items():
            database.insert(connection, table, [(run, *row) for row in rows])
        return run


def listed_fits(analysis: Analysis) -> set[int]:
    """The positions of the fits that have rows in the view `node_memberships`."""
    sizes = [fit.memberships.size for fit in analysis.fits]
    if sum(sizes) <= ALL_LISTED_UP_TO or not analysis.fit_weights:
        return set(range(len(sizes)))
    weights = np.array(list(analysis.fit_weights.values()))
    listed = {int(analysis._block_weights(label).argmax()) for label in analysis.fit_weights}
    most = weights.max(axis=0)
    for index in np.argsort(-most, kind="stable").tolist():
        total = sum(sizes[other] for other in listed | {index})
        if most[index] < LEAST_LISTED_WEIGHT or total > WEIGHTED_LISTED_UP_TO:
            break
        listed.add(index)
    return listed


def _store_network(database: Database, connection: Connection, network: Network) -> int:
    table, n_nodes, mask = models.networks, network.n_nodes, network.mask
    known = connection.scalar(select(table.c.id).where(table.c.fingerprint == network.fingerprint))
    if known is not None:
        return int(known)
    sizes = {"nodes": n_nodes, "edges": network.n_edges, "unobserved": network.n_unobserved}
    kind = {word: word in network.kind for word in ("directed", "bipartite", "counts")}
    values = {"fingerprint": network.fingerprint, **sizes, **kind}
    network_id = database.add(connection, table, values)
    arrays = (
        packing.pack_pairs(network.edges, n_nodes),
        packing.pack_pairs(mask.listed.pairs(), n_nodes),
        packing.pack(mask.groups, "<i4"),
        packing.pack(mask.hidden, "u1"),
        None if network.values is None else packing.pack(network.values, "<i4"),
    )
    database.insert(connection, models.network_arrays, [(network_id, *arrays)])
    sides = _sides(network.sides, n_nodes).tolist()
    nodes = enumerate(zip(network.node_names, network.degrees.tolist(), sides, strict=True))
    database.insert(connection, models.nodes, [(network_id, i, *node) for i, node in nodes])
    covariates = models.covariates, list(covariate_rows(network.covariates))
    for part, rows in (*attribute_parts(network.node_attributes), covariates):
        database.insert(connection, part, [(network_id, *row) for row in rows])
    return network_id


def _run_values(analysis: Analysis) -> dict[str, Any]:
    settings, prior, provenance = analysis.settings, analysis.prior, analysis.network.provenance
    key = reuse_key(settings, analysis.plugins, analysis.version)
    return {
        "name": analysis.network.name,
        "created_at": timestamp(),
        "weighting": analysis.weighting(),
        "best_q": analysis._best_q() or 0,
        "q_max": settings.q_max,
        "seed": settings.seed,
        "prior": settings.prior,
        "effort": settings.effort,
        "version": analysis.version,
        "prior_a": prior.a,
        "prior_eta": prior.eta,
        "prior_zeta": prior.zeta,
        "seconds": sum(analysis.seconds.values()),
        "reuse_key": None if analysis.short_of_memory else key,
        "source": provenance.source,
        "format": provenance.format,
        "fitters": settings.fitters,
        "weightings": settings.weightings,
        "estimators": settings.estimators,
        "motifs": settings.motifs,
        "reader_options": dict(provenance.options),
        "detected": dict(provenance.detected),
        "cleaning": dict(provenance.cleaning),
        "notes": provenance.notes,
        "timings": dict(analysis.seconds),
        "warnings": analysis.warnings,
        "short_of_memory": analysis.short_of_memory,
    }


def _parts(analysis: Analysis) -> Iterator[tuple[Table, list[Row]]]:
    """Rows for each table, owners first."""
    listed = listed_fits(analysis)
    for index, fit in enumerate(analysis.fits):
        yield from _fit_parts(index, fit, index in listed)
    for position, (label, weights) in enumerate(analysis.fit_weights.items()):
        best, numbered = int(analysis._block_weights(label).argmax()), enumerate(weights.tolist())
        yield models.weights, [(i, position, label, weight, i == best) for i, weight in numbered]
    for position, p in enumerate(analysis.plugins):
        row = (position, p.kind, p.label, p.name, p.version, p.origin, dict(p.options), p.summary)
        yield models.plugins, [(*row, analysis._step_keys.get((p.kind, p.label)))]
    yield from blockless_parts(analysis)
    yield from motif_parts(analysis.motif_results)
    if analysis.index_results:
        yield models.index_results, index_rows(analysis.index_results)
    if (sampling := analysis.sampling) is not None:
        yield from _term_parts(analysis, sampling)


def _term_parts(analysis: Analysis, sampling: Sampling) -> Iterator[tuple[Table, list[Row]]]:
    network, extended = analysis.network, analysis._mechanism_sampling
    yield models.effects, [(k, *astuple(x)) for k, x in enumerate(effects_of(network, sampling))]
    yield models.mechanisms, [(k, *astuple(x)) for k, x in enumerate(mechanisms_of(extended))]
    if dispersion := dispersion_of(sampling):
        yield models.dispersions, [astuple(dispersion)]
    if origins := edge_origins(analysis.fits, extended):
        columns = {name: origins.get(name, np.full(network.n_edges, None)) for name in MECHANISMS}
        yield models.edge_origins, list(edge_rows(network, columns))


def _fit_parts(index: int, fit: Fit, listed: bool) -> Iterator[tuple[Table, list[Row]]]:
    posterior, memberships = fit.posterior, fit.memberships
    sizes = np.bincount(fit.labels, minlength=fit.q)
    ending = (fit.elbo, fit.converged, fit.iterations, np.count_nonzero(sizes))
    yield models.fits, [(index, fit.fitter, fit.q, *ending, listed)]
    numbered = enumerate(fit.diagnostics.items())
    yield models.diagnostics, [(index, position, *item) for position, item in numbered]

    shares, sides = posterior.proportions, _sides(posterior.sides, fit.q)
    share_sd = np.sqrt(shares * (1 - shares) / (posterior.side_totals + 1))
    yield models.blocks, _rows(index, np.arange(fit.q), posterior.a, shares, share_sd, sizes, sides)
    same_side = np.ones((fit.q, fit.q), np.bool_)
    same_side[posterior.cells] = False
    pairs = _block_pairs(fit.q, posterior.directed)
    cells = (*posterior.parameters, np.sqrt(posterior.connectivity_variance), same_side)
    yield models.block_pairs, _rows(index, *pairs, *(cell[pairs] for cell in cells))

    if listed:
        yield models.membership_pages, [(index, *page) for page in packing.to_pages(memberships)]
    if not (listed and packing.is_in_steps(memberships)):
        yield models.packed_memberships, [(index, *packing.pack_memberships(memberships))]
    yield from draw_parts(index, fit.draws)


def _sides(sides: Ints | None, size: int) -> np.ndarray:
    return np.full(size, None) if sides is None else sides


def _rows(index: int, *columns: np.ndarray) -> list[Row]:
    return [(index, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]


@functools.cache
def _block_pairs(q: int, ordered: bool) -> tuple[Ints, ...]:
    return np.nonzero(np.ones((q, q))) if ordered else np.triu_indices(q)
