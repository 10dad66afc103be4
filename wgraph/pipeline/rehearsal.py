"""The helper process of `compiling`: plugins at work on a small network, for their kernels."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence

import numpy as np

from wgraph.pipeline.plan import make_plan
from wgraph.pipeline.steps import Steps
from wgraph.testing.fits import made_up_fits
from wgraph.testing.networks import of_other_kinds, ordinary


def rehearse(
    kind: Sequence[str],
    fitters: Sequence[str],
    estimators: Sequence[str],
    motifs: Sequence[str],
    with_draws: bool,
) -> None:
    network = next(iter(of_other_kinds(kind)), ordinary())
    if fitters:
        Steps(network, make_plan(fitters=fitters, estimators=(), effort="quick")).fit()
    plan = make_plan(estimators=estimators, motifs=motifs, effort="quick")
    Steps(network, plan).estimate(made_up_fits(network, [4], with_draws), {"": np.ones(1)})


if __name__ == "__main__":
    rehearse(**json.loads(sys.argv[1]))
