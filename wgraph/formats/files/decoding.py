"""Bytes in any common encoding, turned into UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
import re

import numpy as np

from wgraph.formats.reading import Reading, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS = "Save the network as an edge list or as GraphML."
_BINARY_KINDS = (
    (rb"\x80[\x02-\x05]", f"a Python pickle, which is never loaded: it can run code. {_SAVE_AS}"),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard. Unpack it first, with unzstd."),
    (rb"RD[AX][23]\n|X\n\x00\x00\x00", f"an R data file. {_SAVE_AS}"),
    (rb"MATLAB \d\.\d MAT-file", f"a MATLAB file. {_SAVE_AS}"),
    (rb"\x89HDF", f"an HDF5 file. {_SAVE_AS}"),
    (rb"PAR1\x15", f"a Parquet file. {_SAVE_AS}"),
    (rb"\xe2\x9b\xbe gt", f"in graph-tool's binary format. {_SAVE_AS}"),
    (rb"%PDF-", "a PDF document, not a network."),
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_HEAD = 1 << 16


def as_utf8(data: bytes, reading: Reading) -> bytes:
    """The text as valid UTF-8, without byte-order marks, and with every line ended by LF."""
    encoding = reading.options.encoding or _marked_encoding(data)
    if encoding is None:
        _refuse_binary(data, reading)
        encoding = "utf-8" if _is_utf8(data) else _declared_encoding(data)
        if encoding is None:
            data, encoding = _guess(data, reading), "utf-8"
    reading.detected.setdefault("encoding", encoding)
    if encoding != "utf-8" or reading.options.encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise reading.error(
                f"the text is not valid {encoding}. Name its encoding with --encoding."
            ) from None
        _refuse_binary(data, reading)
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = _unix_line_ends(data)
    if data.startswith(b"```"):  # pasted with its code fence
        data = re.sub(rb"(?m)^```\w*$", b"", data)
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _unix_line_ends(data: bytes) -> bytes:
    """Dropping every CR takes half the time of replacing CRLF, so first see if any stands alone."""
    codes, step = np.frombuffer(data, np.uint8), 1 << 18
    pieces = (codes[start : start + step + 1] for start in range(0, len(codes), step))
    if data.endswith(b"\r") or any(np.any((x[:-1] == 13) & (x[1:] != 10)) for x in pieces):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.translate(None, b"\r")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:_HEAD:2], data[1:_HEAD:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 20 * others.count(0) < len(others):
            return encoding
    return None


def _refuse_binary(data: bytes, reading: Reading) -> None:
    head = data[:_HEAD]
    for magic, kind in _BINARY_KINDS:
        if re.match(magic, head):
            raise reading.error(f"the file is {kind}")
    if b"\x00" in data or 100 * len(_CONTROL.findall(head)) > len(head):
        raise reading.error("this is a binary file, not a network in a format that wgraph reads.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _declared_encoding(data: bytes) -> str | None:
    declared = _XML_ENCODING.match(data)
    if declared is None:
        return None
    try:
        data.decode(declared[1].decode())
    except (LookupError, UnicodeError):
        return None
    return declared[1].decode().lower()


def _western(run: re.Match[bytes]) -> bytes:
    """Bytes outside ASCII: as they are if they are UTF-8, else from the Western code page."""
    if _is_utf8(run[0]):
        return run[0]
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in run[0]).encode()


def _guess(data: bytes, reading: Reading) -> bytes:
    """Decode a code page. A wrong guess misspells names, and the user is shown one to check."""
    start = data.rfind(b"\n", 0, next(_HIGH_RUN.finditer(data)).start()) + 1
    sample = data[start : start + _HEAD].rpartition(b"\n")[0] or data[start:]
    runs = _HIGH_RUN.findall(sample)
    encoding, text = "cp1252", None
    if sum(map(len, runs)) > 2 * len(runs):  # whole words outside ASCII: not a Latin script
        from charset_normalizer import from_bytes

        for match in from_bytes(sample, cp_isolation=_OTHER_SCRIPTS):
            try:
                encoding, text = match.encoding, data.decode(match.encoding).encode()
                break
            except UnicodeError:
                continue
    text = text or _HIGH_RUN.sub(_western, data)
    example = re.search(r"\w*[^\x00-\x7f]\w*", text[start : start + _HEAD].decode(errors="ignore"))
    reading.detected["encoding"] = encoding
    reading.note(
        f"The text is not UTF-8, and was read as {encoding}. If "
        f"{quoted(example[0]) if example else 'a name'} is misspelt, give --encoding."
    )
    return text
