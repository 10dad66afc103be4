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
from wgraph.core.motifs.indices import INDICES
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import MotifResult
from wgraph.core.motifs.significance import LEVEL, NO_ROOM, is_significant, survives_error
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.defaults import ESTIMATORS_WITH_PRIOR, TRUSTED_ESTIMATORS
from wgraph.core.runtime.phrases import listed
from wgraph.results import Analysis
from wgraph.results.mechanisms import mechanisms_of

# A significant count is put down to the prior if the prior moves its z by the first of these, and
# without the prior z would halve, or be under the second.
_LEAST_SHIFT, _CLEAR_Z = 0.3, 2.5
_NO_PRIOR = Prior(1e-6, 1e-6, 1e-6)
_MOST_LABELLINGS = 1e7
_COVARIATES = "the covariates' totals"
MARKS = {
    "*": f"Surprising at the {LEVEL:.0%} level.",
    "?": "Too close to call, given the Monte Carlo error.",
    "=": "The test cannot tell.",
    "~": "Largely the prior's doing.",
}
#: The rungs of the ladder from the lowest, by whether their nulls keep blocks, and degrees.
_RUNGS = {(False, False): "density", (False, True): "degrees", (True, True): "blocks and degrees"}
#: What a sentence calls several copies of a motif, by its title.
_PLURALS = {
    **{x: f"{x}s" for x in ("edge", "triangle", "paw", "diamond", "chain", "link", "zigzag")},
    **{f"{x}{k}": f"{k}-node {x}s" for x in ("path", "star") for k in (3, 4, 5)},
    **{f"{x}{k}": f"{k}-{x}s" for x in ("cycle", "clique") for k in (3, 4, 5)},
    "mutual": "mutual pairs",
    "out_star": "out-stars",
    "in_star": "in-stars",
    "mutual_path": "mutual paths",
    "mutual_clique": "mutual triangles",
    "feedforward": "feed-forward loops",
    "bifan": "bi-fans",
    "butterfly": "butterflies",
    "biclique2x3": "2-by-3 bicliques",
    "biclique3x2": "3-by-2 bicliques",
    **{f"{x}_path5": f"5-node paths between {x}s" for x in ("row", "column")},
    **{f"{x}_star{k}": f"{k}-edge stars around {x}s" for x in ("row", "column") for k in (2, 3, 4)},
}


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
    is_induced: bool = False
    indices: Sequence[MotifResult] = ()
    #: What explains the counts under its null, if that is a rung of the ladder.
    rung: str = ""
    mechanisms: Sequence[str] = ()  #: those that add edges in its null

    @property
    def null(self) -> str:
        """What its redraws are given, if its options say."""
        return self.rung or "blocks" * (self.keeps_degrees is False and self.keeps_blocks)

    @property
    def heading(self) -> str:
        """The rung's name above a narrow column."""
        return (
            f"+ {'mechanisms' if self.mechanisms[1:] else self.mechanisms[0]}"
            if self.mechanisms
            else self.rung
        )

    @property
    def tested(self) -> list[MotifResult]:
        return [result for result in self.results if result.p_adjusted is not None]

    @property
    def surprising(self) -> list[MotifResult]:
        """Strongest first."""
        return sorted(filter(self.is_surprising, self.results), key=lambda row: -abs(row.z or 0))

    @property
    def undecided(self) -> list[MotifResult]:
        """Significant, but not by more than another seed could change."""
        return [row for row in self.results if self.mark(row) == "?"]

    @property
    def cramped(self) -> list[MotifResult]:
        """Those of which the test cannot tell."""
        return [row for row in self.results if self.mark(row) == "="]

    @property
    def notes(self) -> dict[str, list[str]]:
        """Each sentence of the results' notes, with the motifs that it is about."""
        motifs: dict[str, list[str]] = {}
        for result in self.results:
            for sentence in filter(None, (result.note or "").replace(". ", ".\n").split("\n")):
                motifs.setdefault(sentence, []).append(motif_title(result.motif))
        return motifs

    def is_surprising(self, result: MotifResult) -> bool:
        return survives_error(result) and result.motif not in self.by_prior

    def mark(self, result: MotifResult) -> str:
        """One of `MARKS`, or nothing."""
        if is_significant(result):
            return "~" if result.motif in self.by_prior else "*" if survives_error(result) else "?"
        return "=" * (NO_ROOM in (result.note or ""))

    def title(self, result: MotifResult) -> str:
        return motif_title(result.motif, self.is_induced)

    def row(self, name: str) -> MotifResult | None:
        return next((row for row in (*self.results, *self.indices) if row.motif == name), None)


