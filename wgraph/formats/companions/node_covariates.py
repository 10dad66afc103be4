"""From what `--covariate` names to covariates: of two nodes' values, or of a node's own."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from wgraph.core.networks.attributes import Attribute
from wgraph.core.networks.covariates import NODE_KINDS, Covariate
from wgraph.core.networks.network import Network
from wgraph.core.runtime.arrays import Floats
from wgraph.core.runtime.errors import InputError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.numerals import number
from wgraph.formats.reading import quoted, some

_KINDS = "same", "difference", *NODE_KINDS
_SPELLING = re.compile(rf"(.*):({'|'.join(_KINDS)})(?:=(.*))?", re.DOTALL)
#: In place of a reference level, this says that a category's codes are numbers.
_AS_NUMBER = "number"
_MOST_LEVELS = 50


def of_attribute(network: Network, spelling: str) -> list[Covariate]:
    """`NAME`, `NAME:KIND` or `NAME:KIND=REFERENCE`. `A-B` matches a trait of each side."""
    name, kind, reference = spelling, "", None
    if _named(network, spelling) is None and (parts := _SPELLING.fullmatch(spelling)):
        name, kind, reference = parts.groups()
    attribute = _named(network, name) or _matched(network, name, kind)
    if attribute is None:
        known = some((each.name for each in network.node_attributes), 12)
        advice = f"It has {known}." if known else "It has none: give a table with --attributes."
        if _named(network, name.rpartition(":")[0]):
            advice = f"After the colon, write one of {', '.join(_KINDS)}."
        raise InputError(f"{network.name} has no node attribute {quoted(name)}. {advice}")
    label = attribute.name + f":{kind}" * bool(kind) + f"={reference}" * (reference is not None)
    if reference is not None and kind not in NODE_KINDS[:3]:
        raise InputError(f"{quoted(label)}: only sender, receiver and activity take a reference.")
    nodes = _nodes(network, attribute, kind)
    if kind in NODE_KINDS or not nodes.all():
        return _of_nodes(network, attribute, nodes, label, kind or "activity", reference)
    if kind == "same" or (attribute.categorical and not kind):
        return [Covariate(label, "same", attribute.values)]
    return [Covariate(label, "difference", _numbers(attribute, "has no differences"))]


def _named(network: Network, name: str) -> Attribute | None:
    by_name = {each.name.casefold(): each for each in network.node_attributes}
    by_name |= {each.name: each for each in network.node_attributes}
    return by_name.get(name, by_name.get(name.casefold()))


def _matched(network: Network, name: str, kind: str) -> Attribute | None:
    """One attribute that has a trait of the first side and one of the second, in either order."""
    for cut in (found.start() for found in re.finditer("-", name)):
        one, other = _named(network, name[:cut].strip()), _named(network, name[cut + 1 :].strip())
        if one is None or other is None:
            continue
        if network.sides is None or kind in NODE_KINDS:
            raise InputError(
                f"{quoted(name)} matches a trait of each side, so it needs a two-mode network, and "
                "can only be a difference or the same."
            )
        first = network.sides == 0
        fits = [np.where(first, a.known, b.known).sum() for a, b in ((one, other), (other, one))]
        rows, columns = (one, other) if fits[0] >= fits[1] else (other, one)
        both = zip(rows.tolist(), columns.tolist(), first, strict=True)
        values, label = [a if is_row else b for a, b, is_row in both], f"{one.name}-{other.name}"
        is_text = any(isinstance(value, str | bool) for value in values)
        return Attribute.from_values(label, values, categorical=is_text)
    return None


def _nodes(network: Network, attribute: Attribute, kind: str) -> np.ndarray:
    """(n,) those that it applies to: all, or one side. Each must have a value."""
    nodes, known, sides = np.ones(network.n_nodes, np.bool_), attribute.known, network.sides
    if kind in ("sender", "receiver") and not network.directed:
        if sides is None:
            raise InputError(
                f"{network.name} is undirected, so it has no {kind}s. Write "
                f"{quoted(f'{attribute.name}:activity')}, or add --directed."
            )
        nodes = sides == (kind == "receiver")
    elif sides is not None and len(held := np.unique(sides[known])) == 1:
        nodes = sides == held[0]
        if kind in ("same", "difference"):
            raise InputError(
                f"{network.name}: only one side has {quoted(attribute.name)}. To match it with a "
                f"trait of the other side, name both: {quoted(f'{attribute.name}-OTHER')}."
            )
    if lacking := [network.node_names[at] for at in np.flatnonzero(nodes & ~known).tolist()]:
        raise InputError(
            f"{network.name}: the covariate {quoted(attribute.name)} is missing for "
            f"{counted(len(lacking), 'node')} ({some(lacking)}). Fill in the values, or give "
            "those nodes a category of their own, such as unknown."
        )
    return nodes


def _numbers(attribute: Attribute, fault: str) -> Floats:
    if attribute.levels is None:
        return attribute.values
    numbers = [number(level) for level in attribute.levels]
    if None in numbers:
        word = quoted(attribute.levels[numbers.index(None)])
        raise InputError(f"{quoted(attribute.name)} {fault}: {word} is not a number.")
    return np.array([*numbers, np.nan])[attribute.values]


def _of_nodes(
    network: Network,
    attribute: Attribute,
    nodes: np.ndarray,
    label: str,
    kind: Any,
    reference: str | None,
) -> list[Covariate]:
    name, levels = attribute.name, attribute.levels or ()
    if kind == "offset":
        values = np.where(nodes, _numbers(attribute, "cannot be an offset"), np.nan)
        if wrong := [network.node_names[at] for at in np.flatnonzero(values <= 0).tolist()]:
            raise InputError(
                f"{network.name}: an offset multiplies a node's rates, so it must be above 0, and "
                f"{quoted(name)} is not for {some(wrong)}. Give the effort or the abundance "
                "itself, and not its logarithm."
            )
        return [Covariate(label, kind, np.where(nodes, np.log(values), np.nan))]
    if (reference == _AS_NUMBER and reference not in levels) or not (levels or reference):
        values = np.where(nodes, _numbers(attribute, "has no numbers"), np.nan)
        return [Covariate(label, kind, values)]
    if not levels:
        raise InputError(f"{quoted(name)} is a number, so it has no reference level.")
    used = {levels[code]: code for code in np.unique(attribute.values[nodes]).tolist()}
    if not 1 < len(used) <= _MOST_LEVELS:
        raise InputError(
            f"{network.name}: the covariate {quoted(name)} has {counted(len(used), 'level')}, and "
            f"needs 2 to {_MOST_LEVELS}. {'Merge some.' if len(used) > 1 else 'Leave it out.'}"
        )
    reference = next(iter(used)) if reference is None else reference
    if used.pop(reference, None) is None:
        raise InputError(
            f"{quoted(name)} has no level {quoted(reference)}. It has {some(used, 12)}."
        )
    members = {x: np.where(nodes, attribute.values == code, np.nan) for x, code in used.items()}
    return [
        Covariate(f"{name}={level}:{kind}", kind, values, None, level, reference)
        for level, values in members.items()
    ]
