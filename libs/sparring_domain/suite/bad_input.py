"""BadInput, and the wording that its messages share."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from sparring_runtime.text import json_text, unpack

KeyPath = tuple[str | int, ...]

# Where in a value something is wrong, and the words that follow that key: "is missing".
Fault = tuple[KeyPath, str]

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufdd0\ud800-\udfff]")


class BadInput(Exception):
    """Input that cannot be used. Each of `problems` is one line with the file, the place and the cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = list(map(printable, [problems] if isinstance(problems, str) else problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Location(NamedTuple):
    """Where a value was written. A row knows its line; in a tree it is looked up only for a message."""

    file: str
    path: KeyPath = ()
    line: int | None = None
    worksheet: str = ""

    def at(self, *keys: str | int) -> "Location":
        return self._replace(path=(*self.path, *keys))

    def prefix(self) -> str:
        file = f"{self.file}[{self.worksheet}]" if self.worksheet else self.file
        return f"{file}:{self.line}" if self.line else file


def printable(text: str) -> str:
    """Unpacked, and with control characters spelled out, so that it stays on one line."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], unpack(text))


def dotted(path: KeyPath) -> str:
    """`cases[2].difficulty`."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{_key(key)}" for key in path).removeprefix(".")


def _key(key: str) -> str:
    # With a colon or its space forgotten, as in `{api_key:sk-1}`, a secret becomes part of the key.
    return _shortened(re.sub(r"(?is)([:=]|bearer |basic |key |token ).+", r"\1...", key, count=1))


def quoted(value: object) -> str:
    return json_text(_shortened(value) if isinstance(value, str) else value)


def one_of(choices: Sequence[str]) -> str:
    """`"a", "b" or "c"`."""
    *others, last = map(quoted, choices)
    return f"{', '.join(others)} or {last}" if others else last


def suggestion(written: str, known: Iterable[str]) -> str:
    """`; did you mean "x"?`, or nothing when no known name is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(written[:255].lower(), by_lower, n=1)
    return f"; did you mean {quoted(by_lower[near[0]])}?" if near else ""


def _shortened(text: str) -> str:
    return text if len(text) <= 80 else text[:77] + "..."
