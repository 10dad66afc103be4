"""Seeded results of every method, so that a change which should move no number is seen not to.

After a change that should, run `python tests/pinned.py > tests/pinned.json` and raise the version.
"""

import json

import numpy as np
from kind_samples import KINDS, two_groups

import wgraph

ESTIMATORS = ["posterior", "conditional", "calibrated", "calibrated:degrees=true"]
MOTIFS = {"undirected": "triangle", "directed": "feedforward", "bipartite": "butterfly"}


def numbers(analysis):
    u, found = np.array([0.1, 0.5, 0.9]), {}
    for label, weights in analysis.fit_weights.items():
        predicted = wgraph.predict(analysis, top=3, weighting=label).select_dtypes(float)
        found[f"{label}: weights"] = weights[weights > 0.01]
        found[f"{label}: graphon"] = analysis.graphon(label).mean(u, u[::-1])
        found[f"{label}: predictions"] = predicted.to_numpy().ravel()
    for row in analysis.motif_results:
        found[f"{row.weighting}: {row.estimator}"] = [row.expected, row.sd, row.p_value or 0]
    if analysis.sampling:
        found["traces"] = [x.mean() for _, x in sorted(analysis.sampling.traces.items())]
    return {name: [float(f"{x:.9g}") for x in values] for name, values in found.items()}


def run(network, **options):
    settings = {"weightings": "sampled", "estimators": ESTIMATORS, "effort": "quick", **options}
    return numbers(wgraph.analyze(network, motifs=MOTIFS[network.kind[0]], seed=7, **settings))


def of_kind(kind):
    network = two_groups(kind, 42, masked=kind[1] == "counts")
    return run(network, q_max=4, weightings=["sampled", "bma", "stacking"])


def with_covariate(values):
    network = wgraph.read_network(
        two_groups(KINDS[2], 42),
        attributes={"x": dict(zip(map(str, range(42)), values, strict=True))},
    )
    return run(network, covariates="x")


def scores():
    options = {"weightings": ["map", "sampled"], "folds": 2, "effort": "quick", "jobs": 1}
    table = wgraph.compare(two_groups(KINDS[0], 42), estimators=(), **options).networks
    return {"log losses": [float(f"{x:.9g}") for x in table["log_loss"]]}


CASES = {
    **{" ".join(kind): lambda kind=kind: of_kind(kind) for kind in KINDS},
    "every move": lambda: run(two_groups(KINDS[0], 36), fitters="sampler:sweeps=768"),
    "gibbs": lambda: run(two_groups(KINDS[0], 42), fitters="gibbs", weightings="bma", q_max=3),
    "category": lambda: with_covariate(["abc"[i % 3] for i in range(42)]),
    "number": lambda: with_covariate(np.sqrt(np.arange(42)).tolist()),
    "held out": scores,
}

if __name__ == "__main__":
    cases = {name: json.dumps(case()).replace('], "', '],\n  "') for name, case in CASES.items()}
    print("{\n" + ",\n".join(f' "{name}":\n {text}' for name, text in cases.items()) + "\n}")
