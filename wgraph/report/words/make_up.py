"""What the blocks are made of, by a node attribute."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.motifs.significance import LEVEL
from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.phrases import listed
from wgraph.results import Analysis
from wgraph.results.associations import Association

_MOST_PARTS = 9
_QUARTILES = (0.25, 0.5, 0.75)
OTHER, UNKNOWN = "(other)", "(no value)"


@dataclass(frozen=True)
class MakeUp:
    """How many nodes of each block fall in each part: a category, or a quartile of a number."""

    name: str
    parts: list[str]
    counts: Floats  #: (Q, parts)
    is_ordered: bool

    @classmethod
    def of(cls, network: Network, name: str, fit: Fit) -> MakeUp:
        parts, codes = parts_of(attribute := attribute_named(network, name))
        counts = np.bincount(fit.labels * len(parts) + codes, minlength=fit.q * len(parts))
        return cls(name, parts, counts.reshape(fit.q, -1).astype(float), not attribute.categorical)

    @property
    def shares(self) -> Floats:
        return self.counts / np.maximum(self.counts.sum(axis=1, keepdims=True), 1)


def attribute_named(network: Network, name: str) -> Attribute:
    attribute = next((each for each in network.node_attributes if each.name == name), None)
    if attribute is None:
        known = listed([each.name for each in network.node_attributes], 12) or "none"
        raise UsageError(f"no attribute is called {name!r}: this network has {known}")
    return attribute


def parts_of(attribute: Attribute) -> tuple[list[str], np.ndarray]:
    """The names of the parts, and each node's part."""
    parts, codes = (_categories if attribute.categorical else _quartiles)(attribute)
    if attribute.known.all():
        return parts, codes
    return [*parts, UNKNOWN], np.where(attribute.known, codes, len(parts))


def _categories(attribute: Attribute) -> tuple[list[str], np.ndarray]:
    levels = attribute.levels or ()
    if len(levels) <= _MOST_PARTS + 1:
        return list(levels), attribute.values
    sizes = np.bincount(attribute.values[attribute.known], minlength=len(levels))
    kept = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_PARTS])
    part = np.full(len(levels), _MOST_PARTS)
    part[kept] = np.arange(_MOST_PARTS)
    return [*(levels[code] for code in kept), OTHER], part[attribute.values]


def _quartiles(attribute: Attribute) -> tuple[list[str], np.ndarray]:
    known = attribute.values[attribute.known]
    cuts = np.unique(np.quantile(known, _QUARTILES, method="lower"))
    cuts = cuts[cuts < known.max()]
    codes = np.searchsorted(cuts, attribute.values)
    spans = [attribute.values[attribute.known & (codes == part)] for part in range(len(cuts) + 1)]
    ends = [dict.fromkeys(f"{end:.4g}" for end in (span.min(), span.max())) for span in spans]
    return [" to ".join(texts) for texts in ends], codes


def associations_under(analysis: Analysis, weighting: str) -> list[Association]:
    """Those that are defined, strongest first."""
    rows = (row for row in analysis._associations if row.weighting == weighting)
    defined = (row for row in rows if row.association is not None)
    return sorted(defined, key=lambda row: -(row.association or 0))


def on_attributes(analysis: Analysis, weighting: str) -> Iterator[str]:
    rows = associations_under(analysis, weighting)
    clear = [row for row in rows if (row.p_value or 0) < LEVEL / min(len(rows), 20)]
    if clear:
        named = listed([f"{row.attribute} ({row.association:.2f})" for row in clear], 3)
        yield f"The blocks agree with {named}, where 0 is chance and 1 is a full match."
    elif rows:
        named = listed([row.attribute for row in rows], 3)
        yield f"The blocks agree no more than chance with {named}."
