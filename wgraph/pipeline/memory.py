"""Refusing, at the start, work that cannot fit in memory."""

from __future__ import annotations

import sys
from pathlib import Path

import psutil

from wgraph.core.errors import LimitError
from wgraph.core.network import Network

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_BYTES_PER_EDGE = 100
_WORKING_COPIES = 5  # (n, Q) arrays alive at once while one fit is finished


def memory_limit() -> int:
    """The most this process could ever hold: the machine's, container's or ulimit's memory.

    It is not what happens to be free, because results must not depend on other processes.
    """
    limits = [psutil.virtual_memory().total]
    for path in map(Path, _CGROUP_LIMITS):
        try:
            limits.append(int(path.read_text()))
        except (OSError, ValueError):
            continue
    if sys.platform != "win32":
        import resource

        soft, _ = resource.getrlimit(resource.RLIMIT_AS)
        if soft != resource.RLIM_INFINITY:
            limits.append(soft)
    return min(limits)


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
        advice = f"Use --q-max {largest} or less" if largest else "Use a larger machine"
        raise LimitError(
            f"{network.name}: fitting Q up to {q_max} needs about {needed / 1e9:.1f} GB of "
            f"memory, and the limit here is {limit / 1e9:.1f} GB. {advice}."
        )
