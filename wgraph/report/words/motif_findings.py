"""What the motif tests found, in plain sentences."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from wgraph.core.motifs.ladder import is_slow
from wgraph.core.motifs.motif import Motif
from wgraph.core.motifs.result import Excess, MotifResult
from wgraph.core.motifs.significance import LEVEL
from wgraph.core.networks.network import Network
from wgraph.core.runtime.defaults import TRUSTED_ESTIMATORS
from wgraph.core.runtime.phrases import listed
from wgraph.report.output.terminal import number
from wgraph.report.words.motif_tests import (
    MotifTest,
    ladder,
    ladder_rows,
    motif_plural,
    motif_title,
)
from wgraph.report.words.terms import SHOWN
from wgraph.report.words.wording import nodes_named
from wgraph.results import Analysis, Sampling
from wgraph.results.mechanisms import mechanisms_of

_NAMED_MOTIFS = 3  # in one sentence
#: Of several motifs that could head the findings, these are the ones that readers know.
_FAMILIAR = ("triangle", "feedforward", "300", "butterfly")
_ADJECTIVES = {"nodf": "nested", "modularity": "modular"}


def on_motifs(analysis: Analysis, weighting: str, tests: Sequence[MotifTest]) -> Iterator[str]:
    """The ladder if there is one. Then the best test's verdict, and whatever qualifies it."""
    if not tests or not tests[0].tested:
        return
    best, rungs, network = tests[0], ladder(tests), analysis.network
    if rungs:
        yield from _headline(rungs)
        kept = [rung for rung in rungs if rung.keeps_degrees]
        if len(kept) > 1 and not kept[0].keeps_blocks:
            has_blocks = (analysis._best_q(weighting) or 0) > network.fewest_blocks
            # Blocks found without a mechanism take up its work, and must not get the credit.
            fitted = mechanisms_of(analysis._sampling_under(weighting))
            higher = kept[-1:] if any(row.probability > SHOWN for row in fitted) else kept[1:]
            yield from _beyond_degrees(kept[0], higher, has_blocks)
        yield from _verdict(f"Given {best.rung}", best, network)
    else:
        opening = f"By the {best.label} test" + ", the best in this run" * (len(tests) > 1)
        yield from _verdict(f"Given {best.null}" if best.null else opening, best, network)
    if doubted := [motif_plural(row.motif) for row in best.results if row.motif in best.by_prior]:
        yield (
            f"The {'gaps' if doubted[1:] else 'gap'} in {listed(doubted, _NAMED_MOTIFS)} "
            f"{'come' if doubted[1:] else 'comes'} largely from the prior, not from the network: "
            "rerun with --prior empirical."
        )
    if best.surprising and any("covariates" in note for note in best.notes):
        yield "The test does not allow for the covariates."
    closed = [x for x in best.surprising if x.motif in _FAMILIAR[:2] and (x.ratio or 0) > 1]
    is_measured = any(map(mechanisms_of, analysis._samplings_under(weighting)))
    if closed and best.keeps_degrees and not is_measured and network.values is None:
        yield "--mechanism closure measures how many edges close wedges."
    if best.keeps_degrees is False and (sampling := analysis._sampling_under(weighting)):
        yield from _on_degrees(best, network, sampling)


def on_indices(tests: Sequence[MotifTest]) -> Iterator[str]:
    """Nestedness and modularity, which are claimed only against a null that keeps the degrees."""
    rungs = ladder(tests) or [test for test in tests[:1] if test.rung]
    for rows in zip(*(rung.indices for rung in rungs), strict=False):
        title, value = motif_title(rows[0].motif), number(rows[0].observed)
        yield f"The {title} is {value}: {_climb(rungs, rows)}."
        word = _ADJECTIVES[rows[0].motif]
        for rung, row in zip(rungs, rows, strict=True):
            if not rung.keeps_degrees or rung.keeps_blocks:
                continue
            if rung.is_surprising(row):
                way = "more" if row.observed > (row.expected or 0) else "less"  # type: ignore[operator]
                yield f"The network is {way} {word} than its degrees explain."
            elif not row.sd:
                yield "The degrees alone fix it, which leaves no room for a test."
            else:
                yield "It is not shown to differ from what the degrees give."


