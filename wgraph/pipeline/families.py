"""Which fitter of each family a weighting gets, on a given network."""

from __future__ import annotations

from collections.abc import Sequence

from wgraph.core.heldout import WEIGHTING_FOLDS, make_folds
from wgraph.core.networks.network import Network
from wgraph.core.runtime.errors import InputError, LimitError
from wgraph.registry import Plugin

#: Each holds fitters in the order in which they are tried.
Families = tuple[tuple[Plugin, ...], ...]


def choose(
    families: Families, named: Sequence[Plugin], network: Network
) -> tuple[list[Plugin], list[str]]:
    """The first fitter of each family that suits, and the end of a sentence for each too large.

    One that the user named with options of their own stands in for its family.
    """
    chosen, left_out = list[Plugin](), list[str]()
    # A fitter has to suit the folds too. This one hides a little more than any of those.
    training = next(make_folds(network, WEIGHTING_FOLDS - 1, 0)).training
    for family in families:
        usual, kind = [x.label for x in family], (family[0].name, family[0].family)
        own = [x for x in named if (x.name, x.family) == kind and x.label not in usual]
        for plugin in own or family:
            try:
                plugin.check_handles(network)
                plugin.check_handles(training)
            except LimitError as error:
                reason = str(error).removeprefix(f"{network.name}: ").partition(". ")[0]
                left_out.append(f"{plugin.family}: {reason.rstrip('.')}.")
                break
            except InputError:
                continue
            chosen.append(plugin)
            break
    return chosen, left_out
