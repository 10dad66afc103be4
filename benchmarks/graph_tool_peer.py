"""graph-tool's side of the benchmarks. It runs in a Python that has that library.

    python3 benchmarks/graph_tool_peer.py TASK IN.npz OUT.npz

`predict` averages the nested degree-corrected model's chance of each hidden dyad, which it treats
as unmeasured. `mix` traces label-free summaries of the flat degree-corrected model's merge-split
chain. That Python is the system's, or the one that WGRAPH_PEER_PYTHON names. Debian's graph-tool
2.45 and conda-forge's 2.98 both work.
"""

import sys
import time

import graph_tool.all as gt
import numpy as np

BURN_IN, DRAWS, SWEEPS_PER_DRAW = 100, 60, 10


def graph_of(n_nodes, edges):
    graph = gt.Graph(directed=False)
    graph.add_vertex(int(n_nodes))
    graph.add_edge_list(edges)
    return graph


def predict(n_nodes, edges, hidden):
    started = time.perf_counter()
    start = gt.minimize_nested_blockmodel_dl(graph_of(n_nodes, edges))
    graph = graph_of(n_nodes, np.concatenate([edges, hidden]))
    seen = graph.new_ep("int", vals=np.arange(graph.num_edges()) < len(edges))
    state = gt.MeasuredBlockState(  # measurements do not err
        graph, seen, seen.copy(), fn_params={"alpha": 1, "beta": 1e9},
        fp_params={"mu": 1, "nu": 1e9},
        bstate=start.copy(g=graph_of(n_nodes, edges)),
    )  # fmt: skip
    chances, scoring = np.zeros(len(hidden)), 0.0
    for draw in range(-BURN_IN // SWEEPS_PER_DRAW, DRAWS):
        for _ in range(SWEEPS_PER_DRAW):
            state.mcmc_sweep(multiflip=True, niter=10)
        if draw >= 0:
            scoring -= time.perf_counter()
            chances += np.exp(state.get_edges_prob(hidden)) / DRAWS
            scoring += time.perf_counter()
    return {"chances": chances, "seconds": time.perf_counter() - started - scoring}


def mix(n_nodes, edges, seconds, chains):
    graph, traces, spent = graph_of(n_nodes, edges), [], 0.0
    for _ in range(int(chains)):
        state, trace = gt.minimize_blockmodel_dl(graph), []
        for is_kept, length in ((False, seconds / 3), (True, seconds)):
            used = 0.0
            while used < length:
                started = time.perf_counter()
                state.multiflip_mcmc_sweep(niter=10)
                used += time.perf_counter() - started
                if is_kept:
                    trace.append(state.b.a.copy())
        traces.append(trace)
        spent += used
    length = min(map(len, traces))
    spent *= length * len(traces) / sum(map(len, traces))
    return {"labels": np.array([trace[:length] for trace in traces]), "seconds": spent}


if __name__ == "__main__":
    gt.seed_rng(1)
    np.random.seed(1)  # noqa: NPY002
    gt.openmp_set_num_threads(1)
    found = {"predict": predict, "mix": mix}[sys.argv[1]](**np.load(sys.argv[2]))
    np.savez(sys.argv[3], version=gt.__version__.split()[0], **found)
