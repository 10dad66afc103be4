"""wgraph plugins of each kind."""

import wgraph
from wgraph_example.chung_lu import ChungLu
from wgraph_example.louvain import Louvain
from wgraph_example.low_rank import LowRank
from wgraph_example.tempered import Tempered


@wgraph.hookimpl
def wgraph_fitters() -> list[type]:
    return [Louvain, LowRank]


@wgraph.hookimpl
def wgraph_weightings() -> list[type]:
    return [Tempered]


@wgraph.hookimpl
def wgraph_estimators() -> list[type]:
    return [ChungLu]
