"""A network with its blocks, for other graph libraries."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.results.positions import Map

if TYPE_CHECKING:
    import networkx as nx

_EDGES_AT_ONCE = 65_536


@dataclass(frozen=True)
class Annotated:
    """A network, and what a run found out about its nodes and edges."""

    network: Network
    fit: Fit | None
    origins: Mapping[str, Floats]  #: by mechanism, the probability that it made each edge
    map: Map | None

    @property
    def about(self) -> dict[str, Any]:
        of_fit = {"fitter": self.fit.fitter, "q": self.fit.q} if self.fit else {}
        return {"name": self.network.name, **of_fit}


def node_columns(graph: Annotated, taken: tuple[str, ...] = ()) -> dict[str, list[Any]]:
    """What each node is given, None where it has no value.

    An attribute that shares its name with a result, or with one of `taken`, becomes `input_NAME`.
    """
    network, columns = graph.network, dict[str, list[Any]]()
    if (fit := graph.fit) is not None:
        columns = {
            "block": fit.labels.tolist(),
            "probability": fit.memberships.max(axis=1).tolist(),
        }
    columns["degree"] = network.degrees.tolist()
    for name, place in graph.map.columns.items() if graph.map else ():
        columns[name.replace("sd", "position_sd")] = place.tolist()
    if network.sides is not None:
        columns["bipartite"] = network.sides.tolist()
    own = {attribute.name for attribute in network.node_attributes}
    for attribute in network.node_attributes:
        name, values = attribute.name, attribute.tolist()
        if name == "bipartite" and values == columns.get(name):
            continue
        while name in columns or name in taken or (name != attribute.name and name in own):
            name = f"input_{name}"
        columns[name] = values
    return columns


def edge_rows(network: Network, origins: Mapping[str, Floats]) -> Iterator[tuple[Any, ...]]:
    """Each edge's two ends, its count if it has one, and then its `origins`."""
    columns = [*network.edges.T, *([] if network.values is None else [network.values])]
    for start in range(0, network.n_edges, _EDGES_AT_ONCE):
        parts = (x[start : start + _EDGES_AT_ONCE].tolist() for x in (*columns, *origins.values()))
        yield from zip(*parts, strict=True)


def to_networkx(annotated: Annotated) -> nx.Graph:
    import networkx as nx

    network, origins = annotated.network, annotated.origins
    graph = (nx.DiGraph if network.directed else nx.Graph)(**annotated.about)
    nodes, columns = network.nodes, node_columns(annotated)
    for node, row in zip(nodes, zip(*columns.values(), strict=True), strict=True):
        given = {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        graph.add_nodes_from([(node, given)])
    keys = ["weight"] * (network.values is not None) + list(origins)
    graph.add_edges_from(
        (nodes[i], nodes[j], dict(zip(keys, row, strict=True)))
        for i, j, *row in edge_rows(network, origins)
    )
    return graph
