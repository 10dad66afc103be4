"""What nodes are called, and in which order they come when the input declares none."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from wgraph.core.runtime.phrases import counted
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.ties import Ties

_INTEGER = re.compile(r"0|[1-9][0-9]{0,30}")
# Whole numbers as pandas (3.0), R (1e+05) and numpy.savetxt (3.000e+00) write them.
_INTEGER_AS_FLOAT = re.compile(r"(0|[1-9][0-9]{0,15})\.0+|[0-9](\.[0-9]{1,30})?[eE]\+[01][0-9]")
_SERIAL = re.compile(r"[nv]?-?[0-9]+")
_MISSING_WORDS = ("NA", "NaN", "nan", "null", "NULL", "None", "N/A", "#N/A", "-")
_STRAY_SHARE = 0.1
#: No-break, thin and other spaces look like plain ones, and those of no width like none.
_SPACES = {
    **dict.fromkeys((0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F), " "),
    **dict.fromkeys((0x200B, 0x2060, 0xFEFF), ""),
}


def tidy(name: str) -> str:
    """A name without outer spaces, with plain inner ones and with its accents composed."""
    if name.isascii():
        return name.strip()
    return unicodedata.normalize("NFC", name.translate(_SPACES).strip())


def in_order(ties: Ties, reading: Reading) -> Ties:
    """Tidy and sort names found in a list: integers first, by value, then the rest as text.

    The result then depends on neither the order of the rows nor that of the columns.
    """
    names = [tidy(name) for name in ties.names]
    distinct = set(names)
    words = sorted(name for name in distinct if not _INTEGER.fullmatch(name))
    if words and all(_is_integer_as_float(word) for word in words):
        plain = {word: str(int(Decimal(word))) for word in words}
        reading.note(f"Read node ids such as {quoted(words[0])} as whole numbers.")
        names = [plain.get(name, name) for name in names]
        distinct, words = set(names), []
    integers = sorted(distinct.difference(words), key=int)
    _remark(words, len(integers), reading)
    ordered = integers + words
    position = {name: at for at, name in enumerate(ordered)}
    moved = np.array([position[name] for name in names], dtype=np.int32)
    return replace(ties, names=ordered, first=moved[ties.first], second=moved[ties.second])


def _is_integer_as_float(word: str) -> bool:
    return bool(_INTEGER_AS_FLOAT.fullmatch(word)) and Decimal(word) % 1 == 0


def _remark(words: list[str], n_integers: int, reading: Reading) -> None:
    """Point out names that may be slips."""
    if words and len(words) <= _STRAY_SHARE * n_integers:
        reading.note(f"Most nodes are whole numbers, but some are called {some(words)}.")
    elif odd := [word for word in words if word in _MISSING_WORDS]:
        reading.note(f"Took {some(odd)} as the name of a node, not as a missing value.")
    seen: dict[str, str] = {}
    for word in words:
        twin = seen.setdefault(word.casefold(), word)
        if twin is not word:
            reading.note(f"Names that differ in case ({some([twin, word])}) are different nodes.")
            break


def display_names(ids: Sequence[str], labels: Sequence[str | None], reading: Reading) -> list[str]:
    """Names for declared nodes: their labels where the ids are mere serial numbers.

    Nodes are never merged for sharing a label.
    """
    given = {tidy(label) for label in labels if label} - {""}
    if 2 * len(given) <= len(ids) or not all(map(_SERIAL.fullmatch, ids)):
        return made_distinct([tidy(id_) or id_ for id_ in ids], ids, reading)
    names = [tidy(label or "") or id_ for id_, label in zip(ids, labels, strict=True)]
    return made_distinct(names, ids, reading)


def made_distinct(names: list[str], ids: Sequence[object], reading: Reading) -> list[str]:
    """`names`, with its id added to each that is not the only one of its spelling."""
    taken = Counter(names)
    if len(taken) == len(names):
        return names
    shared = [at for at, name in enumerate(names) if taken[name] > 1]
    result = list(names)
    for at in shared:
        while result[at] in taken:
            result[at] += f" ({ids[at]})"
        taken[result[at]] = 1
    reading.note(
        f"{counted(len(shared), 'node')} share a name with another. They stay apart, under names "
        f"such as {quoted(result[shared[0]])}."
    )
    return result
