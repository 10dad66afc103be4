"""Node attributes and covariates as rows, and back. A missing value has no row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import Table

from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.covariates import Covariate
from wgraph.storage import models, packing
from wgraph.storage.database import Row
from wgraph.storage.rows import Reader


def attribute_parts(attributes: Sequence[Attribute]) -> Iterator[tuple[Table, list[Row]]]:
    for position, attribute in enumerate(attributes):
        yield models.attributes, [(position, attribute.name, attribute.categorical)]
        yield models.categories, [(position, *row) for row in enumerate(attribute.levels or ())]
        nodes = np.flatnonzero(attribute.known)
        values, nothing = attribute.values[nodes].tolist(), [None] * len(nodes)
        columns = (values, nothing) if attribute.categorical else (nothing, values)
        rows = zip(nodes.tolist(), *columns, strict=True)
        yield models.attribute_values, [(position, *row) for row in rows]


def load_attributes(reader: Reader, network_id: int, n_nodes: int) -> Iterator[Attribute]:
    for stored in reader.rows(models.attributes, network_id):
        rows = reader.rows(models.attribute_values, network_id, stored.position)
        values = np.full(n_nodes, -1 if stored.categorical else np.nan)
        known = [row.code if stored.categorical else row.number for row in rows]
        values[[row.node for row in rows]] = known
        levels = [row.name for row in reader.rows(models.categories, network_id, stored.position)]
        yield Attribute(stored.name, values, tuple(levels) if stored.categorical else None)


def covariate_rows(covariates: Sequence[Covariate]) -> Iterator[Row]:
    for position, each in enumerate(covariates):
        pairs = None if each.pairs is None else packing.pack(each.pairs.T, "<i4")
        values = packing.pack(each.values, "<f8")
        yield position, each.name, each.kind, values, pairs, each.level, each.reference


def load_covariates(reader: Reader, network_id: int) -> Iterator[Covariate]:
    for row in reader.rows(models.covariates, network_id):
        pairs = row.pairs and packing.unpack(row.pairs, "<i4").reshape(2, -1).T
        values = packing.unpack(row.numbers, "<f8")
        yield Covariate(row.name, row.kind, values, pairs, row.level, row.reference)
