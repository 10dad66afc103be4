"""A Contrast: networks side by side, as tables and in plain words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wgraph.core.motifs.significance import LEVEL, step_down
from wgraph.core.profiles.features import FEATURES
from wgraph.core.profiles.grouping import groups_of
from wgraph.core.profiles.label_test import SetsTest, compare_sets
from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.display import Displayed
from wgraph.core.runtime.errors import UsageError
from wgraph.core.runtime.version import __version__
from wgraph.evaluation.contrast.overlap import on_same_nodes
from wgraph.evaluation.contrast.words import Evidence
from wgraph.evaluation.contrast.work import Member
from wgraph.results.records import ContrastRecord

if TYPE_CHECKING:
    import pandas as pd

_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True, repr=False, eq=False)
class Contrast(Displayed):
    """What `contrast` found."""

    _members: tuple[Member, ...]
    _profiles: Profiles
    #: For each network that was left out, because it failed or is too small to judge, the reason.
    failures: Mapping[str, str] = field(default_factory=dict)
    _too_small: frozenset[str] = frozenset()
    seed: int = 0
    version: str = __version__

    def __repr__(self) -> str:
        left_out = f" {len(self.failures)} left out." if self.failures else ""
        return f"<Contrast: {self.findings[0]}{left_out}>"

    @property
    def kind(self) -> str:
        """`undirected`, `directed` or `bipartite`."""
        return self._profiles.kind

    @property
    def profiles(self) -> pd.DataFrame:
        """A row per network and motif, with the columns of the view `contrast_profiles`."""
        import pandas as pd

        profiles = self._profiles
        rows = [
            (member.name, *x[:4], own.nodes, own.edges, own.density)
            for member, own in zip(self._members, profiles.each, strict=True)
            for x in own.entries
        ]
        names = ["network", "motif", "observed", "log_ratio", "se", "nodes", "edges", "density"]
        table = pd.DataFrame(rows, columns=names)
        table.insert(5, "added", profiles.added.ravel())
        table.insert(6, "added_se", np.sqrt(profiles.variances).ravel())
        return table

    @property
    def distances(self) -> pd.DataFrame:
        """A square table, by name."""
        import pandas as pd

        return pd.DataFrame(self._square(self._pairs["distance"]), self._names, self._names)

    @property
    def pairs(self) -> pd.DataFrame:
        """A row per pair of networks, with the columns of the view `contrast_pairs`."""
        import pandas as pd

        names = np.array(self._names, object)
        return pd.DataFrame(self._pairs | {x: names[self._pairs[x]] for x in ("first", "second")})

    @property
    def groups(self) -> pd.DataFrame:
        """A row per network: its `group`, from 1, its `label`, and its size and density."""
        import pandas as pd

        each = zip(self._members, self._groups.tolist(), self._profiles.each, strict=True)
        rows = [(m.name, group + 1, m.label, x.nodes, x.edges, x.density) for m, group, x in each]
        columns = ["network", "group", "label", "nodes", "edges", "density"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def label_test(self) -> dict[str, Any] | None:
        """Given labels: its `p_value`, `permutations`, `motifs`' p-values, and sets' `sizes`."""
        if (test := self._sets_test) is None:
            return None
        return {
            "p_value": float(test.p_values.min()),
            "permutations": test.permutations,
            "motifs": dict(zip(FEATURES[self.kind], test.p_values.tolist(), strict=True)),
            "sizes": self._set_sizes,
        }

    @property
    def findings(self) -> list[str]:
        """In plain sentences: what differs, then the groups and labels, and last any cautions."""
        return self._evidence.findings()

    def describe(self, first: str, second: str) -> str:
        """A sentence on whether two networks differ, and which motifs carry the difference."""
        if first == second or not {first, second} <= set(self._names):
            raise UsageError(f"{first!r} and {second!r} are not two of this contrast's networks")
        ends = sorted(map(self._names.index, (first, second)))
        is_pair = (self._pairs["first"] == ends[0]) & (self._pairs["second"] == ends[1])
        return self._evidence.of_pair(int(is_pair.argmax()))

    def to_dict(self) -> dict[str, Any]:
        """The object that `wgraph contrast --json` prints."""
        tables = {"groups": self.groups, "profiles": self.profiles, "pairs": self.pairs}
        return {
            "kind": self.kind,
            "findings": self.findings,
            **{
                name: table.astype(object).where(table.notna(), None).to_dict("records")
                for name, table in tables.items()
            },
            "label_test": self.label_test,
            "failures": dict(self.failures),
            "seed": self.seed,
            "version": self.version,
        }

    def _record(self) -> ContrastRecord:
        each = zip(self._members, self._groups.tolist(), strict=True)
        members = [(m.name, m.fingerprint, group + 1, m.label) for m, group in each]
        p_value = (self.label_test or {}).get("p_value")
        return ContrastRecord(members, self._pairs, p_value, self.findings)

    @cached_property
    def _names(self) -> list[str]:
        return [member.name for member in self._members]

    @cached_property
    def _pairs(self) -> dict[str, Any]:
        """The columns of `pairs`, with networks by position."""
        first, second = np.triu_indices(len(self._members), 1)
        titles, parts = list(FEATURES[self.kind]), []
        for start in range(0, len(first), _PAIRS_AT_ONCE):
            found = self._profiles.test(
                *(x[start : start + _PAIRS_AT_ONCE] for x in (first, second))
            )
            carried = (found.p_values < LEVEL) @ (1 << np.arange(len(titles)))
            parts.append((found.distances, found.noise, found.p_values.min(axis=1), carried))
        distances, noise, p_values, carried = map(np.concatenate, zip(*parts, strict=True))
        subsets = [
            ", ".join(title for bit, title in enumerate(titles) if subset >> bit & 1)
            for subset in range(1 << len(titles))
        ]
        return {
            "first": first,
            "second": second,
            "distance": distances,
            "noise": noise,
            "p_value": p_values,
            "p_adjusted": step_down(p_values),
            "motifs": np.array(subsets, object)[carried],
            "same_nodes": on_same_nodes([x.sketch for x in self._members], first, second),
        }

    def _square(self, by_pair: NDArray[Any]) -> NDArray[Any]:
        upper = np.zeros((len(self._members),) * 2, by_pair.dtype)
        upper[self._pairs["first"], self._pairs["second"]] = by_pair
        return upper + upper.T

    @cached_property
    def _differs(self) -> NDArray[np.bool_]:
        return self._square(self._pairs["p_adjusted"] < LEVEL)

    @cached_property
    def _groups(self) -> Ints:
        return groups_of(self._profiles, self._differs)

    @cached_property
    def _order(self) -> Ints:
        """The networks' positions, by group."""
        return np.argsort(self._groups, kind="stable")

    @cached_property
    def _set_sizes(self) -> dict[str, int]:
        labels = [member.label for member in self._members if member.label is not None]
        return {label: labels.count(label) for label in dict.fromkeys(labels)}

    @cached_property
    def _sets_test(self) -> SetsTest | None:
        if not self._set_sizes:
            return None
        number = {label: at for at, label in enumerate(self._set_sizes)}
        each = zip(self._members, self._profiles.each, strict=True)
        sets, profiles = zip(*((number[m.label], x) for m, x in each if m.label), strict=True)
        return compare_sets(Profiles(profiles), np.array(sets), self.seed)

    @cached_property
    def _evidence(self) -> Evidence:
        sets = (self._set_sizes, self._sets_test)
        return Evidence(self._members, self._profiles, self._pairs, self._groups, *sets)
