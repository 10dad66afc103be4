"""Prints the schema page: `python docs/make_schema.py > docs/schema.md`.

Views and columns are read from a new store, so one that has no description here is an error.
"""

from __future__ import annotations

from collections.abc import Iterator

from wgraph import migrations
from wgraph.storage import Store, models, saving

#: Columns that mean the same in every view.
SHARED = {
    "run": "The run's id. Ids are never reused.",
    "network": "The name that the network had in this run. Two networks may share a name.",
    "fitter": "The fitter's label.",
    "q": "The number of blocks, empty ones included.",
    "weighting": "The weighting's label, with any options: `tempered:t=2`.",
    "block": "From 0 to q − 1, by side and then by increasing mean degree.",
    "side": "In a two-mode network, 0 for rows and 1 for columns. Otherwise null.",
    "contrast": "The contrast's id.",
    "study": "The study's id.",
}
FIT = {
    "elbo": "The variational lower bound on the log evidence.",
    "converged": "Whether the fitter said that it had converged.",
}
NODE = {
    "node": "The node's name. It is text, even if it looks like a number.",
    "degree": "Its number of observed edges, outgoing and incoming together.",
    "probability": "The probability that it is in the block.",
}
ATTRIBUTE = {
    "node": NODE["node"],
    "attribute": "The attribute's name.",
    "category": "The node's category, as text. Null if the attribute is numeric.",
    "number": "The node's number. Null if the attribute is categorical.",
}
DRAW = {
    "draw": "From 0 within the fit.",
    "chain": "The chain that made it.",
    "sweep": "After how many sweeps of that chain.",
}
PROFILED = {
    "network": "Its name in this contrast, which no other network there has.",
    "nodes": "Its number of nodes.",
    "edges": "Its number of edges.",
    "density": "The share of its observed dyads that are edges.",
}
GRAPH = {
    "nodes": "The simulated graph's size.",
    "rho": "The true graphon's density.",
    "lam": "The true graphon's unevenness.",
    "replicate": "Which draw of that graphon.",
}
VIEWS = {
    "runs": (
        "A row per run.",
        {
            "nodes": "The number of nodes.",
            "edges": "The number of edges.",
            "unobserved": "The number of unobserved dyads.",
            "weighting": "The weighting that `show` uses: `sampled`, `bma`, else the run's last.",
            "best_q": "The Q of the fit with most weight under it. Null if none has blocks.",
            "q_max": "As asked for. Null if Q was to grow until the bound peaked.",
            "seed": "The seed.",
            "prior": "The prior as asked for.",
            "prior_a": "The Dirichlet parameter that it stood for.",
            "prior_eta": "Its first Beta parameter. For counts, its Gamma shape.",
            "prior_zeta": "Its second Beta parameter. For counts, its Gamma rate.",
            "effort": "`quick`, `default` or `thorough`.",
            "version": "The release of wgraph that made the run.",
            "created_at": "When it was saved, as text in UTC: `2026-03-31T14:00:00Z`.",
            "seconds": "The time that it took.",
            "timings": "The seconds of each step (JSON).",
            "warnings": "Sentences on anything that calls for care (JSON).",
            "source": "Where the network was read from.",
            "format": "Its format.",
            "reader_options": "The reader's options that were given (JSON).",
            "cleaning": "How many entries each cleaning step touched (JSON).",
            "command": "The command that made the run, with no password.",
            "fingerprint": "SHA-256 of the network's whole content, with the nodes in order.",
            "directed": "Whether the network is directed.",
            "bipartite": "Whether it is two-mode.",
            "counts": "Whether its edges have counts.",
            "short_of_memory": "Whether lack of memory ended the search over Q early.",
        },
    ),
    "run_weightings": (
        "A row per run and weighting.",
        {
            "shown": "True for the weighting that `show` uses.",
            "best_q": "The Q of the fit with most weight.",
            "mean_q": "The expected Q, to nine decimals.",
            "mean_occupied": "The expected number of occupied blocks, likewise. It averages "
            "`occupied` of `fit_draws` where a fit has draws, and otherwise of `fits`.",
        },
    ),
    "tags": ("A row per run and tag.", {"tag": "The tag."}),
    "plugins": (
        "A row per run and plugin that it used.",
        {
            "kind": "`fitter`, `weighting` or `estimator`.",
            "label": "The name with the options that were given, as other views spell it.",
            "name": "The name alone.",
            "version": "Null if unknown, in which case the run is never reused.",
            "origin": "The distribution, file or module that supplied it.",
            "options": "Every option, defaults included (JSON).",
        },
    ),
    "motif_results": (
        "A row per run, motif, weighting and estimator.",
        {
            "motif": "The motif's name.",
            "estimator": "The estimator's label.",
            "observed": "The count: non-induced, unless the estimator has `induced=true`. "
            "From 2^63 up, SQLite rounds it to a float.",
            "probability": "The probability that one placement of the motif is present.",
            "expected": "The expected count.",
            "sd": "The count's standard deviation.",
            "z": "(observed − expected) / sd.",
            "p_value": "Two-sided.",
            "p_adjusted": "Holm's, across the motifs of this run, weighting and estimator.",
            "ratio": "observed / expected.",
            "sd_error": "The standard error of `sd`. Null if `sd` is exact.",
            "observed_exact": "The count as text, exact at any size.",
            "p_error": "The Monte Carlo error of `p_value`, if it was simulated.",
            "fixed": "True if the null holds this count fixed, so that there is nothing to test.",
            "note": "What the estimator has to say about this result.",
            "induced": "The induced count, where it is given. Rounded like `observed`.",
            "induced_exact": "The same as text.",
            "induced_expected": "The expected induced count.",
            "expected_low": "The 2.5% point of the count under the null. Null in runs before 0.3.",
            "expected_high": "Its 97.5% point.",
        },
    ),
    "index_results": (
        "A row per two-mode run, index, weighting and estimator. The columns are as above.",
        {
            "statistic": "`nodf` or `modularity`.",
            "estimator": "The estimator's label.",
            "observed": "The network's value.",
            "expected": "Its mean under the null.",
            "sd": "Its standard deviation.",
            "expected_low": "Its 2.5% point.",
            "expected_high": "Its 97.5% point.",
            "ratio": "observed / expected.",
            "z": "(observed − expected) / sd.",
            "p_value": "Two-sided.",
            "p_adjusted": "Holm's, across the two indices.",
            "p_error": "The Monte Carlo error of `p_value`.",
            "sd_error": "That of `sd`.",
            "note": "What the estimator has to say about this result.",
        },
    ),
    "motif_excess": (
        "A row per node or pair of blocks that holds much of a motif result's excess or shortfall. "
        "Blocks are those of the weighting's best fit.",
        {
            "motif": "The motif's name.",
            "estimator": "The estimator's label.",
            "node": "The node's name. Null for a pair of blocks.",
            "block": "The node's block, or the first of the pair.",
            "other_block": "The second of the pair. Null for a node.",
            "observed": "Its share of the motif's copies.",
            "expected": "Its mean share under the test's null.",
        },
    ),
    "fits": (
        "A row per fit. `run`, `fitter` and `q` identify a fit in every view.",
        {
            **FIT,
            "iterations": "How many the fitter took.",
            "occupied": "The number of blocks that are some node's likeliest.",
            "listed": "Whether the fit has rows in `node_memberships` and `node_blocks`.",
        },
    ),
    "fit_weights": (
        "A row per fit and weighting.",
        {
            **FIT,
            "weight": "The fit's share of the weight that block models have, so these sum to 1.",
            "best": "True for the one fit with most weight in this run and weighting. "
            "Under `ensemble`, it is the heaviest that has no mechanisms.",
        },
    ),
    "blockless_fits": (
        "A row per model of a fitter that has no blocks. The views of fits leave these out.",
        {
            "model": "The name of the model's class.",
            "converged": "Whether its chains meet the standard. NULL if it has none.",
            "r_hat": "The largest R-hat of its traces.",
            "effective_samples": "Their smallest effective sample size.",
        },
    ),
    "positions": (
        "A row per node and model that gives it a position, as `distance` does.",
        {
            "node": "Its name.",
            "x": "Its mean place on the first principal axis of the aligned draws.",
            "y": "The same on the second.",
            "sd": "The root mean square distance of its draws from that place, in the plane.",
        },
    ),
    "families": (
        "A row per family of models that `ensemble` weighed.",
        {
            "fitter": "The fitter that stood for it.",
            "family": "It is `groups`, `groups with closure` or `a space`.",
            "weight": "Its share of the weight.",
            "low": "The lower end of the central 95% interval.",
            "high": "The upper end.",
            "probability": "That it has more weight than any other family.",
            "log_loss": "Of the family alone, in nats per held-out dyad.",
        },
    ),
    "blockless_weights": (
        "A row per such model, and weighting that was shown it.",
        {"weight": "The model's share of all the weight. The rest is divided as in `fit_weights`."},
    ),
    "fit_diagnostics": (
        "A row per number that a fitter kept with a fit.",
        {"diagnostic": "Its name.", "value": "Its value."},
    ),
    "fit_draws": (
        "A row per posterior draw. A sampler's fit holds its draws that have `q` blocks.",
        {**DRAW, "occupied": "The number of blocks that hold a node in this draw."},
    ),
    "draw_summaries": (
        "A row per draw and number that the sampler kept with it.",
        {
            **DRAW,
            "summary": "Its name, such as `log_likelihood`, or `degree_corrected` (1 or 0).",
            "value": "Its value.",
        },
    ),
    "block_proportions": (
        "A row per fit and block. The proportions' posterior is Dirichlet(`a`).",
        {
            "proportion": "The posterior mean share of the nodes, or of its side's, in the block.",
            "sd": "Its posterior standard deviation.",
            "a": "The block's Dirichlet parameter.",
            "nodes": "The number of nodes whose likeliest block this is.",
        },
    ),
    "block_connectivities": (
        "A row per fit and pair of blocks: unordered, or ordered if the network is directed, or a "
        "row block and a column block if it is two-mode. The posterior is Beta(`eta`, `zeta`). For "
        "counts it is Gamma with shape `eta` and rate `zeta`.",
        {
            "other_block": "At least `block`. If directed, any block: edges run to it.",
            "connectivity": "The posterior mean probability of an edge, or the mean count.",
            "sd": "Its posterior standard deviation.",
            "eta": "The posterior's first parameter.",
            "zeta": "The second.",
        },
    ),
    "node_memberships": (
        "A row per listed fit, node and block. A node's probabilities sum to 1 in each fit.\n\n"
        f"A run with at most {saving.ALL_LISTED_UP_TO:,} memberships (nodes × blocks, over its "
        "fits) lists every fit. A larger one lists each weighting's best fit, and then the fits "
        f"with a weight of {saving.LEAST_LISTED_WEIGHT} or more, heaviest first, while the total "
        f"stays within {saving.WEIGHTED_LISTED_UP_TO:,}. The other fits are stored too, "
        "compressed: `wgraph export RUN --q N` and `Store.load` give them.",
        {**NODE, "likeliest": "True for the node's one likeliest block."},
    ),
    "node_blocks": ("A row per listed fit and node, for its likeliest block.", NODE),
    "node_attributes": ("A row per run, node and attribute, unless it is missing.", ATTRIBUTE),
    "attribute_memberships": (
        "`node_attributes` joined to `node_memberships`: a row per listed fit, node, attribute "
        "and block.",
        {
            **ATTRIBUTE,
            "probability": NODE["probability"],
            "likeliest": "True for the node's one likeliest block.",
        },
    ),
    "effects": (
        "A row per run and covariate: what one unit adds to the log of a pair's rate.",
        {
            "covariate": "Its name.",
            "kind": "`same` category, `difference` of a number or `dyad` value. For a node's own "
            "value, `sender`, `receiver`, `activity` or `offset`.",
            "mean": "The posterior mean.",
            "sd": "The posterior standard deviation.",
            "low": "The lower end of the central 95% interval.",
            "high": "The upper end.",
            "level": "For a node's category, the level that this row is about.",
            "reference": "The level that it is set against.",
        },
    ),
    "mechanisms": (
        "A row per run and mechanism: the share of the edges that it made.",
        {
            "mechanism": "`closure` or `reciprocity`.",
            "share": "The posterior mean, in which draws without the mechanism count as 0.",
            "low": "The lower end of the central 95% interval.",
            "high": "The upper end.",
            "probability": "The probability that the mechanism is present.",
        },
    ),
    "edge_origins": (
        "A row per edge of each run that has a mechanism.",
        {
            "source": "The name of one node, which is the sender of an arc.",
            "target": "The name of the other.",
            "closure": "The probability that closure made the edge. NULL if not in the model.",
            "reciprocity": "The probability that the arc is a reply, likewise.",
        },
    ),
    "dispersions": (
        "A row per run with `--overdispersed`.",
        {
            "dispersion": "The posterior mean of a count's variance over its mean, given its rate.",
            "low": "The lower end of the central 95% interval.",
            "high": "The upper end.",
        },
    ),
    "held_out_scores": (
        "A row per run, weighting and number of folds that `wgraph compare` has scored.",
        {
            "folds": "The number of folds.",
            "log_loss": "Nats per held-out dyad. Lower is better.",
            "log_loss_se": "Its standard error.",
            "auc": "The area under the ROC curve.",
            "auc_se": "Its standard error.",
            "fold_log_losses": "Each fold's log loss (JSON).",
            "fold_aucs": "Each fold's area (JSON).",
            "count_log_loss": "In a network of counts, the log loss of the very counts.",
            "count_log_loss_se": "Its standard error.",
            "fold_count_log_losses": "Each fold's (JSON).",
        },
    ),
    "contrasts": (
        "A row per set of networks that `wgraph contrast` has compared.",
        {
            "created_at": "When it was first made, as text in UTC.",
            "version": "The release of wgraph.",
            "command": "The command that made it.",
            "label_p_value": "That of the permutation test of the labels. Null without labels.",
            "findings": "Its sentences (JSON).",
        },
    ),
    "contrast_networks": (
        "A row per contrast and network.",
        {
            **PROFILED,
            "group_number": "Its group of alike networks, from 1.",
            "label": "The label that it was given.",
            "kind": "`undirected`, `directed` or `bipartite`.",
            "fingerprint": "As in `runs`, by which the two can be joined.",
        },
    ),
    "contrast_profiles": (
        "A row per contrast, network and motif.",
        {
            **PROFILED,
            "motif": "The motif's name.",
            "observed": "Its non-induced count.",
            "log_ratio": "The log of that count over what size and density give, less its bias.",
            "se": "Its standard error.",
            "added": "What remains of `log_ratio` beyond what the degrees give. For the motifs "
            "that measure the degrees, it is `log_ratio`. Distances and tests use this. Where "
            "`observed` is 0, both are only upper bounds.",
            "added_se": "Its standard error.",
        },
    ),
    "contrast_pairs": (
        "A row per contrast and pair of networks, in the order in which they were given.",
        {
            "first": "The name of the earlier network.",
            "second": "That of the later.",
            "distance": "The distance between their profiles, corrected for sampling noise.",
            "noise": "The distance that sampling alone would give, were it not corrected.",
            "p_value": "For the test that both come from one graphon, up to density.",
            "p_adjusted": "Holm's, across the contrast's pairs.",
            "motifs": "Those that would each alone bring `p_value` below 0.05, parted by commas.",
            "same_nodes": "True if the two seem to be on the same nodes, and so not independent.",
        },
    ),
    "studies": (
        "A row per simulation study.",
        {
            "created_at": "When it was begun, as text in UTC.",
            "version": "The release of wgraph.",
            "settings": "What its graphs share (JSON).",
            "plugins": "Its plugins, with their versions and options (JSON).",
        },
    ),
    "study_results": (
        "A row per study, simulated graph and weighting.",
        {
            **GRAPH,
            "best_q": "The Q with most weight.",
            "rmse": "The root mean square error of the graphon's posterior mean.",
            "coverage": "The share of the square where the 95% band holds the true graphon.",
            "seconds": "The time for the graph, all weightings together.",
        },
    ),
    "study_weights": (
        "A row per row of `study_results` and Q.",
        {**GRAPH, "weight": "The weight on this Q, summed over fitters."},
    ),
    "study_motifs": (
        "A row per row of `study_results` and motif.",
        {
            **GRAPH,
            "motif": "The motif's name.",
            "kl": "The Kullback–Leibler divergence between its true and estimated probabilities.",
        },
    ),
}

