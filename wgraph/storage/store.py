"""The Store: runs go in whole, and come out as they were or through SQL."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from sqlalchemy import Connection, bindparam, func, select

from wgraph import migrations
from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.core.runtime.passwords import redact
from wgraph.core.runtime.version import __version__
from wgraph.results.identity import reuse_key
from wgraph.results.records import ContrastRecord, Headline
from wgraph.storage import evaluations, models, opening, selection
from wgraph.storage.database import Answer
from wgraph.storage.text import escape, unescape

if TYPE_CHECKING:
    import pandas as pd

    from wgraph.core.networks.network import Network
    from wgraph.core.profiles.profile import Profile
    from wgraph.results import Analysis, HeldOutScore, PluginRecord, Settings, StudyResult

_runs = models.runs.c
_networks, _later = models.networks.c, models.runs.alias("later")
_HEADLINE = (
    select(
        _runs.name, _networks.nodes, _networks.edges, _runs.weighting, _runs.best_q, _runs.warnings
    )
    .join_from(models.runs, models.networks)
    .where(_runs.id == bindparam("run"))
)
_SAME_REQUEST = (
    select(_later.c.id, _runs.notes)
    .where(_runs.request_key == bindparam("key"))
    .where(_later.c.network_id == _runs.network_id, _later.c.reuse_key == _runs.reuse_key)
    .order_by(_later.c.id.desc())
)
_SAME_RUN = (
    select(func.max(_runs.id))
    .join_from(models.runs, models.networks)
    .where(
        models.networks.c.fingerprint == bindparam("network"), _runs.reuse_key == bindparam("key")
    )
)
_RUNS_OF = (
    select(_runs.id)
    .join_from(models.runs, models.networks)
    .where(models.networks.c.fingerprint == bindparam("network"))
    .order_by(_runs.id)
)
_UNKNOWN_NAME = re.compile("no such (table|column)|does not exist")


class Store:
    """Runs, kept in a SQLite file or a PostgreSQL database. Also a context manager.

    Wherever a method takes `run`, that is an id, `"latest"`, or a network's name, which stands for
    its latest run. `"name:7"` is the network called 7. A run that `wgraph run` or `wgraph motifs`
    reuses becomes the latest again. Failures raise StoreError.

    Args:
        target: A path or a SQLAlchemy URL. Default: `$WGRAPH_DB`, else `wgraph.db`.
        read_only: Never create, upgrade or change the store.
        create: Whether to make the store if there is none.
    """

    def __init__(
        self,
        target: str | os.PathLike[str] | None = None,
        *,
        read_only: bool = False,
        create: bool = True,
    ) -> None:
        create = create and not read_only
        self._read_only, self._closed = read_only, False
        self._database = opening.connect(target, read_only=read_only, create=create)
        try:
            self._revision = opening.examine(self._database, create=create)
            self._not_upgraded = None if read_only else self._upgrade()
        except BaseException:
            self.close()
            raise

    def _upgrade(self) -> str | None:
        """Gives the reason if that fails and the store can be read as it is."""
        try:
            if self._revision != migrations.head():
                self._database.check_writable()
                self._revision = opening.upgrade(self._database)
        except StoreError as error:
            if self._revision not in models.READ_AS_THEY_ARE:
                raise
            return f"the store needs an upgrade from schema {self._revision} first, and {error}"
        return None

    @property
    def name(self) -> str:
        """The file or URL, with no password."""
        return self._database.name

    def __repr__(self) -> str:
        return f"<Store {self.name}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._database.close()

    def save(
        self, analysis: Analysis, *, tags: str | Iterable[str] = (), command: str | None = None
    ) -> int:
        """Store an analysis as a new run, whole or not at all, and give its id.

        `command` says how it was made. Passwords in it are not stored.
        """
        return self._save(analysis, tags, command, None)

    def _save(
        self, analysis: Analysis, tags: str | Iterable[str], command: str | None, key: str | None
    ) -> int:
        """`key` is that by which `_find_request` will know the run."""
        from wgraph.storage.saving import RunRows

        tags = selection.clean_tags(tags)
        rows = RunRows(analysis, command and redact(command), key)
        with self._writing() as connection:
            run = rows.write(self._database, connection)
            self._database.insert(connection, models.tags, [(run, tag) for tag in tags])
        return run

    def load(self, run: int | str = "latest") -> Analysis:
        """An analysis equal to the one that was saved."""
        from wgraph.storage.loading import load_analysis

        with self._reading() as connection:
            return load_analysis(connection, self._resolve(connection, run))

    def resolve(self, run: int | str) -> int:
        """The id of a run."""
        with self._reading() as connection:
            return self._resolve(connection, run)

    def find(
        self, network: Network | str, settings: Settings, plugins: Sequence[PluginRecord]
    ) -> int | None:
        """The latest run with this network or fingerprint, these settings and these versions."""
        key = reuse_key(settings, plugins, __version__)
        if key is None:
            return None
        fingerprint = network if isinstance(network, str) else network.fingerprint
        with self._reading() as connection:
            return connection.scalar(_SAME_RUN, {"network": fingerprint, "key": key})

    def _find_request(self, key: str) -> tuple[int, list[str]] | None:
        """What `find` would give for a file that was run before, and the notes of its reading."""
        if self._revision in models.READ_AS_THEY_ARE:
            return None
        with self._reading() as connection:
            row = connection.execute(_SAME_REQUEST, {"key": key}).first()
        return None if row is None else (row.id, row.notes)

    def _runs_with_steps(self, network: Network, keys: Sequence[str]) -> dict[str, int]:
        """For each of these keys of steps that a run of the network has, the latest such run."""
        if self._revision in models.READ_AS_THEY_ARE:
            return {}
        key, joined = (
            models.plugins.c.step_key,
            models.networks.join(models.runs).join(models.plugins),
        )
        same = (models.networks.c.fingerprint == network.fingerprint) & key.in_(keys)
        latest = select(key, func.max(_runs.id)).select_from(joined).where(same).group_by(key)
        with self._reading() as connection:
            return {row[0]: row[1] for row in connection.execute(latest)}

    def _mark_asked(self, runs: Sequence[int]) -> None:
        """Reusing runs must work on a store that cannot be written, so this may do nothing."""
        with suppress(StoreError):
            if runs and list(runs) != [self.resolve("latest")]:
                with self._writing() as connection:
                    selection.mark_asked(connection, runs)

    def _headline(self, run: int) -> Headline:
        """Far quicker than `load`."""
        with self._reading() as connection:
            row = connection.execute(_HEADLINE, {"run": run}).one()
        return Headline(
            row.name, row.nodes, row.edges, row.weighting, row.best_q or None, len(row.warnings)
        )

    def _tags(self, run: int) -> list[str]:
        with self._reading() as connection:
            return list(connection.scalars(select(models.tags.c.tag).filter_by(run_id=run)))

    def command(self, run: int | str) -> str | None:
        """The command that was saved with a run."""
        with self._reading() as connection:
            run = self._resolve(connection, run)
            return connection.scalar(select(_runs.command).where(_runs.id == run))

    def tag(self, run: int | str, tags: str | Iterable[str], *, remove: bool = False) -> None:
        """Put tags on a run, or take them off."""
        table, tags = models.tags, selection.clean_tags(tags)
        if not tags:
            return
        with self._writing() as connection:
            run = self._resolve(connection, run)
            connection.execute(table.delete().where(table.c.run_id == run, table.c.tag.in_(tags)))
            if not remove:
                self._database.insert(connection, table, [(run, tag) for tag in tags])

    def delete(self, run: int | str) -> None:
        """Remove a run, and its network if no other run has it. The id is never used again."""
        with self._writing() as connection:
            run = self._resolve(connection, run, exact=True)
            network = connection.scalar(select(_runs.network_id).where(_runs.id == run))
            connection.execute(models.runs.delete().where(_runs.id == run))
            if not connection.scalar(select(_runs.id).filter_by(network_id=network).limit(1)):
                connection.execute(models.networks.delete().filter_by(id=network))

    def run_ids(
        self,
        *,
        network: str | None = None,
        tags: str | Iterable[str] = (),
        latest_per_network: bool = False,
    ) -> list[int]:
        """The ids of the runs that pass these filters (see `runs`), earliest first."""
        chosen = selection.Filter(network, tags, latest_per_network=latest_per_network)
        with self._reading() as connection:
            return sorted(connection.scalars(chosen.ids(connection)))

    def runs(
        self,
        *,
        network: str | None = None,
        tags: str | Iterable[str] = (),
        plugin: str | None = None,
        since: str | date | None = None,
        latest_per_network: bool = False,
        limit: int | None = None,
    ) -> pd.DataFrame:
        """A row per run, earliest first.

        Args:
            network: Only runs with this network's name.
            tags: Only runs with all of these tags.
            plugin: Only runs that used this fitter, weighting or estimator.
            since: Only runs saved at or after this date or time, in UTC unless it says otherwise.
            latest_per_network: Of those, only the latest of each network, told apart by content.
            limit: Of those, only so many of the latest.
        """
        import pandas as pd

        chosen = selection.Filter(network, tags, plugin, since, latest_per_network, limit)
        with self._reading() as connection:
            listed = selection.list_runs(connection, chosen.ids(connection))
        return pd.DataFrame(listed, columns=selection.LISTED)

    def query(self, sql: str, parameters: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The answer to one read-only SQL statement, in which `:name` is `parameters["name"]`."""
        import pandas as pd

        with self._answer(sql, parameters) as (names, rows):
            return pd.DataFrame(list(rows), columns=names)

    def check_writable(self) -> None:
        """Raise now, before any long work, if saving would be refused."""
        self._require_open(write=True)
        self._database.check_writable()

    def save_scores(self, run: int | str, scores: Sequence[HeldOutScore]) -> None:
        """Keep held-out scores with a run, in place of any with the same weighting and folds."""
        with self._writing() as connection:
            evaluations.save_scores(connection, self._resolve(connection, run), scores)

    def load_scores(self, run: int | str, folds: int) -> list[HeldOutScore]:
        """A run's held-out scores with this many folds, in the order of its weightings."""
        with self._reading() as connection:
            return evaluations.load_scores(connection, self._resolve(connection, run), folds)

    def open_study(
        self, settings: Any, plugins: Sequence[PluginRecord], *, force: bool = False
    ) -> int:
        """The id of the study with these settings and versions. It is new if need be, or `force`.

        `settings` is a mapping or a dataclass of JSON values.
        """
        with self._writing() as connection:
            return evaluations.open_study(connection, settings, plugins, force)

    def save_study_results(self, study: int, results: Sequence[StudyResult]) -> None:
        """Add results, all or none, in place of any for the same graph and weighting."""
        with self._writing() as connection:
            evaluations.save_study_results(self._database, connection, study, results)

    def load_study_results(self, study: int) -> list[StudyResult]:
        """A study's results, in the order in which they were saved."""
        with self._reading() as connection:
            return evaluations.load_study_results(connection, study)

    def _runs_of(self, fingerprint: str) -> list[int]:
        """The ids of a network's runs, earliest first."""
        with self._reading() as connection:
            return list(connection.scalars(_RUNS_OF, {"network": fingerprint}))

    def _profile(self, fingerprint: str) -> Profile | None:
        from wgraph.storage.contrasts import load_profile

        if self._revision in models.READ_AS_THEY_ARE:
            return None
        with self._reading() as connection:
            return load_profile(connection, fingerprint)

    def _save_profiles(self, profiles: Mapping[str, Profile]) -> None:
        from wgraph.storage.contrasts import save_profiles

        with self._writing() as connection:
            save_profiles(self._database, connection, profiles)

    def _save_contrast(self, record: ContrastRecord, command: str | None) -> int:
        from wgraph.storage.contrasts import save_contrast

        with self._writing() as connection:
            return save_contrast(self._database, connection, record, command and redact(command))

    @contextmanager
    def _answer(self, sql: str, parameters: Mapping[str, Any] | None) -> Iterator[Answer]:
        self._require_open(write=False)
        if not sql.strip():
            raise UsageError("the query is empty. Try: select * from motif_results")
        if not isinstance(parameters, Mapping | None):
            raise UsageError("parameters go by name: write :run in the SQL, and pass {'run': 1}")
        bound = {name: _bindable(value) for name, value in (parameters or {}).items()}
        try:
            with self._database.query(escape(sql), bound) as (names, rows):
                yield names, ([unescape(v) if isinstance(v, str) else v for v in r] for r in rows)
        except StoreError as error:
            if self._revision == migrations.head() or not _UNKNOWN_NAME.search(str(error)):
                raise
            raise StoreError(
                f"{error}. The store has the older schema {self._revision}: `wgraph db upgrade` "
                "adds the newer views and columns."
            ) from None

    def _resolve(self, connection: Connection, run: int | str, exact: bool = False) -> int:
        return selection.resolve(connection, run, self.name, exact=exact)

    def _require_open(self, *, write: bool) -> None:
        if self._closed:
            raise StoreError(f"the store {self.name} is closed")
        if write and self._read_only:
            raise StoreError(f"the store {self.name} was opened read-only")
        if write and self._not_upgraded:
            raise StoreError(self._not_upgraded)

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        self._require_open(write=False)
        if self._revision not in (*models.READ_AS_THEY_ARE, migrations.head()):
            raise StoreError(
                f"{self.name} has the older schema {self._revision}, so it can only be queried. "
                "Run `wgraph db upgrade` on it, or on a copy."
            )
        with self._database.transaction() as connection:
            yield connection

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        self._require_open(write=True)
        with self._database.transaction(write=True) as connection:
            opening.require_revision(self._database, connection, self._revision)
            yield connection


def _bindable(value: Any) -> Any:
    """SQLite would bind a NumPy number as its bytes, and so match nothing."""
    plain = value.item() if hasattr(value, "item") else value
    if isinstance(plain, int) and not -(2**63) <= plain < 2**63:
        return float(plain)
    return escape(plain) if isinstance(plain, str) else plain
