"""The report of a contrast."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from wgraph.core.profiles.features import FEATURES
from wgraph.evaluation.contrast.work import KINDS
from wgraph.report.html.rendering import python_call, render
from wgraph.report.plots import plot_contrast, plot_graphon
from wgraph.report.plots.contrast import MOST_NAMED
from wgraph.report.plots.saving import embedded_picture

if TYPE_CHECKING:
    from wgraph.evaluation.contrast import Contrast

_MOST_NETWORKS, _MOST_PAIRS = 200, 100


def contrast_page(contrast: Contrast, command: str | None) -> str:
    order, features = contrast._order, FEATURES[contrast.kind]
    groups, profiles = contrast.groups.to_dict("records"), contrast.profiles.to_dict("records")
    members = [contrast._members[at] for at in order]
    labels = {member.name: member.label for member in members if member.label is not None}
    return render(
        "contrast.html",
        contrast=contrast,
        kind=KINDS[contrast.kind],
        features=features,
        n_networks=len(order),
        n_groups=int(contrast._groups.max()) + 1,
        n_pairs=len(order) * (len(order) - 1) // 2,
        is_named=len(order) <= MOST_NAMED,
        labels=labels,
        networks=[
            (groups[at], profiles[at * len(features) : (at + 1) * len(features)])
            for at in order[:_MOST_NETWORKS]
        ],
        pairs=contrast.pairs.nsmallest(_MOST_PAIRS, "p_value").to_dict("records"),
        pictures={
            kind: embedded_picture(partial(plot_contrast, contrast, kind=kind))
            for kind in ("map", "distances", "profiles")
        },
        graphons={
            member.name: embedded_picture(partial(plot_graphon, member.graphon, size=100))
            for member in members
            if member.graphon is not None
        },
        credits=(),
        command=command,
        call=python_call("contrast", "networks", {"labels": labels, "seed": contrast.seed})
        if labels
        else ["wgraph.contrast(networks)"],
    )
