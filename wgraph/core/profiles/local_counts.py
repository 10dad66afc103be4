"""A few motifs' copies at each edge and at each node, from which their variances follow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from wgraph.core.networks.dyads import entries
from wgraph.core.networks.network import Network
from wgraph.core.profiles import kernels
from wgraph.core.runtime.arrays import Floats, Ints


class Copies(NamedTuple):
    at_edges: Floats  #: (m,) those that hold each of `Network.edges`
    at_nodes: Floats  #: (n,)


def local_counts(network: Network) -> dict[str, Copies]:
    """By the motifs' titles. In each of these motifs a node has one edge or two."""
    (first, second), n_nodes = network.edges.T.astype(np.int64), network.n_nodes

    def copies(at_first: Floats | int, at_second: Floats | int, inside: Floats | int = 0) -> Copies:
        """From the copies in which an edge's first node is a leaf, its second, or neither."""
        whole = np.broadcast_to(at_first + at_second + inside, len(first)).astype(np.float64)
        ends = ((first, whole + at_first), (second, whole + at_second))
        return Copies(whole, np.add(*(np.bincount(*each, n_nodes) for each in ends)) / 2)

    matrix = network.adjacency
    if network.directed:
        out, into = _rows(matrix), _rows(matrix.T.tocsr())
        sent, got, back = np.diff(out[0]), np.diff(into[0]), entries(matrix, second, first)
        roles = ((out, into), (out, out), (into, into))
        cover = sparse.block_array([[None, matrix], [matrix.T, None]], format="csr")
        return {
            "mutual": copies(0, 0, back),
            "out_star": copies(0, sent[first] - 1),
            "in_star": copies(got[second] - 1, 0),
            "chain": copies(sent[second] - back, got[first] - back),
            "feedforward": copies(0, 0, sum(kernels.shared(*x, first, second) for x in roles)),
            "cycle3": copies(0, 0, kernels.shared(into, out, first, second)),
            "bifan": copies(0, 0, _cycles(cover, first, second + n_nodes)),
        }
    further = network.degrees - 1.0  # a node's edges beyond one
    beyond, rows, sides = matrix @ further, _rows(matrix), network.sides
    closed = kernels.shared(rows, rows, first, second) if sides is None else np.zeros(len(first))
    paths = copies(
        beyond[second] - further[first] - closed,
        beyond[first] - further[second] - closed,
        further[first] * further[second] - closed,
    )
    cycles = copies(0, 0, _cycles(matrix, first, second))
    if sides is None:
        stars = copies(further[second], further[first])
        return {"path3": stars, "triangle": copies(0, 0, closed), "path4": paths, "cycle4": cycles}
    by_rows, by_columns = (
        copies(x[second], x[first]) for x in (further * (1 - sides), further * sides)
    )
    return {"row_star2": by_rows, "column_star2": by_columns, "zigzag": paths, "butterfly": cycles}


def _rows(matrix: sparse.csr_array) -> kernels.Rows:
    matrix = matrix if matrix.has_sorted_indices else matrix.sorted_indices()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32)


def _cycles(matrix: sparse.csr_array, first: Ints, second: Ints) -> Floats:
    indptr, indices = _rows(matrix)
    rank = np.argsort(np.argsort(np.diff(indptr), kind="stable"))
    found = sparse.csr_array((kernels.cycles(indptr, indices, rank), indices, indptr), matrix.shape)
    return entries(found, first, second) + entries(found, second, first)
