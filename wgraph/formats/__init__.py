"""Files and foreign objects, read as a Network.

A file is unpacked, decoded, and its format detected. That format's reader returns `Ties`: the
entries as they were written. `cleaning` then makes those a simple undirected graph.
"""

from wgraph.formats.companions.lists import read_pairs
from wgraph.formats.files.paths import expand
from wgraph.formats.reader import read_network

__all__ = ["expand", "read_network", "read_pairs"]
