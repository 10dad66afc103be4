"""Mechanisms, effects of nodes and overdispersion: coverage, false alarms, prediction and cost.

    python benchmarks/mechanisms.py planted [--graphs 100] [--only closure,both]
    python benchmarks/mechanisms.py rung [--graphs 20]
    python benchmarks/mechanisms.py twins [--graphs 4]
    python benchmarks/mechanisms.py held-out [--graphs 3]
    python benchmarks/mechanisms.py convergence [--graphs 2]

`--graphs` is also the number of splits and of seeds. `--keep FOLDER` keeps each result, so that a
run can be resumed or extended. For `held-out`, WGRAPH_RELEASED may name a checkout of an earlier
release, whose `sampled` is then the baseline.
"""

import argparse
import os
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import twins
from convergence import binary, corpus, read
from harness import geometric_mean, kept, print_machine, print_table
from held_out import by_release, hide_a_tenth
from mechanism_graphs import BLOCKS, FAMILIES, with_squares

import wgraph
from wgraph.core.networks.dyads import entries
from wgraph.core.runtime.seeds import derive_seed
from wgraph.results.mechanisms import dispersion_of

SURE = 0.95


def mechanisms_for(network):
    return ["closure", "reciprocity"][: 1 + network.directed]


def summed_up(network, seed, **options):
    started = time.process_time()
    analysis = twins.sample(network, seed, **options)
    sampling, dispersion = analysis.sampling, dispersion_of(analysis.sampling)
    rows = {x.mechanism: x for x in analysis.mechanisms.itertuples()}
    rows |= {x.covariate: x for x in analysis.effects.itertuples()}
    rows |= {"dispersion": dispersion} if dispersion else {}
    return {
        "intervals": {name: (row.low, row.high) for name, row in rows.items()},
        "present": dict(analysis.mechanisms[["mechanism", "probability"]].to_numpy()),
        "q": analysis.best_fit().q,
        "converged": sampling.converged,
        "seconds": time.process_time() - started,
        "edges": network.n_edges,
    }


def of_planted(family, number, seed):
    seed = derive_seed(seed, family, number)
    network, options, truth = FAMILIES[family](np.random.default_rng(seed))
    return summed_up(network, seed, **options) | {"truth": truth}


def of_rung(family, number, seed):
    """Each motif's p-value on the ladder's last rung."""
    seed = derive_seed(seed, "rung", family, number)
    rng = np.random.default_rng(seed)
    network, options, _ = FAMILIES[family.removesuffix(" and squares")](rng)
    network = with_squares(network, rng) if family.endswith("squares") else network
    rung = f"calibrated:degrees=true,mechanisms=true,induced={network.directed}"
    found = wgraph.analyze(network, estimators=rung, seed=seed, jobs=1, **options).motifs
    return found.set_index("motif")[["p_value", "p_adjusted"]].dropna()


def of_twin(name, closed, folder, number, seed):
    network, seed = twins.twin(name, number, closed, seed, folder)
    return summed_up(network, seed, mechanisms=mechanisms_for(network))


def of_real(name, counts, extended, number, seed):
    network = read(name, counts=counts)
    options = {"overdispersed": True} if counts else {"mechanisms": mechanisms_for(network)}
    return summed_up(network, seed + number, **options if extended else {})


def held_out_loss(name, counts, extended, split, seed):
    network = read(name, counts=counts)
    pairs, is_edge = hide_a_tenth(network, seed + split)
    training, released = network.with_unobserved(pairs), os.environ.get("WGRAPH_RELEASED")
    if counts:
        model = twins.sample(training, split, overdispersed=extended).predictive()
        return -model.log_count_chances(*pairs.T, entries(network.value_matrix, *pairs.T)).mean()
    if released and not extended:
        chances = by_release(name, seed + split)
    else:
        analysis = twins.sample(training, split, mechanisms=mechanisms_for(network) * extended)
        named = np.array(network.node_names)[pairs].tolist()
        chances = wgraph.predict(analysis, named)["probability"].to_numpy()
    return -np.log(np.where(is_edge, chances, 1 - chances).clip(1e-12)).mean()


def done(futures):
    return [future.result() for future in futures]


def percent(values):
    values = list(values)
    return f"{np.mean(values):.0%} of {len(values)}" if values else "-"


def planted(start, options):
    started = {family: start(of_planted, family) for family in options.only or FAMILIES}
    print_table(
        ["Graphs", "Intervals cover", f"Probability above {SURE}", "Planted Q", "Converged"],
        (_planted_row(family, done(futures)) for family, futures in started.items()),
    )


