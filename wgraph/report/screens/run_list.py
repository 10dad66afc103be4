"""The table of stored runs, with what sets each apart from the others of its network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from wgraph.report.output.terminal import table

Entry = Mapping[str, Any]

_SETTINGS = ("weightings", "fitters", "estimators", "motifs", "prior", "q_max", "effort", "version")
_MOST_ITEMS = 4


def run_lines(entries: Sequence[Entry]) -> list[str]:
    by_network = defaultdict(list)
    for entry in entries:
        by_network[entry["network"]].append(_settings(entry))
    varied = {name: _varied(alike) for name, alike in by_network.items()}
    header = ["run", "network", "nodes", "edges", "Q", "seed", "saved (UTC)", "content", "tags"]
    rows = [
        [
            str(entry["run"]),
            entry["network"],
            f"{entry['nodes']:,}",
            f"{entry['edges']:,}",
            str(entry["best_q"] or "-"),
            str(entry["seed"]),
            entry["created_at"][:16].replace("T", " "),
            entry["fingerprint"][:8],
            ", ".join(entry["tags"]),
        ]
        for entry in entries
    ]
    if any(varied.values()):
        header.append("differs in")
        for row, entry in zip(rows, entries, strict=True):
            own = _settings(entry)
            names = (name for name in varied[entry["network"]] if name in own)
            row.append("; ".join(_spelled(name, own[name]) for name in names))
    return table(header, rows, left=(1, 6, 7, 8, 9))


def _settings(entry: Entry) -> dict[str, Any]:
    return {**{name: entry[name] for name in _SETTINGS}, **entry["reader_options"]}


def _varied(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    names = dict.fromkeys(name for run in runs for name in run)
    return [name for name in names if any(run.get(name) != runs[0].get(name) for run in runs)]


def _spelled(name: str, value: Any) -> str:
    if not isinstance(value, list):
        return name if value is True else f"{name} {'default' if value is None else value}"
    return (
        f"{len(value)} {name}"
        if len(value) > _MOST_ITEMS
        else f"{name} {', '.join(value) or 'none'}"
    )
