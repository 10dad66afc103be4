"""How fits were made, and whose methods they are, for the end of a report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from wgraph.core.runtime.defaults import CREDITS, MOST_SAMPLED_BLOCKS

if TYPE_CHECKING:
    from wgraph.evaluation.study.result import StudySettings
    from wgraph.results import Settings


def credits(runs: Sequence[Settings | StudySettings]) -> list[str]:
    labels = [label for run in runs for label in (*run.fitters, *run.weightings)]
    used = {part for label in labels for part in re.split("[:,]", label)}
    return [sentence for name, sentence in CREDITS.items() if name in used]


def search_facts(
    runs: Sequence[Settings | StudySettings], sweeps: bool, samples: bool
) -> dict[str, str]:
    """The settings that played a part, given whether any fitter sweeps Q, and any samples it."""

    def largest(q_max: int | None) -> list[str]:
        grown, drawn = "grown until the bound peaked", f"sampled, up to {MOST_SAMPLED_BLOCKS}"
        return [str(q_max)] if q_max else [grown] * sweeps + [drawn] * samples

    learnt = "the sampler’s is hierarchical, with its parameters sampled too"
    facts = {
        "Seed": [str(run.seed) for run in runs],
        "Largest Q": [text for run in runs for text in largest(run.q_max)],
        "Effort": [str(run.effort) for run in runs],
        "Prior": [run.prior for run in runs] * sweeps + [learnt] * samples,
    }
    return {title: "; ".join(dict.fromkeys(texts)) for title, texts in facts.items() if texts}
