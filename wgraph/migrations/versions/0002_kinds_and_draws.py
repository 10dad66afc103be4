"""Kinds of network, attributes and covariates, posterior draws, and more about each motif result.

It only adds tables and columns, so no row is rewritten and no table rebuilt.
"""

from typing import Any

from alembic import op
from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    PrimaryKeyConstraint,
    Text,
    false,
)

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    bind = op.get_bind()
    is_sqlite = bind.dialect.name == "sqlite"
    for table, columns in _columns().items():
        for column in columns:
            op.add_column(table, column)
    for table, (owner, key, columns) in _tables().items():
        _create_owned(table, owner, key, columns)
        if not is_sqlite:
            _grant_like(owner, table)
    for name, select in _changed_views(is_sqlite).items():
        # Replacing keeps PostgreSQL's grants, and the views that users have built on this one.
        if is_sqlite:
            bind.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
        bind.exec_driver_sql(f"CREATE {'' if is_sqlite else 'OR REPLACE '}VIEW {name} AS {select}")
    for name, select in _new_views().items():
        bind.exec_driver_sql(f"CREATE VIEW {name} AS {select}")
        if not is_sqlite:
            _grant_like("fits", name)


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, autoincrement=False) for name in names.split()]


def _optional(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names.split()]


def _flags(names: str) -> list[Column[Any]]:
    return [Column(name, Boolean, nullable=False, server_default=false()) for name in names.split()]


def _columns() -> dict[str, list[Column[Any]]]:
    # Readers lock wg_runs first. So must this, or PostgreSQL could find a deadlock.
    return {
        "wg_runs": _flags("short_of_memory"),
        "wg_networks": _flags("directed bipartite counts"),
        "wg_network_arrays": _optional(LargeBinary, "counts"),
        "wg_nodes": _optional(Integer, "side"),
        "wg_plugins": _optional(Text, "step_key"),
        "wg_blocks": _optional(Integer, "side"),
        "wg_block_pairs": _flags("same_side"),
        "wg_motif_results": [
            *_optional(Double, "p_error"),
            *_flags("fixed"),
            *_optional(Text, "note induced"),
            *_optional(Double, "induced_expected"),
        ],
    }


def _tables() -> dict[str, tuple[str, str, list[Column[Any]]]]:
    """For each new table: its owner, what its key adds to the owner's, and its other columns."""
    arrays = _required(LargeBinary, "labels activities shapes rates")
    place = [
        *_optional(Text, "node"),
        *_required(Integer, "block"),
        *_optional(Integer, "other_block"),
        *_required(Double, "observed expected"),
    ]
    attribute = [*_required(Text, "name"), *_required(Boolean, "categorical")]
    value = [*_optional(Integer, "code"), *_optional(Double, "number")]
    covariate = [
        *_required(Text, "name kind"),
        *_required(LargeBinary, "numbers"),
        *_optional(LargeBinary, "pairs"),
    ]
    effect = [
        *_required(Text, "covariate"),
        *_required(Double, "mean sd low high"),
        *_required(Text, "kind"),
    ]
    return {
        "wg_covariates": ("wg_networks", "position", covariate),
        "wg_effects": ("wg_runs", "position", effect),
        "wg_attributes": ("wg_networks", "position", attribute),
        "wg_categories": ("wg_networks", "position code", _required(Text, "name")),
        "wg_attribute_values": ("wg_networks", "position node", value),
        "wg_draws": ("wg_fits", "draw", _required(Integer, "chain sweep occupied")),
        "wg_draw_arrays": ("wg_fits", "", arrays),
        "wg_summaries": ("wg_fits", "position", _required(Text, "name")),
        "wg_summary_values": ("wg_fits", "position draw", _required(Double, "value")),
        "wg_motif_excess": ("wg_runs", "position place", place),
    }


def _create_owned(name: str, owner: str, key: str, columns: list[Column[Any]]) -> None:
    link, owned_by = {
        "wg_networks": ("network_id", "id"),
        "wg_runs": ("run_id", "id"),
        "wg_fits": ("run_id fit", "run_id fit"),
    }[owner]
    targets = [f"{owner}.{column}" for column in owned_by.split()]
    op.create_table(
        name,
        *_required(Integer, f"{link} {key}"),
        *columns,
        PrimaryKeyConstraint(*link.split(), *key.split(), name=f"pk_{name}"),
        ForeignKeyConstraint(link.split(), targets, f"fk_{name}_{owner}", ondelete="CASCADE"),
        sqlite_with_rowid=any(isinstance(column.type, LargeBinary) for column in columns),
    )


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


_RUN = "r.id AS run, r.name AS network"
_FIT = f"{_RUN}, f.fitter, f.q"


def _of_fit(table: str) -> str:
    return f"""FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN {table} x ON x.run_id = f.run_id AND x.fit = f.fit"""


def _word_byte(index: int, is_sqlite: bool) -> str:
    """SQL for one byte of node n's word in membership page x, as a number."""
    offset = f"4 * (n.position - 250 * x.page) + {index}"
    if not is_sqlite:
        return f"get_byte(x.words, {offset})"
    # SQLite has no such function, but can find a byte in the list of all bytes from 1 up.
    every_byte = bytes(range(1, 256 if index < 3 else 4)).hex()
    return f"instr(x'{every_byte}', substr(x.words, {offset} + 1, 1))"


