"""Which columns of an edge list hold its nodes, and which its weights."""

from __future__ import annotations

import re
from collections.abc import Sequence

from wgraph.formats.numerals import are_answers, is_number, is_word, number, tie_value, whole
from wgraph.formats.reading import Reading, quoted, some
from wgraph.formats.tables import headers
from wgraph.formats.tables.ambiguity import Choice, ambiguous, as_format, column_option
from wgraph.formats.tables.cell_kinds import are_serial, are_times
from wgraph.formats.tables.table import column, filled

#: Cytoscape's name for an edge: A (pp) B.
JOINED_ENDS = re.compile(r"(.+) \([^()]*\) (.+)")
ASK_FOR_ENDS = "Name the columns of the nodes with --source and --target."
# The share of pairs that a list of them all has, and the least that its first rows have.
_EVERY_PAIR, _EVERY_PAIR_SO_FAR = 0.9, 0.45
_LONG = 900


def joined_column(rows: list[list[str]]) -> int | None:
    for at, name in enumerate(rows[0]):
        cells = column(rows[1:], at) if headers.key(name) in ("name", "sharedname") else []
        if cells and all(map(JOINED_ENDS.fullmatch, cells)):
            return at
    return None


def position(asked: str | int, flag: str, names: list[str], width: int, reading: Reading) -> int:
    """The column that the user means by a name, or by a position counted from 1."""
    if isinstance(asked, str):
        if asked in names:
            return names.index(asked)
        if headers.key(asked) in (keys := [headers.key(name) or None for name in names]):
            return keys.index(headers.key(asked))
    position = whole(str(asked))
    if position is not None and 1 <= position <= width:
        return position - 1
    known = f"{some(names, 12)}, or " if names else ""
    raise reading.error(f"{flag} {asked} is no column. They are {known}1 to {width}.")


def named_ends(
    names: list[str], rows: list[list[str]], width: int, reading: Reading
) -> tuple[int, int] | None:
    options = reading.options
    if options.source is not None and options.target is not None:
        source = position(options.source, "--source", names, width, reading)
        target = position(options.target, "--target", names, width, reading)
        if source == target:
            raise reading.error("--source and --target name the same column.")
        return source, target
    if twins := headers.twin_columns(names) or headers.letter_columns(names):
        # Of several pairs, such as ids and names, one with gaps gives way to one without.
        gapless = [x if len(column(rows, at)) == len(rows) else "" for at, x in enumerate(names)]
        is_gapped = not gapless[twins[0]] or 2 * len(column(rows, twins[1])) < len(rows)
        return (is_gapped and headers.twin_columns(gapless)) or twins
    partners = headers.partner_columns(names)
    if (
        partners
        and partners != (0, 1)
        and all(2 * len(column(rows, x)) > len(rows) for x in partners)
    ):
        _note_ends(partners, names, reading)
        return partners
    if names and (joined := joined_column([names, *rows])) is not None:
        return joined, joined
    return None


def guess_ends(
    names: list[str], rows: list[list[str]], width: int, reading: Reading
) -> tuple[int, int]:
    """The first two columns that hold no row numbers, times or weights."""
    free = [at for at in range(width) if not _is_aside(at, names, rows, width)]
    del free[: count_leading(rows, free)]
    if len(free) < 2:
        raise reading.error(f"the columns ({some(names, 6)}) do not give two nodes. {ASK_FOR_ENDS}")
    source, target = free[:2]
    if reading.options.format is None:
        _check_rows(free, names, rows, reading)
    if width > 2 and (names or free[:2] != [0, 1]):
        _note_ends((source, target), names, reading)
    return source, target


def _note_ends(ends: tuple[int, int], names: list[str], reading: Reading) -> None:
    first, second = (quoted(names[at]) if names else str(at + 1) for at in ends)
    reading.note(
        f"Took the nodes from columns {first} and {second}. --source and --target choose others."
    )


def _is_aside(at: int, names: list[str], rows: list[list[str]], width: int) -> bool:
    """Whether a column is empty, or holds row numbers, weights or times."""
    if names and (
        headers.is_weight(names[at]) or (width > 2 and headers.is_time_or_layer(names[at]))
    ):
        return True
    if width < 3 or at > 2:
        return False
    if names and headers.is_old_index(names[at]):
        return True
    cells = column(rows, at)
    if at > 0 or not cells:
        return not cells and not names
    if names and not names[0]:
        return bool(names[1]) or width > 3  # else an index of two levels, and its values
    if names:
        serial = headers.is_serial(names[0]) and len(set(cells)) == len(cells)
        others = [name for name in names[1:] if not headers.is_weight(name)]
        others = [name for name in others if not headers.is_time_or_layer(name)]
        return serial and len(others) > 1 and names[0] != "x" and not _is_node_table(names)
    return False


def count_leading(rows: list[list[str]], free: Sequence[int]) -> int:
    """How many of these columns hold serial numbers or times, before two that hold nodes."""
    count = 0
    while len(free) - count > 2:
        cells, *pair = (column(rows, at) for at in free[count : count + 3])
        named = all(map(is_word, pair[0] + pair[1]))
        if are_times(cells):
            numbered = all(map(str.isdecimal, pair[0] + pair[1]))
            is_lead = named or numbered or are_times(pair[0])
        else:
            serial = are_serial(cells) and len(cells) == len(rows) == len(pair[1])
            own = set(cells).isdisjoint(pair[0] + pair[1])
            joined = cells[:1] in (["0"], ["1"]) or not set(pair[0]).isdisjoint(pair[1])
            is_lead = serial and named and own and (joined or are_times(pair[0]))
        if not is_lead:
            break
        count += 1
    return count