def _planted_row(family, found):
    def covers(result, name):
        (low, high), truth = result["intervals"][name], result["truth"][name]
        return low <= truth <= high

    def by_name(key, test):
        names = dict.fromkeys(name for x in found for name in x[key])
        return "; ".join(f"{k} {percent(test(x, k) for x in found if k in x[key])}" for k in names)

    sure = by_name("present", lambda result, name: result["present"][name] > SURE)
    rest = percent(x["q"] == BLOCKS for x in found), percent(x["converged"] for x in found)
    return family, by_name("truth", covers), sure, *rest


def rung(start, options):
    def row(family, found):
        single = percent(p < 0.05 for each in found for p in each["p_value"])
        return family, single, percent(each["p_adjusted"].min() < 0.05 for each in found)

    started = {x: start(of_rung, x) for x in ("closure", "both", "closure and squares")}
    header = ["Graphs", "Tests with p below 0.05", "Graphs with a surprise"]
    print_table(header, (row(family, done(futures)) for family, futures in started.items()))


def on_twins(start, options):
    def cells(plain, closed):
        cases = (plain, "closure"), (plain, "reciprocity"), (closed, "closure")
        return [
            percent(x["present"][k] > SURE for x in own if k in x["present"]) for own, k in cases
        ]

    def rows():
        every, started = ([], []), {}
        for name in options.only or [x for x, kind in twins.KINDS.items() if kind != "bipartite"]:
            twins.original(name, options.keep)
            started[name] = [start(of_twin, name, x, options.keep) for x in (False, True)]
        for name, futures in started.items():
            found = list(map(done, futures))
            yield name, twins.real(name).n_edges, *cells(*found)
            every = [old + new for old, new in zip(every, found, strict=True)]
        yield "all", "", *cells(*every)

    header = ["Twins of", "Edges", "False closure", "False reciprocity", "Added closure found"]
    print_table(header, rows())


def count_networks(most_nodes):
    rows = corpus().items()
    return [x for x, row in rows if row["counts"] == "yes" and int(row["nodes"]) <= most_nodes]


def held_out(start, options):
    def row(name, counts, futures):
        plain, own = (np.mean(done(x)) for x in futures)
        return (
            name,
            "counts" if counts else "edges",
            f"{plain:.4f}",
            f"{own:.4f}",
            f"{own / plain:.2f}",
        )

    cases = [(x, False) for x in ("jazz", "usa_borders", "windsurfers", "lesmis", "UKfaculty")]
    cases += [(name, True) for name in count_networks(1000)]
    cases = [case for case in cases if case[0] in (options.only or case)]
    cases = [(*case, [start(held_out_loss, *case, x) for x in (False, True)]) for case in cases]
    print_table(["Network", "Scored", "Plain", "Extended", "Ratio"], (row(*x) for x in cases))


def convergence(start, options):
    def cells(plain, own):
        seconds = [geometric_mean(x["seconds"] for x in found) for found in (plain, own)]
        converged = (percent(x["converged"] for x in found) for found in (plain, own))
        return *converged, *(f"{x:.1f}" for x in seconds), f"{seconds[1] / seconds[0]:.1f}"

    def rows(names, counts):
        every, names = ([], []), [x for x in names if x in (options.only or names)]
        started = [[start(of_real, name, counts, x) for x in (False, True)] for name in names]
        for name, futures in zip(names, started, strict=True):
            found = list(map(done, futures))
            yield name, *cells(*found)
            every = [old + new for old, new in zip(every, found, strict=True)]
        yield from [("all", *cells(*every))] if every[0] else []

    one_mode = [name for name, network in binary().items() if network.sides is None]
    header = ["Plain converges", "Extended", "Plain CPU s", "Extended", "Ratio"]
    print_table(["With mechanisms", *header], rows(one_mode, False))
    print_table(["Overdispersed", *header], rows(count_networks(150), True))


def main():
    tasks = {
        "planted": planted,
        "rung": rung,
        "twins": on_twins,
        "held-out": held_out,
        "convergence": convergence,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--graphs", type=int)
    parser.add_argument("--only", type=lambda text: text.split(","), help="families or networks")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep")
    options = parser.parse_args()
    size = options.graphs or {"planted": 100, "rung": 20, "twins": 4, "held-out": 3}.get(
        options.task, 2
    )
    print_machine()
    for family in FAMILIES.values():  # loads the kernels
        network, given, _ = family(np.random.default_rng(0))
        twins.sample(network, 0, effort="quick", **given)
    with ProcessPoolExecutor(options.jobs) as pool:

        def start(function, *arguments):
            cases = [(*arguments, number, options.seed) for number in range(size)]
            return [pool.submit(kept, options.keep, function, case) for case in cases]

        tasks[options.task](start, options)


if __name__ == "__main__":
    main()
