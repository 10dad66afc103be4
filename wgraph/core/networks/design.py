"""A network's covariates of pairs over all its dyads, held in as little room as they allow.

Nodes that share their categories and their numbers form a group, and a pair of groups has one row
of values. Pairs that differ from their groups are listed: those within a category that has very
many levels, and every dyad if there are dyad values or the numbers leave too many groups.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wgraph.core.networks.covariates import Covariate
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats, Ints, magnitude
from wgraph.core.runtime.errors import InputError, LimitError

#: The most dyads that may be listed: all those of an undirected network of 2,000 nodes.
MOST_PAIRS = 2_000_000
_FEW_GROUPS = 64
_PAIRS_PER_CELL = 8  # with fewer dyads for each pair of groups, listing them all is as quick
_COLLINEAR = 1e-6  # the share of a covariate's variance that the others leave


@dataclass(frozen=True)
class Design:
    """Each dyad counts once: as a listed pair if it is one, and else as a pair of groups."""

    groups: NDArray[np.int32]  #: (n,)
    open: NDArray[np.bool_]  #: (G, G) whether the groups' unlisted pairs are observed dyads
    pairs: Ints  #: (L, 2) the listed pairs
    observed: NDArray[np.bool_]  #: (L,)
    #: (P, G² + L) each covariate at each pair of groups, and then at each listed pair.
    values: Floats
    sizes: Floats  #: (G² + L,) how many observed dyads each of those stands for

    @classmethod
    def of(cls, network: Network) -> Design:
        if any(each.kind != "same" for each in network.pair_covariates):
            check_pair_limit(network, "a numeric covariate")
        if needs_every_pair(network):
            groups, grouped = np.zeros(network.n_nodes, np.int32), list[Covariate]()
            is_open, pairs = np.zeros((1, 1), np.bool_), network.dyads()
        else:
            groups, grouped, pairs = _by_category(network)
            some = np.unique(groups, return_index=True)[1]
            hidden = network.excluded.groups[some]
            is_open = ~network.excluded.hidden[np.ix_(hidden, hidden)]
        size, some = len(is_open), np.unique(groups, return_index=True)[1]
        across = np.repeat(some, size), np.tile(some, size)
        values = [
            np.append(each.at(*across) if each in grouped else np.zeros(size**2), each.at(*pairs.T))
            for each in network.pair_covariates
        ]
        members = np.bincount(groups).astype(np.float64)
        between = (np.outer(members, members) - np.diag(members)) / (1 if network.directed else 2)
        listed = np.bincount(groups[pairs] @ np.array([size, 1]), minlength=size**2)
        listed = listed.reshape(size, size)
        between -= listed if network.directed else (listed + listed.T) / 2
        observed = ~network.excluded.contains(*pairs.T)
        sizes = np.append(between * is_open, observed).astype(np.float64)
        return cls(groups, is_open, pairs, observed, np.array(values), sizes)

    @property
    def means(self) -> Floats:
        return self.values @ self.sizes / max(self.sizes.sum(), 1)

    @property
    def covariance(self) -> tuple[Floats, Floats]:
        """(P, P) over the observed dyads, in (P,) units in which no square overflows."""
        centred = self.values - self.means[:, None]
        units = np.array([magnitude(row) for row in centred])
        centred /= units[:, None]
        return (centred * self.sizes) @ centred.T / max(self.sizes.sum(), 1), units


def needs_every_pair(network: Network) -> bool:
    kinds = {each.kind for each in network.pair_covariates}
    n_cells = (int(_by_number(network).max()) + 1) ** 2
    return "dyad" in kinds or (
        "difference" in kinds and _PAIRS_PER_CELL * n_cells > network.n_dyads
    )


def on_grid(network: Network, steps: Mapping[str, float]) -> Network:
    """With these covariates cut into intervals so wide, and each number at its interval's mean."""

    def rounded(each: Covariate) -> Covariate:
        places = np.floor((each.values - np.median(each.values)) / steps[each.name])
        levels = _codes(places)
        return replace(
            each, values=(np.bincount(levels, each.values) / np.bincount(levels))[levels]
        )

    covariates = (rounded(each) if each.name in steps else each for each in network.covariates)
    return replace(network, covariates=tuple(covariates))


@contextmanager
def blaming_covariates(network: Network) -> Iterator[None]:
    """Say which covariates took the memory, if it runs out."""
    try:
        yield
    except MemoryError:
        names = [repr(each.name) for each in network.pair_covariates if each.kind != "same"]
        if not names:
            raise
        raise LimitError(
            f"{network.name}: memory ran out with the covariate {' and '.join(names)}, which can "
            f"need all {network.n_dyads:,} pairs of nodes. Cut numbers into a few categories, use "
            "fewer --jobs, or allow more memory."
        ) from None


