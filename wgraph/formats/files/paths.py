"""What file names say: a network's default name, and which files in a folder are networks."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePath

from wgraph.core.runtime.errors import InputError

_PACKING = re.compile(r"(?<=.)(\.(gz|bz2|xz|zip|tar|tgz))+$", re.IGNORECASE)
_FORMAT = re.compile(
    r"(?<=.)\.(txt|csv|tsv|tab|dat|edges|edgelist|el|ncol|lst|adj|adjlist|spm|sif|mtx|mm|mat|net"
    r"|paj|pajek|dl|gml|graphml|gexf|xgmml|xml|json|cyjs|g6|s6|graph6|sparse6|npy|npz|xlsx|xlsm"
    r"|xls|xlsb|ods|jsonl|ndjson|dot|gv|tgf)$",
    re.IGNORECASE,
)
_COMPANION = re.compile(
    r"^(\.|~\$)|^(readme|licen[cs]e|copying|citation)(\.|$)|^(thumbs\.db|desktop\.ini)$"
    r"|\.(md|rst|html?|pdf|png|jpe?g|svg|py|r|ipynb|log|bak|lock)$"
    r"|\.(db|sqlite3?)([.-]|$)|-(wal|shm|journal)$",
    re.IGNORECASE,
)
_STORE = b"SQLite format 3\x00"


def default_name(path: str) -> str:
    """The file's name without its format and compression suffixes."""
    name = _FORMAT.sub("", _PACKING.sub("", PurePath(path).name))
    return name.encode("utf-8", "replace").decode()


def format_suffix(path: str) -> str:
    return PurePath(_PACKING.sub("", path)).suffix.lower()


def is_companion(name: str) -> bool:
    """Whether a file is of a kind that lies beside networks: hidden, a README, a picture."""
    return bool(_COMPANION.search(name))


def _may_be_network(path: Path) -> bool:
    if not path.is_file() or is_companion(path.name):
        return False
    try:
        with path.open("rb") as stream:
            return stream.read(len(_STORE)) != _STORE
    except OSError:
        return True  # reading it will say what is wrong


def expand(arguments: Iterable[str | os.PathLike[str]]) -> list[str]:
    """The arguments, with each folder replaced by the files directly in it, sorted by name."""
    found = []
    for argument in [os.fspath(given) for given in arguments]:
        if argument in ("", "-") or not os.path.isdir(argument):  # noqa: PTH112 (never raises)
            found.append(argument)
            continue
        inside = sorted(Path(argument).iterdir())
        files = [str(path) for path in inside if _may_be_network(path)]
        if not files:
            raise InputError(f"{argument}: the folder has no network files directly in it.")
        found += files
    return found
