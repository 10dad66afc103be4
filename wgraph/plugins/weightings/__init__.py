"""Built-in weightings."""

from wgraph.core.hooks import hookimpl
from wgraph.plugins.weightings.ensemble import Ensemble
from wgraph.plugins.weightings.evidence import Bma, Map
from wgraph.plugins.weightings.icl import Icl
from wgraph.plugins.weightings.relabel import BmaRelabel
from wgraph.plugins.weightings.sampled import Sampled
from wgraph.plugins.weightings.stacking import Stacking


@hookimpl
def wgraph_weightings() -> list[type]:
    return [Sampled, Ensemble, Map, Bma, BmaRelabel, Icl, Stacking]
