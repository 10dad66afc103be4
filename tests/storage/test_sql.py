"""The views, the documented queries, and what a query may not do."""

import json
import re
import runpy
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from storage_samples import sample_analysis, sample_network, with_draws
from storage_targets import new_target

from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.results import HeldOutScore
from wgraph.storage import Store, models

DOCS = Path(__file__).parents[2] / "docs"
QUERIES = re.findall(r"```sql\n(.*?)```", (DOCS / "sql.md").read_text("utf-8"), re.DOTALL)


def analysis(seed):
    """503 nodes fill two pages of memberships and start a third."""
    made = sample_analysis(sample_network(n_nodes=503), seed=seed)
    results = [replace(r, weighting="bma", p_adjusted=0.01) for r in made.motif_results[:3]]
    return replace(
        made,
        fit_weights={**made.fit_weights, "bma": np.array([0.1, 0.2, 0.7])},
        motif_results=(*made.motif_results, *results),
    )


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def filled(request, tmp_path_factory):
    with new_target(request.param, tmp_path_factory.mktemp("sql")) as place, Store(place) as store:
        for seed in (0, 1):
            run = store.save(analysis(seed), tags="first-look")
            for weighting, loss in (("map", 0.5), ("bma", 0.25)):
                score = HeldOutScore(weighting, loss, 0.1, 0.75, 0.1, (loss,) * 2, (0.75,) * 2)
                store.save_scores(run, [score])
        yield store


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def drawn(request, tmp_path_factory):
    with new_target(request.param, tmp_path_factory.mktemp("sql")) as place, Store(place) as store:
        for q_max in (3, 8):
            store.save(with_draws(sample_analysis(sample_network(2, 60), q_max=q_max)))
        yield store


def test_the_schema_page_is_current():
    page = runpy.run_path(str(DOCS / "make_schema.py"))["page"]()
    assert page == (DOCS / "schema.md").read_text("utf-8"), "run docs/make_schema.py"


def test_every_view_has_its_documented_columns(filled, cli):
    described = runpy.run_path(str(DOCS / "make_schema.py"))
    help_text = cli("query", "--help").out
    for view, (_, columns) in described["VIEWS"].items():
        found = set(filled.query(f"select * from {view} limit 1").columns)
        assert set(columns) <= found <= {*columns, *described["SHARED"]}
        assert view in help_text


def test_the_membership_views_are_exact(filled):
    fit = analysis(1).fits[2]
    rows = filled.query(
        "select * from node_memberships where run = 2 and q = 3"
        " order by cast(node as integer), block"
    )
    assert np.array_equal(rows["probability"], fit.memberships.ravel())
    assert np.array_equal(rows["likeliest"], np.eye(3)[fit.labels].ravel())
    blocks = filled.query("select * from node_blocks where run = 2 and q = 3").set_index("node")
    expected = analysis(1).blocks("map").set_index("node")
    assert blocks[expected.columns].to_dict("index") == expected.to_dict("index")
    assert set(filled.query("select probability from node_blocks where q = 1")["probability"]) == {
        1
    }


def test_the_posterior_views_hold_its_parameters_and_moments(filled):
    fit = analysis(1).fits[2]
    posterior, upper = fit.posterior, np.triu_indices(3)
    blocks = filled.query("select * from block_proportions where run = 2 and q = 3 order by block")
    assert np.array_equal(blocks["a"], posterior.a)
    assert np.array_equal(blocks["nodes"], np.bincount(fit.labels))
    np.testing.assert_allclose(blocks["proportion"], stats.dirichlet.mean(posterior.a))
    np.testing.assert_allclose(blocks["sd"] ** 2, stats.dirichlet.var(posterior.a))
    pairs = filled.query(
        "select * from block_connectivities where run = 2 and q = 3 order by block, other_block"
    )
    beta = stats.beta(posterior.eta[upper], posterior.zeta[upper])
    assert np.array_equal(pairs[["eta", "zeta"]].T, beta.args)
    np.testing.assert_allclose(pairs[["connectivity", "sd"]].T, [beta.mean(), beta.std()])


def test_counts_are_numbers_in_sql_and_exact_as_text(filled):
    rows = filled.query(
        "select observed, observed_exact from motif_results"
        " where run = 1 and weighting = 'map' and observed > 6 order by observed"
    )
    counts = [7, analysis(0).network.n_edges, 2**70 + 1]
    assert rows["observed_exact"].tolist() == list(map(str, counts))
    np.testing.assert_allclose(rows["observed"].astype(float), np.array(counts, dtype=float))


def test_there_are_nine_queries():
    assert len(QUERIES) == 9


def assert_answers(store, sql):
    answer = store.query(sql)
    assert len(answer)
    if store.name.endswith(".db") and shutil.which("sqlite3"):
        shell = ["sqlite3", "-readonly", "-json", store.name, sql]
        rows = json.loads(subprocess.run(shell, capture_output=True, check=True).stdout)
        assert rows == [pytest.approx(row) for row in answer.to_dict("records")]
    return answer


@pytest.mark.parametrize("number", range(1, 8))
def test_a_documented_query_answers(filled, number):
    assert_answers(filled, QUERIES[number - 1])


