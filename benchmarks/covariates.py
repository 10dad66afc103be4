"""Covariates: the coverage of their intervals, a GLM's answer, and their worth in prediction.

    python benchmarks/covariates.py [simulated] [glm] [corpus] [--graphs 100]

Simulated graphs have 200 nodes, a category with the effect 1, a number with the effect −0.5, and a
decoy category with none. Every second graph has uneven degrees. `glm` needs statsmodels.
"""

import argparse
import functools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from harness import print_machine, print_table, reference_network
from held_out import hide_a_tenth, predicted, scores

import wgraph
from wgraph.core.runtime.seeds import derive_seed

TRUTH = {"team": 1.0, "age": -0.5, "decoy": 0.0}
CORPUS = {
    "frenchblog2007": ["party"],
    "lazega": ["Gender", "Office", "Practice", "School", "Years", "Age"],
    "tree_tree": None,
}


def draw(number, contrast, counts=False):
    """Two leftover blocks have `contrast` times the rate within that they have between."""
    rng, n = np.random.default_rng(derive_seed(0, "covariates", number, str(contrast))), 200
    team, decoy, blocks = rng.integers([[3], [4], [2]], size=(3, n))
    age, activity = rng.normal(size=n), rng.gamma(5, 0.2, n) if number % 2 else np.ones(n)
    rates = np.exp(TRUTH["team"] * (team[:, None] == team) + TRUTH["age"] * abs(age[:, None] - age))
    rates *= np.where(blocks[:, None] == blocks, contrast, 1) * np.outer(activity, activity)
    values = np.triu(rng.poisson(0.08 * rates / rates.mean()), 1)
    network = wgraph.Network.from_edges(
        np.argwhere(values), n_nodes=n, values=values[values > 0] if counts else None
    )
    table = pd.DataFrame({"team": team, "age": age, "decoy": decoy}, network.node_names)
    return wgraph.read_network(network, attributes=table, covariates=list(TRUTH))


def examine(contrast, number):
    analysis = wgraph.analyze(draw(number, contrast), estimators=(), seed=number, jobs=1)
    effects, truth = analysis.effects, list(TRUTH.values())
    is_right = (analysis.residual_structure > 0.5) == (contrast > 1)
    return [*((effects["low"] <= truth) & (effects["high"] >= truth)), is_right]


def simulated_rows(options):
    with ProcessPoolExecutor(options.jobs) as pool:
        for contrast in (1, 4):
            found = list(pool.map(functools.partial(examine, contrast), range(options.graphs)))
            yield "two" if contrast > 1 else "none", *(f"{x:.0%}" for x in np.mean(found, axis=0))


def glm_rows():
    import statsmodels.api as sm

    binary = sm.families.Binomial(sm.families.links.CLogLog())
    for family in (binary, sm.families.Poisson()):
        network = draw(0, 1, counts=family is not binary)
        i, j = network.dyads().T
        values = sm.add_constant(np.column_stack([each.at(i, j) for each in network.covariates]))
        theirs = sm.GLM(network.value_matrix.toarray()[i, j], values, family).fit()
        ours = wgraph.analyze(network, fitters="sampler:degrees=false", q_max=1, estimators=())
        for k, row in enumerate(ours.effects.itertuples(), 1):
            cells = (
                f"{a:.3f} ± {b:.3f}"
                for a, b in ((row.mean, row.sd), (theirs.params[k], theirs.bse[k]))
            )
            yield network.kind[1], row.covariate, *cells


def corpus_rows():
    for name, covariates in CORPUS.items():
        path = reference_network(name)
        given = {"dyad_covariates": path.with_suffix(".dyads.tsv")}
        given = (
            {"attributes": path.with_suffix(".nodes.tsv"), "covariates": covariates}
            if covariates
            else given
        )
        networks, losses = (wgraph.read_network(path), wgraph.read_network(path, **given)), []
        for split in range(5):
            pairs, is_edge = hide_a_tenth(networks[0], split)
            fits = (
                predicted(x.with_unobserved(pairs), pairs, weightings="sampled", seed=split)[0]
                for x in networks
            )
            losses.append([scores(chances(), is_edge)[0] for chances in fits])
        yield name, *(f"{loss:.4f}" for loss in np.mean(losses, axis=0))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["simulated", "glm", "corpus"])
    parser.add_argument("--graphs", type=int, default=100, help="graphs in each row")
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    options = parser.parse_args()
    print_machine()
    if "simulated" in options.parts:
        header = ["Leftover blocks", *(f"{name} covered" for name in TRUTH), "Structure right"]
        print_table(header, simulated_rows(options))
    if "glm" in options.parts:
        print_table(["Network", "Covariate", "wgraph", "statsmodels"], glm_rows())
    if "corpus" in options.parts:
        print_table(["Network", "Held-out loss without covariates", "with them"], corpus_rows())


if __name__ == "__main__":
    main()