def _is_node_table(names: list[str]) -> bool:
    keys = [headers.key(name) for name in names[:2]]
    return keys[0] in ("id", "index", "node", "nodeid") and keys[1] in ("label", "name", "pos")


def _check_rows(free: list[int], names: list[str], rows: list[list[str]], reading: Reading) -> None:
    """Stop if the rows do not look like edges at all."""
    first = set(column(rows, free[0]))
    if len(names) > 1 and _is_node_table(names) and len(first) == len(rows):
        raise ambiguous(
            reading,
            f"this looks like a table of nodes ({some(names)}), which goes with --nodes beside "
            "the edges.",
            as_format("edgelist", "if it is a list of edges"),
        )
    if all(
        cells[0][:1] in ("(", "[") and cells[-1][-1:] in (")", "]") for cells in rows
    ) and not any(cell[-1] in ")]" for cell in first):
        raise reading.error("each row is in brackets, which would end up in names. Remove them.")
    if not names and len(free) > 3 and all(all(map(is_word, filled(row)[1:])) for row in rows):
        if len(rows) == 1:
            raise reading.error("it has one row of names, and no data below it.")
        if len(rows) == 2 and len(free) > 6:
            raise reading.error("it has two long rows. Give each edge a row, and not a column.")


def weight_column(
    names: list[str], rows: list[list[str]], ends: tuple[int, int], width: int, reading: Reading
) -> int | None:
    options = reading.options
    if options.unweighted:
        return None
    if options.weight is not None:
        at = position(options.weight, "--weight", names, width, reading)
        if at in ends:
            raise reading.error(f"--weight {options.weight} is a column of nodes.")
        return at
    others = range(max(ends) + 1, width)
    found = headers.weight_column(["" if at in ends else name for at, name in enumerate(names)])
    if found is None and (answers := _answer_column(names, rows, ends, width, reading)) is not None:
        return answers
    if found is None and others:
        unnamed = not names or names[others[0]] in ("2", "V3", "X3")
        if unnamed or (len(others) == 1 and not headers.is_never_weight(names[others[0]])):
            found = others[0]
    if found is not None:
        cells = column(rows, found)
        named = bool(names) and headers.is_weight(names[found])
        if 2 * sum(map(is_word, cells)) <= len(cells) or (named and are_answers(cells)):
            return found
    is_needed = options.counts or options.threshold is not None
    return _needed_column(names or [""] * width, rows, ends, reading) if is_needed else None


def _needed_column(
    names: list[str], rows: list[list[str]], ends: tuple[int, int], reading: Reading
) -> int | None:
    """Where the user has asked for values: the only column of numbers that could hold them."""
    found = []
    for at, name in enumerate(names):
        cells = column(rows, at)
        if (
            at in ends
            or headers.is_never_weight(name)
            or (at < ends[0] and headers.is_serial(name))
        ):
            continue
        if 2 * sum(map(is_word, cells)) > len(cells) or are_times(cells) or are_serial(cells):
            continue
        values = [number(cell) or 0.0 for cell in cells if is_number(cell)]
        are_counts = all(value >= 0 and value % 1 == 0 for value in values)
        if values and (are_counts or headers.is_tally(name) or not reading.options.counts):
            found.append(at)
    tallies = [at for at in found if headers.is_tally(names[at])]
    if len(tallies) == 1 or not found or (len(found) == 1 and not any(names)):
        return next(iter(tallies or found), None)
    called = some(names[at] or f"column {at + 1}" for at in found)
    raise ambiguous(
        reading,
        f"the numbers under {called} may be the ties' values, or something else.",
        *(Choice({"weight": column_option(at, names)}) for at in found),
        *[Choice({"weight": "none"}, "to count the rows")] * (reading.options.threshold is None),
    )


def _lists_every_pair(rows: list[list[str]], ends: tuple[int, int]) -> bool:
    pairs = {(cells[ends[0]], cells[ends[1]]) for cells in rows if len(cells) > max(ends)}
    first, second = ({pair[side] for pair in pairs} for side in (0, 1))
    if len(rows) > _LONG or first.isdisjoint(second):
        share = _EVERY_PAIR_SO_FAR if len(rows) > _LONG else _EVERY_PAIR
        return len(pairs) >= share * len(first) * len(second)
    n_nodes = len(first | second)
    return 2 * len(set(map(frozenset, pairs))) >= _EVERY_PAIR * n_nodes * (n_nodes - 1)


def _answer_column(
    names: list[str], rows: list[list[str]], ends: tuple[int, int], width: int, reading: Reading
) -> int | None:
    """The column whose yes or no tells whether a listed pair is tied."""
    every_pair = _lists_every_pair(rows, ends)
    labels = names or [""] * width
    found = []
    for at in range(width):
        cells = column(rows, at)
        if at in ends or headers.describes_a_tie(labels[at]):
            continue
        values = set(map(str.lower, cells))
        flags = values == {"true", "false"} or (every_pair and bool(names) and values == {"0", "1"})
        if are_answers(cells) or (width > 3 and flags):
            found.append(at)
    named = [at for at in found if headers.says_if_tied(labels[at])]
    if len(named) == 1 or (every_pair and len(found) == 1):
        return (named or found)[0]
    if not every_pair:
        found = named or [
            at for at in found if width == 3 and 0 in map(tie_value, column(rows, at))
        ]
    if not found:
        return None
    raise ambiguous(
        reading,
        f"yes or no in column {found[0] + 1} may tell whether a pair is tied, or something else.",
        *(
            Choice({"weight": column_option(at, names)}, "to keep the rows with yes")
            for at in found
        ),
        Choice({"weight": "none"}, "to keep every row"),
    )
