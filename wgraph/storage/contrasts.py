"""Networks' profiles, and the contrasts that were made of them, as rows."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping

import numpy as np
from sqlalchemy import Connection, bindparam, select

from wgraph.core.profiles.profile import Entry, Profile
from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.version import __version__
from wgraph.results.identity import timestamp
from wgraph.results.records import ContrastRecord
from wgraph.storage import models
from wgraph.storage.database import Database

_profiles, _motifs = models.profiles, models.profile_motifs
_IS_CURRENT = (_profiles.c.fingerprint == bindparam("network")) & (
    _profiles.c.version == __version__
)
_ID = select(_profiles.c.id).where(_IS_CURRENT)
_WHOLE = select(_profiles, _motifs).join(_motifs).where(_IS_CURRENT).order_by(_motifs.c.position)
_PAIRS_AT_ONCE = 50_000


def load_profile(connection: Connection, fingerprint: str) -> Profile | None:
    rows = connection.execute(_WHOLE, {"network": fingerprint}).all()
    if not rows:
        return None
    entries = tuple(
        Entry(row.motif, int(row.observed), *(getattr(row, name) for name in Entry._fields[2:]))
        for row in rows
    )
    return Profile(rows[0].kind, rows[0].nodes, rows[0].edges, rows[0].density, entries)


def save_profiles(
    database: Database, connection: Connection, profiles: Mapping[str, Profile]
) -> None:
    """By fingerprint. Another process may have saved some of them meanwhile."""
    for fingerprint, profile in profiles.items():
        if connection.scalar(_ID, {"network": fingerprint}) is not None:
            continue
        values = {name: getattr(profile, name) for name in ("kind", "nodes", "edges", "density")}
        values |= {"fingerprint": fingerprint, "version": __version__}
        owner, alone = database.add(connection, _profiles, values), Profiles([profile])
        each = zip(profile.entries, alone.added[0], np.sqrt(alone.variances[0]), strict=True)
        rows = [
            (owner, at, entry.motif, str(entry.observed), *entry[2:], added, error)
            for at, (entry, added, error) in enumerate(each)
        ]
        database.insert(connection, _motifs, rows)


def save_contrast(
    database: Database, connection: Connection, record: ContrastRecord, command: str | None
) -> int:
    """Its id. The same networks under the same names and labels are stored only once."""
    whole = json.dumps([record.members, record.label_p_value, __version__])
    key, table = hashlib.sha256(whole.encode()).hexdigest(), models.contrasts
    if (found := connection.scalar(select(table.c.id).filter_by(reuse_key=key))) is not None:
        return int(found)
    made = {"created_at": timestamp(), "version": __version__, "reuse_key": key, "command": command}
    said = {"findings": record.findings, "label_p_value": record.label_p_value}
    owner = database.add(connection, table, {**made, **said})
    members = [
        (owner, at, name, connection.scalar(_ID, {"network": fingerprint}), group, label)
        for at, (name, fingerprint, group, label) in enumerate(record.members)
    ]
    database.insert(connection, models.contrast_networks, members)
    columns = [record.pairs[column.name] for column in list(models.contrast_pairs.columns)[1:]]
    for start in range(0, len(columns[0]), _PAIRS_AT_ONCE):
        part = zip(*(x[start : start + _PAIRS_AT_ONCE].tolist() for x in columns), strict=True)
        database.insert(connection, models.contrast_pairs, [(owner, *row) for row in part])
    return owner