def place_named(place: Excess, directed: bool) -> str:
    """A node's name, or where a pair of blocks' edges lie."""
    if place.node is not None:
        return place.node
    if place.block == place.other_block:
        return f"within block {place.block}"
    pair = "from block {} to {}" if directed else "between blocks {} and {}"
    return pair.format(place.block, place.other_block)


def _headline(rungs: Sequence[MotifTest]) -> Iterator[str]:
    """One motif on every rung: of those that surprise the highest rung that any do."""
    table = {rows[0].motif: rows for rows in ladder_rows(rungs) if rows[0] in rungs[0].results}
    choices = [[row.motif for row in rung.surprising] for rung in reversed(rungs)]
    choices = [*choices[: len(rungs) - (not rungs[0].keeps_degrees)], list(table)]
    for names in ([name for name in own if name in table] for own in choices):
        if names:
            rows = table[next((name for name in names if name in _FAMILIAR), names[0])]
            copies, count = _copies(rungs[0], rows[0], "induced"), rows[0].observed
            if count == 1:
                yield f"The count of {copies} is 1: {_climb(rungs, rows)}."
            elif count:
                yield f"There are {number(count)} {copies}: {_climb(rungs, rows)}."
            else:
                yield f"There are no {copies}, where {_expectations(rungs, rows)}."
            return


def _climb(rungs: Sequence[MotifTest], rows: Sequence[MotifResult]) -> str:
    parts = []
    for rung, row in zip(rungs, rows, strict=True):
        what = f"what {rung.rung} {'explains' if rung.rung == 'density' else 'explain'}"
        if row.ratio is not None:
            parts.append(f"{ratio_text(row.ratio)} times {what}")
        elif row.expected is not None:
            parts.append(f"{'more than' if row.observed else 'just'} {what}")
    return ", ".join(parts[:-1]) + ", and " * (len(parts) > 1) + "".join(parts[-1:])


def _expectations(rungs: Sequence[MotifTest], rows: Sequence[MotifResult]) -> str:
    pairs = zip(rungs, rows, strict=True)
    return listed([f"{rung.rung} would give {number(row.expected, 2)}" for rung, row in pairs])


def ratio_text(ratio: float) -> str:
    """Near 1 it has two decimals, so that a small gap still shows."""
    return (
        f"{ratio:.2f}"
        if 0.1 <= ratio < 2
        else f"{ratio:.1f}"
        if 2 <= ratio < 10
        else number(ratio, 2)
    )


def _beyond_degrees(
    alone: MotifTest, higher: Sequence[MotifTest], has_blocks: bool
) -> Iterator[str]:
    """Each gap is put down to the lowest rung that closes it."""
    if not (gaps := alone.surprising):
        return
    counts, left = "induced " * alone.is_induced + "counts", gaps
    yield f"Given degrees alone, these {counts} are surprising: {_with_effects(alone, gaps)}."
    for rung in higher:
        closed = [row for row in left if _is_closed(row, rung)]
        left = [row for row in left if row not in closed]
        which = "these gaps" if closed[1:] else "that gap"
        which = f"the gap in {_named(closed)}" if len(closed) < len(gaps) else which
        causes = ["blocks"] * has_blocks + ["covariates"] * ("covariates" in rung.rung)
        if closed and rung.mechanisms:
            yield f"The model with {listed(rung.mechanisms)} accounts for most of {which}."
        elif closed and causes:
            yield f"{listed(causes).capitalize()} account for most of {which}."
        elif closed:
            yield (
                f"It takes no blocks to close most of {which}: in the model, hubs meet more often "
                "than in a uniform shuffle."
            )


def _is_closed(row: MotifResult, rung: MotifTest) -> bool:
    later, seen = rung.row(row.motif), row.observed or 0
    if not later or later.expected is None or rung.mark(later):
        return False
    return abs(seen - later.expected) < abs(seen - (row.expected or 0)) / 2