def motif_tests(analysis: Analysis, weighting: str | None = None) -> list[MotifTest]:
    """The tests under one weighting, the one to trust first."""
    label = analysis.weighting(weighting)
    records = {record.label: record for record in analysis.plugins if record.kind == "estimator"}
    grouped: dict[str, list[MotifResult]] = {}
    for result in analysis.motif_results:
        if result.weighting == label:
            grouped.setdefault(result.estimator, []).append(result)
    tests, is_blocks = [], not np.any(analysis.blockless_weights.get(label, 0))
    fitted = [row.mechanism for row in mechanisms_of(analysis._sampling_under(label))]
    pull = functools.cache(lambda: _prior_pull(analysis.network, analysis.best_fit(label)))
    for estimator, results in grouped.items():
        record, name = records.get(estimator), estimator.partition(":")[0]
        options = record.options if record and name in TRUSTED_ESTIMATORS else {}
        doubted = (
            filter(is_significant, results) if is_blocks and name in ESTIMATORS_WITH_PRIOR else ()
        )
        is_induced = bool(record and record.options.get("induced") is True)
        kept = _kept(options, analysis.network, results)
        mechanisms = fitted if options.get("mechanisms") else []
        if options.get("mechanisms") and not fitted and len(grouped) > 1:
            continue
        tests.append(
            MotifTest(
                estimator,
                _question(kept, is_induced, mechanisms) or (record.summary if record else ""),
                results,
                options.get("degrees"),
                options.get("blocks", True),
                frozenset(row.motif for row in doubted if _is_by_prior(row, pull())),
                is_induced and all(row.observed == row.induced for row in results),
                [
                    x
                    for x in analysis.index_results
                    if (x.weighting, x.estimator) == (label, estimator)
                ],
                _rung(options, kept, mechanisms),
                mechanisms,
            )
        )
    return sorted(tests, key=lambda test: _distrust(test, analysis.network.directed))


def ladder(tests: Sequence[MotifTest]) -> list[MotifTest]:
    """The rungs from the lowest, if the best test is one of several."""
    rungs = {
        (test.keeps_blocks, bool(test.keeps_degrees), bool(test.mechanisms)): test
        for test in reversed(tests)
        if test.rung and test.is_induced == tests[0].is_induced
    }
    return [rungs[key] for key in sorted(rungs)] if len(rungs) > 1 and tests[0].rung else []


def ladder_rows(rungs: Sequence[MotifTest]) -> list[list[MotifResult]]:
    """For each motif that some rung tests, and then each index, its result on every rung."""
    rows = zip(*((*rung.results, *rung.indices) for rung in rungs), strict=False)
    return [list(row) for row in rows if not all(result.fixed for result in row)]


def names_of(tests: Sequence[MotifTest]) -> dict[str, str]:
    """By label, what to call each test: by its null, unless it shares that with another."""
    names = [x.null and f"given {x.null}" + ", induced" * x.is_induced for x in tests]
    return {
        test.label: name if name and names.count(name) == 1 else test.label
        for test, name in zip(tests, names, strict=True)
    }


def motif_plural(name: str) -> str:
    motif = Motif.parse(name)
    return _PLURALS.get(motif.title, f"{motif.title} {'triads' if motif.code else 'motifs'}")


def motif_title(name: str, is_induced: bool = False) -> str:
    """A motif's or an index's name for a reader. Only an induced triad has its census code."""
    if name in INDICES:
        return INDICES[name]
    motif = Motif.parse(name)
    return f"{motif.title} ({motif.code})" if is_induced and motif.code else motif.title


def _kept(
    options: Mapping[str, Any], network: Network, results: Sequence[MotifResult]
) -> list[str]:
    """What a test's redraws keep, where its options say."""
    if "degrees" not in options or "blocks" not in options:
        return []
    kept = ["every degree"] * options["degrees"] + ["each block pair's edge count"] * options[
        "blocks"
    ]
    ignores = any("covariates" in (row.note or "") for row in results)
    kept = (kept or ["the density"]) + ["the mutual pairs"] * network.directed
    return kept + [_COVARIATES] * bool(
        network.pair_covariates and options["blocks"] and not ignores
    )


def _question(kept: Sequence[str], is_induced: bool, mechanisms: Sequence[str]) -> str:
    count, redraws = "induced count" if is_induced else "count", f"redraws that keep {listed(kept)}"
    if mechanisms:
        redraws += f" among the primary edges, and add the rest anew by {listed(mechanisms)}"
    return f"Is the {count} unusual among {redraws}?" if kept else ""


def _rung(options: Mapping[str, Any], kept: Sequence[str], mechanisms: Sequence[str]) -> str:
    if not kept or (key := (options["blocks"], options["degrees"])) not in _RUNGS:
        return ""
    more = ["covariates"] * (_COVARIATES in kept) + list(mechanisms)
    return listed(["blocks", "degrees", *more], 5) if more else _RUNGS[key]


def _distrust(test: MotifTest, directed: bool) -> tuple[float, ...]:
    """Tests that answer come first, then the trusted ones by how much they keep, then the sharp."""
    name = test.label.partition(":")[0]
    rank = (*TRUSTED_ESTIMATORS, name).index(name)
    spreads = [row.sd / row.expected for row in test.tested if row.sd and row.expected]
    bluntness = float(np.median(spreads)) if spreads else 0.0
    keeps = not test.keeps_blocks, not test.keeps_degrees, not test.mechanisms
    return not test.tested, rank, *keeps, test.is_induced != directed, bluntness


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
