"""graspologic's latent distribution test: `python graspologic_peer.py IN.npz OUT.npy`.

It runs in an environment of its own. The graphs come in pairs, and each pair gives a row of its
p-value and its seconds.
"""

import sys
import time
import warnings

import numpy as np
from graspologic.inference import latent_distribution_test

warnings.simplefilter("ignore")
given, dimensions, rows = np.load(sys.argv[1]), int(sys.argv[3]) or None, []
graphs = [given[name].astype(float) for name in given.files]
for first, second in [graphs[:2], *zip(graphs[::2], graphs[1::2], strict=True)]:
    started = time.process_time()
    found = latent_distribution_test(first, second, n_components=dimensions, n_bootstraps=200)
    rows.append((found.pvalue, time.process_time() - started))
np.save(sys.argv[2], rows[1:])  # the first pair only warms it up
