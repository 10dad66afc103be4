import itertools
import textwrap

import numpy as np
import pytest

from wgraph.core.networks.network import Network


def _planted(n_nodes, seed, within=0.5, between=0.08):
    rng = np.random.default_rng(seed)
    edges = [
        (i, j)
        for i, j in itertools.combinations(range(n_nodes), 2)
        if rng.random() < (within if i % 2 == j % 2 else between)
    ]
    return Network.from_edges(edges, n_nodes=n_nodes, name=f"planted{seed}")


@pytest.fixture(scope="session")
def planted():
    """Makes a network of two communities: `planted(n_nodes, seed)`."""
    return _planted


@pytest.fixture
def folder_of(tmp_path):
    """Writes so many edge lists, g0.txt and on, to the folder `nets`. File k has 20 + k nodes."""

    def write(count):
        folder = tmp_path / "nets"
        folder.mkdir()
        for index in range(count):
            size = 20 + index
            path = [(node, node + 1) for node in range(size - 1)]
            edges = sorted({*path, *map(tuple, _planted(size, index).edges.tolist())})
            (folder / f"g{index}.txt").write_text("".join(f"n{i} n{j}\n" for i, j in edges))
        return folder

    return write


@pytest.fixture
def weighting_file(tmp_path):
    """Writes a plugin file with the weighting `even`, which first runs the given statement."""

    def write(statement="pass"):
        path = tmp_path / "even.py"
        source = f"""
            import os, signal, time
            import wgraph

            class Even:
                name = "even"

                def weigh(self, request):
                    {statement}
                    return [1 / len(request.fits)] * len(request.fits)

            @wgraph.hookimpl
            def wgraph_weightings():
                return [Even]
        """
        path.write_text(textwrap.dedent(source))
        return path

    return write
