"""Keeping results in SQLite or PostgreSQL, where SQL can reach them."""

from wgraph.storage.store import Store

__all__ = ["Store"]
