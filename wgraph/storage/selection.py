"""Choosing stored runs: one by what a user calls it, or many by filters."""

from __future__ import annotations

import logging
import numbers
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Connection, Select, bindparam, func, select

from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.results.identity import timestamp
from wgraph.storage import models
from wgraph.storage.rows import Reader

log = logging.getLogger("wgraph")

#: The keys of each run that `list_runs` gives.
LISTED = (
    *("run", "network", "nodes", "edges", "weighting", "best_q", "q_max", "seed", "prior"),
    *("effort", "version", "created_at", "seconds", "source", "fingerprint", "tags"),
    *("fitters", "weightings", "estimators", "motifs", "reader_options"),
)
_NAME_PREFIX = "name:"
_LONGEST_TAG = 200
_IDS = 2**31
_LARGEST_ID = _IDS - 1
_CHOICES_SHOWN, _MOST_COMPARED = 5, 200
_runs, _networks, _tags = models.runs.c, models.networks.c, models.tags.c


def clean_tags(tags: str | Iterable[str]) -> list[str]:
    """One tag or several, each once."""
    cleaned = list(dict.fromkeys([tags] if isinstance(tags, str) else tags))
    for tag in cleaned:
        if not isinstance(tag, str) or not tag.strip() or len(tag) > _LONGEST_TAG:
            raise UsageError(f"a tag is text of 1 to {_LONGEST_TAG} characters, not {tag!r}")
    return cleaned


def next_turn(connection: Connection) -> int:
    return int(connection.scalar(select(func.max(_runs.turn))) or 0) + 1


def mark_asked(connection: Connection, runs: Sequence[int]) -> None:
    """Make each of these in turn the latest run."""
    turns = [{"run": run, "now": turn} for turn, run in enumerate(runs, next_turn(connection))]
    marking = models.runs.update().where(_runs.id == bindparam("run"))
    connection.execute(marking.values(turn=bindparam("now")), turns)


def _latest(connection: Connection) -> ColumnElement[int]:
    """Among a group of runs, a number that is highest for the one last made or asked for again.

    Its remainder by `_IDS` is that run's id.
    """
    if not Reader(connection).has(_runs.turn):
        return func.max(_runs.id.cast(BigInteger))
    return func.max(func.coalesce(_runs.turn, 0) * _IDS + _runs.id)


def resolve(connection: Connection, run: int | str, store: str, *, exact: bool = False) -> int:
    """The id that `run` stands for.

    A number is an id. If there is no such run it may be a network's name, unless `exact`:
    deleting run 7 twice must not go on to delete a network called 7.
    """
    if isinstance(run, bool) or not isinstance(run, str | numbers.Integral):
        raise UsageError(f"a run is an id, a network's name or 'latest', not {run!r}")
    text = str(run)
    if text == "latest":
        found = connection.scalar(select(_latest(connection) % _IDS))
        if found is None:
            raise StoreError(f"{store} has no runs")
    elif not isinstance(run, str) or (text.isascii() and text.isdecimal()):
        possible = len(text) < 20 and 0 < int(text) <= _LARGEST_ID
        found = connection.scalar(select(_runs.id).filter_by(id=int(text))) if possible else None
        if found is None and (exact or not isinstance(run, str)):
            raise StoreError(f"{store} has no run {text}")
    else:
        return _by_name(connection, text.removeprefix(_NAME_PREFIX), store)
    if found is None:
        return _by_name(connection, text, store)
    if isinstance(run, str) and connection.scalar(select(_runs.id).filter_by(name=text).limit(1)):
        log.info(
            "Taking %s as run %d. For the network of that name, write name:%s.", run, found, run
        )
    return int(found)


