"""`python tests/storage/released/make.py` writes the latest schema's store, until that is released.

It holds a small run for each kind of network, each with a sampler's fits. The first has a
mechanism, and the last a fit that has no blocks. Two real runs with short chains and a contrast
fill the other tables. Beside it are JSON files of what those runs said before they were saved, and
of what the views hold. The statements that create a new SQLite store are written too, beside the
revisions.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from sqlalchemy import create_engine
from storage_samples import (
    KINDS,
    digest,
    network_of_kind,
    sample_analysis,
    sample_network,
    view_digest,
    with_attributes,
    with_blockless,
    with_draws,
    with_mechanisms,
)

import wgraph
from wgraph import Store, __version__, migrations


def write_shortcut():
    with create_engine("sqlite://").begin() as connection:
        migrations.upgrade(connection)
        made = "select sql from sqlite_master where sql is not null and name != 'sqlite_sequence'"
        statements = [*connection.exec_driver_sql(f"{made} order by rowid").scalars()]
    statements.append(f"INSERT INTO {migrations.VERSION_TABLE} VALUES ('{migrations.head()}');\n")
    heading = "-- Made from the revisions by tests/storage/released/make.py.\n"
    path = migrations.VERSIONS / f"{migrations.head()}.sql"
    path.write_text(heading + ";\n".join(statements), "utf-8")


def real_runs():
    brief = {"effort": "quick", "q_max": 3, "jobs": 1}
    short = "sweeps=16,chains=2"
    yield wgraph.analyze(
        wgraph.read_network(wgraph.read_network("example:florentine").edges, name="families"),
        fitters=[f"sampler:{short}", f"distance:{short},dimensions=2"],
        weightings="ensemble",
        estimators="conditional",
        motifs="triangle",
        **brief,
    )
    yield wgraph.analyze(
        network_of_kind(("bipartite", "counts")),
        fitters=f"sampler:{short},overdispersed=true",
        weightings="sampled",
        estimators="calibrated",
        motifs="butterfly",
        **brief,
    )


def main():
    write_shortcut()
    networks = [*map(network_of_kind, KINDS), with_attributes(sample_network())]
    analyses = [with_draws(sample_analysis(network, q_max=3), 1) for network in networks]
    analyses[0] = with_mechanisms(analyses[0])
    analyses[-1] = with_blockless(analyses[-1])
    analyses += real_runs()
    with tempfile.TemporaryDirectory() as folder:
        with Store(Path(folder, "store.db")) as store:
            for analysis in analyses:
                store.save(analysis)
            graphs = [wgraph.simulate("product", 30, rho=0.2, seed=seed) for seed in range(3)]
            wgraph.contrast(graphs, store=store, jobs=1)
            names = store.query("select name from sqlite_master where type = 'view'")["name"]
            views = {name: view_digest(store, name) for name in names}
        with closing(sqlite3.connect(Path(folder, "store.db"))) as connection:
            lines = list(connection.iterdump())
    heading = f"-- A store as wgraph {__version__} wrote it. Never edit it once that is released."
    stem = Path(__file__).with_name(migrations.head())
    stem.with_suffix(".sql").write_text("\n".join([heading, *lines, ""]), "utf-8")
    said = ",\n".join(json.dumps(digest(analysis)) for analysis in analyses)
    stem.with_suffix(".json").write_text(f"[\n{said}\n]\n", "utf-8")
    held = ",\n".join(f"{json.dumps(name)}: {json.dumps(view)}" for name, view in views.items())
    stem.with_suffix(".views.json").write_text(f"{{\n{held}\n}}\n", "utf-8")


if __name__ == "__main__":
    main()
