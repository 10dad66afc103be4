"""One act of reading: what the user asked for, and what there is to tell them."""

from __future__ import annotations

import codecs
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from itertools import islice
from numbers import Real
from typing import Any

from wgraph.core.runtime.errors import InputError, LimitError, UsageError
from wgraph.formats import limits

TABLE_FORMATS = ("edgelist", "bipartite", "matrix", "biadjacency", "adjlist", "sif")
_OTHER_FORMATS = (
    *("mtx", "pajek", "dl", "gml", "graphml", "gexf", "json", "jsonl", "dot", "tgf"),
    *("graph6", "sparse6"),
)
FORMATS = TABLE_FORMATS + _OTHER_FORMATS
#: The options that choose the kind of network, in the words of `Network.kind`.
KINDS = ("directed", "bipartite", "counts")
#: As a delimiter, any run of spaces and tabs.
SPACE = " "
DELIMITER_NAMES = {"tab": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}


@dataclass
class Options:
    """The keywords of `read_network` that steer a reader, checked. None means "work it out"."""

    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    threshold: float | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    directed: bool = False
    bipartite: bool = False
    counts: bool = False
    transpose: bool = False
    missing: Any = None

    def __post_init__(self) -> None:
        self._check_kind()
        self.missing = _codes(self.missing)
        if self.format is not None:
            self.format = str(self.format).lower()
            if self.format not in FORMATS:
                raise UsageError(f"--format is one of {', '.join(FORMATS)}, not {self.format!r}.")
        if self.delimiter is not None:
            given = str(self.delimiter)
            self.delimiter = {**DELIMITER_NAMES, "\\t": "\t"}.get(given.lower(), given)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n\0':
                raise UsageError(f"--delimiter is one character, tab or space, not {given!r}.")
        if self.header not in (None, True, False):
            raise UsageError(f"header is True, False or None, not {self.header!r}.")
        if (self.source is None) != (self.target is None):
            raise UsageError("Give --source and --target together.")
        if self.threshold is not None:
            if not isinstance(self.threshold, Real) or not math.isfinite(self.threshold):
                raise UsageError(f"--threshold is a finite number, not {self.threshold!r}.")
            if self.unweighted:
                raise UsageError("--threshold needs the weights that --weight none ignores.")
            self.threshold = float(self.threshold)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise UsageError(
                    f"--encoding {self.encoding!r} is unknown. Try utf-8, cp1252 or utf-16."
                ) from None

    def _check_kind(self) -> None:
        for key in (*KINDS, "transpose"):
            if getattr(self, key) not in (None, True, False):
                raise UsageError(f"{key} is True or False, not {getattr(self, key)!r}.")
            setattr(self, key, bool(getattr(self, key)))
        if self.directed and self.bipartite:
            raise UsageError(
                "Give --directed or --bipartite, not both: in a two-mode network every tie runs "
                "from the first side to the second."
            )

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in values if value is not each.default}

    @property
    def two_sets(self) -> bool:
        """Whether the user says that a list's two columns hold different nodes."""
        return self.bipartite or self.format == "bipartite"

    @property
    def unweighted(self) -> bool:
        """Whether the user asked for weights to be ignored."""
        return str(self.weight).lower() == "none" and self.weight is not None

    @property
    def weight_name(self) -> str | None:
        """The column, attribute or relation that the user named."""
        return None if self.weight is None or self.unweighted else str(self.weight)


def _codes(given: Any) -> list[float] | None:
    """One code for an unobserved pair, or several."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    codes = []
    for code in given if is_several else [] if given is None else [given]:
        for part in code.split(",") if isinstance(code, str) else [code]:
            try:
                codes.append(float(part))
            except (TypeError, ValueError):
                codes.append(math.nan)
            if not math.isfinite(codes[-1]) or not codes[-1]:
                raise UsageError(
                    f"--missing is a number other than 0, not {part!r}. Cells that are NA or ? "
                    "need no option."
                )
    return sorted(set(codes)) or None


@dataclass
class Reading:
    """Readers record here what they decide, and raise their errors through it."""

    #: What errors call the input.
    label: str
    options: Options = field(default_factory=Options)
    #: The file's last suffix but for compression. It only settles what content leaves open.
    suffix: str = ""
    #: Whether this only tries out an option that an error is about to suggest.
    is_trial: bool = False
    format: str | None = None
    detected: dict[str, object] = field(default_factory=dict)
    cleaning: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> InputError:
        where = self.label if line is None else f"{self.label}, line {line}"
        return InputError(f"{where}: {cause}")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def count(self, key: str, number: int, sentence: str) -> None:
        """Record a cleaning step, unless it touched nothing."""
        if number:
            self.cleaning[key] = int(number)
            self.note(sentence)

    def refuse_sheet(self) -> None:
        """For an input that turns out to be no workbook."""
        if self.options.sheet is not None:
            raise self.error("it is not a workbook, so it has no sheets. Leave out --sheet.")

    def refuse(self, *options: str) -> None:
        """For options that cannot apply to this input."""
        given = self.options.given
        if named := [key for key in options if key in given]:
            spelt = " and ".join(f"{key}={given[key]!r}" for key in named)
            raise UsageError(f"{spelt} cannot apply to {self.label}. Leave that out.")

    def check_size(self, *, nodes: int = 0, edges: int = 0, size: int = 0) -> None:
        for found, limit, what in (
            (nodes, limits.MAX_NODES, "nodes"),
            (edges, limits.MAX_EDGES, "edges"),
            (size, limits.MAX_BYTES, "bytes unpacked"),
        ):
            if found > limit:
                raise LimitError(f"{self.label}: {found:,} {what} is past the limit of {limit:,}.")


def quoted(text: object) -> str:
    """A piece of the user's file, short enough for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def some(items: Iterable[object], most: int = 3) -> str:
    """The first few items, quoted."""
    shown = [quoted(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")