def _changed_views(is_sqlite: bool) -> dict[str, str]:
    low, middle, high, top = (_word_byte(index, is_sqlite) for index in range(4))
    # The CROSS JOIN makes SQLite go from a node to its page. The other way, joins on names crawl.
    return {
        "runs": f"""
            SELECT {_RUN}, n.nodes, n.edges, n.unobserved, r.weighting, r.best_q, r.q_max, r.seed,
                r.prior, r.prior_a, r.prior_eta, r.prior_zeta, r.effort, r.version, r.created_at,
                r.seconds, r.timings, r.warnings, r.source, r.format, r.reader_options, r.cleaning,
                r.command, n.fingerprint, n.directed, n.bipartite, n.counts, r.short_of_memory
            FROM wg_runs r JOIN wg_networks n ON n.id = r.network_id""",
        "motif_results": f"""
            SELECT {_RUN}, x.motif, x.weighting, x.estimator,
                CAST(x.observed AS NUMERIC) AS observed, x.probability, x.expected, x.sd, x.z,
                x.p_value, x.p_adjusted, x.ratio, x.sd_error, x.observed AS observed_exact,
                x.p_error, x.fixed, x.note, CAST(x.induced AS NUMERIC) AS induced,
                x.induced AS induced_exact, x.induced_expected
            FROM wg_runs r JOIN wg_motif_results x ON x.run_id = r.id""",
        "block_proportions": f"""
            SELECT {_FIT}, x.block, x.proportion, x.sd, x.a, x.nodes, x.side
            {_of_fit("wg_blocks")}""",
        "block_connectivities": f"""
            SELECT {_FIT}, x.block, x.other_block,
                x.eta / CASE WHEN n.counts THEN x.zeta ELSE x.eta + x.zeta END AS connectivity,
                x.sd, x.eta, x.zeta
            {_of_fit("wg_block_pairs")}
            JOIN wg_networks n ON n.id = r.network_id
            WHERE NOT x.same_side""",
        "node_memberships": f"""
            SELECT {_FIT}, n.name AS node, n.degree, x.block,
                ({low}
                + 256 * {middle}
                + 65536 * {high}
                + 16777216 * ({top} & 1))
                / CAST(16777216 AS DOUBLE PRECISION) AS probability,
                {top} >= 2 AS likeliest, n.side
            FROM wg_runs r JOIN wg_fits f ON f.run_id = r.id
            JOIN wg_nodes n ON n.network_id = r.network_id CROSS JOIN wg_membership_pages x
            WHERE f.listed AND x.run_id = f.run_id AND x.fit = f.fit
                AND x.page = n.position / 250""",
        "node_blocks": """
            SELECT run, network, fitter, q, node, degree, block, probability, side
            FROM node_memberships WHERE likeliest""",
    }


def _new_views() -> dict[str, str]:
    def mean(value: str) -> str:
        """Rounded, since weights sum to 1 only nearly, and a mean of fives must not exceed 5."""
        return f"CAST(round(CAST(sum(x.weight * {value}) AS NUMERIC), 9) AS DOUBLE PRECISION)"

    occupied = """coalesce(
                    (SELECT avg(d.occupied) FROM wg_draws d
                    WHERE d.run_id = f.run_id AND d.fit = f.fit), f.occupied)"""
    return {
        "run_weightings": f"""
            SELECT {_RUN}, x.weighting, x.weighting = r.weighting AS shown,
                max(CASE WHEN x.best THEN f.q END) AS best_q, {mean("f.q")} AS mean_q,
                {mean(occupied)} AS mean_occupied
            {_of_fit("wg_weights")}
            GROUP BY r.id, r.name, r.weighting, x.weighting""",
        "node_attributes": f"""
            SELECT {_RUN}, n.name AS node, a.name AS attribute, c.name AS category, x.number
            FROM wg_runs r JOIN wg_nodes n ON n.network_id = r.network_id
            JOIN wg_attributes a ON a.network_id = r.network_id
            JOIN wg_attribute_values x
                ON x.network_id = a.network_id AND x.position = a.position AND x.node = n.position
            LEFT JOIN wg_categories c
                ON c.network_id = x.network_id AND c.position = x.position AND c.code = x.code""",
        "attribute_memberships": """
            SELECT m.run, m.network, m.fitter, m.q, m.node, a.attribute, a.category, a.number,
                m.block, m.probability, m.likeliest
            FROM node_memberships m JOIN node_attributes a ON a.run = m.run AND a.node = m.node""",
        "effects": f"""
            SELECT {_RUN}, x.covariate, x.kind, x.mean, x.sd, x.low, x.high
            FROM wg_runs r JOIN wg_effects x ON x.run_id = r.id""",
        "motif_excess": f"""
            SELECT {_RUN}, m.motif, m.weighting, m.estimator, x.node, x.block, x.other_block,
                x.observed, x.expected
            FROM wg_runs r JOIN wg_motif_results m ON m.run_id = r.id
            JOIN wg_motif_excess x ON x.run_id = m.run_id AND x.position = m.position""",
        "fit_draws": f"""
            SELECT {_FIT}, x.draw, x.chain, x.sweep, x.occupied
            {_of_fit("wg_draws")}""",
        "draw_summaries": f"""
            SELECT {_FIT}, d.draw, d.chain, d.sweep, x.name AS summary, v.value
            {_of_fit("wg_summaries")}
            JOIN wg_summary_values v
                ON v.run_id = x.run_id AND v.fit = x.fit AND v.position = x.position
            JOIN wg_draws d ON d.run_id = v.run_id AND d.fit = v.fit AND d.draw = v.draw""",
    }
