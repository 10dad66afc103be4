"""From networks to a Contrast."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arguments import whole_number
from wgraph.core.runtime.errors import InputError, LimitError, UsageError
from wgraph.evaluation.contrast.labels import Labels
from wgraph.evaluation.contrast.result import Contrast
from wgraph.evaluation.contrast.work import Work
from wgraph.evaluation.sources import LateStore, sources_of
from wgraph.executors import naming, open_executor
from wgraph.formats import read_network
from wgraph.pipeline.steps import Progress

if TYPE_CHECKING:
    from wgraph.storage import Store

_log = logging.getLogger("wgraph")
#: Every pair is tested and stored, and these have 4.5 million.
MOST_NETWORKS = 3_000
#: Workers take longer to start than so few profiles take.
_FEWEST_FOR_WORKERS = 20


def contrast(
    networks: Any = None,
    *,
    store: Store | str | os.PathLike[str] | None = None,
    tags: str | Sequence[str] = (),
    directed: bool = False,
    bipartite: bool = False,
    labels: Any = None,
    label_column: str | None = None,
    label_tags: str | Sequence[str] = (),
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Contrast:
    """Say which networks are alike in shape, at any size and density, and how others differ.

    The networks must be of one kind. One that fails or is too small to judge is left out, logged,
    and named in the result's `failures`.

    Args:
        networks: As for `compare`. Default: the latest run of each network in `store`.
        store: A Store, or its path or URL. Profiles and pairs are saved there, and profiles are
            reused from there. Without one, nothing is written.
        tags: Without `networks`, take only runs that have all these tags.
        directed, bipartite: How to read those that are not yet a Network, as in `read_network`.
        labels: Test whether the networks with different labels differ. It is a dict by network's
            name, a list in the networks' order, or a file or DataFrame of names and labels.
        label_column: The column of that table that holds the labels, if it has several.
        label_tags: Label each network by which of these tags its stored runs have. One tag alone
            parts the networks that have it from the rest.
        seed: For the permutations of the labels. Nothing else is random.
        jobs: How many cores to use. Default: all. It does not change the result.
        scheduler: The address of a Dask scheduler to do the work on.
        progress: Called with the current step and the share of the work that is done.
    """
    given = Labels.read(labels, label_column, label_tags)
    with ExitStack() as closing:
        found = run_contrast(
            networks,
            LateStore.of(store, closing),
            lambda data: read_network(data, directed=directed, bipartite=bipartite),
            tags=tags,
            labels=given,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for source, reason in found.failures.items():
        _log.warning(f"Left out {naming(source, reason)}")
    return found


def run_contrast(
    networks: Any,
    store: LateStore,
    read: Callable[[Any], Any],
    *,
    tags: str | Sequence[str],
    labels: Labels | None,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
    command: str | None = None,
) -> Contrast:
    """`contrast`, for the command line too."""
    seed, sources = whole_number("seed", seed, 0), sources_of(networks, tags, read, store)
    sources = sources if labels is None else labels.among(sources)
    if len(sources) < 2:
        raise UsageError(f"a contrast needs at least two networks, and has {len(sources)}")
    if len(sources) > MOST_NETWORKS:
        raise LimitError(f"{len(sources):,} networks are past the limit of {MOST_NETWORKS:,}.")
    work, is_few = Work(sources, labels, store, progress), len(sources) < _FEWEST_FOR_WORKERS
    with open_executor(jobs, scheduler, in_process=is_few or None) as executor:
        work.run(executor)
    left_out = work.failures | work.too_small
    if len(work.members) < 2:
        *others, last = (naming(*each) for each in left_out.items())
        for other in others:
            _log.warning(f"Left out {other}")
        left = "only one is" if work.members else "none is"
        raise InputError(f"a contrast needs at least two networks, and {left} left. {last}")
    if labels is not None and len({x.label for x in work.members} - {None}) < 2:
        names = ", ".join(member.name for member in work.members[:3])
        how = "tags of their stored runs" if labels.tags else f"names, such as {names}"
        raise InputError(f"the networks have fewer than two different labels, going by the {how}.")
    profiles = Profiles([work.profiles[member.fingerprint] for member in work.members])
    found = Contrast(tuple(work.members), profiles, left_out, frozenset(work.too_small), seed)
    if store.could_save:
        store.saving(lambda store: store._save_contrast(found._record(), command))
    return found
