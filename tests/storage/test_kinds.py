"""Directed, two-mode and count networks, attributes, and posterior draws."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from hypothesis.strategies import floats
from scipy import stats
from storage_samples import (
    KINDS,
    network_of_kind,
    sample_analysis,
    sample_draws,
    sample_network,
    with_attributes,
    with_draws,
)
from storage_targets import outside_connection

from wgraph.core.runtime.errors import StoreError
from wgraph.storage import Store, models, packing
from wgraph.storage.draws import draw_parts


def test_every_kind_loads_back_equal_and_is_deleted_whole(store):
    networks = [with_attributes(network_of_kind(kind)) for kind in KINDS]
    analyses = [with_draws(sample_analysis(network, q_max=4)) for network in networks]
    runs = [store.save(analysis) for analysis in analyses]
    assert [store.load(run) for run in runs] == analyses
    flags = store.query("select directed, bipartite, counts from runs order by run")
    assert flags.to_numpy().tolist() == [[word in kind for word in flags] for kind in KINDS]
    for run in runs:
        store.delete(run)
    assert all(store.query(f"select * from {name}").empty for name in models.metadata.tables)


@pytest.mark.parametrize("kind", KINDS, ids=" ".join)
def test_the_views_are_right_for_each_kind(store, kind):
    analysis = sample_analysis(network_of_kind(kind), q_max=4)
    store.save(analysis)
    network, posterior = analysis.network, analysis.fit(4).posterior
    pairs = store.query("select * from block_connectivities where q = 4 order by 5, 6")
    expected = {
        "undirected": [[k, m] for k in range(4) for m in range(k, 4)],
        "directed": [[k, m] for k in range(4) for m in range(4)],
        "bipartite": [[0, 2], [0, 3], [1, 2], [1, 3]],
    }[kind[0]]
    assert pairs[["block", "other_block"]].to_numpy().tolist() == expected
    eta, zeta = posterior.parameters[:, pairs["block"], pairs["other_block"]]
    law = stats.gamma(eta, scale=1 / zeta) if "counts" in kind else stats.beta(eta, zeta)
    np.testing.assert_allclose(pairs[["connectivity", "sd"]].T, [law.mean(), law.std()])

    blocks = store.query("select * from block_proportions where q = 4 order by block")
    nodes = store.query("select * from node_blocks where q = 4 order by cast(node as integer)")
    if network.sides is None:
        assert blocks["side"].isna().all() and nodes["side"].isna().all()
        return
    assert blocks["side"].tolist() == [0, 0, 1, 1]
    assert nodes["side"].tolist() == network.sides.tolist() == (nodes["block"] // 2).tolist()
    for _, side in blocks.groupby("side"):
        law = stats.dirichlet(side["a"].to_numpy())
        np.testing.assert_allclose(side[["proportion", "sd"]].T, [law.mean(), law.var() ** 0.5])


def test_attributes_are_joined_to_memberships(store):
    store.save(sample_analysis())  # the same edges without attributes are another network
    analysis = sample_analysis(with_attributes(sample_network()))
    store.save(analysis)
    party, *_ = analysis.network.node_attributes
    ages = store.query("select * from node_attributes where attribute = 'age' order by number")
    assert ages["number"].tolist() == [node / 3 for node in range(12) if node != 2]
    assert set(ages["run"]) == {2} and ages["category"].isna().all()
    rows = store.query(
        "select * from attribute_memberships where q = 3 and attribute = :name",
        {"name": party.name},
    )
    found = rows.pivot_table("probability", "category", "block", "sum")
    assert found.index.tolist() == list(party.levels[:3])
    expected = [analysis.fit(3).memberships[party.values == code].sum(axis=0) for code in range(3)]
    np.testing.assert_allclose(found, expected)


def test_the_views_of_draws_are_exact(store):
    analysis = with_draws(sample_analysis())
    store.save(analysis)
    draws = analysis.fit(3, "sampler").draws
    rows = store.query(
        "select chain, sweep, value from draw_summaries"
        " where q = 3 and summary = 'log_likelihood' order by draw"
    )
    assert np.array_equal(rows.T, [draws.chain, draws.sweep, draws.summaries["log_likelihood"]])


def test_the_views_show_what_a_simulated_test_found(store):
    store.save(with_draws(sample_analysis()))
    found = store.query("select fixed, note, induced_exact from motif_results where p_error > 0")
    assert found.to_numpy().tolist() == [[True, "A 'note'.", str(2**70 + 1)]]
    found = store.query("select motif, node, observed from motif_excess where other_block is null")
    assert found.to_numpy().tolist() == [["0>1,1>2", "1", 2.5]]


def test_occupied_blocks_are_averaged_over_draws_or_else_over_fits(store):
    analysis = with_draws(sample_analysis(sample_network(n_nodes=6), q_max=6))
    store.save(analysis)
    found = store.query("select * from run_weightings").set_index("weighting")
    drawn = [len(set(row)) for fit in analysis.fits[6:] for row in fit.draws.labels]
    assert found["mean_occupied"]["sampled"] == pytest.approx(np.mean(drawn))
    assert found["mean_occupied"]["sampled"] < found["mean_q"]["sampled"]
    assert found["mean_occupied"]["map"] == analysis.fits[5].n_occupied < found["best_q"]["map"]
    assert found.index[found["shown"].astype(bool)].tolist() == ["sampled"]


def test_weights_that_sum_to_a_little_over_one_add_no_block(store):
    analysis = sample_analysis()
    store.save(replace(analysis, fit_weights={"bma": np.array([0, 0, 1 + 1e-15])}))
    assert store.query("select * from run_weightings where mean_q > 3").empty


@given(arrays(np.float32, array_shapes(min_dims=2), elements=floats(2.0**-149, 2.0**127, width=32)))
def test_any_positive_floats_are_packed_exactly(values):
    unpacked = packing.unpack_series(packing.pack_series(values), len(values))
    assert np.array_equal(unpacked, values.reshape(len(values), -1))


@pytest.mark.parametrize(("pairs", "most"), [("undirected", 2), ("directed", 3.3)])
def test_draws_take_few_bytes_per_node(pairs, most):
    network = network_of_kind((pairs, "binary"), 1000)
    draws = sample_draws(network, 8, 100, np.random.default_rng(0))
    ((_, *packed),) = dict(draw_parts(0, draws))[models.draw_arrays]
    assert sum(map(len, packed)) < most * draws.labels.size


@pytest.mark.parametrize(
    "damage",
    [
        "delete from wg_draws where draw = 1",
        "delete from wg_draws",
        "delete from wg_draw_arrays",
        "delete from wg_summary_values where draw = 1",
        "update wg_draw_arrays set rates = substr(rates, 1, 9)",
        "update wg_network_arrays set counts = null",
        "update wg_nodes set side = 1 - side",
        "delete from wg_attribute_values where node = 1",
        "delete from wg_categories",
    ],
)
def test_damaged_draws_and_kinds_are_refused(tmp_path, damage):
    with Store(tmp_path / "a.db") as store, outside_connection(tmp_path / "a.db") as connection:
        network = with_attributes(network_of_kind(("bipartite", "counts")))
        store.save(with_draws(sample_analysis(network)))
        connection.exec_driver_sql(damage)
        with pytest.raises(StoreError, match="run 1 is corrupt"):
            store.load(1)
