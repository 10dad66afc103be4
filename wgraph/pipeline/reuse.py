"""What the store already holds of a plan: the run of an unchanged file, or fits and weights."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import chain, compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wgraph.core.fits.fit import AnyFit, by_kind
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import StoreError
from wgraph.core.runtime.version import __version__
from wgraph.pipeline.plan import Plan
from wgraph.results.families import Family
from wgraph.results.identity import reuse_key

if TYPE_CHECKING:
    from wgraph.storage import Store

_OTHER_FILES = "nodes", "unobserved", "attributes", "dyad_covariates"


@dataclass(frozen=True)
class Known:
    """Steps that need not be taken again, by the label of their plugin."""

    fits: Mapping[str, Sequence[AnyFit]] = field(default_factory=dict)
    #: One weight for each fit that the weighting is shown.
    weights: Mapping[str, Floats] = field(default_factory=dict)
    runs: tuple[int, ...] = ()
    families: Sequence[Family] = ()


def request_key(plan: Plan, reader_options: Mapping[str, Any]) -> str | None:
    """A digest of all that decides a file's run, the file aside. None if other files do too."""
    if any(reader_options.get(name) for name in _OTHER_FILES):
        return None
    brought = [x for each in plan.families.values() for choices in each for x in choices]
    every = replace(plan, estimators=(*plan.estimators, *chain(*plan.ladders), *brought))
    usual = plan.usual_estimators, plan.usual_motifs, plan.usual_fitters, plan.usual_weightings
    asked = {**asdict(plan.settings), "usual": usual, "reading": repr(dict(reader_options))}
    return reuse_key(asked, every.records, __version__)


def file_key(source: str, request: str | None) -> str | None:
    """That digest with a file's name and bytes, which are far quicker to read than its network."""
    path = Path(source)
    try:
        if request is None or source == "-" or not path.is_file():
            return None
        with path.open("rb") as stream:
            start = hashlib.sha256(ascii((request, path.name)).encode())
            return hashlib.file_digest(stream, lambda: start).hexdigest()
    except (OSError, ValueError):  # the reader will say what is wrong
        return None


def step_keys(plan: Plan) -> dict[tuple[str, str], str]:
    """By kind and label, a digest of all that decides a plugin's output, where that is known.

    The fitters that sweep over Q decide its range together, so each one's key holds them all.
    """
    settings, records = plan.settings, {(r.kind, r.label): r for r in plan.records}
    shared = {name: getattr(settings, name) for name in ("q_max", "seed", "prior", "effort")}
    sweeping = [plugin.label for plugin in plan.fitters if plugin.sweeps_q]
    keys = {}
    for plugin in (*plan.fitters, *plan.weightings):
        shown = plan.fitters_for(plugin) if plugin.kind == "weighting" else [plugin.label]
        fitters = [*shown, *(sweeping if set(shown) & set(sweeping) else ())]
        used = [records[plugin.kind, plugin.label], *(records["fitter", x] for x in fitters)]
        if (key := reuse_key(shared, used, __version__)) is not None:
            keys[plugin.kind, plugin.label] = key
    return keys


def known_steps(store: Store, network: Network, plan: Plan) -> Known:
    """`plan` must be suited to the network. A run that cannot be loaded is passed over."""
    keys = step_keys(plan)
    runs, load = store._runs_with_steps(network, list(keys.values())), functools.cache(store.load)
    fits, weights, used, families = {}, {}, set[int](), list[Family]()
    for plugin in (*plan.fitters, *plan.weightings):
        if (run := runs.get(keys.get((plugin.kind, plugin.label), ""))) is None:
            continue
        try:
            earlier = load(run)
        except StoreError:
            continue
        if plugin.kind == "fitter":
            every: Sequence[AnyFit] = [*earlier.fits, *earlier.blockless_fits]
            fits[plugin.label] = [fit for fit in every if fit.fitter == plugin.label]
            used.add(run)
            continue
        shown = plan.fitters_for(plugin)
        every, shares = earlier._weighed(plugin.label)
        own = np.array([fit.fitter in shown for fit in every])
        now = by_kind([fit for label in shown for fit in fits.get(label, ())])
        if list(compress(every, own)) == [*now[0], *now[1]]:
            weights[plugin.label] = shares[own]
            families += [x for x in earlier.family_results if x.weighting == plugin.label]
    return Known(fits, weights, tuple(sorted(used)), families)
