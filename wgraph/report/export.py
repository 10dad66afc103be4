"""A run for other programs: CSV files, or GraphML with each node's block."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from operator import attrgetter
from pathlib import Path
from typing import Any, TextIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from wgraph.core.errors import WgraphError
from wgraph.core.fit import Fit
from wgraph.core.motifs.result import RESULT_COLUMNS
from wgraph.core.network import Dyads, Network
from wgraph.report.files import replacing
from wgraph.report.spreadsheet import write_csv
from wgraph.results import Analysis

Sheet = tuple[Sequence[str], Iterable[Sequence[Any]]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NODE_KEYS = {"label": "string", "block": "int", "probability": "double", "degree": "int"}
_ROWS_AT_ONCE = 65_536


def write_tables(analysis: Analysis, fit: Fit, folder: Path, *, force: bool) -> list[Path]:
    """Write CSV files into a folder, all of them or none. Nodes get the blocks of `fit`."""
    sheets = {folder / f"{name}.csv": sheet for name, sheet in _sheets(analysis, fit).items()}
    if folder.exists() and not folder.is_dir():
        raise WgraphError(f"cannot write CSV files into {folder}: it is not a folder")
    _refuse_to_replace(sheets, force)
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as all_written:
        for path, sheet in sheets.items():
            with _open(all_written.enter_context(replacing(path))) as stream:
                write_csv(stream, *sheet)
    return list(sheets)


def write_graphml(network: Network, fit: Fit, path: Path, *, force: bool) -> None:
    """Written line by line: a graph library would hold millions of edges as Python objects."""
    _refuse_to_replace([path], force)
    names = [_xml_text(name) for name in network.node_names]
    if len(set(names)) < len(names):
        raise WgraphError(
            "some node names differ only in characters that XML cannot hold: use --format csv"
        )
    with replacing(path) as temporary, _open(temporary) as stream:
        stream.writelines(f"{line}\n" for line in _graphml_lines(network, fit, names))


def _refuse_to_replace(paths: Iterable[Path], force: bool) -> None:
    """A file called edges.csv or blog.graphml may well be the user's own data."""
    for path in paths:
        if path.is_file() and not force:
            raise WgraphError(f"{path} exists: give another --output, or --force to replace it")


def _open(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")


def _rows(values: np.ndarray) -> Iterator[Any]:
    """As Python values, a few at a time."""
    for start in range(0, len(values), _ROWS_AT_ONCE):
        yield from values[start : start + _ROWS_AT_ONCE].tolist()


def _node_rows(network: Network, fit: Fit, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    columns = (fit.labels, fit.memberships.max(axis=1), network.degrees)
    return zip(names, *map(_rows, columns), strict=True)


def _sheets(analysis: Analysis, fit: Fit) -> dict[str, Sheet]:
    network, names, weights = analysis.network, analysis.network.node_names, analysis.fit_weights

    def pairs(dyads: Dyads) -> Sheet:
        return ["source", "target"], ((names[i], names[j]) for i, j in _rows(dyads.pairs()))

    return {
        "nodes": (["node", "block", "probability", "degree"], _node_rows(network, fit, names)),
        "edges": pairs(network.links),
        "unobserved": pairs(network.mask.listed),
        "memberships": (
            ["node", *(f"block_{block}" for block in range(fit.q))],
            ((name, *row) for name, row in zip(names, _rows(fit.memberships), strict=True)),
        ),
        "fits": (
            ["fitter", "q", "elbo", "converged", *weights],
            (
                (f.fitter, f.q, f.elbo, f.converged, *(float(w[i]) for w in weights.values()))
                for i, f in enumerate(analysis.fits)
            ),
        ),
        "block_proportions": (
            ["fitter", "q", "block", "proportion", "a"],
            itertools.chain.from_iterable(map(_proportion_rows, analysis.fits)),
        ),
        "block_connectivities": (
            ["fitter", "q", "block", "other_block", "connectivity", "eta", "zeta"],
            itertools.chain.from_iterable(map(_connectivity_rows, analysis.fits)),
        ),
        "motif_results": (
            RESULT_COLUMNS,
            map(attrgetter(*RESULT_COLUMNS), analysis.motif_results),
        ),
    }


def _proportion_rows(fit: Fit) -> Iterator[tuple[Any, ...]]:
    values = np.column_stack([fit.posterior.proportions, fit.posterior.a])
    return ((fit.fitter, fit.q, block, *row) for block, row in enumerate(values.tolist()))


def _connectivity_rows(fit: Fit) -> Iterator[tuple[Any, ...]]:
    posterior = fit.posterior
    values = np.dstack([posterior.connectivity, *posterior.parameters])
    pairs = itertools.combinations_with_replacement(range(fit.q), 2)
    return ((fit.fitter, fit.q, *pair, *values[pair].tolist()) for pair in pairs)


def _xml_text(text: str) -> str:
    return _NOT_IN_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _data(keys: Iterable[str], values: Iterable[Any]) -> str:
    texts = (escape(str(value), {"\r": "&#13;"}) for value in values)
    return "".join(f'<data key="{k}">{text}</data>' for k, text in zip(keys, texts, strict=True))


def _graphml_lines(network: Network, fit: Fit, names: list[str]) -> Iterator[str]:
    graph_keys = {"name": "string", "fitter": "string", "q": "int"}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, keys in (("graph", graph_keys), ("node", _NODE_KEYS)):
        for key, kind in keys.items():
            yield f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>'
    yield '<graph edgedefault="undirected">'
    yield _data(graph_keys, (_xml_text(network.name), _xml_text(fit.fitter), fit.q))
    ids = [quoteattr(name) for name in names]
    for node, row in zip(ids, _node_rows(network, fit, names), strict=True):
        yield f"<node id={node}>{_data(_NODE_KEYS, row)}</node>"
    for first, second in _rows(network.edges):
        yield f"<edge source={ids[first]} target={ids[second]}/>"
    yield "</graph>"
    yield "</graphml>"