def _by_name(connection: Connection, name: str, store: str) -> int:
    """The latest run of the one network with this name or, failing that, from this file."""
    for column in (_runs.name, _runs.source):
        latest = select(_latest(connection)).where(column == name).group_by(_runs.network_id)
        if found := [x % _IDS for x in sorted(connection.scalars(latest), reverse=True)]:
            break
    if not found:
        raise StoreError(f"{store} has no run or network {name!r}. `wgraph runs` lists them.")
    if len(found) == 1 or _have_same_edges(connection, found):
        return int(found[0])
    shown = _with_network(_runs.id, _networks.nodes, _networks.edges, _runs.source)
    rows = connection.execute(shown.where(_runs.id.in_(found[:_CHOICES_SHOWN])).order_by(_runs.id))
    choices = "; ".join(
        f"run {run} has {nodes:,} nodes and {edges:,} edges"
        + (f", from {source}" if source else "")
        for run, nodes, edges, source in rows
    )
    raise StoreError(
        f"{len(found)} different networks are called {name!r}, so give a run's id: {choices}"
    )


def _have_same_edges(connection: Connection, runs: list[int]) -> bool:
    """Whether they are one file, read with other attributes, covariates or counts."""
    arrays = models.network_arrays
    marks = _with_network(_runs.source, _networks.nodes, _networks.unobserved, arrays.c.edges)
    chosen = marks.join(arrays).where(_runs.id.in_(runs[:_MOST_COMPARED])).distinct().subquery()
    distinct = connection.scalar(select(func.count()).select_from(chosen))
    return len(runs) <= _MOST_COMPARED and distinct == 1


def _with_network(*columns: Any) -> Any:
    return select(*columns).join_from(models.runs, models.networks)


@dataclass(frozen=True)
class Filter:
    """Runs that meet every condition given."""

    network: str | None = None
    tags: str | Iterable[str] = ()
    plugin: str | None = None
    since: str | date | None = None
    latest_per_network: bool = False
    limit: int | None = None

    def ids(self, connection: Connection) -> Select[Any]:
        """Selects the ids, highest first."""
        if self.limit is not None and self.limit < 0:
            raise UsageError(f"limit cannot be negative, and is {self.limit}")
        run = _latest(connection) % _IDS if self.latest_per_network else _runs.id
        run = run.label("run")
        chosen = select(run).where(*self._conditions()).order_by(run.desc()).correlate(None)
        if self.latest_per_network:
            chosen = chosen.group_by(_runs.network_id)
        return chosen if self.limit is None else chosen.limit(min(self.limit, _LARGEST_ID))

    def _conditions(self) -> Iterable[ColumnElement[bool]]:
        if self.network is not None:
            yield _runs.name == self.network
        for tag in clean_tags(self.tags):
            yield _runs.id.in_(select(_tags.run_id).where(_tags.tag == tag).correlate(None))
        if self.plugin is not None:
            used = models.plugins.c
            named = (used.name == self.plugin) | (used.label == self.plugin)
            yield _runs.id.in_(select(used.run_id).where(named))
        if self.since is not None:
            yield _runs.created_at >= _start(self.since)


def _start(since: str | date) -> str:
    try:
        moment = datetime.fromisoformat(str(since))
        return timestamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        raise UsageError(
            f"--since takes a date such as 2026-03-31 or 2026-03-31T14:00, not {since!r}"
        ) from None


def list_runs(connection: Connection, ids: Select[Any] | list[int]) -> list[dict[str, Any]]:
    """What `wgraph runs` shows of each run, earliest first."""
    tags = defaultdict(list)
    for run, tag in connection.execute(select(models.tags).where(_tags.run_id.in_(ids))).all():
        tags[run].append(tag)
    columns: dict[str, Any] = {**dict(_networks.items()), **dict(_runs.items())}
    columns |= {"run": _runs.id, "network": _runs.name, "best_q": func.nullif(_runs.best_q, 0)}
    names = [name for name in LISTED if name != "tags"]
    listing = _with_network(*(columns[name] for name in names)).where(_runs.id.in_(ids))
    rows = connection.execute(listing.order_by(_runs.id)).all()
    return [
        {
            **dict.fromkeys(LISTED),
            **dict(zip(names, row, strict=True)),
            "tags": sorted(tags[row[0]]),
        }
        for row in rows
    ]
