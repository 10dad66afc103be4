"""`wgraph plugins`: list plugins, describe one, or check that one keeps the rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wgraph.commands import options
from wgraph.core.runtime.errors import PluginError, UsageError
from wgraph.report.output.terminal import note, print_json, say, table

if TYPE_CHECKING:
    from wgraph.registry import Plugin, Registry
    from wgraph.registry.plugin import Offer


def plugins(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME",
            help="A plugin to describe, or `check` and the plugins to check.",
        ),
    ] = None,
    plugin_files: options.PluginFiles = None,
    as_json: options.Json = False,
) -> None:
    """List the fitters, weightings and estimators, describe one, or check one.

    `wgraph plugins NAME` shows a plugin's options. `wgraph plugins check NAME` runs the
    conformance checks on it, and takes options too, as in tempered:t=2.
    """
    from wgraph.registry import KINDS, Registry

    registry = Registry(plugin_files or ())
    if not words:
        _list(sorted(registry.offers, key=lambda o: list(KINDS).index(o.kind)), as_json)
        _note_clashes(registry, registry.offers)
    elif words[0] == "check" and len(words) > 1:
        _check([plugin for word in words[1:] for plugin in _configured(registry, word)], as_json)
    elif len(words) == 1 and words[0] != "check":
        offers = registry.named(words[0].partition(":")[0])
        if as_json:
            print_json([_as_dict(offer) for offer in offers])
        else:
            say(*[line for offer in offers for line in ("", *_description(offer))][1:])
        _note_clashes(registry, offers)
    else:
        raise UsageError("write `wgraph plugins NAME` or `wgraph plugins check NAME`")


def _configured(registry: Registry, choice: str) -> list[Plugin]:
    """Plugins of different kinds may share a name, and then it stands for them all."""
    kinds = dict.fromkeys(offer.kind for offer in registry.named(choice.partition(":")[0]))
    return [registry.resolve(kind, choice) for kind in kinds]


def _note_clashes(registry: Registry, offers: Sequence[Offer]) -> None:
    for kind, name in dict.fromkeys((offer.kind, offer.name) for offer in offers):
        try:
            registry.find(kind, name)
        except PluginError as error:
            note(f"Warning: {error}")


def _list(offers: Sequence[Offer], as_json: bool) -> None:
    if as_json:
        print_json([_as_dict(offer) for offer in offers])
        return
    rows = [
        [offer.kind, offer.name, _source(offer), offer.summary.partition(". ")[0].rstrip(".")]
        for offer in offers
    ]
    say(*table(["kind", "name", "from", "summary"], rows, left=range(4)))


def _source(plugin: Offer | Plugin) -> str:
    return f"{plugin.origin} {plugin.version or ''}".strip()


def _as_dict(offer: Offer) -> dict[str, Any]:
    return {
        "kind": offer.kind,
        "name": offer.name,
        "version": offer.version,
        "origin": offer.origin,
        "summary": offer.summary,
        "options": [
            {
                "name": option.name,
                "type": option.type.__name__,
                "required": option.required,
                "default": None if option.required else option.default,
                "choices": option.choices or None,
                "help": option.help,
            }
            for option in offer.options.values()
        ],
    }


def _description(offer: Offer) -> list[str]:
    from wgraph.registry.options import spell

    lines = [f"{offer.name}: {offer.kind} from {_source(offer)}"]
    if offer.description:
        lines += ["", *offer.description.expandtabs().splitlines()]
    if not offer.options:
        return [*lines, "", f"Use it as --{offer.kind} {offer.name}. It has no options."]
    rows = [
        [o.name, o.expects, "(required)" if o.required else spell(o.default), o.help]
        for o in offer.options.values()
    ]
    usage = f"--{offer.kind} {offer.name}:{','.join(f'{name}=...' for name in offer.options)}"
    header = ["option", "takes", "default", "meaning"]
    return [*lines, "", *table(header, rows, left=range(4)), "", f"Set options as in {usage}"]


def _check(chosen: Sequence[Plugin], as_json: bool) -> None:
    results = []
    for plugin in chosen:
        if not as_json:
            say(f"{plugin.label}: {plugin.kind} from {_source(plugin)}")
        for result in _outcomes(plugin):
            results.append(result)
            if not as_json:
                say(f"  {result['status']:<8} {result['check']:<18} {result['message']}")
    failed = [f"{r['plugin']} ({r['check']})" for r in results if r["status"] == "failed"]
    if as_json:
        print_json(results)
    elif not failed:
        say(f"All {len(results)} checks passed.")
    if failed:
        raise PluginError(f"these checks failed: {', '.join(failed)}")


def _outcomes(plugin: Plugin) -> Iterator[dict[str, str]]:
    from unittest import SkipTest

    from wgraph.testing import plugin_checks

    for check in plugin_checks(plugin):
        try:
            check()
            status, message = "passed", check.description
        except SkipTest as reason:
            status, message = "skipped", str(reason)
        except AssertionError as failure:
            status, message = "failed", str(failure)
        yield {
            "kind": plugin.kind,
            "plugin": plugin.label,
            "check": check.name,
            "status": status,
            "message": message,
        }


def register(app: typer.Typer) -> None:
    app.command()(plugins)
