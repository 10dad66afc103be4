"""Numbers and lists as they are put in a sentence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from wgraph.core.runtime.phrases import counted, listed
from wgraph.report.output.terminal import network_size, number

if TYPE_CHECKING:
    from wgraph.core.networks.network import Network

_LONGEST_NAME = 40


def percentage(share: float) -> str:
    """Never rounded to 0% or 100%, unless it is that."""
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.0%}" if share >= 0.0095 or not share else f"{number(100 * share, 1)}%"


def probability(value: float, error: float | None = None) -> str:
    """With its Monte Carlo error, if that shows. An estimate from draws is never certainty."""
    if not 0.005 <= value < 0.995:
        return "below 0.01" if value < 0.5 else "above 0.99"
    return f"{value:.2f}" + (f" (± {error:.2f})" if error and error >= 0.005 else "")


def described(network: Network) -> str:
    """Its size, and whatever sets it apart from a simple undirected network."""
    parts = [network_size(network.n_nodes, network.n_edges)]
    if network.directed:
        parts.append("directed")
    if network.sides is not None:
        columns = int(network.sides.sum())
        rows = network.n_nodes - columns
        parts.append(f"two-mode ({counted(rows, 'row')}, {counted(columns, 'column')})")
    if network.values is not None:
        parts.append(f"total count {network.values.sum():,}")
    if network.n_unobserved:
        parts.append(counted(network.n_unobserved, "unobserved dyad"))
    return ", ".join(parts)


def nodes_named(names: Sequence[str], most: int = 3) -> str:
    """`Ann and Bo`, or `nodes 4 and 7`. Long names are cut."""
    texts = [x if len(x) <= _LONGEST_NAME else f"{x[: _LONGEST_NAME - 3]}..." for x in names]
    are_numbers = not any(character.isalpha() for text in texts[: most + 1] for character in text)
    return f"node{'s' * (len(names) > 1)} " * are_numbers + listed(texts, most)


def blocks_named(blocks: Sequence[int]) -> str:
    """`block 3`, or `blocks 0, 2 and 4 to 7`."""
    runs: list[list[int]] = []
    for block in blocks:
        if runs and runs[-1][-1] == block - 1:
            runs[-1].append(block)
        else:
            runs.append([block])
    parts = [x for run in runs for x in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]
    if len(parts) > 5:
        return f"{len(blocks)} blocks"
    return f"block{'s' * (len(blocks) > 1)} {listed(parts)}"
