"""Where edges come from, in draws of a model with closure or reciprocity.

The block model gives the *primary* edges. Any other pair is an edge with chance 1 − exp(−rate).
That rate adds up one term for each node that joins the pair by two primary edges, and one more if
the pair's reverse is a primary arc.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from wgraph.core.fits.slots import Slots, make_layer, make_slots
from wgraph.core.networks.dyads import Mask
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints
from wgraph.core.runtime.errors import UsageError

#: Among a draw's summaries, each of these and a mechanism's name: the share of the edges that it
#: made, whether it is in the model, and its rate. That of closure is a wedge's prior mean.
SHARE, PRESENT, RATE = "share:", "present:", "rate:"
_ARRAYS = "of_edges", "unseen", "closers", "replies"
_CERTAIN = 14.0  # a rate at which an edge fails once in a million times
_MOST_TURNS = 8


@dataclass(frozen=True, eq=False, repr=False)
class Origins(ArrayValue):
    """What S draws hold besides their blocks."""

    of_edges: NDArray[np.uint8]  #: (S, n_edges) 0 for primary, 1 for closure and 2 for a reply
    #: (k, 2) a draw, and an unobserved dyad that is primary in it, by its place in `mask.pairs()`.
    unseen: NDArray[np.int32]
    closers: NDArray[np.float32]  #: (S, n) the rate at which each node's wedges close
    replies: NDArray[np.float64]  #: (S,) the rate at which a primary arc is returned
    network: Network = field(compare=False)

    def __post_init__(self) -> None:
        for name, dtype in zip(_ARRAYS, (np.uint8, np.int32, np.float32, np.float64), strict=True):
            self._freeze(name, dtype)
        shapes = self.of_edges.shape, self.closers.shape, self.unseen.shape[1:]
        size, network = len(self.replies), self.network
        if shapes != ((size, network.n_edges), (size, network.n_nodes), (2,)):
            raise UsageError("the origins of draws disagree on the number of draws, edges or nodes")

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], network: Network) -> Origins | None:
        """None unless they are among these."""
        has_them = _ARRAYS[0] in arrays
        return cls(**{x: arrays[x] for x in _ARRAYS}, network=network) if has_them else None

    @classmethod
    def joined(cls, parts: Sequence[Origins]) -> Origins:
        arrays = {name: np.concatenate([getattr(x, name) for x in parts]) for name in _ARRAYS}
        firsts = np.cumsum([0, *(len(part.replies) for part in parts[:-1])])
        arrays["unseen"][:, 0] += np.repeat(firsts, [len(part.unseen) for part in parts])
        return cls(**arrays, network=parts[0].network)

    def only(self, index: int) -> Origins:
        unseen = self.unseen[self.unseen[:, 0] == index % len(self.replies)] * np.array(
            [0, 1], np.int32
        )
        rates = self.closers[[index]], self.replies[[index]]
        return Origins(self.of_edges[[index]], unseen, *rates, self.network)

    def primary(self, index: int) -> Network:
        """The network with one draw's primary edges alone."""
        return self.network.with_edges(self.network.edges[self.of_edges[index] == 0])

    def completed(self, index: int, primary: Network, rng: np.random.Generator) -> Network:
        """Primary edges among all dyads, with what a draw's mechanisms add, less the unobserved."""
        added = self._events(index, primary, 1.0, rng)
        return self.network.with_edges(np.concatenate([primary.edges, added]))

    def filled(self, index: int, primary: Network, rng: np.random.Generator) -> Network:
        """Like `completed`, but the draw keeps its unobserved dyads, and the mechanisms work until
        the edges are as many as the network's.
        """
        network, found = self.network, primary.edges
        if len(unseen := self._unseen(index)):
            primary = unmasked(network, np.concatenate([found, self._hidden[unseen]]))
        for turn in range(_MOST_TURNS):
            events = rng.permutation(self._events(index, primary, 1.2 * 2**turn, rng))
            found = np.concatenate([found, events if network.directed else np.sort(events)])
            found = found[(found[:, 0] != found[:, 1]) & ~network.is_unobserved(*found.T)]
            _, firsts = np.unique(found @ [network.n_nodes, 1], return_index=True)
            if len(found := found[np.sort(firsts)]) >= network.n_edges:
                break
        return network.with_edges(found[: network.n_edges])

    def _events(self, index: int, primary: Network, time: float, rng: np.random.Generator) -> Ints:
        """(k, 2) the pairs that the mechanisms reach in this time, with repeats and loops."""
        out = primary.adjacency
        into = out.T.tocsr() if primary.directed else out
        sizes = np.diff([into.indptr, out.indptr]).astype(np.int64)
        rates = np.minimum(time * self.closers[index].astype(np.float64), _CERTAIN)
        rates *= sizes.prod(axis=0) / (1 if primary.directed else 2)
        middles = np.repeat(np.arange(primary.n_nodes), rng.poisson(rates))
        ends = [
            rows.indices[rows.indptr[middles] + rng.integers(size[middles])]
            for rows, size in zip((into, out), sizes, strict=True)
        ]
        replies = rng.poisson(min(time * self.replies[index], _CERTAIN), primary.n_edges)
        return np.concatenate([np.column_stack(ends), primary.edges[:, ::-1].repeat(replies, 0)])

    def terms(self, first: Ints, second: Ints) -> Floats:
        """(2, S, m) what `with_mechanisms` needs for these pairs."""
        from wgraph.core.fits.wedge_kernels import fill_terms

        order, layer = np.argsort(first, kind="stable"), make_layer(self._slots)
        ends = np.array([first[order], second[order]], np.int64)
        terms, own = np.empty((2, len(self.replies), len(order))), np.empty(ends.shape)
        for index, reply in enumerate(self.replies):
            layer.is_primary[:], layer.closers[:], layer.reply[0] = (
                False,
                self.closers[index],
                reply,
            )
            layer.is_primary[: self.network.n_edges] = self.of_edges[index] == 0
            layer.is_primary[self.network.n_edges + self._unseen(index)] = True
            fill_terms(self._slots, layer, ends, own)
            terms[:, index, order] = own
        return terms

    def _unseen(self, index: int) -> Ints:
        return self.unseen[self.unseen[:, 0] == index, 1]

    @cached_property
    def _hidden(self) -> Ints:
        return self.network.mask.pairs()

    @cached_property
    def _slots(self) -> Slots:
        return make_slots(self.network)


def with_mechanisms(chances: Floats, terms: Floats) -> Floats:
    """From the block model's chances of primary edges, those of any edge, given all other pairs."""
    primary = expit(logit(np.clip(chances, 1e-300, 1 - 1e-16)) + terms[0])
    return primary - (1 - primary) * np.expm1(-terms[1])


def unmasked(network: Network, edges: Ints) -> Network:
    """With these edges, and every dyad observed."""
    return replace(network, mask=Mask.blank(network.n_nodes, network.directed)).with_edges(edges)
