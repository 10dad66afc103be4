"""Getting each network's profile: from the store if it is there, and else from an executor."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wgraph.core.graphons.graphon import Graphon
from wgraph.core.networks.network import Network
from wgraph.core.profiles.profile import Profile, profile_of, why_too_small
from wgraph.core.runtime.errors import InputError, UsageError
from wgraph.core.runtime.phrases import counted
from wgraph.evaluation.contrast.labels import Labels
from wgraph.evaluation.contrast.overlap import Sketch
from wgraph.evaluation.sources import LateStore, Source, new_name
from wgraph.executors import Executor, Failure
from wgraph.pipeline.steps import Progress
from wgraph.results import Analysis

_log = logging.getLogger("wgraph")
MOST_GRAPHONS = 12
_SECONDS_BETWEEN_SAVES = 2.0
KINDS = {"undirected": "undirected", "directed": "directed", "bipartite": "two-mode"}


@dataclass(frozen=True)
class Member:
    """What is kept of a network once it has been read."""

    name: str
    source: str
    fingerprint: str
    kind: str
    label: str | None
    has_counts: bool
    has_unobserved: bool
    sketch: Sketch = field(repr=False)
    #: That of its run, for the first few networks that have one.
    graphon: Graphon | None = field(repr=False)


def _profile(network: Network, threads: int) -> Profile:
    return profile_of(network)


class Work:
    """Holds no network for longer than its own profile takes."""

    def __init__(
        self,
        sources: Sequence[Source],
        labels: Labels | None,
        store: LateStore,
        progress: Progress | None,
    ) -> None:
        self._sources, self._labels, self._store, self._progress = sources, labels, store, progress
        self.members: list[Member] = []
        self.profiles: dict[str, Profile] = {}  # by fingerprint
        self.failures: dict[str, str] = {}
        self.too_small: dict[str, str] = {}
        self._unsaved: dict[str, Profile] = {}
        self._names: set[str] = set()
        self._graphons = self._reused = self._read = 0

    def run(self, executor: Executor) -> None:
        saved, errors = time.monotonic(), {}
        try:
            for network, result in executor.map(_profile, self._tasks(), self._report):
                if isinstance(result, Failure):
                    errors[network.fingerprint] = str(result)
                else:
                    self.profiles[network.fingerprint] = self._unsaved[network.fingerprint] = result
                if time.monotonic() > saved + _SECONDS_BETWEEN_SAVES:
                    self._save()
                    saved = time.monotonic()
        finally:
            self._save()
        failed = [x for x in self.members if x.fingerprint in errors]
        self.failures |= {member.source: errors[member.fingerprint] for member in failed}
        self.members = [x for x in self.members if x.fingerprint not in errors]
        if self._reused:
            _log.info(f"Reused {counted(self._reused, 'stored profile')}.")

    def _save(self) -> None:
        if self._unsaved:
            self._store.saving(lambda store: store._save_profiles(self._unsaved))
            self._unsaved = {}

    def _tasks(self) -> Iterator[Network]:
        seen = set()
        for position, source in enumerate(self._sources):
            self._read = position
            self._report()
            network = self._take(source)
            if network is None or network.fingerprint in seen:
                continue
            seen.add(network.fingerprint)
            if (store := self._store()) and (found := store._profile(network.fingerprint)):
                self.profiles[network.fingerprint] = found
                self._reused += 1
            else:
                yield network

    def _take(self, source: Source) -> Network | None:
        """Read a network, and make it a member if it can be one."""
        try:
            loaded = source.load()
        except UsageError:
            raise
        except Exception as error:
            self.failures[source.label] = str(Failure(error))
            return None
        network = loaded if isinstance(loaded, Network) else loaded.network
        if reason := why_too_small(network):
            self.too_small[source.label] = reason
            return None
        if self.members and (first := self.members[0]).kind != network.kind[0]:
            raise InputError(
                f"only networks of one kind can be compared, but {first.source} is "
                f"{KINDS[first.kind]} and {source.label} is {KINDS[network.kind[0]]}."
            )
        store, name = self._store(), new_name(source.name or network.name, self._names)
        runs = [] if store is None else store._runs_of(network.fingerprint)
        runs = runs if source.run is None else [source.run]
        label = None
        if self._labels is not None:
            wanted = runs if self._labels.tags else ()
            tags = [tag for run in wanted if store is not None for tag in store._tags(run)]
            label = self._labels.of(self._read, source, name, tags)
        graphon = None
        if self._graphons < MOST_GRAPHONS:
            is_stored = isinstance(loaded, Network) and bool(runs)
            run = store.load(runs[-1]) if store is not None and is_stored else loaded
            if isinstance(run, Analysis) and run.weighting() in run.fit_weights:
                graphon, self._graphons = run.graphon(), self._graphons + 1
        known = (name, source.label, network.fingerprint, network.kind[0], label)
        flags = (network.values is not None, network.n_unobserved > 0)
        self.members.append(Member(*known, *flags, Sketch.of(network), graphon))
        return network

    def _report(self) -> None:
        if self._progress is not None:
            total = len(self._sources)
            self._progress(f"Profiled {self._read:,} of {total:,} networks", self._read / total)
