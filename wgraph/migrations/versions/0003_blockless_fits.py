"""Fits without blocks, families, the order of runs, ranges, indices, contrasts and mechanisms.

It only adds tables and columns, so no row is rewritten and no table rebuilt.
"""

from typing import Any

from alembic import op
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    PrimaryKeyConstraint,
    Text,
    UniqueConstraint,
)

revision = "0003"
down_revision = "0002"

_RUN = "r.id AS run, r.name AS network"
_OF_RUN = "FROM wg_runs r JOIN wg_blockless_fits f ON f.run_id = r.id"
_PROFILED = "FROM wg_contrast_networks n JOIN wg_profiles p ON p.id = n.profile_id"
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
_EFFECTS = f"""
            SELECT {_RUN}, x.covariate, x.kind, x.mean, x.sd, x.low, x.high, x.level, x.reference
            FROM wg_runs r JOIN wg_effects x ON x.run_id = r.id"""
_SCORES = f"""
            SELECT {_RUN}, x.weighting, x.folds, x.log_loss, x.log_loss_se, x.auc, x.auc_se,
                x.fold_log_losses, x.fold_aucs, x.count_log_loss, x.count_log_loss_se,
                x.fold_count_log_losses
            FROM wg_runs r JOIN wg_scores x ON x.run_id = r.id"""
_GROWN_VIEWS = {
    "runs": _RUNS,
    "motif_results": _MOTIF_RESULTS,
    "effects": _EFFECTS,
    "held_out_scores": _SCORES,
}
_NEW_COLUMNS = (
    ("wg_motif_results", "expected_low expected_high", Double),
    ("wg_covariates", "level reference", Text),
    ("wg_effects", "level reference", Text),
    ("wg_scores", "count_log_loss count_log_loss_se", Double),
    ("wg_scores", "fold_count_log_losses", Text),
)
_NEW_VIEWS = {
    "mechanisms": f"""
            SELECT {_RUN}, x.mechanism, x.share, x.low, x.high, x.probability
            FROM wg_runs r JOIN wg_mechanisms x ON x.run_id = r.id""",
    "edge_origins": f"""
            SELECT {_RUN}, a.name AS source, b.name AS target, x.closure, x.reciprocity
            FROM wg_runs r JOIN wg_edge_origins x ON x.run_id = r.id
            JOIN wg_nodes a ON a.network_id = r.network_id AND a.position = x.source
            JOIN wg_nodes b ON b.network_id = r.network_id AND b.position = x.target""",
    "dispersions": f"""
            SELECT {_RUN}, x.dispersion, x.low, x.high
            FROM wg_runs r JOIN wg_dispersions x ON x.run_id = r.id""",
    "index_results": f"""
            SELECT {_RUN}, x.statistic, x.weighting, x.estimator, x.observed, x.expected, x.sd,
                x.expected_low, x.expected_high, x.ratio, x.z, x.p_value, x.p_adjusted, x.p_error,
                x.sd_error, x.note
            FROM wg_runs r JOIN wg_index_results x ON x.run_id = r.id""",
    "blockless_fits": f"""
            SELECT {_RUN}, f.fitter, f.model, f.converged, f.r_hat, f.effective_samples
            {_OF_RUN}""",
    "positions": f"""
            SELECT {_RUN}, f.fitter, n.name AS node, x.x, x.y, x.sd {_OF_RUN}
            JOIN wg_positions x ON x.run_id = f.run_id AND x.fit = f.fit
            JOIN wg_nodes n ON n.network_id = r.network_id AND n.position = x.node""",
    "families": f"""
            SELECT {_RUN}, x.weighting, x.family, x.fitter, x.weight, x.low, x.high,
                x.probability, x.log_loss
            FROM wg_runs r JOIN wg_families x ON x.run_id = r.id""",
    "blockless_weights": f"""
            SELECT {_RUN}, f.fitter, x.weighting, x.weight {_OF_RUN}
            JOIN wg_blockless_weights x ON x.run_id = f.run_id AND x.fit = f.fit""",
    "contrasts": """
            SELECT id AS contrast, created_at, version, command, label_p_value, findings
            FROM wg_contrasts""",
    "contrast_networks": f"""
            SELECT n.contrast_id AS contrast, n.name AS network, n.group_number, n.label, p.kind,
                p.nodes, p.edges, p.density, p.fingerprint {_PROFILED}""",
    "contrast_profiles": f"""
            SELECT n.contrast_id AS contrast, n.name AS network, x.motif,
                CAST(x.observed AS NUMERIC) AS observed, x.log_ratio, x.se, x.added, x.added_se,
                p.nodes, p.edges, p.density {_PROFILED}
            JOIN wg_profile_motifs x ON x.profile_id = p.id""",
    "contrast_pairs": """
            SELECT x.contrast_id AS contrast, a.name AS first, b.name AS second, x.distance,
                x.noise, x.p_value, x.p_adjusted, x.motifs, x.same_nodes
            FROM wg_contrast_pairs x
            JOIN wg_contrast_networks a ON a.contrast_id = x.contrast_id AND a.position = x.first
            JOIN wg_contrast_networks b
                ON b.contrast_id = x.contrast_id AND b.position = x.second""",
}


