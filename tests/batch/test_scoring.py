import itertools
import math

import numpy as np
import pytest

import wgraph
from wgraph.core.heldout import make_folds
from wgraph.core.networks.network import Network
from wgraph.core.runtime.seeds import derive_seed
from wgraph.evaluation.comparison.scoring import auc, combine_folds, score_fold
from wgraph.pipeline.plan import make_plan
from wgraph.pipeline.steps import Steps


def scores_of(network, plan, n_folds):
    folds = [score_fold(network, plan, n_folds, index) for index in range(n_folds)]
    return {score.weighting: score for score in combine_folds(folds)}


def dense_hidden(network):
    rows, columns = np.indices((network.n_nodes,) * 2)
    return network.mask.contains(rows.ravel(), columns.ravel()).reshape(rows.shape)


def brute_force(network, plan, n_folds, weighting):
    """Each fold's dyads, log loss and AUC, from every one of its hidden dyads."""
    adjacency, results = network.adjacency.toarray() > 0, []
    for fold in make_folds(network, n_folds, derive_seed(plan.settings.seed, "scoring folds")):
        hidden = np.triu(dense_hidden(fold.training) & ~dense_hidden(network), 1)
        steps = Steps(fold.training, plan)
        fits = steps.fit()
        chances = sum(
            weight * fit.memberships @ fit.posterior.connectivity @ fit.memberships.T
            for fit, weight in zip(fits, steps.weigh(fits)[weighting], strict=True)
        )
        edges, others = chances[hidden & adjacency], np.sort(chances[hidden & ~adjacency])
        loss = -(np.log(edges).sum() + np.log(1 - others).sum()) / hidden.sum()
        below = np.searchsorted(others, edges * (1 - 1e-11))
        not_above = np.searchsorted(others, edges * (1 + 1e-11))
        results.append((hidden.sum(), loss, np.mean(below + not_above) / 2 / len(others)))
    return np.array(results).T


@pytest.mark.parametrize("weighting", ["map", "bma"])
def test_scores_equal_brute_force_over_all_dyads(planted, weighting):
    network = planted(30, 1, within=0.4).with_unobserved([(0, 1), (2, 9), (4, 5)])
    plan = make_plan(q_max=3, effort="quick", seed=3)
    dyads, losses, aucs = brute_force(network, plan, 4, weighting)
    score = scores_of(network, plan, 4)[weighting]
    assert dyads.sum() == network.n_observed
    assert score.fold_log_losses == pytest.approx(losses, rel=1e-10)
    assert score.fold_aucs == pytest.approx(aucs, abs=2e-3)
    assert score.log_loss == pytest.approx(dyads @ losses / dyads.sum(), rel=1e-10)
    assert score.log_loss_se == pytest.approx(losses.std(ddof=1) / 2, rel=1e-6)
    assert score.auc == pytest.approx(aucs.mean(), abs=1e-3)
    assert score.auc_se == pytest.approx(aucs.std(ddof=1) / 2, abs=1e-3)


def test_sampled_non_edges_give_the_scores_of_all_dyads():
    network = wgraph.simulate("product", 1200, rho=0.005, lam=3, seed=0)
    plan = make_plan(q_max=5, fitters="degree", weightings="map")
    assert len(next(make_folds(network, 2, 0)).first) < network.n_observed / 8
    _, losses, aucs = brute_force(network, plan, 2, "map")
    score = scores_of(network, plan, 2)["map"]
    assert score.fold_log_losses == pytest.approx(losses, rel=0.004)
    assert score.fold_aucs == pytest.approx(aucs, abs=0.004)


def test_auc_counts_pairs_with_their_multiplicity_and_ties_as_half():
    rng = np.random.default_rng(0)
    chances, is_edge = rng.integers(1, 6, 40) / 10, rng.random(40) < 0.4
    counts = rng.random(40) + 0.5
    pairs = list(itertools.product(np.flatnonzero(is_edge), np.flatnonzero(~is_edge)))
    won = [(np.sign(chances[i] - chances[j]) + 1) / 2 for i, j in pairs]
    expected = np.average(won, weights=[counts[i] * counts[j] for i, j in pairs])
    assert auc(chances, is_edge, counts) == pytest.approx(expected)


def test_one_block_has_an_auc_of_one_half_and_about_the_entropy_of_the_density(planted):
    network = planted(60, 0)
    score = scores_of(network, make_plan(q_max=1), 5)["map"]
    rho = network.density
    assert score.auc == pytest.approx(0.5)
    assert score.log_loss == pytest.approx(
        -rho * math.log(rho) - (1 - rho) * math.log(1 - rho), rel=0.01
    )


def test_stacking_is_never_scored_on_dyads_that_chose_its_weights(planted):
    """Flipping every dyad of a fold changes its score, and not one bit of the weights behind it."""
    from wgraph.plugins.weightings.stacking import Stacking

    seen = []

    class Watched(Stacking):
        def weigh(self, request):
            seen.append((super().weigh(request), request.held_out().multiplicity.sum()))
            return seen[-1][0]

    plan = make_plan(q_max=3, effort="quick", prior="empirical", weightings=Watched())
    network = planted(30, 2)
    fold = next(make_folds(network, 3, derive_seed(0, "scoring folds")))
    hidden = set(zip(fold.first.tolist(), fold.second.tolist(), strict=True))
    edges = set(map(tuple, network.edges.tolist()))
    flipped = Network.from_edges(sorted(edges ^ hidden), n_nodes=30)

    losses = [score_fold(one, plan, 3, 0)["stacking"].log_loss for one in (network, flipped)]
    (weights, chosen_on), (flipped_weights, _) = seen
    assert np.array_equal(weights, flipped_weights)
    assert losses[1] > 1.5 * losses[0]
    assert chosen_on == pytest.approx(network.n_observed - len(hidden))


@pytest.mark.parametrize(
    ("n_nodes", "edges"), [(2, [(0, 1)]), (6, []), (5, list(itertools.combinations(range(5), 2)))]
)
def test_a_network_of_one_kind_of_dyad_has_a_loss_and_no_auc(n_nodes, edges):
    network = Network.from_edges(edges, n_nodes=n_nodes)
    score = scores_of(network, make_plan(q_max=2, effort="quick"), 5)["bma"]
    assert 0 < score.log_loss < 1
    assert (score.auc, score.auc_se, score.folds) == (None, None, 5)
