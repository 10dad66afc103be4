"""Keeping the passwords of stores and clusters out of messages."""

import re

# A password runs to the last @ of its word. One with spaces runs on, unless it looks like a port.
_IN_AUTHORITY = re.compile(r"(\w:/+[^:/\s]*:)(?:(?!\d+(?:[/\s'\"]|$))[^@\n]*)?\S*@")
_AS_PARAMETER = re.compile(r"(password=)(?:'[^']*'|[^&\s]*[^&\s'\"])", re.IGNORECASE)


def redact(text: str) -> str:
    """`text` with the password of every URL in it replaced by `***`."""
    return _AS_PARAMETER.sub(r"\1***", _IN_AUTHORITY.sub(r"\1***@", text))
