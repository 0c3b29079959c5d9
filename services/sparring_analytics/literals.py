"""Escapes values for ClickHouse's SQL."""

import re

_NOT_PLAIN = re.compile(rb"[^A-Za-z0-9_-]")


def literal(text: str) -> str:
    """A string literal in which every byte that could mean something, to SQL or to a driver, is escaped."""
    escaped = _NOT_PLAIN.sub(lambda found: b"\\x%02x" % found[0][0], text.encode())
    return f"'{escaped.decode()}'"
