"""A contrast of networks, in the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wgraph.core.motifs.significance import LEVEL
from wgraph.core.profiles.features import FEATURES
from wgraph.report.output.terminal import number, say, table, wrapped

if TYPE_CHECKING:
    from wgraph.evaluation.contrast import Contrast

_MOST_ROWS, _MOST_IN_MATRIX = 40, 12


def print_contrast(contrast: Contrast) -> None:
    for sentence in contrast.findings:
        say(*wrapped(f"- {sentence}", 2))
    order = contrast._order.tolist()
    say("", *_profile_table(contrast, order[:_MOST_ROWS]))
    legend = (
        "Under each motif is the log of its count over what the network's size, density and "
        "degrees give, with its standard error. The stars and paths of two edges measure the "
        "degrees, and are against size and density alone. A dash means that there is no copy."
    )
    if len(order) > _MOST_ROWS:
        legend += f" These are {_MOST_ROWS} of the networks; --json has all, and --csv all pairs."
    say(*wrapped(legend))
    if 2 < len(order) <= _MOST_IN_MATRIX:
        say("", *_distance_table(contrast, order))
        say(f"Distances are corrected for sampling noise. * marks an adjusted p below {LEVEL}.")


def _profile_table(contrast: Contrast, order: list[int]) -> list[str]:
    profiles, rows = contrast._profiles, []
    errors = np.sqrt(profiles.variances)
    for at in order:
        own = profiles.each[at]
        cells = zip(own.entries, profiles.added[at], errors[at], strict=True)
        rows.append(
            [
                contrast._names[at],
                *map(number, (int(contrast._groups[at]) + 1, own.nodes, own.density)),
                *(
                    f"{x:z.2f} ({error:.2f})" if entry.observed else "-"
                    for entry, x, error in cells
                ),
            ]
        )
    return table(["network", "group", "nodes", "density", *FEATURES[contrast.kind]], rows)


def _distance_table(contrast: Contrast, order: list[int]) -> list[str]:
    distances, differs = contrast.distances.to_numpy(), contrast._differs
    rows = [
        [
            f"{row + 1:>2} {contrast._names[at]}",
            *(f"{distances[at, x]:.2f}{' *'[int(differs[at, x])]}" for x in order[:row]),
            *[""] * (len(order) - 1 - row),
        ]
        for row, at in enumerate(order)
    ]
    return table(["distance", *(f"{column} " for column in range(1, len(order)))], rows)
