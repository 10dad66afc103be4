"""One analysis on one screen."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wgraph.core.fits.fit import Fit
from wgraph.core.fits.mixing import CONVERGED
from wgraph.core.runtime.defaults import SAMPLED_WEIGHTING
from wgraph.core.runtime.phrases import counted
from wgraph.report.output.terminal import number, say, table, wrapped
from wgraph.report.screens.motif_summary import motif_lines
from wgraph.report.words.families import families_under, model_names, span
from wgraph.report.words.findings import doubts, findings, other_warnings
from wgraph.report.words.terms import all_terms, legend
from wgraph.report.words.wording import described
from wgraph.results import Analysis, Sampling
from wgraph.results.sampling import draws_by_fitter

OFFER = f"For sharper estimates and a calibrated motif test, add --weighting {SAMPLED_WEIGHTING}."
_SHOWN_FITS = 3
_SHOWN_WEIGHT = 0.005


def print_summary(
    analysis: Analysis,
    run: int | None = None,
    weighting: str | None = None,
    all_tests: bool = False,
) -> None:
    say(*summary_lines(analysis, run, weighting, all_tests))


def summary_lines(
    analysis: Analysis,
    run: int | None = None,
    weighting: str | None = None,
    all_tests: bool = False,
) -> list[str]:
    """Any doubt about the chains, then the findings, then the numbers behind them."""
    label = analysis.weighting(weighting)
    title = f"{analysis.network.name}: {described(analysis.network)}"
    lines = [title if run is None else f"Run {run}, {title}"]
    if doubted := doubts(analysis, label):
        lines += [*wrapped(f"Warning: {' '.join(doubted)}"), ""]
    for paragraph in findings(analysis, label):
        lines += wrapped(f"- {paragraph}", indent=2)
    for warning in other_warnings(analysis, label):
        lines += wrapped(f"Warning: {warning}")
    lines += [""] * bool(analysis.fit_weights or analysis._samplings)
    lines += [*_family_lines(analysis, label), *_weight_lines(analysis, label)]
    lines += [*_term_lines(analysis), *motif_lines(analysis, label, None if all_tests else run)]
    return lines + wrapped(OFFER) * lacks_draws(analysis)


def lacks_draws(analysis: Analysis) -> bool:
    return not analysis._samplings


def swept_fits(analysis: Analysis) -> list[Fit]:
    """Those that are no sampler's."""
    samplers = draws_by_fitter(analysis.fits)
    return [fit for fit in analysis.fits if fit.fitter not in samplers]


def mixing(sampling: Sampling) -> str:
    """Whether the chains have converged, and the figures that say so."""
    # Each is rounded towards the worse, so that a near miss does not read as a pass.
    r_hat = "-" if sampling.r_hat is None else f"{math.ceil(sampling.r_hat * 100) / 100:.2f}"
    effective = number(sampling.effective_samples and math.floor(sampling.effective_samples))
    needed = (
        f" Convergence needs at most {CONVERGED.r_hat} and at least {CONVERGED.effective_samples}."
    )
    return (
        f"{'Converged' if sampling.converged else 'Not converged'}: R-hat {r_hat}, "
        f"effective sample size {effective}, in {counted(sampling.draws, 'draw')} from "
        f"{counted(sampling.chains, 'chain')}.{'' if sampling.converged else needed}"
    )


def _family_lines(analysis: Analysis, weighting: str) -> list[str]:
    if not (families := families_under(analysis, weighting)):
        return []
    rows = [[x.family, f"{x.weight:.0%}", span(x), number(x.log_loss), x.fitter] for x in families]
    header = ["family", "weight", "95% interval", "held-out loss", "fitter"]
    width = len(header) - (len({x.family for x in families}) == len(families))
    return [*table(header[:width], [row[:width] for row in rows], left=(0, 4)), ""]


def _weight_lines(analysis: Analysis, weighting: str) -> Iterator[str]:
    under = {label: analysis._sampling_under(label) for label in analysis.fit_weights}
    if swept := [label for label, sampling in under.items() if sampling is None]:
        tried = [fit.q for fit in swept_fits(analysis)]
        yield f"Weights on the number of blocks, Q = {min(tried)} to {max(tried)}:"
        for label in swept:
            yield from wrapped(f"  {label}: {_heaviest_fits(analysis, label)}", indent=4)
    for label, sampling in under.items():
        if sampling is not None:
            yield "Posterior of the number of blocks, Q:"
            yield from wrapped(f"  {label}: {_heaviest_fits(analysis, label)}", indent=4)
            yield from wrapped(f"  {mixing(sampling)}", indent=4)
    names = model_names(analysis, weighting)
    for fitter, sampling in analysis._samplings.items():
        if all(sampling is not shown for shown in under.values()):
            yield from wrapped(f"Chains for {names[fitter]}. {mixing(sampling)}", indent=4)


def _term_lines(analysis: Analysis) -> list[str]:
    if not (terms := all_terms(analysis)):
        return []
    rows = [
        [x.name, x.kind, *map(number, (x.mean, x.sd, x.low, x.high)), number(x.error, 2), x.present]
        for x in terms
    ]
    header = ["term", "kind", "mean", "sd", "2.5%", "97.5%", "MC error", "present"]
    width = len(header) - (not terms[0].present)
    lines = table(header[:width], [row[:width] for row in rows], left=(0, 1))
    return ["", *lines, *wrapped(f"{legend(terms)} MC error is the mean's Monte Carlo error.")]


def _heaviest_fits(analysis: Analysis, weighting: str) -> str:
    weights, parts = analysis._block_weights(weighting), list[str]()
    order = np.argsort(-weights, kind="stable")
    shown = [order[0], *(i for i in order[1:_SHOWN_FITS] if weights[i] >= _SHOWN_WEIGHT)]
    sweepers = {fit.fitter for fit in swept_fits(analysis)}
    for index in shown:
        fit, details = analysis.fits[index], []
        if fit.fitter in sweepers:
            details += [fit.fitter] if len(sweepers) > 1 else []
            details += [] if parts else [f"bound {fit.elbo:,.1f}"]
        part = f"{weights[index]:.2f} on Q = {fit.q}"
        parts.append(f"{part} ({', '.join(details)})" if details else part)
    rest = 1 - weights[shown].sum()
    return ", ".join(parts + ([f"{rest:.2f} on others"] if rest >= _SHOWN_WEIGHT else []))
