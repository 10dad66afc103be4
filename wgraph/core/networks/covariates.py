"""Numbers that are known of pairs or of nodes, and multiply their rates by an effect."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from wgraph.core.networks.dyads import entries
from wgraph.core.runtime.arrays import ArrayValue, Floats, Ints, magnitude

#: Among a draw's summaries, this and a covariate's name is its effect on the log of the rate.
EFFECT = "effect:"
#: This summary is taken off the log of every rate. Without both, the total rate stays the same.
OFFSET = "covariate_offset"
#: These kinds act on a node's own activity. The effect of an offset is 1, and is not estimated.
NODE_KINDS = ("sender", "receiver", "activity", "offset")


@dataclass(frozen=True, eq=False, repr=False)
class Covariate(ArrayValue):
    """Whether two nodes are in the `same` category, their absolute `difference`, or a `dyad` value.

    A pair that `pairs` lists in one order only has the same value in the other. The other kinds are
    a node's own number, which is NaN on a side that it does not apply to. For an `offset`, it is
    the logarithm.
    """

    name: str
    kind: Literal["same", "difference", "dyad", "sender", "receiver", "activity", "offset"]
    values: Floats  #: (n,) each node's category or number, or (m,) one for each of `pairs`
    pairs: NDArray[np.int32] | None = None  #: (m, 2) distinct pairs of node indices, for `dyad`
    #: Where a node's number says whether it is of one level of a category: that level, and the one
    #: that it is set against.
    level: str | None = None
    reference: str | None = None

    def __post_init__(self) -> None:
        self._freeze("values", np.float64)
        if self.pairs is not None:
            self._freeze("pairs", np.int32)

    def __repr__(self) -> str:
        return f"<Covariate {self.name!r}: {self.kind}>"

    @property
    def attribute(self) -> str:
        """Its name, without its level and its kind."""
        name = self.name.removesuffix(f":{self.kind}")
        return name if self.level is None else name.removesuffix(f"={self.level}")

    @property
    def spelling(self) -> str:
        """What `--covariate` would call it, together with its category's other levels."""
        is_level = self.level is not None
        return f"{self.attribute}:{self.kind}={self.reference}" if is_level else self.name

    @property
    def unit(self) -> float:
        """In which a node's number is fitted: its sd, or 1 for a level of a category."""
        if self.level is not None:
            return 1.0
        known = self.values[~np.isnan(self.values)]
        return magnitude(known) * float((known / magnitude(known)).std())

    def by_role(self, directed: bool) -> Floats:
        """(1, n) a node's number, or (2, n) for its arcs out and in. NaN where it does not act."""
        acts = [self.kind != "receiver", self.kind != "sender"] if directed else [True]
        return np.where(np.array(acts)[:, None], self.values, np.nan)

    def at(self, first: Ints, second: Ints) -> Floats:
        """The value of each pair (first[k], second[k]). NaN where a table has none."""
        if self.kind == "dyad":
            last = self._places.shape[0] - 1  # an empty row, for the nodes that no pair holds
            first, second = np.minimum(first, last), np.minimum(second, last)
            places = entries(self._places, first, second)
            places = np.where(places > 0, places, entries(self._places, second, first))
            return np.concatenate([[np.nan], self.values])[places.astype(np.intp)]
        one, other = self.values[first], self.values[second]
        if self.kind in NODE_KINDS:
            if self.kind in NODE_KINDS[:2] and not np.isnan(self.values).any():  # of an arc
                return one if self.kind == "sender" else other
            return np.nansum([one, other], axis=0)
        return (one == other).astype(np.float64) if self.kind == "same" else np.abs(one - other)

    @property
    def bounds(self) -> tuple[float, float]:
        """No pair's value lies outside these, unless the covariate is a node's own."""
        if self.kind == "dyad":
            return float(self.values.min()), float(self.values.max())
        return 0.0, 1.0 if self.kind == "same" else float(np.ptp(self.values))

    @cached_property
    def _places(self) -> sparse.csr_array:
        """Each pair's place in `values`, from 1."""
        assert self.pairs is not None
        size = int(self.pairs.max(initial=0)) + 2
        places = np.arange(1.0, len(self.values) + 1)
        return sparse.csr_array((places, tuple(self.pairs.T)), shape=(size, size))

    def content(self) -> bytes:
        """All that it holds, as bytes that are the same on every machine."""
        pairs = b"" if self.pairs is None else self.pairs.astype("<i4").tobytes()
        values = self.values.astype("<f8").tobytes()
        levels = [] if self.level is None else [self.level, self.reference]
        return json.dumps([self.name, self.kind, *levels]).encode() + values + pairs
