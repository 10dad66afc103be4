"""`wgraph simulate`: sample a network from a known graphon, or from a stored run."""

from __future__ import annotations

import runpy
import sys
from contextlib import ExitStack, redirect_stdout
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from wgraph.commands import options
from wgraph.commands.groups import with_groups
from wgraph.commands.replicates import write_replicates
from wgraph.core.runtime.errors import InputError, UsageError
from wgraph.report.output.files import check_writable, replacing
from wgraph.report.output.terminal import note, print_json


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text)


@dataclass(frozen=True)
class ShapeOptions:
    rho: Annotated[float | None, _option("rho", "X", "The density. Every shape but blocks.")] = None
    lam: Annotated[
        float | None,
        _option("lam", "X", "product: how far edges gather round a few nodes. Default: 2."),
    ] = None
    exponent: Annotated[
        float | None, _option("exponent", "X", "scale-free: the power law's. Default: 2.5.")
    ] = None
    communities: Annotated[
        int | None, _option("communities", "N", "community: how many. Default: 3.")
    ] = None
    width: Annotated[
        float | None,
        _option("width", "X", "small-world: how far neighbours reach on the ring. Default: rho."),
    ] = None
    mixing: Annotated[
        float | None,
        _option("mixing", "X", "community, small-world: the share of far edges. Default: 0.2."),
    ] = None
    connectivity: Annotated[
        str | None, _option("connectivity", "MATRIX", "blocks: such as '0.3,0.05;0.05,0.1'.")
    ] = None
    proportions: Annotated[
        str | None, _option("proportions", "LIST", "blocks: such as 0.25,0.75. Default: equal.")
    ] = None

    def parameters(self) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        if self.connectivity is not None:
            rows = self.connectivity.split(";")
            given["connectivity"] = [_numbers("connectivity", row) for row in rows if row.strip()]
        if self.proportions is not None:
            given["proportions"] = _numbers("proportions", self.proportions)
        return given


def simulate(
    shape: ShapeOptions,
    graphon: Annotated[
        str | None,
        typer.Argument(
            metavar="GRAPHON",
            help="product, blocks, scale-free, community, small-world, or FILE.py:NAME for a "
            "Python function of (u, v).",
        ),
    ] = None,
    nodes: Annotated[
        int | None, typer.Option("--nodes", "-n", min=2, metavar="N", help="How many.")
    ] = None,
    directed: Annotated[
        bool, typer.Option("--directed", help="W(u, v) is the chance of an edge from u to v.")
    ] = False,
    bipartite: Annotated[
        bool, typer.Option("--bipartite", help="Two kinds of node: rows along u, columns along v.")
    ] = False,
    rows: Annotated[
        int | None, _option("rows", "N", "With --bipartite, how many are rows. Default: half.")
    ] = None,
    counts: Annotated[
        bool, typer.Option("--counts", help="W is the mean of a Poisson count.")
    ] = False,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Matrix Market (.mtx) or an edge list (.csv, .tsv, .txt, .edges). "
            "Default: standard output, as Matrix Market, or with --from as CSV.",
        ),
    ] = None,
    positions: Annotated[
        Path | None, _option("positions", "FILE.csv", "Also write each node's latent position.")
    ] = None,
    run: Annotated[
        str | None,
        _option("from", "RUN", "In place of a graphon: replicate the network of a stored run."),
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(
            "--replicates", min=1, metavar="N", help="With --from: write so many numbered files."
        ),
    ] = None,
    weighting: options.ShownWeighting = None,
    plugin_files: options.PluginFiles = None,
    db: options.Db = None,
    as_json: options.Json = False,
) -> None:
    """Sample a network from a known graphon, or from a stored run's posterior predictive.

    For example: wgraph simulate product --nodes 316 --rho 0.1 --lam 2 -o product.mtx
    Or: wgraph simulate --from latest --replicates 100 -o replicate.csv
    """
    from wgraph.evaluation.simulation import files as simulation_files
    from wgraph.evaluation.simulation import sampling

    output = None if output == Path("-") else output
    if as_json and output is None:
        raise UsageError("--json describes the network, which then needs a file: give --output")
    if run is not None:
        if any([graphon, nodes, shape.parameters(), directed, bipartite, rows, counts, positions]):
            raise UsageError("--from takes the nodes and the model from the run: give no others")
        write_replicates(run, db, plugin_files, weighting, replicates, seed, output, as_json)
        return
    if graphon is None or nodes is None:
        raise UsageError("give a GRAPHON and --nodes, or else --from RUN")
    if replicates or weighting or plugin_files:
        raise UsageError("--replicates, --weighting and --plugin go with --from RUN")
    if output is not None and positions is not None and output.resolve() == positions.resolve():
        raise UsageError("--output and --positions name the same file")
    kind = simulation_files.output_kind(output or Path())
    for path in filter(None, (output, positions)):
        check_writable(path)
    with redirect_stdout(sys.stderr):  # whatever the user's code prints is not part of the network
        network, latent = sampling.simulate(
            _function(graphon) or graphon,
            nodes,
            seed=seed,
            directed=directed,
            bipartite=bipartite,
            rows=rows,
            counts=counts,
            return_positions=True,
            **shape.parameters(),
        )
    with ExitStack() as files:

        def opened(path: Path) -> TextIO:
            return files.enter_context(files.enter_context(replacing(path)).open("w", newline=""))

        if positions is not None:
            simulation_files.write_positions(network, latent, opened(positions))
        simulation_files.write_network(network, opened(output) if output else sys.stdout, kind)

    isolated = int((network.degrees == 0).sum())
    if as_json:
        sizes = {"nodes": nodes, "edges": network.n_edges, "isolated": isolated}
        print_json({"graphon": graphon, "seed": seed, **sizes, "output": str(output)})
    else:
        note(
            f"Wrote {nodes:,} nodes ({isolated:,} isolated) and {network.n_edges:,} edges to "
            f"{output or 'standard output'}."
        )


def _numbers(name: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise UsageError(f"--{name} takes numbers with commas between, not {text!r}") from None


def _function(spelling: str) -> Any:
    """The function that FILE.py:NAME names, or None if this is not the name of a Python file."""
    if spelling.endswith(".py"):
        raise UsageError(f"name the function too, as in {spelling}:graphon")
    file, _, name = spelling.rpartition(":")
    if not file.endswith(".py"):
        return None
    if not Path(file).is_file():
        raise InputError(f"{file}: there is no such file")
    try:
        function = runpy.run_path(file).get(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} failed: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise UsageError(f"{file} has no function called {name!r}")
    return function


def register(app: typer.Typer) -> None:
    app.command()(with_groups(simulate))
