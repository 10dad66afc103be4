"""Writing to the terminal. Results go to standard output, notes and progress to standard error.

Nothing here interprets markup, and control characters are shown escaped, so users' text stays text.
"""

from __future__ import annotations

import json
import math
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, TextIO

# Control characters, bidirectional overrides, and the stand-ins for undecodable file names.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_QUIET_SECONDS = 2.0  # work shorter than this shows no progress
_LOG_SECONDS = 10.0  # between progress lines when standard error is not a terminal


def printable(text: str) -> str:
    """`text` on one line, with anything that could steer a terminal written as an escape."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _write(stream: TextIO, line: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    stream.write(printable(line).encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def say(*lines: str) -> None:
    """Print lines of results."""
    for line in lines:
        _write(sys.stdout, line)


def note(line: str) -> None:
    """Print a line that is not a result."""
    _write(sys.stderr, line)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal):
        whole = value.is_finite() and value == value.to_integral_value()
        return int(value) if whole else _plain(float(value))
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return _plain(value.tolist()) if hasattr(value, "tolist") else value


def print_json(value: Any) -> None:
    """Print one line of JSON. NaN and infinities become null."""
    print(json.dumps(_plain(value), allow_nan=False, default=str), flush=True)


def number(value: float | None, digits: int = 3) -> str:
    """A number for reading: at least `digits` significant digits, and thousands set apart."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "-"
    if isinstance(value, int):
        return f"{value:,}"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def network_size(nodes: int, edges: int) -> str:
    return f"{nodes:,} nodes, {edges:,} {'edge' if edges == 1 else 'edges'}"


def line_width() -> int:
    return min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100)


def wrapped(text: str, indent: int = 0) -> list[str]:
    """Lines that fit the terminal, all but the first indented."""
    return textwrap.wrap(
        printable(text),
        line_width(),
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int] = (0,)
) -> list[str]:
    """Lines of aligned columns, never cut or wrapped. Columns in `left` are aligned left."""
    from rich.cells import cell_len

    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(cell_len(row[column]) for row in cells) for column in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    left = set(left)

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column in left else padding + cell

    return ["  ".join(padded(*item) for item in enumerate(row)).rstrip() for row in cells]


def _step_in_words(step: str, tests: dict[str, int]) -> str:
    """A plugin's step without its options. `tests` numbers the estimators as they come."""
    if step.startswith("Estimator "):
        return f"Motif test {tests.setdefault(step, len(tests) + 1)}"
    return re.sub(r"^Fitter ([^:,]+)(:\S*?(?=, |$))?", r"Fitting with \1", step)


@contextmanager
def showing_progress() -> Iterator[Callable[[str, float], None]]:
    """Yields a callback taking the current step and the share of it that is done.

    A terminal gets a bar that vanishes afterwards. A log file gets a line now and then.
    """
    tests: dict[str, int] = {}
    if not sys.stderr.isatty():
        due = time.monotonic() + _QUIET_SECONDS

        def log(what: str, fraction: float) -> None:
            nonlocal due
            what = _step_in_words(what, tests)
            if time.monotonic() >= due:
                due = time.monotonic() + _LOG_SECONDS
                note(f"{what}: {fraction:.0%}")

        yield log
        return

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    with bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda what, fraction: bar.update(
            task, description=printable(_step_in_words(what, tests)), completed=min(fraction, 0.999)
        )
