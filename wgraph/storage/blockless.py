"""Fits that have no blocks, and families, as rows and back. Arrays are numbers, never code."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple, fields
from typing import Any

from sqlalchemy import Table

from wgraph.core.fits.blockless import BlocklessFit
from wgraph.core.fits.predictive import class_named
from wgraph.core.networks.network import Network
from wgraph.results import Analysis
from wgraph.results.families import Family
from wgraph.storage import models, packing
from wgraph.storage.database import Row
from wgraph.storage.rows import Reader


def blockless_parts(analysis: Analysis) -> Iterator[tuple[Table, list[Row]]]:
    for index, fit in enumerate(analysis.blockless_fits):
        own = analysis._samplings.get(fit.fitter)
        mixing = (own.converged, own.r_hat, own.effective_samples) if own else (None,) * 3
        yield models.blockless_fits, [(index, fit.fitter, fit.model, *mixing)]
        yield models.blockless_arrays, [(index, *row) for row in packing.pack_named(fit.arrays)]
        for position, (label, weights) in enumerate(analysis.blockless_weights.items()):
            yield models.blockless_weights, [(index, position, label, float(weights[index]))]
    for index, found in analysis._maps.items():
        places = zip(*(column.tolist() for column in found.columns.values()), strict=True)
        yield models.positions, [(index, node, *place) for node, place in enumerate(places)]
    if analysis.family_results:
        yield models.families, [(k, *astuple(x)) for k, x in enumerate(analysis.family_results)]


def load_blockless(reader: Reader, run_id: int, network: Network) -> dict[str, Any]:
    """As fields of an Analysis."""
    fits, weights = [], defaultdict(list)
    arrays = reader.by_fit(run_id, models.blockless_arrays)
    for fit in reader.rows(models.blockless_fits, run_id):
        own = packing.unpack_named(arrays[fit.fit][models.blockless_arrays])
        fits.append(BlocklessFit(fit.fitter, fit.model, own, network))
    for row in reader.rows(models.blockless_weights, run_id):
        weights[row.weighting].append(row.weight)
    if not all(class_named(fit.model) for fit in fits):
        from wgraph.registry import Registry

        Registry()  # loads the plugins that are installed
    rows = reader.rows(models.families, run_id)
    return {
        "blockless_fits": tuple(fits),
        "blockless_weights": dict(weights),
        "family_results": tuple(
            Family(*(getattr(x, f.name) for f in fields(Family))) for x in rows
        ),
    }
