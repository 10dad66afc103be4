"""Telling a file's format from its content, and calling its reader."""

from __future__ import annotations

import re
from importlib import import_module

from wgraph.formats.files.decoding import as_utf8
from wgraph.formats.files.unpacking import zip_kind
from wgraph.formats.graphs import graph6, tgf
from wgraph.formats.reading import Reading
from wgraph.formats.tables import read_table
from wgraph.formats.tables.splitting import text_table
from wgraph.formats.tables.workbooks import is_workbook, read_workbook
from wgraph.formats.ties import Ties

#: By format, the module of `graphs` that reads it. Each is imported when a file needs it.
_READERS = {
    **{name: name for name in ("pajek", "dl", "gml", "dot", "tgf", "graph6")},
    "mtx": "matrix_market",
    "graphml": "markup",
    "gexf": "markup",
    "json": "node_link",
    "jsonl": "node_link",
    "sparse6": "graph6",
}
# Atomic and possessive, so that no file can make these patterns backtrack.
_COMMENTS = r"(?:\s*+(?:[%#]|/\*|//)[^\n]*+)*+\s*+"
_GML_PAIRS = r'(?:(?!graph\b)[a-z]\w*+\s++(?:"[^"]*+"|[^\s\[\]]++)' + _COMMENTS + ")*+"
_DOT_GAP = r"(?:\s++|(?:#|//)[^\n]*+|/\*(?s:.*?)\*/)*+"
_DOT_OPENING = (r"(?:strict\b)?", r"(?:di)?graph\b", r'(?:"[^"]*+"|[^\s{,;]++)?', r"\{")
_SIGNATURES = {
    "mtx": r"\s*+%++\s*+matrix ?market",
    "pajek": _COMMENTS + r"\*(?:network|arcs|edges)|(?:[^\n]*+\n)*?[ \t]*+\* ?vertices\s++\d",
    "dl": _COMMENTS + r"dl[\s,]++(?:n[rcm]?[=\s]++\d|format\b|(?:row\s)?labels\b|title\b)",
    "gml": _COMMENTS + _GML_PAIRS + r"graph\s*+\[",
    "graphml": r"\s*+<(?:\?xml|!--|!doctype|(?:\w+:)?(?:graphml|gexf|graph|html)[\s>])",
    "json": _COMMENTS + r'(?:\{\s*+["}]|\[\s*+[\[{\]])',
    "jsonl": r'\s*+(?:\[ *+["\d][^\n,]*+,[^\n\]]*+\][ \t]*+(?:\n\s*+|$)){2}',
    "dot": _DOT_GAP.join(["", *_DOT_OPENING]),
    "sparse6": r"\s*+(?:>>sparse6<<|:[?-~]++\s*+(?:\n:|$))",
}
_FOREIGN = {
    r"(?:c\b[^\n]*+\n\s*+)*+p (?:edge|col|sp|max|tw)s? ++\d++ ++\d": "DIMACS",
    _COMMENTS + r"leda\.graph": "LEDA",
    r"(?:# \S++\n(?:[^#\s]++(?: [-+.e\d]++)?\n)++){3}": "LGL",
    r"\s*+nodedef>": "GDF",
    r"\s*+\(tlp\b": "Tulip",
    r"\s*+\*(?:node|tie) data": "VNA",
}
_HEAD = 1 << 16


def read_content(data: bytes, reading: Reading) -> Ties:
    """Read the unpacked bytes of a file."""
    if is_workbook(data, reading):
        return read_workbook(data, reading)
    reading.refuse_sheet()
    if zip_kind(data, reading) == "npz" or data.startswith(b"\x93NUMPY"):
        return _read_with("arrays", data, reading)
    data = as_utf8(data, reading)
    if not data or data.isspace():
        raise reading.error("the file is empty.")
    reading.format = reading.options.format or _text_format(data, reading)
    if reading.format in _READERS:
        return _read_with(_READERS[reading.format], data, reading)
    return read_table(text_table(data, reading), reading)


def _read_with(module: str, data: bytes, reading: Reading) -> Ties:
    ties: Ties = import_module(f"wgraph.formats.graphs.{module}").read(data, reading)
    return ties


def _text_format(data: bytes, reading: Reading) -> str | None:
    """The format that the text declares. None leaves it to be read as a table."""
    head = data[:_HEAD].decode(errors="ignore")
    if head.startswith("version https://git-lfs"):
        raise reading.error("this is a Git LFS pointer, not the data. Fetch it with git lfs pull.")
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE):
            return name
    for signature, name in _FOREIGN.items():
        if re.match(signature, head, re.IGNORECASE):
            raise reading.error(
                f"this looks like {name}, which wgraph does not read. Save the network as an "
                "edge list or as GraphML, or give --format if it is one."
            )
    if tgf.is_tgf(data, reading.suffix):
        return "tgf"
    if graph6.is_graph6(data) or (reading.suffix == ".g6" and len(head.split()) == 1):
        return "graph6"
    return None
