"""A first run compiles on two cores: its fitter here, and what comes later in a helper process.

The helper rehearses the built-in plugins on a small network of the same kind, and leaves their
kernels in the cache. The run never waits for it, and compiles whatever it does not find there.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wgraph.core.compiled import watching
from wgraph.core.networks.network import Network
from wgraph.pipeline.plan import Plan
from wgraph.registry.foreign import BUILT_IN


@contextmanager
def compiling_ahead(
    network: Network, plan: Plan, threads: int, progress: Callable[[str, float], None] | None
) -> Iterator[None]:
    """Does nothing unless a kernel has to compile. That is then shown as progress."""
    helpers: list[subprocess.Popen[bytes]] = []
    tried = threads < 2

    def watch(kernel: str, share: float | None) -> None:
        nonlocal tried
        if not tried and not watching.uncached:
            tried = True
            with suppress(OSError):
                helpers.append(_start_helper(network, plan))
        if progress is not None and share is not None:
            progress(f"Building the kernel {kernel}", share)

    watching.watchers.append(watch)
    try:
        yield
    finally:
        watching.watchers.remove(watch)
        for helper in helpers:
            helper.kill()
            helper.wait()


def _work(network: Network, plan: Plan) -> dict[str, Any]:
    """The arguments of `rehearsal.rehearse`."""
    fitters = [x for x in plan.fitters[1:] if x.origin == BUILT_IN and not x.has_blocks]
    return {
        "kind": network.kind,
        "fitters": [plugin.label for plugin in fitters],
        "estimators": [plugin.label for plugin in plan.estimators if plugin.origin == BUILT_IN],
        "motifs": plan.settings.motifs,
        "with_draws": any(plugin.samples_q for plugin in plan.fitters),
    }


def _start_helper(network: Network, plan: Plan) -> subprocess.Popen[bytes]:
    paths = str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "wgraph.pipeline.rehearsal", json.dumps(_work(network, plan))],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
    )
