"""Which of an input's node attributes the network keeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wgraph.core.networks.attributes import Attribute
from wgraph.core.runtime.errors import InputError
from wgraph.core.runtime.phrases import counted
from wgraph.formats.naming import tidy
from wgraph.formats.numerals import is_word
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.ties import SIDE_PREFIX, Ties

_FEW_LEVELS = 5


def kept_attributes(ties: Ties, names: Sequence[str], reading: Reading) -> Iterator[Attribute]:
    """Those that hold text or numbers, and say more than the nodes' names do."""
    odd, blank = [], []
    for key, by_name in ties.attributes.items():
        values = [by_name.get(name) for name in names]
        if not any(value is not None for value in values):  # the sides' names may have a prefix
            values = [by_name.get(SIDE_PREFIX.sub("", name, count=1)) for name in names]
        try:
            kind = key in ties.categories or (None if key not in ties.quantities else False)
            attribute = Attribute.from_values(key, values, kind)
        except InputError:
            odd.append(key)
            continue
        if not attribute.known.any():
            blank.append(key)
        elif not all(map(_is_own_name, values, names)):
            _remark(attribute, key in ties.categories, reading)
            yield attribute
    if blank:
        dropped = counted(len(blank), "attribute")
        reading.note(f"Dropped {dropped} with no value for any node ({some(blank)}).")
    if odd:
        reading.detected["skipped_attributes"] = odd


def _remark(attribute: Attribute, is_declared: bool, reading: Reading) -> None:
    """Tell why many distinct numbers came to be categories."""
    levels = attribute.levels or ()
    words = list(filter(is_word, levels))
    if len(levels) - len(words) < max(_FEW_LEVELS, 2 * len(words)):
        return
    name = quoted(attribute.name)
    if words:
        reading.note(f"Took {name} as categories, since it has {some(words)} among its numbers.")
    elif is_declared and 2 * len(levels) > len(attribute.values):
        reading.note(
            f"Took {name} as categories, since the input has its numbers as text. "
            "--covariate NAME:difference uses them as numbers."
        )


def _is_own_name(value: object, name: str) -> bool:
    return isinstance(value, str | int) and tidy(str(value)) == name
