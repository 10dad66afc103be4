"""The types that compiled kernels take: a network and a prior come as named tuples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgraph.core.network import Network

Singles = NDArray[np.float32]
#: A `Graph` as a plain tuple. Python passes that to a kernel a microsecond sooner, which counts
#: on small networks.
GraphArrays = tuple[
    NDArray[np.int64], NDArray[np.int32], NDArray[np.int64], NDArray[np.int32],
    NDArray[np.int32], NDArray[np.bool_],
]  # fmt: skip


class Graph(NamedTuple):
    """The edges and the listed unobserved dyads in CSR form, and the hidden groups of `Mask`."""

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    listed_indptr: NDArray[np.int64]
    listed: NDArray[np.int32]
    groups: NDArray[np.int32]  #: (n,) each node's group
    hidden: NDArray[np.bool_]  #: (G, G) the pairs of groups whose dyads are unobserved

    @classmethod
    def of(cls, network: Network) -> Graph:
        links, mask = network.links, network.mask
        listed = mask.listed.indptr, mask.listed.indices
        return cls(links.indptr, links.indices, *listed, mask.groups, mask.hidden)


class Hyperparameters(NamedTuple):
    """The numbers of a `Prior`."""

    a: float
    eta: float
    zeta: float
