"""Checks of the arguments that many functions share."""

from __future__ import annotations

import numbers
import os

from wgraph.core.runtime.errors import UsageError


def whole_number(name: str, value: object, least: int) -> int:
    """`value` as an int that SQL can hold, or a UsageError."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise UsageError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) < 2**63:
        raise UsageError(f"{name} must be at least {least} and below 2^63, not {value}")
    return int(value)


def core_count(jobs: int | None = None) -> int:
    """How many cores to use: `jobs`, else all that this process may run on."""
    if jobs is not None:
        return whole_number("jobs", jobs, 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() and int(limit) else cores or 1
