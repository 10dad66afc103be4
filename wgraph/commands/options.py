"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from wgraph.core.runtime.defaults import (
    DEFAULT_ESTIMATORS,
    DEFAULT_FITTERS,
    DEFAULT_WEIGHTINGS,
    Q_STAGES,
)


def _plugin_option(kind: str, default: tuple[str, ...]) -> typer.models.OptionInfo:
    return typer.Option(
        f"--{kind}",
        metavar="NAME",
        help=f"Repeat for several {kind}s. Options follow a colon: NAME:option=value. "
        f"Default: {', '.join(default)}.",
    )


Run = Annotated[
    str, typer.Argument(metavar="RUN", help="A run's id, a network's name, or 'latest'.")
]
Networks = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="NETWORK",
        help="Files, folders, example:karate, or stored runs by id or name. "
        "Default: the latest run of each network in the store.",
    ),
]
StoredTags = Annotated[
    list[str] | None,
    typer.Option("--tag", metavar="TAG", help="Only stored runs with this tag. Repeatable."),
]
Db = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="PATH|URL",
        help="The store: a file or a SQLAlchemy URL. Default: $WGRAPH_DB, else wgraph.db.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
QMax = Annotated[
    int | None,
    typer.Option(
        "--q-max",
        min=1,
        metavar="N",
        help="The largest number of blocks. Default: grow until the bound has peaked, "
        f"up to {Q_STAGES[-1]}.",
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", min=0, metavar="N", help="The same seed gives the same result.")
]
PriorName = Annotated[
    str,
    typer.Option(
        "--prior", metavar="PRIOR", help="uniform, jeffreys, empirical, or a=1,eta=0.5,zeta=2."
    ),
]
EffortName = Annotated[
    str,
    typer.Option(
        "--effort", metavar="LEVEL", help="How hard to search: quick, default or thorough."
    ),
]
Fitters = Annotated[list[str] | None, _plugin_option("fitter", DEFAULT_FITTERS)]
Weightings = Annotated[list[str] | None, _plugin_option("weighting", DEFAULT_WEIGHTINGS)]
Estimators = Annotated[list[str] | None, _plugin_option("estimator", DEFAULT_ESTIMATORS)]
Motifs = Annotated[
    list[str] | None,
    typer.Option(
        "--motif",
        metavar="MOTIF",
        help="A name such as triangle, edges such as 0-1,1-2,2-3,3-4,4-0, all4 or all5; "
        "if directed, feedforward, 030C or '0>1,1>2'; if two-mode, butterfly or r0-c0,r0-c1. "
        "Repeat for several. Default: all4, the nine motifs on 2 to 4 nodes; triads if directed; "
        "bipartite4 if two-mode.",
    ),
]
Mechanisms = Annotated[
    list[str] | None,
    typer.Option(
        "--mechanism",
        metavar="NAME",
        help="Put closure (friends of friends) or reciprocity (replies) in the model, and give "
        "its share of the edges. Repeatable. Implies sampled.",
    ),
]
Overdispersed = Annotated[
    bool,
    typer.Option(
        "--overdispersed", help="With --counts: let them be negative binomial. Implies sampled."
    ),
]
ShownWeighting = Annotated[
    str | None,
    typer.Option(
        "--weighting",
        metavar="NAME",
        help="One of the run's weightings. Default: ensemble, sampled, bma, else the run's last.",
    ),
]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load plugins from this file. Repeatable."),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, metavar="N", help="How many cores to use. Default: all."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (tcp://...)."),
]
