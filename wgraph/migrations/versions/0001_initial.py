"""The first schema: networks, runs, fits, motif results, held-out scores and studies."""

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

revision = "0001"
down_revision = None


def upgrade() -> None:
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    _network_tables(is_sqlite)
    _run_tables()
    _fit_tables()
    _study_tables()
    for name, select in _views(is_sqlite).items():
        op.get_bind().exec_driver_sql(f"CREATE VIEW {name} AS {select}")


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, autoincrement=False) for name in names.split()]


def _optional(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names.split()]


def _link(table: str, columns: str, owner: str, ondelete: str | None = "CASCADE") -> Any:
    targets = [f"{owner}.{name}" for name in (columns.split() if " " in columns else ["id"])]
    return ForeignKeyConstraint(columns.split(), targets, f"fk_{table}_{owner}", ondelete=ondelete)


def _numbered(name: str, *parts: Any) -> None:
    key = PrimaryKeyConstraint("id", name=f"pk_{name}")
    op.create_table(name, Column("id", Integer), *parts, key, sqlite_autoincrement=True)


def _owned(name: str, owner: str, key: str, *parts: Any, large_rows: bool = False) -> None:
    """A table whose primary key is that of its owner's row, and then `key`."""
    link = {
        "wg_networks": "network_id",
        "wg_runs": "run_id",
        "wg_fits": "run_id fit",
        "wg_study_results": "result_id",
    }[owner]
    op.create_table(
        name,
        *_required(Integer, link),
        *parts,
        PrimaryKeyConstraint(*link.split(), *key.split(), name=f"pk_{name}"),
        _link(name, link, owner),
        sqlite_with_rowid=large_rows,
    )


def _network_tables(is_sqlite: bool) -> None:
    _numbered(
        "wg_networks",
        *_required(Text, "fingerprint"),
        *_required(BigInteger, "nodes edges unobserved"),
        UniqueConstraint("fingerprint", name="uq_wg_networks_fingerprint"),
    )
    _owned(
        "wg_network_arrays",
        "wg_networks",
        "",
        *_required(LargeBinary, "edges unobserved node_groups hidden_groups"),
        large_rows=True,
    )
    _owned(
        "wg_nodes",
        "wg_networks",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "name"),
        *_required(Integer, "degree"),
    )
    if is_sqlite:
        op.create_index("ix_wg_nodes_name", "wg_nodes", ["network_id", "name"])


def _run_tables() -> None:
    _numbered(
        "wg_runs",
        *_required(Integer, "network_id"),
        *_required(Text, "name created_at weighting"),
        *_required(Integer, "best_q"),
        *_optional(BigInteger, "q_max"),
        *_required(BigInteger, "seed"),
        *_required(Text, "prior effort version"),
        *_required(Double, "prior_a prior_eta prior_zeta seconds"),
        *_optional(Text, "reuse_key source format command"),
        *_required(Text, "fitters weightings estimators motifs"),
        *_required(Text, "reader_options detected cleaning notes timings warnings"),
        _link("wg_runs", "network_id", "wg_networks", ondelete=None),
    )
    op.create_index("ix_wg_runs_network_id", "wg_runs", ["network_id"])
    op.create_index("ix_wg_runs_name", "wg_runs", ["name"], postgresql_using="hash")
    _owned("wg_tags", "wg_runs", "tag", *_required(Text, "tag"))
    op.create_index("ix_wg_tags_tag", "wg_tags", ["tag"])
    _owned(
        "wg_plugins",
        "wg_runs",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "kind label name"),
        *_optional(Text, "version"),
        *_required(Text, "origin options summary"),
        large_rows=True,
    )
    _owned(
        "wg_motif_results",
        "wg_runs",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "motif weighting estimator"),
        *_optional(Text, "observed"),
        *_optional(Double, "probability expected sd z p_value p_adjusted ratio sd_error"),
    )
    _owned(
        "wg_scores",
        "wg_runs",
        "folds weighting",
        *_required(Integer, "folds"),
        *_required(Text, "weighting"),
        *_required(Double, "log_loss"),
        *_optional(Double, "log_loss_se auc auc_se"),
        *_required(Text, "fold_log_losses fold_aucs"),
    )


def _fit_tables() -> None:
    _owned(
        "wg_fits",
        "wg_runs",
        "fit",
        *_required(Integer, "fit"),
        *_required(Text, "fitter"),
        *_required(Integer, "q"),
        *_required(Double, "elbo"),
        *_required(Boolean, "converged"),
        *_required(BigInteger, "iterations"),
        *_required(Integer, "occupied"),
        *_required(Boolean, "listed"),
    )
    _owned(
        "wg_diagnostics",
        "wg_fits",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "name"),
        *_required(Double, "value"),
    )
    _owned(
        "wg_weights",
        "wg_fits",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "weighting"),
        *_required(Double, "weight"),
        *_required(Boolean, "best"),
    )
    _owned(
        "wg_blocks",
        "wg_fits",
        "block",
        *_required(Integer, "block"),
        *_required(Double, "a proportion sd"),
        *_required(Integer, "nodes"),
    )
    _owned(
        "wg_block_pairs",
        "wg_fits",
        "block other_block",
        *_required(Integer, "block other_block"),
        *_required(Double, "eta zeta sd"),
    )
    _owned(
        "wg_membership_pages",
        "wg_fits",
        "page block",
        *_required(Integer, "page block"),
        *_required(LargeBinary, "words"),
        large_rows=True,
    )
    _owned(
        "wg_packed_memberships",
        "wg_fits",
        "",
        *_required(Text, "encoding"),
        *_required(LargeBinary, "data"),
        large_rows=True,
    )


