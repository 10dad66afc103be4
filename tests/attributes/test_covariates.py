import itertools

import numpy as np
import pandas as pd
import pytest
from kind_samples import KINDS, from_means, two_groups
from scipy import optimize

import wgraph
from wgraph import InputError, LimitError
from wgraph.core.networks import design
from wgraph.plugins.fitters.sampler.chain import Chain
from wgraph.plugins.fitters.sampler.effects import Exposures, _Given
from wgraph.plugins.fitters.sampler.model import Model
from wgraph.plugins.fitters.sampler.priors import EFFECT_SD, log_cell_evidence
from wgraph.plugins.fitters.sampler.state import LINGERING, MEAN, SHAPE, make_graph

PLAIN = ("undirected", "binary")


def described(network, **columns):
    return wgraph.read_network(network, attributes=pd.DataFrame(columns, network.node_names))


def planted(kind=PLAIN, n=120, blocks=1.0, seed=0):
    """Sharing a team has the effect 1, and a unit of difference in x has −0.8."""
    rng = np.random.default_rng(seed)
    team, x, hidden = rng.integers(3, size=n), rng.normal(size=n), rng.integers(2, size=n)
    rates = 0.15 * np.exp((team[:, None] == team) - 0.8 * np.abs(x[:, None] - x))
    rates *= np.where(hidden[:, None] == hidden, blocks, 1 / blocks)
    network = from_means(
        kind, rates if kind[1] == "counts" else -np.expm1(-rates), np.arange(n) % 2
    )
    return described(network, team=np.array(list("abc"))[team], x=x)


