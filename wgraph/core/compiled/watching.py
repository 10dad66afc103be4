"""Who is told while a kernel compiles. Importing this does not load Numba."""

from __future__ import annotations

from collections.abc import Callable

#: Each gets the kernel's name and the share of it that is done, on the thread that compiles.
#: The share is None while the wait is too short to mention.
watchers: list[Callable[[str, float | None], None]] = []
#: Why compiled kernels cannot be kept for later runs, and what to do about it, if they cannot.
uncached: list[str] = []
