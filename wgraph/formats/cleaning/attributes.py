"""Which of an input's node attributes the network keeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wgraph.core.networks.attributes import Attribute
from wgraph.core.runtime.errors import InputError
from wgraph.formats.naming import tidy
from wgraph.formats.reading import Reading, counted, some
from wgraph.formats.ties import SIDE_PREFIX, Ties


def kept_attributes(ties: Ties, names: Sequence[str], reading: Reading) -> Iterator[Attribute]:
    """Those that hold text or numbers, and say more than the nodes' names do."""
    odd, blank = [], []
    for key, by_name in ties.attributes.items():
        values = [by_name.get(name) for name in names]
        if not any(value is not None for value in values):  # the sides' names may have a prefix
            values = [by_name.get(SIDE_PREFIX.sub("", name, count=1)) for name in names]
        try:
            attribute = Attribute.from_values(key, values, key in ties.categories or None)
        except InputError:
            odd.append(key)
            continue
        if not attribute.known.any():
            blank.append(key)
        elif not all(map(_is_own_name, values, names)):
            yield attribute
    if blank:
        dropped = counted(len(blank), "attribute")
        reading.note(f"Dropped {dropped} with no value for any node ({some(blank)}).")
    if odd:
        reading.detected["skipped_attributes"] = odd


def _is_own_name(value: object, name: str) -> bool:
    return isinstance(value, str | int) and tidy(str(value)) == name
