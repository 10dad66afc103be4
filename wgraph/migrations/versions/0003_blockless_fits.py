"""Fits without blocks, the order in which runs were asked for, counts' ranges, and indices.

It only adds tables and columns, so no row is rewritten and no table rebuilt.
"""

from typing import Any

from alembic import op
from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    PrimaryKeyConstraint,
    Text,
)

revision = "0003"
down_revision = "0002"

_RUN = "r.id AS run, r.name AS network"
_OF_RUN = "FROM wg_runs r JOIN wg_blockless_fits f ON f.run_id = r.id"
_RUNS = f"""
            SELECT {_RUN}, n.nodes, n.edges, n.unobserved, r.weighting,
                NULLIF(r.best_q, 0) AS best_q, r.q_max, r.seed,
                r.prior, r.prior_a, r.prior_eta, r.prior_zeta, r.effort, r.version, r.created_at,
                r.seconds, r.timings, r.warnings, r.source, r.format, r.reader_options, r.cleaning,
                r.command, n.fingerprint, n.directed, n.bipartite, n.counts, r.short_of_memory
            FROM wg_runs r JOIN wg_networks n ON n.id = r.network_id"""
_MOTIF_RESULTS = f"""
            SELECT {_RUN}, x.motif, x.weighting, x.estimator,
                CAST(x.observed AS NUMERIC) AS observed, x.probability, x.expected, x.sd, x.z,
                x.p_value, x.p_adjusted, x.ratio, x.sd_error, x.observed AS observed_exact,
                x.p_error, x.fixed, x.note, CAST(x.induced AS NUMERIC) AS induced,
                x.induced AS induced_exact, x.induced_expected, x.expected_low, x.expected_high
            FROM wg_runs r JOIN wg_motif_results x ON x.run_id = r.id"""
_NEW_VIEWS = {
    "index_results": f"""
            SELECT {_RUN}, x.statistic, x.weighting, x.estimator, x.observed, x.expected, x.sd,
                x.expected_low, x.expected_high, x.ratio, x.z, x.p_value, x.p_adjusted, x.p_error,
                x.sd_error, x.note
            FROM wg_runs r JOIN wg_index_results x ON x.run_id = r.id""",
    "blockless_fits": f"SELECT {_RUN}, f.fitter, f.model {_OF_RUN}",
    "blockless_weights": f"""
            SELECT {_RUN}, f.fitter, x.weighting, x.weight {_OF_RUN}
            JOIN wg_blockless_weights x ON x.run_id = f.run_id AND x.fit = f.fit""",
}


def upgrade() -> None:
    bind = op.get_bind()
    is_sqlite = bind.dialect.name == "sqlite"
    # Readers lock wg_runs first. So must this, or PostgreSQL could find a deadlock.
    op.add_column("wg_runs", Column("turn", BigInteger))
    op.create_index("ix_wg_runs_turn", "wg_runs", ["turn"])
    for name in ("expected_low", "expected_high"):
        op.add_column("wg_motif_results", Column(name, Double))
    for table, (key, columns) in _tables().items():
        op.create_table(
            table,
            *_required(Integer, f"run_id {key}"),
            *columns,
            PrimaryKeyConstraint("run_id", *key.split(), name=f"pk_{table}"),
            ForeignKeyConstraint(
                ["run_id"], ["wg_runs.id"], f"fk_{table}_wg_runs", ondelete="CASCADE"
            ),
            sqlite_with_rowid=any(isinstance(column.type, LargeBinary) for column in columns),
        )
        if not is_sqlite:
            _grant_like("wg_runs", table)
    # Replacing keeps PostgreSQL's grants, and the views that users have built on these.
    for name, select in {"runs": _RUNS, "motif_results": _MOTIF_RESULTS}.items():
        if is_sqlite:
            bind.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
        bind.exec_driver_sql(f"CREATE {'' if is_sqlite else 'OR REPLACE '}VIEW {name} AS {select}")
    for name, select in _NEW_VIEWS.items():
        bind.exec_driver_sql(f"CREATE VIEW {name} AS {select}")
        if not is_sqlite:
            _grant_like("fits", name)


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, autoincrement=False) for name in names.split()]


def _tables() -> dict[str, tuple[str, list[Column[Any]]]]:
    """For each new table: what its key adds to the run's, and its other columns."""
    array = [*_required(Text, "name dtype shape"), *_required(LargeBinary, "data")]
    weight = [*_required(Text, "weighting"), *_required(Double, "weight")]
    figures = "expected sd expected_low expected_high ratio z p_value p_adjusted p_error sd_error"
    index = [*_required(Text, "statistic weighting estimator"), *_required(Double, "observed")]
    index += [*(Column(name, Double) for name in figures.split()), Column("note", Text)]
    return {
        "wg_index_results": ("position", index),
        "wg_blockless_fits": ("fit", _required(Text, "fitter model")),
        "wg_blockless_arrays": ("fit position", array),
        "wg_blockless_weights": ("fit position", weight),
    }


def _grant_like(old: str, new: str) -> None:
    """Whoever could read or write runs on PostgreSQL must still be able to, whole."""
    op.execute(f"""
        DO $$ DECLARE held record; BEGIN
            FOR held IN
                SELECT a.privilege_type,
                    CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END AS who
                FROM pg_class c, aclexplode(coalesce(c.relacl, acldefault('r', c.relowner))) a
                WHERE c.oid = '{old}'::regclass
            LOOP
                EXECUTE 'GRANT ' || held.privilege_type || ' ON {new} TO ' || held.who;
            END LOOP;
        END $$""")
