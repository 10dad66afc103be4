"""When a chain keeps its draws, if it may be asked to run for longer."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

#: Chains stop early only with this many times the effective samples that they aim for, because
#: some of the many looks at them flatter them by luck.
MARGIN = 1.25
#: With fewer effective samples than this, chains that are twice as long would not converge either.
HOPEFUL = 25


def stops_of(length: int, draws: int) -> range:
    """After which sweeps a chain of about this length keeps a draw: none in the first quarter."""
    draws = min(draws, length * 3 // 4) // 3 * 3
    spacing = -(-length // (draws // 3 * 4))
    return range(spacing * (draws // 3 + 1), spacing * (draws // 3 * 4) + 1, spacing)


def rounds(length: int, draws: int) -> Iterator[range]:
    """Stops for ever longer chains, each a quarter longer. None needs a draw that was not kept."""
    first = stops_of(length, draws)
    for doublings in itertools.count():
        spacing = first.step << doublings
        for growth in (1, 1.26, 1.59):
            quarter = round(len(first) / 3 * growth)
            yield range(spacing * (quarter + 1), spacing * 4 * quarter + 1, spacing)