def _verdict(opening: str, test: MotifTest, network: Network) -> Iterator[str]:
    missed, undecided, cramped = test.surprising, test.undecided, test.cramped
    judged = [row for row in test.tested if row not in cramped]
    if missed:
        counts = "induced " * test.is_induced + "counts"
        yield f"{opening}, these {counts} are surprising: {_with_effects(test, missed)}."
        yield from _where(test, missed[0], network)
    elif not judged:
        yield f"{opening}, the test cannot tell: its null leaves the counts almost no room to vary."
        return
    elif not undecided:
        nearest = min(judged, key=lambda result: result.p_value or 0)
        # It would be surprising, had it been the only one tested.
        is_close = (nearest.p_value or 0) < LEVEL and not test.by_prior
        close = f", though {_with_effects(test, [nearest])} come close" * is_close
        which = "induced count" if test.is_induced else "motif count"
        which = f"no {which}" + " that has room to vary" * bool(cramped)
        yield f"{opening}, {which} is surprising{close}."
    if undecided:
        names = _with_effects(test, undecided)
        yield (
            f"{'Besides' if missed else opening}, {names} are too close to call, and --effort "
            "thorough may settle that."
        )
    if cramped:
        yield f"The test cannot tell for {_named(cramped)}, where its null leaves almost no room."


def _on_degrees(best: MotifTest, network: Network, sampling: Sampling) -> Iterator[str]:
    name, induced = TRUSTED_ESTIMATORS[0], ",induced=true" * network.directed
    if best.surprising and (sampling.degree_correction or 0) > 0.5:
        yield (
            "Uneven degrees alone can cause that: to allow for them, use "
            f"--estimator {name}:degrees=true."
        )
    if is_slow(network):
        rungs = ["blocks=false", "blocks=false,degrees=true", "degrees=true"]
        rungs += ["degrees=true,mechanisms=true"] * bool(mechanisms_of(sampling))
        yield (
            "The ladder of nulls would be slow on a network this large, so it is skipped. For it, "
            f"run: wgraph motifs RUN {' '.join(f'--estimator {name}:{x}{induced}' for x in rungs)}"
        )


def _where(test: MotifTest, result: MotifResult, network: Network) -> Iterator[str]:
    pair = next((place for place in result.excess if place.node is None), None)
    nodes = [place.node for place in result.excess if place.node is not None][:3]
    if pair is not None and nodes:
        gap = "excess" if pair.observed > pair.expected else "shortfall"
        place, copies = place_named(pair, network.directed), motif_plural(result.motif)
        yield f"The {gap} of {copies} is largest {place}, and at {nodes_named(nodes)}."


def _named(results: Sequence[MotifResult]) -> str:
    return listed([motif_plural(row.motif) for row in results], _NAMED_MOTIFS)


def _copies(test: MotifTest, row: MotifResult, induced: str = "", effect: str = "") -> str:
    """Such as `induced chains (021C, 20% more than expected)`."""
    code = Motif.parse(row.motif).code if test.is_induced else None
    details = ", ".join(filter(None, [code, effect]))
    words = induced * test.is_induced, motif_plural(row.motif), details and f"({details})"
    return " ".join(filter(None, words))


def _with_effects(test: MotifTest, results: Sequence[MotifResult]) -> str:
    """Only the first says what it is set against."""
    effects = [_effect(row.ratio) for row in results]
    effects[1:] = [re.sub(" (than|as) expected$", "", effect) for effect in effects[1:]]
    texts = [_copies(test, row, effect=x) for row, x in zip(results, effects, strict=True)]
    return listed(texts, _NAMED_MOTIFS)


def _effect(ratio: float | None) -> str:
    if not ratio:
        return "" if ratio is None else "none at all"
    if ratio >= 2:
        return f"{number(ratio, 2)} times as many as expected"
    return f"{number(abs(ratio - 1) * 100, 2)}% {'more' if ratio > 1 else 'fewer'} than expected"
