"""What a contrast found, in sentences that claim no more than its tests showed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wgraph.core.motifs.significance import LEVEL
from wgraph.core.profiles.features import FEATURES
from wgraph.core.profiles.label_test import SetsTest
from wgraph.core.profiles.testing import Profiles
from wgraph.core.runtime.arrays import Ints
from wgraph.core.runtime.phrases import counted, listed
from wgraph.evaluation.contrast.work import Member

_MOST_GROUPS, _MOST_PAIRS, _MOST_MOTIFS = 6, 3, 3
#: A motif marks a group if its median score is this high, in the group's pairs with the others.
_MARKED = 1.5


def p_text(p: float) -> str:
    """Tails this far out are only roughly normal, so smaller p-values are not told apart."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.095 else 2}f}"


@dataclass(frozen=True)
class Evidence:
    members: Sequence[Member]
    profiles: Profiles
    pairs: Mapping[str, Any]
    groups: Ints
    set_sizes: Mapping[str, int]
    sets_test: SetsTest | None

    def findings(self) -> list[str]:
        said = [self.of_pair(0)] if len(self.members) == 2 else [*self._overall(), *self._groups()]
        return [*said, *self._labels(), *self._cautions()]

    def of_pair(self, at: int) -> str:
        pair = {name: column[at] for name, column in self.pairs.items()}
        names = [self.members[pair[end]].name for end in ("first", "second")]
        adjusted = "adjusted " * (len(self.members) > 2) + p_text(pair["p_adjusted"])
        if pair["p_value"] >= LEVEL:
            return (
                f"No difference in shape was found between {listed(names)} "
                f"({p_text(pair['p_value'])}). A distance below about {2 * pair['noise']:.2f} "
                "could go unseen in networks like these."
            )
        found = self.profiles.test(np.array([pair["first"]]), np.array([pair["second"]]))
        scores, p_values = found.scores[0], found.p_values[0]
        carrying = [k for k in np.argsort(-np.abs(scores)) if p_values[k] < LEVEL][:_MOST_MOTIFS]
        halves = [
            f"{name} has {self._more(own)}"
            for name, sign in zip(names, (1, -1), strict=True)
            if (own := [k for k in carrying if sign * scores[k] > 0])
        ]
        verdict = f"differ in shape (distance {pair['distance']:.2f}, {adjusted})"
        if pair["p_adjusted"] >= LEVEL:
            verdict = f"may differ in shape ({p_text(pair['p_value'])}, but {adjusted})"
        return f"{listed(names)} {verdict}: {', while '.join(halves)}."

    def _more(self, motifs: Sequence[int], plural: bool = False) -> str:
        features = list(FEATURES[self.profiles.kind].items())
        text = listed([f"{features[k][1].meaning} ({features[k][0]})" for k in motifs])
        return text.replace(" its ", " their ") if plural else text

    def _overall(self) -> Iterator[str]:
        pairs, among = self.pairs, f"{len(self.members):,} networks"
        differing, total = np.flatnonzero(pairs["p_adjusted"] < LEVEL), len(pairs["first"])
        if not differing.size:
            yield (
                f"No two of the {among} were shown to differ in shape, allowing for {total:,} "
                f"tests. A distance below about {2 * np.median(pairs['noise']):.2f} could go "
                "unseen in a typical pair, even if it were tested alone."
            )
            if (alone := int(np.sum(pairs["p_value"] < LEVEL))) > 3 * LEVEL * total:
                yield (
                    f"Taken one at a time, {alone:,} of the pairs would be called different, "
                    f"where chance gives {LEVEL:.0%} of them."
                )
                yield self.of_pair(int(pairs["p_value"].argmin()))
            return
        yield (
            f"Among the {among}, {len(differing):,} of the {total:,} pairs "
            f"differ{'s' * (len(differing) == 1)} in shape, once size and density are allowed "
            f"for (adjusted p < {LEVEL})."
        )
        seen: set[int] = set()
        for at in differing[np.argsort(pairs["p_value"][differing], kind="stable")][:1000]:
            ends = {pairs["first"][at], pairs["second"][at]}
            if len(seen) < 2 * _MOST_PAIRS and (len(differing) <= _MOST_PAIRS or not ends & seen):
                seen |= ends
                yield self.of_pair(at)

    def _groups(self) -> Iterator[str]:
        sizes = np.bincount(self.groups)
        if len(sizes) == 1:
            if (self.pairs["p_adjusted"] < LEVEL).any():
                yield "They form one group: they vary, but with no clear gap between sets of them."
            return
        shown = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_GROUPS])
        rest = f" These are the {len(shown)} largest." * (len(shown) < len(sizes))
        yield f"They fall into {len(sizes):,} groups.{rest}"
        for group in shown:
            inside = self.groups == group
            names = listed([x.name for x, own in zip(self.members, inside, strict=True) if own])
            marks = self._marks(inside)
            plural = bool(sizes[group] > 1)
            subject = "they have" if plural else "it has"
            traits = f" Beside most others, {subject} {self._more(marks, plural)}." if marks else ""
            yield f"Group {group + 1} is {names}.{traits}"

    def _marks(self, inside: Any) -> list[int]:
        """The motifs in which the group is higher than the other networks."""
        sides = [np.flatnonzero(side) for side in (inside, ~inside)]
        ends = np.meshgrid(*(side[:: 1 + len(side) // 100] for side in sides))
        found = self.profiles.test(*(each.ravel() for each in ends))
        scores = np.median(found.scores, axis=0)
        return [k for k in np.argsort(-scores)[:_MOST_MOTIFS].tolist() if scores[k] > _MARKED]

    def _labels(self) -> Iterator[str]:
        if (test := self.sets_test) is None:
            return
        labels, p_value = list(self.set_sizes), float(test.p_values.min())
        sets = listed([f"{label} ({size:,})" for label, size in self.set_sizes.items()])
        how = f"{'all ' * test.is_exact}{test.permutations:,} permutations"
        if test.least_possible >= LEVEL:
            yield (
                f"The sets {sets} have too few networks for a test of the labels: {how} could "
                f"give no p below {test.least_possible:.2f}. It gave {p_text(p_value)}."
            )
        elif p_value >= LEVEL:
            yield f"The sets {sets} were not shown to differ ({p_text(p_value)}, from {how})."
        else:
            carrying = [k for k in np.argsort(test.p_values) if test.p_values[k] < LEVEL]
            highest: dict[str, list[int]] = {}
            for k in carrying[:_MOST_MOTIFS]:
                highest.setdefault(labels[test.means[:, k].argmax()], []).append(k)
            parts = [f"those of {x} have {self._more(own, True)}" for x, own in highest.items()]
            yield (
                f"The networks of {sets} differ in shape ({p_text(p_value)}, from {how}): "
                f"{', while '.join(parts)}."
            )
        if unlabelled := [x.name for x in self.members if x.label is None]:
            yield f"That test leaves out {listed(unlabelled)}, for lack of a single label."

    def _cautions(self) -> Iterator[str]:
        if (shared := np.flatnonzero(self.pairs["same_nodes"])).size:
            names = [self.members[self.pairs[end][shared[0]]].name for end in ("first", "second")]
            others = f", as do {counted(len(shared) - 1, 'other pair')}" * (len(shared) > 1)
            yield (
                f"{listed(names)} share most of their nodes' names{others}. Relations or waves on "
                "the same nodes are not independent samples, as the tests assume, so a real "
                "difference between them is more easily missed."
                + " The test of the labels may also be too ready to find one, if such networks "
                "share a label." * (self.sets_test is not None)
            )
        if names := [x.name for x in self.members if x.has_counts]:
            yield f"Only the presence of edges is compared, and not the counts of {listed(names)}."
        if names := [x.name for x in self.members if x.has_unobserved]:
            yield (
                f"Unobserved pairs count as absent in {listed(names)}. That leaves the shape as it "
                "is only if they are missing at random."
            )
