"""When two pieces of work are the same, so that the stored one can stand for the other."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, is_dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wgraph.results.analysis import PluginRecord


def as_json(settings: Any) -> dict[str, Any]:
    """Settings, a dataclass or a mapping, as a dictionary."""
    return asdict(settings) if is_dataclass(settings) else dict(settings)  # type: ignore[arg-type]


def reuse_key(settings: Any, plugins: Sequence[PluginRecord], version: str) -> str | None:
    """A digest of all that decides a result, the network aside. None if a version is unknown."""
    if any(plugin.version is None for plugin in plugins):
        return None
    used = [(p.kind, p.label, p.version, p.origin, dict(p.options)) for p in plugins]
    text = json.dumps([version, as_json(settings), used], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def timestamp(moment: datetime | None = None) -> str:
    """A time in UTC, by default now, as text that sorts the same way in both databases."""
    return (moment or datetime.now(UTC)).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
