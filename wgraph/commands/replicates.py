"""`wgraph simulate --from`: replicates of a stored run's network, under its nodes' own names."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from wgraph.core.runtime.errors import UsageError
from wgraph.report.output.files import check_writable, replacing
from wgraph.report.output.spreadsheet import write_csv
from wgraph.report.output.terminal import note, print_json

if TYPE_CHECKING:
    from wgraph.core.networks.network import Network


def write_replicates(
    run: str,
    db: str | None,
    plugin_files: list[Path] | None,
    weighting: str | None,
    count: int | None,
    seed: int,
    output: Path | None,
    as_json: bool,
) -> None:
    from wgraph.registry import Registry
    from wgraph.storage import Store

    kind = output.suffix.lower() or ".csv" if output else ".csv"
    if kind not in (".csv", ".tsv", ".mtx"):
        raise UsageError(f"replicates are written as .csv, .tsv or .mtx, and not as {kind}")
    paths = [output] if output else []
    if count is not None:
        if output is None:
            raise UsageError("--replicates writes numbered files, so give --output a name for them")
        numbers = (f"{k:0{len(str(count))}}" for k in range(1, count + 1))
        paths = [output.with_stem(f"{output.stem}-{number}") for number in numbers]
    for path in paths[:1]:
        check_writable(path)
    if plugin_files:
        Registry(plugin_files)
    with Store(db, read_only=True) as store:
        number = store.resolve(run)
        analysis = store.load(number)
    label, network = analysis.weighting(weighting), analysis.network
    drawn = analysis.replicates(count or 1, weighting=label, seed=seed)
    if output is None:
        _write(next(drawn), sys.stdout, kind)
    for path, replicate in zip(paths, drawn, strict=False):
        text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
        with replacing(path) as temporary, temporary.open("w", **text) as stream:
            _write(replicate, stream, kind)
        if as_json:
            sizes = {"nodes": replicate.n_nodes, "edges": replicate.n_edges}
            sizes["isolated"] = int((replicate.degrees == 0).sum())
            print_json({"run": number, "weighting": label, "seed": seed, **sizes, "output": path})
    where = " to ".join(map(str, dict.fromkeys(paths[:1] + paths[-1:])))
    note(
        f"Wrote {f'{len(paths):,} replicates' if paths[1:] else 'a replicate'} of run {number} "
        f"({network.name}, under {label}): {where or 'standard output'}."
    )
    if network.n_unobserved:
        note(f"Its {network.n_unobserved:,} unobserved dyads look like non-edges there.")


def _write(network: Network, stream: TextIO, kind: str) -> None:
    from wgraph.evaluation.simulation.files import write_network

    if kind == ".mtx":
        write_network(network, stream, kind)
    else:
        header = ["source", "target", *["count"] * (network.values is not None)]
        write_csv(stream, header, _rows(network, len(header)), "," if kind == ".csv" else "\t")


def _rows(network: Network, width: int) -> Iterator[list[Any]]:
    """A node of the second side stands in the second column. An isolated node has its own row."""
    names, sides = network.node_names, network.sides
    for index, (i, j) in enumerate(network.edges.tolist()):
        ends = [names[j], names[i]] if sides is not None and sides[i] else [names[i], names[j]]
        yield ends if network.values is None else [*ends, int(network.values[index])]
    for node in (network.degrees == 0).nonzero()[0]:
        place = 0 if sides is None else sides[node]
        yield [names[node] if column == place else None for column in range(width)]
