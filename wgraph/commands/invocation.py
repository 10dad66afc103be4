"""The command line that reproduces a result, for the store and for reports."""

from __future__ import annotations

import shlex
from collections.abc import Iterable

import typer

# These do not change a result, and two of them can hold a password.
_LEFT_OUT = ("--db", "--scheduler", "--jobs", "--force", "--json", "--csv", "--report")


def was_given(context: typer.Context, parameter: str) -> bool:
    """Whether the user typed this option, even if with its default value."""
    source = context.get_parameter_source(parameter)
    return source is not None and source.name == "COMMANDLINE"


def command_line(context: typer.Context, arguments: Iterable[str]) -> str:
    """The running command with these arguments, and the options given that shape its result."""
    words = ["wgraph", str(context.info_name), *arguments]
    for option in context.command.params:
        flag, value = option.opts[0], context.params.get(str(option.name))
        if (
            not flag.startswith("--")
            or flag in _LEFT_OUT
            or not was_given(context, str(option.name))
        ):
            continue
        if isinstance(value, bool):
            words.append(flag if value else option.secondary_opts[0])
        else:
            for one in value if isinstance(value, list | tuple) else [value]:
                words += [flag, str(one)]
    return shlex.join(words)
