"""Getting at a file's bytes: through gzip, bz2 and xz, and out of zip and tar archives."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING

from wgraph.core.runtime.errors import WgraphError
from wgraph.formats.files.paths import format_suffix, is_companion
from wgraph.formats.reading import Reading, quoted, some

if TYPE_CHECKING:
    from zipfile import ZipFile

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CHUNK = 1 << 24
_MOST_LAYERS = 4
_NODE_TABLE = "nodes.csv"


@dataclass(frozen=True)
class Content:
    data: bytes
    #: A table of nodes that came in the same archive.
    node_table: bytes | None = None


@contextmanager
def decoding_errors(what: str, reading: Reading) -> Iterator[None]:
    """Turn whatever a library raises on a broken file into one plain error."""
    try:
        yield
    except (WgraphError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise reading.error(f"the {what} is cut short or damaged ({detail}).") from None


def read_path(path: Path, reading: Reading) -> bytes:
    try:
        if path.is_dir():
            raise reading.error("this is a folder. Name a file in it.")
        with path.open("rb") as stream:
            if not path.is_file():  # a pipe has no size to go by
                return read_stream(stream, reading)
            reading.check_size(size=path.stat().st_size)
            return stream.read()
    except FileNotFoundError:
        remote = re.match(r"(https?|ftp):/", reading.label)
        raise reading.error("download it first." if remote else "there is no such file.") from None
    except OSError as error:
        raise reading.error(f"it cannot be read ({error.strerror}).") from None


def read_stream(stream: IO[bytes] | IO[str] | io.BufferedIOBase, reading: Reading) -> bytes:
    """All of a binary or text stream, unless it grows past the limit."""
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        gathered.write(chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk)
        reading.check_size(size=gathered.tell())
    return gathered.getvalue()


def unpack(data: bytes, reading: Reading) -> Content:
    """Strip layers of compression and archiving. Workbooks and .npz files stay whole."""
    node_table = None
    for _ in range(_MOST_LAYERS):
        kind = next((name for name, magic in _COMPRESSIONS.items() if magic.match(data)), None)
        if kind is not None:
            with decoding_errors(f"{kind} file", reading):
                data = read_stream(_decompressed(kind, io.BytesIO(data)), reading)
            reading.detected["compression"] = kind
        elif zip_kind(data, reading) == "zip":
            with decoding_errors("zip archive", reading):
                archive = open_zip(data, reading)
                names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
                data, node_table = _take(names, archive.open, reading)
        elif data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:257]:
            import tarfile

            with (
                decoding_errors("tar archive", reading),
                tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar,
            ):
                names = [member.name for member in tar if member.isfile()]
                data, node_table = _take(names, tar.extractfile, reading)
        else:
            return Content(data, node_table)
    raise reading.error("it is packed too many times over. Unpack it first.")


def _decompressed(kind: str, packed: io.BytesIO) -> io.BufferedIOBase:
    import bz2
    import gzip
    import lzma

    if kind == "gzip":
        return gzip.open(packed)
    return bz2.open(packed) if kind == "bz2" else lzma.open(packed)


def open_zip(data: bytes, reading: Reading) -> ZipFile:
    from zipfile import ZipFile

    archive = ZipFile(io.BytesIO(data))
    reading.check_size(size=sum(entry.file_size for entry in archive.infolist()))
    return archive


def zip_kind(data: bytes, reading: Reading) -> str | None:
    """What a zip file is: `workbook`, `npz` or plain `zip`. None for any other file."""
    if not data.startswith(_ZIP):
        return None
    with decoding_errors("zip, xlsx or npz file", reading):
        names = open_zip(data, reading).namelist()
    if any(name.startswith("xl/workbook.") or name == "content.xml" for name in names):
        return "workbook"
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"


def _take(
    names: list[str], open_member: Callable[[str], IO[bytes] | None], reading: Reading
) -> tuple[bytes, bytes | None]:
    """An archive's one network, and the table of nodes beside it."""
    base = {name: PurePosixPath(name).name for name in names}
    files = [name for name in names if not is_companion(base[name])]
    likely = [
        name
        for name in files
        if base[name].startswith(("out.", "edges.")) or base[name].endswith((".edges", ".mtx"))
    ]
    candidates = likely or files
    if len(candidates) != 1:
        held = f"several files ({some(candidates)})" if candidates else "no network"
        raise reading.error(f"the archive holds {held}. Unpack it and name the file to read.")
    member = reading.detected["member"] = candidates[0]
    reading.suffix = format_suffix(base[member])
    if len(files) > 1:
        reading.note(f"Read {quoted(member)} from the archive.")
    beside = str(PurePosixPath(member).with_name(_NODE_TABLE))
    has_nodes = base[member] == "edges.csv" and beside in base

    def content(name: str) -> bytes:
        return read_stream(open_member(name) or io.BytesIO(), reading)

    return content(member), content(beside) if has_nodes else None
