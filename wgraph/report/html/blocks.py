"""Who is in which block."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.networks.network import Network
from wgraph.report.plots.style import shortened
from wgraph.report.words.block_table import BlockTable

#: The most nodes that a report names for one fit.
MOST_MEMBERS = 3000
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Block:
    """A block of a fit, and the nodes whose likeliest block it is."""

    number: int
    size: int
    mean_degree: float | None
    within: float | None  #: the share of its own pairs that are linked, or their mean count
    partner: int | None  #: the other block that its nodes are likeliest to be linked to
    to_partner: float | None
    #: Names by falling degree, each with its probability of being here. Possibly not all of them.
    members: list[tuple[str, float]]


def describe_blocks(network: Network, fit: Fit) -> list[Block]:
    labels, connectivity = fit.labels, BlockTable(network, fit).densities
    sizes = np.bincount(labels, minlength=fit.q)
    by_block = np.split(np.lexsort((-network.degrees, labels)), np.cumsum(sizes)[:-1])
    listed, blocks = _longest_list(sizes), []
    for number, nodes in enumerate(by_block):
        others = [other for other in np.flatnonzero(connectivity[number]) if other != number]
        partner = int(max(others, key=connectivity[number].__getitem__)) if others else None
        members = [
            (shortened(network.node_names[i], _LONGEST_NAME), float(fit.memberships[i, number]))
            for i in nodes[:listed]
        ]
        blocks.append(
            Block(
                number=number,
                size=nodes.size,
                mean_degree=float(network.degrees[nodes].mean()) if nodes.size else None,
                within=float(connectivity[number, number])
                if nodes.size > 1 and network.sides is None
                else None,
                partner=partner,
                to_partner=None if partner is None else float(connectivity[number, partner]),
                members=members,
            )
        )
    return blocks


def _longest_list(sizes: np.ndarray) -> int:
    """How many names a block may have, so that small blocks are whole and the total is bounded."""
    lengths = np.arange(1, MOST_MEMBERS + 1)
    totals = np.minimum(sizes[:, None], lengths).sum(axis=0)
    return max(int(np.count_nonzero(totals <= MOST_MEMBERS)), 1)