def test_the_documented_queries_on_draws_give_the_right_answers(drawn):
    many, posterior = (assert_answers(drawn, sql) for sql in QUERIES[7:])
    assert many.to_numpy().tolist() == [[2, "sample", "sampled", pytest.approx(17 / 3)]]
    assert posterior["probability"][:3].tolist() == pytest.approx([1 / 6, 2 / 6, 3 / 6])
    corrected = assert_answers(
        drawn,
        "select avg(value) as probability from draw_summaries"
        " where summary = 'degree_corrected' group by run order by run",
    )
    assert corrected["probability"].tolist() == pytest.approx([9 / 24, 24 / 144])


def test_documented_queries_give_the_right_answers(filled):
    chosen = filled.query(
        "select sum(q * weight), max(case when best then q end), max(weight)"
        " from fit_weights where run = 1 and weighting = 'bma'"
    )
    assert chosen.iloc[0].tolist() == [pytest.approx(2.6), 3, 0.7]
    assert filled.query(QUERIES[2])["nodes"].sum() == len(filled.query(QUERIES[3])) == 503
    between = (analysis(1).fits[2].memberships > 0.1).sum(axis=1) > 1
    assert set(filled.query(QUERIES[4])["node"]) == set(map(str, np.flatnonzero(between)))
    assert filled.query(QUERIES[5])["mean_excess_loss"].tolist() == [0, 0.25]
    assert set(filled.query(QUERIES[6])["seed"]) == {0, 1}
    agreed = filled.query(
        "select count(*), min(best_q), max(best_q) from runs group by fingerprint"
    )
    assert agreed.to_numpy().tolist() == [[2, 3, 3]]


def test_parameters_are_bound_and_literals_left_alone(filled):
    answer = filled.query(
        """select weighting, ':a 100% %s ''?'' $1' as "x:y", :text as text, 7 % 4 as rest -- :b's
           from fit_weights /* :c */
           where weighting = 'tempered:t=2' and network like 's%' and run=:run and q = :run;""",
        {"run": np.int64(2), "text": "'; delete from wg_runs; --", "unused": 1},
    )
    assert answer.to_numpy().tolist() == [
        ["tempered:t=2", ":a 100% %s '?' $1", "'; delete from wg_runs; --", 3]
    ]
    assert len(filled.query("select * from node_blocks where node = :n", {"n": 7})) == 6


def test_each_database_keeps_its_own_dialect(filled):
    if filled.name.endswith(".db"):
        sql = "select value from runs, json_each(timings) where key = :step and run = 1"
        assert "tag" in filled.query("pragma table_info(tags)")["name"].tolist()
    else:
        sql = r"select (timings::json ->> :step)::float, $$:a'$$, e'\':b' from runs where run = 1"
    assert filled.query(sql, {"step": "fit"}).iloc[0, 0] == 1.5
    assert len(filled.query("explain select * from runs where run = :run", {"run": 1}))


def test_bad_queries_get_clear_errors(filled):
    for sql, message in {
        "select * from nowhere": "nowhere",
        "selec 1": "syntax error",
        "select :absent": "absent",
        "delete from runs": "read-only",
        "delete from wg_runs": "read-only",
    }.items():
        with pytest.raises(StoreError, match=f"the query failed: .*{message}"):
            filled.query(sql)
    with pytest.raises(UsageError, match="empty"):
        filled.query(" ")
    with pytest.raises(UsageError, match="by name"):
        filled.query("select ?", [1])


WRITES = [
    "update wg_runs set name = 'x'",
    "insert into wg_tags values (1, 'x') returning *",
    "with x as (select 1) delete from wg_tags",
    "with gone as (delete from wg_tags returning *) select * from gone",
    "drop view runs",
    "create table extra (x integer)",
    "create temp table extra (x integer)",
    "select 1 as x into extra",
    "select 1; delete from wg_tags",
    "commit; delete from wg_tags",
    "select 1; commit; begin read write; delete from wg_tags; commit",
    "explain select 1; commit; begin read write; delete from wg_tags; commit",
    "explain analyze delete from wg_tags",
    "set transaction read write",
    "set transaction read write; delete from wg_tags; commit",
    "select set_config('transaction_read_only', 'off', false)",
    "select setval('wg_runs_id_seq', 1)",
    "do $$ begin commit; delete from wg_tags; end $$",
    "copy wg_tags to '{folder}/out'",
    "attach '{folder}/out' as other",
    "vacuum into '{folder}/out'",
    "vacuum",
    "analyze",
    "pragma query_only = off",
    "pragma journal_mode = wal",
    "pragma user_version = 3",
    "pragma writable_schema = on",
    "update sqlite_master set sql = ''",
]


def test_no_query_writes(filled, tmp_path):
    def contents():
        return [filled.query(f"select * from {name}").to_csv() for name in models.metadata.tables]

    before = contents()
    for sql in WRITES:
        with pytest.raises(StoreError, match="the query failed"):
            filled.query(sql.format(folder=tmp_path))
    assert contents() == before
    assert list(tmp_path.iterdir()) == []
    filled.check_writable()
