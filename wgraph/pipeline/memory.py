"""Refusing, at the start, work that cannot fit in memory."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import LimitError

_OWN_CGROUPS, _CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
#: Address space for what a run has yet to load: Numba's compiler, BLAS, and the threads' heaps.
_STILL_TO_LOAD = 450 * 2**20
_BYTES_PER_EDGE = 100
_WORKING_COPIES = 5  # (n, Q) arrays alive at once while one fit is finished


def memory_limit() -> int:
    """The most that a run could hold: the memory of the machine, of its cgroups or of its ulimit.

    It is not what happens to be free, because results must not depend on other processes.
    """
    limits = [psutil.virtual_memory().total, *_cgroup_limits()]
    if sys.platform != "win32":
        import resource

        soft, _ = resource.getrlimit(resource.RLIMIT_AS)
        if soft != resource.RLIM_INFINITY:
            ahead = _STILL_TO_LOAD // (3 if "numba" in sys.modules else 1)
            limits.append(max(soft - psutil.Process().memory_info().vms - ahead, 0))
    return min(limits)


def _cgroup_limits() -> Iterator[int]:
    """Of this process's cgroup and of each one above it, in either version of their layout."""
    places = [("", "/", "memory.max"), ("memory", "/", "memory.limit_in_bytes")]
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            places += [(a, path, b) for a, _, b in places[:2] if a in controllers.split(",")]
    for controller, path, name in places:
        own = PurePosixPath(path.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):
                yield int((_CGROUP_ROOT / controller / folder / name).read_text())


def memory_needed(network: Network, q_max: int, n_fitters: int) -> int:
    """About how many bytes a run needs: mostly the memberships and posteriors of all its fits."""
    columns = n_fitters * q_max * (q_max + 1) // 2 + _WORKING_COPIES * q_max
    cells = n_fitters * 2 * q_max**3 // 3
    return 8 * (network.n_nodes * columns + cells) + _BYTES_PER_EDGE * network.n_edges


def largest_q(network: Network, n_fitters: int) -> int:
    """The largest `q_max` that fits in memory; 0 if none does."""
    limit, q_max = memory_limit(), 0
    while q_max < network.n_nodes and memory_needed(network, q_max + 1, n_fitters) <= limit:
        q_max += 1
    return q_max


def require_memory(network: Network, q_max: int, n_fitters: int) -> None:
    needed, limit = memory_needed(network, q_max, n_fitters), memory_limit()
    if needed > limit:
        largest = largest_q(network, n_fitters)
        advice = f"Use --q-max {largest} or less" if largest else "Allow it more"
        raise LimitError(
            f"{network.name}: fitting Q up to {q_max} needs about {needed / 1e9:.1f} GB of "
            f"memory, and the limit here leaves {limit / 1e9:.1f} GB. {advice}."
        )
