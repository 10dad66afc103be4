"""wgraph's terms beside the coefficients that ergm and amen publish for the same networks.

    python benchmarks/published.py [--seed N]

Those are log odds or probits, so only the signs should agree. A published coefficient is clear if
it is at least twice its standard error, and a mechanism counts as positive if it is likelier
present than not. `q_max=1` leaves the blocks out, as their models do.
"""

import argparse

import numpy as np
import pandas as pd
from harness import print_table, reference_folder

import wgraph

LAZEGA = {
    "gwesp.fixed.1.09861228866811": "closure",
    "nodecov.Seniority": "Seniority:activity",
    "nodecov.Practice": "Practice:activity=number",
    **{f"nodematch.{name}": name for name in ("Practice", "Gender", "Office")},
}
AMEN = {
    f"{name}.{end}": f"{name}:{kind}=number"
    for end, kind in (("row", "sender"), ("col", "receiver"))
    for name in ("female", "seniority", "age", "practice")
} | {"advice.dyad": "advice", "cowork.dyad": "cowork", "samepractice.dyad": "practice:same"}
#: The data, the published model, what wgraph calls its terms, and any further options.
CASES = [
    ("flomarriage", "edges + triangle", {"triangle": "closure"}, {}),
    ("flomarriage", 'edges + nodecov("wealth")', {"nodecov.wealth": "wealth:activity"}, {}),
    ("samplk3", "edges + mutual", {"mutual": "reciprocity"}, {}),
    ("samplk3", "edges + mutual", {"mutual": "reciprocity"}, {"q_max": 1}),
    ("lazega_partners", "edges + gwesp(log 3) + covariates", LAZEGA, {}),
    ("lazega_amen", "friendship, probit SRRM", AMEN | {"rho": "reciprocity"}, {}),
]


def read(data):
    """The network with all its nodes, and any covariates of pairs."""
    folder, dyads = reference_folder() / "published", {}
    if data != "lazega_amen":
        edges, table = folder / f"{data}.csv", folder / f"{data}.nodes.csv"
    else:
        edges, table = folder / data / "friendship.csv", folder / data / "nodes.csv"
    options = {"directed": data in ("samplk3", "lazega_amen"), "nodes": table, "attributes": table}
    network = wgraph.read_network(edges, **options)
    for name in ("advice", "cowork") if data == "lazega_amen" else ():
        other = wgraph.read_network(edges.with_stem(name), **options)
        order = [other.node_names.index(node) for node in network.node_names]
        dyads[name] = other.adjacency.toarray()[np.ix_(order, order)]
    return network, dyads


def rows(seed):
    table = pd.read_csv(reference_folder() / "published" / "coefficients.tsv", sep="\t")
    table = table.set_index(["data", "model", "term"])
    for data, model, terms, options in CASES:
        network, dyads = read(data)
        mechanisms = [name for name in terms.values() if name in ("closure", "reciprocity")]
        covariates = [name for name in terms.values() if name not in (*mechanisms, *dyads)]
        given = {"covariates": covariates, "dyad_covariates": dyads or None, **options}
        analysis = wgraph.analyze(
            network, weightings="sampled", mechanisms=mechanisms, estimators=(), seed=seed, **given
        )
        found = {x.covariate: (x.mean, x.low, x.high, "") for x in analysis.effects.itertuples()}
        leanings = {name: figures[0] for name, figures in found.items()}
        for x in analysis.mechanisms.itertuples():
            leanings[x.mechanism] = x.probability - 0.5
            found[x.mechanism] = x.share, x.low, x.high, f", probability {x.probability:.2f}"
        for term, own in terms.items():
            published, (mean, low, high, more) = table.loc[data, model, term], found[own]
            is_clear = abs(published.estimate) >= 2 * published.se
            sign = (
                "-" if not is_clear else "yes" if leanings[own] * published.estimate > 0 else "NO"
            )
            yield (
                *(
                    f"{data} {options or ''}",
                    term,
                    f"{published.estimate:.3g} ({published.se:.2g})",
                ),
                *(f"{mean:.3g} ({low:.3g} to {high:.3g}){more}", sign, analysis.best_fit().q),
                "yes" if analysis.sampling.converged else "no",
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    header = [
        "Data",
        "Term",
        "Published (se)",
        "wgraph (95%)",
        "Clear sign agrees",
        "Q",
        "Converged",
    ]
    print_table(header, rows(parser.parse_args().seed))


if __name__ == "__main__":
    main()
