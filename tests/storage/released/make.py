"""Run this to write the latest schema's store again, for as long as that is unreleased.

It holds a small run for each kind of network, each with a sampler's fits, and beside it a JSON
file of what those runs said before they were saved.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from storage_samples import KINDS, digest, network_of_kind, sample_analysis, with_draws

from wgraph import Store, __version__, migrations


def main():
    analyses = [with_draws(sample_analysis(network_of_kind(kind), q_max=3), 1) for kind in KINDS]
    with tempfile.TemporaryDirectory() as folder:
        with Store(Path(folder, "store.db")) as store:
            for analysis in analyses:
                store.save(analysis)
        with closing(sqlite3.connect(Path(folder, "store.db"))) as connection:
            lines = list(connection.iterdump())
    heading = f"-- A store as wgraph {__version__} wrote it. Never edit it once that is released."
    stem = Path(__file__).with_name(migrations.head())
    stem.with_suffix(".sql").write_text("\n".join([heading, *lines, ""]), "utf-8")
    said = ",\n".join(json.dumps(digest(analysis)) for analysis in analyses)
    stem.with_suffix(".json").write_text(f"[\n{said}\n]\n", "utf-8")


if __name__ == "__main__":
    main()
