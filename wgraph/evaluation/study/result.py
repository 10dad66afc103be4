"""A Study: what a simulation study found, as tables and in plain words."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wgraph.core.interfaces import Effort
from wgraph.core.runtime.display import Displayed
from wgraph.core.runtime.version import __version__
from wgraph.results import PluginRecord, StudyResult

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_CELL = ("nodes", "rho", "lam")
_KL_COLUMNS = (*_CELL, "replicate", "weighting", "motif", "kl")


@dataclass(frozen=True)
class StudySettings:
    """The design, and then the method in the spelling of a run's settings."""

    nodes: tuple[int, ...]
    rho: tuple[float, ...]
    lam: tuple[float, ...]
    replicates: int
    q_max: int
    seed: int
    prior: str
    effort: Effort
    fitters: tuple[str, ...]
    weightings: tuple[str, ...]
    motifs: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Study(Displayed):
    """What `study` found."""

    settings: StudySettings
    _rows: tuple[StudyResult, ...]
    #: The (rho, lam) of the design that were left out because they are not graphons.
    skipped: tuple[tuple[float, float], ...] = ()
    #: Its number in the store, if it was stored.
    id: int | None = None
    #: The fitters and weightings that were used, with their versions.
    plugins: tuple[PluginRecord, ...] = ()
    version: str = __version__

    def __repr__(self) -> str:
        return f"<Study: {self.findings[0]}>"

    @property
    def results(self) -> pd.DataFrame:
        """A row per graph and weighting: best_q, rmse, coverage and seconds."""
        return _frame(map(_result, self._rows))

    @property
    def q_posterior(self) -> pd.DataFrame:
        """A row per cell, weighting and Q: the mean weight on that Q."""
        return _frame(self._q_posterior())

    @property
    def kl(self) -> pd.DataFrame:
        """A row per graph, weighting and motif: the KL divergence of the motif's probability."""
        rows = [
            (row.nodes, row.rho, row.lam, row.replicate, row.weighting, motif, kl)
            for row in self._rows
            for motif, kl in row.kl.items()
        ]
        return _frame(rows, _KL_COLUMNS)

    @property
    def summary(self) -> pd.DataFrame:
        """A row per cell and weighting: medians over its graphs, and the mean coverage."""
        return _frame(self._summary)

    @property
    def findings(self) -> list[str]:
        """The study in plain sentences."""
        settings = self.settings
        cells = len(self._groups) // len(settings.weightings)
        seconds = statistics.median(row.seconds for row in self._rows)
        said = [
            f"{_count(cells * settings.replicates, 'graph')} in {_count(cells, 'cell')}, fitted by "
            f"{' and '.join(settings.fitters)} with the {settings.prior} prior and Q up to "
            f"{settings.q_max}, in a median of {seconds:.2g} s each."
        ]
        said += [
            f"Skipped rho = {rho:.3g} with lam = {lam:g}: it is not a graphon, since the chance of "
            f"an edge reaches {rho * lam * lam:.3g}."
            for rho, lam in self.skipped
        ]
        for label, flat in (("lam > 1", False), ("lam = 1", True)):
            rows = [row for row in self._summary if (row["lam"] == 1) == flat]
            for weighting in settings.weightings if rows else ():
                own = [row for row in rows if row["weighting"] == weighting]
                rmse = math.prod(row["rmse"] ** (1 / len(own)) for row in own)
                covered = statistics.fmean(row["coverage"] for row in own)
                said.append(
                    f"For {label}, {weighting} has a typical RMSE of {rmse:.3g}, and its 95% bands "
                    f"hold the truth on {covered:.0%} of the square."
                )
        return said

    def to_dict(self) -> dict[str, Any]:
        """The object that `wgraph study --json` prints."""
        return {
            "study": self.id,
            "settings": asdict(self.settings),
            "skipped": [{"rho": rho, "lam": lam} for rho, lam in self.skipped],
            "findings": self.findings,
            "summary": [dict(row) for row in self._summary],
            "q_posterior": self._q_posterior(),
            "results": [{**_result(row), "kl": dict(row.kl)} for row in self._rows],
            "version": self.version,
        }

    @cached_property
    def _groups(self) -> dict[tuple[int, float, float, str], list[StudyResult]]:
        groups: dict[tuple[int, float, float, str], list[StudyResult]] = {}
        for row in self._rows:
            groups.setdefault((row.nodes, row.rho, row.lam, row.weighting), []).append(row)
        return groups

    @cached_property
    def _summary(self) -> list[Row]:
        summary = []
        for key, rows in self._groups.items():
            low, median, high = np.quantile([row.rmse for row in rows], [0.25, 0.5, 0.75]).tolist()
            summary.append(
                {
                    **dict(zip((*_CELL, "weighting"), key, strict=True)),
                    "graphs": len(rows),
                    "best_q": statistics.median_low(_best_q(row) for row in rows),
                    "rmse": median,
                    "rmse_q25": low,
                    "rmse_q75": high,
                    "coverage": statistics.fmean(row.coverage for row in rows),
                    "seconds": statistics.median(row.seconds for row in rows),
                }
            )
        return summary

    def _q_posterior(self) -> list[Row]:
        return [
            dict(zip((*_CELL, "weighting", "q", "weight"), (*key, q, weight), strict=True))
            for key, rows in self._groups.items()
            for q, weight in enumerate(np.mean([row.q_weights for row in rows], axis=0).tolist(), 1)
        ]


def _best_q(row: StudyResult) -> int:
    return 1 + row.q_weights.index(max(row.q_weights))


def _result(row: StudyResult) -> Row:
    return {
        **{name: getattr(row, name) for name in (*_CELL, "replicate", "weighting")},
        "best_q": _best_q(row),
        "rmse": row.rmse,
        "coverage": row.coverage,
        "seconds": row.seconds,
    }


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _frame(rows: Iterable[Any], columns: Sequence[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns)
