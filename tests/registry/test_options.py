from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pytest

from wgraph import PluginError, UsageError
from wgraph.registry import Registry
from wgraph.registry.plugin import Offer


@dataclass
class Tunable:
    name = "tunable"
    t: float = field(default=1.0, metadata={"help": "How hot."})
    n_draws: int | None = None
    fast: bool = False
    mode: Literal["near", "far"] = "near"
    note: str = ""

    def __post_init__(self):
        if self.t <= 0:
            raise ValueError("t must be above 0")

    def weigh(self, request): ...


def configure(text, source=Tunable):
    return Offer.of("weighting", source, "here", "1").configure(text)


def test_options_are_typed_and_all_are_recorded():
    plugin = configure("t=2.50, n-draws=7,fast=YES,mode=far")
    assert plugin.instance == Tunable(2.5, 7, True, "far")
    assert plugin.options == {"t": 2.5, "n_draws": 7, "fast": True, "mode": "far", "note": ""}


def test_a_label_has_one_spelling_that_reads_back():
    label = configure("t=2.0,fast=1,n_draws=None").label
    assert label == "tunable:fast=true,n_draws=none,t=2"
    assert configure(label.partition(":")[2]).label == label
    assert configure("").label == "tunable"


def test_an_objects_label_shows_what_is_not_default():
    plugin = Registry().resolve("weighting", Tunable(t=np.float32(2), n_draws=np.int8(3)))
    assert plugin.label == "tunable:n_draws=3,t=2"
    assert (type(plugin.options["t"]), plugin.version) == (float, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t=hot", "t must be a number, not 'hot'"),
        ("t=nan", "t must be a number"),
        ("t=-1", "t must be above 0"),
        ("n_draws=1.5", "a whole number, or none"),
        ("fast=maybe", "true or false"),
        ("mode=middle", "near or far"),
        ("mdoe=far", "Did you mean 'mode'"),
        ("t", "name=value"),
        ("t=1,t=2", "twice"),
    ],
)
def test_a_wrong_option_is_a_usage_error_that_names_the_plugin(text, message):
    with pytest.raises(UsageError, match=f"weighting 'tunable': .*{message}"):
        configure(text)


def test_an_objects_options_are_checked_too():
    with pytest.raises(UsageError, match="fast must be true or false"):
        Registry().resolve("weighting", Tunable(fast="no"))


def test_an_option_without_a_default_must_be_given():
    @dataclass
    class Needy:
        name = "needy"
        size: int

        def weigh(self, request): ...

    with pytest.raises(UsageError, match=r"size .* must be given"):
        configure("", Needy)


def test_an_option_of_another_type_is_the_plugins_fault():
    @dataclass
    class Listy(Tunable):
        sizes: tuple[int, ...] = ()

    with pytest.raises(PluginError, match=r"Listy.*option sizes must be an int"):
        configure("", Listy)


def test_objects_that_differ_out_of_sight_cannot_share_a_label():
    class Plain:
        name = "plain"

        def __init__(self, t):
            self.t = t

        def weigh(self, request): ...

    registry = Registry()
    assert len(registry.resolve_all("weighting", [Plain(1), Plain(1), "bma", "bma"])) == 2
    with pytest.raises(PluginError, match="both called 'plain'"):
        registry.resolve_all("weighting", [Plain(1), Plain(2)])
