"""`wgraph inspect`: how a file was read."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wgraph.commands import options
from wgraph.commands.groups import with_groups
from wgraph.commands.reading import ReaderOptions
from wgraph.report.output.terminal import number, print_json, say

if TYPE_CHECKING:
    from wgraph.core.networks.network import Network

_NAMES_SHOWN = 5


def register(app: typer.Typer) -> None:
    app.command("inspect")(with_groups(inspect))


def inspect(
    network: Annotated[
        str,
        typer.Argument(metavar="NETWORK", help="A file, - for standard input, or example:NAME."),
    ],
    reader: ReaderOptions,
    as_json: options.Json = False,
) -> None:
    """Say how a file was read, and what was done to make it a simple graph."""
    from wgraph.formats import read_network

    facts = _facts(read_network(network, **reader.keywords()))
    if as_json:
        print_json(facts)
    else:
        say(*_lines(facts))


def _facts(network: Network) -> dict[str, Any]:
    from scipy.sparse.csgraph import connected_components

    provenance, degrees = network.provenance, network.degrees
    return {
        "name": network.name,
        "source": provenance.source,
        "format": provenance.format,
        "kind": network.kind,
        "nodes": network.n_nodes,
        "edges": network.n_edges,
        "unobserved": network.n_unobserved,
        "density": network.density,
        "isolated": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "components": int(connected_components(network.adjacency, directed=False)[0]),
        "first_nodes": network.node_names[:_NAMES_SHOWN],
        "attributes": {
            each.name: "category" if each.categorical else "number"
            for each in network.node_attributes
        },
        "options": provenance.options,
        "detected": provenance.detected,
        "cleaning": provenance.cleaning,
        "notes": provenance.notes,
    }


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " and ".join(map(str, value)) if isinstance(value, list) else str(value)


def _lines(facts: dict[str, Any]) -> list[str]:
    names = ", ".join(facts["first_nodes"]) + (", ..." if facts["nodes"] > _NAMES_SHOWN else "")
    rows = {
        "Network": facts["name"],
        "Kind": ", ".join(facts["kind"]),
        "Nodes": f"{facts['nodes']:,} ({names})",
        "Edges": f"{facts['edges']:,}",
        "Unobserved pairs": f"{facts['unobserved']:,}" if facts["unobserved"] else None,
        "Density": number(facts["density"]),
        "Largest degree": f"{facts['max_degree']:,}",
        "Isolated nodes": f"{facts['isolated']:,}",
        "Components": f"{facts['components']:,}",
        "Attributes": ", ".join(f"{k} ({v})" for k, v in facts["attributes"].items()) or None,
        "Format": facts["format"],
    }
    for key, value in facts["detected"].items():
        rows[key.replace("_", " ").capitalize()] = _shown(value)
    lines = [f"{label:<18}{value}" for label, value in rows.items() if value is not None]
    return [*lines, "", *(facts["notes"] or [f"It was already a simple {facts['kind'][0]} graph."])]
