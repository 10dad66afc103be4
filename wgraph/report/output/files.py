"""Writing an output file whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wgraph.core.runtime.errors import WgraphError

_SQLITE_HEADER = b"SQLite format 3\0"


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, before any long work, if `replacing(path)` could not succeed."""
    target = Path(path)
    if target.is_dir():
        raise WgraphError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise WgraphError(f"cannot write {target}: there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise WgraphError(f"cannot write {target}: it is read-only")
    is_device = target.exists() and not target.is_file()
    if not is_device and not os.access(target.resolve().parent, os.W_OK):
        raise WgraphError(f"cannot write {target}: its folder is read-only")
    if target.is_file():
        with target.open("rb") as existing:
            if existing.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER:
                raise WgraphError(f"will not overwrite {target}: it is a database")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a temporary path with the same suffix, which replaces `path` if all goes well."""
    check_writable(path)
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
        yield Path(path)
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        yield temporary
        temporary.replace(target)
    except OSError as error:
        raise WgraphError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)
