"""Loading the stored run that a command was pointed to."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wgraph.report.output.terminal import note

if TYPE_CHECKING:
    from wgraph.results import Analysis
    from wgraph.storage import Store


def load_run(store: Store, run: str) -> tuple[int, Analysis]:
    """Its id and its analysis. Unless the id was given, a note says which run it is."""
    number = store.resolve(run)
    analysis = store.load(number)
    if run != str(number):
        settings, name = analysis.settings, analysis.network.name
        limit = "" if settings.q_max is None else f"; Q up to {settings.q_max}"
        note(f"Using run {number} ({name}; {', '.join(settings.weightings)}{limit}).")
    return number, analysis