def check_pair_limit(network: Network, what: str) -> None:
    if network.n_dyads > MOST_PAIRS:
        raise LimitError(
            f"{network.name}: {what} needs every pair of nodes, and {network.n_dyads:,} pairs is "
            f"past the limit of {MOST_PAIRS:,} (2,000 nodes if undirected). Cut numbers into a few "
            "categories, which have no such limit."
        )


def node_design(network: Network) -> Floats:
    """(P, R, n) the covariates of nodes in each role, centred on each side. 0 where one is idle."""
    values = np.array([each.by_role(network.directed) for each in network.node_covariates])
    sides = np.zeros(network.n_nodes) if network.sides is None else network.sides
    for side in range(network.fewest_blocks):
        own = values[:, :, sides == side]
        own -= own[:, :, :1]  # so that a constant leaves exactly nothing
        values[:, :, sides == side] = own - own.mean(axis=2, keepdims=True)
    return np.nan_to_num(values)


def check_covariates(network: Network) -> None:
    """Refuse covariates whose effects cannot be told from the density, or from each other."""
    names = [each.name for each in network.covariates]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{network.name}: two covariates are called {twice[0]!r}. Rename one.")

    def refuse_constant(each: Covariate, why: str) -> InputError:
        return InputError(
            f"{network.name}: the covariate {each.name!r} is constant ({why}), so it has no "
            "effect to estimate. Leave it out."
        )

    if of_pairs := network.pair_covariates:
        design = Design.of(network)
        for each, values in zip(of_pairs, design.values[:, design.sizes > 0], strict=True):
            if not values.size or np.ptp(values) <= 1e-12 * np.abs(values).max():
                alone = each.kind == "same" and not values.any()
                why = "no two nodes of a dyad share a category"
                raise refuse_constant(each, why if alone else "every pair has one value")
        _check_collinear(network, of_pairs, design.covariance[0])
    if free := [each for each in network.node_covariates if each.kind != "offset"]:
        rows = node_design(replace(network, covariates=tuple(free))).reshape(len(free), -1)
        for each, row in zip(free, rows, strict=True):
            if not row.any():
                where = "" if network.sides is None else " of a side"
                raise refuse_constant(each, f"every node{where} has one value")
            row /= magnitude(row)
        _check_collinear(network, free, rows @ rows.T)


def _check_collinear(network: Network, covariates: Sequence[Covariate], covariance: Floats) -> None:
    names = [each.name for each in covariates]
    correlation = covariance / np.sqrt(np.outer(*[covariance.diagonal()] * 2))
    for last in range(1, len(names)):
        slopes = np.linalg.solve(correlation[:last, :last], correlation[:last, last])
        if 1 - slopes @ correlation[:last, last] < _COLLINEAR:
            others = ", ".join(repr(names[at]) for at in np.flatnonzero(np.abs(slopes) > 1e-3))
            raise InputError(
                f"{network.name}: the covariate {names[last]!r} is collinear with {others}, so "
                "their effects cannot be told apart. Leave one out."
            )


def _by_category(network: Network) -> tuple[NDArray[np.int32], list[Covariate], Ints]:
    """The groups, the covariates that they hold, and the pairs to list: whichever is smaller."""
    groups, listed = _by_number(network), [network.mask.listed.pairs()]
    grouped = [each for each in network.pair_covariates if each.kind != "same"]
    coded = [(x, _codes(x.values)) for x in network.pair_covariates if x.kind == "same"]
    for each, codes in sorted(coded, key=lambda item: -_n_alike(item[1])):
        crossed = _codes(groups * (codes.max() + 1) + codes)
        size, alike = int(crossed.max()) + 1, _n_alike(codes)
        if min(size**2, alike) > 4 * MOST_PAIRS:
            raise LimitError(
                f"{network.name}: with {each.name!r}, the categories part the nodes into {size:,} "
                "groups, which is too many. Merge some categories, or leave out a covariate."
            )
        if size <= _FEW_GROUPS or size**2 <= alike:
            groups = crossed
            grouped.append(each)
        else:
            listed += _pairs_within(codes, network.directed)
    pairs = np.unique(np.concatenate(listed), axis=0)
    return groups.astype(np.int32), grouped, pairs


def _by_number(network: Network) -> Ints:
    """Groups of nodes that have the same numbers, and the same unobserved groups."""
    groups = _codes(network.excluded.groups)
    for each in network.pair_covariates:
        if each.kind == "difference":
            groups = _codes(groups * network.n_nodes + _codes(each.values))
    return groups


def _codes(values: Floats | Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _n_alike(codes: Ints) -> int:
    return int(np.square(np.bincount(codes)).sum())


def _pairs_within(codes: Ints, ordered: bool) -> Sequence[Ints]:
    by_code = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    found = [nodes[np.column_stack(np.triu_indices(len(nodes), 1))] for nodes in by_code]
    return found + [pairs[:, ::-1] for pairs in found] * ordered
