"""Draw blog.png, beside this file: `python docs/images/blog.py PATH/TO/blog.mtx`.

The network is the French political blogosphere of 14 October 2006, collected by the Observatoire
Présidentielle project and distributed with the R package mixer.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import wgraph

analysis = wgraph.analyze(sys.argv[1], weightings="sampled")

figure = Figure(figsize=(10.4, 4.3), layout="constrained")
left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.08})
wgraph.plot_graphon(analysis, left)
wgraph.plot_motifs(analysis, right)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=150, bbox_inches="tight")
