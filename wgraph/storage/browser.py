"""The store as the commands see it: plain rows, so that they start without pandas."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from wgraph import migrations
from wgraph.storage import selection
from wgraph.storage.database import Answer
from wgraph.storage.store import Store


class Browser(Store):
    """Not part of the public API."""

    @property
    def revision(self) -> str:
        return self._revision

    def check_upgraded(self) -> None:
        """Raise if opening it could not upgrade it."""
        self._require_open(write=True)

    def listing(self, chosen: selection.Filter) -> list[dict[str, Any]]:
        with self._reading() as connection:
            return selection.list_runs(connection, chosen.ids(connection))

    def entry(self, run: int | str, *, exact: bool = False) -> dict[str, Any]:
        """One run's row of the listing."""
        with self._reading() as connection:
            return selection.list_runs(connection, [self._resolve(connection, run, exact)])[0]

    def answer(self, sql: str, parameters: Mapping[str, Any]) -> AbstractContextManager[Answer]:
        return self._answer(sql, parameters)

    def status(self) -> dict[str, Any]:
        """Checks the whole store, and raises if it is damaged. Works on any older schema."""
        self._database.check_integrity(thorough=True)
        with self._database.transaction() as connection:
            counted = "SELECT count(*), count(DISTINCT fingerprint) FROM runs"
            runs, networks = connection.exec_driver_sql(counted).one()
            studies = connection.exec_driver_sql("SELECT count(*) FROM studies").scalar()
        return {
            "store": self.name,
            "database": self._database.engine.name,
            "schema": self._revision,
            "latest_schema": migrations.head(),
            "runs": runs,
            "networks": networks,
            "studies": studies,
            "bytes": self._database.size(),
        }
