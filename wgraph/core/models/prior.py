"""The conjugate prior, and the ways to ask for one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from wgraph.core.runtime.errors import UsageError

if TYPE_CHECKING:
    from wgraph.core.networks.network import Network
    from wgraph.core.runtime.arrays import Ints

# Outside this range the bound is a small difference of huge terms, and loses its digits.
_SMALLEST, _LARGEST = 1e-6, 1e9
_NAMES = ("uniform", "jeffreys", "empirical")
# In a sparse network a whole edge stands for more dyads than a block of hubs has, and would
# flatten that block.
_EMPIRICAL_STRENGTH = 0.25


@dataclass(frozen=True)
class Prior:
    """Block proportions are Dirichlet(a, …, a), and each connectivity is Beta(eta, zeta).

    For counts, each is Gamma with shape eta and rate zeta.
    """

    a: float = 1.0
    eta: float = 1.0
    zeta: float = 1.0

    def __post_init__(self) -> None:
        for name in ("a", "eta", "zeta"):
            value = float(getattr(self, name))
            if not (math.isfinite(value) and _SMALLEST <= value <= _LARGEST):
                raise UsageError(
                    f"the prior's {name} must lie between {_SMALLEST:g} and {_LARGEST:g}, "
                    f"not {value:g}"
                )
            object.__setattr__(self, name, value)


def prior_spelling(prior: str | Prior) -> str:
    """The one spelling of a prior that settings hold: a name, or `a=…,eta=…,zeta=…`."""
    if isinstance(prior, str) and prior.strip().lower() in _NAMES:
        return prior.strip().lower()
    explicit = prior if isinstance(prior, Prior) else _parse(str(prior))
    return f"a={explicit.a!r},eta={explicit.eta!r},zeta={explicit.zeta!r}"


def resolve_prior(spelling: str, network: Network) -> Prior:
    """The numbers that a spelling stands for. Only `empirical` looks at a binary network."""
    if network.values is not None and spelling in _NAMES:
        return _for_counts(spelling, network.values, network.n_observed)
    if spelling == "uniform":
        return Prior()
    if spelling == "jeffreys":
        return Prior(0.5, 0.5, 0.5)
    if spelling == "empirical":
        return _empirical(network)
    return _parse(spelling)


def _empirical(network: Network) -> Prior:
    """Centred on the density, and worth a fraction of one edge, or non-edge if that is rarer."""
    edges, non_edges = network.n_edges + 1, network.n_observed - network.n_edges + 1
    scale = _EMPIRICAL_STRENGTH / min(edges, non_edges)
    return Prior(1.0, min(edges * scale, _LARGEST), min(non_edges * scale, _LARGEST))


def _for_counts(spelling: str, values: Ints, n_dyads: int) -> Prior:
    """Rates have no natural scale, so each named prior takes its mean from the counts.

    For `empirical` that is a dyad's mean count. For the others it is half an edge's mean count,
    as their Beta laws have a mean of half an edge.
    """
    total = float(values.sum()) + 1
    if spelling == "empirical":
        a, shape, mean = 1.0, _EMPIRICAL_STRENGTH, total / (n_dyads + 1)
    else:
        a = shape = 1.0 if spelling == "uniform" else 0.5
        mean = total / (values.size + 1) / 2
    return Prior(a, shape, min(max(shape / mean, _SMALLEST), _LARGEST))


def _parse(text: str) -> Prior:
    parts = [part.strip() for part in text.split(",")]
    try:
        if all("=" in part for part in parts):
            named = {key.strip(): float(value) for key, value in (p.split("=") for p in parts)}
            if len(named) == len(parts):
                return Prior(**named)
        elif len(parts) == 3:
            return Prior(*map(float, parts))
    except UsageError:
        raise
    except (TypeError, ValueError):
        pass
    raise UsageError(
        f"unknown prior {text!r}: use {', '.join(_NAMES)}, or values such as a=1,eta=0.5,zeta=2"
    )