def _study_tables() -> None:
    _numbered(
        "wg_studies",
        *_required(Text, "created_at version"),
        *_optional(Text, "reuse_key"),
        *_required(Text, "settings plugins"),
    )
    graph = ("study_id", "nodes", "rho", "lam", "replicate", "weighting")
    _numbered(
        "wg_study_results",
        *_required(Integer, "study_id nodes"),
        *_required(Double, "rho lam"),
        *_required(Integer, "replicate"),
        *_required(Text, "weighting"),
        *_required(Integer, "best_q"),
        *_optional(Double, "rmse coverage"),
        *_required(Double, "seconds"),
        _link("wg_study_results", "study_id", "wg_studies"),
        UniqueConstraint(*graph, name="uq_wg_study_results_study_id"),
    )
    _owned(
        "wg_study_weights",
        "wg_study_results",
        "q",
        *_required(Integer, "q"),
        *_required(Double, "weight"),
    )
    _owned(
        "wg_study_motifs",
        "wg_study_results",
        "position",
        *_required(Integer, "position"),
        *_required(Text, "motif"),
        *_optional(Double, "kl"),
    )


def _word_byte(index: int, is_sqlite: bool) -> str:
    """SQL for one byte of node n's word in membership page x, as a number."""
    offset = f"4 * (n.position - 250 * x.page) + {index}"
    if not is_sqlite:
        return f"get_byte(x.words, {offset})"
    # SQLite has no such function, but can find a byte in the list of all bytes from 1 up.
    every_byte = bytes(range(1, 256 if index < 3 else 4)).hex()
    return f"instr(x'{every_byte}', substr(x.words, {offset} + 1, 1))"


def _views(is_sqlite: bool) -> dict[str, str]:
    run = "r.id AS run, r.name AS network"
    fit = f"{run}, f.fitter, f.q"
    graph = "s.study_id AS study, s.nodes, s.rho, s.lam, s.replicate, s.weighting"

    def of_run(table: str) -> str:
        return f"FROM wg_runs r JOIN {table} x ON x.run_id = r.id"

    def of_fit(table: str) -> str:
        return f"""FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN {table} x ON x.run_id = f.run_id AND x.fit = f.fit"""

    low, middle, high, top = (_word_byte(index, is_sqlite) for index in range(4))
    # The CROSS JOIN makes SQLite go from a node to its page. The other way, joins on names crawl.
    return {
        "runs": f"""
            SELECT {run}, n.nodes, n.edges, n.unobserved, r.weighting, r.best_q, r.q_max, r.seed,
                r.prior, r.prior_a, r.prior_eta, r.prior_zeta, r.effort, r.version, r.created_at,
                r.seconds, r.timings, r.warnings, r.source, r.format, r.reader_options, r.cleaning,
                r.command, n.fingerprint
            FROM wg_runs r JOIN wg_networks n ON n.id = r.network_id""",
        "tags": f"SELECT {run}, x.tag {of_run('wg_tags')}",
        "plugins": f"""
            SELECT {run}, x.kind, x.label, x.name, x.version, x.origin, x.options
            {of_run("wg_plugins")}""",
        "motif_results": f"""
            SELECT {run}, x.motif, x.weighting, x.estimator,
                CAST(x.observed AS NUMERIC) AS observed, x.probability, x.expected, x.sd, x.z,
                x.p_value, x.p_adjusted, x.ratio, x.sd_error, x.observed AS observed_exact
            {of_run("wg_motif_results")}""",
        "fits": f"""
            SELECT {fit}, f.elbo, f.converged, f.iterations, f.occupied, f.listed
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id""",
        "fit_weights": f"""
            SELECT {fit}, f.elbo, f.converged, x.weighting, x.weight, x.best
            {of_fit("wg_weights")}""",
        "fit_diagnostics": f"""
            SELECT {fit}, x.name AS diagnostic, x.value
            {of_fit("wg_diagnostics")}""",
        "block_proportions": f"""
            SELECT {fit}, x.block, x.proportion, x.sd, x.a, x.nodes
            {of_fit("wg_blocks")}""",
        "block_connectivities": f"""
            SELECT {fit}, x.block, x.other_block, x.eta / (x.eta + x.zeta) AS connectivity, x.sd,
                x.eta, x.zeta
            {of_fit("wg_block_pairs")}""",
        "node_memberships": f"""
            SELECT {fit}, n.name AS node, n.degree, x.block,
                ({low}
                + 256 * {middle}
                + 65536 * {high}
                + 16777216 * ({top} & 1))
                / CAST(16777216 AS DOUBLE PRECISION) AS probability,
                {top} >= 2 AS likeliest
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_nodes n ON n.network_id = r.network_id CROSS JOIN wg_membership_pages x
            WHERE f.listed AND x.run_id = f.run_id AND x.fit = f.fit
                AND x.page = n.position / 250""",
        "node_blocks": """
            SELECT run, network, fitter, q, node, degree, block, probability
            FROM node_memberships WHERE likeliest""",
        "held_out_scores": f"""
            SELECT {run}, x.weighting, x.folds, x.log_loss, x.log_loss_se, x.auc, x.auc_se,
                x.fold_log_losses, x.fold_aucs
            {of_run("wg_scores")}""",
        "studies": "SELECT id AS study, created_at, version, settings, plugins FROM wg_studies",
        "study_results": f"""
            SELECT {graph}, s.best_q, s.rmse, s.coverage, s.seconds FROM wg_study_results s""",
        "study_weights": f"""
            SELECT {graph}, x.q, x.weight
            FROM wg_study_results s JOIN wg_study_weights x ON x.result_id = s.id""",
        "study_motifs": f"""
            SELECT {graph}, x.motif, x.kl
            FROM wg_study_results s JOIN wg_study_motifs x ON x.result_id = s.id""",
    }
