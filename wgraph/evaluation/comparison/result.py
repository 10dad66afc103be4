"""A Comparison: weightings side by side across networks, as tables and in plain words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wgraph.core.runtime.defaults import DEFAULT_FITTERS, DEFAULT_WEIGHTINGS, SHOWN_WEIGHTINGS
from wgraph.core.runtime.display import Displayed
from wgraph.core.runtime.phrases import listed
from wgraph.core.runtime.version import __version__
from wgraph.evaluation.comparison.rows import MotifRow, NetworkRow, ScoredNetwork
from wgraph.evaluation.comparison.summary import (
    TIE,
    SummaryRow,
    advice,
    findings,
    on_counts,
    summarize,
)

if TYPE_CHECKING:
    import pandas as pd

    from wgraph.results import PluginRecord, Settings

_DTYPES = {"str": str, "Verdict": str, "int": int, "int | None": "Int64", "bool | None": "boolean"}


@dataclass(frozen=True, repr=False)
class Comparison(Displayed):
    """What `compare` found. In the tables, an undefined number is missing."""

    _scored: tuple[ScoredNetwork, ...]
    #: The weighting that differences and distances are measured from.
    baseline: str
    folds: int
    #: For each network that was left out because it failed, the reason.
    failures: Mapping[str, str] = field(default_factory=dict)
    version: str = __version__

    def __repr__(self) -> str:
        failed = f" {len(self.failures)} failed and left out." if self.failures else ""
        doubt = "Some chains have not converged. " * bool(self._doubts)
        return f"<Comparison: {doubt}{self.findings[len(self._doubts)]}{failed}>"

    @property
    def settings(self) -> tuple[Settings, ...]:
        """The settings behind the networks, each once. Stored runs can differ in theirs."""
        return tuple(dict.fromkeys(scored.settings for scored in self._scored))

    @property
    def plugins(self) -> tuple[PluginRecord, ...]:
        """The plugins that were used, each version once."""
        used = {(p.kind, p.label, p.version): p for scored in self._scored for p in scored.plugins}
        return tuple(used.values())

    @property
    def networks(self) -> pd.DataFrame:
        """A row per network and weighting: the models chosen, and the held-out scores.

        `best_q` is that of the heaviest fit, and `effective_models` is 1 / Σ weight². `fitters`
        are those whose fits have weight. `log_loss` is in nats a pair, and `count_log_loss` scores
        the counts themselves. `auc` is the chance that a hidden edge ranks above a hidden non-edge.
        `graphon_distance` is the root mean square difference from the baseline's mean graphon. A
        standard error is the sd over K folds divided by √K, and is paired for differences.
        `converged` is of the chains on the whole network; the folds' short chains are not judged.
        """
        return _frame(NetworkRow, [row for scored in self._scored for row in scored.rows])

    @property
    def motifs(self) -> pd.DataFrame:
        """A row per network, weighting, estimator and motif, with its z."""
        return _frame(MotifRow, [row for scored in self._scored for row in scored.motifs])

    @property
    def summary(self) -> pd.DataFrame:
        """A row per weighting: wins, mean rank, and the relative change in log loss.

        Losses within 0.01% tie. `difference` is the geometric mean of the loss over the baseline's,
        less 1. `low` and `high` are its 95% t interval, over networks or over the folds of one.
        `verdict` is `better` or `worse` if that excludes 0, `noise` if not, and `same` for a tie.
        """
        return _frame(SummaryRow, self._summary)

    @property
    def findings(self) -> list[str]:
        """In plain sentences: any doubt about chains, then the conclusion, and the advice last."""
        names = [scored.rows[0].network for scored in self._scored]
        sentences = self._doubts + findings(self._summary, self.baseline, names)
        sentences += on_counts(self._scored, self.baseline)
        if len({(s.prior, s.fitters) for s in self.settings}) > 1:
            sentences.append(
                "The runs differ in their priors or fitters. Choose alike ones with --tag, or "
                "give --prior and --fitter."
            )
        if self._names_fitters:
            rows = [row for scored in self._scored for row in scored.rows]
            pairs = dict.fromkeys(f"{row.weighting} on {row.fitters}" for row in rows)
            sentences.append(f"The weight falls on these fitters: {'; '.join(pairs)}.")
        if alike := self._alike_weights():
            sentences.append(
                f"On the whole network {alike} gives the weights of {DEFAULT_WEIGHTINGS[-1]}, yet "
                "its score can differ: each fold is fitted and weighed anew."
            )
        return sentences + list(filter(None, [advice(self._scored, self._summary)]))

    @property
    def _doubts(self) -> list[str]:
        rows = [row for scored in self._scored for row in scored.rows if row.converged is False]
        if not rows:
            return []
        weightings = ", ".join(dict.fromkeys(row.weighting for row in rows))
        names = list(dict.fromkeys(row.network for row in rows))
        where = listed(names)
        agreed = " ".join(x for scored in self._scored for x in scored.agreement)
        return [
            f"The chains of {weightings} have not converged on {where}, so Q, the distance and z "
            "may change with the seed there. The held-out scores come from fits of their own.",
            agreed if agreed and len(names) == 1 else "Each run's summary says what they agree on.",
        ]

    @property
    def _names_fitters(self) -> bool:
        """Whether a weighting's name alone would mislead, because its fitter is not the usual."""
        rows = (row for scored in self._scored for row in scored.rows)
        others = {row.fitters for row in rows if row.weighting not in SHOWN_WEIGHTINGS[:2]}
        return not others <= set(DEFAULT_FITTERS)

    def _alike_weights(self) -> str | None:
        """A weighting whose models are the default's on some network, while its score is not."""
        for scored in self._scored:
            usual = next((r for r in scored.rows if r.weighting == DEFAULT_WEIGHTINGS[-1]), None)
            for row in scored.rows if usual else ():
                assert usual is not None
                models = abs(row.effective_models - usual.effective_models)
                is_alike = row.best_q == usual.best_q and models < 1e-6 < usual.effective_models - 1
                if is_alike and abs(row.log_loss / usual.log_loss - 1) > TIE:
                    return row.weighting
        return None

    def to_dict(self) -> dict[str, Any]:
        """The object that `wgraph compare --json` prints."""
        return {
            "baseline": self.baseline,
            "folds": self.folds,
            "findings": self.findings,
            "summary": [asdict(row) for row in self._summary],
            "networks": [asdict(row) for scored in self._scored for row in scored.rows],
            "motifs": [asdict(row) for scored in self._scored for row in scored.motifs],
            "settings": [asdict(settings) for settings in self.settings],
            "failures": dict(self.failures),
            "version": self.version,
        }

    @cached_property
    def _summary(self) -> list[SummaryRow]:
        return summarize(self._scored, self.baseline)


def _frame(row_type: type, rows: Sequence[Any]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {
            column.name: pd.Series(
                [getattr(row, column.name) for row in rows],
                dtype=_DTYPES.get(str(column.type), float),
            )
            for column in fields(row_type)
        }
    )
