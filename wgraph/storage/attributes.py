"""Node attributes as rows, and back. A missing value has no row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import Table

from wgraph.core.attributes import Attribute
from wgraph.storage import models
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
