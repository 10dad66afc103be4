"""Writes the command and API reference from the code: `python docs/make_reference.py`."""

from __future__ import annotations

import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main

import wgraph
from wgraph.cli import app
from wgraph.commands.planning import PlanOptions
from wgraph.commands.reading import ReaderOptions

COMMANDS_OPENING = """\
# Commands

<!-- Written by docs/make_reference.py. -->

Results go to standard output, and notes and progress to standard error. The exit status is 0 when
done, 1 on failure and 2 for wrong usage. In JSON, an undefined number is `null`. Later releases may
add options and JSON keys, and keep those here working.

| Variable | Effect |
|---|---|
| `WGRAPH_DB` | The store, when `--db` is not given. |
| `WGRAPH_DEBUG` | If set, a failure shows its traceback. |
| `NUMBA_CACHE_DIR` | Where compiled kernels are kept. Default: by the code, else in ~/.cache. |
| `NUMBA_NUM_THREADS` | How many cores to use, when `--jobs` is not given. |
"""
API_OPENING = """\
# Python API

<!-- Written by docs/make_reference.py. -->

What this page lists is public, and keeps working in later releases, as does `wgraph.testing`
([Plugins](plugins.md)). Other modules and members are internal. The library writes nothing unless
asked to, and sends its notes to the logger `wgraph`.
"""
GROUPS = {"Model options": PlanOptions, "Reader options": ReaderOptions}
#: Members that other parts of wgraph need, and users do not.
INTERNAL = {
    "BlocklessFit": {"network"},
    "Draws": {"covariates", "largest_boosts", "only", "reordered"},
    "Graphon": {"block_chances", "leading"},
    "Network": {
        "covariates",
        "excluded",
        "fewest_blocks",
        "links",
        "mask",
        "node_attributes",
        "node_objects",
        "with_attributes",
        "with_hidden_groups",
    },
    "Posterior": {
        "cells",
        "degree_order",
        "edge_chance",
        "model",
        "parameters",
        "reordered",
        "side_totals",
    },
    "Store": {
        "check_writable",
        "find",
        "load_scores",
        "load_study_results",
        "open_study",
        "save_scores",
        "save_study_results",
    },
}


def option_table(options: list[Any]) -> Iterator[str]:
    yield "| Option | Meaning |\n|---|---|"
    for option in options:
        is_flag = getattr(option, "is_flag", False)
        names = [*option.opts, *option.secondary_opts] if option.opts[0].startswith("-") else []
        spelling = f"{', '.join(names)} {'' if is_flag else option.metavar}".strip()
        spelling += "..." if option.nargs == -1 else ""
        shows_default = not is_flag and option.default is not None
        meaning = option.help + (f" Default: {option.default}." if shows_default else "")
        yield "| `{}` | {} |".format(*(text.replace("|", r"\|") for text in (spelling, meaning)))
    yield ""


def command_sections(path: str, command: Any, groups: dict[str, list[Any]]) -> Iterator[str]:
    if hasattr(command, "commands"):
        for name, subcommand in command.commands.items():
            yield from command_sections(f"{path} {name}", subcommand, groups)
        return
    yield f"## {path}\n\n{inspect.cleandoc(command.help)}\n"
    own = list(command.params)
    for title, options in groups.items():
        shared = {(option.name, option.help) for option in options}
        if shared <= {(option.name, option.help) for option in own}:
            own = [option for option in own if (option.name, option.help) not in shared]
            yield f"Takes the [{title.lower()}](#{title.lower().replace(' ', '-')}).\n"
    yield from option_table(own)


def commands_page() -> str:
    main: Any = typer.main.get_command(app)
    of_run = {option.name: option for option in main.commands["run"].params}
    groups = {
        title: [of_run[field.name] for field in dataclasses.fields(group)]
        for title, group in GROUPS.items()
    }
    lines = [COMMANDS_OPENING, *command_sections("wgraph", main, groups)]
    for title, options in groups.items():
        lines += [f"## {title}\n", *option_table(options)]
    return "\n".join(lines)


def signature(function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(plain))


def prose(value: Any) -> str:
    """A docstring as Markdown, with its `Args:` and `Raises:` sections as lists."""
    text = inspect.cleandoc(value.__doc__ or "")
    if inspect.isclass(value) and text.startswith(f"{value.__name__}("):  # made by @dataclass
        return ""
    text = re.sub(
        r"^Returns:\n +(.)", lambda found: f"Returns {found[1].lower()}", text, flags=re.M
    )
    text = re.sub(r"^    ([\w*][\w*, ]*):", r"- `\1`:", text, flags=re.M)
    return text.replace("Args:\n", "").replace("Raises:\n", "Raises:\n\n").replace(" " * 8, "  ")


def field_comments(cls: type) -> dict[str, str]:
    """The `#:` comment above or beside each field."""
    pattern = r"((?:^    #:.*\n)*)^    (\w+): [^#\n]*(#:.*)?$"
    owners = [owner for owner in reversed(cls.__mro__) if dataclasses.is_dataclass(owner)]
    return {
        name: " ".join(f"{above} {beside}".replace("#:", "").split())
        for owner in owners
        for above, name, beside in re.findall(pattern, inspect.getsource(owner), re.M)
    }


def members(cls: type) -> Iterator[tuple[str, str, str]]:
    """Each member's name, its call signature if it has one, and its description."""
    fields = field_comments(cls)
    yield from ((name, "", about) for name, about in fields.items())
    for owner in reversed(cls.__mro__):
        for name, member in vars(owner).items() if owner.__module__.startswith("wgraph") else ():
            if name in fields:
                continue
            if isinstance(member, classmethod) or (inspect.isfunction(member) and member.__doc__):
                yield name, signature(getattr(cls, name)), prose(getattr(cls, name))
            elif hasattr(member, "fget") or hasattr(member, "func"):
                yield name, "", prose(member)


def api_page() -> str:
    values = {name: getattr(wgraph, name) for name in wgraph.__all__}
    lines = [API_OPENING, "## Functions\n"]
    for name, value in values.items():
        if inspect.isfunction(value):
            lines.append(f"### {name}\n\n`{name}{signature(value)}`\n\n{prose(value)}\n")
    lines.append("### hookimpl\n\nMarks a function as a plugin hook.\n\n## Classes\n")
    for name, value in values.items():
        if inspect.isclass(value):
            made_by_users = name in ("Graphon", "Store")
            call = f"`{name}{signature(value)}`\n\n" if made_by_users else ""
            lines.append(f"### {name}\n\n{call}{prose(value)}".rstrip() + "\n")
            for member, arguments, about in members(value):
                if not member.startswith("_") and member not in INTERNAL.get(name, ()):
                    about = re.sub(r"\n(?=.)", "\n  ", about)
                    lines.append(f"- `{member}{arguments}`" + (f": {about}" if about else ""))
            lines.append("")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines))


PAGES = {"commands.md": commands_page, "api.md": api_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        Path(__file__).with_name(file_name).write_text(page(), encoding="utf-8")