OPENING = """\
# The store's schema

<!-- Made by `python docs/make_schema.py > docs/schema.md`. Edit that script, not this page. -->

These views are the store's public face. Later releases may add views and columns, but keep the
ones here. They are the same in SQLite and PostgreSQL, and need no function of wgraph's.
[The store and SQL](sql.md) has example queries.

An undefined number is null. True and false are 1 and 0 in SQLite; `where converged` works in both.
JSON is held as text: read it with `timings ->> 'fit'` in SQLite, and with `timings::json ->> 'fit'`
in PostgreSQL. These columns mean the same wherever they appear:
"""
TABLES = """\
## Tables

The tables behind the views (schema {revision}) may change in any release, through a migration.
Query the views instead. Arrays are encoded as in `wgraph/storage/packing.py`. A character that a
database cannot hold (NUL, or an undecodable byte of a file name) is stored as U+FDD0 and four hex
digits, and wgraph gives the original back.
"""


def table(header: tuple[str, str], rows: dict[str, str]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |\n|---|---|"
    yield from (f"| `{name}` | {meaning} |" for name, meaning in rows.items())
    yield ""


def lines(store: Store) -> Iterator[str]:
    yield OPENING
    yield from table(("Column", "Meaning"), SHARED)
    views = store.query("select name from sqlite_master where type = 'view'")["name"]
    assert set(views) == set(VIEWS)
    for view, (about, described) in VIEWS.items():
        columns = list(store.query(f"select * from {view}").columns)
        shared = [name for name in columns if name not in described]
        assert set(shared) <= set(SHARED) and set(described) <= set(columns), view
        yield f"## {view}\n\n{about}\n"
        rows = {"`, `".join(shared): "As above."}
        rows |= {name: described[name] for name in columns if name in described}
        yield from table(("Column", "Meaning"), rows)
    yield TABLES.format(revision=migrations.head())
    tables = {name: found.info["about"] for name, found in models.metadata.tables.items()}
    tables[migrations.VERSION_TABLE] = "The schema's revision, kept by Alembic."
    yield from table(("Table", "A row holds"), tables)


def page() -> str:
    with Store(":memory:") as store:
        return "\n".join(lines(store))


if __name__ == "__main__":
    print(page(), end="")