@pytest.mark.parametrize("covariates", [["team"], ["team", "many"], ["x", "team"]])
@pytest.mark.parametrize("kind", KINDS)
def test_the_step_targets_the_posterior_summed_over_all_pairs(kind, covariates, monkeypatch):
    monkeypatch.setattr(design, "_FEW_GROUPS", 4)  # so that the pairs within `many` are listed
    n, rng = 24, np.random.default_rng(2)
    columns = {"team": np.arange(n) // 12, "many": np.arange(n) // 3 + 0.5, "x": rng.normal(size=n)}
    network = described(two_groups(kind, n, masked=True), **columns)
    network = wgraph.read_network(
        network, covariates=[x + ":same" * (x != "x") for x in covariates]
    )
    shared = Exposures(network, make_graph(network, 0.1))
    labels = np.arange(n) % 2 + (0 if network.sides is None else 2 * network.sides)
    chain = Chain(Model(shared.graph, shared), labels, n, True, rng)
    chain.moves = chain.moves._replace(collapsed_nodes=0.0, guided_jumps=0, random_jumps=0)
    chain.sweep(3)
    state, given = chain.state, _Given(shared, chain.state, chain.sums, chain.graph, slice(None))
    pairs = network.dyads()
    i, j = pairs[~network.is_unobserved(*pairs.T)].T
    values = np.array([each.at(i, j) for each in network.covariates]) / shared.units[:, None]
    counts, times = network.value_matrix.toarray()[i, j], np.ones((n, n))
    if network.values is None:
        times[shared.sources, shared.targets] = state.times[: len(shared.sources)]
        times[shared.sources, shared.targets] += LINGERING
    cells = state.labels[np.array([i, j])]
    cells = cells if network.directed else np.sort(cells, axis=0)

    def rates(effects):
        boosts = np.exp(effects @ values)
        return boosts / boosts.mean() * state.activity[0, i] * state.activity[-1, j]

    def exposures(effects):
        return rates(effects) * times[i, j]

    def plain(effects):
        total = counts @ np.log(rates(effects)) - effects @ effects / 2 / EFFECT_SD**2
        for k, other in set(zip(*cells, strict=True)):
            own, inside = (cells[0] == k) & (cells[1] == other), int(k == other)
            shape, mean = np.exp(state.hyper[[SHAPE + inside, MEAN + inside]])
            mean *= state.level[0, k] * state.level[-1, other]
            sums = counts[own].sum(), exposures(effects)[own].sum()
            total += log_cell_evidence(*sums, shape, mean)
        return total

    now, tried = chain.parts.effects._now, rng.normal(size=len(covariates)) / 2
    (before, _), (after, slope) = map(given.log_density, (now, chain.parts.effects._point(tried)))
    assert after - before == pytest.approx(plain(tried) - plain(now.effects), abs=1e-6)
    np.testing.assert_allclose(slope, optimize.approx_fprime(tried, plain, 1e-6), atol=2e-3)
    across = cells[0] != cells[1]  # the kernels must see the same exposures
    seen = chain.sums.exposure[0, :4, :4] * (1 - np.eye(4))
    expected = exposures(now.effects)[across].sum() * (1 if network.directed else 2)
    assert seen.sum() == pytest.approx(expected)


@pytest.mark.parametrize("kind", [PLAIN, ("directed", "counts"), ("bipartite", "binary")])
@pytest.mark.slow
def test_one_block_without_degrees_is_a_generalised_linear_model(kind):
    analysis = wgraph.analyze(
        planted(kind),
        covariates=["team", "x"],
        fitters="sampler:degrees=false",
        q_max=1,
        estimators=(),
    )
    network = analysis.network
    i, j = network.dyads().T
    values = np.array([np.ones(len(i)), *(each.at(i, j) for each in network.covariates)])
    seen = network.value_matrix.toarray()[i, j]

    def loss(effects):
        rates = np.exp(effects @ values)
        present = np.log(rates) if kind[1] == "counts" else rates + np.log(-np.expm1(-rates))
        return rates.sum() - seen @ present

    best = optimize.minimize(loss, [-2, 0, 0]).x
    rates = np.exp(best @ values)
    weights = rates if kind[1] == "counts" else rates**2 / np.expm1(rates)
    errors = np.sqrt(np.linalg.inv(values * weights @ values.T).diagonal())[1:]
    np.testing.assert_array_less(np.abs(analysis.effects["mean"] - best[1:]), 0.3 * errors)
    np.testing.assert_allclose(analysis.effects["sd"], errors, rtol=0.2)


@pytest.mark.parametrize("blocks", [1.0, 2.5])
@pytest.mark.slow
def test_residual_structure(blocks):
    analysis = wgraph.analyze(planted(blocks=blocks), covariates=["team", "x"], estimators=())
    effects = analysis.effects
    assert analysis.settings.weightings == ("sampled",)
    assert (analysis.residual_structure > 0.5) == (blocks > 1)
    np.testing.assert_array_less(np.abs(effects["mean"] - [1, -0.8]), 3.5 * effects["sd"])


@pytest.mark.slow
def test_from_files_to_the_store_the_report_and_predictions(cli, tmp_path):
    network = planted(n=40)
    names, x = np.array(network.node_names), network.attributes["x"].to_numpy()
    pd.DataFrame(names[network.edges], columns=["from", "to"]).to_csv("net.csv", index=False)
    network.attributes.to_csv("nodes.csv")
    pd.DataFrame(np.abs(x[:, None] - x), names, names).to_csv("gap.csv")
    given = "--attributes", "nodes.csv", "--covariate", "team", "--dyad-covariates", "gap.csv"
    done = cli("run", "net.csv", *given, "--effort", "quick", "--report", "r.html")
    said = " ".join(done.out.split())
    assert "does not allow for the covariates" in said and "blocks remain" in said
    assert "Sharing team" in (tmp_path / "r.html").read_text("utf-8")
    assert "Reused run 1" in cli("run", "net.csv", *given, "--effort", "quick").err
    assert cli("run", "net.csv", "--q-max", 2).status == cli("show", "net").status == 0
    with wgraph.Store("wgraph.db") as store:
        analysis, stored = store.load(1), store.query("select * from effects")
    pd.testing.assert_frame_equal(stored[list(analysis.effects)], analysis.effects)
    assert analysis.effects["covariate"].tolist() == ["team", "gap"]
    pairs = analysis.network.dyads()
    found = wgraph.predict(analysis, np.array(analysis.network.node_names)[pairs].tolist())
    gaps = analysis.network.covariates[1].at(*pairs.T)
    assert np.corrcoef(gaps, np.log(found["probability"]))[0, 1] < -0.5
    likeliest = found[found["status"] == "non-edge"]["probability"].nlargest(5)
    np.testing.assert_allclose(wgraph.predict(analysis, top=5)["probability"], likeliest)


def test_every_form_of_dyad_values_is_the_same():
    network, matrix = planted(n=12), np.random.default_rng(0).random((12, 12))
    matrix, names = matrix + matrix.T, network.node_names
    rows = [(names[j], names[i], matrix[i, j]) for i, j in itertools.combinations(range(12), 2)]
    forms = (
        {"far": matrix},
        {"far": matrix.tolist()},
        {"far": pd.DataFrame(matrix, names, names).iloc[::-1]},
        pd.DataFrame([*rows, ("stranger", "0", 1.0)], columns=["a", "b", "far"]),
    )
    read = [wgraph.read_network(network, dyad_covariates=form) for form in forms]
    assert len({each.fingerprint for each in read}) == 1
    with pytest.raises(InputError, match="'far' is missing for 1 pair, such as '0' and '1'"):
        wgraph.read_network(network, dyad_covariates=forms[-1].iloc[1:])


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (["tem"], "no node attribute 'tem'. It has 'team'"),
        (["gaps"], r"missing for 1 node \('0'\)"),
        (["one"], "'one' is constant"),
        (["own"], "no two nodes of a dyad share"),
        (["team", "copy"], "'copy' is collinear with 'team'"),
        (["team:difference"], "is not a number"),
    ],
)
def test_unfit_covariates_are_refused(covariates, message):
    team = list("ab") * 5
    columns = {"gaps": [None, *team[1:]], "one": ["x"] * 10, "own": list("abcdefghij")}
    network = described(two_groups(PLAIN, 10), team=team, copy=team, **columns)
    with pytest.raises(InputError, match=message):
        wgraph.analyze(network, covariates=covariates)


def test_only_numbers_need_every_pair():
    n = 50_000
    network = wgraph.Network.from_edges([(0, 1)], n_nodes=n)
    network = described(network, team=np.arange(n) % 5, home=np.arange(n) // 4, x=np.arange(n) / n)
    with pytest.raises(LimitError, match="past the limit of 2,000,000"):
        wgraph.read_network(network, covariates="x")
    held = design.Design.of(wgraph.read_network(network, covariates=["team", "home:same"]))
    assert held.values.shape == (2, 25 + 6 * n // 4) and held.sizes.sum() == network.n_dyads
