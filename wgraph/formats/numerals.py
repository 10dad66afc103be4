"""Numbers as people and their programs write them."""

from __future__ import annotations

import math
import re
from typing import Any

from wgraph.formats.reading import Reading, quoted

_MISSING = frozenset(
    ("", "na", "n/a", "nan", "<na>", "null", "none", "-", "--", "–", "—", ".", "?", "#n/a")
)
_TRUTH = {"true": 1.0, "false": 0.0}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?[iI]nf(inity)?")
_WITH_COMMA = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d+)?")
_COMMA_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\u00a0\u202f'](?=\d{3})")
_WHOLE = re.compile(r"[0-9]{1,30}")


def number(text: str, decimal_comma: bool = False) -> float | None:
    """The value of a cell: NaN if it is empty or NA, and None if it is no number."""
    if _PLAIN.fullmatch(text) and not (decimal_comma and _POINT_THOUSANDS.fullmatch(text)):
        return float(text)
    lowered = text.lower()
    if lowered in _MISSING:
        return math.nan
    if lowered in _TRUTH:
        return _TRUTH[lowered]
    text = _THOUSANDS_GAP.sub("", text).replace("−", "-")
    if not decimal_comma and _COMMA_THOUSANDS.fullmatch(text):
        return float(text.replace(",", ""))
    if _WITH_COMMA.fullmatch(text) or _POINT_THOUSANDS.fullmatch(text):
        return float(text.replace(".", "").replace(",", "."))
    return float(text) if _PLAIN.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether a cell holds a value, and is neither missing nor a word."""
    if text.isdecimal():
        return True
    value = number(text)
    return value is not None and not math.isnan(value)


def is_word(text: str) -> bool:
    """Whether a cell holds something other than a number or a missing value."""
    return not text.isdecimal() and number(text) is None


def whole(text: str) -> int | None:
    """A count or a node's number, if that is what `text` is."""
    return int(text) if _WHOLE.fullmatch(text) else None


def has_comma(text: str) -> bool:
    """Whether a cell could be a number with a decimal comma."""
    return bool(_WITH_COMMA.fullmatch(_THOUSANDS_GAP.sub("", text)))


def could_be_thousands(text: str) -> bool:
    return bool(_COMMA_THOUSANDS.fullmatch(text))


def weight_of(value: Any, reading: Reading, line: int | None = None) -> float:
    """An edge attribute as a weight: NaN where there is none."""
    if value is None:
        return math.nan
    try:
        weight = number(value.strip()) if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        weight = None
    if weight is None:
        raise bad_weight(value, reading, line)
    return weight


def bad_weight(value: object, reading: Reading, line: int | None) -> Exception:
    return reading.error(
        f"the weight {quoted(value)} is not a number. Mend it, name the weights with --weight, "
        "or ignore them with --weight none.",
        line,
    )
