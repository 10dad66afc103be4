"""Whatever a release offered is still offered. Each file in released/ records one release."""

import json
from pathlib import Path

import pytest
import released_surface

RELEASES = sorted(Path(__file__).with_name("released").glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request, monkeypatch):
    monkeypatch.delenv("WGRAPH_DB", raising=False)
    return json.loads(request.param.read_text())


@pytest.mark.parametrize("part", ["names", "options", "plugins", "outputs"])
def test_nothing_is_gone(part, monkeypatch):
    monkeypatch.delenv("WGRAPH_DB", raising=False)
    today = getattr(released_surface, part)()
    for release in RELEASES:
        for name, old in json.loads(release.read_text())[part].items():
            assert set(old) <= set(today[name]), (release.stem, name)
            if name.startswith(("view ", "table ")):  # programs read columns by position too
                assert today[name][: len(old)] == old


def test_every_call_still_means_the_same(released):
    def positional(parameters):
        return [name for name, kind in parameters.items() if kind.startswith("positional")]

    today = released_surface.calls()
    for name, old in released["calls"].items():
        new = today[name]
        assert old.items() <= new.items(), name
        assert positional(new)[: len(positional(old))] == positional(old), name
        assert all(" = " in new[added] for added in new.keys() - old.keys()), name


def test_the_same_seed_gives_the_same_numbers(released):
    today = released_surface.numbers()
    for name, old in released["numbers"].items():
        assert today[name] == pytest.approx(old, rel=1e-6, abs=1e-12), name
