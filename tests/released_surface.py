"""What programs can rely on, as plain values.

`python tests/released_surface.py > tests/released/VERSION.json` records it for a release.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import sqlite3
import tempfile

import typer.main

import wgraph
import wgraph.testing
from wgraph.cli import app, main
from wgraph.core import hooks
from wgraph.registry import Registry

# In this order, since later ones read what earlier ones stored.
JSON_COMMANDS = (
    "inspect example:florentine",
    "run example:florentine --q-max 2 --tag old",
    "run example:florentine example:karate --q-max 2 --jobs 1",
    "runs",
    "show 1",
    "tag 1 new",
    "graphon 1 --size 2",
    "predict 1",
    "motifs 1 --motif triangle",
    "compare example:florentine --q-max 2 --folds 2 --jobs 1",
    "simulate product --nodes 20 --rho 0.2 --lam 1 -o simulated.txt",
    "study --nodes 20 --rho 0.2 --lam 1 --replicates 1 --q-max 2 --jobs 1",
    "plugins",
    "plugins check map",
    "db status",
    "db upgrade",
    "delete 2 --yes",
    "contrast example:florentine example:karate example:lesmis --jobs 1",
    "simulate --from 1 --replicates 2 -o replicates",
    "run example:florentine --effort quick --weighting ensemble --estimator calibrated",
    "run example:florentine --effort quick --mechanism closure --motif triangle",
)


def parameters(function):
    """Each parameter's kind and default, in order."""
    return {
        p.name: f"{p.kind.name.lower()}{'' if p.default is p.empty else f' = {p.default!r}'}"
        for p in inspect.signature(function).parameters.values()
    }


def calls():
    """The parameters of every public function, method, constructor and hook."""
    found = {name: parameters(f) for name, f in vars(hooks).items() if name.startswith("wgraph_")}
    for name, value in _public().items():
        if inspect.isfunction(value) or name in _MADE_BY_USERS:
            found[name] = parameters(value)
        for member in _members(value):
            if callable(method := getattr(value, member, None)):
                found[f"{name}.{member}"] = parameters(method)
    return found


_MADE_BY_USERS = [
    f"wgraph.{name}"
    for name in ("Fit", "Graphon", "MotifEstimate", "Partition", "Posterior", "Prior", "Store")
]


def _public():
    modules = (wgraph, wgraph.testing)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}


def _members(value):
    if not inspect.isclass(value):
        return []
    owners = [owner for owner in value.__mro__ if owner.__module__.startswith("wgraph")]
    names = {name for owner in owners for name in vars(owner)}
    if dataclasses.is_dataclass(value):
        names |= {field.name for field in dataclasses.fields(value)}
    return sorted(name for name in names if not name.startswith("_") or name == "_repr_html_")


def names():
    """Every public name, with its members."""
    return {name: _members(value) for name, value in _public().items()}


def options(command=None, path="wgraph"):
    """Each command's arguments and flags, with their defaults."""
    command = command or typer.main.get_command(app)
    found = {
        path: [f"{flag} = {p.default!r}" for p in command.params for flag in p.opts]
        + [flag for p in command.params for flag in p.secondary_opts]
    }
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= options(subcommand, f"{path} {name}")
    return found


def plugins():
    return {
        f"{offer.kind} {offer.name}": [f"{o.name} = {o.default!r}" for o in offer.options.values()]
        for offer in Registry().offers
    }


def outputs():
    """The keys of each command's JSON, and the columns of each table and SQL view."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        found = {command: sorted(_keys(_printed(command))) for command in JSON_COMMANDS}
        with contextlib.closing(sqlite3.connect("wgraph.db")) as database:
            views = database.execute("select name from sqlite_master where type = 'view'")
            for (view,) in views.fetchall():
                columns = database.execute(f"select * from {view} limit 0").description
                found[f"view {view}"] = [column[0] for column in columns]
    analysis = wgraph.analyze("example:florentine", q_max=2)
    contrast = wgraph.contrast(["example:florentine", "example:karate"], jobs=1)
    tables = {
        "motifs": analysis.motifs,
        "weights": analysis.weights,
        "blocks": analysis.blocks(),
        "predict": wgraph.predict(analysis),
        **{name: getattr(analysis, name) for name in ("families", "indices", "mechanisms")},
        **{f"contrast {x}": getattr(contrast, x) for x in ("groups", "pairs", "profiles")},
    }
    return found | {f"table {name}": list(table.columns) for name, table in tables.items()}


def _printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main([*command.split(), "--json"])
        except SystemExit as ended:
            assert not ended.code, command
    try:
        return json.loads(printed.getvalue())
    except json.JSONDecodeError:  # a batch prints an object a line
        return [json.loads(line) for line in printed.getvalue().splitlines()]


def _keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, f"{path}[]")}
    if isinstance(value, dict):
        below = (_keys(item, f"{path}.{key}") | {f"{path}.{key}"} for key, item in value.items())
        return set().union(*below)
    return set()


def numbers():
    """Results for one seed. They may change only to correct a wrong one."""
    analysis = wgraph.analyze(
        "example:karate",
        q_max=5,
        fitters=["vbem", "degree"],
        weightings=["map", "bma", "bma-relabel", "icl"],
        estimators=["posterior", "conditional", "predictive", "point"],
        motifs=["triangle", "cycle4"],
    )
    graphon, u, v = analysis.graphon(), [0.1, 0.5, 0.95], [0.3, 0.9, 0.99]
    found = {
        "elbo": analysis.weights["elbo"],
        "weights": analysis.weights["bma"],
        "expected": analysis.motifs["expected"],
        "sd": analysis.motifs["sd"],
        "graphon": [*graphon.mean(u, v), *graphon.sd(u, v), *graphon.quantile(0.9, u, v)],
        "predict": wgraph.predict(analysis)["probability"],
    }
    return {name: list(map(float, values)) for name, values in found.items()}


if __name__ == "__main__":
    parts = (names, calls, options, plugins, outputs, numbers)
    lines = [
        f'"{part.__name__}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        + "\n}"
        for part in parts
    ]
    print("{" + ",\n".join(lines) + "}")
