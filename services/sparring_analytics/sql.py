"""Writes ClickHouse's SQL, and reads names back from its answers."""

import re
from collections.abc import Iterable
from importlib.resources import files
from string import Template

_NOT_PLAIN = re.compile(rb"[^A-Za-z0-9_-]")


def literal(text: str) -> str:
    """A string literal in which every byte that could mean something, to SQL or to a driver, is escaped."""
    escaped = _NOT_PLAIN.sub(lambda found: b"\\x%02x" % found[0][0], text.encode())
    return f"'{escaped.decode()}'"


def literals(texts: Iterable[str]) -> str:
    """As a tuple, or the list of an IN."""
    return f"({', '.join(map(literal, texts))})"


def unhex(code: str) -> str:
    """A name is selected as hex(name), since it may hold a tab or a new line."""
    return bytes.fromhex(code).decode()


def statement_in(path: str, **values: object) -> str:
    """A file of this package, with its $names filled in."""
    return Template((files("sparring_analytics") / path).read_text(encoding="utf-8")).substitute(values)
