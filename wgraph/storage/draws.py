"""A fit's draws as rows, and back. SQL can read their summaries; the arrays are packed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Table

from wgraph.core.fits.draws import Draws
from wgraph.core.fits.origins import Origins
from wgraph.core.networks.covariates import OFFSET
from wgraph.core.networks.network import Network
from wgraph.storage import models, packing
from wgraph.storage.database import Row
from wgraph.storage.rows import FitRows

TABLES = (
    models.draws,
    models.draw_arrays,
    models.summaries,
    models.summary_values,
    models.origin_arrays,
)


def draw_parts(fit: int, draws: Draws | None) -> Iterator[tuple[Table, list[Row]]]:
    if draws is None:
        return
    occupied = (np.count_nonzero(np.bincount(labels)) for labels in draws.labels)
    listed = zip(draws.chain.tolist(), draws.sweep.tolist(), occupied, strict=True)
    yield models.draws, [(fit, draw, *row) for draw, row in enumerate(listed)]
    arrays = (
        packing.pack(draws.labels.T, "<u2"),  # most nodes keep their block from draw to draw
        packing.pack_series(draws.activities),
        packing.pack(_cells(draws.shapes), "<f4"),
        packing.pack_series(_cells(draws.rates)),
    )
    yield models.draw_arrays, [(fit, *arrays)]
    if draws.origins is not None:
        yield models.origin_arrays, [(fit, *x) for x in packing.pack_named(draws.origins.arrays())]
    for position, (name, values) in enumerate(draws.summaries.items()):
        yield models.summaries, [(fit, position, name)]
        yield models.summary_values, [(fit, position, *row) for row in enumerate(values.tolist())]


def load_draws(rows: FitRows, network: Network, q: int) -> Draws | None:
    if not any(rows[table] for table in TABLES):
        return None
    (arrays,), listed = rows[models.draw_arrays], rows[models.draws]
    size, names = len(listed), [row.name for row in rows[models.summaries]]
    n_nodes = network.n_nodes
    values = np.reshape([row.value for row in rows[models.summary_values]], (len(names), size))
    return Draws(
        labels=packing.unpack(arrays.labels, "<u2").reshape(n_nodes, size).T,
        activities=packing.unpack_series(arrays.activities, size).reshape(size, -1, n_nodes),
        shapes=_matrices(packing.unpack(arrays.shapes, "<f4").reshape(size, -1), q),
        rates=_matrices(packing.unpack_series(arrays.rates, size), q),
        chain=np.array([row.chain for row in listed]),
        sweep=np.array([row.sweep for row in listed]),
        summaries=dict(zip(names, values, strict=True)),
        covariates=network.pair_covariates if OFFSET in names else (),
        origins=Origins.from_arrays(packing.unpack_named(rows[models.origin_arrays]), network),
    )


def _cells(matrices: NDArray[np.float32]) -> NDArray[np.float32]:
    """A row per matrix: its upper triangle if all are symmetric, else the whole of it."""
    if np.array_equal(matrices, matrices.swapaxes(1, 2)):
        rows, columns = np.triu_indices(matrices.shape[1])
        return matrices[:, rows, columns]
    return matrices.reshape(len(matrices), -1)


def _matrices(cells: NDArray[np.float32], q: int) -> NDArray[np.float32]:
    if cells.shape[1] == q * q:
        return cells.reshape(-1, q, q)
    matrices, (rows, columns) = np.empty((len(cells), q, q), np.float32), np.triu_indices(q)
    matrices[:, rows, columns] = matrices[:, columns, rows] = cells
    return matrices
