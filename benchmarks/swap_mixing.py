"""How many swaps the degree-keeping null of `calibrated` needs, on the graphs of motif_graphs.py.

    python benchmarks/swap_mixing.py

For each number of moves per edge: how far the mean count still is from its limit when the chain
starts at the network, in null sds, and the correlation of counts that many moves apart. Each is the
largest over the two motifs.
"""

import itertools

import numpy as np
from harness import print_machine, print_table
from motif_graphs import GRAPHS
from motif_tests import MOTIFS

from wgraph.core.motifs.counting.counts import count_links
from wgraph.core.motifs.motif import Motif
from wgraph.plugins.estimators.calibrated.odds import uniform_odds
from wgraph.plugins.estimators.calibrated.redraws import moved
from wgraph.plugins.estimators.calibrated.ties import Ties
from wgraph.plugins.estimators.calibrated.tilts import Tilts
from wgraph.plugins.estimators.calibrated.variates import new_stream

ROWS = ("wedges", "powerlaw", "corrected", "directed-corrected", "two-mode-corrected")
MOVES, REDRAWS = (0.5, 1, 2, 5, 10), 1000


def measure(row):
    network = GRAPHS[row](np.random.default_rng(0))
    motifs = [Motif.parse(name) for name in MOTIFS[network.kind[0]]]
    ties, stream = Ties.of(network), new_stream(0)

    def counts(graphs):
        drawn = itertools.islice(graphs, REDRAWS)
        return np.array([[*count_links(x, motifs, 1, network.sides).values()] for x in drawn])

    odds = uniform_odds(Tilts.of(ties, False), ties.sides)
    limit = counts(moved(ties, odds, True, stream, 100, 20))
    for moves in MOVES:
        firsts = counts(next(moved(ties, odds, True, stream, moves)) for _ in range(REDRAWS))
        chain = counts(moved(ties, odds, True, stream, 100, moves))
        bias = abs(firsts.mean(axis=0) - limit.mean(axis=0)) / limit.std(axis=0)
        correlation = max(np.corrcoef(x[:-1], x[1:])[0, 1] for x in chain.T)
        yield f"{bias.max():.2f}; {correlation:.2f}"


if __name__ == "__main__":
    print_machine()
    print_table(["Graph", *map(str, MOVES)], ((row, *measure(row)) for row in ROWS))