def upgrade() -> None:
    bind = op.get_bind()
    is_sqlite = bind.dialect.name == "sqlite"
    # Readers lock wg_runs first. So must this, or PostgreSQL could find a deadlock.
    op.add_column("wg_runs", Column("turn", BigInteger))
    op.create_index("ix_wg_runs_turn", "wg_runs", ["turn"])
    op.add_column("wg_runs", Column("request_key", Text))
    op.create_index("ix_wg_runs_request_key", "wg_runs", ["request_key"])
    for table, names, kind in _NEW_COLUMNS:
        for name in names.split():
            op.add_column(table, Column(name, kind))
    for table, (key, columns) in _tables().items():
        owner, own, theirs = "wg_runs", ["run_id"], ["wg_runs.id"]
        if table == "wg_origin_arrays":
            owner, own, theirs = "wg_fits", ["run_id", "fit"], ["wg_fits.run_id", "wg_fits.fit"]
        op.create_table(
            table,
            *_required(Integer, f"run_id {key}"),
            *columns,
            PrimaryKeyConstraint("run_id", *key.split(), name=f"pk_{table}"),
            ForeignKeyConstraint(own, theirs, f"fk_{table}_{owner}", ondelete="CASCADE"),
            sqlite_with_rowid=any(isinstance(column.type, LargeBinary) for column in columns),
        )
        if not is_sqlite:
            _grant_like("wg_runs", table)
    for table, parts in _contrast_tables().items():
        is_numbered = getattr(parts[0], "name", None) == "id"
        options = {"sqlite_autoincrement": True} if is_numbered else {"sqlite_with_rowid": False}
        op.create_table(table, *parts, **options)  # type: ignore[arg-type]
        if not is_sqlite:
            _grant_like("wg_runs", table)
        if is_numbered and not is_sqlite:
            _grant_like("wg_runs_id_seq", f"{table}_id_seq", "s")
    # Replacing keeps PostgreSQL's grants, and the views that users have built on these.
    for name, select in _GROWN_VIEWS.items():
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

    def array() -> list[Column[Any]]:
        return [*_required(Text, "name dtype shape"), *_required(LargeBinary, "data")]

    mechanism = [*_required(Text, "mechanism"), *_required(Double, "share low high probability")]
    weight = [*_required(Text, "weighting"), *_required(Double, "weight")]
    mixing = [Column("converged", Boolean)]
    mixing += [Column(name, Double) for name in ("r_hat", "effective_samples")]
    family = _required(Text, "weighting family fitter")
    family += _required(Double, "weight low high probability log_loss")
    figures = "expected sd expected_low expected_high ratio z p_value p_adjusted p_error sd_error"
    index = [*_required(Text, "statistic weighting estimator"), *_required(Double, "observed")]
    index += [*(Column(name, Double) for name in figures.split()), Column("note", Text)]
    return {
        "wg_index_results": ("position", index),
        "wg_blockless_fits": ("fit", [*_required(Text, "fitter model"), *mixing]),
        "wg_positions": ("fit node", _required(Double, "x y sd")),
        "wg_families": ("position", family),
        "wg_blockless_arrays": ("fit position", array()),
        "wg_blockless_weights": ("fit position", weight),
        "wg_origin_arrays": ("fit position", array()),
        "wg_mechanisms": ("position", mechanism),
        "wg_edge_origins": (
            "source target",
            [Column(x, Double) for x in ("closure", "reciprocity")],
        ),
        "wg_dispersions": ("", _required(Double, "dispersion low high")),
    }


def _contrast_tables() -> dict[str, list[Any]]:
    def numbered(table: str) -> list[Any]:
        return [Column("id", Integer), PrimaryKeyConstraint("id", name=f"pk_{table}")]

    def owned(table: str, owner: str, key: str) -> list[Any]:
        link = [f"{owner}_id"], [f"wg_{owner}s.id"], f"fk_{table}_wg_{owner}s"
        return [
            *_required(Integer, f"{owner}_id {key}"),
            PrimaryKeyConstraint(f"{owner}_id", *key.split(), name=f"pk_{table}"),
            ForeignKeyConstraint(*link, ondelete="CASCADE"),
        ]

    return {
        "wg_profiles": [
            *numbered("wg_profiles"),
            *_required(Text, "fingerprint version kind"),
            *_required(BigInteger, "nodes edges"),
            *_required(Double, "density"),
            UniqueConstraint("fingerprint", "version", name="uq_wg_profiles_fingerprint"),
        ],
        "wg_profile_motifs": [
            *owned("wg_profile_motifs", "profile", "position"),
            *_required(Text, "motif observed"),
            *_required(Double, "log_ratio se node_variance copy_variance other_variance"),
            *_required(Double, "added added_se"),
        ],
        "wg_contrasts": [
            *numbered("wg_contrasts"),
            *_required(Text, "created_at version reuse_key findings"),
            Column("command", Text),
            Column("label_p_value", Double),
        ],
        "wg_contrast_networks": [
            *owned("wg_contrast_networks", "contrast", "position"),
            *_required(Text, "name"),
            *_required(Integer, "profile_id group_number"),
            Column("label", Text),
            ForeignKeyConstraint(
                ["profile_id"], ["wg_profiles.id"], "fk_wg_contrast_networks_wg_profiles"
            ),
        ],
        "wg_contrast_pairs": [
            *owned("wg_contrast_pairs", "contrast", "first second"),
            *_required(Double, "distance noise p_value p_adjusted"),
            *_required(Text, "motifs"),
            *_required(Boolean, "same_nodes"),
        ],
    }


def _grant_like(old: str, new: str, kind: str = "r") -> None:
    """Whoever could read or write runs on PostgreSQL must still be able to, whole."""
    op.execute(f"""
        DO $$ DECLARE held record; BEGIN
            FOR held IN
                SELECT a.privilege_type,
                    CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END AS who
                FROM pg_class c, aclexplode(coalesce(c.relacl, acldefault('{kind}', c.relowner))) a
                WHERE c.oid = '{old}'::regclass
            LOOP
                EXECUTE 'GRANT ' || held.privilege_type || ' ON {new} TO ' || held.who;
            END LOOP;
        END $$""")
