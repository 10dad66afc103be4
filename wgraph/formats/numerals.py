"""Numbers as people and their programs write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

from wgraph.formats.reading import Reading, quoted

_MISSING = frozenset(
    ("", "na", "n/a", "nan", "<na>", "null", "none", "-", "--", "–", "—", ".", "?", "#n/a")
)
_TRUTH = {"true": 1.0, "false": 0.0}
_YES = (
    "yes",
    "y",
    "t",
    "ja",
    "j",
    "oui",
    "si",
    "sí",
    "sì",
    "sim",
    "да",
    "是",
    "wahr",
    "vrai",
    "present",
)
_TICKS = (*"x×✓✔√☑✅*•●■", "✔️")
_NO = ("no", "n", "f", "nein", "nee", "nej", "non", "não", "нет", "否", "falsch", "faux", "absent")
_ANSWERS = dict.fromkeys([*_YES, *_TICKS, "tie"], 1.0) | dict.fromkeys(
    [*_NO, *"o○✗✘❌", "no tie"], 0.0
)
_ANSWERS |= dict.fromkeys(("dk", "don't know", "unknown", "unsure", "not sure"), math.nan)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?[iI]nf(inity)?|[+-]INF")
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


def tie_value(text: str) -> float | None:
    """As `number`, where a cell is known to hold a tie's value: yes or a tick is 1, and no is 0."""
    value = number(text)
    return _ANSWERS.get(text.lower()) if value is None else value


def are_answers(cells: Iterable[str]) -> bool:
    """Whether the cells say yes or no, or are ticks, and hold no number but 0."""
    given = {cell.lower() for cell in set(cells)}
    words = given & _ANSWERS.keys()
    yes = {word[0] for word in words if _ANSWERS[word] == 1}  # y and yes, but not x and y
    blank = all((value := number(cell)) is not None and not value > 0 for cell in given - words)
    return blank and (
        len(yes) == 1 or (not yes and any(word in _NO and word[1:] for word in words))
    )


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
