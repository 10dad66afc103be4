"""The model's terms besides its blocks, each with a sentence: mechanisms, effects, dispersion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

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
_OF_EFFECTS = "A covariate's figure is what one unit of it adds to the log of the rate."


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


def terms_of(network: Network, sampling: Sampling | None) -> list[Term]:
    if sampling is None:
        return []

    def figures(trace: str, low: float, high: float) -> tuple[float, float, float, float]:
        draws = sampling.traces[trace]
        return float(draws.mean()), float(draws.std(ddof=min(draws.size - 1, 1))), low, high

    def error(trace: str) -> float | None:
        return sampling.summaries[trace]["mc_error"]

    terms = []
    for row in mechanisms_of(sampling):
        name, present = row.mechanism, probability(row.probability, error(PRESENT + row.mechanism))
        own, said = figures(SHARE + name, row.low, row.high), _on_mechanism(network, row, present)
        terms.append(Term(name, "mechanism", *own, error(SHARE + name), said, present))
    attributes = {each.name: each.attribute for each in network.covariates}
    for x in effects_of(network, sampling):
        own, said = (x.mean, x.sd, x.low, x.high), _on_effect(network, x, attributes[x.covariate])
        name = x.covariate.removesuffix(f":{x.kind}") + f" vs {x.reference}" * (x.level is not None)
        terms.append(Term(name, x.kind, *own, error(EFFECT + x.covariate), said))
    if spread := dispersion_of(sampling):
        times, low, high = map(number, (spread.dispersion, spread.low, spread.high))
        said = f"Given its rate, a count's variance is {times} times its mean ({low} to {high})."
        own = figures(DISPERSION, spread.low, spread.high)
        terms.append(Term(DISPERSION, "counts", *own, error(DISPERSION), said))
    return terms


def legend(terms: list[Term]) -> str:
    return " ".join(dict.fromkeys(_MEASURES.get(term.kind, _OF_EFFECTS) for term in terms))


def on_terms(analysis: Analysis, weighting: str) -> Iterator[str]:
    network, sampling = analysis.network, analysis._sampling_under(weighting)
    terms, mechanisms = terms_of(network, sampling), mechanisms_of(sampling)
    yield from (term.sentence for term in terms)
    if any(row.mechanism == "closure" and row.probability > SHOWN for row in mechanisms):
        yield "Whatever else makes triangles, such as nearness or small groups, counts as closure."
    if mechanisms:
        yield "The blocks, the graphon and any effects describe the edges that no mechanism made."
    if network.covariates and (sampling is None or not effects_of(network, sampling)):
        yield f"The weighting {weighting} leaves the covariates out."
    elif network.covariates and sampling is not None:
        remain = (sampling.traces["blocks"] > network.fewest_blocks).astype(float)
        error = error_of_mean(remain) if remain.shape[1] >= SHORTEST_JUDGED else None
        chance = probability(analysis.residual_structure or 0.0, error)
        yield f"Given the covariates, blocks remain with probability {chance}."
    if network.directed and all(row.mechanism != "reciprocity" for row in mechanisms):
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


def _on_effect(network: Network, effect: Effect, name: str) -> str:
    rates = dict.fromkeys(("same", "difference", "dyad"), "a pair's rate")
    if network.directed:
        rates |= {"sender": "a node's rate of sending", "receiver": "a node's rate of receiving"}
    else:
        rates |= {"sender": "a row's rate", "receiver": "a column's rate"}
    rate, step = rates.get(effect.kind, "a node's rate"), _step_of(effect)
    if effect.kind == "offset":
        return f"A node's rate is taken to be in proportion to {name}."
    units = {"same": f"Sharing {name}", "difference": f"A difference of {number(step)} in {name}"}
    unit = units.get(effect.kind, f"{'One' if step == 1 else number(step)} more of {name}")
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
