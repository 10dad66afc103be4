"""A run's motif results as tests: which to trust, and which surprises are only the prior's."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.models.posterior import update_posterior
from wgraph.core.models.prior import Prior
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import MotifResult
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.defaults import ESTIMATORS_WITH_PRIOR, TRUSTED_ESTIMATORS
from wgraph.results import Analysis

#: A count is significant when its Holm-adjusted p-value is below this.
LEVEL = 0.05
# A significant count is put down to the prior if the prior moves its z by the first of these, and
# without the prior z would halve, or be under the second.
_LEAST_SHIFT, _CLEAR_Z = 0.3, 2.5
_NO_PRIOR = Prior(1e-6, 1e-6, 1e-6)
_MOST_LABELLINGS = 1e7


@dataclass(frozen=True)
class MotifTest:
    """One estimator's results under one weighting."""

    label: str
    summary: str
    results: Sequence[MotifResult]
    #: What its null holds to, where its options say. None where they do not.
    keeps_degrees: bool | None = None
    keeps_blocks: bool = True
    #: The significant motifs whose gap is largely the prior's doing, and so no finding.
    by_prior: frozenset[str] = frozenset()

    @property
    def tested(self) -> list[MotifResult]:
        return [result for result in self.results if result.p_adjusted is not None]

    @property
    def surprising(self) -> list[MotifResult]:
        """Strongest first."""
        return sorted(filter(self.is_surprising, self.results), key=lambda row: -abs(row.z or 0))

    @property
    def notes(self) -> dict[str, list[str]]:
        """Each sentence of the results' notes, with the motifs that it is about."""
        motifs: dict[str, list[str]] = {}
        for result in self.results:
            for sentence in filter(None, (result.note or "").replace(". ", ".\n").split("\n")):
                motifs.setdefault(sentence, []).append(result.motif)
        return motifs

    def is_surprising(self, result: MotifResult) -> bool:
        return is_significant(result) and result.motif not in self.by_prior

    def mark(self, result: MotifResult) -> str:
        return "~" if result.motif in self.by_prior else "*" * is_significant(result)


@dataclass(frozen=True)
class Step:
    """A motif's count in three parts that add up to it."""

    result: MotifResult  #: of the test that keeps both degrees and blocks
    by_degrees: float
    by_blocks: float
    left: float


def is_significant(result: MotifResult) -> bool:
    return result.p_adjusted is not None and result.p_adjusted < LEVEL


def motif_tests(analysis: Analysis, weighting: str | None = None) -> list[MotifTest]:
    """The tests under one weighting, the one to trust first."""
    label = analysis.weighting(weighting)
    records = {record.label: record for record in analysis.plugins if record.kind == "estimator"}
    grouped: dict[str, list[MotifResult]] = {}
    for result in analysis.motif_results:
        if result.weighting == label:
            grouped.setdefault(result.estimator, []).append(result)
    tests, is_blocks = [], not np.any(analysis.blockless_weights.get(label, 0))
    pull = functools.cache(lambda: _prior_pull(analysis.network, analysis.best_fit(label)))
    for estimator, results in grouped.items():
        record, name = records.get(estimator), estimator.partition(":")[0]
        options = record.options if record and name in TRUSTED_ESTIMATORS else {}
        doubted = (
            filter(is_significant, results) if is_blocks and name in ESTIMATORS_WITH_PRIOR else ()
        )
        tests.append(
            MotifTest(
                estimator,
                _holding(options) or (record.summary if record else ""),
                results,
                options.get("degrees"),
                options.get("blocks", True),
                frozenset(row.motif for row in doubted if _is_by_prior(row, pull())),
            )
        )
    return sorted(tests, key=_distrust)


def steps(tests: Sequence[MotifTest]) -> list[Step]:
    """What degrees explain, what blocks add and what is left. Empty without both such tests."""
    kept = {test.keeps_blocks: test for test in reversed(tests) if test.keeps_degrees}
    if len(kept) < 2:
        return []
    return [
        Step(both, alone.expected, both.expected - alone.expected, both.observed - both.expected)
        for alone, both in zip(kept[False].results, kept[True].results, strict=True)
        if alone.expected is not None and both.expected is not None and both.observed is not None
    ]


def motif_title(name: str) -> str:
    """A motif's name, with its triad-census code if it goes by another."""
    code = Motif.parse(name).code
    return name if code in (None, name) else f"{name} ({code})"


def _holding(options: Mapping[str, Any]) -> str:
    """The question that a test asks, where its options change that."""
    if "degrees" not in options or "blocks" not in options:
        return ""
    kept = ["every degree"] * options["degrees"] + ["each block pair's edge count"] * options[
        "blocks"
    ]
    return f"Is the count unusual among redraws that keep {' and '.join(kept) or 'the density'}?"


def _distrust(test: MotifTest) -> tuple[float, ...]:
    """Tests that answer come first, then the trusted ones by how much they keep, then the sharp."""
    name = test.label.partition(":")[0]
    rank = (*TRUSTED_ESTIMATORS, name).index(name)
    spreads = [row.sd / row.expected for row in test.tested if row.sd and row.expected]
    bluntness = float(np.median(spreads)) if spreads else 0.0
    return not test.tested, rank, not test.keeps_blocks, not test.keeps_degrees, bluntness


def _is_by_prior(result: MotifResult, pull: Callable[[Motif], float]) -> bool:
    motif = Motif.parse(result.motif)
    if result.z is None or not result.sd or result.expected is None:
        return False
    shift = np.sign(result.z) * result.expected * (1 / pull(motif) - 1) / result.sd
    without = abs(result.z) - shift
    return bool(shift >= _LEAST_SHIFT and without < max(abs(result.z) / 2, _CLEAR_Z))


def _prior_pull(network: Network, fit: Fit) -> Callable[[Motif], float]:
    """About how many times more copies of a motif the fit expects than it would with no prior."""
    sizes = fit.memberships.sum(axis=0)
    bare = update_posterior(network, fit.memberships, _NO_PRIOR)

    def pull(motif: Motif) -> float:
        if fit.q**motif.n_nodes > _MOST_LABELLINGS:  # as if its edges were pulled one by one
            return pull(Motif(motif.edges[:1], motif.kind)) ** len(motif.edges)
        copies = [_copies(motif, sizes, p.edge_chance, p.sides) for p in (fit.posterior, bare)]
        return max(copies[0], 1e-300) / max(copies[1], 1e-300)

    return pull


def _copies(motif: Motif, sizes: Floats, chances: Floats, sides: np.ndarray | None) -> float:
    """Over all ways to give blocks to the motif's nodes, the placements times their chance."""
    own = [sizes * (sides == side) for side in motif.sides or ()] or [sizes] * motif.n_nodes
    nodes = ((weights, [node]) for node, weights in enumerate(own))
    edges = ((chances, list(edge)) for edge in motif.edges)
    operands: list[Any] = [*itertools.chain(*nodes, *edges), []]
    return float(np.einsum(*operands, optimize="greedy"))
