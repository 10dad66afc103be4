"""A run for other programs: CSV files, or GraphML or GEXF with each node's block."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from operator import attrgetter
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.motifs.result import RESULT_COLUMNS
from wgraph.core.runtime.errors import WgraphError
from wgraph.report.output.files import replacing
from wgraph.report.output.graph_files import gexf_lines, graphml_lines
from wgraph.report.output.spreadsheet import write_csv
from wgraph.results import Analysis
from wgraph.results.graphs import edge_rows, node_columns

Sheet = tuple[Sequence[str], Iterable[Sequence[Any]]]

_ROWS_AT_ONCE = 65_536


def write_tables(analysis: Analysis, fit: Fit | None, folder: Path, *, force: bool) -> list[Path]:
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


def write_graph(analysis: Analysis, fit: Fit | None, path: Path, kind: str, *, force: bool) -> None:
    """As `graphml` or `gexf`."""
    _refuse_to_replace([path], force)
    write = graphml_lines if kind == "graphml" else gexf_lines
    lines = write(analysis._annotated(fit))
    with replacing(path) as temporary, _open(temporary) as stream:
        stream.writelines(f"{line}\n" for line in lines)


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


def _sheets(analysis: Analysis, fit: Fit | None) -> dict[str, Sheet]:
    network, names = analysis.network, analysis.network.node_names
    graph = analysis._annotated(fit)
    nodes, origins = node_columns(graph, ("node",)), graph.origins
    ends = ["source", "target"]
    edges = ((names[i], names[j], *row) for i, j, *row in edge_rows(network, origins))
    unobserved = ((names[i], names[j]) for i, j in _rows(network.mask.listed.pairs()))
    tables = {
        "associations": analysis.associations if network.node_attributes else None,
        "index_results": analysis.indices if analysis.index_results else None,
        "effects": analysis.effects if network.covariates else None,
        "mechanisms": analysis.mechanisms if origins else None,
        "families": analysis.families if analysis.family_results else None,
        "positions": analysis.positions if graph.map else None,
    }
    return {
        "nodes": (["node", *nodes], zip(names, *nodes.values(), strict=True)),
        "edges": ([*ends, *["count"] * (network.values is not None), *origins], edges),
        "unobserved": (ends, unobserved),
        **(_block_sheets(analysis, fit) if fit else {}),
        "motif_results": (
            RESULT_COLUMNS,
            map(attrgetter(*RESULT_COLUMNS), analysis.motif_results),
        ),
        **{
            name: (list(table), table.astype(object).where(table.notna(), None).values.tolist())
            for name, table in tables.items()
            if table is not None
        },
    }


def _block_sheets(analysis: Analysis, fit: Fit) -> dict[str, Sheet]:
    names, weights = analysis.network.node_names, analysis.fit_weights
    return {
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
    }


def _proportion_rows(fit: Fit) -> Iterator[tuple[Any, ...]]:
    values = np.column_stack([fit.posterior.proportions, fit.posterior.a])
    return ((fit.fitter, fit.q, block, *row) for block, row in enumerate(values.tolist()))


def _connectivity_rows(fit: Fit) -> Iterator[tuple[Any, ...]]:
    posterior = fit.posterior
    values = np.dstack([posterior.connectivity, *posterior.parameters])
    pairs = zip(*(blocks.tolist() for blocks in posterior.cells), strict=True)
    return ((fit.fitter, fit.q, *pair, *values[pair].tolist()) for pair in pairs)
