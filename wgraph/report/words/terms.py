"""The model's terms besides its blocks, each with a sentence: mechanisms, effects, dispersion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wgraph.core.fits.bursts import DISPERSION
from wgraph.core.fits.mixing import SHORTEST_JUDGED, error_of_mean
from wgraph.core.fits.origins import PRESENT, SHARE
from wgraph.core.networks.covariates import EFFECT
from wgraph.core.networks.network import Network
from wgraph.core.runtime.phrases import counted
from wgraph.report.output.terminal import number
from wgraph.report.words.wording import percentage, probability
from wgraph.results import Analysis, Sampling
from wgraph.results.effects import Effect, effects_of
from wgraph.results.mechanisms import Mechanism, dispersion_of, mechanisms_of

#: A mechanism is claimed when its probability is above this.
SHOWN = 0.95
_READABLE = 1e-3, 20.0  # sizes of an effect on the log rate
_MEASURES = {
    "mechanism": "A mechanism's figure is its share of the edges.",
    "counts": "The dispersion is a count's variance over its mean.",
}
_OF_EFFECTS = "A covariate's figure is what one unit of it adds to the log of the {}."


@dataclass(frozen=True)
class Term:
    name: str
    kind: str  #: mechanism, counts, or the kind of a covariate
    mean: float
    sd: float
    low: float
    high: float
    error: float | None  #: the Monte Carlo error of the mean
    sentence: str
    present: str = ""  #: a mechanism's probability, in words
    measure: str = "rate"  #: or the odds: what a covariate multiplies


def terms_of(network: Network, sampling: Sampling | None, extended: Sampling | None) -> list[Term]:
    """The mechanisms of `extended`, and the other terms of `sampling`. They may be the same."""
    if sampling is None:
        return []
    samplings = extended or sampling, sampling
    traces = {name: x for own in samplings for name, x in own.traces.items()}
    summaries = {name: x for own in samplings for name, x in own.summaries.items()}
    measure = "rate" if sampling.q_posterior or network.values is not None else "odds"

    def figures(trace: str, low: float, high: float) -> tuple[float, float, float, float]:
        draws = traces[trace]
        return float(draws.mean()), float(draws.std(ddof=min(draws.size - 1, 1))), low, high

    def error(trace: str) -> float | None:
        return summaries[trace]["mc_error"]

    terms = []
    for row in mechanisms_of(extended):
        name, present = row.mechanism, probability(row.probability, error(PRESENT + row.mechanism))
        own, said = figures(SHARE + name, row.low, row.high), _on_mechanism(network, row, present)
        terms.append(Term(name, "mechanism", *own, error(SHARE + name), said, present))
    attributes = {each.name: each.attribute for each in network.covariates}
    for x in effects_of(network, sampling):
        own = x.mean, x.sd, x.low, x.high
        said = _on_effect(network, x, attributes[x.covariate], measure)
        name = x.covariate.removesuffix(f":{x.kind}") + f" vs {x.reference}" * (x.level is not None)
        terms.append(Term(name, x.kind, *own, error(EFFECT + x.covariate), said, measure=measure))
    if spread := dispersion_of(sampling):
        times, low, high = map(number, (spread.dispersion, spread.low, spread.high))
        said = f"Given its rate, a count's variance is {times} times its mean ({low} to {high})."
        own = figures(DISPERSION, spread.low, spread.high)
        terms.append(Term(DISPERSION, "counts", *own, error(DISPERSION), said))
    return terms


def all_terms(analysis: Analysis) -> list[Term]:
    return terms_of(analysis.network, analysis.sampling, analysis._mechanism_sampling)


def legend(terms: list[Term]) -> str:
    said = (_MEASURES.get(term.kind, _OF_EFFECTS.format(term.measure)) for term in terms)
    return " ".join(dict.fromkeys(said))


def on_terms(analysis: Analysis, weighting: str) -> Iterator[str]:
    network, sampling = analysis.network, analysis._main_sampling(weighting)
    extended = next(filter(mechanisms_of, (sampling, *analysis._samplings_under(weighting))), None)
    terms, mechanisms = terms_of(network, sampling, extended), mechanisms_of(extended)
    if mechanisms and extended is not sampling:
        yield "Within the family that has mechanisms,"
        terms[0] = replace(terms[0], sentence=terms[0].sentence[0].lower() + terms[0].sentence[1:])
    yield from (term.sentence for term in terms)
    if any(row.mechanism == "closure" and row.probability > SHOWN for row in mechanisms):
        yield "Whatever else makes triangles, such as nearness or small groups, counts as closure."
    if mechanisms_of(sampling):
        yield "The blocks, the graphon and any effects describe the edges that no mechanism made."
    if network.covariates and (sampling is None or not effects_of(network, sampling)):
        yield f"The weighting {weighting} leaves the covariates out."
    elif network.covariates and sampling is not None and sampling.q_posterior:
        remain = (sampling.traces["blocks"] > network.fewest_blocks).astype(float)
        error = error_of_mean(remain) if remain.shape[1] >= SHORTEST_JUDGED else None
        chance = probability(analysis.residual_structure or 0.0, error)
        yield f"Given the covariates, blocks remain with probability {chance}."
    has_blocks = weighting in analysis.fit_weights
    if network.directed and has_blocks and all(x.mechanism != "reciprocity" for x in mechanisms):
        yield from _on_mutual_pairs(network)


def _mutual_pairs(network: Network) -> int:
    return int(network.adjacency.multiply(network.adjacency.T).nnz) // 2


def _on_mutual_pairs(network: Network) -> Iterator[str]:
    """Only where they far outnumber what the degrees would give."""
    both = network.adjacency.sum(axis=0) * network.adjacency.sum(axis=1) / max(network.n_edges, 1)
    usual, mutual = float(both.sum() ** 2 - np.square(both).sum()) / 2, _mutual_pairs(network)
    if mutual > usual + 4 * math.sqrt(usual + 1):
        option = "--mechanism reciprocity" + ", without --counts," * (network.values is not None)
        yield (
            f"{mutual:,} pairs are mutual, against about {number(usual, 2)} from degrees alone. "
            f"{option} tells replies from the effect of blocks."
        )


def _on_mechanism(network: Network, row: Mechanism, present: str) -> str:
    name, edges = row.mechanism.capitalize(), "arcs" if network.directed else "edges"
    span = " to ".join(dict.fromkeys(map(percentage, (row.low, row.high))))
    if row.probability <= SHOWN:
        return (
            f"{name} is not established: it is present with probability {present}, and accounts "
            f"for {span} of the {edges}."
        )
    said = f"{name} accounts for {percentage(row.share)} of the {edges} ({span})"
    if row.mechanism == "reciprocity":
        mutual = counted(_mutual_pairs(network), "mutual pair")
        said += f", or {round(row.share * network.n_edges):,} of the {mutual}"
    return f"{said}, and is present with probability {present}."


def _on_effect(network: Network, effect: Effect, name: str, measure: str) -> str:
    rates = dict.fromkeys(("same", "difference", "dyad"), "a pair's {}")
    if network.directed:
        rates |= {"sender": "a node's {} of sending", "receiver": "a node's {} of receiving"}
    else:
        rates |= {"sender": "a row's {}", "receiver": "a column's {}"}
    rate, step = rates.get(effect.kind, "a node's {}").format(measure), _step_of(effect)
    if effect.kind == "offset":
        verb = "is" if measure == "rate" else "are"
        return f"A node's {measure} {verb} taken to be in proportion to {name}."
    units = {"same": f"Sharing {name}", "difference": f"A difference of {number(step)} in {name}"}
    unit = units.get(effect.kind, f"A rise of {number(step)} in {name}")
    if effect.level is not None:
        unit = f"Having {name} {effect.level} rather than {effect.reference}"
    low, mean, high = (_factor(x * step) for x in (effect.low, effect.mean, effect.high))
    if effect.low > 0 or effect.high < 0:
        return f"{unit} multiplies {rate} by {mean} ({low} to {high})."
    return f"{unit} has no clear effect on {rate}: the factor is {low} to {high}."


def _step_of(effect: Effect) -> float:
    """How much of a covariate to speak of: 1, unless that does next to nothing or far too much."""
    size, is_category = max(abs(effect.low), abs(effect.high)), effect.level is not None
    if effect.kind == "same" or is_category or not size or _READABLE[0] <= size <= _READABLE[1]:
        return 1.0
    return 10.0 ** math.floor(-math.log10(size))


def _factor(log: float) -> str:
    """With enough digits to tell it from 1."""
    digits = 2 + max(-math.floor(math.log10(abs(log) or 1)), 0)
    return number(math.exp(min(log, 700)), min(digits, 8))
