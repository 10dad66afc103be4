"""A network with its blocks, for other graph libraries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network

if TYPE_CHECKING:
    import networkx as nx


def node_columns(network: Network, fit: Fit, taken: tuple[str, ...] = ()) -> dict[str, list[Any]]:
    """What each node is given, None where it has no value.

    An attribute that shares its name with a result, or with one of `taken`, becomes `input_NAME`.
    """
    columns: dict[str, list[Any]] = {
        "block": fit.labels.tolist(),
        "probability": fit.memberships.max(axis=1).tolist(),
        "degree": network.degrees.tolist(),
    }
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


def to_networkx(network: Network, fit: Fit) -> nx.Graph:
    import networkx as nx

    graph = (nx.DiGraph if network.directed else nx.Graph)(
        name=network.name, fitter=fit.fitter, q=fit.q
    )
    nodes, columns = network.nodes, node_columns(network, fit)
    for node, row in zip(nodes, zip(*columns.values(), strict=True), strict=True):
        given = {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        graph.add_nodes_from([(node, given)])
    ends = [(nodes[i], nodes[j]) for i, j in network.edges.tolist()]
    if network.values is None:
        graph.add_edges_from(ends)
    else:
        counts = zip(ends, network.values.tolist(), strict=True)
        graph.add_weighted_edges_from((*pair, count) for pair, count in counts)
    return graph
