"""Where a store is."""

from __future__ import annotations

import os
import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from wgraph.core.runtime.errors import UsageError

DEFAULT_FILE = "wgraph.db"
#: Names a store that vanishes when it is closed.
TEMPORARY = Path(":memory:")

# A mistyped URL counts as one too, rather than becoming a file that is named after a password.
_IS_URL = re.compile(
    r"[a-z][\w+]+://|(postgres|postgresql|sqlite)(\+\w+)?:|\w\w+:[^/\\]*@|.*\bpassword=",
    re.IGNORECASE,
)


def locate(target: str | os.PathLike[str] | None) -> Path | URL:
    """The SQLite file or PostgreSQL URL that `--db` stands for."""
    if target is None:
        target = os.environ.get("WGRAPH_DB") or DEFAULT_FILE
    text = os.fspath(target)
    if not text:
        raise UsageError("the store's name is empty: give --db a file or a URL")
    if not _IS_URL.match(text):
        return _path(text)
    # No message quotes the URL: one that cannot be parsed cannot be redacted for certain.
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or (url.password is not None and "@" in f"{url.host}{url.database}{url.query}"):
        raise UsageError(
            "the store's URL is not like postgresql+psycopg://user:password@host:port/database. "
            "An @ in a password is written %40."
        )
    if url.drivername in ("sqlite", "sqlite+pysqlite"):
        if url.host or url.query:
            raise UsageError("a SQLite URL is sqlite:///PATH, with no host and no options")
        return _path(url.database) if url.database else TEMPORARY
    if url.drivername not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise UsageError(
            f"a store cannot be kept in {url.drivername}: "
            "give --db a file, or a URL that starts with postgresql+psycopg://"
        )
    return url.set(drivername="postgresql+psycopg")


def _path(text: str) -> Path:
    """The shell leaves the ~ of `--db=~/results.db` as it is."""
    return Path(text).expanduser() if text.startswith("~/") else Path(text)
