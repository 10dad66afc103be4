"""The networks that a question is asked of: files, folders, objects or stored runs."""

from __future__ import annotations

import functools
import logging
import numbers
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import StoreError, UsageError
from wgraph.formats import expand
from wgraph.results import Analysis

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")
_Saved = TypeVar("_Saved")


@dataclass(frozen=True)
class Source:
    """A network to compare, not yet in memory."""

    label: str  #: what messages call it
    load: Callable[[], Network | Analysis]
    run: int | None = None
    name: str | None = None  #: what tables call it. Default: the network's name.
    is_analysis: bool = False
    has_covariates: bool = False


class LateStore:
    """A store that is opened when it is first needed, so that a mistake creates none.

    Args:
        opening: Gives the store, if there is to be one. It is told whether it may create it.
    """

    def __init__(self, opening: Callable[[bool], Store | None]) -> None:
        self._opening, self._opened = opening, list["Store | None"]()
        self.could_save = True

    @classmethod
    def of(cls, given: Store | str | os.PathLike[str] | None, closing: ExitStack) -> LateStore:
        """From a function's argument. A store that is opened here is closed with `closing`."""
        if not isinstance(given, str | os.PathLike):
            return cls(lambda create: given)
        from wgraph.storage import Store

        return cls(lambda create: closing.enter_context(Store(given, create=create)))

    def __call__(self, create: bool = True) -> Store | None:
        if not self._opened:
            self._opened.append(self._opening(create))
        return self._opened[0]

    def saving(self, save: Callable[[Store], _Saved]) -> _Saved | None:
        """A store that cannot be written costs the next question time, and this one nothing."""
        store = self()
        try:
            return None if store is None else save(store)
        except StoreError as error:
            if self.could_save:
                _log.warning(f"Results will be shown but not stored: {error}")
            self.could_save = False
            return None


def sources_of(
    networks: Any, tags: str | Sequence[str], read: Callable[[Any], Any], store: LateStore
) -> list[Source]:
    """Without `networks`, they are the latest run of each stored network that has all the tags."""
    tags = [tags] if isinstance(tags, str) else tags
    if networks is None:
        return _stored_sources(store(create=False), tags)
    if tags:
        raise UsageError("tags choose among stored runs, so give either networks or tags")
    sources = [_source(*named, read, store) for named in _each_network(networks)]
    if not sources:
        raise UsageError("there is no network to compare")
    return sources


def new_name(name: str, taken: set[str]) -> str:
    """The name, numbered if it is taken already. It is then added to those."""
    unique, copy = name, 1
    while unique in taken:
        copy += 1
        unique = f"{name} ({copy})"
    taken.add(unique)
    return unique


def _stored_sources(store: Store | None, tags: Sequence[str]) -> list[Source]:
    if store is None:
        raise UsageError("give networks to compare, or a store that holds some")
    runs = sorted(store.run_ids(tags=tags, latest_per_network=True))
    if not runs:
        which = f"no run tagged {' and '.join(tags)}" if tags else "no runs"
        raise StoreError(f"the store has {which}. Name networks to compare, or run some first.")
    return [_stored(store, run) for run in runs]


def _stored(store: Store, run: int, name: str | None = None) -> Source:
    return Source(f"run {run}", functools.partial(store.load, run), run, name, is_analysis=True)


def _each_network(networks: Any) -> Iterator[tuple[int, str | None, Any]]:
    """Each network's place in the argument, the name given to it, and the thing to read."""
    if isinstance(networks, Mapping):
        yield from ((at, str(name), data) for at, (name, data) in enumerate(networks.items()))
        return
    several = isinstance(networks, list | tuple | range | Iterator)
    for at, data in enumerate(networks if several else [networks]):
        is_path = isinstance(data, str | os.PathLike)
        yield from ((at, None, one) for one in (expand([str(data)]) if is_path else [data]))


def _source(
    at: int,
    name: str | None,
    data: Any,
    read: Callable[[Any], Any],
    store: LateStore,
) -> Source:
    if isinstance(data, numbers.Integral):
        if (holder := store(False)) is None:
            raise UsageError(f"{data} is taken for a run's id, so give the store that holds it")
        return _stored(holder, holder.resolve(int(data)), name)
    if isinstance(data, str) and (stored := _stored_by_name(data, name, store)):
        return stored
    label = str(data) if isinstance(data, str | os.PathLike) else name or f"network {at + 1}"
    if isinstance(data, Analysis):
        return Source(label, lambda: data, name=name, is_analysis=True)
    has_covariates = isinstance(data, Network) and bool(data.covariates)
    return Source(label, functools.partial(read, data), name=name, has_covariates=has_covariates)


def _stored_by_name(text: str, name: str | None, store: LateStore) -> Source | None:
    """The run that `text` names, if it names no file. Otherwise the reader has its say."""
    if text == "-" or text.startswith("example:") or os.path.lexists(text):
        return None
    holder = None
    try:
        holder = store(False)
        if holder is None:
            return None
        if str(run := holder.resolve(text)) != text:
            _log.info(f"Using run {run} for {text}.")
        return _stored(holder, run, name)
    except StoreError:
        if holder is not None and holder.run_ids(network=text):  # several have that name
            raise
        return None
