"""Built-in fitters."""

from wgraph.core.hooks import hookimpl
from wgraph.plugins.fitters.degree import Degree
from wgraph.plugins.fitters.distance import Distance
from wgraph.plugins.fitters.gibbs import Gibbs
from wgraph.plugins.fitters.sampler import Sampler
from wgraph.plugins.fitters.spectral import Spectral
from wgraph.plugins.fitters.vbem import Vbem


@hookimpl
def wgraph_fitters() -> list[type]:
    return [Vbem, Sampler, Gibbs, Spectral, Degree, Distance]
