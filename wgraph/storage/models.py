"""The tables of the current schema. Migrations create them, and a test checks that both agree.

They are SQLAlchemy Core tables: rows go in by the thousand and come out as arrays, so mapped
objects would only cost time. The plain names (`runs`, `fits`) belong to the public views.
"""

from __future__ import annotations

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    false,
)

from wgraph.storage.text import AnyText, JsonText

#: Older schemas whose runs load without an upgrade. Since each of them, tables and columns have
#: only been added, and are marked with `_since`.
READ_AS_THEY_ARE = ("0001", "0002")

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(referred_table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)


def _key(name: str, kind: Any = Integer, owner: Table | None = None) -> Column[Any]:
    """A part of the primary key. With `owner`, the row is deleted with that table's row."""
    link = [] if owner is None else [ForeignKey(owner.c.id, ondelete="CASCADE")]
    return Column(name, kind, *link, primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _flags(*names: str) -> list[Column[Any]]:
    return [Column(name, Boolean, nullable=False, server_default=false()) for name in names]


def _since(revision: str, *parts: Table | Column[Any]) -> tuple[Table | Column[Any], ...]:
    """Marks tables, optional columns and flags as added by this revision."""
    for part in parts:
        part.info["since"] = revision
    return parts


def _numbered(name: str, about: str, *parts: Any) -> Table:
    """A table whose ids are never used twice."""
    identity = Column("id", Integer, primary_key=True)
    return Table(name, metadata, identity, *parts, sqlite_autoincrement=True, info={"about": about})


def _table(name: str, about: str, *parts: Any, large_rows: bool = False) -> Table:
    return Table(name, metadata, *parts, sqlite_with_rowid=large_rows, info={"about": about})


def _of_fit() -> list[Any]:
    owner = [fits.c.run_id, fits.c.fit]
    link = ForeignKeyConstraint(["run_id", "fit"], owner, ondelete="CASCADE")
    return [_key("run_id"), _key("fit"), link]


networks = _numbered(
    "wg_networks",
    "A network's content, once however many runs and names it has.",
    *_required(Text, "fingerprint"),
    *_required(BigInteger, "nodes", "edges", "unobserved"),
    *_since("0002", *_flags("directed", "bipartite", "counts")),
    UniqueConstraint("fingerprint"),
)
network_arrays = _table(
    "wg_network_arrays",
    "A network's edges, their counts and its unobserved dyads, packed.",
    _key("network_id", owner=networks),
    *_required(LargeBinary, "edges", "unobserved", "node_groups", "hidden_groups"),
    *_since("0002", *_optional(LargeBinary, "counts")),
    large_rows=True,
)
nodes = _table(
    "wg_nodes",
    "A node's name, degree and side.",
    _key("network_id", owner=networks),
    _key("position"),
    *_required(AnyText, "name"),
    *_required(Integer, "degree"),
    *_since("0002", *_optional(Integer, "side")),
    # PostgreSQL joins names by hashing, and could not index a very long one.
    Index("ix_wg_nodes_name", "network_id", "name").ddl_if(dialect="sqlite"),
)
attributes = _table(
    "wg_attributes",
    "A node attribute's name and kind.",
    _key("network_id", owner=networks),
    _key("position"),
    *_required(AnyText, "name"),
    *_required(Boolean, "categorical"),
)
categories = _table(
    "wg_categories",
    "The name of one of an attribute's categories.",
    _key("network_id", owner=networks),
    _key("position"),
    _key("code"),
    *_required(AnyText, "name"),
)
attribute_values = _table(
    "wg_attribute_values",
    "A node's category or number for one attribute.",
    _key("network_id", owner=networks),
    _key("position"),
    _key("node"),
    *_optional(Integer, "code"),
    *_optional(Double, "number"),
)
covariates = _table(
    "wg_covariates",
    "A covariate's value for each node or each pair, packed.",
    _key("network_id", owner=networks),
    _key("position"),
    *_required(AnyText, "name", "kind"),
    *_required(LargeBinary, "numbers"),
    *_optional(LargeBinary, "pairs"),
    *_since("0003", *_optional(AnyText, "level", "reference")),
    large_rows=True,
)
_since("0002", attributes, categories, attribute_values, covariates)
runs = _numbered(
    "wg_runs",
    "A run: its settings, and the name and provenance under which it met its network.",
    Column("network_id", Integer, ForeignKey(networks.c.id), nullable=False),
    *_required(AnyText, "name"),
    *_required(Text, "created_at"),
    *_required(AnyText, "weighting"),
    *_required(Integer, "best_q"),  # 0 if the weighting has no fit with blocks
    *_optional(BigInteger, "q_max"),
    *_required(BigInteger, "seed"),
    *_required(Text, "prior", "effort", "version"),
    *_required(Double, "prior_a", "prior_eta", "prior_zeta", "seconds"),
    *_optional(AnyText, "reuse_key", "source", "format", "command"),
    *_required(JsonText, "fitters", "weightings", "estimators", "motifs"),
    *_required(JsonText, "reader_options", "detected", "cleaning", "notes", "timings", "warnings"),
    *_since("0002", *_flags("short_of_memory")),
    *_since("0003", *_optional(BigInteger, "turn")),  # raised whenever the run is asked for
    *_since("0003", *_optional(Text, "request_key")),  # a digest of its file and its options
    Index("ix_wg_runs_turn", "turn"),
    Index("ix_wg_runs_request_key", "request_key"),
    Index("ix_wg_runs_network_id", "network_id"),
    Index("ix_wg_runs_name", "name"),  # on PostgreSQL a hash, but to say so imports that dialect
)
tags = _table(
    "wg_tags",
    "A tag on a run.",
    _key("run_id", owner=runs),
    _key("tag", AnyText),
    Index("ix_wg_tags_tag", "tag"),
)
plugins = _table(
    "wg_plugins",
    "A plugin as a run used it, with a key by which other runs can reuse its output.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "kind", "label", "name"),
    *_optional(AnyText, "version"),
    *_required(AnyText, "origin"),
    *_required(JsonText, "options"),
    *_required(AnyText, "summary"),
    *_since("0002", *_optional(AnyText, "step_key")),
    large_rows=True,
)
fits = _table(
    "wg_fits",
    "A fit, numbered from 0 within its run.",
    _key("run_id", owner=runs),
    _key("fit"),
    *_required(AnyText, "fitter"),
    *_required(Integer, "q"),
    *_required(Double, "elbo"),
    *_required(Boolean, "converged"),
    *_required(BigInteger, "iterations"),
    *_required(Integer, "occupied"),
    *_required(Boolean, "listed"),
)
diagnostics = _table(
    "wg_diagnostics",
    "A number that a fitter kept with a fit.",
    *_of_fit(),
    _key("position"),
    *_required(AnyText, "name"),
    *_required(Double, "value"),
)
weights = _table(
    "wg_weights",
    "A fit's weight under one weighting.",
    *_of_fit(),
    _key("position"),
    *_required(AnyText, "weighting"),
    *_required(Double, "weight"),
    *_required(Boolean, "best"),
)
blocks = _table(
    "wg_blocks",
    "A block's Dirichlet parameter.",
    *_of_fit(),
    _key("block"),
    *_required(Double, "a", "proportion", "sd"),
    *_required(Integer, "nodes"),
    *_since("0002", *_optional(Integer, "side")),
)
block_pairs = _table(
    "wg_block_pairs",
    "The Beta or Gamma parameters of a pair of blocks.",
    *_of_fit(),
    _key("block"),
    _key("other_block"),
    *_required(Double, "eta", "zeta", "sd"),
    *_since("0002", *_flags("same_side")),
)
membership_pages = _table(
    "wg_membership_pages",
    "The memberships of 250 nodes in one block, in a form that SQL can read.",
    *_of_fit(),
    _key("page"),
    _key("block"),
    *_required(LargeBinary, "words"),
    large_rows=True,
)
packed_memberships = _table(
    "wg_packed_memberships",
    "The memberships of a fit that pages do not hold exactly, compressed.",
    *_of_fit(),
    *_required(AnyText, "encoding"),
    *_required(LargeBinary, "data"),
    large_rows=True,
)
draws = _table(
    "wg_draws",
    "A posterior draw, numbered from 0 within its fit.",
    *_of_fit(),
    _key("draw"),
    *_required(Integer, "chain", "sweep", "occupied"),
)
draw_arrays = _table(
    "wg_draw_arrays",
    "The blocks, activities and Gamma parameters of all of a fit's draws, packed.",
    *_of_fit(),
    *_required(LargeBinary, "labels", "activities", "shapes", "rates"),
    large_rows=True,
)
summaries = _table(
    "wg_summaries",
    "The name of a number that each of a fit's draws has.",
    *_of_fit(),
    _key("position"),
    *_required(AnyText, "name"),
)
summary_values = _table(
    "wg_summary_values",
    "That number in one draw.",
    *_of_fit(),
    _key("position"),
    _key("draw"),
    *_required(Double, "value"),
)
_since("0002", draws, draw_arrays, summaries, summary_values)
blockless_fits = _table(
    "wg_blockless_fits",
    "A fit that has no blocks, numbered from 0 within its run.",
    _key("run_id", owner=runs),
    _key("fit"),
    *_required(AnyText, "fitter", "model"),
    *_optional(Boolean, "converged"),
    *_optional(Double, "r_hat", "effective_samples"),
)
blockless_arrays = _table(
    "wg_blockless_arrays",
    "One of the arrays from which its plugin rebuilds such a fit, packed.",
    _key("run_id", owner=runs),
    _key("fit"),
    _key("position"),
    *_required(AnyText, "name", "dtype"),
    *_required(JsonText, "shape"),
    *_required(LargeBinary, "data"),
    large_rows=True,
)
blockless_weights = _table(
    "wg_blockless_weights",
    "Such a fit's weight under one weighting.",
    _key("run_id", owner=runs),
    _key("fit"),
    _key("position"),
    *_required(AnyText, "weighting"),
    *_required(Double, "weight"),
)
positions = _table(
    "wg_positions",
    "A node's place on the map of such a fit.",
    _key("run_id", owner=runs),
    _key("fit"),
    _key("node"),
    *_required(Double, "x", "y", "sd"),
)
families = _table(
    "wg_families",
    "A fitter's share under a weighting whose weights are uncertain.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "weighting", "family", "fitter"),
    *_required(Double, "weight", "low", "high", "probability", "log_loss"),
)
_since("0003", blockless_fits, blockless_arrays, blockless_weights, positions, families)
motif_results = _table(
    "wg_motif_results",
    "A row of a run's motif table. Counts are text, which is exact at any size.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "motif", "weighting", "estimator"),
    *_optional(AnyText, "observed"),
    *_optional(Double, "probability", "expected", "sd", "z", "p_value", "p_adjusted", "ratio"),
    *_optional(Double, "sd_error"),
    *_since("0002", *_optional(Double, "p_error"), *_flags("fixed"), *_optional(AnyText, "note")),
    *_since("0002", *_optional(AnyText, "induced"), *_optional(Double, "induced_expected")),
    *_since("0003", *_optional(Double, "expected_low", "expected_high")),
)
index_results = _table(
    "wg_index_results",
    "A two-mode network's nestedness or modularity, beside what one estimator expects.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "statistic", "weighting", "estimator"),
    *_required(Double, "observed"),
    *_optional(Double, "expected", "sd", "expected_low", "expected_high", "ratio", "z"),
    *_optional(Double, "p_value", "p_adjusted", "p_error", "sd_error"),
    *_optional(AnyText, "note"),
)
_since("0003", index_results)
motif_excess = _table(
    "wg_motif_excess",
    "A node or a pair of blocks that holds much of a motif result's excess.",
    _key("run_id", owner=runs),
    _key("position"),
    _key("place"),
    *_optional(AnyText, "node"),
    *_required(Integer, "block"),
    *_optional(Integer, "other_block"),
    *_required(Double, "observed", "expected"),
)
effects = _table(
    "wg_effects",
    "A covariate's effect, summed up from the run's draws.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "covariate"),
    *_required(Double, "mean", "sd", "low", "high"),
    *_required(AnyText, "kind"),
    *_since("0003", *_optional(AnyText, "level", "reference")),
)
_since("0002", motif_excess, effects)
origin_arrays = _table(
    "wg_origin_arrays",
    "One of the arrays that say which edges are primary in a fit's draws, packed.",
    *_of_fit(),
    _key("position"),
    *_required(AnyText, "name", "dtype"),
    *_required(JsonText, "shape"),
    *_required(LargeBinary, "data"),
    large_rows=True,
)
mechanisms = _table(
    "wg_mechanisms",
    "A mechanism's share of the edges, summed up from the run's draws.",
    _key("run_id", owner=runs),
    _key("position"),
    *_required(AnyText, "mechanism"),
    *_required(Double, "share", "low", "high", "probability"),
)
edge_origins = _table(
    "wg_edge_origins",
    "An edge, by the positions of its nodes, and the probability that each mechanism made it.",
    _key("run_id", owner=runs),
    _key("source"),
    _key("target"),
    *_optional(Double, "closure", "reciprocity"),
)
dispersions = _table(
    "wg_dispersions",
    "The variance of a run's counts over their mean, summed up from its draws.",
    _key("run_id", owner=runs),
    *_required(Double, "dispersion", "low", "high"),
)
_since("0003", origin_arrays, mechanisms, edge_origins, dispersions)
scores = _table(
    "wg_scores",
    "A weighting's held-out score.",
    _key("run_id", owner=runs),
    _key("folds"),
    _key("weighting", AnyText),
    *_required(Double, "log_loss"),
    *_optional(Double, "log_loss_se", "auc", "auc_se"),
    *_required(JsonText, "fold_log_losses", "fold_aucs"),
    *_since("0003", *_optional(Double, "count_log_loss", "count_log_loss_se")),
    *_since("0003", *_optional(JsonText, "fold_count_log_losses")),
)
studies = _numbered(
    "wg_studies",
    "A simulation study.",
    *_required(Text, "created_at", "version"),
    *_optional(AnyText, "reuse_key"),
    *_required(JsonText, "settings", "plugins"),
)
study_results = _numbered(
    "wg_study_results",
    "One weighting on one simulated graph.",
    Column("study_id", Integer, ForeignKey(studies.c.id, ondelete="CASCADE"), nullable=False),
    *_required(Integer, "nodes"),
    *_required(Double, "rho", "lam"),
    *_required(Integer, "replicate"),
    *_required(AnyText, "weighting"),
    *_required(Integer, "best_q"),
    *_optional(Double, "rmse", "coverage"),
    *_required(Double, "seconds"),
    UniqueConstraint("study_id", "nodes", "rho", "lam", "replicate", "weighting"),
)
study_weights = _table(
    "wg_study_weights",
    "The weight that a study's result puts on one Q.",
    _key("result_id", owner=study_results),
    _key("q"),
    *_required(Double, "weight"),
)
study_motifs = _table(
    "wg_study_motifs",
    "How far a study's result is from one motif's true probability.",
    _key("result_id", owner=study_results),
    _key("position"),
    *_required(AnyText, "motif"),
    *_optional(Double, "kl"),
)
profiles = _numbered(
    "wg_profiles",
    "The size and density of a network whose profile one release has computed.",
    *_required(Text, "fingerprint", "version", "kind"),
    *_required(BigInteger, "nodes", "edges"),
    *_required(Double, "density"),
    UniqueConstraint("fingerprint", "version"),
)
profile_motifs = _table(
    "wg_profile_motifs",
    "One motif of such a profile, with the parts of its variance.",
    _key("profile_id", owner=profiles),
    _key("position"),
    *_required(AnyText, "motif", "observed"),
    *_required(Double, "log_ratio", "se", "node_variance", "copy_variance", "other_variance"),
    *_required(Double, "added", "added_se"),
)
contrasts = _numbered(
    "wg_contrasts",
    "A contrast of several networks.",
    *_required(Text, "created_at", "version", "reuse_key"),
    *_required(JsonText, "findings"),
    *_optional(AnyText, "command"),
    *_optional(Double, "label_p_value"),
)
contrast_networks = _table(
    "wg_contrast_networks",
    "A network's name, group and label in one contrast.",
    _key("contrast_id", owner=contrasts),
    _key("position"),
    *_required(AnyText, "name"),
    Column("profile_id", Integer, ForeignKey(profiles.c.id), nullable=False),
    *_required(Integer, "group_number"),
    *_optional(AnyText, "label"),
)
contrast_pairs = _table(
    "wg_contrast_pairs",
    "Two of a contrast's networks, by position, with their distance and its test.",
    _key("contrast_id", owner=contrasts),
    _key("first"),
    _key("second"),
    *_required(Double, "distance", "noise", "p_value", "p_adjusted"),
    *_required(AnyText, "motifs"),
    *_required(Boolean, "same_nodes"),
)
_since("0003", profiles, profile_motifs, contrasts, contrast_networks, contrast_pairs)
